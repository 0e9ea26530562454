//! Random loads, merges, patches, drops and updates, against Oxigraph's in-memory store. Each is first tried as a dry
//! run, and afterwards undone and done again.

use dcstore::{ExportOptions, Format, Input, LoadOptions, Log, QueryOptions, Store, View};
use fastrand::Rng;
use oxigraph::io::{RdfFormat, RdfParser};
use oxrdf::{NamedNode, NamedOrBlankNode, Quad, Term};

use crate::command::Scratch;
use crate::oracle::{Oracle, PREFIXES, Rows, assert_same, exported, pick, seeds};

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

fn bytes(store: &Store) -> String {
    let (mut options, mut output) = (ExportOptions::default(), Vec::new());
    options.write.format = Format::NQuads;
    store.export(&mut output, &options, &Log::new()).unwrap();
    String::from_utf8(output).unwrap()
}

/// Makes a change. Its dry run must give the same diff and change nothing, and its undo must restore every byte.
fn make(store: &Store, context: &str, change: impl Fn(&Store) -> dcstore::Result<()>) {
    let (log, before) = (Log::new(), bytes(store));
    let last = || store.history().unwrap().first().map(|entry| entry.change);
    let (earlier, tried) = (last(), store.dry_run(&change).unwrap());
    assert!(bytes(store) == before && last() == earlier, "{context}: the dry run");
    change(store).unwrap();
    let after = bytes(store);
    if last() == earlier {
        return assert!(after == before && tried.records.is_empty(), "{context}: no change");
    }
    assert_eq!(store.diff(None, &log).unwrap().records, tried.records, "{context}");
    store.undo(None, &log).unwrap();
    assert!(bytes(store) == before, "{context}: the undo");
    store.check().unwrap_or_else(|error| panic!("{context}: {error}"));
    store.undo(last(), &log).unwrap();
    assert!(bytes(store) == after, "{context}: the undo of the undo");
}

#[test]
fn random_changes_leave_what_the_model_has() {
    for seed in seeds(6) {
        let (scratch, log, oracle) = (Scratch::new(), Log::new(), Oracle::new().unwrap());
        let mut maker = Maker { random: Rng::with_seed(seed), records: [4, 20, 60][seed as usize % 3], nodes: 0 };
        for step in 0..16 {
            let store = Store::open_or_create(scratch.path("store")).unwrap();
            let (source, other) = (pick(&mut maker.random, SOURCES), pick(&mut maker.random, SOURCES));
            let (graph, property) = (NamedNode::new_unchecked(source), pick(&mut maker.random, PROPERTIES));
            let choice = maker.random.u8(..11);
            let context = format!("seed {seed}, step {step}, choice {choice}");
            let load = |turtle: &str, merge, patch| {
                let (input, mut options) =
                    ([Input::bytes("in.ttl", format!("{PREFIXES}{turtle}"))], LoadOptions::default());
                (options.source, options.merge, options.patch) = (Some(source.into()), merge, patch);
                make(&store, &context, |store| store.load(&input, &options, &log).map(drop));
                let again = store.load(&input, &options, &log).unwrap().changes;
                assert_eq!(again.added + again.changed + again.removed, 0, "{context}: the same again");
                let parser = RdfParser::from_format(RdfFormat::Turtle).with_default_graph(graph.clone());
                parser.for_slice(&format!("{PREFIXES}{turtle}")).map(Result::unwrap).collect::<Vec<Quad>>()
            };
            let is_there = store.sources(&log).unwrap().iter().any(|it| it.iri == graph);
            let update = |ours: &str, theirs: &str| {
                let text = format!("{PREFIXES}{ours}");
                make(&store, &context, |store| store.update(&text, &QueryOptions::default(), &log).map(drop));
                oracle.update(&format!("{PREFIXES}{theirs}")).unwrap();
            };
            let same = |text: String| update(&text, &text);
            match choice {
                0..5 => {
                    let is_merge = choice > 1;
                    let quads = load(&maker.statements(true), is_merge, false);
                    quads.iter().for_each(|quad| remove_description(&oracle, &quad.subject, &graph));
                    (!is_merge).then(|| oracle.clear_graph(&graph).unwrap());
                    oracle.extend(quads).unwrap();
                }
                5 => {
                    let has_statements = oracle.quads_for_pattern(None, None, None, Some((&graph).into())).next().is_some();
                    assert!(is_there || !has_statements);
                    is_there.then(|| make(&store, &context, |store| store.drop_source(source, &log)));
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
                9 if is_there => {
                    let mut quads = load(&maker.statements(false), false, true);
                    let stated = |quad: &Quad| {
                        let all = oracle.quads_for_pattern(Some((&quad.subject).into()), None, None, Some((&graph).into()));
                        all.map(Result::unwrap).collect::<Vec<_>>()
                    };
                    quads.retain(|quad| !stated(quad).is_empty());
                    for old in quads.iter().flat_map(|quad| stated(quad).into_iter().filter(|old| old.predicate == quad.predicate)) {
                        oracle.remove(&old).unwrap();
                        if let Term::BlankNode(node) = old.object {
                            remove_description(&oracle, &node.into(), &graph);
                        }
                    }
                    oracle.extend(quads).unwrap();
                }
                _ => same(format!("CLEAR SILENT GRAPH <{source}>; INSERT DATA {{ GRAPH <{source}> {{ {} }} }}", maker.statements(false))),
            }
            store.check().unwrap_or_else(|error| panic!("{context}: {error}"));
            let right = Rows::quads(oracle.iter().map(Result::unwrap));
            assert_same(&Rows::quads(exported(&store, View::Stated, Format::NQuads)), &right, false, &context);
        }
    }
}
