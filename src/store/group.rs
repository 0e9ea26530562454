//! Plays staged changes over the statements of one subject, and keeps their order.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Change;
use super::id::{self, Id};

/// The statements about one subject in one graph, while changes are played over them.
#[derive(Default)]
pub(super) struct Group {
    pub old: Vec<[Id; 2]>,
    pub new: Vec<[Id; 2]>,
    /// Where each statement is, once one has been removed.
    places: FxHashMap<[Id; 2], usize>,
    /// Places of removed values. A new value of the property takes one, so a corrected first author stays first.
    gaps: FxHashMap<Id, VecDeque<usize>>,
    /// Where each removed statement was, and the place that the next addition is to have.
    pub removed: FxHashMap<[Id; 2], usize>,
    pub vacated: Option<usize>,
    /// Further statements for a place, where one value becomes several.
    followers: Vec<(usize, [Id; 2])>,
    pub first_addition: Option<u64>,
    pub starts: u32,
    pub cleared_by: Option<Change>,
}

impl Group {
    pub(super) fn reset(&mut self) {
        self.old.clear();
        self.new.clear();
        self.forget_places();
        (self.first_addition, self.starts, self.cleared_by) = (None, 0, None);
    }

    pub(super) fn forget_places(&mut self) {
        if !(self.places.is_empty() && self.gaps.is_empty()) {
            (self.places, self.gaps, self.removed, self.vacated) = Default::default();
            self.followers.clear();
        }
    }

    #[inline]
    pub(super) fn add(&mut self, statement: [Id; 2]) {
        if self.gaps.is_empty() && self.places.is_empty() {
            return self.new.push(statement);
        }
        let vacated = self.vacated.take();
        self.places.entry(statement).or_insert_with(|| {
            if let Some(place) = vacated.filter(|place| self.new[*place][0] != id::NONE) {
                self.followers.push((place, statement));
                return place;
            }
            let mut gaps = self.gaps.get_mut(&statement[0]);
            let mut places = vacated.into_iter().chain(std::iter::from_fn(|| gaps.as_mut()?.pop_front()));
            let place = places.find(|place| self.new[*place][0] == id::NONE).unwrap_or(self.new.len());
            self.new.resize(self.new.len().max(place + 1), statement);
            self.new[place] = statement;
            place
        });
    }

    pub(super) fn remove(&mut self, statement: [Id; 2]) {
        if self.places.is_empty() && self.gaps.is_empty() {
            self.settle();
            self.places.extend(self.new.iter().copied().zip(0..));
        }
        if let Some(place) = self.places.remove(&statement) {
            self.new[place] = [id::NONE; 2];
            self.removed.insert(statement, place);
            self.gaps.entry(statement[0]).or_default().push_back(place);
        }
    }

    /// Closes the gaps, and keeps the first of equal statements.
    pub(super) fn settle(&mut self) {
        if !self.followers.is_empty() {
            let mut all: Vec<_> = self.new.drain(..).enumerate().chain(self.followers.drain(..)).collect();
            all.sort_by_key(|(place, _)| *place);
            self.new.extend(all.into_iter().map(|(_, statement)| statement));
        }
        if self.new.len() > 48 {
            let mut seen = FxHashSet::default();
            return self.new.retain(|statement| statement[0] != id::NONE && seen.insert(*statement));
        }
        let mut kept = 0;
        for position in 0..self.new.len() {
            let statement = self.new[position];
            if statement[0] != id::NONE && !self.new[..kept].contains(&statement) {
                self.new[kept] = statement;
                kept += 1;
            }
        }
        self.new.truncate(kept);
    }
}
