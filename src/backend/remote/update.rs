//! SPARQL Update. `WHERE` runs on the engine. The sources that it touches are changed in a temporary store, by the
//! embedded store's rules, and then replaced with their views as a load would replace them.

use std::collections::{BTreeMap, BTreeSet};

use oxrdf::{NamedNode, Term, Variable};
use spargebra::algebra::{GraphPattern, GraphTarget};
use spargebra::term::{GraphName, GraphNamePattern, GroundTerm, GroundTermPattern, NamedNodePattern, TermPattern};
use spargebra::{GraphUpdateOperation as Operation, Update};
use xxhash_rust::xxh3::xxh3_64;

use super::change::{Change, Work};
use super::compare::Comparison;
use super::engine::{GRAPHS_AT_ONCE, listed};
use super::fetch::{Fetch, RESOURCES_AT_ONCE, node_iri, own_routes};
use super::load::report_shared_nodes;
use super::local::{self, NODES};
use super::query::Asking;
use crate::backend::embedded::graph_of;
use crate::model::DEFAULT_GRAPH;
use crate::model::{Error, ErrorKind, Result};
use crate::reason::View;
use crate::sparql::{self, QueryOptions, Scope, Updated};
use crate::store::Database;
use crate::view::Context;

struct Updater<'u, 'c, 'e> {
    change: &'u mut Change<'c>,
    comparison: &'u mut Comparison<'e>,
    options: &'u QueryOptions,
    /// The one source that it matches in and writes to.
    source: Option<&'u NamedNode>,
    context: Context<'u>,
    local: Database,
    /// The sources that the local store stands for, each with a digest of what the engine has, if that is known.
    held: BTreeMap<String, Option<u64>>,
    updated: Updated,
}

/// What an operation touches.
#[derive(Default)]
struct Reach {
    sources: BTreeSet<String>,
    /// The subjects and properties of what is deleted from every source.
    subjects: BTreeSet<String>,
    properties: BTreeSet<String>,
}

pub(super) fn update(
    change: &mut Change<'_>,
    comparison: &mut Comparison<'_>,
    update: &Update,
    options: &QueryOptions,
    source: Option<&NamedNode>,
    context: Context<'_>,
) -> Result<Updated> {
    sparql::check_update_bindings(update, options)?;
    let mut options = options.clone();
    if let Some(source) = source {
        (options.default_graphs, options.named_graphs) = (Some(vec![source.clone()]), Some(vec![source.clone()]));
    }
    let options = &options;
    let (local, held, updated) = (Database::temporary()?, BTreeMap::new(), Updated::default());
    let mut updater = Updater { change, comparison, options, source, context, local, held, updated };
    let mut operations = &update.operations[..];
    while let Some(operation) = operations.first() {
        let skipped = sparql::skipped_for_copy(
            operations,
            options.default_graphs.as_deref(),
            &mut |iri| updater.has_source(iri),
            context.log,
        )?;
        (skipped == 0).then(|| updater.operate(operation, update)).transpose()?;
        operations = &operations[skipped.max(1)..];
    }
    updater.stage(true).map(|()| updater.updated)
}

impl Reach {
    fn add(&mut self, graph: Option<&str>, deleted: Option<(&str, &str)>) {
        match (graph.filter(|graph| *graph != DEFAULT_GRAPH), deleted) {
            (None, Some((subject, property))) => {
                self.subjects.insert(subject.to_owned());
                self.properties.insert(property.to_owned());
            }
            (graph, _) => drop(self.sources.insert(graph.unwrap_or(DEFAULT_GRAPH).to_owned())),
        }
    }
}

fn named(graph: &GraphName) -> Option<&str> {
    if let GraphName::NamedNode(iri) = graph { Some(iri.as_str()) } else { None }
}

impl Updater<'_, '_, '_> {
    fn has_source(&self, source: &NamedNode) -> Result<bool> {
        let is_local = self.local.read(|reader| Ok(graph_of(reader, source).is_some()))?;
        let source = source.as_str();
        Ok(is_local || !self.held.contains_key(source) && self.change.manifest.entries.contains_key(source))
    }

    fn operate(&mut self, operation: &Operation, update: &Update) -> Result<()> {
        let (mut operation, mut reach) = (operation.clone(), Reach::default());
        match &mut operation {
            Operation::InsertData { data } => data.iter().for_each(|quad| reach.add(named(&quad.graph_name), None)),
            Operation::DeleteData { data } => data.iter().for_each(|quad| {
                reach.add(named(&quad.graph_name), Some((quad.subject.as_str(), quad.predicate.as_str())));
            }),
            Operation::DeleteInsert { .. } => self.solve(&mut operation, update, &mut reach)?,
            Operation::Create { graph, .. } => reach.add(Some(graph.as_str()), None),
            Operation::Clear { graph, .. } | Operation::Drop { graph, .. } => self.hold_empty(graph)?,
            Operation::Load { .. } => {}
        }
        if let Some(source) = self.source.map(NamedNode::as_str) {
            reach = Reach { sources: [source.to_owned()].into(), ..Reach::default() };
        }
        self.hold(reach)?;
        let one = Update { base_iri: update.base_iri.clone(), operations: vec![operation] };
        let options = QueryOptions { default_graphs: self.options.default_graphs.clone(), ..QueryOptions::default() };
        let mut txn = self.local.write(&|| {})?;
        let sources =
            self.source.map(|source| local::open(&mut txn, source.as_str()).map(|graph| [graph])).transpose()?;
        let scope = sources.as_ref().map(|sources| Scope { sources, subjects: None, is_home: true });
        let Updated { added, removed, .. } = sparql::update_within(&mut txn, &one, &options, scope, self.context)?;
        self.updated =
            Updated { added: self.updated.added + added, removed: self.updated.removed + removed, ..self.updated };
        txn.commit()
    }

    /// Puts the engine's solutions in the place of an operation's pattern.
    fn solve(&mut self, operation: &mut Operation, update: &Update, reach: &mut Reach) -> Result<()> {
        let Operation::DeleteInsert { delete, insert, using, pattern } = operation else { return Ok(()) };
        self.stage(false)?;
        let quad = |subject, property: &NamedNodePattern, value, graph: &GraphNamePattern| {
            let graph = match graph {
                GraphNamePattern::NamedNode(iri) => iri.clone().into(),
                GraphNamePattern::Variable(variable) => variable.clone().into(),
                GraphNamePattern::DefaultGraph => NamedNode::new_unchecked(DEFAULT_GRAPH).into(),
            };
            [subject, TermPattern::from(property.clone()), value, graph]
        };
        let ground = |term: &GroundTermPattern| TermPattern::from(term.clone());
        let deletions =
            delete.iter().map(|q| (true, quad(ground(&q.subject), &q.predicate, ground(&q.object), &q.graph_name)));
        let insertions =
            insert.iter().map(|q| (false, quad(q.subject.clone(), &q.predicate, q.object.clone(), &q.graph_name)));
        let templates: Vec<_> = deletions.chain(insertions).collect();
        let terms = || templates.iter().flat_map(|(_, quad)| quad);
        let variables: BTreeSet<&Variable> = terms()
            .filter_map(|term| if let TermPattern::Variable(variable) = term { Some(variable) } else { None })
            .collect();
        let names: Vec<_> = variables.iter().map(|variable| variable.as_str()).collect();

        let (Self { options, context, .. }, engine) = (&*self, self.change.engine);
        let given = [options.default_graphs.as_deref(), options.named_graphs.as_deref()];
        let graphs = using.as_ref().map_or(given, |using| [Some(&using.default[..]), using.named.as_deref()]);
        let (manifest, base, view) =
            (&self.change.manifest, update.base_iri.as_ref(), options.view.view.unwrap_or(View::Stated));
        let asking = Asking { engine, manifest, pattern, base, graphs, view, options, context: *context };
        let (mut bindings, mut has_nodes) = (Vec::new(), false);
        let makes_nodes = terms().any(|term| matches!(term, TermPattern::BlankNode(_)));
        asking.solutions(&names, makes_nodes, &mut |row| {
            let mut ground = |term| match term {
                Term::NamedNode(iri) => GroundTerm::NamedNode(iri),
                Term::Literal(literal) => GroundTerm::Literal(literal),
                Term::BlankNode(node) => {
                    has_nodes = true;
                    GroundTerm::NamedNode(node_iri(&node))
                }
            };
            bindings.push(row.into_iter().map(|value| value.map(&mut ground)).collect::<Vec<_>>());
            Ok(())
        })?;
        if has_nodes && view.reasons() {
            let message = format!("on an engine, an update cannot reach a blank node through the {view} view");
            return Err(Error::new(ErrorKind::Unsupported, message).with_help("match the stated view"));
        }
        let fetch = Fetch::new(engine, &self.local);
        if has_nodes && !fetch.labels_last()? {
            return Err(fetch.fleeting_labels("an update cannot reach one"));
        }
        for (row, (is_deleted, quad)) in bindings.iter().flat_map(|row| templates.iter().map(move |it| (row, it))) {
            let [subject, property, _, graph] = quad.each_ref().map(|term| match term {
                TermPattern::NamedNode(iri) => Some(iri.as_str()),
                TermPattern::Variable(variable) => {
                    match row.get(names.iter().position(|name| *name == variable.as_str())?) {
                        Some(Some(GroundTerm::NamedNode(iri))) => Some(iri.as_str()),
                        _ => None,
                    }
                }
                _ => None,
            });
            let deleted = subject.zip(property).filter(|_| *is_deleted);
            if graph.is_some() && (deleted.is_some() || !is_deleted) {
                reach.add(graph, deleted);
            }
        }
        **pattern = GraphPattern::Values { variables: variables.into_iter().cloned().collect(), bindings };
        *using = None;
        Ok(())
    }

    /// Fetches the sources that an operation may change.
    fn hold(&mut self, Reach { mut sources, subjects, properties }: Reach) -> Result<()> {
        let mut entries = self.change.manifest.sources(self.options.default_graphs.as_deref());
        entries
            .retain(|it| !self.held.contains_key(&it.source) && !it.dependencies.properties.is_disjoint(&properties));
        if entries.len() < 2 || subjects.iter().any(|subject| subject.starts_with(NODES)) {
            sources.extend(entries.drain(..).map(|entry| entry.source.clone()));
        }
        for subjects in Vec::from_iter(subjects).chunks(RESOURCES_AT_ONCE) {
            entries.retain(|entry| !sources.contains(&entry.source));
            let pattern = format!("VALUES ?s {{ {}}} GRAPH ?g {{ ?s ?p ?o }}", listed("", subjects));
            for entries in entries.chunks(GRAPHS_AT_ONCE) {
                let dataset = listed("FROM NAMED ", entries.iter().map(|entry| &entry.stated));
                let graphs = self.change.engine.texts(["g"], &dataset, &pattern)?.concat();
                sources.extend(entries.iter().filter(|it| graphs.contains(&it.stated)).map(|it| it.source.clone()));
            }
        }
        sources.retain(|source| !self.held.contains_key(source));
        sources.iter().try_for_each(|source| self.change.recover(source))?;
        let entries: Vec<_> = sources.iter().filter_map(|source| self.change.manifest.entries.get(source)).collect();
        let mut fetch = Fetch::new(self.change.engine, &self.local);
        fetch.names_nodes = true;
        fetch.graphs(&own_routes(&entries))?;
        self.comparison.remember(&self.local, &sources)?;
        self.held.extend(
            self.digests()?.into_iter().filter(|(source, _)| sources.contains(source)).map(|(it, sum)| (it, Some(sum))),
        );
        Ok(())
    }

    /// A source that is about to be emptied need not be fetched, only counted.
    fn hold_empty(&mut self, target: &GraphTarget) -> Result<()> {
        let is_meant = |source: &str| match target {
            GraphTarget::NamedNode(iri) if iri.as_str() != source => false,
            _ if self.source.is_some() => self.source.is_some_and(|only| only.as_str() == source),
            GraphTarget::AllGraphs | GraphTarget::NamedNode(_) => true,
            GraphTarget::NamedGraphs => source != DEFAULT_GRAPH,
            GraphTarget::DefaultGraph => source == DEFAULT_GRAPH,
        };
        for entry in self.change.manifest.entries.values() {
            if is_meant(&entry.source) && !self.held.contains_key(&entry.source) {
                self.updated.removed += self.change.engine.count(&entry.stated)?;
                local::edit(&self.local, |txn| local::open(txn, &entry.source))?;
                self.held.insert(entry.source.clone(), None);
            }
        }
        Ok(())
    }

    fn digests(&self) -> Result<BTreeMap<String, u64>> {
        self.local.read(|reader| {
            let mut sums = BTreeMap::<_, u64>::new();
            for [subject, graph, _, property, value] in reader.spo().with_prefix([]) {
                let row = xxh3_64([subject, property, value].map(u64::to_le_bytes).as_flattened());
                let sum = sums.entry(graph).or_default();
                *sum = sum.wrapping_add(row);
            }
            let digest = |(graph, source): (_, &str)| (source.to_owned(), sums.get(&graph).copied().unwrap_or(0));
            Ok(local::sources(reader).into_iter().map(digest).collect())
        })
    }

    /// Stages what has changed so far, where the next `WHERE` can see it, and starts afresh.
    fn stage(&mut self, is_last: bool) -> Result<()> {
        let (mut digests, held) = (self.digests()?, std::mem::take(&mut self.held));
        let dropped: Vec<_> = held.keys().filter(|source| !digests.contains_key(*source)).collect();
        digests.retain(|source, digest| held.get(source) != Some(&Some(*digest)));
        let (edited, ready) = (std::mem::replace(&mut self.local, Database::temporary()?), Database::temporary()?);
        local::copy(&edited, &ready, &|source| digests.contains_key(source))?;
        let parts: Vec<_> =
            digests.keys().chain(dropped.iter().copied()).map(|source| (source.as_str(), None)).collect();
        self.comparison.compare(self.change, &ready, &parts)?;
        dropped.into_iter().for_each(|source| self.change.drop_source(source));
        ready.read(|reader| {
            report_shared_nodes(reader, self.context.log);
            Ok(())
        })?;
        if digests.is_empty() || is_last && self.change.is_dry_run {
            return Ok(());
        }
        // A note outlasts an edit, but not the emptying of its source.
        let note = |source: &String| held.get(source)?.and(self.change.manifest.entries.get(source)?.note.clone());
        let notes: Vec<_> = digests.keys().map(|source| (source, note(source))).collect();
        self.change.stage(&ready, digests.keys().map(|source| (source.clone(), Work::Replace)).collect())?;
        notes.into_iter().for_each(|(source, note)| self.change.set_note(source, note));
        Ok(())
    }
}
