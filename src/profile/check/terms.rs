//! What is worked out once for each property: its standing in the vocabulary, and the rules that bear on it.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use oxrdf::vocab::rdf;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::Check;
use crate::model::ns;
use crate::profile::Profile;
use crate::profile::mendable::Mendable;
use crate::profile::rule::{Closed, Shape};
use crate::reason::{Facts, Reasoner};

/// Past this many properties, or schemes of one, the memory starts afresh, so that it stays flat.
const REMEMBERED: usize = 5_000;

/// The terms met so far, by the address of their facts: a reasoner makes new facts when it learns a link.
#[derive(Default)]
pub(in crate::profile) struct Terms(RefCell<FxHashMap<*const Facts, Rc<Term>>>);

pub(in crate::profile) struct Term {
    pub facts: Arc<Facts>,
    /// A hash of its IRI.
    pub key: u64,
    /// What is wrong with using it at all.
    pub(super) standing: Option<Check>,
    /// What is wrong with using each scheme on it.
    schemes: RefCell<FxHashMap<Box<str>, Option<Check>>>,
    /// One for each shape.
    bearings: Vec<OnceCell<Bearing>>,
    mendable: OnceCell<Vec<usize>>,
}

/// The rules of a shape that bear on a property, by their positions.
pub(super) struct Bearing {
    /// Those on it or on anything that it refines, whose obligation it meets.
    pub meets: Vec<usize>,
    /// Those that its values must keep: the nearest that say anything about values.
    pub governed_by: Vec<usize>,
    pub is_allowed: bool,
}

impl Terms {
    pub(in crate::profile) fn get(&self, facts: Arc<Facts>, profile: &Profile, reasoner: &Reasoner) -> Rc<Term> {
        let mut known = self.0.borrow_mut();
        if known.len() >= REMEMBERED {
            known.clear();
        }
        let term = known.entry(Arc::as_ptr(&facts)).or_insert_with(|| {
            Rc::new(Term {
                key: xxh3_64(facts.iri.as_str().as_bytes()),
                standing: standing(&facts, profile, reasoner),
                schemes: RefCell::default(),
                bearings: profile.shapes.iter().map(|_| OnceCell::new()).collect(),
                mendable: OnceCell::new(),
                facts,
            })
        });
        term.clone()
    }
}

fn standing(facts: &Facts, profile: &Profile, reasoner: &Reasoner) -> Option<Check> {
    let (iri, vocabulary) = (facts.iri.as_str(), reasoner.vocabulary());
    if profile.shapes.iter().flat_map(|shape| &shape.rules).any(|rule| rule.property == iri) {
        None
    } else if vocabulary.may_describe(iri) {
        vocabulary.is_obsolete(iri).then_some(Check::TermObsolete)
    } else if iri.starts_with(ns::DS) && !facts.refines.is_empty() {
        Some(Check::RefinementUnknown)
    } else {
        (iri.starts_with(ns::DS) || vocabulary.is_undefined(iri)).then_some(Check::TermUnknown)
    }
}

impl Term {
    pub(in crate::profile) fn iri(&self) -> &str {
        self.facts.iri.as_str()
    }

    /// Whether it is this property or refines it.
    pub(in crate::profile) fn is_under(&self, property: &str) -> bool {
        self.iri() == property || self.facts.refines.iter().any(|above| above.as_str() == property)
    }

    /// The positions of the mendable faults that its values can have.
    pub(in crate::profile) fn mendable(&self) -> &[usize] {
        self.mendable.get_or_init(|| Mendable::positions(self))
    }

    pub(super) fn bearing(&self, position: usize, shape: &Shape, reasoner: &Reasoner) -> &Bearing {
        self.bearings[position].get_or_init(|| {
            let property = |rule: usize| shape.rules[rule].property.as_str();
            let meets: Vec<_> = (0..shape.rules.len()).filter(|rule| self.is_under(property(*rule))).collect();
            let valued: Vec<_> = meets.iter().copied().filter(|rule| shape.rules[*rule].is_about_values()).collect();
            let links = &reasoner.hierarchy().properties;
            let is_nearer = |a: usize, b: usize| {
                links.reaches(property(a), property(b)) && !links.reaches(property(b), property(a))
            };
            let is_nearest = |rule: &usize| !valued.iter().any(|other| is_nearer(*other, *rule));
            let is_allowed = match shape.closed {
                Closed::Any => true,
                Closed::Refinements => !meets.is_empty(),
                Closed::None => meets.iter().any(|rule| property(*rule) == self.iri()),
            };
            let governed_by = valued.iter().copied().filter(is_nearest).collect();
            Bearing { governed_by, is_allowed: is_allowed || self.facts.iri == rdf::TYPE, meets }
        })
    }

    /// A scheme for a refinement is in place on its element too, as a record may have left the refinement out.
    pub(super) fn scheme_fault(&self, scheme: &str, reasoner: &Reasoner) -> Option<Check> {
        let mut known = self.schemes.borrow_mut();
        if let Some(fault) = known.get(scheme) {
            return *fault;
        }
        let (vocabulary, links) = (reasoner.vocabulary(), &reasoner.hierarchy().properties);
        let properties = vocabulary.applies_to(scheme);
        let suits = |property: &&str| self.is_under(property) || links.reaches(property, self.iri());
        let fault = if !vocabulary.is_scheme(scheme) {
            (scheme.starts_with(ns::DS) || vocabulary.is_undefined(scheme)).then_some(Check::SchemeUnknown)
        } else {
            let is_judged = !properties.is_empty() && !self.facts.elements.is_empty();
            (is_judged && !properties.iter().any(suits)).then_some(Check::SchemeMisplaced)
        };
        if known.len() >= REMEMBERED {
            known.clear();
        }
        known.insert(scheme.into(), fault);
        fault
    }
}
