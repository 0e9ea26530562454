//! `dcstore serve`, as a process on a free loopback port.

mod access;
mod clients;
mod limits;
mod pages;
mod queries;
mod search;
mod writes;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::command::Scratch;

pub const FORM: &str = "application/x-www-form-urlencoded";

const AUTHORIZED: (&str, &str) = ("Authorization", "Bearer open-sesame");

const BOOKS: &str = r#"
@prefix dc: <http://purl.org/dc/elements/1.1/> . @prefix dcterms: <http://purl.org/dc/terms/> .
@prefix marcrel: <http://id.loc.gov/vocabulary/relators/> . @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
<urn:x:tides> dcterms:title "Tides of the Øresund"@en ; marcrel:aut "Møller, Åse" ; dcterms:issued "1952" ;
    dcterms:available "2019-03-01" ; dcterms:audience "Pilots" ; dc:language "eng" ; dc:type "Text" ;
    dcterms:subject [ <http://purl.org/dc/dcam/memberOf> dcterms:LCSH ; rdf:value "Oceanography" ] .
<urn:x:marees> dc:title "Les Marées" ; dc:creator [ <http://xmlns.com/foaf/0.1/name> "Lefèvre, Zoé" ] ; dc:date "1958" ;
    dc:description "On tides." ; dc:language "fr" ; dc:type "text" ; dc:subject "Oceanography" .
"#;

/// A store with the source `urn:x:books`, of two records, and the source `maps`, of one.
fn library() -> Scratch {
    let scratch = Scratch::new();
    scratch.file("books.ttl", BOOKS).file("token", "open-sesame\n");
    scratch.file("maps.csv", "id,dc.title,dc.date,dc.language,dc.type\nurn:x:chart,Harbour chart,1901,English,Image\n");
    scratch.ok(&["load", "books.ttl", "--source", "urn:x:books"]);
    scratch.ok(&["load", "maps.csv", "--source", "maps"]);
    scratch
}

/// A running server, which ends when this is dropped.
pub struct Server {
    child: Child,
    /// `127.0.0.1:PORT`
    pub address: String,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub body: String,
    headers: Vec<(String, String)>,
}

/// `path?name=value&...`
pub fn with(path: &str, parameters: &[(&str, &str)]) -> String {
    format!("{path}?{}", form_urlencoded::Serializer::new(String::new()).extend_pairs(parameters).finish())
}

impl Server {
    /// Serves the store of `scratch`.
    pub fn start(scratch: &Scratch, flags: &[&str]) -> Self {
        Self::spawn(Self::command(scratch, flags))
    }

    fn command(scratch: &Scratch, flags: &[&str]) -> Command {
        let mut command = scratch.command(&["serve", "--quiet", "--bind", "127.0.0.1:0"]);
        command.args(flags).env_remove("DCSTORE_TOKEN");
        command
    }

    fn spawn(mut command: Command) -> Self {
        let mut server = Self { child: command.stdout(Stdio::piped()).spawn().unwrap(), address: String::new() };
        let mut line = String::new();
        BufReader::new(server.child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let address = line.strip_prefix("http://").and_then(|rest| rest.strip_suffix("/\n"));
        server.address = address.expect("the server should print its address").to_owned();
        server
    }

    pub fn url(&self, path: &str) -> String {
        format!("http://{}{path}", self.address)
    }

    pub fn get(&self, path: &str) -> Reply {
        self.ask("GET", path, &[], "")
    }

    /// The answer to a `SELECT`, as lines of CSV without the header.
    #[track_caller]
    fn rows(&self, query: &str, more: &[(&str, &str)]) -> Vec<String> {
        let reply = self.get(&with("/sparql", &[&[("query", query), ("results", "csv")], more].concat())).is(200);
        reply.body.lines().skip(1).map(str::to_owned).collect()
    }

    pub fn post(&self, path: &str, content_type: &str, body: impl AsRef<[u8]>) -> Reply {
        self.ask("POST", path, &[("Content-Type", content_type)], body)
    }

    pub fn ask(&self, method: &str, path: &str, headers: &[(&str, &str)], body: impl AsRef<[u8]>) -> Reply {
        Reply::read(self.send(method, path, headers, body.as_ref())).expect("the response should be complete")
    }

    /// Sends a request, and leaves its response unread.
    fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &[u8]) -> TcpStream {
        let length = body.len().to_string();
        let usual = [("Host", self.address.as_str()), ("Connection", "close"), ("Content-Length", &length)];
        let usual = usual.iter().filter(|(name, _)| headers.iter().all(|(given, _)| given != name));
        let lines: String = usual.chain(headers).map(|(name, value)| format!("{name}: {value}\r\n")).collect();
        self.send_bytes(&[format!("{method} {path} HTTP/1.1\r\n{lines}\r\n").as_bytes(), body].concat())
    }

    fn send_bytes(&self, request: &[u8]) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        stream.write_all(request).unwrap();
        stream
    }

    /// Sends SIGTERM, and gives the exit code.
    #[cfg(unix)]
    pub fn stop(mut self) -> Option<i32> {
        let process = rustix::process::Pid::from_child(&self.child);
        rustix::process::kill_process(process, rustix::process::Signal::TERM).unwrap();
        self.child.wait().unwrap().code()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

impl Reply {
    /// `None` if the response breaks off.
    fn read(stream: TcpStream) -> Option<Self> {
        let mut stream = BufReader::new(stream);
        let line = |stream: &mut BufReader<_>| {
            let mut line = String::new();
            stream.read_line(&mut line).ok()?;
            line.strip_suffix("\r\n").map(str::to_owned)
        };
        let status = line(&mut stream)?.split(' ').nth(1)?.parse().ok()?;
        let mut reply = Self { status, body: String::new(), headers: Vec::new() };
        while let Some((name, value)) = line(&mut stream)?.split_once(": ") {
            reply.headers.push((name.to_owned(), value.to_owned()));
        }
        let mut body = Vec::new();
        if reply.header("transfer-encoding") == Some("chunked") {
            while let size @ 1.. = u64::from_str_radix(&line(&mut stream)?, 16).ok()? {
                stream.by_ref().take(size).read_to_end(&mut body).ok()?;
                line(&mut stream)?;
            }
        } else {
            let length = reply.header("content-length").map_or(Ok(u64::MAX), str::parse).ok()?;
            stream.take(length).read_to_end(&mut body).ok()?;
        }
        reply.body = String::from_utf8_lossy(&body).into_owned();
        Some(reply)
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }

    #[track_caller]
    pub fn is(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", self.body);
        self
    }

    #[track_caller]
    pub fn has(self, words: &str) -> Self {
        assert!(self.body.contains(words), "{words:?} is not in: {}", self.body);
        self
    }

    #[track_caller]
    pub fn lacks(self, words: &str) -> Self {
        assert!(!self.body.contains(words), "{words:?} is in: {}", self.body);
        self
    }
}
