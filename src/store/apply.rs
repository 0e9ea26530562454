//! Applies staged changes: one pass in the order of subjects, then one over each of the other indexes.

use rustc_hash::FxHashMap;

use super::annotations::Kind;
use super::group::Group;
use super::id::{self, Id};
use super::index::Editor;
use super::stamps::{self, Fate};
use super::{Change, Sorter, Transaction, journal};
use crate::model::Result;

/// What one application of staged changes did.
#[derive(Debug, Default)]
pub(crate) struct Applied {
    /// Records that were written to, and all the statements about the subjects that were.
    pub records: u64,
    pub statements: u64,
    pub added: u64,
    pub removed: u64,
    /// Records that were there, and that a [`Change::Delete`] removed.
    pub deleted: u64,
    /// Names that more than one [`Change::Start`] gave.
    pub repeated: Vec<Id>,
    /// The subjects that were to be replaced or deleted in a graph that did not hold them, with that graph.
    pub missed: Vec<[Id; 2]>,
}

struct Pass<'p> {
    spo: Editor<5>,
    /// Rows of the other indexes, with a last column that says whether they come or go.
    pos: Sorter<5>,
    subjects: Sorter<4>,
    /// Blank nodes that lost a use when a record was replaced, each with its graph.
    loose: Vec<[Id; 2]>,
    is_record_property: &'p dyn Fn(&str) -> bool,
    record_properties: FxHashMap<Id, bool>,
    applied: Applied,
}

const GOES: Id = 0;
pub(super) const COMES: Id = 1;
/// A subject that is there already keeps its place.
const STAYS: Id = 2;

impl Transaction<'_> {
    /// Applies what is staged. `is_record_property` says which properties make their subject a record.
    pub(crate) fn apply(&mut self, is_record_property: &dyn Fn(&str) -> bool) -> Result<Applied> {
        self.write_strings()?;
        for (graph, is_replaced) in std::mem::take(&mut self.opened) {
            let source = self.source(graph);
            (source.is_live, source.written) = (true, stamps::now());
            if is_replaced && self.has_source(graph) {
                self.set_note(graph, None)?;
                self.replaced.push(graph);
                let iri = self.pages().source_iri(graph).to_owned();
                self.clear_annotations(&iri, &[Kind::Original, Kind::Rejected])?;
                let pages = super::Pages { txn: &self.txn, tables: self.tables, fault: &self.fault };
                for [_, subject, _] in super::Scan::new(pages, self.tables.subjects).with_prefix([graph]) {
                    self.staged.push([subject, graph, id::id(0, Change::Clear as u32), id::NONE, id::NONE])?;
                }
            }
        }
        let (mut applied, mut loose) = self.pass(is_record_property)?;
        while !loose.is_empty() {
            for [node, graph] in self.unused_nodes(loose) {
                self.stage(Change::Replace, [node, id::NONE, id::NONE, graph])?;
            }
            let more;
            (more, loose) = self.pass(is_record_property)?;
            applied.removed += more.removed;
        }
        self.state.version = super::random();
        self.write_sources()?;
        self.fault.take().map_or(Ok(applied), Err)
    }

    fn pass(&mut self, is_record_property: &dyn Fn(&str) -> bool) -> Result<(Applied, Vec<[Id; 2]>)> {
        let mut pass = Pass {
            spo: Editor::new(self.tables.spo),
            pos: Sorter::new(self.database.scratch()),
            subjects: Sorter::new(self.database.scratch()),
            loose: Vec::new(),
            is_record_property,
            record_properties: FxHashMap::default(),
            applied: Applied::default(),
        };
        let abandoned = std::mem::take(&mut self.abandoned);
        let mut staged = self.staged.sorted()?;
        let mut group = Group::default();
        while let Some(&[subject, graph, ..]) = staged.peek() {
            group.reset();
            pass.spo
                .take(&mut self.txn, &[subject, graph], |[.., property, value]| group.old.push([property, value]))?;
            group.new.extend(&group.old);
            while let Some([_, _, change, property, value]) = staged.next_with([subject, graph])? {
                let position = id::number(change);
                let next = abandoned.partition_point(|range| range.end <= position);
                if abandoned.get(next).is_some_and(|range| range.contains(&position)) {
                    [graph, property, value].into_iter().for_each(|term| self.release(term));
                } else {
                    self.play(&mut group, change, [property, value], graph, &mut pass.loose);
                }
            }
            group.settle();
            self.write_group(&mut pass, &mut group, subject, graph)?;
        }
        drop(staged);
        pass.spo.finish(&mut self.txn)?;
        self.write_pos(&mut pass.pos)?;
        self.write_subjects(&mut pass.subjects)?;
        Ok((pass.applied, pass.loose))
    }

    #[inline]
    fn play(&mut self, group: &mut Group, change: Id, statement: [Id; 2], graph: Id, loose: &mut Vec<[Id; 2]>) {
        use Change::{Add, Clear, Delete, Remove, Replace, Rewrite, Start, Vacate};
        match [Add, Start, Remove, Replace, Delete, Clear, Rewrite, Vacate]
            .into_iter()
            .find(|known| *known as u32 == id::tag(change))
        {
            Some(Add) => {
                group.first_addition.get_or_insert(id::number(change));
                group.add(statement);
            }
            Some(Start) => group.starts += 1,
            Some(Remove) => group.remove(statement),
            Some(Vacate) => group.vacated = group.removed.get(&statement).copied(),
            None => {}
            cleared_by => {
                for [property, value] in group.new.drain(..) {
                    self.release(property);
                    self.release(value);
                    if id::tag(value) == id::BLANK && !matches!(cleared_by, Some(Clear | Rewrite)) {
                        loose.push([value, graph]);
                    }
                }
                group.forget_places();
                group.starts = 0;
                if group.cleared_by != Some(Clear) {
                    group.cleared_by = cleared_by;
                }
            }
        }
    }

    fn write_group(&mut self, pass: &mut Pass<'_>, group: &mut Group, subject: Id, graph: Id) -> Result<()> {
        for (position, &[property, value]) in group.new.iter().enumerate() {
            pass.spo.push(&mut self.txn, [subject, graph, id::id(position as u64, 0), property, value])?;
        }
        let is_record = self.is_record(pass, if group.new.is_empty() { &group.old } else { &group.new });
        let (was_there, is_there) = (!group.old.is_empty(), !group.new.is_empty());
        let is_known = id::number(subject) < self.first_new;
        let is_new_source = self.touch_source(graph);
        if is_new_source {
            let was_record = was_there && self.is_record(pass, &group.old);
            self.new_records = (self.new_records + u64::from(is_record && is_there)).saturating_sub(was_record.into());
        } else if is_record && is_there && group.first_addition.is_some() {
            self.written.push([subject, graph]);
        }
        let applied = &mut pass.applied;
        if group.starts > 1 {
            applied.repeated.push(subject);
        }
        let replaces = matches!(group.cleared_by, Some(Change::Replace | Change::Delete));
        if replaces && is_known && !was_there {
            applied.missed.push([subject, graph]);
        }
        applied.deleted += u64::from(was_there && !is_there && group.cleared_by == Some(Change::Delete));
        if let (Some(position), true) = (group.first_addition, is_there) {
            applied.records += u64::from(is_record);
            applied.statements += group.new.len() as u64;
            let moves = !was_there || group.cleared_by == Some(Change::Clear);
            pass.subjects.push([graph, subject, if moves { COMES } else { STAYS }, id::id(position, 0)])?;
        }
        if !is_there {
            self.release(subject);
            self.release(graph);
            if was_there {
                pass.subjects.push([graph, subject, GOES, 0])?;
            }
        }
        if group.old == group.new {
            return Ok(());
        }
        if !is_new_source {
            self.changed.push([subject, graph]);
        } else if self.journal.len() <= journal::SUBJECTS {
            self.journal.push(subject);
        }
        let source = self.source(graph);
        source.statements = (source.statements + group.new.len() as u64).saturating_sub(group.old.len() as u64);
        if !source.is_live || is_known {
            (source.is_live, source.written) = (true, stamps::now());
        }
        if id::tag(subject) == id::IRI {
            let fate = if is_there {
                Fate::Written
            } else if is_record {
                Fate::Deleted
            } else {
                Fate::Forgotten
            };
            self.touch(subject, graph, fate)?;
        }
        if was_there {
            group.old.sort_unstable();
            group.new.sort_unstable();
        }
        for &[property, value] in group.old.iter().filter(|statement| group.new.binary_search(statement).is_err()) {
            self.release(property);
            self.release(value);
            pass.applied.removed += 1;
            pass.pos.push([property, value, subject, graph, GOES])?;
        }
        for &[property, value] in group.new.iter().filter(|statement| group.old.binary_search(statement).is_err()) {
            pass.applied.added += 1;
            pass.pos.push([property, value, subject, graph, COMES])?;
        }
        Ok(())
    }

    fn is_record(&self, pass: &mut Pass<'_>, statements: &[[Id; 2]]) -> bool {
        statements.iter().any(|&[property, _]| {
            *pass.record_properties.entry(property).or_insert_with(|| {
                let number = id::number(property);
                let text = self.pages().block(number).and_then(|block| str::from_utf8(block.get(number)?).ok());
                text.is_some_and(pass.is_record_property)
            })
        })
    }

    fn write_subjects(&mut self, changes: &mut Sorter<4>) -> Result<()> {
        let mut editor = Editor::new(self.tables.subjects);
        let mut changes = changes.sorted()?;
        while let Some([graph, subject, way, position]) = changes.next()? {
            if way != STAYS {
                editor.take(&mut self.txn, &[graph, subject], drop)?;
            }
            if way == COMES {
                editor.push(&mut self.txn, [graph, subject, position])?;
            }
        }
        editor.finish(&mut self.txn)
    }
}
