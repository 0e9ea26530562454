//! `/`: searches the records, with facets.

use std::sync::Arc;

use askama::Template;
use axum::extract::State;
use axum::http::Uri;
use axum::response::Response;

use super::described::{Described, Describer};
use super::shown::{capitalized, record_address, shortened};
use super::{Frame, render, show};
use crate::model::{Error, Result, grouped};
use crate::search::{Facet, Found, Index, marked, words_of};
use crate::server::Site;
use crate::server::failure::{Failure, Reply};
use crate::server::request::{Parameters, address};
use crate::server::work::Job;
use crate::store::Reader;

const PAGE: usize = 20;
/// Headings of a facet that are shown, as a rule and when more are asked for.
const HEADINGS: (usize, usize) = (6, 200);
/// Words and headings in one search.
const TERMS: usize = 100;

/// Text in pieces, each with whether it was searched for.
#[derive(Template)]
#[template(
    ext = "html",
    source = "{% for (text, is_found) in self.0 %}{% if is_found %}<mark>{{ text }}</mark>{% else %}{{ text }}{% endif %}{% endfor %}"
)]
struct Marked(Vec<(String, bool)>);

impl askama::filters::HtmlSafe for Marked {}

#[derive(Template)]
#[template(path = "server/search.html")]
struct Page<'p> {
    frame: Frame,
    search: &'p Search<'p>,
    is_empty: bool,
    count: usize,
    /// The chosen headings, each with a link that takes it away.
    chosen: Vec<Link>,
    facets: Vec<Panel>,
    hits: Vec<Hit>,
    pages: usize,
    previous: Option<String>,
    next: Option<String>,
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
    more: Option<String>,
}

struct Hit {
    address: String,
    title: Marked,
    /// Agents, date and type.
    facts: Vec<Marked>,
    summary: Option<Marked>,
    subjects: Vec<Marked>,
}

#[derive(Clone)]
struct Search<'p> {
    text: &'p str,
    words: Vec<String>,
    chosen: Vec<(Facet, &'p str)>,
    /// From 1.
    page: usize,
    /// The facet that shows more of its headings.
    more: Option<&'p str>,
}

pub(in crate::server) async fn page(State(site): State<Arc<Site>>, uri: Uri) -> Response {
    show(site, Parameters::of(&uri), search).await
}

fn search(job: &Job, parameters: &Parameters) -> Reply {
    let (search, site) = (Search::of(parameters)?, &job.site);
    let most = site.settings.limits.search_bytes;
    // The index is finished even if this client leaves, or a large store would never get one.
    let make = |reader: &Reader<'_>| Index::of(reader, &job.reasoner(reader)?, most, &|| site.workers.is_stopping());
    let page = site.index.with(job, make, |reader, index| {
        let index = index.as_ref().ok_or_else(|| {
            Error::limit("the memory that the search index needs", format_args!("{} MiB", most >> 20))
                .with_help("start the server with a larger --search-memory; queries and records work without it")
        })?;
        search.run(job, &Describer::new(&reader.again(), &job.reasoner(reader)?), index)
    })?;
    render(&page)
}

impl<'p> Search<'p> {
    fn of(parameters: &'p Parameters) -> Result<Self, Failure> {
        let text = parameters.one("q")?.unwrap_or("").trim();
        let chosen = Facet::ALL.into_iter().flat_map(|facet| parameters.all(facet.name()).map(move |key| (facet, key)));
        let page = parameters.one("page")?.map_or(Some(1), |page| page.parse().ok().filter(|page| *page > 0));
        let page = page.ok_or_else(|| Failure::bad_request("the page must be a number from 1"))?;
        // Mere punctuation is looked for as it is, and finds nothing rather than everything.
        let mut words = words_of(text);
        words.extend((words.is_empty() && !text.is_empty()).then(|| text.to_owned()));
        let search = Self { text, words, chosen: chosen.collect(), page, more: parameters.one("more")? };
        if search.words.len() + search.chosen.len() > TERMS {
            return Err(Error::limit("the number of words and headings in a search", TERMS).into());
        }
        Ok(search)
    }

    fn address(&self) -> String {
        let page = self.page.to_string();
        let text = [("q", self.text)].into_iter().filter(|(_, text)| !text.is_empty());
        let chosen = self.chosen.iter().map(|(facet, key)| (facet.name(), *key));
        let rest = self.more.map(|name| ("more", name)).into_iter().chain((self.page > 1).then_some(("page", &*page)));
        address("./", text.chain(chosen).chain(rest))
    }

    /// The link that chooses a heading, or takes it away if it is chosen.
    fn toggle(&self, facet: Facet, key: &str, label: String, count: usize) -> Link {
        let mut other = Search { page: 1, more: None, ..self.clone() };
        other.chosen.retain(|(chosen, given)| *chosen != facet || facet.key(given) != facet.key(key));
        let is_chosen = other.chosen.len() < self.chosen.len();
        other.chosen.extend((!is_chosen).then_some((facet, key)));
        Link { label, address: other.address(), count, is_chosen }
    }

    fn run(&self, job: &Job, describer: &Describer<'_>, index: &Index) -> Result<Page<'_>> {
        let found = index.find(&self.words, &self.chosen, &|| job.check())?;
        let count = found.count();
        let pages = count.div_ceil(PAGE);
        let turn = |page| (1..=pages).contains(&page).then(|| Self { page, ..self.clone() }.address());
        let chosen = |&(facet, key): &(Facet, &str)| {
            let label = format!("{}: {}", capitalized(facet.name()), index.label(facet, key).unwrap_or(key));
            self.toggle(facet, key, label, count)
        };
        let records = found.records((self.page - 1).saturating_mul(PAGE), PAGE);
        Ok(Page {
            frame: Frame::new(&job.site, "Search"),
            search: self,
            is_empty: index.len() == 0,
            count,
            chosen: self.chosen.iter().map(chosen).collect(),
            facets: Facet::ALL.into_iter().filter_map(|facet| self.panel(facet, &found)).collect(),
            hits: records.into_iter().map(|record| self.hit(&describer.describe(record))).collect(),
            pages,
            previous: turn((self.page - 1).min(pages)),
            next: turn(self.page.saturating_add(1)),
        })
    }

    fn panel(&self, facet: Facet, found: &Found<'_>) -> Option<Panel> {
        let is_open = self.more == Some(facet.name());
        let shown = if is_open { HEADINGS.1 } else { HEADINGS.0 };
        let mut headings = found.headings(facet, shown + 1);
        let more = (headings.len() > shown && !is_open).then(|| Self { more: Some(facet.name()), ..self.clone() });
        headings.truncate(shown);
        if facet == Facet::Decade {
            headings.sort_by_key(|(key, ..)| std::cmp::Reverse(key.parse::<i64>().ok()));
        }
        let link = |(key, label, count)| self.toggle(facet, key, shortened(label, 80), count);
        let headings: Vec<_> = headings.into_iter().map(link).collect();
        (!headings.is_empty()).then(|| Panel { name: facet.name(), headings, more: more.map(|more| more.address()) })
    }

    /// `text` from a little before the first word that was searched for, if it has one.
    fn passage(&self, text: &str) -> Option<String> {
        let pieces = marked(text, &self.words);
        let found = pieces.iter().position(|(_, is_found)| *is_found)?;
        let (start, opening) = if found > 30 { (found - 12, "…") } else { (0, "") };
        Some([opening].into_iter().chain(pieces[start..].iter().map(|(piece, _)| *piece)).collect())
    }

    fn hit(&self, record: &Described) -> Hit {
        let mark = |text: &str, most| {
            let text = shortened(text, most);
            Marked(marked(&text, &self.words).into_iter().map(|(text, is_found)| (text.to_owned(), is_found)).collect())
        };
        let agents = record.agents();
        let others = if agents.len() > 4 { format!(" and {} more", agents.len() - 3) } else { String::new() };
        let agents = agents[..if others.is_empty() { agents.len() } else { 3 }].join("; ") + &others;
        let kind = record.values("type").min_by_key(|kind| kind.contains(':'));
        let facts = [Some(agents.as_str()).filter(|agents| !agents.is_empty()), record.date(), kind];
        let others = record.values_besides(&["title", "creator", "subject", "description", "date", "type"]);
        let passage = record.values("description").chain(others).find_map(|text| self.passage(text));
        let summary = passage.or_else(|| record.values("description").next().map(str::to_owned));
        Hit {
            address: record_address(&record.name),
            title: mark(record.title(), 240),
            facts: facts.into_iter().flatten().map(|text| mark(text, 160)).collect(),
            summary: summary.map(|text| mark(&text, 200)),
            subjects: record.values("subject").take(5).map(|text| mark(text, 60)).collect(),
        }
    }
}
