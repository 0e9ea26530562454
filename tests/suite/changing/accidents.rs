//! Changes that are more likely an accident than a wish.

use super::{CORRECTION, TWO, titles, two, update};
use crate::command::Scratch;

fn sheet(count: usize) -> String {
    (0..count).fold("id,title\n".to_owned(), |sheet, n| sheet + &format!("urn:r:{n},T{n}\n"))
}

#[test]
fn an_empty_or_foreign_feed_does_not_empty_its_source_in_silence() {
    let scratch = two();
    let empty = "<OAI-PMH xmlns='http://www.openarchives.org/OAI/2.0/'><error code='noRecordsMatch'/></OAI-PMH>";
    scratch.file("none.xml", empty).file("other.nt", "<urn:a> <urn:b> <urn:c> .\n");
    for feed in ["none.xml", "other.nt"] {
        scratch.run(&["load", feed, "--source", "p", "--strict"]).exits(1).says("p is left with no records; it had 2");
        assert_eq!(titles(&scratch), ["Maps", "Tides"]);
    }
    scratch.run(&["load", "none.xml", "--source", "p", "--log", "log"]).exits(0).says("0 changed, 2 removed");
    assert!(scratch.read("log").contains("source-emptied"));
}

#[test]
fn losing_over_half_gets_a_warning_and_losing_half_does_not() {
    let scratch = Scratch::new();
    let load = |count| scratch.file("a.csv", sheet(count)).run(&["load", "a.csv", "--strict"]);
    load(10).exits(0);
    load(4).exits(1).says("loses 6 of its 10 records");
    load(5).exits(0).says("0 added, 0 changed, 5 removed, 5 unchanged");
}

#[test]
fn max_removed_takes_a_number_or_a_share_and_is_exact() {
    let scratch = Scratch::new();
    scratch.file("a.csv", sheet(10)).ok(&["load", "a.csv"]);
    scratch.file("a.csv", sheet(7));
    for (most, code) in [("0", 1), ("2", 1), ("3", 0), ("0%", 1), ("29.9%", 1), ("30%", 0), ("101%", 2), ("x", 2)] {
        scratch.run(&["load", "a.csv", "--max-removed", most, "--dry-run"]).exits(code);
    }
    scratch.run(&["load", "a.csv", "--max-removed", "2"]).exits(1).says("3 of the 10 records");
    assert_eq!(titles(&scratch).len(), 10);
}

#[test]
fn a_reload_that_undoes_a_correction_says_so_and_one_that_has_it_does_not() {
    let scratch = two();
    update(&scratch, CORRECTION, &[]).exits(0).says("0 added, 1 changed, 0 removed");
    scratch.ok(&["history", "--keep", "0"]);
    scratch.file("b.csv", TWO.replace("Howell, R.", "Howell, Roger").replace("Tides", "Neap tides"));
    scratch.ok(&["load", "b.csv", "--source", "p", "--strict"]);
    for flags in [&[][..], &["--merge"]] {
        let load = [&["load", "a.csv", "--source", "p", "--strict"], flags].concat();
        scratch.run(&load).exits(1).says("undoes a correction of dc:creator in <urn:r:1>");
    }
    scratch.ok(&["load", "a.csv", "--source", "p"]);
    scratch.ok(&["load", "b.csv", "--source", "p", "--strict"]);
}

#[test]
fn statements_that_outlive_their_record_get_a_warning() {
    let scratch = two();
    update(&scratch, "INSERT { ?r dc:rights 'CC0' } WHERE { ?r dc:title ?t }", &[]).exits(0);
    scratch.run(&["drop", "p", "--strict"]).exits(1).says("belong to no source (2 times)");
    assert_eq!(titles(&scratch), ["Maps", "Tides"]);
}

#[test]
fn a_count_of_over_a_thousand_is_exact() {
    let scratch = Scratch::new();
    scratch.file("a.csv", sheet(1500)).file("b.csv", sheet(1500)).ok(&["load", "a.csv", "--source", "p"]);
    scratch.run(&["load", "b.csv", "--merge"]).exits(0).says("(1500 times)");
}
