//! The Library, Government and simple profiles.

use std::collections::{BTreeSet, HashMap};

use dcstore::{Level, Profile};

use super::{Found, findings, turtle};
use crate::command::Scratch;

fn check(profile: &str, records: &str) -> Vec<Found> {
    findings(Some(Profile::shipped(profile).unwrap()), turtle(records))
}

fn missing(found: &[Found], rule: &str) -> String {
    let properties =
        found.iter().filter(|found| found.rule == rule).map(|found| found.property.split(':').nth(1).unwrap());
    properties.collect::<BTreeSet<_>>().into_iter().collect::<Vec<_>>().join(" ")
}

/// The forms of obligation, as the two documents give them.
#[test]
fn a_bare_record_lacks_what_each_profile_asks_for() {
    let found = check("dc-lib", r#":a dct:audience "Adults" ."#);
    assert_eq!((missing(&found, "mandatory"), missing(&found, "one-of")), ("".into(), "title".into()));
    assert_eq!(
        missing(&found, "recommended"),
        "abstract alternative description format hasFormat isFormatOf isPartOf isVersionOf requires rights \
         tableOfContents version"
    );
    assert_eq!(
        missing(&found, "if-applicable"),
        "contributor created date holdingLocation identifier issued language spatial subject temporal title"
    );
    let found = check("dc-gov", r#":a dct:audience "Adults" ."#);
    assert_eq!(missing(&found, "mandatory"), "creator identifier title");
    assert_eq!(
        missing(&found, "recommended"),
        "aggregationLevel description dossierType format itemType publisher type"
    );
    assert_eq!(missing(&found, "if-applicable"), "contributor date language rights spatial subject temporal");
}

/// Makes a record for each rule of each row of a table, and expects that very rule of that very row to catch it.
fn break_every_rule(profile: &str, table: &str) -> usize {
    let (mut records, mut expected) = (String::from(":bare dct:provenance \"P\" .\n"), Vec::new());
    for (row, number) in csv::Reader::from_reader(table.as_bytes()).deserialize().zip(2..) {
        let row: HashMap<String, String> = row.unwrap();
        let cell = |column| row.get(column).map_or("", String::as_str);
        let mut breaks = |rule, values: &str| {
            let name = if values.is_empty() { "bare".into() } else { format!("{rule}-{number}") };
            records.extend(
                (!values.is_empty()).then(|| format!(":{name} dc:title \"T\" ; {} {values} .\n", cell("propertyID"))),
            );
            expected.push((name, rule, Some(number).filter(|_| rule != "closed")));
        };
        match (cell("obligation"), cell("oneOf")) {
            ("M", "") => breaks("mandatory", ""),
            ("M", _) => breaks("one-of", ""),
            ("R", _) => breaks("recommended", ""),
            ("MA", "") => breaks("if-applicable", ""),
            ("X", _) => breaks("excluded", "\"V\""),
            _ if !cell("closed").is_empty() => breaks("closed", ""),
            _ => {}
        }
        if !cell("repeatable").is_empty() {
            breaks("repeatable", "\"1999\", \"2000\"");
        }
        if !cell("schemes").is_empty() && !cell("schemes").contains('*') {
            breaks("scheme-not-permitted", "\"V\"^^ds:DCSV");
        }
        if matches!(cell("schemeObligation"), "MA" | "R") {
            breaks("scheme-missing", "\"V\"");
        }
        match (cell("valueConstraintType"), cell("valueConstraint")) {
            ("", _) => {}
            _ if cell("mustMatch") == "any" => breaks("none-matches", "\"http://example.org/text\""),
            ("strictSyntax", "iso639-2b") => breaks("syntax", "\"fra\""),
            ("strictSyntax", "iso639-2t") => breaks("syntax", "\"fre\""),
            ("syntax", _) => breaks("syntax", "\"04/05/05\""),
            ("notPattern", _) => breaks("not-pattern", "\"The end\", \"http://example.org/text\""),
            ("picklist", _) => breaks("picklist", "\"Heap\""),
            (other, _) => panic!("no record breaks a {other}"),
        }
    }
    let found = check(profile, &records);
    for (record, rule, row) in &expected {
        let is_it = |found: &Found| found.record == *record && found.rule == *rule && found.row == *row;
        assert!(found.iter().any(is_it), "{profile}: {record} does not break {rule} of row {row:?}");
    }
    expected.len()
}

#[test]
fn every_rule_of_the_library_profile_can_be_broken() {
    assert!(break_every_rule("dc-lib", include_str!("../../../vocab/profiles/dc-lib.csv")) > 50);
}

#[test]
fn every_rule_of_the_government_profile_can_be_broken() {
    assert!(break_every_rule("dc-gov", include_str!("../../../vocab/profiles/dc-gov.csv")) > 35);
}

#[test]
fn a_full_record_meets_the_library_profile() {
    let record = r#":a dc:title "T" ; dct:alternative "A" ; marcrel:aut "Author" ; marcrel:ill "Artist" ;
        dc:subject [ dcam:memberOf dct:LCSH ; rdf:value "Cats" ] ; dct:abstract "A" ; dct:tableOfContents "C" ;
        ds:version "2" ; dct:created "1999-05-04"^^dct:W3CDTF, "19990504"^^ds:ISO8601 ; dct:issued "1 Jan 2002" ;
        dc:format [ dcam:memberOf dct:IMT ; rdf:value "text/html" ] ; dct:extent "9 pages" ; dc:identifier :a ;
        dc:language "fre"^^dct:ISO639-2 ; dct:isVersionOf :b ; dct:isFormatOf :b ; dct:hasFormat :b ; dct:isPartOf :b ;
        dct:requires :b ; dct:spatial "FR"^^dct:ISO3166 ; dct:temporal "1999"^^dct:W3CDTF ; dc:rights :terms ;
        ds:holdingLocation [ dcam:memberOf ds:MARCOrg ; rdf:value "DLC" ] ."#;
    assert_eq!(check("dc-lib", record), []);
}

#[test]
fn a_full_record_meets_the_government_profile() {
    let record = r#":a dc:title "Another flood" ; dc:creator "C" ; dc:contributor "D" ; dc:publisher "P" ;
        dc:identifier :a ; dct:spatial "Fens" ; dct:temporal "1999" ; dct:issued "1999"^^dct:W3CDTF ; dct:abstract "A" ;
        dc:format "text/html" ; dc:language "fra" ; ds:accessMarking "Public" ; dc:subject "Floods" ;
        ds:aggregationLevel "Item" ; ds:dossierType "Policy" ; ds:itemType "Report" ."#;
    assert_eq!(check("dc-gov", record), []);
}

#[test]
fn the_library_profile_takes_a_title_or_an_identifier() {
    let found = check("dc-lib", r#":a dc:title "T" . :b dc:identifier "1" . :c dc:creator "C" ."#);
    let errors: Vec<_> = found.iter().filter(|found| found.level == Level::Error).map(|found| &found.record).collect();
    assert_eq!(errors, ["c"]);
}

#[test]
fn the_library_profile_takes_the_dates_that_it_gives_as_good() {
    let good = r#":a dct:issued "2001-08-07", "20010807", "1 January 2002", "1 Jan 2002" ."#;
    let found = check("dc-lib", &format!(r#"{good} :b dct:issued "04/05/05" ."#));
    let refused: Vec<_> = found.iter().filter(|found| found.rule == "syntax").map(|found| &found.record).collect();
    assert_eq!(refused, ["b"]);
}

#[test]
fn simple_dublin_core_is_the_15_elements_as_plain_text() {
    let records = r#":a dc:title "T"@en ; dc:date "1999" . :b dct:title "T" . :c dc:date "1999"^^dct:W3CDTF . :d dc:relation :a ."#;
    let found: Vec<_> =
        check("simple-dc", records).into_iter().map(|it| format!("{} {} {}", it.record, it.rule, it.level)).collect();
    assert_eq!(found, ["b closed error", "c scheme-not-permitted error", "d node-type error"]);
}

#[test]
fn the_shipped_profiles_pass_their_own_review() {
    for profile in ["dc-lib", "dc-gov", "simple-dc"] {
        let table = format!("{}/vocab/profiles/{profile}.csv", env!("CARGO_MANIFEST_DIR"));
        let ran = Scratch::new().run(&["vocab", "review", &table, "--strict"]).exits(0);
        assert_eq!(ran.stderr.lines().count(), 1, "{}", ran.stderr);
    }
}

#[test]
fn the_government_profile_wants_w3cdtf_dates_and_a_period_only_where_it_lists_one() {
    let records = r#":a dct:issued "04/05/05" . :b dct:created "2001-13-45" . :c dct:issued "start=1999; end=2001" .
        :d dct:valid "start=1999; end=2001" ; dct:issued "2001-08-07" ; ds:acquired "2001" ."#;
    let found = check("dc-gov", records);
    let refused: Vec<_> = found.iter().filter(|found| found.rule == "syntax").map(|found| &found.record).collect();
    assert_eq!(refused, ["a", "b", "c"]);
}

/// DC-Lib prefers the bibliographic codes of ISO 639-2, and DC-Gov the terminology codes.
#[test]
fn the_code_that_is_advised_for_a_language_is_the_one_that_the_profile_prefers() {
    for (profile, code) in [("dc-lib", "fre"), ("dc-gov", "fra")] {
        let advice = |language: &str| {
            let found = check(profile, &format!(":a dc:language \"{language}\" ."));
            found.into_iter().find(|found| found.rule == "syntax").map(|found| found.message)
        };
        for language in ["French", "fr_FR", "fr"] {
            assert!(advice(language).unwrap().ends_with(&format!("\"{code}\"")), "{:?}", advice(language));
        }
        assert_eq!(advice(code), None);
    }
}

fn breakers(profile: &str, rule: &str, records: &str) -> Vec<String> {
    check(profile, records).into_iter().filter(|found| found.rule == rule).map(|found| found.record).collect()
}

#[test]
fn the_library_profile_wants_words_beside_a_link_to_a_description() {
    let records = r#":a dc:description "https://example.org/about" . :b dc:description :about .
        :c dc:description :about, "Words" . :d dc:description :about ; dct:abstract "Words" . :e dc:title "T" ."#;
    assert_eq!(breakers("dc-lib", "none-matches", records), ["a", "b"]);
}

#[test]
fn the_library_profile_wants_a_dcmi_type_among_the_types() {
    let records = r#":a dc:type "Thesis" . :b dc:type [ dcam:memberOf :genres ; rdf:value "Thesis" ] .
        :c dc:type "Thesis", "Text" . :d dct:type <http://purl.org/dc/dcmitype/Text> . :e dc:title "T" .
        :f dc:type :thesis, [ dcam:memberOf dct:DCMIType ; rdf:value "StillImage" ] . :g dc:type :thesis ."#;
    assert_eq!(breakers("dc-lib", "none-matches", records), ["a", "b", "g"]);
}

#[test]
fn a_language_that_names_its_scheme_is_still_held_to_the_preferred_list() {
    let records = r#":t dc:language "deu"^^dct:ISO639-2 . :b dc:language "ger"^^dct:ISO639-2 .
        :both dc:language "eng"^^dct:ISO639-2 . :tag dc:language "de"^^dct:RFC3066 ."#;
    assert_eq!(breakers("dc-lib", "syntax", records), ["t", "tag"]);
    assert_eq!(breakers("dc-gov", "syntax", records), ["b", "tag"]);
}

#[test]
fn the_library_profile_knows_the_scheme_of_a_holding_location_by_its_own_name_for_it() {
    let page = r#"<html><meta name="DC.Title" content="T">
        <meta name="DC.holdingLocation" scheme="MARC Code list for Organizations" content="DLC"></html>"#;
    let found = findings(Profile::shipped("dc-lib").ok(), dcstore::Input::bytes("a.html", page));
    assert!(found.iter().all(|found| found.property != "ds:holdingLocation"), "{found:#?}");
}
