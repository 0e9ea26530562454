//! Evaluates expressions. `None` is SPARQL's error, which a filter takes as false.

use oxrdf::vocab::rdf;
use oxrdf::{Literal, Term, Variable};
use spargebra::algebra::Function;
use sparopt::algebra::Expression as Foreign;

use super::{Call, Callee, Expr, Operator, Value};
use crate::model::{Error, limits};
use crate::sparql::rows::Row;
use crate::sparql::run::Run;
use crate::sparql::terms::Kind;
use crate::store::id::{self, Id, NONE};

/// Results of one call that are remembered.
const REMEMBERED: usize = 1 << 16;

impl<'t> Run<'_, 't> {
    #[inline]
    pub(in crate::sparql) fn truth(&self, expression: &Expr<'t>, row: &mut Row) -> Option<bool> {
        self.is_true(&self.evaluate(expression, row)?)
    }

    #[inline]
    pub(in crate::sparql) fn evaluate(&self, expression: &Expr<'t>, row: &mut Row) -> Option<Value<'t>> {
        match expression {
            Expr::Term(id) => Some(Value::Id(*id)),
            Expr::Slot(slot) => Some(row.ids[*slot]).filter(|id| *id != NONE).map(Value::Id),
            _ => self.evaluate_compound(expression, row),
        }
    }

    fn evaluate_compound(&self, expression: &Expr<'t>, row: &mut Row) -> Option<Value<'t>> {
        let decide = |decisive: bool, truths: &mut dyn Iterator<Item = Option<bool>>| {
            let mut otherwise = Some(!decisive);
            for truth in truths {
                match truth {
                    Some(truth) if truth == decisive => return Some(decisive),
                    Some(_) => {}
                    None => otherwise = None,
                }
            }
            otherwise
        };
        Some(Value::Boolean(match expression {
            Expr::Term(_) | Expr::Slot(_) => return self.evaluate(expression, row),
            Expr::Bound(slot) => row.ids[*slot] != NONE,
            Expr::Exists(steps, _) => self.exists(steps, row).ok()?,
            Expr::Not(operands) => !self.truth(operands.first()?, row)?,
            Expr::Decided(decisive, operands) => decide(*decisive, &mut operands.iter().map(|e| self.truth(e, row)))?,
            Expr::In(operands, set) => {
                let (first, list) = operands.split_first()?;
                let first = self.evaluate(first, row);
                if let (Some(set), Some(first)) = (set, &first)
                    && matches!(self.kind(first), Kind::Iri | Kind::Blank | Kind::Plain | Kind::Language(_))
                {
                    return Some(Value::Boolean(set.contains(&self.id(first))));
                }
                let equals =
                    |other| self.is_true(&self.operate(Operator::Equal, first.clone()?, self.evaluate(other, row)?)?);
                decide(true, &mut list.iter().map(equals))?
            }
            Expr::If(operands) => {
                let branch = if self.truth(operands.first()?, row)? { 1 } else { 2 };
                return self.evaluate(operands.get(branch)?, row);
            }
            Expr::Coalesce(operands) => return operands.iter().find_map(|operand| self.evaluate(operand, row)),
            Expr::Binary(operator, operands) => {
                return self.operate(*operator, self.evaluate(&operands[0], row)?, self.evaluate(&operands[1], row)?);
            }
            Expr::Call(call) => return self.call(call, row).filter(|value| self.fits(value)),
        }))
    }

    /// Strings can double at every step, so one that is too long ends the query.
    fn fits(&self, value: &Value<'t>) -> bool {
        !matches!(value, Value::Text(text, _) if text.len() > limits::VALUE_BYTES) || self.refuse_string().is_some()
    }

    pub(super) fn refuse_string(&self) -> Option<Value<'t>> {
        self.fail(Error::limit("a string that the query makes", format_args!("{} MiB", limits::VALUE_BYTES >> 20)));
        None
    }

    pub(in crate::sparql) fn operate(&self, operator: Operator, one: Value<'t>, other: Value<'t>) -> Option<Value<'t>> {
        use Operator::*;
        let is_text = |kind| matches!(kind, Kind::Plain | Kind::Language(_));
        let is_same = |one, other| match (one, other) {
            (Value::Id(one), Value::Id(other)) => one == other,
            (one, other) => self.tag(&one) == self.tag(&other) && self.text(one) == self.text(other),
        };
        let order = match (operator, self.kind(&one), self.kind(&other)) {
            (SameTerm, ..) | (Equal, Kind::Iri | Kind::Blank, _) | (Equal, _, Kind::Iri | Kind::Blank) => {
                return Some(Value::Boolean(is_same(one, other)));
            }
            (Equal, a, b) if is_text(a) && is_text(b) => return Some(Value::Boolean(is_same(one, other))),
            (Less | LessOrEqual | Greater | GreaterOrEqual, Kind::Plain, Kind::Plain) => match (one, other) {
                (Value::Id(one), Value::Id(other)) if one == other => std::cmp::Ordering::Equal,
                (one, other) => self.text(one).cmp(&self.text(other)),
            },
            _ => match (operator, self.integer(&one).zip(self.integer(&other))) {
                (Add, Some((a, b))) => return a.checked_add(b).map(Value::Integer),
                (Subtract, Some((a, b))) => return a.checked_sub(b).map(Value::Integer),
                (Multiply, Some((a, b))) => return a.checked_mul(b).map(Value::Integer),
                (Divide, _) | (_, None) => {
                    if let Some(result) = self.operate_on_scalars(operator, &one, &other) {
                        return result;
                    }
                    let names = ["0", "1"].map(Variable::new_unchecked);
                    let foreign =
                        operator.foreign(Foreign::Variable(names[0].clone()), Foreign::Variable(names[1].clone()));
                    let result = self
                        .library
                        .evaluate_expression(&foreign, names.iter().zip([self.term(&one), self.term(&other)]));
                    return result.map(|term| self.value_of(term));
                }
                (_, Some((a, b))) => a.cmp(&b),
            },
        };
        Some(Value::Boolean(operator.holds(order)))
    }

    fn call(&self, call: &Call<'t>, row: &mut Row) -> Option<Value<'t>> {
        let mut argument = |position: usize| self.evaluate(call.arguments.get(position)?, row);
        let iri = |iri: &'t str| Value::Text(iri.into(), id::IRI);
        let Callee::Standard(function) = &call.callee else { return self.call_foreign(call, row) };
        Some(match function {
            Function::Str => match argument(0).filter(|value| self.kind(value) != Kind::Blank)? {
                Value::Id(id) => Value::Id(id::id(id::number(id), id::PLAIN)),
                value => Value::Text(self.text(value), id::PLAIN),
            },
            Function::Lang => match self.kind(&argument(0)?) {
                Kind::Language(language) => Value::Text(language.into(), id::PLAIN),
                kind => kind.datatype().map(|_| Value::Id(id::id(0, id::PLAIN)))?,
            },
            Function::Datatype => iri(self.kind(&argument(0)?).datatype()?),
            Function::IsIri => Value::Boolean(self.kind(&argument(0)?) == Kind::Iri),
            Function::IsBlank => Value::Boolean(self.kind(&argument(0)?) == Kind::Blank),
            Function::IsLiteral => Value::Boolean(self.kind(&argument(0)?).datatype().is_some()),
            Function::Iri => match argument(0)? {
                value if self.kind(&value) == Kind::Iri => value,
                value => {
                    let text = self.plain(value)?;
                    let resolved =
                        self.base.map_or_else(|| oxiri::Iri::parse(text.to_string()), |base| base.resolve(&text));
                    Value::Text(resolved.ok()?.into_inner().into(), id::IRI)
                }
            },
            Function::StrDt => {
                let (text, datatype) = (self.plain(argument(0)?)?, self.term(&argument(1)?));
                let Term::NamedNode(datatype) = datatype else { return None };
                self.value_of(
                    (datatype != rdf::LANG_STRING).then(|| Literal::new_typed_literal(text, datatype))?.into(),
                )
            }
            Function::BNode if call.arguments.is_empty() => Value::Id(self.dataset.terms.blank_node()),
            Function::BNode => {
                // One node for each label and solution. What BIND adds is no other solution.
                let label = self.plain(argument(0)?)?;
                let is_made = |id: &&Id| id::tag(**id) == id::BLANK && id::number(**id) >= id::FIRST_UNSTORED;
                let solution: Vec<_> =
                    row.ids.iter().enumerate().filter(|(_, id)| **id != NONE && !is_made(id)).collect();
                Value::Id(self.dataset.terms.with_tag(&format!("\0{solution:?}{label}"), id::BLANK))
            }
            Function::Now => Value::Id(
                *self.now.get_or_init(|| self.dataset.terms.id((&Literal::from(oxsdatatypes::DateTime::now())).into())),
            ),
            _ => return self.call_on_strings(function, call, row).unwrap_or_else(|| self.call_foreign(call, row)),
        })
    }

    fn call_foreign(&self, call: &Call<'t>, row: &mut Row) -> Option<Value<'t>> {
        let mut arguments =
            call.arguments.iter().map(|argument| self.evaluate(argument, row)).collect::<Option<Vec<_>>>()?;
        if matches!(call.callee, Callee::Ours(_)) {
            arguments.iter_mut().for_each(|argument| *argument = self.node_value(argument.clone()));
        }
        let mut key = Some([NONE; 3]).filter(|_| arguments.len() <= 3 && !call.varies());
        for (position, argument) in arguments.iter().enumerate() {
            match (argument, &mut key) {
                (Value::Id(id), Some(key)) => key[position] = *id,
                _ => key = None,
            }
        }
        if let Some(result) = key.and_then(|key| call.results.borrow().get(&key).cloned()) {
            return result;
        }
        let terms = arguments.iter().map(|argument| self.term(argument));
        let result = match call.callee {
            Callee::Ours(function) => function(&terms.collect::<Vec<_>>()),
            _ => self.library.evaluate_expression(&call.foreign, call.variables.iter().zip(terms)),
        };
        let result = result.map(|term| self.value_of(term));
        let mut results = call.results.borrow_mut();
        if results.len() < REMEMBERED && !matches!(&result, Some(Value::Text(text, _)) if text.len() > 64) {
            results.extend(key.map(|key| (key, result.clone())).inspect(|_| self.hold(8)));
        }
        result
    }

    /// The parts of a literal between separators, trimmed, with its language or datatype. None is empty.
    pub(in crate::sparql) fn split(&self, [value, separator]: &[Expr<'t>; 2], row: &mut Row) -> Option<Vec<Id>> {
        let value = self.node_value(self.evaluate(value, row)?);
        let tag = self.kind(&value).datatype().map(|_| self.tag(&value))?;
        let separator = self.plain(self.evaluate(separator, row)?).filter(|separator| !separator.is_empty())?;
        let text = self.text(value);
        let parts = text.split(&*separator).map(str::trim).filter(|part| !part.is_empty());
        Some(parts.map(|part| self.dataset.terms.with_tag(part, tag)).collect())
    }

    /// The `rdf:value` of a value node, or else the value itself.
    fn node_value(&self, value: Value<'t>) -> Value<'t> {
        let (Value::Id(node), Kind::Iri | Kind::Blank) = (&value, self.kind(&value)) else { return value };
        let property = self.dataset.terms.iri(rdf::VALUE.as_str());
        let stated = self.dataset.terms.reader.spo().with_prefix([*node]).find(|row| row[3] == property);
        stated.map_or(value, |row| Value::Id(row[4]))
    }
}
