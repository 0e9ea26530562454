//! JSON-LD, expanded by oxjsonld. No context is ever fetched.
//!
//! The JSON-LD algorithm drops, in silence, a key that is not in the context and a value with a bad IRI or language.
//! So the parser runs leniently, which lets those through, to be repaired or reported.

mod check;
mod pieces;
mod strays;
mod terms;

use std::iter::from_fn;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use check::Checker;
use oxjsonld::{JsonLdParser, JsonLdRemoteDocument, JsonLdSyntaxError, SliceJsonLdParser};
use oxrdf::Quad;
use pieces::{Piece, Pieces};
use strays::Aliases;

use super::blank_nodes::BlankNodes;
use super::repair::excerpt;
use super::schema_org::{self, Fallback};
use super::turtle::bad_base;
use super::{Context, Document, Input, ReadOptions, Sink};
use crate::model::{Error, Log, Result, limits, panics, remedy};
use crate::syntax::iri::is_iri;

/// Stack for each level of nesting. oxjsonld recurses, with big frames where it is not optimised.
const STACK_BYTES_PER_LEVEL: usize = if cfg!(debug_assertions) { 256 << 10 } else { 32 << 10 };

/// What stands in for the context of schema.org, which is too big to carry and is named by most pages.
const SCHEMA_ORG_CONTEXT: &[u8] = include_bytes!("../../../vocab/crosswalks/schema-org-context.jsonld");

pub(crate) fn read(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    let (mut reader, mut fallback) = (Reader::new(context, context.base())?, Fallback::new(context));
    reader.read_pieces(Pieces::new(document.text(context)?, 1, context), &mut |found| match found {
        Found::Prefix(prefix, namespace) => {
            sink.prefix(prefix, namespace);
            Ok(())
        }
        Found::Quad(quad) => fallback.quad(quad, sink),
        Found::EndOfPiece => Ok(()),
    })?;
    fallback.finish(!reader.has_borrowed_context.load(Relaxed), sink)
}

/// Gives the statements of a file in batches, each of whole nodes and about a megabyte of text.
pub(super) fn read_batches(
    document: Document<'_>,
    context: &Context<'_>,
    take: &mut dyn FnMut(&[Quad]) -> Result<()>,
) -> Result<()> {
    let mut quads = Vec::new();
    Reader::new(context, context.base())?.read_pieces(Pieces::new(document.text(context)?, 1, context), &mut |found| {
        match found {
            Found::Prefix(..) => {}
            Found::Quad(quad) => quads.push(quad),
            Found::EndOfPiece => take(&std::mem::take(&mut quads))?,
        }
        Ok(())
    })
}

enum Found<'a> {
    Prefix(&'a str, &'a str),
    Quad(Quad),
    EndOfPiece,
}

/// Reads the documents of one file or page, which share their blank nodes.
pub(super) struct Reader<'a> {
    context: &'a Context<'a>,
    base: &'a str,
    contexts: Arc<Vec<(String, Vec<u8>)>>,
    /// Those of `contexts`.
    aliases: Aliases,
    blank_nodes: BlankNodes,
    has_prefixes: bool,
    /// [`SCHEMA_ORG_CONTEXT`] was used.
    has_borrowed_context: Arc<AtomicBool>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(context: &'a Context<'a>, base: &'a str) -> Result<Self> {
        let (contexts, mut aliases) = (Arc::new(local_contexts(context)?), Aliases::default());
        contexts.iter().for_each(|(_, text)| aliases.learn(text));
        let (blank_nodes, has_borrowed_context) = Default::default();
        Ok(Self { context, base, contexts, aliases, blank_nodes, has_prefixes: false, has_borrowed_context })
    }

    /// Reads JSON-LD that stands inside another document, from its `line` on.
    pub(super) fn read_text(&mut self, text: &[u8], line: u64, take: &mut dyn FnMut(Quad) -> Result<()>) -> Result<()> {
        self.read_pieces(Pieces::new(Box::new(text), line, self.context), &mut |found| match found {
            Found::Prefix(..) | Found::EndOfPiece => Ok(()),
            Found::Quad(quad) => take(quad),
        })
    }

    fn read_pieces(&mut self, mut pieces: Pieces<'_>, take: &mut dyn FnMut(Found<'_>) -> Result<()>) -> Result<()> {
        let stack = 2 * limits::NESTING * STACK_BYTES_PER_LEVEL;
        stacker::maybe_grow(stack / 2, stack, || {
            while let Some(mut piece) = pieces.next_piece()? {
                let mut aliases = self.aliases.clone();
                aliases.learn(&piece.text);
                aliases.blank_strays(&mut piece, self.context);
                self.read(&piece, take)?;
                take(Found::EndOfPiece)?;
            }
            Ok(())
        })
    }

    fn read(&mut self, piece: &Piece, take: &mut dyn FnMut(Found<'_>) -> Result<()>) -> Result<()> {
        let missing = Arc::new(OnceLock::new());
        let mut parser = self.parser(piece, missing.clone())?;
        let mut checker = Checker::new(self.context, piece);
        while let Some(quad) = next_quad(&mut parser, piece) {
            let quad = quad.map_err(|error| match missing.get() {
                Some(url) => missing_context(url),
                None if error.place().line.is_some() => error,
                None => error.at(self.faulty_line(piece), None),
            })?;
            if !std::mem::replace(&mut self.has_prefixes, true) {
                let mut prefixes: Vec<_> = parser.prefixes().filter(|(_, namespace)| is_iri(namespace)).collect();
                prefixes.sort_unstable();
                prefixes.into_iter().try_for_each(|(prefix, namespace)| take(Found::Prefix(prefix, namespace)))?;
            }
            if let Some(mut quad) = checker.quad(quad)? {
                self.blank_nodes.relabel(&mut quad);
                take(Found::Quad(quad))?;
            }
        }
        Ok(())
    }

    /// A parser that puts in `missing` the URL of a context that it needs and does not have.
    fn parser<'p>(&self, piece: &'p Piece, missing: Arc<OnceLock<String>>) -> Result<SliceJsonLdParser<'p>> {
        let (contexts, has_borrowed) = (self.contexts.clone(), self.has_borrowed_context.clone());
        let parser = JsonLdParser::new().lenient().with_base_iri(self.base);
        let parser = parser.map_err(|cause| bad_base(self.context, cause))?.for_slice(&piece.text);
        Ok(parser.with_load_document_callback(move |url, _| {
            match contexts.iter().find(|(known, _)| known.trim_end_matches('/') == url.trim_end_matches('/')) {
                Some((_, text)) => Ok(JsonLdRemoteDocument { document: text.clone(), document_url: url.to_owned() }),
                None if schema_org::is_context(url) => {
                    has_borrowed.store(true, Relaxed);
                    Ok(JsonLdRemoteDocument { document: SCHEMA_ORG_CONTEXT.to_vec(), document_url: url.to_owned() })
                }
                None => Err(missing.get_or_init(|| url.to_owned()).as_str().into()),
            }
        }))
    }

    /// The line of the node that breaks a rule of JSON-LD. The parser gives none, so each node is tried alone.
    fn faulty_line(&self, piece: &Piece) -> u64 {
        let unheard = Log::new();
        let context = Context { log: &unheard, ..*self.context };
        let mut nodes = Pieces::within(piece, &context);
        let fails = |node: &Piece| {
            self.parser(node, Arc::default())
                .is_ok_and(|mut parser| from_fn(|| next_quad(&mut parser, node)).any(|quad| quad.is_err()))
        };
        // Each try reads the context again.
        let mut budget = limits::RECORD_BYTES;
        let is_affordable = |node: &Piece| budget.checked_sub(node.text.len()).map(|rest| budget = rest).is_some();
        let node = from_fn(|| nodes.next_piece().ok()?).take_while(is_affordable).find(fails);
        node.as_ref().unwrap_or(piece).first_line()
    }
}

fn next_quad(parser: &mut SliceJsonLdParser<'_>, piece: &Piece) -> Option<Result<Quad>> {
    // oxjsonld goes on after some errors with its state unbalanced, and can then panic before it reports them.
    match panics::contain(|| parser.next()) {
        Some(quad) => Some(quad?.map_err(|cause| syntax_error(&cause, piece))),
        None => Some(Err(Error::syntax("malformed JSON-LD: the keywords of an object contradict one another"))),
    }
}

/// The URLs of `--context`, each with the text of its file.
fn local_contexts(context: &Context<'_>) -> Result<Vec<(String, Vec<u8>)>> {
    let read = |document: Document<'_>, context: &Context<'_>| {
        let piece = Pieces::new(document.text(context)?, 1, context).next_piece()?;
        Ok(piece.ok_or_else(|| Error::syntax("the file holds no JSON-LD context"))?.text)
    };
    let options = ReadOptions::default();
    let contexts = context.options.contexts.iter().map(|(url, file)| {
        Ok((url.clone(), Input::path(file).with_document(&options, context.vocabulary, context.log, read)?))
    });
    contexts.collect()
}

fn missing_context(url: &str) -> Error {
    Error::syntax(format!("the JSON-LD context <{url}> is missing, and dcstore never fetches one"))
        .with_help(remedy!("save it as a file, and pass ", option("context", "'{url}=FILE'")))
}

fn syntax_error(cause: &JsonLdSyntaxError, piece: &Piece) -> Error {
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
