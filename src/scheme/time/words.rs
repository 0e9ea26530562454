//! The words and numbers of a date as people write it.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::date::Part;
use super::prose::{exact, is_weekday, month_named};
use super::{Date, DateOrder};

/// Outside these, four digits are more likely a shelf mark, or a year of another calendar.
const YEARS: std::ops::Range<i64> = 1000..2200;
/// What cataloguers put for a digit that they do not know.
const BLANKS: [char; 6] = ['-', '?', '_', 'u', 'x', '*'];

/// The kind of each word.
static KINDS: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
    let rows = include_str!("../../../vocab/rules/date-words.tsv").lines().filter_map(|row| row.split_once('\t'));
    rows.flat_map(|(kind, words)| words.split(' ').map(move |word| (word, kind))).collect()
});

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    /// A year, a decade or a century.
    Year(i64, Part),
    Month(u8),
    /// One or two digits: a day, or the end of a year.
    Number(u8),
    /// The `60s` of `1950s-60s`.
    ShortDecade(u8),
    /// A day in figures, and the other day that it could be.
    Day(Date, Option<Date>),
    /// A word, by its kind in `date-words.tsv`.
    Word(&'static str),
    Comma,
}

/// The tokens of a text in lower case. A remark at the end is left out, and gives the word `event`.
pub(super) fn tokens(text: &str, order: Option<DateOrder>) -> Option<Vec<Token>> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    // How many tokens stand before the latest bracket or comma, where a remark may start.
    let mut pause = None;
    while let Some(first) = rest.chars().next() {
        if first.is_ascii_digit() {
            rest = number(rest, order, &mut tokens)?.trim_start();
            pause = None;
            continue;
        }
        let length = match first.is_alphabetic() {
            true => rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()),
            false => first.len_utf8(),
        };
        let (word, after) = rest.split_at(length);
        if matches!(word, "(" | "[" | ",") {
            pause = Some(tokens.len());
        }
        match (word, KINDS.get(word).copied(), month_named(word)) {
            (",", ..) => tokens.push(Token::Comma),
            // In a catalogue, c1896 is a year of copyright.
            ("c", ..) if after.starts_with(|c: char| c.is_ascii_digit()) => tokens.push(Token::Word("event")),
            (_, Some("idle"), _) => {}
            (_, Some("century"), _) => match tokens.pop()? {
                Token::Number(number @ 2..=22) => tokens.push(Token::Year(i64::from(number - 1) * 100, Part::Century)),
                _ => return None,
            },
            (_, Some(kind), _) if kind != "era" => tokens.push(Token::Word(kind)),
            (.., Some(month)) => tokens.push(Token::Month(month)),
            _ if is_weekday(word) => {}
            _ => {
                let words = || rest.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
                if words().take(3).any(|word| KINDS.get(word) == Some(&"era")) {
                    return None;
                }
                tokens.truncate(pause?);
                tokens.push(Token::Word("event"));
                break;
            }
        }
        rest = after.trim_start();
    }
    Some(tokens)
}

fn digits(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()))
}

/// Takes what starts with a digit, and gives the rest.
fn number<'t>(text: &'t str, order: Option<DateOrder>, tokens: &mut Vec<Token>) -> Option<&'t str> {
    let (first, rest) = digits(text);
    let mark = rest.chars().next().filter(|mark| matches!(mark, '-' | '/' | '.' | ':'));
    let next = |text: &'t str| mark.and_then(|mark| text.strip_prefix(mark)).map_or(("", text), digits);
    let (second, after_second) = next(rest);
    let (third, after_third) = next(after_second);
    let value: i64 = first.parse().ok()?;
    let year = |year: i64, part| YEARS.contains(&year).then_some(Token::Year(year, part));
    let plural = ["s", "'s", "’s"].iter().find_map(|ending| rest.strip_prefix(ending));
    let plural = plural.filter(|after| value % 10 == 0 && !after.starts_with(char::is_alphabetic));
    let (token, rest) = match (first.len(), mark, second.len(), third.len()) {
        (1 | 2, Some(':'), 2, _) => {
            let after = if third.is_empty() { after_second } else { after_third }.trim_start();
            (Token::Word("event"), ["am", "pm"].iter().find_map(|half| after.strip_prefix(half)).unwrap_or(after))
        }
        (4, _, 1 | 2, 1 | 2) if YEARS.contains(&value) => {
            (Token::Day(exact(first, &[second, third])?, None), after_third)
        }
        (1 | 2, _, 1 | 2, 4) => {
            year(third.parse().ok()?, Part::Year)?;
            let (dmy, mdy) = (exact(third, &[second, first]), exact(third, &[first, second]));
            let day = match order {
                Some(DateOrder::Dmy) => Token::Day(dmy?, None),
                Some(DateOrder::Mdy) => Token::Day(mdy?, None),
                _ => Token::Day(dmy.or(mdy)?, mdy.filter(|_| dmy.is_some() && dmy != mdy)),
            };
            (day, after_third)
        }
        (1 | 2, Some('/'), 4, _) if (1..=12).contains(&value) => (Token::Month(value as u8), &rest[1..]),
        (4, Some('-'), 2, _) if is_month_of(value, second) && !after_second.starts_with(['s', '\'']) => {
            tokens.push(year(value, Part::Year)?);
            (Token::Month(second.parse().ok()?), after_second)
        }
        (4, ..) => match plural {
            // The 1800s are a century to most people, but to some a decade.
            Some(after) if value % 100 == 0 && value < 1900 => {
                tokens.push(Token::Word("event"));
                (year(value, Part::Century)?, after)
            }
            Some(after) => (year(value, Part::Decade)?, after),
            None => (year(value, Part::Year)?, rest),
        },
        (3, _, 0, _) => (year(value * 10, Part::Decade)?, rest.strip_prefix(BLANKS)?),
        (1 | 2, ..) => match (plural, rest.strip_prefix(BLANKS).and_then(|rest| rest.strip_prefix(BLANKS))) {
            (Some(after), _) => (Token::ShortDecade(value as u8), after),
            (_, Some(after)) if !after.starts_with(|c: char| c.is_ascii_digit()) => {
                (year(value * 100, Part::Century)?, after)
            }
            _ => {
                let after = ["st", "nd", "rd", "th", "er"].iter().find_map(|ending| rest.strip_prefix(ending));
                (Token::Number(value as u8), after.unwrap_or(rest))
            }
        },
        _ => return None,
    };
    tokens.push(token);
    Some(rest)
}

/// Whether the two digits after `1905-` are a month. `06` is as likely the next year.
fn is_month_of(year: i64, digits: &str) -> bool {
    digits.parse().is_ok_and(|month: i64| (1..=12).contains(&month) && month != year % 100 + 1)
}
