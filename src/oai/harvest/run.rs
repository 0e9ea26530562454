//! One run: decide what to ask for, store the list, and settle the date that the next run starts from.

use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::again::Remembered;
use super::formats::{self, OAI_DC};
use super::list::{Pages, Scope};
use super::note::{List, Run};
use super::page::{Cause, Key, Page, key};
use super::repository::Repository;
use super::source::Source;
use super::{Datestamp, Event, HarvestOptions, Harvested};
use crate::api::Store;
use crate::model::{Diagnostic, Error, ErrorKind, Result};
use crate::model::{remedy, source_iri, source_name};
use crate::view::Context;

/// For changes that reach a repository's index after their datestamp, as DSpace's do with its nightly import.
const OVERLAP: Duration = Duration::from_secs(2 * 86_400);

pub(super) struct Harvest<'h> {
    pub repository: Repository<'h>,
    pub source: Source<'h>,
    pub options: &'h HarvestOptions,
    pub context: Context<'h>,
    pub list: List,
    pub run: Run,
    pub scope: Scope,
    /// The records that this process has been given, each with whether it is deleted.
    pub seen: FxHashMap<Key, bool>,
    /// Why this run may have missed records.
    pub anomaly: Option<String>,
    /// Why each record was skipped, and whether it has been asked for by itself.
    pub failures: FxHashMap<String, (String, bool)>,
    /// The list failed, and its records came by another way.
    pub has_recovered: bool,
    is_resumed: bool,
}

impl<'h> Harvest<'h> {
    pub(super) fn prepare(
        store: &'h Store,
        repository: Repository<'h>,
        options: &'h HarvestOptions,
        context: Context<'h>,
    ) -> Result<Self> {
        let [from, until] = dates(options)?;
        let iri = match &options.source {
            Some(name) => store.existing_source(name)?.map_or_else(|| source_iri(name), Ok)?,
            None => repository.iri().clone(),
        };
        let mut source = Source::open(store, iri, options, context)?;
        let identity = repository.about("Identify")?.identity.unwrap_or_default();

        let new = List { url: repository.iri().as_str().to_owned(), set: options.set.clone(), ..List::default() };
        let known = source.note.find(&new).filter(|list| options.prefix.as_ref().is_none_or(|p| *p == list.prefix));
        let mut list = match (known, &options.prefix) {
            (Some(known), prefix) => List { chosen: known.chosen && prefix.is_none(), ..known.clone() },
            (None, Some(prefix)) => List { prefix: prefix.clone(), ..new },
            (None, None) => {
                let offered = repository.about("ListMetadataFormats")?.formats;
                List { prefix: formats::richest(&offered).to_owned(), chosen: true, ..new }
            }
        };
        // The records that are stored have no sets yet.
        if options.read.with_sets && !list.options.with_sets {
            (list.since, list.unfinished) = (None, None);
        }
        list.options = Remembered::of(options);
        let asked =
            Run { from: options.from.clone(), until: options.until.clone(), full: options.full, ..Run::default() };
        let is_same = |run: &Run| (&run.from, &run.until) == (&asked.from, &asked.until) && (run.full || !asked.full);
        let resumed = list.unfinished.take().filter(|run| !options.restart && is_same(run));
        let (is_resumed, run) = (resumed.is_some(), resumed.unwrap_or(asked));

        source.has_progress = is_resumed;
        let is_incremental = !run.full && from.is_none() && until.is_none();
        let since = list.since.as_deref().filter(|_| is_incremental).and_then(Datestamp::parse);
        let since = since.and_then(|since| since.earlier_by(options.overlap.unwrap_or(OVERLAP)));
        let has_seconds = identity.granularity.contains("hh:mm:ss");
        let scope =
            Scope { prefix: list.prefix.clone(), set: list.set.clone(), from: from.or(since), until, has_seconds };
        let note = |code, message: &str| context.log.report(code, "", || Diagnostic::note(message));
        if is_resumed {
            note("harvest-resumed", &format!("resumed the last harvest after {} of its records", run.received));
        }
        if since.is_some() && identity.deleted_record == "no" {
            context.log.report("harvest-no-deletions", "", || {
                Diagnostic::note("the repository does not report deletions")
                    .with_help(remedy!(option("full"), " removes what has gone"))
            });
        }
        if !has_seconds && [from, until].iter().flatten().any(|date| !date.is_day) {
            note("harvest-days", "the repository takes no seconds, so it is asked for whole days");
        }
        let (seen, anomaly, failures, has_recovered) = Default::default();
        Ok(Self {
            repository,
            source,
            options,
            context,
            list,
            run,
            scope,
            seen,
            anomaly,
            failures,
            has_recovered,
            is_resumed,
        })
    }

    pub(super) fn run(mut self, watch: &dyn Fn(Event<'_>)) -> Result<Harvested> {
        let outcome = self.complete(watch);
        self.source.tally.report(self.context.log);
        outcome.map_err(|error| self.with_outlook(error))?;
        let Source { iri, records, deleted, changes, .. } = self.source;
        Ok(Harvested {
            source: source_name(iri.as_str()).into_owned(),
            prefix: self.list.prefix,
            records,
            deleted,
            changes,
        })
    }

    fn complete(&mut self, watch: &dyn Fn(Event<'_>)) -> Result<()> {
        if self.run.listed {
            self.check_size();
        } else {
            self.store_list(watch)?;
        }
        if self.is_richer() && !self.has_recovered {
            self.fetch_the_rest(self.is_resumed)?;
        }
        self.retry_skipped()?;
        let gone = if self.run.full { self.find_gone()? } else { Vec::new() };
        if self.run.from.is_none() && self.run.until.is_none() {
            self.advance();
        }
        self.source.finish(&self.list, gone)
    }

    fn store_list(&mut self, watch: &dyn Fn(Event<'_>)) -> Result<()> {
        let mut pages = Pages::new("ListRecords", self.scope.clone());
        if let Some(token) = self.run.token.clone() {
            pages.resume(token, self.run.received, self.run.promised);
        }
        while !pages.is_done {
            let mut page = pages.next(&self.repository, self.context.log)?;
            let is_first = pages.token.is_none() && pages.received == 0;
            let page = match self.refusal(&mut page)? {
                None => page,
                Some(error) if is_first && self.gives_way(&page, &error) => {
                    (self.list.prefix, pages.scope.prefix) = (OAI_DC.into(), OAI_DC.into());
                    continue;
                }
                // Going round the fault needs to know which records have come, and a list is the quickest way to them.
                Some(_) if pages.is_resumed && self.can_recover() => {
                    (pages, self.run.token) = (Pages::new("ListRecords", self.scope.clone()), None);
                    continue;
                }
                Some(error) if is_first && !self.can_recover() && error.kind() != ErrorKind::Syntax => {
                    return Err(error);
                }
                Some(error) => return self.recover(error),
            };
            if is_first && self.scope.from.is_none() {
                self.context.log.report("harvest-empty", "", || Diagnostic::note("the repository has no such records"));
            }
            self.date_from(&page);
            self.scope = pages.scope.clone();
            (self.run.token, self.run.listed) = (pages.token.clone(), pages.is_done);
            (self.run.received, self.run.promised) = (pages.received, pages.promised);
            if pages.is_done {
                self.end_list(&pages);
            }
            self.store_page(&page, None)?;
            if !pages.is_done {
                watch(Event::Stored { received: pages.received, promised: pages.promised });
            }
        }
        Ok(())
    }

    /// Whether the format is our choice, and one that the repository may fail at.
    pub(super) fn is_richer(&self) -> bool {
        self.list.chosen && self.list.prefix != OAI_DC
    }

    /// Whether a format whose first page fails is given up. One that has worked before may only be out of order.
    fn gives_way(&self, page: &Page, error: &Error) -> bool {
        let (prefix, is_refused) = (&self.list.prefix, page.has_error("cannotDisseminateFormat"));
        if !self.is_richer() || !is_refused && self.source.note.find(&self.list).is_some() {
            return false;
        }
        self.context.log.report(if is_refused { "harvest-format" } else { "harvest-format-failed" }, "", || {
            if is_refused {
                return Diagnostic::note(format!("the repository refuses {prefix}, so it is asked for {OAI_DC}"));
            }
            Diagnostic::warning(format!("the list in {prefix} failed, as {}; {OAI_DC} is asked for", error.message()))
                .with_help(remedy!(option("prefix", "{prefix}"), " tries that format again"))
        });
        true
    }

    /// Takes the refusal out of a page, as an error that says what to do.
    fn refusal(&self, page: &mut Page) -> Result<Option<Error>> {
        if page.has_error("noSetHierarchy") {
            let error = Error::new(ErrorKind::Remote, "the repository has no sets")
                .with_help(remedy!("leave out ", option("set")));
            return Err(error.in_file(&self.list.url));
        }
        let Some(refusal) = page.refusal.take() else { return Ok(None) };
        Ok(Some(match refusal.cause {
            _ if self.run.token.is_some() || self.is_richer() => refusal.error,
            _ if page.has_error("cannotDisseminateFormat") => {
                let offered = self.repository.about("ListMetadataFormats")?.formats;
                let prefixes: Vec<_> = offered.iter().take(40).map(|format| format.prefix.as_str()).collect();
                let prefixes = prefixes.join(", ");
                refusal.error.with_help(remedy!("pass ", option("prefix"), " one of those that it offers: {prefixes}"))
            }
            Cause::Status(_) => refusal.error.with_help("check the address"),
            _ => refusal.error,
        }))
    }

    /// The run counts from its first response.
    pub(super) fn date_from(&mut self, page: &Page) {
        if self.run.began.is_none() {
            let date = page.envelope.response_date.as_deref().and_then(Datestamp::of_response);
            self.run.began = date.map(|date| date.to_string());
        }
    }

    /// Warns of a list that has not ended as it should.
    pub(super) fn end_list(&mut self, pages: &Pages) {
        (self.run.received, self.run.promised) = (pages.received, pages.promised.max(self.run.promised));
        self.check_size();
        let Some(tail) = &pages.tail else { return };
        let message = format!(
            "the list has all the {} records that it promised, and was ended there, as {}",
            pages.received, tail.cause
        );
        if tail.may_hide_records {
            self.report_anomaly("harvest-tail", "tail".into(), message);
        } else {
            self.context.log.report("harvest-tail", "", || Diagnostic::warning(message).at(&self.list.url, None));
        }
    }

    /// Commits a page, or those of its records that are in `only`, with the state of the run.
    pub(super) fn store_page(&mut self, page: &Page, only: Option<&FxHashSet<Key>>) -> Result<()> {
        if page.has_strangers {
            self.source.note.mixed = true;
            self.context.log.report("harvest-other-names", "", || {
                Diagnostic::warning("some records are not named by their headers, so no deletion will reach them")
                    .at(&self.list.url, None)
                    .with_help(remedy!("in ", option("prefix", "oai_dc"), ", every record is"))
            });
        }
        let given = || page.headers.iter().filter(|header| header.has_record || header.is_deleted);
        given().for_each(|header| _ = self.list.skipped.remove(&header.identifier));
        self.skip_malformed(page)?;
        let list = List { unfinished: Some(self.run.clone()), ..self.list.clone() };
        self.source.store(&list, page, only)?;
        self.seen.extend(given().map(|header| (key(header.name.as_str()), header.is_deleted)));
        Ok(())
    }

    fn check_size(&mut self) {
        let (received, promised) = (self.run.received, self.run.promised.unwrap_or(0));
        if received < promised {
            let message = format!("the list ended after {received} records, but its completeListSize is {promised}");
            self.report_anomaly("harvest-short", format!("short by {}", promised - received), message);
        }
    }

    /// Warns that records may be missing. `anomaly` is the same whenever the fault is.
    pub(super) fn report_anomaly(&mut self, code: &'static str, anomaly: String, message: String) {
        let help = if self.list.anomaly.as_ref() == Some(&anomaly) {
            remedy!(
                "the last harvest ended the same way, so the next asks only for changes; ",
                option("full"),
                " asks for everything"
            )
        } else {
            remedy!("records may be missing, so the next harvest asks for this list again")
        };
        self.context.log.report(code, "", || Diagnostic::warning(message).at(&self.list.url, None).with_help(help));
        self.anomaly.get_or_insert(anomaly);
    }

    /// A fault that comes twice running is how the repository is, and asking a third time would gain nothing.
    fn advance(&mut self) {
        if self.run.began.is_none() {
            self.context.log.report("harvest-undated", "", || {
                Diagnostic::note("the repository gives no usable responseDate, so the next harvest repeats this one")
            });
        } else if self.anomaly.is_none() || self.anomaly == self.list.anomaly {
            self.list.since = self.run.began.clone();
        } else if self.run.full {
            self.list.since = None;
        }
        self.list.anomaly = self.anomaly.clone();
    }

    /// Says that a failure has not undone the pages before it.
    fn with_outlook(&self, error: Error) -> Error {
        let stored = self.source.note.find(&self.list).filter(|_| self.source.has_progress);
        let Some(run) = stored.and_then(|list| list.unfinished.as_ref()) else {
            return error;
        };
        let received = run.received;
        error.with_more_help(remedy!(
            "the pages so far are stored ({received} of the list's records): the same command goes on from there, and ",
            option("restart"),
            " starts again"
        ))
    }
}

fn dates(options: &HarvestOptions) -> Result<[Option<Datestamp>; 2]> {
    let parse = |text: &Option<String>| {
        let malformed = |text| {
            Error::usage(format!("\"{text}\" is not a date of OAI-PMH"))
                .with_help(format!("write {}", Datestamp::FORMS))
        };
        text.as_deref().map(|text| Datestamp::parse(text).ok_or_else(|| malformed(text))).transpose()
    };
    match [parse(&options.from)?, parse(&options.until)?] {
        [Some(from), Some(until)] if from.first > until.last() => {
            Err(Error::usage(format!("the from-date {from} is after the until-date {until}")))
        }
        [Some(_), _] | [_, Some(_)] if options.full => Err(Error::usage("a full harvest cannot be limited by dates")
            .with_help(remedy!("leave out ", option("full"), " or the dates"))),
        dates => Ok(dates),
    }
}
