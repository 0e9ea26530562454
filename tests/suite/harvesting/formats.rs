//! Which format is asked for, and what becomes of records that lack it.

use super::mock::{Mock, Reply};
use super::{asks_from, harvest, numbered, titles, values};
use crate::command::Scratch;

/// It offers `qdc`, for the items that `is_rich` picks.
fn qualified(count: usize, is_rich: impl Fn(usize) -> bool) -> Mock {
    let mock = Mock::with_items(count);
    mock.repository().formats = vec!["marc21", "olac", "qdc", "mods"];
    mock.repository().items.iter_mut().for_each(|(number, item)| item.is_rich = is_rich(*number));
    mock
}

#[test]
fn the_richest_dublin_core_is_chosen_at_the_cost_of_one_more_request() {
    let (scratch, mock) = (Scratch::new(), qualified(5, |_| true));
    harvest(&scratch, &mock.url, &["--strict"]).exits(0).says("5 records (qdc)");
    assert_eq!(values(&scratch, "issued").len(), 5);
    assert_eq!(mock.asked("ListIdentifiers").len(), 1);
}

#[test]
fn records_without_the_richer_format_are_taken_as_oai_dc_and_deleted_too() {
    let (scratch, mock) = (Scratch::new(), qualified(5, |number| number < 4));
    harvest(&scratch, &mock.url, &["--strict"]).exits(0).says("oai:test:4 has no qdc");
    assert_eq!((titles(&scratch), values(&scratch, "issued").len()), (numbered(1..=5), 3));
    mock.repository().delete(4);
    mock.repository().put(5, "Title 55");
    harvest(&scratch, &mock.url, &["--strict"]).exits(0);
    assert_eq!(titles(&scratch), numbered([1, 2, 3, 55]));
}

#[test]
fn many_such_records_come_from_the_list_and_do_not_overwrite_the_richer_ones() {
    let (scratch, mock) = (Scratch::new(), qualified(120, |number| number % 40 == 0));
    mock.repository().page_size = 50;
    harvest(&scratch, &mock.url, &[]).exits(0).says("harvested 120 records");
    assert_eq!((titles(&scratch), values(&scratch, "issued").len()), (numbered(1..=120), 3));
    assert_eq!(mock.asked("GetRecord").len(), 0);
}

#[test]
fn they_are_found_after_an_interruption_too() {
    let (scratch, mock) = (Scratch::new(), qualified(5, |number| number > 1));
    mock.spoil(2, 1, |_| Reply::new(503, "", ""));
    harvest(&scratch, &mock.url, &["--retries", "0"]).exits(2);
    harvest(&scratch, &mock.url, &[]).exits(0).says("harvested 3 records");
    assert_eq!((titles(&scratch), values(&scratch, "issued").len()), (numbered(1..=5), 4));
}

#[test]
fn a_repository_that_cannot_list_identifiers_is_harvested_with_a_warning() {
    let (scratch, mock) = (Scratch::new(), qualified(2, |_| true));
    mock.misbehave(
        |asked, xml| if asked.get("verb") == "ListIdentifiers" { Reply::error("badVerb") } else { Reply::xml(xml) },
    );
    harvest(&scratch, &mock.url, &[]).exits(0).says("warning").says("cannot tell whether every record has");
    assert_eq!(titles(&scratch), numbered(1..=2));
}

#[test]
fn a_format_that_is_offered_and_then_refused_gives_way_to_oai_dc() {
    let (scratch, mock) = (Scratch::new(), qualified(2, |_| true));
    mock.spoil(0, 1, |_| Reply::error("cannotDisseminateFormat"));
    harvest(&scratch, &mock.url, &[]).exits(0).says("2 records (oai_dc)");
}

#[test]
fn a_prefix_is_remembered_and_another_one_fetches_everything_again() {
    let (scratch, mock) = (Scratch::new(), qualified(2, |_| true));
    harvest(&scratch, &mock.url, &["--prefix", "oai_dc"]).exits(0);
    harvest(&scratch, &mock.url, &[]).exits(0).says("0 records (oai_dc)");
    assert_eq!(asks_from(&scratch, &mock, &["--prefix", "qdc"]), "");
    assert_eq!(values(&scratch, "issued").len(), 2);
    harvest(&scratch, &mock.url, &["--prefix", "ead"]).exits(2).says("oai_dc, marc21, olac, qdc, mods");
}

#[test]
fn arguments_in_the_address_count_as_flags_and_others_are_passed_on() {
    let (scratch, mock) = (Scratch::new(), qualified(3, |_| true));
    let url = format!("http://{}?verb=ListRecords&page=oai&metadataPrefix=oai_dc&set=even", mock.address);
    harvest(&scratch, &url, &[]).exits(0).says("(oai_dc)");
    assert_eq!(titles(&scratch), numbered([2]));
    assert!(mock.repository().requests.iter().all(|asked| asked.get("page") == "oai" && asked.path == "/"));
}

#[test]
fn a_format_with_a_crosswalk_is_harvested_when_it_is_named() {
    let own = regex::Regex::new("<dc [^>]*><title [^>]*>([^<]*)</title>.*?</dc>").unwrap();
    for (prefix, record) in [
        ("mods", "<mods xmlns='http://www.loc.gov/mods/v3'><titleInfo><title>$1</title></titleInfo></mods>"),
        ("marc21", "<record><datafield tag='245'><subfield code='a'>$1 /</subfield></datafield></record>"),
        (
            "datacite",
            "<resource xmlns='http://datacite.org/schema/kernel-4'><titles><title>$1</title></titles></resource>",
        ),
        (
            "xoai",
            "<metadata xmlns='http://www.lyncode.com/xoai'><element name='dc'><element name='title'>\
            <element name='none'><field name='value'>$1</field></element></element></element></metadata>",
        ),
    ] {
        let (scratch, mock) = (Scratch::new(), Mock::with_items(3));
        mock.repository().formats = vec![prefix];
        let own = own.clone();
        mock.misbehave(move |_, xml| Reply::xml(own.replace_all(&xml, record).into_owned()));
        harvest(&scratch, &mock.url, &["--prefix", prefix, "--strict"]).exits(0);
        assert_eq!(titles(&scratch), numbered(1..=3), "{prefix}");
    }
}
