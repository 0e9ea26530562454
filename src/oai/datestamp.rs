//! The dates of OAI-PMH: a day or a second, always in UTC (OAI-PMH 2.0, 3.3).

use std::fmt;

use jiff::Timestamp;

const DAY: i64 = 86_400;

/// A day or a second. It displays as the protocol writes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Datestamp {
    /// Its first second, counted from 1970.
    pub first: i64,
    pub is_day: bool,
}

impl Datestamp {
    pub(crate) const FORMS: &str = "YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ";

    pub(crate) fn second(time: i64) -> Self {
        Self { first: time, is_day: false }
    }

    /// Takes exactly the protocol's two forms.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let is_day = text.len() == 10;
        // jiff's instants end a day before the year 9999 does, and people write that day for "no end".
        let civil: jiff::civil::DateTime = text.strip_suffix('Z').unwrap_or(text).parse().ok()?;
        let first = civil.duration_since(epoch()).as_secs();
        Some(Self { first, is_day }).filter(|stamp| civil.year() > 0 && stamp.to_string() == text)
    }

    /// Takes what servers give as a `responseDate`: with fractions, an offset or no zone. It errs on the early side.
    pub(crate) fn of_response(text: &str) -> Option<Self> {
        let zoneless = || Some(text.parse::<jiff::civil::DateTime>().ok()?.duration_since(epoch()).as_secs() - DAY);
        text.parse::<Timestamp>().ok().map(Timestamp::as_second).or_else(zoneless).map(Self::second)
    }

    pub(crate) fn last(self) -> i64 {
        if self.is_day { self.first + DAY - 1 } else { self.first }
    }

    /// `None` if that is before 1970, which not every server can take.
    #[cfg(feature = "http")]
    pub(crate) fn earlier_by(self, time: std::time::Duration) -> Option<Self> {
        self.first.checked_sub_unsigned(time.as_secs()).filter(|first| *first >= 0).map(Self::second)
    }

    /// The day that it is in.
    pub(crate) fn day(self) -> Self {
        Self { first: self.first - self.first.rem_euclid(DAY), is_day: true }
    }
}

fn epoch() -> jiff::civil::DateTime {
    jiff::civil::date(1970, 1, 1).at(0, 0, 0, 0)
}

impl fmt::Display for Datestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = epoch().saturating_add(jiff::SignedDuration::from_secs(self.first));
        if self.is_day { write!(f, "{}", time.date()) } else { write!(f, "{time:.0}Z") }
    }
}
