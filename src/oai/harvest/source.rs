//! The store's side of a harvest: each change to the source commits with the note of how far the harvest has come.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use oxrdf::{NamedNode, TermRef, TripleRef, Variable};
use rustc_hash::FxHashSet;

use super::HarvestOptions;
use super::note::{List, Note};
use super::page::{Key, Packed, Page, key};
use crate::api::{Store, command};
use crate::backend::embedded::report_removals;
use crate::backend::{Edit, Mode, Producer, RulesTally, Target, Write};
use crate::model::{Changes, Error, ErrorKind, Result, source_name};
use crate::read::Sink;
use crate::reason::View;
use crate::sparql::{Answers, QueryOptions};
use crate::store::history::Batch;
use crate::view::Context;

/// What a single page cannot judge, as it sees only its own deletions.
const OF_THE_WHOLE: &[&str] = &["source-emptied", "records-removed"];

pub(super) struct Source<'h> {
    store: &'h Store,
    options: &'h HarvestOptions,
    context: Context<'h>,
    /// Warnings from before the harvest.
    faults: u64,
    pub iri: NamedNode,
    /// As it was last read or written.
    pub note: Note,
    /// Its pages are one change in the history.
    batch: Mutex<Batch>,
    pub tally: RulesTally,
    /// Where too many removals would be refused, they all wait for the end of the run.
    deferred: Option<BTreeSet<NamedNode>>,
    /// In a dry run, the pages wait too, each with the records that are wanted of it.
    waiting: Vec<(Packed, Option<FxHashSet<Key>>)>,
    /// The unfinished run in the note is this one.
    pub has_progress: bool,
    pub records: u64,
    pub deleted: u64,
    pub changes: Changes,
}

impl<'h> Source<'h> {
    pub(super) fn open(
        store: &'h Store,
        iri: NamedNode,
        options: &'h HarvestOptions,
        context: Context<'h>,
    ) -> Result<Self> {
        let exists = store.backend.has_source(&iri)?;
        let (note, faults) = (Note::parse(store.backend.note(&iri)?.as_deref(), exists)?, context.log.faults());
        let defers = store.is_dry_run() || exists && (options.read.strict || options.max_removed.is_some());
        let (deferred, (batch, tally, waiting, has_progress, records, deleted, changes)) =
            (defers.then(BTreeSet::new), Default::default());
        Ok(Self {
            store,
            options,
            context,
            faults,
            iri,
            note,
            batch,
            tally,
            deferred,
            waiting,
            has_progress,
            records,
            deleted,
            changes,
        })
    }

    /// Commits a page, or those of its records that are in `only`, together with `list`.
    pub(super) fn store(&mut self, list: &List, page: &Page, only: Option<&FxHashSet<Key>>) -> Result<()> {
        let takes_deletions = self.deferred.is_none();
        if let Some(deferred) = &mut self.deferred {
            for header in page.headers.iter().filter(|it| only.is_none_or(|only| only.contains(&key(it.name.as_str()))))
            {
                if header.is_deleted {
                    deferred.insert(header.name.clone());
                } else if header.has_record {
                    deferred.remove(&header.name);
                }
            }
        }
        if self.store.is_dry_run() {
            self.waiting.push((page.packed()?, only.cloned()));
            return Ok(());
        }
        let (options, context) = (self.options, self.context);
        self.commit(list, |sink| page.read(only, takes_deletions, options, context, sink))
    }

    pub(super) fn delete(&mut self, list: &List, names: Vec<NamedNode>) -> Result<()> {
        match &mut self.deferred {
            Some(deferred) => deferred.extend(names),
            None if names.is_empty() => {}
            None => self.commit(list, |sink| names.iter().try_for_each(|name| sink.deleted(name.as_ref())))?,
        }
        Ok(())
    }

    /// Removes the records that have `gone` and those whose deletion has waited, and commits the completed `list`.
    pub(super) fn finish(&mut self, list: &List, mut gone: Vec<NamedNode>) -> Result<()> {
        gone.extend(self.deferred.take().into_iter().flatten());
        let mut size_when_refused = self.note.find(list).and_then(|known| known.size_when_refused);
        if let Err(refusal) = self.judge(&gone, &mut size_when_refused) {
            // A run with no limit must not resume this one, and remove what was refused here.
            if let Some(known) = self.note.find(list).cloned().filter(|_| refusal.kind() == ErrorKind::Strict) {
                self.faults = self.context.log.faults();
                self.commit(&List { unfinished: None, size_when_refused, ..known }, |_| Ok(()))?;
            }
            return Err(refusal);
        }
        let (options, context, waiting) = (self.options, self.context, std::mem::take(&mut self.waiting));
        self.commit(&List { size_when_refused: None, ..list.clone() }, |sink| {
            for (page, only) in &waiting {
                page.unpacked()?.read(only.as_ref(), false, options, context, sink)?;
            }
            gone.iter().try_for_each(|name| sink.deleted(name.as_ref()))
        })
    }

    /// Weighs all the removals of the run against what the source had before it. A dry run is one write, which does so.
    fn judge(&self, gone: &[NamedNode], size: &mut Option<u64>) -> Result<()> {
        if self.store.is_dry_run() || gone.is_empty() && self.changes.removed == 0 {
            return Ok(());
        }
        let (stored, gone) = (AtomicU64::new(0), FxHashSet::from_iter(gone.iter().map(NamedNode::as_str)));
        let is_going = |name: &str| {
            stored.fetch_add(1, Relaxed);
            gone.contains(name)
        };
        let (going, stored) = (self.names(is_going)?.len() as u64, stored.load(Relaxed));
        let (name, removed) = (source_name(self.iri.as_str()), self.changes.removed + going);
        let had = *size.get_or_insert((stored + self.changes.removed).saturating_sub(self.changes.added));
        if removed * 2 > had {
            report_removals(&name, removed, had.max(removed), stored == going, self.context.log);
        }
        self.options.max_removed.map_or(Ok(()), |most| most.check(&name, removed, had))?;
        self.context.log.refuse_if(self.options.read.strict, self.faults)
    }

    /// Commits what `read` gives together with `list`.
    fn commit(&mut self, list: &List, read: impl FnOnce(&mut dyn Sink) -> Result<()> + Send) -> Result<()> {
        let (mut written, mut list, strict) = (None, list.clone(), self.options.read.strict);
        // An interrupted run forgets the deletions that wait, so the next must go on from before the first of them.
        if self.deferred.as_ref().is_some_and(|deferred| !deferred.is_empty()) {
            list.unfinished = self.note.find(&list).and_then(|it| it.unfinished.clone()).filter(|_| self.has_progress);
        }
        let is_whole_run = self.store.is_dry_run();
        let max_removed = self.options.max_removed.filter(|_| is_whole_run);
        let producer: Producer<'_> = Box::new(|sink| {
            // Read under the writers' lock: other sets may be coming into this source, or it may have been dropped.
            let mut note = Note::parse(self.store.backend.note(&self.iri)?.as_deref(), false)?;
            if note.find(&list) != self.note.find(&list) {
                let name = source_name(self.iri.as_str());
                let message = format!("the source {name} was dropped, replaced or harvested by another process");
                return Err(Error::new(ErrorKind::Cancelled, message).with_help("run the harvest again"));
            }
            read(sink)?;
            self.context.log.refuse_if(strict && !is_whole_run, self.faults)?;
            note.mixed |= self.note.mixed;
            note.put(&list);
            written.insert(note).text().map(Some)
        });
        let set = list.set.iter().map(|set| format!("(set {set})"));
        let command = &command("harvest", [source_name(self.iri.as_str()).into_owned()].into_iter().chain(set));
        let (rules, tally) = (self.options.rules.clone(), Some(&self.tally));
        let edit = Edit { command, strict, max_removed, rules, tally, batch: Some(&self.batch), ..Edit::default() };
        let log = &self.context.log.muting(if is_whole_run { &[] } else { OF_THE_WHOLE });
        let write = Write::Load { producer, target: Target::In(self.iri.clone()), mode: Mode::Merge };
        let loaded = self.store.write(write, edit, Context { log, ..self.context })?.loaded;
        self.note = written.unwrap_or_else(|| self.note.clone());
        self.has_progress = true;
        self.records += loaded.records;
        self.deleted += loaded.deleted;
        self.changes += loaded.changes;
        Ok(())
    }

    /// The names of the source's records for which `is_wanted` holds.
    pub(super) fn names(&self, is_wanted: impl Fn(&str) -> bool + Send) -> Result<Vec<NamedNode>> {
        let query = format!(
            "SELECT DISTINCT ?s {{ GRAPH {} {{ ?s ?p ?o }} FILTER(isIRI(?s) && ?p != rdfs:subPropertyOf) }}",
            self.iri
        );
        let mut options = QueryOptions::default();
        options.view.view = Some(View::Stated);
        let mut names = Names { is_wanted, found: Vec::new() };
        self.store.answer(&query, &options, self.context.log, &mut names).map(|()| names.found)
    }
}

struct Names<F> {
    is_wanted: F,
    found: Vec<NamedNode>,
}

impl<F: Fn(&str) -> bool> Answers for Names<F> {
    fn solution(&mut self, values: &[Option<TermRef<'_>>]) -> Result<()> {
        if let [Some(TermRef::NamedNode(name))] = values
            && (self.is_wanted)(name.as_str())
        {
            self.found.push(name.into_owned());
        }
        Ok(())
    }

    fn variables(&mut self, _: &[Variable]) -> Result<()> {
        Ok(())
    }

    fn boolean(&mut self, _: bool) -> Result<()> {
        Ok(())
    }

    fn graph(&mut self) -> Result<()> {
        Ok(())
    }

    fn triple(&mut self, _: TripleRef<'_>) -> Result<()> {
        Ok(())
    }
}
