//! The store when things go wrong: kills, full disks, damage, and other processes.

mod backup;
mod damage;
mod kills;
mod machine;
pub mod repository;
mod sharing;

use std::fs;
use std::io::Write;
use std::ops::Range;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::command::{Ran, Scratch};

const DATA: &str = "dcstore.db/data.mdb";
const STORE_FILES: [&str; 4] = ["FORMAT", "data.mdb", "lock.mdb", "writer.lock"];

/// Records of three statements each, as N-Triples. No two editions share a title.
fn records(numbers: Range<usize>, edition: &str) -> String {
    let record = |n| {
        format!(
            "<urn:x:{n}> <http://purl.org/dc/elements/1.1/title> \"The {edition} title of record {n}\"@en .\n\
             <urn:x:{n}> <http://purl.org/dc/elements/1.1/creator> _:c{n} .\n\
             _:c{n} <http://www.w3.org/2000/01/rdf-schema#label> \"The {edition} author of record {n}\" .\n"
        )
    };
    numbers.map(record).collect()
}

/// A folder whose store has the source `books`, in its `first` edition.
fn stocked(count: usize) -> Scratch {
    let scratch = Scratch::new();
    scratch.file("first.nt", records(0..count, "first")).ok(&["load", "first.nt", "--source", "books"]);
    scratch
}

/// Everything in a store, which must pass `check`.
#[track_caller]
fn contents(scratch: &Scratch, store: &str) -> String {
    scratch.ok(&["check", "--store", store]);
    scratch.ok(&["export", "--to", "nquads", "--store", store])
}

fn listing(scratch: &Scratch, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(scratch.path(folder)).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn size(scratch: &Scratch, file: &str) -> u64 {
    fs::metadata(scratch.path(file)).unwrap().len()
}

fn copy_store(scratch: &Scratch, from: &str, to: &str) {
    fs::remove_dir_all(scratch.path(to)).ok();
    for name in listing(scratch, from) {
        scratch.file(&format!("{to}/{name}"), fs::read(scratch.path(from).join(name)).unwrap());
    }
}

/// Runs the command under a limit of the shell's `ulimit`, such as `-v 1000000`.
pub fn under_ulimit(scratch: &Scratch, limit: &str, args: &[&str]) -> Ran {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("ulimit {limit} && exec \"$@\""), "sh", env!("CARGO_BIN_EXE_dcstore")]).args(args);
    command.current_dir(scratch.path("")).env_remove("DCSTORE_STORE").stdin(Stdio::null()).output().unwrap().into()
}

#[track_caller]
fn wait_until(mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(300), "it never happened");
        std::thread::sleep(Duration::from_micros(100));
    }
}

/// A command with pipes for its streams. It is killed if the test ends first.
struct Running(Option<Child>);

impl Running {
    fn start(mut command: Command) -> Self {
        Self(Some(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()))
    }

    /// A load that is in its transaction, since it has taken more than a pipe holds, and that waits for more.
    fn load(scratch: &Scratch, source: &str, triples: &str) -> Self {
        assert!(triples.len() > 1 << 17);
        let mut load = Self::start(scratch.command(&["load", "-", "--from", "ntriples", "--source", source]));
        load.child().stdin.as_mut().unwrap().write_all(triples.as_bytes()).unwrap();
        load
    }

    fn child(&mut self) -> &mut Child {
        self.0.as_mut().unwrap()
    }

    fn finish(mut self) -> Ran {
        self.0.take().unwrap().wait_with_output().unwrap().into()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0 {
            child.kill().and_then(|()| child.wait()).unwrap();
        }
    }
}
