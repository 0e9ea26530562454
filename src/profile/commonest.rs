//! The commonest of any number of texts, in bounded memory.
//!
//! This is lossy counting (Manku and Motwani, 2002): when the table is full, its rarer half goes. A text that comes
//! after that may have been dropped before, so its count is a lower bound, and says so.

use rustc_hash::FxHashMap;
use serde::Serialize;
use xxhash_rust::xxh3::xxh3_64;

/// Characters of a text that are kept.
const KEPT: usize = 200;

pub(super) struct Commonest {
    entries: FxHashMap<u64, Entry>,
    room: usize,
    /// The most that a dropped text can have been counted.
    dropped: u64,
}

struct Entry {
    /// Empty for a text that is too rare to show.
    text: String,
    count: u64,
    /// How many more it may be.
    missed: u64,
}

/// A text and how often it came up.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Counted {
    pub value: String,
    pub count: u64,
    /// If not, it came up at least this often.
    pub exact: bool,
}

impl Commonest {
    pub(super) fn new(room: usize) -> Self {
        Self { entries: FxHashMap::default(), room, dropped: 0 }
    }

    pub(super) fn add(&mut self, text: &str) {
        if self.entries.len() >= self.room {
            let mut bounds: Vec<_> = self.entries.values().map(|entry| entry.count + entry.missed).collect();
            self.dropped = *bounds.select_nth_unstable(self.room / 2).1;
            self.entries.retain(|_, entry| entry.count + entry.missed > self.dropped);
        }
        let fresh = Entry { text: String::new(), count: 0, missed: self.dropped };
        let entry = self.entries.entry(xxh3_64(text.as_bytes())).or_insert(fresh);
        entry.count += 1;
        // Among so many texts, one that has come only once is not worth a copy.
        if entry.text.is_empty() && (entry.count > 1 || entry.missed == 0) {
            entry.text = excerpt(text);
        }
    }

    /// How many different texts there were, if that is known.
    pub(super) fn distinct(&self) -> Option<u64> {
        (self.dropped == 0).then_some(self.entries.len() as u64)
    }

    pub(super) fn top(&self, most: usize) -> Vec<Counted> {
        let mut entries: Vec<_> = self.entries.values().filter(|entry| !entry.text.is_empty()).collect();
        entries.sort_unstable_by(|a, b| b.count.cmp(&a.count).then_with(|| a.text.cmp(&b.text)));
        let counted =
            |entry: &Entry| Counted { value: entry.text.clone(), count: entry.count, exact: entry.missed == 0 };
        entries.into_iter().take(most).map(counted).collect()
    }
}

/// The start of a text, on one line.
pub(super) fn excerpt(text: &str) -> String {
    let mut chars = text.trim().chars();
    let start: String = chars.by_ref().take(KEPT).map(|c| if c.is_ascii_whitespace() { ' ' } else { c }).collect();
    if chars.next().is_some() { start + "..." } else { start }
}
