//! The time that a value stands for, by its text and its datatype.

use oxrdf::Literal;
use oxrdf::vocab::xsd;

use super::{Interval, read_prose};
use crate::scheme::{Dcsv, Period};

/// The year in which a date or a period starts.
pub(crate) fn year_of(value: &Literal) -> Option<i64> {
    Some(time_of(value)?.start()?.year())
}

pub(crate) fn time_of(value: &Literal) -> Option<Interval> {
    let (text, datatype) = (value.value().trim(), value.datatype());
    if [xsd::DATE, xsd::G_YEAR, xsd::G_YEAR_MONTH].contains(&datatype) {
        return without_zone(text).parse().ok();
    }
    // Seasons, weeks and days of the year look like other things, so they are read only where a scheme says so.
    let has_scheme =
        || datatype == xsd::DATE_TIME || ["EDTF", "8601"].iter().any(|name| datatype.as_str().contains(name));
    read_prose(text, None)
        .ok()
        .or_else(|| has_scheme().then(|| text.parse().ok())?)
        .or_else(|| Period::checked(Dcsv::read(text)).ok()?.interval())
}

/// XML Schema lets a day have a zone. Here a day is the same day on every clock.
fn without_zone(text: &str) -> &str {
    match text.as_bytes() {
        [.., b'+' | b'-', _, _, b':', _, _] => &text[..text.len() - 6],
        _ => text.trim_end_matches('Z'),
    }
}
