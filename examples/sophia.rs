//! Loads a Sophia graph, and collects a query's graph into another: `cargo run --example sophia --features sophia`

use dcstore::{AnswerStream, ExportOptions, Input, LoadOptions, Log, QueryOptions, Store, View};
use sophia::api::prelude::*;
use sophia::inmem::dataset::FastDataset;
use sophia::inmem::graph::FastGraph;
use sophia::isomorphism::isomorphic_graphs;
use sophia::turtle::parser::turtle;
use sophia::turtle::serializer::nt::NtSerializer;

const BOOK: &str = r#"@prefix dcterms: <http://purl.org/dc/terms/> .
<https://example.org/books/walden> dcterms:title "Walden"@en ; dcterms:issued "1854"^^dcterms:W3CDTF ;
    dcterms:creator [ <http://xmlns.com/foaf/0.1/name> "Thoreau, Henry David" ] ."#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let original: FastGraph = turtle::parse_str(BOOK).collect_triples()?;

    let (store, log) = (Store::temporary()?, Log::new());
    store.load(&[Input::sophia_graph("books", &original)?], &LoadOptions::default(), &log)?;

    let copy: FastDataset = store.quads(&ExportOptions::default(), &log)?.collect_sophia()?;
    assert!(isomorphic_graphs(&original, &copy.union_graph())?);

    // In the simple view, the creator is a name and no longer a node.
    let mut options = QueryOptions::default();
    options.view = View::Simple.into();
    let AnswerStream::Graph(triples) = store.query_stream("CONSTRUCT WHERE { ?r dc:creator ?c }", &options, &log)?
    else {
        return Err("CONSTRUCT gives a graph".into());
    };
    let creators: FastGraph = triples.collect_sophia()?;
    let text = NtSerializer::new_stringifier().serialize_graph(&creators)?.to_string();
    assert!(text.contains("creator> \"Thoreau, Henry David\""));
    print!("{text}");
    Ok(())
}
