//! RDF output, parsed again by other people's parsers, is the graph that went in.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use dcstore::{ErrorKind, Format, Input, Log};

use super::parsers::{assert_holds, by_sophia};
use super::random::Dataset;
use super::{PREFIXES, convert, long_stream, try_convert};
use crate::command::shared;

const RDF_FORMATS: [Format; 6] =
    [Format::Turtle, Format::TriG, Format::NTriples, Format::NQuads, Format::RdfXml, Format::JsonLd];

/// Bindings that clash with the usual ones, with each other, with URI schemes, and with the syntaxes' own words.
const AWKWARD_PREFIXES: &str = "@prefix dc: <http://example.org/c?x=1&y=> . @prefix rdf: <http://example.org/other#> .
    @prefix xmlns: <http://example.org/a/> . @prefix a: <http://example.org/a/> . @prefix : <http://example.org/a/> .
    @prefix é.x: <http://example.org/a/> . @prefix ex: <http://example.org/a/> . @prefix ex: <http://example.org/b#> .
    @prefix http: <http://example.org/b#> . @prefix ns1: <http://example.org/b#> . @prefix oai: <oai:x:> .
    @prefix loop: <dc:> . @prefix urn: <http://example.org/> . @prefix mailto: <http://example.org/> .\n";

fn has_graphs(format: Format) -> bool {
    matches!(format, Format::TriG | Format::NQuads | Format::JsonLd)
}

#[track_caller]
fn assert_survives(text: &str, from: Format, to: Format, case: &str) {
    assert_holds(&convert(text, from, to), to, &by_sophia(text, from).unwrap(), case);
}

fn random_graphs_survive(format: Format) {
    for seed in 0..12 {
        let quads = Dataset::generate(seed, 6, has_graphs(format), format == Format::RdfXml);
        assert_survives(&quads, Format::NQuads, format, &format!("seed {seed}"));
    }
}

#[test]
fn random_graphs_survive_turtle() {
    random_graphs_survive(Format::Turtle);
}

#[test]
fn random_datasets_survive_trig() {
    random_graphs_survive(Format::TriG);
}

#[test]
fn random_graphs_survive_ntriples_and_nquads() {
    random_graphs_survive(Format::NTriples);
    random_graphs_survive(Format::NQuads);
}

#[test]
fn random_graphs_survive_rdfxml() {
    random_graphs_survive(Format::RdfXml);
}

#[test]
fn random_datasets_survive_jsonld() {
    random_graphs_survive(Format::JsonLd);
}

#[test]
fn random_datasets_survive_in_a_long_stream() {
    for format in [Format::TriG, Format::RdfXml, Format::JsonLd] {
        let [before, after] =
            [2, 3].map(|seed| Dataset::generate(seed, 40, has_graphs(format), format == Format::RdfXml));
        let trig = |middle: &str| {
            let [before, after] = [&before, &after].map(|quads| convert(quads, Format::NQuads, Format::TriG));
            format!("{before}{middle}{after}")
        };
        let wanted = by_sophia(&trig("<x:> <x:p> 0 ."), Format::TriG).unwrap();
        assert_holds(&convert(&trig(&long_stream()), Format::TriG, format), format, &wanted, "a long stream");
    }
}

#[test]
fn awkward_prefixes_in_the_input_change_no_iri() {
    for format in [Format::Turtle, Format::RdfXml, Format::JsonLd] {
        for seed in 100..104 {
            let turtle = format!("{AWKWARD_PREFIXES}{}", Dataset::generate(seed, 8, false, true));
            assert_survives(&turtle, Format::Turtle, format, &format!("seed {seed}"));
        }
    }
}

#[test]
fn namespaces_that_turn_up_after_the_header_are_declared() {
    let long = "long ".repeat(30_000);
    let early = format!("<x:1> dc:description \"{long}\" . <x:2> dc:title \"2\" .");
    let late = "<x:3> marcrel:ill \"3\"^^xsd:token ; <http://example.org/late#p> [ marcrel:trl \"4\" ] .
        <dc:late> dc:title \"5\" . <x:4> marcrel:ill \"6\" .";
    for format in [Format::Turtle, Format::RdfXml, Format::JsonLd] {
        assert_survives(&format!("{PREFIXES}{early} {late}"), Format::Turtle, format, "one graph");
    }
    let trig = format!("{PREFIXES}<x:g> {{ {early} {late} }} dcam:g {{ <x:5> dc:title \"7\" }}");
    assert_survives(&trig, Format::TriG, Format::TriG, "named graphs");
}

#[test]
fn more_namespaces_than_prefixes_still_make_rdfxml() {
    let mut triples = String::new();
    (0..520).for_each(|number| writeln!(triples, "<x:s> <http://example.org/{number}/p> \"v\" .").unwrap());
    assert_survives(&triples, Format::NTriples, Format::RdfXml, "520 namespaces");
}

#[test]
fn an_empty_graph_is_a_valid_document() {
    for format in RDF_FORMATS {
        assert_survives("@prefix x: <x:> .", Format::Turtle, format, "no statements");
    }
}

#[test]
fn rdfxml_refuses_what_it_cannot_express() {
    for (statement, cause) in [
        ("<http://example.org/123> 1", "the property <http://example.org/123>"),
        ("<http://example.org/p/> 1", "does not end in an XML name"),
        ("<http://www.w3.org/2000/xmlns/p> 1", "<http://www.w3.org/2000/xmlns/p>"),
        ("rdf:li 1", "the property rdf:li"),
        ("rdf:about 1", "the property rdf:about"),
        ("dc:title \"a\\u0001\"", "U+0001 in dc:title"),
        ("dc:title \"a\\uFFFE\"", "U+FFFE in dc:title"),
    ] {
        let input = Input::bytes("input.ttl", format!("{PREFIXES}<oai:x:1> {statement} ."));
        let error = try_convert(input, None, Format::RdfXml, &Log::new()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.message().contains(cause) && error.message().contains("<oai:x:1>"), "{error}");
    }
}

/// The files in a folder and in those below it.
pub fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

#[test]
#[ignore = "needs ../shared/corpus"]
fn real_files_give_one_graph_in_every_syntax() {
    let mut compared = 0;
    for path in files(&shared("corpus")) {
        let write = |format| try_convert(Input::path(&path), None, format, &Log::new());
        // The corpus has error responses and broken files too.
        let Ok(triples) = write(Format::NTriples) else { continue };
        let wanted = by_sophia(&triples, Format::NTriples).unwrap();
        for format in [Format::Turtle, Format::RdfXml, Format::JsonLd] {
            let case = path.display().to_string();
            let text = write(format).unwrap_or_else(|error| panic!("{case}: {error}"));
            assert_holds(&text, format, &wanted, &case);
        }
        compared += 1;
    }
    assert!(compared >= 60, "only {compared} files were read");
}

#[test]
#[ignore = "needs ../shared/reference"]
fn dcmi_schemas_come_out_as_another_parser_reads_them() {
    for name in ["dublin_core_terms.ttl", "dublin_core_type.ttl"] {
        let turtle = std::fs::read_to_string(shared("reference").join(name)).unwrap();
        RDF_FORMATS.into_iter().for_each(|format| assert_survives(&turtle, Format::Turtle, format, name));
    }
}
