//! The sources that an insertion with no `GRAPH` goes to.

use rustc_hash::FxHashMap;

use super::{Edits, Insertion};
use crate::store::id::{self, Id, NONE};

pub(super) struct TargetGraphs<'e> {
    deletions: &'e [[Id; 4]],
    /// The stored quads that the deletions stand for, sorted.
    removed: Vec<[Id; 4]>,
    /// The first source in which a subject loses a statement.
    first: FxHashMap<Id, Id>,
    /// A new blank node goes where the statements that lead to it go.
    nodes: FxHashMap<Id, Vec<Id>>,
}

impl<'e> TargetGraphs<'e> {
    pub(super) fn new(edits: &'e Edits, mut removed: Vec<[Id; 4]>) -> Self {
        let first = removed.iter().rev().map(|&[subject, .., graph]| (subject, graph)).collect();
        removed.sort_unstable();
        let mut targets = Self { deletions: &edits.deletions, removed, first, nodes: FxHashMap::default() };
        if targets.removed.is_empty() {
            return targets;
        }
        let is_new = |node: Id| id::tag(node) == id::BLANK && edits.unstored.contains_key(&node);
        let (mut inner, mut waiting) = (FxHashMap::<Id, Vec<Id>>::default(), Vec::new());
        for insertion @ &([subject, _, value, graph], _) in &edits.insertions {
            match (graph == NONE && is_new(value), is_new(subject)) {
                (false, _) => {}
                (true, true) => inner.entry(subject).or_default().push(value),
                (true, false) => waiting.extend(targets.of(insertion).into_iter().map(|graph| (value, graph))),
            }
        }
        while let Some((node, graph)) = waiting.pop() {
            let graphs = targets.nodes.entry(node).or_default();
            if !graphs.contains(&graph) {
                graphs.push(graph);
                waiting.extend(inner.get(&node).into_iter().flatten().map(|value| (*value, graph)));
            }
        }
        targets
    }

    /// Where its own solution deletes from its subject; or else where any does; or else in no source.
    pub(super) fn of(&self, ([subject, .., graph], solution): &Insertion) -> Vec<Id> {
        if *graph != NONE {
            return vec![*graph];
        }
        let mut graphs = self.nodes.get(subject).cloned().unwrap_or_default();
        for deleted in self.deletions[solution.clone()].iter().filter(|deleted| deleted[0] == *subject) {
            let from = &self.removed[self.removed.partition_point(|quad| quad[..3] < deleted[..3])..];
            let copies = from.iter().take_while(|quad| quad[..3] == deleted[..3]).map(|quad| quad[3]);
            graphs.extend(copies.filter(|graph| deleted[3] == NONE || deleted[3] == *graph));
        }
        graphs.sort_unstable();
        graphs.dedup();
        if graphs.is_empty() { vec![self.first.get(subject).copied().unwrap_or(NONE)] } else { graphs }
    }
}
