//! Makes a reload disturb no more than it changes.
//!
//! A load gives every blank node a new id, and every subject a new place. Here a node that says what an old one said
//! gets that one's id back, and a subject keeps its place where the new order allows.

use rustc_hash::FxHashMap;

use super::annotations::{Kind, Slot};
use super::compare::Resources;
use super::id::{self, Id, NONE, Numbers};
use super::index::Editor;
use super::{Change, Reader, Transaction};
use crate::model::Result;

/// Each node of a ring that nothing leads to is tried as its start, so only this many are.
const RING_NODES: usize = 1000;

/// Pairs new blank nodes with old ones.
struct Matcher<'t> {
    old: Resources<'t>,
    new: Resources<'t>,
    after: &'t Reader<'t>,
    first_new: u64,
    /// From new to old, and never two to one.
    pairs: FxHashMap<Id, Id>,
    taken: Numbers,
    /// The new nodes that are the value of nothing, and were paired; each with its graph.
    anonymous: Vec<[Id; 2]>,
}

impl Matcher<'_> {
    fn renamed(&self, term: Id) -> Id {
        if id::tag(term) == id::BLANK { self.pairs.get(&term).copied().unwrap_or(term) } else { term }
    }

    /// Pairs each of the `new` nodes with the first of the `old` that has its key and says the same.
    fn pair(&mut self, old: &[[Id; 2]], new: &[[Id; 2]], graph: Id) {
        let mut free = FxHashMap::<_, Vec<Vec<Id>>>::default();
        for &[key, node] in old.iter().rev().filter(|[_, node]| !self.taken.contains(id::number(*node))) {
            if self.old.known_digest(node, graph).is_none() {
                let (nodes, digest) = self.old.closure(node, graph);
                free.entry((key, digest)).or_default().push(nodes);
            }
        }
        for &[key, node] in new {
            if self.pairs.contains_key(&node) || self.new.known_digest(node, graph).is_some() {
                continue;
            }
            let (nodes, digest) = self.new.closure(node, graph);
            for (new, old) in nodes.into_iter().zip(free.get_mut(&(key, digest)).and_then(Vec::pop).unwrap_or_default())
            {
                let is_free = || self.after.spo().with_prefix([old]).next().is_none();
                let is_new = id::number(new) >= self.first_new && !self.pairs.contains_key(&new);
                if is_new && is_free() && self.taken.insert(id::number(old)) {
                    self.pairs.insert(new, old);
                }
            }
        }
    }

    fn run(&mut self, changed: &[[Id; 2]]) {
        let blank = |mut statements: Vec<[Id; 2]>| {
            statements.retain(|[_, value]| id::tag(*value) == id::BLANK);
            statements
        };
        for &[subject, graph] in changed.iter().filter(|[subject, _]| id::tag(*subject) == id::IRI) {
            let [old, new] = [&mut self.old, &mut self.new].map(|side| {
                let nodes = blank(side.statements(subject, graph));
                nodes.iter().for_each(|[_, node]| _ = side.visited.insert(id::number(*node)));
                nodes
            });
            self.pair(&old, &new, graph);
        }
        let is_left = |node: Id, side: &Resources<'_>| !side.visited.contains(id::number(node));
        let mut left = changed.to_vec();
        left.retain(|&[node, _]| id::tag(node) == id::BLANK && is_left(node, &self.old) && is_left(node, &self.new));
        left.sort_unstable_by_key(|&[node, graph]| [graph, node]);
        for nodes in left.chunk_by(|a, b| a[1] == b[1]) {
            let (graph, first_new) = (nodes[0][1], self.first_new);
            for (&[node, _], side) in nodes.iter().flat_map(|node| [(node, 0), (node, 1)]) {
                let side = if side == 0 { &mut self.old } else { &mut self.new };
                blank(side.statements(node, graph)).iter().for_each(|[_, it]| _ = side.visited.insert(id::number(*it)));
            }
            // Roots first; then what only a ring leads to.
            for wants_roots in [true, false] {
                let nodes = nodes.iter().map(|&[node, _]| [NONE, node]);
                let is_root = |node| is_left(node, &self.old) && is_left(node, &self.new);
                let (mut old, mut new): (Vec<_>, Vec<_>) = nodes
                    .filter(|&[_, node]| is_root(node) == wants_roots)
                    .partition(|[_, node]| id::number(*node) < first_new);
                old.retain(|[_, node]| !self.taken.contains(id::number(*node)));
                new.retain(|[_, node]| !self.pairs.contains_key(node));
                if !old.is_empty() && !new.is_empty() && (wants_roots || old.len() + new.len() <= RING_NODES) {
                    self.pair(&old, &new, graph);
                    let paired = new.iter().filter(|[_, node]| wants_roots && self.pairs.contains_key(node));
                    self.anonymous.extend(paired.map(|&[_, node]| [node, graph]));
                }
            }
        }
    }

    /// Whether the pairs account for every change.
    fn explains(&mut self, changed: &[[Id; 2]]) -> bool {
        changed.iter().all(|&[subject, graph]| {
            self.taken.contains(id::number(subject)) || {
                let mut new = self.new.statements(subject, graph);
                new.iter_mut().for_each(|[_, value]| *value = self.renamed(*value));
                new == self.old.statements(self.renamed(subject), graph)
            }
        })
    }

    /// The places, as rows of graph, subject and position, that keep a replaced source in its new order with the fewest
    /// moves that one pass can find. Subjects that move are added to `moved`.
    fn places(&self, before: &Reader<'_>, graph: Id, places: &mut Vec<[Id; 3]>, moved: &mut Vec<[Id; 2]>) {
        let old: Vec<_> = before.subjects().with_prefix([graph]).map(|[_, subject, it]| [subject, it]).collect();
        let mut new: Vec<_> =
            self.after.subjects().with_prefix([graph]).map(|[_, subject, it]| [it, subject]).collect();
        new.sort_unstable();
        let (mut last, end) = (0, old.iter().map(|[_, position]| *position).max().unwrap_or(0));
        for [fresh, subject] in new {
            let is_part = id::tag(subject) == id::BLANK && self.new.visited.contains(id::number(subject));
            let subject = self.renamed(subject);
            let was = old.binary_search_by_key(&subject, |row| row[0]).ok().map(|found| old[found][1]);
            let position = match was {
                _ if is_part => was.unwrap_or(fresh),
                Some(was) if was > last => was,
                _ if last >= end => fresh.max(last + 1),
                // A position has the shape of an id, and loads leave its tag free for this.
                _ => last + 1,
            };
            last = if is_part { last } else { position };
            moved.extend(was.filter(|was| *was != position).map(|_| [subject, graph]));
            places.push([graph, subject, position]);
        }
    }
}

impl Transaction<'_> {
    /// Runs after a load has been applied. If the load turns out to change nothing, the transaction begins again.
    pub(crate) fn reconcile(mut self, is_record_property: &dyn Fn(&str) -> bool) -> Result<Self> {
        if self.changed.is_empty() && self.replaced.is_empty() {
            return Ok(self);
        }
        let (mut changed, mut replaced) = (self.changed.clone(), std::mem::take(&mut self.replaced));
        changed.sort_unstable();
        changed.dedup();
        replaced.sort_unstable();
        replaced.dedup();
        let (mut places, mut moved, first_new) = (Vec::new(), Vec::new(), self.first_new);
        let (pairs, anonymous, is_same) = self.before_and_after(|before, after| {
            let (before, after) = (&before.again(), &after.again());
            let (old, new) = (Resources::new(before, true), Resources::new(after, true));
            let (pairs, taken, anonymous) = Default::default();
            let mut matcher = Matcher { old, new, after, first_new, pairs, taken, anonymous };
            matcher.run(&changed);
            replaced.iter().for_each(|graph| matcher.places(before, *graph, &mut places, &mut moved));
            let is_same = moved.is_empty() && matcher.explains(&changed);
            Ok((matcher.pairs, matcher.anonymous, is_same))
        })?;
        let renamed =
            |term: Id| if id::tag(term) == id::BLANK { pairs.get(&term).copied().unwrap_or(term) } else { term };
        self.written.iter_mut().for_each(|[subject, _]| *subject = renamed(*subject));
        for [node, graph] in anonymous {
            let reader = self.reader();
            let [new, old] = [node, renamed(node)]
                .map(|node| Slot::new(reader.source_iri(graph), Kind::Original, &reader.spell(node)));
            if let Some(original) = reader.annotation(new).map(str::to_owned) {
                self.annotate(new, None).and(self.annotate(old, Some(&original)))?;
            }
        }
        if is_same && self.new_sources().next().is_none() && self.changed_annotations()?.is_empty() {
            return self.restart();
        }
        self.changed.append(&mut moved);
        self.rename(&changed, &pairs)?;
        self.apply(is_record_property)?;
        self.place(places).map(|()| self)
    }

    fn rename(&mut self, changed: &[[Id; 2]], pairs: &FxHashMap<Id, Id>) -> Result<()> {
        let renamed = |term: Id| pairs.get(&term).copied().unwrap_or(term);
        // A new source has nothing to compare with, but may share a node with one that has.
        let fresh = self.new_sources().filter(|_| !pairs.is_empty());
        let (reader, mut others) = (self.reader(), Vec::new());
        fresh.for_each(|graph| others.extend(reader.subjects().with_prefix([graph]).map(|row| [row[1], row[0]])));
        for &[subject, graph] in changed.iter().chain(&others).filter(|_| !pairs.is_empty()) {
            let mut spo = super::Scan::<5>::new(self.pages(), self.tables.spo);
            let rows: Vec<_> = spo.with_prefix([subject, graph]).collect();
            if rows.iter().any(|&[subject, .., value]| pairs.contains_key(&subject) || pairs.contains_key(&value)) {
                self.stage(Change::Rewrite, [subject, NONE, NONE, graph])?;
                for [.., property, value] in rows {
                    self.stage(Change::Add, [renamed(subject), property, renamed(value), graph])?;
                }
            }
        }
        Ok(())
    }

    /// Gives subjects their places, from rows of graph, subject and position. Those that are not there are passed over.
    pub(crate) fn place(&mut self, mut places: Vec<[Id; 3]>) -> Result<()> {
        places.sort_unstable();
        places.dedup_by_key(|&mut [graph, subject, _]| [graph, subject]);
        let mut editor = Editor::new(self.tables.subjects);
        for row @ [graph, subject, _] in places {
            let mut is_there = false;
            editor.take(&mut self.txn, &[graph, subject], |_| is_there = true)?;
            is_there.then(|| editor.push(&mut self.txn, row)).transpose()?;
        }
        editor.finish(&mut self.txn)
    }

    /// The same, for places that the history is to know of.
    pub(crate) fn move_subjects(&mut self, places: Vec<[Id; 3]>) -> Result<()> {
        let old = places.iter().filter(|[graph, ..]| self.touched_sources.get(graph) != Some(&true));
        let moved: Vec<_> = old.map(|&[graph, subject, _]| [subject, graph]).collect();
        self.changed.extend(moved);
        self.place(places)
    }
}
