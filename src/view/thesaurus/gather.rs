//! Reads a thesaurus from the user's modules and from every source, by the parts that `vocab/broader-subjects.ttl` gives
//! to the terms of SKOS.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{LiteralRef, NamedOrBlankNode, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Thesaurus, key, label_key, paired};
use crate::reason::{Reasoner, Role};
use crate::store::Reader;
use crate::store::id::{self, Id};
use crate::view::Iris;

/// What a statement says about a concept.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    IsConcept,
    IsScheme,
    Broader,
    Narrower,
    Label,
    Notation,
    InScheme,
    HasConcept,
    MemberOf,
    SameScheme,
}

impl Part {
    fn of_class(class: &str, reasoner: &Reasoner) -> Option<Self> {
        let hierarchy = reasoner.hierarchy();
        hierarchy.played(&hierarchy.classes.upwards(class), |name| match name {
            "concept" => Some(Self::IsConcept),
            "scheme" => Some(Self::IsScheme),
            _ => None,
        })
    }

    fn of_property(property: &str, reasoner: &Reasoner) -> Option<Self> {
        let hierarchy = reasoner.hierarchy();
        let named = |name: &str| match name {
            "broader" => Some(Self::Broader),
            "narrower" => Some(Self::Narrower),
            "label" => Some(Self::Label),
            "notation" => Some(Self::Notation),
            "in-scheme" => Some(Self::InScheme),
            "has-concept" => Some(Self::HasConcept),
            "member-of" => Some(Self::MemberOf),
            "same-scheme" => Some(Self::SameScheme),
            _ => None,
        };
        hierarchy.played(&hierarchy.properties.upwards(property), named).or_else(|| {
            let mut inverses = reasoner.consequences(property).into_iter().filter(|(_, how)| how.climb.is_none());
            inverses.find_map(|(other, how)| match (hierarchy.played(&[other], named)?, how.is_turned) {
                (Self::Broader, true) | (Self::Narrower, false) => Some(Self::Narrower),
                (Self::Narrower, true) | (Self::Broader, false) => Some(Self::Broader),
                _ => None,
            })
        })
    }
}

/// A source by its graph, or a module by its position.
type Origin = Result<Id, usize>;

struct Gathering<'g, 't> {
    thesaurus: Thesaurus,
    iris: &'g Iris<'t>,
    /// The concepts and the schemes that each origin declares.
    declared: FxHashMap<Origin, [Vec<Id>; 2]>,
    twins: Vec<(Id, Id)>,
}

impl Thesaurus {
    pub(crate) fn gather(iris: &Iris<'_>, reasoner: &Reasoner) -> Self {
        let mut all = Gathering { thesaurus: Self::default(), iris, declared: FxHashMap::default(), twins: Vec::new() };
        all.modules(reasoner);
        iris.reader.into_iter().for_each(|reader| all.sources(reader, reasoner));
        all.finish()
    }
}

impl Gathering<'_, '_> {
    fn modules(&mut self, reasoner: &Reasoner) {
        let (mut properties, mut classes) = (FxHashMap::default(), FxHashMap::default());
        for (position, module) in reasoner.vocabulary().selection().added.iter().enumerate() {
            for triple in &module.triples {
                let NamedOrBlankNode::NamedNode(subject) = &triple.subject else { continue };
                let property = triple.predicate.as_str();
                let of_property =
                    || (reasoner.facts(property).role == Role::Type, Part::of_property(property, reasoner));
                match (*properties.entry(property).or_insert_with(of_property), &triple.object) {
                    ((true, _), Term::NamedNode(class)) => {
                        let class = class.as_str();
                        if let Some(part) = *classes.entry(class).or_insert_with(|| Part::of_class(class, reasoner)) {
                            self.declare(part, self.iris.id(subject.as_str()), Err(position));
                        }
                    }
                    ((_, Some(part)), Term::NamedNode(value)) => {
                        self.link(part, self.iris.id(subject.as_str()), self.iris.id(value.as_str()));
                    }
                    ((_, Some(part)), Term::Literal(text)) => {
                        self.name(part, self.iris.id(subject.as_str()), text.as_ref())
                    }
                    _ => {}
                }
            }
        }
    }

    fn sources(&mut self, reader: &Reader<'_>, reasoner: &Reasoner) {
        let mut pos = reader.pos();
        let is_iri = |term: Id| id::tag(term) == id::IRI;
        for (property, _) in reader.properties() {
            if reasoner.facts(reader.text(property)).role == Role::Type {
                let mut from = 0;
                while let Some([_, class, ..]) = pos.seek(&[property, from]).filter(|row| row[0] == property) {
                    if let Some(part) = is_iri(class).then(|| Part::of_class(reader.text(class), reasoner)).flatten() {
                        let rows = pos.with_prefix([property, class]).filter(|row| is_iri(row[2]));
                        rows.for_each(|[.., subject, graph]| self.declare(part, subject, Ok(graph)));
                    }
                    from = class + 1;
                }
            } else if let Some(part) = Part::of_property(reader.text(property), reasoner) {
                for [_, value, subject, _] in pos.with_prefix([property]).filter(|row| is_iri(row[2])) {
                    if id::is_literal(value) {
                        self.name(part, subject, reader.literal(value));
                    } else if is_iri(value) {
                        self.link(part, subject, value);
                    }
                }
            }
        }
    }

    fn declare(&mut self, part: Part, subject: Id, origin: Origin) {
        self.thesaurus.concepts.extend((part == Part::IsConcept).then_some(subject));
        self.declared.entry(origin).or_default()[usize::from(part == Part::IsScheme)].push(subject);
    }

    fn link(&mut self, part: Part, subject: Id, value: Id) {
        let Thesaurus { concepts, up, members, .. } = &mut self.thesaurus;
        match part {
            Part::Broader | Part::Narrower => {
                concepts.extend([subject, value]);
                up.push(if part == Part::Broader { (subject, value) } else { (value, subject) });
            }
            Part::InScheme | Part::HasConcept => {
                let (scheme, concept) = if part == Part::InScheme { (value, subject) } else { (subject, value) };
                concepts.insert(concept);
                members.push((scheme, concept));
            }
            Part::MemberOf => members.push((value, subject)),
            Part::SameScheme => self.twins.extend([(subject, value), (value, subject)]),
            _ => {}
        }
    }

    fn name(&mut self, part: Part, subject: Id, text: LiteralRef<'_>) {
        match part {
            _ if text.value().trim().is_empty() => {}
            Part::Label => self.thesaurus.labels.push((label_key(text.value()), subject)),
            Part::Notation => {
                self.thesaurus.notations.push((key(text.value()), subject));
                // SKOS itself names the scheme of a notation by its datatype.
                if ![xsd::STRING, rdf::LANG_STRING].contains(&text.datatype()) {
                    self.thesaurus.members.push((self.iris.id(text.datatype().as_str()), subject));
                }
            }
            _ => {}
        }
    }

    fn finish(mut self) -> Thesaurus {
        fn tidy<K: Ord>(table: &mut Vec<(K, Id)>, concepts: &FxHashSet<Id>) {
            table.retain(|row| concepts.contains(&row.1));
            table.sort_unstable();
            table.dedup();
        }
        let Thesaurus { concepts, up, down, labels, notations, members } = &mut self.thesaurus;
        // Small files often leave out what is plain: their concepts are in their one scheme.
        let placed: FxHashSet<_> = members.iter().map(|row| row.1).collect();
        for [own, schemes] in self.declared.values() {
            if let Some(scheme) = schemes.first().filter(|first| schemes.iter().all(|other| other == *first)) {
                members
                    .extend(own.iter().filter(|concept| !placed.contains(concept)).map(|concept| (*scheme, *concept)));
            }
        }
        self.twins.sort_unstable();
        let same = |&(scheme, concept): &(Id, Id)| paired(&self.twins, scheme).map(move |twin| (twin, concept));
        members.extend(members.iter().flat_map(same).collect::<Vec<_>>());
        down.extend(up.iter().map(|&(below, above)| (above, below)));
        [up, down, members].into_iter().for_each(|table| tidy(table, concepts));
        [labels, notations].into_iter().for_each(|table| tidy(table, concepts));
        self.thesaurus
    }
}
