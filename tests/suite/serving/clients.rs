//! Other people's programs, as clients of the server.

use std::process::Command;

use super::{Server, library};
use crate::command::{Ran, Scratch, shared};

/// What a script beside this file prints, given the address of a server of the library.
fn output_of(script: &str) -> String {
    let scratch = library();
    output_for(script, &Server::start(&scratch, &["--token-file", "token"]))
}

fn output_for(script: &str, server: &Server) -> String {
    let mut python = Command::new("python3");
    python.arg("-B").arg(format!("{}/tests/suite/serving/{script}", env!("CARGO_MANIFEST_DIR"))).arg(server.url("/"));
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

#[test]
#[ignore = "needs python3, chromium, chromedriver and the real collections"]
fn chromium_uses_every_page_on_the_real_collections() {
    let scratch = Scratch::new();
    for (source, path) in [
        ("gutenberg", "real/gutenberg.tar.xz"),
        ("tennessee", "real/tennessee.tar.xz"),
        ("europeana", "corpus/rdf/edm-europeana-timespan.rdf"),
    ] {
        let ran = scratch.run(&["load", shared(path).to_str().unwrap(), "--source", source, "--keep-going"]);
        assert!(ran.code < 2, "{}", ran.stderr);
    }
    scratch.file("house.csv", "propertyID,mandatory\ndc:rights,true\n").ok(&["vocab", "add", "works-only"]);
    let expected = "did you mean, download, sources of hits\nsort, two headings of a facet\n\
        names, subjects, parts and wholes\nhighlighting, completion, links in results, no script\n\
        sources, quality of a source against an own profile\nconsole: []\ntoo wide: []\n";
    assert_eq!(output_for("browse_collections.py", &Server::start(&scratch, &["--profile", "house.csv"])), expected);
}
