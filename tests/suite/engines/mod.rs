//! Stores on SPARQL engines: one contract for every store, and what only an engine can do wrong.

mod contract;
mod differences;
mod failures;
mod mock;
mod protocol;
mod servers;

use crate::command::{Ran, Scratch};

const PREFIXES: &str = "@prefix : <http://example.org/> . @prefix dc: <http://purl.org/dc/elements/1.1/> .
    @prefix dcterms: <http://purl.org/dc/terms/> . @prefix dcam: <http://purl.org/dc/dcam/> .
    @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n";

/// Runs commands on one store, wherever it lies.
struct User {
    scratch: Scratch,
    flags: Vec<String>,
}

impl User {
    fn new(flags: &[String]) -> Self {
        Self { scratch: Scratch::new(), flags: flags.to_vec() }
    }

    fn command(&self, args: &[&str]) -> std::process::Command {
        let mut command = self.scratch.command(args);
        command.args(&self.flags).env("NO_PROXY", "*").env("no_proxy", "*").env("DCSTORE_ENGINE_RETRIES", "0");
        command
    }

    fn run(&self, args: &[&str]) -> Ran {
        self.command(args).output().unwrap().into()
    }

    #[track_caller]
    fn ok(&self, args: &[&str]) -> Ran {
        self.run(args).exits(0)
    }

    fn turtle(&self, source: &str, turtle: &str) -> String {
        self.scratch.file(&format!("{source}.ttl"), format!("{PREFIXES}{turtle}"));
        format!("{source}.ttl")
    }

    #[track_caller]
    fn load(&self, source: &str, turtle: &str) -> Ran {
        self.ok(&["load", &self.turtle(source, turtle), "--source", source])
    }

    #[track_caller]
    fn merge(&self, source: &str, turtle: &str) -> Ran {
        self.ok(&["load", &self.turtle(source, turtle), "--source", source, "--merge"])
    }

    #[track_caller]
    fn update(&self, update: &str) -> Ran {
        self.ok(&["update", &format!("PREFIX : <http://example.org/> {update}")])
    }

    /// The rows of an answer, sorted, with `example.org` and the names of sources cut short.
    #[track_caller]
    fn rows(&self, view: &str, query: &str) -> Vec<String> {
        let query = format!("PREFIX : <http://example.org/> {query}");
        let table = self.ok(&["query", "--view", view, "--results", "csv", &query]).stdout;
        sorted(table.lines().skip(1))
    }

    /// Each source with its records and statements.
    #[track_caller]
    fn sources(&self) -> Vec<String> {
        sorted(self.ok(&["sources"]).stdout.lines().skip(1).map(|line| line.rsplit_once('\t').unwrap().0))
    }
}

fn sorted<'l>(lines: impl Iterator<Item = &'l str>) -> Vec<String> {
    let short =
        |line: &str| line.replace("http://example.org/", ":").replace("urn:x-dcstore:source:", "").replace('\t', " ");
    let mut lines: Vec<_> = lines.map(short).collect();
    lines.sort();
    lines
}

/// Records of four statements each, two of them about a blank node.
fn records(count: usize, title: &str) -> String {
    let record =
        |n| format!(":r{n} dc:title '{title}' ; dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value 'S{n}' ] .\n");
    (0..count).map(record).collect()
}
