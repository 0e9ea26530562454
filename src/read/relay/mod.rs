//! Reading on a thread of its own, while the calling thread stores or writes what was read.

mod packing;

use std::sync::mpsc::{self, SyncSender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

use oxrdf::{NamedNode, NamedNodeRef, QuadRef};
use packing::Packed;
use rustc_hash::FxHashSet;

use super::{Origin, Sink};
use crate::model::{Description, Error, ErrorKind, Result, pool};
use crate::syntax::table::Heading;

/// About the bytes that are handed over at once: few enough to stay in the cache.
const BATCH_BYTES: usize = 128 << 10;
const PREFIXES: usize = 32;
/// Batches whose memory is kept for the next ones.
const SPARES: usize = 32;
/// The stack of a thread that reads. Readers recurse as deep as a file nests.
pub(super) const STACK_BYTES: usize = 8 << 20;

#[derive(Default)]
pub(super) struct Batch {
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

/// Batches that have been played.
#[derive(Clone, Default)]
pub(super) struct Spares(Arc<Mutex<Vec<Batch>>>);

/// Where full batches go.
enum Destination {
    Channel(SyncSender<Batch>),
    /// They wait, while there is room for more bytes.
    Held(Vec<Batch>, usize),
}

/// The reading end of a relay.
pub(crate) struct Sender {
    batch: Batch,
    destination: Destination,
    spares: Spares,
    /// The links of the current file. Each of its pieces gives them again.
    links: FxHashSet<(NamedNode, NamedNode)>,
    /// Prefixes that need not be sent again, though each of many files declares them.
    prefixes: Vec<(String, String)>,
}

/// Runs `read` on another thread, and gives `sink` on this one all that it reads.
pub(crate) fn relay<T: Send>(read: impl FnOnce(&mut dyn Sink) -> Result<T> + Send, sink: &mut dyn Sink) -> Result<T> {
    let ((full, batches), spares) = (mpsc::sync_channel(8), Spares::default());
    let mut sender = Sender::new(Destination::Channel(full), spares.clone());
    thread::scope(|scope| {
        let reading = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
            let result = read(&mut sender);
            sender.send().and(result)
        })?;
        let taken = batches.into_iter().try_for_each(|mut batch: Batch| {
            batch.play(sink)?;
            spares.keep(batch);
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

impl Spares {
    fn keep(&self, mut batch: Batch) {
        batch.packed.clear();
        batch.bytes = 0;
        let mut spares = self.lock();
        if spares.len() < SPARES {
            spares.push(batch);
        }
    }

    fn take(&self) -> Batch {
        self.lock().pop().unwrap_or_default()
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Batch>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Sender {
    fn new(destination: Destination, spares: Spares) -> Self {
        Self { batch: spares.take(), destination, spares, links: FxHashSet::default(), prefixes: Vec::new() }
    }

    /// A sink that keeps what it gets, for [`Self::adopt`], and fails past `most` bytes.
    pub(super) fn holding(most: usize, spares: Spares) -> Self {
        Self::new(Destination::Held(Vec::new(), most), spares)
    }

    pub(super) fn into_held(self) -> Option<Vec<Batch>> {
        let Destination::Held(mut batches, _) = self.destination else { return None };
        batches.extend(Some(self.batch).filter(|batch| !batch.events.is_empty()));
        Some(batches)
    }

    pub(super) fn spares(&self) -> Spares {
        self.spares.clone()
    }

    /// Sends what another thread has read, after what this one has.
    pub(super) fn adopt(&mut self, batches: Vec<Batch>) -> Result<()> {
        self.send()?;
        batches.into_iter().try_for_each(|mut batch| {
            batch.events.retain(|event| self.is_news(event));
            self.deliver(batch)
        })
    }

    #[inline]
    fn is_news(&mut self, event: &Event) -> bool {
        match event {
            Event::Begin(_) => self.links.clear(),
            Event::Refines(property, parent) => return self.links.insert((property.clone(), parent.clone())),
            _ => {}
        }
        true
    }

    #[inline]
    fn push(&mut self, event: Event, bytes: usize) -> Result<()> {
        if self.is_news(&event) {
            self.batch.events.push(event);
        }
        self.batch.bytes += bytes + size_of::<Event>();
        if self.batch.bytes + self.batch.packed.bytes() < BATCH_BYTES { Ok(()) } else { self.send() }
    }

    fn send(&mut self) -> Result<()> {
        if self.batch.events.is_empty() {
            return Ok(());
        }
        let full = std::mem::replace(&mut self.batch, self.spares.take());
        self.deliver(full)
    }

    fn deliver(&mut self, batch: Batch) -> Result<()> {
        let is_taken = match &mut self.destination {
            Destination::Channel(channel) => channel.send(batch).is_ok(),
            Destination::Held(batches, room) => {
                *room = room.saturating_sub(batch.bytes + batch.packed.bytes());
                batches.push(batch);
                *room > 0
            }
        };
        // The other side has failed, and its error is the one that counts; or the work will be done again.
        if is_taken { Ok(()) } else { Err(Error::new(ErrorKind::Cancelled, "stopped")) }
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

    fn as_relay(&mut self) -> Option<&mut Sender> {
        Some(self)
    }

    fn end(&mut self) -> Result<()> {
        self.push(Event::End, 0)
    }

    fn abandon(&mut self) -> Result<()> {
        self.push(Event::Abandon, 0)
    }
}
