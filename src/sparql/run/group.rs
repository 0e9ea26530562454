//! `GROUP BY` and the aggregates, on ids.

use spargebra::algebra::AggregateFunction;

use super::order::Key;
use super::{Lease, Out, Run};
use crate::model::{Error, limits};
use crate::sparql::Flow;
use crate::sparql::expression::{Expr, Operator, Value};
use crate::sparql::plan::{Aggregate, Aggregated, Step};
use crate::sparql::rows::{Row, RowSet, Slot};
use crate::sparql::terms::Kind;
use crate::store::id::{self, Id, NONE};

/// One aggregate, in every group.
struct Column<'l, 't> {
    lease: &'l Lease<'l>,
    counts: Vec<i64>,
    /// Empty for `COUNT`.
    states: Vec<State<'t>>,
    /// The group's number and a value, for `DISTINCT`.
    seen: RowSet,
}

#[derive(Default)]
enum State<'t> {
    #[default]
    Empty,
    Value(Value<'t>),
    Extreme(Box<(Key<'t>, Value<'t>)>),
    Text(String),
    Failed,
}

impl<'t> Run<'_, 't> {
    pub(super) fn group(
        &self,
        steps: &[Step<'t>],
        keys: &[Slot],
        aggregates: &[Aggregate<'t>],
        row: &mut Row,
        out: Out<'_>,
    ) -> Flow {
        let lease = self.lease();
        let column = |aggregate: &Aggregate<'_>| {
            let width = if let Aggregated::Solutions(slots) = &aggregate.of { slots.len() } else { 1 };
            Column { lease: &lease, counts: Vec::new(), states: Vec::new(), seen: RowSet::new(1 + width) }
        };
        let mut columns: Vec<_> = aggregates.iter().map(column).collect();
        let mut groups = RowSet::new(keys.len());
        let mut enter = |key: &[Id], columns: &mut [Column<'_, 't>]| {
            let (group, is_new) = groups.insert(key);
            for (column, aggregate) in columns.iter_mut().zip(aggregates).filter(|_| is_new) {
                column.counts.push(0);
                column.states.extend((aggregate.function != AggregateFunction::Count).then(State::default));
            }
            is_new.then(|| lease.hold(key.len() + aggregates.len() * 2));
            group
        };
        let (mut key, mut scratch) = (vec![NONE; keys.len()], Vec::new());
        let mut current = keys.is_empty().then(|| enter(&[], &mut columns));
        self.steps(steps, row, &mut |row| {
            for (id, slot) in key.iter_mut().zip(keys).filter(|(id, slot)| **id != row.ids[**slot]) {
                (*id, current) = (row.ids[*slot], None);
            }
            let group = *current.get_or_insert_with(|| enter(&key, &mut columns));
            let mut pairs = columns.iter_mut().zip(aggregates);
            pairs.try_for_each(|(column, aggregate)| self.accumulate(aggregate, column, group, row, &mut scratch))
        })?;
        for group in 0..groups.len() {
            self.tick()?;
            scratch.clear();
            scratch.extend(columns.iter_mut().zip(aggregates).map(|(column, aggregate)| {
                let state = column.states.get_mut(group).map(std::mem::take).unwrap_or_default();
                self.result(&aggregate.function, column.counts[group], state).map_or(NONE, |value| self.id(&value))
            }));
            let slots = keys.iter().copied().chain(aggregates.iter().map(|aggregate| aggregate.slot));
            row.with(slots.zip(groups.row(group).iter().chain(&scratch).copied()), &mut *out)?;
        }
        Ok(())
    }

    #[inline]
    fn accumulate(
        &self,
        aggregate: &Aggregate<'t>,
        column: &mut Column<'_, 't>,
        group: usize,
        row: &mut Row,
        scratch: &mut Vec<Id>,
    ) -> Flow {
        let value = match &aggregate.of {
            Aggregated::Solutions(_) if !aggregate.is_distinct => {
                column.counts[group] += 1;
                return Ok(());
            }
            Aggregated::Solutions(_) => Some(Value::Integer(0)),
            Aggregated::Value(Expr::Slot(slot)) => Some(row.ids[*slot]).filter(|id| *id != NONE).map(Value::Id),
            Aggregated::Value(expression) => self.evaluate(expression, row),
        };
        let Some(value) = value else {
            // An unbound value spoils a sum, as an error does; the others pass over it.
            use AggregateFunction::{Avg, Sum};
            if let (Sum | Avg, Some(state)) = (&aggregate.function, column.states.get_mut(group)) {
                *state = State::Failed;
            }
            return Ok(());
        };
        if aggregate.is_distinct {
            scratch.clear();
            scratch.push(id::id(group as u64, 0));
            match &aggregate.of {
                Aggregated::Solutions(slots) => scratch.extend(slots.iter().map(|slot| row.ids[*slot])),
                Aggregated::Value(_) => scratch.push(self.id(&value)),
            }
            if !column.seen.insert(scratch).1 {
                return Ok(());
            }
            column.lease.hold(scratch.len());
        }
        column.counts[group] += 1;
        let Some(state) = column.states.get_mut(group) else { return Ok(()) };
        if let (AggregateFunction::Sum | AggregateFunction::Avg, State::Value(Value::Integer(sum))) =
            (&aggregate.function, &mut *state)
            && let Some(more) = self.integer(&value).and_then(|integer| sum.checked_add(integer))
        {
            *sum = more;
            return Ok(());
        }
        let length = |state: &State<'_>| if let State::Text(text) = state { text.capacity() } else { 0 };
        let before = length(state);
        *state = self.fold(&aggregate.function, std::mem::take(state), value);
        if let grown @ 1.. = length(state).saturating_sub(before) {
            column.lease.hold(grown / 16);
        }
        match state {
            State::Text(text) if text.len() > limits::RECORD_BYTES => {
                Err(self.fail(Error::limit("a string that GROUP_CONCAT makes", "64 MiB")))
            }
            _ => Ok(()),
        }
    }

    fn fold(&self, function: &AggregateFunction, state: State<'t>, value: Value<'t>) -> State<'t> {
        use AggregateFunction::{Avg, GroupConcat, Max, Min, Sample, Sum};
        match (function, state) {
            (_, State::Failed) => State::Failed,
            (Sum | Avg, state) => {
                let sum = if let State::Value(sum) = state { sum } else { Value::Integer(0) };
                self.operate(Operator::Add, sum, value).map_or(State::Failed, State::Value)
            }
            (Min | Max, state) => match (self.key(Some(value.clone())), state) {
                (key, State::Extreme(best)) if if *function == Min { best.0 <= key } else { best.0 >= key } => {
                    State::Extreme(best)
                }
                (key, _) => State::Extreme(Box::new((key, value))),
            },
            (GroupConcat { .. }, _) if self.kind(&value) == Kind::Blank => State::Failed,
            (GroupConcat { separator }, state) => {
                let (more, separator) = (self.text(value), separator.as_deref().unwrap_or(" "));
                State::Text(if let State::Text(text) = state { text + separator + &more } else { more.into_owned() })
            }
            (Sample, State::Empty) => State::Value(value),
            (_, state) => state,
        }
    }

    fn result(&self, function: &AggregateFunction, count: i64, state: State<'t>) -> Option<Value<'t>> {
        use AggregateFunction::{Avg, Count, GroupConcat, Sum};
        match (function, state) {
            (Count, _) | (Sum | Avg, State::Empty) => Some(Value::Integer(count)),
            (GroupConcat { .. }, State::Empty) => Some(Value::Text("".into(), id::PLAIN)),
            (Avg, State::Value(sum)) => self.operate(Operator::Divide, sum, Value::Integer(count)),
            (_, State::Value(value)) => Some(value),
            (_, State::Extreme(best)) => Some(best.1),
            (_, State::Text(text)) => Some(Value::Text(text.into(), id::PLAIN)),
            (_, State::Empty | State::Failed) => None,
        }
    }
}
