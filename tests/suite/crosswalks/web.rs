//! RDFa, and what pages and JSON-LD with no Dublin Core fall back on.

use dcstore::Format;

use super::{read, read_with, refused};

const CITATION: &str = r#"<meta name="citation_title" content="Tides"><meta name="citation_author" content="Sample, Bo">
    <meta name="citation_publication_date" content="2019/2/07"><meta name="citation_keywords" content="sea; moon">"#;
const ARTICLE: &str = r#"{"@context": "https://schema.org", "@type": "ScholarlyArticle", "name": "Waves",
    "author": {"@type": "Person", "name": "Test, Al"}, "keywords": "sea, wind"}"#;
const FROM_ARTICLE: &str =
    "title: Waves\nmarcrel:aut: Test, Al\nsubject: sea\nsubject: wind\ntype: Text {DCMIType}\ntype: ScholarlyArticle";

fn page(head: &str, script: &str) -> String {
    format!(r#"<html><head>{head}<script type="application/ld+json">{script}</script></head></html>"#)
}

#[test]
fn dublin_core_comes_before_citation_tags_and_those_before_schema_org() {
    read(page(&format!(r#"<meta name="DC.title" content="Own">{CITATION}"#), ARTICLE)).gives("title: Own");
    read(page(CITATION, ARTICLE))
        .gives("title: Tides\ncreator: Sample, Bo\nissued: 2019-02-07 {W3CDTF}\nsubject: sea\nsubject: moon")
        .says("the citation_ tags were mapped")
        .warns(&[]);
    read(page("", ARTICLE)).gives(FROM_ARTICLE).says("the schema.org was mapped").warns(&[]);
    read_with(page(CITATION, ARTICLE), |options| options.format = Some(Format::SchemaOrg)).gives(FROM_ARTICLE);
}

#[test]
fn entities_are_read_in_the_script_of_a_page_but_not_in_a_file() {
    let book = r#"{"@context": "https://schema.org", "@type": "Book", "name": "Sea &amp; moon&#8217;s R&D",
        "keywords": "caf&eacute;, tea", "description": {"@value": "1 &lt; 2 &copy=3", "@language": "en"}}"#;
    read(page("", book)).has("title: Sea & moon’s R&D\nsubject: café\nsubject: tea").states("\"1 < 2 &copy=3\"@en");
    read(book).has("title: Sea &amp; moon&#8217;s R&D\nsubject: caf&eacute;\nsubject: tea");
    read(book.replace("caf&eacute;, tea", "Twain, Mark;")).has("subject: Twain, Mark");
}

#[test]
fn a_relative_link_in_a_citation_tag_is_resolved_where_the_page_has_an_address() {
    let tags = r#"<meta name="citation_title" content="Tides"><meta name="citation_pdf_url" content="../b/c.pdf">
        <meta name="citation_xml_url" content=" ">"#;
    for address in [
        r#"<link rel="canonical" href="https://example.org/a/1">"#,
        r#"<meta property="og:url" content="https://example.org/a/1">"#,
        r#"<base href="https://example.org/a/">"#,
    ] {
        let reading = read(page(&format!("{address}{tags}"), "")).states("hasFormat> <https://example.org/b/c.pdf>");
        assert_eq!(reading.ntriples.matches("hasFormat").count(), 1);
    }
    read(page(tags, "")).states("hasFormat> \"../b/c.pdf\"");
}

#[test]
fn a_json_ld_file_needs_no_context_for_schema_org_and_rdf_keeps_its_statements() {
    assert!(!read(ARTICLE).gives(FROM_ARTICLE).warns(&[]).ntriples.contains("schema.org"));
    let inline = ARTICLE.replace(r#""https://schema.org""#, r#"{"@vocab": "https://schema.org/"}"#);
    read(&inline).gives(FROM_ARTICLE).states("<https://schema.org/name> \"Waves\"");
    read_with(&inline, |options| options.format = Some(Format::JsonLd)).gives("");
    read(inline.replace("\"keywords\"", "\"http://purl.org/dc/elements/1.1/subject\""))
        .has("subject: sea, wind\nsdo:name: Waves");
    let lines = [ARTICLE, ARTICLE].join("\n").replacen("Waves", "Swell", 1);
    read_with(lines, |options| options.format = Some(Format::SchemaOrg)).has("title: Swell\ntitle: Waves");
}

#[test]
fn only_a_work_that_the_page_is_about_is_a_record() {
    read(page("", r#"{"@context": "http://schema.org", "@type": "Person", "name": "Sample, Bo"}"#)).gives("");
    let graph = r##"{"@context": "https://schema.org", "@graph": [
        {"@type": "WebPage", "@id": "https://example.org/a", "name": "Waves | Site"},
        {"@type": "Person", "@id": "#bo", "name": "Sample, Bo"},
        {"@type": "Article", "@id": "https://example.org/a#it", "headline": "Waves", "author": {"@list": [{"@id": "#bo"}, "Al"]},
         "citation": {"@type": "Book", "name": "Tides"}}]}"##;
    read(page("", graph)).gives(
        "= https://example.org/a#it\ntitle: Waves\nmarcrel:aut: Sample, Bo\nmarcrel:aut: Al
        type: Text {DCMIType}\ntype: Article\nreferences: Tides",
    );
    let rdfa = r#"<html><body><p vocab="http://schema.org/" typeof="Dataset"><b property="name">Depths</b></p>"#;
    read(rdfa).gives("title: Depths\ntype: Dataset {DCMIType}");
}

#[test]
fn a_page_gives_the_rdfa_that_has_dublin_core_and_the_format_rdfa_gives_all() {
    let page = r#"<html lang="en"><head><meta property="dc:title" content="Own"></head><body>
        <p about="urn:a"><b property="dc:title">Tides</b> <time property="dc:issued" datetime="1999-05-04">May</time>
          <span rel="dc:creator"><span typeof="foaf:Person" property="foaf:name" content="Bo"></span></span>
        <p about="urn:b" property="foaf:name">Al"#;
    let reading = read(page).has("title: Own\n= urn:a\ndcterms:title: Tides@en\ndcterms:creator: Bo@en").warns(&[]);
    let reading = reading.states("\"1999-05-04\"^^<http://www.w3.org/2001/XMLSchema#date>");
    assert_eq!((reading.ntriples.matches("\"Own\"").count(), reading.ntriples.contains("urn:b")), (1, false));
    read_with(page, |options| options.format = Some(Format::Rdfa))
        .states("<urn:b> <http://xmlns.com/foaf/0.1/name> \"Al\"@en");
}

#[test]
fn xhtml_may_close_any_element_in_its_start_tag() {
    let page = r#"<?xml version="1.0"?><html xmlns="http://www.w3.org/1999/xhtml"><body><div about="urn:a">
        <span about="urn:b" property="dc:title" content="B"/><span property="dc:title">A</span></div></body></html>"#;
    read(page).states("<urn:a> <http://purl.org/dc/terms/title> \"A\"");
}

#[test]
fn a_page_that_nests_without_end_meets_a_limit() {
    let page = format!("<html><body>{}", "<div property=\"dc:title\">a".repeat(2000));
    assert!(refused(page, |_| {}).contains("the nesting of a page with RDFa exceeds the limit of 512 levels"));
}

#[test]
fn schema_org_keeps_its_numbers_and_finds_an_author_in_a_role_and_a_journal_above_an_issue() {
    read(
        r#"{"@context": "https://schema.org", "@type": "Article", "name": "Waves", "version": 1.5,
        "author": [{"@type": "Role", "author": {"name": "Test, Al"}}, {"name": ["Sample, Bo", "Bo"]}],
        "isPartOf": {"issueNumber": "2", "isPartOf": {"volumeNumber": "7", "isPartOf": {"name": "Seas"}}},
        "spatialCoverage": {"geo": {"latitude": 35.5, "longitude": -0.25}}}"#,
    )
    .has("marcrel:aut: Test, Al\nmarcrel:aut: Sample, Bo\nisPartOf: Seas\nspatial: east=-0.25; north=35.5 {Point}")
    .states("\"1.5\"");
}

#[test]
fn citation_tags_may_be_properties_and_are_named_when_they_are_left_out() {
    let tags = r#"<meta property="citation_title" content="Tides"><meta property="citation_date" content="2020/3">"#;
    read(page(tags, "")).gives("title: Tides\nissued: 2020-03 {W3CDTF}");
    read(page(&format!(r#"<meta name="DC.title" content="Own">{tags}"#), "")).says("citation_ tags were left out");
}
