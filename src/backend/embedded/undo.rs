//! Takes a change back, as a new change.

use rustc_hash::FxHashSet;

use super::past::Past;
use crate::model::{Error, ErrorKind, Result, remedy, source_name};
use crate::store::history::{Header, Item};
use crate::store::id::NONE;
use crate::store::{Change, Reader, Transaction};

/// The changes that an undo has taken back, and that no other has brought back again. `changes` are newest first.
fn undone(changes: &[(u64, Header)]) -> FxHashSet<u64> {
    let mut undone = FxHashSet::default();
    for (change, header) in changes {
        if !undone.contains(change) {
            undone.extend(header.undoes);
        }
    }
    undone
}

/// Stages and applies the undo, and gives the number of the change that it takes back.
pub(super) fn undo(
    txn: &mut Transaction<'_>,
    change: Option<u64>,
    is_record_property: &dyn Fn(&str) -> bool,
) -> Result<u64> {
    txn.with_first_state(|txn, reader| {
        let reader = &reader.again();
        let changes = reader.changes();
        let undone = undone(&changes);
        let newest =
            || changes.iter().find(|(it, header)| header.undoes.is_none() && !undone.contains(it)).map(|it| it.0);
        let change =
            change.or_else(newest).ok_or_else(|| Error::new(ErrorKind::NotFound, "there is no change to undo"))?;
        if undone.contains(&change) {
            return Err(Error::usage(format!("change {change} has been undone already")));
        }
        let mut undo = Undo { txn, past: &Past::new(reader, change)?, seen: Default::default(), places: Vec::new() };
        let (mut new_sources, mut notes) = (Vec::new(), Vec::new());
        reader.each_item(change, |item, _| match item {
            Item::New { source } => undo.empty(&source).map(|()| new_sources.push(source)),
            Item::Note { source, note } => {
                notes.push((source, note));
                Ok(())
            }
            item => undo.restore(item),
        })?;
        let Undo { places, .. } = undo;
        txn.apply(is_record_property)?;
        txn.move_subjects(places)?;
        for (source, note) in notes.iter().rev() {
            let graph = txn.reader().graph(source).filter(|graph| txn.has_source(*graph));
            graph.map(|graph| txn.set_note(graph, note.as_deref())).transpose()?;
        }
        for source in new_sources {
            let Some(graph) = reader.graph(&source) else { continue };
            txn.set_note(graph, None)?;
            if txn.reader().source(graph).is_some_and(|row| row.statements == 0) {
                txn.forget_source(graph)?;
            }
        }
        Ok(change)
    })
}

struct Undo<'u, 'd, 'p> {
    txn: &'u mut Transaction<'d>,
    past: &'p Past<'p>,
    /// Digests of the things that have been restored, and of the subjects that have their place.
    seen: FxHashSet<u128>,
    places: Vec<[u64; 3]>,
}

impl Undo<'_, '_, '_> {
    fn is_first(&mut self, parts: [&str; 3]) -> bool {
        self.seen.insert(xxhash_rust::xxh3::xxh3_128(parts.join(" ").as_bytes()))
    }

    fn restore(&mut self, item: Item) -> Result<()> {
        match item {
            Item::Subject { source, subject, position, statements } if self.is_first(["said", &source, &subject]) => {
                let [id, graph] = self.rewrite(&source, &subject)?;
                for [property, value] in &statements {
                    let [property, value] = [self.txn.intern_spelled(property)?, self.txn.intern_spelled(value)?];
                    self.txn.stage(Change::Add, [id, property, value, graph])?;
                }
                if self.is_first(["place", &source, &subject]) {
                    self.places.push([graph, id, position]);
                }
            }
            Item::Place { source, subject, position } if self.is_first(["place", &source, &subject]) => {
                let ids = self.past.reader.graph(&source).zip(self.past.reader.find_spelled(&subject));
                self.places.extend(ids.map(|(graph, subject)| [graph, subject, position]));
            }
            Item::Dropped { source } => {
                if let Some(later) =
                    self.past.later.new_sources.get(&source).filter(|_| has_source(self.past.reader, &source))
                {
                    return Err(self.conflict(*later, &format!("the source {}", source_name(&source))));
                }
                let graph = self.txn.intern_graph(&source)?;
                self.txn.open_source(graph, false);
            }
            Item::Annotation { slot, text } if self.is_first(["annotation", &format!("{slot:?}"), ""]) => {
                if let Some((later, then)) = self.past.later.annotations.get(&slot)
                    && then.as_deref() != self.past.reader.annotation(slot)
                {
                    return Err(self.conflict(*later, "the same rules or records"));
                }
                self.txn.annotate(slot, text.as_deref())?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Removes what the change put into a source that it made.
    fn empty(&mut self, source: &str) -> Result<()> {
        for subject in self.past.subjects(source) {
            if self.past.later.get(source, &subject)?.is_none_or(|(.., then)| !then.is_empty()) {
                self.rewrite(source, &subject)?;
            }
        }
        Ok(())
    }

    /// Empties a subject, unless it is no longer as the change left it. Gives its id and its graph's.
    fn rewrite(&mut self, source: &str, subject: &str) -> Result<[u64; 2]> {
        if let Some((later, _, then)) = self.past.later.get(source, subject)?
            && then != self.past.now(source, subject).1
        {
            let name = subject.strip_prefix('<').map_or("a blank node".to_owned(), |iri| format!("<{iri}>"));
            return Err(self.conflict(self.culprit(source, subject)?.unwrap_or(later), &name));
        }
        let ids = [self.txn.intern_spelled(subject)?, self.txn.intern_graph(source)?];
        self.txn.stage(Change::Rewrite, [ids[0], NONE, NONE, ids[1]]).map(|()| ids)
    }

    /// The newest later change that touched a subject, and that still stands.
    fn culprit(&self, source: &str, subject: &str) -> Result<Option<u64>> {
        let changes = self.past.reader.changes();
        let undone = undone(&changes);
        for (change, header) in changes.iter().take_while(|(change, _)| *change > self.past.change) {
            let mut touches = false;
            if !undone.contains(change) && header.undoes.is_none_or(|other| other < self.past.change) {
                self.past.reader.each_item(*change, |item, _| {
                    touches |= matches!(item, Item::Subject { source: its, subject: it, .. } if its == source && it == subject);
                    Ok(())
                })?;
            }
            if touches {
                return Ok(Some(*change));
            }
        }
        Ok(None)
    }

    fn conflict(&self, later: u64, what: &str) -> Error {
        let change = self.past.change;
        Error::usage(format!("change {change} cannot be undone, as change {later} has touched {what} since")).with_help(
            remedy!(command("diff {later}"), " shows that change, and ", command("undo {later}"), " takes it back"),
        )
    }
}

fn has_source(reader: &Reader<'_>, source: &str) -> bool {
    reader.graph(source).is_some_and(|graph| reader.source(graph).is_some())
}
