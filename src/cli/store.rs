//! Opens the store that `--store` names, and leaves no new one behind when a command fails or is interrupted.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use super::Session;
use super::session::say;
use crate::api::Store;
use crate::model::Result;
use crate::store::Database;
use crate::vocab::Vocabulary;

/// The store that this command created, with whether it made the folder too.
static CREATED: Mutex<Option<(Arc<Database>, bool)>> = Mutex::new(None);

pub(super) fn remove_unused_store() {
    if let Some((database, whole)) = CREATED.lock().unwrap_or_else(PoisonError::into_inner).take() {
        database.remove_if_unused(whole);
    }
}

fn on_wait(folder: &Path) {
    say(format_args!("note: waiting for another writer of {} to finish", folder.display()));
}

impl Session {
    /// The store on an engine, if `--store` is a URL. A misspelt scheme must not make a folder of a password.
    fn remote_store(&self) -> Result<Option<Store>> {
        let Some(url) = self.global.store.to_str().filter(|store| store.contains("://")) else {
            return self.global.engine.refuse_for_folder().map(|()| None);
        };
        Ok(Some(Store::connect(url, &self.global.engine.options()?)?.with_modules(&self.global.vocab)))
    }

    /// The store, which must exist.
    pub(super) fn store(&self) -> Result<Store> {
        if let Some(store) = self.remote_store()? {
            return Ok(store);
        }
        Ok(Store::embed(Database::open(&self.global.store, false)?, on_wait).with_modules(&self.global.vocab))
    }

    pub(super) fn existing_store(&self) -> Result<Option<Store>> {
        if let Some(store) = self.remote_store()? {
            return Ok(Some(store));
        }
        Database::exists(&self.global.store)?.then(|| self.store()).transpose()
    }

    pub(super) fn open_or_create_store(&self) -> Result<Store> {
        let folder = &self.global.store;
        if self.remote_store()?.is_none() && !Database::exists(folder)? {
            let whole = !folder.exists();
            let database = Database::open(folder, true)?;
            *CREATED.lock().unwrap_or_else(PoisonError::into_inner) = Some((database, whole));
        }
        self.store()
    }

    /// The store, which is made if there is none. For a dry run, an empty one stands in for that.
    pub(super) fn store_to_write(&self, is_dry_run: bool) -> Result<Store> {
        if !is_dry_run {
            return self.open_or_create_store();
        }
        self.existing_store()?.map_or_else(|| Ok(Store::temporary()?.with_modules(&self.global.vocab)), Ok)
    }

    /// The store's vocabulary if there is a store, or else the built-in one; with the modules of `--vocab`.
    pub(super) fn vocabulary(&self) -> Result<Vocabulary> {
        match self.existing_store()? {
            Some(store) => store.vocabulary(&self.log),
            None => self.extend(Vocabulary::new()),
        }
    }
}
