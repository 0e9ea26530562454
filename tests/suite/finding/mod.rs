//! Text search: its syntax and ranking, and the index that keeps in step with the store.

mod index;
mod random;
mod words;

use crate::command::Scratch;

const PREFIXES: &str = "@prefix dc: <http://purl.org/dc/elements/1.1/> . @prefix dcterms: <http://purl.org/dc/terms/> .
    @prefix skos: <http://www.w3.org/2004/02/skos/core#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
    @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix : <urn:x:> .\n";

fn load(scratch: &Scratch, source: &str, turtle: &str) {
    scratch.file("input.ttl", format!("{PREFIXES}{turtle}")).ok(&["load", "input.ttl", "--source", source]);
}

/// The records that the command lists, by the ends of their IRIs.
#[track_caller]
fn found(scratch: &Scratch, arguments: &[&str]) -> String {
    let table = scratch.ok(&[&["search", "--results", "csv"], arguments].concat());
    let records = table.lines().skip(1).map(|row| row.split(',').next().unwrap().trim_start_matches("urn:x:"));
    records.collect::<Vec<_>>().join(" ")
}
