//! The module `broader-subjects`, and concepts in the registry.

use serde_json::Value;

use super::{solutions, store, turtle};
use crate::command::{Scratch, shared};

const THESAURUS: &str = ":scheme a skos:ConceptScheme .
    :transport a skos:Concept; skos:prefLabel 'Transport'@en; skos:narrower :roads .
    :roads a skos:Concept; skos:prefLabel 'Roads'@en, 'Straße'@de .
    :aircraft a skos:Concept; skos:prefLabel 'Aircraft'@en; skos:broader :transport .
    :biplanes a skos:Concept; skos:prefLabel 'Biplanes'@en; skos:altLabel 'Two-deckers'; skos:hiddenLabel 'Byplanes';
        skos:notation '629.1'; skos:broader :aircraft .";

const RECORDS: &str = ":iri dcterms:subject :biplanes . :text dc:subject 'http://e/biplanes' .
    :label dc:subject 'BIPLANES', 'aircraft' . :alternative ds:keyword ' two-deckers '@fr . :folded dc:subject 'STRASSE' .
    :node dc:subject [ dcam:memberOf :scheme; rdf:value '629.1' ] . :typed dc:subject '629.1'^^:scheme .
    :bag dc:subject [ a rdf:Bag; rdf:_1 'Biplanes' ] .
    :bare dc:subject '629.1' . :elsewhere dc:subject [ dcam:memberOf dcterms:DDC; rdf:value '629.1' ] .
    :hidden dc:subject 'Byplanes' . :titled dc:title 'Biplanes' . :agent dc:subject 'Quill' . :q skos:prefLabel 'Quill' .";

const ON_TRANSPORT: [&str; 8] = ["alternative", "bag", "folded", "iri", "label", "node", "text", "typed"];

#[test]
fn a_subject_names_a_concept_by_iri_notation_or_label_whether_the_thesaurus_is_loaded_or_added() {
    for command in [&["load"][..], &["vocab", "add"]] {
        let scratch = store(RECORDS, &[]);
        scratch.file("thesaurus.ttl", turtle(THESAURUS)).ok(&[command, &["thesaurus.ttl"]].concat());
        assert!(solutions(&scratch, "?record dc:subject :transport", &[]).is_empty());
        let simple = solutions(&scratch, "?record dc:subject ?subject", &["--view", "simple"]);
        scratch.ok(&["vocab", "add", "broader-subjects"]);
        assert_eq!(solutions(&scratch, "?record dc:subject :transport", &[]), ON_TRANSPORT);
        assert_eq!(solutions(&scratch, ":node dcterms:subject ?concept", &[]), ["aircraft", "biplanes", "transport"]);
        assert!(solutions(&scratch, ":agent dcterms:subject ?concept", &[]).is_empty());
        assert_eq!(solutions(&scratch, "?record dc:subject ?subject", &["--view", "simple"]), simple);

        let root: Value = serde_json::from_str(&scratch.ok(&["vocab", "show", "aircraft", "--json"])).unwrap();
        assert_eq!(
            (&root["kind"], &root["uses"]["stated"], &root["uses"]["with_refinements"]),
            (&"concept".into(), &1.into(), &7.into())
        );
        let tree = scratch.ok(&["vocab", "tree", "http://e/scheme"]).replace("<http://e/", ":").replace('>', "");
        let lines: Vec<_> = tree.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
        let right = [
            ":scheme",
            "└── :transport Transport 0 (8 with narrower)",
            "├── :aircraft Aircraft 1 (7 with narrower)",
            "│ └── :biplanes Biplanes 7",
            "└── :roads Roads 1",
        ];
        assert_eq!(lines, right);
    }
}

#[test]
fn an_export_and_a_plan_show_the_concepts() {
    let scratch =
        store(&format!("{THESAURUS} :book dc:subject 'biplanes' . :other dc:title 'T' ."), &["broader-subjects"]);
    let table = scratch.ok(&[
        "export",
        "--view",
        "inferred",
        "--to",
        "csv",
        "--where",
        "?record dc:subject <http://e/transport>",
    ]);
    assert!(table.lines().count() == 2 && table.contains("http://e/aircraft"), "{table}");
    let explained = scratch.run(&["query", "--explain", "ASK { ?s dcterms:subject ?o }"]);
    explained.exits(0).says("broader-subjects adds the concepts named by dc:subject, and those above them");
}

#[test]
fn a_long_cycle_is_walked_once() {
    let link = |n: u32| format!(":c{n} skos:broader :c{} .\n", (n + 1) % 500);
    let scratch = store(&((0..500).map(link).collect::<String>() + ":book dc:subject :c7 ."), &["broader-subjects"]);
    assert_eq!(solutions(&scratch, ":book dcterms:subject ?concept", &[]).len(), 500);
    assert_eq!(solutions(&scratch, "?record dcterms:subject :c6", &[]), ["book"]);
    let tree = scratch.ok(&["vocab", "tree", "http://e/c0"]);
    assert!(tree.lines().count() == 501 && tree.lines().last().unwrap().contains("(also above)"));
}

#[test]
#[ignore = "needs ../shared"]
fn on_real_thesauri_the_module_finds_what_a_path_over_their_labels_does() {
    for name in ["yso-archaeology.ttl", "gsq-earth-science-categories.ttl"] {
        let scratch = Scratch::new();
        scratch.ok(&["load", shared(&format!("real/skos/{name}")).to_str().unwrap()]);
        let labels = "?c a skos:Concept; skos:prefLabel|skos:altLabel ?label";
        let record = "BIND(IRI(CONCAT('urn:x:', MD5(STR(?label)))) AS ?record) BIND(LCASE(STR(?label)) AS ?text)";
        scratch.ok(&["update", &format!("INSERT {{ ?record dc:subject ?text }} WHERE {{ {labels} {record} }}")]);
        let path = format!(
            "SELECT DISTINCT ?record ?above {{ {labels} BIND(LCASE(STR(?label)) AS ?text) ?record dc:subject ?text . \
             ?c (skos:broader|^skos:narrower|skos:broadMatch|^skos:narrowMatch)* ?above }}"
        );
        let right = solutions(&scratch, &path, &[]);
        assert!(right.len() > 300);
        let module =
            "SELECT ?record ?above { ?record dcterms:subject ?above FILTER(STRSTARTS(STR(?record), 'urn:x:')) }";
        assert_eq!(solutions(&scratch, module, &["--vocab", "broader-subjects"]), right, "{name}");
    }
}

#[test]
#[ignore = "takes a release build"]
fn a_thesaurus_of_half_a_million_concepts_works() {
    // Each concept lies under the one whose number lacks its last digit.
    let concept = |n: u32| format!(":c{n} skos:prefLabel 'Concept {n}'; skos:broader :c{} .\n", n / 10);
    let record = |n: u32| format!(":r{n} dc:subject 'concept {}' .\n", n * 50);
    let text: String = (1..500_000).map(concept).chain((1..10_000).map(record)).collect();
    let scratch = store(&text, &["broader-subjects"]);
    let right = (1..10_000u32).filter(|n| (n * 50).to_string().starts_with("42")).count();
    assert_eq!(solutions(&scratch, "?record dc:subject :c42", &[]).len(), right);
    assert!(scratch.ok(&["vocab", "show", "concept 42"]).contains(&format!("0 on it, {right} with narrower")));
}
