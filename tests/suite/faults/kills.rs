//! SIGKILL at seeded moments. The store is then as it was before the command or after it, and never between.

use std::fs::{self, File};
use std::io::Write;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::time::{Duration, Instant, SystemTime};

use super::repository::Repository;
use super::{DATA, Running, STORE_FILES, contents, copy_store, listing, records, stocked, wait_until};
use crate::command::Scratch;

const WRITER_LOCK: &str = "dcstore.db/writer.lock";

/// What the wait before a kill is counted from. Each is seen from outside, in the store's files.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Since {
    Start,
    Transaction,
    Commit,
    /// The commit has written its header.
    Committed,
}

struct Trial {
    scratch: Scratch,
    args: Vec<String>,
    is_first: bool,
    /// What the store may hold: before the command, after each of its transactions.
    states: Vec<String>,
    duration: Duration,
}

/// How many kills ended a command that had begun to write, and what they left.
#[derive(Debug, Default)]
struct Tally {
    kills: usize,
    undone: usize,
    in_commit: usize,
    done: usize,
}

impl Trial {
    fn new(count: usize, is_first: bool, args: &[&str]) -> Self {
        let scratch = stocked(count);
        scratch.file("second.nt", records(count / 2..count * 2, "second"));
        if args == UNDO {
            scratch.ok(REPLACE);
        } else if args == MIGRATION {
            fs::remove_dir_all(scratch.path("dcstore.db")).unwrap();
            copy_store(&scratch, concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1"), "dcstore.db");
        }
        let before = if is_first { String::new() } else { contents(&scratch, "dcstore.db") };
        copy_store(&scratch, "dcstore.db", "before.db");
        let args = args.iter().map(|&arg| arg.to_owned()).collect();
        let mut trial = Self { scratch, args, is_first, states: vec![before], duration: Duration::ZERO };
        trial.reset();
        let start = Instant::now();
        trial.scratch.ok(&trial.args());
        trial.duration = start.elapsed();
        trial.states.push(contents(&trial.scratch, "dcstore.db"));
        assert_ne!(trial.states[0], trial.states[1]);
        trial
    }

    fn args(&self) -> Vec<&str> {
        self.args.iter().map(String::as_str).collect()
    }

    fn reset(&self) {
        fs::remove_dir_all(self.scratch.path("dcstore.db")).ok();
        if !self.is_first {
            copy_store(&self.scratch, "before.db", "dcstore.db");
            File::create(self.scratch.path(WRITER_LOCK)).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
        }
    }

    fn has_begun(&self) -> bool {
        fs::metadata(self.scratch.path(WRITER_LOCK)).is_ok_and(|lock| lock.modified().unwrap() > SystemTime::UNIX_EPOCH)
    }

    fn is_committing(&self) -> bool {
        fs::metadata(self.scratch.path(WRITER_LOCK)).is_ok_and(|lock| lock.len() > 0)
    }

    /// The number of the last transaction, from LMDB's two meta pages.
    fn transaction(&self) -> usize {
        use std::os::unix::fs::FileExt;
        const WORD: usize = size_of::<usize>();
        let Ok(file) = File::open(self.scratch.path(DATA)) else { return 0 };
        let word = |at| {
            let mut bytes = [0; WORD];
            file.read_exact_at(&mut bytes, at as u64).map_or([0; WORD], |()| bytes)
        };
        let page = u32::from_ne_bytes(*word(16 + 3 * WORD).first_chunk().unwrap()) as usize;
        usize::from_ne_bytes(word(32 + 14 * WORD)).max(usize::from_ne_bytes(word(page + 32 + 14 * WORD)))
    }

    /// Returns whether the kill came before the command had ended.
    fn kill(&self, since: Since, wait: Duration) -> bool {
        // Two transactions make a store, and a migration begins with one that only adds empty tables.
        let last = if self.is_first { 2 } else { self.transaction() + usize::from(self.args() == MIGRATION) };
        let mut command = self.scratch.command(&self.args());
        // With no room for its summary, the command cannot end between its commit and the kill.
        let (mut full, _other_end) = UnixStream::pair().unwrap();
        full.set_nonblocking(true).unwrap();
        while full.write(&[0; 512]).is_ok() {}
        full.set_nonblocking(false).unwrap();
        command.stderr(if since == Since::Committed { OwnedFd::from(full).into() } else { Stdio::null() });
        let mut running = Running(Some(command.spawn().unwrap()));
        wait_until(|| match since {
            _ if self.transaction() > last || running.child().try_wait().unwrap().is_some() => true,
            Since::Start => true,
            Since::Transaction => self.has_begun(),
            Since::Commit => self.is_committing(),
            Since::Committed => false,
        });
        std::thread::sleep(wait);
        running.child().kill().unwrap();
        let status = running.child().wait().unwrap();
        assert!(status.success() || status.signal() == Some(9), "{status}");
        !status.success()
    }

    /// Kills it `kills` times, and for longer if none has yet fallen in the work on each side of the commit.
    fn run(&self, kills: usize, seed: u64) {
        let (mut random, mut tally) = (fastrand::Rng::with_seed(seed), Tally::default());
        for round in 0.. {
            if tally.kills >= kills && tally.undone > 0 && tally.done > 0 && (kills < 10 || tally.in_commit > 0) {
                return println!("{:?}: {tally:?}", self.args);
            }
            assert!(round < 50 + kills * 5, "the kills miss the work: {tally:?}");
            let (since, share) =
                [(Since::Committed, 0.001), (Since::Transaction, 0.5), (Since::Commit, 0.2), (Since::Start, 1.0)]
                    [round % 4];
            self.reset();
            let wait = self.duration.mul_f64(share * random.f64().powi(2));
            let (was_killed, has_begun, in_commit) = (self.kill(since, wait), self.has_begun(), self.is_committing());
            let state = self.state();
            assert!(was_killed || state == self.states.len() - 1, "a change that was acknowledged is lost");
            assert!(since != Since::Committed || state > 0, "a commit is lost");
            tally.kills += usize::from(was_killed);
            tally.undone += usize::from(was_killed && has_begun && state == 0);
            tally.in_commit += usize::from(was_killed && in_commit);
            tally.done += usize::from(was_killed && state > 0);
            if state < self.states.len() - 1 {
                self.scratch.ok(&self.args());
                assert_eq!(self.state(), self.states.len() - 1, "the same command did not finish the work");
            }
            assert_eq!(listing(&self.scratch, "dcstore.db"), STORE_FILES);
        }
    }

    fn state(&self) -> usize {
        if self.is_first && !self.scratch.path("dcstore.db/FORMAT").exists() {
            self.scratch.run(&["check"]).exits(2).says("does not exist");
            return 0;
        }
        let found = contents(&self.scratch, "dcstore.db");
        self.states.iter().position(|state| *state == found).expect("the store is between two states")
    }
}

/// Each page is a transaction, so the store may also be as a harvest that fails at a later page leaves it.
fn kill_harvests(count: usize, kills: usize) {
    let repository = Repository::start(count / 3);
    let mut trial = Trial::new(count, false, &["harvest", &repository.url, "--retries", "0"]);
    for pages in 1..Repository::PAGES {
        repository.fail_after(pages);
        trial.reset();
        trial.scratch.run(&trial.args()).exits(2);
        let state = contents(&trial.scratch, "dcstore.db");
        assert_eq!(state.lines().count(), count * 3 + pages * (count / 3));
        trial.states.insert(pages, state);
    }
    repository.fail_after(Repository::PAGES);
    trial.run(kills, 6);
}

const FIRST_LOAD: &[&str] = &["load", "second.nt", "--source", "books"];
const LOAD: &[&str] = &["load", "second.nt", "--source", "more"];
const REPLACE: &[&str] = FIRST_LOAD;
const MERGE: &[&str] = &["load", "second.nt", "--source", "books", "--merge"];
const UNDO: &[&str] = &["undo"];
/// The first write to a store of format 1.
const MIGRATION: &[&str] = &["load", "second.nt", "--source", "numbers"];
const UPDATE: &[&str] = &[
    "update",
    "DELETE { ?r dc:title ?t } INSERT { ?r dc:title ?u } WHERE { ?r dc:title ?t BIND(UCASE(?t) AS ?u) } ;
     DELETE WHERE { ?agent rdfs:label ?name }",
];

#[test]
fn a_killed_first_load_leaves_no_records_or_all() {
    Trial::new(150, true, FIRST_LOAD).run(3, 1);
}

#[test]
fn a_killed_load_is_undone_or_done() {
    Trial::new(150, false, LOAD).run(3, 2);
}

#[test]
fn a_killed_replacement_is_undone_or_done() {
    Trial::new(150, false, REPLACE).run(3, 3);
}

#[test]
fn a_killed_merge_is_undone_or_done() {
    Trial::new(150, false, MERGE).run(3, 4);
}

#[test]
fn a_killed_update_is_undone_or_done() {
    Trial::new(150, false, UPDATE).run(3, 5);
}

#[test]
fn a_killed_undo_is_undone_or_done() {
    Trial::new(150, false, UNDO).run(3, 7);
}

#[test]
fn a_killed_migration_leaves_a_whole_store_of_either_format() {
    Trial::new(150, false, MIGRATION).run(3, 8);
}

#[test]
fn a_killed_harvest_keeps_whole_pages_and_goes_on_from_there() {
    kill_harvests(150, 3);
}

#[test]
#[ignore = "needs minutes in a debug build"]
fn two_hundred_kills_lose_nothing() {
    let setting = |name, usual| std::env::var(name).map_or(usual, |count| count.parse::<usize>().unwrap());
    let count = setting("DCSTORE_TEST_RECORDS", if cfg!(debug_assertions) { 500 } else { 5_000 });
    let kills = setting("DCSTORE_TEST_KILLS", 200).div_ceil(8);
    for (seed, args) in (10..).zip([FIRST_LOAD, LOAD, REPLACE, MERGE, UPDATE, UNDO, MIGRATION]) {
        Trial::new(count, seed == 10, args).run(kills, seed);
    }
    kill_harvests(count, kills);
}

#[test]
fn a_store_whose_making_was_cut_short_is_made_afresh() {
    let scratch = Scratch::new();
    scratch.file("dcstore.db/FORMAT.new", "dcst").file(DATA, [0; 100]).file("first.nt", records(0..2, "first"));
    scratch.run(&["sources"]).exits(2).says("does not exist");
    scratch.ok(&["load", "first.nt"]);
    assert_eq!(contents(&scratch, "dcstore.db").lines().count(), 6);
    assert_eq!(listing(&scratch, "dcstore.db"), STORE_FILES);
}
