//! The vocabulary as RDF: from the command, the library and the server.

use std::collections::BTreeSet;
use std::process::Command;

use dcstore::{ErrorKind, Format, Input, Log, Store, Vocabulary};
use oxigraph::io::RdfFormat;

use super::turtle;
use crate::command::{Ran, Scratch};
use crate::oracle::parse;
use crate::serving::Server;

const OWN: &str = "ex:scanned rdfs:subPropertyOf dcterms:created; owl:equivalentProperty ex:digitized; rdfs:seeAlso [ rdfs:label 'Notes' ] .
    ex:Slide rdfs:subClassOf <http://purl.org/dc/dcmitype/StillImage> .";
const CREATED: &str = "<http://purl.org/dc/terms/created> <http://www.w3.org/2000/01/rdf-schema#subPropertyOf> <http://purl.org/dc/terms/date>";

fn store() -> Scratch {
    let scratch = Scratch::new();
    let records =
        "<urn:x:1> a ex:Slide; ex:digitized '2011'; marcrel:aut 'Quill'; marcrel:zzq 'Poe'; ex:drawnBy 'Reed';
        <https://purl.org/dc/terms/abstract> 'Salt'; <http://xmlns.com/foaf/0.1/maker> <urn:x:2> .
        <urn:x:2> dcterms:creator 'Moss'; ex:scanned '2012' . ex:drawnBy rdfs:subPropertyOf marcrel:ill .";
    scratch.file("own.ttl", turtle(OWN)).file("records.ttl", turtle(records));
    scratch.ok(&["vocab", "add", "own.ttl"]);
    scratch.ok(&["load", "records.ttl"]);
    scratch
}

#[test]
fn the_modules_that_are_on_or_those_named_are_written_in_any_rdf_syntax() {
    let scratch = store();
    let all = scratch.ok(&["vocab", "export", "--to", "nt"]);
    assert!(all.contains(CREATED) && all.contains("scanned") && !all.contains("inverseOf") && !all.contains("urn:x:1"));
    let named = scratch.ok(&["vocab", "export", "own.ttl", "inverses", "--to", "nt"]);
    assert!(!named.contains(CREATED) && named.contains("scanned") && named.contains("inverseOf"));
    for (name, format) in [("a.ttl", RdfFormat::Turtle), ("a.rdf", RdfFormat::RdfXml)] {
        scratch.ok(&["vocab", "export", "-o", name]);
        assert_eq!(parse(format, scratch.read(name).as_bytes()).len(), all.lines().count());
    }
    scratch.run(&["vocab", "export", "invereses"]).exits(2).says("did you mean inverses?");
    scratch.run(&["vocab", "export", "-o", "a.csv"]).exits(2).says("cannot hold a vocabulary");
}

#[test]
fn turtle_has_the_prefixes_of_the_user() {
    let scratch = store();
    for command in [&["export"][..], &["vocab", "export"], &["query", "DESCRIBE <urn:x:2>"]] {
        assert!(scratch.ok(command).contains("ex:scanned"), "{command:?}");
    }
}

#[test]
#[ignore = "needs python3 with rdflib and owlrl"]
fn rdflib_infers_from_the_schema_and_a_stated_export_what_the_inferred_view_has() {
    let scratch = store();
    scratch.ok(&["vocab", "export", "-o", "schema.ttl"]);
    scratch.ok(&["export", "-o", "stated.ttl"]);
    let mut python = Command::new("python3");
    python.args(["-c", include_str!("with_rdflib.py"), "schema.ttl", "stated.ttl"]).current_dir(scratch.path(""));
    let theirs = Ran::from(python.output().unwrap()).exits(0).stdout;
    let ours = scratch.ok(&["export", "--view", "inferred", "--to", "ntriples"]);
    let ours: BTreeSet<_> = ours.lines().filter(|line| line.starts_with("<urn:x:")).collect();
    assert!(ours.len() > 30);
    assert_eq!(ours, theirs.lines().collect());
}

#[test]
fn the_pages_of_the_vocabulary_answer_in_rdf() {
    let scratch = store();
    let server = Server::start(&scratch, &[]);
    let ask = |path, accept| server.ask("GET", path, &[("Accept", accept)], "");
    ask("/vocabulary", "application/n-triples").is(200).has(CREATED).has("scanned");
    ask("/vocabulary?term=created", "application/n-triples").is(200).has(CREATED).lacks("scanned");
    ask("/vocabulary?term=ex:scanned&to=turtle", "text/html").is(200).has("ex:scanned").has("Notes").lacks("<html");
    ask("/vocabulary?module=own.ttl&to=ntriples", "*/*").is(200).has("scanned").lacks(CREATED);
    ask("/vocabulary?term=nosuchterm", "text/turtle").is(404);
    for accept in ["*/*", "text/html"] {
        ask("/vocabulary?term=created", accept).is(200).has("<html").has("to=turtle");
    }
}

#[test]
fn a_program_changes_the_vocabulary_of_a_store() {
    let (store, log) = (Store::temporary().unwrap(), Log::new());
    let on = || store.vocabulary(&log).unwrap().modules().into_iter().filter(|it| it.is_on).map(|it| it.name);
    store.add_module("own", &Input::bytes("own.ttl", turtle(OWN)), &log).unwrap();
    store.enable_module("works-only").unwrap();
    store.remove_module("rss").unwrap();
    assert_eq!(
        on().filter(|name| ["own", "works-only", "rss"].contains(&name.as_str())).collect::<Vec<_>>(),
        ["works-only", "own"]
    );
    store.remove_module("own").unwrap();
    assert_eq!(
        store.export_vocabulary(Vec::new(), &["own"], Format::Turtle, &log).unwrap_err().kind(),
        ErrorKind::NotFound
    );
    assert_eq!(store.enable_module("own").unwrap_err().kind(), ErrorKind::NotFound);
    assert!(store.add_module("terms", &Input::bytes("own.ttl", turtle(OWN)), &log).is_err());

    let mut output = Vec::new();
    Vocabulary::new().with_enabled("inverses").unwrap().export(&mut output, &[], Format::NTriples, &log).unwrap();
    assert!(String::from_utf8(output).unwrap().contains("inverseOf"));
}
