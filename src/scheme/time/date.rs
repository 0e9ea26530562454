//! A date at any precision, and the instants at which it begins and ends.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use super::calendar::{NANOS_PER_DAY, NANOS_PER_SECOND, civil, day_number, monday};
use super::parse;
use crate::model::Error;
use crate::scheme::refusal;

/// A year, a month, a day or an instant, read from W3CDTF, ISO 8601 or EDTF level 1.
///
/// It keeps its precision, and is written with hyphens: as W3CDTF where that can say it, else as ISO 8601 or EDTF.
///
/// ```
/// use dcstore::scheme::Date;
///
/// let date: Date = "20010807".parse()?;
/// assert_eq!((date.year(), date.month(), date.day()), (2001, Some(8), Some(7)));
/// assert_eq!(date.to_string(), "2001-08-07");
/// assert!("-0043~".parse::<Date>()?.is_approximate());
/// # Ok::<(), dcstore::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Date {
    pub(super) year: i64,
    pub(super) part: Part,
    pub(super) time: Option<Time>,
    /// EDTF's `?`, `~` or `%`.
    pub(super) qualifier: Option<char>,
}

/// What a date says besides its year.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Part {
    /// `19XX`
    Century,
    /// `193X`
    Decade,
    Year,
    /// `1939-XX`
    SomeMonth,
    /// `1939-XX-XX`
    SomeDay,
    /// 21 is spring, and 24 winter.
    Season(u8),
    Month(u8),
    /// `1939-09-XX`
    SomeDayOf(u8),
    Week(u8),
    Day(u8, u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Time {
    pub hour: u8,
    pub minute: u8,
    pub second: Option<u8>,
    pub nanos: u32,
    /// The digits written after the decimal point, at most nine.
    pub decimals: u8,
    /// Minutes east of UTC.
    pub zone: Option<i16>,
}

/// A point in time. It displays as an `xsd:dateTime`, in UTC if it has no zone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instant {
    /// Nanoseconds since 0000-01-01T00:00 on the clock of its own zone.
    pub(super) clock: i128,
    pub(super) zone: Option<i16>,
}

impl Date {
    /// The year, where 0 is 1 BCE. For `193X`, the first year that it may be.
    pub fn year(&self) -> i64 {
        if self.year < 0 { self.year - self.further_years() } else { self.year }
    }

    /// The month, from 1 to 12, if it is given.
    pub fn month(&self) -> Option<u8> {
        match self.part {
            Part::Month(month) | Part::SomeDayOf(month) | Part::Day(month, _) => Some(month),
            _ => None,
        }
    }

    /// The day of the month, if it is given.
    pub fn day(&self) -> Option<u8> {
        if let Part::Day(_, day) = self.part { Some(day) } else { None }
    }

    /// The hour, minute and second on the clock of the date's own zone, if there is a time.
    pub fn time(&self) -> Option<(u8, u8, u8)> {
        self.time.map(|time| (time.hour, time.minute, time.second.unwrap_or(0)))
    }

    /// The minutes by which the time zone is ahead of UTC, if there is one.
    pub fn offset_minutes(&self) -> Option<i16> {
        self.time?.zone
    }

    /// Whether it is marked as questionable, with `?` or `%`.
    pub fn is_uncertain(&self) -> bool {
        matches!(self.qualifier, Some('?' | '%'))
    }

    /// Whether it is marked as approximate, with `~` or `%`.
    pub fn is_approximate(&self) -> bool {
        matches!(self.qualifier, Some('~' | '%'))
    }

    pub(crate) fn is_season(&self) -> bool {
        matches!(self.part, Part::Season(_))
    }

    fn further_years(&self) -> i64 {
        match self.part {
            Part::Century => 99,
            Part::Decade => 9,
            _ => 0,
        }
    }

    /// The number of its first day, and of the day after its last.
    fn days(&self) -> (i64, i64) {
        let year = self.year();
        let months = |first: i64, count: i64| (day_number(year, first, 1), day_number(year, first + count, 1));
        let days = |first: i64, count: i64| (first, first + count);
        match self.part {
            Part::Season(season) => months((i64::from(season) - 20) * 3, 3),
            Part::Month(month) | Part::SomeDayOf(month) => months(month.into(), 1),
            Part::Week(week) => days(monday(year, week), 7),
            Part::Day(month, day) => days(day_number(year, month.into(), day), 1),
            _ => months(1, 12 * (1 + self.further_years())),
        }
    }

    pub(crate) fn first_instant(&self) -> Instant {
        let in_day = self.time.map_or(0, |time| {
            let minutes = i128::from(time.hour) * 60 + i128::from(time.minute);
            (minutes * 60 + i128::from(time.second.unwrap_or(0))) * NANOS_PER_SECOND + i128::from(time.nanos)
        });
        Instant { clock: i128::from(self.days().0) * NANOS_PER_DAY + in_day, zone: self.offset_minutes() }
    }

    /// A year, a month or a day lasts to its last nanosecond. A time of day is an instant, as DCMI Period has it.
    pub(crate) fn last_instant(&self) -> Instant {
        match self.time {
            Some(_) => self.first_instant(),
            None => Instant { clock: i128::from(self.days().1) * NANOS_PER_DAY - 1, zone: None },
        }
    }
}

impl Instant {
    /// Without a zone, an instant is read on the other's clock: New Year's Eve in New York lies within its year.
    pub(crate) fn compare(self, other: Self) -> Ordering {
        let ahead = self.zone.zip(other.zone).map_or(0, |(own, other)| own - other);
        (self.clock - i128::from(ahead) * 60 * NANOS_PER_SECOND).cmp(&other.clock)
    }

    pub(crate) fn to_date(self) -> Date {
        let (year, month, day) = civil(self.clock.div_euclid(NANOS_PER_DAY) as i64);
        let seconds = self.clock.rem_euclid(NANOS_PER_DAY) / NANOS_PER_SECOND;
        let nanos = self.clock.rem_euclid(NANOS_PER_SECOND) as u32;
        let decimals = (0..9).find(|decimals| nanos.is_multiple_of(10_u32.pow(9 - decimals))).unwrap_or(9) as u8;
        let (hour, minute, second) = ((seconds / 3600) as u8, (seconds / 60 % 60) as u8, Some((seconds % 60) as u8));
        let time = Time { hour, minute, second, nanos, decimals, zone: self.zone };
        Date { year, part: Part::Day(month, day), time: Some(time), qualifier: None }
    }
}

impl FromStr for Date {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        parse::date(text.trim()).map(|(date, _)| date).map_err(|fault| refusal(text, "a date", &fault))
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, digits) = (if self.year < 0 { "-" } else { "" }, self.year.unsigned_abs());
        match self.part {
            Part::Century => write!(f, "{sign}{:02}XX", digits / 100),
            Part::Decade => write!(f, "{sign}{:03}X", digits / 10),
            Part::Year if digits > 9999 => write!(f, "Y{}", self.year),
            _ if digits > 9999 => write!(f, "{:+}", self.year),
            _ => write!(f, "{sign}{digits:04}"),
        }?;
        match self.part {
            Part::Century | Part::Decade | Part::Year => Ok(()),
            Part::SomeMonth => f.write_str("-XX"),
            Part::SomeDay => f.write_str("-XX-XX"),
            Part::Season(number) | Part::Month(number) => write!(f, "-{number:02}"),
            Part::SomeDayOf(month) => write!(f, "-{month:02}-XX"),
            Part::Week(week) => write!(f, "-W{week:02}"),
            Part::Day(month, day) => write!(f, "-{month:02}-{day:02}"),
        }?;
        self.time.map_or(Ok(()), |time| write!(f, "T{time}"))?;
        self.qualifier.map_or(Ok(()), |qualifier| write!(f, "{qualifier}"))
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}:{:02}", self.hour, self.minute)?;
        self.second.map_or(Ok(()), |second| write!(f, ":{second:02}"))?;
        if self.decimals > 0 {
            let fraction = self.nanos / 10_u32.pow(9 - u32::from(self.decimals));
            write!(f, ".{fraction:0width$}", width = self.decimals.into())?;
        }
        match self.zone {
            None => Ok(()),
            Some(0) => f.write_str("Z"),
            Some(zone) => {
                write!(f, "{}{:02}:{:02}", if zone < 0 { '-' } else { '+' }, zone.abs() / 60, zone.abs() % 60)
            }
        }
    }
}

impl fmt::Display for Instant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let date = Self { zone: self.zone.or(Some(0)), ..*self }.to_date();
        // XML Schema writes a long year without ISO 8601's plus sign.
        f.write_str(date.to_string().trim_start_matches('+'))
    }
}
