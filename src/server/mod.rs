//! The HTTP server: a thin front end, one file a route.
//!
//! Handlers only read the request. Whatever touches the store runs through [`work`], which applies the limits.

mod access;
mod body;
mod connections;
mod failure;
mod graph_store;
mod latest;
mod negotiate;
mod pages;
mod provider;
mod receipt;
mod request;
mod service;
mod sparql;
mod update;
mod work;

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

pub(crate) use access::{Access, parse_base_url, parse_host, parse_origin};
use axum::routing::{get, post};
use axum::{Router, middleware};
use latest::{Latest, LatestByKey};
use work::Workers;

use crate::api::Store;
use crate::backend::Source;
use crate::duplicates::Duplicate;
use crate::model::{Error, Result};
use crate::oai::provider::Provider;
use crate::profile::Profile;
use crate::reason::View;

/// How long work that cannot be cancelled may hold up the end of the server. What it has not committed is undone.
const LAST_WORK: Duration = Duration::from_secs(1);

pub(crate) struct Settings {
    pub name: String,
    /// The public address of `/`, ending in a slash.
    pub base_url: Option<String>,
    /// The view for queries that name none.
    pub view: View,
    /// Refuse every write that has a warning.
    pub strict: bool,
    pub provider: Provider,
    /// The user's own, by name, for the quality report.
    pub profiles: Vec<(String, Profile)>,
    pub access: Access,
    pub limits: Limits,
    /// Told of each failure that is the server's own, or that a client could not be told of.
    pub on_fault: fn(&str),
}

pub(crate) struct Limits {
    /// For one piece of work, and as long again for the wait before it.
    pub time: Duration,
    pub query_bytes: usize,
    pub queries: usize,
    pub body_bytes: usize,
    pub search_bytes: usize,
}

/// What all requests share.
struct Site {
    store: Store,
    settings: Settings,
    address: SocketAddr,
    workers: Workers,
    sources: Latest<Vec<Source>>,
    /// Markup, by profile and source.
    reports: LatestByKey<String>,
    duplicates: LatestByKey<Vec<Vec<Duplicate>>>,
}

/// Serves until SIGINT or SIGTERM. `on_ready` is called when requests and signals are both heard.
pub(crate) fn serve(
    store: Store,
    listener: TcpListener,
    settings: Settings,
    on_ready: impl FnOnce(SocketAddr),
) -> Result<()> {
    let cannot_start = |error| Error::io("cannot start the server", error);
    let address = listener.local_addr().map_err(cannot_start)?;
    let workers = Workers::new(&settings.limits);
    let site = Arc::new(Site {
        store,
        settings,
        address,
        workers,
        sources: Latest::default(),
        reports: LatestByKey::default(),
        duplicates: LatestByKey::default(),
    });
    // One thread moves the bytes; the work is done on others.
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(cannot_start)?;
    let served = runtime.block_on(async {
        listener.set_nonblocking(true)?;
        let (listener, signal) = (tokio::net::TcpListener::from_std(listener)?, connections::stop_signal()?);
        on_ready(address);
        let stop = async {
            signal.await;
            site.workers.stop();
        };
        connections::accept(listener, routes(site.clone()), stop).await;
        Ok(())
    });
    runtime.shutdown_timeout(LAST_WORK);
    served.map_err(cannot_start)
}

fn routes(site: Arc<Site>) -> Router {
    Router::new()
        .route("/", get(pages::search::page))
        .route("/record", get(pages::record::page))
        .route("/query", get(pages::query::page).post(pages::query::page))
        .route("/vocabulary", get(pages::vocabulary::page))
        .route("/history", get(pages::history::page))
        .route("/quality", get(pages::quality::page))
        .route("/duplicates", get(pages::duplicates::page))
        .route("/sources", get(pages::sources::page))
        .route("/editor.js", get(pages::editor::script))
        .route("/query-terms.json", get(pages::editor::terms))
        .route("/style.css", get(pages::style))
        .route("/icon.svg", get(pages::icon))
        .route("/sparql", get(sparql::answer).post(sparql::answer))
        .route("/update", post(update::apply))
        .route(
            "/store",
            get(graph_store::get).put(graph_store::load).post(graph_store::load).delete(graph_store::delete),
        )
        .route("/oai", get(provider::answer).post(provider::answer))
        .fallback(pages::not_found)
        .method_not_allowed_fallback(failure::wrong_method)
        .layer(middleware::from_fn_with_state(site.clone(), access::guard))
        .with_state(site)
}
