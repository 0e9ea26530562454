//! DCSV and the schemes built on it.

use dcstore::scheme::{AgentDetail, BoundingBox, Cite, Dcsv, Period, Point, Syntax};

use super::{accepts, refuses};

#[track_caller]
fn assert_components(text: &str, expected: &[(&str, &str)]) {
    let dcsv: Dcsv = text.parse().unwrap();
    let components: Vec<_> = dcsv.components().map(|(label, value)| (label.unwrap_or(""), value)).collect();
    assert_eq!(components, expected, "{text}");
}

#[test]
fn dcsv_has_labelled_dotted_and_unlabelled_parts_with_either_separator() {
    assert_components("u1; u2; u3", &[("", "u1"), ("", "u2"), ("", "u3")]);
    for mark in ["=", ":"] {
        assert_components(&format!("cA{mark}v1"), &[("cA", "v1")]);
        assert_components(&format!("cA{mark}v1; u2; u3"), &[("cA", "v1"), ("", "u2"), ("", "u3")]);
        assert_components(
            &"cA=v1; cB.part1=v2; cB.part2=v3".replace('=', mark),
            &[("cA", "v1"), ("cB.part1", "v2"), ("cB.part2", "v3")],
        );
    }
}

#[test]
fn escapes_are_undone() {
    assert_components(r"a\=b=c\;d\\; e=f=g;", &[("a=b", r"c;d\"), ("e", "f=g")]);
    assert_components(r"place:Qld\. 4072; time:10\:30", &[("place", "Qld. 4072"), ("time", "10:30")]);
    assert_components(r"path=C:\data", &[("path", r"C:\data")]);
}

#[test]
fn a_colon_in_a_value_is_not_taken_for_the_1999_form() {
    assert_components("identifier=GNER:4472; note: none", &[("identifier", "GNER:4472"), ("", "note: none")]);
    assert_components("http://example.org/; 10:30", &[("", "http://example.org/"), ("", "10:30")]);
    assert_components("home:http://example.org/?a=b", &[("home", "http://example.org/?a=b")]);
    assert_eq!("start:1999-09-25T14:20Z".parse::<Period>().unwrap().start(), Some("1999-09-25T14:20Z"));
}

#[test]
fn a_period_has_defaults_and_open_limits() {
    let period: Period = "start=2000-01-26".parse().unwrap();
    assert_eq!((period.scheme(), period.end()), ("W3C-DTF", None));
    assert_eq!(period.interval().unwrap().to_string(), "2000-01-26/..");
    let eon: Period = "start=Cambrian period; scheme=Geological timescale; name=Phanerozoic Eon;".parse().unwrap();
    assert_eq!((eon.start(), eon.interval()), (Some("Cambrian period"), None));
    accepts(Syntax::Period, &["start=20010807; scheme=ISO 8601", "end=-5300~; scheme=EDTF"]);
    refuses(
        Syntax::Period,
        &[
            ("start=1929; START=1930", "START is given more than once"),
            ("start=1939; end=1929", "ends before it starts"),
            ("begin=1929", "no component \"begin\""),
            ("name=War; peace", "\"peace\" has no label"),
            ("1929-1939", "should look like start=...; end=..."),
            ("start=1929-13", "in the start \"1929-13\", there is no month 13"),
        ],
    );
}

#[test]
fn a_coordinate_has_its_own_units_or_shared_ones_or_the_default() {
    let point: Point =
        "east=372 km; north=293000; elevation=50; units=m; projection=U.K. National Grid".parse().unwrap();
    let coordinates = [point.east(), point.north(), point.elevation()].map(|c| c.map(|c| (c.value, c.units)).unwrap());
    assert_eq!(coordinates, [(372.0, "km"), (293_000.0, "m"), (50.0, "m")]);
    assert_eq!("northlimit=0".parse::<BoundingBox>().unwrap().north().unwrap().units, "signed decimal degrees");
    refuses(
        Syntax::Point,
        &[("north=91", "from -90 to 90"), ("east=12,5", "not a number"), ("east=NaN", "not a number"), (";", "empty")],
    );
    refuses(
        Syntax::Box,
        &[
            ("northlimit=1; southlimit=2", "southlimit is greater than northlimit"),
            ("westlimit=2; eastlimit=1; units=m", "westlimit is greater"),
            ("east=1", "no component"),
        ],
    );
}

#[test]
fn xml_limits_may_differ_in_units_and_in_scheme() {
    let xml = r#"<Point name="A &amp; B"><east units="km">372</east><north units="m">293000</north></Point>"#;
    let point = Point::from_xml(xml).unwrap();
    assert_eq!((point.to_string().as_str(), point.to_xml().as_str()), ("name=A & B; east=372 km; north=293000 m", xml));

    let xml = r#"<Period><start scheme="Geological timescale">Holocene</start><end>1950</end></Period>"#;
    let period = Period::from_xml(xml).unwrap();
    assert_eq!(period.to_string(), "start=Holocene; start.scheme=Geological timescale; end=1950");
    assert_eq!((period.to_xml().as_str(), period.interval()), (xml, None));
}

#[test]
fn wrong_xml_is_refused() {
    for xml in [
        "<Period><start>1929</start>",
        "<Period><start>1929</start><start>1930</start></Period>",
        "<Period><start><b>1929</b></start></Period>",
        "<Period><middle>1929</middle></Period>",
        "<Period><start>&unknown;</start></Period>",
        "<Box><northlimit>1</northlimit></Box>",
    ] {
        assert!(Period::from_xml(xml).is_err(), "{xml}");
    }
}

#[test]
fn a_citation_names_its_journal_and_repeats_only_three_components() {
    let cite: Cite = "journalAbbreviatedTitle=TR; journalIssueNumber=9; journalIssueNumber=2".parse().unwrap();
    assert_eq!((cite.journal(), cite.issue_numbers().collect::<Vec<_>>()), ("TR", vec!["9", "2"]));
    refuses(
        Syntax::Cite,
        &[
            ("journalVolume=6", "needs a journalTitle"),
            ("journalTitle=A; pagination=1; pagination=2", "more than once"),
        ],
    );
}

#[test]
fn given_names_have_both_spellings_of_the_proposal() {
    for text in ["givenName=Ada", "givenNames=Ada"] {
        assert_eq!(text.parse::<AgentDetail>().unwrap().given_names().collect::<Vec<_>>(), ["Ada"]);
    }
    refuses(Syntax::AgentDetail, &[("surname=Example", "no component")]);
}
