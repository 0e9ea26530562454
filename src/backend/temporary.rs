//! The store in which statements wait when they come in any order and must be seen together.

use std::cell::OnceCell;

use super::{Loader, Mode, Target};
use crate::model::Result;
use crate::reason::ViewOptions;
use crate::store::Database;
use crate::view::{Context, Walk, reasoner_for};

/// It is made on first use, in a file with no name.
#[derive(Default)]
pub(crate) struct TemporaryStore(OnceCell<Database>);

impl TemporaryStore {
    pub(crate) fn database(&self) -> Result<&Database> {
        match self.0.get() {
            Some(database) => Ok(database),
            None => Database::temporary().map(|database| self.0.get_or_init(|| database)),
        }
    }

    /// What it is given can be read once [`Loader::commit`] has run.
    pub(crate) fn loader<'s>(&'s self, target: Target, mode: Mode, context: Context<'s>) -> Result<Loader<'s, 's>> {
        Loader::new(self.database()?.write(&|| {})?, target, mode, context)
    }

    /// Runs `work` on all that it holds.
    pub(crate) fn walk<T>(
        &self,
        view: &ViewOptions,
        context: Context<'_>,
        work: impl for<'w, 't> FnOnce(Walk<'w, 't>) -> Result<T>,
    ) -> Result<T> {
        let database = self.database()?;
        database.read(|reader| {
            let reader = reader.again();
            let reasoner = reasoner_for(&reader, context.vocabulary, view)?;
            work(Walk::new(&reader, &reasoner, None, database.scratch_for_reading()))
        })
    }
}
