//! From format 1 to format 2. A store of format 1 is read as it is, and its first write migrates it.

use std::fs::{File, OpenOptions};
use std::io::Write;

use heed::{CommitOrAbort, Env, WithoutTls};

use super::folder::{FORMAT, format_line, unwritable};
use super::{Table, Transaction, damaged, random};
use crate::model::Result;

/// Opens tables in a transaction of their own, as LMDB requires.
pub(super) fn open_tables<const N: usize>(env: &Env<WithoutTls>, names: [&str; N]) -> Result<[Table; N]> {
    let opened = env.open_databases_and_commit(env.read_txn()?, |opener, txn| -> Result<_> {
        let open = |name| opener.open_database(txn, Some(name))?.ok_or_else(|| damaged("a table is missing"));
        let tables = names.into_iter().map(open).collect::<Result<Vec<_>>>()?;
        Ok(<[_; N]>::try_from(tables).map_or(CommitOrAbort::Abort(()), CommitOrAbort::Commit))
    })?;
    if let CommitOrAbort::Commit(tables) = opened { Ok(tables) } else { Err(damaged("a table is missing")) }
}

/// Makes the tables that are missing, and runs `fill` in the same transaction. Empty tables leave a store of format 1
/// what it was.
pub(super) fn create_tables<const N: usize>(
    env: &Env<WithoutTls>,
    names: [&str; N],
    fill: impl FnOnce(&mut heed::RwTxn<'_>, heed::Database<'_, heed::types::Bytes, heed::types::Bytes>) -> Result<()>,
) -> Result<[Table; N]> {
    let created = env.create_databases_and_commit(env.write_txn()?, |opener, txn| -> Result<_> {
        let tables = names.into_iter().map(|name| opener.create_database(txn, Some(name)));
        let Ok(tables) = <[_; N]>::try_from(tables.collect::<heed::Result<Vec<_>>>()?) else {
            return Ok(CommitOrAbort::Abort(()));
        };
        fill(txn, tables[0]).map(|()| CommitOrAbort::Commit(tables))
    })?;
    if let CommitOrAbort::Commit(tables) = created { Ok(tables) } else { Err(damaged("a table is missing")) }
}

impl Transaction<'_> {
    /// Fills the newer tables, as a part of the write that is beginning.
    pub(super) fn migrate(&mut self) -> Result<()> {
        (self.state.version, self.is_migrating) = (random(), true);
        self.first_version = self.state.version;
        self.build_derived_indexes()
    }

    /// Keeps older releases out, just before the commit. If that then fails, the counters still say format 1, and they
    /// decide. The file is written in place, since everyone who has the store open holds a lock on it.
    pub(super) fn announce_format(&self) -> Result<()> {
        let folder = self.database.scratch();
        // On Windows even a shared lock forbids writing.
        let presence = self.database.presence.as_ref().filter(|_| cfg!(windows));
        presence.map(File::unlock);
        let file = OpenOptions::new().write(true).open(folder.join(FORMAT));
        let written =
            file.and_then(|mut file| file.write_all(format_line().as_bytes()).and_then(|()| file.sync_data()));
        presence.map(File::lock_shared);
        written.map_err(|error| unwritable(folder, error))
    }
}
