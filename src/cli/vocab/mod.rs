//! `dcstore vocab`: the registry, and changes to a store's vocabulary.

mod change;
mod export;
mod list;
mod review;
mod show;
mod tree;

use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::Session;
use super::output::with_stream;
use super::session::printable;
use crate::model::Result;
use crate::reason::{Reasoner, ViewOptions};
use crate::registry::Registry;

/// Look terms up, and change the store's vocabulary
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dcstore vocab show dcterms:issued")]
pub(super) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    List(list::Args),
    Show(show::Args),
    Tree(tree::Args),
    Add(change::AddArgs),
    Remove(change::RemoveArgs),
    Review(review::Args),
    Export(export::Args),
}

/// The choice between text for people and JSON for programs.
#[derive(clap::Args)]
struct Layout {
    /// How to write the answer
    #[arg(long, value_name = "FORMAT", default_value = "text", value_parser = ["text", "json"])]
    to: String,
    /// The same as --to json
    #[arg(long, conflicts_with = "to")]
    json: bool,
}

pub(super) fn run(args: Args, session: &Session) -> Result<()> {
    match args.command {
        Command::List(args) => list::run(args, session),
        Command::Show(args) => show::run(&args, session),
        Command::Tree(args) => tree::run(&args, session),
        Command::Add(args) => change::add(&args, session),
        Command::Remove(args) => change::remove(&args, session),
        Command::Review(args) => review::run(&args, session),
        Command::Export(args) => export::run(&args, session),
    }
}

/// Runs `work` on the registry of the store, with its counts, or on the built-in one if there is no store.
fn with_registry<T>(session: &Session, work: impl FnOnce(&Registry<'_>) -> Result<T>) -> Result<T> {
    let Some(store) = session.existing_store()? else {
        return work(&Registry::new(&Reasoner::new(&session.vocabulary()?, &ViewOptions::default())?, None));
    };
    let (reasoner, counts) =
        (store.with_context(&session.log, |it| store.backend.reasoner(it))?, store.property_counts()?);
    match &store.embedded {
        Some(embedded) => embedded.database.read(|reader| {
            let reader = reader.again();
            work(&Registry::new(&reasoner, Some(&counts)).with_snapshot(&reader))
        }),
        None => work(&Registry::new(&reasoner, Some(&counts))),
    }
}

/// The store's reasoner, or that of the built-in vocabulary if there is no store.
fn reasoner(session: &Session) -> Result<Reasoner> {
    match session.existing_store()? {
        Some(store) => store.with_context(&session.log, |context| store.backend.reasoner(context)),
        None => Reasoner::new(&session.vocabulary()?, &ViewOptions::default()),
    }
}

impl Layout {
    fn print<T: Serialize + ?Sized>(&self, answer: &T, text: impl FnOnce(&T) -> Vec<String>) -> Result<()> {
        if self.json || self.to == "json" { print_json(answer) } else { print_lines(text(answer)) }
    }
}

fn print_json(answer: &(impl Serialize + ?Sized)) -> Result<()> {
    with_stream(None, |out| {
        serde_json::to_writer_pretty(&mut *out, answer).map_err(std::io::Error::from)?;
        Ok(writeln!(out)?)
    })
}

fn print_lines(lines: impl IntoIterator<Item = String>) -> Result<()> {
    with_stream(None, |out| {
        Ok(lines.into_iter().try_for_each(|line| writeln!(out, "{}", printable(line.trim_end())))?)
    })
}

/// Rows with their columns lined up. A cell that is unusually long pushes only its own row out.
fn aligned<const N: usize>(rows: impl IntoIterator<Item = [String; N]>) -> Vec<String> {
    const WIDEST: usize = 72;
    let rows: Vec<_> = rows.into_iter().map(|row| row.map(|cell| cell.replace(['\n', '\r', '\t'], " "))).collect();
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].width()).filter(|&it| it <= WIDEST).max().unwrap_or(0)
    });
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(widths).filter(|(cell, width)| *width > 0 || !cell.is_empty());
        cells.map(|(cell, width)| format!("{cell}{}  ", " ".repeat(width.saturating_sub(cell.width())))).collect()
    };
    rows.iter().map(line).collect()
}
