//! Text that is kept beside the statements, by source and name, and that the history covers as it does them.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use super::row::{self, Key};
use super::{Pages, Reader, Transaction, damaged};
use crate::model::Result;

/// What an annotation holds. Stores keep these numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// How a resource differs from what it was before the rules ran.
    Original = 1,
    /// A record that a rule left out.
    Rejected = 2,
    /// The properties of a resource that someone has corrected.
    Corrected = 3,
    /// A table of rules. These belong to [`WHOLE_STORE`], so that they outlast a reload.
    Rules = 4,
    /// A correction that is made again after each reload; of [`WHOLE_STORE`] too.
    Kept = 5,
}

/// In place of a source's IRI.
pub(crate) const WHOLE_STORE: &str = "";

/// The key of an annotation: a hash of its source, then its kind in the top byte of a hash of its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Slot(pub(super) [u64; 3]);

impl Slot {
    pub(crate) fn digest(self) -> u64 {
        self.0[0] ^ self.0[1] ^ self.0[2]
    }

    pub(crate) fn is_of(self, kind: Kind) -> bool {
        self.0[1] >> 56 == kind as u64
    }

    pub(crate) fn new(source: &str, kind: Kind, name: &str) -> Self {
        let hash = xxh3_128(name.as_bytes());
        Self([source_hash(source), (kind as u64) << 56 | (hash >> 72) as u64, hash as u64])
    }
}

pub(super) fn source_hash(source: &str) -> u64 {
    xxh3_64(source.as_bytes())
}

impl<'t> Pages<'t> {
    pub(super) fn annotation(&self, slot: Slot) -> Option<&'t str> {
        let bytes = self.checked(self.tables.newer?.annotations.get(self.txn, Key::of(&slot.0).bytes()))??;
        str::from_utf8(bytes).ok().or_else(|| self.fail(damaged("an annotation cannot be read")))
    }

    fn annotations(self, prefix: &[u8]) -> impl Iterator<Item = (Slot, &'t str)> + use<'t> {
        let entries = self.tables.newer.and_then(|it| self.checked(it.annotations.prefix_iter(self.txn, prefix)));
        entries.into_iter().flatten().map_while(move |entry| {
            let (key, text) = self.checked(entry)?;
            let parsed = row::words(key).map(Slot).zip(str::from_utf8(text).ok());
            parsed.or_else(|| self.fail(damaged("an annotation cannot be read")))
        })
    }
}

impl<'t> Reader<'t> {
    pub(crate) fn annotation(&self, slot: Slot) -> Option<&'t str> {
        self.pages.annotation(slot)
    }

    /// Those of a source, of one kind or of all, in no useful order.
    pub(crate) fn annotations(
        &self,
        source: &str,
        kind: Option<Kind>,
    ) -> impl Iterator<Item = (Slot, &'t str)> + use<'t> {
        self.pages.annotations(&prefix(source, kind))
    }
}

impl Transaction<'_> {
    /// Sets or removes an annotation, at once. Emptying a source removes those that rules left.
    pub(crate) fn annotate(&mut self, slot: Slot, text: Option<&str>) -> Result<()> {
        let (table, key) = (self.tables.newer()?.annotations, Key::of(&slot.0));
        match text {
            Some(text) => table.put(&mut self.txn, key.bytes(), text.as_bytes())?,
            None if table.delete(&mut self.txn, key.bytes())? => {}
            None => return Ok(()),
        }
        self.annotated.push(slot);
        Ok(())
    }

    pub(crate) fn clear_annotations(&mut self, source: &str, kinds: &[Kind]) -> Result<()> {
        let of_kind = |kind: &Kind| self.pages().annotations(&prefix(source, Some(*kind)));
        let slots: Vec<_> = kinds.iter().flat_map(of_kind).map(|(slot, _)| slot).collect();
        slots.into_iter().try_for_each(|slot| self.annotate(slot, None))
    }
}

fn prefix(source: &str, kind: Option<Kind>) -> Vec<u8> {
    source_hash(source).to_be_bytes().into_iter().chain(kind.map(|kind| kind as u8)).collect()
}
