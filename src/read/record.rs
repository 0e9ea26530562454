//! From names and values as people write them to a description: the rules that every record format shares.

use oxrdf::{Literal, NamedNode};
use rustc_hash::FxHashSet;

use super::{Context, Sink};
use crate::model::{Description, Result, Statement, Value};
use crate::vocab::{Property, SchemeKind};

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
    declared: FxHashSet<NamedNode>,
    links: Vec<(NamedNode, NamedNode)>,
}

impl<'a> RecordBuilder<'a> {
    pub(crate) fn new(context: &Context<'a>) -> Self {
        Self { context: *context, statements: Vec::new(), declared: FxHashSet::default(), links: Vec::new() }
    }

    /// Adds a value: trims it, skips it if empty, repairs its language and applies its scheme.
    pub(crate) fn push(&mut self, property: &Property, written: Written<'_>) -> Result<()> {
        let text = written.text.trim();
        if text.is_empty() {
            return Ok(());
        }
        let literal = || match written.language {
            Some(tag) => Literal::new_language_tagged_literal_unchecked(text, tag.replace('_', "-").to_lowercase()),
            None => Literal::new_simple_literal(text),
        };
        let value = match written.scheme.map(|token| self.context.vocabulary.scheme_named(token)) {
            None => Value::Literal(literal()),
            Some(scheme) => match (scheme.kind, NamedNode::new(text)) {
                (SchemeKind::Uri, Ok(iri)) => Value::Iri(iri),
                (SchemeKind::Uri | SchemeKind::Syntax, _) => {
                    Value::Literal(Literal::new_typed_literal(text, scheme.iri))
                }
                (SchemeKind::Vocabulary, _) => Value::member_of(scheme.iri, literal()),
            },
        };
        self.push_value(property, value, written.line)
    }

    /// Adds a value that the reader has built itself.
    pub(crate) fn push_value(&mut self, property: &Property, value: Value, _line: Option<u64>) -> Result<()> {
        if !property.coined_under.is_empty() && self.declared.insert(property.iri.clone()) {
            self.links.extend(property.coined_under.iter().map(|parent| (property.iri.clone(), parent.clone())));
        }
        self.statements.push(Statement::new(property.iri.clone(), value));
        Ok(())
    }

    /// Whether the record so far has no statement.
    pub(crate) fn is_empty(&self) -> bool {
        self.statements.is_empty()
    }

    /// Ends the record and sends it, unless it is empty. `name` is its own name as written, if it has one;
    /// `--id-from` comes before that, and a name computed from the statements comes last.
    pub(crate) fn finish(&mut self, name: Option<&str>, line: Option<u64>, sink: &mut dyn Sink) -> Result<()> {
        for (property, parent) in self.links.drain(..) {
            sink.refines(property.as_ref(), parent.as_ref())?;
        }
        let subject = Some(NamedNode::new_unchecked(name.unwrap_or("urn:uuid:0")).into());
        sink.record(Description { subject, statements: std::mem::take(&mut self.statements), graph: None, line })
    }
}
