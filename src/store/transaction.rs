//! A change to the store. Changes are staged as rows, and applied in sorted passes.

use std::cell::RefCell;
use std::ops::Range;

use heed::RwTxn;
use rustc_hash::FxHashMap;

use super::annotations::{Kind, Slot};
use super::compare::Difference;
use super::dictionary::Dictionary;
use super::folder::Database;
use super::id::{self, Id, Numbers};
use super::lock::WriterLock;
use super::reader::{SETTING, note_key};
use super::row::Key;
use super::{Pages, Reader, Sorter, SourceRow, State, Tables};
use crate::model::{Error, Result};

/// What is staged about one subject in one graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    /// Drop what was said so far, with the blank nodes that only it used.
    Replace = 1,
    /// The same, for a record that its repository has deleted.
    Delete,
    /// A record starts. This only serves to notice that two have one name.
    Start,
    Add,
    Remove,
    /// Drop what was said so far, as its whole source goes.
    Clear,
    /// Drop what was said so far, and nothing else: the subject keeps its place, and its blank nodes stay.
    Rewrite,
    /// The next addition takes the place that this statement had until it was removed.
    Vacate,
}

/// A point that staging can go back to.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mark {
    position: u64,
    opened: usize,
}

/// The one writer. Dropping it changes nothing.
pub(crate) struct Transaction<'d> {
    pub(super) txn: RwTxn<'d>,
    pub(super) database: &'d Database,
    pub(super) tables: &'d Tables,
    pub(super) fault: RefCell<Option<Error>>,
    pub(super) state: State,
    /// Terms from this number on are new.
    pub(super) first_new: u64,
    pub(super) dictionary: Dictionary,
    /// Rows of subject, graph, position with the change as its tag, property and value.
    pub(super) staged: Sorter<5>,
    pub(super) abandoned: Vec<Range<u64>>,
    /// Graphs to be created, each with whether it is emptied first.
    pub(super) opened: Vec<(Id, bool)>,
    /// The sources that have changed, as they are now.
    pub(super) sources: FxHashMap<Id, SourceRow>,
    /// Rows of subject, graph, and a position whose tag says what became of it.
    pub(super) touched: Sorter<3>,
    /// The graphs that have been written to, each with whether its source is new.
    pub(super) touched_sources: FxHashMap<Id, bool>,
    /// In the other sources: the subjects that have changed, and the records that were written to, with their graphs.
    pub(super) changed: Vec<[Id; 2]>,
    pub(super) written: Vec<[Id; 2]>,
    /// Those of them that have been emptied first.
    pub(super) replaced: Vec<Id>,
    /// How many records the new sources have.
    pub(super) new_records: u64,
    pub(super) annotated: Vec<Slot>,
    pub(super) differences: Option<Vec<Difference>>,
    /// Strings that may have lost their last use.
    pub(super) garbage_candidates: Numbers,
    /// The subjects of the new sources, for the journal.
    pub(super) journal: Vec<Id>,
    /// The version that the transaction started from. Each application of changes gives the state another.
    pub(super) first_version: u64,
    pub(super) is_migrating: bool,
    /// Declared last, so that it is released after the transaction has ended.
    lock: Option<WriterLock>,
}

impl<'d> Transaction<'d> {
    pub(super) fn new(database: &'d Database, txn: RwTxn<'d>, lock: Option<WriterLock>) -> Result<Self> {
        let tables = database.tables_of_format_2()?;
        let state = State::read(&txn, tables)?;
        let fault = RefCell::default();
        let dictionary =
            Dictionary::new(state.next_number, &Reader::new(Pages { txn: &txn, tables, fault: &fault }, state).tags);
        let mut transaction = Self {
            txn,
            database,
            tables,
            fault,
            state,
            first_new: state.next_number,
            dictionary,
            staged: Sorter::new(database.scratch()),
            abandoned: Vec::new(),
            opened: Vec::new(),
            sources: FxHashMap::default(),
            touched: Sorter::new(database.scratch()),
            touched_sources: FxHashMap::default(),
            changed: Vec::new(),
            written: Vec::new(),
            replaced: Vec::new(),
            new_records: 0,
            annotated: Vec::new(),
            differences: None,
            garbage_candidates: Numbers::default(),
            journal: Vec::new(),
            first_version: state.version,
            is_migrating: false,
            lock,
        };
        state.is_format_1().then(|| transaction.migrate()).transpose()?;
        Ok(transaction)
    }

    pub(super) fn pages(&self) -> Pages<'_> {
        Pages { txn: &self.txn, tables: self.tables, fault: &self.fault }
    }

    /// The store with everything that has been applied, and nothing that is only staged.
    pub(crate) fn reader(&self) -> Reader<'_> {
        // The journal does not lead to a state that is not committed.
        let journal = if self.state.version == self.first_version { self.state.journal } else { 0 };
        Reader::new(self.pages(), State { journal, ..self.state })
    }

    /// Leaves free the numbers and positions that another store has used. Nothing may have been interned yet.
    pub(crate) fn reserve_numbers(&mut self, other: &Reader<'_>) {
        (self.state.next_number, self.state.next_position) = (other.state.next_number, other.state.next_position);
    }

    pub(super) fn next_position(&mut self) -> u64 {
        self.state.next_position += 1;
        self.state.next_position
    }

    /// A place after every subject so far.
    pub(crate) fn fresh_position(&mut self) -> Id {
        id::id(self.next_position(), 0)
    }

    /// Whether the transaction has made the term.
    pub(crate) fn is_new(&self, term: Id) -> bool {
        id::number(term) >= self.first_new
    }

    /// Counts a record as written just as it was.
    pub(crate) fn count_as_written(&mut self, subject: Id, graph: Id) {
        self.written.push([subject, graph]);
    }

    /// Runs `work` with the store as it was when the transaction began, which staging does not disturb.
    pub(crate) fn with_first_state<T>(&mut self, work: impl FnOnce(&mut Self, &Reader<'_>) -> Result<T>) -> Result<T> {
        let database = self.database;
        database.read(|reader| work(self, reader))
    }

    /// Stages a change after all the others. The property and the value count only for an addition or a removal.
    #[inline]
    pub(crate) fn stage(&mut self, change: Change, [subject, property, value, graph]: [Id; 4]) -> Result<()> {
        let position = self.next_position();
        self.staged.push([subject, graph, id::id(position, change as u32), property, value])
    }

    /// Stages [`Change::Replace`] as of `mark`, so that what was staged since then stays.
    pub(crate) fn replace_as_of(&mut self, mark: Mark, subject: Id, graph: Id) -> Result<()> {
        self.staged.push([subject, graph, id::id(mark.position, Change::Replace as u32), id::NONE, id::NONE])
    }

    /// Stages that a source exists, even with no statement, and whether it loses what it held.
    pub(crate) fn open_source(&mut self, graph: Id, is_replaced: bool) {
        self.opened.push((graph, is_replaced));
    }

    pub(crate) fn has_source(&self, graph: Id) -> bool {
        id::number(graph) < self.dictionary.first_unindexed && self.pages().source(graph).is_some_and(|row| row.is_live)
    }

    /// Removes a source that has been emptied, once that is applied.
    pub(crate) fn forget_source(&mut self, graph: Id) -> Result<()> {
        self.source(graph).is_live = false;
        let iri = self.pages().source_iri(graph).to_owned();
        self.clear_annotations(&iri, &[Kind::Original, Kind::Rejected, Kind::Corrected])?;
        self.write_sources()
    }

    pub(crate) fn mark(&mut self) -> Mark {
        Mark { position: self.next_position(), opened: self.opened.len() }
    }

    /// Takes back what was staged since `mark`. Returns whether any source had been opened.
    pub(crate) fn abandon(&mut self, mark: Mark) -> bool {
        let had_opened = self.opened.len() > mark.opened;
        self.abandoned.push(mark.position..self.state.next_position + 1);
        for (graph, _) in self.opened.drain(mark.opened..) {
            self.garbage_candidates.insert(id::number(graph));
        }
        had_opened
    }

    /// Says that a term was interned and may never be used.
    pub(crate) fn release(&mut self, term: Id) {
        self.garbage_candidates.insert(id::number(term));
    }

    pub(crate) fn set_note(&mut self, graph: Id, note: Option<&str>) -> Result<()> {
        self.touch_source(graph);
        self.set_meta(&note_key(graph), note)
    }

    pub(crate) fn set_setting(&mut self, name: &str, value: Option<&str>) -> Result<()> {
        if name.len() > 400 {
            return Err(Error::limit("the name of a module", "400 bytes"));
        }
        self.set_meta(&[SETTING, name.as_bytes()].concat(), value)
    }

    fn set_meta(&mut self, key: &[u8], value: Option<&str>) -> Result<()> {
        Ok(match value {
            Some(value) => self.tables.meta.put(&mut self.txn, key, value.as_bytes()),
            None => self.tables.meta.delete(&mut self.txn, key).map(drop),
        }?)
    }

    /// Returns whether the source was not there when the transaction began.
    pub(super) fn touch_source(&mut self, graph: Id) -> bool {
        let pages = Pages { txn: &self.txn, tables: self.tables, fault: &self.fault };
        *self.touched_sources.entry(graph).or_insert_with(|| !pages.source(graph).is_some_and(|row| row.is_live))
    }

    /// The graphs of the sources that were not there when the transaction began.
    pub(crate) fn new_sources(&self) -> impl Iterator<Item = Id> {
        self.touched_sources.iter().filter(|(_, is_new)| **is_new).map(|(graph, _)| *graph)
    }

    /// How many subjects of the new sources have a property that makes a record.
    pub(crate) fn new_records(&self) -> u64 {
        self.new_records
    }

    /// In the other sources, such subjects that were written to, changed or not; each with its graph.
    pub(crate) fn written_records(&self) -> &[[Id; 2]] {
        &self.written
    }

    /// Begins again with the same lock. The sources keep only their notes, and that they were written.
    pub(super) fn restart(mut self) -> Result<Self> {
        let reader = self.reader();
        let notes: Vec<_> = self.touched_sources.keys().map(|it| (*it, reader.note(*it).map(str::to_owned))).collect();
        reader.verify()?;
        let (database, lock, written) = (self.database, self.lock.take(), std::mem::take(&mut self.written));
        drop(self);
        let mut fresh = Self { written, ..Self::new(database, database.write_txn()?, lock)? };
        for (graph, note) in notes {
            fresh.source(graph).written = super::stamps::now();
            fresh.set_note(graph, note.as_deref())?;
        }
        fresh.write_sources().map(|()| fresh)
    }

    pub(super) fn source(&mut self, graph: Id) -> &mut SourceRow {
        self.touch_source(graph);
        let pages = Pages { txn: &self.txn, tables: self.tables, fault: &self.fault };
        self.sources.entry(graph).or_insert_with(|| pages.source(graph).unwrap_or_default())
    }

    pub(super) fn write_sources(&mut self) -> Result<()> {
        let mut sources: Vec<_> = self.sources.drain().collect();
        sources.sort_unstable_by_key(|(graph, _)| *graph);
        for (graph, mut source) in sources {
            source.is_live &= graph != id::NONE || source.statements > 0;
            if source.is_live || source.deletions > 0 {
                self.tables.sources.put(&mut self.txn, Key::of(&[graph]).bytes(), source.bytes().bytes())?;
            } else {
                self.tables.sources.delete(&mut self.txn, Key::of(&[graph]).bytes())?;
                self.release(graph);
            }
        }
        Ok(())
    }

    /// Makes everything that was applied durable, and visible to readers.
    pub(crate) fn commit(mut self) -> Result<()> {
        self.write_strings()?;
        let differences = self.differences()?;
        if let Some(lock) = &self.lock {
            lock.announce_commit()?;
            self.move_stamps(&differences)?;
            self.collect_garbage()?;
        }
        let mut subjects = std::mem::take(&mut self.journal);
        subjects.extend(differences.iter().map(|difference| difference.subject));
        self.write_journal(subjects)?;
        self.forget_old_changes()?;
        self.tables.meta.put(&mut self.txn, State::KEY, &self.state.bytes())?;
        self.fault.take().map_or(Ok(()), Err)?;
        self.is_migrating.then(|| self.announce_format()).transpose()?;
        Ok(self.txn.commit()?)
    }
}
