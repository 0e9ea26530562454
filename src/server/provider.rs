//! `/oai`: hands requests to the OAI-PMH provider.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use axum::http::request::Parts;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;

use super::Site;
use super::failure::Reply;
use super::request::{Parameters, QUERY_BYTES};
use crate::oai::provider;

pub(super) async fn answer(State(site): State<Arc<Site>>, head: Parts, body: Body) -> Reply {
    let arguments = match Parameters::read(&head, body, QUERY_BYTES, None).await {
        Ok(Parameters(arguments)) => Ok(arguments),
        Err(failure) if failure.status == StatusCode::BAD_REQUEST => Err(failure.message),
        Err(failure) => return Err(failure),
    };
    let base_url = format!("{}oai", site.root(&head.headers));
    site.read(move |job| {
        let xml =
            provider::respond(&job.site.store, &job.site.settings.provider, &base_url, arguments.as_deref(), &job.log)?;
        Ok(([(header::CONTENT_TYPE, "text/xml; charset=utf-8")], xml).into_response())
    })
    .await
}
