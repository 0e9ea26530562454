//! Where corrections go, and what `COPY` and `MOVE` leave.

use super::{everything, rows, titles, trig, update};

const BY_SOURCE: &str = "SELECT ?g ?o { GRAPH ?g { :a ?p ?o } } ORDER BY ?g ?o";

#[test]
fn a_correction_takes_the_place_of_the_very_value_that_it_replaces() {
    let scratch = trig(":a dc:creator 'first', 'second', 'third' .");
    let correct = |pairs| {
        let edit = "DELETE { ?r dc:creator ?old } INSERT { ?r dc:creator ?new }";
        update(&scratch, &format!("{edit} WHERE {{ VALUES (?old ?new) {{ {pairs} }} ?r dc:creator ?old }}"), &[])
            .exits(0);
        rows(&scratch, "SELECT ?c { :a dc:creator ?c }")
    };
    assert_eq!(correct("('third' 'C') ('first' 'A')"), ["A", "second", "C"]);
    assert_eq!(correct("('A' 'A1') ('A' 'A2') ('second' 'B1') ('second' 'B2')"), ["A1", "A2", "B1", "B2", "C"]);
}

#[test]
fn a_correction_stays_in_the_source_of_the_value_that_it_replaces() {
    let scratch = trig(":g1 { :a dc:language 'ger' } :g2 { :a dc:type 'txt' }");
    let old = "{ ?r dc:language 'ger'; dc:type 'txt' }";
    update(&scratch, &format!("DELETE {old} INSERT {{ ?r dc:language 'de'; dc:type 'Text' }} WHERE {old}"), &[])
        .exits(0);
    assert_eq!(rows(&scratch, BY_SOURCE), ["http://e/g1,de", "http://e/g2,Text"]);
}

#[test]
fn copy_and_move_never_empty_their_target_by_accident() {
    let scratch = trig(":g1 { :a dc:title 'A' } :g2 { :b dc:title 'B' }");
    let before = everything(&scratch);
    update(&scratch, "COPY :typo TO :g1", &[]).exits(0).says("there is no source <http://e/typo>");
    update(&scratch, "MOVE SILENT :typo TO :g1", &[]).exits(0);
    update(&scratch, "MOVE :typo TO :g1", &[]).exits(2);
    assert_eq!(everything(&scratch), before);
    update(&scratch, "COPY DEFAULT TO :g1", &[]).exits(0);
    assert_eq!(rows(&scratch, "SELECT ?t { GRAPH :g1 { ?r dc:title ?t } } ORDER BY ?t"), ["A", "B"]);
    update(&scratch, "MOVE :g2 TO :g1", &[]).exits(0);
    assert_eq!(titles(&scratch), ["B"]);
}

#[test]
fn a_deletion_from_no_source_spares_the_sources() {
    let scratch = trig(":g1 { :a dc:title 'A' }");
    for (verb, rest) in [("DELETE DATA", ""), ("DELETE", "WHERE {}")] {
        update(&scratch, "INSERT DATA { :a dc:title 'A' }", &[]).exits(0);
        let deletion = format!("{verb} {{ GRAPH <urn:x-dcstore:default> {{ :a dc:title 'A' }} }} {rest}");
        update(&scratch, &deletion, &[]).exits(0).says("removed 1 statement");
        assert_eq!(rows(&scratch, BY_SOURCE), ["http://e/g1,A"]);
    }
}

#[test]
fn with_a_source_an_update_matches_there_and_writes_there() {
    let scratch = trig(":g1 { :a dc:title 'A' } :g2 { :a dc:title 'A' . :b dc:title 'B' }");
    let source = ["--source", "http://e/g1"];
    update(
        &scratch,
        "DELETE { ?r dc:title ?t } INSERT { ?r dc:title 'Z'; dc:rights 'R' } WHERE { ?r dc:title ?t }",
        &source,
    )
    .exits(0);
    update(&scratch, "INSERT DATA { :a dc:type 'T' }", &source).exits(0);
    assert_eq!(rows(&scratch, BY_SOURCE), ["http://e/g1,R", "http://e/g1,T", "http://e/g1,Z", "http://e/g2,A"]);
    update(&scratch, "INSERT DATA { GRAPH :g2 { :a dc:type 'T' } }", &source).exits(2).says("limited to its source");
    update(&scratch, "CLEAR ALL", &source).exits(0);
    assert_eq!(titles(&scratch), ["A", "B"]);
    let count = |source| scratch.ok(&["query", "SELECT ?t { ?r dc:title ?t }", "--source", source]).lines().count() - 1;
    assert_eq!([count("http://e/g1"), count("http://e/g2")], [0, 2]);
}

#[test]
fn the_prefixes_of_a_users_module_work_in_updates_queries_and_patterns() {
    let scratch = trig(":a dc:title 'A' .");
    let module = "@prefix my: <http://e/terms/> .
        my:scanned <http://www.w3.org/2000/01/rdf-schema#subPropertyOf> <http://purl.org/dc/terms/created> .";
    scratch.file("my.ttl", module).ok(&["vocab", "add", "my.ttl"]);
    update(&scratch, "INSERT DATA { :a my:scanned '2020' }", &[]).exits(0);
    assert_eq!(rows(&scratch, "SELECT ?d { ?r my:scanned ?d }"), ["2020"]);
    assert!(scratch.ok(&["export", "--where", "?record my:scanned []; dc:title 'A'"]).contains("2020"));
}
