//! Dublin Core XML.

use super::{Context, Destination, Writer};
use crate::model::{Error, Result};

pub(crate) fn open_qualified<'a>(_: Destination<'a>, _: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    Err(Error::usage("this writer is not written yet"))
}

pub(crate) fn open_oai_dc<'a>(_: Destination<'a>, _: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    Err(Error::usage("this writer is not written yet"))
}
