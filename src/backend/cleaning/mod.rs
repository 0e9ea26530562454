//! Runs rules on what a store takes in, and keeps what they changed.
//!
//! A record of a record format is cleaned on its way in. RDF comes in any order, and a row of SPARQL needs the whole
//! source, so those are cleaned once they are in the transaction.

mod original;
mod stored;
mod tables;

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Seek, Write};

use original::{Original, Rejected, distinct_words};
pub(crate) use original::{has_originals, restore, shown};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
pub(crate) use tables::{Provenance, provenance, set_rules, stored_rules};

use super::tree::{from_json, to_json};
use crate::model::{Description, Result};
use crate::reason::Reasoner;
use crate::rules::{Outcome, Runner};
use crate::store::Transaction;
use crate::store::annotations::{Kind, Slot};
use crate::store::id::Id;

/// The tables that hold for a load, in the order in which they run; each for one source or for all.
pub(crate) type Runners<'r> = Vec<(Option<String>, &'r mut Runner)>;

pub(crate) struct Cleaner<'r> {
    runners: Runners<'r>,
    keeps_originals: bool,
    sources: FxHashMap<Id, Source>,
    /// Rows of graph and subject that are yet to be cleaned.
    waiting: Vec<[Id; 2]>,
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

/// What is to be done to the annotations once the load has been applied.
#[derive(Serialize, Deserialize)]
enum Pending {
    Remove([Slot; 2]),
    Original(Slot, Original),
    Rejected(Slot, Rejected),
}

/// JSON lines in a file with no name, which is made on first use.
#[derive(Default)]
struct Spool {
    file: Option<BufWriter<File>>,
    bytes: u64,
}

impl Spool {
    fn push(&mut self, item: &impl Serialize) -> Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(BufWriter::new(tempfile::tempfile()?)),
        };
        let line = to_json(item) + "\n";
        self.bytes += line.len() as u64;
        Ok(file.write_all(line.as_bytes())?)
    }

    fn truncate(&mut self, bytes: u64) -> Result<()> {
        self.bytes = bytes;
        let Some(file) = &mut self.file else { return Ok(()) };
        file.seek(std::io::SeekFrom::Start(bytes))?;
        Ok(file.get_ref().set_len(bytes)?)
    }

    fn drain<T: DeserializeOwned>(&mut self, mut each: impl FnMut(T) -> Result<()>) -> Result<()> {
        let Some(mut file) = std::mem::take(self).file else { return Ok(()) };
        file.rewind()?;
        BufReader::new(file.get_ref()).lines().try_for_each(|line| each(from_json(&line?)?))
    }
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
        self.mark = (self.waiting.len(), self.annotations.bytes);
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
        self.annotations.push(&Pending::Remove(slots))
    }

    /// Leaves a subject to be cleaned when the load has been applied.
    #[inline]
    pub(crate) fn defer(&mut self, graph: Id, subject: Id) {
        if self.sources.get(&graph).is_some_and(|source| !source.runners.is_empty()) {
            self.waiting.push([graph, subject]);
        }
    }

    /// Cleans a record on its way in, where that can be done. Gives the record as it came, if that was otherwise; one
    /// that is rejected is left with no statements.
    pub(crate) fn stream(
        &mut self,
        txn: &mut Transaction<'_>,
        [subject, graph]: [Id; 2],
        record: &mut Description,
        reasoner: &Reasoner,
    ) -> Result<Option<Description>> {
        let Some(source) = self.sources.get(&graph) else { return Ok(None) };
        let (true, Some(iri)) = (source.can_stream, record.iri().map(str::to_owned)) else {
            self.defer(graph, subject);
            return Ok(None);
        };
        let mut came = None;
        for &runner in &source.runners {
            let runner = &mut *self.runners[runner].1;
            let (outcome, before) = runner.apply_keeping(0..runner.rules().len(), record, reasoner);
            came = came.or(before);
            if matches!(outcome, Outcome::Rejected { .. }) {
                record.statements.clear();
                break;
            }
        }
        let Some(came) = came else { return Ok(None) };
        if self.keeps_originals && record.statements.is_empty() {
            let rejected = Rejected {
                iri: Some(iri),
                position: txn.fresh_position(),
                statements: distinct_words(&came.statements),
            };
            self.annotations.push(&Pending::Rejected(rejected.slot(&source.iri), rejected))?;
        } else if self.keeps_originals {
            let slot = Slot::new(&source.iri, Kind::Original, &format!("<{iri}"));
            let original = Original::of(&came.statements, &record.statements);
            original.map(|original| self.annotations.push(&Pending::Original(slot, original))).transpose()?;
        }
        Ok(Some(came))
    }

    /// Writes the annotations that have been put off.
    fn annotate(&mut self, txn: &mut Transaction<'_>) -> Result<()> {
        let mut written = FxHashSet::default();
        self.annotations.drain(|pending| {
            // Two records of one name are one in the store, so what is kept of them is one too.
            let earlier = |slot: Slot, is_repeated: bool| {
                is_repeated.then(|| txn.reader().annotation(slot).map(str::to_owned)).flatten()
            };
            let (slot, text) = match pending {
                Pending::Remove(slots) => return slots.into_iter().try_for_each(|slot| txn.annotate(slot, None)),
                Pending::Original(slot, original) => {
                    let mut all = earlier(slot, !written.insert(slot.digest()))
                        .map(|it| from_json::<Original>(&it))
                        .transpose()?;
                    match &mut all {
                        Some(all) => all.append(original),
                        none => *none = Some(original),
                    }
                    (slot, to_json(&all))
                }
                Pending::Rejected(slot, mut rejected) => {
                    if let Some(earlier) = earlier(slot, !written.insert(slot.digest()) && rejected.iri.is_some()) {
                        rejected.statements.splice(..0, from_json::<Rejected>(&earlier)?.statements);
                    }
                    rejected.position = self.old_positions.get(&slot).copied().unwrap_or(rejected.position);
                    (slot, to_json(&rejected))
                }
            };
            txn.annotate(slot, Some(&text))
        })
    }
}
