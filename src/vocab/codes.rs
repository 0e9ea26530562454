//! Code lists: the concepts that added SKOS modules put in a scheme.

use oxrdf::Literal;
use rustc_hash::FxHashMap;

use super::Vocabulary;
use super::graph::{About, CONCEPT_SCHEME, NOTATION, Name};
use crate::model::ns;

const SAME_AS: Name = Name(ns::OWL, "sameAs");
const MEMBERSHIPS: [Name; 3] = [Name(ns::SKOS, "inScheme"), Name(ns::SKOS, "topConceptOf"), Name(ns::DCAM, "memberOf")];

#[derive(Default)]
pub(super) struct Codes(FxHashMap<String, List>);

#[derive(Default)]
struct List {
    /// The concept for each notation and IRI. Letter case may tell two notations apart.
    codes: FxHashMap<String, String>,
    /// The concept for each label, in lower case.
    labels: FxHashMap<String, String>,
    size: usize,
}

impl Vocabulary {
    /// Whether a SKOS module lists the scheme's values.
    pub(crate) fn has_codes(&self, scheme: &str) -> bool {
        self.list(scheme).is_some()
    }

    /// The preferred labels of the concept that has this code or label in the scheme; `None` if it is not in it.
    pub(crate) fn code_labels(&self, scheme: &str, code: &str) -> Option<&[Literal]> {
        let list = self.list(scheme)?;
        let concept = list.codes.get(code.trim()).or_else(|| list.labels.get(&code.trim().to_lowercase()))?;
        Some(self.labels(concept))
    }

    /// How many concepts are listed for the scheme.
    pub(crate) fn code_count(&self, scheme: &str) -> Option<usize> {
        self.list(scheme).map(|list| list.size)
    }

    fn list(&self, scheme: &str) -> Option<&List> {
        let Codes(lists) = self.0.codes.get_or_init(|| self.index_codes());
        if lists.is_empty() { None } else { self.inherited(scheme, |scheme| lists.get(scheme)) }
    }

    fn index_codes(&self) -> Codes {
        let mut lists = FxHashMap::<String, List>::default();
        for module in &self.0.selection.added {
            let own = super::Graph::new(module.triples.iter().cloned());
            let schemes: Vec<_> = own.terms().filter(|term| term.is_a(CONCEPT_SCHEME)).map(|term| term.iri).collect();
            let mut twins = FxHashMap::<&str, Vec<&str>>::default();
            for (one, other) in own.terms().flat_map(|term| term.iris(SAME_AS).map(move |other| (term.iri, other))) {
                twins.entry(one).or_default().push(other);
                twins.entry(other).or_default().push(one);
            }
            for term in own.terms() {
                let mut member_of: Vec<_> = MEMBERSHIPS.iter().flat_map(|&link| term.iris(link)).collect();
                // Small files often leave out what is plain: their concepts are in their one scheme.
                if member_of.is_empty() && schemes.len() == 1 && term.is_concept() {
                    member_of.extend(&schemes);
                }
                let same: Vec<_> = member_of.iter().filter_map(|scheme| twins.get(scheme)).flatten().collect();
                for scheme in member_of.iter().chain(same) {
                    lists.entry((*scheme).to_owned()).or_default().add(term);
                }
                for concept in term.iris(Name(ns::SKOS, "hasTopConcept")) {
                    for scheme in twins.get(term.iri).into_iter().flatten().chain([&term.iri]) {
                        lists.entry((*scheme).to_owned()).or_default().add(own.about(concept));
                    }
                }
            }
        }
        Codes(lists)
    }
}

impl List {
    fn add(&mut self, concept: About<'_>) {
        self.size += usize::from(self.codes.insert(concept.iri.to_owned(), concept.iri.to_owned()).is_none());
        for code in concept.texts(NOTATION) {
            self.codes.entry(code.trim().to_owned()).or_insert_with(|| concept.iri.to_owned());
        }
        for alias in concept.aliases() {
            self.labels.entry(alias.trim().to_lowercase()).or_insert_with(|| concept.iri.to_owned());
        }
        // One concept's label beats another's alias.
        self.labels.extend(concept.labels().map(|label| (label.trim().to_lowercase(), concept.iri.to_owned())));
    }
}
