//! Exports of the whole store and of its parts.

use dcstore::{Format, Store, View};
use oxigraph::io::RdfFormat;

use crate::command::Scratch;
use crate::oracle::{PREFIXES, Rows, assert_same, exported, load, parse};

#[test]
fn shared_cyclic_deep_and_loose_blank_nodes_come_out_as_they_went_in() {
    let list: String = (0..100).map(|number| format!("{number} ")).collect();
    let turtle = format!(
        ":a dc:creator _:shared ; dc:subject ({list}) ; dc:source [] . :b dc:creator _:shared . _:shared foaf:name 'S' .
        _:one :next _:two ; :n 1 . _:two :next _:one ; :n 2 . _:self :next _:self . [] dc:title 'Loose' ."
    );
    let store = Store::temporary().unwrap();
    load(&store, "all", &turtle, false);
    let right = Rows::quads(parse(RdfFormat::Turtle, format!("{PREFIXES}{turtle}").as_bytes()));
    for format in [Format::Turtle, Format::RdfXml, Format::NTriples, Format::TriG] {
        let triples = exported(&store, View::Stated, format).into_iter().map(Into::into);
        assert_same(&Rows::triples(triples), &right, false, format.name());
    }
}

fn two_sources() -> Scratch {
    let scratch = Scratch::new();
    let one = ":z dc:title 'Z' ; dcterms:issued '1999' ; dc:creator :agent ; dc:relation :a ; dc:subject [ rdf:value 'Cats' ] .
        :a dc:title 'A' . :agent foaf:name 'Agent' .";
    scratch
        .file("one.ttl", format!("{PREFIXES}{one}"))
        .file("two.ttl", format!("{PREFIXES} :a dc:title 'A' ; dc:rights 'R' ."));
    scratch.ok(&["load", "one.ttl", "two.ttl"]);
    scratch
}

#[test]
fn an_export_has_each_triple_once_in_the_order_of_loading_and_no_vocabulary() {
    let scratch = two_sources();
    let ran = scratch.run(&["export", "--to", "csv", "--view", "simple"]).exits(0);
    assert_eq!(ran.stdout.lines().skip(1).map(|line| &line[..10]).collect::<Vec<_>>(), ["http://e/z", "http://e/a"]);
    assert_eq!(scratch.ok(&["export", "--to", "ntriples"]).lines().count(), 9);
    assert_eq!(scratch.ok(&["export", "--to", "nquads"]).lines().count(), 10);
    let inferred = scratch.ok(&["export", "--to", "ntriples", "--view", "inferred"]);
    assert!(inferred.contains("<http://e/z> <http://purl.org/dc/elements/1.1/date> \"1999\" ."));
    assert!(!inferred.contains("subPropertyOf"));
}

#[test]
fn an_export_may_be_one_source_or_the_records_that_match_with_their_nodes() {
    let scratch = two_sources();
    assert_eq!(scratch.ok(&["export", "--source", "two.ttl", "--to", "ntriples"]).lines().count(), 2);
    let matched = scratch.ok(&["export", "--where", "?record dc:date '1999'", "--to", "ntriples"]);
    assert!(matched.contains("\"Cats\"") && matched.contains("\"Agent\"") && !matched.contains("\"A\""), "{matched}");
    scratch.run(&["export", "--where", "?r dc:date ?d"]).exits(2).says("does not bind ?record");
    scratch.run(&["export", "--source", "three.ttl"]).exits(2).says("no source three.ttl");
}

#[test]
fn a_coined_refinement_is_declared_and_still_dumbs_down_after_a_round_trip() {
    let scratch = Scratch::new();
    scratch
        .file("page.html", "<html><meta name='DC.Creator.PersonalName' content='Ito'></html>")
        .ok(&["load", "page.html"]);
    scratch.ok(&["export", "--where", "?record dc:creator 'Ito'", "-o", "out.rdf"]);
    assert!(
        scratch.ok(&["dumb-down", "out.rdf", "--to", "oai-dc", "--strict"]).contains("<dc:creator>Ito</dc:creator>")
    );
}

#[test]
fn a_large_graph_streams_whole_and_its_blank_nodes_stay_apart_from_another_files() {
    let scratch = Scratch::new();
    let lines: String = (0..50_100).map(|number| format!("_:n <http://e/p> \"{number}\" .\n")).collect();
    scratch.file("big.nt", lines).file("small.nt", "_:n <http://e/p> \"0\" .\n");
    let quads = parse(RdfFormat::Turtle, scratch.ok(&["convert", "small.nt", "big.nt"]).as_bytes());
    assert_eq!(quads.len(), 50_101);
    assert_eq!(quads.iter().map(|quad| &quad.subject).collect::<std::collections::HashSet<_>>().len(), 2);
}
