//! Each way of installing gives a binary that does the main job away from the checkout.
//!
//! They build with the dev profile in the checkout's own target folder, where the dependencies are compiled already.

use std::path::Path;
use std::process::Command;
use std::sync::{Mutex, PoisonError};

use super::in_checkout;
use crate::command::{Ran, Scratch};

/// The builds all leave their binary at one path.
static BUILDING: Mutex<()> = Mutex::new(());

fn target() -> &'static Path {
    Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap()
}

fn run(command: &mut Command) -> String {
    Ran::from(command.output().unwrap()).exits(0).stdout
}

fn build(command: &mut Command) {
    let _alone = BUILDING.lock().unwrap_or_else(PoisonError::into_inner);
    run(command.env("CARGO_TARGET_DIR", target()));
}

/// Runs the README's `cargo install` line that has `flag`, with `place` as that flag's value.
fn install_as_the_readme_says(scratch: &Scratch, flag: &str, place: &str) {
    let readme = std::fs::read_to_string(in_checkout("README.md")).unwrap();
    let line = readme.lines().find(|line| line.starts_with("cargo install ") && line.contains(flag));
    let line = line.unwrap_or_else(|| panic!("the README has no `cargo install {flag}`"));
    let mut args: Vec<_> = line.split_whitespace().skip(1).take_while(|word| *word != "#").collect();
    let value = args.iter().position(|arg| *arg == flag).unwrap() + 1;
    args[value] = place;
    build(Command::new(env!("CARGO")).args(args).args(["--debug", "--root", "root"]).current_dir(scratch.path("")));
}

fn use_what_is_installed(scratch: &Scratch) {
    scratch.file("books.csv", "dc.title,dc.date.issued\nMiddlemarch,1871\n");
    let installed = |args: &[&str]| {
        run(Command::new(scratch.path("root/bin/dcstore")).args(args).current_dir(scratch.path("")).env_clear())
    };
    installed(&["load", "books.csv"]);
    assert_eq!(installed(&["query", "SELECT ?d { ?r dc:date ?d }"]), "?d\n\"1871\"\n");
    assert!(installed(&["export", "--to", "rdfxml"]).contains("<dcterms:issued>1871</dcterms:issued>"));
    assert!(installed(&["query", "--named", "title-search", "--bind", "text=march"]).contains("Middlemarch"));
}

#[test]
#[ignore = "needs cargo with its registry, and tar; compiles dcstore again"]
fn the_packaged_crate_installs() {
    let (scratch, name) = (Scratch::new(), concat!("dcstore-", env!("CARGO_PKG_VERSION")));
    let package = ["package", "--locked", "--no-verify", "--allow-dirty"];
    build(Command::new(env!("CARGO")).args(package).current_dir(in_checkout("")));
    run(Command::new("tar")
        .arg("-xf")
        .arg(target().join(format!("package/{name}.crate")))
        .current_dir(scratch.path("")));
    install_as_the_readme_says(&scratch, "--path", name);
    std::fs::remove_dir_all(scratch.path(name)).unwrap();
    use_what_is_installed(&scratch);
}

#[test]
#[ignore = "needs cargo with its registry, and git; compiles dcstore again"]
fn a_git_url_installs() {
    let scratch = Scratch::new();
    run(Command::new("git").args(["clone", "--quiet"]).arg(in_checkout("")).arg(scratch.path("clone")));
    install_as_the_readme_says(&scratch, "--git", &format!("file://{}", scratch.path("clone").display()));
    std::fs::remove_dir_all(scratch.path("clone")).unwrap();
    use_what_is_installed(&scratch);
}

#[test]
#[ignore = "needs maturin, and python3 with venv; compiles dcstore again"]
fn the_wheel_installs_in_a_clean_environment() {
    let scratch = Scratch::new();
    let mut maturin = Command::new("maturin");
    build(maturin.args(["build", "--profile", "dev", "--out"]).arg(scratch.path("dist")).current_dir(in_checkout("")));
    run(Command::new("python3").args(["-m", "venv"]).arg(scratch.path("root")));
    let install = ["install", "--no-index", "--find-links", "dist", "dcstore"];
    run(Command::new(scratch.path("root/bin/pip")).args(install).current_dir(scratch.path("")));
    use_what_is_installed(&scratch);
}
