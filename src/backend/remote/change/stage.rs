//! Writes the sources of a local store to new graphs, where no reader looks yet.

use std::collections::{BTreeMap, BTreeSet};

use super::{Change, Staged, Work};
use crate::backend::remote::dependencies::{Dependencies, Rules, looks_into};
use crate::backend::remote::fetch::Fetch;
use crate::backend::remote::local::{self, CONTEXT};
use crate::backend::remote::manifest::{CATALOGUE, Entry, GRAPHS, Manifest, Merging, OF, WRITER, registered, token};
use crate::backend::remote::upload::{Batch, Views, sending};
use crate::model::{Error, ErrorKind, Result, ns, remedy};
use crate::reason::{Reasoner, ViewOptions};
use crate::store::{Database, Reader};
use crate::view::reasoner_for;

impl Change<'_> {
    /// `works` has each source of `local`.
    pub(in crate::backend::remote) fn stage(&mut self, local: &Database, works: BTreeMap<String, Work>) -> Result<()> {
        if !self.base.exists {
            Manifest::create(self.engine)?;
            self.base.exists = true;
        }
        let reasoner = self.surround(local, &works)?;
        let mut staged = self.name_graphs(works)?;
        local.read(|reader| {
            let (reader, rules, mut batches) = (reader.again(), Rules::new(&reasoner), Vec::new());
            sending(self.engine, |queue| {
                let mut views = Views::new(&reader, &reasoner);
                for (graph, source) in local::sources(&reader) {
                    let Some(Staged { work, entry }) = staged.get_mut(source) else { continue };
                    let stated = (*work != Work::Rebuild).then(|| Batch::to(&entry.stated));
                    let mut three = [stated, Some(Batch::to(&entry.inferred)), Some(Batch::to(&entry.simple))];
                    entry.dependencies = Dependencies::of(&reader, graph, &reasoner);
                    views.send(graph, &mut three, &mut entry.dependencies, queue)?;
                    entry.statements = reader.source(graph).map_or(0, |row| row.statements);
                    entry.rules = rules.digests(&entry.dependencies);
                    batches.extend(three.into_iter().flatten());
                    if let (Work::Merge(records), Some(merging)) = (&work, &entry.merging) {
                        let mut list = Batch::to(&merging.replaced);
                        for record in records {
                            list.line(format_args!("<{record}> <{}replacedIn> <{source}> .\n", ns::DS));
                            list.pause(queue, false)?;
                        }
                        list.pause(queue, true)?;
                        batches.push(list);
                    }
                }
                Ok(())
            })?;
            let mut rewrites = false;
            for (graph, source) in local::sources(&reader) {
                let Some(Staged { entry, .. }) = staged.get(source) else { continue };
                let Some(batch) = batches.iter().find(|batch| batch.graph == entry.stated) else { continue };
                rewrites |= batch.typed > 0 && self.report_rewritten(&reader, graph, entry)?;
                self.report_shortened(&batch.long_iris, entry)?;
            }
            self.verify(&batches, rewrites)
        })?;
        for (source, mut staged) in staged {
            if let (Work::Merge(records), Some(old)) = (&staged.work, self.manifest.entries.get(&source)) {
                staged.entry = super::merge::entry(old, staged.entry, records, &Rules::new(&reasoner));
            }
            self.dropped.remove(&source);
            self.manifest.entries.insert(source.clone(), staged.entry.clone());
            self.staged.insert(source, staged);
        }
        Ok(())
    }

    /// Brings what the rest of the store says that bears on the views: schema statements, and labels.
    fn surround(&mut self, local: &Database, works: &BTreeMap<String, Work>) -> Result<Reasoner> {
        let stays = |entry: &&Entry| !matches!(works.get(&entry.source), Some(Work::Replace | Work::Rebuild));
        let others: Vec<_> = self.manifest.entries.values().filter(stays).collect();
        let is_replaced = |source: &String, iri: &str| match works.get(source) {
            Some(Work::Merge(records)) => records.binary_search_by(|record| record.as_str().cmp(iri)).is_ok(),
            _ => false,
        };
        let links =
            others.iter().flat_map(|it| it.dependencies.links.iter().filter(|link| !is_replaced(&it.source, &link[0])));
        local::add_links(local, links)?;
        let reasoner = local.read(|reader| reasoner_for(reader, &self.vocabulary, &ViewOptions::default()))?;
        let containers = others.iter().any(|entry| entry.dependencies.containers);
        let wanted = |property: &str| looks_into(&reasoner, property, containers);
        let (merged, others): (Vec<&Entry>, Vec<&Entry>) =
            others.into_iter().partition(|it| works.contains_key(&it.source));
        let mut fetch = Fetch::new(self.engine, local);
        let routes: Vec<_> = others.iter().map(|entry| (entry.stated.as_str(), CONTEXT)).collect();
        // A label that a merged source has may lead to another source, and the other way round.
        for _ in 0..if merged.is_empty() || routes.is_empty() { 1 } else { 2 } {
            for entry in &merged {
                let skipped = |reader: &Reader<'_>, value| is_replaced(&entry.source, reader.text(value));
                fetch.values(&[(&entry.stated, CONTEXT)], &reasoner, &wanted, &skipped)?;
            }
            fetch.values(&routes, &reasoner, &wanted, &|_, _| false)?;
        }
        self.consulted.append(&mut fetch.used);
        Ok(reasoner)
    }

    /// The manifest hears of each graph before anything is written to it, so that none is ever left unknown.
    fn name_graphs(&mut self, works: BTreeMap<String, Work>) -> Result<BTreeMap<String, Staged>> {
        let ours: BTreeSet<_> = registered(self.engine)?.into_iter().map(|[graph, _]| graph).collect();
        let (mut staged, mut graphs) = (BTreeMap::new(), Vec::new());
        for (position, (source, work)) in works.into_iter().enumerate() {
            let (id, old) = (token(), self.manifest.entries.get(&source));
            let [stated, inferred, simple, replaced] =
                ["stated", "inferred", "simple", "replaced"].map(|part| format!("{GRAPHS}{id}:{part}"));
            let mut entry =
                Entry { source: source.clone(), stated, inferred, simple, writer: WRITER.into(), ..Entry::default() };
            entry.created =
                old.map_or_else(|| format!("{}{position:016x}", &self.started[..16]), |old| old.created.clone());
            (entry.changed, entry.id) = (id.clone(), id);
            match (&work, old) {
                (Work::Rebuild, Some(old)) => {
                    (entry.stated, entry.changed, entry.note) =
                        (old.stated.clone(), old.changed.clone(), old.note.clone());
                }
                (Work::Merge(_), _) => {
                    let additions = [&entry.stated, &entry.inferred, &entry.simple].map(String::clone);
                    entry.merging = Some(Merging { additions, replaced, note: None });
                }
                // No reader looks at a graph that has no entry, so a new source needs no copy.
                _ if !ours.contains(&source) => entry.stated = self.unused(&source)?,
                _ => {}
            }
            let is_new = |graph: &&String| !ours.contains(*graph);
            graphs.extend(entry.graphs().filter(is_new).map(|graph| (graph.clone(), source.clone())));
            staged.insert(source, Staged { work, entry });
        }
        graphs.sort_unstable();
        graphs.dedup();
        self.made.extend(graphs.iter().map(|(graph, _)| graph.clone()));
        for graphs in graphs.chunks(self.engine.batch().0) {
            let lines: String =
                graphs.iter().map(|(graph, source)| format!("<{graph}> <{OF}> <{source}> .\n")).collect();
            self.engine.add(CATALOGUE, &lines)?;
        }
        Ok(staged)
    }

    fn unused(&self, source: &str) -> Result<String> {
        if source == CATALOGUE || source.starts_with(GRAPHS) {
            return Err(Error::usage(format!("<{source}> is kept for the store's own use, and cannot be a source")));
        }
        let query = format!("SELECT ?s WHERE {{ GRAPH <{source}> {{ ?s ?p ?o }} }} LIMIT 1");
        if self.engine.stream(&query, &[], None, &mut |_| Ok(()))? == 0 {
            return Ok(source.to_owned());
        }
        let message = format!("the engine has a graph <{source}> that dcstore did not write, and will not replace");
        Err(self
            .engine
            .error(ErrorKind::Usage, message)
            .with_help(remedy!("choose another name with ", option("source"))))
    }
}
