//! What validation asks about the terms that a record or a profile uses.

use serde::{Serialize, Serializer};

use super::Vocabulary;
use super::graph::ds;
use super::spelling::split;
use crate::model::ns;

/// The statuses of the Usage Board's process (section 3), and one for what it never adopted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Recommended,
    Conforming,
    Obsolete,
    Registered,
    Proposed,
}

impl Status {
    pub(crate) const ALL: [Self; 5] =
        [Self::Recommended, Self::Conforming, Self::Obsolete, Self::Registered, Self::Proposed];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Recommended => "recommended",
            Self::Conforming => "conforming",
            Self::Obsolete => "obsolete",
            Self::Registered => "registered",
            Self::Proposed => "proposed",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|status| status.name().eq_ignore_ascii_case(name))
    }
}

impl Serialize for Status {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl Vocabulary {
    /// Whether the term is in a namespace that the vocabulary has in full, and is not among its terms.
    pub(crate) fn is_undefined(&self, iri: &str) -> bool {
        !self.may_describe(iri) && [ns::DC, ns::DCTERMS, ns::DCMITYPE, ns::MARCREL].iter().any(|it| iri.starts_with(it))
    }

    /// ` (did you mean dcterms:issued?)`, or nothing.
    pub(crate) fn nearest_property(&self, iri: &str) -> String {
        let local = split(iri).1;
        self.hint(local.strip_prefix("field.").unwrap_or(local))
    }

    /// Whether the term, or else its namespace, has been given up.
    pub(crate) fn is_obsolete(&self, iri: &str) -> bool {
        let status = |iri| self.graph().about(iri).texts(ds("status")).last();
        status(iri).or_else(|| status(split(iri).0)).is_some_and(|status| status.eq_ignore_ascii_case("obsolete"))
    }

    /// Whether the term is one of ours that DCMI never adopted. Such a term gives way to one of the user's.
    pub(crate) fn is_only_proposed(&self, iri: &str) -> bool {
        self.is_built_in(iri) && self.graph().about(iri).texts(ds("status")).any(|status| status == "proposed")
    }

    pub(crate) fn is_scheme(&self, iri: &str) -> bool {
        self.may_describe(iri) && self.graph().about(iri).is_scheme()
            || self.has_codes(iri)
            || self.coined_base(iri).is_some()
    }

    /// A scheme, and those of which it is a version.
    pub(crate) fn scheme_and_bases<'a>(&'a self, scheme: &'a str) -> Vec<&'a str> {
        match self.coined_base(scheme) {
            Some(base) => [scheme].into_iter().chain(self.0.bases.upwards(base)).collect(),
            None => self.0.bases.upwards(scheme),
        }
    }

    /// The properties that a scheme is for. A version of a scheme applies where its base does.
    pub(crate) fn applies_to<'a>(&'a self, scheme: &'a str) -> Vec<&'a str> {
        let schemes = self.scheme_and_bases(scheme).into_iter();
        let mut lists = schemes.map(|scheme| self.graph().about(scheme).iris(ds("appliesTo")).collect::<Vec<_>>());
        lists.find(|properties| !properties.is_empty()).unwrap_or_default()
    }
}
