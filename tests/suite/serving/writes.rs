//! `/update` and `/store`

use serde_json::Value;

use super::{AUTHORIZED, FORM, Reply, Server, library, with};
use crate::command::Scratch;

const TITLES: &str = "SELECT ?title { ?record dc:title ?title } ORDER BY STR(?title)";
const UPDATE: &str = "application/sparql-update";

fn writable(scratch: &Scratch) -> Server {
    Server::start(scratch, &["--token-file", "token"])
}

fn write(server: &Server, method: &str, path: &str, content_type: &str, body: impl AsRef<[u8]>) -> Reply {
    server.ask(method, path, &[AUTHORIZED, ("Content-Type", content_type)], body)
}

fn receipt(reply: Reply) -> Value {
    serde_json::from_str(&reply.body).unwrap()
}

#[test]
fn an_update_comes_by_both_kinds_of_post_and_says_what_it_did() {
    let scratch = library();
    let server = writable(&scratch);
    let added = write(&server, "POST", "/update", UPDATE, "INSERT DATA { <urn:x:new> dc:title 'Almanac' }");
    assert_eq!(receipt(added.is(200))["added"], 1);
    let form = with("", &[("update", "DELETE WHERE { ?record dc:title ?title }"), ("using-graph-uri", "urn:x:books")]);
    assert_eq!(receipt(write(&server, "POST", "/update", FORM, &form[1..]).is(200))["removed"], 1);
    assert_eq!(server.rows(TITLES, &[]), ["Almanac", "Harbour chart", "Tides of the Øresund"]);
    let with_graph = "WITH <urn:x:books> DELETE { ?s ?p ?o } WHERE { ?s ?p ?o }";
    write(&server, "POST", "/update?using-graph-uri=urn:x:books", UPDATE, with_graph).is(400).has("USING");
    write(&server, "GET", "/update?update=DROP+ALL", UPDATE, "").is(405);
}

#[test]
fn put_replaces_post_adds_and_delete_removes_a_source() {
    let scratch = Scratch::new();
    scratch.file("token", "open-sesame");
    let server = writable(&scratch);
    let (source, title) =
        ("/store?graph=urn:x:g", |text| format!("<urn:x:1> <http://purl.org/dc/terms/title> \"{text}\" .\n"));
    server.get(source).is(404);
    write(&server, "PUT", source, "application/n-triples", title("First")).is(201);
    write(&server, "PUT", source, "text/turtle", title("Second")).is(200);
    write(&server, "POST", source, "text/turtle", title("Third")).is(200);
    let triples = server.ask("GET", source, &[("Accept", "application/n-triples")], "").is(200);
    assert_eq!(triples.body, title("Second") + &title("Third"));
    assert_eq!(server.ask("HEAD", source, &[], "").is(200).body, "");
    write(&server, "POST", &format!("{source}&merge=true"), "text/turtle", title("Fourth")).is(200);
    assert_eq!(server.rows(TITLES, &[]), ["Fourth"]);
    write(&server, "DELETE", source, FORM, "").is(204);
    write(&server, "DELETE", source, FORM, "").is(404);
    assert!(server.rows(TITLES, &[]).is_empty());
}

#[test]
fn the_default_graph_is_the_statements_of_no_source() {
    let scratch = library();
    let server = writable(&scratch);
    server.get("/store?default").is(200).lacks("title");
    write(&server, "PUT", "/store?default", "text/csv", "dc.title\nAlmanac\n").is(200);
    server.get("/store?default").is(200).has("Almanac").lacks("Harbour");
    write(&server, "DELETE", "/store?default", FORM, "").is(204);
    server.get("/store?to=trig").is(200).has("<urn:x:books> {").has("Harbour").lacks("Almanac");
}

#[test]
fn a_post_that_names_no_graph_makes_a_source() {
    let scratch = library();
    let server = writable(&scratch);
    let reply = write(&server, "POST", "/store", FORM, "dc.title,dc.date\nAlmanac,1850\n").is(201);
    let path = reply.header("location").unwrap().strip_prefix(&server.url("")).unwrap();
    server.get(path).is(200).has("dc:title \"Almanac\"").lacks("Harbour");
}

#[test]
fn a_load_takes_a_declared_encoding_and_gives_back_its_warnings() {
    let scratch = library();
    let server = writable(&scratch);
    let (table, content_type) = (b"dc.title,Shelf\n\xC4\xE0,7\n", "text/csv; charset=windows-1251");
    write(&server, "PUT", "/store?source=maps&strict", content_type, table).is(422).has("Shelf");
    server.get("/store?source=maps").has("Harbour");
    let receipt = receipt(write(&server, "PUT", "/store?source=maps", content_type, table).is(200));
    let warning = receipt["diagnostics"].as_array().unwrap().iter().find(|each| each["level"] == "warning").unwrap();
    assert!(warning["message"].as_str().unwrap().contains("Shelf"), "{receipt}");
    server.get("/store?source=maps").has("\"Да\"");
}

#[test]
fn a_faulty_write_changes_nothing() {
    let scratch = library();
    let server = writable(&scratch);
    let (maps, sound) = ("/store?source=maps", "<urn:x:1> <http://purl.org/dc/terms/title> \"A\" .\n");
    write(&server, "PUT", maps, "text/turtle", format!("{sound}<urn:x:2> oops")).is(400).has("body:2");
    write(&server, "PUT", maps, "text/html", "<!DOCTYPE html><html><title>Log in</title></html>").is(400);
    write(&server, "PUT", maps, "text/csv", "").is(400);
    write(&server, "PUT", maps, "multipart/form-data; boundary=x", "--x--").is(415);
    write(&server, "PUT", "/store", "text/turtle", sound).is(400).has("needs a graph");
    write(&server, "POST", "/store?sorce=maps", "text/turtle", sound).is(400).has("sorce");
    write(&server, "DELETE", "/store", FORM, "").is(400);
    // The client leaves when it has sent a part that would parse.
    let cut = server.send("PUT", maps, &[AUTHORIZED, ("Content-Length", "9999")], sound.as_bytes());
    cut.shutdown(std::net::Shutdown::Write).unwrap();
    assert!(Reply::read(cut).is_none_or(|reply| reply.status == 400));
    assert_eq!(server.rows(TITLES, &[]), ["Harbour chart", "Les Marées", "Tides of the Øresund"]);
}

#[test]
fn a_download_that_loses_something_says_so_in_a_header() {
    let scratch = library();
    let reply = Server::start(&scratch, &[]).get("/store?graph=urn:x:books&to=oai-dc").is(200).lacks("Pilots");
    assert!(reply.header("dcstore-warning").unwrap().starts_with("no-element: left out dcterms:audience"));
}
