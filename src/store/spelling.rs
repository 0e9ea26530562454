//! Terms as text that needs no dictionary, for what must outlast their ids.
//!
//! An IRI is `<` and the IRI, and a blank node is `_` and its number. A literal is `"`, then `@` and its language or `^`
//! and its datatype if it has either, then `"` and its text.

use oxrdf::{BlankNode, LiteralRef, NamedNodeRef, Term, TermRef};

use super::id::{self, Id, NONE};
use super::{Pages, Reader, Transaction, damaged, tag_name};
use crate::model::{DEFAULT_GRAPH, Result};

/// For an IRI or a literal.
pub(crate) fn spell(term: TermRef<'_>) -> String {
    match term {
        TermRef::NamedNode(iri) => ["<", iri.as_str()].concat(),
        TermRef::BlankNode(node) => ["_", node.as_str().trim_start_matches("bn")].concat(),
        TermRef::Literal(literal) => match tag_name(literal) {
            Some((mark, name)) => format!("\"{mark}{name}\"{}", literal.value()),
            None => ["\"\"", literal.value()].concat(),
        },
    }
}

/// The term, or else the number of a blank node.
fn read(spelling: &str) -> Result<Result<TermRef<'_>, u64>> {
    let read = || match spelling.split_at_checked(1)? {
        ("<", iri) => Some(Ok(NamedNodeRef::new_unchecked(iri).into())),
        ("_", number) => number.parse().ok().filter(|number| *number < id::FIRST_UNSTORED).map(Err),
        ("\"", rest) => {
            let (tag, text) = rest.split_once('"')?;
            Some(Ok(TermRef::Literal(match tag.split_at_checked(1) {
                Some(("@", language)) => LiteralRef::new_language_tagged_literal_unchecked(text, language),
                Some((_, datatype)) => LiteralRef::new_typed_literal(text, NamedNodeRef::new_unchecked(datatype)),
                None => LiteralRef::new_simple_literal(text),
            })))
        }
        _ => None,
    };
    read().ok_or_else(|| damaged("a term of its history cannot be read"))
}

/// The inverse of [`spell`].
pub(crate) fn spelled_term(spelling: &str) -> Result<Term> {
    Ok(read(spelling)?.map_or_else(|number| BlankNode::new_unchecked(format!("bn{number}")).into(), Term::from))
}

impl<'t> Reader<'t> {
    pub(crate) fn spell(&self, term: Id) -> String {
        match id::tag(term) {
            id::IRI => ["<", self.text(term)].concat(),
            id::BLANK => format!("_{}", id::number(term)),
            _ => spell(self.literal(term).into()),
        }
    }

    pub(crate) fn find_spelled(&self, spelling: &str) -> Option<Id> {
        read(spelling).ok()?.map_or_else(|number| Some(id::id(number, id::BLANK)), |term| self.find(term))
    }

    /// The IRI of the source that has this graph.
    pub(crate) fn source_iri(&self, graph: Id) -> &'t str {
        if graph == NONE { DEFAULT_GRAPH } else { self.text(graph) }
    }

    /// The graph for a source's IRI, whether or not the source is there.
    pub(crate) fn graph(&self, source: &str) -> Option<Id> {
        if source == DEFAULT_GRAPH { Some(NONE) } else { self.iri(source) }
    }
}

impl<'t> Pages<'t> {
    /// [`Reader::source_iri`], for where a reader would cost too much.
    pub(super) fn source_iri(&self, graph: Id) -> &'t str {
        let number = id::number(graph);
        let text = self.block(number).and_then(|block| str::from_utf8(block.get(number)?).ok());
        text.filter(|_| graph != NONE).unwrap_or(DEFAULT_GRAPH)
    }
}

impl Transaction<'_> {
    pub(crate) fn intern_spelled(&mut self, spelling: &str) -> Result<Id> {
        read(spelling)?.map_or_else(|number| Ok(id::id(number, id::BLANK)), |term| self.intern(term))
    }

    pub(crate) fn intern_graph(&mut self, source: &str) -> Result<Id> {
        if source == DEFAULT_GRAPH { Ok(NONE) } else { self.intern(NamedNodeRef::new_unchecked(source).into()) }
    }
}
