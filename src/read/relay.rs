//! Reading on a thread of its own, while the calling thread stores or writes what was read.

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

use oxrdf::vocab::xsd;
use oxrdf::{BlankNodeRef, GraphNameRef, LiteralRef, NamedNode, NamedNodeRef, NamedOrBlankNodeRef, QuadRef, TermRef};

use super::{Origin, Sink};
use crate::model::{Description, Error, ErrorKind, Result};

/// About the bytes that are handed over at once: few enough to stay in the cache.
const BATCH_BYTES: usize = 128 << 10;

#[derive(Default)]
struct Batch {
    events: Vec<Event>,
    /// The text of the quads' terms, one after another.
    text: String,
    bytes: usize,
}

enum Event {
    Begin(Box<Origin>),
    Record(Description),
    /// The lengths of subject, property, value, language or datatype, and graph, and what each of them is.
    Quad([u32; 5], [Part; 3]),
    Deleted(NamedNode),
    Refines(NamedNode, NamedNode),
    Prefix(String, String),
    End,
    Abandon,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    None,
    Iri,
    Blank,
    Plain,
    Language,
    Typed,
}

struct Sender {
    batch: Batch,
    full: SyncSender<Batch>,
    spent: Receiver<Batch>,
}

/// Runs `read` on another thread, and gives `sink` on this one all that it reads.
pub(crate) fn relay<T: Send>(read: impl FnOnce(&mut dyn Sink) -> Result<T> + Send, sink: &mut dyn Sink) -> Result<T> {
    let ((full, batches), (returns, spent)) = (mpsc::sync_channel(8), mpsc::channel());
    thread::scope(|scope| {
        let reading = thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, move || {
            let mut sender = Sender { batch: Batch::default(), full, spent };
            let result = read(&mut sender);
            sender.send().and(result)
        })?;
        let taken = batches.into_iter().try_for_each(|mut batch: Batch| {
            batch.play(sink)?;
            returns.send(batch).ok();
            Ok(())
        });
        taken.and(reading.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

impl Batch {
    fn play(&mut self, sink: &mut dyn Sink) -> Result<()> {
        let mut text = self.text.as_str();
        for event in self.events.drain(..) {
            match event {
                Event::Begin(origin) => sink.begin(&origin)?,
                Event::Record(record) => sink.record(record)?,
                Event::Quad(lengths, parts) => sink.quad(quad(&mut text, lengths, parts))?,
                Event::Deleted(record) => sink.deleted(record.as_ref())?,
                Event::Refines(property, parent) => sink.refines(property.as_ref(), parent.as_ref())?,
                Event::Prefix(prefix, namespace) => sink.prefix(&prefix, &namespace),
                Event::End => sink.end()?,
                Event::Abandon => sink.abandon()?,
            }
        }
        Ok(())
    }
}

#[inline]
fn quad<'t>(text: &mut &'t str, lengths: [u32; 5], [of_subject, of_value, of_graph]: [Part; 3]) -> QuadRef<'t> {
    let [subject, property, value, mark, graph] = lengths.map(|length| {
        let (part, rest) = text.split_at(length as usize);
        *text = rest;
        part
    });
    let node = |part, text| match part {
        Part::Blank => NamedOrBlankNodeRef::from(BlankNodeRef::new_unchecked(text)),
        _ => NamedNodeRef::new_unchecked(text).into(),
    };
    let value: TermRef<'_> = match of_value {
        Part::Plain => LiteralRef::new_simple_literal(value).into(),
        Part::Language => LiteralRef::new_language_tagged_literal_unchecked(value, mark).into(),
        Part::Typed => LiteralRef::new_typed_literal(value, NamedNodeRef::new_unchecked(mark)).into(),
        part => node(part, value).into(),
    };
    let graph = if of_graph == Part::None { GraphNameRef::DefaultGraph } else { node(of_graph, graph).into() };
    QuadRef::new(node(of_subject, subject), NamedNodeRef::new_unchecked(property), value, graph)
}

impl Sender {
    #[inline]
    fn push(&mut self, event: Event, bytes: usize) -> Result<()> {
        self.batch.events.push(event);
        self.batch.bytes += bytes + size_of::<Event>();
        if self.batch.bytes < BATCH_BYTES { Ok(()) } else { self.send() }
    }

    fn send(&mut self) -> Result<()> {
        let mut next = self.spent.try_recv().unwrap_or_default();
        next.text.clear();
        next.bytes = 0;
        // The other side has failed, and its error is the one that counts.
        self.full
            .send(std::mem::replace(&mut self.batch, next))
            .map_err(|_| Error::new(ErrorKind::Cancelled, "stopped"))
    }
}

impl Sink for Sender {
    fn begin(&mut self, origin: &Origin) -> Result<()> {
        self.push(Event::Begin(Box::new(origin.clone())), 256)
    }

    fn record(&mut self, record: Description) -> Result<()> {
        let bytes = record.statements.iter().map(|statement| 96 + statement.value.text().map_or(0, str::len)).sum();
        self.push(Event::Record(record), bytes)
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        fn parts(term: TermRef<'_>) -> (Part, &str, &str) {
            match term {
                TermRef::NamedNode(iri) => (Part::Iri, iri.as_str(), ""),
                TermRef::BlankNode(node) => (Part::Blank, node.as_str(), ""),
                TermRef::Literal(literal) => match (literal.value(), literal.datatype(), literal.language()) {
                    (text, _, Some(language)) => (Part::Language, text, language),
                    (text, datatype, _) if datatype != xsd::STRING => (Part::Typed, text, datatype.as_str()),
                    (text, ..) => (Part::Plain, text, ""),
                },
            }
        }
        let ((of_subject, subject, _), (of_value, value, mark)) = (parts(quad.subject.into()), parts(quad.object));
        let (of_graph, graph) = match quad.graph_name {
            GraphNameRef::NamedNode(iri) => (Part::Iri, iri.as_str()),
            GraphNameRef::BlankNode(node) => (Part::Blank, node.as_str()),
            GraphNameRef::DefaultGraph => (Part::None, ""),
        };
        let before = self.batch.text.len();
        let lengths = [subject, quad.predicate.as_str(), value, mark, graph].map(|text| {
            self.batch.text.push_str(text);
            text.len() as u32
        });
        self.push(Event::Quad(lengths, [of_subject, of_value, of_graph]), self.batch.text.len() - before)
    }

    fn deleted(&mut self, record: NamedNodeRef<'_>) -> Result<()> {
        self.push(Event::Deleted(record.into_owned()), record.as_str().len())
    }

    fn refines(&mut self, property: NamedNodeRef<'_>, parent: NamedNodeRef<'_>) -> Result<()> {
        self.push(Event::Refines(property.into_owned(), parent.into_owned()), 128)
    }

    fn prefix(&mut self, prefix: &str, namespace: &str) {
        self.push(Event::Prefix(prefix.to_owned(), namespace.to_owned()), namespace.len()).ok();
    }

    fn end(&mut self) -> Result<()> {
        self.push(Event::End, 0)
    }

    fn abandon(&mut self) -> Result<()> {
        self.push(Event::Abandon, 0)
    }
}
