//! Loads by way of a temporary store, so that an unreadable input changes nothing on the engine.

use std::collections::{BTreeMap, BTreeSet};

use oxrdf::{Literal, NamedNodeRef, QuadRef};

use super::change::{Change, Work};
use super::compare::Comparison;
use super::engine::{GRAPHS_AT_ONCE, listed};
use super::fetch::{Fetch, RESOURCES_AT_ONCE};
use super::local;
use super::manifest::Manifest;
use crate::backend::{Loaded, Producer};
use crate::backend::{Loader, Mode, Target, merged_elsewhere};
use crate::backend::{TemporaryStore, cleaning};
use crate::model::{Description, Diagnostic, Log, Result, Statement, Value};
use crate::model::{remedy, source_name};
use crate::read::{Origin, Sink, relay};
use crate::reason::ViewOptions;
use crate::rules::Rules;
use crate::store::id::{self, NONE};
use crate::store::{self, Database, Reader};
use crate::view::Context;
use crate::view::reasoner_for;

/// In a merge, the temporary store has this said of a record that goes and is not replaced.
const GONE: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("urn:x-dcstore:gone");

/// Stands in for what the loader would know if the sources were in its own store.
struct Intake<'i, 'd> {
    loader: Loader<'d, 'i>,
    manifest: &'i Manifest,
    is_merge: bool,
    is_known_file: bool,
}

impl Intake<'_, '_> {
    fn gone(&mut self, mut record: Description, why: &str) -> Result<()> {
        record.statements.push(Statement::new(GONE, Value::Literal(Literal::from(why))));
        self.loader.record(record)
    }
}

impl Sink for Intake<'_, '_> {
    fn begin(&mut self, origin: &Origin) -> Result<()> {
        self.is_known_file = self.manifest.entries.contains_key(origin.iri.as_str());
        self.loader.begin(origin)
    }

    fn record(&mut self, record: Description) -> Result<()> {
        if self.is_merge && record.statements.is_empty() {
            self.gone(record, "empty")
        } else {
            self.loader.record(record)
        }
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        self.loader.quad(quad)
    }

    fn deleted(&mut self, record: NamedNodeRef<'_>) -> Result<()> {
        let description = Description { subject: Some(record.into()), ..Description::default() };
        if self.is_merge { self.gone(description, "deleted") } else { self.loader.deleted(record) }
    }

    fn refines(&mut self, property: NamedNodeRef<'_>, parent: NamedNodeRef<'_>) -> Result<()> {
        self.loader.refines(property, parent)
    }

    /// A file that is now empty empties its source. A deletion of nothing opens that.
    fn end(&mut self) -> Result<()> {
        self.is_known_file.then(|| self.loader.deleted(GONE)).transpose()?;
        self.loader.end()
    }

    fn abandon(&mut self) -> Result<()> {
        self.loader.abandon()
    }
}

/// What a merge replaces in one source. Both lists are sorted.
#[derive(Default)]
struct Replaced {
    records: Vec<String>,
    deleted: Vec<String>,
}

/// An input that has been read, and of which the engine knows nothing yet.
pub(super) struct Load {
    spool: TemporaryStore,
    mode: Mode,
    replaced: BTreeMap<String, Replaced>,
    note: Option<String>,
    pub loaded: Loaded,
}

impl Load {
    pub(super) fn read(
        change: &mut Change<'_>,
        producer: Producer<'_>,
        target: Target,
        mode: Mode,
        rules: Option<&Rules>,
        context: Context<'_>,
    ) -> Result<Self> {
        let spool = TemporaryStore::default();
        let (local, is_merge) = (spool.database()?, mode == Mode::Merge);
        let (note, mut loaded) = {
            let loader = spool.loader(target.clone(), mode, context)?;
            let mut intake = Intake { loader, manifest: &change.manifest, is_merge, is_known_file: false };
            (relay(producer, &mut intake)?, intake.loader.commit()?)
        };
        let replaced = take_replaced(local, mode)?;
        local::add_links(local, change.manifest.entries.values().flat_map(|entry| &entry.dependencies.links))?;
        // Only now, so that a record which they reject is still one that a merge replaces.
        if rules.is_some() {
            local::edit(local, |txn| {
                let reasoner = reasoner_for(&txn.reader(), context.vocabulary, &ViewOptions::default())?;
                let is_record_property = &|property: &str| reasoner.hierarchy().is_dublin_core(property);
                cleaning::set_rules(txn, None, rules, is_record_property, context).map(drop)
            })?;
        }
        local.read(|reader| {
            report_shared_nodes(reader, context.log);
            (loaded.records, loaded.statements) = count(reader, context)?;
            Ok(())
        })?;
        let written: BTreeSet<_> = replaced.keys().cloned().collect();
        for (source, replaced) in replaced.iter().filter(|_| mode != Mode::Replace) {
            change.recover(source)?;
            loaded.deleted += look_up(change, source, replaced, matches!(target, Target::ByFile).then_some(&written))?;
        }
        Ok(Self { spool, mode, replaced, note, loaded })
    }

    pub(super) fn compare(&self, change: &Change<'_>, comparison: &mut Comparison<'_>) -> Result<()> {
        let is_partial = self.mode != Mode::Replace;
        let parts = self.replaced.iter().map(|(source, it)| (source.as_str(), is_partial.then_some(&it.records[..])));
        comparison.compare(change, self.spool.database()?, &Vec::from_iter(parts))
    }

    pub(super) fn stage(self, change: &mut Change<'_>) -> Result<Loaded> {
        let (local, mut works, mut notes) = (self.spool.database()?, BTreeMap::new(), Vec::new());
        for (source, replaced) in self.replaced {
            let kept = change.manifest.entries.get(&source).filter(|_| self.mode != Mode::Replace);
            let work = match kept {
                Some(entry) if entry.dependencies.tangled => {
                    let old = Database::temporary()?;
                    Fetch::new(change.engine, &old).graphs(&[(&entry.stated, &source)])?;
                    delete(&old, &source, &replaced.records)?;
                    local::copy(&old, local, &|_| true).map(|()| Work::Replace)?
                }
                Some(_) => Work::Merge(replaced.records),
                None => Work::Replace,
            };
            notes.push((source.clone(), self.note.clone().or_else(|| kept?.note.clone())));
            works.insert(source, work);
        }
        change.stage(local, works)?;
        notes.into_iter().for_each(|(source, note)| change.set_note(&source, note));
        Ok(self.loaded)
    }
}

/// Lists each source with what it replaces, and takes the marks of [`GONE`] away.
fn take_replaced(local: &Database, mode: Mode) -> Result<BTreeMap<String, Replaced>> {
    local::edit(local, |txn| {
        let (reader, mut all) = (txn.reader(), BTreeMap::new());
        let gone = reader.iri(GONE.as_str()).filter(|_| mode == Mode::Merge);
        let marks: Vec<_> = gone.map(|gone| reader.pos().with_prefix([gone]).collect()).unwrap_or_default();
        for (graph, source) in local::sources(&reader) {
            let (mut replaced, mut subjects) = (Replaced::default(), reader.subjects());
            let named = subjects.with_prefix([graph]).map(|row| row[1]).take_while(|_| mode == Mode::Merge);
            replaced.records.extend(named.filter(|it| id::tag(*it) == id::IRI).map(|it| reader.text(it).to_owned()));
            let deleted = marks.iter().filter(|row| row[3] == graph && reader.text(row[1]) == "deleted");
            replaced.deleted.extend(deleted.map(|row| reader.text(row[2]).to_owned()));
            replaced.records.sort_unstable();
            replaced.deleted.sort_unstable();
            all.insert(source.to_owned(), replaced);
        }
        drop(reader);
        let mut marks = marks.into_iter();
        marks
            .try_for_each(|[gone, why, record, graph]| txn.stage(store::Change::Remove, [record, gone, why, graph]))?;
        Ok(all)
    })
}

fn count(reader: &Reader<'_>, context: Context<'_>) -> Result<(u64, u64)> {
    let records = crate::backend::embedded::count_records(
        reader,
        &reasoner_for(reader, context.vocabulary, &ViewOptions::default())?,
    );
    let sizes = local::sources(reader).into_iter().map(|(graph, _)| {
        (records.get(&graph).copied().unwrap_or(0), reader.source(graph).map_or(0, |source| source.statements))
    });
    Ok(sizes.fold((0, 0), |sum, size| (sum.0 + size.0, sum.1 + size.1)))
}

/// Each graph is sent by itself, so a blank node cannot stay one across several.
pub(super) fn report_shared_nodes(reader: &Reader<'_>, log: &Log) {
    if local::sources(reader).len() < 2 {
        return;
    }
    let mut homes = rustc_hash::FxHashMap::default();
    for [subject, graph, _, _, value] in reader.spo().with_prefix([]) {
        for node in [subject, value].into_iter().filter(|node| id::tag(*node) == id::BLANK) {
            if homes.insert(node, graph).is_some_and(|home| home != graph) {
                log.report("node-split", "", || {
                    let source =
                        if graph == NONE { "the default graph".into() } else { source_name(reader.text(graph)) };
                    Diagnostic::warning(format!(
                        "a blank node that {source} shares with another source is now one in each"
                    ))
                    .with_help(remedy!("give it an IRI, or load the graphs as one source with ", option("source")))
                });
            }
        }
    }
}

/// Counts the deleted records that the source has. With `written`, warns of records that only another source has.
fn look_up(change: &Change<'_>, source: &str, replaced: &Replaced, written: Option<&BTreeSet<String>>) -> Result<u64> {
    let is_wanted = |other: &String| other == source || written.is_some_and(|written| !written.contains(other));
    let entries: Vec<_> = change.manifest.entries.values().filter(|entry| is_wanted(&entry.source)).collect();
    let has_others = entries.iter().any(|entry| entry.source != source);
    let mut deleted = 0;
    for records in if has_others { &replaced.records } else { &replaced.deleted }.chunks(RESOURCES_AT_ONCE) {
        let pattern = format!("VALUES ?s {{ {}}} GRAPH ?g {{ ?s ?p ?o }}", listed("", records));
        let mut homes = BTreeMap::<String, Vec<&str>>::new();
        for entries in entries.chunks(GRAPHS_AT_ONCE) {
            let dataset = listed("FROM NAMED ", entries.iter().map(|entry| &entry.stated));
            for [record, graph] in change.engine.texts(["s", "g"], &dataset, &pattern)? {
                homes
                    .entry(record)
                    .or_default()
                    .extend(entries.iter().find(|it| it.stated == graph).map(|it| &*it.source));
            }
        }
        for (record, homes) in homes {
            match homes.first() {
                _ if homes.contains(&source) => deleted += u64::from(replaced.deleted.binary_search(&record).is_ok()),
                Some(other) => {
                    change.log.report("merged-elsewhere", "", || merged_elsewhere(&record, &source_name(other)))
                }
                None => {}
            }
        }
    }
    Ok(deleted)
}

/// Deletes records from a local source, with the blank nodes that nothing else needs.
fn delete(local: &Database, source: &str, records: &[String]) -> Result<()> {
    local::edit(local, |txn| {
        let graph = local::open(txn, source)?;
        records.iter().try_for_each(|record| {
            let subject = txn.intern(NamedNodeRef::new_unchecked(record).into())?;
            txn.stage(store::Change::Replace, [subject, NONE, NONE, graph])
        })
    })
}
