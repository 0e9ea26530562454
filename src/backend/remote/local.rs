//! The temporary store in which statements wait on their way to the engine or from it.

use oxrdf::{BlankNode, NamedNodeRef, Term};

use crate::model::DEFAULT_GRAPH;
use crate::model::Result;
use crate::store::id::{self, Id, NONE};
use crate::store::{Change, Database, Reader, Transaction};

/// The local graph for what other sources say. It is never sent anywhere.
pub(super) const CONTEXT: &str = "urn:x-dcstore:graph:context";
/// An update names the engine's blank nodes by IRIs that start so, since `VALUES` holds no blank node.
pub(super) const NODES: &str = "urn:x-dcstore:node:";

/// The id of a local source, which is made if it is not there.
pub(super) fn open(txn: &mut Transaction<'_>, source: &str) -> Result<Id> {
    let graph = if source == DEFAULT_GRAPH { NONE } else { txn.intern(NamedNodeRef::new_unchecked(source).into())? };
    txn.open_source(graph, false);
    Ok(graph)
}

/// The sources of a local store, but for [`CONTEXT`].
pub(super) fn sources<'t>(reader: &Reader<'t>) -> Vec<(Id, &'t str)> {
    let named = |(graph, _)| (graph, if graph == NONE { DEFAULT_GRAPH } else { reader.text(graph) });
    reader.sources().map(named).filter(|(_, source)| *source != CONTEXT).collect()
}

/// Changes a local store.
pub(super) fn edit<T>(local: &Database, work: impl FnOnce(&mut Transaction<'_>) -> Result<T>) -> Result<T> {
    let mut txn = local.write(&|| {})?;
    let done = work(&mut txn)?;
    txn.apply(&|_| false)?;
    txn.commit().map(|()| done)
}

/// Adds the sources that are `wanted` to another local store. The IRIs in [`NODES`] become blank nodes again.
pub(super) fn copy(from: &Database, to: &Database, wanted: &dyn Fn(&str) -> bool) -> Result<()> {
    from.read(|reader| {
        edit(to, |txn| {
            let mut spo = reader.spo();
            for (old, source) in sources(reader).into_iter().filter(|(_, source)| wanted(source)) {
                let graph = open(txn, source)?;
                for [_, subject, _] in reader.subjects().with_prefix([old]) {
                    for [subject, _, _, property, value] in spo.with_prefix([subject, old]) {
                        let [subject, property, value] =
                            [subject, property, value].map(|term| match reader.term(term) {
                                Term::NamedNode(iri) if iri.as_str().starts_with(NODES) => txn
                                    .intern(BlankNode::new_unchecked(format!("n{}", id::number(term))).as_ref().into()),
                                term => txn.intern(term.as_ref()),
                            });
                        txn.stage(Change::Add, [subject?, property?, value?, graph])?;
                    }
                }
            }
            Ok(())
        })
    })
}

/// Starts [`CONTEXT`] afresh, with schema statements for a reasoner on the local store.
pub(super) fn add_links<'l>(local: &Database, links: impl IntoIterator<Item = &'l [String; 3]>) -> Result<()> {
    edit(local, |txn| {
        let graph = open(txn, CONTEXT)?;
        txn.open_source(graph, true);
        links.into_iter().try_for_each(|link| {
            let [child, link, parent] = link.each_ref().map(|iri| txn.intern(NamedNodeRef::new_unchecked(iri).into()));
            txn.stage(Change::Add, [child?, link?, parent?, graph])
        })
    })
}
