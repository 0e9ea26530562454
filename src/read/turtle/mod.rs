//! Turtle and TriG, parsed by oxttl behind a guard that repairs IRIs and language tags and enforces the limits.

mod guard;

use guard::Guard;
use oxrdf::Quad;
use oxttl::trig::LowLevelTriGParser;
use oxttl::turtle::LowLevelTurtleParser;
use oxttl::{TriGParser, TurtleParser, TurtleSyntaxError};
use rustc_hash::FxHashSet;

use super::blank_nodes::BlankNodes;
use super::document::Lines;
use super::repair::excerpt;
use super::{Context, Document, Sink};
use crate::model::{Error, Result};

pub(crate) fn read_turtle(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    let parser = TurtleParser::new().with_base_iri(context.base()).map_err(|cause| bad_base(context, cause))?;
    read(parser.low_level(), document, context, sink)
}

pub(crate) fn read_trig(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    let parser = TriGParser::new().with_base_iri(context.base()).map_err(|cause| bad_base(context, cause))?;
    read(parser.low_level(), document, context, sink)
}

pub(super) fn bad_base(context: &Context<'_>, cause: oxiri::IriParseError) -> Error {
    Error::usage(format!("the base <{}> is not an absolute IRI: {cause}", context.base()))
}

/// What oxttl's two parsers have in common.
trait Parser {
    /// Takes more text; `None` is the end.
    fn feed(&mut self, text: Option<&str>);
    fn next_quad(&mut self) -> Option<Result<Quad, TurtleSyntaxError>>;
    fn declared(&self) -> Vec<(&str, &str)>;
}

macro_rules! parser {
    ($type:ty, $to_quad:expr) => {
        impl Parser for $type {
            fn feed(&mut self, text: Option<&str>) {
                match text {
                    Some(text) => self.extend_from_slice(text.as_bytes()),
                    None => self.end(),
                }
            }

            fn next_quad(&mut self) -> Option<Result<Quad, TurtleSyntaxError>> {
                Some(self.parse_next()?.map($to_quad))
            }

            fn declared(&self) -> Vec<(&str, &str)> {
                self.prefixes().collect()
            }
        }
    };
}

parser!(LowLevelTurtleParser, |triple| triple.in_graph(oxrdf::GraphName::DefaultGraph));
parser!(LowLevelTriGParser, |quad| quad);

fn read(mut parser: impl Parser, document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    let mut lines = Lines::new(document, context)?;
    let mut guard = Guard::new(context);
    let mut blank_nodes = BlankNodes::default();
    let mut prefixes = FxHashSet::default();
    loop {
        let run = lines.next_run().map_err(|error| error.at(guard.line(), None))?;
        let is_last = run.is_none();
        parser.feed(run.map(|run| guard.pass(run)).transpose()?.as_deref());
        // The prefixes at the top of a file must reach a writer before the first statement does.
        let mut next = parser.next_quad();
        tell_prefixes(&parser, &mut prefixes, sink);
        while let Some(quad) = next {
            let mut quad = quad.map_err(|error| syntax_error(&error, is_last))?;
            blank_nodes.relabel(&mut quad);
            sink.quad(quad.as_ref())?;
            next = parser.next_quad();
        }
        if is_last {
            return Ok(());
        }
    }
}

fn tell_prefixes(parser: &impl Parser, told: &mut FxHashSet<String>, sink: &mut dyn Sink) {
    let mut declared = parser.declared();
    declared.retain(|(prefix, _)| !told.contains(*prefix));
    declared.sort_unstable();
    for (prefix, namespace) in declared {
        told.insert(prefix.to_owned());
        sink.prefix(prefix, namespace);
    }
}

fn syntax_error(cause: &TurtleSyntaxError, is_at_end: bool) -> Error {
    let start = cause.location().start;
    let error = if is_at_end && cause.message().starts_with("Unexpected end") {
        Error::syntax("the file ends in the middle of a statement")
            .with_help("it was cut short, or it lacks a closing quote, bracket or \".\"")
    } else {
        Error::syntax(excerpt(cause.message()))
    };
    error.at(start.line + 1, Some(start.column + 1))
}
