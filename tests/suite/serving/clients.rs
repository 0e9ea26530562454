//! Other people's programs, as clients of the server.

use std::process::Command;

use super::{Server, library};
use crate::command::Ran;

/// What a script beside this file prints, given the address of a server of the library.
fn output_of(script: &str) -> String {
    let scratch = library();
    let server = Server::start(&scratch, &["--token-file", "token"]);
    let mut python = Command::new("python3");
    python.arg(format!("{}/tests/suite/serving/{script}", env!("CARGO_MANIFEST_DIR"))).arg(server.url("/"));
    Ran::from(python.env("no_proxy", "127.0.0.1,localhost").output().unwrap()).exits(0).stdout
}

#[test]
#[ignore = "needs python3 and rdflib"]
fn rdflib_queries_and_updates_the_store() {
    let dates = "1901 1952 1958 2019-03-01";
    let expected = format!(
        "GET xml {dates}\nPOST json {dates}\nPOST_FORM xml {dates}\nask True\nconstruct Tides of the Øresund en\n\
        source 4\nadded Almanac\n"
    );
    assert_eq!(output_of("rdflib_client.py"), expected);
}

#[test]
#[ignore = "needs python3, chromium and chromedriver"]
fn chromium_searches_opens_a_record_and_runs_a_query() {
    let expected = "search: 2 records for “OCÉANOGRAPHY”\nnarrowed: 1 record for “OCÉANOGRAPHY”\nrecord: Les Marées\n\
        meta: Les Marées\nquery: 1901 1952 1958 2019-03-01\ntoo wide for a phone: []\nconsole: []\n";
    assert_eq!(output_of("browser.py"), expected);
}
