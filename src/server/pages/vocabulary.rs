//! `/vocabulary`: the hierarchy of properties with counts of use, and the entry of each term; as a page or as RDF.

use std::sync::Arc;

use askama::Template;
use axum::extract::State;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};

use super::{Frame, render, show};
use crate::format::Format;
use crate::model::grouped;
use crate::reason::Reasoner;
use crate::registry::{Branch, Entry, Kind, Registry, TreeOptions, schema, write_schema};
use crate::server::Site;
use crate::server::failure::{Failure, Reply};
use crate::server::negotiate::Accept;
use crate::server::request::{Parameters, address};
use crate::server::work::Job;
use crate::write::Destination;

/// Levels that are indented. Deeper branches stay at the last of them.
const DEEPEST: usize = 12;
/// A page draws no more of a thesaurus.
const MOST_CONCEPTS: usize = 2000;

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
    fn has_concepts(&self) -> bool {
        self.branches.last().is_some_and(|branch| branch.kind == Kind::Concept)
    }

    fn is_cut(&self) -> bool {
        self.has_concepts() && self.branches.len() >= MOST_CONCEPTS
    }

    fn stems(branch: &Branch) -> std::ops::Range<usize> {
        0..branch.depth.min(DEEPEST)
    }
}

/// Each RDF syntax that the pages offer, with the address of a term or of the whole vocabulary in it.
fn downloads(term: &str) -> Vec<(&'static str, String)> {
    let named = Some(("term", term)).filter(|_| !term.is_empty());
    let formats = [Format::Turtle, Format::JsonLd, Format::RdfXml, Format::NTriples].map(Format::name);
    formats.map(|name| (name, address("vocabulary", named.into_iter().chain([("to", name)])))).into()
}

fn term_address(term: &str) -> String {
    address("vocabulary", [("term", term)])
}

pub(in crate::server) async fn page(State(site): State<Arc<Site>>, head: Parts) -> Response {
    let accept = Accept::of(&head.headers);
    match Parameters::of(&head.uri) {
        Ok(parameters)
            if parameters.all("to").next().is_some()
                || !accept.wants_page(true) && accept.graph(&parameters).is_ok_and(|it| it.1.is_rdf()) =>
        {
            download(site, parameters, accept).await.into_response()
        }
        parameters => {
            show(site, parameters, |job, parameters| with_registry(job, |it, _| look_up(it, job, parameters))).await
        }
    }
}

fn term(parameters: &Parameters) -> Result<Option<&str>, Failure> {
    Ok(parameters.one("term")?.map(str::trim).filter(|name| !name.is_empty()))
}

fn with_registry<T>(
    job: &Job,
    work: impl FnOnce(&Registry<'_>, &Reasoner) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let counts = job.site.store.property_counts()?;
    job.read(|reader| {
        let (reasoner, reader) = (job.reasoner(reader)?, reader.again());
        Ok(work(&Registry::new(&reasoner, Some(&counts)).with_snapshot(&reader), &reasoner))
    })?
}

/// One term as RDF, or the modules that `module` names, or all that are on.
async fn download(site: Arc<Site>, parameters: Parameters, accept: Accept) -> Reply {
    let (media_type, format) = accept.graph(&parameters)?;
    site.stream(move |job, writer| {
        writer.set_type(media_type);
        with_registry(job, |registry, reasoner| {
            let triples = match term(&parameters)? {
                Some(name) => registry.describe(&registry.show(name)?.entry.iri),
                None => schema(reasoner, &parameters.all("module").collect::<Vec<_>>())?,
            };
            Ok(write_schema(triples, Destination::Stream(writer), format, reasoner, &job.log)?)
        })
    })
    .await
}

fn look_up(registry: &Registry<'_>, job: &Job, parameters: &Parameters) -> Reply {
    let frame = Frame::new(&job.site, "Vocabulary");
    let Some(name) = term(parameters)? else {
        let is_whole = parameters.flag("all")? || !registry.has_uses();
        let branches = registry.tree(None, TreeOptions { used: !is_whole, ..TreeOptions::default() })?;
        return render(&Hierarchy { frame, is_whole, tree: Tree { branches } });
    };
    let found = registry.show(name)?;
    let entry = found.entry;
    let related = [
        (entry.kind.neighbours()[0], &entry.parents),
        ("Dumbs down to", &entry.dumbs_down_to),
        ("Schemes", &entry.schemes),
        ("Applies to", &entry.applies_to),
        ("Formerly", &entry.formerly),
        ("The name also stands for", &found.others),
    ];
    let related = related.into_iter().filter(|(_, terms)| !terms.is_empty());
    let related = related.map(|(heading, terms)| (heading, terms.clone())).collect();
    let options = TreeOptions { most: Some(MOST_CONCEPTS), ..TreeOptions::default() };
    let tree = Tree { branches: registry.tree(Some(&entry.iri), options)? };
    render(&Term { frame, entry, route: found.route, related, tree })
}
