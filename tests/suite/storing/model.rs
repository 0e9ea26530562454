//! Random loads, merges, drops and updates, against Oxigraph's in-memory store.

use dcstore::{Format, Log, QueryOptions, Store, View};
use fastrand::Rng;
use oxigraph::io::{RdfFormat, RdfParser};
use oxrdf::{NamedNode, NamedOrBlankNode, Quad, Term};

use crate::command::Scratch;
use crate::oracle::{Oracle, PREFIXES, Rows, assert_same, exported, load, pick, seeds};

const SOURCES: &[&str] = &["http://e/one", "http://e/two", "http://e/three"];
const PROPERTIES: &[&str] = &["dc:title", "dc:creator", "dcterms:issued", ":other"];

struct Maker {
    random: Rng,
    records: usize,
    nodes: usize,
}

impl Maker {
    fn value(&mut self) -> String {
        let number = self.random.usize(..self.records);
        match self.random.u8(..6) {
            0 => format!(":r{number}"),
            1 => format!("'v{number}'@{}", pick(&mut self.random, &["en", "fr", "de"])),
            2 => format!("'v{number}'^^:t{}", number % 3),
            3 => format!("'{}'", "long ".repeat(number % 5 * 300)),
            _ => format!("'v{number}'"),
        }
    }

    fn statements(&mut self, has_nodes: bool) -> String {
        let mut turtle = String::new();
        for _ in 0..self.random.usize(..self.records * 2) {
            let (subject, property) = (self.random.usize(..self.records), pick(&mut self.random, PROPERTIES));
            let mut value = self.value();
            // Each node has a number of its own, which keeps the comparison of graphs quick.
            while has_nodes && self.random.u8(..12) == 0 {
                self.nodes += 1;
                value = format!("[ rdf:value {value} ; :number 'n{}' ]", self.nodes);
            }
            turtle += &format!(":r{subject} {property} {value} .\n");
        }
        turtle
    }
}

fn remove_description(oracle: &Oracle, subject: &NamedOrBlankNode, graph: &NamedNode) {
    let quads: Vec<_> = oracle.quads_for_pattern(Some(subject.into()), None, None, Some(graph.into())).collect();
    for quad in quads.into_iter().map(Result::unwrap) {
        oracle.remove(&quad).unwrap();
        if let Term::BlankNode(node) = quad.object {
            remove_description(oracle, &node.into(), graph);
        }
    }
}

#[test]
fn random_changes_leave_what_the_model_has() {
    for seed in seeds(6) {
        let (scratch, log, oracle) = (Scratch::new(), Log::new(), Oracle::new().unwrap());
        let mut maker = Maker { random: Rng::with_seed(seed), records: [4, 20, 150][seed as usize % 3], nodes: 0 };
        for step in 0..16 {
            let store = Store::open_or_create(scratch.path("store")).unwrap();
            let (source, other) = (pick(&mut maker.random, SOURCES), pick(&mut maker.random, SOURCES));
            let (graph, property) = (NamedNode::new_unchecked(source), pick(&mut maker.random, PROPERTIES));
            let update = |ours: &str, theirs: &str| {
                store.update(&format!("{PREFIXES}{ours}"), &QueryOptions::default(), &log).unwrap();
                oracle.update(&format!("{PREFIXES}{theirs}")).unwrap();
            };
            let same = |text: String| update(&text, &text);
            let choice = maker.random.u8(..10);
            match choice {
                0..5 => {
                    let (turtle, is_merge) = (maker.statements(true), choice > 1);
                    load(&store, source, &turtle, is_merge);
                    let parser = RdfParser::from_format(RdfFormat::Turtle).with_default_graph(graph.clone());
                    let quads: Vec<Quad> = parser.for_slice(&format!("{PREFIXES}{turtle}")).map(Result::unwrap).collect();
                    quads.iter().for_each(|quad| remove_description(&oracle, &quad.subject, &graph));
                    (!is_merge).then(|| oracle.clear_graph(&graph).unwrap());
                    oracle.extend(quads).unwrap();
                }
                5 => {
                    let has_statements = oracle.quads_for_pattern(None, None, None, Some((&graph).into())).next().is_some();
                    assert!(store.drop_source(source, &log).is_ok() || !has_statements);
                    oracle.remove_named_graph(&graph).unwrap();
                }
                6 => {
                    let (added, removed) = (maker.statements(false), maker.statements(false));
                    same(format!("INSERT DATA {{ GRAPH <{source}> {{ {added} }} }}; DELETE DATA {{ GRAPH <{other}> {{ {removed} }} }}"));
                }
                7 => update(
                    &format!("DELETE {{ ?s {property} ?o }} WHERE {{ ?s {property} ?o FILTER(isLiteral(?o)) }}"),
                    &format!("DELETE {{ GRAPH ?g {{ ?s {property} ?o }} }} WHERE {{ GRAPH ?g {{ ?s {property} ?o }} FILTER(isLiteral(?o)) }}"),
                ),
                8 => same(format!(
                    "DELETE {{ GRAPH <{source}> {{ ?s {property} ?o }} }} INSERT {{ GRAPH <{other}> {{ ?s dc:title ?new }} }}
                    WHERE {{ GRAPH <{source}> {{ ?s {property} ?o }} FILTER(isLiteral(?o)) BIND(CONCAT('+', STR(?o)) AS ?new) }}"
                )),
                _ => same(format!("CLEAR SILENT GRAPH <{source}>; INSERT DATA {{ GRAPH <{source}> {{ {} }} }}", maker.statements(false))),
            }
            let context = format!("seed {seed}, step {step}, choice {choice}");
            store.check().unwrap_or_else(|error| panic!("{context}: {error}"));
            let right = Rows::quads(oracle.iter().map(Result::unwrap));
            assert_same(&Rows::quads(exported(&store, View::Stated, Format::NQuads)), &right, false, &context);
        }
    }
}
