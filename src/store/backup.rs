//! A copy of one snapshot. It goes entry by entry, since LMDB's own copy would keep old text in the gaps of its pages.

use std::path::Path;

use heed::PutFlags;

use super::{Database, NewerTables, Tables, folder};
use crate::model::{Error, Result};

impl Database {
    pub(crate) fn back_up(&self, destination: &Path, with_history: bool) -> Result<()> {
        let is_taken = || {
            Error::usage(format!("{} already exists", destination.display()))
                .with_help("a backup never overwrites anything: name a new or empty folder")
        };
        if Self::exists(destination).unwrap_or(true) {
            return Err(is_taken());
        }
        self.verify_pages()?;
        let (snapshot, from, _) = self.snapshot()?;
        let is_built = folder::build(destination, |env, tables| {
            let mut txn = env.write_txn()?;
            for (name, (from, to)) in
                Tables::NAMES.iter().chain(&NewerTables::NAMES).zip(from.all().into_iter().zip(tables.all()))
            {
                to.clear(&mut txn)?;
                if *name == "history" && !with_history {
                    continue;
                }
                for entry in from.iter(&snapshot)? {
                    let (key, value) = entry?;
                    to.put_with_flags(&mut txn, PutFlags::APPEND, key, value)?;
                }
            }
            Ok(txn.commit()?)
        })?;
        if is_built { Ok(()) } else { Err(is_taken()) }
    }
}
