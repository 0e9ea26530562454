//! The statements of a vocabulary by subject, and the predicates with which it describes its terms.

use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedOrBlankNode, Term, Triple};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Hierarchy;
use crate::model::ns;

/// An IRI, as its namespace and its local name.
#[derive(Clone, Copy)]
pub(crate) struct Name(pub &'static str, pub &'static str);

pub(crate) const TYPE: Name = Name(ns::RDF, "type");
pub(crate) const LABEL: Name = Name(ns::RDFS, "label");
pub(crate) const PREF_LABEL: Name = Name(ns::SKOS, "prefLabel");
pub(crate) const ALT_LABEL: Name = Name(ns::SKOS, "altLabel");
pub(crate) const NOTATION: Name = Name(ns::SKOS, "notation");
pub(crate) const CONCEPT_SCHEME: Name = Name(ns::SKOS, "ConceptScheme");
pub(crate) const SUB_PROPERTY_OF: Name = Name(ns::RDFS, "subPropertyOf");
pub(crate) const DATATYPE: Name = Name(ns::RDFS, "Datatype");
pub(crate) const TOKEN: Name = ds("token");

pub(crate) const fn ds(local: &'static str) -> Name {
    Name(ns::DS, local)
}

impl Name {
    pub(crate) fn is(self, iri: &str) -> bool {
        iri.strip_suffix(self.1) == Some(self.0)
    }
}

pub(crate) struct Graph {
    /// The statements about each subject, in order of first appearance.
    subjects: Vec<Vec<Triple>>,
    positions: FxHashMap<String, usize>,
}

impl Graph {
    pub(crate) fn new(triples: impl Iterator<Item = Triple>) -> Self {
        let mut graph = Self { subjects: Vec::new(), positions: FxHashMap::default() };
        for triple in triples {
            match graph.positions.get(subject(&triple)) {
                Some(&position) => graph.subjects[position].push(triple),
                None => {
                    graph.positions.insert(subject(&triple).to_owned(), graph.subjects.len());
                    graph.subjects.push(vec![triple]);
                }
            }
        }
        for statements in graph.subjects.iter_mut().filter(|statements| statements.len() > 1) {
            let mut seen = FxHashSet::with_capacity_and_hasher(statements.len(), Default::default());
            let firsts: Vec<_> = statements.iter().map(|t| seen.insert((&t.predicate, &t.object))).collect();
            let mut firsts = firsts.into_iter();
            statements.retain(|_| firsts.next().unwrap_or(true));
        }
        graph
    }

    pub(crate) fn triples(&self) -> impl Iterator<Item = &Triple> {
        self.subjects.iter().flatten()
    }

    /// The statements about each subject.
    pub(crate) fn into_subjects(self) -> Vec<Vec<Triple>> {
        self.subjects
    }

    /// Every subject that has an IRI.
    pub(crate) fn terms(&self) -> impl Iterator<Item = About<'_>> {
        self.subjects.iter().filter_map(|statements| match &statements.first()?.subject {
            NamedOrBlankNode::NamedNode(iri) => Some(About { iri: iri.as_str(), statements }),
            NamedOrBlankNode::BlankNode(_) => None,
        })
    }

    pub(crate) fn about<'a>(&'a self, iri: &'a str) -> About<'a> {
        About { iri, statements: self.positions.get(iri).map_or(&[], |&position| &self.subjects[position]) }
    }

    /// The values of `rdfs:label` and its refinements, by subject, with each `skos:prefLabel` first.
    pub(crate) fn labels(&self, hierarchy: &Hierarchy) -> FxHashMap<String, Vec<Literal>> {
        let mut known = FxHashMap::default();
        let mut labels = FxHashMap::default();
        for term in self.terms() {
            let mut found: Vec<_> = term.literals(PREF_LABEL).cloned().collect();
            for triple in term.statements {
                let predicate = triple.predicate.as_str();
                let is_label = || hierarchy.properties.upwards(predicate).into_iter().any(|iri| LABEL.is(iri));
                if let Term::Literal(label) = &triple.object
                    && *known.entry(predicate).or_insert_with(is_label)
                    && !found.contains(label)
                {
                    found.push(label.clone());
                }
            }
            if !found.is_empty() {
                labels.insert(term.iri.to_owned(), found);
            }
        }
        labels
    }
}

/// What the vocabulary says about one term.
#[derive(Clone, Copy)]
pub(crate) struct About<'a> {
    pub iri: &'a str,
    pub statements: &'a [Triple],
}

impl<'a> About<'a> {
    pub(crate) fn objects(self, predicate: Name) -> impl Iterator<Item = &'a Term> {
        self.statements.iter().filter(move |t| predicate.is(t.predicate.as_str())).map(|triple| &triple.object)
    }

    pub(crate) fn literals(self, predicate: Name) -> impl Iterator<Item = &'a Literal> {
        self.objects(predicate).filter_map(|term| if let Term::Literal(literal) = term { Some(literal) } else { None })
    }

    pub(crate) fn texts(self, predicate: Name) -> impl Iterator<Item = &'a str> {
        self.literals(predicate).map(Literal::value)
    }

    pub(crate) fn iris(self, predicate: Name) -> impl Iterator<Item = &'a str> {
        self.objects(predicate)
            .filter_map(|term| if let Term::NamedNode(iri) = term { Some(iri.as_str()) } else { None })
    }

    pub(crate) fn has(self, predicate: Name) -> bool {
        self.objects(predicate).next().is_some()
    }

    pub(crate) fn is_set(self, flag: Name) -> bool {
        self.texts(flag).any(|value| value == "true")
    }

    pub(crate) fn is_a(self, class: Name) -> bool {
        self.iris(TYPE).any(|iri| class.is(iri))
    }

    /// Its labels proper, in any language.
    pub(crate) fn labels(self) -> impl Iterator<Item = &'a str> {
        self.texts(PREF_LABEL).chain(self.texts(LABEL))
    }

    /// The other names that lead to it.
    pub(crate) fn aliases(self) -> impl Iterator<Item = &'a str> {
        self.texts(ALT_LABEL).chain(self.texts(Name(ns::SKOS, "hiddenLabel"))).chain(self.texts(ds("isoName")))
    }

    pub(crate) fn is_relator(self) -> bool {
        self.is_a(ds("Relator"))
    }

    pub(crate) fn is_property(self) -> bool {
        let is_of_properties =
            |class: &str| class == rdf::PROPERTY.as_str() || class.starts_with(ns::OWL) && class.ends_with("Property");
        self.is_relator()
            || self.iris(TYPE).any(is_of_properties)
            || [SUB_PROPERTY_OF, Name(ns::OWL, "equivalentProperty"), ds("dumbsDownTo")].iter().any(|&p| self.has(p))
    }

    pub(crate) fn is_concept(self) -> bool {
        self.is_a(Name(ns::SKOS, "Concept")) || self.has(Name(ns::SKOS, "inScheme"))
    }

    pub(crate) fn is_scheme(self) -> bool {
        [DATATYPE, Name(ns::DCAM, "VocabularyEncodingScheme"), CONCEPT_SCHEME].iter().any(|&class| self.is_a(class))
            || [TOKEN, ds("syntax"), ds("versionOf")].iter().any(|&predicate| self.has(predicate))
    }
}

/// The IRI of a statement's subject, or the label of a blank node, which no IRI can equal.
pub(crate) fn subject(triple: &Triple) -> &str {
    match &triple.subject {
        NamedOrBlankNode::NamedNode(iri) => iri.as_str(),
        NamedOrBlankNode::BlankNode(node) => node.as_str(),
    }
}
