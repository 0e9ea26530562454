//! Copies sources to a temporary store, to try something there.

use std::sync::Arc;

use oxrdf::NamedNode;

use super::{Embedded, graph_of};
use crate::model::Result;
use crate::store::annotations::WHOLE_STORE;
use crate::store::id;
use crate::store::{Change, Database};

impl Embedded {
    /// These sources, or all, in their order and with all that is kept beside them but the history.
    pub(crate) fn copy(&self, sources: Option<&[NamedNode]>) -> Result<Self> {
        let database = Database::temporary()?;
        self.database.read(|reader| {
            let mut txn = database.write(&|| {})?;
            let all = || reader.sources().map(|(graph, _)| graph).collect::<Vec<_>>();
            let mut graphs: Vec<_> =
                sources.map_or_else(all, |it| it.iter().filter_map(|it| graph_of(reader, it)).collect());
            graphs.sort_unstable();
            // Blank nodes keep their numbers, which annotations name.
            txn.reserve_numbers(reader);
            let (mut spo, mut places) = (reader.spo(), Vec::<[id::Id; 3]>::new());
            for &from in &graphs {
                let graph = txn.intern_graph(reader.source_iri(from))?;
                txn.open_source(graph, false);
                txn.set_note(graph, reader.note(from))?;
                for [_, subject, position] in reader.subjects().with_prefix([from]) {
                    for [.., property, value] in spo.with_prefix([subject, from]) {
                        let [subject, property, value] = [subject, property, value].map(|term| match id::tag(term) {
                            id::BLANK => Ok(term),
                            _ => txn.intern(reader.term(term).as_ref()),
                        });
                        let subject = subject?;
                        txn.stage(Change::Add, [subject, property?, value?, graph])?;
                        if places.last().is_none_or(|&[at, last, _]| [at, last] != [graph, subject]) {
                            places.push([graph, subject, position]);
                        }
                    }
                }
            }
            txn.apply(&|_| false)?;
            txn.place(places)?;
            for source in graphs.iter().map(|graph| reader.source_iri(*graph)).chain([WHOLE_STORE]) {
                reader.annotations(source, None).try_for_each(|(slot, text)| txn.annotate(slot, Some(text)))?;
            }
            reader.settings().into_iter().try_for_each(|(name, value)| txn.set_setting(name, Some(value)))?;
            txn.commit()
        })?;
        Ok(Self { database: Arc::new(database), on_wait: |_| {} })
    }
}
