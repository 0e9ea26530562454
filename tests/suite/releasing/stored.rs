//! A store of each released format opens whole, and takes changes. `tests/fixtures/make-store` says what they hold.

use oxigraph::io::RdfFormat;

use super::{copy_folder, in_checkout};
use crate::command::Scratch;
use crate::oracle::{Rows, assert_same, parse};

fn opens_whole(fixture: &str) {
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
    assert!(header("b").contains("<datestamp>2026-12-21T"), "a datestamp");
    drop(server);

    scratch.file("more.csv", "id,dc.identifier\nhttps://example.org/n/7,number 8\n");
    scratch.ok(&["load", "more.csv", "--source", "numbers", "--merge"]);
    assert!(ask("<https://example.org/n/7> dc:identifier ?same . <https://example.org/n/8> dc:identifier ?same"));
    scratch.ok(&["check"]);
}

#[test]
fn format_1_opens_whole() {
    opens_whole("tests/fixtures/format-1");
}
