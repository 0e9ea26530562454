//! What each change replaced. It is kept as text, so that the dictionary need not keep strings for it.
//!
//! What a change put there is not kept: that is in the store, or else in the next change that replaced it.

use std::io::{BufRead, BufReader, Write};

use flate2::Compression;
use flate2::bufread::DeflateDecoder;
use flate2::write::DeflateEncoder;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::annotations::{Slot, source_hash};
use super::compare::{Kind, Resources};
use super::id::Id;
use super::row::{self, Key};
use super::{Pages, Reader, Table, Transaction, damaged};
use crate::model::Result;

/// Lines are packed in parts of about this size.
const PART_BYTES: usize = 512 << 10;

/// The first part of a change.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Header {
    pub time: u64,
    pub command: String,
    /// Added, changed and removed.
    pub records: [u64; 3],
    pub undoes: Option<u64>,
    parts: u64,
}

/// Something as it was before a change. Terms are as [`super::spell`] has them. If a change has several items for one
/// thing, the first counts.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Item {
    /// The source was not there, so nothing more is kept of it.
    New {
        source: String,
    },
    /// The source was there, and now is not.
    Dropped {
        source: String,
    },
    Note {
        source: String,
        note: Option<String>,
    },
    Subject {
        source: String,
        subject: String,
        position: Id,
        statements: Vec<[String; 2]>,
    },
    Place {
        source: String,
        subject: String,
        position: Id,
    },
    Annotation {
        slot: Slot,
        text: Option<String>,
    },
}

/// Makes one change of several transactions, as long as no other comes between them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Batch {
    change: Option<u64>,
    new_sources: FxHashSet<String>,
    /// Notes that moved before anything else did.
    notes: Vec<Item>,
}

/// Packs items as JSON lines.
#[derive(Default)]
struct Parts {
    lines: Vec<u8>,
    packed: Vec<Vec<u8>>,
}

impl Parts {
    fn push(&mut self, item: &Item) -> Result<()> {
        serde_json::to_writer(&mut self.lines, item).map_err(std::io::Error::from)?;
        self.lines.push(b'\n');
        if self.lines.len() >= PART_BYTES { self.close() } else { Ok(()) }
    }

    fn close(&mut self) -> Result<()> {
        if !self.lines.is_empty() {
            let mut encoder = DeflateEncoder::new(Vec::new(), Compression::new(2));
            encoder.write_all(&std::mem::take(&mut self.lines))?;
            self.packed.push(encoder.finish()?);
        }
        Ok(())
    }
}

impl Transaction<'_> {
    /// The annotations that are not as they were.
    pub(super) fn changed_annotations(&mut self) -> Result<Vec<Slot>> {
        let mut slots = std::mem::take(&mut self.annotated);
        slots.sort_unstable();
        slots.dedup();
        if !slots.is_empty() {
            self.before_and_after(|before, after| {
                slots.retain(|slot| before.annotation(*slot) != after.annotation(*slot));
                Ok(())
            })?;
        }
        self.annotated.clone_from(&slots);
        Ok(slots)
    }

    /// Writes the transaction into the history, and gives the number of its change. One that changes nothing but notes
    /// has none.
    pub(crate) fn record(&mut self, mut header: Header, batch: &mut Batch) -> Result<Option<u64>> {
        let (differences, slots) = (self.differences()?, self.changed_annotations()?);
        let earlier = batch.change.filter(|change| *change == self.state.last_change);
        let earlier = earlier.and_then(|change| Some((change, self.pages().header(change)?)));
        if earlier.is_none() && batch.change.is_some() {
            *batch = Batch::default();
        }
        let (mut graphs, mut parts): (Vec<_>, _) = (self.touched_sources.keys().copied().collect(), Parts::default());
        graphs.sort_unstable();
        self.before_and_after(|before, after| {
            for graph in graphs {
                let source = after.source_iri(graph).to_owned();
                match (before.source(graph).is_some(), after.source(graph).is_some()) {
                    (false, true) if batch.new_sources.insert(source.clone()) => parts.push(&Item::New { source })?,
                    (false, _) => {}
                    (true, is_there) => {
                        let note = before.note(graph).map(str::to_owned);
                        if note.as_deref() != after.note(graph) {
                            batch.notes.push(Item::Note { source: source.clone(), note });
                        }
                        (!is_there).then(|| parts.push(&Item::Dropped { source })).transpose()?;
                    }
                }
            }
            let (mut old, new_sources) = (Resources::new(before, true), &batch.new_sources);
            for it in differences.iter().filter(|it| !new_sources.contains(after.source_iri(it.graph))) {
                let (source, subject) = (after.source_iri(it.graph).to_owned(), after.spell(it.subject));
                let position = before.position(it.subject, it.graph).unwrap_or_default();
                if it.kind == Kind::Moved {
                    parts.push(&Item::Place { source, subject, position })?;
                } else {
                    let statements = old.statements(it.subject, it.graph).into_iter();
                    let statements = statements.map(|statement| statement.map(|term| before.spell(term))).collect();
                    parts.push(&Item::Subject { source, subject, position, statements })?;
                }
            }
            let of_new: FxHashSet<_> = new_sources.iter().map(|source| source_hash(source)).collect();
            let mut slots = slots.into_iter().filter(|slot| !of_new.contains(&slot.0[0]));
            slots.try_for_each(|slot| {
                parts.push(&Item::Annotation { slot, text: before.annotation(slot).map(str::to_owned) })
            })
        })?;
        let is_empty = parts.lines.is_empty() && parts.packed.is_empty();
        if is_empty && earlier.is_none() && header.undoes.is_none() {
            return Ok(None);
        }
        batch.notes.drain(..).try_for_each(|note| parts.push(&note))?;
        parts.close()?;
        match earlier {
            Some((_, earlier)) => {
                let records = std::array::from_fn(|kind| earlier.records[kind] + header.records[kind]);
                header = Header { records, ..earlier };
            }
            None => (self.state.last_change, header.time) = (self.state.last_change + 1, super::stamps::now()),
        }
        let (table, change) = (self.tables.newer()?.history, self.state.last_change);
        for part in parts.packed {
            header.parts += 1;
            table.put(&mut self.txn, Key::of(&[change, header.parts]).bytes(), &part)?;
        }
        let header = serde_json::to_vec(&header).map_err(std::io::Error::from)?;
        table.put(&mut self.txn, Key::of(&[change, 0]).bytes(), &header)?;
        Ok(Some(*batch.change.insert(change)))
    }

    /// Sets how many changes the history keeps.
    pub(crate) fn keep_changes(&mut self, count: u64) {
        self.state.kept_changes = count;
    }

    pub(super) fn forget_old_changes(&mut self) -> Result<()> {
        let table = self.tables.newer()?.history;
        let last = self.state.last_change.saturating_sub(self.state.kept_changes);
        while let Some((key, _)) = table.get_greater_than_or_equal_to(&self.txn, Key::of(&[1]).bytes())? {
            let Some(key) = row::words::<2>(key).filter(|[change, _]| *change <= last) else { break };
            table.delete(&mut self.txn, Key::of(&key).bytes())?;
        }
        Ok(())
    }
}

impl<'t> Pages<'t> {
    fn history(&self) -> Option<Table> {
        Some(self.tables.newer?.history)
    }

    fn part(&self, change: u64, part: u64) -> Option<&'t [u8]> {
        self.checked(self.history().filter(|_| change > 0)?.get(self.txn, Key::of(&[change, part]).bytes()))?
    }

    fn header(&self, change: u64) -> Option<Header> {
        serde_json::from_slice(self.part(change, 0)?).ok().or_else(|| self.fail(unreadable()))
    }
}

impl Header {
    pub(crate) fn new(command: &str) -> Self {
        Self { command: command.to_owned(), ..Self::default() }
    }
}

fn unreadable() -> crate::model::Error {
    damaged("its history cannot be read")
}

impl Reader<'_> {
    /// The changes that are kept, with their numbers, newest first.
    pub(crate) fn changes(&self) -> Vec<(u64, Header)> {
        (1..=self.state.last_change).rev().map_while(|change| Some((change, self.pages.header(change)?))).collect()
    }

    /// Gives each item of a change, with the line that [`Item::parse`] reads it from again.
    pub(crate) fn each_item(&self, change: u64, mut each: impl FnMut(Item, String) -> Result<()>) -> Result<()> {
        for part in 1..=self.pages.header(change).ok_or_else(unreadable)?.parts {
            let packed = self.pages.part(change, part).ok_or_else(unreadable)?;
            for line in BufReader::new(DeflateDecoder::new(packed)).lines() {
                let line = line.map_err(|_| unreadable())?;
                each(Item::parse(&line)?, line)?;
            }
        }
        Ok(())
    }
}

impl Item {
    pub(crate) fn parse(line: &str) -> Result<Self> {
        serde_json::from_str(line).map_err(|_| unreadable())
    }
}
