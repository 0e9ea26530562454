//! A change, record by record.

mod report;

use std::time::SystemTime;

use oxrdf::{NamedNode, NamedOrBlankNode, Quad, Term};
pub use report::DiffFormat;

use crate::model::Changes;

/// One change in a store's history.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct HistoryEntry {
    /// Its number. Numbers rise, and are never used again.
    pub change: u64,
    /// When it was made.
    pub time: SystemTime,
    /// What made it, such as `load theses.xml` or `undo 12`.
    pub command: String,
    /// What it did to the records. Those that it left unchanged are not kept.
    pub changes: Changes,
    /// The change that it takes back, if it is an undo.
    pub undoes: Option<u64>,
}

/// What a change did, or would do.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diff {
    /// The counts.
    pub changes: Changes,
    /// The resources that differ, source by source.
    pub records: Vec<RecordDiff>,
    /// Every quad that went, and every one that came.
    pub(crate) quads: [Vec<Quad>; 2],
}

/// How one resource differs in one source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RecordDiff {
    /// The name of the source's graph.
    pub source: NamedNode,
    /// The resource.
    pub record: NamedOrBlankNode,
    /// False for a resource that is not a record, such as a person who has only a name.
    pub is_record: bool,
    /// Its first title, or else its label.
    pub title: Option<String>,
    /// What became of it.
    pub action: Action,
    /// The values that went and came, property by property. If only their order changed, they all go and come.
    pub values: Vec<ValueDiff>,
}

/// A value that went or came.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ValueDiff {
    /// [`Action::Added`] or [`Action::Removed`].
    pub action: Action,
    /// Its property.
    pub property: NamedNode,
    /// The value.
    pub value: Term,
    /// The value for people: its text, or what a blank node says, in brackets.
    pub text: String,
}

/// What became of a record or a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Action {
    /// It was not there.
    Added,
    /// It says something else.
    Changed,
    /// It is gone.
    Removed,
}

impl Action {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Added => "added",
            Self::Changed => "changed",
            Self::Removed => "removed",
        }
    }
}

impl Diff {
    /// Adds the differences of another change.
    pub(crate) fn append(&mut self, mut other: Self) {
        self.changes += other.changes;
        self.records.append(&mut other.records);
        self.quads.iter_mut().zip(&mut other.quads).for_each(|(all, more)| all.append(more));
    }
}
