//! Keeps what is slow to work out, for as long as the store stays as it is.

use std::sync::{Arc, Mutex, PoisonError, TryLockError};
use std::time::Duration;

use super::work::Job;
use crate::model::Result;
use crate::store::Reader;

/// A key, and what is kept for it.
type Keyed<T> = (Vec<String>, Arc<Latest<T>>);

/// Something made from the snapshot with this number.
pub(super) struct Latest<T>(Mutex<Option<(u64, Arc<T>)>>);

/// The same for each of the keys that were asked for last.
pub(super) struct LatestByKey<T>(Mutex<Vec<Keyed<T>>>);

impl<T> Default for LatestByKey<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> LatestByKey<T> {
    const KEYS: usize = 32;

    pub(super) fn of(&self, key: &[&str]) -> Arc<Latest<T>> {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = all.iter().position(|(known, _)| known == key).map(|place| all.remove(place).1);
        all.truncate(Self::KEYS - 1);
        all.insert(0, (key.iter().map(|part| (*part).to_owned()).collect(), known.unwrap_or_default()));
        all[0].1.clone()
    }
}

impl<T> Default for Latest<T> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<T> Latest<T> {
    /// Runs `then` on the current snapshot, with what `make` makes of that snapshot. One request makes it, and others
    /// wait for that one.
    pub(super) fn with<U>(
        &self,
        job: &Job,
        make: impl FnOnce(&Reader<'_>) -> Result<T>,
        then: impl FnOnce(&Reader<'_>, &T) -> Result<U>,
    ) -> Result<U> {
        let mut kept = loop {
            match self.0.try_lock() {
                Ok(kept) => break kept,
                Err(TryLockError::Poisoned(kept)) => break kept.into_inner(),
                Err(TryLockError::WouldBlock) => job.check()?,
            }
            std::thread::sleep(Duration::from_millis(2));
        };
        // Taken under the lock, so that an older snapshot never displaces a newer one.
        job.read(|reader| {
            let current = kept.take().filter(|(snapshot, _)| *snapshot == reader.snapshot());
            let made = match current {
                Some((_, made)) => made,
                None => Arc::new(make(reader).and_then(|made| reader.verify().map(|()| made))?),
            };
            *kept = Some((reader.snapshot(), made.clone()));
            drop(kept);
            then(reader, &made)
        })
    }
}
