//! The embedded store: a dictionary of terms and two indexes of statements, in LMDB.
//!
//! It knows nothing of vocabularies or SPARQL. `docs/internals/store-format.md` describes the layout.

mod apply;
mod backup;
mod check;
mod dictionary;
mod folder;
mod garbage;
pub(crate) mod id;
mod index;
mod reader;
mod row;
mod sorter;
mod stamps;
mod text;
mod transaction;
mod trees;

use std::cell::RefCell;
use std::fmt::Display;

pub(crate) use apply::Applied;
pub(crate) use dictionary::tag_name;
pub(crate) use folder::Database;
use heed::types::Bytes;
use heed::{MdbError, RoTxn, WithoutTls};
pub(crate) use index::Scan;
pub(crate) use reader::{Reader, SourceRow};
pub(crate) use sorter::Sorter;
pub(crate) use stamps::Stamp;
pub(crate) use transaction::{Change, Mark, Transaction};

use crate::model::{Error, ErrorKind, Result};

type Table = heed::Database<'static, Bytes, Bytes>;

#[derive(Clone, Copy)]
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
}

impl Tables {
    const NAMES: [&str; 10] =
        ["meta", "text", "hashes", "tags", "spo", "pos", "subjects", "stamps", "counts", "sources"];

    fn new([meta, text, hashes, tags, spo, pos, subjects, stamps, counts, sources]: [Table; 10]) -> Self {
        Self { meta, text, hashes, tags, spo, pos, subjects, stamps, counts, sources }
    }

    fn all(&self) -> [Table; 10] {
        let Self { meta, text, hashes, tags, spo, pos, subjects, stamps, counts, sources } = *self;
        [meta, text, hashes, tags, spo, pos, subjects, stamps, counts, sources]
    }
}

/// The store's counters.
#[derive(Clone, Copy)]
struct State {
    seed: u64,
    next_number: u64,
    next_position: u64,
    /// Named resources now, and the most that there have been.
    stamps: u64,
    most_stamps: u64,
    deletions: u64,
}

impl State {
    const KEY: &[u8] = b"state";

    fn read(txn: &RoTxn<'_, WithoutTls>, tables: &Tables) -> Result<Self> {
        let [seed, next_number, next_position, stamps, most_stamps, deletions] =
            tables.meta.get(txn, Self::KEY)?.and_then(row::words).ok_or_else(|| damaged("its counters are missing"))?;
        Ok(Self { seed, next_number, next_position, stamps, most_stamps, deletions })
    }

    fn bytes(self) -> Vec<u8> {
        let words = [self.seed, self.next_number, self.next_position, self.stamps, self.most_stamps, self.deletions];
        words.map(u64::to_be_bytes).concat()
    }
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

fn damaged(cause: impl Display) -> Error {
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
