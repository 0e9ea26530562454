//! `/history`: the changes that the store keeps, and the diff of one.

use std::sync::Arc;

use askama::Template;
use axum::extract::State;
use axum::http::{Uri, header};
use axum::response::{IntoResponse, Response};

use super::shown::record_address;
use super::{Frame, Paging, render, show};
use crate::backend::{Action, DiffFormat, HistoryEntry, RecordDiff};
use crate::model::{grouped, source_name};
use crate::server::Site;
use crate::server::failure::{Failure, Reply};
use crate::server::request::{Parameters, address};
use crate::server::work::Job;

const RECORDS_ON_A_PAGE: usize = 50;

#[derive(Template)]
#[template(path = "server/history.html")]
struct HistoryPage {
    frame: Frame,
    changes: Vec<Change>,
}

#[derive(Template)]
#[template(path = "server/history-change.html")]
struct ChangePage<'p> {
    frame: Frame,
    change: Change,
    properties: Vec<(String, [String; 3])>,
    records: Vec<Record<'p>>,
    paging: Paging,
}

struct Change {
    number: u64,
    time: String,
    command: String,
    /// Added, changed and removed.
    counts: [String; 3],
}

struct Record<'r> {
    action: &'static str,
    title: String,
    link: Option<String>,
    source: String,
    rows: Vec<(String, Option<&'r str>, Option<&'r str>)>,
}

impl From<HistoryEntry> for Change {
    fn from(HistoryEntry { change, time, command, changes, .. }: HistoryEntry) -> Self {
        let time = jiff::Timestamp::try_from(time).unwrap_or_default().strftime("%Y-%m-%d %H:%M UTC").to_string();
        Self { number: change, time, command, counts: [changes.added, changes.changed, changes.removed].map(grouped) }
    }
}

impl<'r> From<&'r RecordDiff> for Record<'r> {
    fn from(it: &'r RecordDiff) -> Self {
        let is_there = it.action != Action::Removed && it.record.is_named_node();
        Self {
            action: it.action.name(),
            title: it.title.clone().unwrap_or_else(|| it.name()),
            link: is_there.then(|| record_address(&it.name())),
            source: source_name(it.source.as_str()).into_owned(),
            rows: it.rows(),
        }
    }
}

pub(in crate::server) async fn page(State(site): State<Arc<Site>>, uri: Uri) -> Response {
    show(site, Parameters::of(&uri), history).await
}

fn history(job: &Job, parameters: &Parameters) -> Reply {
    let (store, frame) = (&job.site.store, Frame::new(&job.site, "History"));
    let mut changes = store.history()?.into_iter().map(Change::from);
    let Some(asked) = parameters.one("change")? else {
        return render(&HistoryPage { frame, changes: changes.collect() });
    };
    let change = changes.find(|change| asked.parse() == Ok(change.number));
    let change = change.ok_or_else(|| Failure::not_found(format!("the history has no change {asked}")))?;
    let diff = store.diff(Some(change.number), &job.log)?;
    if let Some(report) = parameters.one("report")? {
        let (format, media_type) = match report {
            "text" => (DiffFormat::Text, "text/plain; charset=utf-8"),
            "csv" => (DiffFormat::Csv, "text/csv; charset=utf-8"),
            "json" => (DiffFormat::Json, "application/json"),
            "patch" => (DiffFormat::Patch, "application/rdf-patch"),
            _ => return Err(Failure::bad_request("the report must be text, csv, json or patch")),
        };
        let mut body = Vec::new();
        diff.write(&mut body, format)?;
        return Ok(([(header::CONTENT_TYPE, media_type)], body).into_response());
    }
    let turn = |page: usize| address("history", [("change", asked), ("page", &page.to_string())]);
    let paging = Paging::new(Paging::asked(parameters)?, diff.records.len(), RECORDS_ON_A_PAGE, turn);
    let properties = if diff.is_large() && paging.page == 1 { diff.by_property() } else { Vec::new() };
    let properties = properties.into_iter().map(|(name, counts)| (name, counts.map(grouped))).collect();
    let records = diff.records.iter().skip(paging.skipped).take(RECORDS_ON_A_PAGE).map(Record::from).collect();
    render(&ChangePage { frame, change, properties, records, paging })
}
