//! `dcstore rules`

use std::path::{Path, PathBuf};

use super::changes::DryRunFlags;
use super::session::{counted, printable};
use super::{Session, flags, output};
use crate::api::Store;
use crate::model::{Result, source_name};
use crate::rules::Rules;

/// Keep rules that clean the records, now and on every later load
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dcstore rules set clean.csv --source theses")]
pub(super) struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Keep a table of rules, with the files that it names, and apply it
    ///
    /// It replaces the table that was there. Rules always start from the records as they came.
    #[command(after_help = "Example:\n  dcstore rules set clean.csv --source theses --dry-run")]
    Set {
        /// A table with the columns rule,property,match,value
        file: PathBuf,
        /// The source that it is for [default: all, after each one's own rules]
        #[arg(long, value_name = "NAME")]
        source: Option<String>,
        #[command(flatten)]
        dry_run: DryRunFlags,
    },
    /// Print the rules and the corrections that the store keeps
    #[command(after_help = "Example:\n  dcstore rules show --source theses")]
    Show {
        /// Only this source's own
        #[arg(long, value_name = "NAME")]
        source: Option<String>,
    },
    /// Remove a table of rules, and give the records back as they came
    #[command(after_help = "Example:\n  dcstore rules remove --source theses")]
    Remove {
        /// The source whose table goes [default: the table for all sources]
        #[arg(long, value_name = "NAME")]
        source: Option<String>,
        /// Instead, stop making the corrections that --keep has kept
        #[arg(long, conflicts_with = "dry_run")]
        kept: bool,
        #[command(flatten)]
        dry_run: DryRunFlags,
    },
}

/// The table that `--rules` or `rules set` names.
pub(super) fn read(file: &Path, store: &Store, session: &Session) -> Result<Rules> {
    Rules::read(&flags::inputs(&[file.to_owned()])[0], &store.vocabulary(&session.log)?, &session.log)
}

pub(super) fn run(args: Args, session: &Session) -> Result<()> {
    let (strict, log) = (session.global.strict, &session.log);
    match args.command {
        Command::Set { file, source, dry_run } => {
            dry_run.run(&session.store_to_write(dry_run.dry_run)?, session, |store| {
                let rules = read(&file, store, session)?;
                let graph = store.source_to_be(source.as_deref())?;
                let old = store.rules()?.into_iter().find(|(its, _)| *its == graph).map(|(_, old)| {
                    format!(", in place of the {} of {}", counted(old.len() as u64, "rule"), old.name())
                });
                let changes = store.change_rules(Some(&rules), source.as_deref(), strict, log)?;
                let whose = match &source {
                    Some(name) if store.existing_source(name)?.is_none() => format!("{name}, which is not loaded yet"),
                    name => name.clone().unwrap_or("all sources".into()),
                };
                Ok((
                    format!("set {} for {whose}{}", counted(rules.len() as u64, "rule"), old.unwrap_or_default()),
                    changes,
                ))
            })
        }
        Command::Remove { source, kept: true, .. } => {
            let count = session.store()?.forget_corrections(source.as_deref(), log)?;
            session.summarize(format!("stopped keeping {}", counted(count, "correction")));
            Ok(())
        }
        Command::Remove { source, dry_run, .. } => dry_run.run(&session.store()?, session, |store| {
            Ok(("removed the rules".to_owned(), store.change_rules(None, source.as_deref(), strict, log)?))
        }),
        Command::Show { source } => show(source.as_deref(), session),
    }
}

/// One table is printed alone, so that it can be saved and edited. Whatever else there is gets a heading.
fn show(source: Option<&str>, session: &Session) -> Result<()> {
    let store = session.store()?;
    let (graph, mut tables) = (store.source_to_be(source)?, store.rules()?);
    tables.retain(|(its, _)| graph.is_none() || *its == graph);
    let corrections = store.kept_corrections(source)?;
    if tables.is_empty() && corrections.is_empty() {
        session.summarize("there are no rules");
    }
    let mut parts = Vec::new();
    for (source, rules) in &tables {
        let whose = source.as_ref().map_or("all sources".into(), |iri| source_name(iri.as_str()));
        parts.push((format!("{}, for {whose}", rules.name()), rules.to_csv()));
        parts.extend(rules.files().map(|(name, text)| (format!("{name}, which it names"), text.to_owned())));
    }
    parts.extend((!corrections.is_empty()).then(|| ("kept corrections".to_owned(), corrections.join("\n"))));
    output::with_stream(None, |out| {
        for (number, (heading, text)) in parts.iter().enumerate() {
            match number {
                0 if parts.len() == 1 && !tables.is_empty() => session.summarize(heading),
                _ => writeln!(out, "{}# {}", if number > 0 { "\n" } else { "" }, printable(heading))?,
            }
            writeln!(out, "{}", printable(&text.trim_end().replace("\r\n", "\n")))?;
        }
        Ok(())
    })
}
