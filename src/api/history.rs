//! The history of a store, and trying a change before it is made.

use std::sync::{Arc, Mutex, PoisonError};

use super::Store;
use crate::backend::{Diff, Edit, HistoryEntry, Write, Written};
use crate::model::{Changes, Error, Log, Result};
use crate::store::SEARCH_INDEX;
use crate::view::Context;

/// What the writes of a dry run would have done.
#[derive(Default)]
pub(crate) struct Preview {
    pub diff: Diff,
    /// The error that the real run would end with, by strict mode or by a limit on removals.
    pub refusal: Option<Error>,
}

impl Store {
    /// The changes that the store keeps, newest first.
    pub fn history(&self) -> Result<Vec<HistoryEntry>> {
        self.embedded("the history")?.history()
    }

    /// Sets how many changes the store keeps, and erases the older ones. It is 20 until this is called.
    pub fn keep_history(&self, changes: u64) -> Result<()> {
        self.refuse_in_dry_run("erasing the history")?;
        let embedded = self.embedded("the history")?;
        embedded.keep_history(changes)?;
        // The search index may still hold the words of what was removed, and is made again on its next use.
        if changes == 0 {
            embedded
                .database
                .read(|reader| Ok(reader.folder().map(|it| std::fs::remove_dir_all(it.join(SEARCH_INDEX)))))?;
        }
        Ok(())
    }

    /// One change of the history, record by record; by default the last.
    pub fn diff(&self, change: Option<u64>, log: &Log) -> Result<Diff> {
        self.with_context(log, |context| self.embedded("a diff")?.diff(change, context))
    }

    /// Takes a change back, as a new change; by default the newest that is neither an undo nor undone. It fails if a
    /// later change has touched the same records.
    ///
    /// ```
    /// use dcstore::{Input, LoadOptions, Log, Store};
    ///
    /// let (store, log, options) = (Store::temporary()?, Log::new(), LoadOptions::default());
    /// store.load(&[Input::bytes("books.csv", "id,title\nurn:b:1,Emma\n")], &options, &log)?;
    ///
    /// let next = [Input::bytes("books.csv", "id,title\nurn:b:1,Persuasion\n")];
    /// let diff = store.dry_run(|store| store.load(&next, &options, &log))?;
    /// assert_eq!(diff.changes.to_string(), "0 added, 1 changed, 0 removed, 0 unchanged");
    ///
    /// store.load(&next, &options, &log)?;
    /// assert_eq!(store.undo(None, &log)?.changed, 1);
    /// # Ok::<(), dcstore::Error>(())
    /// ```
    pub fn undo(&self, change: Option<u64>, log: &Log) -> Result<Changes> {
        Ok(self.take_back(change, false, log)?.changes)
    }

    pub(crate) fn take_back(&self, change: Option<u64>, strict: bool, log: &Log) -> Result<Written> {
        self.embedded("undo")?;
        let edit = Edit { command: "undo", strict, ..Edit::default() };
        self.with_context(log, |context| self.write(Write::Undo { change }, edit, context))
    }

    /// Gives what the loads, updates, drops, undos, harvests or rules of `work` would do, and changes nothing. Each
    /// write is tried on the store as it is, so it does not see the one before. It fails as the real run would.
    pub fn dry_run<T>(&self, work: impl FnOnce(&Self) -> Result<T>) -> Result<Diff> {
        let (_, Preview { diff, refusal }) = self.preview(work)?;
        refusal.map_or(Ok(diff), Err)
    }

    pub(crate) fn preview<T>(&self, work: impl FnOnce(&Self) -> Result<T>) -> Result<(T, Preview)> {
        let preview = Arc::new(Mutex::default());
        let done = work(&Self { preview: Some(preview.clone()), ..self.clone() })?;
        Ok((done, std::mem::take(&mut *preview.lock().unwrap_or_else(PoisonError::into_inner))))
    }

    pub(crate) fn is_dry_run(&self) -> bool {
        self.preview.is_some()
    }

    pub(crate) fn refuse_in_dry_run(&self, work: &str) -> Result<()> {
        if self.is_dry_run() { Err(Error::usage(format!("{work} cannot be tried in a dry run"))) } else { Ok(()) }
    }

    /// Makes a change, or in a dry run only tries it.
    pub(crate) fn write(&self, write: Write<'_>, edit: Edit<'_>, context: Context<'_>) -> Result<Written> {
        let mut written = self.backend.write(write, &Edit { is_dry_run: self.is_dry_run(), ..edit }, context)?;
        self.add_to_preview(std::mem::take(&mut written.diff), written.refusal.take());
        Ok(written)
    }

    pub(crate) fn add_to_preview(&self, diff: Diff, refusal: Option<Error>) {
        if let Some(mut preview) = self.preview.as_ref().map(|it| it.lock().unwrap_or_else(PoisonError::into_inner)) {
            preview.diff.append(diff);
            preview.refusal = preview.refusal.take().or(refusal);
        }
    }
}
