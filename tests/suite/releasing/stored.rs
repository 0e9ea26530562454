//! A store of each released format opens whole, and takes changes. `tests/fixtures/make-store` says what they hold.

use oxigraph::io::RdfFormat;

use super::{copy_folder, in_checkout};
use crate::command::Scratch;
use crate::oracle::{Rows, assert_same, parse};

fn opens_whole(fixture: &str, day: &str) {
    let scratch = Scratch::new();
    copy_folder(&in_checkout(fixture), &scratch.path("dcstore.db"));
    scratch.ok(&["check"]);

    let number = |n| format!("<https://example.org/n/{n}> dc:identifier 'number {n}' .");
    let (stored, numbers) = (include_str!("../../fixtures/stored.trig"), (1..=400).map(number).collect::<String>());
    let all = format!("{stored} :a dc:rights 'In no source' . <urn:x-dcstore:source:numbers> {{ {numbers} }}");
    let ours = parse(RdfFormat::NQuads, scratch.ok(&["export", "--to", "nquads"]).as_bytes());
    assert_same(&Rows::quads(ours), &Rows::quads(parse(RdfFormat::TriG, all.as_bytes())), false, fixture);

    let ask = |pattern: &str| scratch.ok(&["query", &format!("ASK {{ {pattern} }}")]) == "true\n";
    assert!(ask("?r dc:date '1812'^^dcterms:W3CDTF"), "an added module");
    assert!(ask("?r dc:contributor 'Grimm, Jacob'"), "a module that was switched on");
    assert!(!ask("?p rdfs:subPropertyOf marcrel:ill"), "a module that was switched off");
    let creators = scratch.ok(&["query", "SELECT ?c { GRAPH <https://example.org/one> { ?r dc:creator ?c } }"]);
    assert_eq!(creators, "?c\n\"Grimm, Wilhelm\"\n\"Grimm, Jacob\"\n");

    let server = crate::serving::Server::start(&scratch, &[]);
    let header = |name: &str| {
        server.get(&format!("/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier=https://example.org/{name}")).body
    };
    assert!(header("gone").contains("status=\"deleted\""), "a deletion");
    assert!(header("b").contains(&format!("<datestamp>{day}T")), "a datestamp");
    drop(server);

    scratch.file("more.csv", "id,dc.identifier\nhttps://example.org/n/7,number 8\n");
    scratch.ok(&["load", "more.csv", "--source", "numbers", "--merge"]);
    assert!(ask("<https://example.org/n/7> dc:identifier ?same . <https://example.org/n/8> dc:identifier ?same"));
    scratch.ok(&["check"]);
}

#[test]
fn format_1_opens_whole() {
    opens_whole("tests/fixtures/format-1", "2026-12-21");
}

#[test]
fn format_2_opens_whole() {
    opens_whole("tests/fixtures/format-2", "2026-12-24");
}

#[test]
fn format_2_keeps_its_history_its_rules_and_its_corrections() {
    let scratch = Scratch::new();
    copy_folder(&in_checkout("tests/fixtures/format-2-cleaned"), &scratch.path("dcstore.db"));
    let table = |view| scratch.ok(&["export", "--to", "csv", "--view", view]).replace(['\r', '\u{feff}'], "");
    assert_eq!(table("stated"), "id,dc.title,dc.subject\nurn:b:1,Tides,sea||moon\n");
    assert_eq!(table("original"), "id,dc.title,dc.subject\nurn:b:1,Tides,sea; moon\nurn:b:2,Test,\n");
    scratch
        .file("next.csv", "id,title,subject\nurn:b:1,Tids,sea; sun\n")
        .ok(&["load", "next.csv", "--source", "books"]);
    assert_eq!(table("stated"), "id,dc.title,dc.subject\nurn:b:1,Tides,sea||sun\n");
    (0..3).for_each(|_| drop(scratch.ok(&["undo"])));
    assert_eq!(table("stated"), "id,dc.title,dc.subject\nurn:b:1,Tids,sea; moon\nurn:b:2,Test,\n");
    scratch.ok(&["check"]);
}

#[test]
fn format_1_is_read_as_it_is_until_a_write_succeeds() {
    let scratch = Scratch::new();
    copy_folder(&in_checkout("tests/fixtures/format-1"), &scratch.path("dcstore.db"));
    let data = || std::fs::read(scratch.path("dcstore.db/data.mdb")).unwrap();
    let (before, all) = (data(), scratch.ok(&["export", "--to", "nquads"]));
    assert_eq!(scratch.ok(&["history"]).lines().count(), 1);
    assert!(data() == before);
    scratch.ok(&["drop", "numbers", "--dry-run"]);
    scratch.run(&["load", "missing.csv"]).exits(2);
    assert_eq!(scratch.read("dcstore.db/FORMAT"), "dcstore format 1\n");
    // A process that has it open goes on with the new format.
    let open = dcstore::Store::open(scratch.path("dcstore.db")).unwrap();
    scratch.ok(&["drop", "numbers"]);
    assert_eq!(scratch.read("dcstore.db/FORMAT"), "dcstore format 2\n");
    assert_eq!(open.undo(None, &dcstore::Log::new()).unwrap().added, 400);
    assert_eq!(scratch.ok(&["export", "--to", "nquads"]), all);
    scratch.ok(&["check"]);
}
