//! Follows a list from page to page, through tokens that expire, lead in a circle or go on past its end.

use std::num::NonZeroU64;

use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::Xxh3;

use super::Datestamp;
use super::page::{Cause, Key, Page, key};
use super::repository::Repository;
use crate::model::{Diagnostic, Error, ErrorKind, Log, Result, remedy};

/// Times that one run starts a list again because a fresh token was refused.
const RESTARTS: u32 = 2;
/// Pages in a row with a token and no new identifier. Servers that filter after paging send a good many.
const BARREN_PAGES: u32 = 10_000;
/// The same, once the list has all that it promised.
const BARREN_TAIL: u32 = 20;

/// What a list is to hold.
#[derive(Clone, Debug)]
pub(super) struct Scope {
    pub prefix: String,
    pub set: Option<String>,
    pub from: Option<Datestamp>,
    pub until: Option<Datestamp>,
    /// The repository takes seconds.
    pub has_seconds: bool,
}

impl Scope {
    /// The protocol wants both dates in one granularity. Days only ever widen the range.
    fn uses_seconds(&self) -> bool {
        self.has_seconds && [self.from, self.until].iter().flatten().any(|date| !date.is_day)
    }

    fn arguments(&self) -> Vec<(&'static str, String)> {
        let date = |time: i64| {
            let second = Datestamp::second(time);
            if self.uses_seconds() { second } else { second.day() }.to_string()
        };
        let arguments = [
            ("metadataPrefix", Some(self.prefix.clone())),
            ("set", self.set.clone()),
            ("from", self.from.map(|from| date(from.first))),
            ("until", self.until.map(|until| date(until.last()))),
        ];
        arguments.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    }
}

/// Why a list that was whole was not followed to its end.
pub(super) struct Tail {
    pub cause: String,
    /// The size that it promised cannot be trusted, so records may lie behind the failure.
    pub may_hide_records: bool,
}

pub(super) struct Pages {
    verb: &'static str,
    pub scope: Scope,
    /// What asks for the next page.
    pub token: Option<String>,
    /// The distinct identifiers so far, and the largest size that any page has promised.
    pub received: u64,
    pub promised: Option<u64>,
    pub is_done: bool,
    pub tail: Option<Tail>,
    /// It started from an earlier run's token, so this process has not seen its first pages.
    pub is_resumed: bool,
    /// The token is an earlier run's.
    is_stale: bool,
    /// The repository wants the prefix beside each token, though the protocol forbids that.
    repeats_prefix: bool,
    restarts: u32,
    /// Pages in a row with no new identifier.
    barren: u32,
    fingerprints: FxHashSet<u128>,
    /// The digest of the record of each identifier.
    digests: FxHashMap<Key, Option<NonZeroU64>>,
}

impl Pages {
    pub(super) fn new(verb: &'static str, scope: Scope) -> Self {
        let (token, received, promised, tail, restarts, barren, fingerprints, digests) = Default::default();
        let (is_done, is_resumed, is_stale, repeats_prefix) = Default::default();
        Self {
            verb,
            scope,
            token,
            received,
            promised,
            is_done,
            tail,
            is_resumed,
            is_stale,
            repeats_prefix,
            restarts,
            barren,
            fingerprints,
            digests,
        }
    }

    pub(super) fn resume(&mut self, token: String, received: u64, promised: Option<u64>) {
        (self.token, self.received, self.promised) = (Some(token), received, promised);
        (self.is_stale, self.is_resumed) = (true, true);
    }

    /// How many identifiers are missing from a list that has ended.
    pub(super) fn shortfall(&self) -> u64 {
        self.promised.unwrap_or(0).saturating_sub(self.received)
    }

    fn is_whole(&self) -> bool {
        self.promised.is_some() && self.shortfall() == 0
    }

    /// The next page, or the refusal that stops the list.
    pub(super) fn next(&mut self, repository: &Repository<'_>, log: &Log) -> Result<Page> {
        let page = match self.token.clone() {
            // The size is only an estimate (OAI-PMH 2.0, 3.5), so a token is followed past it.
            Some(token) if self.is_whole() => match self.ask(&token, repository).and_then(Page::accepted) {
                Ok(page) => page,
                Err(error) => {
                    // Some servers promise the size of each page.
                    let may_hide_records = Some(self.received) > self.promised || self.fingerprints.len() < 2;
                    return Ok(self.end_at_tail(error.message(), may_hide_records));
                }
            },
            Some(token) => self.follow(&token, repository, log)?,
            None => self.first(repository, log)?,
        };
        if page.refusal.is_some() {
            return Ok(page);
        }
        let (was_whole, before, has_token) = (self.is_whole(), self.received, page.envelope.token().is_some());
        let is_repeated = !self.fingerprints.insert(fingerprint(&page));
        self.count(&page, log);
        self.barren = if self.received == before { self.barren + 1 } else { 0 };
        if was_whole && (is_repeated && (has_token || !page.headers.is_empty()) || self.barren > BARREN_TAIL) {
            return Ok(self.end_at_tail("its resumption token leads to nothing new", false));
        }
        if has_token && (is_repeated || self.barren > BARREN_PAGES) {
            let message = "the list never ends: its resumption token returns the same page again";
            let help = remedy!(
                "tell the repository's manager; a harvest by ",
                option("set"),
                " or by dates may get round the fault"
            );
            return Err(Error::new(ErrorKind::Remote, message).in_file(repository.iri().as_str()).with_help(help));
        }
        self.promised = self.promised.max(page.promised());
        self.token = page.envelope.token().map(str::to_owned);
        self.is_done = !has_token;
        Ok(page)
    }

    fn end_at_tail(&mut self, cause: &str, may_hide_records: bool) -> Page {
        (self.tail, self.token, self.is_done) = (Some(Tail { cause: cause.into(), may_hide_records }), None, true);
        Page::default()
    }

    fn count(&mut self, page: &Page, log: &Log) {
        for header in &page.headers {
            let earlier = self.digests.insert(key(header.name.as_str()), header.digest);
            self.received += u64::from(earlier.is_none());
            if earlier.flatten().zip(header.digest).is_some_and(|(earlier, this)| earlier != this) {
                log.report("harvest-identifier-repeated", "", || {
                    let identifier = &header.identifier;
                    Diagnostic::warning(format!("the list has different records as {identifier}, and the last is kept"))
                        .in_record(Some(header.name.as_str()))
                        .with_help("unless the record was edited during the harvest, tell the repository's manager")
                });
            }
        }
        // Headers with no identifier cannot be told apart.
        self.received += page.envelope.headers.saturating_sub(page.headers.len() as u64);
    }

    fn first(&mut self, repository: &Repository<'_>, log: &Log) -> Result<Page> {
        let page = repository.answer(self.verb, &self.scope.arguments())?;
        if !(page.has_error("badArgument") && self.scope.uses_seconds()) {
            return Ok(page);
        }
        log.report("harvest-days", "", || {
            Diagnostic::note("the repository refuses seconds, so it is asked for whole days")
        });
        self.scope.has_seconds = false;
        repository.answer(self.verb, &self.scope.arguments())
    }

    fn ask(&mut self, token: &str, repository: &Repository<'_>) -> Result<Page> {
        let arguments = [("resumptionToken", token), ("metadataPrefix", &self.scope.prefix)];
        let page = repository.answer(self.verb, &arguments[..1 + usize::from(self.repeats_prefix)])?;
        let misses_prefix = ["badArgument", "cannotDisseminateFormat"].iter().any(|code| page.has_error(code));
        if self.repeats_prefix || !(misses_prefix || page.cause() == Some(&Cause::Status(400))) {
            return Ok(page);
        }
        let again = repository.answer(self.verb, &arguments)?;
        self.repeats_prefix = again.refusal.is_none();
        Ok(if self.repeats_prefix || again.has_error("badResumptionToken") { again } else { page })
    }

    fn follow(&mut self, token: &str, repository: &Repository<'_>, log: &Log) -> Result<Page> {
        let is_stale = std::mem::take(&mut self.is_stale);
        let page = self.ask(token, repository)?;
        let is_refused = page.has_error("badResumptionToken") || page.cause() == Some(&Cause::Status(410));
        // A server that has forgotten a list may answer anything, even that nothing is left of it.
        let is_forgotten = page.has_error("noRecordsMatch") || page.cause().is_some_and(|it| *it != Cause::Broken);
        if !(is_refused || is_stale && is_forgotten) {
            return Ok(page);
        }
        if !is_stale && self.restarts == RESTARTS {
            let help = remedy!(
                "it refuses the tokens that it has just given: harvest it in parts, by ",
                option("set"),
                " or by dates"
            );
            return page.accepted().map_err(|error| error.with_help(help));
        }
        log.report("harvest-restarted", "", || {
            Diagnostic::note("the repository does not take its resumption token, so the list was started again")
        });
        *self = Self { restarts: self.restarts + u32::from(!is_stale), ..Self::new(self.verb, self.scope.clone()) };
        self.first(repository, log)
    }
}

/// Goes by what is on the page: some servers give one token for every page, and some new tokens for the same page.
fn fingerprint(page: &Page) -> u128 {
    let mut fingerprint = Xxh3::new();
    for header in &page.headers {
        fingerprint.update(header.identifier.as_bytes());
        fingerprint.update(b" ");
    }
    if page.headers.is_empty() {
        fingerprint.update(page.envelope.token().unwrap_or_default().as_bytes());
    }
    fingerprint.digest128()
}
