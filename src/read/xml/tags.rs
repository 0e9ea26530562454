//! The tokenizer: the text up to the next tag, then that tag.

use std::ops::Range;
use std::rc::Rc;

use super::{Attribute, Element, Event, Name, Parser, Space, excerpt};
use crate::model::{Diagnostic, Error, Result, limits};

impl Parser<'_> {
    /// Reads the text before the next tag, and gives that tag's offset; `None` at the end of the document.
    #[inline]
    pub(super) fn read_text(&mut self) -> Result<Option<usize>> {
        let from = self.window.at;
        if let Some(found) = self.window.find(from, |bytes| memchr::memchr2(b'<', b'&', bytes))?
            && let [b'<', next, ..] = self.window.peek(found, 2)?
            && starts_tag(*next)
        {
            self.borrowed = Some(from..found);
            return Ok(Some(found));
        }
        self.join_text(from)
    }

    /// The slow way: text with references in it, or split by comments and CDATA sections.
    fn join_text(&mut self, mut from: usize) -> Result<Option<usize>> {
        self.borrowed = None;
        self.joined.clear();
        loop {
            let found = self.window.find(from, |bytes| memchr::memchr(b'<', bytes))?;
            let end = found.unwrap_or(self.window.held.text.len());
            if self.open.is_empty() {
                self.joined.push_str(&self.window.held.text[from..end]);
            } else {
                self.entities.decode(&self.window.held, from..end, false, &mut self.joined)?;
            }
            if self.joined.len() > limits::VALUE_BYTES {
                return Err(super::value_too_long().at(self.window.held.line(from), None));
            }
            from = match self.window.peek(end, 9)? {
                [] => return Ok(None),
                [_] => return Err(self.cut_short("a tag")),
                [_, next, ..] if starts_tag(*next) => return Ok(Some(end)),
                head if head.starts_with(b"<![CDATA[") => {
                    let close = self.close_of(end, 9, "]]>", "a CDATA section")?;
                    self.joined.push_str(&self.window.held.text[end + 9..close]);
                    close + 3
                }
                [_, b'!' | b'?', ..] => self.pass_markup(end)?,
                _ => {
                    let message = || "a \"<\" that starts no tag was read as text".into();
                    self.window.held.warn("xml-bare-less-than", end, message);
                    self.joined.push('<');
                    end + 1
                }
            };
        }
    }

    /// Moves over text that nobody will read, however long it is: a file in base64, for instance.
    pub(super) fn pass_text(&mut self) -> Result<()> {
        loop {
            let rest = &self.window.held.text.as_bytes()[self.window.at..];
            let found = memchr::memchr(b'<', rest);
            self.window.at += found.unwrap_or(rest.len());
            self.window.release();
            if found.is_some() || !self.window.fill()? {
                return Ok(());
            }
        }
    }

    #[inline]
    pub(super) fn read_tag(&mut self, from: usize) -> Result<Event> {
        if self.window.held.text.as_bytes().get(from + 1) == Some(&b'/') {
            self.end_tag(from).map(|()| Event::End)
        } else {
            self.start_tag(from).map(|()| Event::Start)
        }
    }

    #[inline]
    fn end_tag(&mut self, from: usize) -> Result<()> {
        let expected = self.open.last().map(|element| &*element.name.qualified);
        if let Some(expected) = expected
            && let Some([b'>', ..]) = self.window.peek(from + 2, expected.len() + 1)?.strip_prefix(expected.as_bytes())
        {
            self.window.at = from + expected.len() + 3;
            return Ok(());
        }
        let end = self.window.find_close(from, ">")?.ok_or_else(|| self.cut_short("a tag"))?;
        self.window.at = end + 1;
        let written = self.window.held.text[from + 2..end].trim_ascii_end();
        let message = match self.open.last() {
            Some(element) if *element.name.qualified == *written => return Ok(()),
            Some(Element { name, line, .. }) => {
                format!("</{}> does not close <{}>, which starts on line {line}", excerpt(written), name.qualified)
            }
            None => format!("</{}> closes nothing", excerpt(written)),
        };
        Err(self.window.held.error(from, message).with_help("mend the tags; a \"<\" in text is written &lt;"))
    }

    #[inline]
    fn start_tag(&mut self, from: usize) -> Result<()> {
        let line = self.window.held.line(from);
        let rest = &self.window.held.text[from + 1..];
        // Most tags are only a name that has been seen before.
        if let Some(length) = memchr::memchr2(b'>', b' ', rest.as_bytes())
            && rest.as_bytes()[length] == b'>'
            && self.open.len() < limits::NESTING
            && let Some(name) = self.names.known(&rest[..length], false)
        {
            (self.window.at, self.tags) = (from + length + 2, self.tags + 1);
            let (scope, attributes, values) = (self.names.scope(), self.attributes.len(), self.values.len());
            let language = self.open.last().map_or(0..0, |parent| parent.language.clone());
            self.open.push(Element { name, line, scope, attributes, values, language });
            return Ok(());
        }
        let end = self.window.find_unquoted(from)?.ok_or_else(|| self.cut_short(&format!("the tag on line {line}")))?;
        self.window.at = end + 1;
        self.open_element(from + 1, end, line).map_err(|error| error.at(line, None))
    }

    /// Reads what stands between `<` and `>`.
    #[inline]
    fn open_element(&mut self, from: usize, mut end: usize, line: u64) -> Result<()> {
        if self.open.len() >= limits::NESTING {
            return Err(Error::limit("the nesting of XML elements", format_args!("{} levels", limits::NESTING)));
        }
        let bytes = self.window.held.text.as_bytes();
        if bytes[end] != b'>' {
            return Err(self.malformed(from..end + 1, "has a \"[\" outside quotes"));
        }
        self.is_empty = bytes[end - 1] == b'/';
        end -= usize::from(self.is_empty);
        self.tags += 1;
        let name_end = bytes[from..end].iter().position(u8::is_ascii_whitespace).map_or(end, |length| from + length);
        let (scope, attributes, values) = (self.names.scope(), self.attributes.len(), self.values.len());
        let mut language = self.open.last().map_or(0..0, |parent| parent.language.clone());
        if name_end < end {
            self.read_attributes(from, name_end, end, line)?;
            if let Some(own) = self.attributes[attributes..].iter().find(|own| own.name.is(Space::Xml, "lang")) {
                language = own.value.clone();
            }
        }
        let name = self.resolve(from..name_end, false, line)?;
        self.open.push(Element { name, line, scope, attributes, values, language });
        Ok(())
    }

    fn read_attributes(&mut self, tag: usize, mut from: usize, end: usize, line: u64) -> Result<()> {
        let scope = self.names.scope();
        self.unresolved.clear();
        loop {
            let held = &self.window.held;
            let rest = held.text[from..end].trim_ascii_start();
            if rest.is_empty() {
                break;
            }
            let (name, value) = split_attribute(rest, end - rest.len())
                .ok_or_else(|| self.malformed(tag..end, "has an attribute that is not written name=\"value\""))?;
            if self.unresolved.len() + self.names.scope() - scope >= limits::XML_ATTRIBUTES {
                return Err(Error::limit("the number of attributes of an XML element", limits::XML_ATTRIBUTES));
            }
            from = value.end + 1;
            if memchr::memchr(b'<', held.text[value.clone()].as_bytes()).is_some() {
                held.warn("xml-bare-less-than", value.start, || "a \"<\" in an attribute was read as text".into());
            }
            let start = self.values.len();
            self.entities.decode(held, value, true, &mut self.values)?;
            if self.values.len() > limits::RECORD_BYTES {
                return Err(Error::limit(
                    "the size of XML attributes",
                    format_args!("{} MiB", limits::RECORD_BYTES >> 20),
                ));
            }
            match held.text[name.clone()].strip_prefix("xmlns") {
                Some("") => self.names.declare("", &self.values[start..]),
                Some(rest) if rest.starts_with(':') => self.names.declare(&rest[1..], &self.values[start..]),
                _ => self.unresolved.push((name, start..self.values.len())),
            }
        }
        // A prefix may be declared after the attribute that uses it.
        for index in 0..self.unresolved.len() {
            let (name, value) = self.unresolved[index].clone();
            let name = self.resolve(name, true, line)?;
            let number = self.names.earlier_tags + self.tags;
            if name.last_tag.replace(number) == number {
                return Err(self.malformed(tag..end, &format!("has the attribute {} twice", name.qualified)));
            }
            self.attributes.push(Attribute { name, value });
        }
        Ok(())
    }

    #[inline]
    fn resolve(&mut self, written: Range<usize>, is_attribute: bool, line: u64) -> Result<Rc<Name>> {
        let (name, is_assumed) = self.names.resolve(&self.window.held.text[written], is_attribute)?;
        if is_assumed {
            self.window.held.context.report("xml-undeclared-prefix", name.prefix(), Some(line), || {
                let (prefix, iri) = (name.prefix(), &name.namespace.iri);
                Diagnostic::warning(format!("the prefix {prefix}: is not declared, and was read as <{iri}>"))
            });
        }
        Ok(name)
    }

    fn malformed(&self, tag: Range<usize>, fault: &str) -> Error {
        Error::syntax(format!("the tag <{}> {fault}", excerpt(&self.window.held.text[tag])))
            .with_help("mend the tag; a \"<\" in text is written &lt;")
    }
}

/// Whether a `<` followed by this byte starts a start tag or an end tag.
fn starts_tag(next: u8) -> bool {
    next.is_ascii_alphabetic() || matches!(next, b'/' | b'_' | 0x80..)
}

/// The name and the value of the attribute that `text`, which stands at `offset`, starts with.
fn split_attribute(text: &str, offset: usize) -> Option<(Range<usize>, Range<usize>)> {
    let equals = text.bytes().position(|byte| byte == b'=')?;
    let name = text[..equals].trim_ascii_end();
    let (&quote, value) = text.as_bytes()[equals + 1..].trim_ascii_start().split_first()?;
    let length = memchr::memchr(quote, value).filter(|_| matches!(quote, b'"' | b'\''))?;
    let start = offset + text.len() - value.len();
    let is_one_word = !name.bytes().any(|byte| byte.is_ascii_whitespace());
    is_one_word.then_some((offset..offset + name.len(), start..start + length))
}
