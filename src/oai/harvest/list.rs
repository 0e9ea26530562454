//! Follows a list from page to page, through tokens that expire and tokens that lead in a circle.

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::Xxh3;

use super::Datestamp;
use super::page::Page;
use super::repository::Repository;
use crate::model::{Diagnostic, Error, ErrorKind, Log, Result, remedy};

/// Times that one run starts a list again because a fresh token was refused.
const RESTARTS: u32 = 2;
/// Pages in a row with a token and no header. Servers that filter after paging send a good many.
const EMPTY_PAGES: u32 = 10_000;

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

pub(super) struct Pages {
    verb: &'static str,
    pub scope: Scope,
    /// What asks for the next page.
    pub token: Option<String>,
    pub received: u64,
    pub promised: Option<u64>,
    pub is_done: bool,
    /// The token is an earlier run's.
    is_stale: bool,
    restarts: u32,
    empty: u32,
    fingerprints: FxHashSet<u128>,
}

impl Pages {
    pub(super) fn new(verb: &'static str, scope: Scope) -> Self {
        let (token, promised, fingerprints) = Default::default();
        Self {
            verb,
            scope,
            token,
            received: 0,
            promised,
            is_done: false,
            is_stale: false,
            restarts: 0,
            empty: 0,
            fingerprints,
        }
    }

    pub(super) fn resume(&mut self, token: String, received: u64, promised: Option<u64>) {
        (self.token, self.received, self.promised, self.is_stale) = (Some(token), received, promised, true);
    }

    /// How many headers are missing from a list that has ended.
    pub(super) fn shortfall(&self) -> u64 {
        self.promised.unwrap_or(0).saturating_sub(self.received)
    }

    /// The next page. It is a refusal only if the list cannot be started.
    pub(super) fn next(&mut self, repository: &Repository<'_>, log: &Log) -> Result<Page> {
        let page = match self.token.clone() {
            Some(token) => self.follow(&token, repository, log)?,
            None => self.first(repository, log)?,
        };
        if page.refusal.is_some() {
            return Ok(page);
        }
        self.refuse_circle(&page).map_err(|error| error.in_file(repository.iri().as_str()))?;
        self.received += page.envelope.headers;
        // A server may revise its estimate. But on a last page, some give the size of that page.
        let is_page_size = page.envelope.token().is_none() && page.promised() == Some(page.envelope.headers);
        self.promised = page.promised().filter(|_| !is_page_size).or(self.promised);
        self.token = page.envelope.token().map(str::to_owned);
        self.is_done = self.token.is_none();
        Ok(page)
    }

    fn first(&mut self, repository: &Repository<'_>, log: &Log) -> Result<Page> {
        let page = repository.ask(self.verb, &self.scope.arguments())?;
        if !(page.has_error("badArgument") && self.scope.uses_seconds()) {
            return Ok(page);
        }
        log.report("harvest-days", "", || {
            Diagnostic::note("the repository refuses seconds, so it is asked for whole days")
        });
        self.scope.has_seconds = false;
        repository.ask(self.verb, &self.scope.arguments())
    }

    fn follow(&mut self, token: &str, repository: &Repository<'_>, log: &Log) -> Result<Page> {
        let is_stale = std::mem::take(&mut self.is_stale);
        let page = repository.ask(self.verb, &[("resumptionToken", token)])?;
        // A server that has forgotten a list may say that nothing is left of it.
        let is_forgotten = is_stale && page.has_error("noRecordsMatch");
        if page.refusal.is_none() && !is_forgotten {
            return Ok(page);
        }
        if !is_stale && self.restarts == RESTARTS {
            return page.accepted().map_err(|error| {
                error.with_help(remedy!(
                    "its tokens expire too soon: harvest it in parts, by ",
                    option("set"),
                    " or by dates"
                ))
            });
        }
        log.report("harvest-restarted", "", || {
            Diagnostic::note("the repository no longer takes its resumption token, so the list was started again")
        });
        *self = Self { restarts: self.restarts + u32::from(!is_stale), ..Self::new(self.verb, self.scope.clone()) };
        self.first(repository, log)?.accepted()
    }

    /// Goes by what is on the page: some servers give one token for every page, and some new tokens for the same page.
    fn refuse_circle(&mut self, page: &Page) -> Result<()> {
        let Some(token) = page.envelope.token() else { return Ok(()) };
        let mut fingerprint = Xxh3::new();
        for header in &page.headers {
            fingerprint.update(header.identifier.as_bytes());
            fingerprint.update(b" ");
        }
        self.empty = if page.headers.is_empty() { self.empty + 1 } else { 0 };
        if page.headers.is_empty() {
            fingerprint.update(token.as_bytes());
        }
        if self.fingerprints.insert(fingerprint.digest128()) && self.empty <= EMPTY_PAGES {
            return Ok(());
        }
        Err(Error::new(ErrorKind::Remote, "the list never ends: its resumption token returns the same page again")
            .with_help(remedy!(
                "tell the repository's manager; a harvest by ",
                option("set"),
                " or by dates may get round the fault"
            )))
    }
}
