//! The part of a document that is in memory: valid text, with line ends normalised and forbidden characters removed.
//!
//! Cleaning a whole buffer at once is a vectorised pass, and spares the tokenizer a test for each character.

use std::cell::Cell;
use std::io::BufRead;

use crate::model::{Diagnostic, Error, Result, limits, remedy};
use crate::read::Context;

const CHUNK_BYTES: usize = 64 << 10;
/// How far ahead the end of a line is looked for.
const LINE_BYTES: usize = 1024;

/// Offsets into `text` stay valid until the next [`Window::release`].
pub(super) struct Window<'a> {
    source: Box<dyn BufRead + 'a>,
    /// The first bytes of a character that the last buffer cut in two.
    partial: Vec<u8>,
    pub held: Held<'a>,
    /// How far the tokenizer has come.
    pub at: usize,
    /// Where the piece being read starts.
    mark: usize,
}

pub(super) struct Held<'a> {
    pub text: String,
    pub context: Context<'a>,
    /// Bytes read so far, released ones included.
    pub total: usize,
    /// An offset and its line: lines are counted from the last place that was asked for.
    counted: Cell<(usize, u64)>,
    /// No line ends between that offset and this one.
    line_end: Cell<usize>,
    after_return: bool,
}

impl<'a> Window<'a> {
    pub(super) fn new(source: Box<dyn BufRead + 'a>, context: &Context<'a>, line: u64) -> Self {
        let (counted, line_end) = (Cell::new((0, line)), Cell::new(0));
        let held = Held { text: String::new(), context: *context, total: 0, counted, line_end, after_return: false };
        Self { source, partial: Vec::new(), held, at: 0, mark: 0 }
    }

    /// Lets go of everything before `at`.
    #[inline]
    pub(super) fn release(&mut self) {
        if self.at >= CHUNK_BYTES / 2 && self.at / 8 >= self.held.text.len() - self.at {
            let line = self.held.line(self.at);
            self.held.text.drain(..self.at);
            self.held.move_to(0, line);
            self.at = 0;
        }
        self.mark = self.at;
    }

    /// Reads on. Returns false at the end of the document.
    #[cold]
    pub(super) fn fill(&mut self) -> Result<bool> {
        if self.held.text.len() - self.mark > limits::VALUE_BYTES + CHUNK_BYTES {
            return Err(super::value_too_long().at(self.held.line(self.mark), None));
        }
        let chunk = self.source.fill_buf()?;
        let Some(&first) = chunk.first() else {
            return if self.partial.is_empty() { Ok(false) } else { Err(self.held.not_utf8()) };
        };
        if !self.partial.is_empty() {
            self.partial.push(first);
            self.source.consume(1);
            match std::str::from_utf8(&self.partial) {
                Ok(character) => self.held.append(character),
                Err(error) if error.error_len().is_none() => return Ok(true),
                Err(_) => return Err(self.held.not_utf8()),
            }
            self.partial.clear();
            return Ok(true);
        }
        let chunk = &chunk[..chunk.len().min(CHUNK_BYTES)];
        match simdutf8::compat::from_utf8(chunk) {
            Ok(text) => self.held.append(text),
            Err(error) => {
                let (whole, rest) = chunk.split_at(error.valid_up_to());
                self.held.append(simdutf8::basic::from_utf8(whole).unwrap_or_default());
                if error.error_len().is_some() {
                    return Err(self.held.not_utf8());
                }
                self.partial.extend_from_slice(rest);
            }
        }
        let length = chunk.len();
        self.source.consume(length);
        Ok(true)
    }

    /// The bytes from `from` on: at least `count` of them, unless the document ends first.
    #[inline]
    pub(super) fn peek(&mut self, from: usize, count: usize) -> Result<&[u8]> {
        while self.held.text.len() < from + count && self.fill()? {}
        Ok(self.held.text.as_bytes().get(from..).unwrap_or_default())
    }

    /// The offset of the first byte from `from` on that `search` finds.
    #[inline]
    pub(super) fn find(&mut self, mut from: usize, search: impl Fn(&[u8]) -> Option<usize>) -> Result<Option<usize>> {
        loop {
            let rest = self.held.text.as_bytes().get(from..).unwrap_or_default();
            if let Some(offset) = search(rest) {
                return Ok(Some(from + offset));
            }
            from += rest.len();
            if !self.fill()? {
                return Ok(None);
            }
        }
    }

    /// The offset of `close`, which ends in `>`.
    pub(super) fn find_close(&mut self, from: usize, close: &str) -> Result<Option<usize>> {
        let mut next = from;
        while let Some(last) = self.find(next, |bytes| memchr::memchr(b'>', bytes))? {
            next = last + 1;
            if self.held.text.as_bytes()[from..next].ends_with(close.as_bytes()) {
                return Ok(Some(next - close.len()));
            }
        }
        Ok(None)
    }

    /// The offset of the first `>` or `[` outside quotes.
    #[inline]
    pub(super) fn find_unquoted(&mut self, mut from: usize) -> Result<Option<usize>> {
        let is_mark = |byte: &u8| matches!(byte, b'>' | b'[' | b'"' | b'\'');
        while let Some(found) = self.find(from, |bytes| bytes.iter().position(is_mark))? {
            let quote = self.held.text.as_bytes()[found];
            if matches!(quote, b'>' | b'[') {
                return Ok(Some(found));
            }
            let Some(close) = self.find(found + 1, |bytes| memchr::memchr(quote, bytes))? else { break };
            from = close + 1;
        }
        Ok(None)
    }
}

impl Held<'_> {
    #[inline]
    pub(super) fn line(&self, offset: usize) -> u64 {
        let (from, line) = self.counted.get();
        if (from..=self.line_end.get()).contains(&offset) {
            return line;
        }
        // Most often it is on the next line, after at most an indent.
        if let Some([b'\n', indent @ ..]) = self.text.as_bytes().get(self.line_end.get()..offset)
            && indent.iter().all(|byte| *byte != b'\n')
        {
            return self.move_to(offset, line + 1);
        }
        let count = |bytes: &[u8]| memchr::memchr_iter(b'\n', bytes).count() as u64;
        let bytes = self.text.as_bytes();
        let line = if offset >= from {
            line + count(&bytes[from..offset])
        } else {
            line.saturating_sub(count(&bytes[offset..from]))
        };
        self.move_to(offset, line)
    }

    #[inline]
    pub(super) fn move_to(&self, offset: usize, line: u64) -> u64 {
        let ahead = &self.text.as_bytes()[offset..self.text.len().min(offset + LINE_BYTES)];
        self.counted.set((offset, line));
        self.line_end.set(offset + memchr::memchr(b'\n', ahead).unwrap_or(ahead.len()));
        line
    }

    pub(super) fn error(&self, offset: usize, message: impl Into<String>) -> Error {
        Error::syntax(message).at(self.line(offset), None)
    }

    pub(super) fn warn(&self, code: &'static str, offset: usize, message: impl FnOnce() -> String) {
        self.context.report(code, "", Some(self.line(offset)), || Diagnostic::warning(message()));
    }

    fn not_utf8(&self) -> Error {
        self.error(self.text.len(), "the text is not valid UTF-8")
            .with_help(remedy!("name its encoding with ", option("encoding")))
    }

    fn append(&mut self, mut chunk: &str) {
        if chunk.is_empty() {
            return;
        }
        self.total += chunk.len();
        if std::mem::replace(&mut self.after_return, chunk.ends_with('\r')) {
            chunk = chunk.strip_prefix('\n').unwrap_or(chunk);
        }
        self.text.reserve(chunk.len());
        while let Some(offset) = first_suspect(chunk.as_bytes()) {
            self.text.push_str(&chunk[..offset]);
            let mut rest = chunk[offset..].chars();
            match rest.next() {
                Some('\r') if rest.as_str().starts_with('\n') => {}
                Some('\r') => self.text.push('\n'),
                Some(character) if is_forbidden(character) => {
                    let stand_in = self.replace_forbidden(character, self.text.len());
                    self.text.push_str(stand_in);
                }
                other => self.text.extend(other),
            }
            chunk = rest.as_str();
        }
        self.text.push_str(chunk);
    }

    /// Reports a character that XML forbids, and gives what stands in its place. Word processors break lines with a
    /// vertical tab or a form feed, so to remove those would join two words.
    pub(super) fn replace_forbidden(&self, character: char, offset: usize) -> &'static str {
        let (stand_in, fate) =
            if matches!(character, '\x0B' | '\x0C') { (" ", "read as a space") } else { ("", "removed") };
        self.warn("xml-control-character", offset, || {
            format!("the control character U+{:04X} is not allowed in XML, and was {fate}", u32::from(character))
        });
        stand_in
    }
}

/// XML 1.0, section 2.2.
pub(super) fn is_forbidden(character: char) -> bool {
    matches!(character, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}')
}

/// The first carriage return, control character, or lead byte that U+FFFE and U+FFFF have.
fn first_suspect(bytes: &[u8]) -> Option<usize> {
    const BLOCK: usize = 64;
    let is_suspect = |byte: u8| ((byte < 0x20) & (byte != b'\n') & (byte != b'\t')) | (byte == 0xEF);
    let is_clean = |block: &&[u8; BLOCK]| block.iter().fold(0, |any, &byte| any | u8::from(is_suspect(byte))) == 0;
    let clean = bytes.as_chunks::<BLOCK>().0.iter().take_while(is_clean).count() * BLOCK;
    bytes[clean..].iter().position(|&byte| is_suspect(byte)).map(|offset| clean + offset)
}
