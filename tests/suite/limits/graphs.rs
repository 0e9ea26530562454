//! Lists, chains, cycles and hierarchies have no limit on their length.

use super::{DC, capped, each};
use crate::command::Scratch;

/// Far more than any stack could recurse on.
const LONG: usize = if cfg!(debug_assertions) { 10_000 } else { 200_000 };

fn with(turtle: &str) -> Scratch {
    let scratch = Scratch::new();
    let prefixes = format!(
        "@prefix dc: <{DC}> . @prefix x: <urn:x:> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
         @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .\n"
    );
    capped(scratch.file("a.ttl", prefixes + turtle), &["load", "a.ttl"]).exits(0);
    scratch
}

#[track_caller]
fn run(scratch: &Scratch, args: &[&str]) -> String {
    capped(scratch, args).exits(0).stdout
}

/// Writes it in every RDF syntax that nests, and reads that back. Gives the dumb-down.
fn round_trip(scratch: &Scratch, statements: usize) -> String {
    for file in ["b.ttl", "b.rdf", "b.jsonld"] {
        run(scratch, &["export", "-o", file]);
        assert_eq!(run(scratch, &["convert", file, "--to", "ntriples"]).lines().count(), statements, "{file}");
    }
    run(scratch, &["export", "--to", "xml"]);
    let simple = run(scratch, &["dumb-down", "a.ttl", "--to", "ntriples"]);
    scratch.file("b.nt", format!("<urn:x:r> <{DC}title> \"T\" ."));
    run(scratch, &["load", "b.nt", "--merge", "--source", "a.ttl"]);
    run(scratch, &["check"]);
    simple
}

#[test]
fn a_long_list_is_kept_and_dumbed_down_in_order() {
    let scratch = with(&format!("x:r dc:creator ({}) .", each(LONG, |n| format!("'{n}' "))));
    let simple = round_trip(&scratch, 2 * LONG + 1);
    assert!(simple == each(LONG, |n| format!("<urn:x:r> <{DC}creator> \"{n}\" .\n")));
    assert_eq!(run(&scratch, &["export", "--to", "ntriples"]).lines().count(), 1);
}

#[test]
fn a_long_chain_of_blank_nodes_is_kept() {
    let chain = each(LONG, |n| format!("_:n{n} rdf:value _:n{} .\n", n + 1));
    let scratch = with(&format!("x:r dc:title 'T'; dc:subject _:n0 .\n{chain}"));
    let path = run(&scratch, &["query", "SELECT (COUNT(*) AS ?n) { <urn:x:r> dc:subject/rdf:value+ ?node }"]);
    assert!(path.contains(&LONG.to_string()), "{path}");
    assert!(round_trip(&scratch, LONG + 2).contains("\"T\""));
}

#[test]
fn cycles_and_nodes_that_are_shared_at_every_level_are_kept() {
    let ladder = each(100, |n| format!("_:n{n} a rdf:Bag; rdf:_1 _:n{0}; rdf:_2 _:n{0} .\n", n + 1));
    let scratch = with(&format!(
        "x:r dc:creator _:list; dc:subject _:self, _:n0 . _:list rdf:first 'A'; rdf:rest _:list .
         _:self rdf:value _:self . _:a dc:relation _:b . _:b dc:relation _:a . {ladder} _:n100 rdf:value 'end' ."
    ));
    let simple = round_trip(&scratch, 309);
    assert_eq!((simple.matches("\"A\"").count(), simple.matches("\"end\"").count()), (1, 1));
}

#[test]
fn a_deep_a_wide_or_a_circular_hierarchy_is_followed() {
    let count = LONG / 2;
    let chain = |link| each(count, |n| format!("x:t{n} rdfs:{link} x:t{} .\n", n + 1));
    let wide = each(count, |n| format!("x:t{n} rdfs:subPropertyOf x:t{count} .\n"));
    let circle = format!("{} x:t{count} rdfs:subPropertyOf x:t0 .", chain("subPropertyOf"));
    for links in [chain("subPropertyOf"), wide, circle] {
        let scratch = with(&format!("{links} x:t{count} rdfs:subPropertyOf dc:title . x:r x:t0 'T' ."));
        assert_eq!(run(&scratch, &["query", "SELECT ?t { ?r dc:title ?t }"]), "?t\n\"T\"\n");
        assert!(run(&scratch, &["dumb-down", "a.ttl"]).contains("dc:title \"T\""));
    }
    let scratch = with(&format!("{} x:r a x:t0 .", chain("subClassOf")));
    assert_eq!(run(&scratch, &["query", &format!("SELECT ?r {{ ?r a <urn:x:t{count}> }}")]), "?r\n<urn:x:r>\n");
}
