//! Later runs: what they ask for, and what they remove.

use super::mock::{Mock, Reply};
use super::{asks_from, harvest, numbered, titles};
use crate::command::Scratch;

const FIRST_RUN: &str = "2020-02-02T10:00:00Z";

/// A store with one whole harvest in it, a month ago by the repository's clock.
fn harvested(count: usize) -> (Scratch, Mock) {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(count));
    harvest(&scratch, &mock.url, &["--strict"]).exits(0);
    mock.repository().now = "2020-03-03T10:00:00Z";
    (scratch, mock)
}

#[test]
fn a_second_run_fetches_only_changes_and_applies_deletions() {
    let (scratch, mock) = harvested(5);
    assert!(scratch.ok(&["sources"]).contains(&mock.url));
    mock.repository().put(2, "Changed");
    mock.repository().put(6, "Title 6");
    mock.repository().delete(3);
    harvest(&scratch, &mock.url, &[]).exits(0).says("harvested 2 records").says("deleted 1 record");
    assert_eq!(titles(&scratch), ["Changed", "Title 1", "Title 4", "Title 5", "Title 6"]);
}

#[test]
fn the_next_run_starts_at_the_first_response_of_the_last() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(3));
    mock.spoil(2, 1, |xml| Reply::xml(xml.replace(FIRST_RUN, "2020-02-02T23:00:00Z")));
    assert_eq!(asks_from(&scratch, &mock, &[]), "");
    assert_eq!(asks_from(&scratch, &mock, &[]), FIRST_RUN);
}

#[test]
fn a_response_date_with_an_offset_is_taken_to_utc_and_a_useless_one_is_not_used() {
    for (given, next) in [("2020-02-02T12:00:00.5+02:00", FIRST_RUN), ("yesterday", "")] {
        let (scratch, mock) = (Scratch::new(), Mock::with_items(1));
        mock.repository().now = given;
        asks_from(&scratch, &mock, &[]);
        assert_eq!(asks_from(&scratch, &mock, &[]), next);
    }
}

#[test]
fn no_records_match_is_a_harvest_with_nothing_new() {
    let (scratch, mock) = harvested(2);
    harvest(&scratch, &mock.url, &["--strict"]).exits(0).says("harvested 0 records");
    assert_eq!(asks_from(&scratch, &mock, &[]), "2020-03-03T10:00:00Z");
    assert_eq!(titles(&scratch), numbered(1..=2));
}

#[test]
fn a_repository_of_days_is_asked_for_days_whatever_it_claims() {
    for claim in ["YYYY-MM-DD<", "YYYY-MM-DDThh:mm:ssZ<"] {
        let (scratch, mock) = harvested(1);
        mock.repository().has_seconds = false;
        mock.repository().put(2, "Title 2");
        mock.misbehave(move |_, xml| Reply::xml(xml.replace("YYYY-MM-DD<", claim)));
        harvest(&scratch, &mock.url, &["--strict"]).exits(0);
        assert_eq!(mock.asked("ListRecords").last().unwrap().get("from"), "2020-01-31");
        assert_eq!(titles(&scratch), numbered(1..=2));
    }
}

#[test]
fn a_run_limited_by_dates_does_not_move_the_date_of_the_next() {
    let (scratch, mock) = harvested(1);
    mock.repository().put(2, "Title 2");
    mock.repository().now = "2020-04-04T10:00:00Z";
    mock.repository().put(3, "Title 3");
    let flags = ["--from-date", "2020-04-01T08:00:00Z", "--until-date", "2020-04-04"];
    assert_eq!(asks_from(&scratch, &mock, &flags), "2020-04-01T08:00:00Z");
    assert_eq!(titles(&scratch), numbered([1, 3]));
    assert_eq!(asks_from(&scratch, &mock, &[]), FIRST_RUN);
    assert_eq!(titles(&scratch), numbered(1..=3));
}

#[test]
fn bad_dates_are_refused_before_anything_is_asked_or_made() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(1));
    harvest(&scratch, &mock.url, &["--from-date", "2020-02-30"]).exits(2).says("YYYY-MM-DD");
    harvest(&scratch, &mock.url, &["--from-date", "2020-02-02", "--until-date", "2020-02-01"]).exits(2).says("after");
    assert!(mock.repository().requests.is_empty() && !scratch.path("dcstore.db").exists());
}

#[test]
fn each_set_has_a_date_of_its_own() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(4));
    assert_eq!(asks_from(&scratch, &mock, &["--set", "odd"]), "");
    assert_eq!(titles(&scratch), numbered([1, 3]));
    assert_eq!(asks_from(&scratch, &mock, &["--set", "even"]), "");
    assert_eq!(asks_from(&scratch, &mock, &["--set", "odd"]), FIRST_RUN);
    assert_eq!(asks_from(&scratch, &mock, &[]), "");
}

#[test]
fn a_dropped_source_is_harvested_from_the_start() {
    let (scratch, mock) = harvested(1);
    scratch.ok(&["drop", &mock.url]);
    assert_eq!(asks_from(&scratch, &mock, &[]), "");
}

#[test]
fn a_source_that_is_dropped_during_a_harvest_stops_it() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(3));
    let mut drop = scratch.command(&["drop", "--quiet", &mock.url]);
    // This would wait for ever if the harvest held the writers' lock while it waited for the page.
    mock.spoil(2, 1, move |xml| drop.status().map(|_| Reply::xml(xml)).unwrap());
    harvest(&scratch, &mock.url, &[]).exits(2).says("was dropped");
    harvest(&scratch, &mock.url, &[]).exits(0);
    assert_eq!(titles(&scratch), numbered(1..=3));
}

#[test]
fn a_full_run_removes_what_went_without_a_word_even_if_it_is_interrupted() {
    let (scratch, mock) = harvested(6);
    mock.repository().keeps_deletions = false;
    mock.repository().delete(4);
    harvest(&scratch, &mock.url, &[]).exits(0).says("does not report deletions");
    mock.spoil(2, 1, |_| Reply::new(500, "", ""));
    harvest(&scratch, &mock.url, &["--full", "--retries", "0"]).exits(2);
    assert_eq!(titles(&scratch), numbered(1..=6));
    harvest(&scratch, &mock.url, &[]).exits(0).says("resumed").says("deleted 1 record");
    assert_eq!(titles(&scratch), numbered([1, 2, 3, 5, 6]));
}

#[test]
fn a_full_run_keeps_a_record_that_only_the_paging_skipped() {
    let (scratch, mock) = harvested(3);
    mock.spoil(0, 1, |xml| Reply::xml(xml.replace("oai:test:2", "oai:test:1").replace("Title 2", "Title 1")));
    harvest(&scratch, &mock.url, &["--full"]).exits(0);
    assert_eq!(titles(&scratch), numbered(1..=3));
}

#[test]
fn a_full_run_removes_nothing_for_a_repository_that_lists_nothing() {
    let (scratch, mock) = harvested(2);
    mock.repository().items.clear();
    harvest(&scratch, &mock.url, &["--full"]).exits(0).says("lists nothing at all");
    assert_eq!(titles(&scratch), numbered(1..=2));
}

#[test]
fn a_full_run_leaves_other_sets_and_loaded_files_alone() {
    let (scratch, mock) = harvested(2);
    harvest(&scratch, &mock.url, &["--full", "--set", "odd"]).exits(0).says("holds more than this list");
    assert_eq!(titles(&scratch), numbered(1..=2));

    let scratch = Scratch::new();
    scratch.file("own.csv", "dc.title\nOwn\n").ok(&["load", "own.csv", "--source", "both"]);
    harvest(&scratch, &mock.url, &["--full", "--source", "both"]).exits(0).says("holds more than this list");
    assert_eq!(titles(&scratch), ["Own", "Title 1", "Title 2"]);
}
