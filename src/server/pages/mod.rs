//! The pages for people. They are rendered here, from `templates/server`, and work without a script.

mod download;
pub(super) mod duplicates;
pub(super) mod editor;
pub(super) mod history;
mod hit;
mod parts;
pub(super) mod quality;
pub(super) mod query;
pub(super) mod record;
pub(super) mod search;
mod shown;
pub(super) mod sources;
pub(super) mod vocabulary;

use std::sync::Arc;

use askama::Template;
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, Uri, header};
use axum::response::{Html, IntoResponse, Response};

use super::Site;
use super::failure::{Failure, Reply};
use super::negotiate::Accept;
use super::request::Parameters;
use super::work::Job;

/// What is the same on every page. Links are relative, so that a proxy may put the pages under any path.
struct Frame {
    name: String,
    /// The entry of the menu that the page belongs to.
    section: &'static str,
    /// The way from this page to `/`.
    root: String,
}

#[derive(Template)]
#[template(path = "server/failure.html")]
struct FailurePage<'p> {
    frame: Frame,
    failure: &'p Failure,
}

/// One page of a long list, with the links to its neighbours.
#[derive(Template)]
#[template(path = "server/paging.html")]
struct Paging {
    /// From 1.
    page: usize,
    pages: usize,
    /// The items before this page.
    skipped: usize,
    previous: Option<String>,
    next: Option<String>,
}

impl askama::filters::HtmlSafe for Paging {}

impl Paging {
    fn asked(parameters: &Parameters) -> Result<usize, Failure> {
        let page = parameters.one("page")?.map_or(Some(1), |page| page.parse().ok().filter(|page| *page > 0));
        page.ok_or_else(|| Failure::bad_request("the page must be a number from 1"))
    }

    fn new(page: usize, items: usize, size: usize, address: impl Fn(usize) -> String) -> Self {
        let pages = items.div_ceil(size);
        let turn = |page| (1..=pages).contains(&page).then(|| address(page));
        let (previous, next) = (turn((page - 1).min(pages)), turn(page.saturating_add(1)));
        Self { page, pages, skipped: (page - 1).saturating_mul(size), previous, next }
    }
}

impl Frame {
    const MENU: [(&str, &str); 7] = [
        ("Search", ""),
        ("Query", "query"),
        ("Sources", "sources"),
        ("History", "history"),
        ("Vocabulary", "vocabulary"),
        ("Quality", "quality"),
        ("Duplicates", "duplicates"),
    ];

    fn new(site: &Site, section: &'static str) -> Self {
        Self { name: site.settings.name.clone(), section, root: "./".to_owned() }
    }

    fn is_in(&self, section: &str) -> bool {
        self.section == section
    }

    fn with_failure(self, failure: &Failure) -> Response {
        failure.mark(render(&FailurePage { frame: self, failure }).into_response())
    }
}

fn render(page: &impl Template) -> Reply {
    let unwritable = |error| Failure::new(StatusCode::INTERNAL_SERVER_ERROR, format!("cannot write a page: {error}"));
    Ok(Html(page.render().map_err(unwritable)?).into_response())
}

/// The page that `work` makes, or one that says why there is none.
async fn show(
    site: Arc<Site>,
    parameters: Result<Parameters, Failure>,
    work: impl FnOnce(&Job, &Parameters) -> Reply + Send + 'static,
) -> Response {
    let page = async {
        let parameters = parameters?;
        site.read(move |job| work(job, &parameters)).await
    };
    page.await.unwrap_or_else(|failure| Frame::new(&site, "").with_failure(&failure))
}

pub(super) async fn not_found(State(site): State<Arc<Site>>, uri: Uri, headers: HeaderMap) -> Response {
    let failure = Failure::not_found(format!("there is nothing at {}", uri.path()));
    if !Accept::of(&headers).wants_page(false) {
        return failure.with_help("the addresses for programs are /sparql, /update, /store and /oai").into_response();
    }
    let root = format!("./{}", "../".repeat(uri.path().matches('/').count().saturating_sub(1)));
    Frame { root, ..Frame::new(&site, "") }.with_failure(&failure)
}

pub(super) async fn style() -> impl IntoResponse {
    let headers = [(header::CONTENT_TYPE, "text/css; charset=utf-8"), (header::CACHE_CONTROL, "max-age=600")];
    (headers, [include_str!("../../../templates/server/style.css"), crate::profile::REPORT_CSS].concat())
}

pub(super) async fn icon() -> impl IntoResponse {
    let headers = [(header::CONTENT_TYPE, "image/svg+xml"), (header::CACHE_CONTROL, "max-age=600")];
    (headers, include_str!("../../../templates/server/icon.svg"))
}
