//! Runs rules on what a store takes in, and keeps what they changed.
//!
//! A record of a record format is cleaned on its way in. RDF comes in any order, and a row of SPARQL needs the whole
//! source, so those are cleaned once they are in the transaction.

mod original;
mod spool;
mod stored;
mod tables;

use original::{Original, Rejected, distinct_words};
pub(crate) use original::{has_originals, restore, shown};
use rustc_hash::{FxHashMap, FxHashSet};
use spool::Spool;
pub(crate) use tables::{Provenance, provenance, set_rules, stored_rules};

use super::tree::{from_json, to_json};
use crate::model::{Description, Result, Statement};
use crate::reason::Reasoner;
use crate::rules::{Outcome, Runner, UndoLog};
use crate::store::Transaction;
use crate::store::annotations::{Kind, Slot};
use crate::store::id::Id;

/// Annotations that are sorted at one go, in bytes. In order, they take a fraction of the time to write.
const SORTED_BYTES: usize = 32 << 20;

/// The tables that hold for a load, in the order in which they run; each for one source or for all.
pub(crate) type Runners<'r> = Vec<(Option<String>, &'r mut Runner)>;

pub(crate) struct Cleaner<'r> {
    runners: Runners<'r>,
    keeps_originals: bool,
    sources: FxHashMap<Id, Source>,
    /// Rows of graph and subject that are yet to be cleaned.
    waiting: Vec<[Id; 2]>,
    /// What is to be written once the load has been applied: a line for each, with its slot and its text, if any.
    annotations: Spool,
    /// The lengths of both when the current file began.
    mark: (usize, u64),
    /// Where the rejected records stood before the load. One that is rejected again keeps its place.
    old_positions: FxHashMap<Slot, Id>,
}

struct Source {
    iri: String,
    /// Which of the runners hold for it.
    runners: Vec<usize>,
    can_stream: bool,
    had_originals: bool,
}

impl<'r> Cleaner<'r> {
    pub(crate) fn new(runners: Runners<'r>, keeps_originals: bool) -> Self {
        let (sources, waiting, annotations, mark, old_positions) = Default::default();
        Self { runners, keeps_originals, sources, waiting, annotations, mark, old_positions }
    }

    /// Notes a source that is about to be written to. One with no rules, now or before, costs nothing more.
    pub(crate) fn open(&mut self, txn: &Transaction<'_>, graph: Id, iri: &str) -> Result<()> {
        let holds = |it: &usize| self.runners[*it].0.as_deref().is_none_or(|source| source == iri);
        let runners: Vec<_> = (0..self.runners.len()).filter(holds).collect();
        let reader = (self.keeps_originals && txn.has_source(graph)).then(|| txn.reader());
        let had_originals = reader.as_ref().is_some_and(|reader| has_originals(reader, iri));
        for (slot, text) in reader.iter().flat_map(|reader| reader.annotations(iri, Some(Kind::Rejected))) {
            self.old_positions.insert(slot, from_json::<Rejected>(text)?.position);
        }
        if had_originals || !runners.is_empty() {
            let can_stream = runners.iter().all(|it| !self.runners[*it].1.rules().has_updates());
            self.sources.insert(graph, Source { iri: iri.to_owned(), runners, can_stream, had_originals });
        }
        Ok(())
    }

    /// The refinements that the rules of a source coin, each with its parent.
    pub(crate) fn coined(&self, graph: Id) -> Vec<[oxrdf::NamedNode; 2]> {
        let runners = self.sources.get(&graph).into_iter().flat_map(|source| &source.runners);
        let coined = runners.flat_map(|it| self.runners[*it].1.rules().coined());
        coined.map(|(property, parent)| [property.into_owned(), parent.into_owned()]).collect()
    }

    pub(crate) fn begin_file(&mut self) {
        self.mark = (self.waiting.len(), self.annotations.len());
    }

    pub(crate) fn abandon_file(&mut self) -> Result<()> {
        self.waiting.truncate(self.mark.0);
        self.annotations.truncate(self.mark.1)
    }

    /// Forgets how a resource came, as it is being replaced or deleted.
    pub(crate) fn forget(&mut self, graph: Id, iri: &str) -> Result<()> {
        let Some(source) =
            self.sources.get(&graph).filter(|it| self.keeps_originals && (it.had_originals || it.can_stream))
        else {
            return Ok(());
        };
        let slots = [Kind::Original, Kind::Rejected].map(|kind| Slot::new(&source.iri, kind, &format!("<{iri}")));
        slots.into_iter().try_for_each(|slot| put_off(&mut self.annotations, slot, ""))
    }

    /// Leaves a subject to be cleaned when the load has been applied.
    #[inline]
    pub(crate) fn defer(&mut self, graph: Id, subject: Id) {
        if self.sources.get(&graph).is_some_and(|source| !source.runners.is_empty()) {
            self.waiting.push([graph, subject]);
        }
    }

    /// Cleans a record on its way in, where that can be done, and gives what that replaced. One that is rejected is left
    /// with no statements.
    pub(crate) fn stream(
        &mut self,
        txn: &mut Transaction<'_>,
        [subject, graph]: [Id; 2],
        record: &mut Description,
        reasoner: &Reasoner,
    ) -> Result<UndoLog> {
        let mut undo = UndoLog::default();
        let Some(source) = self.sources.get(&graph) else { return Ok(undo) };
        if !source.can_stream || record.iri().is_none() {
            self.defer(graph, subject);
            return Ok(undo);
        }
        for &runner in &source.runners {
            let runner = &mut *self.runners[runner].1;
            if let Outcome::Rejected { .. } = runner.apply_keeping(0..runner.rules().len(), record, reasoner, &mut undo)
            {
                break;
            }
        }
        let came = self.keeps_originals.then(|| undo.before(&record.statements)).flatten();
        if let Some((came, iri)) = came.zip(record.iri()) {
            let (name, position) = (["<", iri].concat(), || txn.fresh_position());
            keep_original(&mut self.annotations, &source.iri, &name, position, came, &record.statements)?;
        }
        Ok(undo)
    }

    /// Writes the annotations that have been put off.
    fn annotate(&mut self, txn: &mut Transaction<'_>) -> Result<()> {
        let (mut written, mut waiting, mut bytes) = (FxHashSet::default(), Vec::new(), 0);
        let mut write = |waiting: &mut Vec<(Slot, String)>| {
            waiting.sort_by_key(|(slot, _)| *slot);
            waiting.drain(..).try_for_each(|(slot, text)| {
                if text.is_empty() {
                    return txn.annotate(slot, None);
                }
                let is_repeated = !written.insert(slot.digest());
                let earlier = is_repeated.then(|| txn.reader().annotation(slot).map(str::to_owned)).flatten();
                txn.annotate(slot, Some(&joined(slot, earlier, text, &self.old_positions)?))
            })
        };
        self.annotations.drain_lines(|line| {
            let (slot, text) = line.split_once(' ').unwrap_or((line, ""));
            waiting.push((from_json(slot)?, text.to_owned()));
            bytes += line.len();
            if bytes >= SORTED_BYTES {
                bytes = 0;
                write(&mut waiting)?;
            }
            Ok(())
        })?;
        write(&mut waiting)
    }
}

/// Puts off the annotation of a resource that `came` as it did, and is `now` otherwise: with nothing, if it was rejected.
/// Its `name` is spelled as the store spells terms.
fn keep_original<'s>(
    annotations: &mut Spool,
    source: &str,
    name: &str,
    position: impl FnOnce() -> Id,
    came: Vec<&'s Statement>,
    now: &'s [Statement],
) -> Result<()> {
    if now.is_empty() {
        let iri = name.strip_prefix('<').map(str::to_owned);
        let rejected = Rejected { iri, position: position(), statements: distinct_words(came) };
        return put_off(annotations, rejected.slot(source), &to_json(&rejected));
    }
    let Some(original) = Original::of(came, now) else { return Ok(()) };
    put_off(annotations, Slot::new(source, Kind::Original, name), &to_json(&original))
}

fn put_off(annotations: &mut Spool, slot: Slot, text: &str) -> Result<()> {
    annotations.push_line(&[&to_json(&slot), " ", text])
}

/// The annotation to write. Two records of one name are one in the store, so what is kept of them is one too.
fn joined(slot: Slot, earlier: Option<String>, text: String, old_positions: &FxHashMap<Slot, Id>) -> Result<String> {
    if slot.is_of(Kind::Original) {
        let Some(earlier) = earlier else { return Ok(text) };
        let mut all = from_json::<Original>(&earlier)?;
        all.append(from_json(&text)?);
        return Ok(to_json(&all));
    }
    let mut rejected = from_json::<Rejected>(&text)?;
    if let Some(earlier) = earlier.filter(|_| rejected.iri.is_some()) {
        rejected.statements.splice(..0, from_json::<Rejected>(&earlier)?.statements);
    }
    rejected.position = old_positions.get(&slot).copied().unwrap_or(rejected.position);
    Ok(to_json(&rejected))
}
