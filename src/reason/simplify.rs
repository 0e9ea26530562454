//! The dumb-down of a whole description, with its loss report.

use std::sync::Arc;

use oxrdf::vocab::xsd;
use rustc_hash::FxHashSet;

use super::value::{Resolution, TEXT};
use super::{Facts, Nodes, Reasoner, Shape};
use crate::model::{Diagnostic, Log, Statement, Value, ns, pool, remedy};

/// Below this many statements, looking through them is quicker than hashing them.
const FEW: usize = 48;

impl Reasoner {
    /// The simple Dublin Core for the statements about one resource, in their order. `record` is for messages.
    pub(crate) fn simplify<'a, N: Nodes<'a>>(
        &self,
        nodes: &N,
        record: Option<&str>,
        statements: &[(Arc<Facts>, N::Value)],
        log: &Log,
    ) -> Vec<Statement> {
        let mut simple = Vec::with_capacity(statements.len());
        let mut resolution = Resolution::default();
        for (facts, value) in statements {
            let topic = facts.iri.as_str();
            let name = || ns::compact(topic);
            let warning = |message: String| Diagnostic::warning(message).in_record(record);
            let note = |message: String| Diagnostic::note(message).in_record(record);
            if facts.elements.is_empty() {
                log.report("no-element", topic, || {
                    warning(format!("left out {}, which dumbs down to none of the 15 elements", name()))
                        .with_help(remedy!("to keep such a property, pass ", option("map", "PROPERTY=ELEMENT")))
                });
            }
            if let Some(parent) = facts.implied.first() {
                log.report("term-presumed", topic, || {
                    note(format!("{} is not a known term, and is taken to refine {}", name(), ns::compact(parent)))
                });
            }
            for reached in &facts.elements {
                let shape = nodes.shape(*value);
                if !matches!(shape, Shape::Literal(_)) {
                    resolution = Resolution::default();
                }
                self.resolve(nodes, *value, reached.prefers, &[], 0, &mut resolution);
                for _ in 0..std::mem::take(&mut resolution.lost) {
                    log.report("empty-node", topic, || {
                        warning(format!("left out a value of {}: a blank node with no label and no rdf:value", name()))
                    });
                }
                for _ in 0..std::mem::take(&mut resolution.passed) {
                    log.report("alternative-dropped", topic, || {
                        warning(format!(
                            "left out a second label or alternative in one language, in a value of {}",
                            name()
                        ))
                    });
                }
                if reached.element != facts.iri && !resolution.results.is_empty() {
                    log.report("generalised", topic, || {
                        note(format!("{} became {}", name(), ns::compact(reached.element.as_str())))
                    });
                }
                match (shape, resolution.results.first()) {
                    (Shape::Literal(literal), _)
                        if literal.language().is_none() && literal.datatype() != xsd::STRING =>
                    {
                        let scheme = literal.datatype().as_str();
                        log.report("scheme-dropped", scheme, || {
                            note(format!("a value in {} became a plain string", ns::compact(scheme)))
                        });
                    }
                    (Shape::Literal(_), _) | (_, None) => {}
                    (_, Some(_)) => log.report("node-flattened", topic, || {
                        note(format!("a resource or container under {} became a plain string", name()))
                    }),
                }
                for (plain, how) in resolution.results.drain(..) {
                    let literal = plain.into_literal(nodes);
                    if self.explain {
                        log.report("explain", "", || {
                            let element = ns::compact(reached.element.as_str());
                            let how = if how == TEXT { String::new() } else { format!(", by {how}") };
                            let (stated, chain) = (shown(shape), &reached.chain);
                            note(format!("{element} {literal}\n  from {} {stated}{how}\n  via  {chain}", name()))
                        });
                    }
                    simple.push(Statement::new(pool::iri(reached.element.as_str()), Value::Literal(literal)));
                }
            }
        }
        drop_repeats(&mut simple);
        simple
    }
}

fn shown(shape: Shape<'_>) -> String {
    match shape {
        Shape::Literal(literal) if literal.language().is_none() && literal.datatype() != xsd::STRING => {
            format!("{:?}^^{}", literal.value(), ns::compact(literal.datatype().as_str()))
        }
        Shape::Literal(literal) => literal.to_string(),
        Shape::Iri(iri) => ns::compact(iri.as_str()),
        Shape::Blank => "[...]".into(),
    }
}

/// Keeps the first of equal statements. Anonymous nodes are all distinct.
pub(super) fn drop_repeats(statements: &mut Vec<Statement>) {
    fn key(statement: &Statement) -> Option<(oxrdf::TermRef<'_>, &str)> {
        let term = match &statement.value {
            Value::Literal(literal) => literal.into(),
            Value::Iri(iri) => iri.into(),
            Value::Node(node) => node.subject.as_ref()?.as_ref().into(),
        };
        Some((term, statement.property.as_str()))
    }
    let keys: Vec<_> = statements.iter().map(key).collect();
    let mut seen = FxHashSet::default();
    let is_new = |(position, key): (usize, &Option<_>)| match key {
        None => true,
        Some(_) if keys.len() < FEW => !keys[..position].contains(key),
        Some(key) => seen.insert(*key),
    };
    let keep: Vec<bool> = keys.iter().enumerate().map(is_new).collect();
    let mut keep = keep.into_iter();
    statements.retain(|_| keep.next().unwrap_or(true));
}
