//! Which documents a change to the store has outdated.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::Xxh3;

use super::concepts::labels_of;
use super::documents::concept_tag;
use super::part::Part;
use super::{Facet, Indexing};
use crate::model::Result;
use crate::reason::Role;
use crate::store::id::{self, Id};

/// Raise it with any change to what a document holds or how it is laid out.
const FORMAT: u32 = 1;

pub(super) fn hash_of(value: impl Hash) -> u64 {
    let mut hasher = Xxh3::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl Indexing<'_> {
    /// All but the statements that the documents depend on. An index that was made otherwise is of no use.
    pub(super) fn recipe(&self) -> u64 {
        let selection = self.reasoner.vocabulary().selection();
        let (modules, added): (Vec<_>, Vec<_>) = (selection.names().collect(), selection.added_triples().collect());
        let excluded: BTreeSet<_> = self.reasoner.excluded_classes().collect();
        hash_of((FORMAT, env!("CARGO_PKG_VERSION"), self.scope, modules, added, excluded))
    }

    /// Each property in use, with a hash of what it means, which schema statements in the data may change.
    pub(super) fn meanings(&self) -> Vec<(Id, u64)> {
        let meaning = |(property, _)| {
            let facts = self.reasoner.facts(self.reader.text(property));
            let elements: Vec<_> = facts.elements.iter().map(|reached| &reached.element).collect();
            let role = format!("{:?}", facts.role);
            (property, hash_of((elements, role, facts.is_dublin_core, self.scope.takes(&facts))))
        };
        self.reader.properties().map(meaning).collect()
    }

    /// The `changed` subjects, and the records that take text from one of them; sorted.
    pub(super) fn outdated(&self, mut changed: Vec<Id>, parts: &[Part]) -> Result<Vec<Id>> {
        changed.sort_unstable();
        let mut outdated = changed.clone();

        // Records that named a concept by one of its old labels, and those that have one of its new ones.
        let keys = labels_of(self.reader, &changed).into_iter().map(|label| Facet::Subject.key(label));
        let tags = keys.map(|key| Facet::Subject.tag(&key)).chain(changed.iter().copied().map(concept_tag));
        for tag in tags {
            for Part { segment, .. } in parts {
                outdated.extend(segment.tagged(&tag)?.into_iter().map(|document| segment.id(document)));
            }
        }

        // A link that was taken away changed its subject, so the links that there are now lead to all the rest.
        let mut linking: Vec<_> =
            [id::IRI, id::BLANK].map(|tag| self.reader.properties_with(tag).collect::<Vec<_>>()).concat();
        linking.sort_unstable();
        linking.dedup();
        let (mut seen, mut nodes) = (changed.iter().copied().collect::<FxHashSet<_>>(), changed);
        while !nodes.is_empty() {
            let (mut pos, mut next) = (self.reader.pos(), Vec::new());
            for &property in &linking {
                let facts = self.reasoner.facts(self.reader.text(property));
                let is_followed = !matches!(facts.role, Role::Other | Role::Type | Role::Scheme);
                for &node in nodes.iter().filter(|_| is_followed || self.scope.takes(&facts)) {
                    for [_, _, user, _] in pos.with_prefix([property, node]) {
                        outdated.push(user);
                        next.extend((is_followed && seen.insert(user)).then_some(user));
                    }
                }
            }
            next.sort_unstable();
            nodes = next;
        }
        outdated.sort_unstable();
        outdated.dedup();
        Ok(outdated)
    }
}
