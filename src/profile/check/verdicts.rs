//! What is known of the nodes that `valueShape` has led to, so that a node which many records share is judged once.
//!
//! A node that is met again while it is being judged is assumed to be sound. A verdict that rests on such an assumption
//! stands only when the assumption does, which is tracked as Tarjan's algorithm tracks a strongly connected component.

use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::model::Level;

/// Verdicts that are kept from one record to the next, besides the costly ones.
const REMEMBERED: usize = 100_000;
/// A verdict that took this many values to reach is never forgotten.
const COSTLY: u64 = 64;

/// The worst fault of a node under a shape, with its level.
pub(super) type Verdict = Option<(Level, Rc<str>)>;

enum State {
    /// With its position in the stack of assumptions.
    Assumed(usize),
    Settled(Verdict),
}

pub(super) struct Verdicts<K> {
    /// Each with whether it was costly.
    known: FxHashMap<K, (State, bool)>,
    assumed: Vec<K>,
    /// The earliest assumption that the node being judged rests on.
    earliest: usize,
    /// The values that have been looked at.
    work: u64,
    /// The costly verdicts that outlived the last clearing.
    kept: usize,
}

/// How things stood when a node's turn came.
pub(super) struct Mark {
    position: usize,
    earliest: usize,
    work: u64,
}

impl<K: Copy + Eq + Hash> Verdicts<K> {
    pub(super) fn new() -> Self {
        Self { known: FxHashMap::default(), assumed: Vec::new(), earliest: usize::MAX, work: 0, kept: 0 }
    }

    pub(super) fn get(&mut self, key: K) -> Option<Verdict> {
        Some(match &self.known.get(&key)?.0 {
            State::Settled(verdict) => verdict.clone(),
            State::Assumed(position) => {
                self.earliest = self.earliest.min(*position);
                None
            }
        })
    }

    /// Starts on a node that has this many values.
    pub(super) fn begin(&mut self, key: K, values: usize) -> Mark {
        if self.assumed.is_empty() && self.known.len() > REMEMBERED + 2 * self.kept {
            self.known.retain(|_, (_, is_costly)| *is_costly);
            self.kept = self.known.len();
        }
        let earliest = std::mem::replace(&mut self.earliest, usize::MAX);
        let mark = Mark { position: self.assumed.len(), earliest, work: self.work };
        self.work += values as u64;
        self.known.insert(key, (State::Assumed(mark.position), false));
        self.assumed.push(key);
        mark
    }

    pub(super) fn end(&mut self, key: K, mark: Mark, verdict: Verdict) -> Verdict {
        let is_costly = self.work - mark.work >= COSTLY;
        if verdict.is_some() {
            self.assumed.drain(mark.position..).for_each(|rested| _ = self.known.remove(&rested));
            self.known.insert(key, (State::Settled(verdict.clone()), is_costly));
        } else if self.earliest >= mark.position {
            let sound = self.assumed.drain(mark.position..).map(|key| (key, (State::Settled(None), is_costly)));
            self.known.extend(sound);
        } else {
            self.earliest = self.earliest.min(mark.earliest);
            return None;
        }
        self.earliest = mark.earliest;
        verdict
    }
}
