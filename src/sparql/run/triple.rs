//! Matches a triple pattern: by a look-up for each row, until a table of all its matches has become the cheaper way.

use super::{Out, Run};
use crate::sparql::dataset::{Cursor, Graphs};
use crate::sparql::plan::{Condition, Place, Triple, ValueFilter};
use crate::sparql::rows::{Pairs, Row};
use crate::sparql::{Flow, Stop};
use crate::store::id::{Id, NONE};

/// What a row takes in a table, or while it is sorted.
const ROW_BYTES: f64 = 56.0;

impl<'t> Run<'_, 't> {
    pub(super) fn triple(&self, triple: &Triple<'t>, row: &mut Row, out: Out<'_>) -> Flow {
        let pattern @ [subject, _, value] = triple.places.map(|place| place.value(row));
        if triple.is_empty || value != NONE && !self.is_wanted(triple, value) {
            return Ok(());
        }
        match (triple.table_after, triple.places, subject, value) {
            (None, ..) => {}
            (_, [_, _, Place::Term(_)], 1.., _) => {
                if let Some(table) = self.table(triple, false)? {
                    return if table.values(subject).next().is_some() { out(row) } else { Ok(()) };
                }
            }
            (_, [_, _, Place::Slot(slot)], key @ 1.., NONE)
            | (_, [Place::Slot(slot), _, Place::Slot(_)], NONE, key @ 1..) => {
                // A table does not know the order in which a subject's values were stated.
                let keeps_order =
                    |table: &&Pairs| !triple.in_order || value != NONE || table.values(key).nth(1).is_none();
                if let Some(table) = self.table(triple, subject == NONE)?.filter(keeps_order) {
                    let length = row.trail.len();
                    row.trail.push(slot);
                    let flow = table.values(key).try_for_each(|id| {
                        row.ids[slot] = id;
                        self.tick()?;
                        out(row)
                    });
                    row.undo(length);
                    return flow;
                }
            }
            _ => {}
        }
        self.look_up(triple, pattern, row, out)
    }

    fn look_up(&self, triple: &Triple<'t>, pattern: [Id; 3], row: &mut Row, out: Out<'_>) -> Flow {
        let graph = triple.graph.map(|slot| row.ids[slot]);
        let graphs = self.graphs(graph.as_ref());
        // The slots to bind, each with the column of a match that it takes.
        let (mut open, mut count) = ([(0, 0); 4], 0);
        for (column, slot) in triple.places.iter().map(|place| place.slot()).chain([triple.graph]).enumerate() {
            if let Some(slot) = slot.filter(|slot| row.ids[*slot] == NONE) {
                open[count] = (slot, column);
                count += 1;
            }
        }
        let open = &open[..count];
        if (1..count).any(|later| open[..later].iter().any(|(slot, _)| *slot == open[later].0)) {
            return self.matches(triple, pattern, graphs, &mut |found| {
                self.tick()?;
                row.with(open.iter().map(|&(slot, column)| (slot, found[column])), &mut *out)
            });
        }
        let length = row.trail.len();
        row.trail.extend(open.iter().map(|(slot, _)| slot));
        let flow = self.matches(triple, pattern, graphs, &mut |found| {
            open.iter().for_each(|&(slot, column)| row.ids[slot] = found[column]);
            self.tick()?;
            out(row)
        });
        row.undo(length);
        flow
    }

    /// Gives the matches whose values pass the pattern's filter.
    fn matches(
        &self,
        triple: &Triple<'t>,
        pattern: [Id; 3],
        graphs: Graphs<'_>,
        each: &mut dyn FnMut([Id; 4]) -> Flow,
    ) -> Flow {
        let ask = |cursor: &mut Cursor<'t>, pattern, each: &mut dyn FnMut([Id; 4]) -> Flow| match triple.filter {
            None => self.dataset.matches(cursor, pattern, graphs, triple.in_order, each),
            Some(_) => self.dataset.matches(cursor, pattern, graphs, triple.in_order, &mut |found| {
                if self.is_wanted(triple, found[2]) { each(found) } else { self.tick() }
            }),
        };
        let cursor = &mut *triple.cursor.borrow_mut();
        match pattern {
            [NONE, property, NONE] if !triple.in_order && triple.places[1].slot().is_none() => {
                self.scan(triple, property, graphs, each)
            }
            [NONE, property, NONE] if triple.gathers && self.fits_in_memory(property, NONE) => {
                let (mut rows, lease) = (Vec::new(), self.lease());
                self.scan(triple, property, graphs, |[subject, _, value, graph]| {
                    rows.push([subject, value, graph]);
                    lease.hold(2);
                    self.tick()
                })?;
                rows.sort_unstable_by_key(|row| row[0]);
                rows.chunk_by(|a, b| a[0] == b[0]).try_for_each(|rows| match *rows {
                    [[subject, value, graph]] => each([subject, property, value, graph]),
                    _ => ask(cursor, [rows[0][0], property, NONE], each),
                })
            }
            _ => ask(cursor, pattern, each),
        }
    }

    /// Gives all the statements of a property whose values pass the pattern's filter, in any order.
    fn scan(
        &self,
        triple: &Triple<'t>,
        property: Id,
        graphs: Graphs<'_>,
        mut each: impl FnMut([Id; 4]) -> Flow,
    ) -> Flow {
        if let Some(filter @ &ValueFilter { range: Some((range, bounds)), .. }) = triple.filter.as_ref() {
            let (bounds, others) = filter.conditions.split_at(bounds);
            let is_inside = |value| self.meets(filter, bounds, value);
            let give = |found: [Id; 4]| if self.meets(filter, others, found[2]) { each(found) } else { self.tick() };
            if let Some(flow) = self.dataset.scan_range(property, range, graphs, &is_inside, give) {
                return flow;
            }
        }
        self.dataset.scan(property, graphs, &|value| self.is_wanted(triple, value), each)
    }

    #[inline]
    fn is_wanted(&self, triple: &Triple<'t>, value: Id) -> bool {
        triple.filter.as_ref().is_none_or(|filter| self.meets(filter, &filter.conditions, value))
    }

    fn meets(&self, filter: &ValueFilter<'t>, conditions: &[Condition<'t>], value: Id) -> bool {
        let row = &mut *filter.row.borrow_mut();
        row.ids[filter.slot] = value;
        conditions.iter().all(|condition| self.passes(condition, row))
    }

    fn fits_in_memory(&self, property: Id, value: Id) -> bool {
        self.dataset.count(property, value) * ROW_BYTES < self.dataset.meter.spare() as f64
    }

    /// The table of the pattern's matches by subject, or by value, once look-ups have cost as much as it does.
    #[inline]
    fn table<'p>(&self, triple: &'p Triple<'t>, by_value: bool) -> Result<Option<&'p Pairs>, Stop> {
        let table = &triple.tables[usize::from(by_value)];
        if table.get().is_none() && triple.table_after.is_some_and(|work| triple.cursor.borrow().work() > work) {
            let made = self.make_table(triple, by_value)?;
            table.get_or_init(|| made);
        }
        Ok(table.get().and_then(Option::as_ref))
    }

    #[cold]
    fn make_table(&self, triple: &Triple<'t>, by_value: bool) -> Result<Option<Pairs>, Stop> {
        let [_, property, value] = triple.places.map(|place| if let Place::Term(id) = place { id } else { NONE });
        if !self.fits_in_memory(property, value) {
            return Ok(None);
        }
        let (mut rows, graphs) = (Vec::with_capacity(self.dataset.count(property, value) as usize), self.graphs(None));
        let mut keep = |[subject, _, value, _]: [Id; 4]| {
            rows.push(if by_value { [value, subject] } else { [subject, value] });
            self.hold(1);
            self.tick()
        };
        match value {
            NONE => self.scan(triple, property, graphs, keep)?,
            _ => self.dataset.matches(&mut self.dataset.cursor(), [NONE, property, value], graphs, false, &mut keep)?,
        }
        Ok(Some(Pairs::new(rows)))
    }
}
