//! Replaces some records of a source in place, at a cost that does not grow with the source.

use crate::backend::remote::dependencies::Rules;
use crate::backend::remote::engine::{Engine, listed};
use crate::backend::remote::fetch::RESOURCES_AT_ONCE;
use crate::backend::remote::manifest::{CATALOGUE, Entry, Merging, entry_iri};
use crate::model::Result;
use crate::reason::View;

/// For up to this many records the deletions are one request, which most engines make one transaction.
const RECORDS_IN_ONE: usize = 1000;

/// The entry for a source once `additions` have taken the place of `records`.
pub(super) fn entry(old: &Entry, additions: Entry, records: &[String], rules: &Rules<'_>) -> Entry {
    let Entry { id, changed, statements, merging, dependencies, .. } = additions;
    let mut entry = Entry { id, changed, merging, statements: old.statements + statements, ..old.clone() };
    entry.dependencies.links.retain(|[child, ..]| records.binary_search(child).is_err());
    entry.dependencies.extend(dependencies);
    let (was, is) = (rules.digests(&old.dependencies), rules.digests(&entry.dependencies));
    for ((kept, was), is) in entry.rules.iter_mut().zip(was).zip(is) {
        *kept = if *kept == was { is } else { String::new() };
    }
    entry
}

/// Adds the new statements, counts them, and only then deletes the old. Without `records`, the list that was staged is read.
pub(super) fn apply(engine: &Engine, entry: &Entry, merging: &Merging, records: Option<&[String]>) -> Result<()> {
    let read = || engine.texts(["s"], "", &format!("GRAPH <{}> {{ ?s ?p ?o }}", merging.replaced));
    let records =
        records.map_or_else(|| Ok::<_, crate::model::Error>(read()?.concat()), |records| Ok(records.to_vec()))?;
    // Once another writer has ended this merge the additions are gone, and nothing more may be deleted.
    let is_open = format!("FILTER EXISTS {{ GRAPH <{CATALOGUE}> {{ <{}> ?any ?entry }} }}", entry_iri(&entry.id));
    for (view, additions) in View::ALL.into_iter().zip(&merging.additions) {
        let graph = entry.graph(view);
        let missing =
            format!("GRAPH <{additions}> {{ ?s ?p ?o }} FILTER NOT EXISTS {{ GRAPH <{graph}> {{ ?s ?p ?o }} }}");
        engine.copy(additions, graph, || engine.number(&format!("SELECT (COUNT(*) AS ?n) WHERE {{ {missing} }}")))?;
    }
    let mut operations = Vec::new();
    for (view, additions) in View::ALL.into_iter().zip(&merging.additions) {
        let graph = entry.graph(view);
        let deepest = if view == View::Simple { 0 } else { entry.dependencies.depth };
        for records in records.chunks(RESOURCES_AT_ONCE).map(|records| listed("", records)) {
            for depth in (0..=deepest).rev() {
                let step = |level| format!("?n{level} ?p{level} ?n{0} . FILTER(isBlank(?n{0})) ", level + 1);
                let (steps, triple): (String, _) = ((0..depth).map(step).collect(), format!("?n{depth} ?p ?o"));
                operations.push(format!(
                    "DELETE {{ GRAPH <{graph}> {{ {triple} }} }} \
                     WHERE {{ VALUES ?n0 {{ {records}}} GRAPH <{graph}> {{ {steps}{triple} }} \
                     FILTER NOT EXISTS {{ GRAPH <{additions}> {{ {triple} }} }} {is_open} }}"
                ));
            }
        }
    }
    let at_once = if records.len() <= RECORDS_IN_ONE { operations.len().max(1) } else { 1 };
    operations.chunks(at_once).try_for_each(|operations| engine.update(&operations.join(" ;\n")))
}
