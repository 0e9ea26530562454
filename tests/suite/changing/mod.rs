//! Changes: what they did, their history, and taking them back.

mod accidents;
mod history;
mod kept;
mod patches;
mod updates;

use crate::command::{Ran, Scratch};

const TWO: &str = "id,title,creator\nurn:r:1,Tides,\"Howell, R.\"\nurn:r:2,Maps,\"Lee, K.\"\n";
const PREFIXES: &str = "@prefix : <http://e/> . @prefix dc: <http://purl.org/dc/elements/1.1/> .
    @prefix dcterms: <http://purl.org/dc/terms/> . @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
    @prefix foaf: <http://xmlns.com/foaf/0.1/> . @prefix dcam: <http://purl.org/dc/dcam/> .\n";
const CORRECTION: &str = "DELETE { ?r dc:creator 'Howell, R.' } INSERT { ?r dc:creator 'Howell, Roger' } WHERE { ?r dc:creator 'Howell, R.' }";

/// A store whose source `p` has the two records of `a.csv`.
fn two() -> Scratch {
    let scratch = Scratch::new();
    scratch.file("a.csv", TWO).ok(&["load", "a.csv", "--source", "p"]);
    scratch
}

fn trig(text: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.file("a.trig", format!("{PREFIXES}{text}")).ok(&["load", "a.trig"]);
    scratch
}

fn update(scratch: &Scratch, text: &str, flags: &[&str]) -> Ran {
    scratch.run(&[&["update", &format!("PREFIX : <http://e/> {text}")], flags].concat())
}

/// The rows of the answer in the stated view, as CSV.
fn rows(scratch: &Scratch, query: &str) -> Vec<String> {
    let query = format!("PREFIX : <http://e/> {query}");
    scratch.ok(&["query", &query, "--results", "csv", "--view", "stated"]).lines().skip(1).map(str::to_owned).collect()
}

fn titles(scratch: &Scratch) -> Vec<String> {
    rows(scratch, "SELECT ?t { ?r dc:title ?t } ORDER BY ?t")
}

fn everything(scratch: &Scratch) -> String {
    scratch.ok(&["check"]);
    scratch.ok(&["export", "--to", "nquads"])
}

/// The history without its times, newest first.
fn history(scratch: &Scratch) -> Vec<String> {
    let all = scratch.ok(&["history", "--results", "csv"]);
    assert_eq!(all.lines().next(), Some("change,time,command,added,changed,removed"));
    let without_time = |line: &str| Vec::from_iter(line.splitn(3, ',').step_by(2)).join(",");
    all.lines().skip(1).map(without_time).collect()
}

fn table(scratch: &Scratch, args: &[&str]) -> Vec<String> {
    scratch.ok(&[args, &["--report", "csv"]].concat()).lines().map(str::to_owned).collect()
}
