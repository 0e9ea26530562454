//! Reads one date in any of the notations. Nothing is allocated unless the date is wrong.

use super::calendar::{civil, day_number, days_in_month, is_leap, monday};
use super::date::{Date, Part, Time};
use super::notation::{self, Notations};

const SHAPE: &str = "it should look like 2001, 2001-08, 2001-08-07 or 2001-08-07T14:30:00Z";
const TIME_SHAPE: &str = "the time should look like 14:30, 14:30:00 or 14:30:00.5, and then Z or +01:00";
/// Enough for the age of the universe, and few enough that no sum of days overflows.
pub(super) const YEAR_DIGITS: usize = 12;

/// The date, and the notations that it uses.
pub(super) fn date(text: &str) -> Result<(Date, Notations), String> {
    let mut scanner = Scanner { rest: text.as_bytes(), used: 0 };
    let (year, part) = scanner.day()?;
    let mut date = Date { year, part, time: None, qualifier: None };
    match (scanner.rest, part) {
        ([b'T', ..], Part::Day(..)) => date.time = Some(scanner.time()?),
        ([b' ', b'0'..=b'9', _, b':', ..], Part::Day(..)) => return Err("a T must join the date and the time".into()),
        ([qualifier @ (b'?' | b'~' | b'%')], _) => {
            scanner.eat(*qualifier);
            scanner.used |= notation::QUALIFIED;
            date.qualifier = Some(char::from(*qualifier));
        }
        _ => {}
    }
    match scanner.rest {
        [] => Ok((date, scanner.used)),
        _ => Err(if date.time.is_some() { TIME_SHAPE } else { SHAPE }.into()),
    }
}

struct Scanner<'a> {
    rest: &'a [u8],
    used: Notations,
}

impl Scanner<'_> {
    fn eat(&mut self, byte: u8) -> bool {
        self.eat_all(&[byte])
    }

    fn eat_all(&mut self, bytes: &[u8]) -> bool {
        self.rest.strip_prefix(bytes).map(|rest| self.rest = rest).is_some()
    }

    fn digits_ahead(&self) -> usize {
        self.rest.iter().take_while(|byte| byte.is_ascii_digit()).count()
    }

    fn number(&mut self, length: usize) -> Option<i64> {
        let (digits, rest) = self.rest.split_at_checked(length)?;
        let add = |sum: i64, digit: &u8| digit.is_ascii_digit().then(|| sum * 10 + i64::from(digit - b'0'));
        let number = digits.iter().try_fold(0, add)?;
        self.rest = rest;
        Some(number)
    }

    fn pair(&mut self) -> Option<u8> {
        self.number(2).map(|number| number as u8)
    }

    /// Everything before the time.
    fn day(&mut self) -> Result<(i64, Part), String> {
        let lettered = self.eat(b'Y');
        let negative = self.eat(b'-');
        let signed = negative || (!lettered && self.eat(b'+'));
        let length = match self.digits_ahead() {
            length @ 5..=YEAR_DIGITS if lettered || signed => length,
            _ if lettered => return Err(format!("Y is for years of 5 to {YEAR_DIGITS} digits")),
            length @ (2 | 3) => length,
            4 | 7 | 8 => 4,
            _ => return Err(SHAPE.into()),
        };
        let year = self.number(length).ok_or(SHAPE)? * if negative { -1 } else { 1 };
        if negative && year == 0 {
            return Err("the year 0000 has no sign".into());
        }
        if negative {
            self.used |= notation::NEGATIVE_YEAR;
        }
        if lettered {
            self.used |= notation::LETTERED_YEAR;
            return Ok((year, Part::Year));
        }
        if length > 4 || (signed && !negative) {
            self.used |= notation::EXPANDED_YEAR;
        }
        match length {
            2 if self.eat_all(b"XX") => Ok((year * 100, self.unspecified(Part::Century))),
            3 if self.eat(b'X') => Ok((year * 10, self.unspecified(Part::Decade))),
            2 | 3 => Err(SHAPE.into()),
            _ => self.within(year),
        }
    }

    fn unspecified(&mut self, part: Part) -> Part {
        self.used |= notation::UNSPECIFIED;
        part
    }

    /// What follows the year. A week may end in the next year, so the year is given back.
    fn within(&mut self, year: i64) -> Result<(i64, Part), String> {
        let extended = self.eat(b'-');
        if !extended && !matches!(self.rest, [b'0'..=b'9' | b'W', ..]) {
            return Ok((year, Part::Year));
        }
        if !extended {
            self.used |= notation::BASIC;
        }
        if self.eat(b'W') {
            return self.week(year, extended);
        }
        if self.eat_all(b"XX") {
            let part = if self.eat_all(b"-XX") { Part::SomeDay } else { Part::SomeMonth };
            return Ok((year, self.unspecified(part)));
        }
        match self.digits_ahead() {
            3 => return self.ordinal(year),
            4 if extended => return Err("a range of years is written with a slash, as in 1930/1939".into()),
            _ => {}
        }
        let month = self.pair().ok_or(SHAPE)?;
        let has_day = !extended || self.eat(b'-');
        let part = match month {
            21..=24 if !has_day => {
                self.used |= notation::SEASON;
                Part::Season(month)
            }
            0 | 13.. => return Err(format!("there is no month {month:02}")),
            _ if !has_day => Part::Month(month),
            _ if self.eat_all(b"XX") => self.unspecified(Part::SomeDayOf(month)),
            _ => match self.pair().ok_or(SHAPE)? {
                day if (1..=days_in_month(year, month)).contains(&day) => Part::Day(month, day),
                day => return Err(format!("{year:04}-{month:02} has no day {day:02}")),
            },
        };
        Ok((year, part))
    }

    fn week(&mut self, year: i64, extended: bool) -> Result<(i64, Part), String> {
        self.used |= notation::WEEK_OR_ORDINAL;
        let week = self.pair().ok_or(SHAPE)?;
        if week == 0 || monday(year, week) >= monday(year + 1, 1) {
            return Err(format!("{year:04} has no week {week:02}"));
        }
        let has_day = if extended { self.eat(b'-') } else { self.digits_ahead() > 0 };
        if !has_day {
            return Ok((year, Part::Week(week)));
        }
        let weekday = self.number(1).filter(|day| (1..=7).contains(day)).ok_or("a weekday must be from 1 to 7")?;
        Ok(numbered(monday(year, week) + weekday - 1))
    }

    fn ordinal(&mut self, year: i64) -> Result<(i64, Part), String> {
        self.used |= notation::WEEK_OR_ORDINAL;
        match self.number(3).ok_or(SHAPE)? {
            day if (1..=365 + i64::from(is_leap(year))).contains(&day) => {
                Ok(numbered(day_number(year, 1, 1) + day - 1))
            }
            day => Err(format!("{year:04} has no day {day:03}")),
        }
    }

    /// The next two digits of a time or a zone, after a colon or not.
    fn next_pair(&mut self) -> Result<Option<u8>, &'static str> {
        if self.eat(b':') {
            return self.pair().map(Some).ok_or(TIME_SHAPE);
        }
        Ok(self.pair().inspect(|_| self.used |= notation::BASIC))
    }

    fn time(&mut self) -> Result<Time, String> {
        self.eat(b'T');
        let hour = self.pair().ok_or(TIME_SHAPE)?;
        let minute = self.next_pair()?;
        let second = self.next_pair()?;
        let has_comma = matches!(self.rest, [b',', ..]);
        let (nanos, decimals) =
            if second.is_some() && (self.eat(b'.') || self.eat(b',')) { self.fraction()? } else { (0, 0) };
        if minute.is_none() || has_comma || hour == 24 || second == Some(60) {
            self.used |= notation::ISO_TIME;
        }
        if second.is_none() || decimals > 0 {
            self.used |= notation::NOT_WHOLE_SECONDS;
        }
        let time = Time { hour, minute: minute.unwrap_or(0), second, nanos, decimals, zone: self.zone()? };
        match (hour, time.minute, second.unwrap_or(0), nanos) {
            (..=23, ..=59, ..=60, _) | (24, 0, 0, 0) => Ok(time),
            _ => Err(format!("there is no time {time}")),
        }
    }

    /// Nanoseconds, and how many digits gave them. Further digits are legal, and too fine to matter.
    fn fraction(&mut self) -> Result<(u32, u8), &'static str> {
        let written = self.digits_ahead();
        let decimals = written.min(9);
        let number = self.number(decimals).filter(|_| decimals > 0).ok_or(TIME_SHAPE)?;
        self.rest = self.rest.get(written - decimals..).unwrap_or_default();
        Ok((number as u32 * 10_u32.pow(9 - decimals as u32), decimals as u8))
    }

    fn zone(&mut self) -> Result<Option<i16>, String> {
        if self.eat(b'Z') {
            return Ok(Some(0));
        }
        let west = self.eat(b'-');
        if !west && !self.eat(b'+') {
            self.used |= notation::NO_ZONE;
            return Ok(None);
        }
        let hours = self.pair().ok_or(TIME_SHAPE)?;
        let minutes = self.next_pair()?.unwrap_or_else(|| {
            self.used |= notation::SHORT_ZONE;
            0
        });
        match i16::from(hours) * 60 + i16::from(minutes) {
            offset @ ..=840 if minutes < 60 => Ok(Some(if west { -offset } else { offset })),
            _ => Err(format!("no time zone is {hours:02}:{minutes:02} from UTC")),
        }
    }
}

fn numbered(day_number: i64) -> (i64, Part) {
    let (year, month, day) = civil(day_number);
    (year, Part::Day(month, day))
}
