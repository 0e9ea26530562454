//! `/vocabulary`: the hierarchy of properties with counts of use, and the entry of each term.

use std::sync::Arc;

use askama::Template;
use axum::extract::State;
use axum::http::Uri;
use axum::response::Response;

use super::{Frame, render, show};
use crate::model::grouped;
use crate::registry::{Branch, Entry, Kind, Registry, TreeOptions};
use crate::server::Site;
use crate::server::failure::Reply;
use crate::server::request::{Parameters, address};
use crate::server::work::Job;

/// Levels that are indented. Deeper branches stay at the last of them.
const DEEPEST: usize = 12;

#[derive(Template)]
#[template(path = "server/vocabulary.html")]
struct Hierarchy {
    frame: Frame,
    /// Whether terms that no record uses are there too.
    is_whole: bool,
    tree: Tree,
}

#[derive(Template)]
#[template(path = "server/term.html")]
struct Term {
    frame: Frame,
    entry: Entry,
    /// How the name that was asked for led here.
    route: Option<String>,
    /// Headings, each with some terms.
    related: Vec<(&'static str, Vec<String>)>,
    tree: Tree,
}

#[derive(Template)]
#[template(path = "server/tree.html")]
struct Tree {
    branches: Vec<Branch>,
}

impl askama::filters::HtmlSafe for Tree {}

impl Term {
    /// Whether an attribute only repeats the definition or the comment.
    fn is_shown(&self, text: &str) -> bool {
        [&self.entry.definition, &self.entry.comment].iter().any(|shown| shown.as_deref() == Some(text))
    }
}

impl Tree {
    fn stems(branch: &Branch) -> std::ops::Range<usize> {
        0..branch.depth.min(DEEPEST)
    }
}

fn term_address(term: &str) -> String {
    address("vocabulary", [("term", term)])
}

pub(in crate::server) async fn page(State(site): State<Arc<Site>>, uri: Uri) -> Response {
    show(site, Parameters::of(&uri), look_up).await
}

fn look_up(job: &Job, parameters: &Parameters) -> Reply {
    let (reasoner, counts) = (job.read(|reader| job.reasoner(reader))?, job.site.store.property_counts()?);
    let (registry, frame) = (Registry::new(&reasoner, Some(&counts)), Frame::new(&job.site, "Vocabulary"));
    let Some(name) = parameters.one("term")?.map(str::trim).filter(|name| !name.is_empty()) else {
        let is_whole = parameters.flag("all")? || counts.is_empty();
        let branches = registry.tree(None, TreeOptions { all: false, used: !is_whole })?;
        return render(&Hierarchy { frame, is_whole, tree: Tree { branches } });
    };
    let found = registry.show(name)?;
    let entry = found.entry;
    let related = [
        (if entry.kind == Kind::Scheme { "Version of" } else { "Parents" }, &entry.parents),
        ("Dumbs down to", &entry.dumbs_down_to),
        ("Schemes", &entry.schemes),
        ("Applies to", &entry.applies_to),
        ("Formerly", &entry.formerly),
        ("The name also stands for", &found.others),
    ];
    let related = related.into_iter().filter(|(_, terms)| !terms.is_empty());
    let related = related.map(|(heading, terms)| (heading, terms.clone())).collect();
    let tree = Tree { branches: registry.tree(Some(&entry.iri), TreeOptions::default())? };
    render(&Term { frame, entry, route: found.route, related, tree })
}
