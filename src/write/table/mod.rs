//! Tables.

use super::{Context, Destination, Writer};
use crate::model::{Error, Result};

pub(crate) fn open_csv<'a>(_: Destination<'a>, _: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    Err(Error::usage("this writer is not written yet"))
}

pub(crate) fn open_tsv<'a>(_: Destination<'a>, _: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    Err(Error::usage("this writer is not written yet"))
}

pub(crate) fn open_xlsx<'a>(_: Destination<'a>, _: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    Err(Error::usage("this writer is not written yet"))
}
