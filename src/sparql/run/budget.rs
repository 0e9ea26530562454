//! What a query may take, and the account of the memory that it holds.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

#[derive(Clone, Debug, Default)]
pub(crate) struct Budget {
    pub time: Option<Duration>,
    /// For the rows and the strings that it holds.
    pub bytes: Option<usize>,
    /// Ends the query when it is set.
    pub cancel: Option<Arc<AtomicBool>>,
}

/// The bytes of a row of this many ids, with the room that its table takes.
pub(super) const fn row_bytes(ids: usize) -> usize {
    ids * 16 + 24
}

/// A share of what a query holds, which is given back when its table goes.
pub(super) struct Lease<'h> {
    held: &'h Cell<usize>,
    bytes: Cell<usize>,
}

impl<'h> Lease<'h> {
    pub(super) fn new(held: &'h Cell<usize>) -> Self {
        Self { held, bytes: Cell::new(0) }
    }

    /// Counts one more row of this many ids.
    #[inline]
    pub(super) fn hold(&self, ids: usize) {
        self.bytes.update(|bytes| bytes + row_bytes(ids));
        self.held.update(|held| held + row_bytes(ids));
    }

    pub(super) fn halve(&self) {
        self.held.update(|held| held - self.bytes.get() / 2);
        self.bytes.update(|bytes| bytes - bytes / 2);
    }

    /// Leaves the share counted until the query ends.
    pub(super) fn keep(self) {
        self.bytes.set(0);
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        self.held.update(|held| held - self.bytes.get());
    }
}
