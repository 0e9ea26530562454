//! Streaming XML with namespaces, for every XML reader, with the repairs that real files need.
//!
//! The tokenizer is our own, not quick-xml's. That one copies each event out of a stream, reports every reference as an
//! event of its own, searches the prefixes in scope for each name, counts no lines, and takes a bare `<` for a tag.
//! Here text is borrowed from one window of bounded size, a name is resolved once, and there are only two events: text
//! comes joined, with the tag that follows it.

mod names;
mod prolog;
mod references;
mod tags;
mod window;

use std::io::BufRead;
use std::ops::Range;
use std::rc::Rc;

use names::Names;
pub(crate) use names::{Name, NameCache, Namespace, Space, is_ncname};
use references::Entities;
use window::Window;

use super::Context;
use crate::model::{Error, Result, limits};

/// Elements that mark up part of a line, so that their tags do not part words.
const INLINE: &[&str] = &[
    "a", "b", "bold", "cite", "code", "em", "font", "i", "inf", "italic", "sc", "small", "span", "strong", "sub",
    "sup", "u",
];

/// A tag. An empty element gives both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    Start,
    End,
}

/// A pull parser. After either event the *current* element is the one whose tag was read, and all of it can be asked
/// for: so at the end of `<a b="c">text</a>`, its name, attributes, language and text are at hand together.
pub(crate) struct Parser<'a> {
    window: Window<'a>,
    names: Names,
    entities: Entities,
    /// The current element, after those that hold it.
    open: Vec<Element>,
    /// The attributes of all open elements, and the text of their values.
    attributes: Vec<Attribute>,
    values: String,
    unresolved: Vec<(Range<usize>, Range<usize>)>,
    /// The text before the last tag: this part of the window, or else `joined`.
    borrowed: Option<Range<usize>>,
    joined: String,
    /// The current element was written `<a/>`, and its end is still to be given.
    is_empty: bool,
    has_ended: bool,
    /// Start tags read so far.
    tags: u64,
    /// The offset at which the document starts, after any junk.
    start: usize,
    record_name: Option<String>,
}

struct Element {
    name: Rc<Name>,
    line: u64,
    /// The lengths of the parser's stacks before this element.
    scope: usize,
    attributes: usize,
    values: usize,
    language: Range<usize>,
}

struct Attribute {
    name: Rc<Name>,
    value: Range<usize>,
}

impl<'a> Parser<'a> {
    /// A parser for UTF-8 text whose first line has the number `line`.
    pub(crate) fn new(text: Box<dyn BufRead + 'a>, context: &Context<'a>, line: u64) -> Self {
        Self {
            window: Window::new(text, context, line),
            names: context.xml_names.and_then(|cache| cache.0.take()).unwrap_or_else(Names::new),
            entities: Entities::default(),
            open: Vec::with_capacity(8),
            attributes: Vec::new(),
            values: String::with_capacity(512),
            unresolved: Vec::new(),
            borrowed: None,
            joined: String::new(),
            is_empty: false,
            has_ended: false,
            tags: 0,
            start: 0,
            record_name: None,
        }
    }

    /// Moves to the start of the root element, or of the next one where documents were joined end to end.
    pub(crate) fn next_root(&mut self) -> Result<Option<Rc<Name>>> {
        let is_first = self.tags == 0;
        if is_first {
            self.pass_junk()?;
        }
        self.close();
        self.window.release();
        let from = self.window.at;
        let tag = self.read_text()?;
        let held = &self.window.held;
        if is_first && tag.is_none() {
            return Err(held.error(held.text.len(), "this is not XML: it has no element"));
        }
        let junk = self.text().trim_matches(|character: char| character.is_whitespace() || character == '\u{FEFF}');
        if !junk.is_empty() {
            held.warn("xml-junk", from, || format!("\"{}\" outside the root element was passed over", excerpt(junk)));
        }
        let Some(tag) = tag else { return Ok(None) };
        self.read_tag(tag)?;
        if !is_first {
            self.window.held.warn("xml-several-roots", tag, || {
                "an element follows the root element, and was read as another document".into()
            });
        }
        Ok(Some(self.name().clone()))
    }

    /// Moves to the next tag within the root element.
    #[inline]
    pub(crate) fn next(&mut self) -> Result<Event> {
        if std::mem::take(&mut self.is_empty) {
            (self.borrowed, self.has_ended) = (Some(0..0), true);
            return Ok(Event::End);
        }
        self.close();
        self.window.release();
        let Some(tag) = self.read_text()? else {
            let open =
                self.open.last().map(|open| format!("<{}>, which starts on line {}", open.name.qualified, open.line));
            return Err(self.cut_short(&open.unwrap_or_default()));
        };
        if self.borrowed.as_ref().is_some_and(|text| text.len() > limits::VALUE_BYTES) {
            return Err(value_too_long().at(self.line(), None));
        }
        let event = self.read_tag(tag)?;
        self.has_ended = event == Event::End;
        Ok(event)
    }

    /// Moves to the start of the next child, or else to the end of the element whose children are being read.
    #[inline]
    pub(crate) fn next_child(&mut self) -> Result<Option<Rc<Name>>> {
        Ok((self.next()? == Event::Start).then(|| self.name().clone()))
    }

    /// Moves from the start of an element to its end. Its tags are still checked.
    pub(crate) fn skip(&mut self) -> Result<()> {
        let depth = self.depth();
        loop {
            if !self.is_empty {
                self.pass_text()?;
            }
            if self.next()? == Event::End && self.depth() == depth {
                return Ok(());
            }
        }
    }

    /// Moves from the start of an element to its end, and gives its trimmed text.
    pub(crate) fn string(&mut self) -> Result<String> {
        let (depth, mut text) = (self.depth(), String::new());
        self.next()?;
        self.flatten(depth, &mut text)?;
        Ok(text.trim().to_owned())
    }

    /// Appends the text before the last tag and all text from there to the end of the open element at `depth`.
    pub(crate) fn flatten(&mut self, depth: usize, out: &mut String) -> Result<()> {
        let (start, mut parts_words) = (out.len(), false);
        loop {
            let text = self.text();
            let touches = !out.ends_with(char::is_whitespace) && text.starts_with(|first: char| !first.is_whitespace());
            if parts_words && touches && out.len() > start {
                out.push(' ');
            }
            out.push_str(text);
            if out.len() - start > limits::VALUE_BYTES {
                return Err(value_too_long().at(self.line(), None));
            }
            if self.has_ended && self.depth() == depth {
                return Ok(());
            }
            let local = self.name().local();
            parts_words = (parts_words && text.is_empty()) || !INLINE.iter().any(|tag| tag.eq_ignore_ascii_case(local));
            self.next()?;
        }
    }

    /// The text between the last tag and the one before it, without its comments and with its references replaced.
    #[inline]
    pub(crate) fn text(&self) -> &str {
        self.borrowed.clone().map_or(&self.joined, |range| &self.window.held.text[range])
    }

    /// The name of the current element. There is one from the time that [`Self::next_root`] gives a name.
    #[inline]
    pub(crate) fn name(&self) -> &Rc<Name> {
        &self.current().name
    }

    /// The line on which the current element starts.
    #[inline]
    pub(crate) fn line(&self) -> u64 {
        self.current().line
    }

    /// How many elements are open, the current one included.
    pub(crate) fn depth(&self) -> usize {
        self.open.len()
    }

    /// The `xml:lang` in force at the current element; empty if there is none.
    #[inline]
    pub(crate) fn language(&self) -> &str {
        &self.values[self.current().language.clone()]
    }

    /// The attributes of the current element, other than namespace declarations.
    #[inline]
    pub(crate) fn attributes(&self) -> impl Iterator<Item = (&Rc<Name>, &str)> {
        self.attributes[self.current().attributes..].iter().map(|own| (&own.name, &self.values[own.value.clone()]))
    }

    /// The trimmed value of the current element's attribute with this local name, in any namespace, unless it is blank.
    pub(crate) fn attribute(&self, local: &str) -> Option<&str> {
        let (_, value) = self.attributes().find(|(name, _)| name.local() == local)?;
        Some(value.trim()).filter(|value| !value.is_empty())
    }

    /// Each `xml:base` of the elements that hold the current one, outermost first.
    pub(crate) fn outer_bases(&self) -> impl Iterator<Item = &str> {
        let outer = self.attributes[..self.current().attributes].iter();
        outer.filter(|outer| outer.name.is(Space::Xml, "base")).map(|outer| &self.values[outer.value.clone()])
    }

    /// The namespace that a prefix has at the current element.
    pub(crate) fn namespace(&self, prefix: &str) -> Option<Rc<Namespace>> {
        self.names.bound(prefix)
    }

    /// The prefixes in scope at the current element.
    pub(crate) fn declarations(&self) -> impl Iterator<Item = (&str, Rc<Namespace>)> {
        self.names.declarations()
    }

    /// The IRI in the last `<?dcstore record="IRI"?>`, which names a record where its schema allows no attribute to.
    #[inline]
    pub(crate) fn take_record_name(&mut self) -> Option<String> {
        self.record_name.take()
    }

    /// Whether `text` stands within the next `bytes` bytes.
    pub(crate) fn is_ahead(&mut self, text: &str, bytes: usize) -> Result<bool> {
        let ahead = self.window.peek(self.window.at, bytes)?;
        Ok(memchr::memmem::find(&ahead[..ahead.len().min(bytes)], text.as_bytes()).is_some())
    }

    #[inline]
    fn current(&self) -> &Element {
        &self.open[self.open.len() - 1]
    }

    /// Forgets the current element, if it has ended.
    #[inline]
    fn close(&mut self) {
        if std::mem::take(&mut self.has_ended)
            && let Some(element) = self.open.pop()
        {
            self.names.leave(element.scope);
            self.attributes.truncate(element.attributes);
            self.values.truncate(element.values);
        }
    }

    fn cut_short(&self, inside: &str) -> Error {
        let held = &self.window.held;
        held.error(held.text.len(), format!("the file is truncated: it ends inside {inside}"))
            .with_help("fetch or save the file again")
    }
}

impl Drop for Parser<'_> {
    fn drop(&mut self) {
        if let Some(cache) = self.window.held.context.xml_names {
            self.names.leave(0);
            self.names.earlier_tags += self.tags;
            cache.0.set(Some(std::mem::replace(&mut self.names, Names::new())));
        }
    }
}

/// Whether the text is only XML's white space.
#[inline]
pub(crate) fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_whitespace())
}

/// The start of a text, on one line, for a message.
pub(crate) fn excerpt(text: &str) -> String {
    let mut characters = text.trim().chars().map(|character| if character.is_control() { ' ' } else { character });
    let start: String = characters.by_ref().take(60).collect();
    if characters.next().is_some() { start + "..." } else { start }
}

pub(crate) fn value_too_long() -> Error {
    Error::limit("the size of a value or a tag in XML", format_args!("{} MiB", limits::VALUE_BYTES >> 20))
}
