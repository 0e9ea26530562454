//! `dcstore load`

use std::path::PathBuf;

use super::Session;
use super::changes::DryRunFlags;
use super::flags::{self, ReadFlags};
use super::session::counted;
use crate::api::LoadOptions;
use crate::model::{MaxRemoved, Result};

/// Load records into the store, in one transaction
///
/// The store is created if there is none. Each file is a source, and loading a source again replaces it.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  dcstore load examples/records\n  dcstore load changes.xml --source theses --merge"
)]
pub(super) struct Args {
    /// Files, folders, archives, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Load everything as one source with this name or IRI
    #[arg(long, value_name = "NAME")]
    source: Option<String>,
    /// Replace only the records that the input describes, and apply OAI-PMH deletions
    #[arg(long)]
    merge: bool,
    /// Replace only the properties that the input has, in whichever source holds each record
    #[arg(long, conflicts_with_all = ["merge", "rules", "keep_going"])]
    patch: bool,
    /// Make the patch again after each later load
    #[arg(long, requires = "patch")]
    keep: bool,
    /// Clean the records by this table of rules, for this load only
    #[arg(long, value_name = "FILE")]
    rules: Option<PathBuf>,
    /// Exit 1 and change nothing if more than this of a source's records would go, as in 25 or 10%
    #[arg(long, value_name = "N|N%")]
    max_removed: Option<MaxRemoved>,
    #[command(flatten)]
    dry_run: DryRunFlags,
    #[command(flatten)]
    read: ReadFlags,
}

pub(super) fn run(args: Args, session: &Session) -> Result<()> {
    let Args { inputs, source, merge, patch, keep, rules, max_removed, dry_run, read } = args;
    dry_run.run(&if patch { session.store() } else { session.store_to_write(dry_run.dry_run) }?, session, |store| {
        let rules = rules.map(|file| super::rules::read(&file, store, session)).transpose()?;
        let loaded = session.with_progress(true, |progress| {
            let options =
                LoadOptions { read: read.options(session, progress), source, merge, max_removed, patch, keep, rules };
            store.load(&flags::inputs(&inputs), &options, &session.log)
        })?;
        let deleted = if loaded.deleted > 0 {
            format!(", and deleted {}", counted(loaded.deleted, "record"))
        } else {
            String::new()
        };
        let [records, statements, sources] =
            [(loaded.records, "record"), (loaded.statements, "statement"), (loaded.sources, "source")]
                .map(|(n, noun)| counted(n, noun));
        if patch {
            return Ok((format!("patched {records} in {sources}"), loaded.changes));
        }
        Ok((format!("loaded {records} ({statements}) into {sources}{deleted}"), loaded.changes))
    })
}
