//! Makes the staged graphs the sources' own, and clears away what they replace.

use std::collections::BTreeSet;

use super::{Change, Work, merge};
use crate::backend::remote::engine::Engine;
use crate::backend::remote::manifest::{
    CATALOGUE, Entry, GRAPHS, Manifest, drop_graphs, entry_iri, fact, forgetting, registered,
};
use crate::model::source_name;
use crate::model::{ErrorKind, Result};
use crate::reason::ViewOptions;

impl Change<'_> {
    pub(super) fn commit(&mut self) -> Result<()> {
        if self.is_dry_run && !self.made.is_empty() {
            self.discard();
        }
        if self.is_dry_run || self.staged.is_empty() && self.dropped.is_empty() {
            return Ok(());
        }
        let (engine, reasoner) = (self.engine, self.manifest.reasoner(&self.vocabulary, &ViewOptions::default())?);
        let mut text = marks(self.outdates(&self.manifest.sources(None), &reasoner)?);
        let before = Manifest::read(engine)?;
        self.follow(&before)?;
        for staged in self.staged.values() {
            text += &staged.entry.statement()?;
        }
        self.is_committed = true;
        if !text.is_empty() {
            engine.add(CATALOGUE, &text)?;
        }
        before.forget(engine, &self.dropped.iter().map(String::as_str).collect())?;

        let after = Manifest::read(engine)?;
        let text = marks(self.overtaken(&after, &reasoner)?);
        if !text.is_empty() {
            engine.add(CATALOGUE, &text)?;
        }
        let mut touched: BTreeSet<_> = self.dropped.iter().map(String::as_str).collect();
        for (source, staged) in &self.staged {
            match after.entries.get(source) {
                Some(entry) if entry.id == staged.entry.id => touched.insert(source),
                Some(entry) if staged.work == Work::Rebuild || entry.changed == staged.entry.changed => continue,
                _ => return Err(self.conflict(source)),
            };
            let mut entry = staged.entry.clone();
            // A rebuild that slipped in may have dropped the views that a merge adds to.
            if entry.merging.is_some()
                && after.ids.iter().any(|id| id[0] == *source && id[1] != entry.id && !before.ids.contains(id))
            {
                entry.rules = Default::default();
            }
            settle(engine, &entry, if let Work::Merge(records) = &staged.work { Some(records) } else { None })?;
        }
        before.forget(engine, &touched)?;
        self.sweep(&before, &touched)
    }

    /// Numbers the new entries to follow those that hold now.
    fn follow(&mut self, now: &Manifest) -> Result<()> {
        let base = &self.base.entries;
        let id = |entry: &Entry| entry.id.clone();
        self.staged.retain(|source, it| {
            it.work != Work::Rebuild || base.get(source).map(id) == now.entries.get(source).map(id)
        });
        let changed = |entry: &Entry| entry.changed.clone();
        let mut sources = self.staged.keys().chain(&self.dropped);
        if let Some(source) = sources.find(|it| base.get(*it).map(changed) != now.entries.get(*it).map(changed)) {
            return Err(self.conflict(source));
        }
        for (source, staged) in &mut self.staged {
            let Some(current) = now.entries.get(source) else { continue };
            // New statements outrank a rebuild of the old ones that ends at the same moment.
            staged.entry.sequence = current.sequence + if staged.work == Work::Rebuild { 1 } else { 2 };
            if staged.entry.merging.is_some() && staged.entry.inferred != current.inferred {
                let entry = &mut staged.entry;
                (entry.inferred, entry.simple) = (current.inferred.clone(), current.simple.clone());
                entry.rules = Default::default();
            }
        }
        Ok(())
    }

    fn conflict(&self, source: &str) -> crate::model::Error {
        let message = format!("another process changed the source {} at the same time", source_name(source));
        self.engine.error(ErrorKind::Remote, message).with_help("each source takes one writer at a time")
    }

    /// Drops the graphs that no entry needs: the old ones, and those that writers before this one left behind.
    fn sweep(&self, before: &Manifest, touched: &BTreeSet<&str>) -> Result<()> {
        let (mut graphs, now) = (registered(self.engine)?, Manifest::read(self.engine)?);
        graphs.retain(|[graph, source]| {
            let has =
                |manifest: &Manifest| manifest.entries.get(source).is_some_and(|it| it.graphs().any(|it| it == graph));
            let is_rebuilt = self.staged.get(source).is_some_and(|staged| staged.work == Work::Rebuild);
            let is_abandoned = !is_rebuilt && graph.strip_prefix(GRAPHS).is_some_and(|token| *token < *self.started);
            !has(&now)
                && (self.made.contains(graph) || touched.contains(source.as_str()) && (has(before) || is_abandoned))
        });
        drop_graphs(self.engine, &graphs.into_iter().map(|[graph, _]| graph).collect::<Vec<_>>())
    }
}

fn marks(graphs: BTreeSet<String>) -> String {
    graphs.iter().map(|graph| fact(graph, "outdated", "label")).collect()
}

/// Does what an entry leaves to do, and gives the entry that then holds. It can be run again after any failure.
pub(super) fn settle(engine: &Engine, entry: &Entry, records: Option<&[String]>) -> Result<Entry> {
    if entry.is_settled() {
        return Ok(entry.clone());
    }
    let mut settled = Entry { stated: entry.source.clone(), merging: None, ..entry.next() };
    if let Some(merging) = &entry.merging {
        merge::apply(engine, entry, merging, records)?;
        settled.note = merging.note.clone().or(settled.note);
    } else {
        // Readers use the staged graph until the copy is whole, which MOVE would not allow.
        let Entry { source, stated, .. } = entry;
        let staged = engine.count(stated)?;
        engine.update(&format!("DROP SILENT GRAPH <{source}>"))?;
        engine.copy(stated, source, || Ok(staged.abs_diff(engine.count(source)?)))?;
    }
    engine.add(CATALOGUE, &settled.statement()?)?;
    // Without either entry the source would be gone. Another writer may have put a later one in their place.
    if Manifest::read(engine)?.entries.get(&entry.source).is_some_and(|holding| holding.id == entry.id) {
        return Err(engine.error(ErrorKind::Remote, "the engine has not kept what was written to its catalogue"));
    }
    engine.update(&forgetting([entry_iri(&entry.id)]))?;
    Ok(settled)
}
