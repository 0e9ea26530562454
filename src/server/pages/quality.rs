//! `/quality`: the quality report of the store or of one source, by itself or against a profile.

use std::sync::Arc;

use askama::Template;
use axum::extract::State;
use axum::http::Uri;
use axum::response::Response;

use super::shown::record_address;
use super::{Frame, render, show};
use crate::model::source_name;
use crate::profile::{Profile, SHIPPED, quality_of};
use crate::search::Facet;
use crate::server::Site;
use crate::server::failure::{Failure, Reply};
use crate::server::request::{Parameters, address};
use crate::server::work::Job;
use crate::store::Reader;

#[derive(Template)]
#[template(path = "server/quality.html")]
struct Page {
    frame: Frame,
    /// Its label, and the same report for the whole store.
    source: Option<(String, String)>,
    /// The title and the address of each, and whether it is the one shown.
    profiles: Vec<(String, String, bool)>,
    report: String,
}

pub(in crate::server) async fn page(State(site): State<Arc<Site>>, uri: Uri) -> Response {
    show(site, Parameters::of(&uri), report).await
}

fn report(job: &Job, parameters: &Parameters) -> Reply {
    let (site, name) = (&job.site, parameters.one("profile")?.unwrap_or(""));
    let own = site.settings.profiles.iter().map(|(name, _)| (name.as_str(), name.as_str()));
    let offered: Vec<_> = own.chain(SHIPPED.iter().map(|shipped| (shipped.name, shipped.title))).collect();
    if !name.is_empty() && offered.iter().all(|(offered, _)| *offered != name) {
        let names: Vec<_> = offered.iter().map(|(name, _)| *name).collect();
        return Err(
            Failure::not_found(format!("there is no profile {name}")).with_help(format!("use {}", names.join(", ")))
        );
    }
    let source = parameters.one("source")?.filter(|source| !source.is_empty());
    let selection = site.store.select(source.map(str::to_owned).as_slice(), None)?;
    let source = selection.sources.iter().flatten().next().map(|iri| iri.as_str());
    let make = |_: &Reader<'_>| {
        let own = site.settings.profiles.iter().find(|(own, _)| own == name).map(|(_, profile)| Ok(profile.clone()));
        let profile = own.or_else(|| (!name.is_empty()).then(|| Profile::shipped(name))).transpose()?;
        let link = |iri: &str| Some(record_address(iri));
        quality_of(&site.store, &selection, profile.as_ref(), &|| job.check(), &link, &job.log)
    };
    let report = site.reports.of(&[name, source.unwrap_or("")]).with(job, make, |_, report| Ok(report.clone()))?;
    let link = |profile: &str, source: Option<&str>| {
        let pairs = [("profile", profile), ("source", &source_name(source.unwrap_or("")))];
        address("quality", pairs.into_iter().filter(|(_, value)| !value.is_empty()))
    };
    let tab = |(profile, title): (&str, &str)| (title.to_owned(), link(profile, source), profile == name);
    render(&Page {
        frame: Frame::new(site, "Quality"),
        source: source.map(|iri| (Facet::source_label(iri), link(name, None))),
        profiles: [("", "No profile")].into_iter().chain(offered).map(tab).collect(),
        report,
    })
}
