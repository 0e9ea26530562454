//! The vocabulary: terms, schemes and their links, read from the Turtle modules in `vocab/` and the user's own.

mod hierarchy;

use std::sync::Arc;

pub(crate) use hierarchy::{Hierarchy, Links, Prefers};
use oxrdf::{Literal, NamedNode, Triple, TripleRef};

use crate::model::{Log, Result, ns};
use crate::scheme::Syntax;

/// The terms that dcstore knows. It is cheap to clone.
#[derive(Clone, Debug, Default)]
pub struct Vocabulary(Arc<(Vec<Triple>, Hierarchy)>);

/// What a store remembers about one module of its vocabulary.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Setting {
    /// A built-in module that is off by default is on.
    On,
    /// A built-in module is off.
    Off,
    /// A module of the user's, as Turtle.
    Added(String),
}

/// What a name in a record stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Property {
    pub iri: NamedNode,
    /// The parents of a property that was coined for an unknown refinement.
    pub coined_under: Vec<NamedNode>,
    /// A warning for each use: its code and its message.
    pub warning: Option<(&'static str, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SchemeKind {
    /// Gives a typed literal.
    Syntax,
    /// Gives a value node. Unknown schemes are of this kind.
    Vocabulary,
    /// Gives an IRI.
    Uri,
}

/// What a scheme's token stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Scheme {
    pub iri: NamedNode,
    pub kind: SchemeKind,
    pub is_known: bool,
}

impl Vocabulary {
    /// The built-in vocabulary.
    pub fn new() -> Self {
        Self::default()
    }

    /// The built-in vocabulary as a store has changed it: module names, each with its setting.
    pub(crate) fn with_settings(_settings: &[(String, Setting)]) -> Result<Self> {
        Ok(Self::new())
    }

    /// This vocabulary with one more module: a file in any RDF syntax, or the name of a built-in module.
    pub(crate) fn with_module(&self, _file_or_name: &str, _log: &Log) -> Result<Self> {
        Ok(self.clone())
    }

    pub(crate) fn hierarchy(&self) -> &Hierarchy {
        &self.0.1
    }

    /// Every statement of every module that is on.
    pub(crate) fn triples(&self) -> impl Iterator<Item = TripleRef<'_>> {
        self.0.0.iter().map(Triple::as_ref)
    }

    /// Whether a built-in module defines the term, so that loaded data may not give it a parent.
    pub(crate) fn is_built_in(&self, _iri: &str) -> bool {
        false
    }

    /// The property for a name that stands alone: `DC.Date.created`, `dcterms:title`, `Date Created`, an IRI.
    /// `None` if it has no Dublin Core meaning. Callers cache the answer.
    pub(crate) fn property_named(&self, name: &str) -> Option<Property> {
        Some(self.property_in(ns::DC, name))
    }

    /// The property for a name in a namespace. `local` may be dotted. Callers cache the answer.
    pub(crate) fn property_in(&self, namespace: &str, local: &str) -> Property {
        Property { iri: NamedNode::new_unchecked(format!("{namespace}{local}")), coined_under: vec![], warning: None }
    }

    /// `ds:field.NAME`, for a column or key with no Dublin Core meaning.
    pub(crate) fn field(&self, name: &str) -> Property {
        self.property_in(ns::DS, &format!("field.{name}"))
    }

    /// The dotted name that [`Self::property_named`] reads back as this property: `dc.title`, `dcterms.issued`,
    /// `dc.contributor.illustrator`, `dc.creator.personalname`. `None` where there is none.
    pub(crate) fn dotted_name(&self, iri: &str) -> Option<String> {
        iri.strip_prefix(ns::DC).map(|local| format!("dc.{local}"))
    }

    /// The scheme for a token as people write it, a prefixed name or an IRI. An unknown token gets an IRI in `ds:`.
    pub(crate) fn scheme_named(&self, token: &str) -> Scheme {
        let iri = NamedNode::new_unchecked(ns::expand(token).unwrap_or_else(|| token.to_owned()));
        Scheme { iri, kind: SchemeKind::Syntax, is_known: false }
    }

    /// The short token that [`Self::scheme_named`] reads back as this scheme, else its IRI.
    pub(crate) fn scheme_token(&self, iri: &str) -> String {
        iri.to_owned()
    }

    /// How values of this scheme or datatype are read.
    pub(crate) fn syntax(&self, _scheme: &str) -> Option<Syntax> {
        None
    }

    /// Whether a SKOS module lists the scheme's values.
    pub(crate) fn has_codes(&self, _scheme: &str) -> bool {
        false
    }

    /// The preferred labels of the concept that has this code or label in the scheme; `None` if it is not in it.
    pub(crate) fn code_labels(&self, _scheme: &str, _code: &str) -> Option<&[Literal]> {
        None
    }

    /// The labels that the vocabulary gives a term or a concept.
    pub(crate) fn labels(&self, _iri: &str) -> &[Literal] {
        &[]
    }
}
