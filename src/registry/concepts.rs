//! The concepts of the thesauri in a vocabulary and in a store, each with the number of records on it.

use std::cell::OnceCell;
use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::entry::label;
use super::{Branch, Entry, Kind, Registry, TreeOptions, Uses};
use crate::reason::{Climb, End, Ladder, Reasoner, ViewOptions};
use crate::store::id::Id;
use crate::view::{Iris, Records, StoredNodes, Thesaurus, reasoner_for};
use crate::vocab::graph::About;

pub(super) struct Concepts<'a> {
    /// One with the module `broader-subjects` on, since that says what a concept is.
    reasoner: Reasoner,
    iris: Iris<'a>,
    thesaurus: Thesaurus,
    uses: OnceCell<FxHashMap<Id, Uses>>,
}

impl Concepts<'_> {
    /// The records that name a concept, and those that name it or one below it. `None` without a snapshot.
    fn uses(&self, concept: Id) -> Option<Uses> {
        let (reader, Self { reasoner, iris, thesaurus, .. }) = (self.iris.reader?, self);
        let count = || {
            let (nodes, records, mut named) = (StoredNodes::new(reader), Records::new(reader, reasoner), Vec::new());
            for (property, _) in reader.properties() {
                let climbs = reasoner.consequences(reader.text(property)).into_iter().filter_map(|(_, how)| how.climb);
                if !climbs.into_iter().any(|climb| climb == Climb { ladder: Ladder::Concepts, end: End::Value }) {
                    continue;
                }
                let (mut previous, mut concepts) = (None, Vec::new());
                for [_, value, record, _] in reader.pos().with_prefix([property]) {
                    if previous.replace(value) != Some(value) {
                        concepts = thesaurus.named_by(value, &nodes, iris, reasoner);
                    }
                    named.extend(concepts.iter().map(|concept| [record, *concept]));
                }
            }
            named.sort_unstable();
            named.dedup();
            let mut uses = FxHashMap::<Id, Uses>::default();
            for rows in named.chunk_by(|one, other| one[0] == other[0]).filter(|rows| !records.is_excluded(rows[0][0]))
            {
                let concepts: Vec<_> = rows.iter().map(|row| row[1]).collect();
                concepts.iter().for_each(|concept| uses.entry(*concept).or_default().stated += 1);
                thesaurus
                    .upwards(concepts)
                    .into_iter()
                    .for_each(|it| uses.entry(it).or_default().with_refinements += 1);
            }
            uses
        };
        Some(self.uses.get_or_init(count).get(&concept).copied().unwrap_or_default())
    }

    /// The concepts of a scheme from which all its others can be reached: those with nothing of it above them, and then
    /// one of each cycle that is left.
    fn tops(&self, scheme: Id) -> Vec<Id> {
        let (thesaurus, mut reached) = (&self.thesaurus, FxHashSet::default());
        let members: FxHashSet<_> = thesaurus.members(scheme).collect();
        let mut tops: Vec<_> = thesaurus.members(scheme).collect();
        tops.sort_by_cached_key(|concept| thesaurus.broader(*concept).any(|above| members.contains(&above)));
        tops.retain(|&top| {
            let (is_new, mut waiting) = (!reached.contains(&top), vec![top]);
            while let Some(concept) = waiting.pop() {
                if reached.insert(concept) {
                    waiting.extend(thesaurus.narrower(concept));
                }
            }
            is_new
        });
        tops
    }
}

impl<'a> Registry<'a> {
    fn concepts(&self) -> Option<&Concepts<'a>> {
        let gather = || {
            let vocabulary = self.vocabulary.with_enabled("broader-subjects").ok()?;
            let reasoner = match self.reader {
                Some(reader) => reasoner_for(reader, &vocabulary, &ViewOptions::default()).ok()?,
                None => Reasoner::new(&vocabulary, &ViewOptions::default()).ok()?,
            };
            let iris = Iris::new(self.reader);
            Some(Concepts { thesaurus: Thesaurus::gather(&iris, &reasoner), reasoner, iris, uses: OnceCell::new() })
        };
        self.concepts.get_or_init(gather).as_ref()
    }

    /// The concept or the concept scheme that has this IRI, or else the concepts that have this label or notation.
    pub(super) fn concepts_named(&self, name: &str) -> Vec<String> {
        let Some(Concepts { iris, thesaurus, .. }) = self.concepts() else { return Vec::new() };
        let named = iris.id(&self.vocabulary.expand(name).unwrap_or_else(|| name.to_owned()));
        let mut found = vec![named];
        if !thesaurus.has(named) && thesaurus.members(named).next().is_none() {
            found = thesaurus.with_label(name).chain(thesaurus.with_notation(name)).collect();
            found.dedup();
        }
        found.into_iter().map(|concept| iris.text(concept).into_owned()).collect()
    }

    /// The entry of one of [`Self::concepts_named`].
    pub(super) fn concept_entry(&self, iri: &str) -> Entry {
        let statements = self.statements_about(iri);
        let term = About { iri, statements: &statements };
        let Some(concepts @ Concepts { iris, thesaurus, .. }) = self.concepts() else {
            return self.entry_of(term, Kind::Concept);
        };
        let concept = iris.id(iri);
        if !thesaurus.has(concept) && thesaurus.members(concept).next().is_some() {
            return self.entry_of(term, Kind::Scheme);
        }
        let names = |ids: &mut dyn Iterator<Item = Id>| ids.map(|it| self.vocabulary.compact(&iris.text(it))).collect();
        Entry {
            parents: names(&mut thesaurus.broader(concept)),
            refinements: names(&mut thesaurus.narrower(concept)),
            uses: concepts.uses(concept),
            ..self.entry_of(term, Kind::Concept)
        }
    }

    /// Draws the concepts below a concept, or those of a scheme, in the order of their labels. The root is drawn already.
    pub(super) fn draw_concepts(&self, root: &str, options: TreeOptions, out: &mut Vec<Branch>) {
        let Some(concepts @ Concepts { iris, thesaurus, .. }) = self.concepts() else { return };
        let mut drawn = FxHashSet::from_iter([iris.id(root)]);
        let branches = |children: &mut dyn Iterator<Item = Id>, parent: &str, depth| {
            let is_shown =
                |child: &Id| !options.used || concepts.uses(*child).is_some_and(|it| it.with_refinements > 0);
            let branch = |child| {
                let iri = iris.text(child).into_owned();
                let statements = self.statements_about(&iri);
                let (name, label) =
                    (self.vocabulary.compact(&iri), label(About { iri: &iri, statements: &statements }));
                let (parent, uses) = (Some(parent.to_owned()), concepts.uses(child));
                let (kind, is_last, is_repeated) = (Kind::Concept, false, false);
                (child, Branch { iri, name, kind, label, depth, parent, is_last, is_repeated, uses })
            };
            let mut branches: Vec<_> = children.filter(is_shown).map(branch).collect();
            branches
                .sort_by_cached_key(|(_, it)| Reverse((it.label.as_deref().map(str::to_lowercase), it.iri.clone())));
            branches.iter_mut().take(1).for_each(|(_, last)| last.is_last = true);
            branches
        };
        let mut waiting = match iris.id(root) {
            concept if thesaurus.has(concept) => branches(&mut thesaurus.narrower(concept), root, 1),
            scheme => branches(&mut concepts.tops(scheme).into_iter(), root, 1),
        };
        while let Some((concept, mut branch)) =
            waiting.pop().filter(|_| options.most.is_none_or(|most| out.len() < most))
        {
            branch.is_repeated = !drawn.insert(concept);
            if !branch.is_repeated {
                waiting.extend(branches(&mut thesaurus.narrower(concept), &branch.iri, branch.depth + 1));
            }
            out.push(branch);
        }
    }
}
