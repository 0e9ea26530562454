//! The script that adds highlighting and completion to the query page, and the terms that it completes.

use std::collections::BTreeMap;
use std::sync::Arc;

use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use serde_json::json;

use crate::server::Site;
use crate::server::failure::Reply;

/// Only a script of this server runs, and it cannot turn text into markup.
pub(super) const POLICY: &str = "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; \
    base-uri 'none'; frame-ancestors 'none'; script-src 'self'; connect-src 'self'; \
    require-trusted-types-for 'script'; trusted-types 'none'";

pub(in crate::server) async fn script() -> impl IntoResponse {
    let headers = [(header::CONTENT_TYPE, "text/javascript; charset=utf-8"), (header::CACHE_CONTROL, "max-age=600")];
    (headers, include_str!("../../../templates/server/editor.js"))
}

/// The prefixes, and the name, label and number of statements of each term that the vocabulary or the data has.
pub(in crate::server) async fn terms(State(site): State<Arc<Site>>) -> Reply {
    site.read(|job| {
        let (vocabulary, counts) = (job.site.store.vocabulary(&job.log)?, job.site.store.property_counts()?);
        let prefixes: BTreeMap<_, _> = vocabulary.prefixes().collect();
        let mut terms = BTreeMap::new();
        // A thesaurus may have half a million concepts.
        for term in vocabulary.graph().terms().filter(|term| !term.is_concept()) {
            terms.insert(term.iri, (term.labels().next().unwrap_or(""), 0));
        }
        counts.iter().for_each(|(property, count)| terms.entry(property.as_str()).or_default().1 = *count);
        let terms: Vec<_> = terms.into_iter().map(|(iri, (label, count))| (iri, label, count)).collect();
        let body = json!({ "prefixes": prefixes, "terms": terms }).to_string();
        Ok(([(header::CONTENT_TYPE, "application/json")], body).into_response())
    })
    .await
}
