//! Inputs that a program hands over.

use std::io::{self, Cursor};

use dcstore::rdf::{Dataset, Literal, NamedNode, Triple};
use dcstore::{ConvertOptions, ErrorKind, Format, Input, Log, Result, convert};

use super::{TITLE, titled};

fn nquads(input: &Input) -> Result<String> {
    let (mut options, mut output) = (ConvertOptions::default(), Vec::new());
    options.write.format = Format::NQuads;
    convert(std::slice::from_ref(input), &mut output, &options, &Log::new())?;
    Ok(String::from_utf8(output).unwrap())
}

fn triple() -> Triple {
    let iri = |text: &str| NamedNode::new(text.trim_matches(['<', '>'])).unwrap();
    Triple::new(iri("http://example.org/1"), iri(TITLE), Literal::from("Tides"))
}

#[test]
fn triples_and_quads_are_read_any_number_of_times() {
    let triples = Input::quads("mine", [triple()]);
    assert_eq!([nquads(&triples).unwrap(), nquads(&triples).unwrap()], [titled("Tides"), titled("Tides")]);
    let dataset = Dataset::from_iter([triple().in_graph(NamedNode::new("urn:g").unwrap())]);
    assert_eq!(nquads(&Input::quads("mine", &dataset)).unwrap(), titled("Tides").replace(" .", " <urn:g> ."));
}

#[test]
fn a_stream_is_read_once() {
    let quads = Input::quad_stream("mine", [Ok::<_, io::Error>(triple())]);
    for input in [Input::reader("mine", Cursor::new(titled("Tides"))), quads] {
        assert_eq!(nquads(&input.clone()).unwrap(), titled("Tides"));
        assert_eq!(nquads(&input).unwrap_err().kind(), ErrorKind::Usage);
    }
}

#[test]
fn the_error_of_a_stream_names_it() {
    let input = Input::quad_stream("mine", [Ok(triple()), Err("the line dropped")]);
    assert_eq!(nquads(&input).unwrap_err().to_string(), "mine: cannot read it: the line dropped");
}
