//! `dcstore history`, `diff` and `undo`, and the flags of a dry run.

use std::path::PathBuf;

use oxrdf::{Literal, Variable};

use super::query::{Results, write_results};
use super::session::counted;
use super::{Session, output};
use crate::api::Store;
use crate::backend::{Diff, DiffFormat};
use crate::model::{Changes, Result};

/// List the store's changes, newest first
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dcstore history\n  dcstore history --keep 50")]
pub(super) struct HistoryArgs {
    /// The format [default: table on a terminal, else tsv]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    results: Option<Results>,
    /// Keep this many changes from now on, and erase older ones; 0 erases them all [at first: 20]
    #[arg(long, value_name = "N", conflicts_with = "results")]
    keep: Option<u64>,
}

/// Show one change, record by record
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dcstore diff\n  dcstore diff 12 --report csv -o changes.csv")]
pub(super) struct DiffArgs {
    /// Its number in the history [default: the last]
    change: Option<u64>,
    /// The format; patch is RDF Patch [default: by the extension of -o, else text]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    report: Option<Report>,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

/// Take a change back, as a new change
///
/// It is refused if a later change has touched the same records.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dcstore undo\n  dcstore undo 12 --dry-run")]
pub(super) struct UndoArgs {
    /// Its number in the history [default: the newest that is neither an undo nor undone]
    change: Option<u64>,
    #[command(flatten)]
    dry_run: DryRunFlags,
}

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Trying it first")]
pub(super) struct DryRunFlags {
    /// Print what would change, record by record, and change nothing
    #[arg(long)]
    pub dry_run: bool,
    /// The format of that; patch is RDF Patch [default: text]
    #[arg(long, value_name = "FORMAT", ignore_case = true, requires = "dry_run")]
    report: Option<Report>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Report {
    Text,
    Csv,
    Json,
    Patch,
}

fn write_diff(diff: &Diff, report: Option<Report>, path: Option<&std::path::Path>) -> Result<()> {
    let extension = path.and_then(|path| path.extension()?.to_str()).map(str::to_lowercase);
    let format = match (report, extension.as_deref()) {
        (Some(Report::Csv), _) | (None, Some("csv")) => DiffFormat::Csv,
        (Some(Report::Json), _) | (None, Some("json")) => DiffFormat::Json,
        (Some(Report::Patch), _) | (None, Some("rdfp" | "patch")) => DiffFormat::Patch,
        _ => DiffFormat::Text,
    };
    output::with_stream(path, |out| diff.write(out, format))
}

impl DryRunFlags {
    /// Runs a command that writes, or tries it and prints the diff. `work` says what it did, and to which records.
    pub(super) fn run(
        self,
        store: &Store,
        session: &Session,
        work: impl FnOnce(&Store) -> Result<(String, Changes)>,
    ) -> Result<()> {
        if !self.dry_run {
            let (done, changes) = work(store)?;
            session.summarize(format!("{done}\nrecords: {changes}"));
            return Ok(());
        }
        let ((_, changes), preview) = store.preview(work)?;
        write_diff(&preview.diff, self.report, None)?;
        session.summarize(format!("this was a dry run, so the store is as it was\nrecords: {changes}"));
        preview.refusal.map_or(Ok(()), Err)
    }
}

pub(super) fn history(args: HistoryArgs, session: &Session) -> Result<()> {
    let store = session.store()?;
    if let Some(count) = args.keep {
        store.keep_history(count)?;
        session.summarize(format!("the history keeps {}", counted(count, "change")));
        return Ok(());
    }
    let entries = store.history()?;
    write_results(args.results, None, |answers| {
        answers
            .variables(&["change", "time", "command", "added", "changed", "removed"].map(Variable::new_unchecked))?;
        entries.iter().try_for_each(|entry| {
            let time = jiff::Timestamp::try_from(entry.time).unwrap_or_default().to_string();
            let [change, added, changed, removed] =
                [entry.change, entry.changes.added, entry.changes.changed, entry.changes.removed].map(Literal::from);
            let row = [change, time.into(), entry.command.as_str().into(), added, changed, removed];
            answers.solution(&row.each_ref().map(|cell| Some(cell.into())))
        })
    })
}

pub(super) fn diff(args: DiffArgs, session: &Session) -> Result<()> {
    let diff = session.store()?.diff(args.change, &session.log)?;
    write_diff(&diff, args.report, args.output.as_deref())?;
    let Changes { added, changed, removed, .. } = diff.changes;
    session.summarize(format!("records: {added} added, {changed} changed, {removed} removed"));
    Ok(())
}

pub(super) fn undo(args: UndoArgs, session: &Session) -> Result<()> {
    args.dry_run.run(&session.store()?, session, |store| {
        let written = store.take_back(args.change, session.global.strict, &session.log)?;
        Ok((format!("took back change {}", written.undone), written.changes))
    })
}
