//! The notations that a date may use, and which of them each standard has.

use super::{Date, interval, parse};

/// A set of notations that go beyond plain W3CDTF, or that some other standard lacks.
pub(super) type Notations = u16;

pub(super) const BASIC: Notations = 1;
pub(super) const WEEK_OR_ORDINAL: Notations = 1 << 1;
pub(super) const NEGATIVE_YEAR: Notations = 1 << 2;
pub(super) const EXPANDED_YEAR: Notations = 1 << 3;
pub(super) const LETTERED_YEAR: Notations = 1 << 4;
pub(super) const SEASON: Notations = 1 << 5;
pub(super) const UNSPECIFIED: Notations = 1 << 6;
pub(super) const QUALIFIED: Notations = 1 << 7;
pub(super) const ISO_TIME: Notations = 1 << 8;
pub(super) const NO_ZONE: Notations = 1 << 9;
pub(super) const SHORT_ZONE: Notations = 1 << 10;
pub(super) const NOT_WHOLE_SECONDS: Notations = 1 << 11;
pub(super) const OPEN: Notations = 1 << 12;
pub(super) const RELATIVE_LIMIT: Notations = 1 << 13;
pub(super) const TIMED_INTERVAL: Notations = 1 << 14;

/// What to say to a value that uses a notation which its standard lacks.
const FAULTS: [(Notations, &str); 15] = [
    (WEEK_OR_ORDINAL, "weeks and days of the year need ISO 8601"),
    (BASIC, "its hyphens or colons are missing"),
    (NEGATIVE_YEAR, "a year before 0000 needs EDTF"),
    (EXPANDED_YEAR, "the year must have four digits"),
    (LETTERED_YEAR, "a year that starts with Y needs EDTF"),
    (SEASON, "the month must be from 01 to 12"),
    (UNSPECIFIED, "X for an unknown digit needs EDTF"),
    (QUALIFIED, "an uncertain or approximate date needs EDTF"),
    (ISO_TIME, "the time must be hh:mm:ss, from 00:00:00 to 23:59:59"),
    (NO_ZONE, "a time needs a time zone, such as Z or +01:00"),
    (SHORT_ZONE, "the time zone needs its minutes, as in +01:00"),
    (NOT_WHOLE_SECONDS, "the time must be given in whole seconds"),
    (OPEN, "an open interval needs EDTF or DCMI Period"),
    (RELATIVE_LIMIT, "both limits must be whole dates"),
    (TIMED_INTERVAL, "the limits of an interval cannot have a time"),
];

/// A standard for dates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standard {
    W3cdtf,
    Iso8601,
    Edtf,
}

impl Standard {
    /// The standard that the `scheme` of a DCMI Period names.
    pub(crate) fn named(name: &str) -> Option<Self> {
        match crate::scheme::squashed(name).trim_start_matches("dcterms") {
            "w3cdtf" | "w3c" | "httppurlorgdctermsw3cdtf" => Some(Self::W3cdtf),
            "iso8601" | "wtn8601" => Some(Self::Iso8601),
            "edtf" => Some(Self::Edtf),
            _ => None,
        }
    }

    /// Checks a date or an interval. DCMI Period (section 1) counts two dates joined by `/` as W3CDTF.
    pub(crate) fn check(self, text: &str) -> Result<(), String> {
        self.allow(if text.contains('/') { interval::parse(text)?.1 } else { parse::date(text)?.1 })
    }

    /// Reads one date that keeps to the standard.
    pub(crate) fn date(self, text: &str) -> Result<Date, String> {
        let (date, used) = parse::date(text)?;
        self.allow(used).map(|()| date)
    }

    fn allow(self, used: Notations) -> Result<(), String> {
        let edtf_only = LETTERED_YEAR | SEASON | UNSPECIFIED | QUALIFIED | OPEN;
        let refused = match self {
            Self::W3cdtf => used & !(NOT_WHOLE_SECONDS | TIMED_INTERVAL),
            Self::Iso8601 => used & edtf_only,
            Self::Edtf => used & !(edtf_only | NEGATIVE_YEAR | NO_ZONE | SHORT_ZONE),
        };
        FAULTS.iter().find(|(notation, _)| refused & notation != 0).map_or(Ok(()), |(_, fault)| Err((*fault).into()))
    }
}
