//! Between values, ids and terms.

use std::borrow::Cow;

use oxrdf::vocab::xsd;
use oxrdf::{Literal, LiteralRef, Term};
use spareval::ExpressionTerm;

use super::Value;
use crate::sparql::run::Run;
use crate::sparql::terms::Kind;
use crate::store::id::{self, Id};

impl<'t> Run<'_, 't> {
    #[inline]
    pub(in crate::sparql) fn tag(&self, value: &Value<'t>) -> u32 {
        match value {
            Value::Id(id) => id::tag(*id),
            Value::Text(_, tag) => *tag,
            Value::Boolean(_) => self.dataset.terms.tag(LiteralRef::new_typed_literal("", xsd::BOOLEAN)),
            Value::Integer(_) => self.dataset.terms.tag(LiteralRef::new_typed_literal("", xsd::INTEGER)),
        }
    }

    #[inline]
    pub(in crate::sparql) fn kind(&self, value: &Value<'t>) -> Kind<'t> {
        if matches!(value, Value::Integer(_)) { Kind::Integer } else { self.dataset.terms.kind(self.tag(value)) }
    }

    #[inline]
    pub(in crate::sparql) fn text(&self, value: Value<'t>) -> Cow<'t, str> {
        match value {
            Value::Id(id) => self.dataset.terms.text(id).into(),
            Value::Text(text, _) => text,
            Value::Boolean(value) => if value { "true" } else { "false" }.into(),
            Value::Integer(value) => value.to_string().into(),
        }
    }

    pub(in crate::sparql) fn id(&self, value: &Value<'t>) -> Id {
        match value {
            Value::Id(id) => *id,
            Value::Text(text, tag) => {
                // Long strings use up the allowance within a few rows.
                (text.len() > 4096).then(|| self.check());
                self.dataset.terms.with_tag(text, *tag)
            }
            Value::Integer(integer) => self.dataset.terms.integer(*integer),
            Value::Boolean(_) => self.dataset.terms.with_tag(&self.text(value.clone()), self.tag(value)),
        }
    }

    pub(in crate::sparql) fn term(&self, value: &Value<'t>) -> Term {
        match value {
            Value::Id(id) => self.dataset.terms.term(*id),
            Value::Text(text, tag) => self.dataset.terms.kind(*tag).term(text).into_owned(),
            Value::Boolean(value) => Literal::from(*value).into(),
            Value::Integer(value) => Literal::from(*value).into(),
        }
    }

    pub(super) fn value_of(&self, term: Term) -> Value<'t> {
        match term {
            Term::NamedNode(iri) => Value::Text(iri.into_string().into(), id::IRI),
            Term::Literal(literal) if literal == Literal::from(true) => Value::Boolean(true),
            Term::Literal(literal) if literal == Literal::from(false) => Value::Boolean(false),
            Term::Literal(literal) => {
                let tag = self.dataset.terms.tag(literal.as_ref());
                Value::Text(literal.destruct().0.into(), tag)
            }
            term => Value::Id(self.dataset.terms.id(term.as_ref())),
        }
    }

    /// The value of an `xsd:integer`.
    #[inline]
    pub(in crate::sparql) fn integer(&self, value: &Value<'t>) -> Option<i64> {
        match value {
            Value::Integer(integer) => Some(*integer),
            Value::Boolean(_) => None,
            _ if self.kind(value) != Kind::Integer => None,
            Value::Id(id) => self.dataset.terms.text(*id).parse().ok(),
            Value::Text(text, _) => text.parse().ok(),
        }
    }

    /// The effective boolean value.
    #[inline]
    pub(super) fn is_true(&self, value: &Value<'t>) -> Option<bool> {
        if let Value::Boolean(value) = value {
            return Some(*value);
        }
        if let Kind::Language(_) = self.kind(value) {
            return Some(!self.text(value.clone()).is_empty());
        }
        match self.term(value).into() {
            ExpressionTerm::BooleanLiteral(value) => Some(value.into()),
            ExpressionTerm::StringLiteral(text) => Some(!text.is_empty()),
            ExpressionTerm::IntegerLiteral(value) => Some(oxsdatatypes::Boolean::from(value).into()),
            ExpressionTerm::DecimalLiteral(value) => Some(oxsdatatypes::Boolean::from(value).into()),
            ExpressionTerm::FloatLiteral(value) => Some(oxsdatatypes::Boolean::from(value).into()),
            ExpressionTerm::DoubleLiteral(value) => Some(oxsdatatypes::Boolean::from(value).into()),
            _ => None,
        }
    }
}
