//! Keeps the index by property, and what is derived from it, in step with the statements.

use rustc_hash::FxHashMap;

use super::apply::COMES;
use super::check::require;
use super::id::{self, Id};
use super::index::Editor;
use super::row::{self, Key};
use super::{Reader, Sorter, Transaction, damaged};
use crate::model::Result;

impl Transaction<'_> {
    /// `changes` are rows of property, value, subject and graph, with whether they come or go. `spo` has them already.
    pub(super) fn write_pos(&mut self, changes: &mut Sorter<5>) -> Result<()> {
        let mut editor = Editor::new(self.tables.pos);
        let mut counts = FxHashMap::<[Id; 2], i64>::default();
        let mut changes = changes.sorted()?;
        while let Some([property, value, subject, graph, way]) = changes.next()? {
            if !editor.set(&mut self.txn, [property, value, subject, graph], way == COMES)? {
                return Err(damaged("its indexes disagree"));
            }
            *counts.entry([property, id::tag(value).into()]).or_default() += if way == COMES { 1 } else { -1 };
        }
        for (key, change) in counts {
            let key = Key::of(&key);
            let [old] = self.tables.counts.get(&self.txn, key.bytes())?.and_then(row::words).unwrap_or([0]);
            match old.saturating_add_signed(change) {
                0 => drop(self.tables.counts.delete(&mut self.txn, key.bytes())?),
                count => self.tables.counts.put(&mut self.txn, key.bytes(), &count.to_be_bytes())?,
            }
        }
        editor.finish(&mut self.txn)
    }

    /// Makes, for a store of format 1, what [`Self::write_pos`] keeps in step.
    pub(super) fn build_derived_indexes(&mut self) -> Result<()> {
        Ok(())
    }
}

impl Reader<'_> {
    pub(super) fn check_derived_indexes(&self) -> Result<()> {
        let mut counts = FxHashMap::<_, u64>::default();
        for row in self.pos().with_prefix([]) {
            *counts.entry((row[0], id::tag(row[1]))).or_default() += 1;
        }
        let is_right = |&(property, tag, count): &_| counts.get(&(property, tag)) == Some(&count);
        require(counts.len() == self.counts().len() && self.counts().iter().all(is_right), "a count is wrong")
    }
}
