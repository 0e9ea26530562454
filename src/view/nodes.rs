//! The store as the reasoner sees it: its schema statements, and its value nodes.

use std::cell::RefCell;
use std::sync::{Arc, Mutex, PoisonError};

use oxrdf::NamedNodeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Result, ns};
use crate::reason::{Facts, Nodes, Reasoner, Role, SCHEMA, Shape, ViewOptions};
use crate::store::id::{self, Id};
use crate::store::{Reader, Scan};
use crate::vocab::Vocabulary;

/// The values of a node, each with what it says of the node.
type Roles = Arc<[(Role, Id)]>;

/// A reasoner that knows the vocabulary, and every schema statement of the store.
pub(crate) fn reasoner_for(reader: &Reader<'_>, vocabulary: &Vocabulary, options: &ViewOptions) -> Result<Reasoner> {
    let mut reasoner = Reasoner::new(vocabulary, options)?;
    reader.properties().for_each(|(property, _)| reasoner.meet(reader.text(property)));
    let links = SCHEMA.into_iter().chain(vocabulary.hierarchy().follows_inverses().then_some(ns::INVERSE_OF));
    let mut waiting: Vec<_> =
        reader.properties_with(id::IRI).flat_map(|used| links.clone().map(move |link| (used, link))).collect();
    // A statement may say that another property refines one of these, so go round until nothing is new.
    while let Some(position) = waiting
        .iter()
        .position(|(used, link)| reasoner.hierarchy().properties.reaches(reader.text(*used), link.as_str()))
    {
        let (used, link) = waiting.swap_remove(position);
        for [_, parent, child, _] in reader.pos().with_prefix([used]) {
            if id::tag(parent) == id::IRI && id::tag(child) == id::IRI {
                reasoner.learn(reader.text(child), link.as_str(), reader.text(parent));
            }
        }
    }
    // The data may name more classes that are not records, once a module has named any.
    let excludes = !vocabulary.hierarchy().not_records.is_empty();
    if let Some(mark) = excludes.then(|| reader.iri(ns::NOT_A_RECORD.as_str())).flatten() {
        for [_, flag, class, _] in reader.pos().with_prefix([mark]) {
            if id::tag(class) == id::IRI && matches!(reader.text(flag), "true" | "1") {
                reasoner.exclude(reader.text(class));
            }
        }
    }
    Ok(reasoner)
}

/// A node with more rows than this is read once. A licence or a collection is the value of many records.
const FEW_ROWS: usize = 24;

/// The most nodes that [`LargeNodes`] holds.
const SHARED_NODES: usize = 100_000;

/// The large nodes of one snapshot, for requests that read it a page at a time with the same reasoner. Each page would
/// otherwise read a licence anew in every source that describes it.
#[derive(Debug, Default)]
pub(crate) struct LargeNodes(Mutex<(u64, FxHashMap<Id, Roles>)>);

impl LargeNodes {
    /// Lends them to `nodes` while `work` runs, and keeps those that it adds.
    pub(crate) fn lend<T>(&self, nodes: &StoredNodes<'_>, work: impl FnOnce() -> T) -> T {
        let held = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (snapshot, known) = std::mem::take(&mut *held());
        if snapshot == nodes.reader.snapshot() && known.len() <= SHARED_NODES {
            nodes.large.replace(known);
        }
        let done = work();
        *held() = (nodes.reader.snapshot(), nodes.large.take());
        done
    }
}

/// The nodes of all the sources together: a label counts wherever it was stated.
pub(crate) struct StoredNodes<'t> {
    reader: &'t Reader<'t>,
    spo: RefCell<Scan<'t, 5>>,
    facts: RefCell<FxHashMap<Id, Arc<Facts>>>,
    large: RefCell<FxHashMap<Id, Roles>>,
}

impl<'t> StoredNodes<'t> {
    pub(crate) fn new(reader: &'t Reader<'t>) -> Self {
        Self { reader, spo: RefCell::new(reader.spo()), facts: RefCell::default(), large: RefCell::default() }
    }

    /// The properties and values of a node, each once.
    pub(crate) fn statements_about(&self, node: Id) -> Vec<[Id; 2]> {
        let (mut spo, mut seen) = (self.spo.borrow_mut(), FxHashSet::default());
        spo.with_prefix([node]).map(|[.., property, value]| [property, value]).filter(|it| seen.insert(*it)).collect()
    }

    pub(crate) fn facts(&self, property: Id, reasoner: &Reasoner) -> Arc<Facts> {
        self.facts.borrow_mut().entry(property).or_insert_with(|| reasoner.facts(self.reader.text(property))).clone()
    }
}

impl<'t> Nodes<'t> for StoredNodes<'t> {
    type Value = Id;

    fn shape(&self, value: Id) -> Shape<'t> {
        match id::tag(value) {
            id::IRI => Shape::Iri(NamedNodeRef::new_unchecked(self.reader.text(value))),
            id::BLANK => Shape::Blank,
            _ => Shape::Literal(self.reader.literal(value)),
        }
    }

    fn statements(&self, node: Id, reasoner: &Reasoner, each: &mut dyn FnMut(Role, Id)) {
        let known = self.large.borrow().get(&node).cloned();
        if let Some(known) = known {
            return known.iter().for_each(|&(role, value)| each(role, value));
        }
        let rows: Vec<_> = self.spo.borrow_mut().with_prefix([node]).collect();
        let has_one_source = rows.first().zip(rows.last()).is_none_or(|(first, last)| first[1] == last[1]);
        let mut seen = FxHashSet::default();
        let distinct = rows.iter().filter(|row| has_one_source || seen.insert([row[3], row[4]]));
        let statements = distinct.map(|&[.., property, value]| (self.facts(property, reasoner).role, value));
        if rows.len() <= FEW_ROWS {
            return statements.for_each(|(role, value)| each(role, value));
        }
        let mut has_other = false;
        let kept: Roles =
            statements.filter(|(role, _)| *role != Role::Other || !std::mem::replace(&mut has_other, true)).collect();
        kept.iter().for_each(|&(role, value)| each(role, value));
        self.large.borrow_mut().insert(node, kept);
    }
}
