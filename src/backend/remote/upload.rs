//! Sends the three views of a source in bounded batches, several at a time.
//!
//! A blank node's label means something only within one request, so all that blank nodes tie together goes in one.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Mutex, PoisonError};
use std::thread;

use oxrdf::vocab::xsd;
use oxrdf::{NamedNodeRef, TermRef};

use super::dependencies::{Dependencies, inferred, term_of, value_of};
use super::engine::Engine;
use crate::model::{Error, ErrorKind, Log, Result, Statement};
use crate::reason::Reasoner;
use crate::store::id::{self, Id, Numbers};
use crate::store::{Reader, Scan};
use crate::view::StoredNodes;

const PARALLEL: usize = 4;
/// An IRI of more bytes is read back.
pub(super) const LONG_IRI: usize = 1000;
/// A merge deletes a record's blank nodes level by level, down to this depth.
const MERGED_DEPTH: usize = 4;

/// Where batches wait for a thread that is free.
pub(super) struct Queue<'q> {
    sender: SyncSender<(String, String)>,
    failure: &'q Mutex<Option<Error>>,
    limits: (usize, usize),
}

/// Runs `work`, and waits until the engine has all that it queued. The first failure ends both.
pub(super) fn sending<T>(engine: &Engine, work: impl FnOnce(&Queue<'_>) -> Result<T>) -> Result<T> {
    let ((sender, receiver), failure) = (sync_channel::<(String, String)>(PARALLEL), Mutex::new(None));
    let receiver = Mutex::new(receiver);
    let next = || receiver.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
    let failed = || failure.lock().unwrap_or_else(PoisonError::into_inner);
    let outcome = thread::scope(|scope| {
        let queue = Queue { sender, failure: &failure, limits: engine.batch() };
        for _ in 0..PARALLEL {
            thread::Builder::new().spawn_scoped(scope, || {
                while let Some((graph, triples)) = next() {
                    let is_wanted = failed().is_none();
                    if let Some(Err(error)) = is_wanted.then(|| engine.add(&graph, &triples)) {
                        failed().get_or_insert(error);
                    }
                }
            })?;
        }
        work(&queue)
    });
    failed().take().map_or(outcome, Err)
}

/// The statements on their way to one graph.
#[derive(Default)]
pub(super) struct Batch {
    pub graph: String,
    text: String,
    waiting: usize,
    pub sent: u64,
    /// Those with a datatype, of which an engine may take two for one.
    pub typed: u64,
    pub long_iris: BTreeSet<String>,
}

impl Batch {
    pub(super) fn to(graph: &str) -> Self {
        Self { graph: graph.to_owned(), ..Self::default() }
    }

    pub(super) fn line(&mut self, line: std::fmt::Arguments<'_>) {
        self.text.write_fmt(line).ok();
        (self.waiting, self.sent) = (self.waiting + 1, self.sent + 1);
    }

    fn add(&mut self, subject: TermRef<'_>, statements: &[Statement]) {
        for (property, value) in statements.iter().filter_map(|it| Some((&it.property, term_of(&it.value)?))) {
            self.typed += u64::from(is_typed(value));
            for term in [subject, value] {
                if let TermRef::NamedNode(iri) = term
                    && iri.as_str().len() > LONG_IRI
                {
                    self.long_iris.insert(iri.as_str().to_owned());
                }
            }
            self.line(format_args!("{subject} {property} {value} .\n"));
        }
    }

    /// Sends what is waiting, if that is enough or `is_last`.
    pub(super) fn pause(&mut self, queue: &Queue<'_>, is_last: bool) -> Result<()> {
        if self.waiting == 0 || !is_last && self.waiting < queue.limits.0 && self.text.len() < queue.limits.1 {
            return Ok(());
        }
        self.waiting = 0;
        let has_failed = queue.failure.lock().unwrap_or_else(PoisonError::into_inner).is_some();
        if has_failed || queue.sender.send((self.graph.clone(), std::mem::take(&mut self.text))).is_err() {
            return Err(Error::new(ErrorKind::Cancelled, "the upload was stopped"));
        }
        Ok(())
    }
}

pub(super) fn is_typed(value: TermRef<'_>) -> bool {
    matches!(value, TermRef::Literal(literal) if literal.language().is_none() && literal.datatype() != xsd::STRING)
}

/// Walks the sources of a local store.
pub(super) struct Views<'v, 't> {
    reader: &'t Reader<'t>,
    reasoner: &'v Reasoner,
    nodes: StoredNodes<'t>,
    pos: Scan<'t, 4>,
    /// The properties that have a blank node as a value.
    holders: Vec<Id>,
    /// What a dumb-down loses is told when one is written out, and not at each load.
    unread: Log,
}

impl<'v, 't> Views<'v, 't> {
    pub(super) fn new(reader: &'t Reader<'t>, reasoner: &'v Reasoner) -> Self {
        let holders = reader.properties_with(id::BLANK).collect();
        Self { reader, reasoner, nodes: StoredNodes::new(reader), pos: reader.pos(), holders, unread: Log::new() }
    }

    /// The subjects that have this blank node as a value.
    fn holders_of(&mut self, node: Id, graph: Id) -> Vec<Id> {
        let mut subjects = Vec::new();
        for &property in &self.holders {
            subjects.extend(self.pos.with_prefix([property, node]).filter(|row| row[3] == graph).map(|row| row[2]));
        }
        subjects.sort_unstable();
        subjects.dedup();
        subjects
    }

    /// How many blank nodes lead down to this one, itself included, if that is few and each has one holder.
    fn depth(&mut self, mut node: Id, graph: Id) -> Option<usize> {
        for depth in 1..=MERGED_DEPTH {
            match self.holders_of(node, graph)[..] {
                [holder] if id::tag(holder) == id::BLANK => node = holder,
                [] | [_] => return Some(depth),
                _ => break,
            }
        }
        None
    }

    /// Sends a graph's stated, inferred and simple view, each to its batch if it has one.
    pub(super) fn send(
        &mut self,
        graph: Id,
        batches: &mut [Option<Batch>; 3],
        dependencies: &mut Dependencies,
        queue: &Queue<'_>,
    ) -> Result<()> {
        let (reader, mut seen) = (self.reader, Numbers::default());
        let (mut spo, mut waiting) = (reader.spo(), Vec::new());
        for [_, first, _] in reader.subjects().with_prefix([graph]) {
            waiting.extend(seen.insert(id::number(first)).then_some(first));
            while let Some(subject) = waiting.pop() {
                let rows: Vec<_> =
                    spo.with_prefix([subject, graph]).map(|[.., property, value]| [property, value]).collect();
                let is_blank = id::tag(subject) == id::BLANK;
                let holders = if is_blank { self.holders_of(subject, graph) } else { Vec::new() };
                let is_record = self.subject(subject, &rows, batches);
                if !holders.is_empty() && !dependencies.tangled {
                    match self.depth(subject, graph).filter(|_| !is_record) {
                        Some(depth) => dependencies.depth = dependencies.depth.max(depth),
                        None => dependencies.tangled = true,
                    }
                }
                let nodes = rows.iter().map(|[_, value]| *value).filter(|value| id::tag(*value) == id::BLANK);
                waiting.extend(nodes.chain(holders).filter(|node| seen.insert(id::number(*node))));
            }
            batches.iter_mut().flatten().try_for_each(|batch| batch.pause(queue, false))?;
        }
        batches.iter_mut().flatten().try_for_each(|batch| batch.pause(queue, true))
    }

    /// Returns whether the subject has anything in the simple view.
    fn subject(&self, subject: Id, rows: &[[Id; 2]], [stated, entailed, simple]: &mut [Option<Batch>; 3]) -> bool {
        let (reader, reasoner) = (self.reader, self.reasoner);
        let rows: Vec<_> =
            rows.iter().map(|&[property, value]| (self.nodes.facts(property, reasoner), value)).collect();
        let statement =
            |property: NamedNodeRef<'_>, value| Statement::new(property, value_of(reader.term(value).as_ref()));
        let statements: Vec<_> = rows.iter().map(|(facts, value)| statement(facts.iri.as_ref(), *value)).collect();
        let (name, plain) = (reader.term(subject), reasoner.simplify(&self.nodes, None, &rows, &self.unread));
        stated.iter_mut().for_each(|batch| batch.add(name.as_ref(), &statements));
        simple.iter_mut().for_each(|batch| batch.add(name.as_ref(), &plain));
        if let Some(batch) = entailed {
            batch.add(name.as_ref(), &inferred(reasoner, statements));
        }
        !plain.is_empty()
    }
}
