//! What a profile says: shapes, and in each a rule for every row of the table.

use super::constraint::Constraint;
use crate::model::Level;

/// The rules for one kind of resource.
#[derive(Clone, Debug, Default)]
pub(super) struct Shape {
    pub id: String,
    pub label: String,
    pub note: String,
    pub row: u64,
    pub closed: Closed,
    /// The level of a property that a closed shape does not list.
    pub severity: Option<Level>,
    pub rules: Vec<Rule>,
}

/// Which properties a shape allows besides those that it lists.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Closed {
    #[default]
    Any,
    Refinements,
    None,
}

/// One row: a statement template, in DCTAP's words.
#[derive(Clone, Debug, Default)]
pub(super) struct Rule {
    pub row: u64,
    pub property: String,
    pub label: String,
    pub note: String,
    pub severity: Option<Level>,
    pub obligation: Obligation,
    /// The rows that share this name share one obligation.
    pub one_of: String,
    pub repeats: Repeats,
    /// Empty allows any, here and in the other lists.
    pub node_types: Vec<NodeType>,
    pub datatypes: Vec<String>,
    pub constraint: Option<Constraint>,
    /// A constraint that one value, at least, must meet.
    pub one_must_meet: Option<Constraint>,
    /// For `rdf:type`: the resource has one of these, whatever others it has.
    pub classes: Vec<String>,
    /// Positions in the profile.
    pub shapes: Vec<usize>,
    pub schemes: Option<Schemes>,
    pub scheme_obligation: Obligation,
}

/// The forms of obligation of the 2002 profiles, weakest first, and one for what they advise against.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Obligation {
    Excluded,
    #[default]
    Optional,
    IfApplicable,
    Recommended,
    Mandatory,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Repeats {
    #[default]
    Freely,
    Never,
    PerScheme,
    PerLanguage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NodeType {
    Iri,
    Blank,
    Literal,
}

/// The encoding schemes that values may name.
#[derive(Clone, Debug)]
pub(super) struct Schemes {
    pub listed: Vec<String>,
    /// Whether others are permitted too.
    pub is_open: bool,
}

impl Shape {
    /// The classes whose members it applies to.
    pub(super) fn classes(&self) -> impl Iterator<Item = &str> {
        self.rules.iter().flat_map(|rule| &rule.classes).map(String::as_str)
    }

    /// The rules of a "one of these" group.
    pub(super) fn group<'s>(&'s self, name: &'s str) -> impl Iterator<Item = (usize, &'s Rule)> {
        self.rules.iter().enumerate().filter(move |(_, rule)| rule.one_of == name)
    }

    /// The rule whose obligation and severity stand for its group: the first of the strongest.
    pub(super) fn leads_group(&self, rule: &Rule) -> bool {
        let members = self.group(&rule.one_of).map(|(_, member)| member);
        members.min_by_key(|member| std::cmp::Reverse(member.obligation)).is_some_and(|first| first.row == rule.row)
    }
}

impl Rule {
    /// The level of any breach but an absence.
    pub(super) fn level(&self) -> Level {
        self.severity.unwrap_or(Level::Error)
    }

    /// The level of an absence. A program cannot tell whether something applies, so that is never more than a note.
    pub(super) fn level_of_missing(&self, obligation: Obligation) -> Option<Level> {
        match obligation {
            Obligation::Mandatory => Some(self.level()),
            Obligation::Recommended => Some(self.severity.unwrap_or(Level::Warning)),
            Obligation::IfApplicable => Some(Level::Note),
            Obligation::Optional | Obligation::Excluded => None,
        }
    }

    pub(super) fn is_about_values(&self) -> bool {
        !(self.node_types.is_empty() && self.datatypes.is_empty() && self.shapes.is_empty())
            || self.constraint.is_some()
            || self.schemes.is_some()
    }
}

impl NodeType {
    pub(super) fn phrase(self) -> &'static str {
        match self {
            Self::Iri => "an IRI",
            Self::Blank => "a blank node",
            Self::Literal => "text",
        }
    }
}
