//! Pages, KEV, tables and JSON records, through the real binary.

mod corpus;
mod json;
mod kev;
mod pages;
mod spreadsheets;
mod table_output;
mod tables;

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

/// A record with a value of every kind that record formats hold. Each property's values stand together.
const RICH: &str = r#"
<http://example.org/r/1?a=b&c> <http://purl.org/dc/elements/1.1/title> "Tides & \"currents\" <b>"@en .
<http://example.org/r/1?a=b&c> <http://purl.org/dc/elements/1.1/title> "Marées"@fr .
<http://example.org/r/1?a=b&c> <http://purl.org/dc/elements/1.1/title> "(SCHEME=x) not a qualifier" .
<http://example.org/r/1?a=b&c> <http://purl.org/dc/elements/1.1/title> "Second in English"@en .
<http://example.org/r/1?a=b&c> <http://purl.org/dc/elements/1.1/description> "=1+1" .
<http://example.org/r/1?a=b&c> <http://purl.org/dc/elements/1.1/description> "a||b" .
<http://example.org/r/1?a=b&c> <http://purl.org/dc/elements/1.1/description> "ends in a bar|" .
<http://example.org/r/1?a=b&c> <http://purl.org/dc/elements/1.1/description> "'-one\r\ntwo\tthree\u0001 _x0041_; \u0085 😀" .
<http://example.org/r/1?a=b&c> <http://purl.org/dc/elements/1.1/identifier> "007" .
<http://example.org/r/1?a=b&c> <http://purl.org/dc/terms/created> "1999"^^<http://purl.org/dc/terms/W3CDTF> .
<http://example.org/r/1?a=b&c> <http://purl.org/dc/terms/isPartOf> <http://example.org/a/../series> .
<http://example.org/r/1?a=b&c> <http://id.loc.gov/vocabulary/relators/ill> "Sample, Bo" .
<http://example.org/r/1?a=b&c> <http://example.org/terms#shelf.mark> "B 12"@de .
<http://example.org/r/1?a=b&c> <http://xmlns.com/foaf/0.1/page> <http://example.org/page> .
<http://example.org/r/1?a=b&c> <http://purl.org/dc/elements/1.1/subject> _:s .
_:s <http://purl.org/dc/dcam/memberOf> <http://purl.org/dc/terms/LCSH> .
_:s <http://www.w3.org/1999/02/22-rdf-syntax-ns#value> "Tides"@en .
"#;

/// Converts one file to N-Triples.
fn read(name: &str, contents: impl AsRef<[u8]>, flags: &[&str]) -> Ran {
    Scratch::new().file(name, contents).run(&[&["convert", name, "--to", "ntriples"], flags].concat())
}

/// Converts N-Triples to a format.
fn write(triples: &str, format: &str, flags: &[&str]) -> Ran {
    Scratch::new().file("in.nt", triples).run(&[&["convert", "in.nt", "--to", format], flags].concat())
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

/// Writes `triples` in a format with no warning, and reads them back the same.
#[track_caller]
fn assert_survives(triples: &str, format: &str, flags: &[&str]) {
    let scratch = Scratch::new();
    let file = format!("out.{format}");
    scratch.file("in.nt", triples).ok(&[&["convert", "in.nt", "--strict", "-o", &file], flags].concat());
    let [before, after] = ["in.nt", &file].map(|name| scratch.run(&["convert", name, "--to", "ntriples"]));
    assert_eq!(statements(&after), statements(&before), "{format}");
    assert_eq!(subjects(&after), subjects(&before), "{format}");
}

#[test]
fn every_kind_of_value_survives_each_format_in_order() {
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
    let triples = "_:r <http://purl.org/dc/elements/1.1/title> \" padded \" .\n\
                   _:r <http://purl.org/dc/elements/1.1/subject> \"\" .\n";
    for format in ["html", "csv", "json"] {
        write(triples, format, &[]).exits(0).says("white space").says("empty value").says("blank node");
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
