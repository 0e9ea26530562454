//! `dcstore search`

use super::Session;
use crate::model::{Error, Result};

/// Find records by words
#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args, _: &Session) -> Result<()> {
    Err(Error::usage("this command is not built yet"))
}
