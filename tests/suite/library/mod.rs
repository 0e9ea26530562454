//! The library as RDF programs use it.

mod answers;
mod cursors;

use dcstore::{Input, LoadOptions, Log, Store};

const PREFIXES: &str = "@prefix : <http://example.org/> . @prefix dc: <http://purl.org/dc/elements/1.1/> .
    @prefix dcterms: <http://purl.org/dc/terms/> . @prefix dcam: <http://purl.org/dc/dcam/> .
    @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .\n";

const BOOKS: &str = r#":books {
    :a dc:title "Émile"@fr ; dc:creator "Rousseau", "Bloom" ; dcterms:issued "1762"^^dcterms:W3CDTF ;
       dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "Education" ] ; dcterms:isPartOf :set . }
    :more { :b dc:title "Walden" ; :shelf _:top . :c :shelf _:top . }"#;

fn trig(text: &str) -> Input {
    Input::bytes("books.trig", format!("{PREFIXES}{text}"))
}

fn store_of(input: Input) -> Store {
    let store = Store::temporary().unwrap();
    store.load(&[input], &LoadOptions::default(), &Log::new()).unwrap();
    store
}

fn numbered(count: usize) -> Input {
    trig(&(0..count).map(|n| format!(":r{n} dc:title \"{n}\" .\n")).collect::<String>())
}
