//! Chooses the order of a join. From each part as the start it always takes next the part that is expected to give the
//! fewest rows, and of those plans it keeps the cheapest. Costs are in rows of an index read one after another.

use rustc_hash::FxHashMap;
use spargebra::algebra::GraphPattern;

use super::compile::{Pipeline, Slots};
use super::join::{Kind, Part};
use super::{Compiler, Place, ValueFilter, scope};
use crate::store::id::{Id, NONE};

/// Handing a row on, or putting it in a table.
const ROW: f64 = 4.0;
/// Going to one subject or value in an index.
pub(super) const LOOK_UP: f64 = 100.0;
/// Trying a filter on the text of a value.
const TEST: f64 = 40.0;
/// A join of more parts than this is planned from one start only.
const STARTS: usize = 10;
/// A plan that keeps the stated order of values may cost this much more than three times the cheapest.
const FOR_ORDER: f64 = 20_000.0;

/// What the dataset was asked: the statements of a property with a value, and the spread of a property.
#[derive(Default)]
pub(super) struct Statistics {
    counts: FxHashMap<[Id; 2], f64>,
    spreads: FxHashMap<Id, [f64; 2]>,
}

/// What reading all the matches of a triple pattern gives and takes, with the filters on its value.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    /// The share of the matches that pass.
    pub share: f64,
    pub cost: f64,
}

#[derive(Clone)]
struct Sketch {
    order: Vec<usize>,
    known: Slots,
    /// The slots that triple patterns of this join have bound.
    matched: Slots,
    rows: f64,
    cost: f64,
    /// The statements of the properties whose values it does not give in the order stated.
    disordered: f64,
}

pub(super) fn term(place: Place) -> Id {
    if let Place::Term(id) = place { id } else { NONE }
}

impl<'t> Compiler<'_, 't> {
    /// The parts in the order in which to run them.
    pub(super) fn ordered<'q>(&mut self, parts: Vec<Part<'q>>, pipeline: &Pipeline<'t>) -> Vec<Part<'q>> {
        if parts.len() < 2 {
            return parts;
        }
        let (known, rows) = (pipeline.known(), pipeline.rows);
        let empty = Sketch { order: Vec::new(), known, matched: Slots::new(), rows, cost: 0.0, disordered: 0.0 };
        let mut best: Option<(f64, Vec<usize>)> = None;
        for start in [None].into_iter().chain((0..parts.len()).filter(|_| parts.len() <= STARTS).map(Some)) {
            let mut sketch = empty.clone();
            // A list of candidates is of use only at the start.
            let mut waiting: Vec<_> = (0..parts.len())
                .filter(|at| Some(*at) != start && !matches!(parts[*at].kind, Kind::Among(..)))
                .collect();
            start.into_iter().for_each(|start| self.extend(&mut sketch, start, &parts[start]));
            while !waiting.is_empty() {
                // Among very many parts, looking at the first is enough, and keeps planning quick.
                let rows = waiting.iter().take(64).map(|at| self.part_rows(&parts[*at], &sketch.known)).enumerate();
                let next = waiting.remove(rows.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(next, _)| next));
                self.extend(&mut sketch, next, &parts[next]);
            }
            let cost = match sketch.disordered {
                0.0 => sketch.cost,
                rows if self.shown.is_concatenated => sketch.cost + FOR_ORDER + rows * LOOK_UP * 100.0,
                _ => sketch.cost * 3.0 + FOR_ORDER,
            };
            if best.as_ref().is_none_or(|(least, _)| cost < *least * 0.9) {
                best = Some((cost, sketch.order));
            }
        }
        let mut parts: Vec<_> = parts.into_iter().map(Some).collect();
        best.into_iter().flat_map(|(_, order)| order).filter_map(|at| parts[at].take()).collect()
    }

    fn extend(&mut self, sketch: &mut Sketch, position: usize, part: &Part<'_>) {
        let rows = (sketch.rows * self.part_rows(part, &sketch.known)).min(1e30);
        let is_known = |place: Place| place.slot().is_some_and(|slot| sketch.known.contains(&slot));
        sketch.cost += rows * ROW
            + match part.kind {
                Kind::Triple { places: [subject, property, value], reading, .. } => {
                    let is_matched = value.slot().is_some_and(|slot| sketch.matched.contains(&slot));
                    if is_matched && sketch.rows > 1.0 && self.shows_order(value) {
                        sketch.disordered += self.count(term(property), NONE);
                    }
                    match subject {
                        _ if is_known(subject) || is_known(value) => {
                            (sketch.rows * LOOK_UP).min(reading.cost + sketch.rows * ROW)
                        }
                        Place::Term(_) => sketch.rows * LOOK_UP,
                        Place::Slot(_) => sketch.rows * reading.cost,
                    }
                }
                Kind::Among(..) | Kind::Text(_) => 0.0,
                _ => (sketch.rows + rows) * LOOK_UP,
            };
        if matches!(part.kind, Kind::Triple { .. } | Kind::Among(..)) {
            sketch.matched.extend(part.slots.difference(&sketch.known));
        }
        sketch.known.extend(part.slots.iter().copied().chain(self.graph.filter(|_| part.finds_graph.is_some())));
        sketch.order.push(position);
        sketch.rows = rows;
    }

    /// Whether the order of the values in this place can show in the answer.
    pub(super) fn shows_order(&self, value: Place) -> bool {
        value.slot().zip(self.shown.sorted_by.as_ref()).is_some_and(|(slot, sorted)| !sorted.contains(&slot))
    }

    pub(super) fn count(&mut self, property: Id, value: Id) -> f64 {
        *self.statistics.counts.entry([property, value]).or_insert_with(|| self.dataset.count(property, value))
    }

    fn spread(&mut self, property: Id) -> [f64; 2] {
        *self.statistics.spreads.entry(property).or_insert_with(|| self.dataset.spread(property))
    }

    pub(super) fn reading(&mut self, [_, property, value]: [Place; 3], filter: Option<&ValueFilter<'t>>) -> Reading {
        let (property, all) = (term(property), self.count(term(property), term(value)));
        let Some(filter) = filter.filter(|_| property != NONE && all > 0.0) else {
            return Reading { share: 1.0, cost: all * ROW };
        };
        let in_range = filter.range.and_then(|(range, bounds)| Some((self.dataset.count_in(property, range)?, bounds)));
        let (rows, bounds) = in_range.unwrap_or((all, 0));
        let tests = filter.conditions[bounds..].iter().filter(|test| test.expression.is_costly()).count() as f64;
        let share = rows / all * 0.25_f64.powf(tests) * 0.8_f64.powi((filter.conditions.len() - bounds) as i32);
        let values = self.spread(property)[1].min(rows);
        Reading { share: share.min(1.0), cost: rows + values * tests * TEST + all * share * ROW }
    }

    /// The rows that a part is expected to give for each row that it takes.
    pub(super) fn part_rows(&mut self, part: &Part<'_>, known: &Slots) -> f64 {
        let rows = match &part.kind {
            Kind::Triple { places, reading, per_candidate } => {
                let [subject, _, value] = places.map(|place| place.slot().is_none_or(|slot| known.contains(&slot)));
                match per_candidate {
                    Some(rows) if value && !subject => *rows,
                    _ => self.triple_rows(*places, known) * if value { 1.0 } else { reading.share },
                }
            }
            Kind::Among(_, terms) => terms.len() as f64,
            Kind::Text(query) if query.words.slot().is_some_and(|slot| !known.contains(&slot)) => return 1e30,
            // The search is made whole in any case, and at the start it keeps the best records first.
            Kind::Text(_) => 0.1,
            // It is joined as a table, on what its BIND gives.
            Kind::Pattern(_) if part.anchors.is_disjoint(known) && !part.slots.is_disjoint(known) => 1.0,
            Kind::Pattern(pattern) => self.rows(pattern, known),
        };
        let tries_each_graph = part.finds_graph == Some(false) && self.graph.is_some_and(|slot| !known.contains(&slot));
        if tries_each_graph { (rows + 1.0) * 1e9 } else { rows }
    }

    fn triple_rows(&mut self, [subject, property, value]: [Place; 3], known: &Slots) -> f64 {
        let is_known = |place: Place| place.slot().is_none_or(|slot| known.contains(&slot));
        let all = self.count(term(property), term(value));
        match (is_known(subject), is_known(property), is_known(value)) {
            (true, _, true) => all.min(0.5),
            (true, true, false) => all.min(1.5),
            (true, false, false) => 20.0,
            (false, _, true) if value.slot().is_some() && property.slot().is_some() => 100.0,
            (false, _, true) if value.slot().is_some() => {
                let [triples, values] = self.spread(term(property));
                triples / values.max(1.0)
            }
            (false, true, false) if property.slot().is_some() => all / 30.0,
            (false, ..) => all,
        }
    }

    /// The rows that any pattern gives for each that it takes, roughly: by the part that it would start with.
    pub(super) fn rows(&mut self, pattern: &GraphPattern, known: &Slots) -> f64 {
        use GraphPattern::*;
        match pattern {
            Bgp { patterns } => {
                let mut triples = patterns.iter().collect();
                let searches = self.text_queries(&mut triples).unwrap_or_default();
                let places: Vec<_> = triples.into_iter().map(|triple| self.places(triple)).collect();
                let has_words = |words: Place| {
                    words.slot().is_none_or(|slot| known.contains(&slot)) || places.as_flattened().contains(&words)
                };
                if !searches.iter().all(|search| has_words(search.words)) {
                    return 1e30;
                }
                places.into_iter().map(|places| self.triple_rows(places, known)).reduce(f64::min).unwrap_or(1.0)
            }
            Path { subject, object, .. } => {
                let ends = [self.place(subject), self.place(object)];
                let is_anchored = ends.iter().any(|end| end.slot().is_none_or(|slot| known.contains(&slot)));
                if is_anchored { 10.0 } else { self.count(NONE, NONE) * 2.0 }
            }
            Join { left, right } => self.rows(left, known).min(self.rows(right, known)),
            Union { left, right } => self.rows(left, known) + self.rows(right, known),
            Values { variables, bindings } if self.slots(variables).is_disjoint(known) => bindings.len() as f64,
            Values { .. } | Service { .. } => 0.5,
            LeftJoin { left: inner, .. }
            | Lateral { left: inner, .. }
            | Minus { left: inner, .. }
            | Filter { inner, .. }
            | Extend { inner, .. }
            | Graph { inner, .. } => self.rows(inner, known),
            // A subquery is evaluated whole in any case, so it comes early unless it would multiply the rows.
            _ if known.is_empty() || !self.slots(scope::in_scope(pattern)).is_disjoint(known) => 1.0,
            _ => 50.0,
        }
    }
}
