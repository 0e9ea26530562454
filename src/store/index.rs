//! Sorted sets of rows. LMDB holds them in blocks, each under the key of its last row, since one put a row would take
//! most of a load's time and several times the space.

use std::collections::VecDeque;
use std::ops::Bound;

use heed::{PutFlags, RwTxn};

use super::id::Id;
use super::row::{self, Key};
use super::{Pages, Table, damaged};
use crate::model::Result;

/// A look-up decodes half a block, and a scan pays one descent of the tree for each.
const BLOCK_BYTES: usize = 440;
/// A descent of the tree takes about as long as reading this many rows.
const ROWS_PER_DESCENT: u64 = 60;
/// An estimate counts this many blocks at the most.
const MOST_BLOCKS: usize = 1 << 12;

/// Reads an index in order. A damaged block ends it, and leaves a fault in the [`Pages`].
#[derive(Clone)]
pub(crate) struct Scan<'t, const N: usize> {
    pages: Pages<'t>,
    table: Table,
    rest: &'t [u8],
    row: [Id; N],
    /// The last row of the block.
    last: [Id; N],
    /// No row lies from here up to `row`, so a seek in that range need not move.
    floor: [Id; N],
    is_on_row: bool,
    work: u64,
}

impl<'t, const N: usize> Scan<'t, N> {
    pub(super) fn new(pages: Pages<'t>, table: Table) -> Self {
        Self { pages, table, rest: &[], row: [0; N], last: [0; N], floor: [0; N], is_on_row: false, work: 0 }
    }

    /// The rows read so far, with an allowance for each descent of the tree.
    pub(crate) fn work(&self) -> u64 {
        self.work
    }

    /// Moves to the first row that is not before `prefix`. This is quick when it lies a little way ahead.
    #[inline]
    pub(crate) fn seek(&mut self, prefix: &[Id]) -> Option<[Id; N]> {
        self.seek_row(row::starting(prefix))
    }

    fn seek_row(&mut self, target: [Id; N]) -> Option<[Id; N]> {
        let is_ahead = target > self.row || target >= self.floor && self.floor != [0; N];
        if !(self.is_on_row && is_ahead && target <= self.last) {
            let block = self.table.get_greater_than_or_equal_to(self.pages.txn, Key::of(&target).bytes());
            self.enter(block)?;
        }
        let found = self.read_while(|row| is_before(row, &target));
        self.floor = target;
        found
    }

    /// Gives this row and those after it for as long as `each` wants more, and stops on the one that it refused.
    #[inline(always)]
    pub(crate) fn read_while(&mut self, mut each: impl FnMut(&[Id; N]) -> bool) -> Option<[Id; N]> {
        while self.is_on_row {
            // Locals stay in registers.
            let (mut row, mut rest, mut count, mut passed) = (self.row, self.rest, 0, self.row);
            let is_refused = loop {
                if !each(&row) {
                    break true;
                }
                passed = row;
                if rest.is_empty() {
                    break false;
                }
                if row::decode(&mut rest, &mut row).is_none() {
                    return self.fail().and(None);
                }
                count += 1;
            };
            self.spend(count);
            (self.row, self.rest) = (row, rest);
            if count > 0 || !is_refused {
                self.floor = passed;
                self.floor[N - 1] = passed[N - 1].saturating_add(1);
            }
            if is_refused {
                return Some(row);
            }
            self.next_block()?;
        }
        None
    }

    /// About how many rows lie from the prefix `from` up to the prefix `to`, by the number of their blocks.
    pub(crate) fn estimate(&mut self, from: &[Id], to: &[Id]) -> u64 {
        let (end, mut rows, mut blocks) = (row::starting::<N>(to), 0, 0);
        let mut next = self.seek(from);
        while blocks < 2 {
            if next.is_none_or(|row| row >= end) {
                return rows;
            }
            (rows, blocks) = (rows + 1, blocks + u64::from(self.rest.is_empty()));
            next = self.advance();
        }
        let Some(start) = next.filter(|row| *row < end) else { return rows };
        let last = self.last;
        let mut in_block = 0;
        self.read_while(|row| {
            in_block += 1;
            *row < last
        });
        let keys = [Key::of(&start), Key::of(&end)];
        let range = (Bound::Included(keys[0].bytes()), Bound::Excluded(keys[1].bytes()));
        let blocks = self.pages.checked(self.table.range(self.pages.txn, &range));
        rows + blocks.map_or(0, |blocks| blocks.take(MOST_BLOCKS).count() as u64) * in_block + in_block / 2
    }

    #[inline(always)]
    fn spend(&mut self, rows: u64) {
        self.work += rows;
        #[cfg(test)]
        super::work::count(rows);
    }

    /// Moves to the next row.
    #[inline(always)]
    pub(crate) fn advance(&mut self) -> Option<[Id; N]> {
        self.floor = self.row;
        self.floor[N - 1] = self.floor[N - 1].saturating_add(1);
        self.step().map(|()| self.row)
    }

    /// The rows that start with `prefix`.
    #[inline]
    pub(crate) fn with_prefix<const P: usize>(&mut self, prefix: [Id; P]) -> impl Iterator<Item = [Id; N]> {
        let mut is_first = true;
        std::iter::from_fn(move || {
            let row = if std::mem::take(&mut is_first) { self.seek(&prefix) } else { self.advance() };
            row.filter(|row| row[..P] == prefix)
        })
    }

    #[inline(always)]
    fn step(&mut self) -> Option<()> {
        if self.rest.is_empty() {
            return self.next_block();
        }
        self.spend(1);
        row::decode(&mut self.rest, &mut self.row).or_else(|| self.fail())
    }

    #[cold]
    fn next_block(&mut self) -> Option<()> {
        if !self.is_on_row {
            return None;
        }
        if self.row != self.last {
            return self.fail();
        }
        self.enter(self.table.get_greater_than(self.pages.txn, Key::of(&self.last).bytes()))
    }

    fn enter(&mut self, block: heed::Result<Option<(&'t [u8], &'t [u8])>>) -> Option<()> {
        (self.is_on_row, self.rest) = (false, &[]);
        self.spend(ROWS_PER_DESCENT);
        let (key, rows) = self.pages.checked(block)??;
        let Some(last) = row::words(key) else { return self.fail() };
        (self.last, self.rest, self.row, self.is_on_row) = (last, rows, [0; N], true);
        row::decode(&mut self.rest, &mut self.row).or_else(|| self.fail())
    }

    #[cold]
    fn fail(&mut self) -> Option<()> {
        (self.is_on_row, self.rest) = (false, &[]);
        self.pages.fail(damaged("a block of an index cannot be read"))
    }
}

/// As `<`, which the compiler does not unroll.
#[inline(always)]
fn is_before<const N: usize>(row: &[Id; N], target: &[Id; N]) -> bool {
    (0..N).find(|&column| row[column] != target[column]).is_some_and(|column| row[column] < target[column])
}

/// Changes an index in one ascending pass, and rewrites only the blocks that it touches.
pub(super) struct Editor<const N: usize> {
    table: Table,
    /// What is left of the block that was taken out of the table.
    old: VecDeque<[Id; N]>,
    block: Vec<u8>,
    last: [Id; N],
    /// Whether the pass has gone beyond every stored block, so that new ones can be appended.
    is_past_end: bool,
}

impl<const N: usize> Editor<N> {
    pub(super) fn new(table: Table) -> Self {
        Self { table, old: VecDeque::new(), block: Vec::new(), last: [0; N], is_past_end: false }
    }

    /// Removes the rows that start with `prefix`, and gives them. [`Self::push`] may then put rows in their place.
    #[inline]
    pub(super) fn take(&mut self, txn: &mut RwTxn<'_>, prefix: &[Id], mut each: impl FnMut([Id; N])) -> Result<()> {
        while !(self.is_past_end && self.old.is_empty()) {
            self.reach(txn, &row::starting(prefix))?;
            while let Some(row) = self.old.pop_front_if(|row| row.starts_with(prefix)) {
                each(row);
            }
            if !self.old.is_empty() || prefix.len() == N {
                break;
            }
        }
        Ok(())
    }

    /// Adds or removes one row, and says whether that changed anything.
    #[inline]
    pub(super) fn set(&mut self, txn: &mut RwTxn<'_>, row: [Id; N], is_present: bool) -> Result<bool> {
        let mut was_present = false;
        self.take(txn, &row, |_| was_present = true)?;
        if is_present {
            self.push(txn, row)?;
        }
        Ok(was_present != is_present)
    }

    /// The rows on either side of one that has just been taken.
    #[inline]
    pub(super) fn neighbours(&self, txn: &RwTxn<'_>, row: &[Id; N]) -> Result<[Option<[Id; N]>; 2]> {
        let (mut before, mut after) = (Some(self.last), self.old.front().copied());
        if self.block.is_empty() {
            before = self.table.get_lower_than(txn, Key::of(row).bytes())?.and_then(|(key, _)| row::words(key));
        }
        if after.is_none()
            && !self.is_past_end
            && let Some((_, mut rows)) = self.table.get_greater_than(txn, Key::of(row).bytes())?
        {
            let mut first = [0; N];
            after = row::decode(&mut rows, &mut first).map(|()| first);
        }
        Ok([before, after])
    }

    #[inline]
    pub(super) fn push(&mut self, txn: &mut RwTxn<'_>, row: [Id; N]) -> Result<()> {
        // A block may overrun a little, sooner than leave a few rows to a block of their own.
        let most = if (1..16).contains(&self.old.len()) { BLOCK_BYTES * 3 / 2 } else { BLOCK_BYTES };
        if self.block.len() >= most {
            self.close(txn)?;
        }
        row::encode(if self.block.is_empty() { &[0; N] } else { &self.last }, &row, &mut self.block);
        self.last = row;
        Ok(())
    }

    pub(super) fn finish(mut self, txn: &mut RwTxn<'_>) -> Result<()> {
        while let Some(row) = self.old.pop_front() {
            self.push(txn, row)?;
        }
        self.close(txn)
    }

    /// Passes every row before `target`, and holds the next one, if there is any.
    fn reach(&mut self, txn: &mut RwTxn<'_>, target: &[Id; N]) -> Result<()> {
        loop {
            while let Some(row) = self.old.pop_front_if(|row| *row < *target) {
                self.push(txn, row)?;
            }
            if !self.old.is_empty() || self.is_past_end {
                return Ok(());
            }
            self.close(txn)?;
            let next = self.table.get_greater_than_or_equal_to(txn, Key::of(target).bytes())?;
            self.is_past_end = next.is_none();
            let Some((key, mut rows)) = next.map_or_else(|| self.table.last(txn), |next| Ok(Some(next)))? else {
                return Ok(());
            };
            let mut row = [0; N];
            while !rows.is_empty() && row::decode(&mut rows, &mut row).is_some() {
                self.old.push_back(row);
            }
            if Key::of(&row).bytes() != key {
                return Err(damaged("a block of an index cannot be read"));
            }
            self.table.delete(txn, Key::of(&row).bytes())?;
        }
    }

    fn close(&mut self, txn: &mut RwTxn<'_>) -> Result<()> {
        if !self.block.is_empty() {
            let flags = if self.is_past_end { PutFlags::APPEND } else { PutFlags::empty() };
            self.table.put_with_flags(txn, flags, Key::of(&self.last).bytes(), &self.block)?;
            self.block.clear();
        }
        Ok(())
    }
}
