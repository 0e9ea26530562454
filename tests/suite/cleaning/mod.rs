//! Rules, dates as people write them, clusters and duplicates.

mod clusters;
mod dates;
mod duplicates;
mod graphs;
mod labels;
mod refusals;
mod rules;
mod seeded;

use crate::command::{Ran, Scratch};

const HEADER: &str = "rule,property,match,value\n";
const PREFIXES: &str = "@prefix : <urn:r:> . @prefix dc: <http://purl.org/dc/elements/1.1/> .
    @prefix dcterms: <http://purl.org/dc/terms/> . @prefix dcam: <http://purl.org/dc/dcam/> .
    @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
    @prefix foaf: <http://xmlns.com/foaf/0.1/> .\n";

/// A folder with `rules.csv`.
fn with_rules(rows: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.file("rules.csv", format!("{HEADER}{rows}"));
    scratch
}

/// The statements of N-Triples without their subjects, and with the usual namespaces left out.
fn statements(ran: &Ran) -> Vec<String> {
    let namespace =
        regex::Regex::new(r"<http://(?:purl\.org/dc/(?:elements/1\.1|terms|dcam)/|www\.w3\.org/[^#>]*#)(\w+)>")
            .unwrap();
    let blank = regex::Regex::new(r"_:\w+$").unwrap();
    let short =
        |line: &str| namespace.replace_all(line.split_once(' ').unwrap().1.trim_end_matches(" ."), "$1").into_owned();
    ran.stdout.lines().map(|line| blank.replace(&short(line), "[]").into_owned()).collect()
}

/// The rows of CSV, without the header.
fn rows(csv: &str) -> Vec<Vec<String>> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(Result::unwrap).collect()
}

/// A table with one column, and a record for each value.
fn column(header: &str, values: &[&str]) -> String {
    let rows = values.iter().enumerate().map(|(n, value)| format!("urn:r:{n:03},\"{}\"\n", value.replace('"', "\"\"")));
    format!("id,{header}\n{}", rows.collect::<String>())
}

/// Checks what one row makes of each value. An empty result is the value itself.
#[track_caller]
fn assert_cleaned(row: &str, header: &str, cases: &[(&str, &str)]) {
    let values: Vec<_> = cases.iter().map(|(value, _)| *value).collect();
    let arguments = ["dumb-down", "in.csv", "--rules", "rules.csv", "--to", "csv"];
    let cleaned = rows(&with_rules(row).file("in.csv", column(header, &values)).ok(&arguments));
    let found: Vec<_> =
        values.iter().zip(&cleaned).map(|(value, row)| (*value, row[1].trim_start_matches('\''))).collect();
    let wanted = cases.iter().map(|&(value, result)| (value, if result.is_empty() { value } else { result }));
    let faults: Vec<_> = wanted.zip(&found).filter(|(wanted, found)| wanted != *found).collect();
    assert!(faults.is_empty() && found.len() == cases.len(), "{faults:#?}");
}
