//! Terms, CURIEs and IRIs in RDFa's attributes (RDFa Core 1.1, section 7.4).

use std::sync::LazyLock;

use oxrdf::{BlankNode, NamedNode, NamedOrBlankNode};
use rustc_hash::FxHashMap;

use super::dom::Node;
use crate::read::Context;
use crate::syntax::iri::is_iri;

const XHTML_VOCABULARY: &str = "http://www.w3.org/1999/xhtml/vocab#";

/// The initial context. The name of a prefix ends in a colon, and that of a term does not.
static INITIAL: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
    include_str!("../../../vocab/crosswalks/rdfa-context.csv")
        .lines()
        .skip(1)
        .filter_map(|line| line.split_once(','))
        .collect()
});

pub(super) struct Names<'d> {
    context: &'d Context<'d>,
    base: String,
    /// For each prefix in lower case, its namespaces from the outermost declaration inwards.
    prefixes: FxHashMap<String, Vec<&'d str>>,
    /// The line of the element being read.
    pub line: Option<u64>,
}

impl<'d> Names<'d> {
    pub(super) fn new(base: &str, context: &'d Context<'d>) -> Self {
        let base = base.split('#').next().unwrap_or(base).to_owned();
        Self { context, base, prefixes: FxHashMap::default(), line: None }
    }

    /// Takes in the prefixes of an element, and gives them for [`Self::leave`].
    pub(super) fn enter(&mut self, element: &'d Node) -> Vec<String> {
        let named =
            element.attributes.iter().filter_map(|(name, value)| Some((name.strip_prefix("xmlns:")?, &**value)));
        let words: Vec<_> = element.attribute("prefix").unwrap_or_default().split_ascii_whitespace().collect();
        let listed = words.windows(2).filter_map(|pair| Some((pair[0].strip_suffix(':')?, pair[1])));
        let declared = named.chain(listed).filter(|(prefix, _)| !matches!(*prefix, "" | "_") && !prefix.contains(':'));
        let declare = |(prefix, namespace): (&str, &'d str)| {
            self.prefixes.entry(prefix.to_lowercase()).or_default().push(namespace.trim());
            prefix.to_lowercase()
        };
        declared.map(declare).collect()
    }

    pub(super) fn leave(&mut self, declared: &[String]) {
        declared.iter().for_each(|prefix| _ = self.prefixes.get_mut(prefix).and_then(Vec::pop));
    }

    /// The prefixes in scope, as the attributes that an XML literal needs.
    pub(super) fn declarations(&self) -> String {
        let declare =
            |(prefix, namespaces): (&String, &Vec<&str>)| Some(format!(" xmlns:{prefix}=\"{}\"", namespaces.last()?));
        let mut all: Vec<_> = self.prefixes.iter().filter_map(declare).collect();
        all.sort_unstable();
        format!("xmlns=\"http://www.w3.org/1999/xhtml\"{}", all.concat())
    }

    /// A link that is beyond repair names nothing, as in a browser.
    pub(super) fn iri(&self, reference: &str) -> Option<NamedNode> {
        self.context.iri_against(&self.base, reference.trim(), self.line).ok()
    }

    /// The value of `about` or `resource`.
    pub(super) fn resource(&self, text: &str) -> Option<NamedOrBlankNode> {
        match text.trim().strip_prefix('[').and_then(|text| text.strip_suffix(']')) {
            Some(curie) => self.curie(curie),
            None => self.curie(text.trim()).or_else(|| self.iri(text).map(Into::into)),
        }
    }

    fn curie(&self, text: &str) -> Option<NamedOrBlankNode> {
        let (prefix, local) = text.split_once(':').filter(|(_, local)| !local.starts_with("//"))?;
        let namespace = match prefix.to_lowercase() {
            _ if prefix == "_" => {
                return Some(
                    BlankNode::new_unchecked(format!("n{:x}", xxhash_rust::xxh3::xxh3_128(local.as_bytes()))).into(),
                );
            }
            _ if prefix.is_empty() => XHTML_VOCABULARY,
            prefix => {
                *self.prefixes.get(&prefix).and_then(|own| own.last()).or_else(|| INITIAL.get(&*(prefix + ":")))?
            }
        };
        self.iri(&format!("{namespace}{local}")).map(Into::into)
    }

    /// One word of `property`, `rel`, `rev`, `typeof` or `datatype`.
    pub(super) fn term(&self, word: &str, vocabulary: Option<&NamedNode>) -> Option<NamedNode> {
        if word.contains(':') {
            return match self.curie(word) {
                Some(NamedOrBlankNode::NamedNode(iri)) => Some(iri),
                Some(NamedOrBlankNode::BlankNode(_)) => None,
                None => is_iri(word).then(|| NamedNode::new_unchecked(word)),
            };
        }
        let is_term = word.starts_with(|c: char| c.is_alphabetic() || c == '_')
            && word.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-' | '.' | '/'));
        match vocabulary.filter(|_| is_term) {
            Some(vocabulary) => NamedNode::new(format!("{}{word}", vocabulary.as_str())).ok(),
            None => INITIAL.get(&*word.to_lowercase()).map(|iri| NamedNode::new_unchecked(*iri)),
        }
    }
}
