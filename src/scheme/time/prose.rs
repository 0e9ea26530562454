//! Dates as people type them: "1 Jan 2002", "25/12/2005", "1930-1939". What could mean two things is not read.

use std::time::UNIX_EPOCH;

use super::calendar::{civil, day_number};
use super::notation::{self, Notations};
use super::{Date, Interval, interval, parse};

/// The order of day, month and year in a date such as 04/05/05.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    Dmy,
    /// Month, day, year.
    Mdy,
    /// Year, month, day.
    Ymd,
}

/// Why a text was not read as a date.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Unread {
    /// A [`DateOrder`] would settle it. This says how it could be read: "could be 4 May or 5 April".
    Ambiguous(String),
    /// It is a date, but not in the [`DateOrder`] given.
    OutOfOrder,
    NoDate,
}

/// English first, then French, German, Spanish, Italian, Portuguese and Dutch, where they differ.
const MONTHS: [&str; 12] = [
    "January janvier januar jänner enero gennaio janeiro januari",
    "February février fevrier februar febrero febbraio fevereiro februari",
    "March mars märz marzo março maart",
    "April avril abril aprile",
    "May mai mayo maggio maio mei",
    "June juin juni junio giugno junho",
    "July juillet juli julio luglio julho",
    "August août aout agosto augustus",
    "September septembre septiembre settembre setembro",
    "October octobre oktober octubre ottobre outubro",
    "November novembre noviembre novembro",
    "December décembre dezember diciembre dicembre dezembro",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
/// No date in words is longer.
const LONGEST: usize = 80;
/// Without a scheme to vouch for them, these are more likely something else: 1920-21 is two years, not a spring.
const DOUBTFUL: Notations = notation::SEASON | notation::WEEK_OR_ORDINAL | notation::EXPANDED_YEAR;

/// Reads a date or a range that has no scheme.
pub(crate) fn read_prose(text: &str, order: Option<DateOrder>) -> Result<Interval, Unread> {
    let text = text.trim();
    if let Ok((interval, used)) = interval::parse(text) {
        return if used & DOUBTFUL == 0 { Ok(interval) } else { Err(Unread::NoDate) };
    }
    if text.len() > LONGEST {
        return Err(Unread::NoDate);
    }
    let text = text.strip_prefix('(').and_then(|text| text.strip_suffix(')')).unwrap_or(text).trim_end_matches('.');
    if let Some(years) = range_of_years(text) {
        return Ok(years);
    }
    let (day, time) = split_off_time(text);
    let day = day_in_words(day, order)?;
    let Some(time) = time else { return Ok(day.into()) };
    parse::date(&format!("{day}T{time}")).map(|(date, _)| date.into()).map_err(|_| Unread::NoDate)
}

/// `1930-1939`, or `1999-` with an open end.
fn range_of_years(text: &str) -> Option<Interval> {
    let (start, end) = text.split_once(['-', '–'])?;
    let year = |text: &str| is_number(text, 4..=4).then(|| Some(parse::date(text).ok()?.0)).flatten();
    let end = if end.is_empty() { None } else { Some(year(end.trim())?) };
    Interval::between(Some(year(start.trim())?), end).ok()
}

/// What stands before the time of day, and that time with its zone as ISO 8601 has it.
fn split_off_time(text: &str) -> (&str, Option<String>) {
    let before_colon = text.split_once(':').map(|(before, _)| before);
    let Some((day, hour)) = before_colon.and_then(|before| before.rsplit_once(' ')) else { return (text, None) };
    let time = text[day.len()..].replace(' ', "").replace("GMT", "Z").replace("UTC", "Z");
    (day, Some(if hour.len() == 1 { format!("0{time}") } else { time }))
}

fn is_number(text: &str, lengths: std::ops::RangeInclusive<usize>) -> bool {
    lengths.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn day_in_words(text: &str, order: Option<DateOrder>) -> Result<Date, Unread> {
    // A leading or trailing hyphen is an open range, as in "-1950".
    if text.starts_with('-') || text.ends_with(['-', '/']) {
        return Err(Unread::NoDate);
    }
    let text = text.to_lowercase();
    let (mut numbers, mut month) = (Vec::new(), None);
    for word in text.split([' ', ',', '.', '/', '-']).filter(|word| !matches!(*word, "" | "of" | "de")) {
        let digits = ["st", "nd", "rd", "th", "er"].iter().find_map(|suffix| word.strip_suffix(suffix)).unwrap_or(word);
        if is_number(digits, 1..=2) || is_number(word, 4..=4) {
            numbers.push(digits);
        } else if !is_weekday(word) && month.replace(month_named(word).ok_or(Unread::NoDate)?).is_some() {
            return Err(Unread::NoDate);
        }
    }
    if month.is_none() && !is_evenly_separated(&text) {
        return Err(Unread::NoDate);
    }
    let is_year = |number: &str| number.len() == 4;
    // "4 May 05" has a year, but "10-12 May" has two days.
    let is_month_inside = text.starts_with(char::is_numeric) && text.ends_with(char::is_numeric);
    let date = match (month.map(|month| month.to_string()), numbers.as_slice()) {
        (None, &[year]) if is_year(year) => exact(year, &[]),
        (Some(month), &[year]) if is_year(year) => exact(year, &[&month]),
        (Some(month), &[year, day] | &[day, year]) if is_year(year) => exact(year, &[&month, day]),
        (Some(month), &[first, last]) if is_month_inside => match order {
            Some(DateOrder::Ymd) => exact(first, &[&month, last]),
            Some(_) => exact(last, &[&month, first]),
            None => return Err(short_year(exact(last, &[&month, first]).or(exact(first, &[&month, last])))),
        },
        (None, &[month, year]) if is_year(year) => exact(year, &[month]),
        // 2001/02 and 1998-9 may be two years, but 2015/02 is a month.
        (None, &[year, month]) if is_year(year) && !is_next_year(year, month) => exact(year, &[month]),
        (None, &[year, month, day]) if is_year(year) => exact(year, &[month, day]),
        (None, &[first, second, third]) => return three_numbers(first, second, third, order),
        _ => None,
    };
    date.ok_or(Unread::NoDate)
}

/// Whether numbers have one mark between them throughout, unlike the two months in `2001-05/06`.
fn is_evenly_separated(text: &str) -> bool {
    let mut marks = text.split(|c: char| c.is_ascii_digit()).filter(|mark| !mark.is_empty()).map(str::trim);
    marks.next().is_none_or(|first| matches!(first, "/" | "-" | ".") && marks.all(|mark| mark == first))
}

/// Whether one or two digits could end a year that comes after `year`.
fn is_next_year(year: &str, digits: &str) -> bool {
    digits.len() <= 2 && year.get(4 - digits.len()..).is_some_and(|ending| digits > ending)
}

fn three_numbers(first: &str, second: &str, third: &str, order: Option<DateOrder>) -> Result<Date, Unread> {
    let (dmy, mdy) = (exact(third, &[second, first]), exact(third, &[first, second]));
    let ymd = exact(first, &[second, third]);
    let any = dmy.or(mdy).or(ymd);
    let chosen = match (order, dmy, mdy) {
        (Some(DateOrder::Dmy), ..) => dmy,
        (Some(DateOrder::Mdy), ..) => mdy,
        (Some(DateOrder::Ymd), ..) if third.len() < 4 => ymd,
        (_, Some(one), Some(other)) if one != other => {
            return Err(Unread::Ambiguous(format!("could be {} or {}", day_and_month(one), day_and_month(other))));
        }
        _ if third.len() < 4 => return Err(short_year(any)),
        _ => any,
    };
    chosen.ok_or(if any.is_some() { Unread::OutOfOrder } else { Unread::NoDate })
}

fn short_year(reading: Option<Date>) -> Unread {
    reading.map_or(Unread::NoDate, |_| Unread::Ambiguous("does not show which number is its year".into()))
}

fn day_and_month(date: Date) -> String {
    let names = date.month().and_then(|month| MONTHS.get(usize::from(month) - 1));
    format!("{} {}", date.day().unwrap_or(1), names.and_then(|names| names.split(' ').next()).unwrap_or_default())
}

/// The date with this year, then month, then day, if there is one.
pub(super) fn exact(year: &str, rest: &[&str]) -> Option<Date> {
    let mut text = if year.len() == 2 { latest_year_ending(year.parse().ok()?).to_string() } else { year.to_owned() };
    text.extend(rest.iter().map(|number| format!("-{number:0>2}")));
    parse::date(&text).ok().filter(|(_, used)| *used == 0).map(|(date, _)| date)
}

/// Records describe the past, so a year of two digits is the latest such year that has begun.
fn latest_year_ending(digits: i64) -> i64 {
    let days = UNIX_EPOCH.elapsed().map_or(0, |time| time.as_secs() / 86_400);
    let (now, ..) = civil(day_number(1970, 1, 1) + days as i64);
    now - (now - digits).rem_euclid(100)
}

fn abbreviates(word: &str, names: &str) -> bool {
    word.len() >= 3 && names.split(' ').any(|name| name.get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word)))
}

pub(super) fn is_weekday(word: &str) -> bool {
    abbreviates(word, WEEKDAYS)
}

/// The one month that a word names or abbreviates.
pub(super) fn month_named(word: &str) -> Option<u8> {
    let mut months = (1..).zip(MONTHS).filter(|(_, names)| abbreviates(word, names)).map(|(month, _)| month);
    months.next().filter(|_| months.next().is_none())
}
