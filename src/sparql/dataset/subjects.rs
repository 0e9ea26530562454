//! Look-ups by subject, which give a subject's values in the order stated.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::matching::Each;
use super::{Cursor, Dataset, Feeds, Graphs, How, VOCABULARY};
use crate::sparql::Flow;
use crate::store::id::{Id, NONE};

/// Going to one subject costs about as much as reading this many rows.
const ROWS_PER_SEEK: u64 = 40;
/// A subject with more rows than this is a [`Hub`].
const FEW_ROWS: usize = 64;

/// Rows of property, value and graph.
type Rows = Rc<[[Id; 3]]>;

/// A subject that many sources describe, or that has many statements. A join may come to it from every record, so it is
/// read once.
pub(super) struct Hub {
    /// The stated properties, values and graphs, each once and in order.
    stated: Vec<[Id; 3]>,
    /// Each stated property with a place in `stated`, sorted.
    places: Vec<(Id, usize)>,
    /// The matches of a property, or of any, and whether they are sorted by value or in the order stated.
    matches: RefCell<FxHashMap<(Id, bool), Rows>>,
}

/// Keeps the first of equal rows.
fn keep_distinct(rows: &mut Vec<[Id; 3]>) {
    if rows.len() > 32 {
        let mut seen = FxHashSet::default();
        return rows.retain(|row| seen.insert(*row));
    }
    let mut kept = rows.len().min(1);
    for position in 1..rows.len() {
        if !rows[..kept].iter().any(|row| (0..3).all(|column| row[column] == rows[position][column])) {
            rows[kept] = rows[position];
            kept += 1;
        }
    }
    rows.truncate(kept);
}

impl<'t> Dataset<'t> {
    /// Gives what is stated of a subject in these graphs, and returns how many rows that took.
    #[inline(always)]
    fn stated(
        &self,
        spo: &mut crate::store::Scan<'t, 5>,
        subject: Id,
        graphs: Graphs<'_>,
        has_overlay: bool,
        mut each: impl FnMut([Id; 3]),
    ) -> usize {
        let (only, mut rows) = (graphs.only(), 0);
        spo.seek(&[subject, only.unwrap_or(NONE)]);
        spo.read_while(|&[other, graph, _, property, value]| {
            if other != subject || only.is_some_and(|only| only != graph) {
                return false;
            }
            rows += 1;
            graphs.admit(graph).into_iter().for_each(|graph| each([property, value, graph]));
            true
        });
        if let Some(graph) = graphs.admit(VOCABULARY).filter(|_| has_overlay) {
            self.overlay_about(subject).iter().for_each(|&[_, property, value]| each([property, value, graph]));
        }
        rows
    }

    /// Adds what a stated row gives the view: for the property that has these `feeds`, or for any.
    #[inline(always)]
    fn follow(&self, [stated, value, graph]: [Id; 3], property: Id, feeds: Option<&Feeds>, found: &mut Vec<[Id; 3]>) {
        let mut follow = |property, how: How| self.values(how, value, |value| found.push([property, value, graph]));
        match feeds {
            Some(feeds) => feeds.all.iter().filter(|feed| feed.0 == stated).for_each(|feed| follow(property, feed.1)),
            None if self.reasoner.is_none() => found.push([stated, value, graph]),
            None => self.rules(stated).iter().for_each(|&(property, how)| follow(property, how)),
        }
    }

    /// The statements about one subject.
    pub(super) fn about(
        &self,
        cursor: &mut Cursor<'t>,
        [subject, property, wanted]: [Id; 3],
        feeds: Option<&Feeds>,
        graphs: Graphs<'_>,
        each: Each<'_>,
    ) -> Flow {
        let mut give = |&[property, value, graph]: &[Id; 3]| each([subject, property, value, graph]);
        if let Some(hub) = self.hub(cursor, subject, graphs) {
            let rows = self.matches_in(&hub, property, feeds, wanted != NONE);
            let rows = &rows[if wanted == NONE { 0 } else { rows.partition_point(|row| row[1] < wanted) }..];
            return rows.iter().take_while(|row| wanted == NONE || row[1] == wanted).try_for_each(give);
        }
        let Cursor { spo, found, .. } = cursor;
        found.clear();
        let has_overlay = feeds.map_or_else(|| self.overlay_may_describe(subject), |feeds| feeds.has_overlay);
        if self.stated(spo, subject, graphs, has_overlay, |row| self.follow(row, property, feeds, found)) > FEW_ROWS {
            self.hubs.borrow_mut().entry((subject, graphs.key())).or_insert_with(|| {
                self.meter.hold(2);
                None
            });
        }
        if wanted != NONE {
            found.retain(|row| row[1] == wanted);
        }
        keep_distinct(found);
        found.iter().try_for_each(&mut give)
    }

    /// A hub that has been met before, if there is room to keep it.
    #[inline]
    fn hub(&self, cursor: &mut Cursor<'t>, subject: Id, graphs: Graphs<'_>) -> Option<Rc<Hub>> {
        let mut hubs = self.hubs.borrow_mut();
        let hub = if hubs.is_empty() { None } else { hubs.get_mut(&(subject, graphs.key())) }?;
        if hub.is_none() && self.meter.has_room() {
            let mut stated = Vec::new();
            self.stated(&mut cursor.spo, subject, graphs, self.overlay_may_describe(subject), |row| stated.push(row));
            keep_distinct(&mut stated);
            stated.shrink_to_fit();
            let mut places: Vec<_> = stated.iter().map(|row| row[0]).zip(0..).collect();
            places.sort_unstable();
            self.meter.hold(stated.len() * 3 + 8);
            *hub = Some(Rc::new(Hub { stated, places, matches: RefCell::default() }));
        }
        hub.clone()
    }

    fn matches_in(&self, hub: &Hub, property: Id, feeds: Option<&Feeds>, by_value: bool) -> Rows {
        let work_out = || {
            let of = |&(stated, _): &(Id, How)| {
                let places = &hub.places[hub.places.partition_point(|place| place.0 < stated)..];
                places.iter().take_while(move |place| place.0 == stated).map(|place| place.1)
            };
            let mut places: Vec<_> = match feeds {
                Some(feeds) => feeds.all.iter().flat_map(of).collect(),
                None => (0..hub.stated.len()).collect(),
            };
            places.sort_unstable();
            let mut found = Vec::new();
            places.into_iter().for_each(|place| self.follow(hub.stated[place], property, feeds, &mut found));
            keep_distinct(&mut found);
            if by_value {
                found.sort_by_key(|row| row[1]);
            }
            self.meter.hold(found.len() * 2 + 2);
            found.into()
        };
        hub.matches.borrow_mut().entry((property, by_value)).or_insert_with(work_out).clone()
    }

    /// The graphs, if it is quicker to go through their subjects than to read `rows` rows.
    pub(super) fn small_graphs<'g>(&self, graphs: Graphs<'g>, rows: u64) -> Option<&'g [Id]> {
        let size = |graph: &Id| self.terms.reader.source(*graph).map_or(0, |source| source.statements);
        graphs.listed().filter(|graphs| graphs.iter().map(size).sum::<u64>() * 3 < rows)
    }

    /// Goes from one subject to the next: through all, or through those that may match if they are few.
    pub(super) fn by_subjects(
        &self,
        cursor: &mut Cursor<'t>,
        [_, property, value]: [Id; 3],
        feeds: Option<&Feeds>,
        graphs: Graphs<'_>,
        each: Each<'_>,
    ) -> Flow {
        let (reader, mut listed) = (self.terms.reader, Vec::new());
        if feeds.is_none_or(|feeds| feeds.has_overlay) && graphs.admit(VOCABULARY).is_some() {
            listed.extend(self.overlay().rows.iter().map(|row| row[0]));
        }
        let rare = feeds.filter(|feeds| feeds.count * ROWS_PER_SEEK < self.statements);
        let small = self.small_graphs(graphs, rare.map_or(self.statements, |feeds| feeds.count * ROWS_PER_SEEK));
        for &graph in small.into_iter().flatten() {
            listed.extend(reader.subjects().with_prefix([graph]).map(|row| row[1]));
        }
        for &(stored, _) in rare.filter(|_| small.is_none()).into_iter().flat_map(|feeds| &feeds.all) {
            listed.extend(reader.pos().with_prefix([stored]).map(|row| row[2]));
        }
        listed.sort_unstable();
        listed.dedup();
        let (mut listed, mut from) = (listed.into_iter().peekable(), 0);
        loop {
            let stored = (small.is_none() && rare.is_none()).then(|| cursor.spo.seek(&[from])).flatten();
            let Some(subject) = stored.map(|row| row[0]).into_iter().chain(listed.peek().copied()).min() else {
                return Ok(());
            };
            listed.next_if_eq(&subject);
            from = subject.saturating_add(1);
            self.meter.tick()?;
            self.about(cursor, [subject, property, value], feeds, graphs, each)?;
        }
    }
}
