//! From a name in a record to its property, and back.

use std::slice;

use oxrdf::NamedNode;

use super::Vocabulary;
use super::graph::ds;
use super::names::{Alone, Named};
use super::spelling::{bare, is_iri, key, slug, split};
use crate::model::ns;

/// What parts an element from its qualifier for certain.
const DOTS: [char; 3] = ['.', ':', '|'];
/// What may part two words of one name, or an element from its qualifier.
const GAPS: [char; 5] = [' ', '_', '-', '(', '/'];
/// No prefix or element has a longer name, in bytes. It bounds the work on a long header.
const LONGEST_HEAD: usize = 40;
/// Qualifiers after this many are not looked up.
const DEEPEST_QUALIFIER: usize = 8;
const FIELD: &str = "field.";
const ABOUT_AGENT: &str = "urn:x-dcstore:aboutAgent";

/// What a name in a record stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Property {
    pub iri: NamedNode,
    /// The parents of a property that was coined for an unknown refinement.
    pub coined_under: Vec<NamedNode>,
    /// A warning for each use: its code and its message.
    pub warning: Option<(&'static str, String)>,
}

impl Property {
    fn known(iri: impl Into<String>) -> Self {
        Self { iri: NamedNode::new_unchecked(iri), coined_under: Vec::new(), warning: None }
    }

    fn coined(local: &str, parents: &[&str]) -> Self {
        let coined_under = parents.iter().map(|&parent| NamedNode::new_unchecked(parent)).collect();
        Self { coined_under, ..Self::known(format!("{}{local}", ns::DS)) }
    }

    fn warning(self, code: &'static str, message: String) -> Self {
        Self { warning: Some((code, message)), ..self }
    }
}

impl Vocabulary {
    /// The property for a name that stands alone: `DC.Date.created`, `dcterms:title`, `Date Created`, an IRI.
    /// `None` if it has no Dublin Core meaning and names no other property outright. Callers cache the answer.
    pub(crate) fn property_named(&self, name: &str) -> Option<Property> {
        let name = bare(name);
        if is_iri(name) {
            let (namespace, local) = split(name);
            return Some(self.property_in(namespace, local));
        }
        for (prefix, mark, rest) in heads(name) {
            let namespaces = self.names().prefixed(prefix);
            let Some(namespace) = namespaces.first() else { continue };
            // `dc_title` is a property, but `DC Comics issue` is not.
            let unknown = || DOTS.contains(&mark).then(|| self.unknown(namespace, rest.trim()));
            if let Some(property) = self.within(namespaces, rest).or_else(unknown) {
                return Some(property);
            }
        }
        if let Some(iri) = self.expand(name).filter(|iri| !name.ends_with(':') && NamedNode::new(iri).is_ok()) {
            let (namespace, local) = split(&iri);
            return Some(self.property_in(namespace, local));
        }
        self.alone(name)
    }

    /// The property for a name in a namespace. `local` may be dotted. Callers cache the answer.
    pub(crate) fn property_in(&self, namespace: &str, local: &str) -> Property {
        if let Some(namespace) = self.names().namespace(namespace) {
            return self.within(slice::from_ref(namespace), local).unwrap_or_else(|| self.unknown(namespace, local));
        }
        let iri = format!("{namespace}{local}");
        if let Some((_, coined)) = self.spell_coined(&iri.to_lowercase()) {
            return coined;
        }
        let own = self.names().find(local, |named| split(&named.iri).0 == namespace);
        match own.filter(|_| !self.may_describe(&iri)) {
            Some(named) => Property::known(&named.iri),
            None if NamedNode::new(&iri).is_ok() => Property::known(iri),
            None => self.field(local),
        }
    }

    /// `ds:field.NAME`, for a column or key with no Dublin Core meaning.
    pub(crate) fn field(&self, name: &str) -> Property {
        let name = name.trim();
        let field = Property::coined(&format!("{FIELD}{}", slug(&name.to_lowercase())), &[]);
        let kept = ns::compact(field.iri.as_str());
        let message = format!("\"{name}\" has no Dublin Core meaning, and is kept as {kept}{}", self.hint(name));
        field.warning("unknown-field", message)
    }

    /// The dotted name that [`Self::property_named`] reads back as this property: `dc.title`, `dcterms.issued`,
    /// `dc.contributor.illustrator`, `dc.creator.personalname`. `None` where there is none.
    ///
    /// A term of an added module has none, since a reader without that module would take it for another.
    pub(crate) fn dotted_name(&self, iri: &str) -> Option<String> {
        if !self.is_built_in(iri) {
            return self.spell_coined(iri).map(|(name, _)| name);
        }
        let term = self.graph().about(iri);
        let local = split(iri).1;
        let label = term.labels().next().filter(|_| term.is_relator()).map(key);
        // Backwards, so that a role goes under contributor before creator.
        let elements = self.hierarchy().elements.iter().rev().map(|element| split(element.as_str()).1);
        let qualified = elements.flat_map(|element| {
            label.as_deref().into_iter().chain([local]).map(move |qualifier| format!("dc.{element}.{qualifier}"))
        });
        let mut spellings =
            [ns::compact(iri).replacen(':', ".", 1)].into_iter().filter(|_| is_dcmi(iri)).chain(qualified);
        spellings.find(|name| self.reads_as(name, iri).is_some())
    }

    fn reads_as(&self, name: &str, iri: &str) -> Option<Property> {
        self.property_named(name).filter(|property| property.iri.as_str() == iri && property.warning.is_none())
    }

    /// The dotted name of a coined property, and the property with its parents.
    fn spell_coined(&self, iri: &str) -> Option<(String, Property)> {
        let local = iri.strip_prefix(ns::DS).filter(|local| local.contains('.'))?;
        ["dc", "dcterms"].into_iter().find_map(|prefix| {
            let name = format!("{prefix}.{local}");
            self.reads_as(&name, iri).map(|property| (name, property))
        })
    }

    /// A name that is said to be in one of these namespaces.
    fn within(&self, namespaces: &[String], local: &str) -> Option<Property> {
        let names = self.names();
        let is_within = |named: &Named| namespaces.iter().any(|namespace| split(&named.iri).0 == namespace);
        if let Some(property) = self.parse(local, |head| names.find(head, is_within)) {
            return Some(property);
        }
        let namespace = namespaces.first().filter(|namespace| is_dcmi(namespace))?;
        let is_stray = |named: &Named| named.alone != Alone::Never && self.is_built_in(&named.iri);
        let property = self.parse(local, |head| names.find(head, is_stray))?;
        let (written, read) = (ns::compact(&format!("{namespace}{local}")), ns::compact(property.iri.as_str()));
        Some(property.warning("wrong-namespace", format!("there is no {written}, so it is read as {read}")))
    }

    /// A name with no prefix.
    fn alone(&self, name: &str) -> Option<Property> {
        // `Title #` and `Subject %` are about titles and subjects, but hold none.
        if name.contains(['#', '%', '?', '$', '@']) {
            return None;
        }
        let names = self.names();
        let at_most = |most| move |head: &str| names.find(head, |named| named.alone <= most);
        self.parse(name, at_most(Alone::Sure)).or_else(|| {
            let singular = ["(s)", "(S)", "s", "S"].iter().find_map(|ending| name.strip_suffix(ending));
            let guess = self.parse(name, at_most(Alone::Guess));
            let guess = guess.or_else(|| self.parse(singular?, at_most(Alone::Guess)))?;
            let read = self.compact(guess.iri.as_str());
            let label = self.graph().about(guess.iri.as_str()).labels().next().map(|label| format!(" ({label})"));
            let label = label.unwrap_or_default();
            Some(guess.warning("name-guessed", format!("\"{name}\" is taken to mean {read}{label}")))
        })
    }

    /// A term that `find` knows, perhaps with qualifiers after it.
    fn parse<'a>(&'a self, name: &str, find: impl Fn(&str) -> Option<&'a Named>) -> Option<Property> {
        let mut parts = name.split(DOTS).map(str::trim).filter(|part| !part.is_empty());
        let head = parts.next()?;
        let qualifiers: Vec<_> = parts.collect();
        match find(head) {
            Some(term) if qualifiers.is_empty() => Some(Property::known(&term.iri)),
            Some(term) if is_dcmi(&term.iri) => Some(self.qualified(&term.iri, &qualifiers)),
            // With no dot to say so, only a known refinement counts: `Date of birth` is no date of the resource.
            _ => heads(name).find_map(|(head, _, qualifier)| {
                let head = self.as_element(&find(head).filter(|term| is_dcmi(&term.iri))?.iri);
                self.refinement(head, qualifier).map(Property::known)
            }),
        }
    }

    fn qualified(&self, head: &str, qualifiers: &[&str]) -> Property {
        // Qualifiers are looked up as a coined IRI spells them, so that the IRI reads back as the same property.
        let qualifiers: Vec<_> = qualifiers.iter().map(|qualifier| slug(&qualifier.to_lowercase())).collect();
        let (mut term, mut stem) = (head, split(head).1.to_lowercase());
        let is_of_agents = self.graph().about(self.as_element(head)).is_set(ds("takesRoles"));
        let about_agent = self.agent_detail(&qualifiers).filter(|_| is_of_agents);
        for (position, qualifier) in qualifiers.iter().enumerate() {
            term = self.as_element(term);
            if let Some(refinement) = self.refinement(term, qualifier).filter(|_| position < DEEPEST_QUALIFIER) {
                term = refinement;
                stem = if is_dcmi(term) { split(term).1.to_lowercase() } else { format!("{stem}.{}", key(qualifier)) };
                continue;
            }
            let mut rest = qualifiers[position..].to_vec();
            let role = self.role(term, qualifier);
            // A role's code and its label give one property.
            if let Some(label) = role.and_then(|role| self.graph().about(role).labels().next()).map(key)
                && self.role(term, &label) == role
            {
                rest[0] = label;
            }
            let parents = about_agent.map_or_else(|| [term].into_iter().chain(role).collect(), |parent| vec![parent]);
            return Property::coined(&format!("{stem}.{}", rest.join(".")), &parents);
        }
        Property::known(term)
    }

    /// The parent of a property with these qualifiers, if one of them describes an agent: `email`, or `authorEmail`.
    fn agent_detail(&self, qualifiers: &[String]) -> Option<&str> {
        let graph = self.graph();
        let is_role = |name: &str| self.names().find(name, |named| graph.about(&named.iri).is_relator()).is_some();
        let is_used = |detail: &str| {
            let is_detail =
                |name: String| name.strip_suffix(&key(detail)).is_some_and(|it| it.is_empty() || is_role(it));
            qualifiers.iter().take(DEEPEST_QUALIFIER).map(|qualifier| key(qualifier)).any(is_detail)
        };
        graph.about(ABOUT_AGENT).texts(ds("agentQualifier")).any(is_used).then_some(ABOUT_AGENT)
    }

    /// The known property that `qualifier` names when it follows `head`.
    fn refinement(&self, head: &str, qualifier: &str) -> Option<&str> {
        let links = &self.hierarchy().properties;
        if let Some(role) = self.role(head, qualifier).filter(|role| links.reaches(role, head)) {
            return Some(role);
        }
        let is_below = |named: &Named| {
            let qualifies = || self.graph().about(&named.iri).iris(ds("qualifies")).any(|element| element == head);
            self.as_element(&named.iri) != head && (links.reaches(&named.iri, head) || qualifies())
        };
        let find = |name: &str| self.names().find(name, is_below);
        // The name may hold the element too, as dateSubmitted does.
        let joined = || find(&format!("{}{qualifier}", split(head).1)).filter(|_| !key(qualifier).is_empty());
        find(qualifier).or_else(joined).map(|named| named.iri.as_str())
    }

    /// The relator that `qualifier` names, if `head` is an element for agents.
    fn role(&self, head: &str, qualifier: &str) -> Option<&str> {
        let graph = self.graph();
        let relator = self.names().find(qualifier, |named| graph.about(&named.iri).is_relator());
        relator.filter(|_| graph.about(head).is_set(ds("takesRoles"))).map(|named| named.iri.as_str())
    }

    /// `dc:date` for `dcterms:date`, so that both take the same qualifiers; any other term is itself.
    fn as_element<'a>(&'a self, term: &'a str) -> &'a str {
        let hierarchy = self.hierarchy();
        let is_twin = |parent: &&str| is_dcmi(term) && split(parent).1 == split(term).1 && hierarchy.is_element(parent);
        hierarchy.properties.parents(term).find(is_twin).unwrap_or(term)
    }

    /// A name that its namespace does not have.
    fn unknown(&self, namespace: &str, local: &str) -> Property {
        let code = format!("{namespace}{}", local.to_ascii_lowercase());
        if self.parent_of_code(&code).is_some() {
            return Property::known(code);
        }
        match NamedNode::new(format!("{namespace}{local}")) {
            Ok(iri) if !local.is_empty() => {
                let name = ns::compact(iri.as_str());
                let message = format!("{name} is not a known property, and is kept as it is{}", self.hint(local));
                Property::known(iri.into_string()).warning("unknown-term", message)
            }
            _ => self.field(&ns::compact(&format!("{namespace}{local}"))),
        }
    }

    pub(crate) fn hint(&self, name: &str) -> String {
        self.names().nearest(name).map(|iri| format!(" (did you mean {}?)", self.compact(iri))).unwrap_or_default()
    }
}

pub(crate) fn is_dcmi(iri: &str) -> bool {
    iri.starts_with(ns::DC) || iri.starts_with(ns::DCTERMS)
}

/// Each way to cut a name in two, with the mark at the cut.
fn heads(name: &str) -> impl Iterator<Item = (&str, char, &str)> {
    let marks = name.char_indices().take_while(|(position, _)| *position <= LONGEST_HEAD);
    marks
        .filter(|(_, mark)| DOTS.contains(mark) || GAPS.contains(mark))
        .map(|(position, mark)| (&name[..position], mark, &name[position + 1..]))
}
