//! What a list of records does not tell: which records lack its format, and which have gone without a word.
//!
//! Both are learnt from `ListIdentifiers` for `oai_dc`, which names every item.

use oxrdf::NamedNode;
use rustc_hash::{FxHashMap, FxHashSet};

use super::formats::OAI_DC;
use super::list::{Pages, Scope};
use super::note::List;
use super::page::{Cause, Header, key};
use super::run::Harvest;
use crate::model::{Diagnostic, Error, ErrorKind, Remedy, Result, remedy};

/// Records that are asked for one by one. For more, it is kinder to go through the list.
const SINGLY: usize = 100;

impl Harvest<'_> {
    /// Fetches as `oai_dc` the records that the list in a richer format left out.
    pub(super) fn fetch_the_rest(&mut self, is_resumed: bool) -> Result<()> {
        let lacking = match self.find_lacking(is_resumed) {
            Ok(lacking) => lacking,
            Err(error) if is_the_servers(&error) => {
                let (prefix, cause) = (&self.list.prefix, error.message());
                let message = format!("cannot tell whether every record has the format {prefix}, as {cause}");
                self.report_anomaly("harvest-unchecked", "unchecked".into(), message);
                return Ok(());
            }
            Err(error) => return Err(error),
        };
        let mut live = self.apply_deletions(lacking)?;
        live.retain(|header| !self.list.skipped.contains(&header.identifier));
        if live.len() <= SINGLY {
            return live.iter().try_for_each(|header| self.fetch_listed(header));
        }
        let mut wanted: FxHashSet<_> = live.iter().map(|header| key(header.name.as_str())).collect();
        let mut pages = Pages::new("ListRecords", self.simple_scope());
        while !pages.is_done && !wanted.is_empty() {
            let page = pages.next(&self.repository, self.context.log)?.accepted()?;
            self.store_page(&page, Some(&wanted))?;
            for header in page.headers.iter().filter(|header| wanted.remove(&key(header.name.as_str()))) {
                self.note_simple(header);
            }
        }
        let mut left = live.iter().filter(|header| wanted.contains(&key(header.name.as_str())));
        left.try_for_each(|header| self.fetch_listed(header))
    }

    /// Removes the records whose headers are deleted, and gives back the other headers.
    pub(super) fn apply_deletions(&mut self, headers: Vec<Header>) -> Result<Vec<Header>> {
        let (deleted, live): (Vec<_>, Vec<_>) = headers.into_iter().partition(|header| header.is_deleted);
        let list = List { unfinished: Some(self.run.clone()), ..self.list.clone() };
        self.source.delete(&list, deleted.into_iter().map(|header| header.name).collect())?;
        Ok(live)
    }

    pub(super) fn simple_scope(&self) -> Scope {
        Scope { prefix: OAI_DC.into(), ..self.scope.clone() }
    }

    /// All that the source should hold. What lacks a format that the user asked for does not belong in it.
    pub(super) fn widest_scope(&self) -> Scope {
        if self.list.chosen { self.simple_scope() } else { self.scope.clone() }
    }

    fn find_lacking(&self, is_resumed: bool) -> Result<Vec<Header>> {
        let mut pages = Pages::new("ListIdentifiers", self.simple_scope());
        let first = pages.next(&self.repository, self.context.log)?.accepted()?;
        // Every item has oai_dc, so two lists of one size are of the same items.
        let given = if is_resumed { self.run.received } else { self.seen.len() as u64 };
        if !pages.is_done && pages.promised == Some(given) {
            return Ok(Vec::new());
        }
        let mut earlier = FxHashMap::default();
        if is_resumed {
            self.each_header(Pages::new("ListIdentifiers", self.scope.clone()), |header| {
                earlier.insert(key(header.name.as_str()), header.is_deleted);
            })?;
        }
        let is_lacking = |header: &Header| {
            let key = key(header.name.as_str());
            self.seen.get(&key).or(earlier.get(&key)) != Some(&header.is_deleted)
        };
        let mut lacking: Vec<_> = first.headers.into_iter().filter(is_lacking).collect();
        self.each_header(pages, |header| lacking.extend(Some(header).filter(is_lacking)))?;
        Ok(lacking)
    }

    /// Gives the rest of a list, and fails unless that is whole.
    fn each_header(&self, mut pages: Pages, mut each: impl FnMut(Header)) -> Result<()> {
        while !pages.is_done {
            pages.next(&self.repository, self.context.log)?.accepted()?.headers.into_iter().for_each(&mut each);
        }
        let fault = match (pages.shortfall(), pages.tail.filter(|tail| tail.may_hide_records)) {
            (0, None) => return Ok(()),
            (0, Some(tail)) => format!("the list of identifiers broke off: {}", tail.cause),
            (short, _) => format!("the list of identifiers is short by {short}"),
        };
        Err(Error::new(ErrorKind::Remote, fault))
    }

    fn fetch_listed(&mut self, header: &Header) -> Result<()> {
        match self.fetch_one(&header.identifier)? {
            None => Ok(()),
            Some(error) if self.options.read.keep_going => self.skip(&header.identifier, &error, true),
            Some(error) => Err(error.with_more_help(remedy!(option("keep-going"), " gets past such records"))),
        }
    }

    /// Stores one record, or gives the fault that it has. It tries the richer format first, as the record may just
    /// have changed since its list was fetched.
    pub(super) fn fetch_one(&mut self, identifier: &str) -> Result<Option<Error>> {
        let (mut fault, prefix) = (None, self.list.prefix.clone());
        for prefix in [prefix.as_str()].into_iter().chain(self.is_richer().then_some(OAI_DC)) {
            let page =
                self.repository.answer("GetRecord", &[("identifier", identifier), ("metadataPrefix", prefix)])?;
            if let Some(header) = page.headers.iter().find(|header| header.has_record || header.is_deleted) {
                self.store_page(&page, None)?;
                if prefix != self.list.prefix {
                    self.note_simple(header);
                }
                return Ok(None);
            }
            // A record that a list gave malformed is there, whatever GetRecord makes of it, until it is unknown.
            let is_there = self.list.skipped.contains(identifier) && !page.has_error("idDoesNotExist");
            let is_faulty = is_there || page.cause() == Some(&Cause::Broken) || page.has_error("badVerb");
            fault = page.accepted().err().filter(|_| is_faulty);
        }
        if fault.is_none() {
            self.context.log.report("harvest-withheld", "", || {
                Diagnostic::warning(format!("the repository lists {identifier}, but gives no Dublin Core for it"))
                    .in_record(Some(identifier))
            });
        }
        Ok(fault)
    }

    fn note_simple(&self, header: &Header) {
        self.context.log.report("harvest-simple", "", || {
            Diagnostic::note(format!("{} has no {}, so its {OAI_DC} was taken", header.identifier, self.list.prefix))
                .in_record(Some(header.name.as_str()))
        });
    }

    /// The stored records that the repository no longer has. A list that shifts as it is paged can skip a record, so
    /// one counts as gone only if a second list lacks it too.
    pub(super) fn find_gone(&self) -> Result<Vec<NamedNode>> {
        let seen = &self.seen;
        let mut gone = self.source.names(|name| !seen.contains_key(&key(name)))?;
        let keep = |reason: &str, help: Remedy| {
            self.context.log.report("harvest-not-pruned", "", || {
                Diagnostic::warning(format!("records that may have gone were kept, as {reason}")).with_help(help)
            });
            Ok(Vec::new())
        };
        if gone.is_empty() {
            return Ok(gone);
        }
        if !self.source.note.is_covered_by(&self.list) {
            return keep(
                "the source holds more than this list",
                remedy!("harvest each list into a ", option("source"), " of its own"),
            );
        }
        let (mut pages, mut listed) = (Pages::new("ListIdentifiers", self.widest_scope()), FxHashSet::default());
        // Both lists come from one index, so the second must make good what the first promised and did not give.
        pages.promised = self.run.promised.filter(|promised| *promised > self.run.received);
        let outcome = self.each_header(pages, |header| {
            listed.extend((!header.is_deleted).then(|| key(header.name.as_str())));
        });
        let help = remedy!("to remove them all the same, drop the source and harvest it again");
        match outcome {
            Err(error) if is_the_servers(&error) => keep(error.message(), help),
            Err(error) => Err(error),
            // This is how a repository looks while it rebuilds its index.
            Ok(()) if listed.is_empty() && self.run.received == 0 => keep("the repository lists nothing at all", help),
            Ok(()) => {
                gone.retain(|name| !listed.contains(&key(name.as_str())));
                Ok(gone)
            }
        }
    }
}

fn is_the_servers(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Remote | ErrorKind::Syntax | ErrorKind::Limit)
}
