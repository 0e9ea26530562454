//! The forms of `vocab/forms.ttl`: the fields that describe an element, a proposed term and a registered scheme.

use std::sync::LazyLock;

use oxrdf::Term;

use super::Kind;
use crate::model::Level;
use crate::vocab::graph::{About, Graph, LABEL, ds};
use crate::vocab::modules::compiled_in;

static FORMS: LazyLock<Graph> = LazyLock::new(|| Graph::new(compiled_in(include_str!("../../vocab/forms.ttl"))));

#[derive(Clone, Copy)]
pub(super) struct Field(About<'static>);

/// The fields for a kind of term, in order.
pub(super) fn fields(kind: Kind) -> impl Iterator<Item = Field> {
    let class = match kind {
        Kind::Element => "ElementField",
        Kind::Scheme => "SchemeField",
        _ => "TermField",
    };
    FORMS.terms().filter(move |field| field.is_a(ds(class))).map(Field)
}

impl Field {
    pub(super) fn label(self) -> &'static str {
        self.0.texts(LABEL).next().unwrap_or_default()
    }

    /// The property that usually fills it.
    pub(super) fn property(self) -> &'static str {
        self.0.iris(ds("property")).next().unwrap_or_default()
    }

    pub(super) fn when_missing(self) -> Option<Level> {
        self.0.texts(ds("whenMissing")).next().map(|level| if level == "error" { Level::Error } else { Level::Warning })
    }

    /// The values that it allows. None means any.
    pub(super) fn choices(self) -> Vec<&'static str> {
        self.0.texts(ds("oneOf")).collect()
    }

    pub(super) fn is_in_entry(self) -> bool {
        self.0.is_set(ds("inEntry"))
    }

    pub(super) fn values(self, term: About<'_>) -> Vec<&str> {
        let filling = term.statements.iter().filter(|t| self.0.iris(ds("property")).any(|p| p == t.predicate.as_str()));
        let texts = filling.map(|triple| match &triple.object {
            Term::Literal(literal) => literal.value().trim(),
            Term::NamedNode(iri) => iri.as_str(),
            _ => "[]",
        });
        texts.filter(|text| !text.is_empty()).collect()
    }
}
