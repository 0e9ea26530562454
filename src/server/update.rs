//! `/update`: the update operation of the SPARQL 1.1 Protocol.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use axum::http::request::Parts;
use spargebra::GraphUpdateOperation;

use super::failure::{Failure, Reply};
use super::request::Parameters;
use super::{Site, receipt};
use crate::api::command;
use crate::backend::{Edit, Write};
use crate::model::Error;
use crate::reason::ViewOptions;
use crate::sparql::{self, QueryOptions};

pub(super) async fn apply(State(site): State<Arc<Site>>, head: Parts, body: Body) -> Reply {
    site.authorize(&head.headers)?;
    let direct = Some(["application/sparql-update", "update"]);
    let parameters = Parameters::read(&head, body, site.settings.limits.body_bytes, direct).await?;
    let [default_graphs, named_graphs] = parameters.dataset(["using-graph-uri", "using-named-graph-uri"])?;
    let options = QueryOptions {
        view: ViewOptions { view: parameters.parsed("view")?, ..ViewOptions::default() },
        bindings: super::sparql::bindings(&parameters)?,
        base: Some(format!("{}update", site.root(&head.headers))),
        default_graphs,
        named_graphs,
        strict: site.settings.strict || parameters.flag("strict")?,
        ..QueryOptions::default()
    };
    site.write(move |job| {
        let text = parameters.one("update")?.ok_or_else(|| Failure::bad_request("the request has no update"))?;
        let source = parameters.one("source")?;
        let (store, options) = (&job.site.store, job.limited(options));
        let updated = sparql::with_stack(|| {
            let update = sparql::parse_update_with(
                text,
                options.base.as_deref(),
                &Vec::from_iter(store.vocabulary(&job.log)?.prefixes()),
            )?;
            let has_dataset =
                |operation: &_| matches!(operation, GraphUpdateOperation::DeleteInsert { using: Some(_), .. });
            // SPARQL 1.1 Protocol, section 2.2.3.
            if options.default_graphs.is_some() && update.operations.iter().any(has_dataset) {
                return Err(Error::usage("the update has USING or WITH, so the request cannot name graphs too"));
            }
            let source = store.find_sources(source)?.pop();
            let write = Write::Update { update: &update, options: &options, source: source.as_ref() };
            let edit = Edit { command: &command("update", [text]), strict: options.strict, ..Edit::default() };
            store.with_context(&job.log, |context| Ok(store.write(write, edit, context)?.updated))
        });
        let counts = updated
            .map(|updated| (StatusCode::OK, [("added", updated.added), ("removed", updated.removed)], updated.changes));
        receipt::of(counts, &job.log)
    })
    .await
}
