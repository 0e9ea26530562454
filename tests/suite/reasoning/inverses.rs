//! The module `inverses`.

use super::{solutions, store, turtle};
use crate::command::Scratch;

const SERIES: &str = ":series dc:title 'Tides' . :one dc:title 'Ebb'; dcterms:isPartOf :series, 'A box' .
    :two dc:title 'Flow'; dcterms:replaces :draft .";

#[test]
fn a_relation_holds_both_ways_between_resources_once_the_module_is_on() {
    let scratch = store(SERIES, &[]);
    assert!(solutions(&scratch, "?whole dcterms:hasPart ?part", &[]).is_empty());
    scratch.ok(&["vocab", "add", "inverses"]);
    assert_eq!(solutions(&scratch, "?whole dcterms:hasPart ?part", &[]), ["series,one"]);
    assert_eq!(solutions(&scratch, ":draft dc:relation ?other", &[]), ["two"]);
    for view in ["stated", "simple"] {
        assert!(solutions(&scratch, ":draft ?property ?value", &["--view", view]).is_empty());
    }
    let explained = scratch.run(&["query", "--explain", "ASK { ?s dcterms:hasPart ?o }"]);
    explained.exits(0).says("inverses adds the inverse of dcterms:isPartOf");
}

#[test]
fn every_pair_of_dcmi_is_known() {
    let pairs = ["hasFormat isFormatOf", "hasPart isPartOf", "hasVersion isVersionOf", "references isReferencedBy"];
    let pairs = pairs.into_iter().chain(["replaces isReplacedBy", "requires isRequiredBy"]);
    let pairs: Vec<_> = pairs.map(|pair| pair.split_once(' ').unwrap()).collect();
    let stated = pairs.iter().map(|(one, other)| format!(":{one} dcterms:{one} :x . :{other} dcterms:{other} :x ."));
    let turned = pairs.iter().map(|(one, other)| format!("?x dcterms:{other} :{one}; dcterms:{one} :{other} ."));
    let scratch = store(&stated.collect::<String>(), &["inverses"]);
    assert_eq!(solutions(&scratch, &turned.collect::<String>(), &[]), ["x"]);
}

#[test]
fn an_inverse_in_a_module_holds_for_the_data_and_for_the_module_itself() {
    let scratch = store(":a :holds :b .", &["inverses"]);
    scratch.file("own.ttl", turtle(":holds owl:inverseOf :heldBy . :c :holds :d .")).ok(&["vocab", "add", "own.ttl"]);
    assert_eq!(solutions(&scratch, "?item :heldBy ?holder", &[]), ["b,a", "d,c"]);
    assert_eq!(solutions(&scratch, ":d ?property ?holder", &[]), ["heldBy,c"]);
}

#[test]
fn a_record_format_gives_each_record_its_inverses_and_gains_no_record() {
    let table = store(SERIES, &["inverses"]).ok(&["export", "--view", "inferred", "--to", "csv"]);
    let rows: Vec<_> = table.lines().collect();
    assert!(rows.len() == 4 && rows[0].contains("hasPart"), "{table}");
    assert!(rows[1].starts_with("http://e/series") && rows[1].contains("http://e/one"), "{table}");
}

#[test]
fn a_conversion_of_records_has_the_inverses_of_later_ones() {
    let scratch = Scratch::new();
    scratch.file("a.csv", "id,title,dcterms:isPartOf{URI}\nhttp://e/series,Tides,\nhttp://e/one,Ebb,http://e/series\n");
    let triples = scratch.ok(&["convert", "a.csv", "--vocab", "inverses", "--view", "inferred", "--to", "ntriples"]);
    assert!(triples.contains("<http://e/series> <http://purl.org/dc/terms/hasPart> <http://e/one> ."), "{triples}");
}
