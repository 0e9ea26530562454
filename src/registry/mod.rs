//! The registry: the vocabulary as people look it up. Everything here returns data, for the command line and the web
//! pages to lay out.

mod change;
mod concepts;
mod entry;
mod export;
mod files;
mod forms;
mod review;
mod search;
mod tree;

use std::cell::OnceCell;

pub(crate) use change::Change;
pub use change::Module;
use concepts::Concepts;
pub(crate) use entry::Entry;
pub(crate) use export::{schema, write_schema};
pub(crate) use review::{Finding, Review, review};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Serialize, Serializer};
pub(crate) use tree::{Branch, TreeOptions};

use crate::model::ns;
use crate::reason::Reasoner;
use crate::store::Reader;
use crate::vocab::graph::{About, Name, ds, subject};
use crate::vocab::spelling::split;
use crate::vocab::{Links, Status, Vocabulary};

/// What sort of term something is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    /// One of the 15.
    Element,
    /// A property with a parent.
    Refinement,
    /// A property with none.
    Property,
    Relator,
    Scheme,
    /// A DCMI Type.
    Type,
    Class,
    /// A member of a code list or a thesaurus.
    Concept,
}

impl Kind {
    pub(crate) const ALL: [Self; 8] = [
        Self::Element,
        Self::Refinement,
        Self::Property,
        Self::Relator,
        Self::Scheme,
        Self::Type,
        Self::Class,
        Self::Concept,
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Element => "element",
            Self::Refinement => "refinement",
            Self::Property => "property",
            Self::Relator => "relator",
            Self::Scheme => "scheme",
            Self::Type => "type",
            Self::Class => "class",
            Self::Concept => "concept",
        }
    }

    /// What the terms just above and just below one of this kind are called.
    pub(crate) fn neighbours(self) -> [&'static str; 2] {
        match self {
            Self::Scheme => ["Version of", "Versions"],
            Self::Type | Self::Class => ["Parents", "Subclasses"],
            Self::Concept => ["Broader", "Narrower"],
            _ => ["Parents", "Refinements"],
        }
    }

    pub(crate) fn is_property(self) -> bool {
        self <= Self::Relator
    }
}

impl Serialize for Kind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// Which terms to list. An empty list of kinds or statuses means any.
#[derive(Default)]
pub(crate) struct Filter {
    pub kinds: Vec<Kind>,
    pub statuses: Vec<Status>,
    /// Also the terms of old namespaces and the members of code lists, which are otherwise listed only when asked for
    /// by status or kind.
    pub all: bool,
}

/// How many statements in a store have a property, or how many records are on a concept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct Uses {
    pub stated: u64,
    pub with_refinements: u64,
}

/// The terms that a reasoner knows: its vocabulary's, and those of the schema statements that it has learned.
pub(crate) struct Registry<'a> {
    reasoner: &'a Reasoner,
    vocabulary: &'a Vocabulary,
    /// In the order of their modules.
    terms: Vec<(&'a str, Kind)>,
    kinds: FxHashMap<&'a str, Kind>,
    schemes: Vec<&'a str>,
    /// The terms one link below each, in that order too.
    children: FxHashMap<&'a str, Vec<&'a str>>,
    modules: FxHashMap<String, &'a str>,
    uses: Option<FxHashMap<&'a str, Uses>>,
    /// The snapshot of an embedded store, for its concepts and their counts.
    reader: Option<&'a Reader<'a>>,
    concepts: OnceCell<Option<Concepts<'a>>>,
}

impl<'a> Registry<'a> {
    /// `counts` are a store's statements by property.
    pub(crate) fn new(reasoner: &'a Reasoner, counts: Option<&'a [(String, u64)]>) -> Self {
        let (vocabulary, hierarchy) = (reasoner.vocabulary(), reasoner.hierarchy());
        let linked = |links: &'a Links| links.terms().flat_map(|term| links.parents(term).chain([term]));
        let described = vocabulary.graph().terms().filter_map(|term| Some((term.iri, kind_of(reasoner, term)?)));
        let counted = counts.into_iter().flatten().map(|(property, _)| property.as_str());
        let properties = linked(&hierarchy.properties).chain(counted).map(|iri| (iri, property_kind(reasoner, iri)));
        let mut others: Vec<_> = properties.chain(linked(&hierarchy.classes).map(|iri| (iri, Kind::Class))).collect();
        others.sort_unstable();
        let mut seen = FxHashSet::default();
        let terms: Vec<_> = described.chain(others).filter(|(iri, _)| seen.insert(*iri)).collect();

        let mut modules = FxHashMap::default();
        for module in vocabulary.selection().built_in() {
            module.links().for_each(|triple| _ = modules.entry(subject(&triple).to_owned()).or_insert(module.name));
        }
        for module in &vocabulary.selection().added {
            module
                .triples
                .iter()
                .for_each(|triple| _ = modules.entry(subject(triple).to_owned()).or_insert(&module.name));
        }
        let uses = counts.map(|counts| {
            let mut uses = FxHashMap::<_, Uses>::default();
            for (property, count) in counts {
                uses.entry(property.as_str()).or_default().stated += count;
                for term in hierarchy.properties.upwards(property) {
                    uses.entry(term).or_default().with_refinements += count;
                }
            }
            uses
        });
        let kinds = terms.iter().copied().collect();
        let is_alias = |iri| vocabulary.is_built_in(iri) && vocabulary.bases().parents(iri).next().is_some();
        let schemes = terms.iter().filter(|it| it.1 == Kind::Scheme && !is_alias(it.0)).map(|it| it.0).collect();
        let (children, reader, concepts) = Default::default();
        let mut registry =
            Self { reasoner, vocabulary, terms, kinds, schemes, children, modules, uses, reader, concepts };
        for &(term, kind) in &registry.terms {
            for parent in registry.links(kind).parents(term) {
                registry.children.entry(parent).or_default().push(term);
            }
        }
        registry
    }

    /// The same registry, which also knows the concepts of a snapshot and the records on them.
    pub(crate) fn with_snapshot(self, reader: &'a Reader<'a>) -> Self {
        Self { reader: Some(reader), ..self }
    }

    /// Whether there is a store with any statement.
    pub(crate) fn has_uses(&self) -> bool {
        self.uses.as_ref().is_some_and(|uses| !uses.is_empty())
    }

    /// The terms that a module defines and that pass the filter.
    pub(crate) fn list(&self, filter: &Filter) -> Vec<Entry> {
        let is_wanted = |&&(iri, kind): &&(&str, Kind)| {
            let is_of_kind =
                filter.kinds.contains(&kind) || filter.kinds.is_empty() && (filter.all || kind != Kind::Concept);
            let has_status = match self.status(iri, kind) {
                _ if filter.statuses.is_empty() => filter.all || !self.is_former(iri),
                status => status.is_some_and(|status| filter.statuses.contains(&status)),
            };
            is_of_kind && has_status && (filter.all || self.is_defined(iri))
        };
        self.terms.iter().filter(is_wanted).map(|&(iri, kind)| self.entry(iri, kind)).collect()
    }

    /// The links that order terms of a kind.
    fn links(&self, kind: Kind) -> &'a Links {
        match kind {
            Kind::Type | Kind::Class => &self.reasoner.hierarchy().classes,
            Kind::Scheme | Kind::Concept => self.vocabulary.bases(),
            _ => &self.reasoner.hierarchy().properties,
        }
    }

    fn about<'b>(&self, iri: &'b str) -> About<'b>
    where
        'a: 'b,
    {
        self.vocabulary.graph().about(iri)
    }

    /// A term's own status, or else that of its namespace. A user's term that states none has not been adopted.
    fn status(&self, iri: &str, kind: Kind) -> Option<Status> {
        let stated = |iri| self.about(iri).texts(ds("status")).filter_map(Status::named).last();
        let is_added = self.vocabulary.may_describe(iri) && !self.vocabulary.is_built_in(iri) && kind != Kind::Concept;
        let unstated = if kind == Kind::Scheme { Status::Registered } else { Status::Proposed };
        stated(iri).or_else(|| is_added.then_some(unstated)).or_else(|| stated(split(iri).0))
    }

    /// Whether the term is in a namespace that has been given up.
    fn is_former(&self, iri: &str) -> bool {
        self.about(split(iri).0).texts(ds("status")).any(|status| Status::named(status) == Some(Status::Obsolete))
    }

    /// Whether the term is more than something that the built-in modules or the data merely mention.
    fn is_defined(&self, iri: &str) -> bool {
        let vocabulary = self.vocabulary;
        let is_ours =
            || self.about(iri).has(Name(ns::RDFS, "comment")) && !ds("Element").is(iri) && !ds("Relator").is(iri);
        vocabulary.is_added(iri) || self.is_former(iri) || is_ours()
    }

    fn uses(&self, iri: &str, kind: Kind) -> Option<Uses> {
        self.uses.as_ref().filter(|_| kind.is_property()).map(|uses| uses.get(iri).copied().unwrap_or_default())
    }
}

fn kind_of(reasoner: &Reasoner, term: About<'_>) -> Option<Kind> {
    let is_class = || {
        term.is_a(Name(ns::RDFS, "Class"))
            || term.is_a(Name(ns::OWL, "Class"))
            || term.has(Name(ns::RDFS, "subClassOf"))
    };
    if term.is_relator() {
        Some(Kind::Relator)
    } else if term.is_property() {
        Some(property_kind(reasoner, term.iri))
    } else if term.is_scheme() {
        Some(Kind::Scheme)
    } else if is_class() {
        Some(if term.iri.starts_with(ns::DCMITYPE) { Kind::Type } else { Kind::Class })
    } else {
        term.is_concept().then_some(Kind::Concept)
    }
}

fn property_kind(reasoner: &Reasoner, iri: &str) -> Kind {
    let hierarchy = reasoner.hierarchy();
    if hierarchy.is_element(iri) {
        Kind::Element
    } else if hierarchy.properties.parents(iri).next().is_some() {
        Kind::Refinement
    } else {
        Kind::Property
    }
}
