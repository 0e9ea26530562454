//! Parsers that share no code with dcstore's writers, and a comparison of what they find.

use std::collections::BTreeSet;

use dcstore::Format;
use oxigraph::io::{RdfFormat, RdfParser};
use rio_api::parser::{QuadsParser, TriplesParser};
use rio_turtle::{NQuadsParser, NTriplesParser, TriGParser, TurtleError, TurtleParser};
use sophia::api::prelude::*;
use sophia::api::quad::Spog;
use sophia::api::term::SimpleTerm;
use sophia::turtle::parser::{nq, nt, trig, turtle};

pub type Quads = BTreeSet<Spog<SimpleTerm<'static>>>;

pub fn by_sophia(text: &str, format: Format) -> Result<Quads, String> {
    fn collect(source: impl QuadSource) -> Result<Quads, String> {
        source.collect_quads().map_err(|error| error.to_string())
    }
    match format {
        Format::Turtle => collect(turtle::parse_str(text).to_quads()),
        Format::NTriples => collect(nt::parse_str(text).to_quads()),
        Format::RdfXml => collect(sophia::xml::parser::parse_str(text).to_quads()),
        Format::TriG => collect(trig::parse_str(text)),
        Format::NQuads => collect(nq::parse_str(text)),
        _ => panic!("sophia does not read {format}"),
    }
}

fn by_rio(text: &str, format: Format) -> Result<Quads, String> {
    let mut lines = String::new();
    let mut push = |statement: String| {
        lines.push_str(&(statement + " .\n"));
        Ok::<_, TurtleError>(())
    };
    let bytes = text.as_bytes();
    match format {
        Format::Turtle => TurtleParser::new(bytes, None).parse_all(&mut |triple| push(triple.to_string())),
        Format::NTriples => NTriplesParser::new(bytes).parse_all(&mut |triple| push(triple.to_string())),
        Format::TriG => TriGParser::new(bytes, None).parse_all(&mut |quad| push(quad.to_string())),
        Format::NQuads => NQuadsParser::new(bytes).parse_all(&mut |quad| push(quad.to_string())),
        _ => panic!("rio_turtle does not read {format}"),
    }
    .map_err(|error| error.to_string())?;
    by_sophia(&lines, Format::NQuads)
}

fn by_oxigraph(text: &str, format: Format) -> Result<Quads, String> {
    let parser = RdfParser::from_format(RdfFormat::from_extension(format.extension()).unwrap());
    let lines: Result<String, _> = parser.for_slice(text).map(|quad| quad.map(|quad| format!("{quad} .\n"))).collect();
    by_sophia(&lines.map_err(|error| error.to_string())?, Format::NQuads)
}

fn is_ground((triple, graph): &Spog<SimpleTerm<'static>>) -> bool {
    !triple.iter().chain(graph).any(Term::is_blank_node)
}

fn are_isomorphic(a: &Quads, b: &Quads) -> bool {
    // The search is slow, and only statements with blank nodes need it.
    let [(a_ground, a), (b_ground, b)] = [a, b].map(|quads| quads.iter().cloned().partition::<Vec<_>, _>(is_ground));
    a_ground == b_ground && sophia::isomorphism::isomorphic_datasets(&a, &b).unwrap()
}

/// Checks that each parser of the format finds `wanted` in `text`.
#[track_caller]
pub fn assert_holds(text: &str, format: Format, wanted: &Quads, case: &str) {
    let found = match format {
        Format::JsonLd => vec![by_oxigraph(text, format)],
        Format::RdfXml => vec![by_sophia(text, format)],
        _ => vec![by_sophia(text, format), by_rio(text, format)],
    };
    let start: String = text.chars().take(3000).collect();
    for found in found {
        let found = found.unwrap_or_else(|error| panic!("{case} as {format}: {error}\n{start}"));
        let differs = found.symmetric_difference(wanted).find(|quad| is_ground(quad));
        assert!(are_isomorphic(&found, wanted), "{case} as {format} differs, as in {differs:?}\n{start}");
    }
}

#[test]
fn the_comparison_tells_graphs_apart() {
    let graph = |text| by_sophia(text, Format::TriG).unwrap();
    let original = graph("<x:s> <x:p> [ <x:a> 1 ; <x:b> 2 ], [ <x:a> 3 ; <x:b> 4 ] .");
    assert!(are_isomorphic(&original, &graph("<x:s> <x:p> _:z, [ <x:b> 2 ; <x:a> 1 ] . _:z <x:a> 3 ; <x:b> 4 .")));
    assert!(!are_isomorphic(&original, &graph("<x:s> <x:p> [ <x:a> 1 ; <x:b> 4 ], [ <x:a> 3 ; <x:b> 2 ] .")));
    assert!(!are_isomorphic(&original, &graph("<x:s> <x:p> [ <x:a> 01 ; <x:b> 2 ], [ <x:a> 3 ; <x:b> 4 ] .")));
}
