//! Nesting, and the size of values and records, in each syntax.

use super::{DC, MIB, capped, convert, each, nested, refused, statements, xml};
use crate::command::Scratch;

fn rdf_xml(inside: &str) -> String {
    format!("<r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns:dc='{DC}'>{inside}</r:RDF>")
}

#[test]
fn xml_nests_128_deep() {
    let plain = |levels: usize| xml(&nested("<a>", "<dc:title>T</dc:title>", "</a>", levels - 2));
    let rdf = |levels: usize| {
        let nodes = nested("<dc:source r:parseType='Resource'>", "", "</dc:source>", levels - 2);
        rdf_xml(&format!("<r:Description>{nodes}</r:Description>"))
    };
    assert_eq!((statements("a.xml", plain(128)), statements("a.rdf", rdf(128))), (1, 126));
    for levels in [129, 100_000] {
        refused("a.xml", plain(levels), "the nesting of XML elements");
        refused("a.rdf", rdf(levels), "the nesting of XML elements");
    }
}

#[test]
fn turtle_nests_128_deep() {
    let turtle = |open, close, levels| format!("<urn:x:1> <{DC}source> {} .", nested(open, "1", close, levels));
    assert_eq!(statements("a.ttl", turtle("[ <urn:x:p> ", "]", 128)), 129);
    assert_eq!(statements("a.ttl", turtle("(", ")", 128)), 257);
    refused("a.ttl", turtle("[ <urn:x:p> ", "]", 129), "the nesting of brackets");
    refused("a.trig", turtle("(", ")", 100_000), "the nesting of brackets");
    convert("a.ttl", turtle("<< ", ">>", 100_000)).exits(2).says("a.ttl");
}

#[test]
fn json_nests_128_deep() {
    let linked = |levels| nested(&format!("{{\"{DC}source\": "), "1", "}", levels);
    assert_eq!(statements("a.jsonld", linked(128)), 128);
    refused("a.jsonld", linked(129), "the nesting of JSON");
    refused("a.jsonld", nested("[", &linked(1), "]", 100_000), "the nesting of JSON");
    refused("a.json", format!("{{\"title\": {}}}", nested("[", "1", "]", 100_000)), "the nesting of JSON");
    let terms = each(200, |n| format!("\"t{n}\": \"t{}:a\", ", n + 1));
    let chain = format!("{{\"@context\": {{{terms} \"t200\": \"{DC}\"}}, \"t0\": 1}}");
    refused("a.jsonld", chain, "the chain of terms");
}

#[test]
fn html_nests_without_limit() {
    let page = format!("<html>{}", nested("<div>", "<meta name='DC.title' content='T'>", "</div>", 20_000));
    assert_eq!(statements("a.html", page), 1);
}

#[test]
fn folders_nest_128_deep() {
    let run = |levels| {
        let path = format!("{}a.xml", "f/".repeat(levels));
        capped(Scratch::new().file(&path, xml("<dc:title>T</dc:title>")), &["convert", "f"])
    };
    assert!(run(128).exits(0).stdout.contains("dc:title"));
    run(129).exits(2).says("the nesting of folders exceeds the limit of 128");
}

#[test]
fn entities_expand_only_so_far() {
    let with = |declarations: String, name: &str| {
        let description = format!("<r:Description><dc:title>&{name};</dc:title></r:Description>");
        format!("<!DOCTYPE r:RDF [{declarations}]>{}", rdf_xml(&description))
    };
    let entities = |first: &str, levels: usize, times| {
        let later = each(levels - 1, |n| format!("<!ENTITY e{} '{}'>", n + 1, format!("&e{n};").repeat(times)));
        with(format!("<!ENTITY e0 '{first}'>{later}"), &format!("e{}", levels - 1))
    };
    assert!(convert("a.rdf", entities("Tides", 128, 1)).exits(0).stdout.contains("\"Tides\""));
    refused("a.rdf", entities("Tides", 129, 1), "the nesting of XML entities");
    refused("a.rdf", entities("", 30, 1000), "the expansion of XML entities");
    refused("a.rdf", entities(&"x".repeat(1000), 10, 10), "16 MiB");
}

#[test]
fn an_element_has_up_to_10000_attributes() {
    let with = |count| xml(&format!("<a{}><dc:title>T</dc:title></a>", each(count, |n| format!(" a{n}=''"))));
    assert_eq!(statements("a.xml", with(10_000)), 1);
    refused("a.xml", with(10_001), "the number of attributes of an XML element");
}

#[test]
fn a_table_has_up_to_16384_columns() {
    let table = |columns: usize| format!("dc.title{0}\nT{0}\n", ",".repeat(columns - 1));
    assert_eq!(statements("a.csv", table(16_384)), 1);
    refused("a.csv", table(16_385), "the width of a table");
    let fields = each(16_384, |n| format!("<urn:x:1> <{DC}field{n}> \"T\" .\n"));
    capped(Scratch::new().file("a.nt", fields), &["convert", "a.nt", "--to", "csv"])
        .exits(2)
        .says("the width of a table exceeds the limit of 16384 columns");
}

#[test]
fn a_caught_panic_is_an_ordinary_error() {
    let context =
        r#"{"l": {"@id": "urn:l", "@container": "@list"}, "g": {"@id": "urn:g", "@container": ["@graph", "@id"]}}"#;
    let document = format!(r#"{{"@context": {context}, "g": {{"l": {{"@list": []}}, "@reverse": 1, "@id": {{}}}}}}"#);
    let ran = convert("a.jsonld", document).exits(2).says("contradict one another");
    assert_eq!(ran.stderr.lines().count(), 1, "{}", ran.stderr);
}

/// One record with these titles, in each syntax that has records.
fn records(titles: &[String]) -> [(&'static str, String); 6] {
    let all = |part: fn(&String) -> String| titles.iter().map(part).collect::<Vec<_>>();
    [
        ("a.xml", xml(&all(|title| format!("<dc:title>{title}</dc:title>")).concat())),
        ("a.html", format!("<html>{}", all(|title| format!("<meta name=DC.title content='{title}'>")).concat())),
        (
            "a.kev",
            format!("rft_val_fmt=info:ofi/fmt:kev:mtx:dc{}", all(|title| format!("&rft.title={title}")).concat()),
        ),
        ("a.csv", format!("dc.title,dc.type\n{},\n", titles.join("||"))),
        ("a.json", format!("{{\"title\": [{}]}}", all(|title| format!("\"{title}\"")).join(","))),
        ("a.jsonld", format!("{{\"{DC}title\": [{}]}}", all(|title| format!("\"{title}\"")).join(","))),
    ]
}

/// How many statements a load stores.
#[track_caller]
fn stored(name: &str, contents: String) -> usize {
    let scratch = Scratch::new();
    capped(scratch.file(name, contents), &["load", name]).exits(0);
    capped(&scratch, &["export", "--to", "ntriples"]).exits(0).stdout.lines().count()
}

#[test]
#[ignore = "needs an optimised build"]
fn a_value_holds_16_mib() {
    let files = |bytes| {
        let title = "x".repeat(bytes);
        let rdf = |property| rdf_xml(&format!("<r:Description><{property}>{title}</dc:title></r:Description>"));
        let graphs = [
            ("a.nt", format!("<urn:x:1> <{DC}title> \"{title}\" .")),
            ("a.ttl", format!("<urn:x:1> <{DC}title> '''{title}''' .")),
            ("a.rdf", rdf("dc:title")),
            ("b.rdf", rdf("dc:title r:parseType='Literal'")),
        ];
        records(&[title]).into_iter().chain(graphs)
    };
    files(16 * MIB - 100).for_each(|(name, text)| assert_eq!(stored(name, text), 1, "{name}"));
    files(16 * MIB + 100).for_each(|(name, text)| refused(name, text, "16 MiB"));
}

#[test]
#[ignore = "needs an optimised build"]
fn a_record_holds_64_mib() {
    let files = |count| records(&(0..count).map(|n| format!("{n}{}", "x".repeat(MIB))).collect::<Vec<_>>());
    files(63).into_iter().for_each(|(name, text)| assert_eq!(stored(name, text), 63, "{name}"));
    files(65).into_iter().for_each(|(name, text)| refused(name, text, "64 MiB"));
}

#[test]
#[ignore = "needs an optimised build"]
fn a_record_holds_a_million_values() {
    let files = |count| records(&(0..count).map(|n| format!("t{n}")).collect::<Vec<_>>());
    for ((name, most), (_, more)) in files(999_990).into_iter().zip(files(1_000_010)) {
        // A page is held in memory, and meets the limit on that first.
        if name == "a.html" {
            refused(name, more, "the metadata of a page");
            continue;
        }
        assert_eq!(stored(name, most), 999_990, "{name}");
        refused(name, more, "1000000");
    }
}

#[test]
#[ignore = "needs an optimised build"]
fn markup_that_is_held_in_memory_has_a_size_too() {
    let long = "x".repeat(MIB);
    let entities = each(17, |n| format!("<!ENTITY e{n} '{long}'>"));
    refused("a.xml", format!("<!DOCTYPE dc [{entities}]>{}", xml("")), "16 MiB");
    refused("a.xml", xml(&format!("<a{}/>", each(65, |n| format!(" a{n}='{long}'")))), "MiB");
    refused("a.csv", format!("dc.title\n\"{}", format!("{long}\n").repeat(90)), "the size of a row");
}
