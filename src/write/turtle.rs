//! Turtle and TriG.

use super::{Context, Destination, Writer};
use crate::model::{Error, Result};

pub(crate) fn open_turtle<'a>(_: Destination<'a>, _: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    Err(Error::usage("this writer is not written yet"))
}

pub(crate) fn open_trig<'a>(_: Destination<'a>, _: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    Err(Error::usage("this writer is not written yet"))
}
