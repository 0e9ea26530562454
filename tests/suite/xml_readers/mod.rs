//! The XML layer, Dublin Core XML in its dialects, and RDF/XML.

mod corpus;
mod dialects;
mod limits;
mod oai;
mod packages;
mod rdfxml;
mod syntax;

use crate::command::{Ran, Scratch};

const PREFIXES: &[(&str, &str)] = &[
    ("dc", "http://purl.org/dc/elements/1.1/"),
    ("dcterms", "http://purl.org/dc/terms/"),
    ("dcam", "http://purl.org/dc/dcam/"),
    ("marcrel", "http://id.loc.gov/vocabulary/relators/"),
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("xsd", "http://www.w3.org/2001/XMLSchema#"),
    ("xsi", "http://www.w3.org/2001/XMLSchema-instance"),
    ("ds", "urn:x-dcstore:"),
    ("ex", "http://example.org/"),
];

/// What a document gave.
struct Reading {
    /// Each triple with prefixed names. Blank nodes are `_1`, `_2`, ... and computed names `#1`, `#2`, ...
    triples: Vec<String>,
    /// The code and line of each warning.
    warnings: Vec<(String, u64)>,
    stderr: String,
}

/// Runs `convert` on a document in which `NS` stands for the usual namespace declarations.
fn run(scratch: &Scratch, document: &str, flags: &[&str]) -> Ran {
    let declarations: Vec<_> = PREFIXES.iter().map(|(prefix, iri)| format!("xmlns:{prefix}=\"{iri}\"")).collect();
    scratch.file("in.xml", document.replace(" NS", &format!(" {}", declarations.join(" "))));
    scratch.run(&[&["convert", "in.xml", "--to", "ntriples"], flags].concat())
}

#[track_caller]
fn refused(document: &str) -> Ran {
    run(&Scratch::new(), document, &[]).exits(2)
}

#[track_caller]
fn read(document: &str) -> Reading {
    read_with(document, &[])
}

#[track_caller]
fn read_with(document: &str, flags: &[&str]) -> Reading {
    let scratch = Scratch::new();
    let ran = run(&scratch, document, &[flags, &["--log", "log.jsonl"]].concat()).exits(0);
    let log = scratch.read("log.jsonl");
    let diagnostics = log.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let warnings = diagnostics
        .filter(|diagnostic| diagnostic["level"] == "warning")
        .map(|warning| (warning["code"].as_str().unwrap().to_owned(), warning["line"].as_u64().unwrap_or(0)));
    Reading { triples: abbreviate(&ran.stdout), warnings: warnings.collect(), stderr: ran.stderr }
}

fn abbreviate(ntriples: &str) -> Vec<String> {
    let (mut blank, mut computed) = (Vec::new(), Vec::new());
    let number = |seen: &mut Vec<String>, word: &str| {
        if !seen.iter().any(|earlier| earlier == word) {
            seen.push(word.to_owned());
        }
        seen.iter().position(|earlier| earlier == word).unwrap() + 1
    };
    let mut shorten = |word: &str| match word.strip_suffix('>').and_then(|word| word.rsplit_once('<')) {
        _ if word.starts_with("_:") => format!("_{}", number(&mut blank, word)),
        _ if word.starts_with("<urn:uuid:") => format!("#{}", number(&mut computed, word)),
        Some((before, iri)) => PREFIXES
            .iter()
            .find_map(|(prefix, namespace)| Some(format!("{before}{prefix}:{}", iri.strip_prefix(namespace)?)))
            .unwrap_or(word.to_owned()),
        None => word.to_owned(),
    };
    let lines = ntriples.lines().map(|line| line.strip_suffix(" .").unwrap());
    lines.map(|line| line.split(' ').map(&mut shorten).collect::<Vec<_>>().join(" ")).collect()
}

impl Reading {
    /// Checks the triples and their order, one a line.
    #[track_caller]
    fn gives(self, triples: &str) -> Self {
        let expected: Vec<_> = triples.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
        assert_eq!(self.triples, expected, "stderr: {}", self.stderr);
        self
    }

    /// Checks the codes of all warnings, in any order.
    #[track_caller]
    fn warns(self, codes: &[&str]) -> Self {
        let mut found: Vec<_> = self.warnings.iter().map(|(code, _)| code.as_str()).collect();
        let mut expected = codes.to_vec();
        found.sort_unstable();
        expected.sort_unstable();
        assert_eq!(found, expected, "stderr: {}", self.stderr);
        self
    }

    #[track_caller]
    fn says(self, words: &str) -> Self {
        assert!(self.stderr.contains(words), "{words:?} is not in: {}", self.stderr);
        self
    }
}
