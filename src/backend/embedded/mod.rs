//! The embedded store, put together from its dictionary and indexes, the reasoner and the SPARQL engine.

mod cells;
mod copy;
mod corrections;
mod diff;
mod effects;
mod past;
mod patch;
mod undo;
mod write;

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

pub(crate) use effects::report_removals;
use oxrdf::NamedNode;
use rustc_hash::FxHashMap;
use spargebra::Query;

use super::cleaning::{has_originals, restore};
use super::{Backend, Diff, Edit, HistoryEntry, Selection, Source, Write, Written};
use crate::model::{Changes, DEFAULT_GRAPH, Error, ErrorKind, Result};
use crate::reason::{Reasoner, View, ViewOptions};
use crate::sparql::{self, Answers, QueryOptions};
use crate::store::id::{Id, NONE};
use crate::store::{Database, Reader, Transaction};
use crate::view::{Context, Emitter, Records, Walk, reasoner_for};
use crate::vocab::Setting;

pub(crate) struct Embedded {
    pub database: Arc<Database>,
    /// Called when another writer must end first.
    pub on_wait: fn(&Path),
}

/// The id of a source's graph, if the store has that source.
pub(crate) fn graph_of(reader: &Reader<'_>, source: &NamedNode) -> Option<Id> {
    let graph = if source.as_str() == DEFAULT_GRAPH { Some(NONE) } else { reader.iri(source.as_str()) };
    graph.filter(|graph| reader.source(*graph).is_some())
}

impl Embedded {
    fn begin(&self) -> Result<Transaction<'_>> {
        self.database.write(&|| (self.on_wait)(self.database.scratch()))
    }

    pub(crate) fn history(&self) -> Result<Vec<HistoryEntry>> {
        let entry = |(change, header): (u64, crate::store::history::Header)| {
            let [added, changed, removed] = header.records;
            let changes = Changes { added, changed, removed, unchanged: 0 };
            HistoryEntry { change, time: time(header.time), command: header.command, changes, undoes: header.undoes }
        };
        self.database.read(|reader| Ok(reader.changes().into_iter().map(entry).collect()))
    }

    pub(crate) fn keep_history(&self, changes: u64) -> Result<()> {
        let mut txn = self.begin()?;
        txn.keep_changes(changes);
        txn.commit()
    }

    /// The diff of a change, or of the last.
    pub(crate) fn diff(&self, change: Option<u64>, context: Context<'_>) -> Result<Diff> {
        self.database.read(|reader| {
            let change = change.or_else(|| Some(reader.changes().first()?.0));
            let change = change.ok_or_else(|| Error::new(ErrorKind::NotFound, "the history is empty"))?;
            diff::diff(reader, change, &reasoner_for(reader, context.vocabulary, &ViewOptions::default())?)
        })
    }

    /// The kept corrections of one source or of all, for people.
    pub(crate) fn kept_corrections(&self, source: Option<&NamedNode>) -> Result<Vec<String>> {
        let all = self.database.read(corrections::kept)?.into_iter().map(|(_, kept)| kept);
        all.filter(|it| source.is_none_or(|source| it.source() == Some(source.as_str())))
            .map(|it| it.describe())
            .collect()
    }

    /// For the original view: a copy of these sources, or of all, as they came; unless no rule has changed them.
    fn as_they_came(&self, view: &ViewOptions, sources: Option<&[NamedNode]>) -> Result<Option<Self>> {
        let differs = |reader: &Reader<'_>| {
            Ok(match sources {
                Some(sources) => sources.iter().any(|source| has_originals(reader, source.as_str())),
                None => reader.sources().any(|(graph, _)| has_originals(reader, reader.source_iri(graph))),
            })
        };
        if view.view != Some(View::Original) || !self.database.read(differs)? {
            return Ok(None);
        }
        let copy = self.copy(sources)?;
        let mut txn = copy.begin()?;
        let graphs: Vec<_> = txn.reader().sources().map(|(graph, _)| graph).collect();
        restore(&mut txn, &graphs, &|_| false)?;
        txn.commit().map(|()| Some(copy))
    }

    /// Runs `work` on the selected sources of one snapshot, with the selected records if they are not all.
    pub(crate) fn walk<T>(
        &self,
        selection: &Selection,
        view: &ViewOptions,
        context: Context<'_>,
        work: impl for<'w, 't> FnOnce(Walk<'w, 't>, Option<Vec<Id>>) -> Result<T>,
    ) -> Result<T> {
        let copy = self.as_they_came(view, selection.sources.as_deref())?;
        copy.as_ref().unwrap_or(self).database.read(|reader| {
            let reader = reader.again();
            let reasoner = reasoner_for(&reader, context.vocabulary, view)?;
            let graphs =
                selection.sources.as_ref().map(|all| all.iter().filter_map(|iri| graph_of(&reader, iri)).collect());
            let records = match (&selection.records, &selection.query) {
                (Some(records), _) => Some(records.iter().filter_map(|iri| reader.iri(iri.as_str())).collect()),
                (None, Some(query)) => Some(sparql::with_stack(|| {
                    let options = QueryOptions {
                        view: ViewOptions { view: view.view.filter(|view| *view == View::Simple), ..view.clone() },
                        default_graphs: selection.sources.clone(),
                        ..QueryOptions::default()
                    };
                    sparql::select_ids(
                        &reader,
                        &sparql::parse_query(query, None)?,
                        &options,
                        context.vocabulary,
                        context.log,
                    )
                })?),
                (None, None) => None,
            };
            work(Walk::new(&reader, &reasoner, graphs, self.database.scratch_for_reading()), records)
        })
    }
}

impl Backend for Embedded {
    fn settings(&self) -> Result<Vec<(String, Setting)>> {
        let setting = |(name, text): (&str, &str)| (name.to_owned(), Setting::from_stored(text));
        self.database.read(|reader| Ok(reader.settings().into_iter().map(setting).collect()))
    }

    fn set_module(&self, name: &str, setting: Option<Setting>) -> Result<()> {
        let mut txn = self.begin()?;
        txn.set_setting(name, setting.as_ref().map(Setting::stored).as_deref())?;
        txn.commit()
    }

    fn property_counts(&self) -> Result<Vec<(String, u64)>> {
        self.database
            .read(|reader| Ok(reader.properties().map(|(id, count)| (reader.text(id).to_owned(), count)).collect()))
    }

    fn reasoner(&self, context: Context<'_>) -> Result<Reasoner> {
        self.database.read(|reader| reasoner_for(reader, context.vocabulary, &ViewOptions::default()))
    }

    fn write(&self, write: Write<'_>, edit: &Edit<'_>, context: Context<'_>) -> Result<Written> {
        self.make(write, edit, context)
    }

    fn query(
        &self,
        query: &Query,
        options: &QueryOptions,
        context: Context<'_>,
        answers: &mut dyn Answers,
    ) -> Result<()> {
        let copy = self.as_they_came(&options.view, None)?;
        copy.as_ref()
            .unwrap_or(self)
            .database
            .read(|reader| sparql::query(reader, query, options, context.vocabulary, context.log, answers))
    }

    fn export(
        &self,
        selection: &Selection,
        view: &ViewOptions,
        mut emitter: Emitter<'_>,
        context: Context<'_>,
    ) -> Result<u64> {
        self.walk(selection, view, context, |walk, records| walk.write(records, &mut emitter, context.log))?;
        emitter.finish()
    }

    fn sources(&self, context: Context<'_>) -> Result<Vec<Source>> {
        self.database.read(|reader| {
            let reasoner = reasoner_for(reader, context.vocabulary, &ViewOptions::default())?;
            let records = count_records(reader, &reasoner);
            let source = |(graph, row): (Id, crate::store::SourceRow)| Source {
                iri: NamedNode::new_unchecked(reader.source_iri(graph)),
                records: records.get(&graph).copied().unwrap_or(0),
                statements: row.statements,
                written: Some(time(row.written)),
            };
            Ok(reader.sources().map(source).collect())
        })
    }

    fn has_source(&self, source: &NamedNode) -> Result<bool> {
        self.database.read(|reader| Ok(graph_of(reader, source).is_some()))
    }

    fn note(&self, source: &NamedNode) -> Result<Option<String>> {
        self.database
            .read(|reader| Ok(graph_of(reader, source).and_then(|graph| reader.note(graph)).map(str::to_owned)))
    }
}

fn time(seconds: u64) -> SystemTime {
    UNIX_EPOCH + Duration::from_secs(seconds.min(1 << 37))
}

pub(crate) fn count_records(reader: &Reader<'_>, reasoner: &Reasoner) -> FxHashMap<Id, u64> {
    let test = Records::new(reader, reasoner);
    let (mut records, mut counted) = (FxHashMap::default(), [NONE; 2]);
    for [subject, graph, _, property, _] in reader.spo().with_prefix([]) {
        if counted != [subject, graph] && test.makes_record(property) {
            counted = [subject, graph];
            *records.entry(graph).or_default() += u64::from(!test.is_excluded(subject));
        }
    }
    records
}

#[cfg(test)]
mod tests {
    use crate::{ExportOptions, Format, Input, LoadOptions, Log, Store};

    /// In this build the dictionary forgets, and the sorters spill, after a few hundred rows.
    #[test]
    fn a_load_that_outgrows_its_memory_keeps_every_statement_in_order() {
        let (folder, log) = (tempfile::tempdir().unwrap(), Log::new());
        let store = Store::open_or_create(folder.path()).unwrap();
        for prime in [701, 997] {
            let line = |n: u32| {
                format!("<http://e/{}> <http://e/p{}> \"{}\" .\n", n / 5, n % 3, n * n % prime + n % 5 * prime)
            };
            let text: String = (0..5000).map(line).collect();
            store.load(&[Input::bytes("all.nt", text.clone())], &LoadOptions::default(), &log).unwrap();
            store.check().unwrap();
            let (mut options, mut output) = (ExportOptions::default(), Vec::new());
            options.write.format = Format::NTriples;
            store.export(&mut output, &options, &log).unwrap();
            assert!(output == text.as_bytes());
        }
    }
}
