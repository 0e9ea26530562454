//! Ways round a list that fails: the same list as `oai_dc`, and its records one by one.

use rustc_hash::FxHashSet;

use super::formats::OAI_DC;
use super::list::Pages;
use super::page::{Page, key};
use super::run::Harvest;
use crate::model::{Diagnostic, Error, ErrorKind, Level, Result, remedy};

/// Records in a row that may fail before the fault is taken for the repository's, and not theirs.
const FAILURES_IN_A_ROW: u32 = 20;
/// The note names every skipped record, and is written with every page.
const MOST_SKIPPED: usize = 1000;

impl Harvest<'_> {
    pub(super) fn can_recover(&self) -> bool {
        self.is_richer() || self.options.read.keep_going
    }

    /// Fetches what the list did not give before it failed with `error`, or else returns that error.
    pub(super) fn recover(&mut self, error: Error) -> Result<()> {
        let cause = error.message().to_owned();
        if self.is_richer() && self.fetch_as_simple()? {
            let prefix = &self.list.prefix;
            let message = format!("the list in {prefix} failed, as {cause}; the rest of it was taken as {OAI_DC}");
            self.report_anomaly("harvest-format-failed", format!("{prefix} failed"), message);
        } else if !self.options.read.keep_going {
            return Err(error.with_more_help(remedy!(option("keep-going"), " gets past records that always fail")));
        } else if self.fetch_singly()? {
            self.context.log.report("harvest-singly", "", || {
                Diagnostic::note(format!("the list failed, as {cause}; the rest of it was fetched record by record"))
            });
        } else {
            return Err(error);
        }
        self.has_recovered = true;
        Ok(())
    }

    /// Returns whether the list in `oai_dc` could be followed to its end.
    fn fetch_as_simple(&mut self) -> Result<bool> {
        let mut pages = Pages::new("ListRecords", self.simple_scope());
        while !pages.is_done {
            let page = pages.next(&self.repository, self.context.log)?;
            if page.refusal.is_some() {
                return Ok(false);
            }
            self.date_from(&page);
            let keys = page.headers.iter().map(|header| key(header.name.as_str()));
            let wanted: FxHashSet<_> = keys.filter(|key| !self.seen.contains_key(key)).collect();
            self.store_page(&page, Some(&wanted))?;
        }
        self.end_list(&pages);
        Ok(true)
    }

    /// Returns whether the repository would list its identifiers and give its records.
    fn fetch_singly(&mut self) -> Result<bool> {
        let (mut pages, mut headers) = (Pages::new("ListIdentifiers", self.widest_scope()), Vec::new());
        // The whole list comes first, as its token might not outlast the fetching of a page's records.
        while !pages.is_done {
            let page = pages.next(&self.repository, self.context.log)?;
            if page.refusal.is_some() {
                return Ok(false);
            }
            self.date_from(&page);
            headers.extend(page.headers.into_iter().filter(|it| !self.seen.contains_key(&key(it.name.as_str()))));
        }
        let (mut live, mut failures) = (self.apply_deletions(headers)?, 0);
        live.retain(|header| !self.list.skipped.contains(&header.identifier));
        for header in live {
            match self.fetch_one(&header.identifier)? {
                None => failures = 0,
                Some(_) if failures == FAILURES_IN_A_ROW => return Ok(false),
                Some(error) => {
                    failures += 1;
                    self.skip(&header.identifier, &error, true)?;
                }
            }
        }
        self.end_list(&pages);
        Ok(true)
    }

    /// Keeps the malformed records of a page for [`Self::retry_skipped`].
    pub(super) fn skip_malformed(&mut self, page: &Page) -> Result<()> {
        page.malformed.iter().try_for_each(|(identifier, error)| self.skip(identifier, error, false))
    }

    pub(super) fn skip(&mut self, identifier: &str, error: &Error, was_asked_for: bool) -> Result<()> {
        self.list.skipped.insert(identifier.to_owned());
        self.failures.insert(identifier.to_owned(), (error.message().to_owned(), was_asked_for));
        if self.list.skipped.len() > MOST_SKIPPED {
            let message = format!("more than {MOST_SKIPPED} records cannot be read, the last as {}", error.message());
            return Err(Error::new(ErrorKind::Remote, message).in_file(&self.list.url));
        }
        Ok(())
    }

    /// Asks for each record that this run or an earlier one skipped, since mending one need not move its datestamp.
    pub(super) fn retry_skipped(&mut self) -> Result<()> {
        for identifier in self.list.skipped.clone() {
            let cause = match self.failures.remove(&identifier) {
                Some((cause, true)) => cause,
                known => match self.fetch_one(&identifier)? {
                    Some(error) => known.map_or_else(|| error.message().to_owned(), |(cause, _)| cause),
                    None => {
                        self.list.skipped.remove(&identifier);
                        continue;
                    }
                },
            };
            let level = if self.options.read.keep_going { Level::Error } else { Level::Warning };
            self.context.log.report("harvest-record-skipped", &identifier, || {
                Diagnostic::new(level, format!("the record {identifier} was skipped: {cause}"))
                    .at(&self.list.url, None)
                    .in_record(Some(&identifier))
                    .with_help("tell the repository's manager; each later harvest asks for it again")
            });
        }
        Ok(())
    }
}
