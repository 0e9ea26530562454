//! Loads what Rio parses, and writes the store with Rio's formatter: `cargo run --example rio_turtle`
//!
//! Rio has terms of its own. `from_rio` and `to_rio` are all that a program needs to convert them.

use std::error::Error;

use dcstore::rdf::{BlankNode, Literal, NamedNode, NamedOrBlankNode, Term, TermRef, Triple};
use dcstore::{ExportOptions, Input, LoadOptions, Log, Store};
use rio_api::formatter::TriplesFormatter;
use rio_api::model as rio;
use rio_api::parser::TriplesParser;
use rio_turtle::{NTriplesFormatter, TurtleParser};

const BOOK: &str = r#"<https://example.org/books/walden> <http://purl.org/dc/terms/title> "Walden"@en .
<https://example.org/books/walden> <http://purl.org/dc/terms/issued> "1854"^^<http://purl.org/dc/terms/W3CDTF> .
<https://example.org/books/walden> <http://purl.org/dc/terms/creator> <https://example.org/people/thoreau> .
"#;

fn from_rio(term: rio::Term<'_>) -> Result<Term, Box<dyn Error>> {
    Ok(match term {
        rio::Term::NamedNode(node) => NamedNode::new(node.iri)?.into(),
        rio::Term::BlankNode(node) => BlankNode::new(node.id)?.into(),
        rio::Term::Literal(rio::Literal::Simple { value }) => Literal::new_simple_literal(value).into(),
        rio::Term::Literal(rio::Literal::LanguageTaggedString { value, language }) => {
            Literal::new_language_tagged_literal(value, language)?.into()
        }
        rio::Term::Literal(rio::Literal::Typed { value, datatype }) => {
            Literal::new_typed_literal(value, NamedNode::new(datatype.iri)?).into()
        }
        rio::Term::Triple(_) => return Err("RDF 1.1 has no quoted triples".into()),
    })
}

fn to_rio(term: TermRef<'_>) -> rio::Term<'_> {
    match term {
        TermRef::NamedNode(node) => rio::NamedNode { iri: node.as_str() }.into(),
        TermRef::BlankNode(node) => rio::BlankNode { id: node.as_str() }.into(),
        TermRef::Literal(literal) => rio::Term::Literal(match (literal.value(), literal.language()) {
            (value, Some(language)) => rio::Literal::LanguageTaggedString { value, language },
            (value, None) => {
                rio::Literal::Typed { value, datatype: rio::NamedNode { iri: literal.datatype().as_str() } }
            }
        }),
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut triples = Vec::new();
    TurtleParser::new(BOOK.as_bytes(), None).parse_all(&mut |triple| -> Result<(), Box<dyn Error>> {
        let subject = NamedOrBlankNode::try_from(from_rio(triple.subject.into())?)?;
        triples.push(Triple::new(subject, NamedNode::new(triple.predicate.iri)?, from_rio(triple.object)?));
        Ok(())
    })?;

    let (store, log) = (Store::temporary()?, Log::new());
    store.load(&[Input::quads("books", triples)], &LoadOptions::default(), &log)?;

    let mut formatter = NTriplesFormatter::new(Vec::new());
    for quad in store.quads(&ExportOptions::default(), &log)? {
        let quad = quad?;
        let subject = match &quad.subject {
            NamedOrBlankNode::NamedNode(node) => rio::NamedNode { iri: node.as_str() }.into(),
            NamedOrBlankNode::BlankNode(node) => rio::BlankNode { id: node.as_str() }.into(),
        };
        let predicate = rio::NamedNode { iri: quad.predicate.as_str() };
        formatter.format(&rio::Triple { subject, predicate, object: to_rio(quad.object.as_ref()) })?;
    }
    let text = String::from_utf8(formatter.finish()?)?;
    assert_eq!(text, BOOK);
    print!("{text}");
    Ok(())
}
