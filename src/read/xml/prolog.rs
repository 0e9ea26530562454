//! What is not an element or text: junk before the document, declarations, comments and processing instructions.

use super::Parser;
use crate::model::Result;

/// How far into a file its XML declaration is looked for.
const JUNK_BYTES: usize = 16 << 10;
/// What a web server's warnings are marked up with.
const JUNK_TAGS: &[&str] = &["br", "b", "p", "font", "pre", "div", "span", "table", "hr"];

impl Parser<'_> {
    /// Moves to the XML declaration, if a server printed its own messages or headers before that.
    pub(super) fn pass_junk(&mut self) -> Result<()> {
        if self.window.peek(0, 5)?.starts_with(b"<?xml") {
            return Ok(());
        }
        let head = self.window.peek(0, JUNK_BYTES)?;
        let Some(start) = memchr::memmem::find(&head[..head.len().min(JUNK_BYTES)], b"<?xml ") else { return Ok(()) };
        let before = &self.window.held.text[..start];
        let first_tag = before.split_once('<').and_then(|(_, tag)| tag.split([' ', '/', '>']).next());
        if !super::is_blank(before) && first_tag.is_none_or(|tag| JUNK_TAGS.contains(&&*tag.to_ascii_lowercase())) {
            self.window.held.warn("xml-junk", 0, || {
                format!("\"{}\" before the XML declaration was passed over", super::excerpt(before))
            });
            (self.window.at, self.start) = (start, start);
        }
        Ok(())
    }

    /// Passes the comment or processing instruction at `from`, or the document type declaration. Gives its end.
    pub(super) fn pass_markup(&mut self, from: usize) -> Result<usize> {
        let head = self.window.peek(from, 9)?;
        if head.starts_with(b"<!--") {
            return Ok(self.close_of(from, 4, "-->", "a comment")? + 3);
        }
        if head.starts_with(b"<?") {
            return self.instruction(from);
        }
        match head.get(..9) {
            Some(head) if head.eq_ignore_ascii_case(b"<!DOCTYPE") => self.document_type(from),
            Some(_) => Err(self.window.held.error(from, "\"<!\" starts no comment, CDATA section or declaration")),
            None => Err(self.cut_short("a tag")),
        }
    }

    /// The offset of `close`, for a piece of markup at `from` whose opening is `opening` bytes long.
    pub(super) fn close_of(&mut self, from: usize, opening: usize, close: &str, what: &str) -> Result<usize> {
        let found = self.window.find_close(from + opening, close)?;
        found.ok_or_else(|| self.cut_short(&format!("{what} that starts on line {}", self.window.held.line(from))))
    }

    fn instruction(&mut self, from: usize) -> Result<usize> {
        let end = self.close_of(from, 2, "?>", "a processing instruction")?;
        let held = &self.window.held;
        let body = &held.text[from + 2..end];
        let (target, data) = body.split_once([' ', '\n', '\t']).unwrap_or((body, ""));
        // It would otherwise swallow the records up to the next declaration.
        if target.eq_ignore_ascii_case("xml") && data.contains(['<', '>']) {
            return Err(held.error(from, "the XML declaration is not closed by \"?>\""));
        }
        if target.eq_ignore_ascii_case("xml") && (from != self.start || self.tags > 0) {
            held.warn("xml-stray-declaration", from, || {
                "an XML declaration that is not at the start of the file was passed over".into()
            });
        } else if target == "dcstore"
            && let Some(line) = data.strip_prefix("line=").and_then(quoted)
        {
            // As C's `#line`: a piece of a file keeps the file's line numbers.
            line.parse::<u64>().map(|line| held.move_to(end, line.min(u64::MAX / 2))).ok();
        } else if target == "dcstore" {
            self.record_name = data.trim().strip_prefix("record=").and_then(quoted).map(str::to_owned);
        }
        Ok(end + 2)
    }

    /// Reads the entities of the internal subset. An external subset is never fetched.
    fn document_type(&mut self, from: usize) -> Result<usize> {
        if self.tags > 0 {
            self.window.held.warn("xml-stray-declaration", from, || {
                "a document type declaration stands after the first element".into()
            });
        }
        let mut at = self.declaration_end(from)?;
        if self.window.held.text.as_bytes()[at] == b'>' {
            return Ok(at + 1);
        }
        loop {
            let found = self.window.find(at, |bytes| memchr::memchr2(b'<', b']', bytes))?;
            let start = found.ok_or_else(|| self.cut_short("the document type declaration"))?;
            at = match self.window.peek(start, 4)? {
                [b']', ..] => return Ok(self.declaration_end(start)? + 1),
                [b'<', b'?', ..] | [b'<', b'!', b'-', b'-', ..] => self.pass_markup(start)?,
                _ => {
                    let end = self.declaration_end(start)?;
                    self.declaration(start, end)?;
                    end + 1
                }
            };
        }
    }

    fn declaration_end(&mut self, from: usize) -> Result<usize> {
        self.window.find_unquoted(from)?.ok_or_else(|| self.cut_short("the document type declaration"))
    }

    fn declaration(&mut self, start: usize, end: usize) -> Result<()> {
        let held = &self.window.held;
        let text = &held.text[start..end];
        if let Some(entity) = text.strip_prefix("<!ENTITY")
            && let Some((name, definition)) = entity.trim_ascii().split_once([' ', '\n', '\t'])
            && name != "%"
        {
            self.entities
                .declare(name, quoted(definition.trim_ascii()))
                .map_err(|error| error.at(held.line(start), None))?;
        } else if text.starts_with("<!ATTLIST") && text.contains(['"', '\'']) {
            held.warn("xml-attribute-default", start, || {
                "the default that the document type gives an attribute was not applied".into()
            });
        }
        Ok(())
    }
}

fn quoted(text: &str) -> Option<&str> {
    ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote))
}
