//! A harvest as one change: its summary, its dry run, its limit on removals and its undo.

use super::mock::{Mock, Reply};
use super::{asks_from, harvest, numbered, titles};
use crate::command::Scratch;

/// A store with six records, of which the repository has since changed one and deleted two, and added another.
fn a_month_later() -> (Scratch, Mock) {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(6));
    harvest(&scratch, &mock.url, &["--source", "s"]).exits(0).says("6 added, 0 changed, 0 removed, 0 unchanged");
    {
        let mut repository = mock.repository();
        repository.now = "2020-03-03T10:00:00Z";
        repository.delete(1);
        repository.put(2, "Changed");
        repository.put(3, "Title 3");
        repository.delete(4);
        repository.put(7, "Title 7");
    }
    (scratch, mock)
}

const SUMMARY: &str = "1 added, 1 changed, 2 removed, 1 unchanged";
const LATER: [&str; 5] = ["Changed", "Title 3", "Title 5", "Title 6", "Title 7"];

#[test]
fn a_harvest_of_many_pages_is_one_change_whose_undo_takes_back_its_date() {
    let (scratch, mock) = a_month_later();
    let before = scratch.ok(&["export", "--to", "nquads"]);
    harvest(&scratch, "s", &[]).exits(0).says(SUMMARY);
    let history = scratch.ok(&["history", "--results", "csv"]);
    assert!(history.lines().count() == 3 && history.contains(",harvest s,1,1,2"), "{history}");
    scratch.ok(&["undo"]);
    assert_eq!(scratch.ok(&["export", "--to", "nquads"]), before);
    assert_eq!(asks_from(&scratch, &mock, &["--source", "s"]), "2020-02-02T10:00:00Z");
    assert_eq!(titles(&scratch), LATER);
}

#[test]
fn a_dry_run_gives_the_diff_of_the_real_run_and_changes_nothing() {
    let (scratch, _mock) = a_month_later();
    let tried = harvest(&scratch, "s", &["--dry-run", "--report", "csv"]).exits(0).says(SUMMARY).stdout;
    assert!(tried.contains("oai:test:2,added") && tried.contains("oai:test:4,removed"), "{tried}");
    assert_eq!(titles(&scratch), numbered(1..=6));
    harvest(&scratch, "s", &[]).exits(0).says(SUMMARY);
    assert_eq!(scratch.ok(&["diff", "--report", "csv"]), tried);

    let (scratch, mock) = (Scratch::new(), Mock::with_items(3));
    harvest(&scratch, &mock.url, &["--dry-run"]).exits(0).says("3 added");
    assert!(!scratch.path("dcstore.db").exists());
}

#[test]
fn a_limit_on_removals_counts_all_pages_together_and_is_remembered() {
    for (too_few, enough) in [("1", "2"), ("30%", "34%")] {
        let (scratch, _mock) = a_month_later();
        harvest(&scratch, "s", &["--max-removed", too_few, "--dry-run"]).exits(1).says("refused: 2 of the 6");
        harvest(&scratch, "s", &["--max-removed", too_few]).exits(1).says("refused: 2 of");
        assert_eq!(titles(&scratch), ["Changed", "Title 1", "Title 3", "Title 4", "Title 5", "Title 6", "Title 7"]);
        harvest(&scratch, "s", &[]).exits(1);
        harvest(&scratch, "s", &["--max-removed", enough]).exits(0);
        assert_eq!(titles(&scratch), LATER);
    }
}

#[test]
fn deletions_that_wait_for_the_limit_are_not_lost_by_an_interruption() {
    let (scratch, mock) = a_month_later();
    mock.spoil(4, 1, |_| Reply::new(503, "", ""));
    harvest(&scratch, "s", &["--max-removed", "2", "--retries", "0"]).exits(2);
    harvest(&scratch, "s", &[]).exits(0);
    assert_eq!(titles(&scratch), LATER);
}

#[test]
fn a_full_run_that_was_refused_is_not_resumed_by_one_with_no_limit() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(3));
    harvest(&scratch, &mock.url, &[]).exits(0);
    mock.repository().items.remove(&3);
    harvest(&scratch, &mock.url, &["--full", "--max-removed", "0"]).exits(1);
    harvest(&scratch, &mock.url, &[]).exits(0);
    assert_eq!(titles(&scratch), numbered(1..=3));
}

#[test]
fn losing_over_half_warns_though_no_page_takes_much_and_strict_removes_nothing() {
    let (scratch, mock) = (Scratch::new(), Mock::with_items(9));
    harvest(&scratch, &mock.url, &[]).exits(0);
    (1..=5).for_each(|number| mock.repository().delete(number));
    harvest(&scratch, &mock.url, &["--strict"]).exits(1);
    assert_eq!(titles(&scratch), numbered(1..=9));
    harvest(&scratch, &mock.url, &[]).exits(0).says("loses 5 of its 9 records");
}
