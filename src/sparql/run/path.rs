//! Property paths.

use rustc_hash::FxHashSet;

use super::{Lease, Out, Run};
use crate::sparql::dataset::Graphs;
use crate::sparql::plan::{Path, Place, Search};
use crate::sparql::rows::{Row, Slot};
use crate::sparql::{Flow, Stop};
use crate::store::id::{Id, NONE};

/// Takes the start and the end of a walk.
type Walks<'w> = &'w mut dyn FnMut([Id; 2]) -> Flow;

impl Run<'_, '_> {
    pub(super) fn path(&self, ends: [Place; 2], path: &Path, slot: Option<Slot>, row: &mut Row, out: Out<'_>) -> Flow {
        let (graph, known) = (slot.map(|slot| row.ids[slot]), ends.map(|end| end.value(row)));
        if let (Some(open), Some(NONE)) = (slot, graph) {
            let mut graphs = self.graphs_with(path, ends, known)?.into_iter();
            return graphs.try_for_each(|graph| row.with([(open, graph)], |row| self.path(ends, path, slot, row, out)));
        }
        let graphs = self.graphs(graph.as_ref());
        // A walk of no length joins a term of the query to itself, but a variable only to a node of the graph.
        if ends.iter().all(|end| end.slot().is_some()) && may_be_empty(path) {
            for node in known.into_iter().filter(|node| *node != NONE) {
                if !self.has_node(node, graphs)? {
                    return Ok(());
                }
            }
        }
        self.walk(path, known, graphs, &mut |found| {
            row.with(ends.iter().zip(found).filter_map(|(end, id)| Some((end.slot()?, id))), &mut *out)
        })
    }

    /// The named graphs in which a walk may join these ends.
    fn graphs_with(&self, path: &Path, ends: [Place; 2], known: [Id; 2]) -> Result<Vec<Id>, Stop> {
        // An end that changes from row to row tells more than a constant.
        let backwards = known[0] == NONE || known[1] != NONE && ends[0].slot().is_none();
        let node = known[usize::from(backwards)];
        let may_stay = may_be_empty(path) && known.iter().all(|end| *end == NONE || *end == node);
        if node == NONE || may_stay && ends.iter().any(|end| end.slot().is_none()) {
            return Ok(self.named_graphs());
        }
        let (mut patterns, mut graphs) = (Vec::new(), Vec::new());
        if may_stay {
            patterns.extend([[node, NONE, NONE], [NONE, NONE, node]]);
        } else {
            first_links(path, node, backwards, &mut patterns);
        }
        for pattern in patterns {
            self.links(pattern, self.graphs(Some(&NONE)), &mut |[.., graph]| {
                graphs.push(graph);
                Ok(())
            })?;
        }
        graphs.sort_unstable();
        graphs.dedup();
        Ok(graphs)
    }

    fn links(&self, pattern: [Id; 3], graphs: Graphs<'_>, each: &mut dyn FnMut([Id; 4]) -> Flow) -> Flow {
        self.tick()?;
        let mut cursor = self.cursors.borrow_mut().pop().unwrap_or_else(|| self.dataset.cursor());
        let mut give = |found| self.tick().and_then(|()| each(found));
        let flow = self.dataset.matches(&mut cursor, pattern, graphs, false, &mut give);
        self.cursors.borrow_mut().push(cursor);
        flow
    }

    fn has_node(&self, node: Id, graphs: Graphs<'_>) -> Result<bool, Stop> {
        self.stoppable(|is_done| {
            [[node, NONE, NONE], [NONE, NONE, node]].into_iter().try_for_each(|pattern| {
                self.links(pattern, graphs, &mut |_| {
                    is_done.set(true);
                    Err(Stop)
                })
            })
        })
    }

    fn walk(&self, path: &Path, ends @ [start, end]: [Id; 2], graphs: Graphs<'_>, each: Walks<'_>) -> Flow {
        match path {
            Path::Link(property) => {
                self.links([start, *property, end], graphs, &mut |[start, _, end, _]| each([start, end]))
            }
            Path::NoneOf(properties) => self.links([start, NONE, end], graphs, &mut |[start, property, end, _]| {
                if properties.contains(&property) { Ok(()) } else { each([start, end]) }
            }),
            Path::Reverse(path) => self.walk(path, [end, start], graphs, &mut |[end, start]| each([start, end])),
            Path::Alternative(paths) => paths.iter().try_for_each(|path| self.walk(path, ends, graphs, each)),
            Path::Sequence(paths) if start == NONE && end != NONE => {
                self.walk(&paths[1], [NONE, end], graphs, &mut |[middle, _]| {
                    self.walk(&paths[0], [NONE, middle], graphs, &mut |[start, _]| each([start, end]))
                })
            }
            Path::Sequence(paths) => self.walk(&paths[0], [start, NONE], graphs, &mut |[start, middle]| {
                self.walk(&paths[1], [middle, end], graphs, &mut |[_, end]| each([start, end]))
            }),
            &Path::Repeat { ref path, may_be_none, may_be_many, ref searches } => {
                let reach = |from, backwards, each: &mut dyn FnMut(Id) -> Flow| {
                    self.reach(path, from, backwards, [may_be_none, may_be_many], graphs, each)
                };
                match ends {
                    [NONE, NONE] => {
                        let lease = self.lease();
                        let mut starts = self.starts(path, may_be_none, graphs, &lease)?.into_iter();
                        starts.try_for_each(|start| reach(start, false, &mut |end| each([start, end])))
                    }
                    [NONE, _] => reach(end, true, &mut |start| each([start, end])),
                    [_, NONE] => reach(start, false, &mut |end| each([start, end])),
                    _ => {
                        let is_joined = may_be_none && start == end
                            || self.is_joined(path, ends, may_be_many, &mut searches.borrow_mut(), graphs)?;
                        if is_joined { each(ends) } else { Ok(()) }
                    }
                }
            }
        }
    }

    /// Whether one step along `path`, or with `may_be_many` several, lead from one end to the other. It searches from
    /// both in turn, as there is no telling which side is small, and an end that stays is not searched from again.
    fn is_joined(
        &self,
        path: &Path,
        ends: [Id; 2],
        may_be_many: bool,
        searches: &mut [Search; 2],
        graphs: Graphs<'_>,
    ) -> Result<bool, Stop> {
        for (search, end) in searches.iter_mut().zip(ends).filter(|(search, end)| search.origin != (*end, graphs.key()))
        {
            *search =
                Search { origin: (end, graphs.key()), waiting: [end].into(), most: search.most, ..Search::default() };
        }
        let mut allowance = 0_u64;
        loop {
            for (side, search) in searches.iter_mut().enumerate() {
                let (goal, mut left) = (ends[1 - side], allowance);
                while let Some(&node) = search.waiting.front().filter(|_| left > 0 && !search.reached.contains(&goal)) {
                    let from = if side == 0 { [node, NONE] } else { [NONE, node] };
                    let is_cut_short = self.stoppable(|is_done| {
                        self.walk(path, from, graphs, &mut |found| {
                            if search.reached.insert(found[1 - side]) && may_be_many {
                                search.waiting.push_back(found[1 - side]);
                            }
                            left = left.saturating_sub(1);
                            is_done.set(left == 0);
                            if is_done.get() { Err(Stop) } else { Ok(()) }
                        })
                    })?;
                    if !is_cut_short {
                        search.waiting.pop_front();
                        left -= 1;
                    }
                }
                (search.most..search.reached.len()).for_each(|_| self.hold(1));
                search.most = search.most.max(search.reached.len());
                if search.reached.contains(&goal) || search.waiting.is_empty() {
                    return Ok(search.reached.contains(&goal));
                }
            }
            allowance = allowance.saturating_mul(2).max(4);
        }
    }

    /// Every node that a repetition of `path` can start from.
    fn starts(&self, path: &Path, may_be_none: bool, graphs: Graphs<'_>, lease: &Lease<'_>) -> Result<Vec<Id>, Stop> {
        let (mut seen, mut starts) = (FxHashSet::default(), Vec::new());
        let mut add = |nodes: &[Id]| {
            starts.extend(nodes.iter().filter(|node| seen.insert(**node)).inspect(|_| lease.hold(1)));
            Ok(())
        };
        if may_be_none {
            self.links([NONE; 3], graphs, &mut |[subject, _, value, _]| add(&[subject, value]))?;
        } else {
            self.walk(path, [NONE; 2], graphs, &mut |[start, _]| add(&[start]))?;
        }
        Ok(starts)
    }

    /// Gives each node that is reached, once, nearest first.
    fn reach(
        &self,
        path: &Path,
        from: Id,
        backwards: bool,
        [may_be_none, may_be_many]: [bool; 2],
        graphs: Graphs<'_>,
        each: &mut dyn FnMut(Id) -> Flow,
    ) -> Flow {
        let (mut seen, mut waiting) = (FxHashSet::default(), std::collections::VecDeque::from([from]));
        let lease = self.lease();
        if may_be_none {
            seen.insert(from);
            each(from)?;
        }
        while let Some(node) = waiting.pop_front() {
            self.walk(path, if backwards { [NONE, node] } else { [node, NONE] }, graphs, &mut |ends| {
                let next = ends[usize::from(!backwards)];
                if !seen.insert(next) {
                    return Ok(());
                }
                lease.hold(1);
                waiting.extend(may_be_many.then_some(next));
                each(next)
            })?;
        }
        Ok(())
    }
}

fn may_be_empty(path: &Path) -> bool {
    match path {
        Path::Link(_) | Path::NoneOf(_) => false,
        Path::Reverse(path) => may_be_empty(path),
        Path::Sequence(paths) => paths.iter().all(may_be_empty),
        Path::Alternative(paths) => paths.iter().any(may_be_empty),
        Path::Repeat { path, may_be_none, .. } => *may_be_none || may_be_empty(path),
    }
}

/// Adds the patterns of the statements with which a walk from `node` may begin.
fn first_links(path: &Path, node: Id, backwards: bool, patterns: &mut Vec<[Id; 3]>) {
    let pattern = |property| if backwards { [NONE, property, node] } else { [node, property, NONE] };
    match path {
        Path::Link(property) => patterns.push(pattern(*property)),
        Path::NoneOf(_) => patterns.push(pattern(NONE)),
        Path::Reverse(path) => first_links(path, node, !backwards, patterns),
        Path::Repeat { path, .. } => first_links(path, node, backwards, patterns),
        Path::Alternative(paths) => paths.iter().for_each(|path| first_links(path, node, backwards, patterns)),
        Path::Sequence(paths) => {
            let [first, second] = [backwards, !backwards].map(|is_later| &paths[usize::from(is_later)]);
            first_links(first, node, backwards, patterns);
            if may_be_empty(first) {
                first_links(second, node, backwards, patterns);
            }
        }
    }
}
