//! What goes wrong between the harvester and the XML.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::mock::{Mock, Reply};
use super::{harvest, harvest_command, numbered, offsets, titles};
use crate::command::{Ran, Scratch};

const WEB_PAGE: &str = "<!DOCTYPE html><html><head><title>Down for\n maintenance</title></head><body><p>Sorry</html>";

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// The second page fails once, and the harvest is whole all the same.
#[track_caller]
fn survives(flags: &[&str], fault: impl FnMut(String) -> Reply + Send + 'static) -> Ran {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(4));
    mock.spoil(2, 1, fault);
    let ran = harvest(&scratch, &mock.url, &[flags, &["--strict"]].concat()).exits(0).says("harvested 4 records");
    assert_eq!((offsets(&mock), titles(&scratch)), (vec![0, 2, 2], numbered(1..=4)));
    ran
}

#[test]
fn retry_after_is_waited_for() {
    let start = Instant::now();
    survives(&[], |_| Reply::new(503, "Retry-After: 1\r\n", "")).says("503").says("asking again in 1s");
    assert!(start.elapsed() >= Duration::from_secs(1));
    survives(&[], |_| Reply::new(429, "Retry-After: Wed, 01 Jan 2020 00:00:00 GMT\r\n", "")).says("429");
}

#[test]
fn a_retry_after_of_a_day_ends_the_run_at_once() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(4));
    mock.spoil(2, 1, |_| Reply::new(503, "Retry-After: 86400\r\n", ""));
    harvest(&scratch, &mock.url, &[]).exits(2).says("1440 minutes");
}

#[test]
fn a_dropped_connection_is_tried_again_wherever_it_drops() {
    survives(&[], |_| Reply::Bytes(Vec::new()));
    survives(&[], |xml| Reply::Bytes(format!("HTTP/1.1 200 OK\r\nContent-Length: 9999\r\n\r\n{xml}").into()));
    // With no length, and at the end of a record.
    survives(&[], |xml| {
        Reply::Bytes(format!("HTTP/1.0 200 OK\r\n\r\n{}</record>", xml.split("</record>").next().unwrap()).into())
    });
    survives(&[], |xml| Reply::xml(&gzip(xml)[..60]));
}

#[test]
fn a_silent_server_times_out() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(1));
    mock.misbehave(|_, _| Reply::Silence);
    harvest(&scratch, &mock.url, &["--timeout", "0.05"]).exits(2).says("did not answer in time");
}

#[test]
fn a_web_page_with_status_200_is_never_taken_for_the_end_of_the_list() {
    survives(&[], |_| Reply::new(200, "Content-Type: text/html\r\n", WEB_PAGE));
    survives(&[], |_| Reply::xml(""));
    let (scratch, mock) = (Scratch::new(), Mock::with_items(1));
    mock.misbehave(|_, _| Reply::new(200, "Content-Type: text/html\r\n", WEB_PAGE));
    harvest(&scratch, &mock.url, &[]).exits(2).says("the web page \"Down for maintenance\"").says("base URL");
    assert!(!scratch.path("dcstore.db").exists());
}

#[test]
fn redirects_are_followed_but_not_for_ever() {
    for (target, code) in [("/moved", 0), ("/oai", 2)] {
        let (scratch, mock) = (Scratch::new(), Mock::with_items(3));
        mock.misbehave(move |asked, xml| {
            let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(&asked.arguments).finish();
            let moved = Reply::new(301, &format!("Location: {target}?{query}\r\n"), "");
            if asked.path == "/oai" { moved } else { Reply::xml(xml) }
        });
        harvest(&scratch, &mock.url, &[]).exits(code).says(if code == 0 {
            "harvested 3"
        } else {
            "too many redirects"
        });
    }
}

#[test]
fn gzip_is_known_by_content_not_by_what_is_declared() {
    for (header, layers) in [("Content-Encoding: gzip\r\n", 1), ("", 1), ("Content-Encoding: gzip\r\n", 0), ("", 2)] {
        let (scratch, mock) = (Scratch::new(), Mock::with_items(1));
        mock.misbehave(move |_, xml| Reply::new(200, header, (0..layers).fold(xml.into_bytes(), |body, _| gzip(body))));
        harvest(&scratch, &mock.url, &["--strict"]).exits(0).says("harvested 1 record");
    }
}

#[test]
fn characters_that_xml_forbids_warn_once_each_and_strict_stops_before_their_page() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(4));
    mock.repository().put(3, "Title\u{b}3");
    mock.repository().put(4, "Title&#12;4");
    harvest(&scratch, &mock.url, &["--strict"]).exits(1).says("2 warnings in strict mode");
    assert_eq!(titles(&scratch), numbered(1..=2));
    harvest(&scratch, &mock.url, &[]).exits(0).says("warning: ").says("verb=ListRecords&resumptionToken=2");
    assert_eq!(titles(&scratch), numbered(1..=4));
}

#[test]
fn it_names_itself_and_sends_credentials_but_never_shows_or_stores_them() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(3));
    let url = format!("http://Aladdin:open%20sesame@{}/oai", mock.address);
    mock.spoil(2, 1, |_| Reply::new(500, "", ""));
    let ran = harvest(&scratch, &url, &["--log", "log.json"]).exits(0);
    for asked in &mock.repository().requests {
        assert_eq!(asked.headers["user-agent"], concat!("dcstore/", env!("CARGO_PKG_VERSION")));
        assert_eq!(asked.headers["authorization"], "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==");
    }
    let stored = std::fs::read_dir(scratch.path("dcstore.db")).unwrap().map(|file| std::fs::read(file.unwrap().path()));
    for bytes in stored.map(Result::unwrap).chain([ran.stderr.into(), scratch.read("log.json").into()]) {
        assert!(memchr::memmem::find(&bytes, b"sesame").is_none());
    }
}

#[test]
fn the_proxy_of_the_scheme_is_used_unless_no_proxy_names_the_host() {
    let (origin, proxy) = (Mock::with_items(1), Mock::with_items(2));
    let address = format!("http://{}", proxy.address);
    for (variables, summary) in [
        (&[("http_proxy", address.as_str())][..], "harvested 2 records"),
        (&[("ALL_PROXY", &address)], "harvested 2 records"),
        (&[("HTTPS_PROXY", &address)], "harvested 1 record"),
        (&[("HTTP_PROXY", &address), ("NO_PROXY", "example.org, 127.0.0.1")], "harvested 1 record"),
    ] {
        let scratch = Scratch::new();
        let output = harvest_command(&scratch, &origin.url, &[]).envs(variables.iter().copied()).output();
        Ran::from(output.unwrap()).exits(0).says(summary);
    }
    assert_eq!(proxy.repository().requests[0].path, origin.address);
}

#[test]
#[ignore = "needs openssl and python3"]
fn tls_is_spoken_and_an_unknown_certificate_is_refused() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(3));
    let mut openssl = Command::new("openssl");
    openssl.args("req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -days 2 -subj /CN=test".split(' '));
    openssl.args(["-addext", "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=critical,CA:FALSE"]);
    Ran::from(openssl.current_dir(scratch.path("")).output().unwrap()).exits(0);
    let mut front = Command::new("python3");
    front.args(["-c", include_str!("tls_front.py"), &mock.address]).current_dir(scratch.path(""));
    // It ends when its input is closed.
    let mut front = front.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let port = BufReader::new(front.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let mut command = harvest_command(&scratch, &format!("https://127.0.0.1:{port}/oai"), &[]);
    Ran::from(command.env_remove("SSL_CERT_FILE").output().unwrap()).exits(2).says("certificate");
    Ran::from(command.env("SSL_CERT_FILE", "cert.pem").output().unwrap()).exits(0).says("harvested 3 records");
    front.wait().unwrap();
}
