//! The embedded store: a dictionary of terms and two indexes of statements, in LMDB.
//!
//! It knows nothing of vocabularies or SPARQL. `docs/internals/store-format.md` describes the layout.

pub(crate) mod annotations;
mod apply;
mod backup;
mod check;
pub(crate) mod compare;
mod dictionary;
mod folder;
mod garbage;
mod group;
pub(crate) mod history;
pub(crate) mod id;
mod index;
mod journal;
mod lock;
mod migration;
mod pos;
mod reader;
mod reconcile;
mod row;
mod sorter;
mod spelling;
mod stamps;
mod text;
mod transaction;
mod trees;
pub(crate) mod values;
#[cfg(test)]
pub(crate) mod work;

use std::cell::RefCell;
use std::fmt::Display;
use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::sync::Arc;

pub(crate) use apply::Applied;
pub(crate) use dictionary::tag_name;
pub(crate) use folder::{Database, SEARCH_INDEX};
use heed::types::Bytes;
use heed::{MdbError, RoTxn, WithoutTls};
pub(crate) use index::Scan;
pub(crate) use reader::{Reader, SourceRow};
pub(crate) use sorter::Sorter;
pub(crate) use spelling::{spell, spelled_term};
pub(crate) use stamps::Stamp;
pub(crate) use transaction::{Change, Mark, Transaction};

use crate::model::{Error, ErrorKind, Result};

type Table = heed::Database<'static, Bytes, Bytes>;

#[derive(Clone)]
struct Tables {
    /// The [`State`], the vocabulary's settings, and notes on sources.
    meta: Table,
    text: Table,
    /// Rows of hash and number.
    hashes: Table,
    tags: Table,
    /// Rows of subject, graph, position, property and value.
    spo: Table,
    /// Rows of property, value, subject and graph.
    pos: Table,
    /// Rows of graph, subject and position.
    subjects: Table,
    /// Rows of subject, graph and time.
    stamps: Table,
    /// How many statements have each property and tag.
    counts: Table,
    sources: Table,
    /// `None` in a snapshot of format 1.
    newer: Option<NewerTables>,
    /// The store's folder, unless it is temporary.
    folder: Option<Arc<Path>>,
}

/// The tables that came with format 2.
#[derive(Clone, Copy)]
struct NewerTables {
    /// Typed values, in the order of what they stand for.
    values: Table,
    /// How many distinct triples and values have each property and tag, in all the sources together.
    merged: Table,
    /// What each change replaced, and the journal.
    history: Table,
    /// What is kept beside the statements: rules, records as they came, and corrections.
    annotations: Table,
}

impl NewerTables {
    const NAMES: [&str; 4] = ["values", "merged", "history", "annotations"];

    fn new([values, merged, history, annotations]: [Table; 4]) -> Self {
        Self { values, merged, history, annotations }
    }
}

impl Tables {
    const NAMES: [&str; 10] =
        ["meta", "text", "hashes", "tags", "spo", "pos", "subjects", "stamps", "counts", "sources"];

    fn new([meta, text, hashes, tags, spo, pos, subjects, stamps, counts, sources]: [Table; 10]) -> Self {
        Self { meta, text, hashes, tags, spo, pos, subjects, stamps, counts, sources, newer: None, folder: None }
    }

    fn all(&self) -> Vec<Table> {
        let Self { meta, text, hashes, tags, spo, pos, subjects, stamps, counts, sources, newer, .. } = *self;
        let newer = newer.into_iter().flat_map(|it| [it.values, it.merged, it.history, it.annotations]);
        [meta, text, hashes, tags, spo, pos, subjects, stamps, counts, sources].into_iter().chain(newer).collect()
    }

    /// The tables of format 2, which a transaction that writes always has.
    fn newer(&self) -> Result<NewerTables> {
        self.newer.ok_or_else(|| damaged("a table is missing"))
    }
}

/// The store's counters.
#[derive(Clone, Copy, Default)]
struct State {
    seed: u64,
    next_number: u64,
    next_position: u64,
    /// Named resources now, and the most that there have been.
    stamps: u64,
    most_stamps: u64,
    deletions: u64,
    /// A random number for this very state of the statements. Zero in format 1.
    version: u64,
    /// How many entries the journal has ever had.
    journal: u64,
    /// The number of the last change, and how many the history keeps.
    last_change: u64,
    kept_changes: u64,
}

impl State {
    const KEY: &[u8] = b"state";
    const KEPT_CHANGES: u64 = 20;

    fn fresh() -> Self {
        let [seed, version] = [random(), random()];
        Self { seed, next_number: 1, version, kept_changes: Self::KEPT_CHANGES, ..Self::default() }
    }

    fn read(txn: &RoTxn<'_, WithoutTls>, tables: &Tables) -> Result<Self> {
        let parse = |bytes: &[u8]| {
            let (first, rest) = bytes.split_at_checked(48)?;
            let [seed, next_number, next_position, stamps, most_stamps, deletions] = row::words(first)?;
            let [version, journal, last_change, kept_changes] =
                if rest.is_empty() { [0, 0, 0, Self::KEPT_CHANGES] } else { row::words(rest)? };
            Some(Self {
                seed,
                next_number,
                next_position,
                stamps,
                most_stamps,
                deletions,
                version,
                journal,
                last_change,
                kept_changes,
            })
        };
        tables.meta.get(txn, Self::KEY)?.and_then(parse).ok_or_else(|| damaged("its counters are missing"))
    }

    fn is_format_1(&self) -> bool {
        self.version == 0
    }

    fn bytes(self) -> Vec<u8> {
        let first = [self.seed, self.next_number, self.next_position, self.stamps, self.most_stamps, self.deletions];
        let rest = [self.version, self.journal, self.last_change, self.kept_changes];
        first.into_iter().chain(rest).flat_map(u64::to_be_bytes).collect()
    }
}

/// Never zero.
fn random() -> u64 {
    RandomState::new().hash_one(0) | 1
}

/// The tables as one transaction sees them.
///
/// Reads give `Option`s, and keep the first failure in `fault`, so that inner loops carry no errors. Whoever opened
/// the transaction looks there before it trusts what was read.
#[derive(Clone, Copy)]
struct Pages<'t> {
    txn: &'t RoTxn<'t, WithoutTls>,
    tables: &'t Tables,
    fault: &'t RefCell<Option<Error>>,
}

impl Pages<'_> {
    #[cold]
    fn fail<T>(&self, error: Error) -> Option<T> {
        self.fault.borrow_mut().get_or_insert(error);
        None
    }

    #[inline]
    fn checked<T>(&self, result: heed::Result<T>) -> Option<T> {
        result.map_or_else(|error| self.fail(error.into()), Some)
    }
}

pub(crate) fn damaged(cause: impl Display) -> Error {
    Error::new(ErrorKind::Store, format!("the store is damaged: {cause}"))
        .with_help("restore it from a backup, or load its sources into a new store")
}

impl From<heed::Error> for Error {
    fn from(error: heed::Error) -> Self {
        match error {
            heed::Error::Io(error) => Self::io("cannot write or read the store", error).with_help(
                "nothing was changed; check that the disk has room, and that the store's folder is writable",
            ),
            heed::Error::Mdb(MdbError::MapFull | MdbError::MapResized) => {
                Self::new(ErrorKind::Limit, "the store exceeds the limit on this process's address space")
                    .with_help("raise `ulimit -v`; to cap only the heap, use `ulimit -d`")
            }
            heed::Error::Mdb(MdbError::ReadersFull) => {
                Self::limit("the number of readers at one time", folder::READERS)
            }
            error => damaged(error),
        }
    }
}
