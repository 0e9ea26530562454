//! `/sparql`: the query operation of the SPARQL 1.1 Protocol.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use axum::http::Method;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Redirect};
use oxrdf::Term;
use spargebra::Query;

use super::body::BodyWriter;
use super::failure::{Failure, Reply};
use super::negotiate::Accept;
use super::request::{Parameters, QUERY_BYTES};
use super::work::Job;
use super::{Site, service};
use crate::api::convert::{write_graph, write_table};
use crate::sparql::{self, Answers, NamedQuery, QueryOptions};
use crate::write::{Destination, WriteOptions};

pub(super) async fn answer(State(site): State<Arc<Site>>, head: Parts, body: Body) -> Reply {
    let parameters = Parameters::read(&head, body, QUERY_BYTES, Some(["application/sparql-query", "query"])).await?;
    let (accept, root) = (Accept::of(&head.headers), site.root(&head.headers));
    let mut options = options(&site, &parameters, &root)?;
    let text = match (parameters.one("query")?, parameters.one("named")?) {
        (Some(text), None) => text.to_owned(),
        (None, Some(name)) => {
            let named = NamedQuery::find(name)?;
            named.require(|name| options.bindings.iter().any(|(bound, _)| bound == name))?;
            named.check_values(&options.bindings)?;
            NamedQuery::keep_vocabulary(&mut options);
            named.text.to_owned()
        }
        (Some(_), Some(_)) => return Err(Failure::bad_request("give query or named, but not both")),
        (None, None) if parameters.one("update")?.is_some() => {
            return Err(Failure::bad_request("this address takes only queries").with_help("use /update"));
        }
        (None, None) if head.method == Method::POST || parameters.0.iter().any(|(name, _)| name != "to") => {
            return Err(Failure::bad_request("the request has no query"));
        }
        (None, None) if parameters.0.is_empty() && accept.wants_page(false) => {
            return Ok(Redirect::to("query").into_response());
        }
        (None, None) => service::description(&root, site.settings.view),
    };
    site.stream(move |job, writer| run(job, &text, &job.limited(options), (&accept, &parameters), writer)).await
}

/// What the parameters say about how to run a query.
pub(super) fn options(site: &Site, parameters: &Parameters, root: &str) -> Result<QueryOptions, Failure> {
    let [default_graphs, named_graphs] = parameters.dataset(["default-graph-uri", "named-graph-uri"])?;
    Ok(QueryOptions {
        view: parameters.parsed("view")?.unwrap_or(site.settings.view).into(),
        bindings: bindings(parameters)?,
        base: Some(format!("{root}sparql")),
        default_graphs,
        named_graphs,
        ..QueryOptions::default()
    })
}

/// Each `$name=value` gives a variable a value.
pub(super) fn bindings(parameters: &Parameters) -> Result<Vec<(String, Term)>, Failure> {
    let given = parameters.0.iter().filter_map(|(name, value)| Some((name.strip_prefix('$')?, value)));
    given.map(|(name, value)| Ok((name.to_owned(), sparql::parse_value(value)?))).collect()
}

fn run(
    job: &Job,
    text: &str,
    options: &QueryOptions,
    (accept, parameters): (&Accept, &Parameters),
    writer: &mut BodyWriter<'_>,
) -> Result<(), Failure> {
    let store = &job.site.store;
    sparql::with_stack(|| {
        let vocabulary = store.vocabulary(&job.log)?;
        let query = sparql::parse_query_with(text, options.base.as_deref(), &Vec::from_iter(vocabulary.prefixes()))?;
        let ask = |context, answers: &mut dyn Answers| store.backend.query(&query, options, context, answers);
        let context = crate::view::Context { vocabulary: &vocabulary, log: &job.log };
        if matches!(query, Query::Construct { .. } | Query::Describe { .. }) {
            let (media_type, format) = accept.graph(parameters)?;
            writer.set_type(media_type);
            let write = WriteOptions { format, ..WriteOptions::default() };
            Ok(write_graph(Destination::Stream(writer), &write, context, |answers| ask(context, answers))?)
        } else {
            let (media_type, format) = accept.table(parameters)?;
            writer.set_type(media_type);
            Ok(write_table(writer, format, |answers| ask(context, answers))?)
        }
    })
}
