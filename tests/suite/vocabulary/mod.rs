//! The vocabulary and its registry.

mod export;
mod meanings;
mod modules;
mod reference;
mod registry;
mod review;

use serde_json::Value;

use crate::command::Scratch;

/// Turtle with the usual prefixes, and `ex:`.
fn turtle(statements: &str) -> String {
    let prefixes = [
        ("ex", "http://example.org/"),
        ("dc", "http://purl.org/dc/elements/1.1/"),
        ("dcterms", "http://purl.org/dc/terms/"),
        ("dcam", "http://purl.org/dc/dcam/"),
        ("marcrel", "http://id.loc.gov/vocabulary/relators/"),
        ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
        ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
        ("owl", "http://www.w3.org/2002/07/owl#"),
        ("skos", "http://www.w3.org/2004/02/skos/core#"),
        ("ds", "urn:x-dcstore:"),
    ];
    prefixes.iter().map(|(prefix, iri)| format!("@prefix {prefix}: <{iri}> .\n")).collect::<String>() + statements
}

/// The JSON answer of `dcstore vocab ARGS`.
#[track_caller]
fn json(scratch: &Scratch, args: &[&str]) -> Value {
    serde_json::from_str(&scratch.ok(&[&["vocab"], args, &["--json"]].concat())).unwrap()
}

/// One field of each item of a JSON array.
fn column(items: &Value, field: &str) -> Vec<String> {
    items.as_array().unwrap().iter().map(|item| item[field].as_str().unwrap().to_owned()).collect()
}

/// The dumb-down of `records.ttl`, as sorted `element "value"` lines.
#[track_caller]
fn dumbed_down(scratch: &Scratch, flags: &[&str]) -> Vec<String> {
    let triples = scratch.ok(&[&["dumb-down", "records.ttl", "--to", "ntriples"], flags].concat());
    let statement = |line: &str| line.split_once("/1.1/").unwrap().1.replace('>', "").trim_end_matches(" .").to_owned();
    let mut statements: Vec<_> = triples.lines().map(statement).collect();
    statements.sort();
    statements
}
