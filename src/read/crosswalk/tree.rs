//! One record of a foreign format, as paths and values: all that a syntax has to give the crosswalk.

use std::cell::Cell;
use std::ops::Range;

use crate::model::{Error, Result, limits};
use crate::read::document::mebibytes;

/// A node, by its place in document order.
pub(crate) type Id = usize;
pub(crate) const ROOT: Id = 0;

/// An attribute is a child whose name starts with `@`, and a MARC subfield one whose name starts with `$`.
#[derive(Default)]
pub(crate) struct Tree {
    nodes: Vec<Node>,
    strings: String,
    /// The node that takes the next child.
    open: Id,
    /// The nodes that paths have looked at.
    pub(super) visits: Cell<usize>,
}

struct Node {
    name: Range<usize>,
    text: Range<usize>,
    language: Range<usize>,
    parent: Id,
    /// The node after its last descendant.
    end: Id,
    line: Option<u64>,
}

impl Tree {
    /// Starts another record in the same memory.
    pub(crate) fn restart(&mut self, line: Option<u64>) {
        self.nodes.clear();
        self.strings.clear();
        self.open = ROOT;
        self.visits.set(0);
        self.nodes.push(Node { name: 0..0, text: 0..0, language: 0..0, parent: ROOT, end: Id::MAX, line });
    }

    /// Starts a child of the open node, in its parent's language.
    pub(crate) fn start(&mut self, name: &[&str], line: Option<u64>) -> Result<()> {
        if self.nodes.len() > limits::RECORD_STATEMENTS || self.strings.len() > limits::RECORD_BYTES {
            let most = format!("{} or {} values", mebibytes(limits::RECORD_BYTES), limits::RECORD_STATEMENTS);
            return Err(crate::read::repair::at(Error::limit("the size of a record", most), line));
        }
        let from = self.strings.len();
        self.strings.extend(name.iter().copied());
        let (name, language) = (from..self.strings.len(), self.nodes[self.open].language.clone());
        self.nodes.push(Node { name, text: 0..0, language, parent: self.open, end: Id::MAX, line });
        self.open = self.nodes.len() - 1;
        Ok(())
    }

    /// Gives the open node its text, exactly: blanks count in MARC's fixed fields.
    pub(crate) fn set_text(&mut self, text: &str) {
        self.nodes[self.open].text = self.keep(text);
    }

    pub(crate) fn set_language(&mut self, language: &str) {
        if language != self.language(self.open) {
            self.nodes[self.open].language = self.keep(language);
        }
    }

    pub(crate) fn end(&mut self) {
        self.nodes[self.open].end = self.nodes.len();
        self.open = self.nodes[self.open].parent;
    }

    /// Adds a child that has only text, unless that is blank.
    pub(crate) fn leaf(&mut self, name: &[&str], text: &str, line: Option<u64>) -> Result<()> {
        let text = text.trim();
        if !text.is_empty() {
            self.start(name, line)?;
            self.set_text(text);
            self.end();
        }
        Ok(())
    }

    /// Gives a node the name that stands at the start of another's text.
    pub(crate) fn rename(&mut self, id: Id, after: Id, length: usize) {
        let start = self.nodes[after].text.start;
        self.nodes[id].name = start..start + length;
    }

    fn keep(&mut self, text: &str) -> Range<usize> {
        self.strings.push_str(text);
        self.strings.len() - text.len()..self.strings.len()
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Roughly the memory that the record takes.
    pub(crate) fn bytes(&self) -> usize {
        self.strings.len() + self.nodes.len() * size_of::<Node>()
    }

    #[inline]
    pub(crate) fn name(&self, id: Id) -> &str {
        &self.strings[self.nodes[id].name.clone()]
    }

    #[inline]
    pub(crate) fn text(&self, id: Id) -> &str {
        &self.strings[self.nodes[id].text.clone()]
    }

    pub(crate) fn language(&self, id: Id) -> &str {
        &self.strings[self.nodes[id].language.clone()]
    }

    pub(crate) fn line(&self, id: Id) -> Option<u64> {
        self.nodes[id].line
    }

    pub(crate) fn parent(&self, id: Id) -> Id {
        self.nodes[id].parent
    }

    /// The node and all below it.
    #[inline]
    pub(crate) fn subtree(&self, id: Id) -> Range<Id> {
        id..self.nodes[id].end.min(self.nodes.len())
    }

    #[inline]
    pub(crate) fn children(&self, id: Id) -> impl Iterator<Item = Id> {
        let end = self.subtree(id).end;
        let within = move |child: Id| (child < end).then_some(child);
        std::iter::successors(within(id + 1), move |child| within(self.nodes[*child].end))
    }

    pub(crate) fn child(&self, id: Id, name: &str) -> Option<Id> {
        self.children(id).find(|child| self.name(*child) == name)
    }

    /// Whether a node says something about its parent's text, and is no part of that: an attribute, or one of MARC's
    /// numbered subfields.
    #[inline]
    pub(crate) fn is_qualifier(&self, id: Id) -> bool {
        matches!(self.name(id).as_bytes(), [b'@', ..] | [b'$', b'0'..=b'9'])
    }

    /// Appends the path of a node as a table spells it: `originInfo/place`, `245$c`.
    pub(crate) fn write_path(&self, id: Id, out: &mut String) {
        if self.parent(id) != ROOT {
            self.write_path(self.parent(id), out);
            out.extend((!self.name(id).starts_with('$')).then_some('/'));
        }
        out.push_str(self.name(id));
    }
}
