//! Shapes in RDF that the writers give a syntax of their own: lists, and runs of statements about one subject.

use oxrdf::vocab::rdf;
use oxrdf::{GraphNameRef, NamedOrBlankNode, NamedOrBlankNodeRef, QuadRef, TermRef};

use crate::model::{Description, Statement, Value};

/// Statements in one run. A subject with more comes again, so that memory stays flat.
const LONGEST_RUN: usize = 1000;

/// The members of the list that starts at `node`, if each cell is anonymous and says nothing else.
pub(super) fn list_members(mut node: &Description) -> Option<Vec<&Value>> {
    let mut members = Vec::new();
    while node.subject.is_none() && node.statements.len() == 2 {
        members.push(node.values(rdf::FIRST).next()?);
        match node.values(rdf::REST).next()? {
            Value::Node(rest) => node = rest,
            Value::Iri(end) if *end == rdf::NIL => return Some(members),
            _ => break,
        }
    }
    None
}

pub(super) fn graph_of(quad: QuadRef<'_>) -> Option<NamedOrBlankNodeRef<'_>> {
    match quad.graph_name {
        GraphNameRef::NamedNode(name) => Some(name.into()),
        GraphNameRef::BlankNode(name) => Some(name.into()),
        GraphNameRef::DefaultGraph => None,
    }
}

/// Gathers consecutive statements about one subject into a description.
#[derive(Default)]
pub(super) struct Run(Option<Description>);

impl Run {
    /// Adds a statement, and returns the description that it ends, if it ends one.
    pub(super) fn push(&mut self, quad: QuadRef<'_>) -> Option<Description> {
        let graph = graph_of(quad);
        let ended = self.0.take_if(|run| {
            run.subject.as_ref().map(NamedOrBlankNode::as_ref) != Some(quad.subject)
                || run.graph.as_ref().map(NamedOrBlankNode::as_ref) != graph
                || run.statements.len() >= LONGEST_RUN
        });
        let value = match quad.object {
            TermRef::NamedNode(iri) => Value::Iri(iri.into_owned()),
            TermRef::Literal(literal) => Value::Literal(literal.into_owned()),
            TermRef::BlankNode(node) => {
                Value::Node(Box::new(Description { subject: Some(node.into()), ..Description::default() }))
            }
        };
        let run = self.0.get_or_insert_with(|| Description {
            subject: Some(quad.subject.into_owned()),
            graph: graph.map(NamedOrBlankNodeRef::into_owned),
            ..Description::default()
        });
        run.statements.push(Statement::new(quad.predicate, value));
        ended
    }

    /// Ends the run.
    pub(super) fn take(&mut self) -> Option<Description> {
        self.0.take()
    }
}
