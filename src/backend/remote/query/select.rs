//! Writes a projection with its grouping, order and slice.

use spargebra::algebra::{AggregateExpression, AggregateFunction, GraphPattern, OrderExpression};

use super::expression::is_boolean;
use super::pattern::{Printer, Repeats};
use crate::model::Result;

/// More rows than any engine gives. Virtuoso also needs it before an `OFFSET`.
const NO_LIMIT: &str = " LIMIT 1000000000000";

/// A grouped pattern under the assignments and the `HAVING` of its query, if that is what `pattern` is.
fn is_grouped(pattern: &GraphPattern) -> bool {
    match pattern {
        GraphPattern::Extend { inner, .. } | GraphPattern::Filter { inner, .. } => is_grouped(inner),
        pattern => matches!(pattern, GraphPattern::Group { .. }),
    }
}

/// The `LIMIT` and `OFFSET` that end the text of a query.
pub(super) fn slice_of(pattern: &GraphPattern) -> String {
    let GraphPattern::Slice { start, length, .. } = pattern else { return String::new() };
    let limit = length.map(|length| format!(" LIMIT {length}"));
    limit.into_iter().chain((*start > 0).then(|| format!(" OFFSET {start}"))).collect()
}

impl Printer<'_> {
    /// The whole query for these variables: `SELECT` with its projection, and all from `WHERE` on.
    pub(super) fn query(
        &mut self,
        pattern: &GraphPattern,
        variables: &[&str],
        counts: bool,
    ) -> Result<(String, String)> {
        self.select(pattern, Some(variables), counts)
    }

    pub(super) fn select(
        &mut self,
        mut pattern: &GraphPattern,
        wanted: Option<&[&str]>,
        mut counts: bool,
    ) -> Result<(String, String)> {
        use GraphPattern::*;
        let (mut modifier, slice, mut order) = ("", slice_of(pattern), &[][..]);
        if let Slice { inner, .. } = pattern {
            (pattern, counts) = (inner, true);
        }
        if let Distinct { inner } | Reduced { inner } = pattern {
            (pattern, modifier, counts) = (inner, "DISTINCT ", false);
        }
        let in_scope = crate::sparql::projected(pattern);
        let names = wanted.map_or_else(|| in_scope.iter().map(|variable| variable.as_str()).collect(), <[_]>::to_vec);
        if let Project { inner, .. } = pattern {
            pattern = inner;
        }
        if let OrderBy { inner, expression } = pattern {
            (pattern, order) = (inner, expression);
        }
        let was_sliced = self.is_sliced;
        self.is_sliced |= !slice.is_empty();
        let (start, outer) = (self.bound.len(), std::mem::take(&mut self.inlined));
        let mut body = if is_grouped(pattern) {
            let mut having = Vec::new();
            let body = self.grouped(pattern, &mut having)?;
            if having.is_empty() { body } else { format!("{body} HAVING({})", having.join(" && ")) }
        } else {
            format!("WHERE {{ {}}}", self.group(pattern, self.repeats(counts))?)
        };
        self.bound.truncate(start);
        let mut items = Vec::new();
        for name in names.into_iter().filter(|name| self.given(name).is_none()).collect::<Vec<_>>() {
            let variable = self.name(name);
            // Once it is projected, the order can name it.
            items.push(
                self.inlined.remove(name).map_or_else(|| variable.clone(), |value| format!("({value} AS {variable})")),
            );
            self.bound.push(variable);
        }
        let mut keys = Vec::new();
        for key in order {
            let (OrderExpression::Asc(expression) | OrderExpression::Desc(expression)) = key;
            let direction = if matches!(key, OrderExpression::Asc(_)) { "ASC" } else { "DESC" };
            // To Virtuoso, a constant here is the number of a column.
            keys.extend(
                Some(self.expression(expression)?)
                    .filter(|it| it.contains(['?', '(']))
                    .map(|it| format!("{direction}({it})")),
            );
        }
        self.is_sliced = was_sliced;
        if keys.is_empty() && !slice.contains("LIMIT") {
            body += if slice.is_empty() { self.fence() } else { NO_LIMIT };
        }
        if !keys.is_empty() {
            body = format!("{body} ORDER BY {}", keys.join(" "));
        }
        self.inlined = outer;
        Ok((format!("SELECT {modifier}{}", self.projection(items)), body + &slice))
    }

    /// What ends a subquery that has no limit. Under a slice, Virtuoso merges such a one into its query, and then
    /// ignores the slice or drops rows.
    pub(super) fn fence(&self) -> &'static str {
        if self.is_sliced { NO_LIMIT } else { "" }
    }

    fn repeats(&self, counts: bool) -> Repeats {
        if counts && self.is_merged { Repeats::ToRemove } else { Repeats::Harmless }
    }

    /// `WHERE` and `GROUP BY`. Aggregates and assignments are left in `inlined`.
    fn grouped(&mut self, pattern: &GraphPattern, having: &mut Vec<String>) -> Result<String> {
        match pattern {
            GraphPattern::Filter { inner, expr } => {
                let body = self.grouped(inner, having)?;
                having.push(self.expression(expr)?);
                Ok(body)
            }
            GraphPattern::Extend { inner, variable, expression } => {
                let (body, value) = (self.grouped(inner, having)?, self.expression(expression)?);
                self.booleans.extend(is_boolean(expression).then(|| variable.as_str().to_owned()));
                self.inlined.insert(variable.as_str().to_owned(), value);
                Ok(body)
            }
            GraphPattern::Group { inner, variables, aggregates } => {
                use AggregateExpression::{CountSolutions, FunctionCall};
                use AggregateFunction::{Max, Min, Sample};
                let counts = aggregates.iter().any(|(_, aggregate)| {
                    !matches!(
                        aggregate,
                        FunctionCall { distinct: true, .. }
                            | FunctionCall { name: Min | Max | Sample, .. }
                            | CountSolutions { distinct: true }
                    )
                });
                let mut inner = self.operand(inner, self.repeats(counts))?;
                let mut keys: Vec<_> = variables
                    .iter()
                    .map(|it| it.as_str())
                    .filter(|it| self.given(it).is_none())
                    .map(str::to_owned)
                    .collect();
                keys.iter_mut().for_each(|key| *key = self.name(key));
                if keys.is_empty() && !variables.is_empty() {
                    keys.push(self.fresh());
                    inner += &format!("BIND(1 AS {}) ", keys.concat());
                }
                for (variable, aggregate) in aggregates {
                    let text = self.aggregate(aggregate)?;
                    self.inlined.insert(variable.as_str().to_owned(), text);
                }
                Ok(format!("WHERE {{ {inner}}}{}{}", if keys.is_empty() { "" } else { " GROUP BY " }, keys.join(" ")))
            }
            pattern => Ok(format!("WHERE {{ {}}}", self.group(pattern, self.repeats(true))?)),
        }
    }

    fn aggregate(&mut self, aggregate: &AggregateExpression) -> Result<String> {
        let AggregateExpression::FunctionCall { name, expr, distinct } = aggregate else {
            return Ok(aggregate.to_string());
        };
        let separator = match name {
            AggregateFunction::GroupConcat { separator } => {
                format!("; SEPARATOR = {}", oxrdf::LiteralRef::new_simple_literal(separator.as_deref().unwrap_or(" ")))
            }
            _ => String::new(),
        };
        let mut value = self.expression(expr)?;
        // Virtuoso counts an unbound variable of a subquery that has VALUES and OPTIONAL, unless it is made to look.
        if *name == AggregateFunction::Count && !distinct && value.starts_with('?') {
            value = format!("COALESCE({value})");
        }
        let call = format!("{name}({}{value}{separator})", if *distinct { "DISTINCT " } else { "" });
        // By the standard these are 0 for no rows, where Virtuoso leaves them unbound.
        let is_sum = matches!(name, AggregateFunction::Sum | AggregateFunction::Avg);
        Ok(if is_sum { format!("IF(COUNT(*) = 0, 0, {call})") } else { call })
    }
}
