//! Entailment and dumb-down, written once for streams and for the store.
//!
//! [`Reasoner`] answers questions about properties. The rules for values are generic over [`Nodes`], which both a
//! description in memory and a snapshot of the store implement.

mod consequence;
mod flatten;
mod infer;
mod nodes;
mod pieces;
mod property;
mod record;
mod simplify;
mod value;

use std::fmt;
use std::str::FromStr;

pub(crate) use consequence::{Climb, Consequence, End, Ladder};
pub(crate) use nodes::{InMemory, Nested, Nodes, Role, Shape};
pub(crate) use property::{Facts, Reasoner, SCHEMA};
pub(crate) use value::Plain;

use crate::model::{Error, Result};

/// A way of seeing the data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum View {
    /// What was loaded, as the store's rules have made it. With no rules, that is exactly what was loaded.
    Stated,
    /// That, the vocabulary, and all that follows by `rdfs:subPropertyOf`, `rdfs:subClassOf` and
    /// `owl:equivalentProperty`.
    Inferred,
    /// The dumb-down: the 15 elements, with plain strings.
    Simple,
    /// The statements as they came, before any rule.
    Original,
}

/// Which view to use, and how to dumb down.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ViewOptions {
    /// `None` is the usual view for the job: inferred for a query, simple for a format that holds only the 15
    /// elements, and stated otherwise.
    pub view: Option<View>,
    /// Properties, each with the element that it and its refinements dumb down to, or `none`. Both are IRIs or
    /// prefixed names.
    pub map: Vec<(String, String)>,
    /// Dumb down without the vocabulary: keep only the 15 elements themselves.
    pub uninformed: bool,
    /// Log a note with the code `explain` for each result of a dumb-down, saying where it came from.
    pub(crate) explain: bool,
}

impl From<View> for ViewOptions {
    fn from(view: View) -> Self {
        Self { view: Some(view), ..Self::default() }
    }
}

impl View {
    /// The stated view and those that follow from it.
    pub(crate) const ALL: [Self; 3] = [Self::Stated, Self::Inferred, Self::Simple];
    /// Every view that can be asked for by name.
    pub(crate) const NAMED: [Self; 4] = [Self::Stated, Self::Inferred, Self::Simple, Self::Original];

    /// Whether the view needs the reasoner. The others give statements as they are kept.
    pub(crate) fn reasons(self) -> bool {
        matches!(self, Self::Inferred | Self::Simple)
    }

    /// The name that `--view` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Stated => "stated",
            Self::Inferred => "inferred",
            Self::Simple => "simple",
            Self::Original => "original",
        }
    }
}

impl FromStr for View {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::NAMED.into_iter().find(|view| view.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            Error::usage(format!("\"{name}\" is not a view")).with_help("use stated, inferred, simple or original")
        })
    }
}

impl fmt::Display for View {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
