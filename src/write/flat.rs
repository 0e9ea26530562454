//! What the writers of pages, KEV, tables and JSON share: each value as their readers will see it, and a warning
//! wherever that is not what was given.

use std::sync::Arc;

use oxrdf::NamedNodeRef;
use rustc_hash::FxHashMap;

use super::Context;
use crate::model::{Description, Diagnostic, Flat, Statement, limits, ns};
use crate::syntax::iri::is_iri;
use crate::syntax::table::UNSPLIT;
use crate::vocab::SchemeKind;

/// The scheme token that makes a value an IRI.
pub(super) const URI: &str = "URI";

/// How a value's scheme is written.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Mark {
    None,
    Iri,
    /// A token that reads back as this scheme, of this kind.
    Scheme(Arc<str>),
    /// A datatype that would not read back as one if it were written as a scheme: its prefixed name or `<iri>`.
    Datatype(Arc<str>),
}

pub(super) struct Fitter<'a> {
    pub context: Context<'a>,
    /// By IRI: the token, and the kind of scheme that it reads back as, if it does.
    schemes: FxHashMap<String, (Arc<str>, Option<SchemeKind>)>,
}

impl<'a> Fitter<'a> {
    pub(super) fn new(context: Context<'a>) -> Self {
        Self { context, schemes: FxHashMap::default() }
    }

    /// The record's IRI.
    pub(super) fn name<'r>(&self, record: &'r Description) -> Option<&'r str> {
        if record.iri().is_none() {
            self.context.log.report("subject-dropped", "", || {
                let format = self.context.options.format;
                Diagnostic::warning(format!("{format} has no blank nodes, so a record that is one has no name"))
            });
        }
        record.iri()
    }

    /// A value without its outer white space, unless nothing else is in it.
    pub(super) fn value<'r>(&self, record: &Description, statement: &'r Statement) -> Option<Flat<'r>> {
        let Some(flat) = statement.value.as_flat() else {
            self.report("node-dropped", record, statement, "holds no described values, so one was left out");
            return None;
        };
        let text = trimmed(flat.text);
        if text.is_empty() {
            self.report("empty-value", record, statement, "holds no empty values, so one was left out");
            return None;
        }
        if text.len() != flat.text.len() {
            self.report("space-trimmed", record, statement, "does not keep the white space around a value");
        }
        if text.len() > limits::VALUE_BYTES {
            self.report("value-too-long", record, statement, "was given a value that is too long to read back");
        }
        Some(Flat { text, ..flat })
    }

    pub(super) fn mark(&mut self, record: &Description, statement: &Statement, flat: &Flat<'_>) -> Mark {
        let Some(scheme) = flat.scheme else { return if flat.is_iri { Mark::Iri } else { Mark::None } };
        let (token, kind) = self.token(scheme);
        match (kind, flat.is_member) {
            (Some(SchemeKind::Vocabulary), true) | (Some(SchemeKind::Syntax), false) => Mark::Scheme(token),
            (Some(SchemeKind::Uri), false) if !is_iri(flat.text) => Mark::Scheme(token),
            (_, false) => Mark::Datatype(ns::compact(scheme.as_str()).into()),
            (_, true) => {
                self.report_scheme_changed(record, statement, scheme);
                Mark::Scheme(token)
            }
        }
    }

    pub(super) fn token(&mut self, scheme: NamedNodeRef<'_>) -> (Arc<str>, Option<SchemeKind>) {
        if let Some(known) = self.schemes.get(scheme.as_str()) {
            return known.clone();
        }
        let vocabulary = self.context.vocabulary;
        let token = Some(vocabulary.scheme_token(scheme.as_str())).filter(|token| !token.eq_ignore_ascii_case(UNSPLIT));
        let token = token.unwrap_or_else(|| scheme.as_str().to_owned());
        let read_back = vocabulary.scheme_named(&token);
        let found = (Arc::from(token), (read_back.iri == scheme).then_some(read_back.kind));
        self.schemes.insert(scheme.as_str().to_owned(), found.clone());
        found
    }

    pub(super) fn report_scheme_changed(&self, record: &Description, statement: &Statement, scheme: NamedNodeRef<'_>) {
        let what = format_args!(
            "writes {} as a scheme, which reads back as another kind of value",
            ns::compact(scheme.as_str())
        );
        self.report("scheme-changed", record, statement, what);
    }

    /// Warns that "PROPERTY: FORMAT `what`".
    pub(super) fn report(
        &self,
        code: &'static str,
        record: &Description,
        statement: &Statement,
        what: impl std::fmt::Display,
    ) {
        let property = statement.property.as_str();
        self.context.log.report(code, property, || {
            Diagnostic::warning(format!("{}: {} {what}", ns::compact(property), self.context.options.format))
                .in_record(record.iri())
        });
    }
}

/// What readers keep of a value.
pub(super) fn trimmed(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
}
