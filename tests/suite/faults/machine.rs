//! What the machine and the user do to a command: no room, no permission, little memory, a closed pipe, Ctrl-C.

use std::fs::{self, Permissions};
use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use rustix::process::{Pid, Signal, geteuid, kill_process};

use super::{DATA, Running, STORE_FILES, contents, copy_store, listing, records, size, stocked, under_ulimit};
use crate::command::{Ran, Scratch};

const REPLACE: &[&str] = &["load", "second.nt", "--source", "books"];
const GROW: &[&str] = &["update", "INSERT { ?a dc:relation ?b } WHERE { ?a dc:title ?t . ?b dc:title ?u }"];

#[test]
fn a_write_that_finds_no_room_changes_nothing_and_gives_the_room_back() {
    let scratch = stocked(100);
    scratch.file("second.nt", records(0..1500, "second"));
    let (before, bytes) = (contents(&scratch, "dcstore.db"), size(&scratch, DATA));
    // In blocks of 512 bytes: no room at all, room for part of a page, and room for a few pages.
    for (blocks, args) in [(0, REPLACE), (bytes / 512 + 1, GROW), (bytes / 512 + 64, REPLACE)] {
        under_ulimit(&scratch, &format!("-f {blocks}"), args).exits(2).says("check that the disk has room");
        assert_eq!(size(&scratch, DATA), bytes);
        assert_eq!(contents(&scratch, "dcstore.db"), before);
    }
    scratch.run(REPLACE).exits(0).says("1,500 records");
    assert_eq!(listing(&scratch, "dcstore.db"), STORE_FILES);
}

#[test]
fn a_first_load_a_backup_or_an_export_that_finds_no_room_leaves_nothing() {
    let scratch = stocked(1000);
    scratch.file("old.nt", "old");
    for limit in ["-f 0", "-f 20", "-f 200"] {
        under_ulimit(&scratch, limit, &["load", "first.nt", "--store", "new.db"]).exits(2).says("cannot");
        under_ulimit(&scratch, limit, &["backup", "new.db"]).exits(2).says("cannot");
        under_ulimit(&scratch, limit, &["export", "-o", "old.nt"]).exits(2).says("free some space");
        assert_eq!(listing(&scratch, ""), ["dcstore.db", "first.nt", "old.nt"]);
        assert_eq!(scratch.read("old.nt"), "old");
    }
}

/// A file system of 1 MiB.
struct SmallDisk(PathBuf);

impl SmallDisk {
    fn mount(path: PathBuf) -> Self {
        fs::create_dir(&path).unwrap();
        let mount = Command::new("mount").args(["-t", "tmpfs", "-o", "size=1m", "tmpfs"]).arg(&path).status();
        assert!(mount.unwrap().success());
        Self(path)
    }
}

impl Drop for SmallDisk {
    fn drop(&mut self) {
        Command::new("umount").arg(&self.0).status().unwrap();
    }
}

#[test]
#[ignore = "needs the right to mount a tmpfs"]
fn a_disk_that_is_really_full_harms_nothing_and_can_still_be_read() {
    let scratch = stocked(100);
    let (before, _disk) = (contents(&scratch, "dcstore.db"), SmallDisk::mount(scratch.path("disk")));
    scratch.ok(&["backup", "disk/a.db"]);
    scratch.file("second.nt", records(0..10_000, "second")).file("disk/old.nt", "old");
    scratch.run(&["load", "second.nt", "--store", "disk/a.db"]).exits(2).says("check that the disk has room");
    scratch.ok(&["load", "first.nt", "--source", "books", "--store", "disk/a.db"]);
    copy_store(&scratch, "dcstore.db", "disk/copied.db");
    fs::remove_file(scratch.path("disk/copied.db/lock.mdb")).unwrap();

    let mut filler = fs::File::create(scratch.path("disk/filler")).unwrap();
    while filler.write_all(&[1; 4096]).is_ok() {}
    for store in ["disk/a.db", "disk/copied.db", "disk/new.db"] {
        scratch.run(&["load", "first.nt", "--store", store]).exits(2).says("No space left");
    }
    scratch.run(&["backup", "disk/new.db"]).exits(2).says("No space left");
    scratch.run(&["export", "-o", "disk/old.nt"]).exits(2).says("No space left");
    assert_eq!(contents(&scratch, "disk/copied.db"), before);
    assert_eq!(contents(&scratch, "disk/a.db").lines().count(), 300);
    assert_eq!(listing(&scratch, "disk"), ["a.db", "copied.db", "filler", "old.nt"]);
    assert_eq!(scratch.read("disk/old.nt"), "old");
}

/// Permissions do not bind root, so root runs a copy of the command as the user nobody.
fn unprivileged(scratch: &Scratch, args: &[&str]) -> Ran {
    let mut command = scratch.command(args);
    if geteuid().is_root() {
        let (built, copy) = (env!("CARGO_BIN_EXE_dcstore"), scratch.path("dcstore"));
        if !copy.exists() && fs::hard_link(built, &copy).is_err() {
            // A copy made by this process could still be open in the child of another test, and refuse to run.
            assert!(Command::new("cp").arg(built).arg(&copy).status().unwrap().success());
        }
        command = Command::new(copy);
        command.args(args).current_dir(scratch.path("")).env_remove("DCSTORE_STORE").uid(65534).gid(65534);
    }
    command.output().unwrap().into()
}

#[test]
fn a_read_only_store_can_be_read_and_refuses_a_change() {
    let scratch = stocked(5);
    let before = contents(&scratch, "dcstore.db");
    let allow = |path: &str, mode| fs::set_permissions(scratch.path(path), Permissions::from_mode(mode)).unwrap();
    allow("first.nt", 0o444);
    STORE_FILES.iter().for_each(|name| allow(&format!("dcstore.db/{name}"), 0o444));
    ["dcstore.db", ""].iter().for_each(|folder| allow(folder, 0o555));
    assert_eq!(unprivileged(&scratch, &["export", "--to", "nquads"]).exits(0).stdout, before);
    unprivileged(&scratch, &["check"]).exits(0);
    for args in [
        &["load", "first.nt"][..],
        &["update", "CLEAR ALL"],
        &["drop", "books"],
        &["backup", "new.db"],
        &["load", "first.nt", "--store", "new.db"],
    ] {
        unprivileged(&scratch, args).exits(2).says("Permission denied");
    }
    ["dcstore.db", ""].iter().for_each(|folder| allow(folder, 0o755));
    assert_eq!(contents(&scratch, "dcstore.db"), before);
}

#[test]
fn a_closed_pipe_ends_a_reader_quietly() {
    let scratch = stocked(1500);
    for args in [&["export", "--to", "ntriples"][..], &["query", "SELECT * { ?s ?p ?o }"]] {
        let mut running = Running::start(scratch.command(args));
        running.child().stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        assert_eq!(running.finish().exits(0).stderr, "");
    }
}

#[test]
fn a_load_whose_messages_nobody_reads_still_commits() {
    let scratch = stocked(1);
    let mut load = Running::load(&scratch, "books", &records(0..1000, "second"));
    drop(load.child().stderr.take());
    load.finish().exits(0);
    assert_eq!(contents(&scratch, "dcstore.db").lines().count(), 3000);
}

#[test]
fn ctrl_c_says_so_and_leaves_the_store_as_it_was_or_no_store() {
    let interrupt = |scratch, signal, code| {
        let mut load = Running::load(scratch, "books", &records(0..1000, "second"));
        let _still_open = load.child().stdin.take();
        kill_process(Pid::from_child(load.child()), signal).unwrap();
        load.finish().exits(code).says("interrupted");
    };
    let (scratch, empty) = (stocked(5), Scratch::new());
    let before = contents(&scratch, "dcstore.db");
    interrupt(&scratch, Signal::INT, 130);
    interrupt(&scratch, Signal::TERM, 143);
    assert_eq!(contents(&scratch, "dcstore.db"), before);
    interrupt(&empty, Signal::INT, 130);
    assert_eq!(listing(&empty, ""), [""; 0]);
}

#[test]
fn every_kind_of_work_runs_under_a_limit_on_address_space() {
    let scratch = Scratch::new();
    scratch.file("first.nt", records(0..20, "first"));
    let run = |args: &[&str]| under_ulimit(&scratch, "-v 1000000", args).exits(0).stdout;
    run(&["load", "first.nt"]);
    run(&["update", "DELETE WHERE { ?agent rdfs:label ?name }"]);
    run(&["backup", "copy.db"]);
    run(&["check", "--store", "copy.db"]);
    assert_eq!(run(&["export", "--to", "ntriples"]).lines().count(), 40);
    assert_eq!(run(&["query", "CONSTRUCT WHERE { ?r dc:title ?t }", "--to", "csv"]).lines().count(), 21);
    assert_eq!(
        run(&["query", "CONSTRUCT WHERE { ?r dc:title ?t }", "--to", "csv", "--data", "first.nt"]).lines().count(),
        21
    );
}

#[test]
fn memory_that_runs_out_ends_in_exit_2_and_a_short_message() {
    let scratch = stocked(1);
    let doublings: String = (0..19).map(|n| format!("BIND(CONCAT(?v{n}, ?v{n}) AS ?v{}) ", n + 1)).collect();
    let rows = "1 ".repeat(500);
    let query =
        format!("SELECT ?v19 {{ VALUES ?n {{ {rows} }} BIND(SUBSTR(STRUUID(), 8) AS ?v0) {doublings} }} ORDER BY ?v19");
    under_ulimit(&scratch, "-v 500000", &["query", &query]).exits(2).says("memory");
}

#[test]
fn a_panic_ends_in_exit_2_and_a_short_message() {
    // With no room for the parser's stack, the crate that allocates it panics.
    let ran = under_ulimit(&stocked(1), "-d 40000", &["query", "ASK {}"]).exits(2).says("error: internal fault");
    assert!(!ran.stderr.contains("panicked") && ran.stderr.lines().count() <= 3, "{}", ran.stderr);
}
