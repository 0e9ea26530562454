//! The statements that the modules `inverses` and `broader-subjects` add to a snapshot, for queries and exports alike.
//!
//! None is kept. Each comes from one stored statement, which is found from whichever of its ends the caller knows.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::thesaurus::paired;
use super::{Iris, StoredNodes, Thesaurus};
use crate::reason::{Climb, Consequence, End, Ladder, Reasoner};
use crate::store::id::{self, Id, NONE};
use crate::store::{Reader, Scan};

/// The terms above each term.
type Above = FxHashMap<(Ladder, Id), Rc<[Id]>>;
type Pairs = Rc<[[Id; 2]]>;

/// The ids of climbs that are remembered. Past this many the memory starts afresh, so that it stays flat.
const REMEMBERED: usize = 1 << 20;
/// A subject with more statements than this is read once.
pub(super) const FEW_ROWS: usize = 256;

/// A stored property, and the properties that it gives in one way.
pub(crate) struct Rule {
    pub stored: Id,
    /// How many statements have the stored property.
    pub count: u64,
    pub how: Consequence,
    pub properties: Vec<Id>,
    /// For the end that climbs: each first step up, with a stored term that takes it; sorted.
    steps: OnceCell<Vec<(Id, Id)>>,
}

/// Its ids are those of [`Self::iris`]. A callback must not call it again.
pub(crate) struct Entailed<'t> {
    reader: &'t Reader<'t>,
    pub iris: Iris<'t>,
    nodes: StoredNodes<'t>,
    rules: Vec<Rule>,
    thesaurus: OnceCell<Thesaurus>,
    /// What is above the terms that were last asked about, and how many ids that is in all.
    climbed: RefCell<(Above, usize)>,
    /// What [`Self::values`] gave for subjects with many statements, such as a collection that each part leads to.
    hubs: RefCell<FxHashMap<[Id; 2], Pairs>>,
    spo: RefCell<Scan<'t, 5>>,
    /// One for each rule, since look-ups that follow each other lie close together under one property.
    pos: Vec<RefCell<Scan<'t, 4>>>,
}

impl<'t> Entailed<'t> {
    /// `None` if the modules are off, or the snapshot has nothing that they bear on.
    pub(crate) fn new(reader: &'t Reader<'t>, reasoner: &Reasoner) -> Option<Self> {
        let (iris, mut rules) = (Iris::new(Some(reader)), Vec::<Rule>::new());
        for (stored, count) in reader.properties().filter(|_| reasoner.needs_whole_graph()) {
            let (first, has_resources) =
                (rules.len(), reader.counts().iter().any(|row| row.0 == stored && row.1 < id::PLAIN));
            let consequences = reasoner.consequences(reader.text(stored)).into_iter();
            for (property, how) in consequences.filter(|(_, how)| has_resources || !how.needs_resource) {
                match rules[first..].iter_mut().find(|rule| rule.how == how) {
                    Some(rule) => rule.properties.push(iris.id(property)),
                    None => {
                        let (properties, steps) = (vec![iris.id(property)], OnceCell::new());
                        rules.push(Rule { stored, count, how, properties, steps });
                    }
                }
            }
        }
        (!rules.is_empty()).then(|| Self {
            pos: rules.iter().map(|_| RefCell::new(reader.pos())).collect(),
            spo: RefCell::new(reader.spo()),
            nodes: StoredNodes::new(reader),
            thesaurus: OnceCell::new(),
            climbed: RefCell::default(),
            hubs: RefCell::default(),
            reader,
            iris,
            rules,
        })
    }

    /// The rules that give a property, or all of them for [`NONE`].
    pub(crate) fn rules(&self, property: Id) -> impl Iterator<Item = &Rule> {
        self.rules.iter().filter(move |rule| rule.gives(property))
    }

    /// Gives the matches of a pattern in which [`NONE`] is a variable, as subject, property, value and the graph of the
    /// statement that they come from. One may come twice, and may be stated too.
    pub(crate) fn matches<E>(
        &self,
        reasoner: &Reasoner,
        [subject, property, value]: [Id; 3],
        each: &mut dyn FnMut([Id; 4]) -> Result<(), E>,
    ) -> Result<(), E> {
        for (position, rule) in self.rules.iter().enumerate().filter(|(_, rule)| rule.gives(property)) {
            let turn = |[one, other]: [Id; 2]| if rule.how.is_turned { [other, one] } else { [one, other] };
            self.ends(position, reasoner, turn([subject, value]), &mut |ends, graph| {
                let [subject, value] = turn(ends);
                let mut properties = rule.properties.iter().filter(|given| property == NONE || **given == property);
                properties.try_for_each(|property| each([subject, *property, value, graph]))
            })?;
        }
        Ok(())
    }

    /// Gives each subject that may have a match for this property, with the graph of the match, perhaps often.
    pub(crate) fn subjects<E>(
        &self,
        reasoner: &Reasoner,
        property: Id,
        each: &mut dyn FnMut(Id, Id) -> Result<(), E>,
    ) -> Result<(), E> {
        for (position, rule) in self.rules.iter().enumerate().filter(|(_, rule)| rule.gives(property)) {
            let end = if rule.how.is_turned { End::Value } else { End::Subject };
            let mut give = |ends: [Id; 2], graph| each(ends[end as usize], graph);
            if rule.how.climb.is_some_and(|climb| climb.end == end) {
                self.ends(position, reasoner, [NONE; 2], &mut give)?;
            } else {
                self.stated(position, [NONE; 2], &mut give)?;
            }
        }
        Ok(())
    }

    /// The subjects and values of a rule's statements once they have climbed, and before they are turned.
    fn ends<E>(&self, rule: usize, reasoner: &Reasoner, wanted: [Id; 2], each: Each<'_, E>) -> Result<(), E> {
        let Some(climb @ Climb { ladder, end }) = self.rules[rule].how.climb else {
            return self.stated(rule, wanted, each);
        };
        let with = |mut ends: [Id; 2], term| {
            ends[end as usize] = term;
            ends
        };
        let top = wanted[end as usize];
        if top != NONE && with(wanted, NONE) == [NONE; 2] {
            return self.below(&self.rules[rule], climb, top, reasoner).into_iter().try_for_each(|term| {
                self.stated(rule, with(wanted, term), &mut |ends, graph| each(with(ends, top), graph))
            });
        }
        self.stated(rule, with(wanted, NONE), &mut |ends, graph| {
            let above = self.above(ladder, ends[end as usize], reasoner);
            above.iter().filter(|term| top == NONE || **term == top).try_for_each(|term| each(with(ends, *term), graph))
        })
    }

    /// The subjects and values of the stored statements that a rule applies to.
    fn stated<E>(&self, rule: usize, [subject, value]: [Id; 2], each: Each<'_, E>) -> Result<(), E> {
        let (Rule { stored, how, .. }, mut pos) = (&self.rules[rule], self.pos[rule].borrow_mut());
        let mut give = |[_, value, subject, graph]: [Id; 4]| {
            if how.needs_resource && id::is_literal(value) { Ok(()) } else { each([subject, value], graph) }
        };
        match [subject, value] {
            ends if !ends.into_iter().all(Iris::is_stored) => Ok(()),
            [NONE, NONE] => pos.with_prefix([*stored]).try_for_each(give),
            [NONE, _] => pos.with_prefix([*stored, value]).try_for_each(give),
            [_, NONE] => self
                .values(subject, *stored)
                .iter()
                .try_for_each(|&[value, graph]| give([*stored, value, subject, graph])),
            _ => pos.with_prefix([*stored, value, subject]).try_for_each(give),
        }
    }

    /// The values of one stored property of a subject, each with its graph.
    fn values(&self, subject: Id, stored: Id) -> Pairs {
        let (mut hubs, mut spo, mut read) = (self.hubs.borrow_mut(), self.spo.borrow_mut(), 0);
        hubs.get(&[subject, stored]).cloned().unwrap_or_else(|| {
            let rows = spo.with_prefix([subject]).inspect(|_| read += 1).filter(|row| row[3] == stored);
            let values: Rc<[_]> = rows.map(|[_, graph, _, _, value]| [value, graph]).collect();
            hubs.extend((read > FEW_ROWS).then(|| ([subject, stored], values.clone())));
            values
        })
    }

    fn thesaurus(&self, reasoner: &Reasoner) -> &Thesaurus {
        self.thesaurus.get_or_init(|| Thesaurus::gather(&self.iris, reasoner))
    }

    /// Where a climb from a stored term starts: the concepts that it names, or else all that is above it.
    fn first_steps(&self, ladder: Ladder, term: Id, reasoner: &Reasoner) -> Vec<Id> {
        match ladder {
            Ladder::Concepts => self.thesaurus(reasoner).named_by(term, &self.nodes, &self.iris, reasoner),
            _ if id::tag(term) != id::IRI => Vec::new(),
            _ => reasoner.above(ladder, self.reader.text(term)).map(|above| self.iris.id(above)).collect(),
        }
    }

    fn above(&self, ladder: Ladder, term: Id, reasoner: &Reasoner) -> Rc<[Id]> {
        let (known, size) = &mut *self.climbed.borrow_mut();
        if *size > REMEMBERED {
            (*known, *size) = Default::default();
        }
        let climb = || {
            let mut above = self.first_steps(ladder, term, reasoner);
            if ladder == Ladder::Concepts {
                above = self.thesaurus(reasoner).upwards(above);
            }
            *size += above.len() + 8;
            above.into()
        };
        known.entry((ladder, term)).or_insert_with(climb).clone()
    }

    /// The terms at the climbing end of a rule's stored statements from which the climb reaches `top`; sorted.
    fn below(&self, rule: &Rule, Climb { ladder, end }: Climb, top: Id, reasoner: &Reasoner) -> Vec<Id> {
        if ladder == Ladder::Concepts && !self.thesaurus(reasoner).has(top) {
            return Vec::new();
        }
        let steps = rule.steps.get_or_init(|| {
            let mut terms = Vec::new();
            for [_, value, subject, _] in self.reader.pos().with_prefix([rule.stored]) {
                let term = [subject, value][end as usize];
                terms.extend((terms.last() != Some(&term)).then_some(term));
            }
            let steps = |term| self.first_steps(ladder, term, reasoner).into_iter().map(move |step| (step, term));
            let mut steps: Vec<_> = terms.into_iter().flat_map(steps).collect();
            steps.sort_unstable();
            steps
        });
        let tops = if ladder == Ladder::Concepts { self.thesaurus(reasoner).downwards(top) } else { vec![top] };
        let mut terms: Vec<_> = tops.into_iter().flat_map(|step| paired(steps, step)).collect();
        terms.sort_unstable();
        terms.dedup();
        terms
    }
}

/// Takes a subject and a value, and their graph.
type Each<'e, E> = &'e mut dyn FnMut([Id; 2], Id) -> Result<(), E>;

impl Rule {
    fn gives(&self, property: Id) -> bool {
        property == NONE || self.properties.contains(&property)
    }
}
