//! `/record`: one record, with its statements beside their dumb-down, or in any format.

use std::io::Write;
use std::sync::Arc;

use askama::Template;
use axum::extract::State;
use axum::http::request::Parts;
use axum::http::{HeaderValue, header};
use axum::response::{IntoResponse, Response};
use oxrdf::vocab::rdf;
use rustc_hash::FxHashSet;

use super::described::{Described, Describer, STATEMENTS};
use super::shown::{Shown, described, resource_name, shortened};
use super::{Frame, render, show};
use crate::format::Format;
use crate::model::DEFAULT_GRAPH;
use crate::model::{Error, ErrorKind, Result, grouped, ns};
use crate::reason::{View, ViewOptions};
use crate::search::Facet;
use crate::server::Site;
use crate::server::failure::{Failure, Reply};
use crate::server::negotiate::Accept;
use crate::server::request::{Parameters, address};
use crate::server::work::Job;
use crate::store::Reader;
use crate::store::id::{self, Id, NONE};
use crate::view::Emitter;
use crate::view::Walk;
use crate::write::{self, Destination, WriteOptions};

/// Levels of blank nodes that are shown in place. Deeper ones are links.
const DEPTH: usize = 3;

#[derive(Template)]
#[template(path = "server/record.html")]
struct Page {
    frame: Frame,
    title: String,
    name: Shown,
    /// Names and subjects, each with the search for it.
    agents: Vec<(String, String)>,
    date: Option<String>,
    sources: Vec<(String, String)>,
    rows: Vec<Row>,
    is_cut: bool,
    downloads: Vec<(&'static str, String)>,
    /// Markup, from the writers of these formats.
    meta_tags: String,
    coins: String,
}

struct Row {
    stated: Stated,
    /// Whether the row before has the same property.
    is_continued: bool,
    /// Elements and values, each with whether an earlier statement gave it too.
    simple: Vec<(String, Shown, bool)>,
}

struct Stated {
    property: Shown,
    value: Option<Shown>,
    /// What is said of a blank node, each statement with its level.
    parts: Vec<(usize, Shown, Option<Shown>)>,
}

pub(in crate::server) async fn page(State(site): State<Arc<Site>>, head: Parts) -> Response {
    let accept = Accept::of(&head.headers);
    match Parameters::of(&head.uri) {
        Ok(parameters) if parameters.all("to").next().is_some() || !accept.wants_page(true) => {
            download(site, parameters, accept).await.into_response()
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

async fn download(site: Arc<Site>, parameters: Parameters, accept: Accept) -> Reply {
    let (media_type, format) = accept.graph(&parameters)?;
    let view = ViewOptions { view: parameters.parsed("view")?, ..ViewOptions::default() };
    site.stream(move |job, writer| {
        let (name, options) = (name(&parameters)?, WriteOptions { format, ..WriteOptions::default() });
        writer.set_type(media_type);
        let file = HeaderValue::try_from(format!("attachment; filename=\"record.{}\"", format.extension()));
        writer.headers.extend(file.map(|file| (header::CONTENT_DISPOSITION, file)));
        Ok(job.read(|reader| export(job, reader, find(reader, name)?, (&options, &view), writer))?)
    })
    .await
}

fn export(
    job: &Job,
    reader: &Reader<'_>,
    record: Id,
    (options, view): (&WriteOptions, &ViewOptions),
    out: &mut (dyn Write + Send),
) -> Result<()> {
    let (reasoner, reader) = (job.reasoner(reader)?, reader.again());
    let context = write::Context { options, vocabulary: reasoner.vocabulary(), log: &job.log };
    let mut emitter = Emitter::open(Destination::Stream(out), context, view)?;
    let scratch = job.site.store.embedded("serve")?.database.scratch_for_reading();
    Walk::new(&reader, &reasoner, None, scratch).write(Some(vec![record]), &mut emitter, &job.log)?;
    emitter.finish().map(drop)
}

fn describe(job: &Job, parameters: &Parameters) -> Reply {
    let name = name(parameters)?;
    render(&job.read(|reader| {
        let (resource, reasoner, reader) = (find(reader, name)?, job.reasoner(reader)?, reader.again());
        let describer = Describer::new(&reader, &reasoner);
        let record = describer.describe(resource);
        let fragment = |format, view: View| {
            let (mut markup, options) =
                (Vec::new(), WriteOptions { format, fragment: true, ..WriteOptions::default() });
            if record.is_record() && !record.is_cut {
                export(job, &reader, resource, (&options, &view.into()), &mut markup)?;
            }
            Ok::<_, Error>(String::from_utf8_lossy(&markup).into_owned())
        };
        let source = |&graph: &Id| {
            let iri = if graph == NONE { DEFAULT_GRAPH } else { reader.text(graph) };
            (Facet::source_label(iri), address("./", [("source", &*Facet::Source.key(iri))]))
        };
        let search = if record.values("creator").next().is_some() { "creator" } else { "q" };
        let agent = |name: &&str| (shortened(name, 120), address("./", [(search, *name)]));
        let formats = Format::all().filter(|format| format.is_writable() && (format.is_rdf() || record.is_record()));
        let download = |format: Format| (format.name(), address("record", [("id", name), ("to", format.name())]));
        Ok(Page {
            frame: Frame::new(&job.site, ""),
            title: shortened(record.title(), 400),
            name: Shown::iri(name, &reasoner),
            agents: record.agents().iter().take(20).map(agent).collect(),
            date: record.date().map(|date| shortened(date, 60)),
            sources: record.sources.iter().take(20).map(source).collect(),
            rows: rows(&describer, &record, job)?,
            is_cut: record.is_cut,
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
    let (mut rows, mut seen, mut room) = (Vec::new(), FxHashSet::default(), STATEMENTS);
    let statements = record.by_element(describer.reasoner);
    for (position, statement @ (facts, value)) in statements.iter().enumerate() {
        job.check()?;
        let mut parts = Vec::new();
        let value = describer.value(*value, 0, &mut parts, &mut room);
        let result = |(element, literal): (String, oxrdf::Literal)| {
            let (name, shown) = (ns::compact(&element), Shown::literal(literal.as_ref(), describer.reasoner));
            (name, Shown { link: None, ..shown }, !seen.insert((element, literal)))
        };
        rows.push(Row {
            stated: Stated { property: Shown::iri(facts.iri.as_str(), describer.reasoner), value, parts },
            is_continued: position > 0 && statements[position - 1].0.iri == facts.iri,
            simple: describer.simplify(std::slice::from_ref(statement)).into_iter().map(result).collect(),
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
        for [property, value] in statements {
            let mut inner = Vec::new();
            let value = self.value(value, depth + 1, &mut inner, room);
            parts.push((depth, Shown::iri(reader.text(property), reasoner), value));
            parts.append(&mut inner);
        }
        None
    }
}
