//! Tables.

use super::{Context, Document, Sink};
use crate::model::{Error, Result};

pub(crate) fn read_csv(_: Document<'_>, _: &Context<'_>, _: &mut dyn Sink) -> Result<()> {
    Err(Error::usage("this reader is not written yet"))
}

pub(crate) fn read_tsv(_: Document<'_>, _: &Context<'_>, _: &mut dyn Sink) -> Result<()> {
    Err(Error::usage("this reader is not written yet"))
}

pub(crate) fn read_xlsx(_: Document<'_>, _: &Context<'_>, _: &mut dyn Sink) -> Result<()> {
    Err(Error::usage("this reader is not written yet"))
}

pub(crate) fn read_ods(_: Document<'_>, _: &Context<'_>, _: &mut dyn Sink) -> Result<()> {
    Err(Error::usage("this reader is not written yet"))
}
