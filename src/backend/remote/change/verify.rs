//! Reads back from the engine what it may not have kept as it was sent.

use std::collections::BTreeSet;

use oxrdf::Term;
use rustc_hash::FxHashSet;

use super::Change;
use crate::backend::remote::engine::{GRAPHS_AT_ONCE, Select, listed};
use crate::backend::remote::manifest::Entry;
use crate::backend::remote::upload::{Batch, LONG_IRI, is_typed};
use crate::model::{Diagnostic, ErrorKind, Result, ns};
use crate::store::Reader;
use crate::store::id::{self, Id};

impl Change<'_> {
    /// Engines keep numbers, truth values and dates by value. Reading them back shows exactly which have changed.
    pub(super) fn report_rewritten(&self, reader: &Reader<'_>, graph: Id, entry: &Entry) -> Result<bool> {
        // No engine knows the encoding schemes.
        let is_known =
            |tag: &str| ![ns::DCTERMS, ns::DS].iter().any(|ours| tag.get(1..).is_some_and(|it| it.starts_with(ours)));
        let tags =
            reader.tags().iter().zip(id::FIRST_LISTED..).filter(|(tag, _)| !tag.starts_with('@') && is_known(tag));
        let (tags, mut missing): (Vec<_>, _) = (tags.map(|(_, tag)| tag).collect(), FxHashSet::default());
        let mut properties: Vec<_> = tags.iter().flat_map(|tag| reader.properties_with(*tag)).collect();
        properties.sort_unstable();
        properties.dedup();
        let mut pos = reader.pos();
        for property in properties {
            let mut values: FxHashSet<_> = pos
                .with_prefix([property])
                .filter(|row| row[3] == graph && tags.contains(&id::tag(row[1])))
                .map(|row| row[1])
                .collect();
            if values.is_empty() {
                continue;
            }
            let pattern = format!("GRAPH <{}> {{ ?s <{}> ?o }}", entry.stated, reader.text(property));
            self.engine.select(
                &Select { columns: &["o"], projection: None, dataset: "", pattern: &pattern },
                &mut |row| {
                    let kept = row.iter().flatten().map(Term::as_ref).filter(|value| is_typed(*value));
                    for value in kept.filter_map(|value| reader.find(value)) {
                        values.remove(&value);
                    }
                    Ok(())
                },
            )?;
            missing.extend(values);
        }
        let mut missing = Vec::from_iter(missing);
        missing.sort_unstable();
        for literal in missing.iter().map(|value| reader.literal(*value)) {
            self.log.report("value-rewritten", literal.datatype().as_str(), || {
                let (text, datatype) = (literal.value(), ns::compact(literal.datatype().as_str()));
                Diagnostic::warning(format!("the engine does not give {text:?}^^{datatype} back as it was written"))
                    .at(&entry.name(), None)
                    .with_help("engines keep such a literal by its value; a plain string keeps its exact text")
            });
        }
        Ok(!missing.is_empty())
    }

    /// Virtuoso cuts an IRI short at about 1,900 bytes.
    pub(super) fn report_shortened(&self, iris: &BTreeSet<String>, entry: &Entry) -> Result<()> {
        if iris.is_empty() {
            return Ok(());
        }
        // A character has at most four bytes.
        let is_long = format!("FILTER(isIRI(?iri) && STRLEN(STR(?iri)) > {})", LONG_IRI / 4);
        let pattern = format!("GRAPH <{}> {{ {{ ?iri ?p ?o }} UNION {{ ?s ?p ?iri }} }} {is_long}", entry.stated);
        let kept = self.engine.texts(["iri"], "", &pattern)?.concat();
        for iri in iris.iter().filter(|iri| kept.binary_search(iri).is_err()) {
            self.log.report("iri-shortened", "", || {
                let start: String = iri.chars().take(60).collect();
                Diagnostic::warning(format!("the engine has not kept all {} bytes of the IRI <{start}...>", iri.len()))
                    .at(&entry.name(), None)
                    .with_help("a plain string keeps its whole text")
            });
        }
        Ok(())
    }

    /// A batch may have been dropped, or taken twice when its answer was lost.
    pub(super) fn verify(&self, batches: &[Batch], rewrites: bool) -> Result<()> {
        for batches in batches.chunks(GRAPHS_AT_ONCE) {
            let counts = self.engine.counts(&listed("FROM NAMED ", batches.iter().map(|it| &it.graph)), "*", "")?;
            for Batch { graph, sent, typed, .. } in batches {
                let kept = counts.get(graph).copied().unwrap_or(0);
                if kept > *sent || kept + if rewrites { *typed } else { 0 } < *sent {
                    let message = format!("{sent} statements were sent to <{graph}>, but the engine has {kept}");
                    return Err(self.engine.error(ErrorKind::Remote, message));
                }
            }
        }
        Ok(())
    }
}
