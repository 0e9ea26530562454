//! The floors of `docs/architecture.md`: a module uses only those that come before it.

use std::path::{Path, PathBuf};

use regex::Regex;

/// From the ground up, and from left to right on each floor.
const ORDER: &str = "model format scheme  vocab reason  store http syntax read write  view registry search sparql rules \
    backend  api profile duplicates oai  server cli";

fn rust_files(path: &Path) -> Vec<PathBuf> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| rust_files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// Each file below `src`, with its code. Comments and unit tests may name anything.
fn sources() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let source = |file: PathBuf| {
        let name = file.strip_prefix(&root).unwrap().to_str().unwrap().replace('\\', "/");
        let text = std::fs::read_to_string(file).unwrap().replace('\r', "");
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
        (name, code.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"))
    };
    let is_product = |name: &str| !["lib.rs", "main.rs"].contains(&name) && !name.contains("tests");
    rust_files(&root).into_iter().map(source).filter(|(name, _)| is_product(name)).collect()
}

/// What the code of a file takes from above. A name that `lib.rs` exports hides its floor, so it counts too.
fn upward_imports(file: &str, code: &str) -> Vec<String> {
    let floor = |module: &str| ORDER.split_whitespace().position(|known| known == module);
    let own = file.split(['/', '.']).next().unwrap();
    let own_floor = floor(own).unwrap_or_else(|| panic!("{own} is on no floor"));
    let depth = file.trim_end_matches("/mod.rs").split('/').count();
    let path = Regex::new(&format!(r"(?:\bcrate::|(?:super::){{{depth}}})(\w+|\{{)")).unwrap();
    let is_allowed = |used: &str| floor(used).is_some_and(|used| used <= own_floor) && (own, used) != ("write", "read");
    path.captures_iter(code).filter(|used| !is_allowed(&used[1])).map(|used| format!("{file}: {}", &used[0])).collect()
}

#[test]
fn no_import_runs_upwards() {
    let sources = sources();
    assert!(sources.len() > 200);
    let faults: Vec<_> = sources.iter().flat_map(|(file, code)| upward_imports(file, code)).collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_check_sees_each_way_of_reaching_upwards() {
    for (file, code) in [
        ("vocab/mod.rs", "use crate::read::Input;"),
        ("vocab/mod.rs", "use super::reason::View;"),
        ("read/table/row.rs", "super::super::super::api::Store::open(path)"),
        ("write/kev.rs", "use crate::read::kev;"),
        ("store/id.rs", "use crate::{model::Log, api::Store};"),
        ("format.rs", "use crate::Store;"),
    ] {
        assert_eq!(upward_imports(file, code).len(), 1, "{code}");
    }
    assert!(upward_imports("read/table/row.rs", "use crate::syntax::table; use super::super::Sink;").is_empty());
}

#[test]
fn only_the_front_ends_spell_a_flag() {
    let flag = Regex::new(r#"[ "(]--[a-z]{2,}|`dcstore "#).unwrap();
    let is_library =
        |file: &str| !file.starts_with("cli/") && !file.starts_with("server/") && file != "model/remedy.rs";
    for (file, code) in sources().iter().filter(|(file, _)| is_library(file)) {
        let line =
            code.lines().find(|line| flag.is_match(line) && !line.contains("command(") && !line.contains("xmllint"));
        assert_eq!(line, None, "{file} should name it in a remedy");
    }
}
