//! The faults that a cleaning rule can mend. Each is a row of `vocab/profiles/mendable.csv`: how to find it, what to
//! call it, and the rule. The rows stand in the order in which their rules should run.

use std::sync::LazyLock;

use regex::Regex;
use serde::Deserialize;

use super::check::{Item, Term};
use super::rule::NodeType;
use crate::model::ns;

pub(super) static MENDABLE: LazyLock<Vec<Mendable>> = LazyLock::new(|| {
    let table = csv::Reader::from_reader(include_str!("../../vocab/profiles/mendable.csv").as_bytes());
    table.into_deserialize().filter_map(|row| Mendable::new(row.ok()?)).collect()
});

#[derive(Deserialize)]
pub(super) struct Row {
    /// The name of the rule in findings.
    pub finding: String,
    /// Empty means all.
    properties: String,
    pub pattern: String,
    /// Values that have the pattern for another reason.
    unless: String,
    pub rule: String,
    /// Empty, on a `drop` row, means the pattern.
    #[serde(rename = "match")]
    pub matches: String,
    pub value: String,
    pub message: String,
    pub remedy: String,
}

pub(super) struct Mendable {
    pub row: Row,
    properties: Vec<String>,
    pattern: Regex,
    unless: Option<Regex>,
}

impl Mendable {
    fn new(row: Row) -> Option<Self> {
        let properties = row.properties.split_whitespace().map(ns::expand).collect::<Option<_>>()?;
        let unless = (!row.unless.is_empty()).then(|| Regex::new(&row.unless)).transpose().ok()?;
        Some(Self { properties, pattern: Regex::new(&row.pattern).ok()?, unless, row })
    }

    /// The positions of the rows that hold for a property.
    pub(super) fn positions(term: &Term) -> Vec<usize> {
        let holds = |it: &Self| it.properties.is_empty() || it.properties.iter().any(|above| term.is_under(above));
        (0..MENDABLE.len()).filter(|position| holds(&MENDABLE[*position])).collect()
    }

    pub(super) fn is_in(&self, text: &str) -> bool {
        self.pattern.is_match(text) && !self.unless.as_ref().is_some_and(|unless| unless.is_match(text))
    }
}

impl<'a, V> Item<'a, V> {
    /// Its text, if that is the record's own and has no datatype to give its punctuation a meaning.
    pub(super) fn plain_text(&self) -> Option<&'a str> {
        let is_typed = self.node_type == NodeType::Literal && self.scheme.is_some();
        self.text().filter(|_| !is_typed && self.node_type != NodeType::Iri)
    }
}
