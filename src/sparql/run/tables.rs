//! Joins with tables: `VALUES`, `MINUS`, and the subpatterns that are evaluated by themselves.

use std::rc::Rc;

use super::{Out, Run};
use crate::sparql::expression::Expr;
use crate::sparql::plan::{Condition, Subplan};
use crate::sparql::rows::{Row, Slot, Table};
use crate::sparql::{Flow, Stop};
use crate::store::id::{Id, NONE};

/// The bytes of the tables that one subpattern keeps for other graphs, or other values from outside.
const KEPT_BYTES: usize = 256 << 20;

impl<'t> Run<'_, 't> {
    pub(super) fn join(&self, table: &Table, slots: &[Slot], row: &mut Row, out: Out<'_>) -> Flow {
        table.candidates(slots, row, false, |row, ids| {
            self.tick()?;
            row.with(slots.iter().copied().zip(ids.iter().copied()), &mut *out)
        })
    }

    pub(super) fn minus(&self, subplan: &Subplan<'t>, row: &mut Row, out: Out<'_>) -> Flow {
        let (table, slots) = (self.solve_apart(subplan, row)?, &subplan.slots);
        let is_removed = self.stoppable(|is_done| {
            table.candidates(slots, row, true, |row, ids| {
                self.tick()?;
                let pairs = slots.iter().map(|slot| row.ids[*slot]).zip(ids.iter().copied());
                let mut shared = pairs.filter(|(own, other)| *own != NONE && *other != NONE).peekable();
                is_done.set(shared.peek().is_some() && shared.all(|(own, other)| own == other));
                if is_done.get() { Err(Stop) } else { Ok(()) }
            })
        })?;
        if is_removed { Ok(()) } else { out(row) }
    }

    /// Binds the key of one side of an equality. While one of its `inputs` is unbound it may still come out as anything.
    pub(super) fn join_key(
        &self,
        slot: Slot,
        equality: &Condition<'t>,
        side: usize,
        inputs: &[Slot],
        row: &mut Row,
        out: Out<'_>,
    ) -> Flow {
        match &equality.expression {
            Expr::Binary(_, sides) if inputs.iter().all(|slot| row.ids[*slot] != NONE) => {
                let key = self.evaluate(&sides[side], row).map(|value| self.equality_key(&value));
                key.map_or(Ok(()), |key| row.with([(slot, key)], out))
            }
            _ => out(row),
        }
    }

    pub(super) fn solve_apart(&self, subplan: &Subplan<'t>, row: &Row) -> Result<Rc<Table>, Stop> {
        let is_hidden = |slot: &Slot| Some(*slot) != subplan.graph && row.trail[row.outer..].contains(slot);
        let inputs: Vec<Id> =
            subplan.inputs.iter().map(|slot| if is_hidden(slot) { NONE } else { row.ids[*slot] }).collect();
        let meter = &self.dataset.meter;
        match &mut *subplan.solved.borrow_mut() {
            (tables, _) if let Some(table) = tables.get(&inputs) => return Ok(table.clone()),
            (tables, bytes) if *bytes > KEPT_BYTES || !meter.has_room() => {
                tables.clear();
                meter.release(std::mem::take(bytes));
            }
            _ => {}
        }
        let mut alone = row.clone();
        alone.undo(row.outer);
        subplan.graph.into_iter().for_each(|slot| alone.ids[slot] = row.ids[slot]);
        let (mut table, lease) = (Table::new(subplan.slots.len()), self.lease());
        lease.hold(inputs.len() + 12);
        self.steps(&subplan.steps, &mut alone, &mut |row| {
            table.push(subplan.slots.iter().map(|slot| row.ids[*slot]));
            lease.hold(subplan.slots.len());
            Ok(())
        })?;
        let (tables, bytes) = &mut *subplan.solved.borrow_mut();
        *bytes += lease.keep();
        Ok(tables.entry(inputs).or_insert(table.into()).clone())
    }
}
