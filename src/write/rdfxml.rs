//! RDF/XML, with nodes nested in place. What the syntax cannot express is an error, unless the user keeps going.
//!
//! The root declares the namespaces that the start of the output uses. A later one is declared where it is used.

use oxrdf::vocab::xsd;
use oxrdf::{LiteralRef, NamedOrBlankNode, QuadRef};

use super::buffer::{Buffer, pad, push};
use super::prefixes::Prefixes;
use super::shape::{self, Run};
use super::{Context, Destination, Writer, escape, qname};
use crate::model::{Description, Diagnostic, Error, ErrorKind, Result, Statement, Value, ns, remedy};

const INDENT: usize = 2;
/// Names in the RDF namespace that are syntax, not properties (RDF/XML 1.1, 7.2.5). `li` would be read as `_1`.
const SYNTAX_NAMES: &str =
    "RDF ID about parseType resource nodeID datatype Description aboutEach aboutEachPrefix bagID li";

struct RdfXml<'a> {
    out: Buffer<'a>,
    prefixes: Prefixes,
    has_header: bool,
    run: Run,
    context: Context<'a>,
    /// What the description that is being written could not keep.
    losses: Vec<Loss>,
}

struct Loss {
    code: &'static str,
    property: String,
    /// What cannot be expressed.
    problem: String,
    outcome: &'static str,
}

pub(crate) fn open<'a>(destination: Destination<'a>, context: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    let mut prefixes = Prefixes::new();
    if let Some(rdf) = prefixes.of(ns::RDF) {
        prefixes.using(rdf);
    }
    Ok(Box::new(RdfXml {
        out: Buffer::new(destination)?,
        prefixes,
        has_header: false,
        run: Run::default(),
        context,
        losses: Vec::new(),
    }))
}

impl RdfXml<'_> {
    fn write(&mut self, description: Option<&Description>) -> Result<()> {
        let Some(description) = description.filter(|description| !description.statements.is_empty()) else {
            return Ok(());
        };
        self.out.text.push('\n');
        self.node(description, INDENT);
        for Loss { code, property, problem, outcome } in self.losses.drain(..) {
            let record = description.iri().map_or("a blank node".into(), ns::compact);
            let message = format!("RDF/XML cannot express {problem}, in the description of {record}");
            if !self.context.options.keep_going {
                return Err(Error::new(ErrorKind::Unsupported, message).with_help(remedy!(
                    "with ",
                    option("keep-going"),
                    " it is {outcome}; turtle, ntriples and jsonld hold any RDF"
                )));
            }
            let warning = || Diagnostic::warning(format!("{message}; it was {outcome}")).in_record(description.iri());
            self.context.log.report(code, &property, warning);
        }
        if self.out.is_full() {
            self.write_header();
        }
        self.out.spill()
    }

    fn write_header(&mut self) {
        if std::mem::replace(&mut self.has_header, true) {
            return;
        }
        let mut header = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rdf:RDF");
        for prefix in self.prefixes.take_new() {
            let (name, namespace) = self.prefixes.binding(prefix);
            header.push_str("\n    ");
            qname::declare(&mut header, name, namespace);
        }
        header.push_str(">\n");
        self.out.text.insert_str(0, &header);
    }

    fn node(&mut self, node: &Description, indent: usize) {
        pad(&mut self.out.text, indent);
        self.out.text.push_str("<rdf:Description");
        if let Some(name) = &node.subject {
            self.name("rdf:about", name);
        }
        self.out.text.push_str(">\n");
        self.statements(node, indent);
        self.out.text.push_str("</rdf:Description>\n");
    }

    /// Writes the property elements, and the margin of the end tag that follows them.
    fn statements(&mut self, node: &Description, indent: usize) {
        node.statements.iter().for_each(|statement| self.statement(statement, indent + INDENT));
        pad(&mut self.out.text, indent);
    }

    fn statement(&mut self, Statement { property, value }: &Statement, indent: usize) {
        let (namespace, local) = match qname::split(property.as_str()) {
            None => return self.leave_out(property.as_str(), "it does not end in an XML name"),
            Some((ns::RDF, local)) if SYNTAX_NAMES.split(' ').any(|name| name == local) => {
                return self.leave_out(property.as_str(), "the name is part of the syntax");
            }
            Some(name) => name,
        };
        let prefix = if self.has_header { self.prefixes.of(namespace) } else { self.prefixes.of_or_coin(namespace) };
        let is_on_root = prefix.is_some_and(|prefix| !self.has_header || self.prefixes.is_used(prefix));
        let name = match prefix {
            Some(prefix) if is_on_root => self.prefixes.using(prefix),
            Some(prefix) => self.prefixes.binding(prefix).0,
            None => qname::LOCAL_PREFIX,
        };
        pad(&mut self.out.text, indent);
        push!(&mut self.out.text, "<", name, ":", local);
        if !is_on_root {
            self.out.text.push(' ');
            qname::declare(&mut self.out.text, name, namespace);
        }
        if self.value(property.as_str(), value, indent) {
            let name = prefix.map_or(qname::LOCAL_PREFIX, |prefix| self.prefixes.binding(prefix).0);
            push!(&mut self.out.text, "</", name, ":", local, ">\n");
        } else {
            self.out.text.push_str("/>\n");
        }
    }

    /// Goes on from an open start tag. Returns whether the element has content, and so needs an end tag.
    fn value(&mut self, property: &str, value: &Value, indent: usize) -> bool {
        let node = match value {
            Value::Literal(literal) => {
                self.literal(property, literal.as_ref());
                return true;
            }
            Value::Iri(iri) => {
                self.attribute("rdf:resource", iri.as_str());
                return false;
            }
            Value::Node(node) => node,
        };
        let is_resource = |member: &&Value| !matches!(member, Value::Literal(_));
        if let Some(members) = shape::list_members(node).filter(|members| members.iter().all(is_resource)) {
            self.out.text.push_str(" rdf:parseType=\"Collection\">\n");
            members.into_iter().for_each(|member| self.member(member, indent + INDENT));
            pad(&mut self.out.text, indent);
            return true;
        }
        match &node.subject {
            Some(name) if node.statements.is_empty() => {
                self.name("rdf:resource", name);
                return false;
            }
            Some(_) => {
                self.out.text.push_str(">\n");
                self.node(node, indent + INDENT);
                pad(&mut self.out.text, indent);
            }
            None => {
                self.out.text.push_str(" rdf:parseType=\"Resource\">\n");
                self.statements(node, indent);
            }
        }
        true
    }

    fn member(&mut self, member: &Value, indent: usize) {
        if let Value::Node(node) = member {
            return self.node(node, indent);
        }
        pad(&mut self.out.text, indent);
        self.out.text.push_str("<rdf:Description");
        self.attribute("rdf:about", member.text().unwrap_or_default());
        self.out.text.push_str("/>\n");
    }

    fn literal(&mut self, property: &str, literal: LiteralRef<'_>) {
        if let Some(language) = literal.language() {
            self.attribute("xml:lang", language);
        } else if literal.datatype() != xsd::STRING {
            self.attribute("rdf:datatype", literal.datatype().as_str());
        }
        self.out.text.push('>');
        let forbidden = escape::xml_text(&mut self.out.text, literal.value());
        self.note_replaced(forbidden, property);
    }

    fn name(&mut self, attribute: &str, name: &NamedOrBlankNode) {
        match name {
            NamedOrBlankNode::NamedNode(iri) => self.attribute(attribute, iri.as_str()),
            NamedOrBlankNode::BlankNode(node) => {
                self.out.text.push_str(" rdf:nodeID=\"");
                escape::blank_label(&mut self.out.text, node.as_str());
                self.out.text.push('"');
            }
        }
    }

    fn attribute(&mut self, name: &str, value: &str) {
        push!(&mut self.out.text, " ", name, "=\"");
        let forbidden = escape::xml_attribute(&mut self.out.text, value);
        self.out.text.push('"');
        self.note_replaced(forbidden, value);
    }

    fn note_replaced(&mut self, forbidden: Option<char>, iri: &str) {
        self.losses.extend(forbidden.map(|c| Loss {
            code: "character-replaced",
            property: iri.to_owned(),
            problem: format!("the character U+{:04X} in {}", u32::from(c), ns::compact(iri)),
            outcome: if c.is_whitespace() { "replaced by a space" } else { "replaced by U+FFFD" },
        }));
    }

    fn leave_out(&mut self, property: &str, reason: &str) {
        let problem = format!("the property {} ({reason})", ns::compact(property));
        self.losses.push(Loss {
            code: "property-dropped",
            property: property.to_owned(),
            problem,
            outcome: "left out",
        });
    }
}

impl Writer for RdfXml<'_> {
    fn description(&mut self, description: &Description) -> Result<()> {
        let ended = self.run.take();
        self.write(ended.as_ref())?;
        self.write(Some(description))
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        let ended = self.run.push(quad);
        self.write(ended.as_ref())
    }

    fn prefix(&mut self, prefix: &str, namespace: &str) {
        self.prefixes.suggest(prefix, namespace);
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        let ended = self.run.take();
        self.write(ended.as_ref())?;
        self.write_header();
        self.out.text.push_str("\n</rdf:RDF>\n");
        self.out.finish()
    }
}
