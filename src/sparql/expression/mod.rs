//! Expressions. What queries on metadata do most, on strings and integers, is done here without copying. Everything
//! else goes to Oxigraph's library of functions, and its results are remembered by the ids of the arguments.

mod evaluate;
mod memo;
mod scalar;
mod strings;
mod value;

use std::borrow::Cow;
use std::cell::RefCell;

use oxrdf::Variable;
use rustc_hash::{FxHashMap, FxHashSet};
use spargebra::algebra::{Expression, Function};
use sparopt::algebra::Expression as Foreign;

pub(super) use memo::Memo;
use strings::Regexes;
pub(super) use strings::regex_fault;

use super::functions::{self, FUNCTIONS};
use super::plan::Steps;
use super::rows::Slot;
use super::terms::{Kind, Terms};
use crate::model::{Error, ErrorKind, Result, ns};
use crate::store::id::{self, Id};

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
    /// With the slots that decide it, unless it varies by itself.
    Exists(Steps<'t>, Option<Vec<Slot>>),
    Not(Vec<Self>),
    /// `||` is decided by a true operand, and `&&` by a false one.
    Decided(bool, Vec<Self>),
    If(Vec<Self>),
    Coalesce(Vec<Self>),
    /// With the list as a set, if it has only IRIs and strings.
    In(Vec<Self>, Option<FxHashSet<Id>>),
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
        Expression::In(..) => {
            let is_simple = |id: &Id| matches!(terms.kind(id::tag(*id)), Kind::Iri | Kind::Plain | Kind::Language(_));
            let set = operands.iter().skip(1).map(|item| item.term().filter(is_simple)).collect();
            return Ok(Expr::In(operands, set));
        }
        Expression::UnaryPlus(_) => (Callee::Sign, Foreign::UnaryPlus(first())),
        Expression::UnaryMinus(_) => (Callee::Sign, Foreign::UnaryMinus(first())),
        Expression::FunctionCall(function, _) => {
            (callee(function, terms)?, Foreign::FunctionCall(function.clone(), foreign().collect()))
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

fn callee(function: &Function, terms: &Terms<'_>) -> Result<Callee> {
    let Function::Custom(iri) = function else { return Ok(Callee::Standard(function.clone())) };
    if iri.as_str().strip_prefix(ns::XSD).is_some_and(|name| CASTS.split(' ').any(|cast| cast == name)) {
        // For `Terms::knows`.
        terms.iri(iri.as_str());
        return Ok(Callee::Standard(function.clone()));
    }
    if iri.as_str() == functions::SPLIT {
        return Err(misused_split());
    }
    let ours = FUNCTIONS.iter().find(|(name, _)| iri.as_str().strip_prefix(ns::DS) == Some(name));
    ours.map(|(_, function)| Callee::Ours(*function)).ok_or_else(|| {
        let names: Vec<_> = FUNCTIONS.iter().map(|(name, _)| format!("ds:{name}")).collect();
        Error::new(ErrorKind::Unsupported, format!("there is no function {}", ns::compact(iri.as_str())))
            .with_help(format!("beside SPARQL's own there are {} and ds:split", names.join(", ")))
    })
}

pub(super) fn misused_split() -> Error {
    Error::new(ErrorKind::Query, "ds:split gives several rows, so it must be the whole of a BIND, with two arguments")
        .with_help("write BIND(ds:split(?value, \";\") AS ?part)")
}

/// Whether the same arguments may give another result.
pub(super) fn varies(function: &Function) -> bool {
    matches!(function, Function::Rand | Function::Uuid | Function::StrUuid | Function::BNode)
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
    fn varies(&self) -> bool {
        matches!(&self.callee, Callee::Standard(function) if varies(function))
    }
}

impl<'t> Expr<'t> {
    fn parts(&self) -> &[Self] {
        match self {
            Self::Term(_) | Self::Slot(_) | Self::Bound(_) | Self::Exists(..) => &[],
            Self::Not(parts) | Self::Decided(_, parts) | Self::If(parts) | Self::Coalesce(parts) => parts,
            Self::In(parts, _) => parts,
            Self::Binary(_, parts) => &parts[..],
            Self::Call(call) => &call.arguments,
        }
    }

    /// Gives this and every part of it.
    pub(super) fn visit<'e>(&'e self, each: &mut dyn FnMut(&'e Self)) {
        each(self);
        self.parts().iter().for_each(|part| part.visit(each));
    }

    fn any(&self, test: impl Fn(&Self) -> bool) -> bool {
        let mut is_found = false;
        self.visit(&mut |part| is_found |= test(part));
        is_found
    }

    pub(super) fn term(&self) -> Option<Id> {
        if let Self::Term(id) = self { Some(*id) } else { None }
    }

    /// The argument, if this is a call of `STR`.
    pub(super) fn inside_str(&self) -> Option<&Self> {
        let Self::Call(call) = self else { return None };
        call.arguments.first().filter(|_| matches!(call.callee, Callee::Standard(Function::Str)))
    }

    pub(super) fn has_pattern(&self) -> bool {
        self.any(|part| matches!(part, Self::Exists(..)))
    }

    /// Whether it is an operation on constants that has one result, whatever the query's base and time.
    pub(super) fn is_constant(&self) -> bool {
        let is_fixed = match self {
            Self::Call(call) => {
                !call.varies() && !matches!(call.callee, Callee::Standard(Function::Now | Function::Iri))
            }
            other => matches!(other, Self::Binary(..)),
        };
        is_fixed && self.parts().iter().all(|part| part.term().is_some())
    }

    /// Whether it may have to read text or the store, where others only look at ids.
    pub(super) fn is_costly(&self) -> bool {
        use Function::{Datatype, IsBlank, IsIri, IsLiteral, Str};
        self.any(|part| match part {
            Self::Call(call) => !matches!(call.callee, Callee::Standard(Str | Datatype | IsIri | IsBlank | IsLiteral)),
            Self::Binary(operator, _) => !matches!(operator, Operator::Equal | Operator::SameTerm),
            other => matches!(other, Self::Exists(..) | Self::In(_, None)),
        })
    }

    /// The slots that decide its value, sorted, unless it varies by itself.
    pub(super) fn inputs(&self) -> Option<Vec<Slot>> {
        let (mut slots, mut varies) = (Vec::new(), false);
        self.visit(&mut |part| match part {
            Self::Slot(slot) | Self::Bound(slot) => slots.push(*slot),
            Self::Exists(_, Some(inputs)) => slots.extend(inputs),
            Self::Exists(_, None) => varies = true,
            Self::Call(call) => varies |= call.varies(),
            _ => {}
        });
        slots.sort_unstable();
        slots.dedup();
        (!varies).then_some(slots)
    }

    /// The variable that decides its value, if there is just one.
    pub(super) fn only_slot(&self) -> Option<Slot> {
        if let [slot] = self.inputs()?[..] { Some(slot) } else { None }
    }
}
