//! `/duplicates`: the groups of records that are probably one resource.

use std::sync::Arc;

use askama::Template;
use axum::extract::State;
use axum::http::Uri;
use axum::response::Response;
use oxrdf::NamedOrBlankNode;

use super::shown::{record_address, shortened};
use super::{Frame, Paging, render, show};
use crate::duplicates::{Duplicate, DuplicateOptions};
use crate::model::grouped;
use crate::search::Facet;
use crate::server::Site;
use crate::server::failure::Reply;
use crate::server::request::{Parameters, address};
use crate::server::work::Job;

/// Groups on a page, and records of a group that are shown.
const PAGE: usize = 25;
const MEMBERS: usize = 50;

#[derive(Template)]
#[template(path = "server/duplicates.html")]
struct Page {
    frame: Frame,
    /// The title and the address of each way of grouping, and whether it is the one shown.
    tabs: [(&'static str, String, bool); 2],
    sources: Vec<String>,
    count: usize,
    /// Each with its size.
    groups: Vec<(usize, Vec<Member>)>,
    paging: Paging,
}

struct Member {
    title: String,
    name: String,
    address: String,
    source: String,
    found: Duplicate,
}

pub(in crate::server) async fn page(State(site): State<Arc<Site>>, uri: Uri) -> Response {
    show(site, Parameters::of(&uri), list).await
}

fn list(job: &Job, parameters: &Parameters) -> Reply {
    let (site, page, across_sources) = (&job.site, Paging::asked(parameters)?, parameters.flag("across-sources")?);
    let sources: Vec<_> = parameters.all("source").filter(|name| !name.is_empty()).map(str::to_owned).collect();
    let link = |across_sources: bool, page: usize| {
        let (number, sources) = (page.to_string(), sources.iter().map(|name| ("source", name.as_str())));
        let rest = [across_sources.then_some(("across-sources", "true")), (page > 1).then_some(("page", &*number))];
        address("duplicates", sources.chain(rest.into_iter().flatten()))
    };
    let member = |found: &Duplicate| {
        let name = match &found.record {
            NamedOrBlankNode::NamedNode(iri) => iri.as_str().to_owned(),
            node => node.to_string(),
        };
        let (title, address) = (shortened(found.title.as_ref().unwrap_or(&name), 200), record_address(&name));
        Member { title, name, address, source: Facet::source_label(&found.source), found: found.clone() }
    };
    let options = DuplicateOptions { sources: sources.clone(), across_sources };
    let shown = site.duplicates.of(&[&link(across_sources, 1)]).with(
        job,
        |_| site.store.duplicates(&options, &job.log),
        |_, all| {
            let paging = Paging::new(page, all.len(), PAGE, |page| link(across_sources, page));
            let group = |group: &Vec<_>| (group.len(), group.iter().take(MEMBERS).map(member).collect());
            Ok(Page {
                frame: Frame::new(site, "Duplicates"),
                tabs: [("Anywhere", false), ("Across sources", true)]
                    .map(|(title, across)| (title, link(across, 1), across == across_sources)),
                sources: sources.iter().map(|name| Facet::source_label(name)).collect(),
                count: all.len(),
                groups: all.iter().skip(paging.skipped).take(PAGE).map(group).collect(),
                paging,
            })
        },
    )?;
    render(&shown)
}
