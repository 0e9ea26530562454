//! The prefixed names of a page: `DC.Title`, and whatever its `schema.X` links declare (RFC 2731, section 4).

use rustc_hash::FxHashMap;

use super::tags::{Kind, Page};
use crate::model::ns;
use crate::vocab::{Property, Vocabulary};

pub(super) struct Names<'a> {
    vocabulary: &'a Vocabulary,
    /// Prefixes in lower case, with their namespaces.
    declared: FxHashMap<String, &'a str>,
    /// The same by RDFa. Many a template declares these and never uses them, so alone they make no record.
    rdfa: &'a FxHashMap<String, String>,
    properties: FxHashMap<String, Option<Property>>,
}

/// The namespace of a prefix that pages use with no `schema.X` link.
fn usual_namespace(prefix: &str) -> Option<&'static str> {
    match prefix.to_ascii_lowercase().as_str() {
        "dc" => Some(ns::DC),
        "dcterms" | "dcterm" | "dct" | "dcq" => Some(ns::DCTERMS),
        "marcrel" => Some(ns::MARCREL),
        _ => None,
    }
}

/// Whether a name, an IRI or a namespace is Dublin Core's with no declaration.
pub(super) fn is_dublin_core_name(name: &str) -> bool {
    is_dublin_core_iri(name) || name.split_once([':', '.']).is_some_and(|(prefix, _)| usual_namespace(prefix).is_some())
}

pub(super) fn is_dublin_core_iri(iri: &str) -> bool {
    let rest = iri.split_once("://").map_or("", |(_, rest)| rest);
    ["purl.org/dc/", "purl.org/metadata/dublin_core", "id.loc.gov/vocabulary/relators/"]
        .iter()
        .any(|start| rest.starts_with(start))
}

/// Whether JSON, XML or Turtle has a Dublin Core namespace, or a quoted name with one of its prefixes.
pub(super) fn mentions_dublin_core(text: &str) -> bool {
    text.split(['"', '<']).any(|part| match part.split_once(':') {
        // PHP escapes each slash in JSON.
        Some(("http" | "https", _)) => is_dublin_core_iri(&part.replace('\\', "")),
        Some((prefix, local)) => usual_namespace(prefix).is_some() && local.starts_with(char::is_alphabetic),
        None => false,
    })
}

/// The namespace that a `schema.X` link means. Pages of the 1990s point it at any document about Dublin Core.
fn meant_namespace<'a>(prefix: &str, href: &'a str) -> &'a str {
    let address = href.to_ascii_lowercase();
    let address = address.trim_end_matches(['/', '#']);
    if address.ends_with("purl.org/dc/terms") {
        return ns::DCTERMS;
    }
    let is_elements = address.ends_with("purl.org/dc")
        || ["purl.org/dc/elements", "/dublin_core", "dublincore.org/documents"]
            .iter()
            .any(|part| address.contains(part));
    usual_namespace(prefix).unwrap_or(if is_elements { ns::DC } else { href })
}

impl<'a> Names<'a> {
    pub(super) fn new(page: &'a Page, vocabulary: &'a Vocabulary) -> Self {
        let mut declared = FxHashMap::default();
        for link in page.tags.iter().filter(|tag| tag.kind == Kind::Link) {
            if let Some((word, prefix)) = link.name.split_once('.')
                && word.eq_ignore_ascii_case("schema")
                && let namespace = meant_namespace(prefix, link.value.trim())
                && oxiri::Iri::parse(namespace).is_ok()
            {
                declared.insert(prefix.to_ascii_lowercase(), namespace);
            }
        }
        Self { vocabulary, declared, rdfa: &page.prefixes, properties: FxHashMap::default() }
    }

    /// Whether the page uses or declares a Dublin Core namespace. Only then are its other tags part of a record.
    pub(super) fn has_dublin_core(&self, page: &Page) -> bool {
        let used = page.tags.iter().filter_map(|tag| Some(self.split(&tag.name)?.0));
        used.chain(self.declared.values().copied())
            .any(|namespace| [ns::DC, ns::DCTERMS, ns::MARCREL].contains(&namespace))
    }

    /// The property of a tag, unless its name has no known prefix. `refinement` is one given inside the content.
    pub(super) fn property(&mut self, name: &str, refinement: Option<&str>) -> Option<&Property> {
        let name = refinement.map_or_else(|| name.to_owned(), |refinement| format!("{name}.{refinement}"));
        if !self.properties.contains_key(&name) {
            let property = self.split(&name).map(|(namespace, local)| self.vocabulary.property_in(namespace, local));
            self.properties.insert(name.clone(), property);
        }
        self.properties.get(&name)?.as_ref()
    }

    /// A scheme as the vocabulary knows it: `DCTERMS.W3CDTF` is `dcterms:W3CDTF`.
    pub(super) fn scheme(&self, token: &str) -> Option<String> {
        let token = token.trim();
        match self.split(token).filter(|_| !token.contains(':')) {
            Some((ns::DC | ns::DCTERMS, local)) => Some(format!("dcterms:{local}")),
            Some((namespace, local)) => Some(format!("{namespace}{local}")),
            None => (!token.is_empty()).then(|| token.to_owned()),
        }
    }

    fn split<'n>(&self, name: &'n str) -> Option<(&'a str, &'n str)> {
        if let Some(found) =
            [ns::DC, ns::DCTERMS, ns::MARCREL].iter().find_map(|ns| Some((*ns, name.strip_prefix(ns)?)))
        {
            return Some(found);
        }
        let (prefix, local) = name.split_once(['.', ':']).filter(|(_, local)| !local.trim().is_empty())?;
        let prefix = prefix.trim().to_ascii_lowercase();
        let declared = self.declared.get(&prefix).copied();
        let rdfa = || self.rdfa.get(&prefix).map(|namespace| meant_namespace(&prefix, namespace));
        Some((declared.or_else(|| usual_namespace(&prefix)).or_else(rdfa)?, local.trim()))
    }
}
