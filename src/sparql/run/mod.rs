//! Runs a plan. Each step calls the next for every row that it gives, so nothing is held that need not be.

mod group;
mod order;
mod path;

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use oxiri::Iri;
use spareval::QueryEvaluator;

use super::budget::Lease;
use super::dataset::{Dataset, Graphs, VOCABULARY};
use super::plan::{Place, Step, Subplan, Triple};
use super::rows::{Pairs, Row, RowSet, Slot, Table};
use super::{Flow, Stop};
use crate::model::{Error, Result};
use crate::store::id::{Id, NONE};

pub(super) type Out<'o> = &'o mut dyn FnMut(&mut Row) -> Flow;

pub(super) struct Run<'r, 't> {
    pub dataset: &'r Dataset<'t>,
    pub base: Option<&'r Iri<String>>,
    /// Oxigraph's library of functions and operators.
    pub library: QueryEvaluator,
    pub now: OnceCell<Id>,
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
        Self { dataset, base, library: QueryEvaluator::new(), now: OnceCell::new(), default_graphs, named_graphs }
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

    /// The graphs that a pattern is matched in. `graph` is the slot of the active graph, unless that is the default.
    pub(super) fn graphs<'g>(&'g self, graph: Option<&'g Id>) -> Graphs<'g> {
        match graph {
            None => Graphs::Merged(self.default_graphs.as_deref()),
            Some(&NONE) => Graphs::Each(self.named_graphs.as_deref()),
            Some(graph) => Graphs::Each(Some(std::slice::from_ref(graph))),
        }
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
            Step::Filter(condition) if self.truth(condition, row) == Some(true) => out(row),
            Step::Filter(_) => Ok(()),
            _ => self.compound(step, row, out),
        }
    }

    fn compound(&self, step: &Step<'t>, row: &mut Row, out: Out<'_>) -> Flow {
        match step {
            Step::Triple(_) | Step::Filter(_) => self.step(step, row, out),
            Step::Path { ends, path, graph } => self.path(*ends, path, graph.map(|slot| row.ids[slot]), row, out),
            Step::Extend(slot, value) => {
                let value = self.evaluate(value, row).map_or(NONE, |value| self.id(&value));
                row.with([(*slot, value)], out)
            }
            Step::Values { slots, keys, table } => self.join(table, slots, *keys, row, out),
            Step::Subplan(subplan) => {
                self.join(&*self.solve_apart(subplan, row)?, &subplan.slots, subplan.keys, row, out)
            }
            Step::Minus(subplan) => {
                let (table, (keys, rest)) = (self.solve_apart(subplan, row)?, subplan.slots.split_at(subplan.keys));
                let agrees = |ids: &[Id]| {
                    let mut shared =
                        rest.iter().map(|slot| row.ids[*slot]).zip(ids).filter(|(a, b)| *a != NONE && **b != NONE);
                    shared.clone().all(|(a, b)| a == *b) && (!keys.is_empty() || shared.next().is_some())
                };
                if table.find(&values(row, keys)).any(agrees) { Ok(()) } else { out(row) }
            }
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
            Step::Graph { name, graph, steps } => self.graph(*name, *graph, steps, row, out),
            Step::Distinct { steps, slots } => {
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
            Step::Group { steps, keys, aggregates } => self.group(steps, keys, aggregates, row, out),
        }
    }

    fn triple(&self, triple: &Triple<'t>, row: &mut Row, out: Out<'_>) -> Flow {
        let pattern @ [subject, property, value] = triple.places.map(|place| place.value(row));
        let value_slot = triple.places[2].slot();
        if let Some(Some(table)) = triple.table.get() {
            return table
                .values(subject)
                .try_for_each(|value| row.with(value_slot.map(|slot| (slot, value)), &mut *out));
        }
        let (mut cursor, graph) = (triple.cursor.borrow_mut(), triple.graph.map(|slot| row.ids[slot]));
        let graphs = self.graphs(graph.as_ref());
        if triple.table.get().is_none() && triple.table_after.is_some_and(|work| cursor.work > work) {
            let all = [NONE, property, if value_slot.is_some() { NONE } else { value }];
            let spare = self.dataset.meter.spare();
            let mut table = (self.dataset.count(all[1], all[2]) * 56.0 < spare as f64).then(Vec::new);
            if let Some(table) = &mut table {
                self.dataset.matches(&mut cursor, all, graphs, triple.in_order, &mut |[subject, _, value, _]| {
                    table.push([subject, value]);
                    self.hold(1);
                    self.tick()
                })?;
            }
            triple.table.get_or_init(|| table.map(Pairs::new));
        }
        // The slots to bind, each with the column of a match that it takes.
        let (mut open, mut count) = ([(0, 0); 4], 0);
        for (column, slot) in triple.places.iter().map(|place| place.slot()).chain([triple.graph]).enumerate() {
            if let Some(slot) = slot.filter(|slot| row.ids[*slot] == NONE) {
                open[count] = (slot, column);
                count += 1;
            }
        }
        let open = &open[..count];
        if (1..count).any(|later| open[..later].iter().any(|(slot, _)| *slot == open[later].0)) {
            return self.dataset.matches(&mut cursor, pattern, graphs, triple.in_order, &mut |found| {
                self.tick()?;
                row.with(open.iter().map(|&(slot, column)| (slot, found[column])), &mut *out)
            });
        }
        let length = row.trail.len();
        row.trail.extend(open.iter().map(|(slot, _)| slot));
        let flow = self.dataset.matches(&mut cursor, pattern, graphs, triple.in_order, &mut |found| {
            open.iter().for_each(|&(slot, column)| row.ids[slot] = found[column]);
            self.tick()?;
            out(row)
        });
        row.undo(length);
        flow
    }

    fn join(&self, table: &Table, slots: &[Slot], keys: usize, row: &mut Row, out: Out<'_>) -> Flow {
        let (keys, rest) = slots.split_at(keys);
        table.find(&values(row, keys)).try_for_each(|ids| {
            self.tick()?;
            row.with(rest.iter().copied().zip(ids.iter().copied()), &mut *out)
        })
    }

    fn solve_apart(&self, subplan: &Subplan<'t>, row: &Row) -> Result<Rc<Table>, Stop> {
        let is_hidden = |slot: &Slot| Some(*slot) != subplan.graph && row.trail[row.outer..].contains(slot);
        let inputs = subplan.inputs.iter().map(|slot| if is_hidden(slot) { NONE } else { row.ids[*slot] });
        if let Some((_, table)) =
            subplan.solved.borrow().as_ref().filter(|(known, _)| inputs.clone().eq(known.iter().copied()))
        {
            return Ok(table.clone());
        }
        let mut alone = row.clone();
        alone.undo(row.outer);
        subplan.graph.into_iter().for_each(|slot| alone.ids[slot] = row.ids[slot]);
        let (mut table, lease) = (Table::new(subplan.keys, subplan.slots.len()), self.lease());
        self.steps(&subplan.steps, &mut alone, &mut |row| {
            table.push(&values(row, &subplan.slots));
            lease.hold(subplan.slots.len());
            Ok(())
        })?;
        let table = Rc::new(table);
        // A later table takes the place of the first.
        if subplan.solved.replace(Some((inputs.collect(), table.clone()))).is_none() {
            lease.keep();
        }
        Ok(table)
    }

    fn graph(&self, name: Place, slot: Slot, steps: &[Step<'t>], row: &mut Row, out: Out<'_>) -> Flow {
        let (reader, wanted) = (self.dataset.terms.reader, name.value(row));
        let graphs = match &self.named_graphs {
            // The first pattern finds the graphs, so there is no need to try each.
            _ if wanted == NONE && matches!(steps.first(), Some(Step::Triple(_))) => vec![NONE],
            Some(graphs) if wanted == NONE => graphs.clone(),
            None if wanted == NONE => {
                reader.sources().map(|(graph, _)| graph).filter(|graph| *graph > VOCABULARY).collect()
            }
            Some(graphs) => graphs.binary_search(&wanted).map_or(Vec::new(), |_| vec![wanted]),
            None => reader.source(wanted).map_or(Vec::new(), |_| vec![wanted]),
        };
        let mut name_it = |row: &mut Row| row.with(name.slot().map(|name| (name, row.ids[slot])), &mut *out);
        graphs.into_iter().try_for_each(|graph| row.with([(slot, graph)], |row| self.steps(steps, row, &mut name_it)))
    }
}

fn values(row: &Row, slots: &[Slot]) -> Vec<Id> {
    slots.iter().map(|slot| row.ids[*slot]).collect()
}
