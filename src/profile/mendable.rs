//! The faults that a cleaning rule can mend. Each is a row of `vocab/profiles/mendable.csv`: how to find it, what to
//! call it, and the rule. The rows stand in the order in which their rules should run.

use std::sync::LazyLock;

use regex::Regex;
use serde::Deserialize;

use super::check::{Item, Term};
use super::rule::NodeType;
use crate::model::ns;
use crate::rules::{Normal, Tidy};

pub(super) static MENDABLE: LazyLock<Vec<Mendable>> = LazyLock::new(|| {
    let table = csv::Reader::from_reader(include_str!("../../vocab/profiles/mendable.csv").as_bytes());
    table.into_deserialize().filter_map(|row| Mendable::of(row.ok()?)).flatten().collect()
});

#[derive(Clone, Deserialize)]
pub(super) struct Row {
    /// The name of the rule in findings. With none, the fault only leads to a suggested rule.
    pub finding: String,
    /// Empty means all.
    properties: String,
    /// Finds the fault, for `split` and `drop`. The other rules know their own work.
    pattern: String,
    /// Values that have the pattern for another reason.
    unless: String,
    pub rule: String,
    /// Empty means the pattern.
    #[serde(rename = "match")]
    matches: String,
    pub value: String,
    pub message: String,
    pub remedy: String,
}

/// A row, for one of its properties.
pub(super) struct Mendable {
    pub row: Row,
    /// A prefixed name, or empty for all.
    pub property: String,
    mend: Mend,
}

enum Mend {
    Tidy(Tidy),
    Normalize(Normal),
    Split { pattern: Regex, unless: Option<Regex> },
    Drop(Regex),
}

impl Mendable {
    fn of(row: Row) -> Option<Vec<Self>> {
        let regex = |text: &str| Some(text).filter(|text| !text.is_empty()).and_then(|text| Regex::new(text).ok());
        let (pattern, unless) = (regex(&row.pattern), regex(&row.unless));
        let for_property = |property: &str| {
            let mend = match row.rule.as_str() {
                "tidy" => Mend::Tidy(Tidy::ALL.into_iter().find(|tidy| tidy.name() == row.value)?),
                "normalize" => Mend::Normalize(Normal::for_element(property.strip_prefix("dc:")?)?),
                "split" => Mend::Split { pattern: pattern.clone()?, unless: unless.clone() },
                _ => Mend::Drop(pattern.clone()?),
            };
            Some(Self { row: row.clone(), property: property.into(), mend })
        };
        row.properties.split(' ').map(for_property).collect()
    }

    /// The positions of those that hold for a property.
    pub(super) fn positions(term: &Term) -> Vec<usize> {
        let holds = |it: &Self| ns::expand(&it.property).is_none_or(|above| term.is_under(&above));
        (0..MENDABLE.len()).filter(|position| holds(&MENDABLE[*position])).collect()
    }

    /// The `match` cell of its rule.
    pub(super) fn matches(&self) -> &str {
        if self.row.matches.is_empty() { &self.row.pattern } else { &self.row.matches }
    }

    /// What the rule would leave of a text that has the fault.
    pub(super) fn mended(&self, text: &str) -> Option<Vec<String>> {
        match &self.mend {
            Mend::Tidy(tidy) => tidy.mend(text).map(|mended| vec![mended]),
            Mend::Normalize(normal) => normal.of(text).filter(|normal| normal != text).map(|normal| vec![normal]),
            Mend::Split { pattern, .. } => (pattern.is_match(text) && !self.would_spoil(text)).then(|| {
                text.split(self.matches()).map(str::trim).filter(|part| !part.is_empty()).map(Into::into).collect()
            }),
            Mend::Drop(pattern) => pattern.is_match(text).then(Vec::new),
        }
    }

    /// Whether the rule would cut a text that is no list.
    pub(super) fn would_spoil(&self, text: &str) -> bool {
        matches!(&self.mend, Mend::Split { pattern, unless: Some(unless) } if pattern.is_match(text) && unless.is_match(text))
    }
}

impl<'a, V> Item<'a, V> {
    /// Its text, if that is the record's own and has no datatype to give its punctuation a meaning.
    pub(super) fn plain_text(&self) -> Option<&'a str> {
        let is_typed = self.node_type == NodeType::Literal && self.scheme.is_some();
        self.text().filter(|_| !is_typed && self.node_type != NodeType::Iri)
    }
}
