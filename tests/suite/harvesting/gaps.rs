//! Lists that seem whole and are not, and lists that are whole and do not end.

use super::mock::{Mock, Reply, response};
use super::{asks_from, harvest, numbered, offsets, titles};
use crate::command::Scratch;

const NOW: &str = "2020-02-02T10:00:00Z";

#[test]
fn a_full_run_removes_nothing_unless_distinct_identifiers_reach_the_largest_promise() {
    let faults: [fn(&str, String) -> String; 3] = [
        // The size shrinks on the last page.
        |_, xml| if xml.contains("test:1<") { xml.replace("Size='4'", "Size='6'") } else { xml },
        // The count is made up by headers that come twice.
        |_, xml| {
            let twice = "<header><identifier>oai:test:1</identifier></header><resumptionToken";
            xml.replace("Size='4'", "Size='6'").replace("<resumptionToken", twice)
        },
        // Only the list of records says how many there should be.
        |verb, xml| {
            xml.replace("completeListSize='4'", if verb == "ListRecords" { "completeListSize='6'" } else { "" })
        },
    ];
    for fault in faults {
        let (scratch, mock) = (Scratch::new(), Mock::with_items(6));
        harvest(&scratch, &mock.url, &[]).exits(0);
        mock.repository().items.retain(|number, _| *number <= 4);
        mock.misbehave(move |asked, xml| Reply::xml(fault(asked.get("verb"), xml)));
        harvest(&scratch, &mock.url, &["--full"]).exits(0).says("were kept, as the list of identifiers is short by 2");
        assert_eq!(titles(&scratch), numbered(1..=6));
    }
}

#[test]
fn a_token_is_followed_past_a_size_that_was_too_low() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(7));
    mock.misbehave(|_, xml| Reply::xml(xml.replace("Size='7'", "Size='2'")));
    harvest(&scratch, &mock.url, &["--strict"]).exits(0);
    assert_eq!(titles(&scratch), numbered(1..=7));
}

#[test]
fn a_tail_that_repeats_fails_or_stays_empty_ends_a_whole_list_with_a_warning() {
    let tails: [fn(&str, usize) -> Reply; 4] = [
        |last, _| Reply::xml(last),
        |_, _| Reply::new(500, "", ""),
        |_, _| Reply::error("badResumptionToken"),
        |_, serial| {
            let token = format!("<resumptionToken>4+oai_dc+++#{serial}</resumptionToken>");
            Reply::xml(response(NOW, &format!("<ListRecords>{token}</ListRecords>")))
        },
    ];
    for tail in tails {
        let (scratch, mock, mut last, mut serial) = (Scratch::new(), Mock::with_items(4), String::new(), 0);
        mock.misbehave(move |asked, xml| {
            serial += 1;
            match asked.offset() {
                Some(2) => last = xml.replace("></resumptionToken>", ">4+oai_dc+++#</resumptionToken>"),
                Some(4) => return tail(&last, serial),
                _ => return Reply::xml(xml),
            }
            Reply::xml(&last)
        });
        harvest(&scratch, &mock.url, &[]).exits(0).says("warning").says("all the 4 records that it promised");
        assert_eq!(titles(&scratch), numbered(1..=4));
        assert_eq!(asks_from(&scratch, &mock, &[]), NOW);
    }
}

#[test]
fn a_failure_after_a_size_that_is_only_that_of_a_page_does_not_move_the_date() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(5));
    mock.misbehave(|asked, xml| match asked.offset() {
        Some(4) => Reply::new(500, "", ""),
        _ => Reply::xml(xml.replace("Size='5'", "Size='2'")),
    });
    harvest(&scratch, &mock.url, &[]).exits(0).says("records may be missing");
    mock.behave();
    assert_eq!((asks_from(&scratch, &mock, &[]), titles(&scratch)), (String::new(), numbered(1..=5)));
}

#[test]
fn a_change_that_reaches_the_index_late_is_fetched_within_the_overlap() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(1));
    harvest(&scratch, &mock.url, &[]).exits(0);
    for (number, datestamp) in [(2, "2020-02-01T09:00:00Z"), (3, "2020-01-28T09:00:00Z")] {
        let mut repository = mock.repository();
        repository.put(number, &format!("Title {number}"));
        repository.items.get_mut(&number).unwrap().datestamp = datestamp;
    }
    harvest(&scratch, &mock.url, &[]).exits(0);
    assert_eq!(mock.asked("ListRecords").last().unwrap().get("from"), "2020-01-31T10:00:00Z");
    assert_eq!(titles(&scratch), numbered(1..=2));
    harvest(&scratch, &mock.url, &["--overlap", "7"]).exits(0);
    assert_eq!(titles(&scratch), numbered(1..=3));
    harvest(&scratch, &mock.url, &["--overlap=-1"]).exits(2).says("from 0");
}

#[test]
fn different_records_under_one_identifier_warn_on_one_page_or_two() {
    for twin in ["oai:test:2<", "oai:test:3<"] {
        let (scratch, mock) = (Scratch::new(), Mock::with_items(3));
        mock.misbehave(move |_, xml| Reply::xml(xml.replace(twin, "oai:test:1<").replace("completeListSize", "n")));
        harvest(&scratch, &mock.url, &[]).exits(0).says("warning: the list has different records as oai:test:1");
    }
}

#[test]
fn a_server_that_wants_the_prefix_beside_each_token_gets_it() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(5));
    mock.misbehave(|asked, xml| match (asked.offset(), asked.get("metadataPrefix")) {
        (Some(_), "") => Reply::error("badArgument"),
        _ => Reply::xml(xml),
    });
    harvest(&scratch, &mock.url, &["--strict"]).exits(0);
    assert_eq!((offsets(&mock), titles(&scratch)), (vec![0, 2, 2, 4], numbered(1..=5)));
}

#[test]
fn only_a_refused_token_is_blamed_on_the_token() {
    for status in [401, 403, 404] {
        let (scratch, mock) = (Scratch::new(), Mock::with_items(5));
        mock.spoil(2, usize::MAX, move |_| Reply::new(status, "", "<html><title>Blocked</title></html>"));
        let ran = harvest(&scratch, &mock.url, &[]).exits(2).says(&status.to_string());
        assert!(!ran.stderr.contains("token"), "{}", ran.stderr);
        assert_eq!(offsets(&mock), [0, 2]);
    }
}

#[test]
fn nothing_more_is_asked_after_a_403() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(5));
    mock.repository().formats = vec!["qdc"];
    mock.spoil(2, usize::MAX, |_| Reply::new(403, "", ""));
    for asked in [vec![0, 2], vec![2]] {
        harvest(&scratch, &mock.url, &["--keep-going"]).exits(2).says("403");
        assert_eq!(mock.repository().requests.last().unwrap().offset(), Some(2));
        assert_eq!(offsets(&mock), asked);
    }
}

#[test]
fn accept_encoding_lists_identity() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(1));
    harvest(&scratch, &mock.url, &[]).exits(0);
    assert_eq!(mock.asked("Identify")[0].headers["accept-encoding"], "gzip, identity");
}
