//! The command line: a thin front end, one file a command. This is the only module that prints.

mod answers;
mod changes;
mod clusters;
mod completions;
mod convert;
mod duplicates;
mod engine;
mod export;
mod flags;
mod harvest;
mod housekeeping;
mod load;
mod output;
mod query;
mod rules;
mod search;
mod serve;
mod session;
mod signals;
mod store;
mod table;
mod validate;
mod vocab;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use session::Session;

use crate::model::Result;

/// An RDF store and converter for Dublin Core
#[derive(Parser)]
#[command(name = "dcstore", version, max_term_width = 110)]
#[command(
    after_help = "Example:\n  dcstore load examples/records\n  dcstore query 'SELECT * { ?record dc:date ?date }'"
)]
struct Cli {
    #[command(flatten)]
    global: Global,
    #[command(subcommand)]
    command: Command,
}

/// Flags that are accepted anywhere on the line.
#[derive(clap::Args)]
#[command(next_help_heading = "Global options")]
struct Global {
    /// The store's folder, or the URL of an engine's SPARQL query endpoint
    #[arg(
        long,
        global = true,
        env = "DCSTORE_STORE",
        hide_env_values = true,
        default_value = "./dcstore.db",
        value_name = "PATH"
    )]
    store: PathBuf,
    /// Use one more vocabulary file or built-in module, for this run only
    #[arg(long, global = true, value_name = "FILE")]
    vocab: Vec<String>,
    /// Exit 1 and change nothing if there is any warning
    #[arg(long, global = true)]
    strict: bool,
    /// Write every warning and note to this file, each as a JSON line
    #[arg(long, global = true, value_name = "FILE")]
    log: Option<PathBuf>,
    /// Leave out notes, summaries and the progress bar
    #[arg(short, long, global = true)]
    quiet: bool,
    #[command(flatten)]
    engine: engine::Flags,
}

#[derive(Subcommand)]
enum Command {
    Load(load::Args),
    Query(query::Args),
    Update(query::UpdateArgs),
    Export(export::Args),
    Convert(convert::Args),
    DumbDown(convert::DumbDownArgs),
    Validate(validate::Args),
    Stats(validate::StatsArgs),
    Search(search::Args),
    Duplicates(duplicates::Args),
    Clusters(clusters::Args),
    Vocab(vocab::Args),
    Harvest(harvest::Args),
    Serve(serve::Args),
    Sources(housekeeping::SourcesArgs),
    Drop(housekeeping::DropArgs),
    History(changes::HistoryArgs),
    Diff(changes::DiffArgs),
    Undo(changes::UndoArgs),
    Rules(rules::Args),
    Refresh(engine::RefreshArgs),
    Backup(housekeeping::BackupArgs),
    Check(housekeeping::CheckArgs),
    Completions(completions::Args),
}

/// Runs the `dcstore` command. This is the binary's entry point, and no part of the library's API.
pub fn run() -> ExitCode {
    let Cli { global, command } = Cli::parse();
    let explain = matches!(&command, Command::DumbDown(args) if args.explain);
    if !matches!(command, Command::Serve(_)) {
        signals::watch();
    }
    Session::run(global, explain, |session| signals::supervise(|| command.run(session)))
}

impl Command {
    fn run(self, session: &Session) -> Result<()> {
        match self {
            Self::Load(args) => load::run(args, session),
            Self::Query(args) => query::run(args, session),
            Self::Update(args) => query::run_update(args, session),
            Self::Export(args) => export::run(args, session),
            Self::Serve(args) => serve::run(args, session),
            Self::Harvest(args) => harvest::run(args, session),
            Self::Sources(_) => housekeeping::sources(session),
            Self::Drop(args) => housekeeping::drop(args, session),
            Self::History(args) => changes::history(args, session),
            Self::Diff(args) => changes::diff(args, session),
            Self::Undo(args) => changes::undo(args, session),
            Self::Rules(args) => rules::run(args, session),
            Self::Refresh(_) => engine::refresh(session),
            Self::Backup(args) => housekeeping::backup(args, session),
            Self::Check(_) => housekeeping::check(session),
            Self::Completions(args) => completions::run(args),
            Self::Convert(args) => convert::run(args, session),
            Self::DumbDown(args) => convert::run(args.into(), session),
            Self::Validate(args) => validate::run(args, session),
            Self::Stats(args) => validate::run_stats(args, session),
            Self::Search(args) => search::run(args, session),
            Self::Duplicates(args) => duplicates::run(args, session),
            Self::Clusters(args) => clusters::run(args, session),
            Self::Vocab(args) => vocab::run(args, session),
        }
    }
}
