//! What cleaning rules can mend: finding it, suggesting the rules, and checking with them.

use dcstore::{Input, LoadOptions, Log, Rules, Store, ValidateOptions, Vocabulary};

use super::{findings, turtle, verdicts};
use crate::command::Scratch;

const MESSY: &str = "id,dc.title,dc.subject,dcterms.issued,dc.type,dc.description\n\
    urn:x:1,Mill,Mills; Rivers; unknown,c. 1915,image;,<p>By the  river</p>\n\
    urn:x:2,CafÃ©,Cafés||Cafés,n.d.,Text,A café\n";

fn mendable(records: &str) -> Vec<String> {
    let mut found = verdicts("propertyID\ndc:title\n", turtle(records));
    found.iter_mut().for_each(|line| *line = line.trim_end_matches(" note").into());
    found
}

#[test]
fn what_a_rule_can_mend_is_a_note() {
    let records = r#":a dc:subject "Cats; Dogs" . :b dct:spatial "Kent|Essex" . :c dc:creator "[Unknown]" .
        :d dct:issued "n.d." . :e dct:abstract "One<br/>two" . :f dc:publisher "Smith &amp; Son" . :g dc:type "Image;" .
        :h dc:subject [ dcam:memberOf dct:LCSH ; rdf:value "Cats; Dogs" ] ."#;
    let expected = "a packed-values, b packed-values, c placeholder, d placeholder, e markup, f markup, g stray-punctuation, \
         h packed-values";
    assert_eq!(mendable(records).join(", "), expected);
}

#[test]
fn what_only_looks_like_it_is_left_alone() {
    let records = r#":a dc:title "Unknown", "Moby-Dick; or, The Whale" ; dc:description "Cats; and dogs", "If a <b then" ;
        dc:language "na", "nd" ; dc:coverage "ND", "name=Perth; east=115.8; north=-31.9" ; dc:rights "None" ;
        dc:format "text/html; charset=utf-8" ; dc:subject "Unknown Soldier", "Synod (1618; Dort)" ;
        dct:abstract "<p>Meant</p>"^^rdf:HTML ; dct:temporal "start=1900; end=1910;"^^dct:Period ."#;
    assert_eq!(mendable(records), [""; 0]);
}

#[test]
fn markup_that_the_profile_forbids_is_reported_once() {
    let found = findings(None, turtle(r#":a dc:title "<i>Emma</i>" ."#));
    let of_title: Vec<_> = found.iter().filter(|found| found.property == "dc:title").map(|found| found.rule).collect();
    assert_eq!(of_title, ["not-pattern"]);
}

#[test]
fn the_suggested_rules_clean_the_records_and_leave_nothing_to_suggest() {
    let scratch = Scratch::new();
    scratch.file("a.csv", MESSY).run(&["validate", "a.csv", "--suggest-rules", "-o", "rules.csv"]).exits(0);
    assert_eq!(
        scratch
            .ok(&["convert", "a.csv", "--rules", "rules.csv", "--to", "csv"])
            .replace('\r', "")
            .trim_start_matches('\u{feff}'),
        "id,dc.title,dc.subject,dcterms.issued,dc.type,dc.description\n\
         urn:x:1,Mill,Mills||Rivers,1915~,Image,By the river\nurn:x:2,Café,Cafés,,Text,A café\n"
    );
    let again = scratch.run(&["validate", "a.csv", "--rules", "rules.csv", "--suggest-rules"]).says("found nothing");
    assert_eq!(again.stdout, "rule,property,match,value,note\n");
    scratch.run(&["validate", "a.csv", "--strict"]).exits(1);
    scratch.run(&["validate", "a.csv", "--strict", "--rules", "rules.csv"]).exits(0);
    assert!(scratch.ok(&["stats", "a.csv", "--rules", "rules.csv"]).contains("dates: 1 of 1 well formed"));
}

#[test]
fn a_suggestion_warns_of_the_values_that_it_might_spoil() {
    let records = turtle(r#":a dc:subject "Cats; Dogs", "Synod (1618; Dort)" ."#);
    let table = dcstore::suggest_rules(&[records], &ValidateOptions::default(), &Log::new()).unwrap();
    let (_, warning) = table.split_once("CHECK").unwrap();
    assert!(table.contains("\nsplit,dc:subject,;,,") && warning.contains("Synod (1618; Dort)"), "{table}");
}

#[test]
fn a_store_is_checked_as_rules_would_leave_it_and_is_not_changed() {
    let (store, log, mut options) = (Store::temporary().unwrap(), Log::new(), ValidateOptions::default());
    store.load(&[Input::bytes("a.csv", MESSY)], &LoadOptions::default(), &log).unwrap();
    let table = store.suggest_rules(&options, &log).unwrap();
    let rules = Rules::read(&Input::bytes("rules.csv", table), &Vocabulary::new(), &log).unwrap();
    for (rules, warnings) in [(Some(rules), 0), (None, 1)] {
        options.rules = rules;
        let validated = store.validate(&options, &log, |_| {}).unwrap();
        assert_eq!((validated.records, validated.warnings), (2, warnings));
    }
}

#[test]
fn what_is_not_a_record_is_not_checked_as_one() {
    let scratch = Scratch::new();
    scratch.file("a.ttl", format!("{}:a dc:title 'A' . :c a <{CONCEPT}> ; dct:created '2001' .", super::PREFIXES));
    scratch.ok(&["load", "a.ttl"]);
    for args in [&["stats", "a.ttl"][..], &["stats"]] {
        assert!(scratch.ok(args).starts_with("records     2\n"));
        assert!(scratch.ok(&[args, &["--vocab", "works-only"]].concat()).starts_with("records     1\n"));
    }
}

const CONCEPT: &str = "http://www.w3.org/2004/02/skos/core#Concept";
