//! The properties, relators and schemes that a table's names stand for, each looked up once.

use std::rc::Rc;

use oxrdf::NamedNode;
use rustc_hash::FxHashMap;

use super::codes::List;
use crate::model::ns;
use crate::read::scheme_fault;
use crate::syntax::iri::is_iri;
use crate::vocab::{Property, SchemeKind, Vocabulary};

/// The property for a role, and whether the role is a MARC relator.
type InRole = Option<(Rc<Property>, bool)>;

/// Names that are remembered, of each kind.
const CACHED: usize = 4096;
/// Longer text in a role's place is a remark.
const LONGEST_ROLE: usize = 60;

pub(super) struct Terms<'a> {
    vocabulary: &'a Vocabulary,
    properties: FxHashMap<String, Rc<Property>>,
    /// By property and role: the property for both, and whether the role is a MARC relator.
    roles: FxHashMap<(String, String), InRole>,
    schemes: FxHashMap<String, (NamedNode, SchemeKind)>,
}

impl<'a> Terms<'a> {
    pub(super) fn new(vocabulary: &'a Vocabulary) -> Self {
        let (properties, roles, schemes) = Default::default();
        Self { vocabulary, properties, roles, schemes }
    }

    pub(super) fn property(&mut self, name: &str) -> Rc<Property> {
        let vocabulary = self.vocabulary;
        cached(&mut self.properties, name, || {
            Rc::new(vocabulary.property_named(name).unwrap_or_else(|| vocabulary.field(name)))
        })
    }

    /// The property for an agent under `property` in a role, given as a code, a term or an IRI.
    pub(super) fn in_role(&mut self, property: &Property, role: &str) -> InRole {
        let key = (property.iri.as_str().to_owned(), role.to_owned());
        if let Some(known) = self.roles.get(&key) {
            return known.clone();
        }
        let found = self.look_up(property, role).map(|(property, is_relator)| (Rc::new(property), is_relator));
        if self.roles.len() < CACHED {
            self.roles.insert(key, found.clone());
        }
        found
    }

    fn look_up(&self, property: &Property, role: &str) -> Option<(Property, bool)> {
        let role = if role.contains("://") { role.trim_end_matches(".html").rsplit(['/', '#']).next()? } else { role };
        let words: Vec<_> = role.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let role = Some(words.join(" ")).filter(|role| !role.is_empty() && role.len() <= LONGEST_ROLE)?;
        let role = List::named("role").and_then(|list| list.get(&role)).unwrap_or(role.as_str().into());
        let iri = property.iri.as_str();
        let element = iri.strip_prefix(ns::DC).or(iri.strip_prefix(ns::DCTERMS))?;
        // The relator itself if it refines the element, and else a property that is coined under both.
        let both = self.vocabulary.property_named(&format!("dc.{element}.{role}"))?;
        let relator =
            [&both.iri].into_iter().chain(&both.coined_under).find(|iri| iri.as_str().starts_with(ns::MARCREL));
        let Some(relator) = relator.cloned() else { return Some((both, false)) };
        // An added entry only says that the agent had some part, so a publisher among them is just a publisher.
        let hierarchy = self.vocabulary.hierarchy();
        let has_element = || hierarchy.properties.upwards(relator.as_str()).iter().any(|up| hierarchy.is_element(up));
        let stands_alone = element == "contributor" && has_element();
        Some((
            if stands_alone { Property { iri: relator, coined_under: Vec::new(), warning: None } } else { both },
            true,
        ))
    }

    /// Whether a value is valid in a scheme that the record does not itself claim for it.
    pub(super) fn fits(&mut self, token: &str, text: &str) -> bool {
        let vocabulary = self.vocabulary;
        let (iri, kind) = cached(&mut self.schemes, token, || {
            let scheme = vocabulary.scheme_named(token);
            (scheme.iri, scheme.kind)
        });
        match kind {
            SchemeKind::Uri => {
                is_iri(text) && (text.contains("://") || text.starts_with("urn:") || text.starts_with("info:"))
            }
            _ => scheme_fault(vocabulary, iri.as_str(), text).is_none(),
        }
    }
}

pub(super) fn cached<T: Clone>(cache: &mut FxHashMap<String, T>, key: &str, make: impl FnOnce() -> T) -> T {
    cache.get(key).cloned().unwrap_or_else(|| {
        let made = make();
        if cache.len() < CACHED {
            cache.insert(key.to_owned(), made.clone());
        }
        made
    })
}
