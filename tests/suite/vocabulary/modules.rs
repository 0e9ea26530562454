//! Built-in modules and the user's own: `vocab add`, `vocab remove` and `--vocab`.

use serde_json::json;

use super::{column, dumbed_down, json, turtle};
use crate::command::Scratch;

fn with_records(records: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.file("records.ttl", turtle(records));
    scratch
}

/// The values of a pattern's `?v` in the store's inferred view.
fn values(scratch: &Scratch, pattern: &str) -> Vec<String> {
    let answer = scratch.ok(&["query", &format!("SELECT ?v {{ {pattern} }} ORDER BY ?v"), "--results", "csv"]);
    answer.lines().skip(1).map(str::to_owned).collect()
}

#[test]
fn old_namespaces_and_relators_reach_the_elements() {
    let scratch = with_records(
        "ex:1 <http://purl.org/dc/elements/1.0/Title> 'T' ; <http://www.loc.gov/loc.terms/relators/ILL> 'I' ;
            marcrel:aut 'A' ; marcrel:dst 'D' ; marcrel:dpc 'S' ; marcrel:own 'O' .",
    );
    let expected = [
        r#"contributor "I""#,
        r#"contributor "O""#,
        r#"creator "A""#,
        r#"publisher "D""#,
        r#"subject "S""#,
        r#"title "T""#,
    ];
    assert_eq!(dumbed_down(&scratch, &[]), expected);
}

#[test]
fn adding_and_removing_a_file_changes_the_store_at_once() {
    let scratch = with_records("ex:1 dc:title 'Map' ; ex:scanned '2011' .");
    scratch
        .file("terms/local.ttl", turtle("ex:scanned rdfs:subPropertyOf dcterms:created . ex: dc:title 'Our terms' ."));
    scratch.ok(&["load", "records.ttl"]);
    scratch.run(&["vocab", "add", "terms/local.ttl"]).exits(0).says("added the module local.ttl: 1 property");
    std::fs::remove_file(scratch.path("terms/local.ttl")).unwrap();
    assert_eq!(values(&scratch, "?r dc:date ?v"), ["2011"]);
    assert_eq!(values(&scratch, "?r dc:title ?v"), ["Map"], "a vocabulary is no record");
    assert_eq!(json(&scratch, &["show", "ex:scanned"])["module"], "local.ttl");
    scratch.ok(&["vocab", "remove", "local.ttl"]);
    assert_eq!(values(&scratch, "?r dc:date ?v"), [""; 0]);
}

#[test]
fn a_module_of_the_same_name_is_replaced() {
    let scratch = Scratch::new();
    scratch.file("a.ttl", turtle("ex:a ds:token 'T' .")).file("b.ttl", turtle("ex:b ds:token 'T' ."));
    scratch.ok(&["vocab", "add", "a.ttl", "--name", "ours"]);
    scratch.run(&["vocab", "add", "b.ttl"]).exits(2).says("already names ex:a");
    scratch.run(&["vocab", "add", "b.ttl", "--name", "ours"]).exits(0).says("replaced the module ours");
    assert_eq!(json(&scratch, &["show", "T"])["name"], "ex:b");
}

#[test]
fn built_in_modules_are_switched_by_name() {
    let scratch = with_records("ex:1 dc:creator 'C' ; marcrel:ill 'I' ; marcrel:own 'O' .");
    scratch.ok(&["load", "records.ttl"]);
    let contributors = || values(&scratch, "?r dc:contributor ?v");
    assert_eq!(contributors(), ["I", "O"]);
    scratch.ok(&["vocab", "remove", "relators-as-contributors"]);
    assert_eq!(contributors(), ["I"]);
    scratch.ok(&["vocab", "add", "creator-as-contributor"]);
    scratch.ok(&["vocab", "add", "relators-as-contributors"]);
    assert_eq!(contributors(), ["C", "I", "O"]);
    scratch.run(&["vocab", "remove", "relators"]).exits(0).says("and with it relators-as-contributors");
    assert_eq!(contributors(), ["C"]);
    scratch.run(&["vocab", "add", "legacy-relators"]).exits(2).says("needs the module relators");
}

#[test]
fn the_names_of_the_built_in_modules_are_for_good() {
    let names = "elements terms types schemes relators relators-as-contributors creator-as-contributor proposed \
                 legacy-elements legacy-relators labels rss zotero dcam agent-details sets inverses \
                 broader-subjects works-only";
    assert_eq!(column(&json(&Scratch::new(), &["list", "--modules"]), "name").join(" "), names);
}

#[test]
fn a_bad_change_is_refused_and_creates_no_store() {
    let scratch = Scratch::new();
    for (statements, cause) in [
        ("ex:a rdfs:label", "bad.ttl:11"),
        ("", "no statements"),
        ("ex:s ds:token 'mesh' .", "already names dcterms:MESH"),
        ("ex:s ds:token 'X' . ex:t ds:token 'x' .", "already names ex:t"),
        ("ex:s ds:syntax 'klingon' .", "which is not known"),
        ("ex:p ds:dumbsDownTo dcterms:created .", "not one of the 15 elements"),
        ("ex:p a ds:Element .", "simple Dublin Core has 15"),
    ] {
        scratch.file("bad.ttl", turtle(statements)).run(&["vocab", "add", "bad.ttl"]).exits(2).says(cause);
    }
    scratch.file("slip.ttl", turtle("ex:p rdfs:subPropertyOf dcterms:craeted ."));
    scratch.run(&["vocab", "add", "slip.ttl", "--strict"]).exits(1).says("did you mean dcterms:created?");
    scratch.run(&["vocab", "add", "relator"]).exits(2).says("did you mean relators?");
    scratch.run(&["vocab", "remove", "nothing"]).exits(2).says("no module called nothing");
    scratch.run(&["vocab", "remove", "elements"]).exits(2).says("cannot be removed");
    assert!(!scratch.path("dcstore.db").exists());
}

#[test]
fn a_file_can_override_the_dumb_down_and_give_a_built_in_term_a_parent() {
    let scratch = with_records("ex:1 dcterms:available '2030' ; marcrel:ths 'T' ; dcterms:audience 'Pilots' .");
    let rules = "dcterms:available ds:dumbsDownTo ds:none . marcrel:ths ds:dumbsDownTo dc:creator .
        dcterms:audience rdfs:subPropertyOf dc:description .";
    scratch.file("rules.ttl", turtle(rules));
    assert_eq!(dumbed_down(&scratch, &["--vocab", "rules.ttl"]), [r#"creator "T""#, r#"description "Pilots""#]);
}

#[test]
fn codes_of_a_skos_list_dumb_down_to_labels_and_strays_are_reported() {
    let scratch = with_records(
        "ex:1 dc:subject [ dcam:memberOf ex:MSC2000 ; rdf:value '19D10' ], [ dcam:memberOf ex:msc ; rdf:value '99Z99' ] .",
    );
    let list =
        "ex:msc a skos:ConceptScheme ; ds:token 'MSC' ; ds:appliesTo dc:subject . ex:MSC2000 ds:versionOf ex:msc .
        ex:k a skos:Concept ; skos:notation '19D10' ; skos:prefLabel 'K-theory'@en .";
    scratch.file("msc.ttl", turtle(list));
    assert_eq!(dumbed_down(&scratch, &["--vocab", "msc.ttl"]), [r#"subject "99Z99""#, r#"subject "K-theory"@en"#]);
    let ran = scratch.run(&["convert", "records.ttl", "--vocab", "msc.ttl"]).exits(0).says("99Z99");
    assert!(!ran.stderr.contains("19D10"), "{}", ran.stderr);
    let version = json(&scratch, &["show", "MSC2000-fr", "--vocab", "msc.ttl"]);
    assert_eq!(
        json!([version["name"], version["parents"], version["applies_to"]]),
        json!(["ex:MSC2000", ["ex:msc"], ["dc:subject"]])
    );
}

#[test]
fn records_may_use_the_names_of_added_terms() {
    let scratch = Scratch::new();
    scratch.file("local.ttl", turtle("ex:scanned rdfs:subPropertyOf dcterms:created ; rdfs:label 'Numérisé le' ."));
    scratch.file("table.csv", "Title,NUMÉRISÉ LE,DC.Date.Scanned,ex:scanned\nMap,2011,2012,2013\n");
    let triples = scratch.ok(&["convert", "table.csv", "--to", "ntriples", "--vocab", "local.ttl", "--strict"]);
    assert_eq!(triples.matches("<http://example.org/scanned>").count(), 3, "{triples}");
}

#[test]
fn an_item_of_rss_keeps_its_title_description_and_link_when_dumbed_down() {
    let feed = r#"<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://purl.org/rss/1.0/">
        <item rdf:about="urn:a"><title>A</title><description>B</description><link>urn:c</link></item></rdf:RDF>"#;
    let output = Scratch::new().file("feed.rdf", feed).ok(&["dumb-down", "feed.rdf", "--to", "csv"]);
    assert_eq!(output, "id,dc.title,dc.description,dc.identifier\nurn:a,A,B,urn:c\n");
}
