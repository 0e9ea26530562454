//! Qualified Dublin Core and oai_dc: their documents, their losses, and their validity.

use std::process::Command;

use dcstore::{Format, Input, Log};

use super::reparsed::files;
use super::{PREFIXES, convert, try_convert, written};
use crate::command::{Ran, Scratch, shared};

/// DCMI's own terms only, with values that its schema takes and values that it refuses.
const RECORD: &str = r#"<oai:x:1> dc:title "A < B & C\r\n\u000BD"@en-gb ; dcterms:alternative "]]>" ;
    dcterms:issued "1999"^^dcterms:W3CDTF, "1999-02"^^dcterms:W3CDTF, "1999-02-03T04:05:06Z"^^dcterms:W3CDTF ;
    dcterms:created "circa 1900"^^dcterms:W3CDTF, "1999-02-30"^^dcterms:W3CDTF, "1999-02-03T04:05Z"^^dcterms:W3CDTF ;
    dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "Cats"@en ] ;
    dc:type [ dcam:memberOf dcterms:DCMIType ; rdf:value "Text" ], [ dcam:memberOf dcterms:DCMIType ; rdf:value "book" ] ;
    dc:language "en_US"^^dcterms:RFC3066, "en-US"^^dcterms:RFC3066 ;
    dcterms:isPartOf <http://example.org/é?a=1&b=2> ; dc:source "a b"^^dcterms:URI, "%zz"^^dcterms:URI ."#;
const SECOND: &str = r#"<http://example.org/?a=1&b=2> dc:title "Second" ."#;

/// The output, and the codes of what it lost. A remark on the input is no loss.
fn with_losses(turtle: &str) -> (String, Vec<&'static str>) {
    let log = Log::new();
    let input = Input::bytes("input.ttl", format!("{PREFIXES}{turtle}"));
    let xml = try_convert(input, None, Format::Xml, &log).unwrap();
    (xml, log.groups().iter().map(|(first, _)| first.code).filter(|code| *code != "invalid-value").collect())
}

#[test]
fn schemes_languages_and_other_namespaces_are_kept() {
    let (xml, losses) = with_losses(
        r#"<x:s> dc:title "T"@en ; dcterms:issued "1999"^^dcterms:W3CDTF ; marcrel:ill "I" ; dc:relation <x:o> ;
        <urn:x-dcstore:creator.personalname> "P" ; <http://example.org/shelf> "S" ;
        dc:subject [ dcam:memberOf <http://example.org/topics> ; rdf:value "Chats"@fr ] ."#,
    );
    for element in [
        r#"<dc:title xml:lang="en">T</dc:title>"#,
        r#"<dcterms:issued xsi:type="dcterms:W3CDTF">1999</dcterms:issued>"#,
        r#"<dc:relation xsi:type="dcterms:URI">x:o</dc:relation>"#,
        r#"<dc:subject xsi:type="ns1:topics" xml:lang="fr">Chats</dc:subject>"#,
        "<marcrel:ill>I</marcrel:ill>",
        "<ds:creator.personalname>P</ds:creator.personalname>",
        "<ns1:shelf>S</ns1:shelf>",
        r#"xmlns:ns1="http://example.org/""#,
    ] {
        assert!(xml.contains(element), "{element} is not in {xml}");
    }
    assert_eq!(losses, [""; 0]);
}

#[test]
fn each_loss_is_reported_and_the_text_is_kept() {
    for (statement, code, kept) in [
        (r#"dc:title "a\u0001b\u000Bc""#, "character-replaced", ">a\u{fffd}b c<"),
        (r#"dc:date "circa 1900"^^dcterms:W3CDTF"#, "scheme-dropped", "<dc:date>circa 1900<"),
        (r#"dc:date "x"^^<http://example.org/1>"#, "scheme-dropped", "<dc:date>x<"),
        (r#"dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "Cats"@en ]"#, "language-dropped", "LCSH\">Cats<"),
        (r#"dc:subject "Cats"^^dcterms:LCSH"#, "scheme-changed", "LCSH\">Cats<"),
        (r#"dc:title " T ""#, "space-trimmed", ">T<"),
        (r#"dc:title "T" ; <http://example.org/1> "x""#, "property-dropped", ">T<"),
    ] {
        let (xml, losses) = with_losses(&format!("<x:s> {statement} ."));
        assert!(xml.contains(kept), "{kept} is not in {xml}");
        assert_eq!(losses, [code]);
    }
}

#[test]
fn names_survive_for_one_record_and_for_many() {
    let first = "<oai:x:1?a&b> <http://purl.org/dc/elements/1.1/title> \"One\" .\n";
    let both = format!("{first}<http://example.org/?> <http://purl.org/dc/elements/1.1/title> \"Two\" .\n");
    for format in [Format::Xml, Format::OaiDc] {
        for triples in [first, &both] {
            assert_eq!(convert(&convert(triples, Format::NTriples, format), format, Format::NTriples), triples);
        }
    }
}

#[test]
fn each_fragment_declares_its_own_namespaces() {
    let scratch = Scratch::new();
    scratch.file("in.ttl", format!("{PREFIXES}{RECORD}{SECOND}"));
    for (format, root) in [("xml", "<oai_qdc:qualifieddc "), ("oai-dc", "<oai_dc:dc ")] {
        let xml =
            scratch.run(&["convert", "in.ttl", "--to", format, "--fragment"]).exits(0).says("record's name").stdout;
        assert!(xml.starts_with(root), "{xml}");
        for part in [root, "xmlns:dc=", "xmlns:xsi=", "xsi:schemaLocation="] {
            assert_eq!(xml.matches(part).count(), 2, "{part} in {xml}");
        }
    }
}

/// Runs xmllint, with DCMI's and OAI's schemas taken from the reference folder.
pub struct Validator(Scratch);

impl Validator {
    pub fn new() -> Self {
        let scratch = Scratch::new();
        for path in files(&shared("reference/xsd")) {
            // The response's schema skips the records in it. This copy checks them.
            let schema = std::fs::read_to_string(&path)
                .unwrap()
                .replace("processContents=\"skip\"", "processContents=\"strict\"");
            scratch.file(path.file_name().unwrap().to_str().unwrap(), schema);
        }
        scratch.file(
            "catalog.xml",
            r#"<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
            <system systemId="http://dublincore.org/schemas/xmls/simpledc20021212.xsd" uri="simpledc20021212.xsd"/>
            </catalog>"#,
        );
        let schema = |attributes: &str, body: &str| {
            format!(r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" {attributes}>{body}</xs:schema>"#)
        };
        let import = |namespace, file| format!(r#"<xs:import namespace="{namespace}" schemaLocation="{file}"/>"#);
        let response = import("http://www.openarchives.org/OAI/2.0/", "OAI-PMH.xsd");
        let oai_dc = import("http://www.openarchives.org/OAI/2.0/oai_dc/", "oai_dc.xsd");
        scratch.file("list-oai-dc.xsd", schema("", &format!("{response}{oai_dc}")));
        let qualified = format!(
            r#"{response}{}<xs:element name="qualifieddc" type="dcterms:elementOrRefinementContainer"/>"#,
            import("http://purl.org/dc/terms/", "dcterms.xsd")
        );
        let namespaces =
            r#"targetNamespace="http://worldcat.org/xmlschemas/qdc-1.0/" xmlns:dcterms="http://purl.org/dc/terms/""#;
        scratch.file("list-xml.xsd", schema(namespaces, &qualified));
        Self(scratch)
    }

    pub fn check(&self, xml: &str, schema: &str) -> Ran {
        self.0.file("document.xml", xml);
        let mut xmllint = Command::new("xmllint");
        xmllint.args(["--nonet", "--noout", "--schema", schema, "document.xml"]);
        xmllint.current_dir(self.0.path("")).env("XML_CATALOG_FILES", "catalog.xml").output().unwrap().into()
    }
}

#[test]
#[ignore = "needs xmllint and ../shared/reference"]
fn documents_of_no_one_or_many_records_are_valid() {
    let validator = Validator::new();
    for (format, schema) in [(Format::Xml, "qualifieddc.xsd"), (Format::OaiDc, "oai_dc.xsd")] {
        let list = format!("list-{format}.xsd");
        let many = written(&format!("{RECORD} {SECOND} [] dc:title \"Nameless\" ."), format);
        validator.check(&written(RECORD, format), schema).exits(0);
        validator.check(&written("", format), &list).exits(0);
        validator.check(&many, &list).exits(0);
        validator.check(&many.replace("dc:title", "dc:heading"), &list).exits(3).says("heading");
    }
}

#[test]
#[ignore = "needs xmllint and ../shared/corpus"]
fn real_records_make_valid_oai_dc() {
    let validator = Validator::new();
    let mut checked = 0;
    for path in files(&shared("corpus")) {
        let Ok(xml) = try_convert(Input::path(&path), None, Format::OaiDc, &Log::new()) else { continue };
        let ran = validator.check(&xml, if xml.contains("<OAI-PMH") { "list-oai-dc.xsd" } else { "oai_dc.xsd" });
        assert_eq!(ran.code, 0, "{}: {}", path.display(), ran.stderr);
        checked += 1;
    }
    assert!(checked >= 60, "only {checked} files were read");
}

#[test]
fn with_keep_going_rdfxml_replaces_or_leaves_out_what_it_cannot_hold() {
    let scratch = crate::command::Scratch::new();
    let triples =
        "<urn:a> <http://purl.org/dc/elements/1.1/title> \"one\\u000Btwo\" .\n<urn:a> <http://example.org/1> \"x\" .\n";
    scratch.file("a.nt", triples).ok(&["load", "a.nt"]);
    scratch.run(&["export", "--to", "rdfxml"]).exits(2).says("U+000B").says("--keep-going");
    scratch
        .run(&["export", "-o", "a.rdf", "--keep-going"])
        .exits(0)
        .says("replaced by a space")
        .says("it was left out");
    let back = scratch.ok(&["convert", "a.rdf", "--to", "ntriples", "--strict"]);
    assert_eq!(back, "<urn:a> <http://purl.org/dc/elements/1.1/title> \"one two\" .\n");
}
