//! Rows that people put in a spreadsheet for themselves. They are still read as records, since a title may be anything.

use super::Row;

const TOTALS: [&str; 10] =
    ["total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "totaal", "totale", "count"];
const UNITS: [&str; 30] = [
    "text",
    "free text",
    "string",
    "number",
    "integer",
    "date",
    "year",
    "yyyy",
    "yyyy-mm",
    "yyyy-mm-dd",
    "dd/mm/yyyy",
    "mm/dd/yyyy",
    "dd.mm.yyyy",
    "iso 8601",
    "url",
    "uri",
    "mm",
    "cm",
    "in",
    "inches",
    "g",
    "kg",
    "pages",
    "minutes",
    "mb",
    "required",
    "mandatory",
    "recommended",
    "optional",
    "repeatable",
];

fn is_one_of(words: &[&str], text: &str) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// `Total` and numbers, or `Total: 12 items`.
#[inline]
pub(super) fn is_totals(row: &Row) -> bool {
    let is_amount = |cell: &str| {
        cell.contains(|c: char| c.is_ascii_digit())
            && cell.split_whitespace().skip(2).all(|word| !word.contains(char::is_alphabetic))
            && !cell.starts_with(char::is_alphabetic)
    };
    let mut cells = row.filled();
    let Some(first) = cells.next().filter(|first| first.len() < 40) else { return false };
    let (label, amount) = first.split_at(first.find(|c: char| c == ':' || c.is_ascii_digit()).unwrap_or(first.len()));
    let label = label.trim_end();
    let label = ["items", "records"].iter().find_map(|noun| label.strip_suffix(noun)).map_or(label, str::trim_end);
    let amount = Some(amount.trim_start_matches([':', ' '])).filter(|amount| !amount.is_empty());
    is_one_of(&TOTALS, label) && amount.into_iter().chain(cells).all(is_amount)
}

/// `(text)`, `YYYY-MM-DD`, `[cm]`, or a dash for none: what the row under the header says of each column.
pub(super) fn is_units(row: &Row) -> bool {
    fn inside(cell: &str) -> Option<&str> {
        cell.strip_prefix(['(', '['])?.strip_suffix([')', ']'])
    }
    let is_dash = |cell: &str| cell.chars().all(|c| matches!(c, '-' | '–' | '—'));
    let is_unit = |cell: &str| is_dash(cell) || is_one_of(&UNITS, inside(cell).unwrap_or(cell).trim());
    let is_lone_type = row.filled().all(|cell| cell == "Text");
    !is_lone_type && row.filled().any(is_unit) && row.filled().all(|cell| is_unit(cell) || inside(cell).is_some())
}
