//! What a source's views depend on, so that a reader can tell from the manifest alone whether they still hold.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::fmt::Write;

use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{BlankNode, NamedNode, NamedOrBlankNode, TermRef, TripleRef};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::manifest::{Entry, Manifest};
use crate::model::{Description, Statement, Value, ns};
use crate::reason::{Reasoner, Role, SCHEMA, View};
use crate::store::Reader;
use crate::store::id::{self, Id};
use crate::vocab::{Links, Prefers};

/// Raise this when the code that infers or dumbs down changes its results, so that stored views are rebuilt.
const RULES_VERSION: u32 = 1;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Dependencies {
    pub properties: BTreeSet<String>,
    /// The properties that have an IRI as a value.
    pub linking: BTreeSet<String>,
    /// The values that bring those above them too: classes, and the parents in schema statements.
    pub climbed: BTreeSet<String>,
    /// The schema statements.
    pub links: BTreeSet<[String; 3]>,
    /// Whether it names a container or a list by an IRI.
    pub containers: bool,
    /// How deep blank nodes nest.
    pub depth: usize,
    /// Whether a record's blank nodes cannot simply be deleted with it: they are shared, deep, or records themselves.
    pub tangled: bool,
}

impl Dependencies {
    /// All but the shape of the blank nodes, which shows when the statements are sent.
    pub(super) fn of(reader: &Reader<'_>, graph: Id, reasoner: &Reasoner) -> Self {
        let (mut dependencies, mut known, mut spo) = (Self::default(), FxHashMap::default(), reader.spo());
        for [_, subject, _] in reader.subjects().with_prefix([graph]) {
            for [.., property, value] in spo.with_prefix([subject, graph]) {
                let (role, links, climbs, is_linking) = known.entry(property).or_insert_with(|| {
                    let iri = reader.text(property);
                    let above = reasoner.hierarchy().properties.upwards(iri);
                    let links: Vec<_> =
                        SCHEMA.iter().map(|link| link.as_str()).filter(|link| above.contains(link)).collect();
                    let climbs = !links.is_empty() || above.contains(&rdf::TYPE.as_str());
                    dependencies.properties.insert(iri.to_owned());
                    (reasoner.facts(iri).role, links, climbs, false)
                });
                let is_named = id::tag(subject) == id::IRI;
                dependencies.containers |= is_named && matches!(role, Role::Member(_) | Role::First);
                if id::tag(value) != id::IRI {
                    continue;
                }
                if !std::mem::replace(is_linking, true) {
                    dependencies.linking.insert(reader.text(property).to_owned());
                }
                if *climbs {
                    let parent = reader.text(value);
                    dependencies.containers |=
                        is_named && matches!(parent.strip_prefix(ns::RDF), Some("Seq" | "Bag" | "Alt"));
                    if !dependencies.climbed.contains(parent) {
                        dependencies.climbed.insert(parent.to_owned());
                    }
                    let stated = |link: &&str| [reader.text(subject), link, parent].map(str::to_owned);
                    dependencies.links.extend(links.iter().filter(|_| is_named).map(stated));
                }
            }
        }
        dependencies
    }

    pub(super) fn extend(&mut self, other: Self) {
        self.properties.extend(other.properties);
        self.linking.extend(other.linking);
        self.climbed.extend(other.climbed);
        self.links.extend(other.links);
        self.containers |= other.containers;
        self.depth = self.depth.max(other.depth);
        self.tangled |= other.tangled;
    }
}

/// Whether the dumb-down may use what is said about an IRI that is a value of this property.
pub(super) fn looks_into(reasoner: &Reasoner, property: &str, containers: bool) -> bool {
    let facts = reasoner.facts(property);
    facts.elements.iter().any(|reached| containers || reached.prefers != Prefers::Iri)
        || matches!(facts.role, Role::Value | Role::Member(_) | Role::First | Role::Rest)
        || containers && matches!(facts.role, Role::Label(_))
}

/// The rules that hold now.
pub(super) struct Rules<'r> {
    pub reasoner: &'r Reasoner,
    vocabulary: OnceCell<u64>,
}

impl<'r> Rules<'r> {
    pub(super) fn new(reasoner: &'r Reasoner) -> Self {
        Self { reasoner, vocabulary: OnceCell::new() }
    }

    pub(super) fn digests(&self, dependencies: &Dependencies) -> [String; 2] {
        [View::Inferred, View::Simple].map(|view| self.digest(dependencies, view))
    }

    /// A digest of all that the rules say about the terms of one source.
    fn digest(&self, dependencies: &Dependencies, view: View) -> String {
        let (hierarchy, mut said) = (self.reasoner.hierarchy(), RULES_VERSION.to_string());
        let above = |links: &Links, term: &str| {
            BTreeSet::from_iter(links.upwards(term)).into_iter().collect::<Vec<_>>().join(" ")
        };
        if view == View::Inferred {
            for term in dependencies.properties.iter().chain(&dependencies.climbed) {
                write!(said, "\n{term}: {}; {}", above(&hierarchy.properties, term), above(&hierarchy.classes, term))
                    .ok();
            }
        } else {
            for facts in dependencies.properties.iter().map(|property| self.reasoner.facts(property)) {
                let elements: BTreeSet<_> = facts.elements.iter().map(|to| to.element.as_str()).collect();
                let rank = if let Role::Label(rank) = facts.role { rank + 1 } else { 0 };
                write!(said, "\n{}: {rank} {}", facts.iri, Vec::from_iter(elements).join(" ")).ok();
            }
            // Labels and code lists may come from any part of the vocabulary but its definitions.
            let is_used = |triple: &TripleRef<'_>| {
                triple.predicate != rdfs::COMMENT
                    && triple.predicate.as_str().strip_prefix(ns::SKOS) != Some("definition")
            };
            let whole = self.vocabulary.get_or_init(|| sum(self.reasoner.vocabulary().triples().filter(is_used)));
            write!(said, "\n{whole}").ok();
        }
        format!("{:016x}", xxh3_64(said.as_bytes()))
    }

    /// Whether a source's graph for a view holds what these rules give.
    pub(super) fn hold_for(&self, entry: &Entry, view: View, manifest: &Manifest) -> bool {
        match view {
            View::Inferred => entry.rules[0] == self.digest(&entry.dependencies, view),
            View::Simple => {
                !manifest.outdated.contains(&entry.simple) && entry.rules[1] == self.digest(&entry.dependencies, view)
            }
            _ => true,
        }
    }

    /// Whether a view of a source may have statements with one of these properties.
    pub(super) fn may_give(&self, dependencies: &Dependencies, view: View, wanted: &BTreeSet<String>) -> bool {
        dependencies.properties.iter().any(|property| {
            let facts = self.reasoner.facts(property);
            match view {
                View::Simple => facts.elements.iter().any(|to| wanted.contains(to.element.as_str())),
                _ if wanted.contains(property) => true,
                View::Inferred => facts.refines.iter().any(|above| wanted.contains(above.as_str())),
                _ => false,
            }
        })
    }

    /// Whether the vocabulary may have statements with this property, or with one that refines it.
    pub(super) fn vocabulary_may_give(&self, property: &str) -> bool {
        let is_stated =
            |iri: &str| self.reasoner.vocabulary().may_use_predicate(iri) || SCHEMA.iter().any(|link| *link == iri);
        self.reasoner.hierarchy().properties.downwards(property).into_iter().any(is_stated)
    }

    /// What the inferred view has beside the sources, as sorted lines of N-Triples, and a digest of that.
    pub(super) fn vocabulary_graph(&self) -> (BTreeSet<String>, String) {
        let mut subjects = FxHashMap::<NamedOrBlankNode, Vec<Statement>>::default();
        let mut add = |triple: TripleRef<'_>| {
            let statement = Statement::new(triple.predicate, value_of(triple.object));
            subjects.entry(triple.subject.into_owned()).or_default().push(statement);
        };
        self.reasoner.vocabulary().triples().for_each(&mut add);
        let equivalents = &self.reasoner.hierarchy().equivalents;
        for (one, other) in equivalents.terms().flat_map(|one| equivalents.parents(one).map(move |other| (one, other)))
        {
            let [one, other] = [one, other].map(NamedNode::new_unchecked);
            [rdfs::SUB_PROPERTY_OF, ns::EQUIVALENT_PROPERTY]
                .into_iter()
                .for_each(|link| add(TripleRef::new(&one, link, &other)));
        }
        let (mut lines, mut digest) = (BTreeSet::new(), 0u64);
        for (subject, statements) in subjects {
            for statement in inferred(self.reasoner, statements) {
                let Some(value) = term_of(&statement.value) else { continue };
                let triple = TripleRef::new(&subject, &statement.property, value);
                digest = digest.wrapping_add(sum([triple].into_iter()));
                lines.insert(format!("{triple} .\n"));
            }
        }
        (lines, format!("{digest:016x}"))
    }
}

/// A digest that depends neither on the order of the statements nor on the labels of their blank nodes.
fn sum<'t>(triples: impl Iterator<Item = TripleRef<'t>>) -> u64 {
    let shown = |term: TermRef<'_>| if term.is_blank_node() { "[]".into() } else { term.to_string() };
    let digest =
        |t: TripleRef<'_>| xxh3_64([t.subject.into(), t.predicate.into(), t.object].map(shown).join(" ").as_bytes());
    triples.map(digest).fold(0, u64::wrapping_add)
}

/// The statements about one subject, with all that follows from them.
pub(super) fn inferred(reasoner: &Reasoner, statements: Vec<Statement>) -> Vec<Statement> {
    let mut description = Description { statements, ..Description::default() };
    reasoner.infer(&mut description, &mut None::<fn() -> BlankNode>);
    description.statements
}

pub(super) fn value_of(term: TermRef<'_>) -> Value {
    match term {
        TermRef::NamedNode(iri) => Value::Iri(iri.into_owned()),
        TermRef::Literal(literal) => Value::Literal(literal.into_owned()),
        TermRef::BlankNode(node) => {
            Value::Node(Box::new(Description { subject: Some(node.into()), ..Description::default() }))
        }
    }
}

pub(super) fn term_of(value: &Value) -> Option<TermRef<'_>> {
    match value {
        Value::Iri(iri) => Some(iri.into()),
        Value::Literal(literal) => Some(literal.into()),
        Value::Node(node) => node.subject.as_ref().map(|subject| subject.as_ref().into()),
    }
}
