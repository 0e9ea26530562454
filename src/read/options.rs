//! How inputs are read.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use crate::format::Format;
use crate::scheme::DateOrder;

/// Options for reading. The defaults recognise everything by content and change no value.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format of every input, instead of recognising it.
    pub format: Option<Format>,
    /// The character encoding of every input (a WHATWG label such as `windows-1251`), instead of detecting it.
    pub encoding: Option<String>,
    /// The base for relative IRIs, instead of each file's own `file:` IRI.
    pub base: Option<String>,
    /// Fail with [`crate::ErrorKind::Strict`], and change nothing, if there is any warning.
    pub strict: bool,
    /// Skip a file that cannot be read, and log it as an error.
    pub keep_going: bool,
    /// The property or column whose value names each record.
    pub id_from: Option<String>,
    /// What separates several values in a cell, instead of `||`.
    pub split: Option<String>,
    /// Columns, by header or by property, each with a separator of its own, which comes before `split`. An empty one
    /// keeps the column's cells whole.
    pub column_splits: Vec<(String, String)>,
    /// Column headers, each with the property that it stands for.
    pub columns: Vec<(String, String)>,
    /// The sheet to read, by name or by number from 1.
    pub sheet: Option<String>,
    /// JSON-LD context URLs, each with the file that holds it. Contexts are never fetched.
    pub contexts: Vec<(String, PathBuf)>,
    /// Rewrite dates, languages and types in their standard forms, and log each change.
    pub normalize: bool,
    /// How `normalize` reads dates such as 04/05/2005.
    pub date_order: Option<DateOrder>,
    /// A table of crosswalk rows, which come before the built-in ones.
    pub crosswalk: Option<PathBuf>,
    /// Make each `setSpec` of an OAI-PMH header a `ds:inSet` statement.
    pub with_sets: bool,
    /// An empty cell deletes. So a row with only an id still gives a record, and a cell that cannot be read is an error.
    pub(crate) is_patch: bool,
    pub(crate) progress: Option<Arc<Progress>>,
}

/// Bytes of input, as they lie on disk, for a progress bar.
#[derive(Debug, Default)]
pub(crate) struct Progress {
    pub done: AtomicU64,
    /// Zero while unknown.
    pub total: AtomicU64,
}
