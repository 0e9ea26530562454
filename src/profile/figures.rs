//! The figures of a collection: how many records have each element and refinement, and what the values are like.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::check::{Item, Term};
use super::commonest::{Commonest, Counted};
use super::constraint::{Constraint, Form, value_fault};
use super::sources::{SourceCounter, SourceElements};
use super::{ADVICE, Prefixes};
use crate::model::{Result, ns};
use crate::vocab::Vocabulary;

/// Properties that are counted by themselves. Any more still count under their elements.
const PROPERTIES: usize = 2_000;
/// Different values of an element that are counted exactly.
const VALUES: usize = 8_192;
const SHOWN: usize = 10;

/// How much a property is used.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Use {
    pub property: String,
    pub records: u64,
    pub values: u64,
    /// The number of the last record that had it.
    #[serde(skip)]
    last: u64,
}

/// An element, with everything that dumbs down to it.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Element {
    #[serde(flatten)]
    pub total: Use,
    /// `None` when there are too many to count.
    pub distinct: Option<u64>,
    /// The properties as they were stated.
    pub stated_as: Vec<Use>,
    pub commonest: Vec<Counted>,
}

/// How many of an element's values are in a standard form.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct WellFormed {
    pub property: String,
    pub label: String,
    /// The forms that count, for a value that names no scheme.
    pub standards: Vec<String>,
    pub values: u64,
    pub well_formed: u64,
    pub commonest_others: Vec<Counted>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Figures {
    pub elements: Vec<Element>,
    /// The properties that dumb down to no element.
    pub other_properties: Vec<Use>,
    pub well_formed: Vec<WellFormed>,
    pub by_source: Vec<SourceElements>,
}

/// Counts towards [`Figures`].
pub(super) struct Counter {
    vocabulary: Vocabulary,
    records: u64,
    elements: Vec<(Use, Commonest)>,
    /// Each with the positions of its elements.
    properties: FxHashMap<u64, (Use, Vec<usize>)>,
    measures: Vec<(WellFormed, Vec<Form>, Commonest)>,
    sources: SourceCounter,
}

impl Use {
    fn of(property: &str) -> Self {
        Self { property: property.into(), ..Self::default() }
    }

    fn add(&mut self, record: u64) {
        self.values += 1;
        self.records += u64::from(std::mem::replace(&mut self.last, record) != record);
    }
}

impl Counter {
    /// What is measured for its form is each labelled row of the general advice that has a `syntax`.
    pub(super) fn new(vocabulary: &Vocabulary) -> Result<Self> {
        let rules = ADVICE.read()?.shapes.into_iter().flat_map(|shape| shape.rules);
        let measures = rules.filter(|rule| !rule.label.is_empty()).filter_map(|rule| {
            let Some(Constraint::Syntax(forms)) = rule.constraint else { return None };
            let (standards, forms) = forms.into_iter().unzip();
            let (property, label, commonest_others) = (rule.property, rule.label, Vec::new());
            let figure = WellFormed { property, label, standards, values: 0, well_formed: 0, commonest_others };
            Some((figure, forms, Commonest::new(VALUES)))
        });
        let elements = vocabulary.hierarchy().elements.iter();
        Ok(Self {
            vocabulary: vocabulary.clone(),
            records: 0,
            elements: elements.map(|element| (Use::of(element.as_str()), Commonest::new(VALUES))).collect(),
            properties: FxHashMap::default(),
            measures: measures.collect(),
            sources: SourceCounter::default(),
        })
    }

    pub(super) fn record<V>(&mut self, items: &[Item<'_, V>], source: &str) {
        self.records += 1;
        for item in items {
            let Term { facts, key, .. } = &*item.term;
            let position = |element: &str| self.elements.iter().position(|(known, _)| known.property == element);
            if self.properties.len() < PROPERTIES || self.properties.contains_key(key) {
                let elements = || facts.elements.iter().filter_map(|it| position(it.element.as_str())).collect();
                self.properties
                    .entry(*key)
                    .or_insert_with(|| (Use::of(item.term.iri()), elements()))
                    .0
                    .add(self.records);
            }
            for reached in &facts.elements {
                let element = reached.element.as_str();
                let Some((total, values)) = self.elements.iter_mut().find(|(it, _)| it.property == element) else {
                    continue;
                };
                total.add(self.records);
                let shown = item.shown(reached.prefers);
                shown.into_iter().for_each(|text| values.add(text.strip_prefix(ns::DCMITYPE).unwrap_or(text)));
                for (figure, forms, others) in self.measures.iter_mut().filter(|(it, ..)| it.property == element) {
                    let is_sound = match (item.text(), item.scheme) {
                        (Some(text), Some(scheme)) => value_fault(&self.vocabulary, scheme, text).is_none(),
                        (Some(text), None) => forms.iter().any(|form| form.allows(text, &self.vocabulary)),
                        (None, _) => item.iri.is_some(),
                    };
                    figure.values += 1;
                    figure.well_formed += u64::from(is_sound);
                    shown.filter(|_| !is_sound).into_iter().for_each(|text| others.add(text));
                }
            }
        }
        self.sources.record(source, self.elements.iter().map(|(total, _)| total.last == self.records));
    }

    pub(super) fn finish(self, prefixes: &Prefixes) -> Figures {
        let named = |used: &Use| Use { property: prefixes.compact(&used.property), ..used.clone() };
        let uses = |is_wanted: &dyn Fn(&[usize]) -> bool| {
            let wanted = self.properties.values().filter(|(_, elements)| is_wanted(elements));
            let mut uses: Vec<_> = wanted.map(|(used, _)| named(used)).collect();
            uses.sort_by_cached_key(|used| (Reverse(used.records), used.property.clone()));
            uses
        };
        let elements = self.elements.iter().enumerate().map(|(position, (total, values))| Element {
            total: named(total),
            distinct: values.distinct(),
            stated_as: uses(&|elements| elements.contains(&position)),
            commonest: values.top(SHOWN),
        });
        let well_formed = self.measures.iter().map(|(figure, _, others)| WellFormed {
            property: prefixes.compact(&figure.property),
            commonest_others: others.top(SHOWN),
            ..figure.clone()
        });
        let names: Vec<_> = self.elements.iter().map(|(total, _)| prefixes.compact(&total.property)).collect();
        Figures {
            elements: elements.collect(),
            other_properties: uses(&<[usize]>::is_empty),
            well_formed: well_formed.collect(),
            by_source: self.sources.finish(&names),
        }
    }
}
