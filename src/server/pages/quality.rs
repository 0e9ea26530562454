//! `/quality`: the store's quality report, by itself or against a built-in profile.

use std::sync::Arc;

use askama::Template;
use axum::extract::State;
use axum::http::Uri;
use axum::response::Response;

use super::shown::record_address;
use super::{Frame, render, show};
use crate::profile::{SHIPPED, quality_fragment};
use crate::server::Site;
use crate::server::failure::{Failure, Reply};
use crate::server::latest::Latest;
use crate::server::request::Parameters;
use crate::server::work::Job;

/// The markup of the report with no profile, and then of that for each built-in one.
pub(in crate::server) type Reports = [Latest<String>; SHIPPED.len() + 1];

#[derive(Template)]
#[template(path = "server/quality.html")]
struct Page<'p> {
    frame: Frame,
    /// Empty for none.
    profile: &'p str,
    report: String,
}

pub(in crate::server) async fn page(State(site): State<Arc<Site>>, uri: Uri) -> Response {
    show(site, Parameters::of(&uri), report).await
}

fn report(job: &Job, parameters: &Parameters) -> Reply {
    let (site, profile) = (&job.site, parameters.one("profile")?.unwrap_or(""));
    let names = [""].into_iter().chain(SHIPPED.iter().map(|shipped| shipped.name));
    let (_, latest) = names.zip(&site.reports).find(|(name, _)| *name == profile).ok_or_else(|| {
        let names: Vec<_> = SHIPPED.iter().map(|shipped| shipped.name).collect();
        Failure::not_found(format!("there is no profile {profile}")).with_help(format!("use {}", names.join(", ")))
    })?;
    let (name, link) = (Some(profile).filter(|name| !name.is_empty()), |iri: &str| Some(record_address(iri)));
    let report = latest.with(
        job,
        |_| quality_fragment(&site.store, name, &|| job.check(), &link, &job.log),
        |_, report| Ok(report.clone()),
    )?;
    render(&Page { frame: Frame::new(site, "Quality"), profile, report })
}
