//! Who may ask the server for what.

use std::io::ErrorKind;
use std::net::TcpListener;

use super::{AUTHORIZED, Server, library, with};
use crate::command::Scratch;

const ASK: &str = "/sparql?query=ASK%7B%7D";
const UPDATE: (&str, &str) = ("Content-Type", "application/sparql-update");
const WRITES: [(&str, &str); 4] =
    [("POST", "/update"), ("PUT", "/store?source=maps"), ("POST", "/store"), ("DELETE", "/store?source=maps")];

#[test]
fn with_no_token_every_write_is_refused() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    for (method, path) in WRITES {
        server.ask(method, path, &[AUTHORIZED, UPDATE], "DROP ALL").is(403).has("--token-file");
    }
    server.get("/store?source=maps").is(200).has("Harbour");
}

#[test]
fn a_write_needs_exactly_the_token() {
    let scratch = library();
    let mut command = Server::command(&scratch, &[]);
    command.env("DCSTORE_TOKEN", "open-sesame");
    let server = Server::spawn(command);
    for (method, path) in WRITES {
        let reply = server.ask(method, path, &[UPDATE], "DROP ALL").is(401);
        assert!(reply.header("www-authenticate").unwrap().starts_with("Bearer"));
        for wrong in
            ["Bearer ", "Bearer open", "Bearer open-sesameopen-sesame", "Bearer Open-sesame", "Basic open-sesame"]
        {
            server.ask(method, path, &[("Authorization", wrong), UPDATE], "DROP ALL").is(401);
        }
    }
    server.get("/store?source=maps").is(200);
    server.ask("POST", "/update", &[AUTHORIZED, UPDATE], "DROP ALL").is(200);
    server.get("/store?source=maps").is(404);
}

#[test]
fn the_server_does_not_start_with_an_empty_token_a_taken_port_or_no_store() {
    let scratch = Scratch::new();
    scratch
        .file("token", "\n")
        .run(&["serve", "--bind", "127.0.0.1:0", "--token-file", "token"])
        .exits(2)
        .says("token");
    scratch.run(&["serve", "--bind", "127.0.0.1:0"]).exits(2).says("does not exist");
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    scratch.run(&["serve", "--bind", &taken.local_addr().unwrap().to_string()]).exits(2).says("cannot listen");
    assert!(!scratch.path("dcstore.db").exists());
}

#[test]
fn a_foreign_host_name_is_refused() {
    let scratch = library();
    let server = Server::start(&scratch, &["--allow-host", "books.test", "--base-url", "https://proxy.test/dc/"]);
    for (host, status) in [
        ("localhost:80", 200),
        ("[::1]:8015", 200),
        ("Books.test:8015", 200),
        ("proxy.test", 200),
        ("other.test", 403),
        ("localhost.other.test", 403),
        ("127.0.0.1.other.test", 403),
        ("other.test@localhost", 400),
    ] {
        assert_eq!(server.ask("GET", ASK, &[("Host", host)], "").status, status, "{host}");
    }
    Server::start(&scratch, &[]).ask("GET", "/", &[("Host", "books.test")], "").is(403).lacks("Harbour");
}

#[test]
fn another_origin_is_refused_unless_it_is_allowed() {
    let scratch = library();
    let server = Server::start(&scratch, &["--allow-origin", "https://portal.test/"]);
    let from = |method, origin: &str| server.ask(method, ASK, &[("Origin", origin)], "");
    for origin in ["https://other.test", "https://portal.test.other.test", "null"] {
        assert_eq!(from("GET", origin).is(403).header("access-control-allow-origin"), None);
        from("OPTIONS", origin).is(403);
    }
    assert_eq!(from("GET", &server.url("")).is(200).header("access-control-allow-origin"), None);
    let portal = "https://portal.test";
    assert_eq!(from("GET", portal).is(200).header("access-control-allow-origin"), Some(portal));
    assert!(from("OPTIONS", portal).is(204).header("access-control-allow-headers").unwrap().contains("Content-Type"));
}

#[test]
fn a_request_cannot_make_the_server_read_a_file_or_call_a_host() {
    let (scratch, other) = (library(), TcpListener::bind("127.0.0.1:0").unwrap());
    let (server, url) =
        (Server::start(&scratch, &["--token-file", "token"]), format!("http://{}/", other.local_addr().unwrap()));
    let file = format!("file://{}", scratch.path("books.ttl").display());
    server
        .get(&with("/sparql", &[("query", &format!("ASK {{ SERVICE <{url}> {{ ?s ?p ?o }} }}"))]))
        .is(422)
        .has("SERVICE");
    for iri in [&url, &file] {
        server.ask("POST", "/update", &[AUTHORIZED, UPDATE], format!("LOAD <{iri}>")).is(422).has("LOAD is off");
        assert!(server.rows(&format!("SELECT * FROM <{iri}> {{ ?s dc:title ?o }}"), &[]).is_empty());
        let linked = format!(r#"{{"@context": "{iri}", "@id": "urn:x:1", "title": "A"}}"#);
        assert!(server.ask("POST", "/store?from=jsonld", &[AUTHORIZED], linked).status >= 400);
    }
    other.set_nonblocking(true).unwrap();
    assert_eq!(other.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}
