//! SPARQL Update.
//!
//! The default graph is the union of the sources. So a deletion with no `GRAPH` holds in every source. An insertion
//! with no `GRAPH` goes to no source, unless it corrects a subject that the same operation deletes from: then it stays
//! where that subject's statement was, in each source that had it.

mod copies;
mod targets;

use std::ops::Range;

pub(crate) use copies::skipped_for_copy;
use oxrdf::{NamedNode, Term, TermRef};
use rustc_hash::{FxHashMap, FxHashSet};
use spargebra::algebra::{GraphPattern, GraphTarget};
use spargebra::term::{self, GraphNamePattern, GroundTerm, TermPattern};
use spargebra::{GraphUpdateOperation as Operation, Update};
use targets::TargetGraphs;

use super::QueryOptions;
use super::plan::warn_if_undefined;
use super::query::{Request, check_bindings, graphs_of};
use crate::model::{Changes, DEFAULT_GRAPH, Diagnostic, Error, ErrorKind, Log, Result, remedy};
use crate::reason::{View, ViewOptions};
use crate::store::id::{self, Id, NONE, Numbers};
use crate::store::{Change, Reader, Transaction};
use crate::view::{Context, reasoner_for};
use crate::vocab::Vocabulary;

/// What an update did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Updated {
    /// Statements that were not there before.
    pub added: u64,
    /// Statements that were there.
    pub removed: u64,
    /// What that did to the records.
    pub changes: Changes,
}

/// The part of a store that an update matches in, and writes to.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'s> {
    /// Their graphs, sorted.
    pub sources: &'s [Id],
    /// Of the named resources that those sources describe, only these may change.
    pub subjects: Option<&'s Numbers>,
    /// If not, it matches and routes its edits as in the whole store, and those that fall outside are passed over.
    pub is_home: bool,
}

/// In an edit, [`NONE`] is a quad with no `GRAPH`, and this is one whose `GRAPH` names the statements of no source.
const NO_SOURCE: Id = id::id(0, id::BLANK);

struct Updater<'u, 'd> {
    txn: &'u mut Transaction<'d>,
    options: &'u QueryOptions,
    vocabulary: &'u Vocabulary,
    log: &'u Log,
    scope: Option<Scope<'u>>,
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

/// Applies each operation in turn, in the whole store or a part of it. The caller commits.
pub(crate) fn update_within(
    txn: &mut Transaction<'_>,
    update: &Update,
    options: &QueryOptions,
    scope: Option<Scope<'_>>,
    Context { vocabulary, log }: Context<'_>,
) -> Result<Updated> {
    check_update_bindings(update, options)?;
    let mut options = options.clone();
    if let Some(Scope { sources, is_home: true, .. }) = scope {
        let reader = txn.reader();
        let sources: Vec<_> = sources.iter().map(|graph| NamedNode::new_unchecked(reader.source_iri(*graph))).collect();
        (options.default_graphs, options.named_graphs) = (Some(sources.clone()), Some(sources));
    }
    let mut updater = Updater { txn, options: &options, vocabulary, log, scope, updated: Updated::default() };
    let mut operations = &update.operations[..];
    while let Some(operation) = operations.first() {
        let txn = &*updater.txn;
        let mut has_source = |iri: &NamedNode| Ok(txn.reader().iri(iri.as_str()).is_some_and(|it| txn.has_source(it)));
        let skipped = skipped_for_copy(operations, options.default_graphs.as_deref(), &mut has_source, log)?;
        (skipped == 0).then(|| updater.operate(operation, update)).transpose()?;
        operations = &operations[skipped.max(1)..];
    }
    Ok(updater.updated)
}

impl Updater<'_, '_> {
    fn operate(&mut self, operation: &Operation, update: &Update) -> Result<()> {
        match operation {
            Operation::InsertData { data } => {
                self.txn.forget_labels();
                for quad in data {
                    warn_if_undefined(quad.predicate.as_str(), self.vocabulary, self.log);
                    let terms = [quad.subject.as_ref().into(), (&quad.predicate).into(), quad.object.as_ref()];
                    let [subject, property, value] = terms.map(|term| self.txn.intern(term));
                    let [subject, property, value] = [subject?, property?, value?];
                    let graphs = match &quad.graph_name {
                        term::GraphName::NamedNode(iri) => vec![self.txn.intern_graph(iri.as_str())?],
                        term::GraphName::DefaultGraph if self.home().is_none() => vec![NONE],
                        term::GraphName::DefaultGraph => self.sources_for(&self.txn.reader(), subject),
                    };
                    graphs
                        .into_iter()
                        .try_for_each(|graph| self.stage(Change::Add, [subject, property, value, graph]))?;
                }
            }
            Operation::DeleteData { data } => {
                let reader = self.txn.reader();
                let find = |quad: &term::GroundQuad| {
                    let value: TermRef<'_> = match &quad.object {
                        GroundTerm::NamedNode(iri) => iri.into(),
                        GroundTerm::Literal(literal) => literal.into(),
                    };
                    let graph = match &quad.graph_name {
                        term::GraphName::NamedNode(iri) if iri.as_str() == DEFAULT_GRAPH => NO_SOURCE,
                        term::GraphName::NamedNode(iri) => reader.iri(iri.as_str())?,
                        term::GraphName::DefaultGraph => NONE,
                    };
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
                self.check_scope(id)?;
                if self.txn.has_source(id) && !silent {
                    return Err(Error::new(ErrorKind::Query, format!("the source {graph} already exists")));
                }
                self.txn.open_source(id, false);
            }
            Operation::Clear { graph, silent } | Operation::Drop { graph, silent } => {
                let graphs = self.targets(graph, *silent)?;
                graphs.iter().try_for_each(|graph| self.check_scope(*graph))?;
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
        if let (Some(scope), false) = (self.scope, matches!(target, GraphTarget::NamedNode(_))) {
            return Ok(scope.sources.to_vec());
        }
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
                    GraphNamePattern::NamedNode(iri) => Some(iri.clone().into()),
                    GraphNamePattern::Variable(variable) => Some(variable.clone().into()),
                    GraphNamePattern::DefaultGraph => None,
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
            let no_source = terms.iri(DEFAULT_GRAPH);
            let mark =
                |[s, p, value, graph]: [Id; 4]| [s, p, value, if graph == no_source { NO_SOURCE } else { graph }];
            planned.solve(|row| {
                let is_stored = |quad: &[Id; 4]| quad.iter().all(|id| *id == NO_SOURCE || terms.is_stored(*id));
                let first = edits.deletions.len();
                edits
                    .deletions
                    .extend(delete.fill(row, terms, log).map(mark).filter(is_stored).inspect(|_| run.hold(4)));
                for quad in insert.fill(row, terms, log).map(mark) {
                    for id in quad.into_iter().filter(|id| *id != NO_SOURCE && !terms.is_stored(*id)) {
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

    fn edit(&mut self, mut edits: Edits) -> Result<()> {
        let reader = self.txn.reader();
        let is_spared = |subject: Id| {
            let Some(Scope { sources, subjects: Some(subjects), .. }) = self.scope else { return false };
            let is_described = || reader.spo().with_prefix([subject]).any(|row| sources.binary_search(&row[1]).is_ok());
            !subjects.contains(id::number(subject)) && !self.txn.is_new(subject) && is_described()
        };
        let mut removed = self.locate(&reader, edits.deletions.clone());
        removed.retain(|[subject, ..]| !is_spared(*subject));
        edits.insertions.retain(|([subject, ..], _)| !is_spared(*subject));
        let follows_deletions = self.scope.is_some() || self.options.default_graphs.is_none();
        let otherwise = |subject| self.sources_for(&reader, subject);
        let targets = TargetGraphs::new(&edits, removed.clone(), follows_deletions, &otherwise);
        let placed = |number: usize| (targets.replaced[number], edits.insertions[number].0, targets.of(number));
        let mut insertions: Vec<_> = (0..edits.insertions.len()).map(placed).collect();
        // Corrections have the first claim to the places that were given up.
        insertions.sort_by_key(|(replaced, ..)| replaced.is_none());
        drop(targets);
        removed.into_iter().try_for_each(|quad| self.stage(Change::Remove, quad))?;
        self.txn.forget_labels();
        for (replaced, [subject, property, value, _], graphs) in insertions {
            for graph in graphs {
                let mut quad = [subject, property, value, graph];
                for id in &mut quad {
                    *id = edits.unstored.get(id).map_or(Ok(*id), |term| self.txn.intern(term.as_ref()))?;
                }
                if let Some([_, property, value, _]) = replaced {
                    self.stage(Change::Vacate, [quad[0], property, value, quad[3]])?;
                }
                self.stage(Change::Add, quad)?;
            }
        }
        Ok(())
    }

    /// Where a new statement about a subject goes: in no source, or in those of the scope that describe it.
    fn sources_for(&self, reader: &Reader<'_>, subject: Id) -> Vec<Id> {
        match self.home() {
            None | Some([]) => vec![NONE],
            Some(&[source]) => vec![source],
            Some(sources) => {
                let mut graphs: Vec<_> = reader.spo().with_prefix([subject]).map(|row| row[1]).collect();
                graphs.dedup();
                graphs.retain(|graph| sources.binary_search(graph).is_ok());
                if graphs.is_empty() { vec![sources[0]] } else { graphs }
            }
        }
    }

    fn home(&self) -> Option<&[Id]> {
        self.scope.filter(|scope| scope.is_home).map(|scope| scope.sources)
    }

    fn check_scope(&self, graph: Id) -> Result<()> {
        if self.home().is_some_and(|sources| sources.binary_search(&graph).is_err()) {
            return Err(Error::usage("the update is limited to its source, but would write to another graph"));
        }
        Ok(())
    }

    fn stage(&mut self, change: Change, quad: [Id; 4]) -> Result<()> {
        let is_outside =
            |scope: Scope<'_>| !scope.is_home && quad[3] != NONE && scope.sources.binary_search(&quad[3]).is_err();
        if self.scope.is_some_and(is_outside) {
            quad.into_iter().for_each(|term| self.txn.release(term));
            return Ok(());
        }
        self.check_scope(quad[3]).and_then(|()| self.txn.stage(change, quad))
    }

    /// The stored quads that these stand for, where no graph means the default graph.
    fn locate(&self, reader: &Reader<'_>, mut quads: Vec<[Id; 4]>) -> Vec<[Id; 4]> {
        let id =
            |graph: &NamedNode| if graph.as_str() == DEFAULT_GRAPH { Some(NONE) } else { reader.iri(graph.as_str()) };
        let defaults: Option<FxHashSet<_>> =
            self.options.default_graphs.as_ref().map(|all| all.iter().filter_map(id).collect());
        quads.sort_unstable_by_key(|&[subject, property, value, _]| [property, value, subject]);
        let (mut pos, mut found) = (reader.pos(), Vec::new());
        for [subject, property, value, wanted] in quads {
            let is_default =
                |graph: &Id| wanted == NONE && defaults.as_ref().is_none_or(|graphs| graphs.contains(graph));
            let graphs = pos.with_prefix([property, value, subject]).map(|row| row[3]);
            let graphs =
                graphs.filter(|graph| is_default(graph) || wanted == if *graph == NONE { NO_SOURCE } else { *graph });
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
