//! Pages, KEV, tables and JSON records, through the real binary.

mod corpus;
mod embedded;
mod json;
mod kev;
mod pages;
mod separators;
mod spreadsheets;
mod table_output;
mod tables;
mod tsv;

use crate::command::{Ran, Scratch};

const PREFIXES: [(&str, &str); 7] = [
    ("dc:", "http://purl.org/dc/elements/1.1/"),
    ("dcterms:", "http://purl.org/dc/terms/"),
    ("dcam:", "http://purl.org/dc/dcam/"),
    ("marcrel:", "http://id.loc.gov/vocabulary/relators/"),
    ("rdf:", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("xsd:", "http://www.w3.org/2001/XMLSchema#"),
    ("ds:", "urn:x-dcstore:"),
];

/// A record with a value of every kind that record formats hold.
const RICH: &str = r#"{
    "id": "http://example.org/r/1?a=b&c",
    "title": [
        {"value": "Tides & \"currents\" <b>", "lang": "en"},
        {"value": "Marées", "lang": "fr"},
        "(SCHEME=x) not a qualifier",
        {"value": "Second in English", "lang": "en"}
    ],
    "description": ["=1+1", "a||b", "ends in a bar|", "'-one\r\ntwo\tthree\u0001 _x0041_; \u0085 😀"],
    "identifier": "007",
    "created": {"value": "1999", "scheme": "W3CDTF"},
    "isPartOf": {"value": "http://example.org/a/../series", "scheme": "URI"},
    "marcrel:ill": "Sample, Bo",
    "http://example.org/terms#shelf.mark": {"value": "B 12", "lang": "de"},
    "foaf:page": {"value": "http://example.org/page", "scheme": "URI"},
    "subject": [{"value": "Tides", "lang": "en", "scheme": "LCSH"}, {"value": "x", "scheme": "unsplit"}]
}"#;

/// Converts one file to N-Triples.
fn read(name: &str, contents: impl AsRef<[u8]>, flags: &[&str]) -> Ran {
    Scratch::new().file(name, contents).run(&[&["convert", name, "--to", "ntriples"], flags].concat())
}

/// Converts records, in any syntax that their content shows, to a format.
fn write(records: &str, format: &str, flags: &[&str]) -> Ran {
    Scratch::new().file("in", records).run(&[&["convert", "in", "--to", format], flags].concat())
}

/// The property and value of each triple, with prefixed names and `_` for a blank node. Schema statements are left out.
#[track_caller]
fn statements(ran: &Ran) -> Vec<String> {
    assert_eq!(ran.code, 0, "{}", ran.stderr);
    let short = |term: &str| {
        let iri = term.strip_prefix('<').and_then(|term| term.strip_suffix('>')).unwrap_or_default();
        let prefixed = PREFIXES.iter().find_map(|(prefix, name)| Some(format!("{prefix}{}", iri.strip_prefix(name)?)));
        prefixed.unwrap_or_else(|| if term.starts_with("_:") { "_" } else { term }.to_owned())
    };
    let statement = |line: &str| {
        let (property, value) = line.split_once(' ').unwrap().1.strip_suffix(" .").unwrap().split_once(' ').unwrap();
        match value.rsplit_once("\"^^") {
            Some((text, datatype)) => format!("{} {text}\"^^{}", short(property), short(datatype)),
            None => format!("{} {}", short(property), short(value)),
        }
    };
    ran.stdout.lines().filter(|line| !line.contains("#subPropertyOf>")).map(statement).collect()
}

/// The name of each record, in order.
fn subjects(ran: &Ran) -> Vec<&str> {
    let lines = ran.stdout.lines().filter(|line| !line.contains("#subPropertyOf>"));
    let mut names: Vec<_> = lines.filter_map(|line| Some(line.strip_prefix('<')?.split_once('>')?.0)).collect();
    names.dedup();
    names
}

/// Writes `records` in a format with no warning, and reads them back the same.
#[track_caller]
fn assert_survives(records: &str, format: &str, flags: &[&str]) {
    let scratch = Scratch::new();
    let file = format!("out.{format}");
    scratch.file("in", records).ok(&[&["convert", "in", "--strict", "-o", &file], flags].concat());
    let [before, after] = ["in", &file].map(|name| scratch.run(&["convert", name, "--to", "ntriples"]));
    assert_eq!(statements(&after), statements(&before), "{format}");
    assert_eq!(subjects(&after), subjects(&before), "{format}");
}

#[test]
fn every_kind_of_value_survives_each_format_in_order() {
    assert_eq!(statements(&write(RICH, "ntriples", &[])).len(), 20);
    for format in ["html", "csv", "tsv", "xlsx", "json"] {
        assert_survives(RICH, format, &[]);
    }
    assert_survives(RICH, "html", &["--fragment"]);
}

#[test]
fn tables_and_json_keep_any_datatype_and_any_property() {
    let triples = r#"<urn:a> <http://purl.org/dc/elements/1.1/subject> "Cats"^^<http://purl.org/dc/terms/LCSH> .
<urn:a> <http://purl.org/dc/elements/1.1/format> "12"^^<http://example.org/units#cm> .
<urn:a> <http://purl.org/dc/elements/1.1/source> "urn:b"^^<http://purl.org/dc/terms/URI> .
<urn:a> <http://purl.org/dc/elements/1.1/created> "in the wrong namespace" .
<urn:a> <mailto:a@b.c> "odd, but an IRI" .
<urn:a> <urn:x-dcstore:field.id> "17" .
"#;
    for format in ["csv", "xlsx", "json"] {
        assert_survives(triples, format, &[]);
    }
}

#[test]
fn what_no_record_format_holds_is_reported() {
    let triple = |subject, text| format!("{subject} <http://purl.org/dc/elements/1.1/title> {text:?} .\n");
    for format in ["html", "csv", "json"] {
        write(&triple("_:r", " padded "), format, &[]).exits(0).says("white space").says("blank node");
        write(&triple("<urn:a>", ""), format, &[]).exits(0).says("empty value");
    }
}

#[test]
fn one_record_has_one_computed_name_in_every_syntax() {
    let files = [
        ("a.html", r#"<meta name="DC.Title" content="Tides"><meta name="DC.Date" content="1999">"#),
        ("a.kev", "&title=Tides&date=1999"),
        ("a.csv", "Date,Title\n1999,Tides\n"),
        ("a.json", r#"{"title": "Tides", "date": 1999}"#),
    ];
    let names = files.map(|(name, text)| subjects(&read(name, text, &[]).exits(0))[0].to_owned());
    assert!(names.iter().all(|name| *name == names[0] && name.starts_with("urn:uuid:")), "{names:?}");
}
