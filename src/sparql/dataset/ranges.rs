//! Finds the statements whose numbers or dates lie in a range, by the store's index of values.

use super::{Dataset, Graphs};
use crate::reason::View;
use crate::sparql::Flow;
use crate::store::id::{self, Id, NONE};
use crate::store::values::{HIGHEST_RANK, Ranked, run_of};

/// The values that compare with a datatype, between two ranks. Either end may be open.
#[derive(Clone, Copy)]
pub(crate) struct Range {
    pub of: Ranked,
    pub low: Option<u64>,
    pub high: Option<u64>,
}

impl Range {
    /// The first row of the index that may be inside, and the first that is beyond.
    fn ends(self, run: Id) -> [[Id; 2]; 2] {
        let low = self.low.map_or(0, |low| low.saturating_sub(self.of.margin()));
        let high = self.high.map_or(HIGHEST_RANK, |high| HIGHEST_RANK.min(high + self.of.margin()));
        [[run, id::id(low, 0)], [run, id::id(high, 1)]]
    }

    fn surely_holds(self, rank: u64) -> bool {
        let margin = self.of.margin();
        self.low.is_none_or(|low| rank > low + margin) && self.high.is_none_or(|high| rank + margin < high)
    }
}

impl Dataset<'_> {
    /// The runs of the index that hold the values of this property in the range, if the index can tell them all.
    fn runs(&self, property: Id, range: Range) -> Option<Vec<Id>> {
        let (reader, feeds) = (self.terms.reader, self.feeds(property));
        reader.values().filter(|_| self.view != View::Simple && !feeds.has_derived && !self.is_entailed(property))?;
        let runs = feeds.direct.iter().flat_map(|(stored, tags)| tags.iter().map(|tag| run_of(*stored, *tag)));
        Some(runs.filter(|run| reader.ranked(id::tag(*run)).is_some_and(|it| it.compares_with(range.of))).collect())
    }

    /// About how many statements lie in the range, if the index can tell.
    pub(crate) fn count_in(&self, property: Id, range: Range) -> Option<f64> {
        let mut values = self.terms.reader.values()?;
        let ends = self.runs(property, range)?.into_iter().map(|run| range.ends(run));
        Some(ends.map(|[from, to]| values.estimate(&from, &to) as f64).sum())
    }

    /// Gives the statements in a range, unless there is a quicker way or no index. `is_inside` decides near the bounds.
    pub(crate) fn scan_range(
        &self,
        property: Id,
        range: Range,
        graphs: Graphs<'_>,
        is_inside: &dyn Fn(Id) -> bool,
        mut each: impl FnMut([Id; 4]) -> Flow,
    ) -> Option<Flow> {
        let runs = self.runs(property, range)?;
        let runs = self.small_graphs(graphs, self.feeds(property).count).is_none().then_some(runs)?;
        let start = |run| {
            let (mut scan, [from, to]) = (self.terms.reader.values()?, range.ends(run));
            Some((scan.seek(&from).filter(|row| row[..2] < to[..])?, scan, to))
        };
        let (mut runs, mut given) = (runs.into_iter().filter_map(start).collect::<Vec<_>>(), [NONE; 3]);
        // Refinements may state one triple twice, so their runs are merged.
        while let Some(least) = (0..runs.len()).min_by_key(|run| &runs[*run].0[1..]) {
            let (row, scan, to) = &mut runs[least];
            let [_, rank, value, subject, graph] = *row;
            if let Some(graph) = graphs.admit(graph)
                && std::mem::replace(&mut given, [value, subject, graph]) != [value, subject, graph]
                && (range.surely_holds(id::number(rank)) || is_inside(value))
                && let Err(stop) = each([subject, property, value, graph])
            {
                return Some(Err(stop));
            }
            match scan.advance().filter(|next| next[0] == to[0] && next[1] < to[1]) {
                Some(next) => *row = next,
                None => drop(runs.swap_remove(least)),
            }
        }
        Some(Ok(()))
    }
}
