//! One resource of a snapshot, with its statements and its dumb-down.

use std::sync::Arc;

use oxrdf::{Literal, NamedNode};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Log, Statement, Value, ns};
use crate::reason::{Facts, Reasoner};
use crate::store::Reader;
use crate::store::id::{self, Id};
use crate::view::StoredNodes;
use crate::vocab::Prefers;

/// Statements of one resource that a page looks at.
pub(crate) const STATEMENTS: usize = 2000;

/// A snapshot, and the means to reason about it.
pub(crate) struct Describer<'d> {
    pub reader: &'d Reader<'d>,
    pub reasoner: &'d Reasoner,
    nodes: StoredNodes<'d>,
}

pub(crate) struct Described {
    pub name: String,
    /// In the order stated, each once.
    pub statements: Vec<(Arc<Facts>, Id)>,
    pub sources: Vec<Id>,
    /// Whether there are more than [`STATEMENTS`].
    pub is_cut: bool,
    simple: Vec<(String, Literal)>,
    /// For a resource with no title, such as a person or a concept.
    label: Option<Literal>,
}

/// The IRI of a resource, or the label that queries give its blank node.
pub(crate) fn resource_name(reader: &Reader<'_>, resource: Id) -> String {
    if id::tag(resource) == id::IRI { reader.text(resource).to_owned() } else { reader.term(resource).to_string() }
}

impl<'d> Describer<'d> {
    pub(crate) fn new(reader: &'d Reader<'d>, reasoner: &'d Reasoner) -> Self {
        Self { reader, reasoner, nodes: StoredNodes::new(reader) }
    }

    pub(crate) fn describe(&self, resource: Id) -> Described {
        let (mut spo, mut seen) = (self.reader.spo(), FxHashSet::default());
        let (mut statements, mut sources, mut is_cut) = (Vec::new(), Vec::new(), false);
        for [_, graph, _, property, value] in spo.with_prefix([resource]) {
            sources.extend((sources.last() != Some(&graph)).then_some(graph));
            if seen.insert([property, value]) {
                is_cut = statements.len() == STATEMENTS;
                if is_cut {
                    break;
                }
                statements.push((self.nodes.facts(property, self.reasoner), value));
            }
        }
        let simple = self.simplify(&statements);
        let labels = self.reasoner.plain_values(&self.nodes, resource, Prefers::Label);
        // The pages are in English.
        let is_foreign = |label: &Literal| label.language().is_some_and(|tag| tag.split('-').next() != Some("en"));
        let label = labels.map(|label| label.into_literal(&self.nodes)).min_by_key(is_foreign);
        Described { name: resource_name(self.reader, resource), statements, sources, is_cut, simple, label }
    }

    /// Elements, by their IRIs, with their plain strings.
    pub(crate) fn simplify(&self, statements: &[(Arc<Facts>, Id)]) -> Vec<(String, Literal)> {
        let plain = |Statement { property, value }| match value {
            Value::Literal(literal) => Some((property.into_string(), literal)),
            _ => None,
        };
        self.reasoner.simplify(&self.nodes, None, statements, &Log::new()).into_iter().filter_map(plain).collect()
    }
}

impl Described {
    /// The simple values of one of the 15 elements.
    pub(crate) fn values(&self, element: &'static str) -> impl Iterator<Item = &str> {
        let values = self.simple.iter().filter(move |(iri, _)| iri.strip_prefix(ns::DC) == Some(element));
        values.map(|(_, literal)| literal.value()).filter(|text| !text.trim().is_empty())
    }

    /// The statements gathered by property, in the usual order of the elements. Last is what dumbs down to nothing.
    pub(crate) fn by_element(&self, reasoner: &Reasoner) -> Vec<(Arc<Facts>, Id)> {
        let (mut places, mut statements) = (FxHashMap::default(), self.statements.clone());
        let mut place = |iri: &NamedNode| {
            let next = places.len();
            *places.entry(iri.clone()).or_insert(next)
        };
        statements.sort_by_cached_key(|(facts, _)| {
            let element = facts.elements.first().map(|reached| &reached.element);
            let rank = reasoner.hierarchy().elements.iter().position(|known| Some(known) == element);
            (rank.unwrap_or(usize::MAX), place(&facts.iri))
        });
        statements
    }

    /// The simple values of all the elements but these.
    pub(crate) fn values_besides(&self, elements: &[&str]) -> impl Iterator<Item = &str> {
        let others = self.simple.iter().filter(|(iri, _)| !elements.contains(&iri.trim_start_matches(ns::DC)));
        others.map(|(_, literal)| literal.value())
    }

    pub(crate) fn title(&self) -> &str {
        self.values("title").next().or(self.label.as_ref().map(Literal::value)).unwrap_or(&self.name)
    }

    /// The creators, or else the contributors.
    pub(crate) fn agents(&self) -> Vec<&str> {
        let creators: Vec<_> = self.values("creator").collect();
        if creators.is_empty() { self.values("contributor").collect() } else { creators }
    }

    /// The earliest date, as it is written: the later ones are mostly those of the repository's own work.
    pub(crate) fn date(&self) -> Option<&str> {
        let rank = |date: &&str| (crate::scheme::year_of(&Literal::from(*date)).unwrap_or(i64::MAX), date.len());
        self.values("date").min_by_key(rank)
    }
}
