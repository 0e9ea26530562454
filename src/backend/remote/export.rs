//! Exports by way of a temporary store, so that views and formats are written by the same code as ever.

use std::sync::Arc;

use oxrdf::{NamedNode, Term};

use super::engine::Engine;
use super::fetch::{Fetch, own_routes};
use super::local;
use super::manifest::Manifest;
use super::query::{Asking, warn_of_changes, warn_of_merges};
use crate::backend::embedded::Embedded;
use crate::backend::{Backend, Selection};
use crate::model::{Diagnostic, Result};
use crate::reason::{View, ViewOptions};
use crate::sparql::{self, QueryOptions};
use crate::store::Database;
use crate::view::Context;
use crate::view::Emitter;

pub(super) fn export(
    engine: &Engine,
    selection: &Selection,
    view: &ViewOptions,
    emitter: Emitter<'_>,
    context: Context<'_>,
) -> Result<u64> {
    let (manifest, database) = (Manifest::existing(engine)?, Arc::new(Database::temporary()?));
    let (all, chosen) = (manifest.sources(None), manifest.sources(selection.sources.as_deref()));
    let sources = chosen.iter().map(|entry| NamedNode::new_unchecked(&entry.source)).collect();
    let mut selection = Selection { sources: Some(sources), ..selection.clone() };
    // The engine has the simple view only as it was written.
    let is_on_engine = view.view != Some(View::Simple) || (view.map.is_empty() && !view.uninformed);
    if let (None, Some(query), true) = (&selection.records, &selection.query, is_on_engine) {
        selection.records = sparql::with_stack(|| records(engine, &manifest, query, &selection, view, context))?;
    }
    warn_of_merges(&chosen, context.log);
    local::add_links(&database, all.iter().flat_map(|entry| &entry.dependencies.links))?;
    local::edit(&database, |txn| chosen.iter().try_for_each(|entry| local::open(txn, &entry.source).map(drop)))?;
    let mut fetch = Fetch::new(engine, &database);
    match &selection.records {
        Some(records) => {
            let properties = chosen.iter().flat_map(|entry| &entry.dependencies.properties).cloned();
            let iris: Vec<_> = records.iter().map(|record| record.as_str().to_owned()).chain(properties).collect();
            fetch.resources(&iris, &own_routes(&chosen))?;
        }
        None => fetch.graphs(&own_routes(&chosen))?,
    }
    if emitter.takes_records() || selection.records.is_some() || selection.query.is_some() {
        let (reasoner, mut routes) = (manifest.reasoner(context.vocabulary, view)?, own_routes(&all));
        routes.retain(|(graph, _)| selection.records.is_some() || !fetch.used.contains(*graph));
        fetch.values(&routes, &reasoner, &|_| true, &|_, _| false)?;
    }
    let used: Vec<_> = all.into_iter().filter(|entry| fetch.used.contains(&entry.stated)).collect();
    warn_of_changes(engine, &used, View::Stated, context.log)?;
    context.log.report("order-not-kept", "", || {
        Diagnostic::note("an engine keeps no order, so records and the values of a property may come in another")
    });
    Embedded { database: database.clone(), on_wait: |_| {} }.export(&selection, view, emitter, context)
}

/// The records that the engine finds, or `None` if one is a blank node, which no second request could name.
fn records(
    engine: &Engine,
    manifest: &Manifest,
    query: &str,
    selection: &Selection,
    view: &ViewOptions,
    context: Context<'_>,
) -> Result<Option<Vec<NamedNode>>> {
    let view = ViewOptions { view: view.view.filter(|view| *view == View::Simple), ..view.clone() };
    let options = QueryOptions { view, default_graphs: selection.sources.clone(), ..QueryOptions::default() };
    let (query, mut records) = (sparql::parse_query(query, None)?, Some(Vec::new()));
    Asking::of(engine, manifest, &query, &options, context).distinct(&["record"], &mut |row| {
        match row.into_iter().next().flatten() {
            Some(Term::NamedNode(record)) => records.iter_mut().for_each(|all| all.push(record.clone())),
            Some(Term::BlankNode(_)) => records = None,
            _ => {}
        }
        Ok(())
    })?;
    records.iter_mut().for_each(|all| {
        all.sort_unstable();
        all.dedup();
    });
    Ok(records)
}
