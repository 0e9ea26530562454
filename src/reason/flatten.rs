//! Fits RDF values to record formats, which hold text with a language or a scheme, and IRIs, but no nodes.

use std::sync::Arc;

use oxrdf::NamedNodeRef;
use oxrdf::vocab::{rdf, xsd};
use rustc_hash::FxHashSet;

use super::nodes::{Leaf, Parts};
use super::value::{Resolution, plain};
use super::{Facts, Nodes, Reasoner, Shape};
use crate::model::{Description, Diagnostic, Log, Statement, Value, ns};
use crate::vocab::{Prefers, SchemeKind};

impl Reasoner {
    /// The statements about one resource with every value flat. `record` is for messages.
    pub(crate) fn flatten<'a, N: Nodes<'a>>(
        &self,
        nodes: &N,
        record: Option<&str>,
        statements: &[(Arc<Facts>, N::Value)],
        log: &Log,
    ) -> Vec<Statement> {
        self.flatten_for(nodes, record, statements, false, log)
    }

    /// The same. With `keeps_authority`, a value with a key in an authority file stays a node of its text and that key.
    pub(crate) fn flatten_for<'a, N: Nodes<'a>>(
        &self,
        nodes: &N,
        record: Option<&str>,
        statements: &[(Arc<Facts>, N::Value)],
        keeps_authority: bool,
        log: &Log,
    ) -> Vec<Statement> {
        let mut flat = Vec::with_capacity(statements.len());
        let mut leaves = Vec::new();
        for (facts, value) in statements {
            let report = |code, what: &str| {
                log.report(code, facts.iri.as_str(), || {
                    Diagnostic::warning(format!("{}: {what}", ns::compact(facts.iri.as_str())))
                        .in_record(record)
                        .with_help("an RDF syntax such as turtle holds everything")
                });
            };
            let passed = self.leaves(nodes, *value, &mut FxHashSet::default(), 0, &mut leaves);
            (0..passed).for_each(|_| report("alternative-dropped", "left out a second alternative in one language"));
            if leaves.first().is_none_or(|leaf| leaf.in_container) {
                report("container-flattened", "a container or list became its members");
            }
            let prefers = facts.elements.first().map_or(Prefers::Iri, |reached| reached.prefers);
            for leaf in leaves.drain(..) {
                let authority =
                    leaf.parts.as_ref().filter(|_| keeps_authority).and_then(|it| with_authority(nodes, it));
                let (values, is_whole) = authority.unwrap_or_else(|| self.flat_values(nodes, &leaf, prefers));
                if values.is_empty() {
                    report("empty-node", "left out a blank node with no label and no rdf:value");
                } else if !is_whole {
                    report("node-reduced", "a described value was reduced to its label or its rdf:value");
                }
                flat.extend(values.into_iter().map(|value| Statement::new(facts.iri.clone(), value)));
            }
        }
        flat
    }

    /// The flat values for one leaf, and whether they say all that it does.
    fn flat_values<'a, N: Nodes<'a>>(
        &self,
        nodes: &N,
        leaf: &Leaf<'a, N::Value>,
        prefers: Prefers,
    ) -> (Vec<Value>, bool) {
        let parts = match (leaf.shape, &leaf.parts) {
            (Shape::Literal(literal), _) if leaf.is_default => {
                return (vec![Value::Literal(plain(literal.value(), None))], true);
            }
            (Shape::Literal(literal), _) => return (vec![Value::Literal(literal.into_owned())], true),
            (Shape::Iri(iri), Some(parts))
                if prefers == Prefers::Iri || parts.labels.len() + parts.values.len() == 0 =>
            {
                return (vec![Value::Iri(iri.into_owned())], true);
            }
            (_, Some(parts)) => parts,
            (_, None) => return (Vec::new(), false),
        };
        if let Some((value, is_exact)) = self.value_in_scheme(nodes, parts) {
            return (vec![value], is_exact && parts.statements == 2 && matches!(leaf.shape, Shape::Blank));
        }
        let mut resolution = Resolution::default();
        self.resolve(nodes, leaf.value, prefers, &[], 0, &mut resolution);
        (resolution.results.into_iter().map(|(plain, _)| Value::Literal(plain.into_literal(nodes))).collect(), false)
    }

    /// A node's one `rdf:value` with its scheme, and whether that is just how the node put it.
    fn value_in_scheme<'a, N: Nodes<'a>>(&self, nodes: &N, parts: &Parts<'a, N::Value>) -> Option<(Value, bool)> {
        let ([value], Some(scheme)) = (&parts.values[..], parts.schemes.first()) else { return None };
        let Shape::Literal(literal) = nodes.shape(*value) else { return None };
        let text = plain(literal.value(), literal.language());
        if parts.has_member_of {
            let is_exact = literal.language().is_some() || literal.datatype() == xsd::STRING;
            return Some((Value::member_of(scheme.into_owned(), text), is_exact));
        }
        let known = Some(self.vocabulary().scheme_named(scheme.as_str())).filter(|known| known.is_known)?;
        let value = match known.kind {
            SchemeKind::Vocabulary => Value::member_of(known.iri, text),
            _ => Value::Literal(oxrdf::Literal::new_typed_literal(literal.value(), known.iri)),
        };
        Some((value, false))
    }
}

/// A node's one text with its key in an authority file, and whether that is all that it says.
fn with_authority<'a, N: Nodes<'a>>(nodes: &N, parts: &Parts<'a, N::Value>) -> Option<(Vec<Value>, bool)> {
    let ([text], [Some(key), confidence]) = (&parts.values[..], parts.authority) else { return None };
    let properties = [rdf::VALUE].into_iter().chain(ns::AUTHORITY.map(NamedNodeRef::new_unchecked));
    let statement = |(property, value)| match nodes.shape(value) {
        Shape::Literal(literal) => Some(Statement::new(property, Value::Literal(literal.into_owned()))),
        _ => None,
    };
    let statements: Vec<_> =
        properties.zip([*text, key].into_iter().chain(confidence)).map(statement).collect::<Option<_>>()?;
    let is_whole = statements.len() == parts.statements;
    Some((vec![Value::Node(Box::new(Description { statements, ..Description::default() }))], is_whole))
}
