//! The `ds:` functions, which read dates, periods, points and boxes.
//!
//! They go by a value's text and not its datatype, since most dates and places in real records have no scheme.

use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNodeRef, Term};

use crate::scheme::{Dcsv, Instant, Interval, Period, Region, read_prose};

const WKT_LITERAL: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("http://www.opengis.net/ont/geosparql#wktLiteral");

/// A function's result for its arguments, or `None` for an evaluation error. The engine has already replaced each
/// value node among the arguments by its `rdf:value`.
pub(crate) type Function = fn(&[Term]) -> Option<Term>;

/// Each function, by its name in the `ds:` namespace.
pub(crate) const FUNCTIONS: &[(&str, Function)] = &[
    ("start", |arguments| time(one(arguments)?)?.first_instant().map(date_time)),
    ("end", |arguments| time(one(arguments)?)?.last_instant().map(date_time)),
    ("year", |arguments| Some(Literal::from(time(one(arguments)?)?.start()?.year()).into())),
    ("overlaps", |arguments| compare(arguments, Interval::overlaps, Region::overlaps)),
    ("within", |arguments| compare(arguments, Interval::is_within, Region::is_within)),
    ("component", component),
    ("wkt", |arguments| Some(Literal::new_typed_literal(region(one(arguments)?)?.to_wkt(), WKT_LITERAL).into())),
];

fn one(arguments: &[Term]) -> Option<&Literal> {
    if let [Term::Literal(value)] = arguments { Some(value) } else { None }
}

fn two(arguments: &[Term]) -> Option<(&Literal, &Literal)> {
    if let [Term::Literal(first), Term::Literal(second)] = arguments { Some((first, second)) } else { None }
}

fn time(value: &Literal) -> Option<Interval> {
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

fn region(value: &Literal) -> Option<Region> {
    Region::of(&Dcsv::read(value.value()))
}

fn date_time(instant: Instant) -> Term {
    Literal::new_typed_literal(instant.to_string(), xsd::DATE_TIME).into()
}

/// Compares two times or two places. A time and a place have no answer.
fn compare(
    arguments: &[Term],
    times: fn(&Interval, &Interval) -> bool,
    places: fn(&Region, &Region) -> Option<bool>,
) -> Option<Term> {
    let (first, second) = two(arguments)?;
    let answer = match time(second) {
        Some(second) => times(&time(first)?, &second),
        None => places(&region(first)?, &region(second)?)?,
    };
    Some(Literal::from(answer).into())
}

fn component(arguments: &[Term]) -> Option<Term> {
    let (value, label) = two(arguments)?;
    Dcsv::read(value.value()).get(label.value()).map(|text| Literal::new_simple_literal(text).into())
}
