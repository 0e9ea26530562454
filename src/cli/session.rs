//! What every command shares: the log and how it is shown, the progress bar, and the exit code.

use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::process::ExitCode;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::{Global, output};
use crate::model::{Diagnostic, Error, ErrorKind, Level, Log, Result, grouped};
use crate::read::Progress;
use crate::vocab::Vocabulary;

/// Groups of one code that are shown. `--log` has them all.
const GROUPS_SHOWN: usize = 12;

pub(super) struct Session {
    pub global: Global,
    pub log: Log,
    /// The `--log` file, or the first error in writing it.
    log_file: Option<Arc<Mutex<io::Result<BufWriter<File>>>>>,
    summaries: RefCell<Vec<String>>,
    has_findings: Cell<bool>,
}

impl Session {
    /// Runs a command, shows what it logged, and gives the exit code.
    pub(super) fn run(global: Global, explain: bool, command: impl FnOnce(&Self) -> Result<()>) -> ExitCode {
        let outcome = Self::open(global, explain).and_then(|session| {
            let outcome = command(&session);
            if outcome.as_ref().is_err_and(Error::is_broken_pipe) {
                return Ok(false);
            }
            session.show_log();
            let logged = session.close_log_file();
            outcome.and(logged)?;
            session.summaries.borrow().iter().filter(|_| !session.global.quiet).for_each(say);
            let has_faults = session.log.count(Level::Error) > 0 || session.global.strict && session.log.faults() > 0;
            Ok(has_faults || session.has_findings.get())
        });
        match outcome {
            Ok(has_faults) => ExitCode::from(u8::from(has_faults)),
            Err(error) => {
                say(format_args!("error: {}", printable(&error.to_string())));
                error.help().into_iter().for_each(|help| say(format_args!("  help: {help}")));
                ExitCode::from(if error.kind() == ErrorKind::Strict { 1 } else { 2 })
            }
        }
    }

    fn open(global: Global, explain: bool) -> Result<Self> {
        let log_file = global.log.as_deref().map(output::create_log).transpose()?;
        let log_file = log_file.map(|file| Arc::new(Mutex::new(Ok(BufWriter::new(file)))));
        let shared = log_file.clone();
        let mut explained = None;
        let listener = move |diagnostic: &Diagnostic| {
            if diagnostic.code == "explain" {
                if explained.replace(diagnostic.record.clone()).as_ref() != Some(&diagnostic.record) {
                    say(diagnostic.record.as_ref().map_or("[]".into(), |iri| format!("<{iri}>")));
                }
                say(format_args!("  {}", printable(&diagnostic.message).replace('\n', "\n  ")));
            }
            let Some(mut file) = shared.as_ref().map(|file| file.lock().unwrap_or_else(PoisonError::into_inner)) else {
                return;
            };
            let write = |out: &mut BufWriter<File>| {
                serde_json::to_writer(&mut *out, diagnostic).map_err(io::Error::from).and_then(|()| writeln!(out))
            };
            if let Ok(Err(error)) = file.as_mut().map(write) {
                *file = Err(error);
            }
        };
        let log = if explain || log_file.is_some() { Log::with_listener(listener) } else { Log::new() };
        Ok(Self { global, log, log_file, summaries: RefCell::default(), has_findings: Cell::new(false) })
    }

    fn close_log_file(&self) -> Result<()> {
        let Some(file) = &self.log_file else { return Ok(()) };
        let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
        let file = std::mem::replace(&mut *file, Err(io::ErrorKind::Other.into()));
        file.and_then(|mut file| file.flush()).map_err(|error| Error::io("cannot write the log", error))
    }

    /// Notes first and errors last, so that the worst stays on the screen.
    fn show_log(&self) {
        let mut groups = self.log.groups();
        groups.iter().filter(|(first, _)| first.code == "plan").for_each(|(plan, _)| say(printable(&plan.message)));
        groups.retain(|(first, _)| !matches!(first.code, "explain" | "plan"));
        groups.retain(|(first, _)| first.level > Level::Note || !self.global.quiet);
        groups.sort_by_key(|(first, count)| (first.level, first.code, std::cmp::Reverse(*count)));
        for kind in groups.chunk_by(|(a, _), (b, _)| (a.level, a.code) == (b.level, b.code)) {
            let level = kind[0].0.level;
            let shown = if level == Level::Error { kind.len() } else { kind.len().min(GROUPS_SHOWN) };
            for (position, (first, count)) in kind[..shown].iter().enumerate() {
                let times = if *count > 1 { format!(" ({count} times)") } else { String::new() };
                say(format_args!("{level}: {}{times}", printable(&first.to_string())));
                let is_repeated = kind[..shown].get(position + 1).is_some_and(|(next, _)| next.help == first.help);
                first
                    .help
                    .iter()
                    .filter(|_| !is_repeated)
                    .for_each(|help| say(format_args!("  help: {}", printable(help))));
            }
            if let rest @ 1.. = kind[shown..].iter().map(|(_, count)| count).sum::<u64>() {
                say(format_args!("{level}: and {rest} more of this kind; --log FILE lists them all"));
            }
        }
    }

    /// A line for the user, shown after the warnings if the command succeeds.
    pub(super) fn summarize(&self, line: impl Into<String>) {
        self.summaries.borrow_mut().push(line.into());
    }

    /// Makes the exit code 1, for a check that found faults and has reported them itself.
    pub(super) fn fail(&self) {
        self.has_findings.set(true);
    }

    /// `vocabulary` with the modules of `--vocab`.
    pub(super) fn extend(&self, vocabulary: Vocabulary) -> Result<Vocabulary> {
        self.global.vocab.iter().try_fold(vocabulary, |vocabulary, module| vocabulary.with_module(module, &self.log))
    }

    pub(super) fn shows_progress(&self) -> bool {
        !self.global.quiet && io::stderr().is_terminal()
    }

    /// Runs `work`, with a bar on the terminal once it has taken a noticeable time.
    pub(super) fn with_progress<T>(&self, wanted: bool, work: impl FnOnce(Option<Arc<Progress>>) -> T) -> T {
        self.with_bar(wanted, ["{wide_bar} {bytes}/{total_bytes} {eta}", "{spinner} {bytes}"], work)
    }

    /// The same, for work that counts something other than bytes.
    pub(super) fn with_counter<T>(&self, label: &str, work: impl FnOnce(Option<Arc<Progress>>) -> T) -> T {
        self.with_bar(true, [&format!("{label} {{wide_bar}} {{percent}}% {{eta}}"), "{spinner}"], work)
    }

    /// `templates` are for a total that is known, and for one that is not.
    fn with_bar<T>(&self, wanted: bool, templates: [&str; 2], work: impl FnOnce(Option<Arc<Progress>>) -> T) -> T {
        if !wanted || !self.shows_progress() {
            return work(None);
        }
        let progress = Arc::new(Progress::default());
        let (done, finished) = std::sync::mpsc::channel::<()>();
        std::thread::scope(|scope| {
            let watched = progress.clone();
            scope.spawn(move || {
                let mut bar = None;
                while finished.recv_timeout(Duration::from_millis(250))
                    == Err(std::sync::mpsc::RecvTimeoutError::Timeout)
                {
                    let bar = bar.get_or_insert_with(|| ProgressBar::new(0));
                    let total = watched.total.load(Relaxed);
                    let template = templates[usize::from(total == 0)];
                    bar.set_style(
                        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
                    );
                    bar.set_length(total);
                    bar.set_position(watched.done.load(Relaxed));
                }
                bar.inspect(ProgressBar::finish_and_clear);
            });
            let result = work(Some(progress));
            drop(done);
            result
        })
    }
}

/// Writes a line to stderr at once. A closed stderr is no reason to fail.
pub(super) fn say(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Text from a record must not steer the terminal.
pub(super) fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() && c != '\n' && c != '\t' { '\u{fffd}' } else { c }).collect()
}

/// `1 record`, `12,000 records`
pub(super) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}
