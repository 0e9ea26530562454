//! The inferred view of one description.

use oxrdf::{BlankNode, NamedNode};

use super::Reasoner;
use super::simplify::drop_repeats;
use crate::model::{Description, Statement, Value};

impl Reasoner {
    /// Adds, after each statement, all that follows from it. An anonymous node that thereby comes under several
    /// properties is named by `fresh`; with no `fresh`, as record formats need, it is copied.
    pub(crate) fn infer(&self, description: &mut Description, fresh: &mut Option<impl FnMut() -> BlankNode>) {
        let mut all = Vec::with_capacity(description.statements.len() * 2);
        for mut statement in std::mem::take(&mut description.statements) {
            let facts = self.facts(statement.property.as_str());
            let mut repeat = None;
            if let (Value::Node(node), true) = (&mut statement.value, fresh.is_some()) {
                self.infer(node, fresh);
                if let (Some(fresh), false) = (fresh.as_mut(), facts.refines.is_empty()) {
                    let subject = Some(node.subject.get_or_insert_with(|| fresh().into()).clone());
                    repeat = Some(Value::Node(Box::new(Description { subject, ..Description::default() })));
                }
            }
            let value = repeat.as_ref().unwrap_or(&statement.value);
            let mut follows: Vec<_> = facts.refines.iter().map(|p| Statement::new(p.clone(), value.clone())).collect();
            if let Value::Iri(object) = value {
                for (property, ladder) in &facts.climbs {
                    let above = self.above(*ladder, object.as_str()).map(NamedNode::new_unchecked);
                    follows.extend(above.map(|above| Statement::new(property.clone(), Value::Iri(above))));
                }
            }
            all.push(statement);
            all.append(&mut follows);
        }
        drop_repeats(&mut all);
        description.statements = all;
    }
}
