//! `/sources`: each source, with its counts and its last change.

use std::cmp::Reverse;
use std::sync::Arc;

use askama::Template;
use axum::extract::State;
use axum::http::Uri;
use axum::response::Response;

use super::{Frame, Paging, render, show};
use crate::backend::Source;
use crate::model::grouped;
use crate::search::Facet;
use crate::server::Site;
use crate::server::failure::{Failure, Reply};
use crate::server::request::{Parameters, address};
use crate::server::work::Job;

const PAGE: usize = 100;
/// The parameter and the heading of each column.
const COLUMNS: [(&str, &str); 4] =
    [("name", "Source"), ("records", "Records"), ("statements", "Statements"), ("changed", "Last change")];

#[derive(Template)]
#[template(path = "server/sources.html")]
struct Page<'p> {
    frame: Frame,
    sort: &'p str,
    count: usize,
    statements: u64,
    rows: Vec<Row>,
    paging: Paging,
}

struct Row {
    label: String,
    source: Source,
    /// For machines, and for people.
    changed: Option<(String, String)>,
    search: String,
    quality: String,
    download: String,
}

pub(in crate::server) async fn page(State(site): State<Arc<Site>>, uri: Uri) -> Response {
    show(site, Parameters::of(&uri), list).await
}

fn list(job: &Job, parameters: &Parameters) -> Reply {
    let (site, sort) = (&job.site, parameters.one("sort")?.unwrap_or("changed"));
    let mut sources = site.sources.with(job, |_| site.store.sources(&job.log), |_, sources| Ok(sources.clone()))?;
    sources.sort_by_cached_key(|source| Facet::source_label(source.iri.as_str()).to_lowercase());
    match sort {
        "name" => {}
        "records" => sources.sort_by_key(|source| Reverse(source.records)),
        "statements" => sources.sort_by_key(|source| Reverse(source.statements)),
        "changed" => sources.sort_by_key(|source| Reverse(source.written)),
        _ => {
            let help = "use name, records, statements or changed";
            return Err(Failure::bad_request(format!("there is no order {sort}")).with_help(help));
        }
    }
    let link = |page: &str| address("sources", [("sort", sort), ("page", page)]);
    let paging = Paging::new(Paging::asked(parameters)?, sources.len(), PAGE, |page| link(&page.to_string()));
    let row = |source: Source| {
        let (name, time) = (source.name(), source.written.and_then(|time| jiff::Timestamp::try_from(time).ok()));
        Row {
            label: Facet::source_label(source.iri.as_str()),
            changed: time.map(|time| (time.to_string(), time.strftime("%Y-%m-%d %H:%M UTC").to_string())),
            search: address("./", [("source", &*name)]),
            quality: address("quality", [("source", &*name)]),
            download: address("store", [("graph", source.iri.as_str()), ("to", "turtle")]),
            source: source.clone(),
        }
    };
    render(&Page {
        frame: Frame::new(site, "Sources"),
        sort,
        count: sources.len(),
        statements: sources.iter().map(|source| source.statements).sum(),
        rows: sources.into_iter().skip(paging.skipped).take(PAGE).map(row).collect(),
        paging,
    })
}
