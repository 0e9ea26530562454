//! Repairs or reports what the lenient parser lets through, and a strict one would drop in silence.

use memchr::memmem;
use oxrdf::{BlankNode, BlankNodeRef, GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term};
use rustc_hash::FxHashSet;

use super::pieces::Piece;
use crate::model::{Diagnostic, Result, ns, remedy};
use crate::read::Context;
use crate::read::document::count_lines;
use crate::read::repair::excerpt;
use crate::syntax::iri::is_iri;

/// Faults whose line is searched for, in each piece: the parser does not give it.
const LOCATED_FAULTS: usize = 64;

pub(super) struct Checker<'a> {
    context: &'a Context<'a>,
    piece: &'a Piece,
    located: FxHashSet<String>,
}

impl<'a> Checker<'a> {
    pub(super) fn new(context: &'a Context<'a>, piece: &'a Piece) -> Self {
        Self { context, piece, located: FxHashSet::default() }
    }

    /// The line on which a string first stands, the first time that it is asked for.
    fn line_of(&mut self, text: &str) -> Option<u64> {
        if self.located.len() == LOCATED_FAULTS || !self.located.insert(text.to_owned()) {
            return None;
        }
        let position = memmem::find(&self.piece.text, format!("\"{text}\"").as_bytes())?;
        Some(self.piece.line + count_lines(&self.piece.text[..position]))
    }

    /// The quad as it should be, or `None` if its key has no meaning.
    pub(super) fn quad(&mut self, mut quad: Quad) -> Result<Option<Quad>> {
        let key = quad.predicate.as_str();
        if !is_iri(key) && !key.contains("://") {
            let line = self.line_of(key);
            self.context.report("key-dropped", &excerpt(key), line, || {
                Diagnostic::warning(format!("left out the key \"{}\", which the context does not define", excerpt(key)))
                    .with_help(remedy!(
                        "define it in @context, or pass ",
                        option("from", "json"),
                        " to read the file as plain records"
                    ))
            });
            return Ok(None);
        }
        if !key.starts_with("http") && ns::expand(key).is_some() {
            let (line, prefix) = (self.line_of(key), key.split(':').next().unwrap_or(key));
            self.context.report("prefix-undefined", prefix, line, || {
                Diagnostic::warning(format!("the context has no prefix \"{prefix}\", so <{key}> is a whole IRI"))
                    .with_help("define the prefix in @context")
            });
        }
        self.iri(&mut quad.predicate)?;
        match &mut quad.subject {
            NamedOrBlankNode::NamedNode(iri) => self.iri(iri)?,
            NamedOrBlankNode::BlankNode(node) => label(node),
        }
        match &mut quad.object {
            Term::NamedNode(iri) => self.iri(iri)?,
            Term::BlankNode(node) => label(node),
            Term::Literal(literal) => self.literal(literal)?,
        }
        match &mut quad.graph_name {
            GraphName::NamedNode(iri) => self.iri(iri)?,
            GraphName::BlankNode(node) => label(node),
            GraphName::DefaultGraph => {}
        }
        Ok(Some(quad))
    }

    fn iri(&mut self, iri: &mut NamedNode) -> Result<()> {
        if !is_iri(iri.as_str()) {
            let line = self.line_of(iri.as_str());
            *iri = self.context.iri(iri.as_str(), line)?;
        }
        Ok(())
    }

    fn literal(&mut self, literal: &mut Literal) -> Result<()> {
        if let Some(tag) = literal.language() {
            let is_sound = oxilangtag::LanguageTag::parse(tag).is_ok();
            if !is_sound || tag.bytes().any(|byte| byte.is_ascii_uppercase()) {
                let line = if is_sound { None } else { self.line_of(tag) };
                *literal = self.context.literal(literal.value(), Some(tag), line);
            }
        } else if !is_iri(literal.datatype().as_str()) {
            let mut datatype = literal.datatype().into_owned();
            self.iri(&mut datatype)?;
            *literal = Literal::new_typed_literal(literal.value(), datatype);
        }
        Ok(())
    }
}

/// JSON-LD allows any string as a blank node's label, and the other syntaxes do not.
fn label(node: &mut BlankNode) {
    if BlankNodeRef::new(node.as_str()).is_err() || node.as_str().contains(':') {
        *node = BlankNode::new_unchecked(format!("x{:x}", xxhash_rust::xxh3::xxh3_128(node.as_str().as_bytes())));
    }
}
