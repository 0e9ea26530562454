//! What follows from a property: everything it refines, and the elements it dumbs down to.

use std::borrow::Cow;
use std::cell::RefCell;
use std::sync::Arc;

use oxrdf::vocab::{rdf, rdfs};
use oxrdf::{NamedNode, NamedNodeRef, NamedOrBlankNodeRef, TermRef, TripleRef};
use rustc_hash::FxHashMap;

use super::pieces::Piece;
use super::{Ladder, Role, ViewOptions};
use crate::model::{Error, Result, ns, remedy};
use crate::vocab::{Hierarchy, Prefers, Vocabulary};

/// The properties whose statements extend the hierarchy.
pub(crate) const SCHEMA: [NamedNodeRef<'_>; 3] = [rdfs::SUB_PROPERTY_OF, rdfs::SUB_CLASS_OF, ns::EQUIVALENT_PROPERTY];
const NONE: &str = "urn:x-dcstore:none";
/// Properties whose facts are remembered. Past this many the memory starts afresh, so that it stays flat.
const REMEMBERED: usize = 20_000;

/// Reasons with a vocabulary, the schema statements met in the data, and the user's overrides.
pub(crate) struct Reasoner {
    vocabulary: Vocabulary,
    /// The vocabulary's hierarchy, copied once the data adds to it.
    extended: Option<Hierarchy>,
    /// The links that [`Self::meet`] has added, as child and parent.
    implied: Vec<[String; 2]>,
    map: FxHashMap<String, String>,
    uninformed: bool,
    pub(super) explain: bool,
    known: RefCell<FxHashMap<Box<str>, Arc<Facts>>>,
}

/// All that reasoning knows about one property.
#[derive(Debug)]
pub(crate) struct Facts {
    pub iri: NamedNode,
    /// Every other property that it refines, nearest first.
    pub refines: Vec<NamedNode>,
    /// The parents that it has only by its spelling.
    pub implied: Vec<String>,
    /// The properties that get what is above each of its values.
    pub climbs: Vec<(NamedNode, Ladder)>,
    /// What it dumbs down to.
    pub elements: Vec<Reached>,
    /// What it says about a value node.
    pub role: Role,
    /// Whether it makes its subject a record.
    pub is_dublin_core: bool,
}

/// An element that a property dumbs down to.
#[derive(Debug)]
pub(crate) struct Reached {
    pub element: NamedNode,
    pub prefers: Prefers,
    /// The links that lead there, for people.
    pub chain: String,
}

impl Reasoner {
    pub(crate) fn new(vocabulary: &Vocabulary, options: &ViewOptions) -> Result<Self> {
        let mut map = FxHashMap::default();
        for (property, target) in &options.map {
            let element = if target.eq_ignore_ascii_case("none") { NONE.into() } else { named(vocabulary, target)? };
            if element != NONE && !vocabulary.hierarchy().is_element(&element) {
                return Err(Error::usage(format!(
                    "cannot map {property} to {target}, which is not one of the 15 elements"
                ))
                .with_help("map to an element such as dc:creator, or to none"));
            }
            map.insert(named(vocabulary, property)?, element);
        }
        let (uninformed, explain) = (options.uninformed, options.explain);
        Ok(Self {
            vocabulary: vocabulary.clone(),
            extended: None,
            implied: Vec::new(),
            map,
            uninformed,
            explain,
            known: RefCell::default(),
        })
    }

    pub(crate) fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    pub(crate) fn hierarchy(&self) -> &Hierarchy {
        self.extended.as_ref().unwrap_or_else(|| self.vocabulary.hierarchy())
    }

    /// Takes in a schema statement from data. Returns false if it would give a built-in term a new parent.
    pub(crate) fn learn(&mut self, child: &str, predicate: &str, parent: &str) -> bool {
        if predicate != rdfs::SUB_CLASS_OF.as_str() {
            self.meet(parent);
        }
        self.link(child, predicate, parent)
    }

    /// Takes in a refinement that a reader has coined, and says whether it is new. Each file tells of its own again.
    pub(crate) fn learn_coined(&mut self, property: NamedNodeRef<'_>, parent: NamedNodeRef<'_>) -> bool {
        let is_new = !self.hierarchy().properties.parents(property.as_str()).any(|known| known == parent.as_str());
        if is_new {
            self.learn(property.as_str(), rdfs::SUB_PROPERTY_OF.as_str(), parent.as_str());
        }
        is_new
    }

    /// Puts a property of the data in the hierarchy, if its spelling implies a place there.
    pub(crate) fn meet(&mut self, property: &str) {
        for parent in self.vocabulary.implied_parents(property) {
            if !self.hierarchy().properties.parents(property).any(|known| known == parent) {
                self.link(property, rdfs::SUB_PROPERTY_OF.as_str(), &parent);
                self.implied.push([property.to_owned(), parent]);
            }
        }
    }

    /// The `rdfs:subPropertyOf` statements that neither the vocabulary nor the data has, as child and parent.
    pub(crate) fn implied_links(&self) -> &[[String; 2]] {
        &self.implied
    }

    /// Takes in that the data marks a class `ds:notARecord`.
    pub(crate) fn exclude(&mut self, class: &str) {
        self.extended.get_or_insert_with(|| self.vocabulary.hierarchy().clone()).not_records.push(class.into());
    }

    fn link(&mut self, child: &str, predicate: &str, parent: &str) -> bool {
        self.known.get_mut().clear();
        let vocabulary = &self.vocabulary;
        let hierarchy = self.extended.get_or_insert_with(|| vocabulary.hierarchy().clone());
        hierarchy.link(child, predicate, parent, |term| vocabulary.is_built_in(term))
    }

    /// The same for any statement: most say nothing about the hierarchy.
    #[inline]
    pub(crate) fn learn_statement(&mut self, triple: TripleRef<'_>) -> bool {
        match (triple.subject, triple.object) {
            (NamedOrBlankNodeRef::NamedNode(child), TermRef::NamedNode(parent))
                if SCHEMA.contains(&triple.predicate) =>
            {
                self.learn(child.as_str(), triple.predicate.as_str(), parent.as_str())
            }
            _ => true,
        }
    }

    pub(crate) fn facts(&self, property: &str) -> Arc<Facts> {
        if let Some(facts) = self.known.borrow().get(property) {
            return facts.clone();
        }
        let hierarchy = self.hierarchy();
        let implied = self.vocabulary.implied_parents(property);
        let upwards: Vec<_> = hierarchy.properties.walk(property, &implied, |_| false).iter().map(|it| it.0).collect();
        let climbs = self.climbs(&upwards).map(|(property, ladder)| (NamedNode::new_unchecked(property), ladder));
        let facts = Arc::new(Facts {
            iri: NamedNode::new_unchecked(property),
            refines: upwards[1..].iter().map(|&term| NamedNode::new_unchecked(term)).collect(),
            climbs: climbs.collect(),
            elements: self.elements(property, &implied),
            role: role(&upwards, hierarchy),
            is_dublin_core: upwards.iter().any(|term| Hierarchy::is_in_dublin_core(term)),
            implied: implied.clone(),
        });
        let mut known = self.known.borrow_mut();
        if known.len() >= REMEMBERED {
            known.clear();
        }
        known.insert(property.into(), facts.clone());
        facts
    }

    fn target(&self, property: &str) -> Option<&str> {
        let from_vocabulary = || self.hierarchy().overrides.get(property).filter(|_| !self.uninformed);
        self.map.get(property).map(String::as_str).or_else(|| from_vocabulary().map(AsRef::as_ref))
    }

    fn elements(&self, property: &str, implied: &[String]) -> Vec<Reached> {
        let hierarchy = self.hierarchy();
        let mut walk = hierarchy.properties.walk(property, implied, |term| self.target(term).is_some());
        if self.uninformed || hierarchy.is_element(property) {
            walk.truncate(1);
        }
        let chain = |mut position: usize| {
            let mut terms = vec![ns::compact(walk[position].0)];
            while position != 0 {
                position = walk[position].1;
                terms.push(ns::compact(walk[position].0));
            }
            terms.reverse();
            terms.join(" -> ")
        };
        let mut found: Vec<(&str, String)> = (0..walk.len())
            .filter(|&position| hierarchy.is_element(walk[position].0) && self.target(walk[position].0).is_none())
            .map(|position| (walk[position].0, chain(position)))
            .collect();
        // The nearest override wins, except over a more specific element reached by another path: mapping
        // dc:contributor away must not take dcterms:creator with it.
        let overrides =
            walk.iter().enumerate().filter_map(|(position, (term, _))| Some((position, self.target(term)?)));
        for (position, target) in overrides {
            let above = hierarchy.properties.upwards(walk[position].0);
            let escapes = |element: &str| {
                !above.contains(&element) && above.iter().any(|term| self.is_more_specific(element, term))
            };
            if !found.iter().any(|(element, _)| escapes(element)) {
                found = vec![(target, format!("{} => {} (mapped)", chain(position), ns::compact(target)))];
                break;
            }
        }
        let is_kept = |element: &str| {
            hierarchy.is_element(element) && !found.iter().any(|(other, _)| self.is_more_specific(other, element))
        };
        let reached = |(element, chain): &(&str, String)| Reached {
            element: NamedNode::new_unchecked(*element),
            prefers: hierarchy.prefers.get(*element).copied().unwrap_or_default(),
            chain: chain.clone(),
        };
        found.iter().filter(|(element, _)| is_kept(element)).map(reached).collect()
    }

    fn is_more_specific(&self, element: &str, other: &str) -> bool {
        let Hierarchy { properties, outranks, .. } = self.hierarchy();
        let over = |a: &str, b: &str| outranks.reaches(a, b) || properties.reaches(a, b);
        self.hierarchy().is_element(other) && over(element, other) && !over(other, element)
    }
}

/// The IRI of a property as the user named it in an override.
fn named(vocabulary: &Vocabulary, name: &str) -> Result<String> {
    let name = name.trim().trim_start_matches('<').trim_end_matches('>');
    let spelled = ns::expand(name).map_or(Cow::Borrowed(name), Cow::Owned);
    let is_ours = [ns::DC, ns::DCTERMS, ns::MARCREL].iter().any(|namespace| spelled.starts_with(namespace));
    let is_iri = spelled != name || name.contains('/') || name.starts_with("urn:");
    if is_iri && (!is_ours || vocabulary.is_built_in(&spelled)) {
        return Ok(spelled.into_owned());
    }
    let known = vocabulary.property_named(name).filter(|property| property.warning.is_none());
    known.map(|property| property.iri.into_string()).ok_or_else(|| {
        Error::usage(format!("cannot map \"{name}\", which is not a known property")).with_help(remedy!(
            "give a name that ",
            command("vocab list"),
            " shows, or a full IRI"
        ))
    })
}

/// The role of a property, given it and all that it refines, nearest first.
fn role(upwards: &[&str], hierarchy: &Hierarchy) -> Role {
    let position = |iri: &str| upwards.iter().position(|term| *term == iri);
    if let Some(index) = upwards[0].strip_prefix(ns::RDF).and_then(|name| name.strip_prefix('_')?.parse().ok()) {
        return Role::Member(index);
    }
    let fixed = [
        (rdf::VALUE, Role::Value),
        (ns::MEMBER_OF, Role::Scheme),
        (rdf::TYPE, Role::Type),
        (rdf::FIRST, Role::First),
        (rdf::REST, Role::Rest),
        (rdfs::LABEL, Role::Label(0)),
    ];
    if let Some((_, role)) = fixed.into_iter().find(|(iri, _)| position(iri.as_str()).is_some()) {
        return role;
    }
    if let Some(position) = ns::AUTHORITY.iter().position(|iri| *iri == upwards[0]) {
        return Role::Authority(position);
    }
    if let Some(piece) = hierarchy.played(upwards, Piece::named) {
        return Role::Piece(piece);
    }
    // A title comes after every label, and a main title before an alternative one.
    let is_title = |term: &&str| [ns::DC, ns::DCTERMS].iter().any(|known| term.strip_prefix(known) == Some("title"));
    upwards.iter().position(is_title).map_or(Role::Other, |distance| Role::Label(1 + distance))
}
