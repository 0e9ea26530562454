//! N-Triples and N-Quads.

use super::{Context, Document, Sink};
use crate::model::{Error, Result};

pub(crate) fn read_triples(_: Document<'_>, _: &Context<'_>, _: &mut dyn Sink) -> Result<()> {
    Err(Error::usage("this reader is not written yet"))
}

pub(crate) fn read_quads(_: Document<'_>, _: &Context<'_>, _: &mut dyn Sink) -> Result<()> {
    Err(Error::usage("this reader is not written yet"))
}
