//! A pass over Turtle text before it is parsed.
//!
//! oxttl either refuses an IRI with a space or, when lenient, checks almost nothing; and it has no limits. This
//! pass knows just enough (strings, IRIs, comments, brackets) to mend the one and enforce the other. It leaves line
//! ends alone, so the parser's line numbers stay right, and it leaves to the parser whatever it cannot mend.

use std::borrow::Cow;
use std::ops::Range;

use memchr::{memchr2, memchr3};

use crate::model::{Error, Result, limits};
use crate::read::Context;
use crate::read::document::mebibytes;
use crate::read::ntriples::{language_length, unescape_iri};
use crate::syntax::iri::is_iri;

pub(super) struct Guard<'a> {
    context: &'a Context<'a>,
    line: u64,
    depth: usize,
    /// The string that is open, which only a long one can be between runs.
    string: Option<OpenString>,
}

#[derive(Clone, Copy)]
struct OpenString {
    quote: u8,
    is_long: bool,
    line: u64,
    length: usize,
}

/// A run of lines with some parts replaced.
struct Edited<'t> {
    run: &'t str,
    text: String,
    copied: usize,
}

impl Edited<'_> {
    fn replace(&mut self, part: Range<usize>, with: &str) {
        self.text.push_str(&self.run[self.copied..part.start]);
        self.text.push_str(with);
        self.copied = part.end;
    }
}

impl<'a> Guard<'a> {
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        Self { context, line: 1, depth: 0, string: None }
    }

    pub(super) fn line(&self) -> u64 {
        self.line
    }

    /// Checks and mends the next run of whole lines.
    pub(super) fn pass<'t>(&mut self, run: &'t str) -> Result<Cow<'t, str>> {
        let mut edited = Edited { run, text: String::new(), copied: 0 };
        let mut start = 0;
        while start < run.len() {
            let end = memchr2(b'\n', b'\r', &run.as_bytes()[start..]).map_or(run.len(), |length| start + length);
            self.pass_line(start..end, &mut edited)?;
            start = end + if run[end..].starts_with("\r\n") { 2 } else { 1 };
            self.line += 1;
        }
        Ok(if edited.copied == 0 { run.into() } else { (edited.text + &run[edited.copied..]).into() })
    }

    fn pass_line(&mut self, line: Range<usize>, edited: &mut Edited<'_>) -> Result<()> {
        let bytes = &edited.run.as_bytes()[..line.end];
        let mut position = self.rest_of_string(bytes, line.start, edited)?;
        while let Some(&byte) = bytes.get(position) {
            position += 1;
            match byte {
                b'#' => break,
                b'\\' => position += 1,
                b'<' => position = self.iri(bytes, position, edited)?,
                b'"' | b'\'' => {
                    let is_long = bytes[position..].starts_with(&[byte; 2]);
                    self.string = Some(OpenString { quote: byte, is_long, line: self.line, length: 0 });
                    position = self.rest_of_string(bytes, position + if is_long { 2 } else { 0 }, edited)?;
                }
                b'[' | b'(' | b'{' if self.depth == limits::NESTING => {
                    let most = format_args!("{} levels", limits::NESTING);
                    return Err(Error::limit("the nesting of brackets", most).at(self.line, None));
                }
                b'[' | b'(' | b'{' => self.depth += 1,
                b']' | b')' | b'}' => self.depth = self.depth.saturating_sub(1),
                _ => {}
            }
        }
        Ok(())
    }

    /// Goes past the open string, if there is one, and its language tag; or to the end of the line.
    fn rest_of_string(&mut self, bytes: &[u8], start: usize, edited: &mut Edited<'_>) -> Result<usize> {
        let Some(mut string) = self.string.take() else { return Ok(start) };
        let closer = &[string.quote; 3][..if string.is_long { 3 } else { 1 }];
        let mut position = start;
        while let Some(length) = bytes.get(position..).and_then(|rest| memchr2(string.quote, b'\\', rest)) {
            position += length;
            if bytes[position..].starts_with(closer) {
                return Ok(self.language(bytes, position + closer.len(), edited));
            }
            position += if bytes[position] == b'\\' { 2 } else { 1 };
        }
        string.length += bytes.len() - start + 1;
        if string.length > limits::VALUE_BYTES {
            return Err(Error::limit("the length of a string", mebibytes(limits::VALUE_BYTES)).at(string.line, None));
        }
        self.string = Some(string).filter(|string| string.is_long);
        Ok(bytes.len())
    }

    fn language(&self, bytes: &[u8], at: usize, edited: &mut Edited<'_>) -> usize {
        let Some(rest) = bytes[at..].strip_prefix(b"@") else { return at };
        let end = at + 1 + language_length(rest);
        let tag = &edited.run[at + 1..end];
        match self.context.language(tag, Some(self.line)) {
            Some(repaired) if !repaired.eq_ignore_ascii_case(tag) => edited.replace(at + 1..end, &repaired),
            None if !tag.is_empty() => edited.replace(at..end, &" ".repeat(end - at)),
            _ => {}
        }
        end
    }

    /// Goes past the IRI whose text starts at `start`.
    fn iri(&self, bytes: &[u8], start: usize, edited: &mut Edited<'_>) -> Result<usize> {
        let stop = memchr3(b'>', b'<', b'\\', &bytes[start..]).map(|length| start + length);
        let end = stop.and_then(|stop| Some(stop + memchr2(b'>', b'<', &bytes[stop..])?));
        let Some(end) = end.filter(|end| bytes[*end] == b'>') else {
            let error = if bytes.get(start) == Some(&b'<') {
                Error::syntax("triple terms (<< ... >>) belong to RDF 1.2, which dcstore does not read")
            } else {
                Error::syntax("an IRI on this line is not closed")
            };
            return Err(error.at(self.line, None));
        };
        let written = &edited.run[start..end];
        let text = if stop == Some(end) { Some(Cow::Borrowed(written)) } else { unescape_iri(written).map(Cow::Owned) };
        if let Some(text) = text.filter(|text| !is_iri(text))
            && let Cow::Owned(repaired) = self.context.reference(&text, Some(self.line))?
        {
            edited.replace(start..end, &repaired);
        }
        Ok(end + 1)
    }
}
