//! Findings: handed on one by one, and counted in groups of one rule, each with a few examples.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use serde::Serialize;
use xxhash_rust::xxh3::xxh3_64;

use super::Profile;
use super::check::{Check, Fault, Item};
use super::commonest::{Commonest, Counted, excerpt};
use crate::model::{Level, Result, ns};
use crate::vocab::Vocabulary;

/// Past this many groups, the further faults of each check share one.
const GROUPS: usize = 2_000;
const EXAMPLES: usize = 5;
/// Files of a group that are counted exactly.
const FILES: usize = 128;

/// One thing that is wrong with one record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding<'a> {
    /// How much it matters.
    pub level: Level,
    /// A stable name for what was checked, such as `mandatory` or `invalid-value`.
    pub rule: &'static str,
    /// The property concerned, by its prefixed name.
    pub property: Option<&'a str>,
    /// The record's IRI, unless it is a blank node.
    pub record: Option<&'a str>,
    /// The file, or the store's source.
    pub file: Option<&'a str>,
    /// Where the record starts. RDF input and the store have no lines.
    pub line: Option<u64>,
    /// The value at fault.
    pub value: Option<&'a str>,
    /// What is wrong.
    pub message: &'a str,
    /// What to do about it.
    pub remedy: &'a str,
    /// The profile's row that has the rule.
    pub row: Option<u64>,
    /// The record's title.
    pub title: Option<&'a str>,
    /// Where the resource is on the web: the record's IRI or one of its identifiers.
    pub link: Option<&'a str>,
}

/// Is given each finding.
pub(crate) type Each<'e> = &'e mut dyn FnMut(&Finding<'_>) -> Result<()>;

/// Which resource is being checked.
#[derive(Clone, Copy, Default)]
pub(super) struct Site<'a> {
    pub record: Option<&'a str>,
    pub file: Option<&'a str>,
    pub line: Option<u64>,
    pub title: Option<&'a str>,
    pub link: Option<&'a str>,
}

impl<'a> Site<'a> {
    /// With what people know the resource by. A main title, which is nearest to the element, comes before any other.
    pub(super) fn described_by<V>(self, items: &[Item<'a, V>]) -> Self {
        let under = |element: &'static str| {
            items.iter().filter(move |item| {
                item.term.facts.elements.iter().any(|it| it.element.as_str().strip_prefix(ns::DC) == Some(element))
            })
        };
        let titles =
            under("title").filter_map(|item| Some((item.term.facts.refines.len(), item.text().or(item.label)?)));
        let title = titles.min_by_key(|(distance, _)| (*distance).max(1)).map(|(_, title)| title);
        let link = self.record.into_iter().chain(under("identifier").filter_map(Item::written)).find(|it| is_web(it));
        Self { title, link, ..self }
    }
}

pub(super) fn is_web(text: &str) -> bool {
    (text.starts_with("http://") || text.starts_with("https://")) && !text.contains(char::is_whitespace)
}

/// The findings of one rule on one property.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Group {
    pub level: Level,
    pub rule: &'static str,
    pub property: Option<String>,
    pub message: String,
    pub remedy: String,
    pub row: Option<u64>,
    pub records: u64,
    pub findings: u64,
    /// The files with most of those records.
    pub files: Vec<Counted>,
    /// Each with another value.
    pub examples: Vec<Example>,
    /// Whether the property is absent, so that there are no values to show.
    #[serde(skip)]
    pub is_absence: bool,
    /// Whether many properties are apt to have the fault at once, as each of a table's fifty columns may.
    #[serde(skip)]
    pub is_stray: bool,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Example {
    pub record: Option<String>,
    pub file: Option<String>,
    pub line: Option<u64>,
    pub value: Option<String>,
    pub detail: String,
    pub title: Option<String>,
    pub link: Option<String>,
}

/// How many findings have each level, and how many resources have that as their worst.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct Totals {
    pub errors: u64,
    pub warnings: u64,
    pub notes: u64,
    pub records_with_errors: u64,
    /// Those with warnings, but no error.
    pub records_with_warnings: u64,
}

/// The check, its level, the profile's row, and hashes of the stated property and of the scheme.
type Key = (Check, Level, u64, u64, u64);

#[derive(Default)]
pub(super) struct Findings<'e> {
    pub each: Option<Each<'e>>,
    index: FxHashMap<Key, usize>,
    /// Each with its files, and the number of the last resource that it was found in.
    groups: Vec<(Group, Commonest, u64)>,
    resources: u64,
    totals: Totals,
}

impl Findings<'_> {
    /// Takes in all the faults of one resource.
    pub(super) fn add(
        &mut self,
        faults: &[Fault<'_, '_>],
        site: Site<'_>,
        profile: &Profile,
        vocabulary: &Vocabulary,
    ) -> Result<()> {
        self.resources += 1;
        match faults.iter().map(|fault| fault.level).max() {
            Some(Level::Error) => self.totals.records_with_errors += 1,
            Some(Level::Warning) => self.totals.records_with_warnings += 1,
            _ => {}
        }
        for fault in faults {
            *match fault.level {
                Level::Error => &mut self.totals.errors,
                Level::Warning => &mut self.totals.warnings,
                Level::Note => &mut self.totals.notes,
            } += 1;
            let (position, is_its_own) = self.position(fault, profile, vocabulary);
            let (group, files, last) = &mut self.groups[position];
            group.findings += 1;
            if std::mem::replace(last, self.resources) != self.resources {
                group.records += 1;
                site.file.into_iter().for_each(|file| files.add(file));
                group.keep_example(fault, site);
            }
            let Some(each) = &mut self.each else { continue };
            let own = (!is_its_own).then(|| Group::of(fault, profile, vocabulary));
            let Group { property, message, remedy, row, .. } = own.as_ref().unwrap_or(group);
            let detailed = (!fault.detail.is_empty()).then(|| format!("{message}: {}", fault.detail));
            let (Site { record, file, line, title, link }, message) = (site, detailed.as_ref().unwrap_or(message));
            let (level, rule, property, value) = (fault.level, fault.name(), property.as_deref(), fault.value);
            each(&Finding {
                level,
                rule,
                property,
                record,
                file,
                line,
                value,
                message,
                remedy,
                row: *row,
                title,
                link,
            })?;
        }
        Ok(())
    }

    /// The group of a fault, and whether its words are the fault's own.
    fn position(&mut self, fault: &Fault<'_, '_>, profile: &Profile, vocabulary: &Vocabulary) -> (usize, bool) {
        let (row, term) = (fault.rule.map_or(0, |rule| rule.row), fault.term.as_ref().map_or(0, |term| term.key));
        let key = (fault.check, fault.level, row, term, fault.scheme.map_or(0, |scheme| xxh3_64(scheme.as_bytes())));
        if let Some(position) = self.index.get(&key) {
            return (*position, true);
        }
        let is_its_own = self.groups.len() < GROUPS;
        let key = if is_its_own { key } else { (fault.check, fault.level, u64::MAX, 0, 0) };
        let position = *self.index.entry(key).or_insert_with(|| {
            let mut group = Group::of(fault, profile, vocabulary);
            if !is_its_own {
                (group.message, group.property) = (format!("{}, and others of the kind", group.message), None);
            }
            self.groups.push((group, Commonest::new(FILES), 0));
            self.groups.len() - 1
        });
        (position, is_its_own)
    }

    /// The groups, worst first.
    pub(super) fn finish(self) -> (Totals, Vec<Group>) {
        let groups = self.groups.into_iter().map(|(group, files, _)| Group { files: files.top(EXAMPLES), ..group });
        let mut groups: Vec<_> = groups.collect();
        groups.sort_by_key(|group| (Reverse((group.level, group.records)), group.row));
        (self.totals, groups)
    }
}

impl Group {
    fn of(fault: &Fault<'_, '_>, profile: &Profile, vocabulary: &Vocabulary) -> Self {
        let (message, remedy) = fault.words(profile, vocabulary);
        Self {
            level: fault.level,
            rule: fault.name(),
            property: fault.property().map(|iri| profile.prefixes.compact(iri)),
            message,
            remedy,
            row: fault.rule.map(|rule| rule.row),
            records: 0,
            findings: 0,
            files: Vec::new(),
            examples: Vec::new(),
            is_absence: fault.check == Check::Missing,
            is_stray: matches!(
                fault.check,
                Check::NotListed
                    | Check::TermUnknown
                    | Check::RefinementUnknown
                    | Check::TermObsolete
                    | Check::Mendable(_)
                    | Check::StatedTwice
            ),
        }
    }

    fn keep_example(&mut self, fault: &Fault<'_, '_>, site: Site<'_>) {
        if self.examples.len() == EXAMPLES {
            return;
        }
        let value = fault.value.map(excerpt);
        if value.is_none() || self.examples.iter().all(|example| example.value != value) {
            let (record, file) = (site.record.map(str::to_owned), site.file.map(str::to_owned));
            let (title, link, detail) = (site.title.map(excerpt), site.link.map(str::to_owned), fault.detail.clone());
            self.examples.push(Example { record, file, line: site.line, value, detail, title, link });
        }
    }
}
