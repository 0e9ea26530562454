//! Runs a plan. Each step calls the next for every row that it gives, so nothing is held that need not be.

mod graph;
mod group;
mod order;
mod path;
mod sizes;
mod tables;
#[cfg(feature = "search")]
mod text;
mod triple;

use std::cell::{Cell, OnceCell, RefCell};

use oxiri::Iri;
use spareval::QueryEvaluator;

use super::budget::Lease;
use super::dataset::{Cursor, Dataset};
use super::plan::Step;
use super::rows::{Row, RowSet};
use super::{Flow, Stop};
use crate::model::{Error, Result};
use crate::store::id::Id;

pub(super) type Out<'o> = &'o mut dyn FnMut(&mut Row) -> Flow;

pub(super) struct Run<'r, 't> {
    pub dataset: &'r Dataset<'t>,
    pub base: Option<&'r Iri<String>>,
    /// Oxigraph's library of functions and operators.
    pub library: QueryEvaluator,
    pub now: OnceCell<Id>,
    pub has_floats: OnceCell<bool>,
    /// Cursors that paths have used, and will again.
    cursors: RefCell<Vec<Cursor<'t>>>,
    /// Sorted. `None` is every graph.
    default_graphs: Option<Vec<Id>>,
    named_graphs: Option<Vec<Id>>,
}

impl<'r, 't> Run<'r, 't> {
    pub(super) fn new(
        dataset: &'r Dataset<'t>,
        [default_graphs, named_graphs]: [Option<Vec<Id>>; 2],
        base: Option<&'r Iri<String>>,
    ) -> Self {
        Self {
            dataset,
            base,
            library: QueryEvaluator::new(),
            now: OnceCell::new(),
            has_floats: OnceCell::new(),
            cursors: RefCell::default(),
            default_graphs,
            named_graphs,
        }
    }

    /// Gives each solution of a whole plan.
    pub(super) fn solve(&self, steps: &[Step<'t>], row: &mut Row, out: Out<'_>) -> Result<()> {
        self.steps(steps, row, out).ok();
        self.outcome()
    }

    pub(super) fn outcome(&self) -> Result<()> {
        self.dataset.terms.reader.verify()?;
        self.dataset.meter.outcome()
    }

    pub(super) fn fail(&self, error: Error) -> Stop {
        self.dataset.meter.fail(error)
    }

    #[inline]
    pub(super) fn tick(&self) -> Flow {
        self.dataset.meter.tick()
    }

    pub(super) fn check(&self) -> Flow {
        self.dataset.meter.check()
    }

    #[inline]
    pub(super) fn hold(&self, ids: usize) {
        self.dataset.meter.hold(ids);
    }

    fn lease(&self) -> Lease<'_> {
        self.dataset.meter.lease()
    }

    /// Runs `work`, which may stop itself early by setting its argument.
    fn stoppable(&self, work: impl FnOnce(&Cell<bool>) -> Flow) -> Result<bool, Stop> {
        let is_done = Cell::new(false);
        work(&is_done).or(if is_done.get() { Ok(()) } else { Err(Stop) }).map(|()| is_done.get())
    }

    pub(super) fn exists(&self, steps: &[Step<'t>], row: &mut Row) -> Result<bool, Stop> {
        let outer = std::mem::replace(&mut row.outer, row.trail.len());
        let found = self.stoppable(|is_done| {
            self.steps(steps, row, &mut |_| {
                is_done.set(true);
                Err(Stop)
            })
        });
        row.outer = outer;
        found
    }

    #[inline]
    fn steps(&self, steps: &[Step<'t>], row: &mut Row, out: Out<'_>) -> Flow {
        match steps {
            [] => out(row),
            [step] => self.step(step, row, out),
            [step, rest @ ..] => self.step(step, row, &mut |row| self.steps(rest, row, out)),
        }
    }

    #[inline]
    fn step(&self, step: &Step<'t>, row: &mut Row, out: Out<'_>) -> Flow {
        self.tick()?;
        match step {
            Step::Triple(triple) => self.triple(triple, row, out),
            Step::Filter(condition) if self.passes(condition, row) => out(row),
            Step::Filter(_) => Ok(()),
            _ => self.compound(step, row, out),
        }
    }

    fn compound(&self, step: &Step<'t>, row: &mut Row, out: Out<'_>) -> Flow {
        match step {
            Step::Triple(_) | Step::Filter(_) => self.step(step, row, out),
            Step::Path { ends, path, graph } => self.path(*ends, path, *graph, row, out),
            Step::Extend(slot, value) => {
                let value = self.computed(value, row);
                row.with([(*slot, value)], out)
            }
            Step::Split(slot, arguments) => match self.split(arguments, row).filter(|parts| !parts.is_empty()) {
                Some(parts) => parts.into_iter().try_for_each(|part| row.with([(*slot, part)], &mut *out)),
                None => out(row),
            },
            Step::Key { slot, equality, side, inputs } => self.join_key(*slot, equality, *side, inputs, row, out),
            Step::Values { slots, table } => self.join(table, slots, row, out),
            Step::Subplan(subplan) => self.join(&*self.solve_apart(subplan, row)?, &subplan.slots, row, out),
            #[cfg(feature = "search")]
            Step::Text(query) => self.text_query(query, row, out),
            #[cfg(not(feature = "search"))]
            Step::Text(_) => Ok(()),
            Step::Minus(subplan) => self.minus(subplan, row, out),
            Step::Optional(steps) => {
                let mut is_matched = false;
                self.steps(steps, row, &mut |row| {
                    is_matched = true;
                    out(row)
                })?;
                if is_matched { Ok(()) } else { out(row) }
            }
            Step::Lateral(steps) => {
                let (outer, inner) = (row.outer, row.trail.len());
                let with_outer = |row: &mut Row, outer, work: Out<'_>| {
                    let before = std::mem::replace(&mut row.outer, outer);
                    let flow = work(row);
                    row.outer = before;
                    flow
                };
                with_outer(row, inner, &mut |row| self.steps(steps, row, &mut |row| with_outer(row, outer, out)))
            }
            Step::Union(branches) => branches.iter().try_for_each(|steps| self.steps(steps, row, out)),
            Step::Graph { name, graph, finds_graph, steps } => self.graph(*name, *graph, *finds_graph, steps, row, out),
            Step::Distinct { steps, slots } => {
                if let Some(flow) = self.by_sizes(steps, slots, &[], row, out) {
                    return flow;
                }
                let (mut seen, mut key, lease) = (RowSet::new(slots.len()), Vec::new(), self.lease());
                self.steps(steps, row, &mut |row| {
                    key.clear();
                    key.extend(slots.iter().map(|slot| row.ids[*slot]));
                    if !seen.insert(&key).1 {
                        return Ok(());
                    }
                    lease.hold(key.len());
                    out(row)
                })
            }
            Step::Slice { length: Some(0), .. } => Ok(()),
            Step::Slice { steps, start, length } => {
                let (mut count, end) = (0, length.map(|length| start.saturating_add(length)));
                let work = |is_done: &Cell<bool>| {
                    self.steps(steps, row, &mut |row| {
                        count += 1;
                        (count > *start).then(|| out(row)).transpose()?;
                        is_done.set(Some(count) == end);
                        if is_done.get() { Err(Stop) } else { Ok(()) }
                    })
                };
                self.stoppable(work).map(drop)
            }
            Step::Order { steps, keys, slots, keep } => self.order(steps, keys, slots, *keep, row, out),
            Step::Group { steps, keys, aggregates } => self
                .by_sizes(steps, keys, aggregates, row, out)
                .unwrap_or_else(|| self.group(steps, keys, aggregates, row, out)),
        }
    }
}
