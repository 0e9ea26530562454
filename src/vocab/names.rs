//! The index from names, labels and codes to properties, and from prefixes and old namespaces to today's.

use rustc_hash::FxHashMap;

use super::Vocabulary;
use super::graph::{About, NOTATION, ds};
use super::spelling::{distance, key, namespace_key, split};

/// How safely a name that stands alone, with no prefix or element before it, can be read as a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Alone {
    Sure,
    Guess,
    Never,
}

/// One property that a name can stand for.
pub(super) struct Named {
    pub iri: String,
    pub alone: Alone,
    /// Whether the name is a USE reference or the like, and not the term's own.
    pub is_alias: bool,
    /// Whether it is a proposed term of ours, and a term of the user's goes by the name too.
    yields: bool,
}

#[derive(Default)]
pub(super) struct Names {
    properties: FxHashMap<String, Vec<Named>>,
    prefixes: FxHashMap<String, Vec<String>>,
    namespaces: FxHashMap<String, String>,
}

impl Vocabulary {
    pub(super) fn names(&self) -> &Names {
        self.0.names.get_or_init(|| {
            let mut names = Names::default();
            for term in self.graph().terms() {
                for prefix in term.texts(ds("prefix")) {
                    names.prefixes.entry(key(prefix)).or_default().push(term.iri.to_owned());
                    for spelling in term.iris(ds("formerly")).chain([term.iri]) {
                        names.namespaces.entry(namespace_key(spelling)).or_insert_with(|| term.iri.to_owned());
                    }
                }
                // Built-in modules also speak of old and foreign properties, which have no label and go by no name.
                let is_named = || term.labels().next().is_some() || !self.is_built_in(term.iri);
                if is_named() && term.is_property() {
                    names.add(term);
                }
            }
            for named in names.properties.values_mut().filter(|named| named.len() > 1) {
                if named.iter().any(|named| !self.is_built_in(&named.iri)) {
                    named.iter_mut().for_each(|named| named.yields = self.is_only_proposed(&named.iri));
                }
                named.sort_by_key(|named| (named.yields, named.is_alias));
            }
            names
        })
    }
}

impl Names {
    fn add(&mut self, term: About<'_>) {
        let is_relator = term.is_relator();
        let usual = if term.is_set(ds("qualifierOnly")) {
            Alone::Never
        } else if is_relator || term.texts(ds("status")).any(|status| status == "proposed") {
            Alone::Guess
        } else {
            Alone::Sure
        };
        let codes = [split(term.iri).1].into_iter().chain(term.texts(NOTATION)).map(|name| (name, is_relator, false));
        let labels = term.labels().map(|label| (label, false, false));
        for (name, needs_context, is_alias) in codes.chain(labels).chain(term.aliases().map(|a| (a, is_relator, true)))
        {
            let name = key(name);
            let alone = if needs_context {
                Alone::Never
            } else if term.texts(ds("doubtfulName")).any(|doubtful| key(doubtful) == name) {
                usual.max(Alone::Guess)
            } else {
                usual
            };
            if !name.is_empty() {
                let known = self.properties.entry(name).or_default();
                if known.iter().all(|named| named.iri != term.iri) {
                    known.push(Named { iri: term.iri.to_owned(), alone, is_alias, yields: false });
                }
            }
        }
    }

    /// The properties that go by a name: those whose own it is first, then in the order of their modules.
    pub(super) fn properties(&self, name: &str) -> &[Named] {
        self.properties.get(&key(name)).map_or(&[], Vec::as_slice)
    }

    /// The property that goes by a name among those that `is_wanted` accepts. An alias that leads to two leads nowhere.
    pub(super) fn find(&self, name: &str, is_wanted: impl Fn(&Named) -> bool) -> Option<&Named> {
        let mut wanted = self.properties(name).iter().filter(|named| is_wanted(named));
        wanted.next().filter(|first| !first.is_alias || wanted.next().is_none_or(|second| second.yields))
    }

    /// The property whose name is most like this one. Roles are left out: some role is near most words.
    pub(super) fn nearest(&self, name: &str) -> Option<&str> {
        let wanted = key(name);
        let near = self.properties.iter().filter_map(|(known, named)| {
            let named = named.iter().find(|named| named.alone == Alone::Sure)?;
            Some((distance(&wanted, known)?, named.iri.as_str()))
        });
        near.min().map(|(_, iri)| iri)
    }

    /// The namespaces that a prefix such as `DC` or `Dublin Core` covers.
    pub(super) fn prefixed(&self, prefix: &str) -> &[String] {
        self.prefixes.get(&key(prefix)).map_or(&[], Vec::as_slice)
    }

    /// Today's namespace for one that is old or misspelled, if it is one whose names are looked up.
    pub(super) fn namespace(&self, written: &str) -> Option<&String> {
        self.namespaces.get(&namespace_key(written))
    }
}
