//! What the modules that are off by default add to a view, or take from it.
//!
//! `inverses` and `broader-subjects` add to the inferred view: their matches follow those that the feeds give, unless
//! they are among them. `works-only` takes what is not a record out of the simple view.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::{Cursor, Dataset, Graphs};
use crate::model::ns;
use crate::reason::{Ladder, Reasoner, View};
use crate::sparql::Flow;
use crate::store::id::{self, Id, NONE, Numbers};
use crate::view::{Entailed, Iris, Records};

/// Rows in their order, and the same as a set.
type Quads = (Vec<[Id; 4]>, FxHashSet<[Id; 4]>);

/// Takes subject, property, value and graph.
type Each<'e> = &'e mut dyn FnMut([Id; 4]) -> Flow;

#[derive(Default)]
pub(super) struct Entailment<'t>(OnceCell<Option<Box<Change<'t>>>>);

#[expect(clippy::large_enum_variant, reason = "a query has one, in a box")]
enum Change<'t> {
    Adds(Entailed<'t>),
    Excludes(Records<'t>),
}

impl<'t> Dataset<'t> {
    #[inline]
    fn change(&self) -> Option<(&Change<'t>, &Reasoner)> {
        let (reader, reasoner) = (self.terms.reader, self.reasoner.as_ref()?);
        let change = || match self.view {
            View::Inferred => Entailed::new(reader, reasoner).map(Change::Adds),
            View::Simple if reasoner.excluded_classes().next().is_some() => {
                let records = Some(Records::new(reader, reasoner));
                records.filter(|records| records.exclusions().next().is_some()).map(Change::Excludes)
            }
            _ => None,
        };
        Some((self.entailment.0.get_or_init(|| change().map(Box::new)).as_deref()?, reasoner))
    }

    /// Gives the matches of a pattern in which [`NONE`] is a variable, each once. With `in_order`, each subject's
    /// values come in the order stated, which costs more.
    #[inline]
    pub(crate) fn matches(
        &self,
        cursor: &mut Cursor<'t>,
        pattern: [Id; 3],
        graphs: Graphs<'_>,
        in_order: bool,
        each: Each<'_>,
    ) -> Flow {
        match self.change() {
            Some((Change::Excludes(records), _)) => self.fed_matches(cursor, pattern, graphs, in_order, &mut |row| {
                if records.is_excluded(row[0]) { self.meter.tick() } else { each(row) }
            }),
            Some((Change::Adds(entailed), reasoner)) if self.is_entailed(pattern[1]) => {
                self.with_added((entailed, reasoner), cursor, pattern, graphs, in_order, each)
            }
            _ => self.fed_matches(cursor, pattern, graphs, in_order, each),
        }
    }

    fn with_added(
        &self,
        rules @ (entailed, reasoner): (&Entailed<'t>, &Reasoner),
        cursor: &mut Cursor<'t>,
        pattern @ [subject, property, value]: [Id; 3],
        graphs: Graphs<'_>,
        in_order: bool,
        each: Each<'_>,
    ) -> Flow {
        if subject != NONE || value != NONE {
            let mut added = self.added(rules, pattern, graphs)?;
            self.fed_matches(cursor, pattern, graphs, in_order, &mut |row| {
                added.1.remove(&row);
                each(row)
            })?;
            return added.0.into_iter().filter(|row| added.1.contains(row)).try_for_each(each);
        }
        // All the statements of a property may be many, so they are set against the stated ones a subject at a time.
        self.fed_matches(cursor, pattern, graphs, in_order, each)?;
        let (mut subjects, mut seen, lease) =
            (Vec::new(), [Numbers::default(), Numbers::default()], self.meter.lease());
        entailed.subjects(reasoner, self.inward(&entailed.iris, property), &mut |subject, graph| {
            let seen = &mut seen[usize::from(id::tag(subject) == id::BLANK)];
            if graphs.admit(graph).is_some() && seen.insert(id::number(subject)) {
                subjects.push(subject);
                lease.hold(0);
            }
            self.meter.tick()
        })?;
        subjects.sort_unstable();
        for subject in subjects {
            let pattern = [self.outward(&entailed.iris, subject), property, NONE];
            let (added, mut unstated) = self.added(rules, pattern, graphs)?;
            if !added.is_empty() {
                self.fed_matches(cursor, pattern, graphs, false, &mut |row| {
                    unstated.remove(&row);
                    self.meter.tick()
                })?;
            }
            self.meter.tick()?;
            added.into_iter().filter(|row| unstated.contains(row)).try_for_each(&mut *each)?;
        }
        Ok(())
    }

    /// What the modules give for a pattern, each once: in order, and as a set.
    fn added(
        &self,
        (entailed, reasoner): (&Entailed<'t>, &Reasoner),
        pattern: [Id; 3],
        graphs: Graphs<'_>,
    ) -> Result<Quads, crate::sparql::Stop> {
        let (mut rows, mut set, lease) = (Vec::new(), FxHashSet::default(), self.meter.lease());
        let inward = pattern.map(|term| self.inward(&entailed.iris, term));
        // No module gives a literal as a subject, or one that the store lacks as a value.
        if !id::is_literal(pattern[0]) && pattern.iter().all(|&it| id::tag(it) == id::IRI || self.terms.is_stored(it)) {
            entailed.matches(reasoner, inward, &mut |[subject, property, value, graph]| {
                if let Some(graph) = graphs.admit(graph) {
                    let [subject, property, value] =
                        [subject, property, value].map(|it| self.outward(&entailed.iris, it));
                    if set.insert([subject, property, value, graph]) {
                        rows.push([subject, property, value, graph]);
                        lease.hold(4);
                    }
                }
                self.meter.tick()
            })?;
        }
        Ok((rows, set))
    }

    /// An id of the query as the modules have it. They differ only for IRIs that the store lacks.
    fn inward(&self, iris: &Iris<'t>, term: Id) -> Id {
        if Iris::is_stored(term) || id::tag(term) != id::IRI { term } else { iris.id(self.terms.text(term)) }
    }

    fn outward(&self, iris: &Iris<'t>, term: Id) -> Id {
        if Iris::is_stored(term) { term } else { self.terms.iri(&iris.text(term)) }
    }

    /// Whether a module changes the statements of this property, or of any if it is [`NONE`]. Its feeds then do not
    /// tell all, and only [`Self::matches`] gives the right answer.
    pub(crate) fn is_entailed(&self, property: Id) -> bool {
        match self.change() {
            Some((Change::Adds(entailed), _)) => entailed.rules(self.inward(&entailed.iris, property)).next().is_some(),
            change => change.is_some(),
        }
    }

    /// About how many statements with this property and value the modules add; the value may be [`NONE`].
    pub(super) fn entailed_count(&self, property: Id, value: Id) -> f64 {
        /// A guess at how many terms lie above one.
        const HEIGHT: u64 = 4;
        let Some((Change::Adds(entailed), _)) = self.change() else { return 0.0 };
        let rules = entailed.rules(self.inward(&entailed.iris, property));
        let all = rules.map(|rule| rule.count * rule.how.climb.map_or(1, |_| HEIGHT)).sum::<u64>() as f64;
        match value {
            NONE => all,
            _ if id::is_literal(value) => 0.0,
            _ => all.sqrt(),
        }
    }

    /// What each module does to a property, for people.
    pub(crate) fn entailed(&self, property: Id) -> Vec<String> {
        let names = |ids: &mut dyn Iterator<Item = Id>| {
            let mut names: Vec<_> = ids.map(|id| ns::compact(self.terms.text(id))).collect();
            names.sort_unstable();
            names.dedup();
            Some(names.join(", ")).filter(|names| !names.is_empty())
        };
        match self.change() {
            Some((Change::Adds(entailed), _)) => {
                let of_concepts = |wanted: bool| {
                    let rules = entailed.rules(self.inward(&entailed.iris, property));
                    let rules =
                        rules.filter(|it| it.how.climb.is_some_and(|it| it.ladder == Ladder::Concepts) == wanted);
                    names(&mut rules.map(|rule| rule.stored))
                };
                let turned = of_concepts(false).map(|names| format!("inverses adds the inverse of {names}"));
                let concepts = of_concepts(true)
                    .map(|names| format!("broader-subjects adds the concepts named by {names}, and those above them"));
                turned.into_iter().chain(concepts).collect()
            }
            Some((Change::Excludes(records), _)) => {
                let classes = names(&mut records.exclusions().map(|[_, class]| class));
                Vec::from_iter(classes.map(|classes| format!("works-only leaves out each resource of {classes}")))
            }
            None => Vec::new(),
        }
    }
}
