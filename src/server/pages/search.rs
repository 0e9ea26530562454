//! `/`: searches the records, with facets, and gives the results as a page or in any format.

use std::sync::Arc;

use askama::Template;
use axum::extract::State;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};

use super::hit::Hit;
use super::shown::{capitalized, shortened};
use super::{Frame, Paging, download, render, show};
use crate::format::Format;
use crate::model::{Error, Result, grouped};
use crate::reason::Reasoner;
use crate::search::{Describer, Facet, Found, Heading, Index, Indexing, Order, Query};
use crate::server::Site;
use crate::server::failure::{Failure, Reply};
use crate::server::negotiate::Accept;
use crate::server::request::{Parameters, address};
use crate::server::work::Job;
use crate::store::Reader;

const PAGE: usize = 20;
/// Headings of a facet that are shown, as a rule and when more are asked for.
const HEADINGS: (usize, usize) = (6, 200);
/// Headings in one search.
const CHOSEN: usize = 100;
const ORDERS: [(&str, Order); 4] =
    [("relevance", Order::Relevance), ("title", Order::Title), ("newest", Order::Newest), ("oldest", Order::Oldest)];
const DOWNLOADS: [Format; 5] = [Format::Csv, Format::Xlsx, Format::Json, Format::OaiDc, Format::Turtle];

#[derive(Template)]
#[template(path = "server/search.html")]
struct Page<'p> {
    frame: Frame,
    search: &'p Search<'p>,
    is_empty: bool,
    count: usize,
    /// The chosen headings, each with a link that takes it away.
    chosen: Vec<Link>,
    orders: Vec<Link>,
    facets: Vec<Panel>,
    hits: Vec<Hit>,
    suggestion: Option<Link>,
    downloads: Vec<(&'static str, String)>,
    paging: Paging,
}

struct Link {
    label: String,
    address: String,
    count: usize,
    is_chosen: bool,
}

struct Panel {
    name: &'static str,
    headings: Vec<Link>,
    /// Whether a record needs any of the chosen headings, or all.
    modes: Vec<Link>,
    more: Option<String>,
}

#[derive(Clone)]
struct Search<'p> {
    text: &'p str,
    chosen: Vec<(Facet, &'p str)>,
    /// The facets of which any one chosen heading will do.
    any: Vec<Facet>,
    order: (&'static str, Order),
    /// From 1.
    page: usize,
    /// The facet that shows more of its headings.
    more: Option<&'p str>,
}

pub(in crate::server) async fn page(State(site): State<Arc<Site>>, head: Parts) -> Response {
    match Parameters::of(&head.uri) {
        Ok(parameters) if parameters.all("to").next().is_some() => {
            let records = |job: &Job, reader: &Reader<'_>, parameters: &Parameters| {
                let search = Search::of(parameters)?;
                let records = search.with_matches(job, reader, |found, _, _, _| {
                    search.narrowed(found, None)?.records(search.order.1, 0, usize::MAX)
                })?;
                Ok(records.into_iter().map(|(record, _)| record).collect())
            };
            download::records(site, parameters, Accept::of(&head.headers), "records", records).await.into_response()
        }
        parameters => show(site, parameters, search).await,
    }
}

fn search(job: &Job, parameters: &Parameters) -> Reply {
    let search = Search::of(parameters)?;
    render(&job.read(|reader| {
        search
            .with_matches(job, reader, |found, index, query, describer| search.run(job, found, index, query, describer))
    })?)
}

impl Link {
    fn to(search: &Search<'_>, label: &str, is_chosen: bool) -> Self {
        Self { label: label.to_owned(), address: search.address(), count: 0, is_chosen }
    }
}

impl<'p> Search<'p> {
    fn of(parameters: &'p Parameters) -> Result<Self, Failure> {
        let text = parameters.one("q")?.unwrap_or("").trim();
        let chosen = Facet::ALL.into_iter().flat_map(|facet| parameters.all(facet.name()).map(move |key| (facet, key)));
        let page = Paging::asked(parameters)?;
        let sort = parameters.one("sort")?.filter(|name| !name.is_empty()).unwrap_or(ORDERS[0].0);
        let order = ORDERS.into_iter().find(|(name, _)| *name == sort).ok_or_else(|| {
            Failure::bad_request(format!("there is no order {sort}"))
                .with_help("use relevance, title, newest or oldest")
        })?;
        let facet = |name| {
            let facet = Facet::ALL.into_iter().find(|facet| facet.name() == name);
            facet.ok_or_else(|| Failure::bad_request(format!("there is no facet {name}")))
        };
        let any = parameters.all("any").map(facet).collect::<Result<_, _>>()?;
        let search = Self { text, chosen: chosen.collect(), any, order, page, more: parameters.one("more")? };
        if search.chosen.len() > CHOSEN {
            return Err(Error::limit("the number of headings in a search", CHOSEN).into());
        }
        Ok(search)
    }

    /// All that a search for other words keeps.
    fn settings(&self) -> Vec<(&'static str, &'p str)> {
        let chosen = self.chosen.iter().map(|(facet, key)| (facet.name(), *key));
        let any = Facet::ALL.into_iter().filter(|facet| self.any.contains(facet) && self.keys(*facet).len() > 1);
        let order = (self.order != ORDERS[0]).then_some(("sort", self.order.0));
        chosen.chain(any.map(|facet| ("any", facet.name()))).chain(order).collect()
    }

    fn address(&self) -> String {
        self.address_with(None)
    }

    fn address_with(&self, last: Option<(&str, &str)>) -> String {
        let page = self.page.to_string();
        let text = [("q", self.text)].into_iter().filter(|(_, text)| !text.is_empty());
        let rest = self.more.map(|name| ("more", name)).into_iter().chain((self.page > 1).then_some(("page", &*page)));
        address("./", text.chain(self.settings()).chain(rest).chain(last))
    }

    fn restarted(&self) -> Self {
        Self { page: 1, more: None, ..self.clone() }
    }

    fn keys(&self, facet: Facet) -> Vec<&'p str> {
        self.chosen.iter().filter(|(chosen, _)| *chosen == facet).map(|(_, key)| *key).collect()
    }

    /// Whether one more heading of this facet widens the search. A record has only one decade.
    fn takes_any(&self, facet: Facet) -> bool {
        self.any.contains(&facet) || self.keys(facet).len() < 2 || facet == Facet::Decade
    }

    /// The link that chooses a heading, or takes it away if it is chosen.
    fn toggle(&self, facet: Facet, key: &str, label: &str, count: usize) -> Link {
        let mut other: Search<'_> = self.restarted();
        other.chosen.retain(|(chosen, given)| *chosen != facet || facet.key(given) != facet.key(key));
        let is_chosen = other.chosen.len() < self.chosen.len();
        other.chosen.extend((!is_chosen).then_some((facet, key)));
        other.any.extend(self.takes_any(facet).then_some(facet));
        Link { count, ..Link::to(&other, label, is_chosen) }
    }

    /// Runs `work` on the records that have the words.
    fn with_matches<T>(
        &self,
        job: &Job,
        reader: &Reader<'_>,
        work: impl Fn(&Found<'_>, &Index, &Query, &Describer<'_>) -> Result<T>,
    ) -> Result<T> {
        let (reader, reasoner, check) = (reader.again(), job.reasoner(reader)?, || job.check());
        let (query, describer) = (Query::parse(self.text, &reasoner)?, Describer::new(&reader, &reasoner));
        let mut indexing = Indexing::new(&reader, &reasoner, &check);
        indexing.memory = job.site.settings.limits.search_bytes;
        indexing.with_index(|index| work(&index.find(&query, &check)?, index, &query, &describer))
    }

    /// Those of `found` that have the chosen headings, but for those of one facet.
    fn narrowed<'f>(&self, found: &Found<'f>, except: Option<Facet>) -> Result<Found<'f>> {
        let mut found = found.clone();
        for facet in Facet::ALL.into_iter().filter(|facet| Some(*facet) != except) {
            let together = if self.takes_any(facet) { CHOSEN } else { 1 };
            self.keys(facet).chunks(together).try_for_each(|keys| found.narrow(facet, keys))?;
        }
        Ok(found)
    }

    fn run(
        &self,
        job: &Job,
        all: &Found<'_>,
        index: &Index,
        query: &Query,
        describer: &Describer<'_>,
    ) -> Result<Page<'_>> {
        let (found, words) = (self.narrowed(all, None)?, query.words());
        let count = found.count();
        let paging = Paging::new(self.page, count, PAGE, |page| Self { page, ..self.clone() }.address());
        let chosen = |&(facet, key): &(Facet, &str)| {
            let label = index.label(facet, key)?.unwrap_or_else(|| key.to_owned());
            Ok(self.toggle(facet, key, &format!("{}: {label}", capitalized(facet.name())), count))
        };
        let order = |order: (&'static str, Order)| {
            let label = if order == ORDERS[0] && self.text.is_empty() { "as loaded" } else { order.0 };
            Link::to(&Self { order, ..self.restarted() }, label, order == self.order)
        };
        let panel = |facet| job.check().and_then(|()| self.panel(facet, all, &found, index));
        let download = |format: Format| (format.name(), self.restarted().address_with(Some(("to", format.name()))));
        let records = found.records(self.order.1, paging.skipped, PAGE)?;
        Ok(Page {
            frame: Frame::new(&job.site, "Search"),
            search: self,
            is_empty: index.len() == 0,
            count,
            chosen: self.chosen.iter().map(chosen).collect::<Result<_>>()?,
            orders: ORDERS.map(order).into(),
            facets: Facet::ALL.into_iter().filter_map(|facet| panel(facet).transpose()).collect::<Result<_>>()?,
            hits: records.into_iter().map(|(record, _)| Hit::new(describer, record, &words)).collect(),
            suggestion: if all.count() == 0 { self.suggestion(job, index, query, describer.reasoner)? } else { None },
            downloads: DOWNLOADS.map(download).into(),
            paging,
        })
    }

    fn suggestion(&self, job: &Job, index: &Index, query: &Query, reasoner: &Reasoner) -> Result<Option<Link>> {
        let text = index.suggest(query, reasoner, &|| job.check())?;
        Ok(text.map(|text| Link::to(&Search { text: &text, ..self.restarted() }, &text, false)))
    }

    fn panel(&self, facet: Facet, all: &Found<'_>, found: &Found<'_>, index: &Index) -> Result<Option<Panel>> {
        let (keys, is_open) = (self.keys(facet), self.more == Some(facet.name()));
        let shown = if is_open { HEADINGS.1 } else { HEADINGS.0 };
        // Where a further heading widens the search, it is counted as if none of its facet were chosen.
        let wider = (!keys.is_empty() && self.takes_any(facet)).then(|| self.narrowed(all, Some(facet))).transpose()?;
        let counted = wider.as_ref().unwrap_or(found);
        let mut headings = counted.headings(facet, shown + 1)?;
        let more = (headings.len() > shown && !is_open).then(|| Self { more: Some(facet.name()), ..self.clone() });
        headings.truncate(shown);
        for key in keys.iter().map(|key| facet.key(key)) {
            if headings.iter().all(|heading| heading.key != key) {
                let mut under = counted.clone();
                under.narrow(facet, &[&key])?;
                let label = index.label(facet, &key)?.unwrap_or_else(|| key.clone());
                headings.push(Heading { key, label, count: under.count() });
            }
        }
        if facet == Facet::Decade {
            headings.sort_by_key(|heading| std::cmp::Reverse(heading.key.parse::<i64>().ok()));
        }
        let mode = |(label, is_any)| {
            let mut other = self.restarted();
            other.any.retain(|any| *any != facet);
            other.any.extend(Some(facet).filter(|_| is_any));
            Link::to(&other, label, is_any == self.takes_any(facet))
        };
        let has_modes = keys.len() > 1 && facet != Facet::Decade;
        let link = |heading: &Heading| self.toggle(facet, &heading.key, &shortened(&heading.label, 80), heading.count);
        Ok((!headings.is_empty()).then(|| Panel {
            name: facet.name(),
            headings: headings.iter().map(link).collect(),
            modes: [("any", true), ("all", false)].into_iter().filter(|_| has_modes).map(mode).collect(),
            more: more.map(|more| more.address()),
        }))
    }
}
