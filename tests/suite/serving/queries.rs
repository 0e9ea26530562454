//! `/sparql`

use oxigraph::io::{RdfFormat, RdfParser};
use serde_json::{Value, json};

use super::{FORM, Server, library, with};

const DATES: &str = "SELECT ?date { ?record dc:date ?date } ORDER BY ?date";

#[test]
fn a_query_comes_by_get_and_by_both_kinds_of_post() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    let query = "SELECT ?record { ?record dc:creator 'Møller, Åse' }";
    for reply in [
        server.get(&with("/sparql", &[("query", query)])),
        server.post("/sparql", FORM, &with("", &[("query", query)])[1..]),
        server.post("/sparql", "Application/SPARQL-Query; charset=UTF-8", query),
    ] {
        assert_eq!(reply.header("content-type"), Some("application/sparql-results+json"));
        let bindings = json!([{"record": {"type": "uri", "value": "urn:x:tides"}}]);
        let expected = json!({"head": {"vars": ["record"]}, "results": {"bindings": bindings}});
        assert_eq!(serde_json::from_str::<Value>(&reply.is(200).body).unwrap(), expected);
    }
}

#[test]
fn the_accept_header_chooses_the_format() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    let browser = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8";
    let graph = "CONSTRUCT WHERE { <urn:x:chart> dc:title ?title }";
    for (query, accept, media_type, words) in [
        (DATES, "text/csv", "text/csv", "date\r\n1901\r\n"),
        (DATES, "text/*, text/csv;q=0", "text/tab-separated-values", "?date\n\"1901\"\n"),
        (DATES, "*/*, application/sparql-results+xml", "application/sparql-results+xml", "<literal>1901</literal>"),
        (DATES, "text/csv;q=0.2, application/json;q=0.3", "application/json", "\"1901\""),
        ("ASK {}", "application/sparql-results+xml", "application/sparql-results+xml", "<boolean>true</boolean>"),
        (graph, "*/*", "text/turtle", "dc:title \"Harbour chart\""),
        (graph, "application/n-triples", "application/n-triples", "1.1/title> \"Harbour chart\" ."),
        (graph, browser, "application/xml", "<rdf:RDF"),
        (graph, "text/csv", "text/csv", "urn:x:chart,Harbour chart"),
    ] {
        let reply = server.ask("GET", &with("/sparql", &[("query", query)]), &[("Accept", accept)], "");
        assert_eq!(reply.header("content-type").unwrap().split(';').next(), Some(media_type), "{accept}");
        reply.is(200).has(words);
    }
    server.ask("GET", &with("/sparql", &[("query", DATES)]), &[("Accept", "image/png")], "").is(406).has("text/csv");
}

#[test]
fn the_view_is_inferred_unless_the_request_or_the_server_says_otherwise() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    assert_eq!(server.rows(DATES, &[]), ["1901", "1952", "1958", "2019-03-01"]);
    assert_eq!(server.rows(DATES, &[("view", "stated")]), ["1901", "1958"]);
    let creator = "SELECT ?name { <urn:x:marees> dc:creator ?name }";
    assert_eq!(server.rows(creator, &[("view", "simple")]), ["\"Lefèvre, Zoé\""]);
    assert_eq!(Server::start(&scratch, &["--view", "stated"]).rows(DATES, &[]), ["1901", "1958"]);
}

#[test]
fn dataset_parameters_replace_the_whole_dataset_of_the_query() {
    let scratch = library();
    let server = Server::start(&scratch, &["--view", "stated"]);
    let maps = "urn:x-dcstore:source:maps";
    let from = "SELECT ?date FROM <urn:x:books> { ?record dc:date ?date } ORDER BY ?date";
    assert_eq!(server.rows(from, &[("default-graph-uri", maps)]), ["1901"]);
    assert_eq!(
        server.rows(from, &[("default-graph-uri", maps), ("default-graph-uri", "urn:x:books")]),
        ["1901", "1958"]
    );
    assert!(server.rows(from, &[("named-graph-uri", maps)]).is_empty());
    let graphs = "SELECT DISTINCT ?graph { GRAPH ?graph { ?s ?p ?o } }";
    assert_eq!(server.rows(graphs, &[("named-graph-uri", maps)]), [maps]);
    assert!(server.rows(graphs, &[("default-graph-uri", maps)]).is_empty());
}

#[test]
fn a_named_query_takes_values_for_its_variables() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    server.get("/sparql?named=title-search&$text=HARBOUR&results=csv").is(200).has("Harbour chart,urn:x:chart");
    server.get("/sparql?named=records-lacking&$element=rights").is(400).has("needs an IRI");
    server.get("/sparql?named=title-search").is(400).has("pass $text=VALUE");
}

#[test]
fn tsv_is_given_as_sparqlwrapper_asks_for_it() {
    let scratch = library();
    let asked = [("query", DATES), ("results", "tsv"), ("results", "text/tab-separated-values")];
    Server::start(&scratch, &[]).get(&with("/sparql", &asked)).is(200).has("?date\n\"1901\"\n");
}

#[test]
fn a_malformed_request_is_told_what_is_wrong() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    server.get(&with("/sparql", &[("query", "SELECT * {\n  ?s ?p }")])).is(400).has("line 2:");
    server.get(&with("/sparql", &[("query", "DROP ALL")])).is(400).has("use /update");
    server.get("/sparql?query=ASK%7B%7D&query=ASK%7B%7D").is(400).has("more than once");
    server.get("/sparql?query=ASK%7B%7D&view=all").is(400).has("not a view");
    server.get("/sparql?query=ASK%7B%7D&default-graph-uri=maps").is(400).has("not an absolute IRI");
    server.get("/sparql?query=ASK%7B%3Fs%3Fp'%E9'%7D").is(400).has("UTF-8");
    server.post("/sparql", FORM, "").is(400).has("no query");
    server.post("/sparql", "text/plain", "ASK {}").is(415).has("application/sparql-query");
    assert!(server.ask("PUT", "/sparql", &[], "").is(405).header("allow").unwrap().contains("POST"));
    server.get("/sparq").is(404).has("/sparql");
}

#[test]
fn the_endpoint_describes_itself_at_its_public_address() {
    let scratch = library();
    let server = Server::start(&scratch, &["--base-url", "https://example.org/records"]);
    let turtle = server.get("/sparql").is(200).body;
    let quads: Vec<_> = RdfParser::from_format(RdfFormat::Turtle).for_slice(&turtle).map(Result::unwrap).collect();
    let endpoint =
        quads.iter().find(|quad| quad.predicate == "http://www.w3.org/ns/sparql-service-description#endpoint");
    assert_eq!(endpoint.unwrap().object.to_string(), "<https://example.org/records/sparql>");
    assert_eq!(server.ask("GET", "/sparql", &[("Accept", "text/html")], "").is(303).header("location"), Some("query"));
}

#[test]
fn what_another_process_loads_shows_at_once() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    server.get("/?q=almanac").is(200).has("0 records");
    scratch.file("new.csv", "dc.title,dc.date\nAlmanac,1850\n").ok(&["load", "new.csv"]);
    assert_eq!(server.rows(DATES, &[])[0], "1850");
    server.get("/?q=almanac").is(200).has("1 record ");
}
