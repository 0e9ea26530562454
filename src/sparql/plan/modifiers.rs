//! Compiles projection, `DISTINCT`, `ORDER BY`, `LIMIT` and `GROUP BY`.

use oxrdf::Variable;
use spargebra::algebra::{AggregateExpression, AggregateFunction, GraphPattern, OrderExpression};

use super::compile::{Pipeline, Shown, Slots};
use super::scope::{self, Variables};
use super::{Aggregate, Aggregated, Compiler, Step};
use crate::model::Result;

impl<'t> Compiler<'_, 't> {
    /// Compiles what works on a whole sequence of solutions. Only its first `keep` are wanted.
    pub(super) fn modifier(
        &mut self,
        pattern: &GraphPattern,
        keep: Option<usize>,
        pipeline: &mut Pipeline<'t>,
    ) -> Result<()> {
        let mut inside = pipeline.branch();
        let step = match pattern {
            GraphPattern::Reduced { inner } => return self.modifier(inner, keep, pipeline),
            GraphPattern::Project { inner, variables } => {
                let names = variables.iter().map(Variable::as_str).map(str::to_owned);
                let names: Vec<_> = names.chain(self.names[..self.given.len()].iter().cloned()).collect();
                let visible = names
                    .into_iter()
                    .map(|name| (self.slot_to_read(&name), name))
                    .map(|(slot, name)| (name, slot))
                    .collect();
                let outside = std::mem::replace(&mut self.scope, visible);
                let result = self.modifier(inner, keep, pipeline);
                self.scope = outside;
                return result;
            }
            GraphPattern::Slice { inner, start, length } => {
                let shown = Shown { is_limited: length.is_some(), ..self.shown.clone() };
                let keep = length.map(|length| length.saturating_add(*start));
                self.showing(shown, |this| this.modifier(inner, keep, &mut inside))?;
                inside.rows = inside.rows.min(length.map_or(f64::MAX, |length| length as f64));
                Step::Slice { steps: inside.steps, start: *start, length: *length }
            }
            GraphPattern::Distinct { inner } => {
                self.modifier(inner, None, &mut inside)?;
                let slots = self.slots(scope::in_scope(inner)).into_iter().chain(self.graph).collect();
                Step::Distinct { steps: inside.steps, slots }
            }
            GraphPattern::OrderBy { inner, expression } => {
                let keys = expression.iter().map(|key| match key {
                    OrderExpression::Asc(key) => (key, false),
                    OrderExpression::Desc(key) => (key, true),
                });
                let mut read = Variables::default();
                keys.clone().for_each(|(key, _)| scope::variables_in(key, false, &mut read));
                let shown = Shown { sorted_by: Some(self.slots(read)), is_limited: false, ..self.shown.clone() };
                self.showing(shown, |this| this.pattern(inner, &mut inside))?;
                let keys = keys.map(|(key, descends)| Ok((self.expression(key, &inside)?, descends)));
                let keys = keys.collect::<Result<_>>()?;
                Step::Order {
                    steps: inside.steps,
                    keys,
                    slots: inside.maybe.iter().copied().chain(self.graph).collect(),
                    keep,
                }
            }
            GraphPattern::Group { inner, variables, aggregates } => {
                let has = |wanted: fn(&AggregateFunction) -> bool| {
                    aggregates
                        .iter()
                        .any(|(_, it)| matches!(it, AggregateExpression::FunctionCall { name, .. } if wanted(name)))
                };
                let is_concatenated = has(|name| matches!(name, AggregateFunction::GroupConcat { .. }));
                let sorted_by = (is_concatenated || has(|name| *name == AggregateFunction::Sample)).then(Slots::new);
                let shown = Shown { sorted_by, is_concatenated, is_limited: false };
                self.showing(shown, |this| this.pattern(inner, &mut inside))?;
                let aggregates =
                    aggregates.iter().map(|(variable, aggregate)| self.aggregate(variable, aggregate, inner, &inside));
                let aggregates = aggregates.collect::<Result<Vec<_>>>()?;
                let keys = self.slots(variables);
                inside.certain = &inside.certain & &keys;
                inside.maybe = keys.iter().copied().chain(aggregates.iter().map(|aggregate| aggregate.slot)).collect();
                let graph = self.graph.filter(|_| !keys.is_empty());
                Step::Group { steps: inside.steps, keys: keys.into_iter().chain(graph).collect(), aggregates }
            }
            _ => return self.pattern(pattern, pipeline),
        };
        pipeline.rows = inside.rows;
        pipeline.push(step, inside.certain, inside.maybe);
        Ok(())
    }

    fn aggregate(
        &mut self,
        variable: &Variable,
        aggregate: &AggregateExpression,
        inner: &GraphPattern,
        pipeline: &Pipeline<'t>,
    ) -> Result<Aggregate<'t>> {
        let (function, of, is_distinct) = match aggregate {
            AggregateExpression::CountSolutions { distinct } => {
                let slots = self.slots(scope::in_scope(inner)).into_iter().collect();
                (AggregateFunction::Count, Aggregated::Solutions(slots), *distinct)
            }
            AggregateExpression::FunctionCall { name, expr, distinct } => {
                (name.clone(), Aggregated::Value(self.expression(expr, pipeline)?), *distinct)
            }
        };
        Ok(Aggregate { slot: self.slot_to_bind(variable.as_str()), function, of, is_distinct })
    }
}
