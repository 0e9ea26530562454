//! Reading a profile, reviewing it, and writing it as SHACL.

use dcstore::{Input, Log, Profile, Vocabulary};

use super::{findings, read, turtle};
use crate::command::Scratch;

#[test]
fn a_broken_table_is_refused_with_its_row_column_and_cause() {
    let cases = [
        ("label\nTitle", "1: no column is headed propertyID"),
        ("propertyID,mandatory", " the table has its headers, but no row"),
        ("propertyID,mandatory,Mandatory\ndc:title", "1:3: columns B and C are both mandatory"),
        ("propertyID,mandatory\ndc:title,maybe", "2:2: mandatory: \"maybe\" is not TRUE or FALSE"),
        ("propertyID,mandatory\ndc:title,\n,TRUE", "3:1: propertyID: it is empty"),
        ("propertyID,note\ndc:title,a,b", "2:3: column C has no header"),
        ("propertyID\nex:title", "2:1: propertyID: the prefix \"ex:\""),
        ("propertyID,mandatory,obligation\ndc:title,TRUE,R", "2:3: obligation: R contradicts"),
        ("propertyID,severity\ndc:title,Fatal", "2:2: severity:"),
        ("propertyID,valueNodeType\ndc:title,text", "2:2: valueNodeType:"),
        ("propertyID,valueNodeType,valueDataType\ndc:title,IRI,xsd:date", "2:3: valueDataType: only a literal"),
        ("propertyID,valueShape\ndc:creator,person", "2:2: valueShape: no row has the shapeID \"person\""),
        (
            "propertyID,valueConstraint,valueConstraintType\ndc:title,(,pattern",
            "2:2: valueConstraint: \"(\" is not a reg",
        ),
        ("propertyID,valueConstraint,valueConstraintType\ndc:title,-1,maxLength", "2:2: valueConstraint: \"-1\""),
        ("propertyID,valueConstraint,valueConstraintType\ndc:title,1,most", "2:3: valueConstraintType: \"most\""),
    ];
    for (table, expected) in cases {
        let error = read(table).unwrap_err().to_string();
        assert!(error.starts_with(&format!("profile.csv:{expected}")), "{error}");
    }
}

#[test]
fn a_profile_is_read_as_spreadsheets_save_it() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet
        .write_row(0, 0, ["propertyID", "mandatory"])
        .unwrap()
        .write(1, 0, "dc:title")
        .unwrap()
        .write(1, 1, true)
        .unwrap();
    let utf16 =
        "\u{feff}propertyID\tmandatory\r\ndc:title\tyes\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let german = b"Unser Profil;\n\nProperty ID;Mandatory\ndc:title;WAHR\n".to_vec();
    for (name, bytes) in [("p.xlsx", workbook.save_to_buffer().unwrap()), ("p.txt", utf16), ("p.csv", german)] {
        let profile = Profile::read(&Input::bytes(name, bytes), None, &Vocabulary::new(), &Log::new()).unwrap();
        let found = findings(Some(profile), turtle(r#":a dc:date "1999" ."#));
        assert_eq!(found.iter().map(|found| &found.message).collect::<Vec<_>>(), ["dc:title is missing"], "{name}");
    }
}

#[test]
fn what_would_leave_a_rule_unapplied_is_warned_of() {
    let table = "shapeID,propertyID,mandatroy,valueConstraintType\na,dct:titel,TRUE,\nb,dc:date,,pattern\n";
    let log = Log::new();
    Profile::read(&Input::bytes("p.csv", table), None, &Vocabulary::new(), &log).unwrap();
    let codes: Vec<_> = log.groups().iter().map(|(said, _)| said.code).collect();
    assert_eq!(
        codes,
        ["profile-column-misspelt", "profile-term-unknown", "profile-constraint-empty", "profile-shape-idle"]
    );
}

#[test]
fn prefixes_come_from_a_table_or_from_turtle() {
    let scratch = Scratch::new();
    scratch.file("p.csv", "propertyID,mandatory\nex:shelf,TRUE\n").file("a.csv", "dc.title\nT\n");
    scratch.file("one.csv", "Vocabulary,Prefix,Namespace\nOurs,ex:,http://example.org/\n");
    scratch.file("two.ttl", "@prefix ex: <http://example.org/> .\n").file("three.csv", "ex,http://example.org/\n");
    scratch.run(&["validate", "a.csv", "--profile", "p.csv"]).exits(2).says("--prefixes FILE");
    for prefixes in ["one.csv", "two.ttl", "three.csv"] {
        let ran = scratch.run(&["validate", "a.csv", "--profile", "p.csv", "--prefixes", prefixes]).exits(1);
        assert!(ran.stdout.starts_with("error: ex:shelf is missing"), "{}", ran.stdout);
    }
}

#[test]
fn a_profile_that_applies_to_nothing_does_not_pass_in_silence() {
    let scratch = Scratch::new();
    scratch.file("p.csv", "propertyID,valueConstraint\nrdf:type,sdo:Book\n").file("a.csv", "dc.title\nT\n");
    scratch
        .run(&["validate", "a.csv", "--profile", "p.csv", "--strict"])
        .exits(1)
        .says("no shape of the profile applies");
    scratch.run(&["validate", "a.csv", "--profile", "dc-libb"]).exits(2).says("dc-lib, dc-gov, simple-dc");
}

#[test]
fn a_review_finds_coined_terms_lost_refinements_and_unnamed_shapes() {
    let scratch = Scratch::new();
    let table = "shapeID,propertyID,valueShape\nwork,dct:embargo,\n,http://example.org/pupils,\n,dct:creator,who\nwho,foaf:name,\n";
    let terms = "<http://example.org/pupils> <http://www.w3.org/2000/01/rdf-schema#subPropertyOf> <http://purl.org/dc/terms/audience> .";
    scratch.file("p.csv", table).file("terms.nt", terms);
    let review = |more: &[&str]| -> Vec<String> {
        let ran = scratch.run(&[&["vocab", "review", "p.csv", "--json"], more].concat()).exits(1);
        let review: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
        let found = review["findings"].as_array().unwrap().iter().filter(|found| found["level"] != "note");
        found.map(|found| found["rule"].as_str().unwrap().to_owned()).collect()
    };
    assert_eq!(review(&[]), ["undescribed-shape", "undeclared-term", "undeclared-term", "undescribed-shape"]);
    assert_eq!(
        review(&["--vocab", "terms.nt"]),
        ["undescribed-shape", "undeclared-term", "no-element", "undescribed-shape"]
    );
}

#[test]
fn shacl_is_turtle_and_says_what_it_leaves_out() {
    let scratch = Scratch::new();
    for profile in ["dc-lib", "dc-gov", "simple-dc"] {
        let ran =
            scratch.run(&["validate", "--profile", profile, "--emit-shacl"]).exits(0).says("SHACL Core cannot express");
        let triples: Vec<_> = oxttl::TurtleParser::new().for_slice(&ran.stdout).map(Result::unwrap).collect();
        assert!(triples.iter().any(|triple| triple.predicate.as_str() == "http://www.w3.org/ns/shacl#closed"));
    }
}
