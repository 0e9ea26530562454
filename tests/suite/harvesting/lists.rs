//! Resumption tokens, as repositories really handle them.

use super::mock::{Mock, Reply, error, response};
use super::{asks_from, harvest, numbered, offsets, titles};
use crate::command::{Scratch, shared};

#[test]
fn a_list_ends_at_an_empty_token_a_blank_one_or_none() {
    let last = "<resumptionToken completeListSize='5'></resumptionToken>";
    for end in [last, "<resumptionToken/>", "<resumptionToken>\n </resumptionToken>", ""] {
        let (scratch, mock) = (Scratch::new(), Mock::with_items(5));
        mock.misbehave(move |_, xml| Reply::xml(xml.replace(last, end)));
        harvest(&scratch, &mock.url, &["--strict"]).exits(0).says("fetched 2 records so far, of 5");
        assert_eq!((offsets(&mock), titles(&scratch)), (vec![0, 2, 4], numbered(1..=5)));
    }
}

#[test]
fn a_token_that_returns_the_same_page_for_ever_is_an_error_even_if_it_changes() {
    for step in [0, 1] {
        let (scratch, mock) = (Scratch::new(), Mock::with_items(5));
        let mut serial = 0;
        mock.spoil(2, usize::MAX, move |xml| {
            serial += step;
            Reply::xml(xml.replace(">4+", ">2+").replace("&amp;", &serial.to_string()))
        });
        harvest(&scratch, &mock.url, &[]).exits(2).says("the same page again");
        assert_eq!((offsets(&mock), titles(&scratch)), (vec![0, 2, 2], numbered(1..=4)));
    }
}

#[test]
fn an_empty_page_is_followed_once_but_not_for_ever() {
    for (times, code) in [(1, 0), (usize::MAX, 2)] {
        let (scratch, mock) = (Scratch::new(), Mock::with_items(3));
        let empty = "<ListRecords><resumptionToken>2+oai_dc+++#</resumptionToken></ListRecords>";
        mock.spoil(2, times, move |_| Reply::xml(response("2020-02-02T10:00:00Z", empty)));
        harvest(&scratch, &mock.url, &[]).exits(code);
        assert_eq!(offsets(&mock), [0, 2, 2]);
    }
}

#[test]
fn an_expired_token_starts_the_list_again_but_not_for_ever() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(5));
    mock.spoil(4, 1, |_| Reply::error("badResumptionToken"));
    harvest(&scratch, &mock.url, &["--strict"]).exits(0).says("started again");
    assert_eq!((offsets(&mock), titles(&scratch)), (vec![0, 2, 4, 0, 2, 4], numbered(1..=5)));

    mock.spoil(2, usize::MAX, |_| Reply::error("badResumptionToken"));
    harvest(&scratch, &mock.url, &["--full"])
        .exits(2)
        .says("badResumptionToken")
        .says("refuses the tokens that it has just given");
    assert_eq!(offsets(&mock), [0, 2, 0, 2, 0, 2]);
}

/// A store whose harvest of five records failed at the third.
fn interrupted() -> (Scratch, Mock) {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(5));
    mock.spoil(2, usize::MAX, |_| Reply::new(500, "", ""));
    harvest(&scratch, &mock.url, &["--retries", "2"]).exits(2).says("500").says("the same command goes on");
    assert_eq!((offsets(&mock), titles(&scratch)), (vec![0, 2, 2, 2], numbered(1..=2)));
    mock.behave();
    mock.repository().now = "2020-03-03T10:00:00Z";
    (scratch, mock)
}

#[test]
fn an_interrupted_harvest_resumes_and_keeps_the_date_that_it_began() {
    let (scratch, mock) = interrupted();
    harvest(&scratch, &mock.url, &["--strict"]).exits(0).says("resumed");
    assert_eq!((offsets(&mock), titles(&scratch)), (vec![2, 4], numbered(1..=5)));
    assert_eq!(asks_from(&scratch, &mock, &[]), "2020-02-02T10:00:00Z");
}

#[test]
fn a_stored_token_that_is_forgotten_starts_the_list_again() {
    let refusals: [fn() -> Reply; 3] =
        [|| Reply::error("badResumptionToken"), || Reply::error("noRecordsMatch"), || Reply::new(410, "", "")];
    for refusal in refusals {
        let (scratch, mock) = interrupted();
        mock.spoil(2, 1, move |_| refusal());
        harvest(&scratch, &mock.url, &[]).exits(0);
        assert_eq!((offsets(&mock), titles(&scratch)), (vec![2, 0, 2, 4], numbered(1..=5)));
    }
}

#[test]
fn a_stored_token_is_not_used_for_other_dates_or_after_restart() {
    for flags in [&["--restart"][..], &["--from-date", "2019-01-01"]] {
        let (scratch, mock) = interrupted();
        harvest(&scratch, &mock.url, flags).exits(0);
        assert_eq!(offsets(&mock), [0, 2, 4]);
    }
}

#[test]
fn a_list_that_ends_short_warns_and_is_asked_for_once_more() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(3));
    mock.misbehave(|_, xml| Reply::xml(xml.replace("Size='3'", "Size='9'")));
    harvest(&scratch, &mock.url, &[]).exits(0).says("warning").says("after 3 records, but its completeListSize is 9");
    assert_eq!(titles(&scratch), numbered(1..=3));
    assert_eq!(asks_from(&scratch, &mock, &[]), "");
    assert_eq!(asks_from(&scratch, &mock, &[]), "2020-02-02T10:00:00Z");
}

#[test]
fn a_list_that_is_cut_off_by_no_records_match_is_short() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(3));
    mock.spoil(2, 1, |_| Reply::error("noRecordsMatch"));
    harvest(&scratch, &mock.url, &["--strict"]).exits(1).says("completeListSize is 3");
}

#[test]
fn an_error_of_the_protocol_is_understood_under_any_status() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(0));
    mock.spoil(0, 1, |xml| Reply::new(422, "", xml));
    harvest(&scratch, &mock.url, &[]).exits(0).says("harvested 0 records");
    mock.spoil(0, 1, |_| Reply::new(400, "", response("", &error("noSetHierarchy"))));
    harvest(&scratch, &mock.url, &["--set", "odd"]).exits(2).says("has no sets");
}

#[test]
#[ignore = "needs ../shared/corpus"]
fn a_real_chain_of_three_pages_is_stored_whole() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(0));
    let pages = [1, 2, 3].map(|page| shared(&format!("corpus/oai/digitalcommons-calpoly-page{page}.xml")));
    let [first, second, third] = pages.each_ref().map(|path| std::fs::read(path).unwrap());
    mock.misbehave(move |asked, xml| match (asked.get("verb"), asked.get("resumptionToken")) {
        ("ListRecords", "") => Reply::xml(&first),
        (_, "374206/oai_dc/100/2015-03-10/2015-03-11") => Reply::xml(&second),
        (_, "374206/oai_dc/200/2015-03-10/2015-03-11") => Reply::xml(&third),
        _ => Reply::xml(xml),
    });
    let ran = harvest(&scratch, &mock.url, &[]).exits(0).says("harvested 208 records");
    assert!(!ran.stderr.contains("completeListSize"), "{}", ran.stderr);
    // The sum of the three pages' values in corpus/expected.tsv.
    assert_eq!(scratch.ok(&["export", "--to", "ntriples"]).lines().count(), 1076 + 1000 + 80);
    assert_eq!(asks_from(&scratch, &mock, &[]), "2015-04-24T13:16:54Z");
}
