//! `dcstore harvest`, against repositories on loopback.

mod again;
mod changes;
mod formats;
mod gaps;
mod history;
mod lists;
pub mod mock;
mod recovery;
mod transport;

use std::process::Command;

use crate::command::{Ran, Scratch};

/// A harvest whose waits are short, and that no proxy of the environment's comes into.
pub fn harvest_command(scratch: &Scratch, url: &str, flags: &[&str]) -> Command {
    let mut command = scratch.command(&["harvest", url, "--retry-wait", "0.001"]);
    for name in ["http_proxy", "https_proxy", "all_proxy", "no_proxy"] {
        command.env_remove(name).env_remove(name.to_uppercase());
    }
    command.args(flags);
    command
}

pub fn harvest(scratch: &Scratch, url: &str, flags: &[&str]) -> Ran {
    harvest_command(scratch, url, flags).output().unwrap().into()
}

/// The stored values of the property whose IRI ends so, in alphabetical order.
pub fn values(scratch: &Scratch, property: &str) -> Vec<String> {
    let quads = scratch.ok(&["export", "--to", "nquads"]);
    let value = |line: &str| Some(line.split_once(&format!("/{property}> \""))?.1.split('"').next()?.to_owned());
    let mut values: Vec<_> = quads.lines().filter_map(value).collect();
    values.sort();
    values
}

fn titles(scratch: &Scratch) -> Vec<String> {
    values(scratch, "title")
}

/// The titles that a mock starts with.
fn numbered(numbers: impl IntoIterator<Item = usize>) -> Vec<String> {
    let mut titles: Vec<_> = numbers.into_iter().map(|number| format!("Title {number}")).collect();
    titles.sort();
    titles
}

/// Where each request for records started, since the last look.
fn offsets(mock: &mock::Mock) -> Vec<usize> {
    mock.asked("ListRecords").iter().filter_map(mock::Request::offset).collect()
}

/// Harvests with no overlap, and gives the date that the records were asked from.
#[track_caller]
fn asks_from(scratch: &Scratch, mock: &mock::Mock, flags: &[&str]) -> String {
    mock.repository().requests.clear();
    harvest(scratch, &mock.url, &[flags, &["--overlap", "0"]].concat()).exits(0);
    mock.asked("ListRecords")[0].get("from").to_owned()
}
