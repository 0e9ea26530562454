//! The rules that all record formats share: names, languages and schemes.

use std::collections::BTreeSet;

use super::{TITLE, read, read_with, xml_record};

fn subjects(output: &str) -> BTreeSet<&str> {
    output.lines().filter_map(|line| line.split(' ').next()).collect()
}

fn oai_record(identifier: &str) -> String {
    format!(
        "<record xmlns='http://www.openarchives.org/OAI/2.0/'><header><identifier>{identifier}</identifier></header>\
         <metadata><oai_dc:dc xmlns:oai_dc='http://www.openarchives.org/OAI/2.0/oai_dc/' \
         xmlns:dc='http://purl.org/dc/elements/1.1/'><dc:title>a</dc:title></oai_dc:dc></metadata></record>"
    )
}

/// Stores keep these names for good. Both come from Python's `uuid.uuid5`, by the method in `docs/reference/reading.md`.
const TIDE_TABLES: &str = "<urn:uuid:4add9fdc-000a-5724-9fc6-dc728a7506d4>";
const EVERY_KIND_OF_VALUE: &str = "<urn:uuid:a81095b1-551a-5a90-9eb5-c179386cebf3>";

#[test]
fn a_computed_name_does_not_depend_on_file_encoding_syntax_or_the_order_of_properties() {
    let creators = "<dc:creator> Sample, Bo </dc:creator><dc:creator>Example, Zoë</dc:creator>";
    let forms: [(&str, Vec<u8>); 4] = [
        ("a.xml", xml_record("Tide tables", creators).into()),
        ("b.xml", xml_record("Tide tables", &creators.repeat(2)).into()),
        ("c.csv", b"Creator;Title\r\nSample, Bo||Example, Zo\xEB;Tide tables\r\n".into()),
        ("d.kev", "&creator=Sample,+Bo&title=Tide+tables&creator=Example,+Zo%C3%AB".into()),
    ];
    for (name, bytes) in forms {
        assert_eq!(subjects(&read(name, bytes).result.unwrap()), [TIDE_TABLES].into(), "{name}");
    }
}

#[test]
fn a_computed_name_covers_every_kind_of_value_but_not_line_ends() {
    for line_end in ["\n", "&#13;&#10;", "&#13;"] {
        let rest = "<dc:subject xsi:type='dcterms:LCSH'>Cats</dc:subject>\
                    <dc:identifier xsi:type='dcterms:URI'>http://example.org/1</dc:identifier>\
                    <dc:date xsi:type='dcterms:W3CDTF'>1999</dc:date>";
        let xml = xml_record(&format!("A \"b\"{line_end}c\\d"), rest).replace("<dc:title>", "<dc:title xml:lang='EN'>");
        let output = read("a.xml", xml).clean();
        assert!(subjects(&output).contains(EVERY_KIND_OF_VALUE), "{output}");
    }
}

#[test]
fn nameless_records_that_differ_stay_apart() {
    let table = "dc.title,dc.title[en],dc.creator,dc.identifier\n\
                 a,,b||c,1\na,,c||b,1\n,a,b||c,1\na,,bc,1\na||b,,c,1\nA,,b||c,1\n";
    assert_eq!(subjects(&read("a.csv", table).clean()).len(), 6);
}

#[test]
fn nameless_records_that_say_the_same_are_one_and_that_is_said() {
    let outcome = read("a.csv", "dc.title\na\nb\na\n");
    assert!(outcome.said.iter().any(|said| said.code == "record-repeated" && said.place.line == Some(4)));
    assert_eq!(subjects(&outcome.clean()).len(), 2);
}

#[test]
fn a_name_that_is_not_an_iri_is_repaired_with_a_warning() {
    for (name, iri) in
        [("oai:example.org:a b", "oai:example.org:a%20b"), ("13030/hb 7%", "urn:x-dcstore:id:13030/hb%207%25")]
    {
        assert_eq!(read("a.xml", oai_record(name)).warned(iri), format!("<{iri}> {TITLE} \"a\" .\n"));
    }
}

#[test]
fn id_from_names_records_by_a_property() {
    let table = "dc.title,dc.identifier\na,1234-5678||https://example.org/a\nb,b 2\n";
    let named = |base: Option<&str>| {
        read_with("a.csv", table, |options| {
            (options.id_from, options.base) = (Some("dc:identifier".into()), base.map(str::to_owned));
        })
    };
    assert_eq!(subjects(&named(None).clean()), ["<https://example.org/a>", "<urn:x-dcstore:id:b%202>"].into());
    assert_eq!(subjects(&named(Some("urn:x:")).clean()), ["<https://example.org/a>", "<urn:x:b%202>"].into());
}

#[test]
fn id_from_warns_of_a_missing_or_repeated_value() {
    let named = |table: &str| read_with("a.csv", table, |options| options.id_from = Some("dc.identifier".into()));
    named("dc.title,dc.identifier\na,1\nb,\n").warned("a.csv:3: the record has no dc.identifier");
    named("dc.title,dc.identifier\na,1\nb,1\n").warned("a.csv:3: an earlier record is named \"1\" too");
}

#[test]
fn a_language_is_repaired_or_dropped_and_its_value_kept() {
    let tagged = |tag: &str| read("a.xml", xml_record("a", &format!("<dc:subject xml:lang='{tag}'>b</dc:subject>")));
    assert!(tagged("pt-BR").clean().ends_with("\"b\"@pt-br .\n"));
    assert!(tagged("").clean().ends_with("\"b\" .\n"));
    assert!(tagged("en_US.UTF-8").warned("was read as \"en-us\"").ends_with("\"b\"@en-us .\n"));
    assert!(tagged("en; fr").warned("is not a language tag").ends_with("\"b\" .\n"));
}

#[test]
fn a_web_address_with_a_space_is_repaired() {
    let xml = xml_record("a", "<dc:source xsi:type='dcterms:URI'>http://example.org/a b.pdf</dc:source>");
    assert!(read("a.xml", xml).warned("the IRI").ends_with(" <http://example.org/a%20b.pdf> .\n"));
}

#[test]
fn a_syntax_scheme_wins_over_a_language_and_a_bad_uri_stays_text() {
    let rest = "<dc:date xml:lang='en' xsi:type='dcterms:W3CDTF'>1999</dc:date><dc:type> </dc:type>\
                <dc:source xsi:type='dcterms:URI'>see shelf 4</dc:source>";
    let output = read("a.xml", xml_record("a", rest)).result.unwrap();
    let values: Vec<_> = output.lines().filter_map(|line| line.splitn(3, ' ').nth(2)).collect();
    let typed = ["\"1999\"^^<http://purl.org/dc/terms/W3CDTF> .", "\"see shelf 4\"^^<http://purl.org/dc/terms/URI> ."];
    assert_eq!(values[1..], typed);
}
