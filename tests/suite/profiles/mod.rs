//! Application profiles: reading them, validating with them, and the reports.

mod corpus;
mod general;
mod matching;
mod mending;
mod reports;
mod rules;
mod shipped;
mod tables;

use dcstore::{Input, Level, LoadOptions, Log, Profile, Store, ValidateOptions, Vocabulary};

const PREFIXES: &str = "@prefix : <http://example.org/> . @prefix dc: <http://purl.org/dc/elements/1.1/> .
    @prefix dct: <http://purl.org/dc/terms/> . @prefix dcterms: <http://purl.org/dc/terms/> .
    @prefix dcam: <http://purl.org/dc/dcam/> . @prefix ds: <urn:x-dcstore:> .
    @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
    @prefix xsd: <http://www.w3.org/2001/XMLSchema#> . @prefix foaf: <http://xmlns.com/foaf/0.1/> .
    @prefix marcrel: <http://id.loc.gov/vocabulary/relators/> .\n";

/// A finding, with its record's name cut down to what follows `http://example.org/`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Found {
    record: String,
    rule: &'static str,
    property: String,
    level: Level,
    row: Option<u64>,
    message: String,
}

impl From<&dcstore::Finding<'_>> for Found {
    fn from(finding: &dcstore::Finding<'_>) -> Self {
        Self {
            record: finding.record.unwrap_or("_").trim_start_matches("http://example.org/").into(),
            rule: finding.rule,
            property: finding.property.unwrap_or_default().into(),
            level: finding.level,
            row: finding.row,
            message: finding.message.into(),
        }
    }
}

fn turtle(text: &str) -> Input {
    Input::bytes("records.ttl", format!("{PREFIXES}{text}"))
}

fn read(table: &str) -> dcstore::Result<Profile> {
    Profile::read(&Input::bytes("profile.csv", table), None, &Vocabulary::new(), &Log::new())
}

/// The findings on an input, sorted. They must be the same once it is in a store.
#[track_caller]
fn findings(profile: Option<Profile>, input: Input) -> Vec<Found> {
    let (store, log, inputs) = (Store::temporary().unwrap(), Log::new(), [input]);
    let (mut in_file, mut in_store) = (Vec::new(), Vec::new());
    store.load(&inputs, &LoadOptions::default(), &log).unwrap();
    let mut options = ValidateOptions::default();
    options.profile = profile;
    store.validate(&options, &log, |finding| in_store.push(Found::from(finding))).unwrap();
    dcstore::validate(&inputs, &options, &log, |finding| in_file.push(Found::from(finding))).unwrap();
    in_file.sort();
    in_store.sort();
    assert_eq!(in_file, in_store);
    in_file
}

/// Each finding as `record rule level`.
#[track_caller]
fn verdicts(table: &str, input: Input) -> Vec<String> {
    let found = findings(Some(read(table).unwrap()), input);
    found.iter().map(|found| format!("{} {} {}", found.record, found.rule, found.level)).collect()
}
