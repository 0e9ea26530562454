//! `/store`: the SPARQL 1.1 Graph Store HTTP Protocol, with sources as its graphs, in every format.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::time::SystemTime;

use axum::body::Body;
use axum::extract::State;
use axum::http::request::Parts;
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::response::IntoResponse;
use oxrdf::NamedNode;

use super::failure::{Failure, Reply};
use super::negotiate::Accept;
use super::request::{self, FORM, Parameters, header_text, media_type, read_body};
use super::work::Job;
use super::{Site, receipt};
use crate::api::{ExportOptions, command};
use crate::backend::{Edit, Mode, Target, Write};
use crate::backend::{Producer, Selection};
use crate::model::DEFAULT_GRAPH;
use crate::model::Error;
use crate::model::{source_iri, source_name};
use crate::read::{Input, ReadOptions, read_inputs};
use crate::reason::ViewOptions;
use crate::write::{Destination, WriteOptions};

/// The graph that the request is about, or `None` for the store as a whole. A misspelt parameter is refused, as it
/// would change which statements are replaced.
fn target(parameters: &Parameters, others: &[&str]) -> Result<Option<NamedNode>, Failure> {
    let known = [&["graph", "source", "default"], others].concat();
    if let Some((name, _)) = parameters.0.iter().find(|(name, _)| !known.contains(&name.as_str())) {
        return Err(Failure::bad_request(format!("this request has no parameter {name}"))
            .with_help(format!("it takes {}", known.join(", "))));
    }
    match (parameters.one("graph")?, parameters.one("source")?, parameters.flag("default")?) {
        (Some(iri), None, false) => request::iri("graph", iri).map(Some),
        (None, Some(name), false) => Ok(Some(source_iri(name)?)),
        (None, None, is_default) => Ok(is_default.then(|| NamedNode::new_unchecked(DEFAULT_GRAPH))),
        _ => Err(Failure::bad_request("give only one of graph, source and default")),
    }
}

fn unnamed(method: &Method) -> Failure {
    Failure::bad_request(format!("{method} needs a graph")).with_help("add ?graph=IRI, ?source=NAME or ?default")
}

/// Whether the store holds the graph. Only the default graph may be asked for though it does not.
fn find(job: &Job, graph: &NamedNode) -> Result<bool, Failure> {
    match job.site.store.backend.has_source(graph)? {
        false if graph != DEFAULT_GRAPH => {
            Err(Failure::not_found(format!("there is no source {}", source_name(graph.as_str()))))
        }
        is_there => Ok(is_there),
    }
}

pub(super) async fn get(State(site): State<Arc<Site>>, head: Parts) -> Reply {
    let parameters = Parameters::of(&head.uri)?;
    let graph = target(&parameters, &["to", "view"])?;
    let (media_type, format) = Accept::of(&head.headers).graph(&parameters)?;
    let options = ExportOptions {
        view: ViewOptions { view: parameters.parsed("view")?, ..ViewOptions::default() },
        write: WriteOptions { format, ..WriteOptions::default() },
        ..ExportOptions::default()
    };
    site.stream(move |job, writer| {
        graph.as_ref().map(|graph| find(job, graph)).transpose()?;
        let selection = Selection { sources: graph.map(|graph| vec![graph]), ..Selection::default() };
        writer.set_type(media_type);
        job.site.store.export_to(Destination::Stream(writer), &selection, &options, &job.log)?;
        Ok(())
    })
    .await
}

/// PUT and POST.
pub(super) async fn load(State(site): State<Arc<Site>>, head: Parts, body: Body) -> Reply {
    site.authorize(&head.headers)?;
    let parameters = Parameters::of(&head.uri)?;
    let graph = target(&parameters, &["from", "encoding", "merge", "strict", "max-removed"])?;
    let max_removed = parameters.parsed("max-removed")?;
    let mode = match (head.method == Method::PUT, parameters.flag("merge")?) {
        (true, _) if graph.is_none() => return Err(unnamed(&head.method)),
        (true, true) => return Err(Failure::bad_request("PUT replaces the whole source").with_help("merge with POST")),
        (true, false) => Mode::Replace,
        (false, true) => Mode::Merge,
        (false, false) => Mode::Add,
    };
    let options = ReadOptions {
        format: parameters.parsed("from")?,
        encoding: parameters.one("encoding")?.map(str::to_owned),
        strict: site.settings.strict || parameters.flag("strict")?,
        ..ReadOptions::default()
    };
    let content_type = match media_type(&head.headers).as_str() {
        "multipart/form-data" => {
            return Err(Failure::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, "a form with files cannot be loaded")
                .with_help("send the file itself as the body, or several in a zip or tar archive"));
        }
        // This is what curl calls any body, so it is no sign of OpenURL.
        FORM => None,
        _ => header_text(&head.headers, header::CONTENT_TYPE),
    };
    let destination = graph.clone().map_or(Target::ByFile, Target::In);
    let fresh = || source_iri(&format!("upload-{:016x}", RandomState::new().hash_one(SystemTime::now())));
    let graph = graph.map_or_else(fresh, Ok)?;
    let location = request::address(&format!("{}store", site.root(&head.headers)), [("graph", graph.as_str())]);
    let input =
        Input::body("body", graph.clone(), content_type, read_body(body, site.settings.limits.body_bytes).await?);
    site.write(move |job| {
        let store = &job.site.store;
        let is_there = || store.backend.has_source(&graph).map(|is_there| is_there || graph == DEFAULT_GRAPH);
        let was_there = is_there()?;
        let loaded = store.with_context(&job.log, |context| {
            let producer: Producer<'_> = Box::new(|sink| {
                let findings = read_inputs(&[input], &options, context.vocabulary, context.log, sink)?;
                if mode == Mode::Replace && findings.has_foreign_input {
                    return Err(Error::syntax("found no Dublin Core in the body, so the source stays as it is")
                        .with_help("DELETE removes a source"));
                }
                job.check_wanted().map(|()| None)
            });
            let command = &command(head.method.as_str(), [source_name(graph.as_str())]);
            let edit = Edit { command, strict: options.strict, max_removed, ..Edit::default() };
            Ok(store.write(Write::Load { producer, target: destination, mode }, edit, context)?.loaded)
        });
        let is_new = !was_there && is_there()?;
        let status = if is_new { StatusCode::CREATED } else { StatusCode::OK };
        let counts = loaded.map(|loaded| {
            (
                status,
                [("records", loaded.records), ("statements", loaded.statements), ("deleted", loaded.deleted)],
                loaded.changes,
            )
        });
        let mut response = receipt::of(counts, &job.log)?;
        let location = HeaderValue::try_from(location).ok().filter(|_| is_new);
        response.headers_mut().extend(location.map(|location| (header::LOCATION, location)));
        Ok(response)
    })
    .await
}

pub(super) async fn delete(State(site): State<Arc<Site>>, head: Parts) -> Reply {
    site.authorize(&head.headers)?;
    let graph = target(&Parameters::of(&head.uri)?, &[])?.ok_or_else(|| unnamed(&head.method))?;
    site.write(move |job| {
        let store = &job.site.store;
        let dropped = find(job, &graph)?.then(|| store.drop_graphs(&[graph], job.site.settings.strict, &job.log));
        let changes = dropped.transpose()?.unwrap_or_default().changes;
        // The status has no body, and clients of the protocol rely on it.
        Ok((StatusCode::NO_CONTENT, [("dcstore-changes", changes.to_string())]).into_response())
    })
    .await
}
