//! From names and values as people write them to a description: the rules that every record format shares.

mod fingerprint;
mod subject;

use std::rc::Rc;

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, NamedNode};
use rustc_hash::{FxHashMap, FxHashSet};
use subject::Subjects;

use super::document::mebibytes;
use super::repair::{at, excerpt};
use super::{Context, Sink};
use crate::model::{Description, Diagnostic, Error, Result, Statement, Value, limits, ns, pool};
use crate::syntax::iri::{escape, is_iri};
use crate::vocab::{Property, Scheme, SchemeKind};

/// Scheme tokens that are remembered. A file with more is not using them as schemes.
const CACHED_SCHEMES: usize = 1024;
/// calibre's "undefined" is the first moment of the year 101, which a time zone can move to the day before.
const UNKNOWN_DATES: [&str; 4] = ["0101-01-01T", "0101-01-01 0", "0100-12-31T", "0100-12-31 "];

/// A value as a record format writes it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Written<'a> {
    pub text: &'a str,
    pub language: Option<&'a str>,
    /// A token (`W3CDTF`, `dcterms:LCSH`, `URI`) or an IRI.
    pub scheme: Option<&'a str>,
    pub line: Option<u64>,
}

/// Builds the records of one file, one after another.
pub(crate) struct RecordBuilder<'a> {
    context: Context<'a>,
    statements: Vec<Statement>,
    bytes: usize,
    declared: FxHashSet<NamedNode>,
    links: Vec<(NamedNode, NamedNode)>,
    schemes: FxHashMap<String, Rc<Scheme>>,
    subjects: Subjects<'a>,
}

impl<'a> RecordBuilder<'a> {
    pub(crate) fn new(context: &Context<'a>) -> Self {
        Self {
            context: *context,
            statements: Vec::new(),
            bytes: 0,
            declared: FxHashSet::default(),
            links: Vec::new(),
            schemes: FxHashMap::default(),
            subjects: Subjects::new(context),
        }
    }

    /// Adds a value: trims it, skips it if empty, repairs its language and applies its scheme.
    pub(crate) fn push(&mut self, property: &Property, written: Written<'_>) -> Result<()> {
        match self.value(written)? {
            Some(value) => self.push_value(property, value, written.line),
            None => Ok(()),
        }
    }

    /// The value that [`Self::push`] would add, for a reader that builds a node of its own.
    pub(crate) fn value(&mut self, written: Written<'_>) -> Result<Option<Value>> {
        let Written { text, language, scheme, line } = written;
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        if text.is_empty() {
            return Ok(None);
        }
        if text.starts_with("010") && UNKNOWN_DATES.iter().any(|date| text.starts_with(date)) {
            self.context.report("date-unknown", "", line, || {
                Diagnostic::note(format!(
                    "left out {}, which is calibre's way of writing an unknown date",
                    excerpt(text)
                ))
            });
            return Ok(None);
        }
        if text.len() > limits::VALUE_BYTES {
            return Err(at(Error::limit("the size of a value", mebibytes(limits::VALUE_BYTES)), line));
        }
        let context = self.context;
        let scheme = scheme.map(str::trim).filter(|token| !token.is_empty()).map(|token| self.scheme(token, line));
        let Some(scheme) = scheme.filter(|scheme| scheme.iri != xsd::STRING && scheme.iri != rdf::LANG_STRING) else {
            return Ok(Some(Value::Literal(context.literal(pool::string(text), language, line))));
        };
        if scheme.kind != SchemeKind::Vocabulary && language.is_some_and(|tag| !tag.trim().is_empty()) {
            context.report("language-unused", scheme.iri.as_str(), line, || {
                let scheme = ns::compact(scheme.iri.as_str());
                Diagnostic::note(format!("a value in the scheme {scheme} cannot have a language too, so it has none"))
            });
        }
        let iri = || pool::iri(scheme.iri.as_str());
        Ok(Some(match scheme.kind {
            SchemeKind::Uri if is_iri(text) => Value::Iri(pool::iri(text)),
            SchemeKind::Uri if is_address(text) => Value::Iri(context.iri(text, line)?),
            SchemeKind::Uri | SchemeKind::Syntax => {
                Value::Literal(Literal::new_typed_literal(pool::string(text), iri()))
            }
            SchemeKind::Vocabulary => Value::member_of(iri(), context.literal(pool::string(text), language, line)),
        }))
    }

    fn scheme(&mut self, token: &str, line: Option<u64>) -> Rc<Scheme> {
        let scheme = self.schemes.get(token).cloned().unwrap_or_else(|| {
            let scheme = Rc::new(self.context.vocabulary.scheme_named(token));
            if self.schemes.len() < CACHED_SCHEMES {
                self.schemes.insert(token.to_owned(), scheme.clone());
            }
            scheme
        });
        if !scheme.is_known {
            self.context.report("scheme-unknown", &excerpt(token), line, || {
                let (token, iri) = (excerpt(token), ns::compact(scheme.iri.as_str()));
                let kept = if token == iri { String::new() } else { format!(" as {iri}") };
                Diagnostic::note(format!("the scheme \"{token}\" is not in the vocabulary; it was kept{kept}"))
            });
        }
        scheme
    }

    /// Adds a value that the reader has built itself.
    pub(crate) fn push_value(&mut self, property: &Property, value: Value, line: Option<u64>) -> Result<()> {
        self.bytes += property.iri.as_str().len() + size(&value);
        if self.bytes > limits::RECORD_BYTES {
            return Err(at(Error::limit("the size of a record", mebibytes(limits::RECORD_BYTES)), line));
        }
        if self.statements.len() == limits::RECORD_STATEMENTS {
            return Err(at(Error::limit("the number of values in a record", limits::RECORD_STATEMENTS), line));
        }
        if let Some((code, message)) = &property.warning {
            self.context.report(code, property.iri.as_str(), line, || Diagnostic::warning(message));
        }
        if !property.coined_under.is_empty() && !self.declared.contains(&property.iri) {
            self.declared.insert(property.iri.clone());
            self.links.extend(property.coined_under.iter().map(|parent| (property.iri.clone(), parent.clone())));
        }
        self.statements.push(Statement::new(pool::iri(property.iri.as_str()), value));
        Ok(())
    }

    /// Whether the record so far has no statement.
    pub(crate) fn is_empty(&self) -> bool {
        self.statements.is_empty()
    }

    /// Ends the record and sends it, unless it is empty. `name` is its own name as written, if it has one;
    /// `--id-from` comes before that, and a name computed from the statements comes last.
    pub(crate) fn finish(&mut self, name: Option<&str>, line: Option<u64>, sink: &mut dyn Sink) -> Result<()> {
        if self.is_empty() {
            return Ok(());
        }
        for (property, parent) in self.links.drain(..) {
            sink.refines(property.as_ref(), parent.as_ref())?;
        }
        let statements = std::mem::replace(&mut self.statements, pool::statements());
        self.bytes = 0;
        let subject = Some(self.subjects.of(&statements, name, line).into());
        sink.record(Description { subject, statements, graph: None, line })
    }

    /// The IRI that [`Self::finish`] gives a record of this name, for a deletion to match it.
    pub(crate) fn named(&self, name: &str, line: Option<u64>) -> NamedNode {
        self.subjects.named(name.trim(), line)
    }
}

/// Whether `text` is a web address that only needs escaping, and not prose that mentions one.
fn is_address(text: &str) -> bool {
    let host = text.split_once("://").and_then(|(_, rest)| rest.split(['/', '?']).next());
    host.is_some_and(|host| !host.contains(char::is_whitespace))
        && text.matches("://").count() == 1
        && is_iri(&escape(text))
}

fn size(value: &Value) -> usize {
    match value {
        Value::Literal(literal) => literal.value().len(),
        Value::Iri(iri) => iri.as_str().len(),
        Value::Node(node) => node.statements.iter().map(|s| s.property.as_str().len() + size(&s.value)).sum(),
    }
}
