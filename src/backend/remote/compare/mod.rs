//! What a change does to the records on an engine: what it replaces is fetched, and compared here.

mod side;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use oxrdf::{NamedNode, Quad};
use rustc_hash::FxHashMap;
use side::{Resource, Side};

use super::change::Change;
use super::fetch::Fetch;
use super::{local, record_counts};
use crate::backend::embedded::{Embedded, graph_of, report_removals};
use crate::backend::{Backend, Diff, Edit, Mode, Producer, Target, Write, Written};
use crate::model::{Changes, Diagnostic, ErrorKind, Log, Result, source_name};
use crate::reason::{Reasoner, ViewOptions};
use crate::store::Database;
use crate::store::id::Id;
use crate::view::{Context, reasoner_for};

/// A source, and the only records of it that are replaced, if that is not all.
pub(super) type Part<'p> = (&'p str, Option<&'p [String]>);

pub(super) struct Comparison<'c> {
    edit: &'c Edit<'c>,
    context: Context<'c>,
    /// What the engine had before the change, of the sources in `fetched`.
    old: Database,
    fetched: BTreeSet<String>,
    outcomes: BTreeMap<String, Outcome>,
}

#[derive(Default)]
struct Outcome {
    changes: Changes,
    /// The records that the source had. Of a merge, they are only counted if some go.
    had: u64,
    differs: bool,
    /// For a dry run, the old and the new statements of what differs.
    quads: [Vec<Quad>; 2],
}

impl<'c> Comparison<'c> {
    pub(super) fn new(edit: &'c Edit<'c>, context: Context<'c>) -> Result<Self> {
        Ok(Self { edit, context, old: Database::temporary()?, fetched: BTreeSet::new(), outcomes: BTreeMap::new() })
    }

    /// Takes sources that the caller has fetched, unless the change has already touched them.
    pub(super) fn remember(&mut self, local: &Database, sources: &BTreeSet<String>) -> Result<()> {
        let is_new = |source: &str| !self.fetched.contains(source) && !self.outcomes.contains_key(source);
        let new: BTreeSet<_> = sources.iter().filter(|source| is_new(source)).cloned().collect();
        local::copy(local, &self.old, &|source| new.contains(source))?;
        self.fetched.extend(new);
        Ok(())
    }

    /// Compares these parts with what `new` has in their place. A later call for a source overrides an earlier one.
    pub(super) fn compare(&mut self, change: &Change<'_>, new: &Database, parts: &[Part<'_>]) -> Result<()> {
        new.read(|new| {
            let new = &new.again();
            let mut reasoner = reasoner_for(new, self.context.vocabulary, &ViewOptions::default())?;
            for [child, link, parent] in change.base.entries.values().flat_map(|entry| &entry.dependencies.links) {
                reasoner.learn(child, link, parent);
            }
            for &(source, only) in parts {
                let iri = NamedNode::new_unchecked(source);
                let mut after = Side::read(new, graph_of(new, &iri), None, &reasoner);
                let is_emptied = only.is_none() && after.named.is_empty() && after.blank.is_empty();
                // What is only emptied need not be fetched, just counted.
                let is_known = (self.edit.is_dry_run || !is_emptied) && self.fetch(change, (source, only))?;
                let mut outcome = self.old.read(|old| {
                    let old = &old.again();
                    let mut before = Side::read(old, graph_of(old, &iri).filter(|_| is_known), only, &reasoner);
                    Ok(Outcome::of(&mut before, &mut after, self.edit.is_dry_run))
                })?;
                if !is_known && only.is_none() || only.is_some() && outcome.changes.removed > 0 {
                    outcome.had = records_of(change, source, &reasoner)?;
                    outcome.changes.removed = if is_known { outcome.changes.removed } else { outcome.had };
                }
                self.outcomes.insert(source.to_owned(), outcome);
            }
            Ok(())
        })
    }

    /// Returns whether the old statements could be had.
    fn fetch(&mut self, change: &Change<'_>, (source, only): Part<'_>) -> Result<bool> {
        let Some(entry) = change.base.entries.get(source).filter(|_| !self.fetched.contains(source)) else {
            return Ok(true);
        };
        let (mut fetch, routes) = (Fetch::new(change.engine, &self.old), [(entry.stated.as_str(), source)]);
        let is_needed = self.edit.is_dry_run || self.edit.max_removed.is_some();
        match match only {
            Some(records) => fetch.resources(records, &routes),
            None => fetch.graphs(&routes),
        } {
            Ok(()) => Ok(self.fetched.insert(source.to_owned())),
            Err(error) if error.kind() == ErrorKind::Unsupported && !is_needed => {
                self.context.log.report("not-compared", source, || {
                    let (name, cause) = (entry.name(), error.message());
                    Diagnostic::note(format!("every record of {name} is counted as removed or added, as {cause}"))
                });
                Ok(false)
            }
            Err(error) => Err(error),
        }
    }

    pub(super) fn differs(&self, source: &str) -> bool {
        self.outcomes.get(source).is_some_and(|outcome| outcome.differs)
    }

    /// Warns of the sources that a load takes most of, and fails if it takes more than it may.
    pub(super) fn judge_removals(&self) -> Result<()> {
        let mut verdict = Ok(());
        let is_compared = |(source, it): &(&String, &Outcome)| self.fetched.contains(*source) || it.changes.added == 0;
        for (source, &Outcome { changes, had, .. }) in self.outcomes.iter().filter(is_compared) {
            let (name, Changes { added, removed, .. }) = (source_name(source), changes);
            if removed * 2 > had {
                report_removals(&name, removed, had, had + added <= removed, self.context.log);
            }
            verdict =
                verdict.and_then(|()| self.edit.max_removed.map_or(Ok(()), |most| most.check(&name, removed, had)));
        }
        verdict
    }

    /// The counts, and for a dry run the diff.
    pub(super) fn finish(self, change: &Change<'_>) -> Result<Written> {
        let mut written = Written::default();
        self.outcomes.values().for_each(|outcome| written.changes += outcome.changes);
        if self.edit.is_dry_run {
            written.diff = self.diff(change)?;
        }
        Ok(written)
    }

    /// An embedded store makes the diff, so that it reads the same on either kind.
    fn diff(self, change: &Change<'_>) -> Result<Diff> {
        let store = Embedded { database: Arc::new(Database::temporary()?), on_wait: |_| {} };
        let entries = change.base.entries.values().chain(change.manifest.entries.values());
        local::add_links(&store.database, entries.flat_map(|entry| &entry.dependencies.links))?;
        let (mut diff, context) = (Diff::default(), Context { log: &Log::new(), ..self.context });
        for (source, outcome) in self.outcomes.into_iter().filter(|(_, it)| it.quads.iter().any(|it| !it.is_empty())) {
            for (quads, is_dry_run) in outcome.quads.into_iter().zip([false, true]) {
                let producer: Producer<'_> =
                    Box::new(move |sink| quads.iter().try_for_each(|quad| sink.quad(quad.as_ref())).map(|()| None));
                let write = Write::Load {
                    producer,
                    target: Target::In(NamedNode::new_unchecked(&source)),
                    mode: Mode::Replace,
                };
                diff.append(store.write(write, &Edit { is_dry_run, ..Edit::default() }, context)?.diff);
            }
        }
        Ok(diff)
    }
}

fn records_of(change: &Change<'_>, source: &str, reasoner: &Reasoner) -> Result<u64> {
    let Some(entry) = change.base.entries.get(source) else { return Ok(0) };
    Ok(record_counts(change.engine, &[entry], reasoner)?.into_values().sum())
}

impl Outcome {
    fn of(old: &mut Side<'_>, new: &mut Side<'_>, keeps_quads: bool) -> Self {
        let (mut outcome, mut differing) = (Self::default(), [Vec::<Id>::new(), Vec::new()]);
        let mut count = |pair: [Option<Resource>; 2], is_shown: bool| {
            let is_same = pair[0].map(|it| it.digest) == pair[1].map(|it| it.digest);
            let [was, is] = pair.map(|it| it.is_some_and(|it| it.is_record));
            (outcome.had, outcome.differs) = (outcome.had + u64::from(was), outcome.differs || !is_same);
            match (was, is) {
                (true, true) if is_same => outcome.changes.unchanged += 1,
                (true, true) => outcome.changes.changed += 1,
                (true, false) => outcome.changes.removed += 1,
                (false, true) => outcome.changes.added += 1,
                (false, false) => {}
            }
            for (subjects, resource) in differing.iter_mut().zip(pair).filter(|_| is_shown && !is_same) {
                subjects.extend(resource.map(|it| it.subject));
            }
        };
        for name in BTreeSet::from_iter(old.named.keys().chain(new.named.keys())) {
            count([old.named.get(name).copied(), new.named.get(name).copied()], true);
        }
        // A blank node has no name, so it is either there on both sides or another one.
        let [before, after] =
            [&old.blank, &new.blank].map(|nodes| BTreeMap::from_iter(nodes.iter().map(|(id, it)| (*id, *it))));
        let mut unpaired = FxHashMap::<_, Vec<Resource>>::default();
        before
            .into_values()
            .for_each(|it| unpaired.entry((it.digest, old.nested.contains(&it.subject))).or_default().push(it));
        for resource in after.into_values() {
            let is_nested = new.nested.contains(&resource.subject);
            count([unpaired.get_mut(&(resource.digest, is_nested)).and_then(Vec::pop), Some(resource)], !is_nested);
        }
        for ((_, is_nested), resources) in unpaired {
            resources.into_iter().for_each(|resource| count([Some(resource), None], !is_nested));
        }
        if keeps_quads {
            outcome.quads = [old.quads(&differing[0]), new.quads(&differing[1])];
        }
        outcome
    }
}
