//! What a transaction has changed on balance. A blank node is compared by what it says, never by its id.

use std::hash::Hasher;

use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::Xxh3;

use super::id::{self, Id, Numbers};
use super::{Reader, Scan, Transaction};
use crate::model::Result;

/// A blank node that leads to more statements than this is compared by its id.
const COMPARED: usize = 100_000;
/// The digest of one that leads to more than this is remembered, as many resources may share it.
const FEW: usize = 32;

/// Reads resources with their blank nodes from one state of the store.
pub(crate) struct Resources<'t> {
    spo: Scan<'t, 5>,
    /// Whether the order of different properties counts.
    is_exact: bool,
    large: FxHashMap<[Id; 2], u64>,
    /// The blank nodes that have been read as a part of something.
    pub(super) visited: Numbers,
}

impl<'t> Resources<'t> {
    pub(crate) fn new(reader: &Reader<'t>, is_exact: bool) -> Self {
        Self { spo: reader.spo(), is_exact, large: FxHashMap::default(), visited: Numbers::default() }
    }

    /// The properties and values that one graph gives a subject.
    pub(crate) fn statements(&mut self, subject: Id, graph: Id) -> Vec<[Id; 2]> {
        let mut statements: Vec<_> = self.spo.with_prefix([subject, graph]).map(|[.., p, value]| [p, value]).collect();
        if !self.is_exact {
            statements.sort_by_key(|[property, _]| *property);
        }
        statements
    }

    /// A blank node and those that it leads to, in an order that their ids do not decide, and a digest of what they say.
    pub(super) fn closure(&mut self, node: Id, graph: Id) -> (Vec<Id>, u64) {
        let (mut nodes, mut places, mut digest) = (vec![node], FxHashMap::default(), Xxh3::new());
        let (mut next, mut count) = (0, 0);
        while let Some(&subject) = nodes.get(next).filter(|_| count <= COMPARED) {
            next += 1;
            for [property, mut value] in self.statements(subject, graph) {
                if id::tag(value) == id::BLANK && value == node {
                    value = id::id(0, id::BLANK);
                } else if id::tag(value) == id::BLANK {
                    self.visited.insert(id::number(value));
                    value = *places.entry(value).or_insert_with(|| {
                        nodes.push(value);
                        id::id(nodes.len() as u64, id::BLANK)
                    });
                }
                digest.write_u128(u128::from(property) << 64 | u128::from(value));
                count += 1;
            }
            digest.write_u128(0);
        }
        let digest = if count > COMPARED { node } else { digest.finish() };
        if count > FEW {
            self.large.insert([node, graph], digest);
        }
        (nodes, digest)
    }

    pub(super) fn known_digest(&self, node: Id, graph: Id) -> Option<u64> {
        self.large.get(&[node, graph]).copied()
    }

    /// The statements, with a digest in place of each blank node.
    pub(crate) fn contents(&mut self, subject: Id, graph: Id) -> Vec<[Id; 2]> {
        let mut statements = self.statements(subject, graph);
        for [_, value] in statements.iter_mut().filter(|[_, value]| id::tag(*value) == id::BLANK) {
            self.visited.insert(id::number(*value));
            *value = self.known_digest(*value, graph).unwrap_or_else(|| self.closure(*value, graph).1);
        }
        statements
    }
}

/// A subject in a graph, which is not as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Difference {
    pub subject: Id,
    pub graph: Id,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    /// It says something else, itself or through its blank nodes.
    Altered,
    /// It says the same, with other blank nodes or with its properties in another order.
    Rearranged,
    /// It only has another place among the subjects of its source.
    Moved,
}

impl Reader<'_> {
    /// The place of a subject in the order of its source.
    pub(crate) fn position(&self, subject: Id, graph: Id) -> Option<Id> {
        self.subjects().with_prefix([graph, subject]).next().map(|[.., position]| position)
    }

    /// The subjects that have a blank node as a value in a graph.
    pub(crate) fn referrers(&self, node: Id, graph: Id) -> Vec<Id> {
        let (mut pos, mut referrers) = (self.pos(), Vec::new());
        for property in self.properties_with(id::BLANK) {
            referrers.extend(pos.with_prefix([property, node]).filter(|row| row[3] == graph).map(|row| row[2]));
        }
        referrers
    }
}

impl Transaction<'_> {
    /// Runs `read` on the store as it was when the transaction began, and as it is now.
    pub(crate) fn before_and_after<T>(&self, read: impl FnOnce(&Reader<'_>, &Reader<'_>) -> Result<T>) -> Result<T> {
        self.database.read(|before| read(&before.again(), &self.reader()))
    }

    /// The differences in the sources that were there before, sorted. Nothing may be applied after this.
    pub(crate) fn differences(&mut self) -> Result<Vec<Difference>> {
        if let Some(differences) = &self.differences {
            return Ok(differences.clone());
        }
        let mut changed = std::mem::take(&mut self.changed);
        changed.sort_unstable();
        changed.dedup();
        let compare = || self.before_and_after(|before, after| Ok(compare(before, after, &changed)));
        let differences = if changed.is_empty() { Vec::new() } else { compare()? };
        Ok(self.differences.insert(differences).clone())
    }
}

fn compare(before: &Reader<'_>, after: &Reader<'_>, changed: &[[Id; 2]]) -> Vec<Difference> {
    let (mut old, mut new) = (Resources::new(before, true), Resources::new(after, true));
    let (mut differences, mut differing) = (Vec::new(), Vec::new());
    for &[subject, graph] in changed {
        if old.statements(subject, graph) != new.statements(subject, graph) {
            differing.push([subject, graph]);
        } else if before.position(subject, graph) != after.position(subject, graph) {
            differences.push(Difference { subject, graph, kind: Kind::Moved });
        }
    }
    // A change to a blank node that stays is a change to all that leads to it.
    let mut waiting = differing.clone();
    waiting.retain(|&[node, graph]| {
        id::tag(node) == id::BLANK && id::number(node) < before.state.next_number && {
            !new.statements(node, graph).is_empty() || !after.referrers(node, graph).is_empty()
        }
    });
    let mut seen: FxHashSet<_> = waiting.iter().copied().collect();
    while let Some([node, graph]) = waiting.pop() {
        for referrer in after.referrers(node, graph).into_iter().filter(|referrer| seen.insert([*referrer, graph])) {
            differing.push([referrer, graph]);
            waiting.extend((id::tag(referrer) == id::BLANK).then_some([referrer, graph]));
        }
    }
    differing.sort_unstable();
    differing.dedup();
    let (mut old, mut new) = (Resources::new(before, false), Resources::new(after, false));
    for [subject, graph] in differing {
        let is_gone_or_new = id::tag(subject) == id::BLANK
            && old.statements(subject, graph).is_empty() != new.statements(subject, graph).is_empty();
        let is_same = !is_gone_or_new && old.contents(subject, graph) == new.contents(subject, graph);
        differences.push(Difference { subject, graph, kind: if is_same { Kind::Rearranged } else { Kind::Altered } });
    }
    differences.sort_unstable();
    differences.dedup_by_key(|difference| [difference.subject, difference.graph]);
    differences
}
