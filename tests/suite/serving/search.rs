//! The search page.

use super::{Server, library, with};
use crate::command::Scratch;

/// The records that a page of results lists, by the ends of their IRIs.
fn found(server: &Server, parameters: &[(&str, &str)]) -> Vec<String> {
    let page = server.get(&with("/", parameters)).is(200).body;
    page.split("href=\"record?id=urn%3Ax%3A").skip(1).map(|rest| rest.split('"').next().unwrap().to_owned()).collect()
}

fn heading(label: &str, count: usize) -> String {
    format!("<bdi>{label}</bdi> <span class=\"count\">{count}</span>")
}

#[test]
fn a_search_finds_all_its_words_in_the_simple_view() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    for (words, records) in [
        ("", &["tides", "marees", "chart"][..]),
        ("MAREES", &["marees"]),
        ("zoe lefevre", &["marees"]),
        ("oresund, ase moller", &["tides"]),
        ("oceanog 1952", &["tides"]),
        ("harbour tides", &[]),
        ("?!", &[]),
        // dcterms:audience dumbs down to nothing.
        ("pilots", &[]),
    ] {
        assert_eq!(found(&server, &[("q", words)]), records, "{words}");
    }
    server.get("/?q=tides").has("On <mark>tides</mark>.");
    server.get("/?q=marees").has("Les <mark>Marées</mark>");
}

#[test]
fn a_search_works_in_other_scripts_and_puts_titles_first() {
    let scratch = Scratch::new();
    let table = "id,dc.title,dc.description\nurn:x:a,Notes,On Straße names\nurn:x:b,Die Straße,\nurn:x:c,Ο ΔΡΌΜΟΣ,\n\
        urn:x:d,東京都の地図,\nurn:x:e,京の都,\nurn:x:f,Mare\u{301}es ﬁnes,\nurn:x:g,काम,\nurn:x:h,कम,\n";
    scratch.file("titles.csv", table).ok(&["load", "titles.csv"]);
    let server = Server::start(&scratch, &[]);
    for (words, records) in [
        ("strasse", &["b", "a"][..]),
        ("δρομος", &["c"]),
        ("京都", &["d"]),
        ("図", &["d"]),
        ("marées fines", &["f"]),
        ("काम", &["g"]),
    ] {
        assert_eq!(found(&server, &[("q", words)]), records, "{words}");
    }
}

#[test]
fn facets_count_the_matches_and_narrow_them() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    let counts = [("English", 2), ("French", 1), ("Oceanography", 2), ("1950s", 2), ("1900s", 1), ("maps", 1)];
    counts.iter().fold(server.get("/"), |page, (label, count)| page.has(&heading(label, *count))).lacks("2010s");
    server.get("/?q=tides").has(&heading("English", 1)).lacks("1900s");
    assert_eq!(found(&server, &[("type", "TEXT")]), ["tides", "marees"]);
    assert_eq!(found(&server, &[("language", "en"), ("decade", "1950")]), ["tides"]);
    assert_eq!(found(&server, &[("creator", "Lefèvre, Zoé"), ("q", "tides")]), ["marees"]);
    assert_eq!(found(&server, &[("source", "maps")]), ["chart"]);
    assert!(found(&server, &[("subject", "Cats")]).is_empty());
}

#[test]
fn pages_of_results_hold_each_record_once() {
    let scratch = Scratch::new();
    let rows: String =
        (0..300).map(|n| format!("urn:x:{n},Volume {n}{}\n", if n % 7 == 0 { " index" } else { "" })).collect();
    scratch.file("volumes.csv", format!("id,dc.title\n{rows}")).ok(&["load", "volumes.csv"]);
    let server = Server::start(&scratch, &[]);
    let listed = ["1", "2", "3", "4"].map(|page| found(&server, &[("q", "index"), ("page", page)])).concat();
    assert_eq!(listed, (0..300).step_by(7).map(|n| n.to_string()).collect::<Vec<_>>());
    assert_eq!(found(&server, &[("q", "299")]), ["299"]);
    server.get("/?q=index&page=3").has("Page 3 of 3").lacks("rel=\"next\"");
    server.get("/?page=18446744073709551615").is(200);
    server.get("/?page=0").is(400);
}

#[test]
fn several_headings_of_a_facet_widen_or_narrow_the_search() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    let page = server.get("/?language=fr").has(&heading("English", 2)).has(&heading("Oceanography", 1));
    page.has("./?language=fr&#38;language=en&#38;any=language");
    assert_eq!(found(&server, &[("language", "fr"), ("language", "en"), ("any", "language")]).len(), 3);
    assert!(found(&server, &[("language", "fr"), ("language", "en")]).is_empty());
    assert_eq!(found(&server, &[("decade", "1900"), ("decade", "1950"), ("language", "en")]), ["tides", "chart"]);
    server.get("/?any=colour").is(400);
}

#[test]
fn results_are_sorted_and_downloaded_in_that_order() {
    let scratch = library();
    scratch.file("bare.csv", "id,dc.subject\nurn:x:bare,Nothing\n").ok(&["load", "bare.csv"]);
    let server = Server::start(&scratch, &[]);
    for (sort, records) in [
        ("title", ["chart", "marees", "tides", "bare"]),
        ("oldest", ["chart", "tides", "marees", "bare"]),
        ("newest", ["marees", "tides", "chart", "bare"]),
    ] {
        assert_eq!(found(&server, &[("sort", sort)]), records, "{sort}");
        let table = server.get(&with("/", &[("sort", sort), ("to", "csv")])).is(200).body;
        assert!(records.map(|name| table.find(&format!("urn:x:{name}")).unwrap()).is_sorted(), "{table}");
    }
    server.get("/?q=harbour").has("./?q=harbour&#38;to=xlsx").has(">maps</a></p>");
    server.get("/?q=harbour&to=turtle").is(200).has("Harbour chart").lacks("Tides");
    server.get("/?sort=size").is(400).has("newest");
    server.get("/?sort=size&to=csv").is(400);
}

#[test]
fn a_misspelt_search_offers_one_that_finds_something() {
    let scratch = library();
    let server = Server::start(&scratch, &[]);
    server.get("/?q=Tides+ocaenografy").lacks("Did you mean");
    server.get("/?q=Tides+ocaenography&language=en").has("./?q=Tides+oceanography&#38;language=en");
    server.get("/?q=harbour+ocaenography").lacks("Did you mean");
}

#[test]
fn little_memory_does_not_stop_a_search() {
    let scratch = Scratch::new();
    let words: String = (0..9000).map(|n| format!("w{n} ")).collect();
    scratch.file("long.csv", format!("id,dc.title\nurn:x:1,{words}\n")).ok(&["load", "long.csv"]);
    assert_eq!(found(&Server::start(&scratch, &["--search-memory", "1"]), &[("q", "w8999")]), ["1"]);
}
