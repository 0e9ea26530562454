//! The W3C's RDF 1.1 syntax suites, in strict mode, so that a repair counts as a refusal.

use std::collections::BTreeMap;

use dcstore::Format;
use oxrdf::Dataset;
use oxrdf::dataset::CanonicalizationAlgorithm;
use oxttl::NQuadsParser;

use crate::inputs::read_with;
use crate::manifest::{MF, Manifest, Node, assert_only_exceptions, bytes};

fn canonical(nquads: &[u8]) -> Result<Dataset, String> {
    let quads = NQuadsParser::new().for_slice(nquads);
    let mut dataset = quads.collect::<Result<Dataset, _>>().map_err(|error| format!("malformed output: {error}"))?;
    dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
    Ok(dataset)
}

fn run(test: Node<'_>, format: Option<Format>) -> Result<(), String> {
    let url = test.get(MF, "action").unwrap().text();
    let outcome = read_with(url, bytes(url), |options| (options.format, options.strict) = (format, true));
    if test.kind().contains("Negative") {
        return outcome.result.map_or(Ok(()), |output| Err(format!("accepted as {output}")));
    }
    let output = outcome.result.map_err(|error| format!("{error} {:?}", outcome.said))?;
    let found = canonical(output.as_bytes())?;
    match test.get(MF, "result") {
        Some(result) if canonical(&bytes(result.text()))? != found => Err(format!("read as {output}")),
        _ => Ok(()),
    }
}

/// Runs a suite that has `count` tests. A sound file must also be read when its format has to be recognised.
fn suite(folder: &str, format: Format, count: usize, exceptions: &[(&str, &str)]) {
    let manifest = Manifest::load(&format!("rdf/rdf11/{folder}/manifest.ttl"));
    let tests = manifest.entries();
    assert_eq!(tests.len(), count);
    let failure = |test: Node<'_>| {
        let recognised = || if test.kind().contains("Negative") { Ok(()) } else { run(test, None) };
        Some((test.text().to_owned(), run(test, Some(format)).and_then(|()| recognised()).err()?))
    };
    assert_only_exceptions(&tests.into_iter().filter_map(failure).collect::<BTreeMap<_, _>>(), exceptions);
}

#[test]
#[ignore = "needs ../shared"]
fn n_triples() {
    suite("rdf-n-triples", Format::NTriples, 70, &[]);
}

#[test]
#[ignore = "needs ../shared"]
fn n_quads() {
    suite("rdf-n-quads", Format::NQuads, 87, &[]);
}

#[test]
#[ignore = "needs ../shared"]
fn turtle() {
    suite("rdf-turtle", Format::Turtle, 313, &[]);
}

#[test]
#[ignore = "needs ../shared"]
fn trig() {
    suite("rdf-trig", Format::TriG, 356, &[]);
}

#[test]
#[ignore = "needs ../shared"]
fn rdf_xml() {
    suite("rdf-xml", Format::RdfXml, 166, &[]);
}
