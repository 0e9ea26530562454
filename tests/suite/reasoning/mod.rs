//! The modules that reason over more than properties.

mod inverses;
mod limits;
mod naive;
mod subjects;
mod works;

use crate::command::Scratch;
use crate::oracle::PREFIXES;

const MORE_PREFIXES: &str = "PREFIX skos: <http://www.w3.org/2004/02/skos/core#> PREFIX ds: <urn:x-dcstore:> \
    PREFIX dcat: <http://www.w3.org/ns/dcat#>\n";

fn turtle(statements: &str) -> String {
    format!("{PREFIXES}{MORE_PREFIXES}{statements}")
}

/// A store with these statements and these modules on.
fn store(statements: &str, modules: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    scratch.file("data.ttl", turtle(statements)).ok(&["load", "data.ttl"]);
    modules.iter().for_each(|module| _ = scratch.ok(&["vocab", "add", module]));
    scratch
}

/// The solutions of a pattern, sorted, each as its values with commas between them and without `http://e/`.
#[track_caller]
fn solutions(scratch: &Scratch, pattern: &str, flags: &[&str]) -> Vec<String> {
    let query = format!("PREFIX : <http://e/> SELECT * {{ {pattern} }}");
    let table = scratch.ok(&[&["query", &query, "--results", "csv"], flags].concat());
    let mut rows: Vec<_> = table.lines().skip(1).map(|row| row.replace("http://e/", "")).collect();
    rows.sort();
    rows
}
