//! Rows of ids in memory: the one being built, sets of them, and tables to join with.

use std::hash::Hasher;

use rustc_hash::FxHasher;

use crate::store::id::{self, Id, NONE};

/// The place of a variable in a [`Row`].
pub(super) type Slot = usize;

/// The solution being built. Steps bind slots on the way down, and undo that on the way back.
#[derive(Clone)]
pub(super) struct Row {
    pub ids: Vec<Id>,
    /// The slots that were bound, in order.
    pub trail: Vec<Slot>,
    /// The part of the trail that was substituted from outside, by `EXISTS`, and that every subpattern sees.
    pub outer: usize,
}

impl Row {
    /// Binds a slot, or says that it has another value already.
    #[inline]
    pub(super) fn bind(&mut self, slot: Slot, id: Id) -> bool {
        if self.ids[slot] == NONE && id != NONE {
            self.ids[slot] = id;
            self.trail.push(slot);
        }
        id == NONE || self.ids[slot] == id
    }

    /// Goes back to when the trail had this length.
    #[inline]
    pub(super) fn undo(&mut self, length: usize) {
        for slot in self.trail.drain(length..) {
            self.ids[slot] = NONE;
        }
    }

    /// Runs `then` with these bindings, unless the row contradicts them.
    #[inline]
    pub(super) fn with<E>(
        &mut self,
        bindings: impl IntoIterator<Item = (Slot, Id)>,
        then: impl FnOnce(&mut Self) -> Result<(), E>,
    ) -> Result<(), E> {
        let length = self.trail.len();
        let result = if bindings.into_iter().all(|(slot, id)| self.bind(slot, id)) { then(self) } else { Ok(()) };
        self.undo(length);
        result
    }
}

/// Distinct rows of one width, numbered in the order in which they came.
pub(super) struct RowSet {
    width: usize,
    ids: Vec<Id>,
    /// A row's number plus one, or zero.
    places: Vec<u32>,
    count: usize,
}

impl RowSet {
    pub(super) fn new(width: usize) -> Self {
        Self { width, ids: Vec::new(), places: vec![0; 8], count: 0 }
    }

    pub(super) fn len(&self) -> usize {
        self.count
    }

    #[inline]
    pub(super) fn row(&self, number: usize) -> &[Id] {
        &self.ids[number * self.width..][..self.width]
    }

    #[inline]
    fn place(&self, row: &[Id]) -> usize {
        let mut hasher = FxHasher::default();
        row.iter().for_each(|id| hasher.write_u64(id.rotate_right(24)));
        let mask = self.places.len() - 1;
        let mut place = hasher.finish() as usize & mask;
        while self.places[place] != 0 && !self.row(self.places[place] as usize - 1).iter().eq(row) {
            place = (place + 1) & mask;
        }
        place
    }

    #[inline]
    pub(super) fn find(&self, row: &[Id]) -> Option<usize> {
        (self.places[self.place(row)] as usize).checked_sub(1)
    }

    /// The row's number, and whether it is new.
    #[inline]
    pub(super) fn insert(&mut self, row: &[Id]) -> (usize, bool) {
        let place = self.place(row);
        if let Some(number) = (self.places[place] as usize).checked_sub(1) {
            return (number, false);
        }
        self.ids.extend(row.iter().copied());
        self.count += 1;
        self.places[place] = self.count as u32;
        if self.count * 2 > self.places.len() {
            self.places = vec![0; self.places.len() * if self.count < 1 << 20 { 4 } else { 2 }];
            for number in 0..self.count {
                let place = self.place(self.row(number));
                self.places[place] = number as u32 + 1;
            }
        }
        (self.count - 1, true)
    }
}

/// Rows that can be found by their first columns, in the order in which they came.
pub(super) struct Table {
    keys: RowSet,
    /// For each key, its first and last row.
    ends: Vec<[u32; 2]>,
    next: Vec<u32>,
    /// The columns after the key.
    ids: Vec<Id>,
    width: usize,
}

impl Table {
    pub(super) fn new(key_columns: usize, columns: usize) -> Self {
        Self {
            keys: RowSet::new(key_columns),
            ends: Vec::new(),
            next: Vec::new(),
            ids: Vec::new(),
            width: columns - key_columns,
        }
    }

    #[inline]
    pub(super) fn push(&mut self, row: &[Id]) {
        let ((key, rest), number) = (row.split_at(self.keys.width), self.next.len() as u32);
        match self.keys.insert(key) {
            (_, true) => self.ends.push([number; 2]),
            (key, false) => self.next[std::mem::replace(&mut self.ends[key][1], number) as usize] = number,
        }
        self.next.push(0);
        self.ids.extend(rest.iter().copied());
    }

    /// The other columns of the rows with this key.
    #[inline]
    pub(super) fn find(&self, key: &[Id]) -> impl Iterator<Item = &[Id]> + use<'_> {
        let first = self.keys.find(key).map(|key| self.ends[key][0] as usize);
        let numbers =
            std::iter::successors(first, |number| Some(self.next[*number] as usize).filter(|next| *next != 0));
        numbers.map(|number| &self.ids[number * self.width..][..self.width])
    }
}

/// The values of one property, by subject and in the order in which they came.
///
/// Subjects have numbers in the order of loading, and are mostly asked for in that order. So the low bits of the number
/// choose the bucket, and not a hash, which would scatter neighbours over memory.
pub(super) struct Pairs {
    rows: Vec<[Id; 2]>,
    /// For each bucket its first row, and for each row the next; plus one, or zero.
    first: Vec<u32>,
    next: Vec<u32>,
}

impl Pairs {
    pub(super) fn new(rows: Vec<[Id; 2]>) -> Self {
        let mut pairs =
            Self { first: vec![0; (rows.len() * 2 + 2).next_power_of_two()], next: vec![0; rows.len()], rows };
        for number in (0..pairs.rows.len()).rev() {
            let bucket = pairs.bucket(pairs.rows[number][0]);
            pairs.next[number] = std::mem::replace(&mut pairs.first[bucket], number as u32 + 1);
        }
        pairs
    }

    #[inline]
    fn bucket(&self, subject: Id) -> usize {
        let number = id::number(subject) as usize;
        number.wrapping_add(number >> self.first.len().trailing_zeros()) & (self.first.len() - 1)
    }

    #[inline]
    pub(super) fn values(&self, subject: Id) -> impl Iterator<Item = Id> {
        let row = |link: u32| (link as usize).checked_sub(1);
        let numbers =
            std::iter::successors(row(self.first[self.bucket(subject)]), move |number| row(self.next[*number]));
        numbers.map(|number| self.rows[number]).filter(move |row| row[0] == subject).map(|row| row[1])
    }
}
