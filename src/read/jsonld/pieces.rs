//! Cuts a big JSON-LD document into small ones that say the same, and enforces the limits.
//!
//! An object's `@context` may be its last key, so oxjsonld holds each object whole, and the outermost is the whole
//! file. A dump is nearly always one long `@graph`. That can be cut between two items, provided that the objects
//! around it are closed after the one and opened again before the other.

use std::io::BufRead;

use memchr::memchr2;

use super::terms::check_chains;
use crate::model::{Diagnostic, Error, Result, limits};
use crate::read::Context;
use crate::read::document::{count_lines, mebibytes};
use crate::read::repair::excerpt;

/// A document is cut at the first chance after this many bytes.
const PIECE_BYTES: usize = 1 << 20;
const KEYWORDS: &str = "base container context direction graph id import included index json language list nest \
                        none prefix propagate protected reverse set type value version vocab";

/// A whole JSON document, whose first line is `line` of the file.
pub(super) struct Piece {
    pub text: Vec<u8>,
    pub line: u64,
    /// Bytes at its start that only open again what an earlier piece had open.
    reopened: usize,
}

impl Piece {
    /// The line on which its own text starts.
    pub(super) fn first_line(&self) -> u64 {
        let own = &self.text[self.reopened..];
        self.line + count_lines(&own[..own.len() - own.trim_ascii_start().len()])
    }
}

/// An object or an array that is open.
struct Open {
    is_object: bool,
    /// Where its bracket is in the piece, and the line of that.
    start: usize,
    line: u64,
    /// Whether all that is open, down to here, can be opened again with nothing said twice.
    can_cut: bool,
    was_cut: bool,
    has_context: bool,
    has_id: bool,
    is_at_graph: bool,
    is_at_context: bool,
    /// Whether it is the value of a `@context`, or an item of that.
    is_context: bool,
    keys: usize,
}

pub(super) struct Pieces<'a> {
    source: Box<dyn BufRead + 'a>,
    cutter: Cutter<'a>,
}

struct Cutter<'a> {
    context: &'a Context<'a>,
    piece: Piece,
    open: Vec<Open>,
    line: u64,
    /// Whether to cut at every chance.
    is_eager: bool,
    /// Commas in the piece.
    values: usize,
    /// Where the last string lies in the piece, without its quotes.
    string: std::ops::Range<usize>,
    is_in_string: bool,
    is_escaped: bool,
}

impl<'a> Pieces<'a> {
    /// `source` starts on `line` of the file.
    pub(super) fn new(source: Box<dyn BufRead + 'a>, line: u64, context: &'a Context<'a>) -> Self {
        let piece = Piece { text: Vec::new(), line, reopened: 0 };
        let (open, string) = (Vec::new(), 0..0);
        let cutter = Cutter {
            context,
            piece,
            open,
            line,
            is_eager: false,
            values: 0,
            string,
            is_in_string: false,
            is_escaped: false,
        };
        Self { source, cutter }
    }

    /// The smallest pieces that a piece can be cut into.
    pub(super) fn within(piece: &'a Piece, context: &'a Context<'a>) -> Self {
        let mut pieces = Self::new(Box::new(piece.text.as_slice()), piece.line, context);
        pieces.cutter.is_eager = true;
        pieces
    }

    /// The next piece. Several documents in one file, as in JSON Lines, come one by one.
    pub(super) fn next_piece(&mut self) -> Result<Option<Piece>> {
        loop {
            let bytes = self.source.fill_buf()?;
            if bytes.is_empty() {
                return self.cutter.end().map(|()| None);
            }
            let (count, piece) = self.cutter.take(bytes).map_err(|error| error.at(self.cutter.line, None))?;
            self.source.consume(count);
            if piece.is_some() {
                return Ok(piece);
            }
        }
    }
}

impl Cutter<'_> {
    /// Takes bytes until a piece is whole, and says how many.
    fn take(&mut self, bytes: &[u8]) -> Result<(usize, Option<Piece>)> {
        let mut position = 0;
        while let Some(&byte) = bytes.get(position) {
            if self.is_in_string {
                position += self.take_string(&bytes[position..])?;
                continue;
            }
            position += 1;
            if let Some(piece) = self.take_byte(byte)? {
                return Ok((position, Some(piece)));
            }
        }
        if self.piece.text.len() > limits::RECORD_BYTES {
            return Err(too_big("the size of a JSON-LD object", mebibytes(limits::RECORD_BYTES)));
        }
        Ok((position, None))
    }

    fn take_string(&mut self, bytes: &[u8]) -> Result<usize> {
        let stop = if std::mem::take(&mut self.is_escaped) {
            0
        } else {
            let stop = memchr2(b'"', b'\\', bytes).unwrap_or(bytes.len() - 1);
            (self.is_in_string, self.is_escaped) = (bytes[stop] != b'"', bytes[stop] == b'\\');
            stop
        };
        self.piece.text.extend_from_slice(&bytes[..=stop]);
        self.string.end = self.piece.text.len() - 1;
        if self.string.len() > limits::VALUE_BYTES {
            return Err(Error::limit("the length of a string", mebibytes(limits::VALUE_BYTES)));
        }
        Ok(stop + 1)
    }

    fn take_byte(&mut self, byte: u8) -> Result<Option<Piece>> {
        self.line += u64::from(byte == b'\n');
        if self.open.is_empty() {
            match byte {
                b'{' | b'[' => self.piece.line = self.line,
                _ if byte.is_ascii_whitespace() => return Ok(None),
                _ => return Err(Error::syntax("malformed JSON-LD: expected an object or an array")),
            }
        }
        self.piece.text.push(byte);
        let length = self.piece.text.len();
        match byte {
            b'"' => (self.is_in_string, self.string) = (true, length..length),
            b':' => self.key()?,
            b'{' | b'[' => self.open(byte == b'{')?,
            b'}' | b']' => {
                let closed = self.open.pop();
                if let Some(context) =
                    closed.as_ref().filter(|closed| closed.is_context && closed.keys > limits::NESTING)
                {
                    check_chains(&self.piece.text[context.start..])?;
                }
                if self.open.is_empty() || closed.is_some_and(|closed| closed.is_object != (byte == b'}')) {
                    self.values = 0;
                    return Ok(Some(std::mem::replace(
                        &mut self.piece,
                        Piece { text: Vec::new(), line: self.line, reopened: 0 },
                    )));
                }
            }
            b',' if (length > PIECE_BYTES || self.is_eager) && self.can_cut() => return Ok(Some(self.cut())),
            b',' if self.values == limits::RECORD_STATEMENTS => {
                return Err(too_big("the number of values in a JSON-LD object", limits::RECORD_STATEMENTS));
            }
            b',' => self.values += 1,
            _ => {}
        }
        Ok(None)
    }

    fn open(&mut self, is_object: bool) -> Result<()> {
        if self.open.len() == limits::NESTING {
            return Err(Error::limit("the nesting of JSON", format_args!("{} levels", limits::NESTING)));
        }
        let can_cut = match self.open.as_slice() {
            [] => true,
            [root] if root.is_object => root.can_cut && root.is_at_graph && root.has_context && !is_object,
            [.., outer] if outer.is_object => outer.can_cut && outer.is_at_graph && outer.has_id && !is_object,
            [.., outer] => outer.can_cut,
        };
        self.open.push(Open {
            is_object,
            start: self.piece.text.len() - 1,
            line: self.line,
            can_cut,
            was_cut: false,
            has_context: false,
            has_id: false,
            is_at_graph: false,
            is_at_context: false,
            is_context: self
                .open
                .last()
                .is_some_and(|outer| outer.is_at_context || outer.is_context && !outer.is_object),
            keys: 0,
        });
        Ok(())
    }

    fn key(&mut self) -> Result<()> {
        let key = self.piece.text.get(self.string.clone()).unwrap_or_default();
        let Some(object) = self.open.last_mut() else { return Ok(()) };
        if object.was_cut && (!object.has_id || key == b"@context") {
            let key = String::from_utf8_lossy(key);
            return Err(Error::syntax(format!("the key \"{}\" comes after a long @graph", excerpt(&key)))
                .with_help("move it before the @graph, which is read as a stream"));
        }
        object.can_cut &= !object.is_at_graph;
        (object.is_at_graph, object.is_at_context) = (key == b"@graph", key == b"@context");
        object.keys += 1;
        match key {
            b"@context" => object.has_context = true,
            b"@id" => object.has_id = true,
            b"@graph" => {}
            _ => object.can_cut = false,
        }
        if let Some(word) = key.strip_prefix(b"@").filter(|word| word.iter().all(u8::is_ascii_alphabetic))
            && !matches!(word, b"" | b"id" | b"value" | b"type" | b"language")
            && (word == b"direction" || !KEYWORDS.split(' ').any(|known| known.as_bytes() == word))
        {
            let key = String::from_utf8_lossy(key);
            self.context.report("key-dropped", &excerpt(&key), Some(self.line), || {
                Diagnostic::warning(format!("left out the key \"{}\", which has no meaning in RDF", excerpt(&key)))
            });
        }
        Ok(())
    }

    /// Whether the comma that was just taken parts two items of a graph, and the piece is mostly new text.
    fn can_cut(&self) -> bool {
        self.open.last().is_some_and(|array| array.can_cut && !array.is_object)
            && (self.is_eager
                || self.openings().map(|opening| opening.len()).sum::<usize>() * 2 < self.piece.text.len())
    }

    /// For each open array its bracket, and for each open object its text up to its `@graph`.
    fn openings(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        self.open.iter().enumerate().map(|(depth, open)| match self.open.get(depth + 1) {
            Some(inner) if open.is_object => open.start..inner.start,
            _ => open.start..open.start + 1,
        })
    }

    fn cut(&mut self) -> Piece {
        let openings: Vec<_> = self.openings().collect();
        let mut next = Piece { text: Vec::new(), line: self.line, reopened: 0 };
        for (open, opening) in self.open.iter_mut().zip(openings) {
            (open.start, open.was_cut) = (next.text.len(), true);
            // On one line, so that the lines after it keep their numbers.
            let bytes = self.piece.text[opening].iter();
            next.text.extend(bytes.map(|byte| if matches!(byte, b'\n' | b'\r') { b' ' } else { *byte }));
        }
        next.reopened = next.text.len();
        self.piece.text.pop();
        self.piece.text.extend(self.open.iter().rev().map(|open| if open.is_object { b'}' } else { b']' }));
        (self.values, self.string) = (0, 0..0);
        std::mem::replace(&mut self.piece, next)
    }

    fn end(&self) -> Result<()> {
        let Some(open) = self.open.last() else { return Ok(()) };
        let what = if open.is_object { "object" } else { "array" };
        Err(Error::syntax(format!("the file ends inside the {what} that starts on line {}", open.line))
            .at(self.piece.line + count_lines(self.piece.text.trim_ascii_end()), None)
            .with_help("it was cut short, or it lacks a closing quote or bracket"))
    }
}

fn too_big(what: &str, most: impl std::fmt::Display) -> Error {
    Error::limit(what, most).with_help("a longer file is read as a stream if its keys are @context and then @graph")
}
