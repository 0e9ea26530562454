//! The module `works-only`.

use super::{solutions, store, turtle};
use crate::command::Scratch;

const DATASET: &str = ":data dc:title 'Tides'; dcterms:hasFormat :csv . :page a :Scan; dc:title 'Page 1' .
    :csv a dcat:Distribution; dc:title 'As CSV' . :Dump rdfs:subClassOf dcat:Distribution .
    :dump a :Dump; dc:title 'All of it' . :sea a skos:Concept; dcterms:modified '2001' .";

fn records(scratch: &Scratch, command: &[&str]) -> Vec<String> {
    let table = scratch.ok(&[command, &["--to", "csv"]].concat());
    table.lines().skip(1).map(|row| row.split(',').next().unwrap().replace("http://e/", "")).collect()
}

#[test]
fn files_and_concepts_are_no_records_but_keep_their_statements() {
    let scratch = store(DATASET, &[]);
    assert_eq!(records(&scratch, &["export"]), ["data", "page", "csv", "dump", "sea"]);
    let stated = scratch.ok(&["export", "--to", "ntriples"]);
    scratch.ok(&["vocab", "add", "works-only"]);
    assert_eq!(records(&scratch, &["export"]), ["data", "page"]);
    assert_eq!(records(&scratch, &["dumb-down", "data.ttl", "--vocab", "works-only"]), ["data", "page"]);
    assert_eq!(solutions(&scratch, "?record dc:title []", &["--view", "simple"]), ["data", "page"]);
    assert_eq!(solutions(&scratch, ":data dcterms:hasFormat/dc:title ?title", &[]), ["As CSV"]);
    assert_eq!(scratch.ok(&["export", "--to", "ntriples"]), stated);
    scratch.run(&["export", "--to", "csv"]).exits(0).says("whose class is marked ds:notARecord");
    let explained = scratch.run(&["query", "--explain", "--view", "simple", "ASK { ?s dc:title ?o }"]);
    explained.exits(0).says("works-only leaves out each resource of").says("skos:Concept");
}

#[test]
fn a_user_names_more_classes_in_a_module_or_in_the_data() {
    for command in [&["load"][..], &["vocab", "add"]] {
        let scratch = store(DATASET, &["works-only"]);
        scratch.file("own.ttl", turtle(":Scan ds:notARecord true .")).ok(&[command, &["own.ttl"]].concat());
        assert_eq!(records(&scratch, &["export"]), ["data"]);
    }
}

#[test]
fn a_class_that_another_source_states_counts() {
    let scratch = store(":a dc:title 'A' . :b dc:title 'B' .", &["works-only"]);
    scratch.file("types.ttl", turtle(":b a dcat:Distribution .")).ok(&["load", "types.ttl"]);
    assert_eq!(records(&scratch, &["export", "--source", "data.ttl"]), ["a"]);
}
