//! Term ids. An id is the number of a string, and a tag that says what kind of term has that text.
//!
//! So `STR()`, and the dumb-down of a literal, change the tag and touch no text.

use rustc_hash::FxHashMap;

/// 40 bits of number above 24 bits of tag. Every column of every index has this shape.
pub(crate) type Id = u64;

/// No term: an unbound variable, or the graph of statements that belong to no source.
pub(crate) const NONE: Id = 0;
pub(crate) const IRI: u32 = 1;
pub(crate) const BLANK: u32 = 2;
/// A literal with neither language nor datatype.
pub(crate) const PLAIN: u32 = 3;
/// Tags from here on stand for a language or a datatype, in the table of tags.
pub(crate) const FIRST_LISTED: u32 = 4;
pub(crate) const TAGS: u32 = 1 << TAG_BITS;
/// Stored numbers stay below this. A query numbers the strings that it makes from here on.
pub(crate) const FIRST_UNSTORED: u64 = 1 << 39;

const TAG_BITS: u32 = 24;

pub(crate) const fn id(number: u64, tag: u32) -> Id {
    number << TAG_BITS | tag as u64
}

pub(crate) const fn number(id: Id) -> u64 {
    id >> TAG_BITS
}

pub(crate) const fn tag(id: Id) -> u32 {
    id as u32 & (TAGS - 1)
}

pub(crate) const fn is_literal(id: Id) -> bool {
    tag(id) >= PLAIN
}

/// A set of string numbers that is small when they are few or close together.
#[derive(Debug, Default)]
pub(crate) struct Numbers(FxHashMap<u64, u64>);

impl Numbers {
    /// Returns whether the number was new.
    pub(crate) fn insert(&mut self, number: u64) -> bool {
        let (word, bit) = (self.0.entry(number >> 6).or_default(), 1 << (number & 63));
        std::mem::replace(word, *word | bit) & bit == 0
    }

    pub(crate) fn contains(&self, number: u64) -> bool {
        self.0.get(&(number >> 6)).is_some_and(|word| word >> (number & 63) & 1 == 1)
    }

    pub(crate) fn sorted(&self) -> Vec<u64> {
        let mut words: Vec<_> = self.0.iter().map(|(high, word)| (*high, *word)).collect();
        words.sort_unstable();
        let members =
            |(high, word): (u64, u64)| (0..64).filter(move |i| word >> i & 1 == 1).map(move |i| high << 6 | i);
        words.into_iter().flat_map(members).collect()
    }
}
