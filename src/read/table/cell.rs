//! The text of a spreadsheet's numbers and dates: what was typed, as far as the cell still knows it.

use jiff::civil::Date;

use crate::model::{Diagnostic, Error, Result};
use crate::read::Context;
use crate::syntax::table::column_letters;

/// A number in plain digits. Spreadsheets keep 15 of them; the rest is noise from binary arithmetic.
pub(super) fn number(value: f64) -> String {
    if value.fract() == 0.0 {
        return (value + 0.0).to_string();
    }
    format!("{value:.14e}").parse().unwrap_or(value).to_string()
}

/// A number under an Excel format code, with any text that the code puts around it (`MS 0042`, `12 cm`).
pub(super) fn formatted_number(value: f64, code: &str) -> String {
    let (mut before, mut mask, mut after) = (String::new(), String::new(), String::new());
    let (mut chars, mut is_quoted) = (code.chars(), false);
    while let Some(c) = chars.next() {
        let literal = match c {
            '"' => {
                is_quoted = !is_quoted;
                continue;
            }
            _ if is_quoted || c == ' ' => c,
            ';' => break,
            // The width of the next character as padding, or that character as a fill.
            '_' | '*' => {
                chars.next();
                continue;
            }
            '[' => {
                let tag: String = chars.by_ref().take_while(|c| *c != ']').collect();
                // Under a condition, this section may be another number's. A colour or a locale changes no text.
                if tag.starts_with(['<', '>', '=']) {
                    return number(value);
                }
                let currency = tag.strip_prefix('$').and_then(|tag| tag.split('-').next());
                if mask.is_empty() { &mut before } else { &mut after }.extend(currency);
                continue;
            }
            '\\' => chars.next().unwrap_or(' '),
            _ => {
                // Text between two digits is part of the mask.
                mask.extend(after.drain(..).chain([c]));
                continue;
            }
        };
        if mask.is_empty() { &mut before } else { &mut after }.push(literal);
    }
    let digits = masked_number(value, &mask);
    // A comma at the end scales the number, so the text would speak of thousands.
    if value < 0.0 || mask.is_empty() || mask.ends_with(',') {
        digits
    } else {
        format!("{before}{digits}{after}").trim().to_owned()
    }
}

/// A number under a mask that adds zeros or hyphens (`007`, `510.10`, `0028-0836`) or is a percentage. A mask never
/// rounds a value here, and separators of thousands are left out.
fn masked_number(value: f64, mask: &str) -> String {
    if mask.ends_with("0%") {
        return number(value * 100.0) + "%";
    }
    let plain = number(value);
    let mask = mask.trim_start_matches(['#', '?']).trim_end_matches(['#', '?']);
    if value < 0.0 || !mask.starts_with('0') || !mask.bytes().all(|byte| b"0-. ".contains(&byte)) {
        return plain;
    }
    let (whole, fraction) = plain.split_once('.').unwrap_or((&plain, ""));
    let (whole_mask, fraction_mask) = mask.split_once('.').unwrap_or((mask, ""));
    let mut digits = whole.chars().rev();
    let fill = |place| if place == '0' { digits.next().unwrap_or('0') } else { place };
    let mut reversed: Vec<char> = whole_mask.trim_end().chars().rev().map(fill).collect();
    reversed.extend(digits);
    let mut text: String = reversed.into_iter().rev().collect();
    let places = fraction_mask.matches('0').count().max(fraction.len());
    if places > 0 {
        text.push('.');
        text.extend(fraction.chars().chain(std::iter::repeat('0')).take(places));
    }
    text
}

/// The parts of a date that a cell's format shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Shown {
    pub year: bool,
    pub month: bool,
    pub day: bool,
}

impl Shown {
    /// From an Excel format code such as `[$-409]mmm\-yy;@`.
    pub(super) fn by_code(code: &str) -> Self {
        let (mut shown, mut chars) = (Self::default(), code.chars());
        while let Some(c) = chars.next() {
            match c.to_ascii_lowercase() {
                '"' => drop(chars.find(|c| *c == '"')),
                '[' => drop(chars.find(|c| *c == ']')),
                '\\' | '_' | '*' => drop(chars.next()),
                'y' => shown.year = true,
                'm' => shown.month = true,
                'd' => shown.day = true,
                _ => {}
            }
        }
        shown
    }
}

/// An ISO 8601 date and time as W3CDTF, without the parts that a spreadsheet filled in: "May 1999" is stored as
/// midnight on the first of that month. A cell has no time zone, and none is made up for it.
pub(super) fn date(iso: &str, shown: Shown) -> &str {
    let (day, time) = iso.split_once('T').unwrap_or((iso, ""));
    if time.contains(|c| matches!(c, '1'..='9')) {
        return iso;
    }
    match shown {
        Shown { year: true, month: false, day: false } => day.strip_suffix("-01-01").unwrap_or(day),
        Shown { year: true, month: true, day: false } => day.strip_suffix("-01").unwrap_or(day),
        _ => day,
    }
}

/// Warns of a date whose serial number is a likely year: 1987, typed into a cell with a date format, is 1905-06-09.
pub(super) fn check_year(context: &Context<'_>, row: u64, column: usize, serial: f64, date: &str) {
    if serial.fract() == 0.0 && (1400.0..=2100.0).contains(&serial) {
        context.report("year-as-date", &column_letters(column), Some(row), || {
            let cell = format!("{}{row}", column_letters(column));
            Diagnostic::warning(format!(
                "cell {cell} was read as {date}, which is also what a date cell makes of the year {serial}"
            ))
            .with_help("if the year is meant, format the column as text or as a number")
        });
    }
}

/// The day from which spreadsheets count, but for Excel's first two months.
pub(super) const EPOCH: Date = Date::constant(1899, 12, 30);

/// A time of day or a duration, as `h:mm:ss`.
pub(super) fn clock(days: f64) -> String {
    let seconds = (days.abs() * 86_400.0).round() as u64;
    let sign = if days < 0.0 { "-" } else { "" };
    format!("{sign}{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

/// Says that a cell holds no value but a failed formula: `what` is such as "the error #N/A".
pub(super) fn report_failed(
    context: &Context<'_>,
    code: &'static str,
    row: u64,
    column: usize,
    what: &str,
) -> Result<()> {
    let (cell, help) =
        (format!("cell {}{row}", column_letters(column)), "mend it in a spreadsheet, and save the workbook");
    if context.options.is_patch {
        let error = Error::syntax(format!("{cell} holds {what}, which would delete the stored value"));
        return Err(error.at(row, None).with_help(help));
    }
    context.report(code, "", Some(row), || Diagnostic::warning(format!("left out {cell}, {what}")).with_help(help));
    Ok(())
}
