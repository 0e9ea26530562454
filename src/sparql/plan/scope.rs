//! Which variables a pattern mentions, and which it is sure to bind.

use oxrdf::Variable;
use rustc_hash::FxHashSet;
use spargebra::algebra::{AggregateExpression, Expression, GraphPattern, OrderExpression};
use spargebra::term::{NamedNodePattern, TermPattern};

pub(super) type Variables<'q> = FxHashSet<&'q Variable>;

/// The variables that every solution of the pattern binds.
pub(super) fn certain(pattern: &GraphPattern) -> Variables<'_> {
    use GraphPattern::*;
    let among = |inner, variables: &[Variable]| certain(inner).into_iter().filter(|v| variables.contains(v)).collect();
    match pattern {
        Bgp { .. } | Path { .. } => in_scope(pattern),
        Join { left, right } | Lateral { left, right } => {
            let mut variables = certain(left);
            variables.extend(certain(right));
            variables
        }
        Union { left, right } => &certain(left) & &certain(right),
        Graph { name, inner } => {
            let name = if let NamedNodePattern::Variable(name) = name { Some(name) } else { None };
            certain(inner).into_iter().chain(name).collect()
        }
        Values { variables, bindings } => {
            let is_full = |column: usize| bindings.iter().all(|row| row.get(column).is_some_and(Option::is_some));
            variables.iter().enumerate().filter(|(column, _)| is_full(*column)).map(|(_, variable)| variable).collect()
        }
        Project { inner, variables } | Group { inner, variables, .. } => among(inner, variables),
        LeftJoin { left: inner, .. }
        | Minus { left: inner, .. }
        | Filter { inner, .. }
        | Extend { inner, .. }
        | OrderBy { inner, .. }
        | Distinct { inner }
        | Reduced { inner }
        | Slice { inner, .. } => certain(inner),
        Service { .. } => Variables::default(),
    }
}

/// The variables that a solution of the pattern may bind.
pub(super) fn in_scope(pattern: &GraphPattern) -> Variables<'_> {
    let mut variables = Variables::default();
    pattern.on_in_scope_variable(|variable| {
        variables.insert(variable);
    });
    variables
}

/// Every variable that is written in the pattern. With `hidden`, also those that a subquery does not project.
pub(crate) fn variables_of<'q>(pattern: &'q GraphPattern, hidden: bool, found: &mut Variables<'q>) {
    use GraphPattern::*;
    let mut parts: Vec<&GraphPattern> = Vec::new();
    let mut expressions: Vec<&Expression> = Vec::new();
    match pattern {
        Bgp { .. } | Path { .. } | Values { .. } | Service { .. } => found.extend(in_scope(pattern)),
        Join { left, right } | Lateral { left, right } | Union { left, right } | Minus { left, right } => {
            parts.extend([&**left, right]);
        }
        LeftJoin { left, right, expression } => {
            parts.extend([&**left, right]);
            expressions.extend(expression);
        }
        Filter { inner, expr } => {
            parts.push(inner);
            expressions.push(expr);
        }
        Extend { inner, variable, expression } => {
            found.insert(variable);
            parts.push(inner);
            expressions.push(expression);
        }
        Graph { name, inner } => {
            found.extend(if let NamedNodePattern::Variable(name) = name { Some(name) } else { None });
            parts.push(inner);
        }
        OrderBy { inner, expression } => {
            parts.push(inner);
            expressions.extend(expression.iter().map(|(OrderExpression::Asc(key) | OrderExpression::Desc(key))| key));
        }
        Project { inner, variables } => {
            found.extend(variables);
            parts.extend(hidden.then_some(&**inner));
        }
        Group { inner, variables, aggregates } => {
            found.extend(variables);
            parts.push(inner);
            for (variable, aggregate) in aggregates {
                found.insert(variable);
                if let AggregateExpression::FunctionCall { expr, .. } = aggregate {
                    expressions.push(expr);
                }
            }
        }
        Distinct { inner } | Reduced { inner } | Slice { inner, .. } => parts.push(inner),
    }
    parts.into_iter().for_each(|part| variables_of(part, hidden, found));
    expressions.into_iter().for_each(|expression| variables_in(expression, hidden, found));
}

pub(super) fn variables_in<'q>(expression: &'q Expression, hidden: bool, found: &mut Variables<'q>) {
    match expression {
        Expression::Variable(variable) | Expression::Bound(variable) => drop(found.insert(variable)),
        Expression::Exists(pattern) => variables_of(pattern, hidden, found),
        _ => operands(expression).into_iter().for_each(|operand| variables_in(operand, hidden, found)),
    }
}

pub(crate) fn operands(expression: &Expression) -> Vec<&Expression> {
    use Expression::*;
    match expression {
        NamedNode(_) | Literal(_) | Variable(_) | Bound(_) | Exists(_) => Vec::new(),
        Or(a, b)
        | And(a, b)
        | Equal(a, b)
        | SameTerm(a, b)
        | Greater(a, b)
        | GreaterOrEqual(a, b)
        | Less(a, b)
        | LessOrEqual(a, b)
        | Add(a, b)
        | Subtract(a, b)
        | Multiply(a, b)
        | Divide(a, b) => vec![a, b],
        UnaryPlus(a) | UnaryMinus(a) | Not(a) => vec![a],
        If(a, b, c) => vec![a, b, c],
        In(a, list) => std::iter::once(&**a).chain(list).collect(),
        Coalesce(list) | FunctionCall(_, list) => list.iter().collect(),
    }
}

/// The name under which a variable or a blank node of a pattern gets its slot.
pub(super) fn slot_name(term: &TermPattern) -> Option<String> {
    match term {
        TermPattern::Variable(variable) => Some(variable.as_str().to_owned()),
        TermPattern::BlankNode(node) => Some(node.to_string()),
        _ => None,
    }
}

/// The variables that a `BIND` gives their values. Knowing one beforehand does not make the pattern any quicker.
pub(super) fn computed<'q>(pattern: &'q GraphPattern, found: &mut Variables<'q>) {
    use GraphPattern::*;
    match pattern {
        Extend { inner, variable, .. } => {
            found.insert(variable);
            computed(inner, found);
        }
        Join { left, right } | Union { left, right } | LeftJoin { left, right, .. } => {
            computed(left, found);
            computed(right, found);
        }
        Filter { inner, .. } | Graph { inner, .. } | Minus { left: inner, .. } => computed(inner, found),
        _ => {}
    }
}

/// As [`super::finds_graph`], of the steps that the pattern will most likely become.
pub(super) fn finds_graph(pattern: &GraphPattern) -> Option<bool> {
    use GraphPattern::*;
    match pattern {
        Bgp { patterns } => (!patterns.is_empty()).then_some(true),
        Path { .. } => Some(true),
        Values { .. } | Graph { .. } | Service { .. } => None,
        Join { left, right } => finds_graph(left).max(finds_graph(right)),
        Union { left, right } => Some(finds_graph(left) == Some(true) && finds_graph(right) == Some(true)),
        LeftJoin { left, .. } | Minus { left, .. } | Lateral { left, .. } => finds_graph(left).or(Some(false)),
        Group { variables, .. } if variables.is_empty() => Some(false),
        Slice { .. } => Some(false),
        Filter { inner, .. }
        | Extend { inner, .. }
        | Project { inner, .. }
        | Distinct { inner }
        | Reduced { inner }
        | OrderBy { inner, .. }
        | Group { inner, .. } => finds_graph(inner),
    }
}

/// Whether an expression depends on its variables alone, and so may be evaluated as soon as they are bound.
pub(super) fn may_move(expression: &Expression) -> bool {
    match expression {
        Expression::Exists(_) => false,
        Expression::FunctionCall(function, _) if crate::sparql::expression::varies(function) => false,
        _ => operands(expression).into_iter().all(may_move),
    }
}
