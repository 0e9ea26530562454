//! The manifests of the W3C test suites, and the comparison of a run with its list of known exceptions.

use std::collections::BTreeMap;
use std::path::PathBuf;

use oxrdf::vocab::rdf;
use oxrdf::{Graph, NamedNodeRef, NamedOrBlankNodeRef, TermRef};
use oxttl::TurtleParser;

use crate::command::shared;

/// Where the suites are published. Their expected results assume these URLs as the base.
pub const ROOT: &str = "https://w3c.github.io/rdf-tests/";
pub const MF: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";

/// A manifest with all that it includes.
#[derive(Default)]
pub struct Manifest {
    graph: Graph,
    urls: Vec<String>,
}

/// A term of a manifest, from which its properties can be followed.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    graph: &'a Graph,
    pub term: TermRef<'a>,
}

/// The file that is published at a URL.
pub fn file(url: &str) -> PathBuf {
    shared(&format!("w3c/{}", url.strip_prefix(ROOT).unwrap_or_else(|| panic!("{url} is not in the suites"))))
}

pub fn bytes(url: &str) -> Vec<u8> {
    std::fs::read(file(url)).unwrap()
}

impl Manifest {
    /// `path` is below [`ROOT`], as in `rdf/rdf11/rdf-turtle/manifest.ttl`.
    pub fn load(path: &str) -> Self {
        let mut manifest = Self::default();
        manifest.include(format!("{ROOT}{path}"));
        manifest
    }

    fn include(&mut self, url: String) {
        let text = bytes(&url);
        let triples = TurtleParser::new().with_base_iri(&url).unwrap().for_slice(&text);
        let graph: Graph = triples.map(|triple| triple.unwrap_or_else(|error| panic!("{url}: {error}"))).collect();
        self.graph.extend(&graph);
        self.urls.push(url);
        for included in members(&graph, "include") {
            if !self.urls.iter().any(|url| url == included.text()) {
                self.include(included.text().to_owned());
            }
        }
    }

    /// The tests, sorted by IRI.
    pub fn entries(&self) -> Vec<Node<'_>> {
        let mut entries = members(&self.graph, "entries");
        entries.sort_by_key(|entry| entry.text());
        entries
    }
}

/// The members of every list that is a value of `mf:local`.
fn members<'a>(graph: &'a Graph, local: &str) -> Vec<Node<'a>> {
    let property = format!("{MF}{local}");
    let lists = graph.triples_for_predicate(NamedNodeRef::new_unchecked(&property));
    lists.flat_map(|triple| Node { graph, term: triple.object }.list()).collect()
}

impl<'a> Node<'a> {
    /// The values of the property `local` in `namespace`.
    pub fn all(self, namespace: &str, local: &str) -> Vec<Self> {
        let subject: NamedOrBlankNodeRef<'_> = match self.term {
            TermRef::NamedNode(iri) => iri.into(),
            TermRef::BlankNode(node) => node.into(),
            TermRef::Literal(_) => return Vec::new(),
        };
        let property = format!("{namespace}{local}");
        let values = self.graph.objects_for_subject_predicate(subject, NamedNodeRef::new_unchecked(&property));
        values.map(|term| Self { term, ..self }).collect()
    }

    pub fn get(self, namespace: &str, local: &str) -> Option<Self> {
        self.all(namespace, local).pop()
    }

    /// The members of the RDF list that starts here.
    pub fn list(self) -> Vec<Self> {
        let cells = std::iter::successors(Some(self), |cell| cell.get(rdf::REST.as_str(), ""));
        cells.filter_map(|cell| cell.get(rdf::FIRST.as_str(), "")).collect()
    }

    /// An IRI, a literal's text or a blank node's label.
    pub fn text(self) -> &'a str {
        match self.term {
            TermRef::NamedNode(iri) => iri.as_str(),
            TermRef::BlankNode(node) => node.as_str(),
            TermRef::Literal(literal) => literal.value(),
        }
    }

    /// The local name of its type, such as `QueryEvaluationTest`.
    pub fn kind(self) -> &'a str {
        self.get(rdf::TYPE.as_str(), "").and_then(|kind| kind.text().rsplit('#').next()).unwrap_or_default()
    }
}

/// Fails unless the tests that failed are exactly the `exceptions`: the ends of their IRIs, each with its reason.
#[track_caller]
pub fn assert_only_exceptions(failures: &BTreeMap<String, String>, exceptions: &[(&str, &str)]) {
    let unlisted = failures.iter().filter(|(test, _)| !exceptions.iter().any(|(end, _)| test.ends_with(end)));
    let passing = exceptions.iter().filter(|(end, _)| !failures.keys().any(|test| test.ends_with(end)));
    let surprises: Vec<_> = unlisted
        .map(|(test, cause)| format!("{test} fails: {cause}"))
        .chain(passing.map(|(end, reason)| format!("{end} passes, though listed: {reason}")))
        .collect();
    assert!(surprises.is_empty(), "{} surprises:\n{}", surprises.len(), surprises.join("\n"));
}
