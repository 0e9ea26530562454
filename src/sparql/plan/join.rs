//! Orders the parts of a join by the store's counts: always next the one that is expected to give the fewest rows.

use std::cell::{OnceCell, RefCell};

use rustc_hash::FxHashMap;
use spargebra::algebra::{GraphPattern, PropertyPathExpression};
use spargebra::term::TriplePattern;

use super::compile::{Pipeline, Slots};
use super::{Compiler, Path, Place, Step, Triple, scope};
use crate::model::Result;
use crate::store::id::{Id, NONE};

/// Putting a row in a table costs about as much as reading this many.
const ROWS_PER_INSERTION: f64 = 4.0;
/// And a look-up by subject about this many.
const ROWS_PER_LOOK_UP: f64 = 60.0;

enum Part<'q> {
    Triple([Place; 3]),
    Other(&'q GraphPattern),
}

/// Counts that were asked for: of a property and a value, and of the subjects for each value of a property.
type Counts = FxHashMap<(Id, Option<Id>), f64>;

impl<'t> Compiler<'_, 't> {
    pub(super) fn join(&mut self, pattern: &GraphPattern, pipeline: &mut Pipeline<'t>) -> Result<()> {
        let (mut waiting, mut parts, mut counts) = (vec![pattern], Vec::new(), Counts::default());
        while let Some(pattern) = waiting.pop() {
            match pattern {
                GraphPattern::Join { left, right } => waiting.extend([&**right, left]),
                GraphPattern::Bgp { patterns } => parts.extend(patterns.iter().map(|t| Part::Triple(self.places(t)))),
                other => parts.push(Part::Other(other)),
            }
        }
        while !parts.is_empty() {
            let mut best = (f64::INFINITY, 0);
            // Among very many parts, looking at the first is enough, and keeps planning quick.
            for (position, part) in parts.iter().enumerate().take(64) {
                let rows = match part {
                    Part::Triple(places) => self.triple_rows(*places, &pipeline.certain, &mut counts),
                    Part::Other(pattern) => self.rows(pattern, &pipeline.certain, &mut counts),
                };
                best = if rows < best.0 { (rows, position) } else { best };
            }
            match parts.remove(best.1) {
                Part::Triple(places) => self.triple(places, best.0, pipeline, &mut counts),
                Part::Other(GraphPattern::Path { subject, path, object }) => {
                    let ends = [self.place(subject), self.place(object)];
                    let slots: Slots = ends.iter().filter_map(|end| end.slot()).collect();
                    pipeline.rows *= best.0;
                    pipeline.push(Step::Path { ends, path: self.path(path), graph: self.graph }, slots.clone(), slots);
                }
                Part::Other(pattern) => self.pattern(pattern, pipeline)?,
            }
        }
        Ok(())
    }

    fn places(&mut self, triple: &TriplePattern) -> [Place; 3] {
        [self.place(&triple.subject), self.place(&triple.predicate.clone().into()), self.place(&triple.object)]
    }

    fn triple(&mut self, places: [Place; 3], rows: f64, pipeline: &mut Pipeline<'t>, counts: &mut Counts) {
        let is_known = |place: Place| place.slot().is_some_and(|slot| pipeline.certain.contains(&slot));
        let in_order =
            places[2].slot().zip(self.sorted_by.as_ref()).is_some_and(|(slot, sorted)| !sorted.contains(&slot));
        let table_after = match places {
            [subject, Place::Term(property), value]
                if is_known(subject) && !is_known(value) && self.graph.is_none() =>
            {
                let rows = if in_order { self.count(NONE, Some(NONE), counts) / 2.0 } else { 0.0 };
                let cost = rows + self.count(property, Some(term(value)), counts) * ROWS_PER_INSERTION;
                // Even then, a LIMIT may want only a few rows.
                Some(if pipeline.rows * ROWS_PER_LOOK_UP > cost * 2.0 { cost / 16.0 } else { cost } as u64 + 200)
            }
            _ => None,
        };
        pipeline.rows = (pipeline.rows * rows).min(1e18);
        let cursor = RefCell::new(self.dataset.cursor());
        let triple = Triple {
            places,
            graph: self.graph,
            in_order,
            rows: pipeline.rows,
            table_after,
            cursor,
            table: OnceCell::new(),
        };
        let slots: Slots = places.iter().filter_map(|place| place.slot()).collect();
        pipeline.push(Step::Triple(Box::new(triple)), slots.clone(), slots);
    }

    fn count(&self, property: Id, value: Option<Id>, counts: &mut Counts) -> f64 {
        *counts.entry((property, value)).or_insert_with(|| match value {
            Some(value) => self.dataset.count(property, value),
            None if property == NONE => 100.0,
            None => self.dataset.subjects_per_value(property),
        })
    }

    /// The rows that a triple pattern is expected to give for each row that it takes.
    fn triple_rows(&self, [subject, property, value]: [Place; 3], certain: &Slots, counts: &mut Counts) -> f64 {
        let is_known = |place: Place| place.slot().is_none_or(|slot| certain.contains(&slot));
        let all = self.count(term(property), Some(term(value)), counts);
        match (is_known(subject), is_known(property), is_known(value)) {
            (true, _, true) => all.min(0.5),
            (true, true, false) => all.min(1.5),
            (true, false, false) => 20.0,
            (false, _, true) if value.slot().is_some() => self.count(term(property), None, counts).min(all),
            (false, true, false) if property.slot().is_some() => all / 30.0,
            (false, ..) => all,
        }
    }

    /// The same for any pattern, roughly: by the part that it would start with.
    fn rows(&mut self, pattern: &GraphPattern, certain: &Slots, counts: &mut Counts) -> f64 {
        use GraphPattern::*;
        match pattern {
            Bgp { patterns } => {
                let places: Vec<_> = patterns.iter().map(|triple| self.places(triple)).collect();
                places
                    .into_iter()
                    .map(|places| self.triple_rows(places, certain, counts))
                    .reduce(f64::min)
                    .unwrap_or(1.0)
            }
            Path { subject, object, .. } => {
                let ends = [self.place(subject), self.place(object)];
                let is_anchored = ends.iter().any(|end| end.slot().is_none_or(|slot| certain.contains(&slot)));
                if is_anchored { 10.0 } else { self.count(NONE, Some(NONE), counts) * 2.0 }
            }
            Join { left, right } => self.rows(left, certain, counts).min(self.rows(right, certain, counts)),
            Union { left, right } => self.rows(left, certain, counts) + self.rows(right, certain, counts),
            Values { variables, bindings } if self.slots(variables).is_disjoint(certain) => bindings.len() as f64,
            Values { .. } | Service { .. } => 0.5,
            LeftJoin { left: inner, .. }
            | Lateral { left: inner, .. }
            | Minus { left: inner, .. }
            | Filter { inner, .. }
            | Extend { inner, .. }
            | Graph { inner, .. } => self.rows(inner, certain, counts),
            // A subquery is evaluated whole in any case, so it comes early unless it would multiply the rows.
            _ if certain.is_empty() || !self.slots(scope::certain(pattern)).is_disjoint(certain) => 1.0,
            _ => 50.0,
        }
    }

    fn path(&self, path: &PropertyPathExpression) -> Path {
        use PropertyPathExpression::*;
        let repeat =
            |path, may_be_none, may_be_many| Path::Repeat { path: Box::new(self.path(path)), may_be_none, may_be_many };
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

fn term(place: Place) -> Id {
    if let Place::Term(id) = place { id } else { NONE }
}
