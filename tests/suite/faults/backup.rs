//! Backups, and the room that a store takes over time.

use std::fs;

use super::{DATA, Running, contents, listing, records, size, stocked};
use crate::command::Scratch;

fn holds(scratch: &Scratch, store: &str, text: &str) -> bool {
    let found = |name| memchr::memmem::find(&fs::read(scratch.path(store).join(name)).unwrap(), text.as_bytes());
    listing(scratch, store).into_iter().any(|name| found(name).is_some())
}

#[test]
fn a_backup_during_a_load_is_the_store_as_it_was() {
    let scratch = stocked(50);
    let before = contents(&scratch, "dcstore.db");
    let load = Running::load(&scratch, "books", &records(0..1000, "second"));
    scratch.ok(&["backup", "copy.db"]);
    load.finish().exits(0);
    assert_eq!(contents(&scratch, "copy.db"), before);
    scratch.ok(&["load", "first.nt", "--source", "more", "--store", "copy.db"]);
    assert_eq!(contents(&scratch, "copy.db").lines().count(), 300);
}

#[test]
fn a_backup_is_compact_and_holds_no_text_that_was_dropped_replaced_or_deleted() {
    let scratch = stocked(20);
    let extra = "<urn:x:0> <urn:x:secret-property> \"secret\"^^<urn:x:secret-type>, \"secret\"@x-secret .";
    scratch.file("dropped.nt", records(100..1500, "dropped")).file("extra.ttl", extra);
    scratch.file("merged.nt", records(0..5, "merged")).file("kept.nt", records(0..5, "kept"));
    scratch.file("broken.nt", records(0..5, "abandoned") + "<");
    scratch.ok(&["load", "dropped.nt", "extra.ttl"]);
    scratch.ok(&["load", "merged.nt", "--source", "books", "--merge"]);
    scratch.run(&["load", "broken.nt", "kept.nt", "--source", "books", "--merge", "--keep-going"]).exits(1);
    scratch.ok(&["update", "DELETE WHERE { <urn:x:7> dc:title ?title }"]);
    scratch.ok(&["drop", "dropped.nt", "extra.ttl"]);
    scratch.ok(&["backup", "copy.db"]);
    assert!(holds(&scratch, "dcstore.db", "The dropped title") && holds(&scratch, "copy.db", "The kept title"));
    for text in
        ["The dropped", "secret", "The merged", "abandoned", "first title of record 7", "first author of record 3"]
    {
        assert!(!holds(&scratch, "copy.db", text), "{text}");
    }
    assert!(size(&scratch, "copy.db/data.mdb") < size(&scratch, DATA) / 2);
    assert_eq!(contents(&scratch, "copy.db"), contents(&scratch, "dcstore.db"));
}

#[test]
fn a_backup_overwrites_nothing() {
    let scratch = stocked(2);
    scratch.ok(&["backup", "lost.db"]);
    fs::remove_file(scratch.path("lost.db/FORMAT")).unwrap();
    scratch.ok(&["drop", "books"]);
    scratch.file("folder/note.txt", "mine");
    for taken in ["dcstore.db", "lost.db", "folder", "first.nt"] {
        scratch.run(&["backup", taken]).exits(2).says("already exists");
    }
    assert!(holds(&scratch, "lost.db", "The first title"));
    assert_eq!(listing(&scratch, "folder"), ["note.txt"]);
}

/// The size of the store after each of a hundred loads of one source.
fn sizes(edition: impl Fn(usize) -> String) -> Vec<u64> {
    let scratch = Scratch::new();
    let load = |round| {
        scratch.file("next.nt", edition(round)).ok(&["load", "next.nt"]);
        size(&scratch, DATA)
    };
    let sizes = (0..100).map(load).collect();
    scratch.ok(&["check"]);
    sizes
}

#[test]
fn replacing_a_source_a_hundred_times_stops_growing_the_store() {
    let sizes = sizes(|round| records(0..60, &round.to_string()));
    // The history is full after twenty.
    assert!(sizes[99] <= sizes[29] * 5 / 4, "{sizes:?}");
}

#[test]
#[ignore = "needs half a minute in a debug build"]
fn so_does_replacing_it_by_records_with_new_names_whose_deletion_is_remembered() {
    let sizes = sizes(|round| records(round * 1000..(round + 1) * 1000, &round.to_string()));
    assert!(sizes[99] <= sizes[49] * 5 / 4, "{sizes:?}");
}
