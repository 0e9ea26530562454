//! Diagnostics as data: everything that was repaired, guessed, dropped or flattened on the way.

use std::fmt;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{Error, ErrorKind, Remedy, Result, remedy};

/// Topics of one code that get a group of their own. The rest share one, so that memory stays flat.
const TOPICS_PER_CODE: usize = 200;

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Level {
    /// Something that was asked for, and is worth knowing.
    Note,
    /// Something was repaired, guessed or lost.
    Warning,
    /// Something is wrong, though the work went on.
    Error,
}

/// A place in an input.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Place {
    /// The file's name as the user gave it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The line, or a table's row, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u64>,
    /// The column, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<u64>,
}

/// One thing that the user should be told.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it matters.
    pub level: Level,
    /// A stable name for its kind, such as `language-repaired`.
    pub code: &'static str,
    /// What happened.
    pub message: String,
    /// Where it happened.
    #[serde(flatten)]
    pub place: Place,
    /// The IRI of the record concerned.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub record: Option<String>,
    /// What the user can do about it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub help: Option<String>,
    /// The same, for a front end to word.
    #[serde(skip)]
    pub(crate) remedy: Option<Remedy>,
}

type Listener = Box<dyn FnMut(&Diagnostic) + Send>;

/// Collects diagnostics, in groups of one kind. The library never prints: pass a log, and read it afterwards.
#[derive(Default)]
pub struct Log {
    state: Arc<Mutex<State>>,
    /// The warnings and errors of this piece of work, last, and of each that it is a part of.
    faults: Vec<Arc<AtomicU64>>,
    muted: &'static [&'static str],
}

#[derive(Default)]
struct State {
    groups: Vec<(Diagnostic, u64)>,
    index: FxHashMap<&'static str, FxHashMap<String, usize>>,
    listener: Option<Listener>,
    /// Each diagnostic after its topic, in place of the groups.
    recorded: Option<Vec<(String, Diagnostic)>>,
}

impl Log {
    /// An empty log.
    pub fn new() -> Self {
        Self::default()
    }

    /// A log that also hands every single diagnostic to `listener`.
    pub fn with_listener(listener: impl FnMut(&Diagnostic) + Send + 'static) -> Self {
        let state = State { listener: Some(Box::new(listener)), ..State::default() };
        Self { state: Arc::new(Mutex::new(state)), ..Self::default() }
    }

    /// A log for work that is done ahead of its turn. It only keeps what is reported, for [`Self::take_recorded`].
    pub(crate) fn recording() -> Self {
        let state = State { recorded: Some(Vec::new()), ..State::default() };
        Self { state: Arc::new(Mutex::new(state)), ..Self::default() }
    }

    /// Each diagnostic after its topic, to be reported again in the real log.
    pub(crate) fn take_recorded(&self) -> Vec<(String, Diagnostic)> {
        self.state().recorded.take().unwrap_or_default()
    }

    /// The first diagnostic of each kind and how often that kind came up, in order of first appearance.
    pub fn groups(&self) -> Vec<(Diagnostic, u64)> {
        self.state().groups.clone()
    }

    /// How many diagnostics had this level.
    pub fn count(&self, level: Level) -> u64 {
        self.state().groups.iter().filter(|(first, _)| first.level == level).map(|(_, count)| count).sum()
    }

    /// The same log, for one piece of work: its [`Self::faults`] leave out what other threads report.
    pub(crate) fn scoped(&self) -> Self {
        let faults = self.faults.iter().cloned().chain([Arc::default()]).collect();
        Self { state: self.state.clone(), faults, muted: self.muted }
    }

    /// The same log, without the diagnostics that the caller reports in its own way.
    pub(crate) fn muting(&self, codes: &'static [&'static str]) -> Self {
        Self { muted: codes, ..self.scoped() }
    }

    /// Counts a diagnostic in the group of `code` and `topic` (a property, a column; `""` for one group per code).
    /// It is only built when someone will read it, so this is cheap enough to call for every value.
    pub(crate) fn report(&self, code: &'static str, topic: &str, build: impl FnOnce() -> Diagnostic) {
        if self.muted.contains(&code) {
            return;
        }
        let tally =
            |level| self.faults.iter().filter(|_| level > Level::Note).for_each(|n| _ = n.fetch_add(1, Relaxed));
        let State { groups, index, listener, recorded } = &mut *self.state();
        if let Some(recorded) = recorded {
            return recorded.push((topic.to_owned(), Diagnostic { code, ..build() }));
        }
        let topics = index.entry(code).or_default();
        let topic = if topics.len() >= TOPICS_PER_CODE && !topics.contains_key(topic) { "" } else { topic };
        if let Some(&group) = topics.get(topic) {
            groups[group].1 += 1;
            tally(groups[group].0.level);
            if let Some(listener) = listener {
                listener(&Diagnostic { code, ..build() });
            }
            return;
        }
        let diagnostic = Diagnostic { code, ..build() };
        tally(diagnostic.level);
        if let Some(listener) = listener {
            listener(&diagnostic);
        }
        topics.insert(topic.to_owned(), groups.len());
        groups.push((diagnostic, 1));
    }

    /// Warnings and errors so far: what strict mode refuses.
    pub(crate) fn faults(&self) -> u64 {
        self.faults
            .last()
            .map_or_else(|| self.count(Level::Warning) + self.count(Level::Error), |own| own.load(Relaxed))
    }

    /// Fails if `strict` is set and [`Self::faults`] has grown past `before`.
    pub(crate) fn refuse_if(&self, strict: bool, before: u64) -> Result<()> {
        match self.faults() - before {
            count @ 1.. if strict => {
                let noun = if count == 1 { "warning" } else { "warnings" };
                Err(Error::new(ErrorKind::Strict, format!("refused: {count} {noun} in strict mode"))
                    .with_help(remedy!("mend the input, or leave out ", option("strict"))))
            }
            _ => Ok(()),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Log {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.groups()).finish()
    }
}

impl Diagnostic {
    pub(crate) fn new(level: Level, message: impl Into<String>) -> Self {
        Self {
            level,
            code: "",
            message: message.into(),
            place: Place::default(),
            record: None,
            help: None,
            remedy: None,
        }
    }

    pub(crate) fn note(message: impl Into<String>) -> Self {
        Self::new(Level::Note, message)
    }

    pub(crate) fn warning(message: impl Into<String>) -> Self {
        Self::new(Level::Warning, message)
    }

    pub(crate) fn at(mut self, file: &str, line: Option<u64>) -> Self {
        self.place = Place { file: Some(file.to_owned()), line, column: None };
        self
    }

    pub(crate) fn in_record(mut self, iri: Option<&str>) -> Self {
        self.record = iri.map(str::to_owned);
        self
    }

    pub(crate) fn with_help(mut self, remedy: impl Into<Remedy>) -> Self {
        let remedy = remedy.into();
        (self.help, self.remedy) = (Some(remedy.to_string()), Some(remedy));
        self
    }

    /// An error that the work goes on after, with what became of it: "the file was skipped".
    pub(crate) fn survived(error: &Error, outcome: &str) -> Self {
        Self {
            place: error.place().clone(),
            help: error.help().map(str::to_owned),
            remedy: error.remedy().cloned(),
            ..Self::new(Level::Error, format!("{}; {outcome}", error.message()))
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.place.prefix(), self.message)
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

impl Place {
    /// `file:line:column: `, or as much of it as is known.
    pub(crate) fn prefix(&self) -> String {
        let column = self.column.map(|column| format!(":{column}")).unwrap_or_default();
        match (&self.file, self.line) {
            (Some(file), Some(line)) => format!("{file}:{line}{column}: "),
            (Some(file), None) => format!("{file}: "),
            (None, Some(line)) => format!("line {line}{column}: "),
            (None, None) => String::new(),
        }
    }
}
