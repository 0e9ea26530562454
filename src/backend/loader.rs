//! Stages what the readers find in a transaction.

use std::collections::hash_map::Entry;

use oxrdf::vocab::rdfs;
use oxrdf::{GraphNameRef, NamedNode, NamedNodeRef, NamedOrBlankNodeRef, QuadRef, TermRef};
use rustc_hash::FxHashMap;

use super::cleaning::Cleaner;
use super::{Loaded, Mode, Target};
use crate::model::DEFAULT_GRAPH;
use crate::model::{Description, Diagnostic, Result, Statement, Value, ns, pool};
use crate::model::{remedy, source_name};
use crate::read::{Origin, Sink};
use crate::reason::{Reasoner, ViewOptions};
use crate::rules::Runner;
use crate::store::id::{self, Id, NONE, Numbers};
use crate::store::{Applied, Change, Mark, Transaction};
use crate::view::{Context, reasoner_for};

pub(crate) struct Loader<'d, 'l> {
    txn: Transaction<'d>,
    target: Target,
    mode: Mode,
    reasoner: Reasoner,
    context: Context<'l>,
    cleaner: Cleaner<'l>,
    /// The subjects of the input, unless it replaces whole sources.
    subjects: Option<Numbers>,
    origin: Option<Origin>,
    mark: Mark,
    /// The graph of the file's own statements, once it is needed.
    graph: Option<Id>,
    /// The graphs of this load, each with the number of the file that it first came in.
    opened: FxHashMap<Id, u64>,
    blank_graphs: FxHashMap<String, Id>,
    files: u64,
    /// The last subject of a quad, and its graph.
    subject: (String, Id, Id),
}

impl<'d, 'l> Loader<'d, 'l> {
    pub(crate) fn new(txn: Transaction<'d>, target: Target, mode: Mode, context: Context<'l>) -> Result<Self> {
        Self::cleaning(txn, target, mode, Cleaner::new(Vec::new(), false), context)
    }

    pub(crate) fn cleaning(
        mut txn: Transaction<'d>,
        target: Target,
        mode: Mode,
        cleaner: Cleaner<'l>,
        context: Context<'l>,
    ) -> Result<Self> {
        let reasoner = reasoner_for(&txn.reader(), context.vocabulary, &ViewOptions::default())?;
        let (mark, subject) = (txn.mark(), (String::new(), NONE, NONE));
        let (opened, blank_graphs) = Default::default();
        let mut loader = Self {
            txn,
            target,
            mode,
            reasoner,
            context,
            cleaner,
            subjects: (mode != Mode::Replace).then(Numbers::default),
            origin: None,
            mark,
            graph: None,
            opened,
            blank_graphs,
            files: 0,
            subject,
        };
        if !matches!(loader.target, Target::ByFile) {
            loader.own_graph()?;
        }
        Ok(loader)
    }

    /// Runs a table of rules on all that it is given from now on, and keeps nothing of what that changes.
    pub(crate) fn with_rules(mut self, runner: &'l mut Runner) -> Result<Self> {
        self.cleaner = Cleaner::new(vec![(None, runner)], false);
        for graph in Vec::from_iter(self.opened.keys().copied()) {
            self.txn.write_strings()?;
            let iri = self.txn.reader().source_iri(graph).to_owned();
            self.open_for_rules(graph, &iri)?;
        }
        Ok(self)
    }

    /// The graphs of the load, sorted, and its subjects unless it has replaced those graphs.
    pub(crate) fn take_loaded(&mut self) -> (Vec<Id>, Option<Numbers>) {
        let mut graphs: Vec<_> = self.opened.keys().copied().collect();
        graphs.sort_unstable();
        (graphs, self.subjects.take())
    }

    fn open_for_rules(&mut self, graph: Id, iri: &str) -> Result<()> {
        self.cleaner.open(&self.txn, graph, iri)?;
        self.cleaner.declare(&mut self.txn, graph, self.mode == Mode::Replace)
    }

    /// Applies the load, and gives back the transaction to be committed. `note` is kept with the one source.
    pub(crate) fn finish(mut self, note: Option<&str>) -> Result<(Transaction<'d>, Loaded)> {
        let hierarchy = self.reasoner.hierarchy();
        let applied = self.txn.apply(&|property| hierarchy.is_dublin_core(property))?;
        if let (Some(graph), Some(_), Target::In(_)) = (self.graph, note, &self.target) {
            self.txn.set_note(graph, note)?;
        }
        self.report(&applied);
        self.cleaner.finish(&mut self.txn, self.context)?;
        let Applied { records, statements, deleted, .. } = applied;
        Ok((self.txn, Loaded { sources: self.opened.len() as u64, records, statements, deleted, ..Loaded::default() }))
    }

    pub(crate) fn commit(self) -> Result<Loaded> {
        let (txn, loaded) = self.finish(None)?;
        txn.commit().map(|()| loaded)
    }

    fn report(&self, applied: &Applied) {
        let reader = self.txn.reader();
        for &subject in &applied.repeated {
            self.context.log.report("name-repeated", "", || {
                let iri = reader.text(subject);
                Diagnostic::warning(format!("several records of one source are named <{iri}>, and are now one"))
                    .in_record(Some(iri))
                    .with_help(remedy!("with ", option("merge"), ", the last of them replaces the others"))
            });
        }
        for &[subject, _] in applied.missed.iter().filter(|_| matches!(self.target, Target::ByFile)) {
            let mut spo = reader.spo();
            let mut graphs = spo.with_prefix([subject]).map(|row| row[1]).filter(|graph| *graph != NONE);
            if let Some(other) = graphs.find(|graph| !self.opened.contains_key(graph)) {
                let warning = || merged_elsewhere(reader.text(subject), &source_name(reader.text(other)));
                self.context.log.report("merged-elsewhere", "", warning);
            }
        }
    }

    fn open(&mut self, iri: NamedNodeRef<'_>) -> Result<Id> {
        let graph = if iri.as_str() == DEFAULT_GRAPH { NONE } else { self.txn.intern(iri.into())? };
        if let Entry::Vacant(entry) = self.opened.entry(graph) {
            entry.insert(self.files);
            self.txn.open_source(graph, self.mode == Mode::Replace);
            self.open_for_rules(graph, iri.as_str())?;
        }
        Ok(graph)
    }

    #[inline]
    fn own_graph(&mut self) -> Result<Id> {
        if let Some(graph) = self.graph {
            return Ok(graph);
        }
        let iri = match (&self.target, &self.origin) {
            (Target::In(iri), _) | (Target::ByFile, Some(Origin { iri, .. })) => iri.clone(),
            _ => NamedNode::new_unchecked(DEFAULT_GRAPH),
        };
        let graph = self.open(iri.as_ref())?;
        Ok(*self.graph.insert(graph))
    }

    fn warn(&self, code: &'static str, build: impl FnOnce() -> Diagnostic) {
        self.context.log.report(code, "", || match &self.origin {
            Some(origin) => build().at(&origin.name, None),
            None => build(),
        });
    }

    #[inline]
    fn graph_named(&mut self, name: GraphNameRef<'_>) -> Result<Id> {
        match (name, &self.target) {
            (GraphNameRef::DefaultGraph, _) => self.own_graph(),
            (_, Target::In(source)) => {
                if name != source.as_ref().into() {
                    self.warn("graph-name-dropped", || {
                        Diagnostic::warning(format!(
                            "a statement of the graph {name} goes into the one source that was named"
                        ))
                        .with_help(remedy!(
                            "without ",
                            option("source"),
                            ", each named graph becomes a source"
                        ))
                    });
                }
                self.own_graph()
            }
            (GraphNameRef::NamedNode(iri), _) => self.open(iri),
            (GraphNameRef::BlankNode(node), Target::AsWritten) => {
                let graph = self.txn.intern(node.into())?;
                self.cleaner.open(&self.txn, graph, "").map(|()| graph)
            }
            (GraphNameRef::BlankNode(node), Target::ByFile) => {
                if let Some(graph) = self.blank_graphs.get(node.as_str()) {
                    return Ok(*graph);
                }
                let file = self.origin.as_ref().map_or(DEFAULT_GRAPH, |origin| origin.iri.as_str());
                let iri = NamedNode::new_unchecked(format!("{file}#graph-{}", self.blank_graphs.len() + 1));
                self.warn("graph-named", || {
                    Diagnostic::warning(format!("a graph with no name becomes the source {iri}"))
                });
                let graph = self.open(iri.as_ref())?;
                self.blank_graphs.insert(node.as_str().to_owned(), graph);
                Ok(graph)
            }
        }
    }

    fn statements(&mut self, subject: Id, statements: &[Statement], graph: Id) -> Result<()> {
        for Statement { property, value } in statements {
            let property = self.txn.intern(property.into())?;
            let id = match value {
                Value::Literal(literal) => self.txn.intern(literal.into())?,
                Value::Iri(iri) => self.txn.intern(iri.into())?,
                Value::Node(node) => self.node(node)?,
            };
            self.txn.stage(Change::Add, [subject, property, id, graph])?;
            if let Value::Node(node) = value {
                self.statements(id, &node.statements, graph)?;
            }
        }
        Ok(())
    }

    fn node(&mut self, node: &Description) -> Result<Id> {
        match &node.subject {
            Some(subject) => self.txn.intern(subject.as_ref().into()),
            None => self.txn.blank_node(),
        }
    }

    fn add(&mut self, subject: Id, quad: QuadRef<'_>, graph: Id) -> Result<()> {
        let (property, value) = (self.txn.intern(quad.predicate.into())?, self.txn.intern(quad.object)?);
        if !self.reasoner.learn_statement(quad.into()) && !matches!(self.target, Target::AsWritten) {
            self.warn("link-not-followed", || link_not_followed(quad));
        }
        self.txn.stage(Change::Add, [subject, property, value, graph])
    }
}

/// The warning for a merged record that only the source `other` had.
pub(crate) fn merged_elsewhere(iri: &str, other: &str) -> Diagnostic {
    Diagnostic::warning(format!("<{iri}> stays as it was in the source {other}: a merge changes only its own source"))
        .in_record(Some(iri))
        .with_help(remedy!("to change that one, pass ", option("source", "{other}")))
}

/// The warning for a schema statement in data that would give a built-in term a new parent.
pub(crate) fn link_not_followed(quad: QuadRef<'_>) -> Diagnostic {
    let name = |term: TermRef<'_>| {
        if let TermRef::NamedNode(iri) = term { ns::compact(iri.as_str()) } else { term.to_string() }
    };
    let [child, link, parent] = [quad.subject.into(), quad.predicate.into(), quad.object].map(name);
    Diagnostic::warning(format!("`{child} {link} {parent}` is kept, but data cannot give a built-in term a new parent"))
        .with_help(remedy!(command("vocab add FILE"), " can, and so can ", option("vocab", "FILE")))
}

impl Sink for Loader<'_, '_> {
    fn begin(&mut self, origin: &Origin) -> Result<()> {
        self.files += 1;
        (self.origin, self.mark, self.subject.1) = (Some(origin.clone()), self.txn.mark(), NONE);
        self.graph = self.graph.filter(|_| !matches!(self.target, Target::ByFile));
        self.blank_graphs.clear();
        self.txn.forget_labels();
        self.cleaner.begin_file();
        Ok(())
    }

    fn record(&mut self, mut record: Description) -> Result<()> {
        let (graph, subject) = (self.own_graph()?, self.node(&record)?);
        let change = if self.mode == Mode::Merge { Change::Replace } else { Change::Start };
        self.txn.stage(change, [subject, NONE, NONE, graph])?;
        self.subjects.iter_mut().for_each(|subjects| _ = subjects.insert(id::number(subject)));
        if let Some(iri) = record.iri().filter(|_| self.mode == Mode::Merge) {
            self.cleaner.forget(graph, iri)?;
        }
        let undo = self.cleaner.stream(&mut self.txn, [subject, graph], &mut record, &self.reasoner)?;
        self.statements(subject, &record.statements, graph)?;
        // What a record says of a named resource is about that resource, so no rule takes it away.
        for statement in undo.before(&record.statements).unwrap_or_default() {
            if let Value::Node(node) = &statement.value
                && node.iri().is_some()
            {
                let named = self.node(node)?;
                let is_kept = record.statements.iter().any(|it| it.value == statement.value);
                self.statements(named, if is_kept { &[] } else { &node.statements }, graph)?;
            }
        }
        pool::keep(record);
        Ok(())
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        let graph = self.graph_named(quad.graph_name)?;
        let (text, tag) = match quad.subject {
            NamedOrBlankNodeRef::NamedNode(iri) => (iri.as_str(), id::IRI),
            NamedOrBlankNodeRef::BlankNode(node) => (node.as_str(), id::BLANK),
        };
        if id::tag(self.subject.1) != tag || self.subject.0 != text || self.subject.2 != graph {
            text.clone_into(&mut self.subject.0);
            (self.subject.1, self.subject.2) = (self.txn.intern(quad.subject.into())?, graph);
            if self.mode == Mode::Merge && tag == id::IRI {
                self.txn.replace_as_of(self.mark, self.subject.1, graph)?;
                self.cleaner.forget(graph, text)?;
            }
            self.subjects.iter_mut().for_each(|subjects| _ = subjects.insert(id::number(self.subject.1)));
            self.cleaner.defer(graph, self.subject.1);
        }
        self.add(self.subject.1, quad, graph)
    }

    fn deleted(&mut self, record: NamedNodeRef<'_>) -> Result<()> {
        let (graph, subject) = (self.own_graph()?, self.txn.intern(record.into())?);
        self.cleaner.forget(graph, record.as_str())?;
        self.txn.stage(Change::Delete, [subject, NONE, NONE, graph])
    }

    fn refines(&mut self, property: NamedNodeRef<'_>, parent: NamedNodeRef<'_>) -> Result<()> {
        let (graph, subject) = (self.own_graph()?, self.txn.intern(property.into())?);
        self.add(subject, QuadRef::new(property, rdfs::SUB_PROPERTY_OF, parent, GraphNameRef::DefaultGraph), graph)
    }

    /// A file that is now empty empties its source, but makes none.
    fn end(&mut self) -> Result<()> {
        let (None, Some(origin)) = (self.graph, &self.origin) else { return Ok(()) };
        let graph = self.txn.intern(origin.iri.as_ref().into())?;
        self.txn.release(graph);
        self.txn.has_source(graph).then(|| self.own_graph()).transpose().map(drop)
    }

    fn abandon(&mut self) -> Result<()> {
        if self.txn.abandon(self.mark) {
            self.opened.retain(|_, file| *file != self.files);
        }
        self.cleaner.abandon_file()
    }
}
