//! Finds the faults of one resource. The rules are written once, over a record in memory and over the store.

mod general;
mod shapes;
mod terms;
mod values;
mod verdicts;
mod wording;

use std::rc::Rc;

use rustc_hash::FxHashMap;
pub(super) use terms::{Term, Terms};
use values::Leaf;
pub(super) use values::{Graph, Item};
use verdicts::Verdicts;

use super::Profile;
use super::rule::{Rule, Shape};
use crate::model::{Diagnostic, Level, Log};
use crate::reason::Reasoner;

/// What was checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Check {
    Missing,
    OneOf,
    Excluded,
    Repeated,
    NodeType,
    Datatype,
    Constraint,
    NoneMatches,
    Class,
    ValueShape,
    SchemeNotPermitted,
    SchemeMissing,
    NotListed,
    NoShape,
    InvalidValue,
    SchemeMisplaced,
    SchemeUnknown,
    TermUnknown,
    RefinementUnknown,
    TermObsolete,
    Garbled,
    /// With its position in the table of what rules can mend.
    Mendable(usize),
    StatedTwice,
}

/// One fault. It is put into words only when someone will read it.
pub(super) struct Fault<'a, 'p> {
    pub check: Check,
    pub level: Level,
    pub shape: Option<&'p Shape>,
    pub rule: Option<&'p Rule>,
    /// The property as it was stated. `None` for what is missing.
    pub term: Option<Rc<Term>>,
    pub scheme: Option<&'a str>,
    pub value: Option<&'a str>,
    /// What is particular to this value.
    pub detail: String,
}

/// Checks the resources of one graph.
pub(super) struct Checker<'c, 'a, 'p, G: Graph<'a>> {
    pub profile: &'p Profile,
    pub graph: &'c G,
    pub reasoner: &'c Reasoner,
    pub terms: &'c Terms,
    pub log: &'c Log,
    /// By node and shape.
    verdicts: Verdicts<(G::Value, usize)>,
    /// What each large node comes to as a value. A licence or a collection is the value of many records.
    large: FxHashMap<G::Value, Vec<Leaf<'a, G::Value>>>,
}

impl<'c, 'a, 'p, G: Graph<'a>> Checker<'c, 'a, 'p, G> {
    pub(super) fn new(
        profile: &'p Profile,
        graph: &'c G,
        reasoner: &'c Reasoner,
        terms: &'c Terms,
        log: &'c Log,
    ) -> Self {
        Self { profile, graph, reasoner, terms, log, verdicts: Verdicts::new(), large: FxHashMap::default() }
    }

    /// Adds the faults of a resource, and says whether any shape applied to it. The first shape is for every record
    /// only if `is_unclaimed`: one that is the value of a row with another `valueShape` belongs to that.
    pub(super) fn resource(
        &mut self,
        items: &[Item<'a, G::Value>],
        is_record: bool,
        is_unclaimed: bool,
        faults: &mut Vec<Fault<'a, 'p>>,
    ) -> bool {
        let (shapes, mut is_shaped) = (&self.profile.shapes, false);
        for (position, shape) in shapes.iter().enumerate() {
            if shape.classes().any(|class| self.has_class(items, class)) {
                is_shaped = true;
                self.shape(position, items, 0, faults);
            }
        }
        if is_record && is_unclaimed && !is_shaped {
            is_shaped = shapes.first().is_some_and(|first| first.classes().next().is_none());
            match is_shaped {
                true => self.shape(0, items, 0, faults),
                false => faults.push(Fault::new(Check::NoShape, Level::Note)),
            }
        }
        if is_record && !is_unclaimed && !is_shaped {
            self.log.report("record-as-value", "", || {
                Diagnostic::note("a record that is the value of a row with a valueShape is held to that shape only")
            });
        }
        self.general(items, is_record, faults);
        is_shaped
    }
}

impl<'a, 'p> Fault<'a, 'p> {
    fn new(check: Check, level: Level) -> Self {
        Self { check, level, shape: None, rule: None, term: None, scheme: None, value: None, detail: String::new() }
    }

    fn of<V>(check: Check, level: Level, item: &Item<'a, V>) -> Self {
        Self { term: Some(item.term.clone()), value: item.written().or(item.label), ..Self::new(check, level) }
    }

    pub(super) fn stated_twice<V>(item: &Item<'a, V>) -> Self {
        Self::of(Check::StatedTwice, Level::Note, item)
    }

    fn under(self, shape: &'p Shape, rule: &'p Rule) -> Self {
        Self { shape: Some(shape), rule: Some(rule), ..self }
    }
}

#[cfg(test)]
mod tests;
