//! Writing CSV, TSV and xlsx.

use calamine::{Data, Reader, Xlsx, open_workbook};
use serde_json::json;

use super::{assert_survives, statements, write};
use crate::command::Scratch;

fn triple(subject: &str, element: &str, value: &str) -> String {
    format!("<urn:{subject}> <http://purl.org/dc/elements/1.1/{element}> {value} .\n")
}

#[test]
fn columns_cover_all_records_and_a_propertys_stand_together() {
    let records = r#"{"id": "urn:a", "title": {"en": "One, two"}, "creator": ["Ada", "Bo"]}
        {"id": "urn:b", "title": {"fr": "Trois"}, "relation": {"value": "urn:a", "scheme": "URI"}}"#;
    let wanted =
        "id,dc.title[en],dc.title[fr],dc.creator,dc.relation{URI}\nurn:a,\"One, two\",,Ada||Bo,\nurn:b,,Trois,,urn:a\n";
    assert_eq!(write(records, "csv", &[]).exits(0).stdout, wanted);
}

#[test]
fn a_value_that_looks_like_a_formula_stays_text() {
    for text in ["=1+1", "+44 1", "-5", "@home", "'=quoted"] {
        let triples = triple("a", "title", &format!("{text:?}"));
        assert_eq!(write(&triples, "tsv", &[]).stdout, format!("id\tdc.title\nurn:a\t'{text}\n"));
        assert_survives(&triples, "csv", &[]);
    }
    assert_survives(&triple("a", "title", "\"'Tis the season\""), "csv", &[]);
}

#[test]
fn text_beyond_ascii_gets_the_mark_that_excel_needs() {
    assert!(write(&triple("a", "title", "\"Marées\""), "csv", &[]).stdout.starts_with("\u{feff}id,"));
}

#[test]
fn every_cell_of_a_workbook_is_text() {
    let scratch = Scratch::new();
    scratch.file("in.json", r#"{"id": "urn:a", "title": "=1+1", "identifier": "007"}"#);
    scratch.ok(&["convert", "in.json", "-o", "out.xlsx"]);
    let mut workbook: Xlsx<_> = open_workbook(scratch.path("out.xlsx")).unwrap();
    let cells: Vec<_> = workbook.worksheet_range("Records").unwrap().cells().map(|(.., cell)| cell.clone()).collect();
    assert_eq!(
        cells,
        ["id", "dc.title", "dc.identifier", "urn:a", "=1+1", "007"].map(|text| Data::String(text.into()))
    );
}

#[test]
fn values_that_overfill_a_cell_go_to_the_next_and_one_that_cannot_fit_is_reported() {
    let long = |text: &str, times| triple("a", "description", &format!("\"{}\"", text.repeat(times)));
    let record = json!({"id": "urn:a", "description": ["a".repeat(20_000), "b".repeat(32_767)]});
    assert_survives(&record.to_string(), "xlsx", &[]);
    let scratch = Scratch::new();
    scratch
        .file("in.nt", long("😀", 16_384))
        .run(&["convert", "in.nt", "-o", "out.xlsx"])
        .exits(0)
        .says("32767 characters");
    let found = statements(&scratch.run(&["convert", "out.xlsx", "--to", "ntriples"]));
    assert_eq!(found[0].matches('😀').count(), 16_383);
}

#[test]
fn order_that_would_take_hundreds_of_columns_gives_way_with_a_warning() {
    let subjects: Vec<_> =
        (0..600).map(|n| json!({"value": n, "lang": if n % 2 == 0 { "en" } else { "fr" }})).collect();
    let ran = write(&json!({"subject": subjects}).to_string(), "csv", &[]).exits(0).says("in order");
    assert_eq!(statements(&super::read("a.csv", ran.stdout, &[])).len(), 600);
}
