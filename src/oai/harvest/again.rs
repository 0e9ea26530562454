//! Runs the harvests of a source again, from what its note remembers of them.

use std::path::{self, PathBuf};
use std::time::Duration;

use oxrdf::NamedNode;
use serde::{Deserialize, Serialize};

use super::note::{List, Note};
use super::{Event, HarvestOptions, Harvested};
use crate::api::Store;
use crate::model::{Diagnostic, Error, ErrorKind, Log, Result, remedy};
use crate::read::Input;
use crate::rules::Rules;

/// The options of a list's last run that are not the defaults. Those for one occasion, such as `full`, are left out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Remembered {
    from: Option<String>,
    until: Option<String>,
    overlap: Option<Duration>,
    max_removed: Option<String>,
    retries: Option<u32>,
    retry_wait: Option<Duration>,
    timeout: Option<Duration>,
    encoding: Option<String>,
    base: Option<String>,
    crosswalk: Option<PathBuf>,
    rules: Option<PathBuf>,
    normalize: bool,
    keep_going: bool,
    pub with_sets: bool,
}

impl Remembered {
    pub(super) fn of(options: &HarvestOptions) -> Self {
        let (usual, read) = (HarvestOptions::default(), &options.read);
        Self {
            from: options.from.clone(),
            until: options.until.clone(),
            overlap: options.overlap,
            max_removed: options.max_removed.map(|most| most.to_string()),
            retries: Some(options.retries).filter(|it| *it != usual.retries),
            retry_wait: Some(options.retry_wait).filter(|it| *it != usual.retry_wait),
            timeout: Some(options.timeout).filter(|it| *it != usual.timeout),
            encoding: read.encoding.clone(),
            base: read.base.clone(),
            crosswalk: read.crosswalk.as_ref().and_then(|file| path::absolute(file).ok()),
            rules: options.rules.as_ref().and_then(|rules| path::absolute(rules.name()).ok()),
            normalize: read.normalize,
            keep_going: read.keep_going,
            with_sets: read.with_sets,
        }
    }
}

/// `given`, with what it leaves open taken from the last run of `list`.
fn options_for(source: &NamedNode, list: &List, given: &HarvestOptions) -> HarvestOptions {
    let (now, then, mut options) = (Remembered::of(given), list.options.clone(), given.clone());
    (options.source, options.set) = (Some(source.as_str().to_owned()), list.set.clone());
    // Once a run has had the whole list, a later one that was limited by dates does not limit the next.
    if list.since.is_none() && !given.full && given.from.is_none() && given.until.is_none() {
        (options.from, options.until) = (then.from, then.until);
    }
    options.overlap = now.overlap.or(then.overlap);
    options.max_removed = given.max_removed.or_else(|| then.max_removed?.parse().ok());
    options.retries = now.retries.or(then.retries).unwrap_or(given.retries);
    options.retry_wait = now.retry_wait.or(then.retry_wait).unwrap_or(given.retry_wait);
    options.timeout = now.timeout.or(then.timeout).unwrap_or(given.timeout);
    let read = &mut options.read;
    (read.encoding, read.base) = (now.encoding.or(then.encoding), now.base.or(then.base));
    read.crosswalk = now.crosswalk.or(then.crosswalk);
    read.normalize |= then.normalize;
    read.keep_going |= then.keep_going;
    read.with_sets |= then.with_sets;
    options
}

impl Store {
    /// Runs again each harvest that has filled a source, or every source if `source` is `None`.
    ///
    /// Each keeps the options of its last run, but for those that `options` changes from their defaults; `full`,
    /// `restart` and strict mode hold for one run only. `options.set` picks the harvests of that set. When there
    /// are several harvests, one that fails is logged as an error and the others still run.
    pub fn harvest_again(&self, source: Option<&str>, options: &HarvestOptions, log: &Log) -> Result<Vec<Harvested>> {
        self.harvest_again_watched(source, options, log, &|_| {})
    }

    pub(crate) fn harvest_again_watched(
        &self,
        source: Option<&str>,
        options: &HarvestOptions,
        log: &Log,
        watch: &dyn Fn(Event<'_>),
    ) -> Result<Vec<Harvested>> {
        let sources = match source {
            Some(name) => Vec::from_iter(self.existing_source(name)?),
            None => self.sources(log)?.into_iter().map(|source| source.iri).collect(),
        };
        let mut harvests = Vec::new();
        for iri in &sources {
            let lists = self.lists(iri)?.into_iter().filter(|list| options.set.is_none() || list.set == options.set);
            harvests.extend(lists.map(|list| (options_for(iri, &list, options), list)));
        }
        let (mut all, is_alone) = (Vec::new(), source.is_some() && harvests.len() == 1);
        if harvests.is_empty() {
            return Err(nothing_to_repeat(source, options));
        }
        for (mut options, List { url, options: then, .. }) in harvests {
            let mut harvest = || {
                if let (None, Some(file)) = (&options.rules, &then.rules) {
                    options.rules = Some(Rules::read(&Input::path(file), &self.vocabulary(log)?, log)?);
                }
                self.harvest_watched(&url, &options, log, watch)
            };
            match harvest() {
                Ok(harvested) => all.push(harvested),
                Err(error) if is_alone || error.is_broken_pipe() => return Err(error),
                Err(error) => log.report("harvest-failed", &format!("{url} {:?}", options.set), || {
                    let set = options.set.iter().map(|set| format!("the set {set} of ")).collect::<String>();
                    Diagnostic::survived(&error, &format!("the harvest of {set}{url} did not finish"))
                }),
            }
        }
        Ok(all)
    }

    fn lists(&self, source: &NamedNode) -> Result<Vec<List>> {
        Ok(Note::parse(self.backend.note(source)?.as_deref(), false)?.lists)
    }

    /// Whether a URL is only the name of a source, whose harvests came from other addresses.
    #[cfg(feature = "cli")]
    pub(crate) fn is_harvested_from_elsewhere(&self, url: &str) -> Result<bool> {
        let Ok(iri) = NamedNode::new(url) else { return Ok(false) };
        let lists = self.lists(&iri)?;
        Ok(!lists.is_empty() && lists.iter().all(|list| list.url != url))
    }
}

pub(crate) fn nothing_to_repeat(source: Option<&str>, options: &HarvestOptions) -> Error {
    let set = options.set.iter().map(|set| format!(" from the set {set}")).collect::<String>();
    let message = match source {
        // It may be a mistyped address with a password in it.
        Some(name) if name.contains('@') => "that is not an http or https URL, nor a harvested source".into(),
        Some(name) => format!("{name} is not an http or https URL, nor a source that was harvested{set}"),
        None => format!("no source has been harvested{set}"),
    };
    let help = remedy!("a first harvest takes the address: ", command("harvest https://example.org/oai"));
    Error::new(ErrorKind::NotFound, message).with_help(help)
}
