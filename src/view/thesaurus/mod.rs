//! The SKOS concepts of a vocabulary and of a snapshot, as one thesaurus: which concepts a subject names, and which lie
//! above and below a concept. Cycles are legal.

mod gather;

use rustc_hash::FxHashSet;
use unicode_normalization::UnicodeNormalization;
use xxhash_rust::xxh3::xxh3_128;

use super::{Iris, StoredNodes};
use crate::reason::{Reasoner, Shape};
use crate::store::id::{self, Id};

/// Its tables are sorted. They hold no text, so half a million concepts take some tens of megabytes.
#[derive(Default)]
pub(crate) struct Thesaurus {
    concepts: FxHashSet<Id>,
    /// Each concept with one just above it, and the same turned round.
    up: Vec<(Id, Id)>,
    down: Vec<(Id, Id)>,
    /// The keys of preferred and alternative labels, and of notations, each with its concept.
    labels: Vec<(Key, Id)>,
    notations: Vec<(Key, Id)>,
    /// Each scheme with a concept that is in it.
    members: Vec<(Id, Id)>,
}

/// The hash of a text.
type Key = [u64; 2];

fn key(text: &str) -> Key {
    let hash = xxh3_128(text.trim().as_bytes());
    [(hash >> 64) as u64, hash as u64]
}

/// The same in any letter case. Capitals come first, since `ß` and `ς` share theirs with `ss` and `σ`.
fn label_key(label: &str) -> Key {
    if label.is_ascii() {
        return key(&label.to_ascii_lowercase());
    }
    key(&label.chars().flat_map(char::to_uppercase).flat_map(char::to_lowercase).nfc().collect::<String>())
}

/// What a sorted table has for a key.
pub(super) fn paired<K: Ord + Copy>(table: &[(K, Id)], key: K) -> impl Iterator<Item = Id> {
    table[table.partition_point(|row| row.0 < key)..].iter().take_while(move |row| row.0 == key).map(|row| row.1)
}

/// `from` and all that the links lead to from there, nearest first, each once.
fn closure(links: &[(Id, Id)], mut from: Vec<Id>) -> Vec<Id> {
    let (mut seen, mut next) = (FxHashSet::default(), 0);
    from.retain(|concept| seen.insert(*concept));
    while let Some(&concept) = from.get(next) {
        next += 1;
        from.extend(paired(links, concept).filter(|other| seen.insert(*other)));
    }
    from
}

impl Thesaurus {
    pub(crate) fn has(&self, concept: Id) -> bool {
        self.concepts.contains(&concept)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.concepts.is_empty()
    }

    pub(crate) fn broader(&self, concept: Id) -> impl Iterator<Item = Id> {
        paired(&self.up, concept)
    }

    pub(crate) fn narrower(&self, concept: Id) -> impl Iterator<Item = Id> {
        paired(&self.down, concept)
    }

    pub(crate) fn members(&self, scheme: Id) -> impl Iterator<Item = Id> {
        paired(&self.members, scheme)
    }

    pub(crate) fn with_label(&self, label: &str) -> impl Iterator<Item = Id> {
        paired(&self.labels, label_key(label))
    }

    pub(crate) fn with_notation(&self, notation: &str) -> impl Iterator<Item = Id> {
        paired(&self.notations, key(notation))
    }

    /// These concepts and all those above them.
    pub(crate) fn upwards(&self, concepts: Vec<Id>) -> Vec<Id> {
        closure(&self.up, concepts)
    }

    /// This concept and all those below it.
    pub(crate) fn downwards(&self, concept: Id) -> Vec<Id> {
        closure(&self.down, vec![concept])
    }

    /// The concepts that a stored value names: by being one, by a notation in its scheme, or by a label.
    pub(crate) fn named_by(&self, value: Id, nodes: &StoredNodes<'_>, iris: &Iris<'_>, reasoner: &Reasoner) -> Vec<Id> {
        if self.has(value) || self.is_empty() {
            return Vec::from_iter(self.has(value).then_some(value));
        }
        let (mut named, mut seen, mut leaves) = (Vec::new(), FxHashSet::default(), Vec::new());
        reasoner.leaves(nodes, value, &mut seen, 0, &mut leaves);
        for leaf in leaves {
            match (leaf.shape, &leaf.parts) {
                _ if self.has(leaf.value) => named.push(leaf.value),
                (Shape::Literal(literal), _) => {
                    self.by_text(
                        leaf.value,
                        literal.value(),
                        &[literal.datatype().as_str()],
                        iris,
                        reasoner,
                        &mut named,
                    );
                }
                (_, parts) => {
                    let (mut inner, mut schemes) = (Vec::new(), Vec::new());
                    if let Some(parts) = parts {
                        schemes.extend(parts.schemes.iter().map(|scheme| scheme.as_str()));
                        for &part in parts.values.iter().chain(&parts.labels) {
                            reasoner.leaves(nodes, part, &mut seen, 1, &mut inner);
                        }
                    }
                    for part in inner {
                        named.extend(self.has(part.value).then_some(part.value));
                        if let Shape::Literal(literal) = part.shape {
                            let schemes = [&schemes[..], &[literal.datatype().as_str()]].concat();
                            self.by_text(part.value, literal.value(), &schemes, iris, reasoner, &mut named);
                        }
                    }
                }
            }
        }
        named.sort_unstable();
        named.dedup();
        named
    }

    fn by_text(
        &self,
        literal: Id,
        text: &str,
        schemes: &[&str],
        iris: &Iris<'_>,
        reasoner: &Reasoner,
        out: &mut Vec<Id>,
    ) {
        // Simple Dublin Core has no IRIs, so a record gives one as text.
        let as_iri = [id::id(id::number(literal), id::IRI)].into_iter().chain(iris.known(text.trim()));
        out.extend(as_iri.filter(|iri| self.has(*iri)).chain(self.with_label(text)));
        for concept in self.with_notation(text) {
            let mut schemes = schemes.iter().flat_map(|scheme| reasoner.vocabulary().scheme_and_bases(scheme));
            out.extend(
                schemes.any(|it| self.members.binary_search(&(iris.id(it), concept)).is_ok()).then_some(concept),
            );
        }
    }
}
