//! JSON-LD, expanded by oxjsonld. No context is ever fetched.
//!
//! The JSON-LD algorithm drops, in silence, a key that is not in the context and a value with a bad IRI or language.
//! So the parser runs leniently, which lets those through, and they are repaired or reported here.

mod pieces;
mod terms;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};

use memchr::memmem;
use oxjsonld::{JsonLdParser, JsonLdRemoteDocument, JsonLdSyntaxError};
use oxrdf::{BlankNode, BlankNodeRef, GraphName, Literal, NamedNode, NamedOrBlankNode, Quad, Term};
use pieces::{Piece, Pieces};
use rustc_hash::FxHashSet;

use super::blank_nodes::BlankNodes;
use super::document::count_lines;
use super::repair::{at, excerpt, is_iri};
use super::turtle::bad_base;
use super::{Context, Document, Input, ReadOptions, Sink};
use crate::model::{Diagnostic, Error, Result, limits, ns};

/// Faults whose line is searched for, in each piece: the parser does not give it.
const LOCATED_FAULTS: usize = 64;
/// Stack for each level of nesting. oxjsonld recurses, with big frames where it is not optimised.
const STACK_BYTES_PER_LEVEL: usize = if cfg!(debug_assertions) { 256 << 10 } else { 32 << 10 };

pub(crate) fn read(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    let contexts = Arc::new(local_contexts(context)?);
    let mut pieces = Pieces::new(document.text(context)?, context);
    let mut reader = Reader { context, contexts, blank_nodes: BlankNodes::default(), has_prefixes: false };
    let stack = 2 * limits::NESTING * STACK_BYTES_PER_LEVEL;
    stacker::maybe_grow(stack / 2, stack, || {
        while let Some(piece) = pieces.next_piece()? {
            reader.read(&piece, sink)?;
        }
        Ok(())
    })
}

struct Reader<'a> {
    context: &'a Context<'a>,
    contexts: Arc<Vec<(String, Vec<u8>)>>,
    blank_nodes: BlankNodes,
    has_prefixes: bool,
}

impl Reader<'_> {
    fn read(&mut self, piece: &Piece, sink: &mut dyn Sink) -> Result<()> {
        let context = self.context;
        let missing = Arc::new(OnceLock::new());
        let (contexts, asked) = (self.contexts.clone(), missing.clone());
        let parser = JsonLdParser::new().lenient().with_base_iri(context.base());
        let parser = parser.map_err(|cause| bad_base(context, cause))?.for_slice(&piece.text);
        let mut parser = parser.with_load_document_callback(move |url, _| {
            match contexts.iter().find(|(known, _)| known.trim_end_matches('/') == url.trim_end_matches('/')) {
                Some((_, text)) => Ok(JsonLdRemoteDocument { document: text.clone(), document_url: url.to_owned() }),
                None => Err(asked.get_or_init(|| url.to_owned()).as_str().into()),
            }
        });
        let mut checker = Checker { context, piece, located: FxHashSet::default() };
        // oxjsonld goes on after some errors with its state unbalanced, and can then panic before it reports them.
        let gave_up = |_| Error::syntax("malformed JSON-LD: the keywords of an object contradict one another");
        while let Some(quad) = catch_unwind(AssertUnwindSafe(|| parser.next())).map_err(gave_up)? {
            let quad = quad.map_err(|cause| syntax_error(&cause, missing.get(), piece))?;
            if !std::mem::replace(&mut self.has_prefixes, true) {
                let mut prefixes: Vec<_> = parser.prefixes().filter(|(_, namespace)| is_iri(namespace)).collect();
                prefixes.sort_unstable();
                prefixes.into_iter().for_each(|(prefix, namespace)| sink.prefix(prefix, namespace));
            }
            if let Some(mut quad) = checker.quad(quad)? {
                self.blank_nodes.relabel(&mut quad);
                sink.quad(quad.as_ref())?;
            }
        }
        Ok(())
    }
}

/// The URLs of `--context`, each with the text of its file.
fn local_contexts(context: &Context<'_>) -> Result<Vec<(String, Vec<u8>)>> {
    let read = |document: Document<'_>, context: &Context<'_>| {
        let piece = Pieces::new(document.text(context)?, context).next_piece()?;
        Ok(piece.ok_or_else(|| Error::syntax("the file holds no JSON-LD context"))?.text)
    };
    let options = ReadOptions::default();
    let contexts = context.options.contexts.iter().map(|(url, file)| {
        Ok((url.clone(), Input::path(file).with_document(&options, context.vocabulary, context.log, read)?))
    });
    contexts.collect()
}

fn syntax_error(cause: &JsonLdSyntaxError, missing: Option<&String>, piece: &Piece) -> Error {
    if let Some(url) = missing {
        return Error::syntax(format!("the JSON-LD context <{url}> is missing, and dcstore never fetches one"))
            .with_help(format!("save it as a file, and pass --context '{url}=FILE'"));
    }
    let message = cause.to_string();
    match cause.location() {
        Some(location) => {
            // The parser words its own place, which is within the piece.
            let cause = message.split_once(": ").map_or(message.as_str(), |(_, cause)| cause);
            let column = (location.start.line > 0 || piece.line == 1).then_some(location.start.column + 1);
            Error::syntax(format!("malformed JSON: {}", excerpt(cause))).at(piece.line + location.start.line, column)
        }
        None => Error::syntax(format!("malformed JSON-LD: {}", excerpt(&message))),
    }
}

struct Checker<'a> {
    context: &'a Context<'a>,
    piece: &'a Piece,
    located: FxHashSet<String>,
}

impl Checker<'_> {
    /// The line on which a string first stands, the first time that it is asked for.
    fn line_of(&mut self, text: &str) -> Option<u64> {
        if self.located.len() == LOCATED_FAULTS || !self.located.insert(text.to_owned()) {
            return None;
        }
        let position = memmem::find(&self.piece.text, format!("\"{text}\"").as_bytes())?;
        Some(self.piece.line + count_lines(&self.piece.text[..position]))
    }

    fn quad(&mut self, mut quad: Quad) -> Result<Option<Quad>> {
        let key = quad.predicate.as_str();
        if !is_iri(key) && !key.contains("://") {
            let line = self.line_of(key);
            self.context.report("key-dropped", &excerpt(key), line, || {
                Diagnostic::warning(format!("left out the key \"{}\", which the context does not define", excerpt(key)))
                    .with_help("define it in @context, or pass --from json to read the file as plain records")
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
            *iri = self.context.iri(iri.as_str(), line).map_err(|error| at(error, line))?;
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
