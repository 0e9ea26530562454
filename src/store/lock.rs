//! The lock that lets one writer in at a time.

use std::fs::{File, OpenOptions, TryLockError};
use std::io::{Seek, Write};
use std::path::Path;

use heed::{Env, WithoutTls};

use super::folder::{WRITER_LOCK, needed_bytes, unwritable};
use super::stamps;
use crate::model::Result;

/// Held by the one writer. While it commits, the file holds the time at which the commit began.
pub(super) struct WriterLock(File, Env<WithoutTls>);

impl WriterLock {
    pub(super) fn take(folder: &Path, env: &Env<WithoutTls>, on_wait: &dyn Fn()) -> Result<Self> {
        let lock = || {
            let file = OpenOptions::new().write(true).create(true).truncate(false).open(folder.join(WRITER_LOCK))?;
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => on_wait(),
                Err(TryLockError::Error(error)) => return Err(error),
                Ok(()) => return Ok(file),
            }
            file.lock().map(|()| file)
        };
        let lock = Self(lock().map_err(|error| unwritable(folder, error))?, env.clone());
        lock.settle();
        Ok(lock)
    }

    /// Ends a commit, whether or not it succeeded, and gives the file the length of what is committed. So a shorter one
    /// is known to be truncated, and a write that filled the disk gives the room back. If this fails, the commit stands
    /// and the next writer tries again.
    fn settle(&self) {
        let settle = || -> heed::Result<()> {
            let (file, needed) = (self.1.try_clone_inner_file()?, needed_bytes(&self.1));
            if file.metadata()?.len() != needed {
                file.set_len(needed)?;
                file.sync_all()?;
            }
            Ok(self.0.set_len(0)?)
        };
        settle().ok();
    }

    pub(super) fn announce_commit(&self) -> Result<()> {
        let mut file = &self.0;
        let written = file.rewind().and_then(|()| file.write_all(format!("{:020}", stamps::now()).as_bytes()));
        written.and_then(|()| file.sync_data()).map_err(|error| heed::Error::Io(error).into())
    }
}

impl Drop for WriterLock {
    fn drop(&mut self) {
        self.settle();
    }
}
