//! Values on their way in: warnings, `--normalize`, and the dumb-down of structured values.

use crate::command::{Ran, Scratch};

const PREFIXES: &str = "@prefix dc: <http://purl.org/dc/elements/1.1/> . @prefix dcterms: <http://purl.org/dc/terms/> .
    @prefix dcam: <http://purl.org/dc/dcam/> . @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n";

/// Converts a page with a meta tag for each name, scheme and value, and gives the log too.
fn convert_page(tags: &[(&str, &str, &str)], flags: &[&str]) -> (Ran, String) {
    let tag = |(name, scheme, value): &(&str, &str, &str)| {
        let scheme = if scheme.is_empty() { String::new() } else { format!(" scheme=\"{scheme}\"") };
        format!("<meta name=\"{name}\"{scheme} content=\"{value}\">\n")
    };
    let page = format!("<!DOCTYPE html><html><head>\n{}</head></html>", tags.iter().map(tag).collect::<String>());
    convert("page.html", &page, flags)
}

fn convert(name: &str, contents: &str, flags: &[&str]) -> (Ran, String) {
    let scratch = Scratch::new();
    let command = ["convert", name, "--to", "ntriples", "--log", "log.jsonl"];
    (scratch.file(name, contents).run(&[&command, flags].concat()), scratch.read("log.jsonl"))
}

/// The text of each literal, in order.
fn literals(ran: &Ran) -> Vec<&str> {
    ran.stdout.lines().filter_map(|line| line.split('"').nth(1)).collect()
}

/// Each value must become its partner, or stay if that is empty. Every change must be in the log.
#[track_caller]
fn assert_normalized(property: &str, flags: &[&str], cases: &[(&str, &str)]) -> Ran {
    let statement =
        |(number, (value, _)): (usize, &(&str, &str))| format!("<urn:r:{number}> {property} \"{value}\" .\n");
    let turtle = PREFIXES.to_owned() + &cases.iter().enumerate().map(statement).collect::<String>();
    let (ran, log) = convert("values.ttl", &turtle, &[&["--normalize"], flags].concat());
    let expected: Vec<_> = cases.iter().map(|&(old, new)| if new.is_empty() { old } else { new }).collect();
    assert_eq!(literals(&ran), expected);
    assert_eq!(log.matches("\"normalized\"").count(), cases.iter().filter(|(_, new)| !new.is_empty()).count());
    ran.exits(0)
}

#[test]
fn a_value_that_breaks_its_scheme_is_kept_with_a_warning() {
    let tags =
        [("DC.Date.created", "W3CDTF", "2001-02-30"), ("DC.Subject", "DDC", "Cats"), ("DC.Date", "W3CDTF", "2001")];
    let ran = convert_page(&tags, &[]).0.exits(0);
    assert_eq!(literals(&ran), ["2001-02-30", "Cats", "2001"]);
    assert_eq!(ran.stderr.matches("warning:").count(), 2);
    ran.says("the dcterms:created \"2001-02-30\" is not valid W3CDTF: 2001-02 has no day 30").says("\"Cats\" is not");
    convert_page(&tags, &["--strict"]).0.exits(1);
}

#[test]
fn rdf_is_checked_too_but_not_against_xml_schema() {
    let turtle = format!(
        "{PREFIXES}<urn:r:1> dc:language \"en\"^^dcterms:ISO639-2 ; dc:date \"soon\"^^xsd:date ;
            dc:format [ rdf:value \"pdf\" ; dcam:memberOf dcterms:IMT ], [ rdf:value \"2 pages\" ] ."
    );
    let ran = convert("record.ttl", &turtle, &[]).0.exits(0).says("is \"eng\"").says("\"pdf\" is not valid IMT");
    assert_eq!(ran.stderr.matches("warning:").count(), 2, "{}", ran.stderr);
    assert!(!ran.stderr.contains("times"), "{}", ran.stderr);
}

#[test]
fn a_value_outside_a_listed_scheme_is_reported() {
    let scratch = Scratch::new();
    let skos = "@prefix skos: <http://www.w3.org/2004/02/skos/core#> . <urn:s> a skos:ConceptScheme ;
        <urn:x-dcstore:token> \"Sea\" .
        <urn:s:1> a skos:Concept ; skos:inScheme <urn:s> ; skos:notation \"A1\" ; skos:prefLabel \"Tides\" .";
    let subjects = ["A1", "B2"].map(|code| format!("[ dcam:memberOf <urn:s> ; rdf:value \"{code}\" ]")).join(", ");
    scratch.file("scheme.ttl", skos).file("record.ttl", format!("{PREFIXES}<urn:r:1> dc:subject {subjects} ."));
    let ran =
        scratch.run(&["convert", "record.ttl", "--vocab", "scheme.ttl"]).exits(0).says("\"B2\" is not valid Sea:");
    assert!(!ran.stderr.contains("A1") && !ran.stderr.contains("times"), "{}", ran.stderr);
}

#[test]
fn structured_values_dumb_down_to_what_people_read() {
    let cases = [
        ("Period", "name=The Great\n   Depression; start=1929; end=1939;", "The Great Depression (1929/1939)"),
        ("Period", "end=1939", "../1939"),
        ("Period", "name=The dry years", "The dry years"),
        ("Period", "begin=1929; end=1939", "begin=1929; end=1939"),
        ("Point", "name=Perth, W.A.; east=115.85717; north=-31.95301", "Perth, W.A."),
        ("Box", "northlimit=23.5; southlimit=-23.5", "northlimit=23.5; southlimit=-23.5"),
        ("DCMIAgentDetail", "givenNames=Ada; familyName=Example", "Example, Ada"),
        ("DCMIAgentDetail", "name=Town Library; identifier=A:1", "Town Library"),
        ("DCMICite", "journalTitle=Tides; journalVolume=6; journalIssueNumber=9; journalIssueNumber=2", "Tides 6(9/2)"),
        (
            "DCMICite",
            "pagination=1-9; journalIssueDate=May 2000; journalIdentifier=0378-5955",
            "0378-5955, May 2000, 1-9",
        ),
    ];
    let ran = convert_page(&cases.map(|(scheme, value, _)| ("DC.Coverage", scheme, value)), &["--view", "simple"]).0;
    assert_eq!(literals(&ran), cases.map(|(.., readable)| readable));
}

#[test]
fn nothing_is_normalized_unless_asked() {
    let ran = convert_page(&[("DC.Date", "", "1 Jan 2002"), ("DC.Type", "", "text")], &["--strict"]).0.exits(0);
    assert_eq!(literals(&ran), ["1 Jan 2002", "text"]);
}

#[test]
fn dates_with_one_meaning_become_w3cdtf() {
    let cases = [
        ("1 Jan 2002", "2002-01-01"),
        ("1 January 2002", "2002-01-01"),
        ("20010807", "2001-08-07"),
        ("Sept. 3rd, 1939", "1939-09-03"),
        ("1999, April 21", "1999-04-21"),
        ("October 2000", "2000-10"),
        ("3. März 1999", "1999-03-03"),
        ("1er août 1914", "1914-08-01"),
        ("25/12/2005", "2005-12-25"),
        ("12/25/2005", "2005-12-25"),
        ("05.05.2005", "2005-05-05"),
        ("2005/5/4", "2005-05-04"),
        ("12/1999", "1999-12"),
        ("(1999)", "1999"),
        ("1930-1939", "1930/1939"),
        ("Tue, 01 Jan 2002 9:30:00 GMT", "2002-01-01T09:30:00Z"),
        ("2002-01-01 09:30:00 +0100", "2002-01-01T09:30:00+01:00"),
        ("2001-08-07", ""),
    ];
    assert_normalized("dcterms:issued", &["--strict"], &cases);
}

#[test]
fn dates_that_w3cdtf_would_falsify_are_left() {
    let values = [
        "ca. 1999",
        "[1999]",
        "1999?",
        "1999-",
        "-1950",
        "1920-21",
        "2001/02",
        "1998-9",
        "2001-05/06",
        "1-2/2001",
        "10-12 May",
        "1st 2002",
        "31 Feb 2002",
        "Jan-Feb 2002",
        "undated",
        "2002-01-01 09:30:00",
        "1 Jan 2002 9:30 PM GMT",
        "1-5 May 2002",
        "1999; 2001",
        "200108",
        "3 jui 2002",
    ];
    assert_normalized("dc:date", &[], &values.map(|value| (value, ""))).says("kept as written (21 times)");
}

#[test]
fn an_ambiguous_date_waits_for_its_order() {
    assert_normalized("dc:date", &[], &[("04/05/05", ""), ("04/05/2005", ""), ("25/12/05", "")])
        .says("the date \"04/05/05\" could be 4 May or 5 April (3 times)")
        .says("help: pass --date-order dmy or --date-order mdy");
    assert_normalized("dc:date", &["--date-order", "dmy"], &[("04/05/05", "2005-05-04"), ("4-May-99", "1999-05-04")]);
    assert_normalized("dc:date", &["--date-order", "ymd"], &[("04/05/06", "2004-05-06")]);
    assert_normalized("dc:date", &["--date-order", "mdy"], &[("04/05/05", "2005-04-05"), ("25/12/2005", "")])
        .says("\"25/12/2005\" is not in the order");
}

#[test]
fn languages_become_tags_and_types_become_dcmi_types() {
    let languages = [
        ("English", "en"),
        ("eng", "en"),
        ("ger", "de"),
        ("deutsch", "de"),
        ("Français", "fr"),
        ("en_us", "en-US"),
        ("Akkadian", "akk"),
        ("en-GB", ""),
        ("eng-fre", ""),
        ("en fr", ""),
        ("other", ""),
        ("N/A", ""),
        ("NA", ""),
        ("URL", ""),
        ("ENG", "en"),
    ];
    assert_normalized("dcterms:language", &[], &languages);
    assert_normalized(
        "dc:type",
        &[],
        &[("text", "Text"), ("still image", "StillImage"), ("Article", ""), ("Text", "")],
    );
    assert_normalized("dc:title", &[], &[("text", ""), ("English", ""), ("1 Jan 2002", "")]);
}

#[test]
fn normalizing_follows_refinements_and_keeps_schemes_true() {
    let tags = [
        ("DC.Date.digitized", "", "1 Jan 2002"),
        ("DC.Date", "W3CDTF", "20010807"),
        ("DC.Date", "Period", "start=1929"),
        ("DC.Type", "DCMIType", "text"),
        ("DC.Language", "ISO639-2", "fre"),
    ];
    let ran = convert_page(&tags, &["--normalize", "--strict"]).0.exits(0);
    assert_eq!(literals(&ran), ["2002-01-01", "2001-08-07", "start=1929", "Text", "fr"]);
    assert!(ran.stdout.contains("\"fr\"^^<http://purl.org/dc/terms/RFC5646>") && ran.stdout.contains("/DCMIType>"));

    let turtle = format!("{PREFIXES}<urn:p> rdfs:subPropertyOf dcterms:created . <urn:r:1> <urn:p> \"May 1999\" .");
    assert_eq!(literals(&convert("own.ttl", &turtle, &["--normalize"]).0), ["1999-05"]);
}
