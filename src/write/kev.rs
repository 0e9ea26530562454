//! KEV and COinS.

use super::{Context, Destination, Writer};
use crate::model::{Error, Result};

pub(crate) fn open_kev<'a>(_: Destination<'a>, _: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    Err(Error::usage("this writer is not written yet"))
}

pub(crate) fn open_coins<'a>(_: Destination<'a>, _: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    Err(Error::usage("this writer is not written yet"))
}
