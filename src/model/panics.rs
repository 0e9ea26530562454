//! Contains the panics that other crates' parsers have on malformed input.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

thread_local! {
    static IS_CONTAINED: Cell<bool> = const { Cell::new(false) };
}

/// Gives `None` if `work` panics. What it was using must then be thrown away.
pub(crate) fn contain<T>(work: impl FnOnce() -> T) -> Option<T> {
    let was_contained = IS_CONTAINED.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(work));
    IS_CONTAINED.set(was_contained);
    outcome.ok()
}

/// Whether a panic on this thread would be reported as an ordinary error.
pub(crate) fn is_contained() -> bool {
    IS_CONTAINED.get()
}
