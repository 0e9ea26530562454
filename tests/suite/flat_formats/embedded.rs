//! Dublin Core in a page outside its `<meta>` and `<link>` tags.

use super::{read, statements, subjects};
use crate::command::{Ran, Scratch};

const HEAD: &str = r#"<html><link rel="canonical" href="http://example.org/a/"><meta name="DC.date" content="1999">"#;
const DATE: &str = r#"dc:date "1999""#;
const TIDES: &str = r#"{"@context": {"t": "http:\/\/purl.org\/dc\/terms\/"}, "@id": "b", "t:title": "<i>&amp;</i>"}"#;

fn script(text: &str) -> String {
    format!("<script type=\"application/ld+json\">{text}</script>")
}

/// Reads a page with one tag of its own, and `body` from its second line on.
fn page(body: &str, flags: &[&str]) -> Ran {
    read("page.html", format!("{HEAD}\n<body>{body}</body></html>"), flags)
}

#[test]
fn json_ld_with_dublin_core_is_read_against_the_address_of_the_page() {
    for (open, close) in [("", ""), ("\n//<![CDATA[\n[", "]\n//]]>\n"), ("/*<![CDATA[*/", "/*]]>*/"), ("<!--", "-->")] {
        let ran = page(&script(&format!("{open}{TIDES}{close}")), &["--strict"]);
        assert_eq!(statements(&ran), [DATE, r#"dcterms:title "<i>&amp;</i>""#], "{open}");
        assert_eq!(subjects(&ran), ["http://example.org/a/", "http://example.org/a/b"]);
    }
}

#[test]
fn markup_with_no_dublin_core_statement_is_ignored() {
    for body in [
        &script(r#"{"@context": "https://schema.org", "name": "DC: a history"}"#),
        &script(r#"{"@context": {"dc": "http://purl.org/dc/terms/"}, "http://schema.org/name": "A"}"#),
        r#"<script>x = {"dc:title": 1}</script><p property="schema:name" itemprop="name"><a rel="license">"#,
        r#"<div xmlns:dc="http://purl.org/dc/elements/1.1/"><!-- dc:title --></div>"#,
    ] {
        assert_eq!(statements(&page(body, &["--strict"])), [DATE], "{body}");
    }
}

#[test]
fn a_script_that_cannot_be_read_costs_a_warning_and_nothing_else() {
    let remote = script(r#"{"@context": "https://example.org/c", "dc:title": "Tides"}"#);
    let ran = page(&remote, &[]).says("page.html:2: passed over Dublin Core in a script").says("--context");
    assert_eq!(statements(&ran), [DATE]);
    let ran = page(&script(&format!("[{TIDES},\n{{\"a\" 1}}]")), &[]).says("page.html:3: passed over");
    assert_eq!(statements(&ran), [DATE]);

    let scratch = Scratch::new();
    scratch.file("page.html", remote).file("c.json", r#"{"@context": {"dc": "http://purl.org/dc/terms/"}}"#);
    let ran = scratch.run(&["convert", "page.html", "--to", "ntriples", "--context", "https://example.org/c=c.json"]);
    assert_eq!(statements(&ran), [r#"dcterms:title "Tides""#]);
}

#[test]
fn joined_pages_do_not_share_blank_nodes() {
    let one = |title| script(&format!(r#"{{"@id": "_:a", "http://purl.org/dc/terms/title": "{title}"}}"#));
    let ran = read("page.html", format!("<html>{}</html><html>{}</html>", one("A"), one("B")), &[]);
    let names: Vec<_> = ran.stdout.lines().filter_map(|line| line.split(' ').next()).collect();
    assert!(names.len() == 2 && names[0] != names[1], "{names:?}");
}

#[test]
fn dublin_core_in_any_other_markup_is_reported() {
    for (body, words) in [
        (r#"<p itemscope><b itemprop="http://purl.org/dc/terms/title">A</b></p>"#, "microdata"),
        (r#"<p itemscope itemtype="http://purl.org/dc/dcmitype/Text"><b itemprop="title">A</b></p>"#, "microdata"),
        (r#"<!-- <rdf:RDF><rdf:Description><dc:title>A</dc:title></rdf:Description></rdf:RDF> -->"#, "XML"),
        ("<dc:title>A</dc:title>", "XML"),
        (r#"<script type="text/turtle"><> <http://purl.org/dc/terms/title> "A" .</script>"#, "XML or Turtle"),
    ] {
        let ran = page(body, &[]).says(&format!("page.html:2: passed over Dublin Core in {words}"));
        assert_eq!(statements(&ran), [DATE], "{body}");
    }
}

#[test]
fn dublin_core_in_rdfa_is_read() {
    for body in [
        r#"<p property="schema:name dct:title">A</p>"#,
        r#"<p property="http://purl.org/dc/terms/title">A</p>"#,
        r#"<div prefix="t: http://purl.org/dc/terms/"><p property="t:title">A</p></div>"#,
        r#"<div xmlns:t="http://purl.org/dc/terms/"><p property="t:title">A</p></div>"#,
        r#"<div vocab="http://purl.org/dc/terms/"><p property="title">A</p></div>"#,
    ] {
        assert_eq!(statements(&page(body, &["--strict"])).last().unwrap(), r#"dcterms:title "A""#, "{body}");
    }
    for body in
        [r#"<a rel="dcterms:license" href="l">A</a>"#, r#"<link about="urn:other" rel="dcterms:license" href="l">"#]
    {
        assert_eq!(
            statements(&page(body, &["--strict"])),
            [DATE, "dcterms:license <http://example.org/a/l>"],
            "{body}"
        );
    }
}
