//! `/oai`: hands requests to the OAI-PMH provider.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use axum::http::header;
use axum::http::request::Parts;
use axum::response::IntoResponse;

use super::failure::Reply;
use super::request::{Parameters, QUERY_BYTES};
use super::{Site, oai};

pub(super) async fn answer(State(site): State<Arc<Site>>, head: Parts, body: Body) -> Reply {
    let Parameters(arguments) = Parameters::read(&head, body, QUERY_BYTES, None).await?;
    let base_url = format!("{}oai", site.root(&head.headers));
    site.read(move |job| {
        let xml = oai::respond(&job.site.store, &job.site.settings.provider, &base_url, &arguments, &job.log)?;
        Ok(([(header::CONTENT_TYPE, "text/xml; charset=utf-8")], xml).into_response())
    })
    .await
}
