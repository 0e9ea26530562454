//! The OAI-PMH provider of `dcstore serve`.

mod harvesters;
mod lists;
mod verbs;

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::command::Scratch;
use crate::serving::{Server, with};

/// Makes `source` hold these statements, in Turtle with the usual prefixes.
fn load(scratch: &Scratch, source: &str, turtle: &str) {
    let prefixes = "@prefix dc: <http://purl.org/dc/elements/1.1/> . @prefix dcterms: <http://purl.org/dc/terms/> .";
    scratch.file("in.ttl", format!("{prefixes}\n{turtle}")).ok(&["load", "in.ttl", "--source", source]);
}

/// `<oai:x:1> dc:title "Title 1"`, and so on.
fn records(numbers: impl IntoIterator<Item = u32>) -> String {
    numbers.into_iter().map(|number| format!("<oai:x:{number}> dc:title \"Title {number}\" .\n")).collect()
}

/// Serves two records to a page.
fn serve(scratch: &Scratch) -> Server {
    Server::start(scratch, &["--oai-page-size", "2"])
}

#[track_caller]
fn ask(server: &Server, query: &str) -> String {
    server.get(&format!("/oai?{query}")).is(200).body
}

/// The text of each element of this name, which has no children.
fn texts<'x>(xml: &'x str, name: &str) -> Vec<&'x str> {
    let is_start = |tag: &str| tag.split(' ').next() == Some(name);
    xml.split('<')
        .filter_map(|part| part.split_once('>'))
        .filter(|(tag, _)| is_start(tag))
        .map(|(_, text)| text)
        .collect()
}

/// The page after this one, if there is one.
fn next_page(server: &Server, page: &str) -> Option<String> {
    let token = texts(page, "resumptionToken").pop().filter(|token| !token.is_empty())?;
    let verb = page.split_once(" verb=\"")?.1.split('"').next()?;
    Some(server.get(&with("/oai", &[("verb", verb), ("resumptionToken", token)])).is(200).body)
}

fn pages(server: &Server, first: String) -> Vec<String> {
    std::iter::successors(Some(first), |page| next_page(server, page)).collect()
}

/// The whole of `ListIdentifiers`: for each header its number, `deleted` if it is, and its sets.
fn headers(server: &Server, arguments: &str) -> Vec<String> {
    let list = pages(server, ask(server, &format!("verb=ListIdentifiers&metadataPrefix=oai_dc{arguments}"))).concat();
    let brief = |header: &str| {
        let number = texts(header, "identifier")[0].trim_start_matches("oai:x:");
        let status = header.starts_with(" status=\"deleted\"").then_some("deleted");
        [number].into_iter().chain(status).chain(texts(header, "setSpec")).collect::<Vec<_>>().join(" ")
    };
    list.split("<header").skip(1).map(brief).collect()
}

/// Waits until datestamps have moved on, and gives the new one.
fn next_second() -> String {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap();
    std::thread::sleep(Duration::from_millis(1005 - u64::from(now.subsec_millis())));
    jiff::Timestamp::from_second(now.as_secs() as i64 + 1).unwrap().to_string()
}
