//! Finds the simple views that a change outdates: those that show the label of a resource which it describes.

use std::collections::BTreeSet;

use super::{Change, Work};
use crate::backend::remote::dependencies::looks_into;
use crate::backend::remote::engine::{GRAPHS_AT_ONCE, listed};
use crate::backend::remote::fetch::RESOURCES_AT_ONCE;
use crate::backend::remote::manifest::{Entry, Manifest};
use crate::model::Result;
use crate::reason::Reasoner;

/// Sources that may show a label from elsewhere, and the properties under which they would.
struct Referrers<'r> {
    entries: Vec<&'r Entry>,
    properties: String,
}

impl<'r> Referrers<'r> {
    fn among(entries: &[&'r Entry], containers: bool, reasoner: &Reasoner) -> Self {
        let (mut entries, mut properties) = (entries.to_vec(), BTreeSet::new());
        entries.retain(|entry| {
            let linking =
                entry.dependencies.linking.iter().filter(|property| looks_into(reasoner, property, containers));
            linking.map(|property| properties.insert(format!("<{property}>"))).count() > 0
        });
        Self { entries, properties: Vec::from_iter(properties).join(", ") }
    }
}

impl Change<'_> {
    /// The simple graphs of those `others` that refer to what this change describes, or did describe.
    pub(super) fn outdates(&self, others: &[&Entry], reasoner: &Reasoner) -> Result<BTreeSet<String>> {
        let work = |source: &String| self.staged.get(source).map(|staged| &staged.work);
        let others: Vec<_> = others.iter().copied().filter(|it| work(&it.source) != Some(&Work::Replace)).collect();
        let (mut whole, mut outdated) = (Vec::new(), BTreeSet::new());
        whole.extend(self.dropped.iter().filter_map(|source| self.base.entries.get(source)));
        for (source, staged) in &self.staged {
            match &staged.work {
                Work::Rebuild => {}
                Work::Replace => whole.extend(self.base.entries.get(source).into_iter().chain([&staged.entry])),
                Work::Merge(records) => {
                    let referrers = Referrers::among(&others, staged.entry.dependencies.containers, reasoner);
                    for batch in records.chunks(RESOURCES_AT_ONCE) {
                        let is_replaced =
                            |graph: &str, iri: &String| graph == source && records.binary_search(iri).is_ok();
                        outdated.extend(self.referring(
                            &referrers,
                            "",
                            &format!("VALUES ?n {{ {}}}", listed("", batch)),
                            &is_replaced,
                        )?);
                    }
                }
            }
        }
        outdated.extend(self.referring_to(&whole, &others, reasoner)?);
        Ok(outdated)
    }

    /// The same for the sources that other writers have changed meanwhile, and in both directions.
    pub(super) fn overtaken(&self, now: &Manifest, reasoner: &Reasoner) -> Result<BTreeSet<String>> {
        let is_ours = |source: &String| self.staged.contains_key(source) || self.dropped.contains(source);
        let differs = |entry: &&Entry, other: &Manifest| {
            !is_ours(&entry.source) && other.entries.get(&entry.source).is_none_or(|known| known.id != entry.id)
        };
        let newer: Vec<_> = now.entries.values().filter(|entry| differs(entry, &self.base)).collect();
        let ours: Vec<_> = self.staged.values().map(|staged| &staged.entry).collect();
        let mut outdated = self.outdates(&newer, reasoner)?;
        let mut gone = self.base.entries.values().filter(|entry| differs(entry, now));
        // The records of a merge are not yet in their source, so there is no asking what they refer to.
        let is_doubtful = gone.any(|entry| self.consulted.contains(&entry.stated));
        let doubtful = |entry: &&&Entry| is_doubtful || entry.merging.is_some() && !newer.is_empty();
        let containers = newer.iter().any(|entry| entry.dependencies.containers);
        let doubtful =
            Referrers::among(&ours.iter().filter(doubtful).copied().collect::<Vec<_>>(), containers, reasoner);
        for entry in doubtful.entries {
            let additions = entry.merging.as_ref().map(|it| Entry { stated: it.additions[0].clone(), ..entry.clone() });
            match additions.filter(|_| !is_doubtful) {
                Some(additions) => outdated.extend(self.referring_to(&newer, &[&additions], reasoner)?),
                None => drop(outdated.insert(entry.simple.clone())),
            }
        }
        outdated.extend(self.referring_to(&newer, &ours, reasoner)?);
        Ok(outdated)
    }

    fn referring_to(&self, described: &[&Entry], others: &[&Entry], reasoner: &Reasoner) -> Result<BTreeSet<String>> {
        let referrers = Referrers::among(others, described.iter().any(|entry| entry.dependencies.containers), reasoner);
        let merging = described.iter().filter_map(|entry| Some(&entry.merging.as_ref()?.additions[0]));
        let graphs: Vec<_> = described.iter().map(|entry| &entry.stated).chain(merging).collect();
        let (subjects, mut outdated) = ("{ SELECT DISTINCT ?n WHERE { ?n ?q ?v FILTER(isIRI(?n)) } }", BTreeSet::new());
        for graphs in graphs.chunks(GRAPHS_AT_ONCE) {
            outdated.extend(self.referring(&referrers, &listed("FROM ", graphs), subjects, &|_, _| false)?);
        }
        Ok(outdated)
    }

    /// `nodes` binds `?n`, in the default graph of `dataset`. `is_excused` is given a graph and a subject in it.
    fn referring(
        &self,
        referrers: &Referrers<'_>,
        dataset: &str,
        nodes: &str,
        is_excused: &dyn Fn(&str, &String) -> bool,
    ) -> Result<Vec<String>> {
        let pattern = format!("{nodes} GRAPH ?g {{ ?s ?p ?n }} FILTER(?p IN ({}))", referrers.properties);
        let mut outdated = Vec::new();
        for entries in referrers.entries.chunks(GRAPHS_AT_ONCE) {
            let named = format!("{dataset}{}", listed("FROM NAMED ", entries.iter().map(|entry| &entry.stated)));
            // Subjects are asked for only with a short list of nodes.
            let rows = self.engine.texts(["g", if dataset.is_empty() { "s" } else { "p" }], &named, &pattern)?;
            let graphs: BTreeSet<_> =
                rows.iter().filter(|[graph, subject]| !is_excused(graph, subject)).map(|row| &row[0]).collect();
            outdated.extend(
                entries.iter().filter(|entry| graphs.contains(&entry.stated)).map(|entry| entry.simple.clone()),
            );
        }
        Ok(outdated)
    }
}
