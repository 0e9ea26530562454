//! When each named resource last really changed in each source, and when a record was deleted: what OAI-PMH needs.

use std::time::{SystemTime, UNIX_EPOCH};

use super::compare::{Difference, Kind};
use super::id::{self, Id};
use super::index::Editor;
use super::{Scan, Transaction};
use crate::model::Result;

/// Deletions that are remembered at the least. Otherwise it is as many as the store has ever held resources.
const DELETIONS_KEPT: u64 = 10_000;

/// The last column of the index of stamps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp {
    /// Seconds since 1970.
    pub time: u64,
    pub is_deleted: bool,
}

impl From<Id> for Stamp {
    fn from(column: Id) -> Self {
        Self { time: id::number(column), is_deleted: id::tag(column) == 1 }
    }
}

impl From<Stamp> for Id {
    fn from(stamp: Stamp) -> Self {
        id::id(stamp.time, stamp.is_deleted.into())
    }
}

/// What a change left of a subject.
pub(super) enum Fate {
    Written,
    /// It was a record.
    Deleted,
    Forgotten,
}

pub(super) fn now() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |time| time.as_secs())
}

impl Transaction<'_> {
    pub(super) fn touch(&mut self, subject: Id, graph: Id, fate: Fate) -> Result<()> {
        let position = self.next_position();
        self.touched.push([subject, graph, id::id(position, fate as u32)])
    }

    pub(super) fn move_stamps(&mut self, differences: &[Difference]) -> Result<()> {
        let is_altered = |it: &&Difference| it.kind == Kind::Altered && id::tag(it.subject) == id::IRI;
        // Those that only a blank node has altered are not among the touched yet. Any other fate comes after this one.
        let mut altered = differences.iter().filter(is_altered);
        altered.try_for_each(|it| self.touched.push([it.subject, it.graph, id::id(0, Fate::Written as u32)]))?;
        let time = now();
        let mut editor = Editor::<3>::new(self.tables.stamps);
        let mut touched = self.touched.sorted()?;
        while let Some([subject, graph, mut fate]) = touched.next()? {
            while let Some([.., later]) = touched.next_with([subject, graph])? {
                fate = later;
            }
            let mut old = None;
            editor.take(&mut self.txn, &[subject, graph], |[.., stamp]| old = Some(Stamp::from(stamp)))?;
            let was_there = old.is_some_and(|stamp| !stamp.is_deleted);
            let is_same = || differences.binary_search(&Difference { subject, graph, kind: Kind::Altered }).is_err();
            let new = match id::tag(fate) {
                fate if fate != Fate::Written as u32 && was_there => {
                    (fate == Fate::Deleted as u32).then_some(Stamp { time, is_deleted: true })
                }
                fate if fate != Fate::Written as u32 || was_there && is_same() => old,
                _ => Some(Stamp { time, is_deleted: false }),
            };
            old.into_iter().for_each(|stamp| self.count_stamp(graph, stamp, -1));
            if let Some(stamp) = new {
                self.count_stamp(graph, stamp, 1);
                editor.push(&mut self.txn, [subject, graph, stamp.into()])?;
            }
        }
        editor.finish(&mut self.txn)?;
        self.state.most_stamps = self.state.most_stamps.max(self.state.stamps);
        self.forget_old_deletions()?;
        self.write_sources()
    }

    fn count_stamp(&mut self, graph: Id, stamp: Stamp, change: i64) {
        let add = |count: &mut u64| *count = count.saturating_add_signed(change);
        if stamp.is_deleted {
            add(&mut self.state.deletions);
            add(&mut self.source(graph).deletions);
        } else {
            add(&mut self.state.stamps);
        }
    }

    /// Without this, a source that is replaced again and again by records with new names would grow for ever.
    fn forget_old_deletions(&mut self) -> Result<()> {
        let kept = self.state.most_stamps.max(DELETIONS_KEPT);
        if self.state.deletions <= kept * 2 {
            return Ok(());
        }
        let mut stamps = Scan::<3>::new(self.pages(), self.tables.stamps);
        let mut rows: Vec<_> = stamps.with_prefix([]).filter(|row| Stamp::from(row[2]).is_deleted).collect();
        // Within one second, a lower number is the older name.
        rows.sort_unstable_by_key(|&[subject, _, stamp]| (stamp, subject));
        rows.truncate(rows.len().saturating_sub(kept as usize));
        rows.sort_unstable();
        let mut editor = Editor::<3>::new(self.tables.stamps);
        for row @ [subject, graph, stamp] in rows {
            editor.set(&mut self.txn, row, false)?;
            self.count_stamp(graph, stamp.into(), -1);
            self.release(subject);
        }
        editor.finish(&mut self.txn)
    }
}
