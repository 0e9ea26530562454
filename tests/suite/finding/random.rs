//! Search after random changes, undos and kills equals search on a fresh index, scores and all.

use std::process::Stdio;
use std::time::Duration;

use dcstore::{Input, LoadOptions, Log, QueryOptions, SearchOptions, SearchResults, Store};
use fastrand::Rng;

use super::PREFIXES;
use crate::command::Scratch;

const WORDS: [&str; 6] = ["tide", "tides", "map", "war", "song", "harbour"];
const SEARCHES: [&str; 8] = [
    "tide",
    "map -war",
    "\"war song\"",
    "subject:harbour",
    "creator:map OR song",
    "date:1930/1939",
    "title:war",
    "-filler",
];

fn text(rng: &mut Rng) -> String {
    format!("'{}'", (0..rng.usize(1..3)).map(|_| WORDS[rng.usize(..WORDS.len())]).collect::<Vec<_>>().join(" "))
}

/// Statements about a few records, and the agents, concepts and properties that they share.
fn statements(rng: &mut Rng, count: usize) -> String {
    let statement = |_| {
        let (record, node, text) = (format!(":r{}", rng.u8(..20)), format!(":n{}", rng.u8(..4)), text(rng));
        match rng.u8(..14) {
            0 | 1 => format!("{record} dc:title {text} ."),
            2 => format!("{record} dc:subject {text} ; dcterms:issued '{}' .", rng.u16(1920..1950)),
            3 => format!("{record} dc:subject [ rdf:value {text} ] ."),
            4 => format!("{record} dc:creator {node} ."),
            5 => format!("{record} dc:subject {node} ."),
            6 => format!("{record} dcterms:isPartOf :r{} ; :motto {text} .", rng.u8(..20)),
            7 => format!("{node} skos:prefLabel {text} ."),
            8 | 9 => format!("{node} skos:altLabel {text} ."),
            10 => format!("{node} rdf:value :n{} .", rng.u8(..4)),
            11 => format!("[] dc:title {text} ; dc:creator [ a rdf:Seq ; rdf:_1 {node} ] ."),
            12 => format!("{record} a <http://www.w3.org/ns/dcat#Distribution> ."),
            _ if rng.u8(..6) == 0 => ":motto rdfs:subPropertyOf dc:title .".to_owned(),
            _ => format!("{node} rdfs:label {text} ."),
        }
    };
    (0..count).map(statement).collect::<Vec<_>>().join("\n")
}

fn answers(store: &Store) -> Vec<SearchResults> {
    let mut options = SearchOptions::default();
    options.limit = Some(40);
    SEARCHES.iter().map(|words| store.search(words, &options, &Log::new()).unwrap()).collect()
}

/// Returns how many changes it took back.
fn run(seed: u64, steps: usize) -> u32 {
    let (scratch, log, rng) = (Scratch::new(), Log::new(), &mut Rng::with_seed(seed));
    let store = Store::open_or_create(scratch.path("dcstore.db")).unwrap();
    let load = |source: u8, turtle: String, merge| {
        let mut options = LoadOptions::default();
        (options.source, options.merge) = (Some(format!("s{source}")), merge);
        store.load(&[Input::bytes("input.ttl", format!("{PREFIXES}{turtle}"))], &options, &log).unwrap();
    };
    let kill = |arguments: &[&str], rng: &mut Rng| {
        let mut child = scratch.command(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        std::thread::sleep(Duration::from_millis(rng.u64(..if cfg!(debug_assertions) { 150 } else { 15 })));
        child.kill().unwrap();
        child.wait().unwrap();
    };
    if seed % 2 == 1 {
        scratch.ok(&["vocab", "add", "works-only"]);
    }
    // Enough records that their segment is kept, with its outdated documents.
    load(9, (0..450).map(|n| format!(":f{n} dc:type 'filler' .")).collect(), false);
    (0..3).for_each(|source| load(source, statements(rng, 25), false));
    let (mut hits, mut undone) = (0, 0);
    for step in 0..steps {
        let source = rng.u8(..3);
        match rng.u8(..9) {
            0 | 1 => load(source, statements(rng, 20), false),
            2 | 3 => load(source, statements(rng, 2), true),
            4 => {
                let update = format!("DELETE WHERE {{ ?s ?p {} }}", text(rng));
                store.update(&update, &QueryOptions::default(), &log).unwrap();
            }
            5 => drop(store.drop_source(&format!("s{source}"), &log)),
            6 | 7 => undone += u32::from(scratch.run(&["undo"]).code == 0),
            _ => {
                scratch.file("input.ttl", format!("{PREFIXES}{}", statements(rng, 20)));
                kill(&["load", "input.ttl", "--source", &format!("s{source}")], rng);
            }
        }
        match rng.u8(..4) {
            0 => kill(&["search", "tide"], rng),
            1 => {}
            _ => drop(store.search("tide", &SearchOptions::default(), &log).unwrap()),
        }
        if step % 4 == 3 {
            let copy = scratch.path(&format!("copy{step}"));
            store.backup(&copy).unwrap();
            assert!(!copy.join("search").exists());
            let fresh = answers(&Store::open(&copy).unwrap());
            assert_eq!(answers(&store), fresh, "seed {seed}, step {step}");
            hits += fresh.iter().map(|results| results.total).sum::<u64>();
        }
    }
    assert!(hits > 0, "seed {seed}");
    undone
}

#[test]
fn search_after_random_changes_undos_and_kills_equals_search_on_a_fresh_index() {
    let seeds = std::env::var("DCSTORE_TEST_SEEDS").map_or(1, |seeds| seeds.parse().unwrap());
    assert!((1..=seeds).map(|seed| run(seed, 20)).sum::<u32>() > 0);
}
