//! `vocab review`

use super::turtle;
use crate::command::Scratch;

const LABELLED: &str = "a rdf:Property ; rdfs:label 'Something new' ; rdfs:comment 'A definition.'";

/// The exit code, and each finding as `level rule`, without the warning that optional fields are missing.
fn review(statements: &str) -> (i32, Vec<String>) {
    let scratch = Scratch::new();
    let ran = scratch.file("proposal.ttl", turtle(statements)).run(&["vocab", "review", "proposal.ttl", "--json"]);
    let review: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    let line = |finding: &serde_json::Value| format!("{} {}", finding["level"], finding["rule"]).replace('"', "");
    (
        ran.code,
        review["findings"].as_array().unwrap().iter().map(line).filter(|it| it != "warning missing-field").collect(),
    )
}

#[test]
fn a_complete_proposal_passes_even_in_strict_mode() {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/vocab/local.ttl");
    let ran = Scratch::new().run(&["vocab", "review", file, "--strict"]).exits(0).says("2 terms: 0 errors, 0 warnings");
    assert_eq!(ran.stdout, "");
}

#[test]
fn each_fault_of_a_term_is_found() {
    for (term, rest, code, expected) in [
        ("ex:p", "rdfs:subPropertyOf dc:date", 0, &[][..]),
        ("ex:p", "ds:dumbsDownTo ds:none", 0, &[]),
        ("ex:p", "rdfs:subPropertyOf dc:dat", 1, &["error unknown-parent", "error no-element"]),
        ("ex:p", "rdfs:subPropertyOf 'dc:date'", 1, &["error unknown-parent", "error no-element"]),
        ("ex:p", "rdfs:subPropertyOf dcterms:audience", 0, &["warning no-element"]),
        ("ex:p", "rdfs:subPropertyOf dc:date, dc:rights", 0, &["warning several-elements"]),
        ("ex:p", "rdfs:subPropertyOf dc:date, ex:p", 0, &["warning cycle"]),
        ("ex:p", "rdfs:subPropertyOf dc:rights ; rdfs:range dcterms:W3CDTF", 0, &["warning unsuited-values"]),
        ("ex:p", "rdfs:subPropertyOf dc:date ; ds:proposedStatus 'best'", 1, &["error bad-field"]),
        ("ex:Issued", "rdfs:subPropertyOf dc:date", 1, &["error name-clash"]),
        ("ex:editor", "rdfs:subPropertyOf dc:contributor", 0, &["warning name-clash"]),
        ("ex:1st", "rdfs:subPropertyOf dc:date", 1, &["error bad-name"]),
        ("dcterms:issued", "rdfs:subPropertyOf dc:date", 1, &["error name-clash"]),
        ("dcterms:shelved", "rdfs:subPropertyOf dc:date", 0, &["warning dcmi-namespace"]),
    ] {
        let (exit, findings) = review(&format!("{term} {LABELLED} ; {rest} ."));
        assert_eq!((exit, findings.join(", ")), (code, expected.join(", ")), "{term} {rest}");
    }
}

#[test]
fn missing_fields_are_named_with_their_properties() {
    let scratch = Scratch::new();
    scratch.file("proposal.ttl", turtle("ex:p rdfs:subPropertyOf dc:date ; rdfs:label ' ' ."));
    let report = scratch.run(&["vocab", "review", "proposal.ttl"]).exits(1).stdout;
    assert!(report.contains("it lacks Label (rdfs:label), Definition (rdfs:comment)\n"), "{report}");
    assert!(report.contains("Why needed (ds:whyNeeded)"), "{report}");
}

#[test]
fn a_scheme_needs_a_free_token_an_agency_and_an_element() {
    let (code, findings) = review("ex:s rdfs:label 'Ours' ; ds:token 'DDC' ; ds:appliesTo dc:topic .");
    assert_eq!(
        (code, findings.join(", ").as_str()),
        (1, "error token-taken, error missing-field, error unknown-element")
    );
}

#[test]
fn a_file_that_proposes_nothing_does_not_pass() {
    let scratch = Scratch::new();
    scratch.file("record.ttl", turtle("ex:1 dc:title 'Map' ."));
    scratch.run(&["vocab", "review", "record.ttl"]).exits(2).says("proposes no property and no scheme");
}
