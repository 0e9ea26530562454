//! Other names for the functions that take an optional argument.
//!
//! The parser reads the arguments of such a function twice, so thirty nested calls of `REPLACE`, a usual way to strip
//! accents, would take it hours. It reads those of a function with an IRI once. An alias is as long as the name that
//! it stands for, so the places of errors hold.

use spargebra::algebra::{AggregateExpression, Expression, Function, GraphPattern, OrderExpression};

use crate::model::{Error, Result};

pub(super) const PREFIX: (&str, &str) = ("Z_9", "urn:x-dcstore:alias:");

/// Each with its alias, and the number of arguments that it needs.
const FUNCTIONS: [(&str, &str, Function, usize); 3] = [
    ("REGEX", "Z_9:r", Function::Regex, 2),
    ("SUBSTR", "Z_9:su", Function::SubStr, 2),
    ("REPLACE", "Z_9:rep", Function::Replace, 3),
];

pub(super) fn alias(word: &str) -> Option<&'static str> {
    FUNCTIONS.into_iter().find(|(name, ..)| name.eq_ignore_ascii_case(word)).map(|(_, alias, ..)| alias)
}

/// Puts the functions back in the place of their aliases.
pub(super) fn restore(pattern: &mut GraphPattern) -> Result<()> {
    use GraphPattern as P;
    match pattern {
        P::Bgp { .. } | P::Path { .. } | P::Values { .. } => Ok(()),
        P::Join { left, right } | P::Lateral { left, right } | P::Union { left, right } | P::Minus { left, right } => {
            restore(left).and(restore(right))
        }
        P::LeftJoin { left, right, expression } => {
            restore(left).and(restore(right)).and(expression.iter_mut().try_for_each(restore_in))
        }
        P::Filter { expr: expression, inner } | P::Extend { expression, inner, .. } => {
            restore_in(expression).and(restore(inner))
        }
        P::OrderBy { inner, expression } => {
            for OrderExpression::Asc(key) | OrderExpression::Desc(key) in expression {
                restore_in(key)?;
            }
            restore(inner)
        }
        P::Group { inner, aggregates, .. } => {
            for (_, aggregate) in aggregates {
                if let AggregateExpression::FunctionCall { expr, .. } = aggregate {
                    restore_in(expr)?;
                }
            }
            restore(inner)
        }
        P::Graph { inner, .. }
        | P::Project { inner, .. }
        | P::Distinct { inner }
        | P::Reduced { inner }
        | P::Slice { inner, .. }
        | P::Service { inner, .. } => restore(inner),
    }
}

fn restore_in(expression: &mut Expression) -> Result<()> {
    use Expression as E;
    match expression {
        E::NamedNode(_) | E::Literal(_) | E::Variable(_) | E::Bound(_) => Ok(()),
        E::Or(a, b)
        | E::And(a, b)
        | E::Equal(a, b)
        | E::SameTerm(a, b)
        | E::Greater(a, b)
        | E::GreaterOrEqual(a, b)
        | E::Less(a, b)
        | E::LessOrEqual(a, b)
        | E::Add(a, b)
        | E::Subtract(a, b)
        | E::Multiply(a, b)
        | E::Divide(a, b) => restore_in(a).and(restore_in(b)),
        E::UnaryPlus(a) | E::UnaryMinus(a) | E::Not(a) => restore_in(a),
        E::If(a, b, c) => restore_in(a).and(restore_in(b)).and(restore_in(c)),
        E::In(a, list) => restore_in(a).and(list.iter_mut().try_for_each(restore_in)),
        E::Coalesce(list) => list.iter_mut().try_for_each(restore_in),
        E::Exists(pattern) => restore(pattern),
        E::FunctionCall(function, arguments) => {
            let local = if let Function::Custom(iri) = function { iri.as_str().strip_prefix(PREFIX.1) } else { None };
            let known = FUNCTIONS.into_iter().find(|(_, alias, ..)| alias.split(':').nth(1) == local);
            if let Some((name, _, own, needed)) = known {
                if !(needed..=needed + 1).contains(&arguments.len()) {
                    return Err(Error::syntax(format!("{name} takes {needed} or {} arguments", needed + 1)));
                }
                *function = own;
            }
            arguments.iter_mut().try_for_each(restore_in)
        }
    }
}
