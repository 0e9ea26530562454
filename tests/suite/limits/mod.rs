//! The limits of `docs/reference/limits.md`, on the real binary with 1 GB of address space.

mod files;
mod graphs;
mod outside;
mod packages;
mod sparql;

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use crate::command::{Ran, Scratch};
use crate::faults::under_ulimit;

const MIB: usize = 1 << 20;
const DC: &str = "http://purl.org/dc/elements/1.1/";

/// Runs a command with 1 GB, and with two minutes of processor time, so that a hang ends as a failure.
fn capped(scratch: &Scratch, args: &[&str]) -> Ran {
    under_ulimit(scratch, "-v 1000000 && ulimit -t 120", args)
}

fn convert(name: &str, contents: impl AsRef<[u8]>) -> Ran {
    capped(Scratch::new().file(name, contents), &["convert", name, "--to", "ntriples"])
}

#[track_caller]
fn refused(name: &str, contents: impl AsRef<[u8]>, limit: &str) {
    convert(name, contents).exits(2).says(name).says(limit).says("exceeds the limit of");
}

/// How many statements are read.
#[track_caller]
fn statements(name: &str, contents: impl AsRef<[u8]>) -> usize {
    convert(name, contents).exits(0).stdout.lines().count()
}

fn nested(open: &str, inside: &str, close: &str, levels: usize) -> String {
    [&open.repeat(levels), inside, &close.repeat(levels)].concat()
}

fn each(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

fn xml(inside: &str) -> String {
    format!("<dc xmlns:dc='{DC}'>{inside}</dc>")
}

fn zipped<B: AsRef<[u8]>>(members: impl IntoIterator<Item = (impl ToString, B)>) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        zip.start_file(name.to_string(), SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn the_page_on_limits_gives_the_value_of_every_constant() {
    let page = include_str!("../../../docs/reference/limits.md").replace(',', "");
    let constants = include_str!("../../../src/model/limits.rs").lines().filter_map(|line| line.split_once(" = "));
    for (name, value) in constants {
        let value = value.trim_end_matches(';').replace('_', "").replace(" << 20", " MiB").replace(" << 10", " KiB");
        assert!(page.contains(&format!(" {value} ")), "{name} = {value}");
    }
}
