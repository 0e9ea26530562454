//! `dcstore harvest`

use std::cell::Cell;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::Session;
use super::session::{counted, printable, say};
use crate::model::Result;
use crate::oai::harvest::{Event, HarvestOptions};
use crate::read::ReadOptions;

/// The time between lines of progress, where there is no terminal for a bar.
const LINE_INTERVAL: Duration = Duration::from_secs(10);

/// Harvest an OAI-PMH repository into the store
///
/// The repository becomes one source. A later run fetches only the changes, and applies deletions. Each page is
/// committed as it comes, so an interrupted harvest goes on where it stopped.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dcstore harvest https://repository.example.org/oai\n  \
                        dcstore harvest https://repository.example.org/oai --set theses --source theses")]
pub(super) struct Args {
    /// The repository's base URL
    url: String,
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
    /// Fetch every record, and remove those that the repository no longer has
    #[arg(long, conflicts_with_all = ["from_date", "until_date"])]
    full: bool,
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
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.parse().ok().filter(|number| (0.001..=86_400.0).contains(number));
    number.map(Duration::from_secs_f64).ok_or("it must be a number from 0.001 to 86400")
}

pub(super) fn run(args: Args, session: &Session) -> Result<()> {
    let Args { url, set, prefix, source, full, restart, retries, encoding, base, normalize, .. } = args;
    let usual = HarvestOptions::default();
    let options = HarvestOptions {
        source,
        set,
        prefix,
        from: args.from_date,
        until: args.until_date,
        full,
        restart,
        retries,
        retry_wait: args.retry_wait.unwrap_or(usual.retry_wait),
        timeout: args.timeout.unwrap_or(usual.timeout),
        read: ReadOptions { encoding, base, normalize, strict: session.global.strict, ..usual.read },
    };
    let store = session.open_or_create_store()?;
    let progress = Progress::new(session);
    let outcome = store.harvest_watched(&url, &options, &session.log, &|event| progress.show(event));
    progress.bar.finish_and_clear();
    let harvested = outcome?;
    let mut summary =
        format!("harvested {} ({}) into {}", counted(harvested.records, "record"), harvested.prefix, harvested.source);
    if harvested.deleted > 0 {
        summary += &format!(", and deleted {}", counted(harvested.deleted, "record"));
    }
    session.summarize(printable(&summary));
    Ok(())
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
