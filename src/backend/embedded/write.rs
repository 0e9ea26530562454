//! The one path of every write: make the change, see what it did, put it in the history, and commit it or not.

use std::sync::PoisonError;

use super::corrections::Kept;
use super::effects::{Watch, assess};
use super::{Embedded, corrections, diff, graph_of, patch, undo};
use crate::backend::cleaning::{self, Cleaner};
use crate::backend::{Edit, Loader, Write, Written};
use crate::model::{Error, ErrorKind, Result};
use crate::read::relay;
use crate::reason::{View, ViewOptions};
use crate::rules::Runner;
use crate::sparql::{self, Scope};
use crate::store::Transaction;
use crate::store::history::Header;
use crate::view::{Context, reasoner_for};

impl Embedded {
    pub(super) fn make(&self, write: Write<'_>, edit: &Edit<'_>, context: Context<'_>) -> Result<Written> {
        let (mut txn, faults, mut written) = (self.begin()?, context.log.faults(), Written::default());
        let reasoner = reasoner_for(&txn.reader(), context.vocabulary, &ViewOptions::default())?;
        let is_record_property = &|property: &str| reasoner.hierarchy().is_dublin_core(property);
        let find = |txn: &Transaction<'_>, source| {
            graph_of(&txn.reader(), source)
                .ok_or_else(|| Error::new(ErrorKind::NotFound, format!("there is no source {source}")))
        };
        let (mut watch, mut header) = (Watch::default(), Header::new(edit.command));
        match write {
            Write::Load { producer, target, mode } => {
                let given = edit.rules.iter().map(|rules| (None, rules.clone()));
                let tables = given.chain(cleaning::stored_rules(&txn.reader())?);
                let mut runners: Vec<_> = tables.map(|(source, rules)| (source, Runner::new(&rules))).collect();
                let cleaner = Cleaner::new(runners.iter_mut().map(|(source, it)| (source.clone(), it)).collect(), true);
                let mut loader = Loader::cleaning(txn, target, mode, cleaner, context)?;
                let note = relay(producer, &mut loader)?;
                let (graphs, subjects) = loader.take_loaded();
                (txn, written.loaded) = loader.finish(note.as_deref())?;
                let reader = txn.reader();
                let has_run = |source: &str| reader.graph(source).is_some_and(|it| graphs.binary_search(&it).is_ok());
                let runners = runners.into_iter().filter(|(source, _)| source.as_deref().is_none_or(has_run));
                match edit.tally {
                    Some(tally) => runners.for_each(|(_, runner)| tally.add(runner)),
                    None => runners.for_each(|(_, runner)| runner.report(context.log)),
                }
                corrections::make_again(&mut txn, &graphs, subjects.as_ref(), is_record_property, context)?;
                crate::view::suggest_works_only(&txn.reader(), written.loaded.records, context);
                txn = txn.reconcile(is_record_property)?;
                corrections::report_undone(&mut txn, context.log)?;
                watch = Watch { is_load: true, max_removed: edit.max_removed, ..watch };
            }
            Write::Patch { producer, source } => {
                let only = source.map(|source| find(&txn, source)).transpose()?;
                let kept;
                (written.loaded, kept) =
                    patch::patch(&mut txn, producer, (only, edit.kept.is_some()), &reasoner, context)?;
                if edit.kept.is_some() { corrections::keep(&mut txn, kept) } else { corrections::remember(&mut txn) }?;
                watch = Watch { is_load: true, max_removed: edit.max_removed, ..watch };
            }
            Write::Rules { source, rules } => {
                watch.whole_sources = cleaning::set_rules(&mut txn, source, rules, is_record_property, context)?;
                txn = txn.reconcile(is_record_property)?;
            }
            Write::StopKeeping { source } => written.updated.removed = corrections::stop_keeping(&mut txn, source)?,
            Write::Update { update, options, source } => {
                if options.view.view == Some(View::Original) {
                    return Err(Error::usage(
                        "an update cannot match the original view, which the store does not hold",
                    ));
                }
                let sources = source.map(|source| find(&txn, source).map(|graph| [graph])).transpose()?;
                let scope = sources.as_ref().map(|sources| Scope { sources, subjects: None, is_home: true });
                written.updated = sparql::update_within(&mut txn, update, options, scope, context)?;
                match edit.kept {
                    Some(text) => corrections::keep(&mut txn, vec![Kept::update(text, update, options, source)?])?,
                    None => corrections::remember(&mut txn)?,
                }
            }
            Write::Drop { sources } => {
                let graphs = sources.iter().map(|source| find(&txn, source)).collect::<Result<Vec<_>>>()?;
                graphs.iter().for_each(|graph| txn.open_source(*graph, true));
                written.updated.removed = txn.apply(is_record_property)?.removed;
                graphs.into_iter().try_for_each(|graph| txn.forget_source(graph))?;
            }
            Write::Undo { change } => {
                let change = undo::undo(&mut txn, change, is_record_property)?;
                (header.command, header.undoes, written.undone) =
                    (format!("{} {change}", edit.command), Some(change), change);
            }
        }
        // The change may have brought schema statements.
        let reasoner = reasoner_for(&txn.reader(), context.vocabulary, &ViewOptions::default())?;
        let (changes, verdict) = assess(&mut txn, &reasoner, watch, context.log)?;
        (written.changes, written.loaded.changes, written.updated.changes) = (changes, changes, changes);
        header.records = [changes.added, changes.changed, changes.removed];
        let shared = edit.batch.map(|batch| batch.lock().unwrap_or_else(PoisonError::into_inner));
        let mut batch = shared.as_deref().cloned().unwrap_or_default();
        written.refusal = verdict.and_then(|()| context.log.refuse_if(edit.strict, faults)).err();
        if edit.is_dry_run {
            let diff = txn.record(header, &mut batch)?.map(|change| diff::diff(&txn.reader(), change, &reasoner));
            written.diff = diff.transpose()?.unwrap_or_default();
            written.diff.changes = changes;
            return txn.reader().verify().map(|()| written);
        }
        written.refusal.take().map_or(Ok(()), Err)?;
        txn.record(header, &mut batch)?;
        txn.commit()?;
        shared.into_iter().for_each(|mut shared| *shared = batch.clone());
        Ok(written)
    }
}
