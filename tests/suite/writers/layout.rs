//! The RDF syntaxes are laid out for people to read.

use dcstore::Format;
use serde_json::json;

use super::{convert, long_stream, written};

const RECORD: &str = r#"<oai:x:1> a <http://purl.org/dc/dcmitype/Text> ; dc:creator "Zola", "Abel" ;
    dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "Cats" ] ; dcterms:hasPart ( "one" "two" ) ."#;

#[test]
fn turtle_aligns_a_record_and_declares_only_the_prefixes_in_use() {
    let wanted = r#"@prefix dc: <http://purl.org/dc/elements/1.1/> .
@prefix dcterms: <http://purl.org/dc/terms/> .
@prefix dcam: <http://purl.org/dc/dcam/> .
@prefix dcmitype: <http://purl.org/dc/dcmitype/> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .

<oai:x:1>
    a               dcmitype:Text ;
    dc:creator      "Zola" ,
                    "Abel" ;
    dc:subject      [ dcam:memberOf dcterms:LCSH ; rdf:value "Cats" ] ;
    dcterms:hasPart ( "one" "two" ) .
"#;
    assert_eq!(written(RECORD, Format::Turtle), wanted);
}

#[test]
fn turtle_keeps_the_order_of_values_across_sibling_properties() {
    let turtle = written(r#"<x:s> dc:creator "1st" ; dcterms:creator "2nd" ; dc:creator "3rd" ."#, Format::Turtle);
    assert!(["1st", "2nd", "3rd"].map(|value| turtle.find(value).unwrap()).is_sorted(), "{turtle}");
}

#[test]
fn a_blank_node_does_not_split_its_record_in_a_long_stream() {
    let triples = long_stream() + "<x:s> <x:p> _:v . _:v <x:q> 1 . <x:s> <x:r> _:v .";
    assert_eq!(convert(&triples, Format::Turtle, Format::Turtle).matches("<x:s>").count(), 1);
}

#[test]
fn a_prefix_of_the_input_is_kept() {
    let input = r#"@prefix local: <http://example.org/terms/> . <x:s> local:shelf "A1" ."#;
    for format in [Format::Turtle, Format::RdfXml, Format::JsonLd] {
        assert!(written(input, format).contains("local:shelf"), "{format}");
    }
}

#[test]
fn ntriples_is_canonical() {
    let line = "<x:s> <x:p> \"\\\"\\\\\\n\\r\\t\\b\\f\\u0000\\u001B\\u007F é😀'\"@en .\n";
    assert_eq!(convert(line, Format::NTriples, Format::NTriples), line);
}

#[test]
fn rdfxml_nests_a_value_node() {
    let wanted = r#"
    <dc:subject rdf:parseType="Resource">
      <dcam:memberOf rdf:resource="http://purl.org/dc/terms/LCSH"/>
      <rdf:value>Cats</rdf:value>
    </dc:subject>
"#;
    let xml = written(RECORD, Format::RdfXml);
    assert!(xml.contains(wanted), "{xml}");
}

#[test]
fn jsonld_is_one_plain_object_a_record() {
    let document: serde_json::Value = serde_json::from_str(&written(RECORD, Format::JsonLd)).unwrap();
    let wanted = json!([{
        "@id": "oai:x:1",
        "@type": "dcmitype:Text",
        "dc:creator": ["Zola", "Abel"],
        "dc:subject": { "dcam:memberOf": { "@id": "http://purl.org/dc/terms/LCSH" }, "rdf:value": "Cats" },
        "dcterms:hasPart": { "@list": ["one", "two"] },
    }]);
    assert_eq!(document["@graph"], wanted);
}
