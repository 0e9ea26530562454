//! No one request keeps the server from the others. Where a limit fails to hold, these tests never end.

use std::io::Read;
use std::net::TcpStream;

use super::{AUTHORIZED, Reply, Server, library, with};

const ASK: &str = "/sparql?query=ASK%7B%7D";
/// Some thousands of statements, to the power of four.
const ENDLESS: &str = "{ ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }";

fn streaming() -> String {
    with("/sparql", &[("query", &format!("SELECT * {ENDLESS}")), ("results", "csv")])
}

fn silent() -> String {
    with("/sparql", &[("query", &format!("SELECT (MAX(?l) AS ?x) (MAX(?i) AS ?y) (MAX(?f) AS ?z) {ENDLESS}"))])
}

/// A request whose response has begun, and so holds a slot. On a busy machine, a short time limit may end it before.
fn begun(server: &Server) -> TcpStream {
    let has_begun = |mut stream: &TcpStream| {
        let mut start = [0; 12];
        stream.read_exact(&mut start).is_ok() && start == *b"HTTP/1.1 200"
    };
    (0..30).map(|_| server.send("GET", &streaming(), &[], b"")).find(has_begun).unwrap()
}

#[test]
fn a_long_answer_streams_whole() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    let reply =
        server.get(&with("/sparql", &[("query", &format!("SELECT ?b {ENDLESS} LIMIT 9000")), ("results", "csv")]));
    assert_eq!(reply.header("transfer-encoding"), Some("chunked"));
    assert_eq!(reply.is(200).body.lines().count(), 9001);
}

#[test]
fn a_query_ends_at_the_limit_on_time_or_memory() {
    let scratch = library();
    Server::start(&scratch, &["--query-timeout", "0.1"]).get(&silent()).is(503).has("time limit of 100ms");
    let server = Server::start(&scratch, &["--query-memory", "1"]);
    server
        .get(&with("/sparql", &[("query", &format!("SELECT * {ENDLESS} ORDER BY ?l"))]))
        .is(422)
        .has("limit of 1 MiB");
    server.get(ASK).is(200);
}

#[test]
fn a_failure_after_the_first_bytes_breaks_the_response() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    let query = format!("SELECT ?b {{ {{ SELECT ?b {ENDLESS} LIMIT 3000 }} UNION {{ BIND('\\u0001' AS ?b) }} }}");
    let path = with("/sparql", &[("query", &query), ("results", "xml")]);
    assert!(Reply::read(server.send("GET", &path, &[], b"")).is_none());
    // HTTP/1.0 has no chunks, so only a reset can tell.
    assert!(server.send_bytes(format!("GET {path} HTTP/1.0\r\n\r\n").as_bytes()).read_to_end(&mut Vec::new()).is_err());
    server.get(&with("/sparql", &[("query", &query), ("results", "json")])).is(200).has("\\u0001");
}

#[test]
fn a_query_ends_when_its_client_leaves() {
    let scratch = library();
    let server = Server::start(&scratch, &["--max-queries", "1", "--query-timeout", "9999"]);
    drop(begun(&server));
    server.get(ASK).is(200);
    // Once a second request has to wait, the first is known to be running, though it has sent nothing.
    let leaving = server.send("GET", &silent(), &[], b"");
    let waiting = loop {
        let probe = server.send("GET", ASK, &[], b"");
        probe.set_read_timeout(Some(std::time::Duration::from_millis(200))).unwrap();
        if probe.peek(&mut [0]).is_err() {
            break probe;
        }
    };
    drop(leaving);
    waiting.set_read_timeout(Some(std::time::Duration::from_secs(120))).unwrap();
    Reply::read(waiting).unwrap().is(200);
}

#[test]
fn a_client_that_stops_reading_loses_its_slot() {
    let scratch = library();
    let server = Server::start(&scratch, &["--max-queries", "1", "--query-timeout", "1"]);
    let _stalled = begun(&server);
    assert!((0..60).any(|_| server.get(ASK).status == 200));
}

#[test]
fn a_body_over_the_limit_is_refused_whether_or_not_it_declares_its_length() {
    let scratch = library();
    let server = Server::start(&scratch, &["--token-file", "token", "--max-body", "2"]);
    server.ask("POST", "/sparql", &[("Content-Length", "1048577")], "").is(413).has("1 MiB");
    server.ask("PUT", "/store?source=maps", &[AUTHORIZED, ("Content-Length", "2097153")], "").is(413).has("2 MiB");
    let head = "POST /sparql HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n100001\r\n";
    Reply::read(server.send_bytes((head.to_owned() + &" ".repeat(0x10_0001)).as_bytes())).unwrap().is(413);
}

#[test]
#[cfg(unix)]
fn sigterm_cancels_running_queries_and_exits_with_0() {
    let scratch = library();
    let server = Server::start(&scratch, &["--query-timeout", "9999"]);
    let (_idle, running) = (server.send_bytes(b""), server.send("GET", &streaming(), &[], b""));
    running.peek(&mut [0]).unwrap();
    let reading = std::thread::spawn(|| Reply::read(running));
    assert_eq!(server.stop(), Some(0));
    assert!(reading.join().unwrap().is_none());
}
