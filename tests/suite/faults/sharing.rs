//! Several processes on one store.

use std::io::{BufRead, BufReader, Read};

use super::{DATA, Running, STORE_FILES, contents, listing, records, size, stocked};
use crate::command::Scratch;

/// An export that has begun, and holds its snapshot until its output is read.
fn paused_export(scratch: &Scratch) -> Running {
    let mut export = Running::start(scratch.command(&["export", "--to", "nquads"]));
    export.child().stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    export
}

#[test]
fn a_reader_keeps_its_snapshot_while_writers_replace_everything_and_the_file_grows() {
    let scratch = stocked(1500);
    let (before, bytes) = (contents(&scratch, "dcstore.db"), size(&scratch, DATA));
    let mut export = paused_export(&scratch);
    for (edition, count) in [("second", 10), ("third", 1000), ("fourth", 2000)] {
        scratch.file("next.nt", records(0..count, edition)).ok(&["load", "next.nt", "--source", "books"]);
    }
    assert!(size(&scratch, DATA) > 2 * bytes && export.child().try_wait().unwrap().is_none());
    assert!(export.finish().exits(0).stdout == before[1..]);
}

#[test]
fn readers_that_come_and_go_during_writes_each_see_one_edition() {
    let scratch = stocked(200);
    let editions = [("first", 200), ("second", 400), ("third", 800), ("fourth", 1600)];
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| {
            for (edition, count) in &editions[1..] {
                scratch.file("next.nt", records(0..*count, edition)).ok(&["load", "next.nt", "--source", "books"]);
            }
        });
        loop {
            let (is_last, found) = (writer.is_finished(), contents(&scratch, "dcstore.db"));
            let (edition, count) = editions.iter().find(|(_, count)| found.lines().count() == count * 3).unwrap();
            assert_eq!(found.matches(edition).count(), count * 2);
            if is_last {
                return assert_eq!(*edition, "fourth");
            }
        }
    });
}

#[test]
fn a_second_writer_waits_and_says_so_and_a_reader_does_not_wait() {
    let scratch = stocked(5);
    let before = contents(&scratch, "dcstore.db");
    let first = Running::load(&scratch, "books", &records(0..1000, "second"));
    let mut second = Running::start(scratch.command(&["update", "DELETE WHERE { ?agent rdfs:label ?name }"]));
    let (mut messages, mut line) = (BufReader::new(second.child().stderr.take().unwrap()), String::new());
    messages.read_line(&mut line).unwrap();
    assert!(line.contains("waiting for another writer"), "{line}");
    assert_eq!(contents(&scratch, "dcstore.db"), before);
    first.finish().exits(0);
    second.finish().exits(0);
    assert_eq!(contents(&scratch, "dcstore.db").lines().count(), 2000);
}

#[test]
fn first_loads_that_start_together_all_count_even_if_one_fails() {
    for _ in 0..4 {
        let scratch = Scratch::new();
        scratch.file("a.nt", records(0..2, "first"));
        let start = |file, source| Running::start(scratch.command(&["load", file, "--source", source]));
        let [failing, loads @ ..] =
            [start("missing.nt", "x"), start("a.nt", "a"), start("a.nt", "b"), start("a.nt", "c")];
        failing.finish().exits(2).says("missing.nt");
        loads.into_iter().for_each(|load| drop(load.finish().exits(0)));
        assert_eq!(contents(&scratch, "dcstore.db").lines().count(), 18);
    }
}

#[test]
fn killed_readers_and_writers_hold_back_neither_room_nor_the_next_writer() {
    let scratch = stocked(1000);
    // While any process has the store open, LMDB does not reset its table of readers.
    let _open = dcstore::Store::open(scratch.path("dcstore.db")).unwrap();
    drop((paused_export(&scratch), Running::load(&scratch, "books", &records(0..1000, "lost"))));
    let mut sizes = Vec::new();
    for edition in 0..7 {
        scratch.file("next.nt", records(0..500, &edition.to_string()));
        assert!(!scratch.run(&["load", "next.nt", "--source", "books"]).exits(0).stderr.contains("waiting"));
        sizes.push(size(&scratch, DATA));
    }
    assert!(sizes[6] < sizes[2] * 5 / 4, "{sizes:?}");
    assert_eq!(listing(&scratch, "dcstore.db"), STORE_FILES);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs unshare, and the right to make namespaces"]
fn two_containers_whose_processes_have_one_id_are_told_so() {
    let scratch = stocked(1500);
    let contained = |args: &[&str]| {
        let mut command = std::process::Command::new("unshare");
        command.args(["--pid", "--fork", "--kill-child", env!("CARGO_BIN_EXE_dcstore")]).args(args);
        command.current_dir(scratch.path("")).env_remove("DCSTORE_STORE");
        Running::start(command)
    };
    let mut export = contained(&["export", "--to", "nquads"]);
    export.child().stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    contained(&["sources"]).finish().exits(2).says("another container").says("the id 1");
    export.finish().exits(0);
    contained(&["sources"]).finish().exits(0);
}
