//! Gives ids to terms while a transaction writes.

use heed::{PutFlags, RwTxn};
use oxrdf::vocab::xsd;
use oxrdf::{LiteralRef, TermRef};
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_128_with_seed;

use super::id::{self, Id};
use super::index::Editor;
use super::row::Key;
use super::{Transaction, text};
use crate::model::{Error, Result};

/// Strings that a transaction remembers, at 16 bytes each, before it writes them out and starts afresh.
const REMEMBERED: usize = if cfg!(test) { 1 << 8 } else { 12 << 20 };

pub(super) fn hash(text: &[u8], seed: u64) -> u128 {
    xxh3_128_with_seed(text, seed)
}

/// The part of a hash that the index of strings keeps. Strings that share it are told apart by their text.
pub(super) fn short(hash: u64) -> Id {
    id::id(hash >> 32, 0)
}

/// How the table of tags spells a literal's language or datatype: `@en`, `^http://...`. `None` for a plain literal.
pub(crate) fn tag_name(literal: LiteralRef<'_>) -> Option<(char, &str)> {
    match literal.language() {
        Some(language) => Some(('@', language)),
        None => (literal.datatype() != xsd::STRING).then(|| ('^', literal.datatype().as_str())),
    }
}

/// From 88 bits of a seeded hash to a number. It holds no text, which is what keeps a large load within its memory;
/// among 12 million strings, two share a hash in one load out of 4 million million.
#[derive(Default)]
struct Seen {
    slots: Vec<[u64; 2]>,
    count: usize,
}

impl Seen {
    /// The slot that holds `hash`, or the empty one where it belongs.
    #[inline]
    fn slot(&mut self, high: u64, low: u32) -> &mut [u64; 2] {
        let mask = self.slots.len() - 1;
        let mut position = (high >> (64 - self.slots.len().trailing_zeros())) as usize;
        while matches!(self.slots[position], [h, rest] if rest != 0 && (h != high || id::tag(rest) != low)) {
            position = (position + 1) & mask;
        }
        &mut self.slots[position]
    }

    #[inline]
    fn get(&mut self, hash: u128) -> Option<u64> {
        if self.count == 0 {
            return None;
        }
        Some(id::number(self.slot((hash >> 64) as u64, id::tag(hash as u64))[1])).filter(|number| *number != 0)
    }

    fn insert(&mut self, hash: u128, number: u64) {
        if self.count * 4 >= self.slots.len() * 3 {
            let larger = vec![[0; 2]; (self.slots.len() * 2).max(16)];
            for [high, rest] in std::mem::replace(&mut self.slots, larger).into_iter().filter(|slot| slot[1] != 0) {
                *self.slot(high, id::tag(rest)) = [high, rest];
            }
        }
        let (high, low) = ((hash >> 64) as u64, id::tag(hash as u64));
        *self.slot(high, low) = [high, id::id(number, low)];
        self.count += 1;
    }
}

#[derive(Default)]
pub(super) struct Dictionary {
    seen: Seen,
    labels: Seen,
    /// Strings from this number on are not yet in the index of strings.
    pub first_unindexed: u64,
    block: text::Builder,
    bytes: Vec<u8>,
    /// Languages, then datatypes.
    tags: [FxHashMap<Box<str>, u32>; 2],
    next_tag: u32,
}

impl Dictionary {
    pub(super) fn new(next_number: u64, tags: &[&str]) -> Self {
        let mut dictionary =
            Self { first_unindexed: next_number, next_tag: id::FIRST_LISTED + tags.len() as u32, ..Self::default() };
        for (name, tag) in tags.iter().zip(id::FIRST_LISTED..) {
            if let Some((mark, name)) = name.split_at_checked(1) {
                dictionary.tags[usize::from(mark == "^")].insert(name.into(), tag);
            }
        }
        dictionary
    }

    fn write_block(&mut self, txn: &mut RwTxn<'_>, table: super::Table, next_number: u64) -> Result<()> {
        let (first, has_text) = (next_number - u64::from(self.block.count), self.block.has_text());
        self.block.take(&mut self.bytes);
        if has_text {
            table.put_with_flags(txn, PutFlags::APPEND, Key::of(&[first]).bytes(), &self.bytes)?;
        }
        Ok(())
    }
}

impl Transaction<'_> {
    /// The id of a term. A blank node's label means the same node until [`Self::forget_labels`].
    #[inline]
    pub(crate) fn intern(&mut self, term: TermRef<'_>) -> Result<Id> {
        Ok(match term {
            TermRef::NamedNode(iri) => id::id(self.string(iri.as_str())?, id::IRI),
            TermRef::Literal(literal) => id::id(self.string(literal.value())?, self.tag(literal)?),
            TermRef::BlankNode(node) => {
                let hash = hash(node.as_str().as_bytes(), self.state.seed);
                if let Some(number) = self.dictionary.labels.get(hash) {
                    return Ok(id::id(number, id::BLANK));
                }
                let node = self.blank_node()?;
                self.dictionary.labels.insert(hash, id::number(node));
                node
            }
        })
    }

    pub(crate) fn blank_node(&mut self) -> Result<Id> {
        Ok(id::id(self.append("")?, id::BLANK))
    }

    pub(crate) fn forget_labels(&mut self) {
        self.dictionary.labels = Seen::default();
    }

    #[inline]
    fn string(&mut self, text: &str) -> Result<u64> {
        if text.is_empty() {
            return Ok(0);
        }
        let hash = hash(text.as_bytes(), self.state.seed);
        if let Some(number) = self.dictionary.seen.get(hash) {
            return Ok(number);
        }
        if self.dictionary.seen.count >= REMEMBERED {
            self.write_strings()?;
        }
        let stored = (self.dictionary.first_unindexed > 1).then(|| self.pages().find(text, hash)).flatten();
        let number = stored.map_or_else(|| self.append(text), Ok)?;
        self.dictionary.seen.insert(hash, number);
        Ok(number)
    }

    fn append(&mut self, text: &str) -> Result<u64> {
        let number = self.state.next_number;
        if number >= id::FIRST_UNSTORED {
            return Err(Error::limit("the number of strings that the store has ever held", id::FIRST_UNSTORED));
        }
        if !self.dictionary.block.has_room_for(text.as_bytes()) {
            self.dictionary.write_block(&mut self.txn, self.tables.text, number)?;
        }
        self.dictionary.block.push(text.as_bytes());
        self.state.next_number += 1;
        Ok(number)
    }

    fn tag(&mut self, literal: LiteralRef<'_>) -> Result<u32> {
        let Some((mark, name)) = tag_name(literal) else { return Ok(id::PLAIN) };
        let known = &mut self.dictionary.tags[usize::from(mark == '^')];
        if let Some(tag) = known.get(name) {
            return Ok(*tag);
        }
        let tag = self.dictionary.next_tag;
        if tag >= id::TAGS / 2 {
            return Err(Error::limit("the number of languages and datatypes", id::TAGS / 2));
        }
        self.dictionary.next_tag += 1;
        known.insert(name.into(), tag);
        self.tables.tags.put(&mut self.txn, Key::of(&[tag.into()]).bytes(), format!("{mark}{name}").as_bytes())?;
        Ok(tag)
    }

    /// Makes every string so far readable in the transaction.
    pub(crate) fn write_strings(&mut self) -> Result<()> {
        self.dictionary.write_block(&mut self.txn, self.tables.text, self.state.next_number)?;
        let first = std::mem::replace(&mut self.dictionary.first_unindexed, self.state.next_number);
        let mut rows = std::mem::take(&mut self.dictionary.seen).slots;
        rows.retain(|[_, rest]| id::number(*rest) >= first);
        rows.iter_mut().for_each(|row| *row = [short(row[0]), id::id(id::number(row[1]), 0)]);
        rows.sort_unstable();
        let mut editor = Editor::new(self.tables.hashes);
        rows.into_iter().try_for_each(|row| editor.set(&mut self.txn, row, true).map(drop))?;
        editor.finish(&mut self.txn)
    }
}
