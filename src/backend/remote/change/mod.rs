//! A change to the store on an engine, which offers no transaction across requests.
//!
//! New graphs are staged where no reader looks, and verified. One insertion in the manifest then makes them the
//! source's. What is left to do after that is written in the entry, so any later writer can finish it.

mod commit;
mod labels;
mod merge;
mod refresh;
mod stage;
mod verify;

use std::collections::{BTreeMap, BTreeSet};

pub(super) use refresh::refresh;

use super::engine::Engine;
use super::manifest::{Entry, Manifest, drop_graphs, token};
use crate::model::{Diagnostic, ErrorKind, Log, Result, remedy};
use crate::vocab::Vocabulary;

pub(super) struct Change<'c> {
    pub engine: &'c Engine,
    pub log: &'c Log,
    /// The store's own: views that are kept must not depend on the modules of one run.
    vocabulary: Vocabulary,
    started: String,
    /// The manifest as it was found, and as it will be.
    pub base: Manifest,
    pub manifest: Manifest,
    staged: BTreeMap<String, Staged>,
    dropped: BTreeSet<String>,
    /// The graphs that this change has made, and those that it took labels from.
    made: Vec<String>,
    consulted: BTreeSet<String>,
    /// Whatever it stages is discarded.
    pub is_dry_run: bool,
    is_committed: bool,
}

/// What a change does to one source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Work {
    Replace,
    /// The statements stay, and the other views are written again.
    Rebuild,
    /// These records, sorted, make way for the statements.
    Merge(Vec<String>),
}

struct Staged {
    work: Work,
    entry: Entry,
}

impl<'c> Change<'c> {
    /// Runs `work`, and commits what it has staged. Views that this outdates are rebuilt, if that is quick.
    pub(super) fn run<T>(engine: &Engine, log: &Log, work: impl FnOnce(&mut Change<'_>) -> Result<T>) -> Result<T> {
        let (done, is_dry_run) = Self::alone(engine, log, |change| Ok((work(change)?, change.is_dry_run)))?;
        if is_dry_run {
            return Ok(done);
        }
        // Other writers can disturb the pages that a rebuild reads. The change stands, and no outdated view is used.
        if let Err(error) = refresh::after_change(engine, log) {
            log.report("views-not-rebuilt", "", || {
                Diagnostic::warning(format!("the change has been made, but views are out of date: {}", error.message()))
                    .with_help(remedy!(
                        "queries that need them are refused until ",
                        command("refresh"),
                        " has rebuilt them"
                    ))
            });
        }
        Ok(done)
    }

    fn alone<T>(engine: &Engine, log: &Log, work: impl FnOnce(&mut Change<'_>) -> Result<T>) -> Result<T> {
        let mut change = Change::begin(engine, log)?;
        let outcome = work(&mut change).and_then(|done| change.commit().map(|()| done));
        outcome.map_err(|error| {
            let state = if change.is_committed {
                remedy!(
                    "the change may have been made: running the command again, or ",
                    command("refresh"),
                    ", completes it"
                )
            } else if change.made.is_empty() {
                return error;
            } else {
                change.discard();
                remedy!("the sources are as they were, so the command can be run again")
            };
            if error.kind() == ErrorKind::Remote { error.with_more_help(state) } else { error }
        })
    }

    fn begin(engine: &'c Engine, log: &'c Log) -> Result<Self> {
        let (started, base) = (token(), Manifest::read(engine)?);
        let (vocabulary, manifest) = (Vocabulary::with_settings(&base.settings)?, base.clone());
        let (staged, dropped, made, consulted) = Default::default();
        Ok(Self {
            engine,
            log,
            vocabulary,
            started,
            base,
            manifest,
            staged,
            dropped,
            made,
            consulted,
            is_dry_run: false,
            is_committed: false,
        })
    }

    /// What cannot be dropped now is dropped by the next load of its source.
    fn discard(&mut self) {
        let Ok(now) = Manifest::read(self.engine) else { return };
        self.made.retain(|graph| !now.entries.contains_key(graph));
        drop_graphs(self.engine, &self.made).ok();
    }

    /// Ends what an earlier change to a source left undone, before this one builds on it.
    pub(super) fn recover(&mut self, source: &str) -> Result<()> {
        let is_untouched = !self.staged.contains_key(source) && !self.dropped.contains(source);
        if let Some(entry) =
            self.base.entries.get(source).filter(|entry| !self.is_dry_run && is_untouched && !entry.is_settled())
        {
            let settled = commit::settle(self.engine, entry, None)?;
            self.base.entries.insert(source.to_owned(), settled.clone());
            self.manifest.entries.insert(source.to_owned(), settled);
        }
        Ok(())
    }

    pub(super) fn drop_source(&mut self, source: &str) {
        self.manifest.entries.remove(source);
        self.staged.remove(source);
        self.dropped.insert(source.to_owned());
    }

    pub(super) fn set_note(&mut self, source: &str, note: Option<String>) {
        if let Some(Staged { entry, .. }) = self.staged.get_mut(source) {
            *entry.merging.as_mut().map_or(&mut entry.note, |merging| &mut merging.note) = note;
        }
    }
}
