//! SPARQL Update.
//!
//! The default graph is the union of the sources. So a deletion with no `GRAPH` holds in every source. An insertion
//! with no `GRAPH` goes to no source, unless it corrects a subject that the same operation deletes from: then it stays
//! where that subject's statement was, in each source that had it.

mod targets;

use std::ops::Range;

use oxrdf::{NamedNode, Term, TermRef};
use rustc_hash::{FxHashMap, FxHashSet};
use spargebra::algebra::{GraphPattern, GraphTarget};
use spargebra::term::{self, GraphNamePattern, GroundTerm, TermPattern};
use spargebra::{GraphUpdateOperation as Operation, Update};
use targets::TargetGraphs;

use super::QueryOptions;
use super::plan::warn_if_undefined;
use super::query::{Request, check_bindings, graphs_of};
use crate::model::{DEFAULT_GRAPH, Diagnostic, Error, ErrorKind, Log, Result, remedy};
use crate::reason::{View, ViewOptions};
use crate::store::id::{Id, NONE};
use crate::store::{Change, Reader, Transaction};
use crate::view::reasoner_for;
use crate::vocab::Vocabulary;

/// What an update did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Updated {
    /// Statements that were not there before.
    pub added: u64,
    /// Statements that were there.
    pub removed: u64,
}

struct Updater<'u, 'd> {
    txn: &'u mut Transaction<'d>,
    options: &'u QueryOptions,
    vocabulary: &'u Vocabulary,
    log: &'u Log,
    updated: Updated,
}

/// A quad, with the deletions of its solution.
type Insertion = ([Id; 4], Range<usize>);

/// Quads to delete and to insert, in the ids of a query, with the terms for those ids that the store lacks.
#[derive(Default)]
struct Edits {
    deletions: Vec<[Id; 4]>,
    insertions: Vec<Insertion>,
    unstored: FxHashMap<Id, Term>,
}

pub(crate) fn check_update_bindings(update: &Update, options: &QueryOptions) -> Result<()> {
    if !options.bindings.is_empty() {
        let text = update.to_string();
        let words: FxHashSet<_> =
            text.split('?').skip(1).filter_map(|rest| rest.split([' ', ')', ',']).next()).collect();
        check_bindings(options, |name| words.contains(name))?;
    }
    Ok(())
}

/// Applies each operation in turn. The caller commits.
pub(crate) fn update(
    txn: &mut Transaction<'_>,
    update: &Update,
    options: &QueryOptions,
    vocabulary: &Vocabulary,
    log: &Log,
) -> Result<Updated> {
    check_update_bindings(update, options)?;
    let mut updater = Updater { txn, options, vocabulary, log, updated: Updated::default() };
    update.operations.iter().try_for_each(|operation| updater.operate(operation, update))?;
    Ok(updater.updated)
}

impl Updater<'_, '_> {
    fn operate(&mut self, operation: &Operation, update: &Update) -> Result<()> {
        match operation {
            Operation::InsertData { data } => {
                self.txn.forget_labels();
                for quad in data {
                    warn_if_undefined(quad.predicate.as_str(), self.vocabulary, self.log);
                    let graph = graph_iri(&quad.graph_name).map_or(Ok(NONE), |iri| self.txn.intern(iri.into()))?;
                    let terms = [quad.subject.as_ref().into(), (&quad.predicate).into(), quad.object.as_ref()];
                    let [subject, property, value] = terms.map(|term| self.txn.intern(term));
                    self.txn.stage(Change::Add, [subject?, property?, value?, graph])?;
                }
            }
            Operation::DeleteData { data } => {
                let reader = self.txn.reader();
                let find = |quad: &term::GroundQuad| {
                    let value: TermRef<'_> = match &quad.object {
                        GroundTerm::NamedNode(iri) => iri.into(),
                        GroundTerm::Literal(literal) => literal.into(),
                    };
                    let graph = graph_iri(&quad.graph_name).map_or(Some(NONE), |iri| reader.iri(iri.as_str()))?;
                    Some([
                        reader.iri(quad.subject.as_str())?,
                        reader.iri(quad.predicate.as_str())?,
                        reader.find(value)?,
                        graph,
                    ])
                };
                let deletions = data.iter().filter_map(find).collect();
                self.edit(Edits { deletions, ..Edits::default() })?;
            }
            Operation::DeleteInsert { delete, insert, using, pattern } => {
                let given = [self.options.default_graphs.as_deref(), self.options.named_graphs.as_deref()];
                let graphs = using.as_ref().map_or(given, graphs_of);
                let edits = self.solve(delete, insert, pattern, graphs, update)?;
                self.edit(edits)?;
            }
            Operation::Load { silent: true, source, .. } => self.log.report("load-skipped", "", || {
                Diagnostic::warning(format!(
                    "passed over LOAD SILENT {source}: updates never read a file or call another host"
                ))
            }),
            Operation::Load { .. } => {
                return Err(Error::new(
                    ErrorKind::Unsupported,
                    "LOAD is off: updates never read a file or call another host",
                )
                .with_help(remedy!("use ", command("load"))));
            }
            Operation::Create { graph, silent } => {
                let id = self.txn.intern(graph.into())?;
                if self.txn.has_source(id) && !silent {
                    return Err(Error::new(ErrorKind::Query, format!("the source {graph} already exists")));
                }
                self.txn.open_source(id, false);
            }
            Operation::Clear { graph, silent } | Operation::Drop { graph, silent } => {
                let graphs = self.targets(graph, *silent)?;
                graphs.iter().for_each(|graph| self.txn.open_source(*graph, true));
                self.apply()?;
                let is_dropped = matches!(operation, Operation::Drop { .. });
                return graphs.into_iter().filter(|_| is_dropped).try_for_each(|graph| self.txn.forget_source(graph));
            }
        }
        self.apply()
    }

    fn apply(&mut self) -> Result<()> {
        let reasoner = reasoner_for(&self.txn.reader(), self.vocabulary, &ViewOptions::default())?;
        let applied = self.txn.apply(&|property| reasoner.hierarchy().is_dublin_core(property))?;
        self.updated.added += applied.added;
        self.updated.removed += applied.removed;
        Ok(())
    }

    fn targets(&self, target: &GraphTarget, is_silent: bool) -> Result<Vec<Id>> {
        let reader = self.txn.reader();
        let all = || reader.sources().map(|(graph, _)| graph);
        Ok(match target {
            GraphTarget::AllGraphs => all().collect(),
            GraphTarget::NamedGraphs => all().filter(|graph| *graph != NONE).collect(),
            GraphTarget::NamedNode(iri) if iri.as_str() != DEFAULT_GRAPH => {
                match reader.iri(iri.as_str()).filter(|graph| reader.source(*graph).is_some()) {
                    None if !is_silent => {
                        return Err(Error::new(ErrorKind::NotFound, format!("there is no source {iri}")));
                    }
                    graph => graph.into_iter().collect(),
                }
            }
            _ => {
                if self.options.default_graphs.is_none() && all().any(|graph| graph != NONE) {
                    self.log.report("sources-kept", "", || {
                        Diagnostic::note("DEFAULT names only the statements that belong to no source; the sources stay")
                            .with_help("DROP ALL removes everything")
                    });
                }
                vec![NONE]
            }
        })
    }

    fn solve(
        &self,
        delete: &[term::GroundQuadPattern],
        insert: &[term::QuadPattern],
        pattern: &GraphPattern,
        graphs: [Option<&[NamedNode]>; 2],
        update: &Update,
    ) -> Result<Edits> {
        let Self { options, vocabulary, log, .. } = *self;
        let (view, base) = (options.view.view.unwrap_or(View::Stated), update.base_iri.as_ref());
        let request = Request { pattern, base, graphs, view, in_order: !insert.is_empty(), options, vocabulary, log };
        request.plan(&self.txn.reader(), |mut planned| {
            let quad = |subject, property: &term::NamedNodePattern, value, graph: &GraphNamePattern| {
                let graph = match graph {
                    GraphNamePattern::NamedNode(iri) if iri.as_str() != DEFAULT_GRAPH => Some(iri.clone().into()),
                    GraphNamePattern::Variable(variable) => Some(variable.clone().into()),
                    _ => None,
                };
                [Some(subject), Some(TermPattern::from(property.clone())), Some(value), graph]
            };
            let delete = delete
                .iter()
                .map(|q| quad(q.subject.clone().into(), &q.predicate, q.object.clone().into(), &q.graph_name));
            let insert = insert.iter().map(|q| quad(q.subject.clone(), &q.predicate, q.object.clone(), &q.graph_name));
            let (mut delete, mut insert) = (planned.template(delete), planned.template(insert));
            let (run, mut edits) = (planned.run, Edits::default());
            let terms = &run.dataset.terms;
            planned.solve(|row| {
                let is_stored = |quad: &[Id; 4]| quad.iter().all(|id| terms.is_stored(*id));
                let first = edits.deletions.len();
                edits.deletions.extend(delete.fill(row, terms, log).filter(is_stored).inspect(|_| run.hold(4)));
                for quad in insert.fill(row, terms, log) {
                    for id in quad.into_iter().filter(|id| !terms.is_stored(*id)) {
                        edits.unstored.entry(id).or_insert_with(|| terms.term(id));
                    }
                    run.hold(6);
                    edits.insertions.push((quad, first..edits.deletions.len()));
                }
                Ok(())
            })?;
            Ok(edits)
        })
    }

    fn edit(&mut self, edits: Edits) -> Result<()> {
        let removed = self.locate(&self.txn.reader(), edits.deletions.clone());
        removed.iter().try_for_each(|quad| self.txn.stage(Change::Remove, *quad))?;
        self.txn.forget_labels();
        let corrects = self.options.default_graphs.is_none() && !edits.insertions.is_empty();
        let targets = TargetGraphs::new(&edits, if corrects { removed } else { Vec::new() });
        for insertion @ ([subject, property, value, _], _) in &edits.insertions {
            for graph in targets.of(insertion) {
                let mut quad = [*subject, *property, *value, graph];
                for id in &mut quad {
                    *id = edits.unstored.get(id).map_or(Ok(*id), |term| self.txn.intern(term.as_ref()))?;
                }
                self.txn.stage(Change::Add, quad)?;
            }
        }
        Ok(())
    }

    /// The stored quads that these stand for, where no graph means the default graph.
    fn locate(&self, reader: &Reader<'_>, mut quads: Vec<[Id; 4]>) -> Vec<[Id; 4]> {
        let id =
            |graph: &NamedNode| if graph.as_str() == DEFAULT_GRAPH { Some(NONE) } else { reader.iri(graph.as_str()) };
        let defaults: Option<Vec<_>> =
            self.options.default_graphs.as_ref().map(|all| all.iter().filter_map(id).collect());
        quads.sort_unstable_by_key(|&[subject, property, value, _]| [property, value, subject]);
        let (mut pos, mut found) = (reader.pos(), Vec::new());
        for [subject, property, value, wanted] in quads {
            let is_default =
                |graph: &Id| wanted == NONE && defaults.as_ref().is_none_or(|graphs| graphs.contains(graph));
            let graphs = pos.with_prefix([property, value, subject]).map(|row| row[3]);
            let graphs = graphs.filter(|graph| is_default(graph) || wanted != NONE && *graph == wanted);
            found.extend(graphs.map(|graph| [subject, property, value, graph]));
        }
        // In the order stated, so that corrected values take the places of the old ones in turn.
        let (mut spo, mut ordered) = (reader.spo(), Vec::with_capacity(found.len()));
        found.sort_unstable();
        for quads in found.chunk_by(|a, b| a[0] == b[0]) {
            let stated = spo
                .with_prefix([quads[0][0]])
                .map(|[subject, graph, _, property, value]| [subject, property, value, graph]);
            ordered.extend(stated.filter(|quad| quads.binary_search(quad).is_ok()));
        }
        ordered
    }
}

fn graph_iri(graph: &term::GraphName) -> Option<&NamedNode> {
    match graph {
        term::GraphName::NamedNode(iri) if iri.as_str() != DEFAULT_GRAPH => Some(iri),
        _ => None,
    }
}
