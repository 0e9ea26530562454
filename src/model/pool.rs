//! The memory of records that are done with, kept for the next ones on the same thread.
//!
//! A record is some fifty short strings. Getting each from the allocator took a quarter of the time of reading XML.

use std::cell::RefCell;

use oxrdf::vocab::xsd;
use oxrdf::{Literal, LiteralRef, NamedNode};

use super::{Description, Statement, Value};

/// The most strings that a thread keeps, and the longest list of statements.
const ITEMS: usize = 256;
const STRING_BYTES: usize = 2048;

thread_local! {
    static STRINGS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
    static STATEMENTS: RefCell<Vec<Statement>> = const { RefCell::new(Vec::new()) };
}

#[inline]
pub(crate) fn string(text: &str) -> String {
    let mut string = STRINGS.with_borrow_mut(Vec::pop).unwrap_or_default();
    string.push_str(text);
    string
}

/// `text` must be an IRI.
#[inline]
pub(crate) fn iri(text: &str) -> NamedNode {
    NamedNode::new_unchecked(string(text))
}

#[inline]
pub(crate) fn literal(literal: LiteralRef<'_>) -> Literal {
    match (string(literal.value()), literal.language(), literal.datatype()) {
        (text, Some(language), _) => Literal::new_language_tagged_literal_unchecked(text, string(language)),
        (text, None, datatype) if datatype == xsd::STRING => Literal::new_simple_literal(text),
        (text, None, datatype) => Literal::new_typed_literal(text, iri(datatype.as_str())),
    }
}

/// An empty list, likely to have room for a record.
pub(crate) fn statements() -> Vec<Statement> {
    STATEMENTS.take()
}

/// Drops a record, and keeps its memory.
pub(crate) fn keep(mut record: Description) {
    STRINGS.with_borrow_mut(|strings| keep_strings(&mut record.statements, strings));
    if record.statements.capacity() <= ITEMS {
        STATEMENTS.set(record.statements);
    }
}

fn keep_strings(statements: &mut Vec<Statement>, strings: &mut Vec<String>) {
    for Statement { property, value } in statements.drain(..) {
        keep_string(property.into_string(), strings);
        match value {
            Value::Literal(literal) => {
                let (text, datatype, language) = Literal::destruct(literal);
                keep_string(text, strings);
                if let Some(mark) = language.or(datatype.map(NamedNode::into_string)) {
                    keep_string(mark, strings);
                }
            }
            Value::Iri(iri) => keep_string(iri.into_string(), strings),
            Value::Node(mut node) => keep_strings(&mut node.statements, strings),
        }
    }
}

#[inline]
fn keep_string(mut string: String, strings: &mut Vec<String>) {
    if strings.len() < ITEMS && string.capacity() <= STRING_BYTES {
        string.clear();
        strings.push(string);
    }
}
