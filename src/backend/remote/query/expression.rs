//! Writes expressions, with every operation in brackets.

use spargebra::algebra::{Expression, Function};

use super::pattern::Printer;
use crate::model::{Error, ErrorKind, Result, ns, remedy};
use crate::sparql::operands;

/// Whether equal solutions give equal results.
pub(super) fn is_repeatable(expression: &Expression) -> bool {
    use Function::{BNode, Rand, StrUuid, Uuid};
    !matches!(expression, Expression::FunctionCall(Rand | Uuid | StrUuid | BNode, _))
        && operands(expression).into_iter().all(is_repeatable)
}

pub(super) fn is_boolean(expression: &Expression) -> bool {
    use Expression::*;
    use Function::{Contains, IsBlank, IsIri, IsLiteral, IsNumeric, LangMatches, Regex, StrEnds, StrStarts};
    match expression {
        Or(..) | And(..) | Not(_) | Equal(..) | SameTerm(..) | In(..) | Bound(_) | Exists(_) => true,
        Greater(..) | GreaterOrEqual(..) | Less(..) | LessOrEqual(..) => true,
        FunctionCall(
            Contains | IsBlank | IsIri | IsLiteral | IsNumeric | LangMatches | Regex | StrEnds | StrStarts,
            _,
        ) => true,
        Literal(literal) => {
            literal.datatype() == oxrdf::vocab::xsd::BOOLEAN && matches!(literal.value(), "true" | "false")
        }
        If(_, a, b) => is_boolean(a) && is_boolean(b),
        _ => false,
    }
}

impl Printer<'_> {
    pub(super) fn expression(&mut self, expression: &Expression) -> Result<String> {
        use Expression::*;
        let operands = operands(expression).into_iter().map(|it| self.expression(it)).collect::<Result<Vec<_>>>()?;
        let between = |operator: &str| format!("({})", operands.join(&format!(" {operator} ")));
        let call = |name: &dyn std::fmt::Display| format!("{name}({})", operands.join(", "));
        Ok(match expression {
            NamedNode(iri) => iri.to_string(),
            Literal(literal) => literal.to_string(),
            Variable(variable) => match (self.given(variable.as_str()), self.inlined.get(variable.as_str())) {
                (Some(given), _) => given.to_string(),
                (_, Some(value)) => value.clone(),
                _ => self.name(variable.as_str()),
            },
            Bound(variable) => match (self.given(variable.as_str()), self.inlined.get(variable.as_str())) {
                (Some(_), _) => "true".into(),
                (_, Some(value)) => format!("COALESCE(sameTerm({value}, {value}), false)"),
                _ => format!("BOUND({})", self.name(variable.as_str())),
            },
            Exists(pattern) => format!("EXISTS {{ {}}}", self.unseen(pattern)?),
            Not(inner) if matches!(**inner, Exists(_)) => format!("NOT {}", operands.concat()),
            Not(_) => format!("({})", call(&"!")),
            UnaryPlus(_) => format!("({})", call(&"+")),
            UnaryMinus(_) => format!("({})", call(&"-")),
            Or(..) => between("||"),
            And(..) => between("&&"),
            Equal(..) => between("="),
            Greater(..) => between(">"),
            GreaterOrEqual(..) => between(">="),
            Less(..) => between("<"),
            LessOrEqual(..) => between("<="),
            Add(..) => between("+"),
            Subtract(..) => between("-"),
            Multiply(..) => between("*"),
            // Virtuoso divides integers as integers. By the standard, the factor changes neither value nor type.
            Divide(..) => format!("((1.0 * {})", operands.join(") / ")),
            In(_, list) if list.is_empty() => "false".into(),
            In(..) => format!("({} IN ({}))", operands[0], operands[1..].join(", ")),
            SameTerm(..) => call(&"sameTerm"),
            If(..) => call(&"IF"),
            Coalesce(_) => call(&"COALESCE"),
            FunctionCall(Function::Custom(iri), _) if iri.as_str().starts_with(ns::DS) => {
                let message =
                    format!("{} runs only on the embedded store, and this one is remote", ns::compact(iri.as_str()));
                return Err(Error::new(ErrorKind::Unsupported, message).with_help(remedy!(
                    "export the records that you need, and pass that file to ",
                    command("query --data")
                )));
            }
            // Without the outer STR, Virtuoso groups a part of a date apart from the same part of a string.
            FunctionCall(Function::SubStr, list) if matches!(list.first(), Some(FunctionCall(Function::Str, _))) => {
                format!("STR({})", call(&Function::SubStr))
            }
            FunctionCall(function, _) => {
                self.uses_base |= *function == Function::Iri;
                call(function)
            }
        })
    }
}
