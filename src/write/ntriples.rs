//! N-Triples and N-Quads, in their canonical form.

use std::fmt::Write;

use oxrdf::vocab::xsd;
use oxrdf::{GraphNameRef, LiteralRef, NamedOrBlankNode, QuadRef, TermRef};

use super::buffer::{Buffer, push};
use super::{Context, Destination, Writer, escape};
use crate::model::{Description, Result, Statement, Value};

struct Lines<'a> {
    out: Buffer<'a>,
    has_graphs: bool,
    anonymous: u64,
}

pub(crate) fn open_triples<'a>(destination: Destination<'a>, _: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    Ok(Box::new(Lines { out: Buffer::new(destination)?, has_graphs: false, anonymous: 0 }))
}

pub(crate) fn open_quads<'a>(destination: Destination<'a>, _: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    Ok(Box::new(Lines { out: Buffer::new(destination)?, has_graphs: true, anonymous: 0 }))
}

impl Lines<'_> {
    fn name(&mut self, subject: Option<&NamedOrBlankNode>) -> String {
        let mut name = String::new();
        if let Some(subject) = subject {
            term(&mut name, subject.as_ref().into());
        } else {
            self.anonymous += 1;
            let _ = write!(name, "_:n{}", self.anonymous);
        }
        name
    }

    /// `subject` and `end` are written already, as every line repeats them.
    fn statements(&mut self, subject: &str, statements: &[Statement], end: &str) -> Result<()> {
        for Statement { property, value } in statements {
            push!(&mut self.out.text, subject, " ");
            escape::bracketed_iri(&mut self.out.text, property.as_str());
            self.out.text.push(' ');
            match value {
                Value::Literal(value) => literal(&mut self.out.text, value.as_ref()),
                Value::Iri(iri) => escape::bracketed_iri(&mut self.out.text, iri.as_str()),
                Value::Node(node) => {
                    let name = self.name(node.subject.as_ref());
                    push!(&mut self.out.text, &name, end);
                    self.statements(&name, &node.statements, end)?;
                    continue;
                }
            }
            self.out.text.push_str(end);
        }
        self.out.spill()
    }
}

impl Writer for Lines<'_> {
    fn description(&mut self, description: &Description) -> Result<()> {
        let subject = self.name(description.subject.as_ref());
        match description.graph.as_ref().filter(|_| self.has_graphs) {
            None => self.statements(&subject, &description.statements, " .\n"),
            graph => {
                let end = format!(" {} .\n", self.name(graph));
                self.statements(&subject, &description.statements, &end)
            }
        }
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        let graph = match quad.graph_name {
            GraphNameRef::NamedNode(name) if self.has_graphs => Some(name.into()),
            GraphNameRef::BlankNode(name) if self.has_graphs => Some(name.into()),
            _ => None,
        };
        for part in [quad.subject.into(), quad.predicate.into(), quad.object].into_iter().chain(graph) {
            term(&mut self.out.text, part);
            self.out.text.push(' ');
        }
        self.out.text.push_str(".\n");
        self.out.spill()
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.out.finish()
    }
}

fn term(out: &mut String, term: TermRef<'_>) {
    match term {
        TermRef::NamedNode(iri) => escape::bracketed_iri(out, iri.as_str()),
        TermRef::BlankNode(node) => {
            out.push_str("_:");
            escape::blank_label(out, node.as_str());
        }
        TermRef::Literal(value) => literal(out, value),
    }
}

fn literal(out: &mut String, literal: LiteralRef<'_>) {
    escape::json_string(out, literal.value());
    if let Some(language) = literal.language() {
        push!(out, "@", language);
    } else if literal.datatype() != xsd::STRING {
        out.push_str("^^");
        escape::bracketed_iri(out, literal.datatype().as_str());
    }
}
