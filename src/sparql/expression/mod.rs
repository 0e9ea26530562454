//! Expressions. What queries on metadata do most, on strings and integers, is done here without copying. Everything
//! else goes to Oxigraph's library of functions, and its results are remembered by the ids of the arguments.

mod evaluate;
mod scalar;
mod strings;
mod value;

use std::borrow::Cow;
use std::cell::RefCell;

use oxrdf::Variable;
use rustc_hash::FxHashMap;
use spargebra::algebra::{Expression, Function};
use sparopt::algebra::Expression as Foreign;

use strings::Regexes;
pub(super) use strings::regex_fault;

use super::functions::{self, FUNCTIONS};
use super::plan::Steps;
use super::rows::Slot;
use super::terms::Terms;
use crate::model::{Error, ErrorKind, Result, ns};
use crate::store::id::Id;

/// What an expression gives. It gets an id only if a variable is bound to it.
#[derive(Clone, Debug)]
pub(super) enum Value<'t> {
    Id(Id),
    Boolean(bool),
    Integer(i64),
    /// An IRI or a literal, by its tag.
    Text(Cow<'t, str>, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Equal,
    SameTerm,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
}

pub(super) enum Expr<'t> {
    Term(Id),
    Slot(Slot),
    Bound(Slot),
    Exists(Steps<'t>),
    Not(Vec<Self>),
    /// `||` is decided by a true operand, and `&&` by a false one.
    Decided(bool, Vec<Self>),
    If(Vec<Self>),
    Coalesce(Vec<Self>),
    In(Vec<Self>),
    Binary(Operator, Box<[Self; 2]>),
    Call(Box<Call<'t>>),
}

pub(super) struct Call<'t> {
    callee: Callee,
    arguments: Vec<Expr<'t>>,
    /// The call as Oxigraph takes it, on `variables`.
    foreign: Foreign,
    variables: Vec<Variable>,
    results: RefCell<FxHashMap<[Id; 3], Option<Value<'t>>>>,
    regexes: RefCell<Regexes>,
    /// The text that `CONTAINS` looked for last.
    needle: RefCell<Option<memchr::memmem::Finder<'static>>>,
}

enum Callee {
    Standard(Function),
    Ours(functions::Function),
    Sign,
}

/// The types that can be cast to.
const CASTS: &str = "string boolean double float integer decimal dateTime date time duration yearMonthDuration \
    dayTimeDuration gYear gYearMonth gMonth gMonthDay gDay";

/// Any expression but a variable or `EXISTS`, given its compiled operands.
pub(super) fn build<'t>(expression: &Expression, operands: Vec<Expr<'t>>, terms: &Terms<'t>) -> Result<Expr<'t>> {
    let variables: Vec<_> = (0..operands.len()).map(|number| Variable::new_unchecked(number.to_string())).collect();
    let foreign = || variables.iter().cloned().map(Foreign::Variable);
    let first = || Box::new(Foreign::Variable(Variable::new_unchecked("0")));
    let (callee, foreign) = match expression {
        Expression::NamedNode(iri) => return Ok(Expr::Term(terms.iri(iri.as_str()))),
        Expression::Literal(literal) => return Ok(Expr::Term(terms.id(literal.into()))),
        Expression::Not(_) => return Ok(Expr::Not(operands)),
        Expression::Or(..) => return Ok(Expr::Decided(true, operands)),
        Expression::And(..) => return Ok(Expr::Decided(false, operands)),
        Expression::If(..) => return Ok(Expr::If(operands)),
        Expression::Coalesce(_) => return Ok(Expr::Coalesce(operands)),
        Expression::In(..) => return Ok(Expr::In(operands)),
        Expression::UnaryPlus(_) => (Callee::Sign, Foreign::UnaryPlus(first())),
        Expression::UnaryMinus(_) => (Callee::Sign, Foreign::UnaryMinus(first())),
        Expression::FunctionCall(function, _) => {
            (callee(function)?, Foreign::FunctionCall(function.clone(), foreign().collect()))
        }
        _ => {
            let pair = operands.try_into().ok().zip(Operator::of(expression));
            let (pair, operator) = pair.ok_or_else(|| Error::new(ErrorKind::Query, "an operator lacks an operand"))?;
            return Ok(Expr::Binary(operator, Box::new(pair)));
        }
    };
    let (results, regexes, needle) = Default::default();
    Ok(Expr::Call(Box::new(Call { callee, arguments: operands, foreign, variables, results, regexes, needle })))
}

fn callee(function: &Function) -> Result<Callee> {
    let Function::Custom(iri) = function else { return Ok(Callee::Standard(function.clone())) };
    if iri.as_str().strip_prefix(ns::XSD).is_some_and(|name| CASTS.split(' ').any(|cast| cast == name)) {
        return Ok(Callee::Standard(function.clone()));
    }
    let ours = FUNCTIONS.iter().find(|(name, _)| iri.as_str().strip_prefix(ns::DS) == Some(name));
    ours.map(|(_, function)| Callee::Ours(*function)).ok_or_else(|| {
        let names: Vec<_> = FUNCTIONS.iter().map(|(name, _)| format!("ds:{name}")).collect();
        Error::new(ErrorKind::Unsupported, format!("there is no function {}", ns::compact(iri.as_str())))
            .with_help(format!("beside SPARQL's own there are {}", names.join(", ")))
    })
}

impl Operator {
    fn of(expression: &Expression) -> Option<Self> {
        Some(match expression {
            Expression::Equal(..) => Self::Equal,
            Expression::SameTerm(..) => Self::SameTerm,
            Expression::Less(..) => Self::Less,
            Expression::LessOrEqual(..) => Self::LessOrEqual,
            Expression::Greater(..) => Self::Greater,
            Expression::GreaterOrEqual(..) => Self::GreaterOrEqual,
            Expression::Add(..) => Self::Add,
            Expression::Subtract(..) => Self::Subtract,
            Expression::Multiply(..) => Self::Multiply,
            Expression::Divide(..) => Self::Divide,
            _ => return None,
        })
    }

    /// Whether a comparison is true of two values in this order.
    fn holds(self, order: std::cmp::Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
            _ => order.is_eq(),
        }
    }

    fn foreign(self, one: Foreign, other: Foreign) -> Foreign {
        let make = match self {
            Self::Equal => Foreign::Equal,
            Self::SameTerm => Foreign::SameTerm,
            Self::Less => Foreign::Less,
            Self::LessOrEqual => Foreign::LessOrEqual,
            Self::Greater => Foreign::Greater,
            Self::GreaterOrEqual => Foreign::GreaterOrEqual,
            Self::Add => Foreign::Add,
            Self::Subtract => Foreign::Subtract,
            Self::Multiply => Foreign::Multiply,
            Self::Divide => Foreign::Divide,
        };
        make(Box::new(one), Box::new(other))
    }
}

impl Call<'_> {
    /// Whether the same arguments may give another result.
    fn varies(&self) -> bool {
        matches!(self.callee, Callee::Standard(Function::Rand | Function::Uuid | Function::StrUuid | Function::BNode))
    }
}

impl<'t> Expr<'t> {
    /// Gives this and every part of it.
    pub(super) fn visit<'e>(&'e self, each: &mut dyn FnMut(&'e Self)) {
        each(self);
        let parts = match self {
            Self::Term(_) | Self::Slot(_) | Self::Bound(_) | Self::Exists(_) => &[][..],
            Self::Not(parts) | Self::Decided(_, parts) | Self::If(parts) | Self::Coalesce(parts) | Self::In(parts) => {
                parts
            }
            Self::Binary(_, parts) => &parts[..],
            Self::Call(call) => &call.arguments,
        };
        parts.iter().for_each(|part| part.visit(each));
    }

    /// Whether it depends on its variables alone, and so may be evaluated as soon as they are bound.
    pub(super) fn may_move(&self) -> bool {
        let mut may_move = true;
        self.visit(&mut |part| {
            may_move &= !matches!(part, Self::Exists(_)) && !matches!(part, Self::Call(call) if call.varies())
        });
        may_move
    }

    /// The variable that decides its value, if there is just one.
    pub(super) fn only_slot(&self) -> Option<Slot> {
        let mut slots = Vec::new();
        self.visit(&mut |part| {
            slots.extend(if let Self::Slot(slot) | Self::Bound(slot) = part { Some(*slot) } else { None })
        });
        slots.first().copied().filter(|first| slots.iter().all(|slot| slot == first) && self.may_move())
    }
}
