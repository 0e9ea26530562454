//! Terms and nested values in Turtle.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{LiteralRef, NamedNodeRef, TermRef};
use rustc_hash::FxHashMap;

use super::block::Block;
use crate::model::{Description, Statement, Value};
use crate::write::buffer::{pad, push};
use crate::write::prefixes::Prefixes;
use crate::write::{escape, shape};

pub(super) const INDENT: usize = 4;
/// Properties and datatypes whose names are remembered.
const NAMES_KEPT: usize = 4096;

pub(super) struct Terms {
    pub prefixes: Prefixes,
    names: FxHashMap<Box<str>, Box<str>>,
    pool: Vec<Block>,
}

impl Terms {
    pub(super) fn new() -> Self {
        Self { prefixes: Prefixes::new(), names: FxHashMap::default(), pool: Vec::new() }
    }

    pub(super) fn suggest(&mut self, prefix: &str, namespace: &str) {
        let is_new = self.prefixes.of(namespace).is_none();
        self.prefixes.suggest(prefix, namespace);
        if is_new && self.prefixes.of(namespace).is_some() {
            self.names.clear();
        }
    }

    fn iri(&mut self, out: &mut String, iri: &str) {
        match self.prefixes.split(iri) {
            Some((prefix, local)) => push!(out, self.prefixes.using(prefix), ":", local),
            None => escape::bracketed_iri(out, iri),
        }
    }

    /// An IRI that is likely to come again.
    fn frequent_iri(&mut self, out: &mut String, iri: &str) {
        if let Some(name) = self.names.get(iri) {
            return out.push_str(name);
        }
        let start = out.len();
        self.iri(out, iri);
        if self.names.len() < NAMES_KEPT && iri.len() <= 256 {
            self.names.insert(iri.into(), out[start..].into());
        }
    }

    pub(super) fn property(&mut self, out: &mut String, property: NamedNodeRef<'_>) {
        if property == rdf::TYPE { out.push('a') } else { self.frequent_iri(out, property.as_str()) }
    }

    pub(super) fn term(&mut self, out: &mut String, term: TermRef<'_>) {
        match term {
            TermRef::NamedNode(iri) => self.iri(out, iri.as_str()),
            TermRef::BlankNode(node) => {
                out.push_str("_:");
                escape::blank_label(out, node.as_str());
            }
            TermRef::Literal(literal) => self.literal(out, literal),
        }
    }

    fn literal(&mut self, out: &mut String, literal: LiteralRef<'_>) {
        let (text, datatype) = (literal.value(), literal.datatype());
        if is_bare(text, datatype) {
            return out.push_str(text);
        }
        escape::turtle_string(out, text);
        if let Some(language) = literal.language() {
            push!(out, "@", language);
        } else if datatype != xsd::STRING {
            out.push_str("^^");
            self.frequent_iri(out, datatype.as_str());
        }
    }

    /// Adds rows that will be laid out at `indent`. Turtle cannot describe a named node in place: those go to `later`.
    pub(super) fn rows<'d>(
        &mut self,
        block: &mut Block,
        statements: &'d [Statement],
        indent: usize,
        later: &mut Vec<&'d Description>,
    ) {
        for Statement { property, value } in statements {
            let out = block.row(|out| self.property(out, property.as_ref()));
            self.value(out, value, indent, later);
        }
    }

    fn value<'d>(&mut self, out: &mut String, value: &'d Value, indent: usize, later: &mut Vec<&'d Description>) {
        let node = match value {
            Value::Literal(literal) => return self.literal(out, literal.as_ref()),
            Value::Iri(iri) if *iri == rdf::NIL => return out.push_str("()"),
            Value::Iri(iri) => return self.iri(out, iri.as_str()),
            Value::Node(node) => node,
        };
        if let Some(name) = &node.subject {
            self.term(out, name.as_ref().into());
            later.push(node);
        } else if node.statements.is_empty() {
            out.push_str("[]");
        } else if let Some(members) = shape::list_members(node) {
            self.list(out, &members, indent, later);
        } else {
            let mut block = self.pool.pop().unwrap_or_default();
            self.rows(&mut block, &node.statements, indent + INDENT, later);
            if block.fits_a_line() {
                out.push_str("[ ");
                block.write_on_one_line(out);
                out.push_str(" ]");
            } else {
                out.push('[');
                block.write(out, indent + INDENT);
                out.push('\n');
                pad(out, indent);
                out.push(']');
            }
            block.clear();
            self.pool.push(block);
        }
    }

    fn list<'d>(&mut self, out: &mut String, members: &[&'d Value], indent: usize, later: &mut Vec<&'d Description>) {
        let width = |member: &&Value| member.text().map_or(usize::MAX, str::len);
        let fits_a_line = members.iter().map(width).fold(0, usize::saturating_add) <= 60 && members.len() <= 8;
        let part = |out: &mut String, indent| {
            out.push(if fits_a_line { ' ' } else { '\n' });
            pad(out, if fits_a_line { 0 } else { indent });
        };
        out.push('(');
        for member in members {
            part(out, indent + INDENT);
            self.value(out, member, indent + INDENT, later);
        }
        part(out, indent);
        out.push(')');
    }
}

/// Whether the literal can go without quotes. `007` and `+7` could too, but some parsers would make them `7`.
fn is_bare(text: &str, datatype: NamedNodeRef<'_>) -> bool {
    if datatype == xsd::INTEGER {
        let digits = text.strip_prefix('-').unwrap_or(text);
        text == "0" || digits.starts_with(|c| c != '0') && digits.bytes().all(|byte| byte.is_ascii_digit())
    } else {
        datatype == xsd::BOOLEAN && matches!(text, "true" | "false")
    }
}
