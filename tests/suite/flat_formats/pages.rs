//! `<meta>` and `<link>` tags, read and written.

use super::{read, statements, subjects, write};
use crate::command::Scratch;

fn page(tags: &str) -> Vec<String> {
    statements(&read("page.html", format!("<!DOCTYPE html><html><head>{tags}</head></html>"), &[]))
}

#[test]
fn dotted_names_are_read_in_any_case_and_other_tags_are_not() {
    let found = page(
        r#"<meta name="DC.Title" lang="en" content="Tides &amp; currents">
        <META NAME = "dc.creator.PersonalName" CONTENT = 'Example, Ada'>
        <meta content=1998 name=DC.Date.issued>
        <meta name="DC.Contributor.Publisher" content="Quay Press">
        <meta name="DC.Rights" content=" ">
        <meta property="dcterms:audience" content="Pilots">
        <meta name="description" content="Not Dublin Core"><meta property="og:title" content="Nor this">"#,
    );
    let wanted = [
        r#"dc:title "Tides & currents"@en"#,
        r#"ds:creator.personalname "Example, Ada""#,
        r#"dcterms:issued "1998""#,
        r#"marcrel:pbl "Quay Press""#,
        r#"dcterms:audience "Pilots""#,
    ];
    assert_eq!(found, wanted);
}

#[test]
fn schema_links_declare_prefixes_wherever_they_stand() {
    let found = page(
        r#"<meta name="T.created" scheme="T.W3CDTF" content="1999"><meta name="ex.shelf" content="B 12">
        <meta name="DC.title" content="Tides"><meta name="other.thing" content="undeclared">
        <link rel="schema.T" href="http://purl.org/dc/terms/"><link rel="schema.EX" href="http://example.org/terms/">
        <link rel="SCHEMA.dc" href="http://purl.org/metadata/dublin_core_elements#Title">"#,
    );
    let wanted = [
        r#"dcterms:created "1999"^^dcterms:W3CDTF"#,
        r#"<http://example.org/terms/shelf> "B 12""#,
        r#"dc:title "Tides""#,
    ];
    assert_eq!(found, wanted);
}

#[test]
fn qualifiers_inside_the_content_are_read_and_other_brackets_are_text() {
    let found = page(
        r#"<meta name="DC.subject" content="(SCHEME=LCSH) (LANG=en) Cats">
        <meta name="DC.date" content="(TYPE=created, SCHEME=W3CDTF)1997">
        <meta name="DC.title" content="(x=1) and (y=2)">"#,
    );
    let wanted = [
        "dc:subject _",
        "dcam:memberOf dcterms:LCSH",
        r#"rdf:value "Cats"@en"#,
        r#"dcterms:created "1997"^^dcterms:W3CDTF"#,
        r#"dc:title "(x=1) and (y=2)""#,
    ];
    assert_eq!(found, wanted);
}

#[test]
fn links_are_resolved_and_the_canonical_one_names_the_record() {
    let html = r#"<html><base href="http://example.org/a/"><link rel="canonical" href="tides">
        <link rel="DCTERMS.isPartOf DC.source" href="../series"><link rel="DC.subject" href="cats" title="Cats" lang="en">"#;
    let ran = read("page.html", html, &[]);
    assert_eq!(subjects(&ran)[0], "http://example.org/a/tides");
    let wanted = [
        "dcterms:isPartOf <http://example.org/series>",
        "dc:source <http://example.org/series>",
        "dc:subject <http://example.org/a/cats>",
        r#"rdf:value "Cats"@en"#,
    ];
    assert_eq!(statements(&ran), wanted);
}

#[test]
fn conforms_to_is_one_statement_in_xhtml_xml_and_rdfxml() {
    let namespaces = r#"xmlns:dcterms="http://purl.org/dc/terms/" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
        xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#""#;
    let target = "http://www.w3.org/TR/xhtml1/";
    let files = [
        ("a.html", format!("<meta\n name=\"DC.Relation.conformsTo\"\n scheme=\"URI\"\n content=\"{target}\" />")),
        (
            "a.xml",
            format!(
                "<r {namespaces}><dcterms:conformsTo xsi:type=\"dcterms:URI\">\n {target}\n</dcterms:conformsTo></r>"
            ),
        ),
        (
            "a.rdf",
            format!(
                "<rdf:RDF {namespaces}><rdf:Description><dcterms:conformsTo><rdf:Description rdf:about=\"{target}\"/>\
             </dcterms:conformsTo></rdf:Description></rdf:RDF>"
            ),
        ),
    ];
    for (name, text) in files {
        assert_eq!(statements(&read(name, text, &[])), [format!("dcterms:conformsTo <{target}>")], "{name}");
    }
}

#[test]
fn tags_in_comments_and_scripts_are_not_read_and_an_open_title_hides_nothing() {
    let found = page(
        r#"<!-- <meta name="DC.title" content="comment"> --><script>x = '<meta name="DC.title" content="script">'</script>
        <script src="a.js"/><title>Never closed <meta name="DC.title" content="Tides">"#,
    );
    assert_eq!(found, [r#"dc:title "Tides""#]);
}

#[test]
fn a_page_gives_its_own_record_and_one_for_each_span() {
    let html = r#"<html><meta name="DC.title" content="Reading list"><body>
        <span class="x Z3988" title="rft_val_fmt=info:ofi/fmt:kev:mtx:dc&amp;rft.title=One"></span>
        <span class="Z3988" title="ctx_ver=Z39.88-2004&rft.title=Two"></span></body></html>
        <html><meta name="DC.title" content="The next page"></html>"#;
    let ran = read("page.html", html, &[]);
    assert_eq!(
        statements(&ran),
        ["Reading list", "One", "Two", "The next page"].map(|text| format!("dc:title {text:?}"))
    );
    assert_eq!(subjects(&ran).len(), 4);
}

#[test]
fn what_a_page_holds_and_is_not_read_is_named() {
    let html = "<html><meta name=\"DC.title\" content=\"T\">\n<body><p itemprop=\"dc:creator\">A</p>\n<meta name=\"DC.date\" content=\"19";
    read("page.html", html, &[])
        .exits(0)
        .says("page.html:2: passed over Dublin Core in microdata")
        .says("page.html:3: the page ends");
    read("page.html", "<html><title>Plain</title></html>", &[]).says("no Dublin Core");
}

#[test]
fn a_value_that_faulty_quotes_may_have_cut_is_reported() {
    for (tag, words) in [
        (r#"<meta name="DC.title" content="The "Rime" of it">"#, "stray words"),
        ("<meta name='DC.title' content='O'Brien'>", "stray words"),
        ("<meta name=DC.title content=Two words>", "stray words"),
        (r#"<meta name="DC.title" content="Open><meta name="DC.date" content="1999">"#, "DC.title has stray"),
        ("<meta name=”DC.title” content=”Tides”>", "curly quotes"),
        (r#"<meta name="DC.title" contents="Tides">"#, "no content attribute"),
    ] {
        read("page.html", format!("<html>\n{tag}"), &[]).exits(0).says("page.html:2: the tag DC.title").says(words);
    }
    let sound = r#"<meta name=keywords content=a b><meta name="DC.title" lang="" data-head content='"A" B'/>"#;
    assert_eq!(statements(&read("page.html", sound, &["--strict"])), [r#"dc:title "\"A\" B""#]);
}

#[test]
fn a_name_may_be_an_iri_or_have_no_dot_or_a_prefix_of_rdfa() {
    let html = r#"<html prefix="og: http://ogp.me/ns# t: http://purl.org/dc/terms/"><meta name="dc_title" content="A">
        <meta name="DC-Date" content="B"><meta property="http://purl.org/dc/terms/extent" content="C">
        <meta property="t:abstract" content="D"><meta property="og:title" content="E"><meta name="theme-color" content="F">"#;
    let wanted = [r#"dc:title "A""#, r#"dc:date "B""#, r#"dcterms:extent "C""#, r#"dcterms:abstract "D""#];
    assert_eq!(statements(&read("page.html", html, &["--strict"])), wanted);
}

#[test]
fn a_fragment_is_just_the_tags() {
    let table = "id,dc.title[en],dc.date.created{W3CDTF}\nurn:a,\"\"\"><script>\",1999\n";
    let wanted = r#"<link rel="schema.DC" href="http://purl.org/dc/elements/1.1/">
<link rel="schema.DCTERMS" href="http://purl.org/dc/terms/">
<link rel="canonical" href="urn:a">
<meta name="DC.title" lang="en" content="&quot;&gt;&lt;script&gt;">
<meta name="DCTERMS.created" scheme="DCTERMS.W3CDTF" content="1999">
"#;
    assert_eq!(write(table, "html", &["--fragment"]).exits(0).stdout, wanted);
}

#[test]
fn many_records_need_a_folder_and_their_names_stay_inside_it() {
    let scratch = Scratch::new();
    scratch.file("in.csv", "id,title\nfile:///../../x,A\nfile:///../../X,B\nurn:,C\nurn:,D\n");
    assert_eq!(scratch.run(&["convert", "in.csv", "--to", "html"]).exits(2).says("-o FOLDER").stdout, "");
    scratch.ok(&["convert", "in.csv", "--to", "html", "-o", "pages/"]);
    assert_eq!(std::fs::read_dir(scratch.path("pages")).unwrap().count(), 4);
    let mut found = statements(&scratch.run(&["convert", "pages", "--to", "ntriples"]));
    found.sort();
    assert_eq!(found, ["A", "B", "C", "D"].map(|text| format!("dc:title {text:?}")));
}

#[test]
fn a_datatype_that_would_read_back_as_a_vocabulary_is_reported() {
    let triples = r#"<urn:a> <http://purl.org/dc/elements/1.1/subject> "Cats"^^<http://purl.org/dc/terms/LCSH> ."#;
    write(triples, "html", &[]).exits(0).says("dc:subject: html writes dcterms:LCSH as a scheme");
}
