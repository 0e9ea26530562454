//! The three views of a snapshot, as answers to triple patterns. Nothing inferred is stored.

mod counts;
mod entail;
mod feeds;
mod matching;
mod overlay;
mod ranges;
mod subjects;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

pub(super) use feeds::Feeds;
use feeds::{How, Rules};
pub(super) use matching::Cursor;
use overlay::Overlay;
pub(super) use ranges::Range;
use rustc_hash::FxHashMap;
use subjects::Hub;

use super::budget::{Budget, Meter};
use super::terms::{Kind, Terms};
use crate::reason::{Reasoner, View};
use crate::store::id::{self, Id};
use crate::view::StoredNodes;

/// The graph of the vocabulary's own statements. It is part of the default graph only, and `FROM` calls it [`VOCABULARY_IRI`].
pub(super) const VOCABULARY: Id = id::id(0, id::IRI);
pub(crate) const VOCABULARY_IRI: &str = "urn:x-dcstore:vocabulary";

type Hubs = FxHashMap<(Id, [Id; 2]), Option<Rc<Hub>>>;

/// The graphs that a pattern is matched in.
#[derive(Clone, Copy)]
pub(super) enum Graphs<'g> {
    /// These, sorted, or all, as one graph that has each triple once.
    Merged(Option<&'g [Id]>),
    /// Each of these, sorted, or each named graph, by itself.
    Each(Option<&'g [Id]>),
}

impl<'g> Graphs<'g> {
    /// The graphs, unless they are all.
    fn listed(self) -> Option<&'g [Id]> {
        let (Self::Merged(graphs) | Self::Each(graphs)) = self;
        graphs
    }

    /// The graph, if there is just one.
    #[inline]
    fn only(self) -> Option<Id> {
        if let Some(&[graph]) = self.listed() { Some(graph) } else { None }
    }

    /// What the graphs that say something of a subject count as, each once.
    #[cfg(feature = "search")]
    pub(super) fn describing(self, spo: &mut crate::store::Scan<'_, 5>, subject: Id) -> Vec<Id> {
        let mut graphs: Vec<_> = spo.with_prefix([subject]).filter_map(|row| self.admit(row[1])).collect();
        graphs.dedup();
        graphs
    }

    /// Tells these graphs from the others of a query, whose lists of several last as long as it does.
    pub(super) fn key(self) -> [Id; 2] {
        let list = self.listed().map_or(0, |graphs| graphs.len() as u64 + 1);
        let which = self.only().unwrap_or_else(|| self.listed().map_or(0, |graphs| graphs.as_ptr().addr() as u64));
        [list << 1 | u64::from(matches!(self, Self::Each(_))), which]
    }

    /// What a statement's graph counts as, if it counts.
    #[inline]
    fn admit(self, graph: Id) -> Option<Id> {
        match self {
            Self::Merged(None) => Some(id::NONE),
            Self::Merged(Some(graphs)) => graphs.binary_search(&graph).is_ok().then_some(id::NONE),
            Self::Each(None) => (graph > VOCABULARY).then_some(graph),
            Self::Each(Some(graphs)) => graphs.binary_search(&graph).is_ok().then_some(graph),
        }
    }
}

pub(super) struct Dataset<'t> {
    pub terms: Terms<'t>,
    pub view: View,
    pub meter: Meter,
    /// `None` for the stated view.
    reasoner: Option<Reasoner>,
    nodes: StoredNodes<'t>,
    rules: RefCell<FxHashMap<Id, Rules>>,
    feeds: RefCell<FxHashMap<Id, Rc<Feeds>>>,
    overlay: OnceCell<Overlay>,
    /// For each stored tag, the tag that the view gives its literals, where that is all that changes.
    retags: Vec<Option<u32>>,
    statements: u64,
    /// The subjects with many rows that have been met, each with [`Graphs::key`]. One that was met twice is kept.
    hubs: RefCell<Hubs>,
    all_properties: OnceCell<Vec<Id>>,
    entailment: entail::Entailment<'t>,
}

impl<'t> Dataset<'t> {
    pub(super) fn new(terms: Terms<'t>, view: View, reasoner: Option<Reasoner>, budget: Budget) -> Self {
        let reader = terms.reader;
        let retag = |tag| match (terms.kind(tag), reasoner.as_ref().filter(|_| view == View::Simple)) {
            (_, None) | (Kind::Plain | Kind::Language(_), _) => Some(tag),
            (kind, Some(reasoner)) => {
                kind.datatype().filter(|datatype| reasoner.keeps_text(datatype)).map(|_| id::PLAIN)
            }
        };
        Self {
            retags: (0..id::FIRST_LISTED + reader.tags().len() as u32).map(retag).collect(),
            statements: reader.properties().map(|(_, count)| count).sum(),
            nodes: StoredNodes::new(reader),
            meter: Meter::new(budget, terms.bytes.clone()),
            terms,
            view,
            reasoner,
            rules: RefCell::default(),
            feeds: RefCell::default(),
            overlay: OnceCell::new(),
            hubs: RefCell::default(),
            all_properties: OnceCell::new(),
            entailment: entail::Entailment::default(),
        }
    }
}
