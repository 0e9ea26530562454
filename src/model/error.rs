//! The one error type: a kind to match on, and a message with its place and remedy for people.

use std::{fmt, io};

use super::{Place, Remedy};

/// The result of anything in dcstore that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What sort of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused to read or write.
    Io,
    /// An input, a query or a profile is malformed, or in no known format.
    Syntax,
    /// An input goes past one of the documented limits.
    Limit,
    /// The options contradict each other or name something unknown.
    Usage,
    /// A store, source, term or named query does not exist.
    NotFound,
    /// The output format or the engine cannot do what was asked.
    Unsupported,
    /// The store is damaged, is not a store, or has a newer format.
    Store,
    /// A query or an update could not be evaluated.
    Query,
    /// A server could not be reached, or answered with an error.
    Remote,
    /// There were warnings in strict mode, so nothing was changed.
    Strict,
    /// The work was cancelled or ran out of time.
    Cancelled,
}

/// A failure. It displays as `file:line:column: cause`; [`Error::help`] says what to do about it.
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    place: Place,
    /// With its usual wording.
    help: Option<(Remedy, String)>,
    cause: Option<io::Error>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), place: Place::default(), help: None, cause: None }))
    }

    pub(crate) fn syntax(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Syntax, message)
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    /// `what` names the limit ("the nesting of XML elements") and `most` gives it ("128 levels").
    pub(crate) fn limit(what: &str, most: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Limit, format!("{what} exceeds the limit of {most}"))
    }

    /// An I/O error, with what was being attempted: "cannot write out.ttl".
    pub(crate) fn io(attempt: impl fmt::Display, cause: io::Error) -> Self {
        let mut error = Self::from(cause);
        if error.kind() == ErrorKind::Io {
            error.0.message = format!("{attempt}: {}", error.0.message);
        }
        error
    }

    pub(crate) fn with_help(mut self, remedy: impl Into<Remedy>) -> Self {
        let remedy = remedy.into();
        self.0.help = Some((remedy.clone(), remedy.to_string()));
        self
    }

    /// Adds to the advice that it has.
    pub(crate) fn with_more_help(self, more: Remedy) -> Self {
        let before = self.remedy().into_iter().flat_map(|remedy| [remedy.0.clone(), Remedy::from("; ").0]);
        let parts = before.flatten().chain(more.0).collect();
        self.with_help(Remedy(parts))
    }

    /// Names the file, unless an inner layer already did.
    pub(crate) fn in_file(mut self, file: &str) -> Self {
        self.0.place.file.get_or_insert_with(|| file.to_owned());
        self
    }

    /// Gives the line and column, counted from 1, unless an inner layer already did.
    pub(crate) fn at(mut self, line: u64, column: Option<u64>) -> Self {
        if self.0.place.line.is_none() {
            (self.0.place.line, self.0.place.column) = (Some(line), column);
        }
        self
    }

    /// What sort of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, without its place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where in the input it happened, as far as that is known.
    pub fn place(&self) -> &Place {
        &self.0.place
    }

    /// What the user can do about it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_ref().map(|(_, help)| help.as_str())
    }

    pub(crate) fn remedy(&self) -> Option<&Remedy> {
        self.0.help.as_ref().map(|(remedy, _)| remedy)
    }

    pub(crate) fn is_broken_pipe(&self) -> bool {
        self.0.cause.as_ref().is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.0.place.prefix(), self.0.message)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.cause.as_ref().map(|cause| cause as _)
    }
}

/// An [`Error`] that travelled through a `Read` or a `Write` comes out as it went in.
impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        cause.downcast::<Self>().unwrap_or_else(|cause| {
            let mut error = Self::new(ErrorKind::Io, cause.to_string());
            error.0.cause = Some(cause);
            error
        })
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        Self::other(error)
    }
}
