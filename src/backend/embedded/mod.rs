//! The embedded store, put together from its dictionary and indexes, the reasoner and the SPARQL engine.

use std::path::Path;
use std::sync::Arc;

use oxrdf::NamedNode;
use rustc_hash::FxHashMap;
use spargebra::{Query, Update};

use crate::backend::{Backend, Loaded, Producer, Selection, Source};
use crate::backend::{Loader, Mode, Target};
use crate::model::DEFAULT_GRAPH;
use crate::model::{Error, ErrorKind, Result};
use crate::read::relay;
use crate::reason::{Reasoner, View, ViewOptions};
use crate::sparql::{self, Answers, QueryOptions, Updated};
use crate::store::id::{Id, NONE};
use crate::store::{Database, Reader, Transaction};
use crate::view::Context;
use crate::view::Emitter;
use crate::view::Walk;
use crate::view::reasoner_for;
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
    fn write(&self) -> Result<Transaction<'_>> {
        self.database.write(&|| (self.on_wait)(self.database.scratch()))
    }

    /// Runs `work` on the selected sources of one snapshot, with the selected records if they are not all.
    pub(crate) fn walk<T>(
        &self,
        selection: &Selection,
        view: &ViewOptions,
        context: Context<'_>,
        work: impl for<'w, 't> FnOnce(Walk<'w, 't>, Option<Vec<Id>>) -> Result<T>,
    ) -> Result<T> {
        self.database.read(|reader| {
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
        let mut txn = self.write()?;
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

    fn load(
        &self,
        producer: Producer<'_>,
        target: Target,
        mode: Mode,
        strict: bool,
        context: Context<'_>,
    ) -> Result<Loaded> {
        let faults = context.log.faults();
        let mut loader = Loader::new(self.write()?, target, mode, context.vocabulary, context.log)?;
        let note = relay(producer, &mut loader)?;
        let (txn, loaded) = loader.finish(note.as_deref())?;
        context.log.refuse_if(strict, faults)?;
        txn.commit().map(|()| loaded)
    }

    fn query(
        &self,
        query: &Query,
        options: &QueryOptions,
        context: Context<'_>,
        answers: &mut dyn Answers,
    ) -> Result<()> {
        self.database.read(|reader| sparql::query(reader, query, options, context.vocabulary, context.log, answers))
    }

    fn update(&self, update: &Update, options: &QueryOptions, context: Context<'_>) -> Result<Updated> {
        let (mut txn, faults) = (self.write()?, context.log.faults());
        let updated = sparql::update(&mut txn, update, options, context.vocabulary, context.log)?;
        context.log.refuse_if(options.strict, faults)?;
        txn.commit().map(|()| updated)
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
                iri: NamedNode::new_unchecked(if graph == NONE { DEFAULT_GRAPH } else { reader.text(graph) }),
                records: records.get(&graph).copied().unwrap_or(0),
                statements: row.statements,
                written: Some(std::time::UNIX_EPOCH + std::time::Duration::from_secs(row.written.min(1 << 37))),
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

    fn drop_sources(&self, sources: &[NamedNode], context: Context<'_>) -> Result<u64> {
        let mut txn = self.write()?;
        let reasoner = reasoner_for(&txn.reader(), context.vocabulary, &ViewOptions::default())?;
        let missing = |source| Error::new(ErrorKind::NotFound, format!("there is no source {source}"));
        let graphs = sources.iter().map(|source| graph_of(&txn.reader(), source).ok_or_else(|| missing(source)));
        let graphs = graphs.collect::<Result<Vec<_>>>()?;
        graphs.iter().for_each(|graph| txn.open_source(*graph, true));
        let applied = txn.apply(&|property| reasoner.hierarchy().is_dublin_core(property))?;
        graphs.into_iter().try_for_each(|graph| txn.forget_source(graph))?;
        txn.commit().map(|()| applied.removed)
    }
}

pub(crate) fn count_records(reader: &Reader<'_>, reasoner: &Reasoner) -> FxHashMap<Id, u64> {
    let properties = reader.properties().map(|(property, _)| property);
    let counting: Vec<_> = properties.filter(|p| reasoner.hierarchy().is_dublin_core(reader.text(*p))).collect();
    let (mut records, mut counted) = (FxHashMap::default(), [NONE; 2]);
    for [subject, graph, _, property, _] in reader.spo().with_prefix([]) {
        if counted != [subject, graph] && counting.binary_search(&property).is_ok() {
            counted = [subject, graph];
            *records.entry(graph).or_default() += 1;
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
