//! The CSV of DSpace's batch import.

use crate::command::{Ran, Scratch};

fn written(input: &str) -> Ran {
    Scratch::new().file("in", input).run(&["convert", "in", "--to", "dspace-csv"]).exits(0)
}

#[test]
fn an_export_comes_back_with_the_same_fields_and_values() {
    let export = "id,collection,dc.contributor.advisor,dc.contributor.author,dc.date.issued,dc.description.abstract[en_US],\
        dc.description.provenance[en],dc.identifier.citation,dc.identifier.uri,dc.relation.ispartof,dc.subject.lcsh[en_US],\
        dc.title,dc.title[fr_CA],dcterms.audience,local.note[en_US]\n\
        0a1b2c3d-0000-4000-8000-00000000000f,1/2||1/3,Test,\"Sample, Bo||Zoë\",1999,\"A \"\"b\"\"\nc\",Given,J. 1,\
        http://hdl.handle.net/1/4,Series,Science::Ecology,Tides,Marées,All,Signed\n\
        12,1/2,,,,,,,,,,Waves,,,\n";
    assert_eq!(written(export).stdout, export);
}

#[test]
fn every_field_that_dspace_comes_with_keeps_its_name() {
    let registry = include_str!("../../../vocab/crosswalks/dspace.csv").lines().skip(1);
    let fields: std::collections::BTreeSet<_> = registry.filter_map(|line| line.split(',').next()).collect();
    let fields = Vec::from_iter(fields).join(",");
    let export = format!("id,{fields}\n1,{fields}\n");
    assert_eq!(written(&export).stdout, export);
}

#[test]
fn another_record_is_a_new_item_with_its_schemes_as_fields() {
    let record = r#"{"id": "urn:a", "title": [{"value": "Marées", "lang": "fr"}, {"value": "B", "lang": "en-gb"},
        {"value": "C", "lang": "fr"}], "subject": [{"value": "Tides", "scheme": "LCSH"}, "sea"], "marcrel:trl": "Test, Al",
        "issued": {"value": "1999", "scheme": "W3CDTF"}, "foaf:name": "x"}"#;
    let ran = written(record).says("in no collection").says("foaf:name: dspace-csv has no field");
    assert_eq!(
        ran.says("dc.contributor.translator is not one of the fields").stdout,
        "id,dc.contributor.translator,dc.date.issued,dc.subject,dc.subject.lcsh,dc.title[en_GB],dc.title[fr]\n\
        +,\"Test, Al\",1999,sea,Tides,B,Marées||C\n"
    );
}

#[test]
fn a_formula_or_a_separator_is_written_as_it_is_with_a_warning() {
    assert_eq!(written(r#"{"title": "=1+1"}"#).says("would run as a formula").stdout, "id,dc.title\n+,=1+1\n");
    written(r#"{"title": {"value": "a||b"}}"#).says("DSpace will cut a value");
}

#[test]
fn an_authority_key_comes_back_with_its_value() {
    let export = "id,collection,dc.contributor.author[en_US]\n12,1/2,\"Sample, Bo::k1::600||Test, Al\"\n";
    assert_eq!(written(export).stdout, export);
}
