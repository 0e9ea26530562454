//! Dates with doubt, ranges in words and lists: `c. 1915`, `[1914?]`, `1910s`, `1957 July - 1958 June`, `1886 or 1887`.
//!
//! A year is never picked out of prose. Every word must be known, but for a remark after the date.

use super::date::Part;
use super::words::{Token, tokens};
use super::{Date, DateOrder, Interval, parse};

/// CONTENTdm writes a range as a list of its years, so a date can be this long, in bytes.
const LONGEST: usize = 2000;

/// What a text says.
pub(super) struct Reading {
    parts: Vec<Interval>,
    /// Whether only one of the parts holds.
    is_choice: bool,
    /// Whether the parts say all that the text does.
    is_whole: bool,
}

/// One date of a text, with what it may have to take from its neighbours.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Item {
    /// The word that ties it to the one before: `to`, `or` or `and`.
    link: &'static str,
    year: Option<(i64, Part)>,
    /// 21 to 24 are the seasons.
    month: Option<u8>,
    day: Option<u8>,
    other_day: Option<Date>,
    is_approximate: bool,
    is_uncertain: bool,
    /// `before`, `after`, `early`, `mid` or `late`.
    side: &'static str,
}

pub(super) fn read(text: &str, order: Option<DateOrder>) -> Option<Reading> {
    if text.len() > LONGEST || !text.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    if let Some(set) = set(text) {
        return Some(set);
    }
    let tokens = tokens(&text.to_lowercase(), order)?;
    let mut reading =
        Reading { parts: Vec::new(), is_choice: false, is_whole: !tokens.contains(&Token::Word("event")) };
    let mut items = items(&tokens)?;
    reading.is_whole &= end_years(&mut items);
    let year_leads = tokens.iter().find(|token| !matches!(token, Token::Word(_) | Token::Comma));
    inherit(&mut items, matches!(year_leads, Some(Token::Year(..))));
    items.chunk_by(|_, next| next.link == "to").try_for_each(|range| reading.add(range))?;
    let has = |link| items.iter().any(|item| item.link == link);
    // In "1863 or 1864 November 8" the day belongs to both years.
    let is_even = items.iter().all(|item| item.month.is_some() == items[0].month.is_some());
    reading.is_whole &= !(has("or") && (has("and") || !is_even)) && !(reading.is_choice && items.len() > 1);
    reading.is_choice |= has("or");
    Some(reading)
}

/// A set of EDTF level 2: `[1886,1887]`, `{1960,1970..1975}`.
fn set(text: &str) -> Option<Reading> {
    let within = |open, close| text.strip_prefix(open)?.strip_suffix(close);
    let members = within('[', ']').or(within('{', '}')).filter(|members| members.contains([',', '.']))?;
    let limit = |text: &str| if text.is_empty() { Some(None) } else { Some(Some(parse::date(text).ok()?.0)) };
    let part = |member: &str| {
        let (start, end) = member.split_once("..").unwrap_or((member, member));
        Interval::between(limit(start)?, limit(end)?).ok()
    };
    // It is EDTF already, so there is nothing to write.
    Some(Reading { parts: members.split(',').map(part).collect::<Option<_>>()?, is_choice: false, is_whole: false })
}

fn items(tokens: &[Token]) -> Option<Vec<Item>> {
    let (mut items, mut item, mut is_between) = (Vec::<Item>::new(), Item::default(), false);
    for (index, &token) in tokens.iter().enumerate() {
        let mut next = |item: &mut Item, link| items.push(std::mem::replace(item, Item { link, ..Item::default() }));
        let follows = |before: Token| index > 0 && tokens[index - 1] == before;
        let (year, month, day) = match token {
            Token::Year(year, part) => (Some((year, part)), None, None),
            Token::Month(month) => (None, Some(month), None),
            Token::Number(day) => (None, None, Some(day)),
            Token::Day(date, _) => (Some((date.year, Part::Year)), date.month(), date.day()),
            Token::ShortDecade(digits) => {
                let (before, _) = items.last()?.year?;
                (Some((before - before % 100 + i64::from(digits), Part::Decade)), None, None)
            }
            Token::Comma => continue,
            Token::Word(kind) => match ["spring", "summer", "autumn", "winter"].iter().position(|it| *it == kind) {
                Some(season) => (None, Some(21 + season as u8), None),
                None => {
                    match kind {
                        // "1860, ca. 1870" is two dates.
                        "about" if item.year.is_some() && follows(Token::Comma) => next(&mut item, "and"),
                        // The hyphen of "pre-1912" and "mid-1950s", and the "to" of "prior to".
                        "to" if item.is_empty() && !item.side.is_empty() => {}
                        "and" if std::mem::take(&mut is_between) => next(&mut item, "to"),
                        "to" | "or" | "and" => next(&mut item, kind),
                        "between" => is_between = true,
                        "before" | "after" | "early" | "mid" | "late" if item.side.is_empty() => item.side = kind,
                        "about" | "doubt" | "event" => {}
                        _ => return None,
                    }
                    item.is_approximate |= kind == "about";
                    item.is_uncertain |= kind == "doubt";
                    continue;
                }
            },
        };
        if item.year.and(year).is_some() || item.month.and(month).is_some() || item.day.and(day).is_some() {
            if !follows(Token::Comma) {
                return None;
            }
            items.push(std::mem::replace(&mut item, Item { link: "and", ..Item::default() }));
        }
        (item.year, item.month, item.day) = (item.year.or(year), item.month.or(month), item.day.or(day));
        if let Token::Day(_, other) = token {
            item.other_day = other;
        }
    }
    // A list may end with its mark.
    if item != (Item { link: "and", ..Item::default() }) {
        items.push(item);
    }
    Some(items)
}

/// Reads the 13 of `1912-13` as a year. Returns false if one such could be a month.
fn end_years(items: &mut [Item]) -> bool {
    let mut is_sure = true;
    for index in 1..items.len() {
        if let [Item { year: Some((start, Part::Year)), month: None, day: None, .. }, end] =
            &mut items[index - 1..=index]
            && let Item { link: "to" | "or", year: None, month: None, day: Some(digits), .. } = *end
        {
            let (start, digits) = (*start, i64::from(digits));
            let unit = if digits < 10 && digits > start % 10 { 10 } else { 100 };
            let year = start - start % unit + digits;
            // The turn of a century, as in 1998-02, but not 1984-13.
            let year = if year <= start && year + 100 - start <= 10 { year + 100 } else { year };
            (end.year, end.day) = (Some((year, Part::Year)), None);
            is_sure &= !(1..=12).contains(&digits);
        }
    }
    is_sure
}

/// `July 4-10, 1776` and `1776 May 4 - July 10` give their year once, and the first its month too.
fn inherit(items: &mut [Item], year_leads: bool) {
    for index in 0..items.len() {
        let (earlier, later) = (items[..index].iter().rev(), items[index + 1..].iter());
        let years = [earlier.clone().find_map(|it| it.year), later.clone().find_map(|it| it.year)];
        let has_day = |item: &&Item| item.day.is_some();
        let month = earlier.take_while(has_day).chain(later.take_while(has_day)).find_map(|item| item.month);
        let item = &mut items[index];
        if !item.is_empty() {
            item.year = item.year.or(if year_leads { years[0] } else { years[1].or(years[0]) });
            item.month = item.month.or(month.filter(|_| item.day.is_some()));
        }
    }
}

impl Item {
    fn is_empty(&self) -> bool {
        self.year.is_none() && self.month.is_none() && self.day.is_none()
    }

    /// The first and the last date that it may be.
    fn limits(&self) -> Option<(Date, Date)> {
        let (year, whole) = self.year?;
        let part = match (whole, self.month, self.day) {
            (_, None, None) => whole,
            (Part::Year, Some(month), None) => parse::date(&format!("{year}-{month:02}")).ok()?.0.part,
            (Part::Year, Some(month), Some(day)) => parse::date(&format!("{year}-{month:02}-{day:02}")).ok()?.0.part,
            _ => return None,
        };
        // The parts of a decade or a century overlap, since nobody means a sharp edge.
        let tenths = [("early", (0, 5)), ("mid", (3, 8)), ("late", (5, 10))].into_iter().find(|it| it.0 == self.side);
        let length = [(Part::Decade, 10), (Part::Century, 100)].into_iter().find(|it| it.0 == part);
        let qualifier = match (self.is_approximate || tenths.and(length).is_some(), self.is_uncertain) {
            (true, true) => Some('%'),
            (true, false) => Some('~'),
            (false, is_uncertain) => is_uncertain.then_some('?'),
        };
        let date = Date { year, part, time: None, qualifier };
        let Some(((_, (from, to)), (_, length))) = tenths.zip(length) else { return Some((date, date)) };
        let at = |tenths: i64| Date { year: year + (tenths * length / 10).min(length - 1), part: Part::Year, ..date };
        Some((at(from), at(to)))
    }
}

impl Reading {
    /// Adds one date, or the range between two.
    fn add(&mut self, range: &[Item]) -> Option<()> {
        let (start, end) = match *range {
            [item] => {
                let (first, last) = item.limits()?;
                if let Some(other) = item.other_day {
                    self.parts.push(Date { qualifier: first.qualifier, ..other }.into());
                    self.is_choice = true;
                }
                (Some(first).filter(|_| item.side != "before"), Some(last).filter(|_| item.side != "after"))
            }
            [mut first, mut last] => {
                last.is_approximate |= first.is_approximate;
                // "Winter 1863-1864" is one winter.
                self.is_whole &= first.month.is_some_and(|it| it > 12) == last.month.is_some_and(|it| it > 12);
                for item in [&mut first, &mut last].into_iter().filter(|item| item.other_day.is_some()) {
                    (item.month, item.day, self.is_whole) = (None, None, false);
                }
                self.is_whole &= first.side != "after" && last.side != "before";
                let limits = |item: Item| if item.is_empty() { Some(None) } else { item.limits().map(Some) };
                let start = limits(first)?.filter(|_| first.side != "before");
                (start.map(|it| it.0), limits(last)?.filter(|_| last.side != "after").map(|it| it.1))
            }
            _ => return None,
        };
        let is_narrowed = |item: &Item| matches!(item.side, "early" | "mid" | "late");
        self.is_whole &= !range.iter().any(|item| is_narrowed(item) && matches!(item.year, Some((_, Part::Year))));
        self.parts.push(Interval::between(start, end).ok()?);
        Some(())
    }

    /// From the earliest that it can mean to the latest.
    pub(super) fn span(&self) -> Option<Interval> {
        let first = self.parts.iter().min_by_key(|part| part.first_instant().map(|it| it.clock))?;
        let last = self.parts.iter().max_by_key(|part| part.last_instant().map_or(i128::MAX, |it| it.clock))?;
        Interval::between(first.start(), last.end()).ok()
    }

    pub(super) fn edtf(mut self) -> Option<String> {
        self.parts.sort_by_key(|part| part.first_instant().map(|it| it.clock));
        self.parts.dedup();
        let is_sure = |part: &Interval| [part.start(), part.end()].iter().flatten().all(|it| it.qualifier.is_none());
        let touch = |pair: &[Interval]| {
            let edges = pair[0].last_instant().zip(pair[1].first_instant());
            pair.iter().all(is_sure) && edges.is_some_and(|(end, start)| end.clock + 1 == start.clock)
        };
        let members =
            || self.parts.iter().map(|it| it.to_string().replace("..", "").replace('/', "..")).collect::<Vec<_>>();
        match (self.is_whole, self.is_choice) {
            (false, _) => None,
            (_, true) if self.parts.len() > 1 => Some(format!("[{}]", members().join(","))),
            _ if self.parts.windows(2).all(touch) => self.span().map(|span| span.to_string()),
            _ => Some(format!("{{{}}}", members().join(","))),
        }
    }
}
