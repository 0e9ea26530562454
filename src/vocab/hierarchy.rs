//! The links between terms, and the walks over them. Cycles are legal everywhere.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{NamedNode, NamedOrBlankNodeRef, TermRef, TripleRef};
use rustc_hash::{FxHashMap, FxHashSet};

use super::spelling::local_name;
use crate::model::ns;

/// One kind of link: from each term to its direct parents, in the order stated.
#[derive(Clone, Debug, Default)]
pub(crate) struct Links {
    up: Neighbours,
    /// The same links turned round, once they are needed. Every query in the inferred view walks down them.
    down: OnceLock<Arc<Neighbours>>,
}

type Neighbours = FxHashMap<Arc<str>, Vec<Arc<str>>>;

impl Links {
    pub(crate) fn add(&mut self, child: &str, parent: &str) {
        self.down.take();
        let parents = self.up.entry(child.into()).or_default();
        if !parents.iter().any(|known| **known == *parent) {
            parents.push(parent.into());
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.up.is_empty()
    }

    /// Every term that has a parent, in no particular order.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &str> {
        self.up.keys().map(AsRef::as_ref)
    }

    pub(crate) fn parents<'a>(&'a self, term: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        self.up.get(term).into_iter().flatten().map(AsRef::as_ref)
    }

    /// `term` and everything above it, nearest first, each with the position of the term that it was reached from.
    /// `also` are further parents of `term`. The walk does not go on past a term for which `stop` holds.
    pub(crate) fn walk<'a>(
        &'a self,
        term: &'a str,
        also: &'a [String],
        stop: impl Fn(&str) -> bool,
    ) -> Vec<(&'a str, usize)> {
        let mut reached = vec![(term, 0)];
        let mut seen = FxHashSet::from_iter([term]);
        let mut waiting = VecDeque::from([0]);
        while let Some(position) = waiting.pop_front() {
            let term = reached[position].0;
            let also = also.iter().filter(|_| position == 0).map(String::as_str);
            for parent in self.parents(term).chain(also).filter(|_| !stop(term)) {
                if seen.insert(parent) {
                    waiting.push_back(reached.len());
                    reached.push((parent, position));
                }
            }
        }
        reached
    }

    /// `term` and everything above it, nearest first.
    pub(crate) fn upwards<'a>(&'a self, term: &'a str) -> Vec<&'a str> {
        self.walk(term, &[], |_| false).into_iter().map(|(term, _)| term).collect()
    }

    /// `term` and everything below it.
    pub(crate) fn downwards<'a>(&'a self, term: &'a str) -> Vec<&'a str> {
        let down = self.down.get_or_init(|| {
            let mut down = Neighbours::default();
            for (child, parents) in &self.up {
                parents.iter().for_each(|parent| down.entry(parent.clone()).or_default().push(child.clone()));
            }
            Arc::new(down)
        });
        let (mut below, mut seen, mut next) = (vec![term], FxHashSet::from_iter([term]), 0);
        while let Some(&term) = below.get(next) {
            next += 1;
            below.extend(down.get(term).into_iter().flatten().map(AsRef::as_ref).filter(|child| seen.insert(*child)));
        }
        below
    }

    /// Whether `term` is `ancestor` or lies below it.
    pub(crate) fn reaches(&self, term: &str, ancestor: &str) -> bool {
        term == ancestor || self.upwards(term).contains(&ancestor)
    }
}

/// Which part of a value node an element prefers when it is dumbed down.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Prefers {
    Iri,
    Value,
    #[default]
    Label,
}

/// What reasoning needs from a vocabulary, and from the schema statements in data.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hierarchy {
    /// `rdfs:subPropertyOf`, with `owl:equivalentProperty` as a link each way.
    pub properties: Links,
    /// `rdfs:subClassOf`
    pub classes: Links,
    /// `owl:equivalentProperty`, each way.
    pub equivalents: Links,
    /// `ds:outranks`: of two elements that a property reaches, the first is kept.
    pub outranks: Links,
    /// `ds:dumbsDownTo`: an element, or `ds:none`.
    pub overrides: FxHashMap<Arc<str>, Arc<str>>,
    /// The terms of type `ds:Element`, in their usual order.
    pub elements: Vec<NamedNode>,
    /// `ds:prefers`: "iri", "value" or "label".
    pub prefers: FxHashMap<Arc<str>, Prefers>,
    /// `ds:notARecord`: the classes whose members are not records.
    pub not_records: Vec<Arc<str>>,
    /// `ds:plays`: the part that another vocabulary's term plays in a rule, such as "family-name" or "broader".
    pub plays: FxHashMap<Arc<str>, Arc<str>>,
    /// `owl:inverseOf`, each way.
    pub inverses: Links,
    /// `ds:givesConceptsTo`: from a property whose values may name concepts, to the property that gets those.
    pub concept_takers: Links,
}

impl Hierarchy {
    /// Takes in a statement of a vocabulary.
    pub(crate) fn learn(&mut self, triple: TripleRef<'_>) {
        let NamedOrBlankNodeRef::NamedNode(subject) = triple.subject else { return };
        let term = subject.as_str();
        match (triple.predicate.as_str().strip_prefix(ns::DS), triple.object) {
            (Some("outranks"), TermRef::NamedNode(other)) => self.outranks.add(term, other.as_str()),
            (Some("dumbsDownTo"), TermRef::NamedNode(target)) => {
                self.overrides.insert(term.into(), target.as_str().into());
            }
            (Some("prefers"), TermRef::Literal(part)) => {
                let part = match part.value() {
                    "iri" => Prefers::Iri,
                    "value" => Prefers::Value,
                    _ => Prefers::Label,
                };
                self.prefers.insert(term.into(), part);
            }
            (Some("plays"), TermRef::Literal(part)) => _ = self.plays.insert(term.into(), part.value().into()),
            (Some("givesConceptsTo"), TermRef::NamedNode(taker)) => self.concept_takers.add(term, taker.as_str()),
            (Some("notARecord"), TermRef::Literal(flag)) if matches!(flag.value(), "true" | "1") => {
                self.not_records.push(term.into());
            }
            (None, TermRef::NamedNode(class)) if triple.predicate == rdf::TYPE => {
                let is_new = class.as_str().strip_prefix(ns::DS) == Some("Element") && !self.is_element(term);
                self.elements.extend(is_new.then(|| subject.into_owned()));
            }
            (None, TermRef::NamedNode(parent)) => {
                self.link(term, triple.predicate.as_str(), parent.as_str(), |_| false);
            }
            _ => {}
        }
    }

    /// Takes in a schema statement, except where it would give a parent to a term that is `fixed`.
    /// Returns whether it was taken whole.
    pub(crate) fn link(&mut self, child: &str, predicate: &str, parent: &str, fixed: impl Fn(&str) -> bool) -> bool {
        let add = |links: &mut Links, child: &str, parent: &str| {
            let allowed = !fixed(child);
            if allowed {
                links.add(child, parent);
            }
            allowed || links.reaches(child, parent)
        };
        if predicate == rdfs::SUB_PROPERTY_OF.as_str() {
            add(&mut self.properties, child, parent)
        } else if predicate == rdfs::SUB_CLASS_OF.as_str() {
            add(&mut self.classes, child, parent)
        } else if predicate == ns::EQUIVALENT_PROPERTY.as_str() {
            let whole = add(&mut self.properties, child, parent) & add(&mut self.properties, parent, child);
            if whole {
                self.equivalents.add(child, parent);
                self.equivalents.add(parent, child);
            }
            whole
        } else if predicate == ns::INVERSE_OF.as_str() {
            self.inverses.add(child, parent);
            self.inverses.add(parent, child);
            true
        } else {
            true
        }
    }

    pub(crate) fn is_element(&self, property: &str) -> bool {
        self.elements.iter().any(|element| element.as_str() == property)
    }

    /// Whether a statement with this property makes its subject a record.
    pub(crate) fn is_dublin_core(&self, property: &str) -> bool {
        self.properties.upwards(property).into_iter().any(Self::is_in_dublin_core)
    }

    /// Whether a term is in one of the two namespaces of Dublin Core's properties, however that is misspelled.
    pub(crate) fn is_in_dublin_core(term: &str) -> bool {
        [ns::DC, ns::DCTERMS]
            .iter()
            .any(|namespace| term.starts_with(namespace) || local_name(term, namespace).is_some())
    }

    /// What the nearest of these terms that plays a part plays, among the parts that `parse` knows.
    pub(crate) fn played<T>(&self, terms: &[&str], parse: impl Fn(&str) -> Option<T>) -> Option<T> {
        terms.iter().find_map(|term| parse(self.plays.get(*term)?))
    }

    /// Whether `owl:inverseOf` is followed.
    pub(crate) fn follows_inverses(&self) -> bool {
        self.plays.contains_key(ns::INVERSE_OF.as_str())
    }
}
