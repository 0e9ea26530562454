//! The bookkeeping on the engine: which graphs are ours, and what each holds. See `docs/internals/engine-format.md`.
//!
//! An entry is one statement, and is never edited: a newer one for its source overrides it. So a change takes effect
//! by one insertion, which may be sent twice, and writers of different sources never touch the same statement.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, RandomState};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use oxrdf::LiteralRef;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde::{Deserialize, Serialize};

use super::dependencies::Dependencies;
use super::engine::{Engine, listed};
use crate::model::{ErrorKind, Result, ns};
use crate::model::{remedy, source_name};
use crate::reason::{Reasoner, View, ViewOptions};
use crate::vocab::{Setting, Vocabulary};

const FORMAT: &str = "1";
pub(super) const WRITER: &str = env!("CARGO_PKG_VERSION");
pub(super) const CATALOGUE: &str = "urn:x-dcstore:catalogue";
/// Every other graph of ours that is not a source has a name that starts so.
pub(super) const GRAPHS: &str = "urn:x-dcstore:graph:";
/// From each graph of ours to the source that it serves.
pub(super) const OF: &str = "urn:x-dcstore:of";
const MODULES: &str = "urn:x-dcstore:module:";

/// One state of one source.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Entry {
    pub source: String,
    /// Of two entries for a source, that with the greater `sequence` holds, and then that with the greater `id`.
    pub sequence: u64,
    pub id: String,
    /// Tokens for the first and for the latest change to the statements.
    pub created: String,
    pub changed: String,
    /// The graphs of the three views.
    pub stated: String,
    pub inferred: String,
    pub simple: String,
    /// Digests of the rules that the inferred and the simple graph were written by.
    pub rules: [String; 2],
    /// The version of dcstore that wrote those two graphs. The first release did not say.
    #[serde(default)]
    pub writer: String,
    /// No fewer than it has.
    pub statements: u64,
    pub note: Option<String>,
    pub merging: Option<Merging>,
    #[serde(rename = "survey")]
    pub dependencies: Dependencies,
    /// False while only its own writer knows of it.
    #[serde(skip)]
    pub is_committed: bool,
}

/// A merge that has begun and not ended, with all that is needed to end it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Merging {
    /// What is to be added to each view.
    pub additions: [String; 3],
    /// The graph whose subjects are the records to be deleted first.
    pub replaced: String,
    pub note: Option<String>,
}

impl Entry {
    pub(super) fn graph(&self, view: View) -> &str {
        match view {
            View::Inferred => &self.inferred,
            View::Simple => &self.simple,
            _ => &self.stated,
        }
    }

    /// Every graph that it needs.
    pub(super) fn graphs(&self) -> impl Iterator<Item = &String> {
        let merging = self.merging.iter().flat_map(|merging| merging.additions.iter().chain([&merging.replaced]));
        [&self.source, &self.stated, &self.inferred, &self.simple].into_iter().chain(merging)
    }

    /// Whether nothing is left to do of the change that made it.
    pub(super) fn is_settled(&self) -> bool {
        self.merging.is_none() && self.stated == self.source
    }

    /// A copy that overrides it.
    pub(super) fn next(&self) -> Self {
        Self { sequence: self.sequence + 1, id: token(), ..self.clone() }
    }

    pub(super) fn name(&self) -> String {
        source_name(&self.source).into_owned()
    }

    pub(super) fn statement(&self) -> Result<String> {
        let json = serde_json::to_string(self).map_err(std::io::Error::from)?;
        Ok(fact(&entry_iri(&self.id), "entry", &json))
    }
}

pub(super) fn entry_iri(id: &str) -> String {
    format!("{}entry:{id}", ns::DS)
}

/// A statement of the manifest, as N-Triples.
pub(super) fn fact(subject: &str, property: &str, text: &str) -> String {
    format!("<{subject}> <{}{property}> {} .\n", ns::DS, LiteralRef::new_simple_literal(text))
}

/// A name that no other writer makes: the time in microseconds and a random number, each as 16 hexadecimal digits.
pub(super) fn token() -> String {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_micros() as u64;
    format!("{now:016x}{:016x}", RandomState::new().hash_one(std::process::id()))
}

pub(super) fn seconds_of(token: &str) -> Option<u64> {
    u64::from_str_radix(token.get(..16)?, 16).ok().map(|micros| micros / 1_000_000)
}

#[derive(Clone, Default)]
pub(super) struct Manifest {
    pub exists: bool,
    pub entries: BTreeMap<String, Entry>,
    /// The source and the id of every entry, overridden ones too.
    pub ids: Vec<[String; 2]>,
    /// Simple graphs that hold a label which has changed since.
    pub outdated: BTreeSet<String>,
    /// The graphs that hold the vocabulary, each with its digest.
    pub vocabularies: BTreeMap<String, String>,
    pub settings: Vec<(String, Setting)>,
}

impl Manifest {
    pub(super) fn read(engine: &Engine) -> Result<Self> {
        let mut manifest = Self::default();
        let facts = look_up(engine, ["s", "p", "o"], "?s ?p ?o FILTER(isLiteral(?o))")?;
        if let Some([.., format]) =
            facts.iter().find(|[_, p, o]| p.strip_prefix(ns::DS) == Some("format") && o != FORMAT)
        {
            let message = format!("the store has format {format}, and this dcstore reads format {FORMAT}");
            return Err(engine.error(ErrorKind::Store, message).with_help("use a newer dcstore"));
        }
        for [subject, property, text] in facts {
            match property.strip_prefix(ns::DS) {
                Some("format") => manifest.exists = true,
                Some("outdated") => drop(manifest.outdated.insert(subject)),
                Some("digest") => drop(manifest.vocabularies.insert(subject, text)),
                Some("setting") => {
                    let name = percent_decode_str(subject.trim_start_matches(MODULES)).decode_utf8_lossy();
                    manifest.settings.push((name.into_owned(), Setting::from_stored(&text)));
                }
                Some("entry") => {
                    let damaged = |cause| {
                        engine.error(ErrorKind::Store, format!("<{subject}> in the catalogue is damaged: {cause}"))
                    };
                    let entry = Entry { is_committed: true, ..serde_json::from_str(&text).map_err(damaged)? };
                    manifest.ids.push([entry.source.clone(), entry.id.clone()]);
                    let rank = |entry: &Entry| (entry.sequence, entry.id.clone());
                    if manifest.entries.get(&entry.source).is_none_or(|known| rank(known) < rank(&entry)) {
                        manifest.entries.insert(entry.source.clone(), entry);
                    }
                }
                _ => {}
            }
        }
        manifest.settings.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(manifest)
    }

    /// Reading from an engine that dcstore has never written to would find nothing, whatever else it holds.
    pub(super) fn existing(engine: &Engine) -> Result<Self> {
        Some(Self::read(engine)?).filter(|manifest| manifest.exists).ok_or_else(|| {
            engine
                .error(ErrorKind::NotFound, "there is no store on this engine yet")
                .with_help(remedy!(command("load"), " makes one; graphs that other programs wrote are not part of it"))
        })
    }

    pub(super) fn create(engine: &Engine) -> Result<()> {
        let probes = format!("<{0}store> <{0}probe> _:a .\n<{0}store> <{0}otherProbe> _:b .\n", ns::DS);
        engine.add(CATALOGUE, &(probes + &fact(&format!("{}store", ns::DS), "format", FORMAT)))?;
        if Self::read(engine)?.exists {
            return Ok(());
        }
        Err(engine.error(ErrorKind::Remote, "what was written to the engine cannot be read from it").with_help(
            remedy!(
                option("store"),
                ", ",
                option("update-url"),
                " and ",
                option("graph-store-url"),
                " must lead to the same dataset"
            ),
        ))
    }

    /// Whether a blank node has the same label in every answer. The protocol does not promise that.
    pub(super) fn labels_last(engine: &Engine) -> Result<bool> {
        let labels = |name| look_up(engine, ["b"], &format!("?s <{}{name}> ?b", ns::DS));
        let (first, other) = (labels("probe")?, labels("otherProbe")?);
        Ok(!other.iter().any(|label| first.contains(label)) && first == labels("probe")?)
    }

    pub(super) fn set_module(engine: &Engine, name: &str, setting: Option<&Setting>) -> Result<()> {
        let module = format!("{MODULES}{}", utf8_percent_encode(name, NON_ALPHANUMERIC));
        let mut update = forgetting([&module]);
        if let Some(setting) = setting {
            update += &format!(
                "; INSERT DATA {{ GRAPH <{CATALOGUE}> {{ {} }} }}",
                fact(&module, "setting", &setting.stored())
            );
        }
        engine.update(&update)
    }

    /// Removes every entry for these sources that was there when the manifest was read.
    pub(super) fn forget(&self, engine: &Engine, sources: &BTreeSet<&str>) -> Result<()> {
        let mut ids: Vec<_> = self.ids.iter().filter(|[source, _]| sources.contains(source.as_str())).collect();
        // The entry that holds goes last, or an older one would come back for a moment.
        ids.sort_by_key(|[source, id]| self.entries.get(source).is_some_and(|entry| entry.id == *id));
        ids.chunks(100).try_for_each(|ids| engine.update(&forgetting(ids.iter().map(|[_, id]| entry_iri(id)))))
    }

    /// The sources, oldest first: all, or those that are `wanted`.
    pub(super) fn sources(&self, wanted: Option<&[oxrdf::NamedNode]>) -> Vec<&Entry> {
        let is_wanted = |entry: &&Entry| wanted.is_none_or(|all| all.iter().any(|iri| iri.as_str() == entry.source));
        let mut entries: Vec<_> = self.entries.values().filter(is_wanted).collect();
        entries.sort_by_key(|entry| &entry.created);
        entries
    }

    /// A reasoner that knows the schema statements of every source.
    pub(super) fn reasoner(&self, vocabulary: &Vocabulary, options: &ViewOptions) -> Result<Reasoner> {
        vocabulary.refuse_on_engine()?;
        let mut reasoner = Reasoner::new(vocabulary, options)?;
        for [child, link, parent] in self.entries.values().flat_map(|entry| &entry.dependencies.links) {
            reasoner.learn(child, link, parent);
        }
        Ok(reasoner)
    }
}

/// The update that removes what the manifest says about these subjects.
pub(super) fn forgetting(subjects: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let (pattern, subjects) = (format!("GRAPH <{CATALOGUE}> {{ ?s ?p ?o }}"), listed("", subjects));
    format!("DELETE {{ {pattern} }} WHERE {{ VALUES ?s {{ {subjects}}} {pattern} }}")
}

/// Drops graphs of ours, and only then the manifest's word that they are ours.
pub(super) fn drop_graphs(engine: &Engine, graphs: &[impl AsRef<str>]) -> Result<()> {
    graphs.chunks(30).try_for_each(|graphs| {
        let drops: String = graphs.iter().map(|graph| format!("DROP SILENT GRAPH <{}> ;\n", graph.as_ref())).collect();
        engine.update(&(drops + &forgetting(graphs)))
    })
}

/// Every graph of ours, with the source that it serves.
pub(super) fn registered(engine: &Engine) -> Result<Vec<[String; 2]>> {
    look_up(engine, ["graph", "source"], &format!("?graph <{OF}> ?source"))
}

/// The solutions of a pattern in the catalogue.
///
/// Virtuoso can show a statement that another process is just writing, with a term left out or with a number for an
/// IRI. Such an answer is asked for again. What lasts is damage, for the caller to name.
fn look_up<const N: usize>(engine: &Engine, columns: [&str; N], pattern: &str) -> Result<Vec<[String; N]>> {
    let read = || engine.texts(columns, "", &format!("GRAPH <{CATALOGUE}> {{ {pattern} }}"));
    for milliseconds in [20, 80, 300, 1000, 2000] {
        let rows = read()?;
        if !rows.iter().flatten().any(|text| text.is_empty() || text.starts_with("iri_id_")) {
            return Ok(rows);
        }
        std::thread::sleep(Duration::from_millis(milliseconds));
    }
    read()
}
