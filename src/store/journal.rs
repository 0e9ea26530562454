//! Which subjects the last commits changed, so that data derived from the store can catch up.
//!
//! The entries lie in the table of history, under change 0. Each is the version before its commit, and the subjects.

use std::path::Path;

use super::id::Id;
use super::row::{self, Key};
use super::{Reader, Transaction, random};
use crate::model::Result;

const ENTRIES: u64 = 64;
/// After a commit that changed more subjects than this, derived data is made anew.
pub(super) const SUBJECTS: usize = 200_000;

impl Transaction<'_> {
    /// Gives the statements a new version, if these subjects are any.
    pub(super) fn write_journal(&mut self, mut subjects: Vec<Id>) -> Result<()> {
        self.state.version = self.first_version;
        if subjects.is_empty() {
            return Ok(());
        }
        let table = self.tables.newer()?.history;
        let mut entry = std::mem::replace(&mut self.state.version, random()).to_be_bytes().to_vec();
        self.state.journal += 1;
        if let Some(oldest) = self.state.journal.checked_sub(ENTRIES) {
            table.delete(&mut self.txn, Key::of(&[0, oldest]).bytes())?;
        }
        if subjects.len() > SUBJECTS {
            return Ok(());
        }
        subjects.sort_unstable();
        subjects.dedup();
        let mut previous = [0];
        for subject in subjects {
            row::encode(&std::mem::replace(&mut previous, [subject]), &[subject], &mut entry);
        }
        Ok(table.put(&mut self.txn, Key::of(&[0, self.state.journal]).bytes(), &entry)?)
    }
}

impl<'t> Reader<'t> {
    /// The store's folder, unless it is temporary.
    pub(crate) fn folder(&self) -> Option<&'t Path> {
        self.pages.tables.folder.as_deref()
    }

    /// A number for this very state of the statements. A copy of the store has the same one until either changes.
    pub(crate) fn version(&self) -> u64 {
        if self.state.is_format_1() {
            let state = Key::of(&[self.state.seed, self.state.next_position, self.snapshot()]);
            xxhash_rust::xxh3::xxh3_64(state.bytes())
        } else {
            self.state.version
        }
    }

    /// The subjects, sorted, whose statements have changed since the store had this version; or `None` if that is not
    /// known. A named subject also counts when one of its blank nodes has changed.
    pub(crate) fn changed_since(&self, version: u64) -> Option<Vec<Id>> {
        let (mut subjects, mut reached, mut entry) = (Vec::new(), self.version(), self.state.journal);
        while reached != version {
            let table = self.pages.tables.newer?.history;
            let bytes = self.pages.checked(table.get(self.pages.txn, Key::of(&[0, entry]).bytes()))??;
            let ((before, mut rows), mut row) = (bytes.split_first_chunk()?, [0]);
            while !rows.is_empty() {
                row::decode(&mut rows, &mut row)?;
                subjects.push(row[0]);
            }
            (reached, entry) = (u64::from_be_bytes(*before), entry.checked_sub(1)?);
        }
        subjects.sort_unstable();
        subjects.dedup();
        Some(subjects)
    }
}
