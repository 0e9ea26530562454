//! N-Triples and N-Quads.
//!
//! Big dumps come in these, so the parser is our own: it borrows each term from the decoder's buffer, allocates
//! only for an escape or a repair, and does not check again an IRI that it has just seen.

use std::borrow::Cow;

use memchr::{memchr, memchr2};
use oxrdf::vocab::rdf;
use oxrdf::{BlankNodeRef, GraphNameRef, LiteralRef, NamedNodeRef, NamedOrBlankNodeRef, QuadRef, TermRef};

use super::document::Lines;
use super::repair::excerpt;
use super::{Context, Document, Sink};
use crate::model::{Error, Result, remedy};
use crate::syntax::iri::is_iri;

/// Slots in the cache of valid IRIs: enough for the properties and schemes of any one dump.
const CACHED_IRIS: usize = 256;

pub(crate) fn read_triples(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    read(document, context, sink, false)
}

pub(crate) fn read_quads(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    read(document, context, sink, true)
}

fn read(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink, has_graphs: bool) -> Result<()> {
    let mut lines = Lines::new(document, context)?;
    let mut number = 1;
    while let Some(mut run) = lines.next_run().map_err(|error| error.at(number, None))? {
        let mut parser = Parser { context, has_graphs, valid: [None; CACHED_IRIS], line: "", rest: "", number };
        while !run.is_empty() {
            let (line, end) = run.split_at(memchr2(b'\n', b'\r', run.as_bytes()).unwrap_or(run.len()));
            run = end.strip_prefix("\r\n").or_else(|| end.get(1..)).unwrap_or_default();
            parser.statement(line, sink)?;
            parser.number += 1;
        }
        number = parser.number;
    }
    Ok(())
}

struct Parser<'a, 't> {
    context: &'a Context<'a>,
    has_graphs: bool,
    valid: [Option<&'t str>; CACHED_IRIS],
    line: &'t str,
    /// What is left of the line.
    rest: &'t str,
    number: u64,
}

enum Node<'t> {
    Iri(Cow<'t, str>),
    Blank(BlankNodeRef<'t>),
}

impl Node<'_> {
    fn as_ref(&self) -> NamedOrBlankNodeRef<'_> {
        match self {
            Self::Iri(iri) => NamedNodeRef::new_unchecked(iri).into(),
            Self::Blank(node) => (*node).into(),
        }
    }
}

impl<'t> Parser<'_, 't> {
    fn statement(&mut self, line: &'t str, sink: &mut dyn Sink) -> Result<()> {
        // Files that were joined end to end keep their byte-order marks.
        (self.line, self.rest) = (line, line.strip_prefix('\u{feff}').unwrap_or(line));
        if matches!(self.peek(), None | Some(b'#')) {
            return Ok(());
        }
        let subject = self.node("a subject")?;
        let predicate = self.iri("a predicate")?;
        let (node, text, language, datatype);
        let object: TermRef<'_> = if self.peek() == Some(b'"') {
            text = self.string()?;
            let plain = LiteralRef::new_simple_literal(&text);
            match self.peek() {
                Some(b'@') => {
                    language = self.language()?;
                    language.as_ref().map_or(plain, |tag| LiteralRef::new_language_tagged_literal_unchecked(&text, tag))
                }
                Some(b'^') => {
                    datatype = self.datatype()?;
                    LiteralRef::new_typed_literal(&text, NamedNodeRef::new_unchecked(&datatype))
                }
                _ => plain,
            }
            .into()
        } else {
            node = self.node("an object")?;
            node.as_ref().into()
        };
        let graph = match self.peek() {
            Some(b'<' | b'_') if self.has_graphs => Some(self.node("a graph name")?),
            Some(b'<' | b'_') => {
                return Err(self
                    .expected("\".\"")
                    .with_help(remedy!("if the fourth term names a graph, pass ", option("from", "nquads"))));
            }
            _ => None,
        };
        self.peek();
        self.rest = self.rest.strip_prefix('.').ok_or_else(|| self.expected("\".\""))?;
        if !matches!(self.peek(), None | Some(b'#')) {
            return Err(self.expected("the end of the line"));
        }
        let graph = graph.as_ref().map_or(GraphNameRef::DefaultGraph, |name| name.as_ref().into());
        sink.quad(QuadRef::new(subject.as_ref(), NamedNodeRef::new_unchecked(&predicate), object, graph))
    }

    /// Skips white space, and gives the byte after it.
    fn peek(&mut self) -> Option<u8> {
        loop {
            match self.rest.as_bytes().first() {
                Some(b' ' | b'\t') => self.rest = &self.rest[1..],
                byte => return byte.copied(),
            }
        }
    }

    fn node(&mut self, role: &str) -> Result<Node<'t>> {
        if self.peek() != Some(b'_') {
            return self.iri(role).map(Node::Iri);
        }
        let rest = self.rest.strip_prefix("_:").ok_or_else(|| self.expected(role))?;
        let is_label = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.' | 0x80..);
        let label = rest[..rest.bytes().position(|byte| !is_label(byte)).unwrap_or(rest.len())].trim_end_matches('.');
        let node = BlankNodeRef::new(label).map_err(|_| self.expected("a blank node's label"))?;
        self.rest = &rest[label.len()..];
        Ok(Node::Blank(node))
    }

    fn iri(&mut self, role: &str) -> Result<Cow<'t, str>> {
        self.peek();
        let rest = self.rest.strip_prefix('<').ok_or_else(|| self.expected(role))?;
        let length = memchr(b'>', rest.as_bytes()).ok_or_else(|| self.unclosed("IRI"))?;
        let text = &rest[..length];
        let ending = text.as_bytes().last_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes));
        let hash = ending.wrapping_add(length as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 56;
        let slot = &mut self.valid[hash as usize % CACHED_IRIS];
        let iri = if *slot == Some(text) || is_iri(text) {
            *slot = Some(text);
            text.into()
        } else {
            self.unusual_iri(text)?.into()
        };
        self.rest = &rest[length + 1..];
        Ok(iri)
    }

    #[cold]
    fn unusual_iri(&self, text: &str) -> Result<String> {
        if text.contains('<') {
            return Err(self.unclosed("IRI"));
        }
        let text = unescape_iri(text).ok_or_else(|| self.error("the IRI has a malformed \\ escape".into()))?;
        let reference = self.context.reference(&text, Some(self.number))?;
        if !is_iri(&reference) && self.context.options.base.is_none() {
            let error = self.error(format!("<{}> is not an absolute IRI", excerpt(&text)));
            return Err(error.with_help(remedy!("pass ", option("base", "IRI"), " to resolve it")));
        }
        Ok(self.context.iri(&reference, Some(self.number))?.into_string())
    }

    fn string(&mut self) -> Result<Cow<'t, str>> {
        let mut rest = &self.rest[1..];
        let mut unescaped = String::new();
        loop {
            let stop = memchr2(b'"', b'\\', rest.as_bytes()).ok_or_else(|| self.unclosed("string"))?;
            let (plain, tail) = rest.split_at(stop);
            if let Some(after) = tail.strip_prefix('"') {
                self.rest = after;
                return Ok(if unescaped.is_empty() { plain.into() } else { (unescaped + plain).into() });
            }
            let Some((c, after)) = escaped(&tail[1..]) else {
                self.rest = tail;
                return Err(self.expected("an escape such as \\n, \\\\ or \\u00E9"));
            };
            unescaped.reserve(rest.len());
            unescaped.push_str(plain);
            unescaped.push(c);
            rest = after;
        }
    }

    fn language(&mut self) -> Result<Option<Cow<'t, str>>> {
        let rest = &self.rest[1..];
        let (tag, after) = rest.split_at(language_length(rest.as_bytes()));
        if tag.is_empty() {
            return Err(self.expected("a language tag"));
        }
        self.rest = after;
        Ok(self.context.language(tag, Some(self.number)))
    }

    fn datatype(&mut self) -> Result<Cow<'t, str>> {
        self.rest = self.rest.strip_prefix("^^").ok_or_else(|| self.expected("\"^^\""))?;
        let datatype = self.iri("a datatype")?;
        if datatype == rdf::LANG_STRING.as_str() {
            return Err(self.error("a literal of the datatype rdf:langString needs a language tag".into()));
        }
        Ok(datatype)
    }

    #[cold]
    fn expected(&self, what: &str) -> Error {
        match self.rest.split_ascii_whitespace().next() {
            Some(word) => self.error(format!("expected {what}, but found {}", excerpt(word))),
            None => self.error(format!("expected {what}, but the line ends")),
        }
    }

    #[cold]
    fn unclosed(&self, what: &str) -> Error {
        self.error(format!("the {what} that starts here is not closed"))
    }

    fn error(&self, message: String) -> Error {
        let column = self.line[..self.line.len() - self.rest.len()].chars().count() + 1;
        Error::syntax(message).at(self.number, Some(column as u64))
    }
}

/// The length of the language tag, sound or not, at the start of `bytes`.
pub(super) fn language_length(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_')).count()
}

/// An IRI without its `\u` and `\U` escapes. `None` if it has any other.
pub(super) fn unescape_iri(mut text: &str) -> Option<String> {
    let mut iri = String::with_capacity(text.len());
    while let Some((plain, escape)) = text.split_once('\\') {
        let (c, rest) = escaped(escape).filter(|_| escape.starts_with(['u', 'U']))?;
        iri.push_str(plain);
        iri.push(c);
        text = rest;
    }
    Some(iri + text)
}

/// The character for the escape that follows a backslash, and the text after it.
fn escaped(text: &str) -> Option<(char, &str)> {
    let (kind, rest) = text.split_at_checked(1)?;
    let c = match kind {
        "t" => '\t',
        "b" => '\u{8}',
        "n" => '\n',
        "r" => '\r',
        "f" => '\u{c}',
        "\"" => '"',
        "'" => '\'',
        "\\" => '\\',
        "u" | "U" => {
            let (digits, rest) = rest.split_at_checked(if kind == "u" { 4 } else { 8 })?;
            let code = digits.chars().try_fold(0, |code, digit| Some(code << 4 | digit.to_digit(16)?))?;
            return Some((char::from_u32(code)?, rest));
        }
        _ => return None,
    };
    Some((c, rest))
}
