//! What follows from one statement, worked out once for its property.
//!
//! Every rule has one statement of the data as its premise, so nothing needs a join. A statement gives others with a
//! new property, perhaps turned round, and perhaps with one end replaced by each of the things above it.

use oxrdf::NamedNodeRef;
use oxrdf::vocab::{rdf, rdfs};
use rustc_hash::FxHashSet;

use super::Reasoner;
use crate::model::ns;

/// A hierarchy that values lie in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Ladder {
    Classes,
    Properties,
    /// From a version of a scheme to its base.
    Schemes,
    /// From a subject to the concepts that it names, and on to broader ones.
    Concepts,
}

/// One end of a stated statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum End {
    Subject = 0,
    Value = 1,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Climb {
    pub ladder: Ladder,
    pub end: End,
}

/// How the ends of a stated statement become those of one that follows from it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Consequence {
    /// Whether subject and value change places.
    pub is_turned: bool,
    pub climb: Option<Climb>,
    /// Whether it follows only where the stated value is not a literal.
    pub needs_resource: bool,
}

impl Ladder {
    /// The properties whose values bring those above them too, whichever modules are on.
    pub(crate) const CLIMBED_BY: [(NamedNodeRef<'static>, Self); 4] = [
        (rdf::TYPE, Self::Classes),
        (rdfs::SUB_CLASS_OF, Self::Classes),
        (rdfs::SUB_PROPERTY_OF, Self::Properties),
        (ns::MEMBER_OF, Self::Schemes),
    ];
}

impl Reasoner {
    /// What lies above a term, nearest first. Concepts are not here: they depend on the data, and a thesaurus has them.
    pub(crate) fn above<'a>(&'a self, ladder: Ladder, term: &'a str) -> impl Iterator<Item = &'a str> + use<'a> {
        let hierarchy = self.hierarchy();
        let links = if ladder == Ladder::Classes { &hierarchy.classes } else { &hierarchy.properties };
        let upwards = match ladder {
            Ladder::Schemes => self.vocabulary().scheme_and_bases(term),
            Ladder::Classes | Ladder::Properties if links.parents(term).next().is_some() => links.upwards(term),
            _ => Vec::new(),
        };
        upwards.into_iter().skip(1)
    }

    /// The properties that get what is above the values of a property, given it and all that it refines.
    pub(crate) fn climbs<'a>(&'a self, upwards: &[&str]) -> impl Iterator<Item = (&'a str, Ladder)> {
        let links = Ladder::CLIMBED_BY.into_iter().filter(|(link, _)| upwards.contains(&link.as_str()));
        links.flat_map(|(link, ladder)| {
            self.hierarchy().properties.upwards(link.as_str()).into_iter().map(move |property| (property, ladder))
        })
    }

    /// Whether what is inferred of one resource may come from the statements about another, as it does with the
    /// modules `inverses` and `broader-subjects`. A stream of records is then not enough.
    pub(crate) fn needs_whole_graph(&self) -> bool {
        self.hierarchy().follows_inverses() || !self.hierarchy().concept_takers.is_empty()
    }

    /// What those two modules add to a statement with this property, beyond what follows without them.
    pub(crate) fn consequences<'a>(&'a self, property: &'a str) -> Vec<(&'a str, Consequence)> {
        if !self.needs_whole_graph() {
            return Vec::new();
        }
        let (_, usual) = self.reach(property, false);
        let (mut reached, all) = self.reach(property, true);
        reached.retain(|&(property, how)| {
            let always = (property, Consequence { needs_resource: false, ..how });
            !(usual.contains(&always) || how.needs_resource && all.contains(&always))
        });
        reached
    }

    /// Applies the rules to a statement in the abstract, until nothing is new. Gives the results in order and as a set.
    fn reach<'a>(&'a self, property: &'a str, with_modules: bool) -> (Vec<Step<'a>>, FxHashSet<Step<'a>>) {
        let hierarchy = self.hierarchy();
        let mut reached = vec![(property, Consequence::default())];
        let (mut seen, mut next) = (FxHashSet::from_iter(reached.clone()), 0);
        while let Some(&(property, how)) = reached.get(next) {
            next += 1;
            let end = if how.is_turned { End::Subject } else { End::Value };
            let climbing = |ladder| Consequence { climb: Some(Climb { ladder, end }), ..how };
            let mut steps: Vec<_> = hierarchy.properties.parents(property).map(|parent| (parent, how)).collect();
            // Each climb goes all the way up, so one is enough.
            if how.climb.is_none() {
                let ladders = Ladder::CLIMBED_BY.into_iter().filter(|(link, _)| link.as_str() == property);
                steps.extend(ladders.map(|(_, ladder)| (property, climbing(ladder))));
                let takers = hierarchy.concept_takers.parents(property).filter(|_| with_modules);
                steps.extend(takers.map(|taker| (taker, climbing(Ladder::Concepts))));
            }
            if with_modules && hierarchy.follows_inverses() {
                let may_be_literal = end == End::Value && how.climb.is_none_or(|climb| climb.end != end);
                let needs_resource = how.needs_resource || may_be_literal;
                let turned = Consequence { is_turned: !how.is_turned, needs_resource, ..how };
                steps.extend(hierarchy.inverses.parents(property).map(|inverse| (inverse, turned)));
            }
            reached.extend(steps.into_iter().filter(|step| seen.insert(*step)));
        }
        (reached, seen)
    }
}

type Step<'a> = (&'a str, Consequence);
