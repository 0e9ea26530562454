//! Harvesting by the name of a source, with the flags of its last run.

use dcstore::{ErrorKind, HarvestOptions, Level, Log, Store};

use super::mock::{Mock, Reply};
use super::{harvest, numbered, titles, values};
use crate::command::Scratch;

#[test]
fn a_name_runs_each_harvest_of_its_source_with_the_flags_that_it_had() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(4));
    harvest(&scratch, &mock.url, &["--source", "both", "--set", "odd", "--overlap", "10"]).exits(0);
    harvest(&scratch, &mock.url, &["--source", "both", "--set", "even", "--full"]).exits(0);
    let asked = |flags: &[&str]| {
        mock.repository().requests.clear();
        harvest(&scratch, "both", flags).exits(0);
        let lists = mock.asked("ListRecords");
        lists.iter().map(|asked| format!("{} {:.10}", asked.get("set"), asked.get("from"))).collect::<Vec<_>>()
    };
    mock.repository().put(5, "Title 5");
    mock.repository().put(6, "Title 6");
    assert_eq!(asked(&[]), ["odd 2020-01-23", "even 2020-01-31"]);
    assert_eq!(titles(&scratch), numbered(1..=6));
    assert_eq!(asked(&["--set", "odd", "--overlap", "1"]), ["odd 2020-02-01"]);
}

#[test]
fn a_source_that_only_ever_had_a_range_of_dates_keeps_it() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(2));
    mock.repository().put(3, "Title 3");
    harvest(&scratch, &mock.url, &["--source", "new", "--from-date", "2020-02-01"]).exits(0);
    harvest(&scratch, "new", &[]).exits(0);
    assert_eq!(titles(&scratch), numbered([3]));
}

#[test]
fn a_source_that_is_named_by_a_url_is_not_taken_for_a_repository() {
    let (scratch, mock, named) = (Scratch::new(), Mock::with_items(1), Mock::with_items(0));
    harvest(&scratch, &mock.url, &["--source", &named.url]).exits(0);
    mock.repository().put(2, "Title 2");
    harvest(&scratch, &named.url, &[]).exits(0);
    assert_eq!((titles(&scratch), named.repository().requests.len()), (numbered(1..=2), 0));
}

#[test]
fn all_goes_on_after_a_repository_that_fails_and_exits_1() {
    let (scratch, down, up) = (Scratch::new(), Mock::with_items(0), Mock::with_items(1));
    scratch.file("own.csv", "dc.title\nOwn\n").ok(&["load", "own.csv"]);
    harvest(&scratch, "--all", &[]).exits(2).says("no source has been harvested");
    harvest(&scratch, "own.csv", &[]).exits(2).says("nor a source that was harvested");
    for mock in [&down, &up] {
        harvest(&scratch, &mock.url, &[]).exits(0);
    }
    down.misbehave(|_, _| Reply::new(503, "", ""));
    up.repository().put(2, "Title 2");
    harvest(&scratch, "--all", &[]).exits(1).says(&format!("the harvest of {} did not finish", down.url));
    assert_eq!(titles(&scratch), ["Own", "Title 1", "Title 2"]);
}

#[test]
fn a_mistyped_address_shows_no_password_and_makes_no_store() {
    let scratch = Scratch::new();
    let ran = harvest(&scratch, "me:sesame@localhost/oai", &[]).exits(2).says("not an http or https URL");
    assert!(!ran.stderr.contains("sesame") && !scratch.path("dcstore.db").exists());
}

#[test]
fn asking_for_sets_fetches_the_stored_records_again_and_is_remembered() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(2));
    let sets = || scratch.ok(&["export", "--to", "ntriples"]).matches("inSet").count();
    harvest(&scratch, &mock.url, &["--source", "s"]).exits(0);
    assert_eq!(sets(), 0);
    harvest(&scratch, "s", &["--with-sets"]).exits(0);
    assert_eq!(sets(), 2);
    mock.repository().put(3, "Title 3");
    harvest(&scratch, "s", &[]).exits(0);
    assert_eq!((sets(), values(&scratch, "title").len()), (3, 3));
}

#[test]
fn the_library_harvests_again() {
    let (store, mock, log) = (Store::temporary().unwrap(), Mock::with_items(2), Log::new());
    let options = HarvestOptions::default();
    assert_eq!(store.harvest_again(None, &options, &log).unwrap_err().kind(), ErrorKind::NotFound);
    store.harvest(&mock.url, &options, &log).unwrap();
    mock.repository().put(3, "Title 3");
    let again = store.harvest_again(Some(&mock.url), &options, &log).unwrap();
    assert_eq!((again.len(), again[0].records, log.count(Level::Warning)), (1, 1, 0));
}

#[test]
fn rules_clean_a_harvest_and_are_read_again_for_the_next() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(3));
    scratch.file("rules.csv", "rule,property,match,value\nreplace,dc:title,Title,Book\nreject,dc:title,2,\n");
    harvest(&scratch, &mock.url, &["--source", "s", "--rules", "rules.csv"]).exits(0);
    mock.repository().put(4, "Title 4");
    harvest(&scratch, "s", &[]).exits(0);
    assert_eq!(titles(&scratch), ["Book 1", "Book 3", "Book 4"]);
    std::fs::remove_file(scratch.path("rules.csv")).unwrap();
    harvest(&scratch, "s", &[]).exits(2).says("rules.csv");
}
