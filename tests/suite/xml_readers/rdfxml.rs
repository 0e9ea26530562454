//! RDF/XML, by its grammar and as it is found.

use super::{Reading, read, read_with, refused};
use crate::command::Scratch;

fn described(properties: &str) -> String {
    format!(r#"<rdf:RDF NS><rdf:Description rdf:about="http://example.org/1">{properties}</rdf:Description></rdf:RDF>"#)
}

#[track_caller]
fn properties(properties: &str) -> Reading {
    read(&described(properties))
}

#[test]
fn a_statement_comes_before_those_of_its_node() {
    properties(
        r#"<dc:subject><dcterms:DDC><rdf:value>551</rdf:value></dcterms:DDC></dc:subject>
        <dc:creator rdf:parseType="Resource"><rdfs:label> A </rdfs:label></dc:creator><dc:source rdfs:label="S"/><dc:title/>"#,
    )
    .gives(
        r#"ex:1 dc:subject _1
        _1 rdf:type dcterms:DDC
        _1 rdf:value "551"
        ex:1 dc:creator _2
        _2 rdfs:label " A "
        ex:1 dc:source _3
        _3 rdfs:label "S"
        ex:1 dc:title """#,
    )
    .warns(&[]);
}

#[test]
fn collections_bases_and_reification_follow_the_grammar() {
    properties(
        r#"<ex:p xml:base="http://example.org/a/b" rdf:ID="s" rdf:parseType="Collection"><rdf:Description rdf:about="../c"/></ex:p>
        <ex:n rdf:datatype="http://www.w3.org/2001/XMLSchema#integer" xml:lang="en">007</ex:n>"#,
    )
    .gives(
        r#"ex:1 ex:p _1
        ex:a/b#s rdf:type rdf:Statement
        ex:a/b#s rdf:subject ex:1
        ex:a/b#s rdf:predicate ex:p
        ex:a/b#s rdf:object _1
        _1 rdf:first ex:c
        _1 rdf:rest rdf:nil
        ex:1 ex:n "007"^^xsd:integer"#,
    )
    .warns(&[]);
}

#[test]
fn an_xml_literal_is_canonical() {
    properties(r#"<ex:p rdf:parseType="Literal">a &amp; <ex:b z='"' a="1"><ex:c/></ex:b><br/></ex:p>"#).gives(
        r#"ex:1 ex:p "a &amp; <ex:b xmlns:ex=\"http://example.org/\" a=\"1\" z=\"&quot;\"><ex:c></ex:c></ex:b><br></br>"^^rdf:XMLLiteral"#,
    );
}

#[test]
fn files_from_before_2004_are_read() {
    read(
        r#"<rdf:RDF NS xml:lang="fr"><rdf:Description about="http://example.org/a b">
        <dc:title xml:lang="en_GB">Tea <![CDATA[& bar]]> guide</dc:title><dc:relation resource="http://example.org/2"/>
        <dc:publisher xml:lang="">Town<!-- sic --> Hall</dc:publisher></rdf:Description></rdf:RDF>"#,
    )
    .gives(
        r#"ex:a%20b dc:title "Tea & bar guide"@en-gb
        ex:a%20b dc:relation ex:2
        ex:a%20b dc:publisher "Town Hall""#,
    )
    .warns(&["iri-repaired", "language-repaired"]);
}

#[test]
fn latin_1_is_read() {
    let scratch = Scratch::new();
    scratch.file(
        "in.rdf",
        b"<?xml version='1.0' encoding='ISO-8859-1'?><RDF xmlns='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>\
        <Description><value>Caf\xE9</value></Description></RDF>",
    );
    assert!(scratch.ok(&["convert", "in.rdf", "--to", "ntriples", "--strict"]).contains("\"Café\""));
}

#[test]
fn a_draft_namespace_is_read_as_rdfs_own() {
    read(
        r#"<RDF xmlns="http://www.w3.org/TR/WD-rdf-syntax#" NS><Description about="http://example.org/1">
        <dc:subject><Bag><li>A</li></Bag></dc:subject></Description></RDF>"#,
    )
    .gives("ex:1 dc:subject _1\n_1 rdf:type rdf:Bag\n_1 rdf:_1 \"A\"")
    .warns(&["rdfxml-namespace"]);
}

#[test]
fn xmp_is_read_inside_its_packet() {
    let packet = "<?xpacket begin=\"\u{FEFF}\"?><x:xmpmeta xmlns:x='adobe:ns:meta/' x:xmptk='1'><rdf:RDF NS>
        <rdf:Description rdf:about='' dc:format='image/png'><dc:title><rdf:Alt><rdf:li xml:lang='x-default'>T</rdf:li>
        </rdf:Alt></dc:title></rdf:Description></rdf:RDF></x:xmpmeta>   <?xpacket end='w'?>";
    read_with(packet, &["--base", "http://example.org/1"])
        .gives("ex:1 dc:format \"image/png\"\nex:1 dc:title _1\n_1 rdf:type rdf:Alt\n_1 rdf:_1 \"T\"@x-default")
        .warns(&[]);
}

#[test]
fn rdf_is_found_inside_another_document() {
    let drawing = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg"><metadata>{}</metadata></svg>"#,
        described("<dc:title>T</dc:title>")
    );
    for format in ["xml", "rdfxml"] {
        read_with(&drawing, &["--from", format]).gives(r#"ex:1 dc:title "T""#).warns(&[]);
    }
}

#[test]
fn a_single_node_needs_no_rdf_element() {
    let book = r#"<ex:Book NS rdf:about="http://example.org/1"><dc:creator><ex:Person rdfs:label="A"/></dc:creator></ex:Book>"#;
    for format in ["xml", "rdfxml"] {
        read_with(book, &["--from", format])
            .gives("ex:1 rdf:type ex:Book\nex:1 dc:creator _1\n_1 rdf:type ex:Person\n_1 rdfs:label \"A\"")
            .warns(&[]);
    }
}

#[test]
fn departures_with_a_plain_meaning_are_read_with_a_warning() {
    properties("<dc:title>H<sub>2</sub>O</dc:title>").gives(r#"ex:1 dc:title "H2O""#).warns(&["xml-markup-flattened"]);
    properties("<title>T</title>").gives(r#"ex:1 dc:title "T""#).warns(&["rdfxml-no-namespace"]);
    properties(r#"<dc:date xsi:type="dcterms:W3CDTF">1999</dc:date>"#)
        .gives(r#"ex:1 dc:date "1999""#)
        .warns(&["xml-attribute-dropped"]);
    properties(r#"<dc:source rdf:resource="http://example.org/2">S</dc:source>"#)
        .gives("ex:1 dc:source ex:2\nex:1 dc:source \"S\"")
        .warns(&["rdfxml-text"]);
    properties("<dc:date><dcterms:W3CDTF>1999</dcterms:W3CDTF></dc:date>")
        .gives("ex:1 dc:date _1\n_1 rdf:type dcterms:W3CDTF\n_1 rdf:value \"1999\"")
        .warns(&["rdfxml-text"]);
    properties(r#"<dc:date rdf:resource="http://www.w3.org/2001/XMLSchema#gYear">1999</dc:date>"#)
        .gives(r#"ex:1 dc:date "1999"^^xsd:gYear"#)
        .warns(&["rdfxml-attribute"]);
    properties("<ex:p><ex:A/><ex:B/></ex:p>")
        .gives("ex:1 ex:p _1\n_1 rdf:type ex:A\nex:1 ex:p _2\n_2 rdf:type ex:B")
        .warns(&["rdfxml-values"]);
    properties("stray<dc:title>T</dc:title>").gives(r#"ex:1 dc:title "T""#).warns(&["xml-text-dropped"]);
}

#[test]
fn departures_with_no_plain_meaning_are_errors() {
    refused(&described("\n<rdf:Description/>"))
        .says("in.xml:2: <rdf:Description> stands where RDF/XML needs a property");
    refused(&described("<ex:p><rdf:li/></ex:p>")).says("needs a resource");
    refused(&described("<ex:p rdf:resource='a' rdf:nodeID='b'/>")).says("more than one of");
    refused(&described("<ex:p><ex:A rdf:aboutEach='#a'/></ex:p>")).says("rdf:aboutEach");
}
