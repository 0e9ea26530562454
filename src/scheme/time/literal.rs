//! The time that a value stands for, by its text and its datatype.

use oxrdf::Literal;
use oxrdf::vocab::{rdf, xsd};

use super::{DateOrder, Interval, Standard, loose, read_prose};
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
        .filter(|_| !lacks_its_start(text) || ![xsd::STRING, rdf::LANG_STRING].contains(&datatype))
        .or_else(|| has_scheme().then(|| text.parse().ok())?)
        .or_else(|| Period::checked(Dcsv::read(text)).ok()?.interval())
        .or_else(|| loose::read(text, None)?.span())
}

/// A date with no scheme as EDTF, with its doubt. `None` if it is no date, or says more than EDTF can.
pub(crate) fn edtf_of(text: &str, order: Option<DateOrder>) -> Option<String> {
    match read_prose(text, order) {
        _ if lacks_its_start(text) => None,
        Ok(interval) => Some(interval.to_string()),
        // A date that is not in the order given is not read in another.
        Err(_) => loose::read(text, order)?.edtf(),
    }
    // EDTF has no time without seconds, but to leave that as it is would be no better.
    .filter(|edtf| edtf.contains(['T', '[', '{']) || Standard::Edtf.check(edtf).is_ok())
}

/// In a catalogue, `-1970` is the end of a range and not a year of the Bronze Age.
fn lacks_its_start(text: &str) -> bool {
    text.len() == 5 && text.strip_prefix('-').is_some_and(|year| ("1500".."2100").contains(&year))
}

/// XML Schema lets a day have a zone. Here a day is the same day on every clock.
fn without_zone(text: &str) -> &str {
    match text.as_bytes() {
        [.., b'+' | b'-', _, _, b':', _, _] => &text[..text.len() - 6],
        _ => text.trim_end_matches('Z'),
    }
}
