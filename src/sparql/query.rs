//! The four forms of query.

use bumpalo::Bump;
use oxiri::Iri;
use oxrdf::{NamedNode, NamedOrBlankNodeRef, Term, TermRef, TripleRef, Variable};
use rustc_hash::{FxHashMap, FxHashSet};
use spargebra::Query;
use spargebra::algebra::{GraphPattern, QueryDataset};
use spargebra::term::TermPattern;

use super::dataset::{Dataset, VOCABULARY, VOCABULARY_IRI};
use super::plan::{self, Compiler, Place, Steps};
use super::rows::{Row, RowSet};
use super::run::Run;
use super::terms::Terms;
use super::{Answers, Flow, QueryOptions, Stop};
use crate::model::{DEFAULT_GRAPH, Diagnostic, Error, Log, Result};
use crate::reason::View;
use crate::scheme::quoted;
use crate::store::Reader;
use crate::store::id::{self, Id, NONE};
use crate::view::reasoner_for;
use crate::vocab::Vocabulary;

/// A pattern, and all that it is matched with.
pub(super) struct Request<'q> {
    pub pattern: &'q GraphPattern,
    pub base: Option<&'q Iri<String>>,
    /// The default graphs and the named graphs, where they are not all.
    pub graphs: [Option<&'q [NamedNode]>; 2],
    pub view: View,
    pub in_order: bool,
    pub options: &'q QueryOptions,
    pub vocabulary: &'q Vocabulary,
    pub log: &'q Log,
}

/// A request that is ready to run.
pub(super) struct Planned<'p, 't> {
    pub compiler: Compiler<'p, 't>,
    pub run: &'p Run<'p, 't>,
    steps: Steps<'t>,
}

/// Terms in which each blank node stands for a new one in every solution.
pub(super) struct Template<const N: usize> {
    rows: Vec<[Result<Place, usize>; N]>,
    nodes: Vec<Id>,
}

pub(super) fn graphs_of(dataset: &QueryDataset) -> [Option<&[NamedNode]>; 2] {
    [Some(&dataset.default), dataset.named.as_deref()]
}

pub(super) fn graph_ids(terms: &Terms<'_>, graphs: &[NamedNode]) -> Vec<Id> {
    let id = |graph: &NamedNode| match graph.as_str() {
        DEFAULT_GRAPH => NONE,
        VOCABULARY_IRI => VOCABULARY,
        iri => terms.iri(iri),
    };
    let mut ids: Vec<_> = graphs.iter().map(id).collect();
    ids.sort_unstable();
    ids.dedup();
    ids
}

impl Request<'_> {
    pub(super) fn plan<T>(
        &self,
        reader: &Reader<'_>,
        work: impl for<'p, 't> FnOnce(Planned<'p, 't>) -> Result<T>,
    ) -> Result<T> {
        let (arena, reader) = (Bump::new(), reader.again());
        let reasons = self.view.reasons();
        let reasoner = reasons.then(|| reasoner_for(&reader, self.vocabulary, &self.options.view)).transpose()?;
        let dataset = Dataset::new(Terms::new(&reader, &arena), self.view, reasoner, self.options.budget());
        let mut given: Vec<(String, Id)> = Vec::new();
        for (name, term) in &self.options.bindings {
            if given.iter().any(|(known, _)| known == name) {
                return Err(Error::usage(format!("?{name} is given two values")).with_help("VALUES takes several"));
            }
            if let Term::NamedNode(iri) = term
                && reader.iri(iri.as_str()).is_none()
            {
                plan::warn_if_undefined(iri.as_str(), self.vocabulary, self.log);
            }
            given.push((name.clone(), dataset.terms.id(term.as_ref())));
        }
        let mut compiler = Compiler::new(&dataset, &given, self.vocabulary, self.log);
        let steps = compiler.compile(self.pattern, self.in_order)?;
        if self.options.explain {
            self.log.report("plan", "", || Diagnostic::note(plan::explain(&steps, &compiler)));
        }
        if self.options.default_graphs.is_none() && self.options.named_graphs.is_none() {
            let named = self.graphs.into_iter().flatten().flatten();
            let sources = named.filter(|graph| graph.as_str() != VOCABULARY_IRI);
            sources.for_each(|graph| plan::warn_if_no_source(graph, &reader, self.log));
        }
        let mut graphs = self.graphs.map(|graphs| graphs.map(|graphs| graph_ids(&dataset.terms, graphs)));
        graphs[1].iter_mut().for_each(|named| named.retain(|graph| *graph > VOCABULARY));
        work(Planned { compiler, run: &Run::new(&dataset, graphs, self.base), steps })
    }
}

impl Planned<'_, '_> {
    pub(super) fn solve(&self, mut each: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let mut out = |row: &mut Row| self.run.tick().and_then(|()| each(row).map_err(|error| self.run.fail(error)));
        self.run.solve(&self.steps, &mut self.compiler.row(), &mut out)
    }

    pub(super) fn template<const N: usize>(
        &mut self,
        rows: impl Iterator<Item = [Option<TermPattern>; N]>,
    ) -> Template<N> {
        let (mut nodes, rows) = (FxHashMap::default(), rows.collect::<Vec<_>>());
        for term in rows.iter().flatten() {
            if let Some(TermPattern::Variable(variable)) = term {
                self.compiler.slot_to_read(variable.as_str());
            }
        }
        self.compiler.check_variables();
        let mut place = |term| match term {
            Some(TermPattern::BlankNode(node)) => {
                let next = nodes.len();
                Err(*nodes.entry(node).or_insert(next))
            }
            term => Ok(term.map_or(Place::Term(NONE), |term| self.compiler.place(&term))),
        };
        let rows = rows.into_iter().map(|row| row.map(&mut place)).collect();
        Template { rows, nodes: vec![NONE; nodes.len()] }
    }
}

impl<const N: usize> Template<N> {
    /// The statements for one solution. Those with an unbound variable, or a term out of its place, are left out.
    pub(super) fn fill(&mut self, row: &Row, terms: &Terms<'_>, log: &Log) -> impl Iterator<Item = [Id; N]> {
        self.nodes.fill_with(|| terms.blank_node());
        let value = |place| match place {
            Ok(Place::Slot(slot)) => Some(row.ids[slot]).filter(|id| *id != NONE),
            Ok(Place::Term(id)) => Some(id),
            Err(node) => self.nodes.get(node).copied(),
        };
        self.rows.iter().filter_map(move |places| {
            let ids = places.map(value);
            let is_whole = ids.iter().all(Option::is_some);
            let ids = ids.map(|id| id.unwrap_or(NONE));
            let has_graph = ids.get(3).is_none_or(|graph| !id::is_literal(*graph));
            let is_valid = !id::is_literal(ids[0]) && id::tag(ids[1]) == id::IRI && has_graph;
            if is_whole && !is_valid {
                log.report("invalid-triple", "", || {
                    let [subject, property, value] = [0, 1, 2].map(|place| terms.term(ids[place]).to_string());
                    let shown = quoted(&format!("{subject} {property} {value}"));
                    Diagnostic::warning(format!(
                        "the template gives {shown}, which RDF does not allow, so it is left out"
                    ))
                    .with_help("a subject or a graph cannot be a literal, and a property is an IRI: see IRI()")
                });
            }
            (is_whole && is_valid).then_some(ids)
        })
    }
}

/// A value for a variable that the text does not have is most likely a slip, and would change nothing in silence.
pub(super) fn check_bindings(options: &QueryOptions, is_used: impl Fn(&str) -> bool) -> Result<()> {
    match options.bindings.iter().find(|(name, _)| !is_used(name)) {
        Some((name, _)) => Err(Error::usage(format!("there is no variable ?{name} to bind"))),
        None => Ok(()),
    }
}

pub(crate) fn pattern_of(query: &Query) -> &GraphPattern {
    let (Query::Select { pattern, .. }
    | Query::Ask { pattern, .. }
    | Query::Construct { pattern, .. }
    | Query::Describe { pattern, .. }) = query;
    pattern
}

fn request<'q>(query: &'q Query, options: &'q QueryOptions, vocabulary: &'q Vocabulary, log: &'q Log) -> Request<'q> {
    let pattern = pattern_of(query);
    let graphs = match [options.default_graphs.as_deref(), options.named_graphs.as_deref()] {
        [None, None] => query.dataset().map_or([None; 2], graphs_of),
        graphs => graphs,
    };
    let (view, in_order) = (options.view.view.unwrap_or(View::Inferred), !matches!(query, Query::Ask { .. }));
    Request { pattern, base: query.base_iri(), graphs, view, in_order, options, vocabulary, log }
}

pub(crate) fn projected(pattern: &GraphPattern) -> Vec<Variable> {
    let mut variables = Vec::new();
    pattern
        .on_in_scope_variable(|variable| variables.extend((!variables.contains(variable)).then(|| variable.clone())));
    variables
}

pub(crate) fn check_query_bindings(query: &Query, options: &QueryOptions) -> Result<()> {
    let mut used = FxHashSet::default();
    plan::variables_of(pattern_of(query), true, &mut used);
    let in_template = |name: &str| match query {
        Query::Construct { template, .. } => {
            let terms = template.iter().flat_map(|t| [t.subject.clone(), t.predicate.clone().into(), t.object.clone()]);
            terms.into_iter().any(|term| matches!(term, TermPattern::Variable(variable) if variable.as_str() == name))
        }
        _ => false,
    };
    check_bindings(options, |name| used.iter().any(|variable| variable.as_str() == name) || in_template(name))
}

pub(crate) fn query(
    reader: &Reader<'_>,
    query: &Query,
    options: &QueryOptions,
    vocabulary: &Vocabulary,
    log: &Log,
    answers: &mut dyn Answers,
) -> Result<()> {
    check_query_bindings(query, options)?;
    let request = request(query, options, vocabulary, log);
    request.plan(reader, |mut planned| {
        let (run, variables) = (planned.run, projected(request.pattern));
        let slots: Vec<_> = variables.iter().map(|variable| planned.compiler.slot(variable.as_str())).collect();
        let terms = &run.dataset.terms;
        let mut labels = vec![String::new(); slots.len().max(3)];
        match query {
            Query::Select { .. } => {
                answers.variables(&variables)?;
                planned.solve(|row| {
                    let ids = slots.iter().map(|slot| row.ids[*slot]).zip(&mut labels);
                    answers.solution(
                        &ids.map(|(id, label)| (id != NONE).then(|| terms.term_in(id, label))).collect::<Vec<_>>(),
                    )
                })
            }
            Query::Ask { .. } => {
                let found = run.exists(&planned.steps, &mut planned.compiler.row());
                run.outcome()?;
                answers.boolean(found.unwrap_or(false))
            }
            Query::Construct { template, .. } => {
                let triples = template.iter().cloned();
                let mut template =
                    planned.template(triples.map(|t| [t.subject, t.predicate.into(), t.object].map(Some)));
                let mut seen = RowSet::new(3);
                answers.graph()?;
                planned.solve(|row| {
                    let mut triples = template.fill(row, terms, log).filter(|triple| seen.insert(triple).1);
                    triples.try_for_each(|triple| give(run, triple, answers))
                })
            }
            Query::Describe { .. } => {
                let mut seen = FxHashSet::default();
                answers.graph()?;
                planned.solve(|row| {
                    let resources = slots.iter().map(|slot| row.ids[*slot]).filter(|id| *id != NONE);
                    resources.into_iter().try_for_each(|id| describe(run, id, &mut seen, answers)).ok();
                    run.outcome()
                })
            }
        }
    })
}

/// The values that a `SELECT` query gives its first variable, each once, as far as they are resources of the store.
pub(crate) fn select_ids(
    reader: &Reader<'_>,
    query: &Query,
    options: &QueryOptions,
    vocabulary: &Vocabulary,
    log: &Log,
) -> Result<Vec<Id>> {
    let request = Request { in_order: false, ..request(query, options, vocabulary, log) };
    request.plan(reader, |mut planned| {
        let slot = projected(request.pattern).first().map(|variable| planned.compiler.slot(variable.as_str()));
        let mut ids = FxHashSet::default();
        planned.solve(|row| {
            ids.extend(slot.map(|slot| row.ids[slot]));
            Ok(())
        })?;
        let terms = &planned.run.dataset.terms;
        Ok(ids.into_iter().filter(|id| *id != NONE && !id::is_literal(*id) && terms.is_stored(*id)).collect())
    })
}

/// The statements about a resource, and about the blank nodes that it leads to.
fn describe(run: &Run<'_, '_>, resource: Id, seen: &mut FxHashSet<Id>, answers: &mut dyn Answers) -> Flow {
    let (mut waiting, mut cursor) = (std::collections::VecDeque::from([resource]), run.dataset.cursor());
    while let Some(node) = waiting.pop_front() {
        if seen.insert(node) {
            run.dataset.matches(&mut cursor, [node, NONE, NONE], run.graphs(None), true, &mut |[
                subject,
                property,
                value,
                _,
            ]| {
                waiting.extend((id::tag(value) == id::BLANK).then_some(value));
                run.tick()?;
                give(run, [subject, property, value], answers).map_err(|error| -> Stop { run.fail(error) })
            })?;
        }
    }
    Ok(())
}

fn give(run: &Run<'_, '_>, [subject, property, value]: [Id; 3], answers: &mut dyn Answers) -> Result<()> {
    let (terms, mut labels) = (&run.dataset.terms, [String::new(), String::new()]);
    let [subject_label, value_label] = &mut labels;
    run.hold(3);
    let subject: NamedOrBlankNodeRef<'_> = match terms.term_in(subject, subject_label) {
        TermRef::NamedNode(iri) => iri.into(),
        TermRef::BlankNode(node) => node.into(),
        TermRef::Literal(_) => return Ok(()),
    };
    let property = oxrdf::NamedNodeRef::new_unchecked(terms.text(property));
    answers.triple(TripleRef::new(subject, property, terms.term_in(value, value_label)))
}
