//! Takes quads from an Oxigraph store, and gives them back with their dumb-down: `cargo run --example oxigraph`

use dcstore::{ExportOptions, Input, LoadOptions, Log, Store, View};
use oxigraph::io::RdfFormat;

const BOOKS: &str = r#"@prefix dcterms: <http://purl.org/dc/terms/> .
<https://example.org/books> {
    <https://example.org/books/walden> dcterms:title "Walden"@en ; dcterms:issued "1854" .
}"#;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let original = oxigraph::store::Store::new()?;
    original.load_from_slice(RdfFormat::TriG, BOOKS)?;

    // Both have the terms of the oxrdf crate, so nothing needs converting.
    let (store, log) = (Store::temporary()?, Log::new());
    let quads = original.iter().collect::<Result<Vec<_>, _>>()?;
    store.load(&[Input::quads("books", &quads)], &LoadOptions::default(), &log)?;

    let (copy, mut options) = (oxigraph::store::Store::new()?, ExportOptions::default());
    for quad in store.quads(&options, &log)? {
        copy.insert(&quad?)?;
    }
    assert_eq!(copy.len()?, quads.len());
    for quad in &quads {
        assert!(copy.contains(quad)?);
    }

    // Oxigraph does not reason, so give it dc:title and dc:date too.
    options.view = View::Simple.into();
    for quad in store.quads(&options, &log)? {
        copy.insert(&quad?)?;
    }
    assert_eq!(copy.len()?, 4);
    copy.dump_to_writer(RdfFormat::NQuads, std::io::stdout())?;
    Ok(())
}
