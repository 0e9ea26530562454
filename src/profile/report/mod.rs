//! The layouts of an audit's report: text for a terminal, JSON and CSV for programs, and a page to send on.

mod html;
mod listing;
mod text;

pub(crate) use html::{REPORT_CSS, page, quality_of};
pub(crate) use listing::{csv, json};
pub(crate) use text::{figures, findings};

use super::Report;
use super::commonest::Counted;
use super::figures::{Element, Figures, Use};
use super::findings::{Example, Group};
use super::sources::{self, SourceElements};

/// Refinements of one element, and properties outside the 15, that a report for people lists.
const PROPERTIES: usize = 40;

/// A group as people are shown it.
struct Entry<'r> {
    group: &'r Group,
    /// The other properties under the same rule. Each on a line of its own, they would bury all that follows.
    kin: Vec<&'r Group>,
}

fn entries<'r>(groups: impl IntoIterator<Item = &'r Group>) -> Vec<Entry<'r>> {
    let mut entries: Vec<Entry<'r>> = Vec::new();
    for group in groups {
        let is_kin = |first: &Group| group.is_stray && (first.level, first.rule) == (group.level, group.rule);
        match entries.iter_mut().find(|entry| is_kin(entry.group)) {
            Some(entry) => entry.kin.push(group),
            None => entries.push(Entry { group, kin: Vec::new() }),
        }
    }
    entries
}

/// The folder that all the files are in, which their names can leave out.
fn common_folder<'f>(files: impl Iterator<Item = &'f str> + Clone) -> &'f str {
    let first = files.clone().next().filter(|name| !name.starts_with("http")).unwrap_or_default();
    let mut folders = first.rmatch_indices('/').map(|(end, _)| &first[..=end]);
    folders.find(|folder| files.clone().all(|file| file.starts_with(folder))).unwrap_or_default()
}

/// `12,000`
fn number(count: u64) -> String {
    let digits = count.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// `1 record`, `12,000 records`
fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", number(count), if count == 1 { "" } else { "s" })
}

/// Only none is 0%, and only all is 100%.
fn percent(part: u64, whole: u64) -> String {
    match (part as f64 * 100.0 / whole.max(1) as f64).round() {
        0.0 if part > 0 => "<1%".into(),
        100.0 if part < whole => ">99%".into(),
        rounded => format!("{rounded}%"),
    }
}

impl Counted {
    fn times(&self) -> String {
        format!("{}{}", number(self.count), if self.exact { "" } else { "+" })
    }
}

impl Group {
    /// Its property. The last group of a rule that has too many has none.
    fn name(&self) -> &str {
        self.property.as_deref().unwrap_or("others")
    }
}

impl Element {
    /// Its name with no prefix.
    fn name(&self) -> &str {
        self.total.property.rsplit(':').next().unwrap_or_default()
    }

    fn refinements(&self) -> Vec<&Use> {
        self.stated_as.iter().filter(|used| used.property != self.total.property).collect()
    }
}

impl Figures {
    /// The rows of the table of sources against elements, each with its heading. One source needs no table.
    fn largest_sources(&self, most: usize) -> Vec<(String, SourceElements)> {
        let rows = if self.by_source.len() > 1 { sources::largest(&self.by_source, most) } else { Vec::new() };
        let folder = common_folder(rows.iter().filter_map(|row| row.source.as_deref())).len();
        let heading =
            |row: &SourceElements| row.source.as_ref().map_or("all others", |name| &name[folder..]).to_owned();
        rows.into_iter().map(|row| (heading(&row), row)).collect()
    }
}

impl Example {
    /// `file:line`, or as much of it as is known.
    fn place(&self) -> String {
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        format!("{}{line}", self.file.as_deref().unwrap_or_default())
    }
}

impl Report {
    fn passed(&self) -> u64 {
        self.checked - self.totals.records_with_errors - self.totals.records_with_warnings
    }

    /// Whether no record has the group's property. That is one fact about the collection, and needs no examples.
    fn is_never_used(&self, group: &Group) -> bool {
        group.is_absence
            && group.records == self.checked
            && self.checked > 1
            && group.level < crate::model::Level::Error
    }
}
