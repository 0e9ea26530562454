//! The statements that the inferred view has and the store does not: the vocabulary, and what equivalence implies.
//!
//! Most queries touch none of them, so they are only read once a pattern might.

use oxrdf::vocab::rdfs;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Dataset;
use crate::model::ns;
use crate::reason::{Reasoner, SCHEMA, View};
use crate::store::id::{self, Id};

#[derive(Default)]
pub(super) struct Overlay {
    /// Subject, property and value, in the order of subjects.
    pub rows: Vec<[Id; 3]>,
    /// Each with the number of its statements.
    pub properties: Vec<(Id, u64)>,
}

impl Dataset<'_> {
    pub(super) fn inferring(&self) -> Option<&Reasoner> {
        self.reasoner.as_ref().filter(|_| self.view == View::Inferred)
    }

    pub(super) fn overlay(&self) -> &Overlay {
        self.overlay.get_or_init(|| {
            let Some(reasoner) = self.inferring() else { return Overlay::default() };
            let terms = &self.terms;
            let triples = reasoner.vocabulary().triples();
            let mut rows: Vec<_> = triples
                .map(|t| [terms.id(t.subject.into()), terms.id(t.predicate.into()), terms.id(t.object)])
                .collect();
            let equivalents = &reasoner.hierarchy().equivalents;
            for (one, other) in
                equivalents.terms().flat_map(|one| equivalents.parents(one).map(move |other| (one, other)))
            {
                let link = |link: oxrdf::NamedNodeRef<'_>| [one, link.as_str(), other].map(|iri| terms.iri(iri));
                rows.extend([rdfs::SUB_PROPERTY_OF, ns::EQUIVALENT_PROPERTY].map(link));
            }
            let implied =
                |[child, parent]: &[String; 2]| [child, rdfs::SUB_PROPERTY_OF.as_str(), parent].map(|it| terms.iri(it));
            rows.extend(reasoner.implied_links().iter().map(implied));
            let stated = rows.len();
            for (predicate, property, is_turned) in inverses(reasoner) {
                let [predicate, property] = [predicate, property].map(|iri| terms.iri(iri));
                for position in 0..stated {
                    let [subject, own, value] = rows[position];
                    if own == predicate && !id::is_literal(value) {
                        rows.push(if is_turned { [value, property, subject] } else { [subject, property, value] });
                    }
                }
            }
            rows.sort_by_key(|row| row[0]);
            let mut counts = FxHashMap::<Id, u64>::default();
            rows.iter().for_each(|row| *counts.entry(row[1]).or_default() += 1);
            Overlay { rows, properties: counts.into_iter().collect() }
        })
    }

    pub(super) fn overlay_about(&self, subject: Id) -> &[[Id; 3]] {
        let rows = &self.overlay().rows;
        let rows = &rows[rows.partition_point(|row| row[0] < subject)..];
        &rows[..rows.partition_point(|row| row[0] == subject)]
    }

    pub(super) fn overlay_may_describe(&self, subject: Id) -> bool {
        self.inferring().is_some_and(|reasoner| {
            self.overlay.get().is_some()
                || id::tag(subject) == id::IRI && {
                    let iri = self.terms.text(subject);
                    reasoner.vocabulary().may_describe(iri)
                        || reasoner.hierarchy().equivalents.parents(iri).next().is_some()
                        || reasoner.implied_links().iter().any(|[child, _]| child == iri)
                        || inverses(reasoner).next().is_some()
                }
        })
    }

    /// Whether the overlay may have a statement with one of these properties.
    pub(super) fn overlay_may_feed(&self, properties: &FxHashSet<&str>) -> bool {
        self.inferring().is_some_and(|reasoner| {
            let is_stated = |iri: &str| {
                reasoner.vocabulary().may_use_predicate(iri) || SCHEMA.iter().any(|link| link.as_str() == iri)
            };
            properties.iter().copied().any(is_stated)
                || inverses(reasoner).any(|(_, inverse, _)| properties.contains(inverse))
        })
    }
}

/// The predicates of the user's modules that `inverses` bears on, each with a property that it gives, and whether the
/// statement is turned round for that.
fn inverses(reasoner: &Reasoner) -> impl Iterator<Item = (&str, &str, bool)> {
    reasoner.vocabulary().added_predicates().flat_map(move |stated| {
        let plain = reasoner.consequences(stated).into_iter().filter(|(_, how)| how.climb.is_none());
        plain.map(move |(property, how)| (stated, property, how.is_turned))
    })
}
