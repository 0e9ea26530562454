//! Fits RDF values to record formats, which hold text with a language or a scheme, and IRIs, but no nodes.

use std::sync::Arc;

use oxrdf::vocab::xsd;
use rustc_hash::FxHashSet;

use super::nodes::{Leaf, Parts};
use super::value::{Resolution, plain};
use super::{Facts, Nodes, Reasoner, Shape};
use crate::model::{Diagnostic, Log, Statement, Value, ns};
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
                let (values, is_whole) = self.flat_values(nodes, &leaf, prefers);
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
