//! Replaces only the properties that an input has, in whichever sources hold its records.

use oxrdf::vocab::rdfs;
use oxrdf::{NamedNode, NamedNodeRef, QuadRef};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{Cells, Stored, splice};
use super::corrections::Kept;
use crate::backend::tree::{self, Trees, words};
use crate::backend::{Loaded, Loader, Mode, Producer, Target, TemporaryStore};
use crate::model::{Description, Diagnostic, Log, Result, Statement, Value, remedy};
use crate::read::{Origin, Sink, relay};
use crate::reason::Reasoner;
use crate::store::Transaction;
use crate::store::id::{self, Id};
use crate::syntax::table::Heading;
use crate::view::{Context, StoredNodes};

const TANGLED: &str = "its blank nodes form a ring, or go too deep";

struct Patcher<'p, 'd, 't, 's> {
    txn: &'p mut Transaction<'d>,
    trees: Trees<'t>,
    nodes: StoredNodes<'t>,
    reasoner: &'p Reasoner,
    context: Context<'s>,
    only: Option<Id>,
    /// `None` unless the correction is to be made again.
    kept: Option<Vec<Kept>>,
    origin: Option<Origin>,
    /// Of the record in hand.
    line: Option<u64>,
    /// `None` for an input that is not a table.
    columns: Option<Vec<Heading>>,
    /// RDF waits here.
    spool: &'s TemporaryStore,
    loader: Option<Loader<'s, 's>>,
    /// Refinements that the input coins, each with its parent.
    coined: Vec<[NamedNode; 2]>,
    seen: FxHashSet<Id>,
    graphs: FxHashSet<Id>,
    loaded: Loaded,
}

/// Stages the patch and applies it. Gives the corrections to keep, if `keeps` is set.
pub(super) fn patch(
    txn: &mut Transaction<'_>,
    producer: Producer<'_>,
    (only, keeps): (Option<Id>, bool),
    reasoner: &Reasoner,
    context: Context<'_>,
) -> Result<(Loaded, Vec<Kept>)> {
    let spool = &TemporaryStore::default();
    let done = txn.with_first_state(|txn, reader| {
        let reader = &reader.again();
        let (trees, nodes, kept) = (Trees::new(reader), StoredNodes::new(reader), keeps.then(Vec::new));
        let (origin, columns, loader, coined, seen, graphs, loaded) = Default::default();
        let mut patcher = Patcher {
            txn,
            trees,
            nodes,
            reasoner,
            context,
            only,
            kept,
            origin,
            line: None,
            columns,
            spool,
            loader,
            coined,
            seen,
            graphs,
            loaded,
        };
        relay(producer, &mut patcher)?;
        if let Some(loader) = patcher.loader.take() {
            loader.commit()?;
            (patcher.columns, patcher.origin) = (None, None);
            spool.database()?.read(|input| {
                let input = &input.again();
                let mut trees = Trees::new(input);
                let mut subjects = input.subjects();
                let mut named = subjects.with_prefix([]).filter(|row| id::tag(row[1]) == id::IRI);
                named.try_for_each(|[graph, subject, _]| match trees.get(subject, graph) {
                    Some(resource) => patcher.resource(&resource, false),
                    None => patcher.pass_over(input.text(subject), TANGLED),
                })
            })?;
        }
        Ok((Loaded { sources: patcher.graphs.len() as u64, ..patcher.loaded }, patcher.kept.unwrap_or_default()))
    })?;
    txn.apply(&|property| reasoner.hierarchy().is_dublin_core(property)).map(|_| done)
}

impl Patcher<'_, '_, '_, '_> {
    fn pass_over(&self, iri: &str, why: &str) -> Result<()> {
        self.context.log.report("patch-unmatched", why, || {
            let warning = Diagnostic::warning(format!("passed over <{iri}>, as {why}")).in_record(Some(iri));
            let warning =
                warning.with_help(remedy!("a patch finds records by their id; ", option("merge"), " adds new ones"));
            self.origin.iter().fold(warning, |warning, origin| warning.at(&origin.name, self.line))
        });
        Ok(())
    }

    /// `is_flat` says that it comes from a record format.
    fn resource(&mut self, given: &Description, is_flat: bool) -> Result<()> {
        let (reader, iri) = (self.trees.reader, given.iri().unwrap_or_default());
        let subject = reader.iri(iri).unwrap_or_default();
        let mut rows: Vec<_> = reader.spo().with_prefix([subject]).collect();
        rows.retain(|row| self.only.is_none_or(|only| only == row[1]));
        let why = match rows.first() {
            None => Some(if self.only.is_some() { "that source does not hold it" } else { "no source holds it" }),
            Some(_) => (!self.seen.insert(subject)).then_some("the patch has it twice"),
        };
        let (mut stored, unheard) = (Vec::new(), Log::new());
        for [_, graph, _, property, value] in rows.into_iter().filter(|_| why.is_none()) {
            let facts = self.nodes.facts(property, self.reasoner);
            let Some(tree) = self.trees.value(value, graph) else {
                return self.pass_over(iri, TANGLED);
            };
            let statement = Statement::new(facts.iri.clone(), tree);
            let flat = if is_flat {
                self.reasoner.flatten(&self.nodes, None, &[(facts, value)], &unheard)
            } else {
                Vec::new()
            };
            stored.push(Stored { graph, statement, flat });
        }
        if let Some(why) = why {
            return self.pass_over(iri, why);
        }
        (self.loaded.records, self.loaded.statements) =
            (self.loaded.records + 1, self.loaded.statements + given.statements.len() as u64);
        let columns = self.columns.iter().flatten().map(|column| &column.property.iri);
        let mut properties: Vec<_> = columns.chain(given.statements.iter().map(|it| &it.property)).collect();
        let mut seen = FxHashSet::default();
        properties.retain(|property| seen.insert(*property));
        let mut now: Vec<_> = stored.iter().map(|it| (it.graph, it.statement.clone())).collect();
        let (mut edited, cells) =
            (Vec::new(), Cells { columns: self.columns.as_deref(), vocabulary: self.context.vocabulary });
        for property in properties {
            let old: Vec<_> = stored.iter().filter(|it| it.statement.property == *property).collect();
            let new: Vec<_> = given.statements.iter().filter(|it| it.property == *property).collect();
            if let Some(values) = cells.values(property, &old, &new, stored[0].graph) {
                splice(&mut now, property, values);
                edited.push(property.clone());
            }
        }
        let mut by_graph = FxHashMap::<Id, Vec<_>>::default();
        now.into_iter().for_each(|(graph, statement)| by_graph.entry(graph).or_default().push(statement));
        for own in stored.chunk_by(|a, b| a.graph == b.graph) {
            let graph = own[0].graph;
            let old: Vec<_> = own.iter().map(|it| it.statement.clone()).collect();
            let new = by_graph.remove(&graph).unwrap_or_default();
            self.graphs.insert(graph);
            if old == new {
                self.txn.count_as_written(subject, graph);
                continue;
            }
            tree::replace(self.txn, [subject, graph], &old, &new)?;
            for [property, parent] in self.coined.iter().filter(|[property, _]| edited.contains(property)) {
                let subject = self.txn.intern(property.into())?;
                tree::add(
                    self.txn,
                    [subject, graph],
                    &Statement::new(rdfs::SUB_PROPERTY_OF, Value::Iri(parent.clone())),
                )?;
            }
            let of = |all: &[Statement], property: &NamedNode| {
                all.iter().filter(|it| it.property == *property).map(words).collect::<Vec<_>>()
            };
            for property in edited.iter().filter(|property| of(&old, property) != of(&new, property)) {
                let (source, record) = (reader.source_iri(graph).to_owned(), iri.to_owned());
                let kept = Kept::Values {
                    source,
                    record,
                    property: property.as_str().to_owned(),
                    statements: of(&new, property),
                };
                self.kept.iter_mut().for_each(|all| all.push(kept.clone()));
            }
        }
        Ok(())
    }
}

impl Sink for Patcher<'_, '_, '_, '_> {
    fn begin(&mut self, origin: &Origin) -> Result<()> {
        (self.origin, self.line, self.columns) = (Some(origin.clone()), None, None);
        self.loader.iter_mut().try_for_each(|loader| loader.begin(origin))
    }

    fn columns(&mut self, headings: &[Heading]) -> Result<()> {
        self.columns = Some(headings.to_vec());
        Ok(())
    }

    fn record(&mut self, record: Description) -> Result<()> {
        self.line = record.line;
        self.resource(&record, true)
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        let loader = match &mut self.loader {
            Some(loader) => loader,
            none => none.insert(self.spool.loader(Target::AsWritten, Mode::Add, self.context)?),
        };
        loader.quad(QuadRef { graph_name: oxrdf::GraphNameRef::DefaultGraph, ..quad })
    }

    fn deleted(&mut self, record: NamedNodeRef<'_>) -> Result<()> {
        self.pass_over(record.as_str(), "a patch deletes no records")
    }

    fn refines(&mut self, property: NamedNodeRef<'_>, parent: NamedNodeRef<'_>) -> Result<()> {
        self.coined.push([property.into_owned(), parent.into_owned()]);
        Ok(())
    }
}
