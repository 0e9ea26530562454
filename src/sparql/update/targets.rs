//! Where an insertion with no `GRAPH` goes: a correction takes the source and the place of the value that it replaces.

use rustc_hash::FxHashMap;

use super::{Edits, Insertion, NO_SOURCE};
use crate::store::id::{self, Id, NONE};

pub(super) struct TargetGraphs<'e> {
    edits: &'e Edits,
    /// The stored quads that the deletions stand for, sorted.
    removed: Vec<[Id; 4]>,
    /// The first source in which a subject loses a statement.
    first: FxHashMap<Id, Id>,
    /// For each insertion, the deletion whose value it replaces.
    pub replaced: Vec<Option<[Id; 4]>>,
    /// A new blank node goes where the statements that lead to it go.
    nodes: FxHashMap<Id, Vec<Id>>,
    /// The sources for a subject that loses nothing.
    otherwise: &'e dyn Fn(Id) -> Vec<Id>,
    follows_deletions: bool,
}

impl<'e> TargetGraphs<'e> {
    pub(super) fn new(
        edits: &'e Edits,
        mut removed: Vec<[Id; 4]>,
        follows_deletions: bool,
        otherwise: &'e dyn Fn(Id) -> Vec<Id>,
    ) -> Self {
        let first = removed.iter().rev().map(|&[subject, .., graph]| (subject, graph)).collect();
        removed.sort_unstable();
        let (replaced, nodes) = Default::default();
        let mut targets = Self { edits, removed, first, replaced, nodes, otherwise, follows_deletions };
        for solution in edits.insertions.chunk_by(|a, b| a.1 == b.1) {
            targets.pair(solution);
        }
        let is_new = |node: Id| id::tag(node) == id::BLANK && edits.unstored.contains_key(&node);
        let (mut inner, mut waiting) = (FxHashMap::<Id, Vec<Id>>::default(), Vec::new());
        for (number, &([subject, _, value, graph], _)) in edits.insertions.iter().enumerate() {
            match (graph == NONE && is_new(value), is_new(subject)) {
                (false, _) => {}
                (true, true) => inner.entry(subject).or_default().push(value),
                (true, false) => waiting.extend(targets.of(number).into_iter().map(|graph| (value, graph))),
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

    /// An insertion replaces a deletion of its solution that has its subject, and its property or else its value.
    /// Several of one property are paired in turn, and any further insertions follow the last.
    fn pair(&mut self, solution: &[Insertion]) {
        let mut deletions = self.edits.deletions[solution[0].1.clone()].to_vec();
        deletions.retain(|deleted| self.copies(*deleted).next().is_some());
        let mut used = vec![false; deletions.len()];
        for ([subject, property, value, _], _) in solution {
            let having = |column: usize, term: Id| {
                let deletions = &deletions;
                (0..deletions.len()).filter(move |it| deletions[*it][0] == *subject && deletions[*it][column] == term)
            };
            let found = having(1, *property).find(|it| !used[*it]).or_else(|| having(1, *property).next_back());
            let found = found.or_else(|| having(2, *value).next());
            found.into_iter().for_each(|it| used[it] = true);
            self.replaced.push(found.map(|it| deletions[it]));
        }
    }

    /// The graphs in which a deletion removes something.
    fn copies(&self, deleted: [Id; 4]) -> impl Iterator<Item = Id> {
        let from = &self.removed[self.removed.partition_point(|quad| quad[..3] < deleted[..3])..];
        let copies = from.iter().take_while(move |quad| quad[..3] == deleted[..3]).map(|quad| quad[3]);
        copies.filter(move |graph| [NONE, if *graph == NONE { NO_SOURCE } else { *graph }].contains(&deleted[3]))
    }

    /// Where the value that it replaces was; or else where its own solution deletes from its subject, or where any does.
    pub(super) fn of(&self, insertion: usize) -> Vec<Id> {
        let ([subject, .., graph], solution) = &self.edits.insertions[insertion];
        if *graph != NONE {
            return vec![if *graph == NO_SOURCE { NONE } else { *graph }];
        }
        let mut graphs = self.nodes.get(subject).cloned().unwrap_or_default();
        if !self.follows_deletions {
            return (self.otherwise)(*subject);
        }
        match self.replaced[insertion] {
            Some(deleted) => graphs.extend(self.copies(deleted)),
            None => {
                let own = self.edits.deletions[solution.clone()].iter().filter(|deleted| deleted[0] == *subject);
                graphs.extend(own.flat_map(|deleted| self.copies(*deleted)));
            }
        }
        graphs.sort_unstable();
        graphs.dedup();
        match self.first.get(subject) {
            _ if !graphs.is_empty() => graphs,
            Some(graph) => vec![*graph],
            None => (self.otherwise)(*subject),
        }
    }
}
