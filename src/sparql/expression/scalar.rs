//! Numbers, times and booleans by their values: the comparisons that filters make on every row, and what Oxigraph's
//! library gets wrong. It has no order of booleans, and no product or quotient of decimals that needs rounding.

use std::cmp::Ordering;

use ethnum::I256;
use oxrdf::Literal;
use oxsdatatypes::Decimal;
use spareval::ExpressionTerm;

use super::{Operator, Value};
use crate::sparql::run::Run;
use crate::sparql::terms::Kind;

/// A [`Decimal`] is a whole number of these parts of one.
const PARTS: i128 = 1_000_000_000_000_000_000;

/// The product or the quotient, cut to 18 places (XPath Functions 3.1, section 4.2). `None` on overflow.
fn scale(operator: Operator, one: Decimal, other: Decimal) -> Option<Decimal> {
    let [one, other] = [one, other].map(|decimal| I256::from(i128::from_be_bytes(decimal.to_be_bytes())));
    let parts = I256::from(PARTS);
    let result = if operator == Operator::Multiply { one * other / parts } else { (one * parts).checked_div(other)? };
    Some(Decimal::from_be_bytes(i128::try_from(result).ok()?.to_be_bytes()))
}

fn decimal(term: &ExpressionTerm) -> Option<Decimal> {
    match *term {
        ExpressionTerm::IntegerLiteral(value) => Some(value.into()),
        ExpressionTerm::DecimalLiteral(value) => Some(value),
        _ => None,
    }
}

impl<'t> Run<'_, 't> {
    fn scalar(&self, value: &Value<'t>) -> Option<ExpressionTerm> {
        match (value, self.kind(value)) {
            (Value::Boolean(value), _) => Some(ExpressionTerm::BooleanLiteral((*value).into())),
            (_, Kind::Integer) => Some(ExpressionTerm::IntegerLiteral(self.integer(value)?.into())),
            (_, Kind::Valued(_)) => Some(self.term(value).into()),
            _ => None,
        }
    }

    /// The result of an operator, unless it is left to the library.
    pub(super) fn operate_on_scalars(
        &self,
        operator: Operator,
        one: &Value<'t>,
        other: &Value<'t>,
    ) -> Option<Option<Value<'t>>> {
        use ExpressionTerm::{BooleanLiteral, DateLiteral, DateTimeLiteral, DoubleLiteral, IntegerLiteral};
        use Operator::{Add, Divide, Equal, Multiply, SameTerm, Subtract};
        let (one, other) = (self.scalar(one)?, self.scalar(other)?);
        let order: Option<Ordering> = match (operator, &one, &other) {
            (Multiply, IntegerLiteral(_), IntegerLiteral(_)) | (Add | Subtract | Equal | SameTerm, ..) => return None,
            (Multiply | Divide, ..) => {
                let result = scale(operator, decimal(&one)?, decimal(&other)?);
                return Some(result.map(|result| self.value_of(Literal::from(result).into())));
            }
            (_, BooleanLiteral(a), BooleanLiteral(b)) => Some(bool::from(*a).cmp(&bool::from(*b))),
            (_, DateTimeLiteral(a), DateTimeLiteral(b)) => a.partial_cmp(b),
            (_, DateLiteral(a), DateLiteral(b)) => a.partial_cmp(b),
            (_, DoubleLiteral(a), DoubleLiteral(b)) => Some(a.partial_cmp(b)?),
            _ => Some(decimal(&one)?.cmp(&decimal(&other)?)),
        };
        Some(order.map(|order| Value::Boolean(operator.holds(order))))
    }
}
