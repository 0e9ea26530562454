//! A store that is damaged, or is none: exit 2 with the cause, and nothing overwritten.

use std::fs;

use super::{DATA, contents, listing, records, stocked};
use crate::command::Scratch;

const PAGE: usize = 4096;

#[track_caller]
fn assert_refused(scratch: &Scratch, cause: &str) {
    let files = || (listing(scratch, "dcstore.db"), fs::read(scratch.path(DATA)).ok());
    let before = files();
    for args in [&["export"][..], &["load", "first.nt"], &["check"], &["backup", "copy.db"]] {
        scratch.run(args).exits(2).says(cause);
    }
    assert!(files() == before && !scratch.path("copy.db").exists());
}

/// A store in which every page is in use, with its data.
fn compact(count: usize) -> (Scratch, Vec<u8>) {
    let scratch = stocked(count);
    fs::rename(scratch.path("dcstore.db"), scratch.path("loose.db")).unwrap();
    scratch.ok(&["backup", "dcstore.db", "--store", "loose.db"]);
    let data = fs::read(scratch.path(DATA)).unwrap();
    (scratch, data)
}

#[test]
fn a_truncated_store_is_refused_at_any_length() {
    let scratch = stocked(500);
    let data = fs::read(scratch.path(DATA)).unwrap();
    for length in [0, 100, PAGE, 2 * PAGE, data.len() / 2, data.len() - PAGE, data.len() - 1] {
        assert_refused(scratch.file(DATA, &data[..length]), "truncated");
    }
    fs::remove_file(scratch.path(DATA)).unwrap();
    assert_refused(&scratch, "missing");
}

#[test]
fn after_a_writer_died_in_its_commit_a_short_file_is_taken_only_if_it_lacks_nothing() {
    let (scratch, data) = compact(500);
    let before = contents(&scratch, "dcstore.db");
    scratch.file("dcstore.db/writer.lock", "00000000001700000000");
    for length in [data.len() * 3 / 4, data.len() - PAGE] {
        assert_refused(scratch.file(DATA, &data[..length]), "truncated");
    }
    // The headers count one more page, which nothing uses and which was never written.
    let mut short = data.clone();
    for meta in [0, u32::from_ne_bytes(data[40..44].try_into().unwrap()) as usize] {
        let last_page = u64::from_ne_bytes(data[meta + 136..][..8].try_into().unwrap());
        short[meta + 136..][..8].copy_from_slice(&(last_page + 1).to_ne_bytes());
    }
    assert_eq!(contents(scratch.file(DATA, short), "dcstore.db"), before);
}

#[test]
fn a_file_of_garbage_is_refused() {
    let scratch = stocked(20);
    let data = fs::read(scratch.path(DATA)).unwrap();
    for spared in [0, 24, 2 * PAGE] {
        let mut garbage = data.clone();
        fastrand::Rng::with_seed(1).fill(&mut garbage[spared..]);
        assert_refused(scratch.file(DATA, garbage), "the store is damaged");
    }
}

#[test]
fn a_folder_that_is_not_a_store_is_left_alone() {
    let scratch = Scratch::new();
    scratch.file("first.nt", records(0..1, "first")).file("dcstore.db/thesis.txt", "mine");
    assert_refused(&scratch, "is not a store");
    assert_refused(scratch.file("dcstore.db/FORMAT", "A4"), "is not a store");
    scratch.run(&["load", "first.nt", "--store", "first.nt"]).exits(2).says("it is not a folder");
    scratch.file("other/data.mdb", "another program's").file("other/lock.mdb", "");
    scratch.run(&["load", "first.nt", "--store", "other"]).exits(2).says("is not a store");
    assert_eq!(scratch.read("other/data.mdb"), "another program's");
}

#[test]
fn a_newer_format_or_a_lost_one_is_refused() {
    let scratch = stocked(1);
    assert_refused(scratch.file("dcstore.db/FORMAT", "dcstore format 999\n"), "has format 999, newer than");
    fs::remove_file(scratch.path("dcstore.db/FORMAT")).unwrap();
    assert_refused(&scratch, "FORMAT is missing");
}

#[test]
fn check_finds_one_changed_letter() {
    let (scratch, mut data) = compact(100);
    let letter = memchr::memmem::find(&data, b"title of record 42").unwrap();
    data[letter] = b'T';
    scratch.file(DATA, data).run(&["check"]).exits(2).says("the text of a string disagrees with its hash");
}

/// Damages the store in `rounds` seeded ways. `check` must find each, unless the records are unharmed.
fn damage_at_random(count: usize, rounds: usize) {
    let (scratch, data) = compact(count);
    let (before, mut random, mut found) = (contents(&scratch, "dcstore.db"), fastrand::Rng::with_seed(7), 0);
    for round in 0..rounds {
        let mut damaged = data.clone();
        let page = &mut damaged[random.usize(2..data.len() / PAGE) * PAGE..][..PAGE];
        match round % 4 {
            0 => page.fill(0),
            1 => random.fill(&mut page[16..]),
            2 => random.fill(&mut page[round / 4 % 8 * 512..][..512]),
            _ => page[random.usize(..PAGE)] ^= 1 << random.u8(..8),
        }
        let ran = scratch.file(DATA, damaged).run(&["check"]);
        if ran.code == 0 {
            assert!(scratch.ok(&["export", "--to", "nquads"]) == before, "round {round} went unseen");
        } else {
            ran.exits(2).says("the store is damaged");
            found += 1;
        }
    }
    assert!(found > rounds / 2, "{found}");
}

#[test]
fn check_finds_damage_to_any_page_and_does_not_crash_on_it() {
    damage_at_random(600, 24);
}

#[test]
#[ignore = "needs a minute in a debug build"]
fn check_finds_damage_in_many_more_ways() {
    damage_at_random(2000, 400);
}
