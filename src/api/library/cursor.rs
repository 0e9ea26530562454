//! An iterator over what a piece of work produces.
//!
//! Readers and the query engine push what they find, which lets them borrow it and keep their state on the stack. To
//! be pulled from, they run on a thread, and wait whenever the caller falls behind.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::JoinHandle;

use crate::model::{Error, ErrorKind, Result};

/// Batches double in length up to this, so the first item comes at once and the later ones cheaply.
const BATCH: usize = 256;
/// As much as a main thread has, which the readers' limits on nesting assume.
const STACK_BYTES: usize = 8 << 20;

/// Records, quads, triples or solutions, as they are found. It holds only a few hundred at a time.
///
/// An error is its last item. Dropping it ends the work. A cursor on an embedded store sees one snapshot, and the store
/// may be written to meanwhile.
#[must_use = "a cursor does its work as it is read"]
pub struct Cursor<T> {
    batch: std::vec::IntoIter<T>,
    batches: Receiver<Vec<T>>,
    worker: Option<JoinHandle<Result<()>>>,
    dropped: Arc<AtomicBool>,
}

/// Where the work puts its items. Dropping it sends the last of them.
pub(super) struct Producer<T> {
    batch: Vec<T>,
    length: usize,
    batches: SyncSender<Vec<T>>,
}

impl<T: Send + 'static> Cursor<T> {
    pub(super) fn spawn(work: impl FnOnce(Producer<T>) -> Result<()> + Send + 'static) -> Result<Self> {
        let (producer, mut cursor) = Self::pair(Arc::default());
        cursor.worker = Some(spawn(move || work(producer))?);
        Ok(cursor)
    }

    /// Both ends, for work that is under way. `dropped` is set when nobody wants the rest.
    pub(super) fn pair(dropped: Arc<AtomicBool>) -> (Producer<T>, Self) {
        let (sender, batches) = sync_channel(1);
        let producer = Producer { batch: Vec::new(), length: 1, batches: sender };
        (producer, Self { batch: Vec::new().into_iter(), batches, worker: None, dropped })
    }

    /// Ends with this worker's error, if it has one.
    pub(super) fn of(mut self, worker: JoinHandle<Result<()>>) -> Self {
        self.worker = Some(worker);
        self
    }
}

pub(super) fn spawn(work: impl FnOnce() -> Result<()> + Send + 'static) -> Result<JoinHandle<Result<()>>> {
    let thread = std::thread::Builder::new().name("dcstore-cursor".into()).stack_size(STACK_BYTES);
    thread.spawn(work).map_err(|cause| Error::io("cannot start a thread", cause))
}

/// A panic in the work, such as in the caller's own reader, goes on in the caller.
pub(super) fn join(worker: JoinHandle<Result<()>>) -> Result<()> {
    worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

impl<T> Iterator for Cursor<T> {
    type Item = Result<T>;

    fn next(&mut self) -> Option<Result<T>> {
        loop {
            if let Some(item) = self.batch.next() {
                return Some(Ok(item));
            }
            match self.batches.recv() {
                Ok(batch) => self.batch = batch.into_iter(),
                Err(_) => return join(self.worker.take()?).err().map(Err),
            }
        }
    }
}

impl<T> std::iter::FusedIterator for Cursor<T> {}

/// It does not wait for the worker, which may be blocked on its input.
impl<T> Drop for Cursor<T> {
    fn drop(&mut self) {
        self.dropped.store(true, Ordering::Relaxed);
    }
}

impl<T> fmt::Debug for Cursor<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cursor").finish_non_exhaustive()
    }
}

impl<T> Producer<T> {
    pub(super) fn push(&mut self, item: T) -> Result<()> {
        self.batch.push(item);
        if self.batch.len() < self.length {
            return Ok(());
        }
        self.length = (self.length * 2).min(BATCH);
        let batch = std::mem::replace(&mut self.batch, Vec::with_capacity(self.length));
        self.batches.send(batch).map_err(|_| Error::new(ErrorKind::Cancelled, "the cursor was dropped"))
    }
}

impl<T> Drop for Producer<T> {
    fn drop(&mut self) {
        self.batches.send(std::mem::take(&mut self.batch)).ok();
    }
}
