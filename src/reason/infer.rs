//! The inferred view of one description.

use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{BlankNode, NamedNode};

use super::Reasoner;
use super::simplify::drop_repeats;
use crate::model::{Description, Statement, Value};

impl Reasoner {
    /// Adds, after each statement, all that follows from it. An anonymous node that thereby comes under several
    /// properties is named by `fresh`; with no `fresh`, as record formats need, it is copied.
    pub(crate) fn infer(&self, description: &mut Description, fresh: &mut Option<impl FnMut() -> BlankNode>) {
        let hierarchy = self.hierarchy();
        let mut all = Vec::with_capacity(description.statements.len() * 2);
        for mut statement in std::mem::take(&mut description.statements) {
            let facts = self.facts(statement.property.as_str());
            let properties = || std::iter::once(&facts.iri).chain(&facts.refines);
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
                let transitive = [
                    (rdf::TYPE, &hierarchy.classes),
                    (rdfs::SUB_CLASS_OF, &hierarchy.classes),
                    (rdfs::SUB_PROPERTY_OF, &hierarchy.properties),
                ];
                for (link, links) in transitive.into_iter().filter(|(link, _)| properties().any(|p| p == link)) {
                    let link = self.facts(link.as_str());
                    for above in links.upwards(object.as_str()).into_iter().skip(1) {
                        let value = Value::Iri(NamedNode::new_unchecked(above));
                        let properties = std::iter::once(&link.iri).chain(&link.refines);
                        follows.extend(properties.map(|p| Statement::new(p.clone(), value.clone())));
                    }
                }
            }
            all.push(statement);
            all.append(&mut follows);
        }
        drop_repeats(&mut all);
        description.statements = all;
    }
}
