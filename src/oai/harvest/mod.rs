//! The OAI-PMH harvester: brings a repository into one source, a page to a transaction.
//!
//! It reaches the store only through its backend, so it fills a remote store as it does the embedded one.

mod again;
mod formats;
mod list;
mod note;
mod page;
mod reconcile;
mod recover;
mod repository;
mod run;
mod salvage;
mod source;

use std::time::Duration;

#[cfg(feature = "cli")]
pub(crate) use again::nothing_to_repeat;
use repository::Repository;

use super::Datestamp;
use crate::api::Store;
use crate::model::{Changes, Error, Log, MaxRemoved, Result};
use crate::read::ReadOptions;
use crate::rules::Rules;

/// Options for [`Store::harvest`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HarvestOptions {
    /// The source to fill, by a name or an IRI, instead of the repository's address.
    pub source: Option<String>,
    /// The `setSpec` of the one set to harvest.
    pub set: Option<String>,
    /// The `metadataPrefix`, instead of that of the last harvest, or else the richest Dublin Core on offer.
    pub prefix: Option<String>,
    /// Only what changed at or after this day or second: `2024-01-31` or `2024-01-31T12:00:00Z`.
    pub from: Option<String>,
    /// Only what changed at or before this day or second.
    pub until: Option<String>,
    /// How long before the last run a later one asks from, for changes that are indexed late. `None` is two days.
    pub overlap: Option<Duration>,
    /// Fetch every record, and remove those that the repository no longer has.
    pub full: bool,
    /// Fail with [`crate::ErrorKind::Strict`], and remove nothing, if more than this of the source's records would go.
    /// The records that were added or changed stay.
    pub max_removed: Option<MaxRemoved>,
    /// Start again, instead of resuming an interrupted harvest.
    pub restart: bool,
    /// How often a request that fails is made again.
    pub retries: u32,
    /// The wait before the first retry. It doubles each time, and gives way to a longer `Retry-After`.
    pub retry_wait: Duration,
    /// How long the server may stay silent.
    pub timeout: Duration,
    /// Rules for the records of this harvest, which run before those that the store keeps.
    pub rules: Option<Rules>,
    /// How pages are read. In strict mode, the harvest stops before the first page that has a warning. With
    /// `keep_going`, a record that always fails is skipped, and logged as an error.
    pub read: ReadOptions,
}

impl Default for HarvestOptions {
    fn default() -> Self {
        let (source, set, prefix, from, until, overlap, full, max_removed, restart, rules, read) = Default::default();
        let (retry_wait, timeout) = (Duration::from_secs(1), Duration::from_secs(120));
        Self {
            source,
            set,
            prefix,
            from,
            until,
            overlap,
            full,
            max_removed,
            restart,
            retries: 5,
            retry_wait,
            timeout,
            rules,
            read,
        }
    }
}

/// What a harvest did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Harvested {
    /// The name or the IRI of the source.
    pub source: String,
    /// The `metadataPrefix` that was asked for.
    pub prefix: String,
    /// The records that were stored, new or not.
    pub records: u64,
    /// The stored records that were removed.
    pub deleted: u64,
    /// What that did to the records of the source.
    pub changes: Changes,
}

/// What someone who watches a harvest wants to know at once.
pub(crate) enum Event<'e> {
    /// A page is stored, and more are to come.
    Stored { received: u64, promised: Option<u64> },
    /// A request failed, and will be made again after this long.
    Waiting(&'e Error, Duration),
}

impl Store {
    /// Harvests an OAI-PMH repository into one source. A later call fetches only the changes, and applies deletions.
    ///
    /// Each page is a transaction. After an error, the pages before it stay, and the next call goes on from there.
    /// The pages of one call are one change in the history.
    ///
    /// ```no_run
    /// use dcstore::{HarvestOptions, Log, Store};
    ///
    /// let mut options = HarvestOptions::default();
    /// options.set = Some("theses".into());
    /// let store = Store::open_or_create("dcstore.db")?;
    /// let harvested = store.harvest("https://repository.example.org/oai", &options, &Log::new())?;
    /// println!("{} records", harvested.records);
    /// # Ok::<(), dcstore::Error>(())
    /// ```
    pub fn harvest(&self, url: &str, options: &HarvestOptions, log: &Log) -> Result<Harvested> {
        self.harvest_watched(url, options, log, &|_| {})
    }

    pub(crate) fn harvest_watched(
        &self,
        url: &str,
        options: &HarvestOptions,
        log: &Log,
        watch: &dyn Fn(Event<'_>),
    ) -> Result<Harvested> {
        let mut options = options.clone();
        let address = repository::base_address(url, &mut options)?;
        options.read.check()?;
        self.with_context(log, |context| {
            let repository = Repository::new(address, &options, context, watch)?;
            run::Harvest::prepare(self, repository, &options, context)?.run(watch)
        })
    }
}
