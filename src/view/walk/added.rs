//! What `inverses` and `broader-subjects` add to an export of the inferred view.

use std::convert::Infallible;
use std::rc::Rc;

use oxrdf::NamedNode;
use rustc_hash::FxHashSet;

use super::Walk;
use crate::model::{Description, Statement, Value};
use crate::store::id::{self, Id, NONE};
use crate::view::Iris;
use crate::view::entailed::FEW_ROWS;

impl Walk<'_, '_> {
    /// The properties and values that the modules give a subject, each once.
    pub(super) fn added(&self, subject: Id, graph: Id) -> Vec<[Id; 2]> {
        let Some(entailed) = &self.entailed else { return Vec::new() };
        let (mut hubs, mut seen) = (self.hubs.borrow_mut(), FxHashSet::default());
        let rows = hubs.get(&subject).cloned().unwrap_or_else(|| {
            let mut rows = Vec::new();
            let Ok(()) = entailed.matches::<Infallible>(self.reasoner, [subject, NONE, NONE], &mut |[
                _,
                property,
                value,
                own,
            ]| {
                rows.push([own, property, value]);
                Ok(())
            });
            let is_hub = self.by_graph && rows.len() > FEW_ROWS;
            rows.retain(|row| self.is_chosen(row[0]));
            rows.iter_mut().filter(|_| !self.by_graph).for_each(|row| row[0] = NONE);
            rows.sort_by_key(|row| row[0]);
            let rows = Rc::<[_]>::from(rows);
            hubs.extend(is_hub.then(|| (subject, rows.clone())));
            rows
        });
        let graph = if self.by_graph { graph } else { NONE };
        let own = rows[rows.partition_point(|row| row[0] < graph)..].iter().take_while(|row| row[0] == graph);
        own.map(|&[_, property, value]| [property, value]).filter(|added| seen.insert(*added)).collect()
    }

    /// One of [`Self::added`]. A blank node is named, since it is the value of a stated statement too, or its subject.
    pub(super) fn added_statement(&self, [property, value]: [Id; 2]) -> Statement {
        let value = match id::tag(value) {
            id::IRI => Value::Iri(self.iri(value)),
            id::BLANK => Value::Node(Box::new(Description { subject: self.name(value), ..Description::default() })),
            _ => Value::Literal(self.reader.literal(value).into_owned()),
        };
        Statement::new(self.iri(property), value)
    }

    /// The resources that have no statements but those that the modules give them, each with its graph.
    pub(super) fn undescribed(&mut self) -> Vec<[Id; 2]> {
        let Some(entailed) = &self.entailed else { return Vec::new() };
        let mut all = Vec::new();
        let Ok(()) = entailed.subjects::<Infallible>(self.reasoner, NONE, &mut |subject, graph| {
            all.extend((self.is_chosen(graph) && all.last() != Some(&[subject, graph])).then_some([subject, graph]));
            Ok(())
        });
        all.sort_unstable();
        all.dedup_by(|one, other| one[0] == other[0] && (one[1] == other[1] || !self.by_graph));
        all.retain(|&[subject, graph]| match self.by_graph {
            _ if !Iris::is_stored(subject) => true,
            true => self.spo.with_prefix([subject, graph]).next().is_none(),
            false => self.graphs_of(subject, 1).is_empty(),
        });
        all.sort_unstable_by_key(|&[subject, graph]| [graph, subject]);
        all
    }

    pub(super) fn iri(&self, iri: Id) -> NamedNode {
        match &self.entailed {
            Some(entailed) => NamedNode::new_unchecked(entailed.iris.text(iri)),
            None => NamedNode::new_unchecked(self.reader.text(iri)),
        }
    }
}
