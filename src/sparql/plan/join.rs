//! Turns the parts of a join into steps: a look-up where a part has something in common with the rows so far, and
//! otherwise a table that is made once.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::VecDeque;

use spargebra::algebra::{GraphPattern, PropertyPathExpression};
use spargebra::term::{TermPattern, TriplePattern};

use super::compile::{Pipeline, Shown, Slots};
use super::conditions::{equality, inputs};
use super::estimate::{LOOK_UP, Reading, term};
use super::scope::{self, Variables};
use super::{Compiler, Path, Place, Step, TextQuery, Triple};
use crate::model::Result;
use crate::sparql::rows::{Slot, Table};
use crate::store::id::{self, Id, NONE};

pub(super) struct Part<'q> {
    pub kind: Kind<'q>,
    /// The slots that it may bind, and those that it makes use of if they are bound before.
    pub slots: Slots,
    pub anchors: Slots,
    pub finds_graph: Option<bool>,
}

pub(super) enum Kind<'q> {
    /// `per_candidate` is how many subjects each value has, if a filter lists the values.
    Triple {
        places: [Place; 3],
        reading: Reading,
        per_candidate: Option<f64>,
    },
    /// The only terms that a filter allows in a slot.
    Among(Slot, Vec<Id>),
    Text(Box<TextQuery>),
    Pattern(Cow<'q, GraphPattern>),
}

/// A path that only offers a choice of properties, as the union of their triple patterns.
fn alternatives(subject: &TermPattern, path: &PropertyPathExpression, object: &TermPattern) -> Option<GraphPattern> {
    Some(match path {
        PropertyPathExpression::NamedNode(iri) => {
            let triple =
                TriplePattern { subject: subject.clone(), predicate: iri.clone().into(), object: object.clone() };
            GraphPattern::Bgp { patterns: vec![triple] }
        }
        PropertyPathExpression::Reverse(path) => alternatives(object, path, subject)?,
        PropertyPathExpression::Alternative(one, other) => GraphPattern::Union {
            left: alternatives(subject, one, object)?.into(),
            right: alternatives(subject, other, object)?.into(),
        },
        _ => return None,
    })
}

impl<'t> Compiler<'_, 't> {
    pub(super) fn join(&mut self, pattern: &GraphPattern, pipeline: &mut Pipeline<'t>) -> Result<()> {
        let (mut waiting, mut parts) = (vec![pattern], Vec::new());
        while let Some(pattern) = waiting.pop() {
            match pattern {
                GraphPattern::Join { left, right } => waiting.extend([&**right, left]),
                GraphPattern::Bgp { patterns } => {
                    let mut triples = patterns.iter().collect();
                    for query in self.text_queries(&mut triples)? {
                        let slots: Slots = query.record.slot().into_iter().chain(query.score).collect();
                        let anchors = slots.iter().copied().chain(query.words.slot()).collect();
                        parts.push(Part { kind: Kind::Text(query.into()), slots, anchors, finds_graph: Some(true) });
                    }
                    triples.into_iter().for_each(|triple| self.triple_parts(triple, pipeline, &mut parts));
                }
                other => parts.push(self.part(other)),
            }
        }
        let parts = self.ordered(parts, pipeline);
        self.steps_for(parts.into(), pipeline)
    }

    fn part<'q>(&mut self, pattern: &'q GraphPattern) -> Part<'q> {
        let finds_graph = scope::finds_graph(pattern);
        if let GraphPattern::Path { subject, path, object } = pattern {
            let slots: Slots = [subject, object].into_iter().filter_map(|end| self.place(end).slot()).collect();
            let kind = Kind::Pattern(alternatives(subject, path, object).map_or(Cow::Borrowed(pattern), Cow::Owned));
            return Part { kind, anchors: slots.clone(), slots, finds_graph };
        }
        let (mut read, mut computed) = (Variables::default(), Variables::default());
        scope::variables_of(pattern, false, &mut read);
        scope::computed(pattern, &mut computed);
        let [mut slots, mut anchors] = [scope::in_scope(pattern), &read - &computed].map(|names| self.slots(names));
        [&mut slots, &mut anchors].into_iter().for_each(|slots| slots.retain(|slot| *slot >= self.given.len()));
        Part { kind: Kind::Pattern(Cow::Borrowed(pattern)), slots, anchors, finds_graph }
    }

    pub(super) fn places(&mut self, triple: &TriplePattern) -> [Place; 3] {
        [self.place(&triple.subject), self.place(&triple.predicate.clone().into()), self.place(&triple.object)]
    }

    /// Adds a triple pattern, and the candidates that filters give for its variables.
    fn triple_parts(&mut self, triple: &TriplePattern, pipeline: &Pipeline<'t>, parts: &mut Vec<Part<'_>>) {
        let (places, mut per_candidate) = (self.places(triple), None);
        let (property, slots) = (term(places[1]), Slots::from_iter(places.iter().filter_map(|place| place.slot())));
        for (column, slot) in places.iter().enumerate().filter_map(|(column, place)| Some((column, place.slot()?))) {
            let mut conditions = pipeline.conditions.iter().filter(|condition| inputs(condition) == [slot]).peekable();
            if conditions.peek().is_none() || pipeline.known().contains(&slot) {
                continue;
            }
            let tags = match column {
                2 => (property != NONE).then(|| self.dataset.tags_of(property)).flatten(),
                _ => Some(vec![id::IRI]),
            };
            let Some(terms) = conditions.find_map(|it| self.candidates(&it.expression, tags.as_deref())) else {
                continue;
            };
            if column == 2 && property != NONE && (1..=64).contains(&terms.len()) {
                per_candidate =
                    Some(terms.iter().map(|it| self.count(property, *it)).sum::<f64>() / terms.len() as f64);
            }
            if !parts.iter().any(|part| matches!(part.kind, Kind::Among(other, _) if other == slot)) {
                let kind = Kind::Among(slot, terms);
                parts.push(Part { kind, slots: [slot].into(), anchors: [slot].into(), finds_graph: None });
            }
        }
        let filter = places[2].slot().and_then(|slot| self.value_filter(slot, &pipeline.conditions));
        let kind = Kind::Triple { places, reading: self.reading(places, filter.as_ref()), per_candidate };
        parts.push(Part { kind, anchors: slots.clone(), slots, finds_graph: Some(true) });
    }

    fn steps_for(&mut self, mut parts: VecDeque<Part<'_>>, pipeline: &mut Pipeline<'t>) -> Result<()> {
        loop {
            pipeline.place_decided();
            let apart = self.unconnected(&mut parts, pipeline);
            if !apart.is_empty() {
                self.join_as_table(apart, pipeline)?;
                continue;
            }
            let Some(part) = parts.pop_front() else { return Ok(()) };
            match &part.kind {
                Kind::Triple { places, reading, .. } => self.triple(*places, *reading, &part, pipeline),
                Kind::Among(slot, terms) => {
                    let mut table = Table::new(1);
                    terms.iter().for_each(|term| table.push([*term].into_iter()));
                    pipeline.rows *= terms.len() as f64;
                    pipeline.push(Step::Values { slots: vec![*slot], table }, [*slot], part.slots);
                }
                Kind::Text(query) => {
                    pipeline.rows *= if part.slots.is_disjoint(&pipeline.known()) { 100.0 } else { 0.5 };
                    let certain = part.slots.clone().into_iter().chain(self.graph);
                    pipeline.push(Step::Text(query.clone()), certain, part.slots);
                }
                Kind::Pattern(pattern) => {
                    let GraphPattern::Path { subject, path, object } = &**pattern else {
                        self.pattern(pattern, pipeline)?;
                        continue;
                    };
                    pipeline.rows *= self.part_rows(&part, &pipeline.known());
                    let (ends, graph) = ([self.place(subject), self.place(object)], self.graph);
                    let certain = part.slots.clone().into_iter().chain(graph);
                    pipeline.push(Step::Path { ends, path: self.path(path), graph }, certain, part.slots);
                }
            }
        }
    }

    /// Takes the next part with all that hang on it, if they would give the same for every row and it is worth keeping.
    fn unconnected<'q>(&self, parts: &mut VecDeque<Part<'q>>, pipeline: &Pipeline<'t>) -> VecDeque<Part<'q>> {
        let known = pipeline.known();
        let Some(first) = parts.front().filter(|first| pipeline.is_repeated && first.anchors.is_disjoint(&known))
        else {
            return VecDeque::new();
        };
        let (mut slots, mut members) = (first.slots.clone(), vec![0]);
        for (position, part) in parts.iter().enumerate().skip(1) {
            if !part.slots.is_disjoint(&slots) && part.anchors.is_disjoint(&known) {
                slots.extend(&part.slots);
                members.push(position);
            }
        }
        let is_worth_it = match &first.kind {
            Kind::Among(..) | Kind::Text(_) => false,
            Kind::Pattern(pattern) if matches!(**pattern, GraphPattern::Values { .. }) => false,
            // One that only computes may be meant to give a new blank node or random number each time.
            Kind::Pattern(_) => !first.anchors.is_empty(),
            _ => {
                pipeline.conditions.iter().any(|condition| {
                    inputs(condition).iter().all(|slot| slots.contains(slot))
                        || equality(condition, &known, &slots).is_some()
                }) || members.len() > 1
            }
        };
        let members = members.into_iter().filter(|_| is_worth_it).enumerate();
        members.filter_map(|(taken, position)| parts.remove(position - taken)).collect()
    }

    /// A hash join: on the variables that both sides bind, and on what a filter says is equal.
    fn join_as_table(&mut self, parts: VecDeque<Part<'_>>, pipeline: &mut Pipeline<'t>) -> Result<()> {
        let slots: Slots = parts.iter().flat_map(|part| &part.slots).copied().collect();
        let read = parts.iter().flat_map(|part| part.anchors.union(&part.slots)).copied().collect();
        let (mut inner, known, mut keys) = (pipeline.subplan(), pipeline.known(), Vec::new());
        inner.conditions = pipeline.conditions_on(&slots);
        let shown = Shown { is_limited: false, ..self.shown.clone() };
        self.showing(shown, |this| this.steps_for(parts, &mut inner))?;
        pipeline.conditions.append(&mut inner.conditions);
        for condition in pipeline.conditions.clone() {
            let Some([outside, inside]) = equality(&condition, &known, &slots) else { continue };
            let slot = self.slot(&format!("(key {})", self.names.len()));
            let key = |(side, inputs)| Step::Key { slot, equality: condition.clone(), side, inputs };
            pipeline.push(key(outside), None, Slots::new());
            inner.steps.push(key(inside));
            keys.push(slot);
        }
        pipeline.rows *= if keys.is_empty() && slots.is_disjoint(&known) { inner.rows } else { 1.5 };
        let mut subplan = self.table_of(inner.steps, &slots, read, pipeline);
        subplan.slots.splice(0..0, keys);
        subplan.slots.extend(self.graph);
        pipeline.push(Step::Subplan(subplan), inner.certain, slots);
        Ok(())
    }

    fn triple(&mut self, places: [Place; 3], reading: Reading, part: &Part<'_>, pipeline: &mut Pipeline<'t>) {
        let [subject, property, value] = places;
        let filter = value.slot().and_then(|slot| self.value_filter(slot, &pipeline.conditions_on(&[slot].into())));
        let has_tables =
            property.slot().is_none() && subject.slot().is_some() && subject != value && self.graph.is_none();
        // With many rows to come the table is made early, but not at once: the estimate may be wrong.
        let is_sure = pipeline.rows * LOOK_UP > reading.cost && !self.shown.is_limited;
        let table_after = has_tables.then_some(if is_sure { reading.cost / 16.0 } else { reading.cost } as u64 + 400);
        pipeline.rows = (pipeline.rows * self.part_rows(part, &pipeline.known())).min(1e18);
        let is_few = reading.cost * 6.0 < self.count(NONE, NONE);
        let gathers = property.slot().is_none()
            && !self.dataset.is_entailed(term(property))
            && (is_few || filter.is_some())
            && (reading.cost < 1e5 || !self.shown.is_limited);
        let triple = Triple {
            places,
            graph: self.graph,
            in_order: self.shows_order(value),
            gathers,
            is_empty: self.count(term(property), NONE) == 0.0 && !self.dataset.is_entailed(term(property)),
            rows: pipeline.rows,
            filter,
            table_after,
            cursor: RefCell::new(self.dataset.cursor()),
            tables: Default::default(),
        };
        let certain = part.slots.iter().copied().chain(self.graph);
        pipeline.push(Step::Triple(Box::new(triple)), certain, part.slots.clone());
    }

    fn path(&self, path: &PropertyPathExpression) -> Path {
        use PropertyPathExpression::*;
        let repeat = |path, may_be_none, may_be_many| Path::Repeat {
            path: Box::new(self.path(path)),
            may_be_none,
            may_be_many,
            searches: Box::default(),
        };
        match path {
            NamedNode(iri) => Path::Link(self.iri(iri.as_str())),
            NegatedPropertySet(iris) => {
                Path::NoneOf(iris.iter().map(|iri| self.dataset.terms.iri(iri.as_str())).collect())
            }
            Reverse(path) => Path::Reverse(Box::new(self.path(path))),
            Sequence(one, other) => Path::Sequence(Box::new([self.path(one), self.path(other)])),
            Alternative(one, other) => Path::Alternative(Box::new([self.path(one), self.path(other)])),
            ZeroOrMore(path) => repeat(path, true, true),
            OneOrMore(path) => repeat(path, false, true),
            ZeroOrOne(path) => repeat(path, true, false),
        }
    }
}
