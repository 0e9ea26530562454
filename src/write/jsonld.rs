//! JSON-LD: an inline context of prefixes, then a `@graph` of descriptions with their nodes nested in place.
//!
//! The context holds the prefixes that the start of the output uses. A later namespace is written in full, so that
//! a property has the same key throughout. Only keys and types are shortened: an `@id` is always the whole IRI.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{LiteralRef, NamedNode, NamedOrBlankNode, QuadRef};
use rustc_hash::FxHashMap;

use super::buffer::{Buffer, pad, push};
use super::prefixes::Prefixes;
use super::shape::{self, Run};
use super::{Context, Destination, Writer, escape};
use crate::model::{Description, Result, Statement, Value};

const INDENT: usize = 2;

struct JsonLd<'a> {
    out: Buffer<'a>,
    prefixes: Prefixes,
    has_header: bool,
    has_nodes: bool,
    /// Whether the array that is open has no item yet.
    is_first: bool,
    /// Whether the context is switched off here, for the sake of an IRI such as `dc:foo` that it would expand.
    is_bare: bool,
    /// The named graph that is open.
    graph: Option<NamedOrBlankNode>,
    run: Run,
}

pub(crate) fn open<'a>(destination: Destination<'a>, _: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    Ok(Box::new(JsonLd {
        out: Buffer::new(destination)?,
        prefixes: Prefixes::new(),
        has_header: false,
        has_nodes: false,
        is_first: true,
        is_bare: false,
        graph: None,
        run: Run::default(),
    }))
}

impl JsonLd<'_> {
    fn write(&mut self, description: Option<&Description>) -> Result<()> {
        let Some(description) = description.filter(|description| !description.statements.is_empty()) else {
            return Ok(());
        };
        self.has_nodes = true;
        if self.graph != description.graph {
            self.close_graph();
            description.graph.iter().for_each(|graph| self.open_graph(graph));
        }
        let indent = if self.graph.is_some() { 4 * INDENT } else { 2 * INDENT };
        self.item(indent);
        let was_bare = self.is_bare;
        self.is_bare = was_bare || self.is_misread(description);
        self.node(description, indent, self.is_bare && !was_bare);
        self.is_bare = was_bare;
        if self.out.is_full() {
            self.write_header();
        }
        self.out.spill()
    }

    fn write_header(&mut self) {
        if std::mem::replace(&mut self.has_header, true) {
            return;
        }
        let mut header = String::from("{\n  \"@context\": {");
        for (position, prefix) in self.prefixes.take_new().into_iter().enumerate() {
            let (name, namespace) = self.prefixes.binding(prefix);
            push!(&mut header, if position == 0 { "\n    \"" } else { ",\n    \"" }, name, "\": ");
            escape::json_string(&mut header, namespace);
        }
        header.push_str("\n  },\n  \"@graph\": [");
        self.out.text.insert_str(0, &header);
    }

    fn open_graph(&mut self, graph: &NamedOrBlankNode) {
        self.is_bare = matches!(graph, NamedOrBlankNode::NamedNode(iri) if self.prefixes.looks_prefixed(iri.as_str()));
        self.item(2 * INDENT);
        self.open_object(Some(graph), 3 * INDENT, self.is_bare);
        self.item(3 * INDENT);
        self.out.text.push_str("\"@graph\": [");
        self.is_first = true;
        self.graph = Some(graph.clone());
    }

    fn close_graph(&mut self) {
        if self.graph.take().is_some() {
            self.close(']', 3 * INDENT);
            self.close('}', 2 * INDENT);
            self.is_bare = false;
        }
    }

    /// Whether a prefix would change the meaning of an IRI in the description.
    fn is_misread(&self, node: &Description) -> bool {
        let is_misread = |iri| self.prefixes.looks_prefixed(iri);
        node.iri().is_some_and(is_misread)
            || node.statements.iter().any(|Statement { property, value }| {
                is_misread(property.as_str())
                    || match value {
                        Value::Literal(literal) => is_misread(literal.datatype().as_str()),
                        Value::Iri(iri) => is_misread(iri.as_str()),
                        Value::Node(node) => self.is_misread(node),
                    }
            })
    }

    /// Starts a line for the next item of the array or object that is open.
    fn item(&mut self, indent: usize) {
        self.out.text.push_str(if std::mem::take(&mut self.is_first) { "\n" } else { ",\n" });
        pad(&mut self.out.text, indent);
    }

    fn close(&mut self, bracket: char, indent: usize) {
        self.out.text.push('\n');
        pad(&mut self.out.text, indent);
        self.out.text.push(bracket);
        self.is_first = false;
    }

    fn open_object(&mut self, name: Option<&NamedOrBlankNode>, indent: usize, drops_context: bool) {
        self.out.text.push('{');
        self.is_first = true;
        if drops_context {
            self.item(indent);
            self.out.text.push_str("\"@context\": null");
        }
        if let Some(name) = name {
            self.item(indent);
            self.id(name);
        }
    }

    fn id(&mut self, name: &NamedOrBlankNode) {
        let out = &mut self.out.text;
        out.push_str("\"@id\": ");
        match name {
            NamedOrBlankNode::NamedNode(iri) => escape::json_string(out, iri.as_str()),
            NamedOrBlankNode::BlankNode(node) => {
                out.push_str("\"_:");
                escape::blank_label(out, node.as_str());
                out.push('"');
            }
        }
    }

    fn short_iri(&mut self, iri: &str) {
        let is_declared = |(prefix, _): &(_, _)| !self.is_bare && (!self.has_header || self.prefixes.is_used(*prefix));
        match self.prefixes.split(iri).filter(is_declared) {
            Some((prefix, local)) => push!(&mut self.out.text, "\"", self.prefixes.using(prefix), ":", local, "\""),
            None => escape::json_string(&mut self.out.text, iri),
        }
    }

    fn node(&mut self, node: &Description, indent: usize, drops_context: bool) {
        let inner = indent + INDENT;
        self.open_object(node.subject.as_ref(), inner, drops_context);
        for (property, values) in by_property(&node.statements) {
            self.item(inner);
            let is_type = *property == rdf::TYPE && values.iter().all(|value| matches!(value, Value::Iri(_)));
            if is_type {
                self.out.text.push_str("\"@type\"");
            } else {
                self.short_iri(property.as_str());
            }
            self.out.text.push_str(": ");
            match values[..] {
                [value] => self.value(value, inner, is_type),
                _ => self.array(&values, inner, is_type),
            }
        }
        self.close('}', indent);
    }

    fn array(&mut self, values: &[&Value], indent: usize, is_type: bool) {
        self.out.text.push('[');
        self.is_first = true;
        for value in values {
            self.item(indent + INDENT);
            self.value(value, indent + INDENT, is_type);
        }
        self.close(']', indent);
    }

    fn value(&mut self, value: &Value, indent: usize, is_type: bool) {
        match value {
            Value::Literal(literal) => self.literal(literal.as_ref()),
            Value::Iri(iri) if is_type => self.short_iri(iri.as_str()),
            Value::Iri(iri) => {
                self.out.text.push_str("{ \"@id\": ");
                escape::json_string(&mut self.out.text, iri.as_str());
                self.out.text.push_str(" }");
            }
            Value::Node(node) => match (&node.subject, shape::list_members(node)) {
                (_, Some(members)) => {
                    self.out.text.push_str("{ \"@list\": ");
                    self.array(&members, indent, false);
                    self.out.text.push_str(" }");
                }
                (Some(name), _) if node.statements.is_empty() => {
                    self.out.text.push_str("{ ");
                    self.id(name);
                    self.out.text.push_str(" }");
                }
                _ => self.node(node, indent, false),
            },
        }
    }

    /// Never a JSON number or boolean, which would not keep the text.
    fn literal(&mut self, literal: LiteralRef<'_>) {
        if literal.datatype() == xsd::STRING {
            return escape::json_string(&mut self.out.text, literal.value());
        }
        self.out.text.push_str("{ \"@value\": ");
        escape::json_string(&mut self.out.text, literal.value());
        if let Some(language) = literal.language() {
            self.out.text.push_str(", \"@language\": ");
            escape::json_string(&mut self.out.text, language);
        } else {
            self.out.text.push_str(", \"@type\": ");
            self.short_iri(literal.datatype().as_str());
        }
        self.out.text.push_str(" }");
    }
}

/// A key comes once in an object, so each property gathers its values, in their order.
fn by_property(statements: &[Statement]) -> Vec<(&NamedNode, Vec<&Value>)> {
    let mut groups: Vec<(&NamedNode, Vec<&Value>)> = Vec::new();
    let mut positions = FxHashMap::with_capacity_and_hasher(statements.len(), rustc_hash::FxBuildHasher);
    for Statement { property, value } in statements {
        let position = *positions.entry(property).or_insert_with(|| {
            groups.push((property, Vec::new()));
            groups.len() - 1
        });
        groups[position].1.push(value);
    }
    groups
}

impl Writer for JsonLd<'_> {
    fn description(&mut self, description: &Description) -> Result<()> {
        let ended = self.run.take();
        self.write(ended.as_ref())?;
        self.write(Some(description))
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        let ended = self.run.push(quad);
        self.write(ended.as_ref())
    }

    /// A prefix that came later could change the meaning of an IRI that is written already.
    fn prefix(&mut self, prefix: &str, namespace: &str) {
        if !self.has_nodes {
            self.prefixes.suggest(prefix, namespace);
        }
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        let ended = self.run.take();
        self.write(ended.as_ref())?;
        self.close_graph();
        self.write_header();
        self.out.text.push_str("\n  ]\n}\n");
        self.out.finish()
    }
}
