//! `dcstore harvest`

use std::cell::Cell;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::Session;
use super::changes::DryRunFlags;
use super::session::{counted, printable, say};
use crate::api::Store;
use crate::model::{Changes, Error, MaxRemoved, Result, remedy};
use crate::oai::harvest::{Event, HarvestOptions, Harvested, nothing_to_repeat};
use crate::read::ReadOptions;

/// The time between lines of progress, where there is no terminal for a bar.
const LINE_INTERVAL: Duration = Duration::from_secs(10);

/// Harvest an OAI-PMH repository into the store
///
/// The repository becomes one source. A later run fetches only the changes, and applies deletions. Each page is
/// committed as it comes, so an interrupted harvest goes on where it stopped.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dcstore harvest https://repository.example.org/oai\n  \
                        dcstore harvest https://repository.example.org/oai --set theses --source theses\n  \
                        dcstore harvest theses\n  dcstore harvest --all")]
pub(super) struct Args {
    /// The repository's base URL, or a source whose harvests are to run again with the flags that they had
    #[arg(value_name = "URL|NAME", required_unless_present = "all")]
    url: Option<String>,
    /// Run the harvests of every source again, with the flags that they had
    #[arg(long, conflicts_with_all = ["url", "source", "prefix"])]
    all: bool,
    /// Only the set with this setSpec
    #[arg(long, value_name = "SPEC")]
    set: Option<String>,
    /// Only what changed on or after this date: 2024-01-31, or 2024-01-31T12:00:00Z
    #[arg(long, value_name = "DATE")]
    from_date: Option<String>,
    /// Only what changed on or before this date
    #[arg(long, value_name = "DATE")]
    until_date: Option<String>,
    /// The metadataPrefix [default: that of the last run, else the richest Dublin Core on offer]
    #[arg(long)]
    prefix: Option<String>,
    /// The name or IRI of the source [default: the URL]
    #[arg(long, value_name = "NAME")]
    source: Option<String>,
    /// Ask from so many days before the last run, for changes that were indexed late [default: 2]
    #[arg(long, value_name = "DAYS", value_parser = days)]
    overlap: Option<Duration>,
    /// Fetch every record, and remove those that the repository no longer has
    #[arg(long, conflicts_with_all = ["from_date", "until_date"])]
    full: bool,
    /// Exit 1 and remove nothing if more than this of the source's records would go, as in 25 or 10%
    #[arg(long, value_name = "N|N%")]
    max_removed: Option<MaxRemoved>,
    /// Start again, instead of resuming an interrupted harvest
    #[arg(long)]
    restart: bool,
    /// How often to repeat a request that fails
    #[arg(long, value_name = "N", default_value_t = HarvestOptions::default().retries, help_heading = "Network")]
    retries: u32,
    /// The wait before the first retry, which doubles each time [default: 1]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Network")]
    retry_wait: Option<Duration>,
    /// How long the server may stay silent [default: 120]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Network")]
    timeout: Option<Duration>,
    /// The character encoding of the responses, where they declare a wrong one
    #[arg(long, value_name = "LABEL", help_heading = "Reading")]
    encoding: Option<String>,
    /// The base for identifiers that are not IRIs
    #[arg(long, value_name = "IRI", help_heading = "Reading")]
    base: Option<String>,
    /// Rewrite dates, languages and types in their standard forms, and log each change
    #[arg(long, help_heading = "Reading")]
    normalize: bool,
    /// Skip a record that always fails, name it, and exit 1
    #[arg(long, help_heading = "Reading")]
    keep_going: bool,
    /// Make each setSpec of a header a ds:inSet statement
    #[arg(long, help_heading = "Reading")]
    with_sets: bool,
    /// A table of crosswalk rows, which come before the built-in ones
    #[arg(long, value_name = "FILE", help_heading = "Reading")]
    crosswalk: Option<PathBuf>,
    /// Clean the records by this table of rules
    #[arg(long, value_name = "FILE", help_heading = "Reading")]
    rules: Option<PathBuf>,
    #[command(flatten)]
    dry_run: DryRunFlags,
}

fn days(text: &str) -> Result<Duration, &'static str> {
    let number = text.parse().ok().filter(|number| (0.0..=36_500.0).contains(number));
    number.map(|days: f64| Duration::from_secs_f64(days * 86_400.0)).ok_or("it must be a number from 0 to 36500")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.parse().ok().filter(|number| (0.001..=86_400.0).contains(number));
    number.map(Duration::from_secs_f64).ok_or("it must be a number from 0.001 to 86400")
}

pub(super) fn run(args: Args, session: &Session) -> Result<()> {
    let Args { url, set, prefix, source, full, restart, retries, encoding, base, normalize, .. } = args;
    let Args { overlap, max_removed, dry_run, keep_going, with_sets, crosswalk, .. } = args;
    let usual = HarvestOptions::default();
    let mut options = HarvestOptions {
        source,
        set,
        prefix,
        from: args.from_date,
        until: args.until_date,
        overlap,
        full,
        max_removed,
        rules: None,
        restart,
        retries,
        retry_wait: args.retry_wait.unwrap_or(usual.retry_wait),
        timeout: args.timeout.unwrap_or(usual.timeout),
        read: ReadOptions {
            encoding,
            base,
            normalize,
            keep_going,
            with_sets,
            crosswalk,
            strict: session.global.strict,
            ..usual.read
        },
    };
    let is_url = |target: &&str| target.trim_start().to_ascii_lowercase().starts_with("http") && target.contains("://");
    let (name, url) = (url.as_deref(), url.as_deref().filter(is_url));
    let store = match url {
        Some(_) => session.store_to_write(dry_run.dry_run)?,
        None if options.source.is_some() => {
            let help =
                remedy!("to harvest a source again, give its name in place of the URL, without ", option("source"));
            return Err(Error::usage("the address is not an http or https URL").with_help(help));
        }
        None => session.existing_store()?.ok_or_else(|| nothing_to_repeat(name, &options))?,
    };
    options.rules = args.rules.map(|file| super::rules::read(&file, &store, session)).transpose()?;
    dry_run.run(&store, session, |store: &Store| {
        let progress = Progress::new(session);
        let watch = &|event: Event<'_>| progress.show(event);
        let outcome = match url {
            Some(url) if options.source.is_some() || !store.is_harvested_from_elsewhere(url)? => {
                store.harvest_watched(url, &options, &session.log, watch).map(|harvested| vec![harvested])
            }
            _ => store.harvest_again_watched(name, &options, &session.log, watch),
        };
        progress.bar.finish_and_clear();
        let (all, mut changes) = (outcome?, Changes::default());
        all.iter().for_each(|harvested| changes += harvested.changes);
        let lines: Vec<_> = all.iter().map(|harvested| summary(harvested, all.len() > 1)).collect();
        Ok((if all.is_empty() { "no harvest finished".into() } else { lines.join("\n") }, changes))
    })
}

fn summary(harvested: &Harvested, is_one_of_many: bool) -> String {
    let Harvested { source, prefix, records, deleted, changes } = harvested;
    let mut summary = format!("harvested {} ({prefix}) into {source}", counted(*records, "record"));
    if *deleted > 0 {
        summary += &format!(", and deleted {}", counted(*deleted, "record"));
    }
    printable(&if is_one_of_many { format!("{summary}: {changes}") } else { summary })
}

/// A bar on a terminal, and elsewhere a line now and then: a harvest can take hours, and often runs from cron.
struct Progress {
    bar: ProgressBar,
    is_quiet: bool,
    last_line: Cell<Option<Instant>>,
}

impl Progress {
    fn new(session: &Session) -> Self {
        let bar = if session.shows_progress() { ProgressBar::new_spinner() } else { ProgressBar::hidden() };
        bar.set_message("asking the repository");
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(250));
        }
        Self { bar, is_quiet: session.global.quiet, last_line: Cell::new(None) }
    }

    fn show(&self, event: Event<'_>) {
        match event {
            _ if self.is_quiet => {}
            Event::Waiting(error, wait) => {
                let line = format!("{}; asking again in {wait:.0?}", printable(error.message()));
                self.bar.suspend(|| say(line));
            }
            Event::Stored { received, promised } if self.bar.is_hidden() => {
                if self.last_line.get().is_none_or(|last| last.elapsed() >= LINE_INTERVAL) {
                    self.last_line.set(Some(Instant::now()));
                    let of = promised.map(|promised| format!(", of {}", counted(promised, "record")));
                    say(format_args!("fetched {} so far{}", counted(received, "record"), of.unwrap_or_default()));
                }
            }
            Event::Stored { received, promised } => {
                let template = match promised {
                    Some(_) => "{wide_bar} {human_pos}/{human_len} records {eta}",
                    None => "{spinner} {human_pos} records",
                };
                self.bar
                    .set_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()));
                self.bar.set_length(promised.unwrap_or(0).max(received));
                self.bar.set_position(received);
            }
        }
    }
}
