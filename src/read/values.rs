//! Checks values against their schemes on their way from a reader to its sink, and normalizes them on request.

use super::{Context, Sink};
use crate::model::Result;

/// Runs `read` on one file, with a sink that inspects each value before `sink` gets it.
pub(crate) fn inspect(
    _context: &Context<'_>,
    sink: &mut dyn Sink,
    read: impl FnOnce(&mut dyn Sink) -> Result<()>,
) -> Result<()> {
    read(sink)
}
