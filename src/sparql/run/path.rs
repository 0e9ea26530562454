//! Property paths.

use rustc_hash::FxHashSet;

use super::{Lease, Out, Run};
use crate::sparql::dataset::Graphs;
use crate::sparql::plan::{Path, Place};
use crate::sparql::rows::Row;
use crate::sparql::{Flow, Stop};
use crate::store::id::{Id, NONE};

/// Takes the start and the end of a walk.
type Walks<'w> = &'w mut dyn FnMut([Id; 2]) -> Flow;

impl Run<'_, '_> {
    pub(super) fn path(&self, ends: [Place; 2], path: &Path, graph: Option<Id>, row: &mut Row, out: Out<'_>) -> Flow {
        let (graphs, known) = (self.graphs(graph.as_ref()), ends.map(|end| end.value(row)));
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

    fn links(&self, pattern: [Id; 3], graphs: Graphs<'_>, each: &mut dyn FnMut([Id; 4]) -> Flow) -> Flow {
        self.tick()?;
        self.dataset.matches(&mut self.dataset.cursor(), pattern, graphs, false, &mut |found| {
            self.tick().and_then(|()| each(found))
        })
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
            &Path::Repeat { ref path, may_be_none, may_be_many } => {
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
                    _ => reach(start, false, &mut |node| {
                        if end == NONE || end == node { each([start, node]) } else { Ok(()) }
                    }),
                }
            }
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
