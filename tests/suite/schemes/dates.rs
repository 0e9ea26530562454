//! W3CDTF, ISO 8601 and EDTF. The valid values are those that the W3C note and the EDTF specification show.

use dcstore::scheme::{Date, Interval, Syntax};

use super::{accepts, refuses};

const SIX_PRECISIONS: &[&str] = &[
    "1997",
    "1997-07",
    "1997-07-16",
    "1997-07-16T19:20+01:00",
    "1997-07-16T19:20:30+01:00",
    "1997-07-16T19:20:30.45+01:00",
];

#[test]
fn w3cdtf_has_six_precisions_and_keeps_them() {
    accepts(Syntax::W3cdtf, SIX_PRECISIONS);
    accepts(Syntax::Iso8601, SIX_PRECISIONS);
    accepts(Syntax::W3cdtf, &["2000-02-29", "1994-11-05T13:15:30.1234567890123Z", "1929/1939"]);
    for text in SIX_PRECISIONS {
        assert_eq!(text.parse::<Date>().unwrap().to_string(), *text);
    }
    let date: Date = "1994-11-05T08:15:30-05:00".parse().unwrap();
    assert_eq!((date.time(), date.offset_minutes()), (Some((8, 15, 30)), Some(-300)));
}

#[test]
fn a_wrong_date_is_told_what_is_wrong() {
    refuses(
        Syntax::W3cdtf,
        &[
            ("2001-13", "no month 13"),
            ("1900-02-29", "1900-02 has no day 29"),
            ("20010807", "hyphens"),
            ("2001-8-7", "should look like"),
            ("2017-12-11T00:00:00", "needs a time zone"),
            ("2017-12-11 10:00:00Z", "a T must join"),
            ("2017-12-11T25:00Z", "no time 25:00"),
            ("2017-12-11T24:00:00Z", "23:59:59"),
            ("2017-12-11T10:00+15:00", "no time zone is 15:00"),
            ("1930-1939", "with a slash"),
            ("1939/1930", "ends before it starts"),
            ("1939/..", "open interval"),
            ("1939?", "EDTF"),
            ("-0043", "EDTF"),
            ("", "empty"),
        ],
    );
}

#[test]
fn iso_8601_is_read_without_hyphens_and_with_weeks_and_durations() {
    for (written, canonical) in [
        ("20010807", "2001-08-07"),
        ("20010807T143000+0200", "2001-08-07T14:30:00+02:00"),
        ("2009-W01-1", "2008-12-29"),
        ("2009W537", "2010-01-03"),
        ("+012000", "+12000"),
        ("1981-095", "1981-04-05"),
        ("20010807/20010809", "2001-08-07/2001-08-09"),
        ("2007-11-13/15", "2007-11-13/2007-11-15"),
        ("2008-02-15/03-14", "2008-02-15/2008-03-14"),
        ("2007-12-14T13:30Z/15:30", "2007-12-14T13:30Z/2007-12-14T15:30Z"),
        ("2007-03-01T13:00:00Z/P1Y2M10DT2H30M", "2007-03-01T13:00:00Z/2008-05-11T15:30:00Z"),
        ("P1Y2M10DT2H30M/2008-05-11T15:30:00Z", "2007-03-01T13:00:00Z/2008-05-11T15:30:00Z"),
        ("2001-01-01/P1M", "2001-01-01/2001-01-31"),
    ] {
        assert_eq!(Syntax::Iso8601.canonical(written).unwrap(), canonical);
    }
    refuses(Syntax::Iso8601, &[("200108", "look like"), ("2010-W53", "no week 53"), ("2001/P", "duration")]);
}

#[test]
fn edtf_has_uncertain_open_and_early_dates() {
    let dates = [
        "1985-04-12T23:20:30",
        "Y170000002",
        "Y-170000002",
        "2001-21",
        "1984?",
        "2004-06~",
        "2004-06-11%",
        "201X",
        "20XX",
        "2004-XX",
        "1985-04-XX",
        "1985-XX-XX",
        "-1985",
    ];
    accepts(Syntax::Edtf, &dates);
    for text in dates {
        assert_eq!(text.parse::<Date>().unwrap().to_string(), text);
    }
    accepts(Syntax::Edtf, &["1985-04-12T23:20:30-04", "2004-02-01/2005", "1985-04/..", "../1985", "1985/", "/1985-04"]);
    refuses(
        Syntax::Edtf,
        &[("Y1985", "5 to 12 digits"), ("../..", "neither"), ("20010807", "hyphens"), ("1985-04-12T23:20Z", "seconds")],
    );
    let date: Date = "1984%".parse().unwrap();
    assert!(date.is_uncertain() && date.is_approximate());
}

#[test]
fn unspecified_digits_cover_every_year_that_they_may_be() {
    let within = |inner: &str, outer: &str| inner.parse::<Interval>().unwrap().is_within(&outer.parse().unwrap());
    assert!(within("1900/1999", "19XX") && !within("2000", "19XX"));
    assert!(within("-0199/-0100", "-01XX") && !within("-0099", "-01XX"));
}
