//! What a write did to the records, and how many it may remove.

use std::fmt;
use std::ops::AddAssign;
use std::str::FromStr;

use super::{Error, ErrorKind, Result, grouped, remedy};

/// What a write did to the records. It displays as `12 added, 3 changed, 1 removed, 400 unchanged`.
///
/// A record that two sources hold counts once for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Changes {
    /// Records that their source did not have.
    pub added: u64,
    /// Records that now say something else.
    pub changed: u64,
    /// Records that their source no longer has.
    pub removed: u64,
    /// Records that were written just as they were.
    pub unchanged: u64,
}

impl AddAssign for Changes {
    fn add_assign(&mut self, other: Self) {
        self.added += other.added;
        self.changed += other.changed;
        self.removed += other.removed;
        self.unchanged += other.unchanged;
    }
}

impl fmt::Display for Changes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [added, changed, removed, unchanged] =
            [self.added, self.changed, self.removed, self.unchanged].map(grouped);
        write!(f, "{added} added, {changed} changed, {removed} removed, {unchanged} unchanged")
    }
}

/// The most records that a write may take from any one source. It parses from `25` or `10%`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum MaxRemoved {
    /// So many records.
    Records(u64),
    /// So many in a hundred of those that the source had.
    Percent(f64),
}

impl MaxRemoved {
    /// The fewest records that a source must have had for so many to go; `None` if no number would do.
    pub(crate) fn least_size(self, removed: u64) -> Option<u64> {
        match self {
            _ if removed == 0 => Some(0),
            Self::Records(most) => (removed <= most).then_some(0),
            Self::Percent(most) => (most > 0.0).then(|| (removed as f64 * 100.0 / most - 1e-9).ceil() as u64),
        }
    }

    /// Fails, as strict mode does, if `removed` of the `had` records of a source are too many.
    pub(crate) fn check(self, source: &str, removed: u64, had: u64) -> Result<()> {
        if self.least_size(removed).is_some_and(|least| had >= least) {
            return Ok(());
        }
        let (removed, had) = (grouped(removed), grouped(had));
        let message = format!("refused: {removed} of the {had} records of {source} would go, and at most {self} may");
        Err(Error::new(ErrorKind::Strict, message).with_help(remedy!(
            option("dry-run"),
            " shows which; if they should go, raise ",
            option("max-removed")
        )))
    }
}

impl FromStr for MaxRemoved {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parsed = match text.trim().strip_suffix('%') {
            Some(share) => share.trim().parse().ok().filter(|share| (0.0..=100.0).contains(share)).map(Self::Percent),
            None => text.trim().parse().ok().map(Self::Records),
        };
        parsed.ok_or_else(|| Error::usage(format!("\"{text}\" is neither a number of records nor a share such as 10%")))
    }
}

impl fmt::Display for MaxRemoved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Records(count) => write!(f, "{count}"),
            Self::Percent(share) => write!(f, "{share}%"),
        }
    }
}
