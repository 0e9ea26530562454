//! Dates, deletions and tokens.

use super::{ask, headers, load, next_page, next_second, pages, records, serve, texts};
use crate::command::Scratch;

const LIST: &str = "verb=ListRecords&metadataPrefix=oai_dc";

#[test]
fn pages_count_the_list_and_the_last_has_an_empty_token() {
    let scratch = Scratch::new();
    load(&scratch, "a", &records(1..=4));
    load(&scratch, "b", &records(5..=6));
    let server = serve(&scratch);
    let pages = pages(&server, ask(&server, LIST));
    assert_eq!(texts(&pages.concat(), "dc:title").len(), 6);
    assert!(pages[0].contains("completeListSize=\"6\" cursor=\"0\">"));
    assert!(pages[2].contains("<resumptionToken completeListSize=\"6\" cursor=\"4\"></resumptionToken>"));
    assert_eq!(headers(&server, "&set=a"), ["1 a", "2 a", "3 a", "4 a"]);
    assert!(!ask(&server, &format!("{LIST}&set=b")).contains("resumptionToken"));
}

#[test]
fn a_token_survives_a_restart_and_loads_and_skips_nothing() {
    let scratch = Scratch::new();
    load(&scratch, "a", &records(1..=6));
    let first = ask(&serve(&scratch), LIST);
    // Another order, without the records before the token and the one that it points at.
    load(&scratch, "a", &records([7, 6, 5, 4]));
    let rest = pages(&serve(&scratch), first)[1..].concat();
    assert_eq!(texts(&rest, "dc:title"), ["Title 4", "Title 5", "Title 6", "Title 7"]);
    assert!(rest.contains("<header status=\"deleted\"><identifier>oai:x:3<"));
}

#[test]
fn a_token_is_refused_by_another_store_and_when_it_is_altered() {
    let [one, other] = [Scratch::new(), Scratch::new()];
    [&one, &other].into_iter().for_each(|scratch| load(scratch, "a", &records(1..=3)));
    let server = serve(&one);
    let first = ask(&server, LIST);
    assert!(next_page(&serve(&other), &first).unwrap().contains("badResumptionToken"));
    assert!(next_page(&server, &first.replace("\">0_", "\">1_")).unwrap().contains("badResumptionToken"));
}

#[test]
fn dates_are_inclusive_and_move_only_with_a_real_change() {
    let scratch = Scratch::new();
    load(&scratch, "a", &records(1..=4));
    load(&scratch, "b", &records([4]));
    let (server, later) = (serve(&scratch), next_second());
    load(&scratch, "a", &format!("{} <oai:x:2> dc:title \"Changed\" .", records([1])));
    assert_eq!(headers(&server, &format!("&from={later}")), ["2 a", "3 deleted a", "4 b"]);
    assert_eq!(headers(&server, "&set=a"), ["1 a", "2 a", "3 deleted a"]);

    let record = ask(&server, "verb=GetRecord&identifier=oai:x:1&metadataPrefix=oai_dc");
    let second = texts(&record, "datestamp")[0];
    assert_eq!(headers(&server, &format!("&from={second}&until={second}")), ["1 a"]);
    assert_eq!(headers(&server, &format!("&from={0}&until={0}", &second[..10]))[0], "1 a");
    assert_eq!(headers(&server, "&from=0001-01-01&until=9999-12-31").len(), 4);
}

#[test]
fn a_dropped_source_leaves_deleted_records_in_its_set_until_they_return() {
    let scratch = Scratch::new();
    load(&scratch, "a", &records([1, 2]));
    scratch.ok(&["drop", "a"]);
    load(&scratch, "b", &records([2]));
    let server = serve(&scratch);
    assert_eq!(headers(&server, ""), ["1 deleted a", "2 b"]);
    assert_eq!(texts(&ask(&server, "verb=ListSets"), "setSpec"), ["a", "b"]);
    let record = ask(&server, "verb=GetRecord&identifier=oai:x:1&metadataPrefix=oai_dc");
    assert!(record.contains("status=\"deleted\"") && !record.contains("<metadata>"), "{record}");
}
