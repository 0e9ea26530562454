//! What every format promises: a record that is written and read again is the same, or each change was reported.
//!
//! A report excuses only the property and the record that it names. Values that the table in `docs/reference/formats.md` says
//! a format keeps have no excuse at all.

use std::collections::BTreeMap;
use std::fmt::Write;

use dcstore::Format;
use dcstore::rdf::Literal;
use fastrand::Rng;
use oxigraph::io::{RdfFormat, RdfParser};
use oxigraph::model::{Quad, Term};

use super::PREFIXES;
use super::random::{self, pick};
use crate::command::Scratch;

/// Only the codes that it lists are losses. A remark on the input, such as a bad date, excuses nothing.
const MANUAL: &str = include_str!("../../../docs/reference/formats.md");
const ELEMENTS: &[&str] = &["dc:title", "dc:creator", "dc:subject", "dc:description", "dc:relation", "dc:rights"];
const REFINEMENTS: &[&str] = &["dcterms:abstract", "dcterms:creator", "dcterms:audience", "marcrel:ill", "marcrel:aut"];
const OTHERS: &[&str] = &["ds:creator.personalname", "ds:field.shelf", "<http://example.org/terms#shelf>", "<x:/123>"];
/// Each record has one, by which it is found again even if its name is lost.
const KEY: &str = "dc:identifier";

/// The least that a format must hold for a statement to be certain to survive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Needs {
    Elements,
    Qualifiers,
    Rdf,
}

fn holds(format: Format) -> Needs {
    match format {
        Format::Turtle | Format::TriG | Format::NTriples | Format::NQuads | Format::RdfXml | Format::JsonLd => {
            Needs::Rdf
        }
        Format::OaiDc | Format::Kev | Format::Coins => Needs::Elements,
        _ => Needs::Qualifiers,
    }
}

/// A property, its values in Turtle, and what they need.
fn statement(rng: &mut Rng, format: Format) -> (&'static str, String, Needs) {
    let is_rdfxml = format == Format::RdfXml;
    let mut awkward = || Literal::from(random::text(rng, is_rdfxml)).to_string();
    let (first, second) = (awkward(), awkward());
    let plain = r#""Zola, \"É.\" <b> & 50% + c=d; 日本", "007", "=1+2""#;
    let (values, needs) = match rng.u8(..16) {
        0 | 1 => (plain.into(), Needs::Elements),
        2 => (r#""b"@en, "a"@de-ch"#.into(), Needs::Qualifiers),
        3 => (r#""1999-02"^^dcterms:W3CDTF"#.into(), Needs::Qualifiers),
        4 => ("<http://example.org/a?b=c&d=é>".into(), Needs::Qualifiers),
        5 => (r#"[ dcam:memberOf dcterms:LCSH ; rdf:value "Cats" ]"#.into(), Needs::Qualifiers),
        6 => (r#""3rd"@en, "2nd", "1st"@en"#.into(), Needs::Rdf),
        7 => {
            let datatypes = ["xsd:int", "dcterms:W3CDTF", "dcterms:LCSH", "dcterms:URI", "<http://example.org/type>"];
            (format!("{first}^^{}", pick(rng, &datatypes)), Needs::Rdf)
        }
        8 => {
            let schemes = ["dcterms:DDC", "dcterms:W3CDTF", "<http://example.org/topics>", "<http://example.org/1>"];
            let language = pick(rng, &["", "@fr"]);
            (format!("[ dcam:memberOf {} ; rdf:value {first}{language} ]", pick(rng, &schemes)), Needs::Rdf)
        }
        9 => (pick(rng, &[r#"( "b" "a" )"#, r#"[ <http://xmlns.com/foaf/0.1/name> "N" ]"#, "[]"]).into(), Needs::Rdf),
        10 => (format!("{first}@en"), Needs::Rdf),
        _ if first == second => (first, Needs::Rdf),
        _ => (format!("{first}, {second}"), Needs::Rdf),
    };
    match rng.u8(..8) {
        0 => (pick(rng, &OTHERS[..OTHERS.len() - usize::from(is_rdfxml)]), values, Needs::Rdf),
        1 | 2 => (pick(rng, REFINEMENTS), values, needs.max(Needs::Qualifiers)),
        _ => (pick(rng, ELEMENTS), values, needs),
    }
}

/// A record's name, and the values of each of its properties in order.
#[derive(Debug, Default, PartialEq)]
struct Record {
    name: String,
    values: BTreeMap<String, Vec<String>>,
}

/// The records in some Turtle or N-Triples, by their keys.
fn records(turtle: &str) -> BTreeMap<String, Record> {
    fn show(term: &Term, about: &BTreeMap<String, Vec<Quad>>) -> String {
        let Term::BlankNode(node) = term else { return term.to_string() };
        let statements = about.get(&node.to_string()).into_iter().flatten();
        let mut parts: Vec<_> = statements.map(|s| format!("{} {}", s.predicate, show(&s.object, about))).collect();
        parts.sort();
        format!("[{}]", parts.join("; "))
    }
    let mut about = BTreeMap::<_, Vec<_>>::new();
    for quad in RdfParser::from_format(RdfFormat::Turtle).for_slice(turtle).map(Result::unwrap) {
        about.entry(quad.subject.to_string()).or_default().push(quad);
    }
    let keyed = about.iter().filter_map(|(name, statements)| {
        let mut record = Record { name: name.trim_matches(['<', '>']).into(), ..Record::default() };
        for Quad { predicate, object, .. } in statements {
            record.values.entry(compact(predicate.as_str())).or_default().push(show(object, &about));
        }
        Some((record.values.get(KEY)?.concat(), record))
    });
    keyed.collect()
}

fn compact(iri: &str) -> String {
    let prefixes = [
        ("dc", "http://purl.org/dc/elements/1.1/"),
        ("dcterms", "http://purl.org/dc/terms/"),
        ("marcrel", "http://id.loc.gov/vocabulary/relators/"),
        ("ds", "urn:x-dcstore:"),
    ];
    let short =
        prefixes.iter().find_map(|(prefix, namespace)| Some(format!("{prefix}:{}", iri.strip_prefix(namespace)?)));
    short.unwrap_or_else(|| format!("<{iri}>"))
}

/// Writes `count` records, each with its key and one random statement, reads them again, and lists the broken promises.
fn faults(format: Format, seed: u64, count: usize) -> Vec<String> {
    let mut rng = Rng::with_seed(seed);
    let mut turtle = format!("{PREFIXES}@prefix ds: <urn:x-dcstore:> .\n");
    let mut cases = Vec::new();
    for number in 0..count {
        let name = format!("{}{number}", pick(&mut rng, &["oai:x:", "http://example.org/é?a=1&n=", "urn:x:"]));
        let (property, values, needs) = statement(&mut rng, format);
        writeln!(turtle, "<{name}> {KEY} \"key {number}\" ; {property} {values} .").unwrap();
        cases.push((format!("\"key {number}\""), property, needs));
    }
    let scratch = Scratch::new();
    let target = if format == Format::Html { "pages".into() } else { format!("out.{}", format.extension()) };
    scratch.file("in.ttl", &turtle).ok(&["convert", "in.ttl", "--to", format.name(), "-o", &target, "--log", "log"]);
    let (before, after) = (records(&turtle), records(&scratch.ok(&["convert", &target, "--to", "ntriples"])));
    let log: Vec<serde_json::Value> = scratch.read("log").lines().map(|line| line.parse().unwrap()).collect();

    let mut faults = Vec::new();
    if after.len() != count {
        faults.push(format!("{count} records became {}", after.len()));
    }
    for (key, property, needs) in cases {
        let (old, new) = (&before[&key], after.get(&key));
        let names_it = |entry: &&serde_json::Value| {
            let (code, message) = (entry["code"].as_str().unwrap(), entry["message"].as_str().unwrap());
            // A dumb-down names the scheme that it drops, not the property.
            let names_property = message.contains(property) || code == "scheme-dropped";
            entry["record"] == *old.name && names_property && MANUAL.contains(&format!("`{code}`"))
        };
        let report = log.iter().find(names_it);
        // In the simple view a refinement moves to its element. Nothing else may appear.
        let is_confined = |new: &Record| {
            let mut others = new.values.keys().filter(|other| *other != KEY && *other != property);
            others.next().is_none() || !new.values.contains_key(property) && new.values.len() == 2
        };
        let fault = match new {
            Some(new) if new == old && report.is_some() && needs <= holds(format) => {
                "reported a loss that did not happen"
            }
            Some(new) if new == old => continue,
            None => "lost the record",
            Some(new) if new.name != old.name => "changed the name",
            Some(new) if !is_confined(new) => "changed other properties",
            Some(_) if needs <= holds(format) => "changed what it should keep",
            Some(_) if report.is_none() => "changed a value in silence",
            Some(_) => continue,
        };
        faults.push(format!("{fault}: {old:?} became {new:?}"));
    }
    faults
}

fn check(seeds: std::ops::Range<u64>, count: usize) {
    let mut found = Vec::new();
    // DSpace's CSV is a way into DSpace, and has no place for a record's name.
    for format in Format::all().filter(|format| format.is_writable() && *format != Format::DspaceCsv) {
        for seed in seeds.clone() {
            found.extend(
                faults(format, seed, count).iter().take(8).map(|fault| format!("{format}, seed {seed}: {fault}")),
            );
        }
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn records_survive_every_format_or_each_change_is_reported() {
    check(0..1, 120);
}

#[test]
#[ignore = "needs a minute"]
fn many_more_records_do_too() {
    check(2..4, 500);
}

#[test]
fn a_record_on_its_own_does_too() {
    check(1..2, 1);
}
