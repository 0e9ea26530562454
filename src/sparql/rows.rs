//! Rows of ids in memory: the one being built, sets of them, and tables to join with.

use std::cell::RefCell;
use std::hash::Hasher;
use std::rc::Rc;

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
    pub(super) fn new(slots: usize) -> Self {
        Self { ids: vec![NONE; slots], trail: Vec::new(), outer: 0 }
    }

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
        for &slot in &self.trail[length..] {
            self.ids[slot] = NONE;
        }
        self.trail.truncate(length);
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

/// Solutions to join with. Which variables are bound may differ from row to row, on both sides, so there is an index for
/// each set of columns that two rows turn out to share.
pub(super) struct Table {
    width: usize,
    ids: Vec<Id>,
    count: usize,
    /// The [`shape`]s that its rows have.
    shapes: Vec<Shape>,
    indexes: RefCell<Vec<Rc<Index>>>,
}

/// A bit for each bound column among the first eight. The other columns are compared row by row.
type Shape = u8;

fn shape(ids: impl Iterator<Item = Id>) -> Shape {
    ids.take(Shape::BITS as usize).enumerate().map(|(column, id)| Shape::from(id != NONE) << column).sum()
}

/// The ids in the `shared` columns, and how many they are.
#[inline]
fn key(ids: impl Iterator<Item = Id>, shared: Shape) -> ([Id; Shape::BITS as usize], usize) {
    let (mut key, mut length) = ([NONE; Shape::BITS as usize], 0);
    for (_, id) in (0..Shape::BITS).zip(ids).filter(|(column, _)| shared >> column & 1 == 1) {
        key[length] = id;
        length += 1;
    }
    (key, length)
}

/// The rows of one shape, by some of their columns, in the order in which they came.
struct Index {
    /// The shape, and the columns.
    serves: [Shape; 2],
    keys: RowSet,
    /// For each key its first row, and for each row the next; plus one, or zero.
    first: Vec<u32>,
    next: Vec<u32>,
}

impl Table {
    pub(super) fn new(width: usize) -> Self {
        Self { width, ids: Vec::new(), count: 0, shapes: Vec::new(), indexes: RefCell::default() }
    }

    #[inline]
    pub(super) fn push(&mut self, row: impl Iterator<Item = Id>) {
        self.ids.extend(row);
        let shape = shape(self.row(self.count).iter().copied());
        self.count += 1;
        if !self.shapes.contains(&shape) {
            self.shapes.push(shape);
        }
    }

    fn row(&self, number: usize) -> &[Id] {
        &self.ids[number * self.width..][..self.width]
    }

    fn index(&self, serves @ [own, shared]: [Shape; 2]) -> Rc<Index> {
        let mut indexes = self.indexes.borrow_mut();
        if let Some(index) = indexes.iter().find(|index| index.serves == serves) {
            return index.clone();
        }
        let keys = RowSet::new(shared.count_ones() as usize);
        let mut index = Index { serves, keys, first: Vec::new(), next: vec![0; self.count] };
        for number in (0..self.count).rev().filter(|number| shape(self.row(*number).iter().copied()) == own) {
            let (key, length) = key(self.row(number).iter().copied(), shared);
            let (key, is_new) = index.keys.insert(&key[..length]);
            index.first.extend(is_new.then_some(0));
            index.next[number] = std::mem::replace(&mut index.first[key], number as u32 + 1);
        }
        indexes.push(index.into());
        indexes[indexes.len() - 1].clone()
    }

    /// Gives the rows that may agree with `row` on these slots. With `must_share`, it may leave out those that have no
    /// bound variable in common with it.
    #[inline]
    pub(super) fn candidates<E>(
        &self,
        slots: &[Slot],
        row: &mut Row,
        must_share: bool,
        mut each: impl FnMut(&mut Row, &[Id]) -> Result<(), E>,
    ) -> Result<(), E> {
        let bound = shape(slots.iter().map(|slot| row.ids[*slot]));
        if self.count <= 4 || bound == 0 && !must_share {
            return (0..self.count).try_for_each(|number| each(row, self.row(number)));
        }
        let skips = must_share && self.width <= Shape::BITS as usize;
        for &own in self.shapes.iter().filter(|own| !skips || **own & bound != 0) {
            let index = self.index([own, own & bound]);
            let (key, length) = key(slots.iter().map(|slot| row.ids[*slot]), own & bound);
            let mut link = index.keys.find(&key[..length]).map_or(0, |key| index.first[key]);
            while let Some(number) = (link as usize).checked_sub(1) {
                each(row, self.row(number))?;
                link = index.next[number];
            }
        }
        Ok(())
    }
}

/// The values of one property by subject, or its subjects by value, in the order in which they came.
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
