//! `dcstore validate` and `dcstore stats`

use std::io::Write;
use std::path::{Path, PathBuf};

use super::flags::{self, ReadFlags};
use super::session::printable;
use super::{Session, output};
use crate::model::{Error, Log, Result};
use crate::profile::{Audit, Each, Profile, Report, Shipped, report};
use crate::read::Input;
use crate::rules::Rules;
use crate::vocab::Vocabulary;

/// Check records against an application profile, and say what to mend first
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dcstore validate examples/records --profile dc-lib\n  \
    dcstore validate examples/records -o quality.html\n  dcstore validate examples/records --suggest-rules -o rules.csv")]
pub(super) struct Args {
    /// The report to write [default: by the extension of -o, else text]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    report: Option<Layout>,
    /// Write the profile as SHACL, and check nothing
    #[arg(long, requires = "profile", conflicts_with_all = ["inputs", "report", "source", "pattern", "rules"])]
    emit_shacl: bool,
    /// Write a starting table of cleaning rules, for what they can mend, in place of a report
    #[arg(long, conflicts_with_all = ["report", "emit_shacl"])]
    suggest_rules: bool,
    #[command(flatten)]
    collection: Collection,
}

/// Count the records, the use of each element, the commonest values and the findings
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dcstore stats\n  dcstore stats examples/records --json")]
pub(super) struct StatsArgs {
    /// The report to write [default: by the extension of -o, else text]
    #[arg(long, alias = "to", value_name = "FORMAT", value_parser = ["text", "json", "html"])]
    report: Option<String>,
    /// The same as --report json
    #[arg(long, conflicts_with = "report")]
    json: bool,
    #[command(flatten)]
    collection: Collection,
}

#[derive(clap::Args)]
struct Collection {
    /// Files, folders, archives, or - for standard input [default: the store]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// dc-lib, dc-gov, simple-dc, or a DCTAP table (CSV, TSV, xlsx or ods)
    #[arg(long, value_name = "PROFILE")]
    profile: Option<PathBuf>,
    /// More prefixes for the profile: a table with the columns prefix and namespace, or Turtle
    #[arg(long, value_name = "FILE", requires = "profile")]
    prefixes: Option<PathBuf>,
    /// Clean the records on the way, by this table of rules; the store is not changed
    #[arg(long, value_name = "FILE")]
    rules: Option<PathBuf>,
    /// The file to write, replaced only when complete
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Take only this source of the store
    #[arg(long, value_name = "NAME", conflicts_with = "inputs")]
    source: Vec<String>,
    /// Take only the store's records that this graph pattern binds ?record to
    #[arg(long = "where", value_name = "PATTERN", conflicts_with = "inputs")]
    pattern: Option<String>,
    #[command(flatten)]
    read: ReadFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Layout {
    /// Findings grouped by rule, worst first
    #[value(alias = "txt")]
    Text,
    /// Every finding, and then the counts
    Json,
    /// Every finding, one a row
    Csv,
    /// One page with charts, that needs no other file
    #[value(alias = "htm")]
    Html,
}

pub(super) fn run(args: Args, session: &Session) -> Result<()> {
    let (collection, path) = (&args.collection, args.collection.output.as_deref());
    let (profile, rules, vocabulary) = collection.tables(session)?;
    if let Some(profile) = profile.as_ref().filter(|_| args.emit_shacl) {
        return output::with_stream(path, |out| {
            out.write_all(profile.to_shacl(&vocabulary, &session.log).as_bytes())?;
            session.log.refuse_if(session.global.strict, 0)
        });
    }
    let rules = rules.as_ref();
    if args.suggest_rules {
        let audit = Audit { has_suggestions: true, rules, ..Audit::default() };
        let Some(suggestions) = collection.audit(audit, &vocabulary, session)?.suggestions else { return Ok(()) };
        output::with_stream(path, |out| Ok(out.write_all(suggestions.to_csv()?.as_bytes())?))?;
        session.summarize(match suggestions.len() {
            0 => "found nothing that a rule would mend".into(),
            1 => "suggested 1 rule; read its note before you use it".into(),
            count => format!("suggested {count} rules; read their notes before you use them"),
        });
        return Ok(());
    }
    let (layout, profile) = (args.report.map_or_else(|| Layout::of(path), Ok)?, profile.as_ref());
    let has_figures = layout == Layout::Html;
    let audit = |each: Option<Each<'_>>| {
        let audit = Audit { profile, has_figures, rules, each: each.map(|each| each as _), ..Audit::default() };
        collection.audit(audit, &vocabulary, session)
    };
    let found = output::with_stream(path, |out| match layout {
        Layout::Json => report::json(out, |each| audit(Some(each))),
        Layout::Csv => report::csv(out, |each| audit(Some(each))),
        Layout::Text | Layout::Html => {
            let found = audit(None)?;
            match layout {
                Layout::Html => out.write_all(collection.page(&found, session)?.as_bytes())?,
                _ => print(out, &report::findings(&found))?,
            }
            Ok(found)
        }
    })?;
    if layout != Layout::Text || path.is_some() {
        report::findings(&found).pop().into_iter().for_each(|verdict| session.summarize(verdict));
    }
    if found.totals.errors > 0 || session.global.strict && found.totals.warnings > 0 {
        session.fail();
    }
    Ok(())
}

pub(super) fn run_stats(args: StatsArgs, session: &Session) -> Result<()> {
    let (collection, path) = (&args.collection, args.collection.output.as_deref());
    let named = if args.json { Some(Layout::Json) } else { args.report.as_deref().and_then(Layout::named) };
    let layout = named.map_or_else(|| Layout::of(path), Ok)?;
    if layout == Layout::Csv {
        return Err(Error::usage("stats writes no CSV").with_help("pass --report text, json or html"));
    }
    let (profile, rules, vocabulary) = collection.tables(session)?;
    let audit = Audit { profile: profile.as_ref(), rules: rules.as_ref(), has_figures: true, ..Audit::default() };
    output::with_stream(path, |out| {
        let found = collection.audit(audit, &vocabulary, session)?;
        match layout {
            Layout::Json => writeln!(out, "{}", serde_json::to_string_pretty(&found).map_err(std::io::Error::from)?)?,
            Layout::Html => out.write_all(collection.page(&found, session)?.as_bytes())?,
            _ => print(out, &report::figures(&found))?,
        }
        Ok(())
    })
}

fn print(out: &mut dyn Write, lines: &[String]) -> Result<()> {
    Ok(lines.iter().try_for_each(|line| writeln!(out, "{}", printable(line)))?)
}

/// A shipped profile's name comes before a file of that name, which `./` tells apart.
pub(super) fn profile(name: &Path, prefixes: Option<&Path>, vocabulary: &Vocabulary, log: &Log) -> Result<Profile> {
    let text = name.to_string_lossy();
    if Shipped::named(&text).is_some() {
        return Profile::shipped(&text);
    }
    if !name.exists() && name.extension().is_none() && text != "-" {
        return Err(Profile::not_found(&text));
    }
    let table = if text == "-" { Input::stdin() } else { Input::path(name) };
    Profile::read(&table, prefixes.map(Input::path).as_ref(), vocabulary, log)
}

impl Layout {
    fn named(name: &str) -> Option<Self> {
        clap::ValueEnum::from_str(name, true).ok()
    }

    fn of(path: Option<&Path>) -> Result<Self> {
        let name = path.and_then(Path::file_name).map(|name| name.to_string_lossy()).unwrap_or_default();
        let Some((_, extension)) = name.trim_end_matches(".gz").rsplit_once('.') else { return Ok(Self::Text) };
        Self::named(extension).ok_or_else(|| {
            Error::usage(format!("the extension .{extension} names no report")).with_help("pass --report FORMAT")
        })
    }
}

impl Collection {
    /// Files are read with the built-in vocabulary, as `convert` reads them, and the store with its own.
    fn tables(&self, session: &Session) -> Result<(Option<Profile>, Option<Rules>, Vocabulary)> {
        let vocabulary =
            if self.inputs.is_empty() { session.vocabulary()? } else { session.extend(Vocabulary::new())? };
        let read = |name| profile(name, self.prefixes.as_deref(), &vocabulary, &session.log);
        let rules = self.rules.as_ref().map(|path| Rules::read(&Input::path(path), &vocabulary, &session.log));
        Ok((self.profile.as_deref().map(read).transpose()?, rules.transpose()?, vocabulary))
    }

    fn audit(&self, audit: Audit<'_>, vocabulary: &Vocabulary, session: &Session) -> Result<Report> {
        if self.inputs.is_empty() {
            let store = session.store()?;
            return audit.store(&store, &store.select(&self.source, self.pattern.as_deref())?, &session.log);
        }
        session.with_progress(audit.each.is_none() || self.output.is_some(), |progress| {
            let options = self.read.clone().options(session, progress);
            audit.files(&flags::inputs(&self.inputs), &options, vocabulary, &session.log)
        })
    }

    /// The page is headed by what was checked.
    fn page(&self, found: &Report, session: &Session) -> Result<String> {
        let name = |path: &PathBuf| path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
        let subject = match self.inputs.as_slice() {
            [] if self.source.is_empty() => "the store".into(),
            [] => self.source.join(", "),
            [only] => name(only),
            [first, rest @ ..] => format!("{} and {} more", name(first), rest.len()),
        };
        report::page(found, &subject, &session.log)
    }
}
