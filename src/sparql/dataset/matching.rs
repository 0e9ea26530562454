//! Finds the statements of a view that match a pattern, each once.

use rustc_hash::FxHashSet;

use super::{Dataset, Feeds, Graphs, How, VOCABULARY};
use crate::reason::View;
use crate::sparql::Flow;
use crate::store::Scan;
use crate::store::id::{self, Id, NONE};

/// Rows that an estimate reads at the most.
const SAMPLE: usize = 4096;
/// Going to one subject costs about as much as reading this many rows.
const ROWS_PER_SEEK: u64 = 40;

/// Takes subject, property, value and graph.
type Each<'e> = &'e mut dyn FnMut([Id; 4]) -> Flow;

/// Where one pattern left off. Its next look-up is often close by.
pub(crate) struct Cursor<'t> {
    spo: Scan<'t, 5>,
    pos: Scan<'t, 4>,
    found: Vec<[Id; 3]>,
    /// Rows read in look-ups by subject so far, with an allowance for each seek.
    pub work: u64,
}

impl<'t> Dataset<'t> {
    pub(crate) fn cursor(&self) -> Cursor<'t> {
        Cursor { spo: self.terms.reader.spo(), pos: self.terms.reader.pos(), found: Vec::new(), work: 0 }
    }

    /// Gives the matches of a pattern in which [`NONE`] is a variable. With `in_order`, each subject's values come in
    /// the order stated, which costs more.
    pub(super) fn fed_matches(
        &self,
        cursor: &mut Cursor<'t>,
        pattern @ [subject, property, value]: [Id; 3],
        graphs: Graphs<'_>,
        in_order: bool,
        each: Each<'_>,
    ) -> Flow {
        if id::is_literal(subject) || property != NONE && id::tag(property) != id::IRI {
            return Ok(());
        }
        let feeds = (property != NONE).then(|| self.feeds(property));
        match (subject, feeds.as_deref(), value) {
            (_, Some(Feeds { count: 0, .. }), _) => Ok(()),
            (NONE, None, NONE) => self.by_subjects(cursor, pattern, None, graphs, each),
            (NONE, None, _) => {
                let mut properties = self.properties().into_iter();
                properties
                    .try_for_each(|property| self.fed_matches(cursor, [NONE, property, value], graphs, false, each))
            }
            (NONE, Some(feeds), NONE) if in_order || self.small_graphs(graphs, feeds.count).is_some() => {
                self.by_subjects(cursor, pattern, Some(feeds), graphs, each)
            }
            (NONE, Some(feeds), NONE) => self.by_values(property, feeds, graphs, each),
            (NONE, Some(feeds), _) => self.with_value(cursor, pattern, feeds, graphs, each),
            (_, Some(feeds), 1..) if !feeds.has_derived => self.with_value(cursor, pattern, feeds, graphs, each),
            (_, feeds, _) => self.about(cursor, pattern, feeds, graphs, each),
        }
    }

    /// The statements about one subject.
    #[inline]
    fn about(
        &self,
        cursor: &mut Cursor<'t>,
        [subject, property, wanted]: [Id; 3],
        feeds: Option<&Feeds>,
        graphs: Graphs<'_>,
        each: Each<'_>,
    ) -> Flow {
        let Cursor { spo, found, work, .. } = cursor;
        found.clear();
        let mut take = |graph: Id, stored: Id, value: Id| {
            let mut follow = |property, how: How| {
                let Some(graph) = graphs.admit(graph) else { return };
                self.values(how, value, |value| {
                    if wanted == NONE || wanted == value {
                        found.push([property, value, graph]);
                    }
                });
            };
            match feeds {
                Some(feeds) => {
                    feeds.all.iter().filter(|feed| feed.0 == stored).for_each(|feed| follow(property, feed.1))
                }
                None if self.view == View::Stated => follow(stored, How::Same),
                None => self.rules(stored).iter().for_each(|&(property, how)| follow(property, how)),
            }
        };
        *work += ROWS_PER_SEEK;
        for [_, graph, _, stored, value] in spo.with_prefix([subject]) {
            *work += 1;
            take(graph, stored, value);
        }
        if feeds.map_or_else(|| self.overlay_may_describe(subject), |feeds| feeds.has_overlay) {
            self.overlay_about(subject).iter().for_each(|&[_, stated, value]| take(VOCABULARY, stated, value));
        }
        let mut seen = FxHashSet::default();
        for (position, row @ &[property, value, graph]) in found.iter().enumerate() {
            if if found.len() > 64 { seen.insert(*row) } else { !found[..position].contains(row) } {
                each([subject, property, value, graph])?;
            }
        }
        Ok(())
    }

    /// The graphs, if it is quicker to go through their subjects than to read `rows` rows.
    fn small_graphs<'g>(&self, graphs: Graphs<'g>, rows: u64) -> Option<&'g [Id]> {
        let (Graphs::Merged(graphs) | Graphs::Each(graphs)) = graphs;
        let size = |graph: &Id| self.terms.reader.source(*graph).map_or(0, |source| source.statements);
        graphs.filter(|graphs| graphs.iter().map(size).sum::<u64>() * 3 < rows)
    }

    /// Goes from one subject to the next: through all, or through those that may match if they are few.
    fn by_subjects(
        &self,
        cursor: &mut Cursor<'t>,
        [_, property, _]: [Id; 3],
        feeds: Option<&Feeds>,
        graphs: Graphs<'_>,
        each: Each<'_>,
    ) -> Flow {
        let (reader, mut listed) = (self.terms.reader, Vec::new());
        if feeds.map_or(self.view == View::Inferred, |feeds| feeds.has_overlay) && graphs.admit(VOCABULARY).is_some() {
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
            self.about(cursor, [subject, property, NONE], feeds, graphs, each)?;
        }
    }

    /// Merges the feeds of a property, one string at a time.
    fn by_values(&self, property: Id, feeds: &Feeds, graphs: Graphs<'_>, each: Each<'_>) -> Flow {
        struct Run<'t> {
            scan: Scan<'t, 4>,
            row: [Id; 4],
            stored: Id,
            /// Whether its rows stay in order when they get their new tags.
            stays_sorted: bool,
        }
        let start = |(stored, tags): &(Id, Vec<u32>)| {
            let mut scan = self.terms.reader.pos();
            let row = scan.seek(&[*stored]).filter(|row| row[0] == *stored)?;
            Some(Run { scan, row, stored: *stored, stays_sorted: tags.len() == 1 || self.view != View::Simple })
        };
        let mut runs: Vec<_> = feeds.direct.iter().filter_map(start).collect();
        let (mut derived, mut rows, mut previous) = (self.derived(feeds), Vec::new(), [NONE; 3]);
        let mut give = |row @ [value, subject, graph]: [Id; 3]| {
            if std::mem::replace(&mut previous, row) == row { Ok(()) } else { each([subject, property, value, graph]) }
        };
        loop {
            let (mut least, mut second, mut first_run) = (u64::MAX, u64::MAX, usize::MAX);
            let heads = runs.iter().map(|run| run.row[1]).chain(derived.first().map(|row| row[0]));
            for (run, number) in heads.map(id::number).enumerate() {
                second = second.min(number.max(least));
                if number < least {
                    (least, first_run) = (number, run);
                }
            }
            if least == u64::MAX {
                return Ok(());
            }
            // A run that is alone with its strings needs no sorting, up to the first string of another.
            let alone = runs.get_mut(first_run).filter(|run| least < second && run.stays_sorted);
            if let Some(run) = alone {
                while run.row[0] == run.stored && id::number(run.row[1]) < second {
                    let [_, value, subject, graph] = run.row;
                    if let (Some(value), Some(graph)) = (self.retagged(value), graphs.admit(graph)) {
                        give([value, subject, graph])?;
                    }
                    run.row = run.scan.advance().unwrap_or([NONE; 4]);
                }
            } else {
                rows.clear();
                for run in &mut runs {
                    while run.row[0] == run.stored && id::number(run.row[1]) == least {
                        let [_, value, subject, graph] = run.row;
                        rows.extend(self.retagged(value).zip(graphs.admit(graph)).map(|(v, g)| [v, subject, g]));
                        run.row = run.scan.advance().unwrap_or([NONE; 4]);
                    }
                }
                while let Some(&[value, subject, graph]) = derived.first().filter(|row| id::number(row[0]) == least) {
                    rows.extend(graphs.admit(graph).map(|graph| [value, subject, graph]));
                    derived = &derived[1..];
                }
                rows.sort_unstable();
                rows.iter().try_for_each(|row| give(*row))?;
            }
            runs.retain(|run| run.row[0] == run.stored);
        }
    }

    /// The stored properties and values that give `value` with no more than a new tag.
    fn stored_as<'f>(&'f self, feeds: &'f Feeds, value: Id) -> impl Iterator<Item = [Id; 2]> + Clone + 'f {
        let all = feeds
            .direct
            .iter()
            .flat_map(move |(stored, tags)| tags.iter().map(move |tag| [*stored, id::id(id::number(value), *tag)]));
        all.filter(move |[_, stored]| self.retagged(*stored) == Some(value))
    }

    fn derived_with<'f>(&self, feeds: &'f Feeds, value: Id) -> &'f [[Id; 3]] {
        let rows = self.derived(feeds);
        let rows = &rows[rows.partition_point(|row| row[0] < value)..];
        &rows[..rows.partition_point(|row| row[0] == value)]
    }

    /// The statements with one property and value, and perhaps one subject.
    fn with_value(
        &self,
        cursor: &mut Cursor<'t>,
        [subject, property, value]: [Id; 3],
        feeds: &Feeds,
        graphs: Graphs<'_>,
        each: Each<'_>,
    ) -> Flow {
        let Cursor { pos, found, work, .. } = cursor;
        let (derived, mut previous) = (self.derived_with(feeds, value), [NONE; 2]);
        let mut give = |row @ [subject, graph]: [Id; 2]| {
            if std::mem::replace(&mut previous, row) == row { Ok(()) } else { each([subject, property, value, graph]) }
        };
        let is_alone = derived.is_empty() && self.stored_as(feeds, value).nth(1).is_none();
        found.clear();
        for [stored, stored_value] in self.stored_as(feeds, value) {
            *work += ROWS_PER_SEEK;
            let is_match = |row: &[Id; 4]| row[..2] == [stored, stored_value] && (subject == NONE || row[2] == subject);
            let mut next = pos.seek(&[stored, stored_value, subject]);
            while let Some([_, _, subject, graph]) = next.filter(is_match) {
                match graphs.admit(graph) {
                    Some(graph) if is_alone => give([subject, graph])?,
                    graph => found.extend(graph.map(|graph| [subject, graph, NONE])),
                }
                next = pos.advance();
            }
        }
        found.extend(derived.iter().filter_map(|&[_, subject, graph]| Some([subject, graphs.admit(graph)?, NONE])));
        found.sort();
        found.iter().try_for_each(|&[subject, graph, _]| give([subject, graph]))
    }

    /// About how many statements have this property and value; either may be [`NONE`].
    pub(crate) fn count(&self, property: Id, value: Id) -> f64 {
        if property == NONE {
            return if value == NONE { self.statements as f64 * 2.0 + 5000.0 } else { 100.0 };
        }
        let feeds = self.feeds(property);
        if value == NONE {
            return feeds.count as f64 + self.entailed_count(property, value);
        }
        let mut pos = self.terms.reader.pos();
        let direct: usize = self.stored_as(&feeds, value).map(|key| pos.with_prefix(key).take(SAMPLE).count()).sum();
        self.entailed_count(property, value)
            + match direct {
                SAMPLE.. => (feeds.count as f64 / 3.0).max(direct as f64),
                // Working out the derived statements would cost more than a poor guess does.
                _ if feeds.has_derived => direct as f64 + (feeds.count as f64).sqrt(),
                _ => direct as f64,
            }
    }

    /// About how many subjects share a value of this property, in a sample.
    pub(crate) fn subjects_per_value(&self, property: Id) -> f64 {
        let (mut rows, mut values, feeds) = (1.0, 1.0, self.feeds(property));
        for &(stored, _) in feeds.all.iter().take(4) {
            let mut previous = NONE;
            for [_, value, ..] in self.terms.reader.pos().with_prefix([stored]).take(SAMPLE / 2) {
                rows += 1.0;
                values += f64::from(std::mem::replace(&mut previous, value) != value);
            }
        }
        rows / values
    }
}
