//! Rules on RDF, and rows of SPARQL Update.

use super::{PREFIXES, statements, with_rules};
use crate::command::Ran;

fn run(command: &str, rows: &str, turtle: &str) -> Ran {
    let arguments = [command, "in.ttl", "--rules", "rules.csv", "--to", "ntriples"];
    with_rules(rows).file("in.ttl", format!("{PREFIXES}{turtle}")).run(&arguments).exits(0)
}

fn simple(rows: &str, turtle: &str) -> Vec<String> {
    statements(&run("dumb-down", rows, turtle))
}

#[test]
fn a_record_is_seen_whole_whatever_the_order_of_its_statements() {
    let turtle = ":a dc:title 'A' . :b dc:title 'B' . :a :shot 'c. 1915' . :shot rdfs:subPropertyOf dcterms:created .";
    let ran = run("dumb-down", "require,dc:date,,\nnormalize,dc:date,,\n", turtle).says("1 record rejected");
    assert_eq!(statements(&ran), ["title \"A\"", "date \"1915~\""]);
}

#[test]
fn rows_reach_members_and_the_text_of_blank_nodes() {
    let turtle = ":a dc:subject [ a rdf:Bag ; rdf:_1 'a;b' ; rdf:_2 'junk' ; rdf:_3 'c' ], ( 'junk' 'd;e' ),
        [ dcam:memberOf dcterms:LCSH ; rdf:value 'f;g' ], [ rdfs:label 'junk' ] ;
        dc:title [ a rdf:Alt ; rdf:_1 'x;y'@en ] .";
    let subjects = ["a", "b", "c", "d", "e", "f", "g"].map(|it| format!("subject \"{it}\""));
    let rows = "split,,;,\ndrop,,junk,\n";
    assert_eq!(simple(rows, turtle), [&subjects[..], &["title \"x;y\"@en".into()]].concat());
    let stated = run("convert", rows, turtle).stdout;
    assert_eq!((stated.matches("/LCSH>").count(), stated.contains("junk")), (2, false));
}

#[test]
fn a_named_value_is_matched_by_its_label_but_never_edited() {
    let turtle = ":a dc:creator :p, :q . :p foaf:name 'Unknown' . :q foaf:name 'Eliot, G.' .";
    assert_eq!(simple("drop,dc:creator,Unknown,\nreplace,dc:creator,Eliot,Evans\n", turtle), ["creator \"Eliot, G.\""]);
}

#[test]
fn an_update_sees_what_the_rows_above_did_and_those_below_see_it() {
    let scratch = with_rules("split,dc:subject,;,\nupdate,,,places.ru\nreplace,dc:coverage,$, County\n");
    scratch.file(
        "places.ru",
        "DELETE { ?r dc:subject 'Knox' } INSERT { ?r dc:coverage 'Knox' } WHERE { ?r dc:subject 'Knox' }",
    );
    scratch.file("in.csv", "id,subject\nurn:r:1,Dams; Knox\n");
    let ran = scratch.run(&["convert", "in.csv", "--rules", "rules.csv", "--to", "ntriples"]).exits(0);
    assert_eq!(statements(&ran), ["subject \"Dams\"", "coverage \"Knox County\""]);
    ran.says("row 3, update \"places.ru\": 1 statement added, 1 removed");
}

#[test]
fn records_and_rdf_in_one_run_have_one_report() {
    let scratch = with_rules("drop,,^x$,\n");
    scratch
        .file("a.csv", "title,subject\nA,x\n")
        .file("b.ttl", format!("{PREFIXES} :b dc:title 'B' ; dc:subject 'x' ."));
    let ran = scratch.run(&["convert", "a.csv", "b.ttl", "--rules", "rules.csv", "--to", "ntriples"]).exits(0);
    assert_eq!(statements(&ran.says("2 values dropped in 2 records")), ["title \"A\"", "title \"B\""]);
}
