//! `cargo install` gives a binary that does the main job away from the checkout.

use std::process::Command;

use super::in_checkout;
use crate::command::{Ran, Scratch};

fn run(command: &mut Command) -> String {
    Ran::from(command.output().unwrap()).exits(0).stdout
}

fn cargo(scratch: &Scratch, args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO"));
    // One folder for both builds, so that the dependencies are compiled once.
    command
        .args(args)
        .current_dir(scratch.path(""))
        .env("CARGO_TARGET_DIR", concat!(env!("CARGO_TARGET_TMPDIR"), "/install"));
    command
}

fn install_and_use(scratch: &Scratch, from: &[&str], sources: &str) {
    run(cargo(scratch, &["install", "--locked", "--force", "--root", "root"]).args(from));
    std::fs::remove_dir_all(scratch.path(sources)).unwrap();
    scratch.file("books.csv", "dc.title,dc.date.issued\nMiddlemarch,1871\n");
    let installed =
        |args: &[&str]| run(Command::new(scratch.path("root/bin/dcstore")).args(args).current_dir(scratch.path("")));
    installed(&["load", "books.csv"]);
    assert_eq!(installed(&["query", "SELECT ?d { ?r dc:date ?d }"]), "?d\n\"1871\"\n");
    assert!(installed(&["export", "--to", "rdfxml"]).contains("<dcterms:issued>1871</dcterms:issued>"));
    assert!(installed(&["query", "--named", "title-search", "--bind", "text=march"]).contains("Middlemarch"));
}

#[test]
#[ignore = "needs cargo with its registry, and tar; takes minutes"]
fn the_packaged_crate_installs() {
    let (scratch, manifest) = (Scratch::new(), in_checkout("Cargo.toml"));
    run(cargo(&scratch, &["package", "--locked", "--no-verify", "--allow-dirty", "--manifest-path"]).arg(manifest));
    let name = concat!("dcstore-", env!("CARGO_PKG_VERSION"));
    let package = format!("{}/install/package/{name}.crate", env!("CARGO_TARGET_TMPDIR"));
    run(Command::new("tar").args(["-xf", &package]).current_dir(scratch.path("")));
    install_and_use(&scratch, &["--path", name], name);
}

#[test]
#[ignore = "needs cargo with its registry, and git; takes minutes"]
fn a_git_url_installs() {
    let scratch = Scratch::new();
    run(Command::new("git").args(["clone", "--quiet"]).arg(in_checkout("")).arg(scratch.path("clone")));
    install_and_use(&scratch, &["--git", &format!("file://{}", scratch.path("clone").display()), "dcstore"], "clone");
}
