//! When each named resource last really changed in each source, and when a record was deleted: what OAI-PMH needs.

use std::time::{SystemTime, UNIX_EPOCH};

use rustc_hash::{FxHashMap, FxHashSet};

use super::id::{self, Id};
use super::index::Editor;
use super::{Pages, Scan, Transaction};
use crate::model::Result;

/// Deletions that are remembered at the least. Otherwise it is as many as the store has ever held resources.
const DELETIONS_KEPT: u64 = 10_000;
/// A resource with more statements than this, those of its blank nodes included, always counts as changed.
const COMPARED: usize = 20_000;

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

    pub(super) fn move_stamps(&mut self) -> Result<()> {
        self.touch_owners()?;
        let (time, before) = (now(), self.database.read_txn()?);
        let mut editor = Editor::<3>::new(self.tables.stamps);
        let mut touched = self.touched.sorted()?;
        while let Some([subject, graph, mut fate]) = touched.next()? {
            while let Some([.., later]) = touched.next_with([subject, graph])? {
                fate = later;
            }
            let mut old = None;
            editor.take(&mut self.txn, &[subject, graph], |[.., stamp]| old = Some(Stamp::from(stamp)))?;
            let was_there = old.is_some_and(|stamp| !stamp.is_deleted);
            let is_same = || {
                let after = contents(self.pages(), subject, graph);
                after.is_some() && after == contents(Pages { txn: &before, ..self.pages() }, subject, graph)
            };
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

    /// A change to a blank node is a change to the resources that lead to it.
    fn touch_owners(&mut self) -> Result<()> {
        let mut waiting = std::mem::take(&mut self.changed_nodes);
        let mut seen: FxHashSet<_> = waiting.iter().copied().collect();
        let reader = self.reader();
        let mut pos = reader.pos();
        while let Some([node, graph]) = waiting.pop() {
            for property in reader.properties_with(id::BLANK) {
                let users = pos.with_prefix([property, node]).filter(|row| row[3] == graph).map(|row| [row[2], graph]);
                waiting.extend(users.filter(|user| seen.insert(*user) && id::tag(user[0]) == id::BLANK));
            }
        }
        let mut owners = seen.into_iter().filter(|[subject, _]| id::tag(*subject) == id::IRI);
        owners.try_for_each(|[subject, graph]| self.touch(subject, graph, Fate::Written))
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

/// What a graph says of a resource and its blank nodes, in a form that depends neither on the ids of those nodes nor
/// on the order of different properties.
fn contents(pages: Pages<'_>, subject: Id, graph: Id) -> Option<Vec<[Id; 2]>> {
    let mut spo = Scan::<5>::new(pages, pages.tables.spo);
    let (mut nodes, mut places, mut contents) = (vec![subject], FxHashMap::default(), Vec::new());
    let mut next = 0;
    while let Some(&node) = nodes.get(next) {
        next += 1;
        let start = contents.len();
        contents.extend(spo.with_prefix([node, graph]).take(COMPARED).map(|[.., property, value]| [property, value]));
        if contents.len() >= COMPARED {
            return None;
        }
        contents[start..].sort_by_key(|[property, _]| *property);
        for [_, value] in contents[start..].iter_mut().filter(|[_, value]| id::tag(*value) == id::BLANK) {
            *value = *places.entry(*value).or_insert_with(|| {
                nodes.push(*value);
                id::id(nodes.len() as u64, id::BLANK)
            });
        }
        contents.push([id::NONE; 2]);
    }
    Some(contents)
}
