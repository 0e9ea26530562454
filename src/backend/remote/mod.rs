//! A store on someone else's SPARQL 1.1 engine. `docs/scale.md` describes it, and gives the reasons for its design.
//!
//! Each source is a graph under its own name, with a companion graph for each of the other two views. Those are
//! written by the embedded store's reasoner, in a temporary store. Queries run on the engine.

mod change;
mod compare;
mod dependencies;
mod engine;
mod export;
mod fetch;
mod load;
mod local;
mod manifest;
mod options;
mod patch;
mod query;
mod update;
mod upload;

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, UNIX_EPOCH};

use change::Change;
use compare::Comparison;
use engine::{Engine, GRAPHS_AT_ONCE, listed};
use manifest::{Entry, Manifest, seconds_of};
pub use options::{Credentials, RemoteOptions};
use oxrdf::NamedNode;
use query::Asking;
use rustc_hash::FxHashMap;
use spargebra::Query;

use crate::backend::{Backend, Edit, Selection, Source, Write, Written};
use crate::model::{Error, ErrorKind, Log, Result};
use crate::reason::{Reasoner, View, ViewOptions};
use crate::sparql::{Answers, QueryOptions, Updated};
use crate::store::Database;
use crate::view::Context;
use crate::view::Emitter;
use crate::vocab::{Setting, Vocabulary};

pub(crate) struct Remote(Engine);

impl Remote {
    pub(crate) fn new(url: &str, options: &RemoteOptions) -> Result<Self> {
        Engine::new(url, options).map(Self)
    }
}

impl Backend for Remote {
    fn settings(&self) -> Result<Vec<(String, Setting)>> {
        Ok(Manifest::read(&self.0)?.settings)
    }

    fn set_module(&self, name: &str, setting: Option<Setting>) -> Result<()> {
        Change::run(&self.0, &Log::new(), |change| {
            let mut settings = change.manifest.settings.clone();
            settings.retain(|(other, _)| other != name);
            settings.extend(setting.clone().map(|setting| (name.to_owned(), setting)));
            Vocabulary::with_settings(&settings)?.refuse_on_engine()?;
            if !change.manifest.exists {
                Manifest::create(&self.0)?;
            }
            Manifest::set_module(&self.0, name, setting.as_ref())
        })
    }

    fn refresh(&self, log: &Log) -> Result<u64> {
        change::refresh(&self.0, log)
    }

    fn property_counts(&self) -> Result<Vec<(String, u64)>> {
        let (manifest, mut counts) = (Manifest::read(&self.0)?, BTreeMap::<String, u64>::new());
        let pattern = "{ SELECT ?p (COUNT(*) AS ?n) WHERE { GRAPH ?g { ?s ?p ?o } } GROUP BY ?p }";
        for entries in manifest.sources(None).chunks(GRAPHS_AT_ONCE) {
            let dataset = listed("FROM NAMED ", entries.iter().map(|entry| &entry.stated));
            for [property, count] in self.0.texts(["p", "n"], &dataset, pattern)? {
                *counts.entry(property).or_default() += count.parse().unwrap_or(0);
            }
        }
        Ok(counts.into_iter().filter(|(_, count)| *count > 0).collect())
    }

    fn reasoner(&self, context: Context<'_>) -> Result<Reasoner> {
        Manifest::read(&self.0)?.reasoner(context.vocabulary, &ViewOptions::default())
    }

    fn write(&self, write: Write<'_>, edit: &Edit<'_>, context: Context<'_>) -> Result<Written> {
        context.vocabulary.refuse_on_engine()?;
        if edit.kept.is_some() {
            return Err(needs_embedded("keeping a correction"));
        }
        Change::run(&self.0, context.log, |change| {
            change.is_dry_run = edit.is_dry_run;
            let (faults, mut comparison) = (context.log.faults(), Comparison::new(edit, context)?);
            let (mut loaded, mut updated, mut verdict) = (Default::default(), Default::default(), Ok(()));
            let is_load = matches!(write, Write::Load { .. });
            match write {
                Write::Load { producer, target, mode } => {
                    let load = load::Load::read(change, producer, target, mode, edit.rules.as_ref(), context)?;
                    load.compare(change, &mut comparison)?;
                    verdict = comparison.judge_removals().and_then(|()| context.log.refuse_if(edit.strict, faults));
                    loaded = if edit.is_dry_run || verdict.is_err() { load.loaded } else { load.stage(change)? };
                }
                Write::Patch { producer, source } => {
                    loaded = patch::patch(change, &mut comparison, producer, source, context)?;
                    verdict = comparison.judge_removals();
                }
                Write::Update { update, options, source } => {
                    refuse_original(&options.view)?;
                    updated = update::update(change, &mut comparison, update, options, source, context)?;
                }
                Write::Drop { sources } => updated = drop_sources(change, &mut comparison, sources)?,
                _ => return Err(needs_embedded("keeping a history or rules")),
            }
            let mut written = Written { loaded, updated, ..comparison.finish(change)? };
            // A patch or an update compares whole sources, though it writes only to some of their records.
            if !is_load {
                written.changes.unchanged =
                    written.loaded.records.saturating_sub(written.changes.changed + written.changes.removed);
            }
            written.diff.changes = written.changes;
            (written.loaded.changes, written.updated.changes) = (written.changes, written.changes);
            written.refusal = verdict.and_then(|()| context.log.refuse_if(edit.strict, faults)).err();
            written.refusal.take_if(|_| !edit.is_dry_run).map_or(Ok(written), Err)
        })
    }

    fn query(
        &self,
        query: &Query,
        options: &QueryOptions,
        context: Context<'_>,
        answers: &mut dyn Answers,
    ) -> Result<()> {
        refuse_original(&options.view)?;
        query::answer(&Asking::of(&self.0, &Manifest::existing(&self.0)?, query, options, context), query, answers)
    }

    fn export(
        &self,
        selection: &Selection,
        view: &ViewOptions,
        emitter: Emitter<'_>,
        context: Context<'_>,
    ) -> Result<u64> {
        refuse_original(view)?;
        export::export(&self.0, selection, view, emitter, context)
    }

    fn sources(&self, context: Context<'_>) -> Result<Vec<Source>> {
        let (manifest, mut sources) = (Manifest::existing(&self.0)?, Vec::new());
        let reasoner = manifest.reasoner(context.vocabulary, &ViewOptions::default())?;
        for entries in manifest.sources(None).chunks(GRAPHS_AT_ONCE) {
            query::warn_of_merges(entries, context.log);
            let dataset = listed("FROM NAMED ", entries.iter().map(|entry| &entry.stated));
            let (statements, records) =
                (self.0.counts(&dataset, "*", "")?, record_counts(&self.0, entries, &reasoner)?);
            sources.extend(entries.iter().map(|entry| Source {
                iri: NamedNode::new_unchecked(&entry.source),
                records: records.get(&entry.stated).copied().unwrap_or(0),
                statements: statements.get(&entry.stated).copied().unwrap_or(0),
                written: seconds_of(&entry.changed).and_then(|time| UNIX_EPOCH.checked_add(Duration::from_secs(time))),
            }));
        }
        Ok(sources)
    }

    fn has_source(&self, source: &NamedNode) -> Result<bool> {
        Ok(Manifest::read(&self.0)?.entries.contains_key(source.as_str()))
    }

    fn note(&self, source: &NamedNode) -> Result<Option<String>> {
        Ok(Manifest::read(&self.0)?.entries.remove(source.as_str()).and_then(|entry| entry.note))
    }
}

fn needs_embedded(work: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("{work} needs the embedded store, and this one is remote"))
}

fn refuse_original(options: &ViewOptions) -> Result<()> {
    if options.view == Some(View::Original) { Err(needs_embedded("the original view")) } else { Ok(()) }
}

/// The records in the stated graph of each entry.
fn record_counts(engine: &Engine, entries: &[&Entry], reasoner: &Reasoner) -> Result<FxHashMap<String, u64>> {
    let properties: BTreeSet<_> = entries.iter().flat_map(|entry| &entry.dependencies.properties).collect();
    let properties = properties.into_iter().filter(|property| reasoner.facts(property).makes_record());
    // The list is never empty, which not every engine takes.
    let filter = format!("FILTER(?p IN (<{}> {}))", manifest::OF, listed(", ", properties));
    engine.counts(&listed("FROM NAMED ", entries.iter().map(|entry| &entry.stated)), "DISTINCT ?s", &filter)
}

fn drop_sources(change: &mut Change<'_>, comparison: &mut Comparison<'_>, sources: &[NamedNode]) -> Result<Updated> {
    let (mut updated, mut parts) = (Updated::default(), Vec::new());
    for source in BTreeSet::from_iter(sources) {
        let missing = || Error::new(ErrorKind::NotFound, format!("there is no source {source}"));
        updated.removed +=
            change.engine.count(&change.manifest.entries.get(source.as_str()).ok_or_else(missing)?.stated)?;
        change.drop_source(source.as_str());
        parts.push((source.as_str(), None));
    }
    comparison.compare(change, &Database::temporary()?, &parts).map(|()| updated)
}
