//! A patch is made in a temporary store, by the embedded store's rules, and the sources that it changes are replaced.

use std::sync::Arc;

use oxrdf::NamedNode;

use super::change::{Change, Work};
use super::compare::Comparison;
use super::fetch::{Fetch, own_routes};
use super::local;
use crate::backend::embedded::Embedded;
use crate::backend::{Backend, Edit, Loaded, Producer, Write};
use crate::model::Result;
use crate::reason::ViewOptions;
use crate::store::Database;
use crate::view::Context;

pub(super) fn patch(
    change: &mut Change<'_>,
    comparison: &mut Comparison<'_>,
    producer: Producer<'_>,
    source: Option<&NamedNode>,
    context: Context<'_>,
) -> Result<Loaded> {
    let wanted = source.map(std::slice::from_ref);
    let sources: Vec<_> = change.manifest.sources(wanted).iter().map(|entry| entry.source.clone()).collect();
    sources.iter().try_for_each(|source| change.recover(source))?;
    let (store, all) =
        (Embedded { database: Arc::new(Database::temporary()?), on_wait: |_| {} }, change.manifest.sources(None));
    local::add_links(&store.database, all.iter().flat_map(|entry| &entry.dependencies.links))?;
    let mut fetch = Fetch::new(change.engine, &store.database);
    fetch.graphs(&own_routes(&change.manifest.sources(wanted)))?;
    comparison.remember(&store.database, &sources.iter().cloned().collect())?;
    // An export may have written a value by a label that another source gives it.
    let others = all.iter().filter(|entry| source.is_some_and(|source| source.as_str() != entry.source));
    let routes: Vec<_> = others.map(|entry| (entry.stated.as_str(), local::CONTEXT)).collect();
    let reasoner = change.manifest.reasoner(context.vocabulary, &ViewOptions::default())?;
    fetch.values(&routes, &reasoner, &|_| true, &|_, _| false)?;

    let context = Context { log: &context.log.muting(&["source-emptied", "records-removed"]), ..context };
    let loaded = store.write(Write::Patch { producer, source }, &Edit::default(), context)?.loaded;
    comparison.compare(
        change,
        &store.database,
        &Vec::from_iter(sources.iter().map(|source| (source.as_str(), None))),
    )?;
    let changed: Vec<_> = sources.into_iter().filter(|source| comparison.differs(source)).collect();
    if !change.is_dry_run && !changed.is_empty() {
        let (ready, note) =
            (Database::temporary()?, |source: &String| change.manifest.entries.get(source)?.note.clone());
        let notes: Vec<_> = changed.iter().map(note).collect();
        local::copy(&store.database, &ready, &|source| changed.iter().any(|it| it == source))?;
        change.stage(&ready, changed.iter().map(|source| (source.clone(), Work::Replace)).collect())?;
        changed.iter().zip(notes).for_each(|(source, note)| change.set_note(source, note));
    }
    Ok(loaded)
}
