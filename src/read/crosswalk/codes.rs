//! The lists of `vocab/crosswalks/codes.csv`, by which a table turns one code into another.

use std::borrow::Cow;
use std::sync::{LazyLock, OnceLock};

use regex::Regex;
use rustc_hash::FxHashMap;

static LISTS: LazyLock<FxHashMap<String, List>> = LazyLock::new(|| {
    let mut lists = FxHashMap::<String, List>::default();
    for row in csv::Reader::from_reader(include_bytes!("../../../vocab/crosswalks/codes.csv").as_slice()).records() {
        let Ok(row) = row else { continue };
        let (list, from, to) = (lists.entry(row[0].to_owned()).or_default(), &row[1], &row[2]);
        if from.starts_with('^') {
            list.patterns.push((Pattern::new(from), to.to_owned()));
        } else {
            list.codes.extend(from.split('|').map(|code| (code.to_lowercase(), to.to_owned())));
        }
    }
    lists
});

#[derive(Default)]
pub(crate) struct List {
    codes: FxHashMap<String, String>,
    patterns: Vec<(Pattern, String)>,
}

/// A regular expression that is compiled when it is first used. A small file needs few of a table's.
pub(super) struct Pattern {
    source: String,
    regex: OnceLock<Result<Regex, regex::Error>>,
}

impl List {
    pub(crate) fn named(name: &str) -> Option<&'static Self> {
        LISTS.get(name)
    }

    /// What the list makes of a code, in any letter case.
    pub(crate) fn get(&self, code: &str) -> Option<Cow<'_, str>> {
        let is_lower = code.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
        let listed = if is_lower { self.codes.get(code) } else { self.codes.get(&code.to_lowercase()) };
        listed.map(|to| to.as_str().into()).or_else(|| {
            self.patterns.iter().find_map(|(pattern, to)| {
                let mut made = String::new();
                pattern.regex().filter(|regex| regex.is_match(code))?.captures(code)?.expand(to, &mut made);
                Some(made.into())
            })
        })
    }

    /// Whether the list of this name has a code.
    pub(crate) fn has(name: &str, code: &str) -> bool {
        Self::named(name).is_some_and(|list| list.get(code).is_some())
    }
}

impl Pattern {
    pub(super) fn new(source: &str) -> Self {
        Self { source: source.to_owned(), regex: OnceLock::new() }
    }

    fn compiled(&self) -> Result<&Regex, &regex::Error> {
        self.regex.get_or_init(|| Regex::new(&self.source)).as_ref()
    }

    pub(super) fn regex(&self) -> Option<&Regex> {
        self.compiled().ok()
    }

    pub(super) fn check(&self) -> Result<(), String> {
        self.compiled().map(drop).map_err(|cause| {
            let cause = cause.to_string();
            let cause = cause.lines().last().unwrap_or_default().trim_start_matches("error: ");
            format!("\"{}\" is not a regular expression: {cause}", self.source)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_of_the_lists_is_read_and_every_pattern_compiles() {
        let text = include_str!("../../../vocab/crosswalks/codes.csv");
        assert!(csv::Reader::from_reader(text.as_bytes()).records().all(|row| row.is_ok()));
        LISTS.values().flat_map(|list| &list.patterns).for_each(|(pattern, _)| pattern.check().unwrap());
    }
}
