//! Writes a snapshot, or a part of it: source by source, and in the order in which its resources were loaded.

mod added;

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use oxrdf::vocab::rdfs;
use oxrdf::{BlankNode, NamedNode, NamedOrBlankNode};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Emitter, Entailed, Records, StoredNodes};
use crate::format::Holds;
use crate::model::{Description, Diagnostic, Level, Log, Result, Statement, Value, ns};
use crate::reason::{Reasoner, View};
use crate::store::id::{self, Id, Numbers};
use crate::store::{Reader, Scan, Sorter};

/// Blank nodes nest this deep at the most. RDF/XML and JSON-LD take two of their own levels for each.
const DEPTH: usize = 30;

/// A part of a snapshot, ready to be walked.
pub(crate) struct Walk<'w, 't> {
    reader: &'t Reader<'t>,
    reasoner: &'w Reasoner,
    pub nodes: StoredNodes<'t>,
    pub records: Records<'t>,
    /// What modules add, while the inferred view is written.
    entailed: Option<Entailed<'t>>,
    /// What they add to the subjects that get much, as graph, property and value. Each graph takes its share.
    hubs: RefCell<FxHashMap<Id, Rc<[[Id; 3]]>>>,
    spo: Scan<'t, 5>,
    /// Sorted.
    graphs: Vec<Id>,
    /// Whether those are all that the snapshot has.
    is_whole: bool,
    scratch: PathBuf,
    /// Whether each graph is seen by itself. Otherwise all that they say of a subject comes at once, each triple once.
    by_graph: bool,
    /// Whether listed records keep their order, and do not take that of loading.
    in_given_order: bool,
    /// Resources that are a value, and blank nodes that cannot be nested where they are one.
    used: Numbers,
    shared: Numbers,
    /// Blank nodes that have been nested.
    written: Numbers,
}

impl<'w, 't> Walk<'w, 't> {
    /// `graphs` is `None` for every source. `scratch` is a folder for temporary files.
    pub(crate) fn new(
        reader: &'t Reader<'t>,
        reasoner: &'w Reasoner,
        graphs: Option<Vec<Id>>,
        scratch: PathBuf,
    ) -> Self {
        let is_whole = graphs.is_none();
        let mut graphs = graphs.unwrap_or_else(|| reader.sources().map(|(graph, _)| graph).collect());
        graphs.sort_unstable();
        graphs.dedup();
        let (nodes, spo, [used, shared, written]) = (StoredNodes::new(reader), reader.spo(), Default::default());
        let records = Records::new(reader, reasoner);
        Self {
            reader,
            reasoner,
            nodes,
            records,
            entailed: None,
            hubs: RefCell::default(),
            is_whole,
            spo,
            graphs,
            scratch,
            by_graph: false,
            in_given_order: false,
            used,
            shared,
            written,
        }
    }

    /// Makes [`Self::write`] keep the order of the records that it is given.
    pub(crate) fn in_given_order(self) -> Self {
        Self { in_given_order: true, ..self }
    }

    pub(crate) fn reader(&self) -> &'t Reader<'t> {
        self.reader
    }

    pub(crate) fn reasoner(&self) -> &'w Reasoner {
        self.reasoner
    }

    pub(crate) fn graphs(&self) -> &[Id] {
        &self.graphs
    }

    /// Gives each subject with the first graph that describes it, in the order of loading.
    pub(crate) fn each_subject(&mut self, mut each: impl FnMut(&mut Self, Id, Id) -> Result<()>) -> Result<()> {
        let (mut sorter, mut subjects) = (Sorter::new(&self.scratch), self.reader.subjects());
        for &graph in &self.graphs {
            subjects
                .with_prefix([graph])
                .try_for_each(|[_, subject, position]| sorter.push([graph, position, subject]))?;
        }
        let (mut sorted, mut seen) = (sorter.sorted()?, Numbers::default());
        while let Some([graph, _, subject]) = sorted.next()? {
            if self.by_graph || self.graphs.len() == 1 || seen.insert(id::number(subject)) {
                each(self, subject, graph)?;
            }
        }
        Ok(())
    }

    fn is_chosen(&self, graph: Id) -> bool {
        self.is_whole || self.graphs.binary_search(&graph).is_ok()
    }

    /// The first `most` of the chosen graphs that describe a subject. Each list leaps over the other's gaps.
    fn graphs_of(&mut self, subject: Id, most: usize) -> Vec<Id> {
        let (mut graphs, mut chosen) = (Vec::new(), &self.graphs[..]);
        while let Some(&from) = chosen.first().filter(|_| graphs.len() < most) {
            let Some([_, graph, ..]) = self.spo.seek(&[subject, from]).filter(|row| row[0] == subject) else { break };
            chosen = &chosen[chosen.partition_point(|other| *other < graph)..];
            if chosen.first() == Some(&graph) {
                graphs.push(graph);
                chosen = &chosen[1..];
            }
        }
        graphs
    }

    /// The properties and values of a subject, in order.
    pub(crate) fn statements(&mut self, subject: Id, graph: Id) -> Vec<[Id; 2]> {
        if self.by_graph {
            return self.spo.with_prefix([subject, graph]).map(|[.., property, value]| [property, value]).collect();
        }
        let (mut statements, mut first_graph, mut may_repeat) = (Vec::with_capacity(24), None, false);
        for [_, graph, _, property, value] in self.spo.with_prefix([subject]) {
            if self.is_whole || self.graphs.binary_search(&graph).is_ok() {
                may_repeat |= *first_graph.get_or_insert(graph) != graph;
                statements.push([property, value]);
            }
        }
        if may_repeat {
            let mut seen = FxHashSet::default();
            statements.retain(|statement| seen.insert(*statement));
        }
        statements
    }

    /// Whether these statements, taken by themselves, describe a record.
    pub(crate) fn is_record(&self, statements: &[[Id; 2]]) -> bool {
        statements.iter().any(|[property, _]| self.records.makes_record(*property))
            && !self.records.exclusions().any(|exclusion| statements.contains(&exclusion))
    }

    /// Writes everything, or else these records with the nodes that their values need.
    pub(crate) fn write(mut self, records: Option<Vec<Id>>, emitter: &mut Emitter<'_>, log: &Log) -> Result<()> {
        self.by_graph = emitter.holds == Holds::Quads;
        self.entailed = (emitter.view == View::Inferred).then(|| Entailed::new(self.reader, self.reasoner)).flatten();
        let listed = records.map(|records| self.list(records, !emitter.takes_records()));
        let undescribed = if listed.is_some() || emitter.takes_records() { Vec::new() } else { self.undescribed() };
        let each = |this: &mut Self, each: &mut dyn FnMut(&mut Self, Id, Id) -> Result<()>| match &listed {
            Some(listed) => listed.iter().try_for_each(|&[subject, graph]| each(this, subject, graph)),
            None => {
                this.each_subject(&mut *each)?;
                undescribed.iter().try_for_each(|&[subject, graph]| each(this, subject, graph))
            }
        };
        if emitter.takes_records() {
            let mut others = Vec::new();
            each(&mut self, &mut |this, subject, graph| this.write_record(subject, graph, emitter, &mut others))?;
            others.into_iter().for_each(|subject| self.report_other(subject, emitter.view, log));
            return Ok(());
        }
        for graph in self.graphs.iter().filter(|_| self.by_graph) {
            self.shared.insert(id::number(*graph));
        }
        each(&mut self, &mut |this, subject, graph| {
            this.count_uses(subject, graph);
            Ok(())
        })?;
        each(&mut self, &mut |this, subject, graph| {
            if this.is_nested(subject) { Ok(()) } else { this.write_description(subject, graph, emitter) }
        })?;
        // What is left is rings of blank nodes that nothing else leads to.
        each(&mut self, &mut |this, subject, graph| {
            let is_left = this.is_nested(subject) && !this.written.contains(id::number(subject));
            if is_left && this.shared.insert(id::number(subject)) {
                this.write_description(subject, graph, emitter)
            } else {
                Ok(())
            }
        })
    }

    /// The records in the order of loading, each with a graph. With `nodes`, their blank nodes follow, and the other
    /// resources and coined properties that they name themselves.
    fn list(&mut self, records: Vec<Id>, nodes: bool) -> Vec<[Id; 2]> {
        let (mut subjects, mut placed) = (self.reader.subjects(), Vec::new());
        let mut seen: FxHashSet<_> = records.iter().copied().collect();
        let places =
            |this: &mut Self, subject| this.graphs_of(subject, if this.by_graph { usize::MAX } else { 1 }).into_iter();
        for subject in records {
            placed.extend(places(self, subject).filter_map(|graph| subjects.seek(&[graph, subject])));
        }
        if !self.in_given_order {
            placed.sort_unstable_by_key(|&[graph, _, position]| [graph, position]);
        }
        let mut listed: Vec<_> = placed.into_iter().map(|[graph, subject, _]| ([subject, graph], true)).collect();
        let mut next = 0;
        while let Some(&([subject, graph], is_own)) = listed.get(next).filter(|_| nodes) {
            next += 1;
            for node in self.statements(subject, graph).into_iter().flatten().filter(|node| !id::is_literal(*node)) {
                let is_blank = id::tag(node) == id::BLANK;
                for graph in
                    ((is_blank || is_own) && seen.insert(node)).then(|| places(self, node)).into_iter().flatten()
                {
                    let statements = self.statements(node, graph);
                    listed.extend(
                        (is_blank || !self.is_record(&statements)).then_some(([node, graph], is_own && is_blank)),
                    );
                }
            }
        }
        listed.into_iter().map(|(place, _)| place).collect()
    }

    fn write_record(&mut self, subject: Id, graph: Id, emitter: &mut Emitter<'_>, others: &mut Vec<Id>) -> Result<()> {
        let statements = self.statements(subject, graph);
        for &[_, value] in statements.iter().filter(|[_, value]| !id::is_literal(*value) && *value != subject) {
            self.used.insert(id::number(value));
        }
        if self.records.is_excluded(subject) {
            emitter.report_excluded();
            return Ok(());
        }
        if !self.is_record(&statements) {
            let is_link = |[property, _]: &[Id; 2]| self.reader.text(*property) == rdfs::SUB_PROPERTY_OF.as_str();
            let is_coined = || self.reader.text(subject).starts_with(ns::DS) && statements.iter().all(is_link);
            let is_value_node = id::tag(subject) == id::BLANK && self.used.contains(id::number(subject));
            others.extend((!is_value_node && !is_coined()).then_some(subject));
            return Ok(());
        }
        let mut statements: Vec<_> =
            statements.iter().map(|&[p, value]| (self.nodes.facts(p, self.reasoner), value)).collect();
        let mut record = Description { subject: self.name(subject), graph: self.name(graph), ..Description::default() };
        for added @ [property, value] in self.added(subject, graph) {
            if id::tag(value) == id::BLANK {
                statements.push((self.reasoner.facts(self.iri(property).as_str()), value));
            } else {
                record.statements.push(self.added_statement(added));
            }
        }
        emitter.record_with(self.reasoner, &self.nodes, record, &statements)
    }

    fn report_other(&self, subject: Id, view: View, log: &Log) {
        let is_value = self.used.contains(id::number(subject));
        let name =
            || if id::tag(subject) == id::IRI { ns::compact(self.reader.text(subject)) } else { "a blank node".into() };
        match is_value {
            true if id::tag(subject) == id::BLANK => {}
            true => log.report("resource-reduced", "", || {
                let level = if view == View::Simple { Level::Note } else { Level::Warning };
                Diagnostic::new(level, format!("{} is not a record, so it is written only as a value", name()))
            }),
            false => log.report("not-a-record", "", || {
                Diagnostic::warning(format!("left out the RDF about {}, as none of it is Dublin Core", name()))
                    .with_help("the stated view in an RDF syntax holds everything")
            }),
        }
    }

    fn count_uses(&mut self, subject: Id, graph: Id) {
        for [_, node] in self.statements(subject, graph).into_iter().filter(|[_, value]| id::tag(*value) == id::BLANK) {
            let is_elsewhere = self.by_graph && self.graphs_of(node, 2).iter().any(|other| *other != graph);
            if !self.used.insert(id::number(node)) || is_elsewhere {
                self.shared.insert(id::number(node));
            }
        }
        for [_, node] in self.added(subject, graph).into_iter().filter(|[_, value]| id::tag(*value) == id::BLANK) {
            self.shared.insert(id::number(node));
        }
        if self.by_graph && id::tag(subject) == id::BLANK && self.graphs_of(subject, 2).len() > 1 {
            self.shared.insert(id::number(subject));
        }
    }

    fn is_nested(&self, node: Id) -> bool {
        id::tag(node) == id::BLANK && self.used.contains(id::number(node)) && !self.shared.contains(id::number(node))
    }

    fn write_description(&mut self, subject: Id, graph: Id, emitter: &mut Emitter<'_>) -> Result<()> {
        let is_known = |numbers: &Numbers| numbers.contains(id::number(subject));
        let is_anonymous = id::tag(subject) == id::BLANK && !is_known(&self.used) && !is_known(&self.shared);
        let mut waiting = vec![(subject, self.name(subject).filter(|_| !is_anonymous))];
        while let Some((node, subject)) = waiting.pop() {
            let statements = self.nested(node, graph, 0, &mut waiting);
            if !statements.is_empty() {
                emitter.description(
                    self.reasoner,
                    Description { subject, statements, graph: self.name(graph), line: None },
                )?;
            }
        }
        Ok(())
    }

    /// Nodes that lie too deep are named, and left in `waiting`.
    fn nested(
        &mut self,
        subject: Id,
        graph: Id,
        depth: usize,
        waiting: &mut Vec<(Id, Option<NamedOrBlankNode>)>,
    ) -> Vec<Statement> {
        let statements = self.statements(subject, graph);
        let statement = |[property, value]: [Id; 2]| {
            let property = self.nodes.facts(property, self.reasoner).iri.clone();
            let mut node = Description::default();
            match id::tag(value) {
                id::IRI => {
                    return Statement::new(property, Value::Iri(NamedNode::new_unchecked(self.reader.text(value))));
                }
                id::BLANK if self.is_nested(value) && self.written.insert(id::number(value)) => {
                    if depth < DEPTH {
                        node.statements = self.nested(value, graph, depth + 1, waiting);
                    } else {
                        node.subject = self.name(value);
                        waiting.push((value, node.subject.clone()));
                    }
                }
                id::BLANK => node.subject = self.name(value),
                _ => return Statement::new(property, Value::Literal(self.reader.literal(value).into_owned())),
            }
            Statement::new(property, Value::Node(Box::new(node)))
        };
        let mut statements: Vec<_> = statements.into_iter().map(statement).collect();
        statements.extend(self.added(subject, graph).into_iter().map(|added| self.added_statement(added)));
        statements
    }

    fn name(&self, node: Id) -> Option<NamedOrBlankNode> {
        match id::tag(node) {
            id::IRI => Some(self.iri(node).into()),
            id::BLANK => Some(BlankNode::new_unchecked(format!("bn{}", id::number(node))).into()),
            _ => None,
        }
    }
}
