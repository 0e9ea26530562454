//! The vocabulary: terms, schemes and their links, read from the Turtle modules in `vocab/` and the user's own.
//!
//! Every command builds a vocabulary, so only the links are read at once. Names and definitions, and each index over
//! them, wait until someone asks.

mod added;
mod codes;
pub(crate) mod graph;
mod hierarchy;
mod implied;
mod links;
pub(crate) mod modules;
mod names;
pub(crate) mod property;
pub(crate) mod spelling;
mod standing;
#[cfg(test)]
mod tests;
pub(crate) mod tokens;

use std::fmt;
use std::sync::{Arc, LazyLock, OnceLock};

use codes::Codes;
use graph::Graph;
pub(crate) use hierarchy::{Hierarchy, Links, Prefers};
use modules::Selection;
pub(crate) use modules::Setting;
use names::Names;
use oxrdf::vocab::rdfs;
use oxrdf::{Literal, NamedOrBlankNodeRef, TermRef, Triple, TripleRef};
pub(crate) use property::Property;
use rustc_hash::{FxHashMap, FxHashSet};
pub(crate) use standing::Status;
use tokens::Tokens;
pub(crate) use tokens::{Scheme, SchemeKind};

use crate::model::{Result, ns};
use crate::scheme::Syntax;

/// The terms that dcstore knows: Dublin Core, the MARC relators, the encoding schemes, and any of your own.
/// It is cheap to clone.
///
/// ```
/// use dcstore::{Input, Log, Vocabulary};
///
/// let terms = "<http://example.org/scanned> <http://www.w3.org/2000/01/rdf-schema#subPropertyOf>
///     <http://purl.org/dc/terms/created> .";
/// let vocabulary = Vocabulary::new().with_file(&Input::bytes("local.ttl", terms), &Log::new())?;
/// # Ok::<(), dcstore::Error>(())
/// ```
#[derive(Clone)]
pub struct Vocabulary(Arc<Inner>);

#[derive(Default)]
struct Inner {
    selection: Selection,
    hierarchy: Hierarchy,
    /// The subjects of the built-in modules, and the properties that those lead to.
    built_in: FxHashSet<String>,
    /// Other subjects of the built-in modules.
    mentioned: FxHashSet<String>,
    added_subjects: FxHashSet<String>,
    added_predicates: FxHashSet<String>,
    /// `ds:syntax`
    syntaxes: FxHashMap<String, Syntax>,
    /// `ds:versionOf`
    bases: Links,
    /// The terms of type `ds:Namespace`.
    namespaces: Vec<String>,
    /// `ds:otherCodesRefine`: a namespace, and the parent of each code in it that is not known.
    open_codes: Vec<(String, String)>,
    graph: OnceLock<Graph>,
    labels: OnceLock<FxHashMap<String, Vec<Literal>>>,
    names: OnceLock<Names>,
    tokens: OnceLock<Tokens>,
    codes: OnceLock<Codes>,
}

impl Vocabulary {
    /// The built-in vocabulary.
    pub fn new() -> Self {
        static BUILT_IN: LazyLock<Vocabulary> = LazyLock::new(|| Vocabulary::of(Selection::default()));
        BUILT_IN.clone()
    }

    /// The built-in vocabulary as a store has changed it: module names, each with its setting.
    pub(crate) fn with_settings(settings: &[(String, Setting)]) -> Result<Self> {
        if settings.is_empty() { Ok(Self::new()) } else { Selection::from_settings(settings).map(Self::of) }
    }

    fn of(selection: Selection) -> Self {
        let mut inner = Inner::default();
        inner.built_in.reserve(1500);
        let mut learn = |triple: TripleRef<'_>| {
            inner.learn(triple);
            let is_mention = matches!(triple.predicate.as_str().strip_prefix(ns::DS), Some("notARecord" | "plays"));
            if let NamedOrBlankNodeRef::NamedNode(term) = triple.subject
                && (is_mention || triple.predicate == ns::INVERSE_OF)
            {
                // These define nothing, so a term's own schema may still give it parents.
                inner.mentioned.insert(term.as_str().to_owned());
                return;
            }
            let is_link = triple.predicate == rdfs::SUB_PROPERTY_OF || triple.predicate == ns::EQUIVALENT_PROPERTY;
            for term in [triple.subject.into()].into_iter().chain(is_link.then_some(triple.object)) {
                if let TermRef::NamedNode(term) = term
                    && !inner.built_in.contains(term.as_str())
                {
                    inner.built_in.insert(term.as_str().to_owned());
                }
            }
        };
        selection.built_in().for_each(|module| module.each_link(&mut learn));
        for triple in selection.added_triples() {
            inner.learn(triple.as_ref());
            let remember = |set: &mut FxHashSet<String>, iri: &str| set.contains(iri) || set.insert(iri.to_owned());
            remember(&mut inner.added_subjects, graph::subject(triple));
            remember(&mut inner.added_predicates, triple.predicate.as_str());
        }
        // A file's own title and date must not make it a record.
        inner.added_predicates.retain(|predicate| !inner.hierarchy.is_dublin_core(predicate));
        Self(Arc::new(Inner { selection, ..inner }))
    }

    pub(crate) fn hierarchy(&self) -> &Hierarchy {
        &self.0.hierarchy
    }

    pub(crate) fn selection(&self) -> &Selection {
        &self.0.selection
    }

    /// From each version of a scheme to its base.
    pub(crate) fn bases(&self) -> &Links {
        &self.0.bases
    }

    /// Whether a module of the user's describes the term.
    pub(crate) fn is_added(&self, iri: &str) -> bool {
        self.0.added_subjects.contains(iri)
    }

    /// Every statement of every module that is on, each once, but for those with a Dublin Core predicate.
    pub(crate) fn triples(&self) -> impl Iterator<Item = TripleRef<'_>> {
        self.graph().triples().filter(|triple| self.may_use_predicate(triple.predicate.as_str())).map(Triple::as_ref)
    }

    /// False only if none of [`Self::triples`] has this predicate. It reads no definitions.
    pub(crate) fn may_use_predicate(&self, iri: &str) -> bool {
        modules::may_use_predicate(iri)
            || self.0.added_predicates.contains(iri)
            || iri == ns::NOT_A_RECORD.as_str() && !self.hierarchy().not_records.is_empty()
    }

    /// The predicates of [`Self::triples`] that the user's modules use.
    pub(crate) fn added_predicates(&self) -> impl Iterator<Item = &str> {
        self.0.added_predicates.iter().map(String::as_str)
    }

    /// False only if none of [`Self::triples`] has this IRI as its subject. It reads no definitions.
    pub(crate) fn may_describe(&self, iri: &str) -> bool {
        self.is_built_in(iri) || self.0.mentioned.contains(iri) || self.0.added_subjects.contains(iri)
    }

    /// Whether a built-in module defines the term, so that loaded data may not give it a parent.
    pub(crate) fn is_built_in(&self, iri: &str) -> bool {
        self.0.built_in.contains(iri)
    }

    /// How values of this scheme or datatype are read. A version of a scheme is read as its base is.
    pub(crate) fn syntax(&self, scheme: &str) -> Option<Syntax> {
        self.inherited(scheme, |scheme| self.0.syntaxes.get(scheme).copied())
    }

    /// What `find` gives for a scheme, or else for the nearest scheme of which it is a version.
    pub(crate) fn inherited<T>(&self, scheme: &str, find: impl Fn(&str) -> Option<T>) -> Option<T> {
        find(scheme).or_else(|| {
            self.0.bases.parents(scheme).next().or_else(|| self.coined_base(scheme))?;
            self.scheme_and_bases(scheme).into_iter().find_map(&find)
        })
    }

    /// The labels that the vocabulary gives a term or a concept, the preferred ones first.
    pub(crate) fn labels(&self, iri: &str) -> &[Literal] {
        if !self.may_describe(iri) {
            return &[];
        }
        let labels = self.0.labels.get_or_init(|| self.graph().labels(self.hierarchy()));
        labels.get(iri).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn graph(&self) -> &Graph {
        self.0.graph.get_or_init(|| {
            let built_in = self.0.selection.built_in().flat_map(|module| module.links().chain(module.descriptions()));
            Graph::new(built_in.chain(self.0.selection.added_triples().cloned()))
        })
    }

    /// Each prefix that needs no declaration, once, with its namespace: the usual ones, and then those that the user's
    /// modules declare. A user's module cannot give a usual prefix another meaning.
    pub(crate) fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        let mut seen = FxHashSet::default();
        let usual = ns::PREFIXES.iter().map(|&(prefix, namespace)| (prefix, namespace));
        usual.chain(self.0.selection.prefixes()).filter(move |(prefix, _)| seen.insert(*prefix))
    }

    /// The IRI that `prefix:local` stands for, by a usual prefix or one that an added module declares.
    pub(crate) fn expand(&self, name: &str) -> Option<String> {
        let (prefix, local) = name.split_once(':')?;
        ns::expand(&format!("{}:{local}", prefix.to_lowercase())).or_else(|| {
            let (_, namespace) = self.0.selection.prefixes().find(|(known, _)| *known == prefix)?;
            Some(format!("{namespace}{local}"))
        })
    }

    /// An IRI as people like to read it, with the prefixes of the added modules too, where a query takes such a name.
    pub(crate) fn compact(&self, iri: &str) -> String {
        let is_plain = |local: &&str| {
            let is_part = |c: char| c.is_alphanumeric() || c == '_';
            local.starts_with(is_part)
                && !local.ends_with('.')
                && local.chars().all(|c| is_part(c) || "-.:".contains(c))
        };
        let usual = ns::compact(iri);
        let own = self.0.selection.prefixes().filter(|_| usual.starts_with('<')).find_map(|(prefix, namespace)| {
            let name = format!("{prefix}:{}", iri.strip_prefix(namespace).filter(is_plain)?);
            (self.expand(&name)? == iri).then_some(name)
        });
        own.unwrap_or(usual)
    }
}

impl Inner {
    fn learn(&mut self, triple: TripleRef<'_>) {
        self.hierarchy.learn(triple);
        let NamedOrBlankNodeRef::NamedNode(scheme) = triple.subject else { return };
        match (triple.predicate.as_str().strip_prefix(ns::DS), triple.object) {
            (Some("syntax"), TermRef::Literal(name)) => {
                self.syntaxes.extend(Syntax::named(name.value()).map(|syntax| (scheme.as_str().to_owned(), syntax)));
            }
            (Some("versionOf"), TermRef::NamedNode(base)) => self.bases.add(scheme.as_str(), base.as_str()),
            (Some("otherCodesRefine"), TermRef::NamedNode(parent)) => {
                self.open_codes.push((scheme.as_str().to_owned(), parent.as_str().to_owned()));
            }
            (None, TermRef::NamedNode(class)) if graph::ds("Namespace").is(class.as_str()) => {
                self.namespaces.push(scheme.as_str().to_owned());
            }
            _ => {}
        }
    }
}

impl Default for Vocabulary {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Vocabulary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Vocabulary").field(&self.0.selection.names().collect::<Vec<_>>()).finish()
    }
}
