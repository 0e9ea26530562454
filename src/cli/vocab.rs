//! `dcstore vocab`

use super::Session;
use crate::model::{Error, Result};

/// Look terms up, and change the store's vocabulary
#[derive(clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_: Args, _: &Session) -> Result<()> {
    Err(Error::usage("this command is not written yet"))
}
