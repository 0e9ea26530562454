//! Two dates joined by a slash, and how such spans of time compare.

use std::fmt;
use std::str::FromStr;

use super::calendar::{NANOS_PER_DAY, NANOS_PER_SECOND, civil, day_number, days_in_month};
use super::date::{Date, Instant};
use super::notation::{self, Notations};
use super::parse::{YEAR_DIGITS, date};
use crate::model::Error;
use crate::scheme::refusal;

/// The time from the start of one date to the end of another: `1929/1939`, or `2000-01-26/..` with an open end.
///
/// A limit that is empty (unknown, in EDTF) counts as open, and one that ISO 8601 gives as a duration is worked out.
/// A single date is the interval that it lasts.
///
/// ```
/// use dcstore::scheme::Interval;
///
/// let thirties: Interval = "1930/1939".parse()?;
/// assert!("1939-12-31".parse::<Interval>()?.is_within(&thirties));
/// assert!(!"1940/..".parse::<Interval>()?.overlaps(&thirties));
/// # Ok::<(), dcstore::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    start: Option<Date>,
    end: Option<Date>,
}

impl Interval {
    pub(crate) fn between(start: Option<Date>, end: Option<Date>) -> Result<Self, String> {
        match (start, end) {
            (None, None) => Err("it has neither a start nor an end".into()),
            _ if !in_order(start.map(|date| date.first_instant()), end.map(|date| date.last_instant())) => {
                Err("it ends before it starts".into())
            }
            _ => Ok(Self { start, end }),
        }
    }

    /// The date with which it starts, unless the start is open.
    pub fn start(&self) -> Option<Date> {
        self.start
    }

    /// The date with which it ends, unless the end is open.
    pub fn end(&self) -> Option<Date> {
        self.end
    }

    /// Whether the two share an instant.
    pub fn overlaps(&self, other: &Self) -> bool {
        in_order(self.first_instant(), other.last_instant()) && in_order(other.first_instant(), self.last_instant())
    }

    /// Whether every instant of this lies in `outer`.
    pub fn is_within(&self, outer: &Self) -> bool {
        (self.start.is_some() || outer.start.is_none())
            && (self.end.is_some() || outer.end.is_none())
            && in_order(outer.first_instant(), self.first_instant())
            && in_order(self.last_instant(), outer.last_instant())
    }

    pub(crate) fn first_instant(&self) -> Option<Instant> {
        self.start.map(|date| date.first_instant())
    }

    pub(crate) fn last_instant(&self) -> Option<Instant> {
        self.end.map(|date| date.last_instant())
    }
}

/// Whether `early` is not after `late`, or either is missing.
fn in_order(early: Option<Instant>, late: Option<Instant>) -> bool {
    early.zip(late).is_none_or(|(early, late)| early.compare(late).is_le())
}

/// An interval or a single date, and the notations that it uses.
pub(super) fn parse(text: &str) -> Result<(Interval, Notations), String> {
    let Some((start, end)) = text.split_once('/') else {
        return date(text).map(|(date, used)| (date.into(), used));
    };
    let limit = |text: &str| match text {
        "" | ".." => Ok((None, notation::OPEN)),
        _ => date(text).map(|(date, used)| (Some(date), used)),
    };
    let (first, last, mut used) = if let Some(duration) = start.strip_prefix('P') {
        let (last, used) = date(end)?;
        (Some(shifted(last, duration, -1)?), Some(last), used | notation::RELATIVE_LIMIT)
    } else {
        match (limit(start)?, limit(end)) {
            ((first, used), Ok((last, more))) => (first, last, used | more),
            ((Some(first), used), Err(fault)) => {
                let last = match end.strip_prefix('P') {
                    Some(duration) => shifted(first, duration, 1)?,
                    None => completed(first, end).ok_or(fault)?,
                };
                (Some(first), Some(last), used | notation::RELATIVE_LIMIT)
            }
            ((None, _), Err(fault)) => return Err(fault),
        }
    };
    if first.iter().chain(&last).any(|date| date.time.is_some()) {
        used |= notation::TIMED_INTERVAL;
    }
    Ok((Interval::between(first, last)?, used))
}

/// An end that leaves out what it shares with the start, its zone too: `2007-11-13/15`, `2007-11-13T09:00Z/17:00`.
fn completed(start: Date, end: &str) -> Option<Date> {
    start.day()?;
    let day = Date { time: None, qualifier: None, ..start }.to_string();
    let whole = match end.split_once('T').map_or(end, |(day, _)| day) {
        part if part.contains(':') => format!("{day}T{end}"),
        part if matches!(part.len(), 0 | 2 | 5) => format!("{}{end}", day.get(..day.len() - part.len())?),
        _ => return None,
    };
    let (mut end, _) = date(&whole).ok()?;
    if let Some(time) = &mut end.time {
        time.zone = time.zone.or(start.offset_minutes());
    }
    Some(end)
}

/// The other limit of an interval that lasts `duration` (what follows the `P`) after (1) or before (-1) `anchor`.
fn shifted(anchor: Date, duration: &str, direction: i64) -> Result<Date, String> {
    let (months, seconds) = months_and_seconds(duration).ok_or("a duration should look like P1Y2M3D or PT4H30M")?;
    let from = match anchor.time {
        None if direction < 0 => anchor.last_instant().clock + 1,
        _ => anchor.first_instant().clock,
    };
    let (year, month, day) = civil(from.div_euclid(NANOS_PER_DAY) as i64);
    let (year, month, _) = civil(day_number(year, i64::from(month) + months * direction, 1));
    let day = day_number(year, month.into(), day.min(days_in_month(year, month)));
    let in_day = from.rem_euclid(NANOS_PER_DAY) + i128::from(seconds * direction) * NANOS_PER_SECOND;
    let reached = Instant { clock: i128::from(day) * NANOS_PER_DAY + in_day, zone: anchor.offset_minutes() };
    if reached.to_date().year.unsigned_abs() >= 10_u64.pow(YEAR_DIGITS as u32) {
        return Err(format!("it reaches a year of more than {YEAR_DIGITS} digits"));
    }
    if anchor.time.is_some() || seconds % 86_400 != 0 {
        return Ok(reached.to_date());
    }
    // A day includes its end, so the last one is that before the midnight reached.
    let inside = Instant { clock: reached.clock - i128::from(direction > 0), ..reached };
    Ok(Date { time: None, ..inside.to_date() })
}

fn months_and_seconds(duration: &str) -> Option<(i64, i64)> {
    let (mut days, mut time) = duration.split_once('T').unwrap_or((duration, ""));
    let take = |rest: &mut &str, unit: char| match rest.split_once(unit).map(|(n, after)| (n.parse::<u32>(), after)) {
        Some((Ok(number), after)) => {
            *rest = after;
            i64::from(number)
        }
        _ => 0,
    };
    let months = take(&mut days, 'Y') * 12 + take(&mut days, 'M');
    let hours = (take(&mut days, 'W') * 7 + take(&mut days, 'D')) * 24 + take(&mut time, 'H');
    let seconds = (hours * 60 + take(&mut time, 'M')) * 60 + take(&mut time, 'S');
    let is_whole = days.is_empty() && time.is_empty() && !duration.is_empty() && !duration.ends_with('T');
    is_whole.then_some((months, seconds))
}

impl From<Date> for Interval {
    fn from(date: Date) -> Self {
        Self { start: Some(date), end: Some(date) }
    }
}

impl FromStr for Interval {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        parse(text.trim()).map(|(interval, _)| interval).map_err(|fault| refusal(text, "an interval", &fault))
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.start, self.end) {
            (Some(start), Some(end)) if start == end => write!(f, "{start}"),
            (Some(start), Some(end)) => write!(f, "{start}/{end}"),
            (Some(start), None) => write!(f, "{start}/.."),
            (None, Some(end)) => write!(f, "../{end}"),
            (None, None) => f.write_str("../.."),
        }
    }
}
