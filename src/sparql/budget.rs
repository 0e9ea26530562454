//! What a query may take, and the account of the memory that it holds.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::{Flow, Stop};
use crate::model::{Error, ErrorKind, Result};

/// Rows in memory are numbered in 32 bits.
const MOST_BYTES: usize = (32u64 << 30) as usize - 1;

#[derive(Clone, Debug, Default)]
pub(crate) struct Budget {
    pub time: Option<Duration>,
    /// For the rows and the strings that it holds.
    pub bytes: Option<usize>,
    /// Ends the query when it is set.
    pub cancel: Option<Arc<AtomicBool>>,
}

/// What a query has taken of its [`Budget`], and the error that ended it, if any did.
pub(super) struct Meter {
    budget: Budget,
    started: Instant,
    ticks: Cell<u32>,
    held: Cell<usize>,
    /// The bytes of the query's own terms.
    made: Rc<Cell<usize>>,
    failure: RefCell<Option<Error>>,
}

impl Meter {
    pub(super) fn new(budget: Budget, made: Rc<Cell<usize>>) -> Self {
        let (ticks, held, failure) = Default::default();
        Self { budget, started: Instant::now(), ticks, held, made, failure }
    }

    /// Ends the query with an error.
    #[cold]
    pub(super) fn fail(&self, error: Error) -> Stop {
        self.failure.borrow_mut().get_or_insert(error);
        self.ticks.set(0);
        Stop
    }

    pub(super) fn outcome(&self) -> Result<()> {
        self.failure.take().map_or(Ok(()), Err)
    }

    /// Called for every row, so that no loop outlasts the budget.
    #[inline]
    pub(super) fn tick(&self) -> Flow {
        #[cfg(test)]
        crate::store::work::count(1);
        match self.ticks.get().checked_sub(1) {
            Some(ticks) => {
                self.ticks.set(ticks);
                Ok(())
            }
            None => self.check(),
        }
    }

    #[cold]
    pub(super) fn check(&self) -> Flow {
        let Budget { time, bytes, cancel } = &self.budget;
        let most = bytes.map_or(MOST_BYTES, |bytes| bytes.min(MOST_BYTES));
        let error = match time {
            _ if self.failure.borrow().is_some() => return Err(Stop),
            _ if cancel.as_ref().is_some_and(|cancel| cancel.load(Ordering::Relaxed)) => {
                Error::new(ErrorKind::Cancelled, "the query was cancelled")
            }
            Some(time) if self.started.elapsed() > *time => {
                Error::new(ErrorKind::Cancelled, format!("the query exceeds the time limit of {time:?}"))
            }
            _ if self.held.get().saturating_add(self.made.get()) > most => {
                let most = if most < 1 << 20 { format!("{most} bytes") } else { format!("{} MiB", most >> 20) };
                Error::limit("the memory that the query needs", most)
            }
            _ => {
                self.ticks.set(512);
                return Ok(());
            }
        };
        Err(self.fail(error))
    }

    /// Counts a row of this many ids as held until the query ends.
    #[inline]
    pub(super) fn hold(&self, ids: usize) {
        self.held.update(|held| held + row_bytes(ids));
    }

    /// Whether something may be kept only to save time.
    pub(super) fn has_room(&self) -> bool {
        self.held.get() < self.spare()
    }

    /// Gives back what [`Lease::keep`] left counted.
    pub(super) fn release(&self, bytes: usize) {
        self.held.update(|held| held - bytes);
    }

    pub(super) fn lease(&self) -> Lease<'_> {
        Lease { held: &self.held, bytes: Cell::new(0) }
    }

    /// The bytes that one table may take, if it serves only to save time.
    pub(super) fn spare(&self) -> usize {
        self.budget.bytes.unwrap_or(4 << 30).saturating_sub(self.held.get()) / 4
    }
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

impl Lease<'_> {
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

    /// Leaves the share counted until the query ends, and gives its bytes.
    pub(super) fn keep(self) -> usize {
        self.bytes.replace(0)
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        self.held.update(|held| held - self.bytes.get());
    }
}
