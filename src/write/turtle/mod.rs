//! Turtle and TriG, for people to read: one block a subject, value nodes in place, and only the prefixes in use.
//!
//! The start of the output is held back until it shows which prefixes belong in the header. One that turns up later
//! is declared just before the block that needs it.

mod block;
mod terms;

use block::Block;
use oxrdf::{NamedOrBlankNode, NamedOrBlankNodeRef, QuadRef};
use terms::{INDENT, Terms};

use super::buffer::{Buffer, pad, push};
use super::{Context, Destination, Writer, escape, shape};
use crate::model::{Description, Result};

/// Blocks that a stream of statements keeps open: a subject's, and those of the blank nodes that interrupt it.
const MOST_OPEN: usize = 32;
/// Bytes at which the open blocks are written. Their subjects then come again.
const LARGEST_BLOCK: usize = 256 << 10;

struct Turtle<'a> {
    out: Buffer<'a>,
    terms: Terms,
    has_graphs: bool,
    has_header: bool,
    /// Whether a blank line must part the next block from the one before.
    needs_gap: bool,
    /// The first `open` are in use, and the rest are kept for their buffers.
    subjects: Vec<Subject>,
    open: usize,
    /// The graph of the open blocks.
    graph: Option<NamedOrBlankNode>,
    /// The graph whose `{` has been written and not closed.
    braced: Option<NamedOrBlankNode>,
}

#[derive(Default)]
struct Subject {
    /// Its IRI or its label, as the input has it.
    key: String,
    is_blank: bool,
    /// Its name in Turtle.
    name: String,
    block: Block,
}

pub(crate) fn open_turtle<'a>(destination: Destination<'a>, _: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    open(destination, false)
}

pub(crate) fn open_trig<'a>(destination: Destination<'a>, _: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    open(destination, true)
}

fn open<'a>(destination: Destination<'a>, has_graphs: bool) -> Result<Box<dyn Writer + 'a>> {
    Ok(Box::new(Turtle {
        out: Buffer::new(destination)?,
        terms: Terms::new(),
        has_graphs,
        has_header: false,
        needs_gap: false,
        subjects: std::iter::repeat_with(Subject::default).take(MOST_OPEN).collect(),
        open: 0,
        graph: None,
        braced: None,
    }))
}

impl Turtle<'_> {
    fn enter(&mut self, graph: Option<NamedOrBlankNodeRef<'_>>) -> Result<()> {
        if self.has_graphs && self.graph.as_ref().map(NamedOrBlankNode::as_ref) != graph {
            self.write_open()?;
            self.graph = graph.map(NamedOrBlankNodeRef::into_owned);
        }
        Ok(())
    }

    /// The column at which subjects start.
    fn margin(&self) -> usize {
        if self.graph.is_some() { INDENT } else { 0 }
    }

    /// Opens a block, and returns its position. There must be room for it.
    fn open_block(&mut self, name: Option<NamedOrBlankNodeRef<'_>>) -> usize {
        let subject = &mut self.subjects[self.open];
        subject.key.clear();
        subject.name.clear();
        subject.block.clear();
        match name {
            Some(name) => self.terms.term(&mut subject.name, name.into()),
            None => subject.name.push_str("[]"),
        }
        self.open += 1;
        self.open - 1
    }

    fn write_open(&mut self) -> Result<()> {
        if self.open == 0 {
            return Ok(());
        }
        self.write_opening();
        let margin = self.margin();
        let out = &mut self.out.text;
        for Subject { name, block, .. } in &self.subjects[..self.open] {
            if std::mem::replace(&mut self.needs_gap, true) {
                out.push('\n');
            }
            pad(out, margin);
            out.push_str(name);
            block.write(out, margin + INDENT);
            out.push_str(" .\n");
        }
        self.open = 0;
        if self.out.is_full() {
            self.write_header();
        }
        self.out.spill()
    }

    /// Writes what must come before the open blocks: late prefixes, which TriG allows only between graphs, and `{`.
    fn write_opening(&mut self) {
        let mut graph = String::new();
        if self.braced != self.graph || self.has_header && self.terms.prefixes.has_new() {
            self.close_brace();
            self.graph.iter().for_each(|name| self.terms.term(&mut graph, name.as_ref().into()));
        }
        if self.has_header && self.terms.prefixes.has_new() {
            let declarations = self.declarations();
            push!(&mut self.out.text, "\n", &declarations);
        }
        if !graph.is_empty() {
            push!(&mut self.out.text, if self.needs_gap { "\n" } else { "" }, &graph, " {\n");
            self.braced.clone_from(&self.graph);
            self.needs_gap = false;
        }
    }

    fn close_brace(&mut self) {
        if self.braced.take().is_some() {
            self.out.text.push_str("}\n");
        }
    }

    fn write_header(&mut self) {
        if !std::mem::replace(&mut self.has_header, true) && self.terms.prefixes.has_new() {
            let header = self.declarations() + "\n";
            self.out.text.insert_str(0, &header);
        }
    }

    fn declarations(&mut self) -> String {
        let mut text = String::new();
        for prefix in self.terms.prefixes.take_new() {
            let (name, namespace) = self.terms.prefixes.binding(prefix);
            push!(&mut text, "@prefix ", name, ": ");
            escape::bracketed_iri(&mut text, namespace);
            text.push_str(" .\n");
        }
        text
    }
}

impl Writer for Turtle<'_> {
    fn description(&mut self, description: &Description) -> Result<()> {
        self.write_open()?;
        self.enter(description.graph.as_ref().map(NamedOrBlankNode::as_ref))?;
        let indent = self.margin() + INDENT;
        let mut later = Vec::new();
        let mut next = Some(description);
        while let Some(node) = next {
            if !node.statements.is_empty() {
                let position = self.open_block(node.subject.as_ref().map(NamedOrBlankNode::as_ref));
                let waiting = later.len();
                self.terms.rows(&mut self.subjects[position].block, &node.statements, indent, &mut later);
                later[waiting..].reverse();
                self.write_open()?;
            }
            next = later.pop();
        }
        Ok(())
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        self.enter(shape::graph_of(quad))?;
        let (key, is_blank) = match quad.subject {
            NamedOrBlankNodeRef::NamedNode(iri) => (iri.as_str(), false),
            NamedOrBlankNodeRef::BlankNode(node) => (node.as_str(), true),
        };
        let known = self.subjects[..self.open].iter().position(|open| open.is_blank == is_blank && open.key == key);
        let position = match known {
            Some(position) => position,
            None => {
                if !is_blank || self.open == MOST_OPEN {
                    self.write_open()?;
                }
                let position = self.open_block(Some(quad.subject));
                self.subjects[position].key.push_str(key);
                self.subjects[position].is_blank = is_blank;
                position
            }
        };
        let block = &mut self.subjects[position].block;
        let out = block.row(|out| self.terms.property(out, quad.predicate));
        self.terms.term(out, quad.object);
        if block.bytes() >= LARGEST_BLOCK { self.write_open() } else { Ok(()) }
    }

    fn prefix(&mut self, prefix: &str, namespace: &str) {
        self.terms.suggest(prefix, namespace);
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.write_open()?;
        self.close_brace();
        self.write_header();
        self.out.finish()
    }
}
