//! The pages for records, queries, the vocabulary and quality.

use html5gum::{Token, Tokenizer};

use super::{Server, library, with};
use crate::command::Scratch;

/// The words of a page, with one space between them.
fn words(page: &str) -> String {
    let texts = Tokenizer::new(page).flatten().filter_map(|token| match token {
        Token::String(text) => Some(String::from_utf8_lossy(&text).into_owned()),
        _ => None,
    });
    texts.collect::<Vec<_>>().join(" ").split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn reads(page: &str, phrases: &[&str]) {
    let text = words(page);
    phrases.iter().for_each(|phrase| assert!(text.contains(phrase), "{phrase:?} is not in: {text}"));
}

#[test]
fn a_record_shows_its_statements_beside_their_dumb_down() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    reads(
        &server.get("/record?id=urn:x:tides").is(200).body,
        &[
            "marcrel:aut Møller, Åse dc:creator Møller, Åse",
            "dcterms:audience Pilots left out",
            "dcterms:subject Oceanography dcterms:LCSH dc:subject Oceanography",
        ],
    );
    reads(&server.get("/record?id=urn:x:marees").body, &["dc:creator foaf:name Lefèvre, Zoé dc:creator Lefèvre, Zoé"]);
    server.get("/record?id=urn:x:none").is(404).has("no record urn:x:none");
}

#[test]
fn a_record_page_embeds_meta_tags_and_coins_and_offers_every_format() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    let page = server.get("/record?id=urn:x:chart").has("<meta name=\"DC.title\" content=\"Harbour chart\"");
    let page = page.has("class=\"Z3988\"").has("rft.title=Harbour");
    for format in dcstore::Format::all().filter(|format| format.is_writable()) {
        assert!(page.body.contains(&format!("to={format}\"")), "{format}");
        let file = server.get(&format!("/record?id=urn:x:chart&to={format}")).is(200).lacks("Tides");
        assert!(file.header("content-type").unwrap().starts_with(format.media_type()));
        file.has(if format == dcstore::Format::Xlsx { "xl/workbook.xml" } else { "Harbour" });
    }
    server.ask("GET", "/record?id=urn:x:chart", &[("Accept", "text/turtle")], "").has("\"Harbour chart\" ;");
}

#[test]
fn a_record_with_no_name_and_a_ring_of_nodes_has_a_page() {
    let scratch = Scratch::new();
    let turtle = "@prefix dc: <http://purl.org/dc/elements/1.1/> . _:a dc:title 'Ring' ; dc:relation _:b . _:b <urn:x:p> _:a, _:b .";
    scratch.file("ring.ttl", turtle).ok(&["load", "ring.ttl"]);
    let server = Server::start(&scratch, &[]);
    let results = server.get("/?q=ring").body;
    let address = results.split('"').find(|text| text.starts_with("record?id=")).unwrap();
    reads(&server.get(&format!("/{address}")).is(200).body, &["dc:title Ring dc:title Ring"]);
    server.get(&format!("/{address}&to=turtle")).is(200).has("\"Ring\"");
}

#[test]
fn the_query_page_runs_named_and_written_queries() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    reads(&server.get("/query?named=records-by-decade").is(200).body, &["decade records 1900 1 1950 2"]);
    server.get("/query?named=title-search").is(200).has("name=\"$text\"").lacks("<table");
    server.get("/query?named=title-search&$text=harb").has("<a href=\"record?id=urn%3Ax%3Achart\">");
    let run = |query| server.get(&with("/query", &[("query", query)]));
    reads(&run("ASK { ?s dc:date '1952' }").body, &["answer true"]);
    reads(&run("CONSTRUCT WHERE { <urn:x:chart> dc:date ?d }").body, &["urn:x:chart dc:date 1901"]);
    reads(&run("SELECT ?b { ?a ?b ?c . ?d ?e ?f }").is(200).body, &["The first 1,000 rows"]);
    reads(&run("SELECT * {\n?s }").is(400).body, &["SELECT * { ?s }", "Line 2:"]);
}

#[test]
fn the_vocabulary_page_shows_the_hierarchy_with_counts() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    let used = server.get("/vocabulary").is(200).lacks("dcterms:valid");
    reads(&used.body, &["dc:date Date 2 4", "dcterms:issued Date Issued 1 1"]);
    server.get("/vocabulary?all").has("dcterms:valid");
    reads(&server.get("/vocabulary?term=illustrator").is(200).body, &["marcrel:ill", "Dumbs down to dc:contributor"]);
    server.get("/vocabulary?term=tilte").is(404).has("dc:title");
}

#[test]
fn the_quality_report_follows_the_store_and_takes_only_built_in_profiles() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    let report = || server.get("/quality?profile=dc-gov").is(200);
    report().has("dc:creator is missing").has("record?id=urn%3Ax%3Achart");
    scratch.ok(&["drop", "maps"]);
    report().lacks("urn%3Ax%3Achart");
    server.get("/quality?profile=maps.csv").is(404).has("dc-lib");
}

#[test]
fn text_from_records_and_requests_stays_text() {
    const MARKUP: &str = "'\"></title></textarea><script>x()</script><img src=x onerror=x()>";
    let scratch = Scratch::new();
    let elements = ["title", "creator", "subject", "description", "type", "language", "date"];
    let statements: String = elements.map(|element| format!("dc:{element} {MARKUP:?} ; ")).concat();
    let turtle = format!(
        "@prefix dc: <http://purl.org/dc/elements/1.1/> . <javascript:x()> {statements} <javascript:p()> 'a'^^<javascript:t()> ;
        dc:relation <JavaScript://example.org/%0Ax()>, <data:text/html,x>, 'javascript:x()', <https://example.org/fine> ."
    );
    scratch.file("odd.ttl", turtle).ok(&["load", "odd.ttl", "--source", MARKUP]);
    let server = Server::start(&scratch, &["--name", MARKUP]);
    let mut outside = Vec::new();
    for path in [
        "/".to_owned(),
        with("/", &[("q", MARKUP), ("subject", MARKUP), ("more", MARKUP)]),
        with("/record", &[("id", "javascript:x()")]),
        with("/record", &[("id", MARKUP)]),
        with("/query", &[("query", "SELECT * { GRAPH ?g { ?s ?p ?o } }"), ("view", "stated")]),
        with("/query", &[("query", MARKUP)]),
        with("/query", &[("named", "title-search"), ("$text", MARKUP)]),
        with("/vocabulary", &[("term", MARKUP)]),
        "/vocabulary".to_owned(),
        "/quality".to_owned(),
    ] {
        let reply = server.get(&path);
        assert!(reply.header("content-security-policy").unwrap().starts_with("default-src 'none'"));
        assert!(words(&reply.body).contains(MARKUP), "{path}");
        for token in Tokenizer::new(reply.body.as_str()).flatten() {
            let Token::StartTag(tag) = token else { continue };
            assert_ne!(tag.name.as_slice(), b"script", "{path}");
            assert!(tag.attributes.keys().all(|name| !name.starts_with(b"on")), "{path}");
            let link = tag.attributes.get(b"href".as_slice());
            let targets = link.into_iter().chain(tag.attributes.get(b"src".as_slice()));
            outside.extend(
                targets
                    .map(|target| String::from_utf8_lossy(target).into_owned())
                    .filter(|target| target.contains(':')),
            );
        }
    }
    outside.retain(|target| !target.starts_with("http://purl.org/dc/"));
    outside.dedup();
    assert_eq!(outside, ["https://example.org/fine"]);
}

#[test]
fn a_record_page_has_the_elements_in_their_usual_order_and_the_values_in_theirs() {
    let scratch = Scratch::new();
    let table =
        "id,dcterms.audience,dc.rights,dcterms.hasFormat,dc.creator,dc.title\nurn:x:1,All,Free,PDF,Zoe||Ann,Tides\n";
    scratch.file("a.csv", table).ok(&["load", "a.csv"]);
    let text = words(&Server::start(&scratch, &[]).get("/record?id=urn:x:1").is(200).body);
    let rows = ["dc:title", "dc:creator Zoe", "dc:creator Ann", "dcterms:hasFormat", "dc:rights", "dcterms:audience"];
    assert!(rows.map(|row| text.find(row).unwrap()).is_sorted(), "{text}");
}
