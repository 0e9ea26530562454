//! Reading on a thread of its own, while the calling thread stores or writes what was read.

mod packing;

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

use oxrdf::{NamedNode, NamedNodeRef, QuadRef};
use packing::Packed;

use super::{Origin, Sink};
use crate::model::{Description, Error, ErrorKind, Result, pool};
use crate::syntax::table::Heading;

/// About the bytes that are handed over at once: few enough to stay in the cache.
const BATCH_BYTES: usize = 128 << 10;
const PREFIXES: usize = 32;

#[derive(Default)]
struct Batch {
    events: Vec<Event>,
    /// The quads and records among the events.
    packed: Packed,
    /// The size of the rest.
    bytes: usize,
}

enum Event {
    Begin(Box<Origin>),
    Record { line: Option<u64> },
    Quad,
    Deleted(NamedNode),
    Refines(NamedNode, NamedNode),
    Columns(Vec<Heading>),
    Prefix(String, String),
    End,
    Abandon,
}

struct Sender {
    batch: Batch,
    full: SyncSender<Batch>,
    spent: Receiver<Batch>,
    /// Prefixes that need not be sent again, though each of many files declares them.
    prefixes: Vec<(String, String)>,
}

/// Runs `read` on another thread, and gives `sink` on this one all that it reads.
pub(crate) fn relay<T: Send>(read: impl FnOnce(&mut dyn Sink) -> Result<T> + Send, sink: &mut dyn Sink) -> Result<T> {
    let ((full, batches), (returns, spent)) = (mpsc::sync_channel(8), mpsc::channel());
    thread::scope(|scope| {
        let reading = thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, move || {
            let mut sender = Sender { batch: Batch::default(), full, spent, prefixes: Vec::new() };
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
        let mut packed = self.packed.unpack();
        for event in self.events.drain(..) {
            match event {
                Event::Begin(origin) => sink.begin(&origin)?,
                Event::Record { line } => sink.record(packed.record(line))?,
                Event::Quad => sink.quad(packed.quad())?,
                Event::Deleted(record) => sink.deleted(record.as_ref())?,
                Event::Refines(property, parent) => sink.refines(property.as_ref(), parent.as_ref())?,
                Event::Columns(headings) => sink.columns(&headings)?,
                Event::Prefix(prefix, namespace) => sink.prefix(&prefix, &namespace),
                Event::End => sink.end()?,
                Event::Abandon => sink.abandon()?,
            }
        }
        Ok(())
    }
}

impl Sender {
    #[inline]
    fn push(&mut self, event: Event, bytes: usize) -> Result<()> {
        self.batch.events.push(event);
        self.batch.bytes += bytes + size_of::<Event>();
        if self.batch.bytes + self.batch.packed.bytes() < BATCH_BYTES { Ok(()) } else { self.send() }
    }

    fn send(&mut self) -> Result<()> {
        let mut next = self.spent.try_recv().unwrap_or_default();
        next.packed.clear();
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
        let line = record.line;
        self.batch.packed.description(&record);
        pool::keep(record);
        self.push(Event::Record { line }, 0)
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        self.batch.packed.quad(quad);
        self.push(Event::Quad, 0)
    }

    fn deleted(&mut self, record: NamedNodeRef<'_>) -> Result<()> {
        self.push(Event::Deleted(record.into_owned()), record.as_str().len())
    }

    fn refines(&mut self, property: NamedNodeRef<'_>, parent: NamedNodeRef<'_>) -> Result<()> {
        self.push(Event::Refines(property.into_owned(), parent.into_owned()), 128)
    }

    fn columns(&mut self, headings: &[Heading]) -> Result<()> {
        self.push(Event::Columns(headings.to_vec()), headings.len() * 256)
    }

    fn prefix(&mut self, prefix: &str, namespace: &str) {
        if self.prefixes.iter().any(|(known, iri)| known == prefix && iri == namespace) {
            return;
        }
        if self.prefixes.len() < PREFIXES {
            self.prefixes.push((prefix.to_owned(), namespace.to_owned()));
        }
        self.push(Event::Prefix(prefix.to_owned(), namespace.to_owned()), namespace.len()).ok();
    }

    fn end(&mut self) -> Result<()> {
        self.push(Event::End, 0)
    }

    fn abandon(&mut self) -> Result<()> {
        self.push(Event::Abandon, 0)
    }
}
