//! Numbers, times and booleans by their values: the comparisons that filters make on every row, and what Oxigraph's
//! library gets wrong. It has no order of booleans, and no product or quotient of decimals that needs rounding.

use std::cmp::Ordering;

use ethnum::I256;
use oxrdf::Literal;
use oxsdatatypes::{Decimal, Double, Float};
use spareval::ExpressionTerm;

use super::{Operator, Value};
use crate::sparql::run::Run;
use crate::sparql::terms::Kind;
use crate::store::id::{self, Id};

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

    /// An id that two values share if they are equal by `=`, and seldom otherwise.
    pub(in crate::sparql) fn equality_key(&self, value: &Value<'t>) -> Id {
        use ExpressionTerm::*;
        let made = |number: u64| id::id(number, 0) | 1 << 63;
        let hashed = |bytes: &[u8]| made(xxhash_rust::xxh3::xxh3_64(bytes));
        let number: Double = match self.scalar(value) {
            None | Some(OtherTypedLiteral { .. }) => return self.id(value),
            Some(IntegerLiteral(value)) => value.into(),
            Some(DecimalLiteral(value)) => value.into(),
            Some(FloatLiteral(value)) => value.into(),
            Some(DoubleLiteral(value)) => value,
            // The first 16 bytes are the instant, whatever the zone.
            Some(DateTimeLiteral(value)) => return hashed(&value.to_be_bytes()[..16]),
            Some(DateLiteral(value)) => return hashed(&value.to_be_bytes()[..16]),
            Some(TimeLiteral(value)) => return hashed(&value.to_be_bytes()[..16]),
            Some(GYearLiteral(value)) => return hashed(&value.to_be_bytes()[..16]),
            Some(GYearMonthLiteral(value)) => return hashed(&value.to_be_bytes()[..16]),
            Some(BooleanLiteral(value)) => return made(bool::from(value).into()),
            Some(_) => return made(2),
        };
        // Any number is equal to the float that it rounds to.
        let number = if *self.has_floats.get_or_init(|| self.dataset.terms.knows(oxrdf::vocab::xsd::FLOAT.as_str())) {
            Float::from(number).into()
        } else {
            number
        };
        hashed(&(f64::from(number) + 0.0).to_be_bytes())
    }
}
