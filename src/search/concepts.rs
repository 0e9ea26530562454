//! The labels of SKOS concepts that have alternative ones, from the store and from the vocabulary.

use oxrdf::Term;
use rustc_hash::FxHashMap;

use super::Facet;
use crate::model::ns;
use crate::store::Reader;
use crate::store::id::{self, Id};
use crate::vocab::Vocabulary;
use crate::vocab::graph::{ALT_LABEL, PREF_LABEL, subject};

pub(super) struct Concept<'t> {
    /// `None` if the vocabulary gives the labels, since they then change only with it.
    pub stored: Option<Id>,
    pub labels: Vec<&'t str>,
}

#[derive(Default)]
pub(super) struct Concepts<'t> {
    all: Vec<Concept<'t>>,
    by_id: FxHashMap<Id, Vec<usize>>,
    /// By the key that each label has as a subject.
    by_key: FxHashMap<String, Vec<usize>>,
}

/// The ids of `skos:altLabel` and `skos:prefLabel`.
fn label_properties(reader: &Reader<'_>) -> [Option<Id>; 2] {
    [ALT_LABEL, PREF_LABEL].map(|name| reader.iri(&format!("{}{}", ns::SKOS, name.1)))
}

/// The stored labels of those of `subjects` that have an alternative one.
pub(super) fn labels_of<'t>(reader: &Reader<'t>, subjects: &[Id]) -> Vec<&'t str> {
    let [Some(alternative), preferred] = label_properties(reader) else { return Vec::new() };
    let (mut spo, mut labels) = (reader.spo(), Vec::new());
    for &concept in subjects {
        let is_label = |row: &[Id; 5]| (row[3] == alternative || Some(row[3]) == preferred) && id::is_literal(row[4]);
        let rows: Vec<_> = spo.with_prefix([concept]).filter(is_label).collect();
        if rows.iter().any(|row| row[3] == alternative) {
            labels.extend(rows.iter().map(|row| reader.text(row[4])));
        }
    }
    labels
}

impl<'t> Concepts<'t> {
    pub(super) fn new(reader: &Reader<'t>, vocabulary: &'t Vocabulary) -> Self {
        // The alternative labels come first, and only they make an entry.
        let (mut stored, mut added) = (FxHashMap::<Id, Vec<_>>::default(), FxHashMap::<&str, Vec<_>>::default());
        for (name, property) in [ALT_LABEL, PREF_LABEL].into_iter().zip(label_properties(reader)) {
            let (is_alternative, mut pos) = (name.1 == ALT_LABEL.1, reader.pos());
            if let Some(property) = property.filter(|_| is_alternative || !stored.is_empty()) {
                for [_, label, concept, _] in pos.with_prefix([property]).filter(|row| id::is_literal(row[1])) {
                    if is_alternative || stored.contains_key(&concept) {
                        stored.entry(concept).or_default().push(reader.text(label));
                    }
                }
            }
            for triple in vocabulary.selection().added_triples().filter(|triple| name.is(triple.predicate.as_str())) {
                if let Term::Literal(label) = &triple.object
                    && (is_alternative || added.contains_key(subject(triple)))
                {
                    added.entry(subject(triple)).or_default().push(label.value());
                }
            }
        }
        let mut concepts = Self::default();
        stored.into_iter().for_each(|(id, labels)| concepts.add(Some(id), Concept { stored: Some(id), labels }));
        added.into_iter().for_each(|(iri, labels)| concepts.add(reader.iri(iri), Concept { stored: None, labels }));
        concepts
    }

    fn add(&mut self, id: Option<Id>, concept: Concept<'t>) {
        let place = self.all.len();
        id.into_iter().for_each(|id| self.by_id.entry(id).or_default().push(place));
        concept.labels.iter().for_each(|label| self.by_key.entry(Facet::Subject.key(label)).or_default().push(place));
        self.all.push(concept);
    }

    pub(super) fn with_id(&self, id: Id) -> impl Iterator<Item = &Concept<'t>> {
        self.by_id.get(&id).into_iter().flatten().map(|place| &self.all[*place])
    }

    /// The concepts that a subject with this key names.
    pub(super) fn with_label(&self, key: &str) -> impl Iterator<Item = &Concept<'t>> + use<'_, 't> {
        self.by_key.get(key).into_iter().flatten().map(|place| &self.all[*place])
    }
}
