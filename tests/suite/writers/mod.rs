//! The writers, and the files that they write to.

mod contract;
mod examples;
mod layout;
#[cfg(target_os = "linux")]
mod output;
mod parsers;
mod random;
mod reparsed;
pub mod xml;

use dcstore::{ConvertOptions, Format, Input, Log};

const PREFIXES: &str = "@prefix dc: <http://purl.org/dc/elements/1.1/> . @prefix dcterms: <http://purl.org/dc/terms/> .
    @prefix dcam: <http://purl.org/dc/dcam/> . @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
    @prefix xsd: <http://www.w3.org/2001/XMLSchema#> . @prefix marcrel: <http://id.loc.gov/vocabulary/relators/> .\n";

/// Turtle with so many statements that `convert` streams all that come with it, and does not gather them first.
fn long_stream() -> String {
    format!("<x:> <x:p> 0{} .\n", ",0".repeat(50_000))
}

fn try_convert(input: Input, from: Option<Format>, to: Format, log: &Log) -> dcstore::Result<String> {
    let mut options = ConvertOptions::default();
    options.read.format = from;
    options.write.format = to;
    let mut output = Vec::new();
    dcstore::convert(&[input], &mut output, &options, log)?;
    Ok(String::from_utf8(output).unwrap())
}

#[track_caller]
fn convert(text: &str, from: Format, to: Format) -> String {
    try_convert(Input::bytes("input", text), Some(from), to, &Log::new()).unwrap()
}

/// Converts TriG that may use the usual prefixes.
#[track_caller]
fn written(trig: &str, to: Format) -> String {
    convert(&format!("{PREFIXES}{trig}"), Format::TriG, to)
}
