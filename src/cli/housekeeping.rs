//! `dcstore sources`, `drop`, `backup` and `check`

use std::path::PathBuf;

use super::changes::DryRunFlags;
use super::session::counted;
use super::table::Table;
use super::{Session, output};
use crate::model::Result;

/// List the store's sources
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dcstore sources")]
pub(super) struct SourcesArgs {}

/// Remove sources from the store
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dcstore drop theses")]
pub(super) struct DropArgs {
    /// Its name, its IRI, or the path that it was loaded from
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<String>,
    #[command(flatten)]
    dry_run: DryRunFlags,
}

/// Make a consistent, compact copy of the store, even while it is in use
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dcstore backup monday.db")]
#[command(group = clap::ArgGroup::new("destination").args(["folder", "output"]).required(true))]
pub(super) struct BackupArgs {
    /// A new folder, which becomes a store
    folder: Option<PathBuf>,
    /// The same
    #[arg(short, long, value_name = "FOLDER")]
    output: Option<PathBuf>,
    /// Copy the history too, which holds the text of records that have been changed or dropped
    #[arg(long)]
    with_history: bool,
}

/// Verify the store's dictionary, and that its indexes agree
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dcstore check")]
pub(super) struct CheckArgs {}

pub(super) fn sources(session: &Session) -> Result<()> {
    let sources = session.store()?.sources(&session.log)?;
    output::with_stream(None, |out| {
        let mut table = Table::for_stdout(out, ["source", "records", "statements", "written"]);
        for source in &sources {
            let written = source.written.and_then(|time| jiff::Timestamp::try_from(time).ok());
            let written = written.map(|time| time.to_string()).unwrap_or_default();
            table.row([&*source.name(), &source.records.to_string(), &source.statements.to_string(), &written])?;
        }
        table.finish()
    })
}

pub(super) fn drop(args: DropArgs, session: &Session) -> Result<()> {
    let store = session.store()?;
    let mut sources = store.find_sources(&args.sources)?;
    sources.sort_unstable();
    sources.dedup();
    args.dry_run.run(&store, session, |store| {
        let written = store.drop_graphs(&sources, session.global.strict, &session.log)?;
        let (sources, statements) =
            (counted(sources.len() as u64, "source"), counted(written.updated.removed, "statement"));
        Ok((format!("dropped {sources} ({statements})"), written.changes))
    })
}

pub(super) fn backup(args: BackupArgs, session: &Session) -> Result<()> {
    let folder = args.folder.or(args.output).unwrap_or_default();
    let store = session.store()?;
    if args.with_history { store.backup_with_history(&folder) } else { store.backup(&folder) }?;
    session.summarize(format!("copied the store to {}", folder.display()));
    Ok(())
}

pub(super) fn check(session: &Session) -> Result<()> {
    let (statements, strings) = session.store()?.embedded("check")?.database.check()?;
    session.summarize(format!("ok: {} and {} agree", counted(statements, "statement"), counted(strings, "string")));
    Ok(())
}
