//! Searches the simple view by words and facets, with an index in memory that is made from one snapshot.
//!
//! A word leads to the distinct values that have it, and a value to the records that hold it. So a name or a subject
//! that a thousand records share is cut into words, and stored, once.

mod build;
mod facet;
mod words;

use std::cmp::Reverse;

pub(crate) use facet::Facet;
use facet::Heading;
pub(crate) use words::{marked, words_of};

use crate::model::Result;
use crate::store::id::Id;

pub(crate) struct Index {
    /// A record's number is its place here.
    records: Vec<Id>,
    /// Sorted, each with the numbers of the values that have it.
    words: Vec<(Box<str>, PostingList)>,
    /// For each value, where its records end in `holders`, and how much its element counts for.
    values: Vec<(u32, u8)>,
    holders: Vec<u32>,
    /// In the order of [`Facet::ALL`].
    facets: Vec<Vec<Heading>>,
}

/// The records that have all the words and all the headings.
pub(crate) struct Found<'c> {
    index: &'c Index,
    /// By record. Zero is no match.
    scores: Vec<u16>,
}

/// Rising numbers, each as its distance from the one before, seven bits to a byte.
#[derive(Default)]
struct PostingList {
    bytes: Vec<u8>,
    last: u32,
}

impl PostingList {
    /// Returns the bytes that it took. The last number again takes none.
    fn push(&mut self, number: u32) -> usize {
        let (before, mut gap) = (self.bytes.len(), number - std::mem::replace(&mut self.last, number));
        if gap > 0 || before == 0 {
            while gap >= 0x80 {
                self.bytes.push(gap as u8 | 0x80);
                gap >>= 7;
            }
            self.bytes.push(gap as u8);
        }
        self.bytes.len() - before
    }

    fn numbers(&self) -> impl Iterator<Item = usize> {
        self.bytes.split_inclusive(|byte| *byte < 0x80).scan(0, |number, gap| {
            *number += gap.iter().rev().fold(0, |gap, byte| gap << 7 | usize::from(byte & 0x7f));
            Some(*number)
        })
    }
}

impl Index {
    pub(crate) fn len(&self) -> usize {
        self.records.len()
    }

    fn heading(&self, facet: Facet, key: &str) -> Option<&Heading> {
        let (headings, key) = (&self.facets[facet as usize], facet.key(key));
        headings.get(headings.binary_search_by(|heading| heading.key.as_ref().cmp(key.as_str())).ok()?)
    }

    /// What people call the heading with this key.
    pub(crate) fn label(&self, facet: Facet, key: &str) -> Option<&str> {
        self.heading(facet, key).map(|heading| &*heading.label)
    }

    /// Each of `words` may be the start of a word. A whole word counts for more.
    pub(crate) fn find(
        &self,
        words: &[String],
        chosen: &[(Facet, &str)],
        check: &dyn Fn() -> Result<()>,
    ) -> Result<Found<'_>> {
        let (mut scores, mut best) = (vec![1u16; self.len()], vec![0u8; self.len()]);
        let mut narrow = |best: &mut [u8]| {
            for (score, best) in scores.iter_mut().zip(best) {
                *score = if *score == 0 || *best == 0 { 0 } else { score.saturating_add(u16::from(*best)) };
                *best = 0;
            }
            check()
        };
        for wanted in words {
            let from = self.words.partition_point(|(word, _)| **word < **wanted);
            for (word, values) in self.words[from..].iter().take_while(|(word, _)| word.starts_with(wanted.as_str())) {
                let factor = if word.len() == wanted.len() { 3 } else { 1 };
                for value in values.numbers() {
                    let (start, (end, weight)) =
                        (value.checked_sub(1).map_or(0, |v| self.values[v].0), self.values[value]);
                    for &record in &self.holders[start as usize..end as usize] {
                        best[record as usize] = best[record as usize].max(weight * factor);
                    }
                }
            }
            narrow(&mut best)?;
        }
        for (facet, key) in chosen {
            let records = self.heading(*facet, key).into_iter().flat_map(|heading| &heading.records);
            records.for_each(|record| best[*record as usize] = 1);
            narrow(&mut best)?;
        }
        Ok(Found { index: self, scores })
    }
}

impl<'c> Found<'c> {
    pub(crate) fn count(&self) -> usize {
        self.scores.iter().filter(|score| **score > 0).count()
    }

    /// Some of the records: the best matches first, and otherwise in the order in which the store first met them.
    pub(crate) fn records(&self, skipped: usize, count: usize) -> Vec<Id> {
        let matches = self.scores.iter().zip(&self.index.records).filter(|(score, _)| **score > 0);
        let ranked = least(matches.map(|(score, id)| (Reverse(*score), *id)).collect(), skipped.saturating_add(count));
        ranked.into_iter().skip(skipped).map(|(_, id)| id).collect()
    }

    /// The headings with the most matches: the key, the label and the count of each.
    pub(crate) fn headings(&self, facet: Facet, count: usize) -> Vec<(&'c str, &'c str, usize)> {
        let counted = self.index.facets[facet as usize].iter().enumerate().filter_map(|(place, heading)| {
            let matches = heading.records.iter().filter(|record| self.scores[**record as usize] > 0).count();
            (matches > 0).then_some((Reverse(matches), place))
        });
        let heading = |(Reverse(matches), place): (_, usize)| {
            let Heading { key, label, .. } = &self.index.facets[facet as usize][place];
            (&**key, &**label, matches)
        };
        least(counted.collect(), count).into_iter().map(heading).collect()
    }
}

/// The `count` least, in order.
fn least<T: Ord>(mut all: Vec<T>, count: usize) -> Vec<T> {
    if count < all.len() {
        all.select_nth_unstable(count);
        all.truncate(count);
    }
    all.sort_unstable();
    all
}
