//! Finds the statements of a view that match a pattern, each once. This file has the look-ups by property and value.

use std::rc::Rc;

use super::{Dataset, Feeds, Graphs};
use crate::reason::View;
use crate::sparql::{Flow, Stop};
use crate::store::Scan;
use crate::store::id::{self, Id, NONE};

/// After this many rows in a row that are of no use, the rest of their kind are leapt over.
const PATIENCE: u32 = 24;

/// Takes subject, property, value and graph.
pub(super) type Each<'e> = &'e mut dyn FnMut([Id; 4]) -> Flow;
/// Says whether a value is wanted.
pub(super) type Wanted<'w> = &'w dyn Fn(Id) -> bool;

/// Where one pattern left off. Its next look-up is often close by.
pub(crate) struct Cursor<'t> {
    pub(super) spo: Scan<'t, 5>,
    pub(super) pos: Scan<'t, 4>,
    pub(super) found: Vec<[Id; 3]>,
    feeds: Option<(Id, Rc<Feeds>)>,
}

impl Cursor<'_> {
    /// What its look-ups have cost so far, in rows read.
    pub(crate) fn work(&self) -> u64 {
        self.spo.work() + self.pos.work()
    }
}

/// Reads `pos` from where it stands, for as long as rows are `inside`. `view` gives a stored value as the view has it,
/// if it is wanted, and `give` takes that, the subject and the graph, each once. Returns the first row outside.
///
/// An author or a licence has a row for each source that describes it, so rows that add nothing are leapt over.
#[inline(always)]
fn read_pos(
    pos: &mut Scan<'_, 4>,
    inside: impl Fn(&[Id; 4]) -> bool,
    graphs: Graphs<'_>,
    mut view: impl FnMut(Id) -> Result<Option<Id>, Stop>,
    mut give: impl FnMut([Id; 3]) -> Flow,
) -> Result<Option<[Id; 4]>, Stop> {
    let (mut latest, mut value, mut given, mut flow) = (NONE, None, [NONE; 2], Ok(()));
    loop {
        let mut idle = 0;
        let stopped = pos.read_while(|row @ &[_, stored, subject, graph]| {
            if !inside(row) {
                return false;
            }
            if stored != latest {
                (latest, given, idle) = (stored, [NONE; 2], 0);
                let Ok(viewed) = view(stored).inspect_err(|stop| flow = Err(*stop)) else { return false };
                value = viewed;
            }
            match (value, graphs.admit(graph)) {
                (Some(value), Some(graph)) if given != [subject, graph] => {
                    (given, idle) = ([subject, graph], 0);
                    flow = give([value, subject, graph]);
                    flow.is_ok()
                }
                _ => {
                    idle += 1;
                    idle < PATIENCE
                }
            }
        });
        flow?;
        let Some([property, stored, subject, graph]) = stopped.filter(&inside) else { return Ok(stopped) };
        let later = match graphs.listed() {
            _ if given == [subject, NONE] => None,
            Some(listed) => listed.get(listed.partition_point(|listed| *listed <= graph)).copied(),
            None => Some(graph + 1),
        };
        pos.seek(&match (value, later) {
            (None, _) => [property, stored + 1, NONE, NONE],
            (_, None) => [property, stored, subject + 1, NONE],
            (_, Some(graph)) => [property, stored, subject, graph],
        });
    }
}

impl<'t> Dataset<'t> {
    pub(crate) fn cursor(&self) -> Cursor<'t> {
        Cursor { spo: self.terms.reader.spo(), pos: self.terms.reader.pos(), found: Vec::new(), feeds: None }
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
        if property != NONE && cursor.feeds.as_ref().is_none_or(|(latest, _)| *latest != property) {
            cursor.feeds = Some((property, self.feeds(property)));
        }
        let feeds = cursor.feeds.as_ref().filter(|_| property != NONE).map(|(_, feeds)| feeds.clone());
        match (subject, feeds.as_deref(), value) {
            (_, Some(Feeds { count: 0, .. }), _) => Ok(()),
            (NONE, None, NONE) => self.by_subjects(cursor, pattern, None, graphs, each),
            (NONE, None, _) => {
                let mut properties = self.all_properties().iter();
                properties.try_for_each(|&property| {
                    self.meter.tick()?;
                    self.fed_matches(cursor, [NONE, property, value], graphs, false, each)
                })
            }
            (NONE, Some(feeds), NONE) if in_order || self.small_graphs(graphs, feeds.count).is_some() => {
                self.by_subjects(cursor, pattern, Some(feeds), graphs, each)
            }
            (NONE, Some(feeds), NONE) => self.by_values(property, feeds, graphs, &|_| true, each),
            (NONE, Some(feeds), _) if self.is_common(feeds, value, graphs) => {
                self.by_subjects(cursor, pattern, Some(feeds), graphs, each)
            }
            (NONE, Some(feeds), _) => self.with_value(cursor, pattern, feeds, graphs, each),
            (_, Some(feeds), 1..) if !feeds.has_derived => self.with_value(cursor, pattern, feeds, graphs, each),
            (_, feeds, _) => self.about(cursor, pattern, feeds, graphs, each),
        }
    }

    /// Gives the statements of a property whose values are `wanted`, in any order. Each value is asked about once, as
    /// far as can be.
    pub(crate) fn scan(
        &self,
        property: Id,
        graphs: Graphs<'_>,
        wanted: Wanted<'_>,
        mut each: impl FnMut([Id; 4]) -> Flow,
    ) -> Flow {
        let feeds = self.feeds(property);
        if !self.is_entailed(property) && self.small_graphs(graphs, feeds.count).is_none() {
            return self.by_values(property, &feeds, graphs, wanted, each);
        }
        self.matches(&mut self.cursor(), [NONE, property, NONE], graphs, false, &mut |found| {
            if wanted(found[2]) { each(found) } else { self.meter.tick() }
        })
    }

    pub(crate) fn all_properties(&self) -> &[Id] {
        self.all_properties.get_or_init(|| self.properties())
    }

    /// Whether the one graph that is searched has fewer statements than the whole store has with this value.
    fn is_common(&self, feeds: &Feeds, value: Id, graphs: Graphs<'_>) -> bool {
        let Some(source) = graphs.only().and_then(|graph| self.terms.reader.source(graph)) else { return false };
        let enough = source.statements * 4 + 8;
        let mut pos = self.terms.reader.pos();
        enough < feeds.count.min(1 << 12)
            && (self.stored_as(feeds, value).any(|key| pos.with_prefix(key).nth(enough as usize).is_some())
                || self.derived_with(feeds, value).len() as u64 > enough)
    }

    /// Merges the feeds of a property, one string at a time.
    fn by_values(
        &self,
        property: Id,
        feeds: &Feeds,
        graphs: Graphs<'_>,
        wanted: Wanted<'_>,
        mut each: impl FnMut([Id; 4]) -> Flow,
    ) -> Flow {
        struct Run<'t> {
            scan: Scan<'t, 4>,
            row: [Id; 4],
            stored: Id,
            /// Whether its rows stay distinct when they get their new tags.
            stays_distinct: bool,
        }
        let start = |(stored, tags): &(Id, Vec<u32>)| {
            let mut scan = self.terms.reader.pos();
            let row = scan.seek(&[*stored]).filter(|row| row[0] == *stored)?;
            Some(Run { scan, row, stored: *stored, stays_distinct: tags.len() == 1 || self.view != View::Simple })
        };
        let mut runs: Vec<_> = feeds.direct.iter().filter_map(start).collect();
        let (mut derived, mut rows) = (self.derived(feeds), Vec::new());
        let view = |stored| self.meter.tick().map(|()| self.retagged(stored).filter(|value| wanted(*value)));
        let mut give = |[value, subject, graph]: [Id; 3]| each([subject, property, value, graph]);
        if runs.len() > 1 && self.feeds_are_disjoint(property) {
            for run in &mut runs {
                let stored = run.stored;
                read_pos(&mut run.scan, |row: &[Id; 4]| row[0] == stored, graphs, view, &mut give)?;
            }
            return Ok(());
        }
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
            if let Some(run) = runs.get_mut(first_run).filter(|run| least < second && run.stays_distinct) {
                let stored = run.stored;
                let inside = |row: &[Id; 4]| row[0] == stored && id::number(row[1]) < second;
                run.row = read_pos(&mut run.scan, inside, graphs, view, &mut give)?.unwrap_or([NONE; 4]);
            } else {
                rows.clear();
                for run in runs.iter_mut().filter(|run| id::number(run.row[1]) == least) {
                    let stored = run.stored;
                    let inside = |row: &[Id; 4]| row[0] == stored && id::number(row[1]) == least;
                    let keep = |row| {
                        rows.push(row);
                        Ok(())
                    };
                    run.row = read_pos(&mut run.scan, inside, graphs, view, keep)?.unwrap_or([NONE; 4]);
                }
                while let Some(&[value, subject, graph]) = derived.first().filter(|row| id::number(row[0]) == least) {
                    rows.extend(graphs.admit(graph).filter(|_| wanted(value)).map(|graph| [value, subject, graph]));
                    derived = &derived[1..];
                }
                rows.sort_unstable();
                rows.dedup();
                rows.iter().try_for_each(|row| give(*row))?;
            }
            runs.retain(|run| run.row[0] == run.stored);
        }
    }

    /// The stored properties and values that give `value` with no more than a new tag.
    pub(super) fn stored_as<'f>(&'f self, feeds: &'f Feeds, value: Id) -> impl Iterator<Item = [Id; 2]> + Clone + 'f {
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

    /// The statements with one property and value, and perhaps one subject if none of them is derived.
    fn with_value(
        &self,
        cursor: &mut Cursor<'t>,
        [subject, property, value]: [Id; 3],
        feeds: &Feeds,
        graphs: Graphs<'_>,
        each: Each<'_>,
    ) -> Flow {
        let Cursor { pos, found, .. } = cursor;
        let derived = self.derived_with(feeds, value);
        let is_alone = derived.is_empty() && self.stored_as(feeds, value).nth(1).is_none();
        found.clear();
        for [stored, stored_value] in self.stored_as(feeds, value) {
            let inside =
                |row: &[Id; 4]| row[0] == stored && row[1] == stored_value && (subject == NONE || row[2] == subject);
            if pos.seek(&[stored, stored_value, subject]).filter(inside).is_none() {
                continue;
            }
            if subject != NONE && matches!(graphs, Graphs::Merged(None)) {
                return each([subject, property, value, NONE]);
            }
            let give = |row @ [_, subject, graph]: [Id; 3]| {
                if is_alone {
                    return each([subject, property, value, graph]);
                }
                found.push(row);
                Ok(())
            };
            read_pos(pos, inside, graphs, |_| Ok(Some(value)), give)?;
        }
        found.extend(derived.iter().filter_map(|&[_, subject, graph]| Some([value, subject, graphs.admit(graph)?])));
        found.sort();
        found.dedup();
        found.iter().try_for_each(|&[_, subject, graph]| each([subject, property, value, graph]))
    }
}
