//! Runs the `console` blocks of the README and the docs. A line `...` in their output stands for any lines.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use super::{copy_folder, in_checkout};
use crate::command::{Ran, Scratch};

/// Where `dcstore serve` listens by default.
const USUAL_ADDRESS: &str = "http://127.0.0.1:8015/";

/// A page's `dcstore serve ... &`, on a free port, until the page ends.
struct Server {
    child: Child,
    address: String,
}

impl Server {
    fn start(shell: &mut Command, command: &str) -> Self {
        let child = shell.arg(format!("exec {command} --bind 127.0.0.1:0")).stdout(Stdio::piped()).spawn().unwrap();
        let mut server = Self { child, address: String::new() };
        BufReader::new(server.child.stdout.as_mut().unwrap()).read_line(&mut server.address).unwrap();
        assert!(server.address.pop() == Some('\n'), "`{command}` did not start");
        server
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

fn pages() -> Vec<PathBuf> {
    let folders = ["", "docs", "docs/how-to", "docs/reference", "docs/internals"];
    let files = folders.into_iter().flat_map(|folder| std::fs::read_dir(in_checkout(folder)).into_iter().flatten());
    files.map(|entry| entry.unwrap().path()).filter(|path| path.extension().is_some_and(|it| it == "md")).collect()
}

fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        ["...", rest @ ..] => (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..])),
        [line, rest @ ..] => printed.first() == Some(line) && fits(rest, &printed[1..]),
    }
}

/// Runs a page's commands in turn, in one folder, notes those that go wrong, and says how many there were.
fn run_page(page: &Path, faults: &mut Vec<String>) -> usize {
    let (scratch, text) = (Scratch::new(), std::fs::read_to_string(page).unwrap());
    copy_folder(&in_checkout("examples"), &scratch.path("examples"));
    let binaries = Path::new(env!("CARGO_BIN_EXE_dcstore")).parent().unwrap();
    let others = std::env::var_os("PATH").unwrap();
    let path = std::env::join_paths([binaries.to_owned()].into_iter().chain(std::env::split_paths(&others))).unwrap();
    let mut server: Option<Server> = None;
    let blocks = text.split("```console").skip(1).map(|rest| rest.split("\n```").next().unwrap());
    let examples: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    for example in &examples {
        let example = example.replace("\\\n", "").replace("cargo run --release --", "dcstore");
        let example = example.replace(USUAL_ADDRESS, server.as_ref().map_or(USUAL_ADDRESS, |it| &it.address));
        let (command, shown) = (example.lines().next().unwrap(), example.lines().skip(1).collect::<Vec<_>>());
        let mut shell = Command::new("sh");
        shell.arg("-c").current_dir(scratch.path("")).env("PATH", &path).env_remove("DCSTORE_STORE");
        if let Some(command) = command.strip_suffix(" &") {
            server = Some(Server::start(&mut shell, command));
            continue;
        }
        let ran = Ran::from(shell.arg(command).output().unwrap());
        // A page may show a validation that finds errors.
        let is_expected = ran.code == 0 || ran.code == 1 && command.contains(" validate ") && !shown.is_empty();
        let printed: Vec<_> = ran.stdout.lines().collect();
        if !is_expected || !shown.is_empty() && !fits(&shown, &printed) {
            faults.push(format!("{}: `{command}` exits {}\n{}{}", page.display(), ran.code, ran.stdout, ran.stderr));
        }
    }
    examples.len()
}

#[test]
fn the_commands_of_the_manual_print_what_it_shows() {
    let (mut faults, wanted) = (Vec::new(), std::env::var("DCSTORE_TEST_PAGE").unwrap_or_default());
    let pages = pages().into_iter().filter(|page| page.to_string_lossy().contains(&wanted));
    let commands: usize = pages.map(|page| run_page(&page, &mut faults)).sum();
    assert!(commands > if wanted.is_empty() { 40 } else { 0 });
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_links_of_the_manual_lead_to_files_and_headings() {
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        for link in
            text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()).filter(|link| !link.contains("://"))
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.exists(), "{}: {link}", page.display());
            let slug = |line: &str| {
                let words = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
                words.replace(|c: char| !c.is_alphanumeric() && c != '-' && c != '_', "")
            };
            let has_heading = || {
                std::fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && slug(line) == anchor)
            };
            assert!(anchor.is_empty() || has_heading(), "{}: {link}", page.display());
        }
    }
}
