//! The `ds:` functions, which read dates, periods, points and boxes.
//!
//! They go by a value's text and not its datatype, since most dates and places in real records have no scheme.

use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNodeRef, Term};

use crate::scheme::{Dcsv, Instant, Interval, Region, time_of, year_of};

const WKT_LITERAL: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("http://www.opengis.net/ont/geosparql#wktLiteral");

/// A function's result for its arguments, or `None` for an evaluation error. The engine has already replaced each
/// value node among the arguments by its `rdf:value`.
pub(crate) type Function = fn(&[Term]) -> Option<Term>;

/// The function that gives a row for each part of a text. The planner makes it a step.
pub(crate) const SPLIT: &str = "urn:x-dcstore:split";

/// Each other function, by its name in the `ds:` namespace.
pub(crate) const FUNCTIONS: &[(&str, Function)] = &[
    ("start", |arguments| time_of(one(arguments)?)?.first_instant().map(date_time)),
    ("end", |arguments| time_of(one(arguments)?)?.last_instant().map(date_time)),
    ("year", |arguments| Some(Literal::from(year_of(one(arguments)?)?).into())),
    ("overlaps", |arguments| compare(arguments, Interval::overlaps, Region::overlaps)),
    ("within", |arguments| compare(arguments, Interval::is_within, Region::is_within)),
    ("component", component),
    ("wkt", wkt),
];

fn one(arguments: &[Term]) -> Option<&Literal> {
    if let [Term::Literal(value)] = arguments { Some(value) } else { None }
}

fn two(arguments: &[Term]) -> Option<(&Literal, &Literal)> {
    if let [Term::Literal(first), Term::Literal(second)] = arguments { Some((first, second)) } else { None }
}

fn region(value: &Literal) -> Option<Region> {
    Region::in_any_projection(&Dcsv::read(value.value()))
}

fn wkt(arguments: &[Term]) -> Option<Term> {
    let region = Region::of(&Dcsv::read(one(arguments)?.value()))?;
    Some(Literal::new_typed_literal(region.to_wkt(), WKT_LITERAL).into())
}

pub(super) fn is_time_or_place(value: &Literal) -> bool {
    time_of(value).is_some() || region(value).is_some()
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
    let answer = match time_of(second) {
        Some(second) => times(&time_of(first)?, &second),
        None => places(&region(first)?, &region(second)?)?,
    };
    Some(Literal::from(answer).into())
}

fn component(arguments: &[Term]) -> Option<Term> {
    let (value, label) = two(arguments)?;
    Dcsv::read(value.value()).get(label.value()).map(|text| Literal::new_simple_literal(text).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    const AUSTRALIA: &str = "northlimit=-10; southlimit=-45; westlimit=110; eastlimit=155";
    const FIJI: &str = "northlimit=-15; southlimit=-21; westlimit=176; eastlimit=-178";
    const WEST: &str = "westlimit=180; eastlimit=0";

    fn call_with(name: &str, arguments: &[Term]) -> Option<String> {
        let (_, function) = FUNCTIONS.iter().find(|(known, _)| *known == name).unwrap();
        function(arguments).map(|term| Literal::try_from(term).unwrap().value().to_owned())
    }

    fn call(name: &str, texts: &[&str]) -> Option<String> {
        call_with(name, &texts.iter().map(|text| Literal::from(*text).into()).collect::<Vec<_>>())
    }

    /// Each case is two values, whether they overlap, and whether the first is within the second.
    fn assert_relations(cases: &[(&str, &str, bool, bool)]) {
        for &(a, b, overlaps, within) in cases {
            assert_eq!(call("overlaps", &[a, b]), Some(overlaps.to_string()), "{a} overlaps {b}");
            assert_eq!(call("overlaps", &[b, a]), Some(overlaps.to_string()), "{b} overlaps {a}");
            assert_eq!(call("within", &[a, b]), Some(within.to_string()), "{a} within {b}");
        }
    }

    #[test]
    fn a_value_lasts_from_its_first_instant_to_its_last() {
        for (value, start, end, year) in [
            ("1939", "1939-01-01T00:00:00Z", "1939-12-31T23:59:59.999999999Z", "1939"),
            ("2000-02", "2000-02-01T00:00:00Z", "2000-02-29T23:59:59.999999999Z", "2000"),
            ("1 Jan 2002", "2002-01-01T00:00:00Z", "2002-01-01T23:59:59.999999999Z", "2002"),
            ("193X", "1930-01-01T00:00:00Z", "1939-12-31T23:59:59.999999999Z", "1930"),
            ("-0043~", "-0043-01-01T00:00:00Z", "-0043-12-31T23:59:59.999999999Z", "-43"),
            ("Y12000", "12000-01-01T00:00:00Z", "12000-12-31T23:59:59.999999999Z", "12000"),
            ("start=1929; end=1999-09-25T16:40+10:00", "1929-01-01T00:00:00Z", "1999-09-25T16:40:00+10:00", "1929"),
        ] {
            let results = ["start", "end", "year"].map(|name| call(name, &[value]).unwrap());
            assert_eq!(results, [start, end, year], "{value}");
        }
        assert_eq!(call("end", &["start=2000-01-26"]), None);
        assert_eq!(call("start", &["../1939"]), None);
    }

    #[test]
    fn a_datatype_settles_what_plain_text_leaves_open() {
        let typed = |text, datatype| [Term::from(Literal::new_typed_literal(text, datatype))];
        let edtf = NamedNodeRef::new_unchecked("http://id.loc.gov/datatypes/edtf/EDTF");
        assert_eq!(call("start", &["1920-21"]).unwrap(), "1920-01-01T00:00:00Z");
        assert_eq!(call_with("start", &typed("1920-21", edtf)).unwrap(), "1920-03-01T00:00:00Z");
        assert_eq!(call_with("year", &typed("1939-05:00", xsd::G_YEAR)).unwrap(), "1939");
        assert_eq!(call_with("year", &typed("1939-09-01Z", xsd::DATE)).unwrap(), "1939");
    }

    #[test]
    fn times_compare_with_open_ends_and_zones() {
        assert_relations(&[
            ("1939-12-31T23:59:59Z", "1930/1939", true, true),
            ("1939-12-31T23:00-05:00", "1930/1939", true, true),
            ("1940", "1930/1939", false, false),
            ("start=1929; end=1939", "1930/1939", true, false),
            ("start=1935", "1930/1939", true, false),
            ("1930/1939", "end=1939", true, true),
            ("start=1940", "../1939", false, false),
            ("1999-09-25T04:30Z", "start=1999-09-25T14:20+10:00; end=1999-09-25T16:40+10:00", true, true),
            ("1999-09-25T14:30Z", "start=1999-09-25T14:20+10:00; end=1999-09-25T16:40+10:00", false, false),
        ]);
    }

    #[test]
    fn places_compare_with_open_limits_and_across_the_antimeridian() {
        assert_relations(&[
            ("east=115.85717; north=-31.95301", AUSTRALIA, true, true),
            ("east=115.85717; north=-31.95301", WEST, false, false),
            ("east=-70; north=10", WEST, true, true),
            ("east=180; north=10", WEST, true, true),
            ("east=0", "northlimit=23.5; southlimit=-23.5", true, false),
            ("east=-179; north=-17", FIJI, true, true),
            ("east=178; north=-17", FIJI, true, true),
            ("east=0; north=-17", FIJI, false, false),
            (FIJI, "northlimit=0", true, true),
            (FIJI, "westlimit=170; eastlimit=-170", true, true),
            (FIJI, "westlimit=-179; eastlimit=179", true, false),
            (FIJI, AUSTRALIA, false, false),
            ("east=1; north=1; elevation=1 km", "uplimit=400; downlimit=-100", false, false),
            ("east=1; north=1; elevation=1000; zunits=ft", "uplimit=400; downlimit=-100", true, true),
            ("east=120; north=-20; units=Decimal degrees; projection=WGS 84 EPSG:4326", AUSTRALIA, true, true),
        ]);
    }

    #[test]
    fn what_cannot_be_compared_is_an_error() {
        for (a, b) in [
            ("east=120; north=-20; units=m", AUSTRALIA),
            ("east=120 m; north=-20", AUSTRALIA),
            ("east=120; north=-20; projection=WGS 84 / UTM zone 55S", AUSTRALIA),
            ("east=1; north=1; elevation=3; zunits=fathoms", "east=1; north=1; elevation=3"),
            ("name=Perth", AUSTRALIA),
            ("start=Cambrian period; scheme=Geological timescale", "1930/1939"),
            ("start=2500; scheme=Ma", "1930/.."),
            ("name=The Jurassic", "1930/1939"),
            ("undated", "2005"),
            ("1939", AUSTRALIA),
        ] {
            for name in ["overlaps", "within"] {
                assert_eq!((call(name, &[a, b]), call(name, &[b, a])), (None, None), "{name}: {a} and {b}");
            }
        }
        assert!(FUNCTIONS.iter().all(|(name, _)| call(name, &[]).or(call(name, &["1939"; 3])).is_none()));
    }

    #[test]
    fn components_come_unescaped() {
        assert_eq!(call("component", &[r"name=North\; coast; eastLimit=3", "name"]).unwrap(), "North; coast");
        assert_eq!(call("component", &["eastLimit=3", "eastlimit"]).unwrap(), "3");
        assert_eq!(call("component", &["eastlimit=3", "name"]), None);
    }

    #[test]
    fn well_known_text_has_longitude_first_and_is_cut_at_the_antimeridian() {
        for (value, wkt) in [
            ("north=-31.5; east=115.25", "POINT(115.25 -31.5)"),
            ("east=0", "LINESTRING(0 -90, 0 90)"),
            (WEST, "POLYGON((-180 -90, 0 -90, 0 90, -180 90, -180 -90))"),
            (
                FIJI,
                "MULTIPOLYGON(((176 -21, 180 -21, 180 -15, 176 -15, 176 -21)), \
                 ((-180 -21, -178 -21, -178 -15, -180 -15, -180 -21)))",
            ),
        ] {
            assert_eq!(call("wkt", &[value]).unwrap(), wkt);
        }
        assert_eq!(call("wkt", &["east=372000; north=293000; units=m; projection=U.K. National Grid"]), None);
    }
}
