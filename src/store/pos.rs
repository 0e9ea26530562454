//! Keeps the index by property, and what is derived from it, in step with the statements.

use std::collections::BTreeMap;

use xxhash_rust::xxh3::xxh3_64;

use super::apply::COMES;
use super::check::require;
use super::id::{self, Id};
use super::index::Editor;
use super::row::{self, Key};
use super::{Reader, Sorter, Table, Transaction, damaged};
use crate::model::Result;

/// Changes whose text is read at one go, between two stretches of writing.
const BATCH: usize = if cfg!(test) { 1 << 4 } else { 1 << 12 };

/// For each property and tag: its statements, its distinct triples and its distinct values, or how these change.
#[derive(Default)]
struct Tally {
    counts: BTreeMap<[Id; 2], [i64; 3]>,
    /// What is yet to be added for the latest property and tag.
    latest: ([Id; 2], [i64; 3]),
}

impl Tally {
    /// Counts a row that comes or goes. It is a triple or a value of its own unless a neighbour shares that.
    #[inline]
    fn add(&mut self, row: [Id; 4], neighbours: [Option<[Id; 4]>; 2], change: i64) {
        let key = [row[0], id::tag(row[1]).into()];
        if key != self.latest.0 {
            self.settle();
            self.latest.0 = key;
        }
        let shares = |columns| neighbours.iter().flatten().any(|other| (0..columns).all(|at| other[at] == row[at]));
        let [statements, triples, values] = &mut self.latest.1;
        *statements += change;
        *triples += if shares(3) { 0 } else { change };
        *values += if shares(2) { 0 } else { change };
    }

    fn settle(&mut self) {
        let (key, changes) = std::mem::take(&mut self.latest);
        if changes != [0; 3] {
            self.counts.entry(key).or_default().iter_mut().zip(changes).for_each(|(count, change)| *count += change);
        }
    }

    fn finish(mut self) -> BTreeMap<[Id; 2], [i64; 3]> {
        self.settle();
        self.counts
    }
}

impl Transaction<'_> {
    /// `changes` are rows of property, value, subject and graph, with whether they come or go. `spo` has them already.
    pub(super) fn write_pos(&mut self, changes: &mut Sorter<5>) -> Result<()> {
        let (mut editor, mut tally) = (Editor::new(self.tables.pos), Tally::default());
        let (mut typed, mut ranked) = (Vec::new(), Sorter::new(self.database.scratch()));
        let is_ranked: Vec<_> = {
            let reader = self.reader();
            (0..id::FIRST_LISTED + reader.tags().len() as u32).map(|tag| reader.ranked(tag).is_some()).collect()
        };
        let mut changes = changes.sorted()?;
        while let Some(change @ [property, value, subject, graph, way]) = changes.next()? {
            let (row, mut was_present) = ([property, value, subject, graph], false);
            editor.take(&mut self.txn, &row, |_| was_present = true)?;
            if was_present == (way == COMES) {
                return Err(damaged("its indexes disagree"));
            }
            tally.add(row, editor.neighbours(&self.txn, &row)?, if was_present { -1 } else { 1 });
            if !was_present {
                editor.push(&mut self.txn, row)?;
            }
            if is_ranked.get(id::tag(value) as usize) == Some(&true) {
                typed.push(change);
                (typed.len() == BATCH).then(|| self.rank(&mut typed, &mut ranked)).transpose()?;
            }
        }
        drop(changes);
        editor.finish(&mut self.txn)?;
        self.rank(&mut typed, &mut ranked)?;
        self.write_values(&mut ranked)?;
        for (key, [statements, triples, values]) in tally.finish() {
            self.add_to(self.tables.counts, key, [statements])?;
            self.add_to(self.tables.newer()?.merged, key, [triples, values])?;
        }
        Ok(())
    }

    fn rank(&self, changes: &mut Vec<[Id; 5]>, ranked: &mut Sorter<6>) -> Result<()> {
        let reader = self.reader();
        let mut ranker = reader.ranker();
        for [property, value, subject, graph, way] in changes.drain(..) {
            if let Some([run, rank, ..]) = ranker([property, value, subject, graph]) {
                ranked.push([run, rank, value, subject, graph, way])?;
            }
        }
        Ok(())
    }

    fn write_values(&mut self, changes: &mut Sorter<6>) -> Result<()> {
        let (mut editor, mut changes) = (Editor::new(self.tables.newer()?.values), changes.sorted()?);
        while let Some([run, rank, value, subject, graph, way]) = changes.next()? {
            if !editor.set(&mut self.txn, [run, rank, value, subject, graph], way == COMES)? {
                return Err(damaged("its indexes disagree"));
            }
        }
        editor.finish(&mut self.txn)
    }

    /// Changes the counts under a key, and removes it when they are down to nothing.
    fn add_to<const N: usize>(&mut self, table: Table, key: [Id; 2], changes: [i64; N]) -> Result<()> {
        let key = Key::of(&key);
        let old = table.get(&self.txn, key.bytes())?.and_then(row::words).unwrap_or([0; N]);
        let new: [u64; N] = std::array::from_fn(|at| old[at].saturating_add_signed(changes[at]));
        if new == [0; N] {
            table.delete(&mut self.txn, key.bytes())?;
        } else {
            table.put(&mut self.txn, key.bytes(), Key::of(&new).bytes())?;
        }
        Ok(())
    }

    /// Makes, for a store of format 1, what [`Self::write_pos`] keeps in step.
    pub(super) fn build_derived_indexes(&mut self) -> Result<()> {
        let mut ranked = Sorter::new(self.database.scratch());
        let counts = self
            .reader()
            .derive(|[run, rank, value, subject, graph]| ranked.push([run, rank, value, subject, graph, COMES]))?;
        self.write_values(&mut ranked)?;
        let merged = self.tables.newer()?.merged;
        counts.into_iter().try_for_each(|(key, [_, triples, values])| self.add_to(merged, key, [triples, values]))
    }
}

impl Reader<'_> {
    /// How many distinct triples, and how many distinct values, have this property and tag in all the sources together.
    /// A store of format 1 does not know.
    pub(crate) fn merged(&self, property: Id, tag: u32) -> Option<[u64; 2]> {
        let found = self.pages.tables.newer?.merged.get(self.pages.txn, Key::of(&[property, tag.into()]).bytes());
        row::words(self.pages.checked(found)??)
    }

    /// Works out the counts from `pos`, and gives `each` the rows that belong in the index of values.
    fn derive(&self, mut each: impl FnMut([Id; 5]) -> Result<()>) -> Result<BTreeMap<[Id; 2], [i64; 3]>> {
        let (mut tally, mut ranker, mut previous) = (Tally::default(), self.ranker(), None);
        for row in self.pos().with_prefix([]) {
            tally.add(row, [previous.replace(row), None], 1);
            ranker(row).map(&mut each).transpose()?;
        }
        Ok(tally.finish())
    }

    pub(super) fn check_derived_indexes(&self) -> Result<()> {
        let hash = |row: [Id; 5]| xxh3_64(Key::of(&row).bytes());
        let mut sum = 0u64;
        let counts = self.derive(|row| {
            sum = sum.wrapping_add(hash(row));
            Ok(())
        })?;
        let stored = self.counts().iter().map(|&(property, tag, count)| ([property, tag.into()], count as i64));
        require(stored.eq(counts.iter().map(|(key, counts)| (*key, counts[0]))), "a count is wrong")?;
        let (Some(newer), Some(mut values)) = (self.pages.tables.newer, self.values()) else { return Ok(()) };
        let stored = self.pages.entries(newer.merged, b"", |key, counts| Some((row::words(key)?, row::words(counts)?)));
        let right = counts.iter().map(|(key, counts)| (*key, [counts[1] as u64, counts[2] as u64]));
        require(right.eq(stored), "a count of distinct triples or values is wrong")?;
        let stored = values.with_prefix([]).map(hash).fold(0, u64::wrapping_add);
        require(stored == sum, "the index of values disagrees with the statements")
    }
}
