//! Records and formats that fail however often they are asked for.

use super::mock::{Mock, Reply};
use super::{harvest, numbered, titles, values};
use crate::command::Scratch;

#[test]
fn keep_going_gets_past_a_malformed_record_names_it_and_asks_for_it_next_time() {
    for damage in ["x <i>y", "<![CDATA[ x", "x </b> y"] {
        let (scratch, mock) = (Scratch::new(), Mock::with_items(5));
        mock.misbehave(move |_, xml| Reply::xml(xml.replace("Title 3", damage)));
        harvest(&scratch, &mock.url, &[]).exits(2).says("--keep-going");
        let ran = harvest(&scratch, &mock.url, &["--keep-going"]).exits(1).says("the record oai:test:3 was skipped");
        assert!(!ran.stderr.contains("completeListSize"), "{}", ran.stderr);
        assert_eq!(titles(&scratch), numbered([1, 2, 4, 5]));
        harvest(&scratch, &mock.url, &[]).exits(0).says("warning").says("oai:test:3");
        mock.behave();
        harvest(&scratch, &mock.url, &["--strict"]).exits(0);
        assert_eq!(titles(&scratch), numbered(1..=5));
    }
}

#[test]
fn keep_going_never_takes_a_page_that_was_cut_short_for_a_whole_one() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(5));
    mock.spoil(2, 3, |xml| Reply::xml(xml.split("Title 4").next().unwrap()));
    harvest(&scratch, &mock.url, &["--keep-going", "--strict"]).exits(0);
    assert_eq!(titles(&scratch), numbered(1..=5));
}

#[test]
fn a_full_run_keeps_the_stored_copy_of_a_record_that_it_skips() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(3));
    harvest(&scratch, &mock.url, &[]).exits(0);
    mock.misbehave(|_, xml| Reply::xml(xml.replace("Title 2", "<i>")));
    harvest(&scratch, &mock.url, &["--full", "--keep-going"]).exits(1).says("oai:test:2");
    assert_eq!(titles(&scratch), numbered(1..=3));
}

#[test]
fn keep_going_fetches_one_by_one_what_lies_behind_a_record_that_breaks_the_server() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(6));
    mock.misbehave(|_, xml| if xml.contains("Title 3") { Reply::new(500, "", "") } else { Reply::xml(xml) });
    harvest(&scratch, &mock.url, &["--retries", "0"]).exits(2).says("--keep-going");
    harvest(&scratch, &mock.url, &["--retries", "0", "--keep-going"]).exits(1).says("oai:test:3 was skipped");
    assert_eq!((titles(&scratch), mock.asked("GetRecord").len()), (numbered([1, 2, 4, 5, 6]), 4));
}

/// It offers `qdc`, and fails at it from this offset on.
fn failing_at(offset: usize, failure: fn() -> Reply) -> Mock {
    let mock = Mock::with_items(5);
    mock.repository().formats = vec!["qdc"];
    mock.misbehave(
        move |asked, xml| {
            if asked.prefix() == "qdc" && asked.offset() >= Some(offset) { failure() } else { Reply::xml(xml) }
        },
    );
    mock
}

#[test]
fn a_chosen_format_that_fails_at_once_gives_way_to_oai_dc_but_one_that_was_asked_for_does_not() {
    let failures: [fn() -> Reply; 3] =
        [|| Reply::new(500, "", ""), || Reply::xml("<OAI-PMH><ListRecords>"), || Reply::error("badArgument")];
    for failure in failures {
        let (scratch, mock) = (Scratch::new(), failing_at(0, failure));
        harvest(&scratch, &mock.url, &["--prefix", "qdc"]).exits(2);
        harvest(&scratch, &mock.url, &[]).exits(0).says("the list in qdc failed").says("5 records (oai_dc)");
    }
}

#[test]
fn a_chosen_format_that_fails_later_keeps_what_it_gave_and_is_tried_again() {
    let (scratch, mock) = (Scratch::new(), failing_at(2, || Reply::new(500, "", "")));
    harvest(&scratch, &mock.url, &[]).exits(0).says("the rest of it was taken as oai_dc");
    assert_eq!((titles(&scratch), values(&scratch, "issued").len()), (numbered(1..=5), 2));
    mock.behave();
    harvest(&scratch, &mock.url, &["--strict"]).exits(0);
    assert_eq!(values(&scratch, "issued").len(), 5);
}

#[test]
fn a_repository_that_is_out_of_order_does_not_cost_the_richer_format() {
    let (scratch, mock) = (Scratch::new(), failing_at(9, || Reply::Silence));
    mock.spoil(0, usize::MAX, |_| Reply::new(500, "", ""));
    harvest(&scratch, &mock.url, &[]).exits(2).says("500");
    mock.behave();
    harvest(&scratch, &mock.url, &[]).exits(0).says("5 records (qdc)");
}
