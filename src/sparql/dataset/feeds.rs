//! What reasoning makes of the stored properties.
//!
//! Each stored property has *rules*: the properties of the view that it feeds, and how its values get there. Turned
//! round, they give each property of the view its *feeds*: the refinements to search, and only those that are in use.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Dataset, VOCABULARY};
use crate::reason::{Ladder, Plain, View};
use crate::sparql::Flow;
use crate::sparql::terms::Kind;
use crate::store::id::{self, Id};
use crate::vocab::Prefers;

/// The properties that a stated one gives in a view, and how.
pub(super) type Rules = Rc<[(Id, How)]>;

/// How a stored value becomes values of the view.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum How {
    Same,
    Above(Ladder),
    Plain(Prefers),
}

/// What feeds one property of the view.
pub(in crate::sparql) struct Feeds {
    pub(super) all: Vec<(Id, How)>,
    /// The stored properties whose values need no more than a new tag, each with its tags that do.
    pub(super) direct: Vec<(Id, Vec<u32>)>,
    /// The other statements, as sorted rows of value, subject and graph. Worked out when first needed.
    pub(super) derived: OnceCell<Vec<[Id; 3]>>,
    pub(super) has_derived: bool,
    pub(super) has_overlay: bool,
    /// About how many statements there are.
    pub count: u64,
}

impl<'t> Dataset<'t> {
    pub(super) fn rules(&self, property: Id) -> Rc<[(Id, How)]> {
        if let Some(rules) = self.rules.borrow().get(&property) {
            return rules.clone();
        }
        let (iri, mut rules) = (self.terms.text(property), Vec::new());
        match (&self.reasoner, self.view) {
            (Some(reasoner), View::Simple) => rules.extend(
                reasoner
                    .facts(iri)
                    .elements
                    .iter()
                    .map(|to| (self.terms.iri(to.element.as_str()), How::Plain(to.prefers))),
            ),
            (Some(reasoner), View::Inferred) => {
                let above = reasoner.hierarchy().properties.upwards(iri);
                rules.extend(above.iter().map(|iri| (self.terms.iri(iri), How::Same)));
                rules.extend(reasoner.climbs(&above).map(|(iri, ladder)| (self.terms.iri(iri), How::Above(ladder))));
            }
            _ => rules.push((property, How::Same)),
        }
        self.rules.borrow_mut().entry(property).or_insert(rules.into()).clone()
    }

    pub(in crate::sparql) fn feeds(&self, property: Id) -> Rc<Feeds> {
        if let Some(feeds) = self.feeds.borrow().get(&property) {
            return feeds.clone();
        }
        let below = self.below(property);
        let has_overlay = below.as_ref().is_some_and(|below| self.overlay_may_feed(below));
        let may_feed = |stored| match (&below, &self.reasoner) {
            (Some(below), _) => below.contains(self.terms.text(stored)),
            (None, reasoner) => reasoner.is_some() || stored == property,
        };
        let mut feeds = Feeds {
            all: Vec::new(),
            direct: Vec::new(),
            derived: OnceCell::new(),
            has_derived: has_overlay,
            has_overlay,
            count: 0,
        };
        let hows =
            |stored| self.rules(stored).iter().filter(|rule| rule.0 == property).map(|rule| rule.1).collect::<Vec<_>>();
        let counts = self.terms.reader.counts().chunk_by(|a, b| a.0 == b.0);
        for counts in counts.filter(|counts| may_feed(counts[0].0)) {
            let stored = counts[0].0;
            for how in hows(stored) {
                feeds.all.push((stored, how));
                let tags: Vec<_> = counts.iter().map(|row| row.1).filter(|tag| self.is_direct(how, *tag)).collect();
                feeds.has_derived |= tags.len() < counts.len();
                feeds.count += counts.iter().map(|row| row.2).sum::<u64>();
                if !tags.is_empty() {
                    feeds.direct.push((stored, tags));
                }
            }
        }
        for &(stated, count) in has_overlay.then(|| &self.overlay().properties).into_iter().flatten() {
            for how in hows(stated) {
                feeds.count += count;
                if !feeds.all.contains(&(stated, how)) {
                    feeds.all.push((stated, how));
                }
            }
        }
        self.feeds.borrow_mut().entry(property).or_insert(feeds.into()).clone()
    }

    /// In the inferred view, a property with all that refine it. No other can feed it.
    fn below(&self, property: Id) -> Option<FxHashSet<&str>> {
        let properties = &self.inferring()?.hierarchy().properties;
        Some(properties.downwards(self.terms.text(property)).into_iter().collect())
    }

    /// The properties that are searched for `property`, for people.
    pub(in crate::sparql) fn searched(&self, property: Id) -> Vec<&'t str> {
        let mut names: Vec<_> = self.feeds(property).all.iter().map(|(stored, _)| self.terms.text(*stored)).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// Every property that the view may have.
    pub(super) fn properties(&self) -> Vec<Id> {
        let overlay = (self.view == View::Inferred).then(|| &self.overlay().properties).into_iter().flatten().copied();
        let mut all = Vec::new();
        for (stored, _) in self.terms.reader.properties().chain(overlay) {
            all.extend(self.rules(stored).iter().map(|rule| rule.0));
        }
        all.sort_unstable();
        all.dedup();
        all
    }

    pub(super) fn is_direct(&self, how: How, tag: u32) -> bool {
        matches!(how, How::Same | How::Plain(_)) && self.retagged(id::id(0, tag)).is_some()
    }

    #[inline]
    pub(super) fn retagged(&self, value: Id) -> Option<Id> {
        self.retags.get(id::tag(value) as usize).copied().flatten().map(|tag| id::id(id::number(value), tag))
    }

    /// The values of the view that one stored value gives.
    #[inline]
    pub(super) fn values(&self, how: How, value: Id, mut each: impl FnMut(Id)) {
        match (how, &self.reasoner) {
            (How::Same, _) | (_, None) => each(value),
            (How::Plain(prefers), Some(reasoner)) => match self.retagged(value) {
                Some(value) => each(value),
                None => reasoner.plain_values(&self.nodes, value, prefers).for_each(|plain| each(self.plain(plain))),
            },
            (How::Above(ladder), Some(reasoner)) if id::tag(value) == id::IRI => {
                reasoner.above(ladder, self.terms.text(value)).for_each(|above| each(self.terms.iri(above)));
            }
            (How::Above(_), _) => {}
        }
    }

    pub(super) fn plain(&self, plain: Plain<Id>) -> Id {
        match plain {
            Plain::Made(literal) => self.terms.id(literal.as_ref().into()),
            Plain::TextOf(value) if matches!(self.terms.kind(id::tag(value)), Kind::Language(_)) => value,
            Plain::TextOf(value) => id::id(id::number(value), id::PLAIN),
        }
    }

    /// The rows count against the query's limits. Once it is past one they are cut short, and the query fails.
    pub(super) fn derived<'f>(&self, feeds: &'f Feeds) -> &'f [[Id; 3]] {
        if !feeds.has_derived {
            return &[];
        }
        feeds.derived.get_or_init(|| {
            let mut rows = Vec::new();
            if feeds.all.iter().try_for_each(|&(stored, how)| self.derive(stored, how, feeds, &mut rows)).is_err() {
                return Vec::new();
            }
            rows.sort_unstable();
            rows
        })
    }

    fn derive(&self, stored: Id, how: How, feeds: &Feeds, rows: &mut Vec<[Id; 3]>) -> Flow {
        let (reader, mut values) = (self.terms.reader, Vec::new());
        let mut add = |values: &[Id], subject, graph| {
            for &value in values {
                rows.push([value, subject, graph]);
                self.meter.hold(1);
                self.meter.tick()?;
            }
            self.meter.tick()
        };
        let stated = feeds.has_overlay.then(|| &self.overlay().rows).into_iter().flatten();
        for &[subject, _, value] in stated.filter(|row| row[1] == stored) {
            values.clear();
            self.values(how, value, |value| values.push(value));
            add(&values, subject, VOCABULARY)?;
        }
        if reader.counts().iter().all(|&(property, tag, _)| property != stored || self.is_direct(how, tag)) {
            return Ok(());
        }
        let (mut pos, mut previous) = (reader.pos(), id::NONE);
        let mut next = pos.seek(&[stored]);
        while let Some([_, value, subject, graph]) = next.filter(|row| row[0] == stored) {
            let is_new = std::mem::replace(&mut previous, value) != value;
            if is_new {
                values.clear();
                if !self.is_direct(how, id::tag(value)) {
                    self.values(how, value, |value| values.push(value));
                }
            }
            add(&values, subject, graph)?;
            // A value that gives nothing, such as a class with no parent, is leapt over.
            next = if values.is_empty() && !is_new { pos.seek(&[stored, value + 1]) } else { pos.advance() };
        }
        Ok(())
    }
}
