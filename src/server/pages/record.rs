//! `/record`: one record, with its dumb-down where that differs, or in any format.

use std::sync::Arc;

use askama::Template;
use axum::extract::State;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use oxrdf::vocab::rdf;

use super::download::{self, export};
use super::parts::{Related, related};
use super::shown::{Shown, described, search_address, shortened, source_link};
use super::{Frame, render, show};
use crate::backend::cleaning::{Provenance, provenance};
use crate::format::Format;
use crate::model::{Error, ErrorKind, Result, grouped, ns};
use crate::reason::View;
use crate::search::{Described, Describer, Facet, STATEMENTS, resource_name};
use crate::server::Site;
use crate::server::failure::{Failure, Reply};
use crate::server::negotiate::Accept;
use crate::server::request::{Parameters, address};
use crate::server::work::Job;
use crate::store::Reader;
use crate::store::id::{self, Id};
use crate::view::Records;
use crate::write::WriteOptions;

/// Levels of blank nodes that are shown in place. Deeper ones are links.
const DEPTH: usize = 3;

#[derive(Template)]
#[template(path = "server/record.html")]
struct Page {
    frame: Frame,
    title: String,
    name: Shown,
    agents: Vec<Shown>,
    date: Option<String>,
    sources: Vec<(String, String)>,
    rows: Vec<Row>,
    is_record: bool,
    is_cut: bool,
    related: Vec<Related>,
    cleaned: Vec<Cleaned>,
    downloads: Vec<(&'static str, String)>,
    /// Markup, from the writers of these formats.
    meta_tags: String,
    coins: String,
}

struct Row {
    property: Shown,
    /// Whether the row before has the same property.
    is_continued: bool,
    value: Option<Shown>,
    /// The IRI of a value that is shown by its label.
    resource: Option<Shown>,
    /// What is said of a blank node, each statement with its level.
    parts: Vec<(usize, Shown, Option<Shown>)>,
    /// The dumb-down, where it differs: elements, each with its value if that differs too.
    simple: Vec<(String, Option<Shown>)>,
    is_lost: bool,
}

/// What a rule did to one value.
struct Cleaned {
    property: Shown,
    before: Option<Shown>,
    after: Vec<Shown>,
    rule: String,
    source: String,
}

impl Page {
    fn has_dumb_down(&self) -> bool {
        self.is_record && self.rows.iter().any(|row| row.is_lost || !row.simple.is_empty())
    }
}

pub(in crate::server) async fn page(State(site): State<Arc<Site>>, head: Parts) -> Response {
    let accept = Accept::of(&head.headers);
    match Parameters::of(&head.uri) {
        Ok(parameters) if parameters.all("to").next().is_some() || !accept.wants_page(true) => {
            let record =
                |_: &Job, reader: &Reader<'_>, parameters: &Parameters| Ok(vec![find(reader, name(parameters)?)?]);
            download::records(site, parameters, accept, "record", record).await.into_response()
        }
        parameters => show(site, parameters, describe).await,
    }
}

fn name(parameters: &Parameters) -> Result<&str, Failure> {
    parameters.one("id")?.ok_or_else(|| Failure::bad_request("the request names no record").with_help("add ?id=IRI"))
}

fn find(reader: &Reader<'_>, name: &str) -> Result<Id> {
    described(reader, name).ok_or_else(|| Error::new(ErrorKind::NotFound, format!("there is no record {name}")))
}

fn describe(job: &Job, parameters: &Parameters) -> Reply {
    let name = name(parameters)?;
    render(&job.read(|reader| {
        let (resource, reasoner, reader) = (find(reader, name)?, job.reasoner(reader)?, reader.again());
        let describer = Describer::new(&reader, &reasoner);
        let (record, is_record) = (describer.describe(resource), Records::new(&reader, &reasoner).is_record(resource));
        let fragment = |format, view: View| {
            let (mut markup, options) =
                (Vec::new(), WriteOptions { format, fragment: true, ..WriteOptions::default() });
            if is_record && !record.is_cut {
                export(job, &reader, vec![resource], (&options, &view.into()), &mut markup)?;
            }
            Ok::<_, Error>(String::from_utf8_lossy(&markup).into_owned())
        };
        let element = if record.values("creator").next().is_some() { "creator" } else { "contributor" };
        let agent = |name: &&str| Shown { link: search_address(element, name), ..Shown::text(&shortened(name, 120)) };
        let formats = Format::all().filter(|format| format.is_writable() && (format.is_rdf() || is_record));
        let download = |format: Format| (format.name(), address("record", [("id", name), ("to", format.name())]));
        let cleaned = |Provenance { source, property, before, after, rule }| Cleaned {
            property: Shown::iri(property.as_str(), &reasoner),
            before: before.as_deref().map(Shown::text),
            after: after.iter().map(|text| Shown::text(text)).collect(),
            rule,
            source: Facet::source_label(&source),
        };
        Ok(Page {
            cleaned: provenance(&reader, resource, &reasoner)?.into_iter().take(STATEMENTS).map(cleaned).collect(),
            frame: Frame::new(&job.site, ""),
            title: shortened(record.title(), 400),
            name: Shown::iri(name, &reasoner),
            agents: record.agents().iter().take(20).map(agent).collect(),
            date: record.date().map(|date| shortened(date, 60)),
            sources: record.sources.iter().take(20).map(|graph| source_link(&reader, *graph)).collect(),
            rows: rows(&describer, &record, job)?,
            is_record,
            is_cut: record.is_cut,
            related: related(&describer, resource),
            downloads: formats.map(download).collect(),
            meta_tags: fragment(Format::Html, View::Stated)?.lines().map(unlinked).collect(),
            coins: fragment(Format::Coins, View::Simple)?,
        })
    })?)
}

/// A line of tags in which only an address on the web, or our own namespace, is a link. Any other IRI is text.
fn unlinked(line: &str) -> String {
    let parts = line.strip_prefix("<link rel=\"").and_then(|rest| rest.split_once("\" href=\""));
    match parts.filter(|(_, iri)| !["http://", "https://", ns::DS].iter().any(|start| iri.starts_with(start))) {
        None => format!("{line}\n"),
        Some((name, _)) if name == "canonical" || name.starts_with("schema.") => String::new(),
        Some((name, rest)) => format!("<meta name=\"{name}\" scheme=\"URI\" content=\"{rest}\n"),
    }
}

fn rows(describer: &Describer<'_>, record: &Described, job: &Job) -> Result<Vec<Row>> {
    let (mut rows, mut room, reasoner) = (Vec::new(), STATEMENTS, describer.reasoner);
    let statements = record.by_element(reasoner);
    for (position, statement @ (facts, stated)) in statements.iter().enumerate() {
        job.check()?;
        let (mut parts, mut resource) = (Vec::new(), None);
        let mut value = describer.value(*stated, 0, &mut parts, &mut room);
        let results = describer.simplify(std::slice::from_ref(statement));
        let (mut simple, is_continued) = (Vec::new(), position > 0 && statements[position - 1].0.iri == facts.iri);
        for (element, literal) in &results {
            let search = search_address(element.trim_start_matches(ns::DC), literal.value());
            let result = Shown { link: search, is_outside: false, ..Shown::literal(literal.as_ref(), reasoner) };
            let is_own = id::tag(*stated) != id::BLANK && describer.reader.text(*stated) == literal.value();
            let result = match &mut value {
                Some(value) if is_own || value.text == result.text => {
                    value.link = value.link.take().or(result.link);
                    value.is_outside &= value.link.as_ref().is_some_and(|link| !link.starts_with("./"));
                    None
                }
                // People know a resource by its label, so that comes first.
                Some(value) if id::tag(*stated) == id::IRI && resource.is_none() => {
                    resource = Some(std::mem::replace(value, result));
                    None
                }
                _ => Some(result),
            };
            // That a property becomes an element is said once, beside its first value.
            if facts.iri.as_str() != element && !is_continued || result.is_some() {
                simple.push((ns::compact(element), result));
            }
        }
        rows.push(Row {
            property: Shown::iri(facts.iri.as_str(), reasoner),
            is_continued,
            is_lost: results.is_empty(),
            value,
            resource,
            parts,
            simple,
        });
    }
    Ok(rows)
}

impl Describer<'_> {
    /// A stated value. A blank node gives `parts` instead, for as long as the page has `room` for them.
    fn value(
        &self,
        value: Id,
        depth: usize,
        parts: &mut Vec<(usize, Shown, Option<Shown>)>,
        room: &mut usize,
    ) -> Option<Shown> {
        let (reader, reasoner) = (self.reader, self.reasoner);
        let term = |id| Shown::term(reader.term(id).as_ref(), reader, reasoner);
        if id::tag(value) != id::BLANK {
            return Some(term(value));
        }
        let statements: Vec<_> =
            reader.spo().with_prefix([value]).map(|row| [row[3], row[4]]).take(*room + 1).collect();
        if statements.is_empty() || statements.len() > *room || depth == DEPTH {
            *room = room.saturating_sub(statements.len());
            return Some(Shown { text: resource_name(reader, value), ..term(value) });
        }
        *room -= statements.len();
        let find = |iri: &str| statements.iter().find(|[property, _]| reader.text(*property) == iri).map(|row| row[1]);
        if let (2, Some(scheme), Some(text)) =
            (statements.len(), find(ns::MEMBER_OF.as_str()), find(rdf::VALUE.as_str()))
            && let member @ Shown { scheme: None, .. } = term(text)
            && id::is_literal(text)
        {
            return Some(Shown { scheme: Some(term(scheme).text), ..member });
        }
        if let Some(text) = find(rdf::VALUE.as_str()).filter(|text| statements.len() == 1 && id::is_literal(*text)) {
            return Some(term(text));
        }
        for [property, value] in statements {
            let mut inner = Vec::new();
            let value = self.value(value, depth + 1, &mut inner, room);
            parts.push((depth, Shown::iri(reader.text(property), reasoner), value));
            parts.append(&mut inner);
        }
        None
    }
}
