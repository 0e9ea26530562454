//! Counts the work of a thread, so that tests of growth need no clock. A unit is about one row of an index.

use std::cell::Cell;

/// What compiling a regular expression counts as.
pub(crate) const REGEX: u64 = 10_000;

thread_local! {
    static DONE: Cell<u64> = const { Cell::new(0) };
}

pub(crate) fn count(units: u64) {
    DONE.set(DONE.get() + units);
}

/// What `work` gives, and the units that it took on this thread.
pub(crate) fn measure<T>(work: impl FnOnce() -> T) -> (T, u64) {
    let before = DONE.get();
    (work(), DONE.get() - before)
}
