//! The store as the protocol sees it: records are items, and sources are sets.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;
use xxhash_rust::xxh3::xxh3_64;

use super::request::is_unreserved;
use crate::model::source_name;
use crate::store::id::{Id, NONE};
use crate::store::{Reader, Scan, Stamp};
use crate::view::Walk;

/// Characters of a source's name that a made-up `setSpec` keeps.
const SPEC_LENGTH: usize = 48;

/// A record, with all the sources that have it or had it.
#[derive(Default)]
pub(super) struct Item {
    pub subject: Id,
    /// Its last change in any source, which includes leaving one.
    pub time: i64,
    /// No source has it any more.
    pub is_deleted: bool,
    rows: Vec<(Id, Stamp)>,
}

impl Item {
    /// The sources that have it; or those that had it, if it is deleted.
    pub(super) fn sets(&self) -> impl Iterator<Item = Id> {
        let rows = self.rows.iter().filter(|(graph, stamp)| *graph != NONE && stamp.is_deleted == self.is_deleted);
        rows.map(|(graph, _)| *graph)
    }
}

/// Goes through the items of a range of dates, and perhaps of one set, in the order of their ids.
pub(super) struct Items<'i, 't> {
    walk: &'i Walk<'i, 't>,
    stamps: Scan<'t, 3>,
    row: Option<[Id; 3]>,
    set: Option<Id>,
    dates: [i64; 2],
    item: Item,
}

impl<'i, 't> Items<'i, 't> {
    pub(super) fn new(reader: &Reader<'t>, walk: &'i Walk<'i, 't>, from: Id, set: Option<Id>, dates: [i64; 2]) -> Self {
        let mut stamps = reader.stamps();
        Self { walk, row: stamps.seek(&[from]), stamps, set, dates, item: Item::default() }
    }

    /// The item of one subject, if that is one.
    pub(super) fn only(reader: &Reader<'t>, walk: &'i Walk<'i, 't>, subject: Id) -> Option<Item> {
        let mut items = Self::new(reader, walk, subject, None, [i64::MIN, i64::MAX]);
        items.take(subject).then_some(items.item)
    }

    pub(super) fn next(&mut self) -> Option<&Item> {
        while !self.take(self.row?[0]) {}
        Some(&self.item)
    }

    /// Moves past the rows of `subject`, and says whether it is a wanted item.
    fn take(&mut self, subject: Id) -> bool {
        let Self { item, walk, set, dates: [from, until], .. } = self;
        item.rows.clear();
        while let Some([_, graph, stamp]) = self.row.filter(|row| row[0] == subject) {
            item.rows.push((graph, stamp.into()));
            self.row = self.stamps.advance();
        }
        item.subject = subject;
        item.time = item.rows.iter().map(|(_, stamp)| stamp.time as i64).max().unwrap_or(0);
        let may_be_in_set = set.is_none_or(|set| item.rows.iter().any(|(graph, _)| *graph == set));
        if !may_be_in_set || !(*from..=*until).contains(&item.time) {
            return false;
        }
        item.is_deleted = !walk.records.is_record(subject);
        let is_item = !item.is_deleted || item.rows.iter().any(|(_, stamp)| stamp.is_deleted);
        is_item && set.is_none_or(|set| item.sets().any(|graph| graph == set))
    }
}

/// Every source, with the dropped ones that deleted items still name.
pub(super) fn sets(reader: &Reader<'_>) -> Vec<Id> {
    reader.all_sources().into_iter().map(|(graph, _)| graph).filter(|graph| *graph != NONE).collect()
}

/// A source's name where the protocol allows that. Otherwise it is the end of the name and a hash of the whole, so
/// that it depends on no other source.
pub(super) fn set_spec(iri: &str) -> Cow<'_, str> {
    let name = source_name(iri);
    let is_kept = |character: char| is_unreserved(character) && character != '~';
    if !name.is_empty() && name.chars().all(is_kept) {
        return name;
    }
    let end = if name.starts_with("file:") { name.rsplit('/').next() } else { name.rsplit("://").next() };
    let end = percent_decode_str(end.unwrap_or_default()).decode_utf8_lossy();
    let words: Vec<_> = end.split(|character| !is_kept(character)).filter(|word| !word.is_empty()).collect();
    format!("{:.SPEC_LENGTH$}~{:012x}", words.join("-"), xxh3_64(iri.as_bytes()) >> 16).into()
}
