//! `GRAPH`, and the graphs that patterns are matched in.

use super::{Out, Run};
use crate::model::DEFAULT_GRAPH;
use crate::sparql::Flow;
use crate::sparql::dataset::{Graphs, VOCABULARY};
use crate::sparql::plan::{Place, Step};
use crate::sparql::rows::{Row, Slot};
use crate::store::id::{self, Id, NONE};

/// Stands in a slot for the graph of the statements that belong to no source, whose own id would mean unbound.
const UNNAMED: Id = id::id(0, id::BLANK);

impl<'t> Run<'_, 't> {
    /// The graphs that a pattern is matched in. `graph` is the active graph, unless that is the default.
    #[inline]
    pub(in crate::sparql) fn graphs<'g>(&'g self, graph: Option<&'g Id>) -> Graphs<'g> {
        match graph {
            None => Graphs::Merged(self.default_graphs.as_deref()),
            Some(&NONE) => Graphs::Each(self.named_graphs.as_deref()),
            Some(&UNNAMED) => Graphs::Each(Some(&[NONE])),
            Some(graph) => Graphs::Each(Some(std::slice::from_ref(graph))),
        }
    }

    pub(super) fn named_graphs(&self) -> Vec<Id> {
        let all = || self.dataset.terms.reader.sources().map(|(graph, _)| graph).filter(|graph| *graph > VOCABULARY);
        self.named_graphs.clone().unwrap_or_else(|| all().collect())
    }

    pub(super) fn graph(
        &self,
        name: Place,
        slot: Slot,
        finds_graph: bool,
        steps: &[Step<'t>],
        row: &mut Row,
        out: Out<'_>,
    ) -> Flow {
        let (terms, wanted) = (&self.dataset.terms, name.value(row));
        let mut name_it = |row: &mut Row| row.with(name.slot().map(|name| (name, row.ids[slot])), &mut *out);
        let mut run_in = |graph| row.with([(slot, graph)], |row| self.steps(steps, row, &mut name_it));
        match &self.named_graphs {
            _ if wanted == NONE && finds_graph => run_in(NONE),
            _ if wanted == NONE => self.named_graphs().into_iter().try_for_each(run_in),
            Some(graphs) => graphs.binary_search(&wanted).map_or(Ok(()), |_| run_in(wanted)),
            None if terms.reader.source(wanted).is_some() => run_in(wanted),
            None if name == Place::Term(terms.iri(DEFAULT_GRAPH)) => run_in(UNNAMED),
            None => Ok(()),
        }
    }
}
