//! `text:query`: the records that the search index finds, best first.

use std::rc::Rc;

use oxrdf::Literal;

use super::{Out, Run};
use crate::sparql::plan::{Place, TextQuery, misused_text_query};
use crate::sparql::rows::{Row, Table};
use crate::sparql::{Flow, Stop};
use crate::store::id::{self, Id, NONE};

impl Run<'_, '_> {
    pub(super) fn text_query(&self, query: &TextQuery, row: &mut Row, out: Out<'_>) -> Flow {
        let words = query.words.value(row);
        if !id::is_literal(words) {
            return Err(self.fail(misused_text_query("needs a string of words, or a variable that has one by then")));
        }
        let known = query.found.borrow().get(&words).cloned();
        let table = known.map_or_else(|| self.search(query, words).map(Rc::new), Ok)?;
        query.found.borrow_mut().insert(words, table.clone());
        let slots: Vec<_> = [query.record.slot(), query.score, query.graph].into_iter().flatten().collect();
        self.join(&table, &slots, row, out)
    }

    /// The index covers all the sources, so the limit is applied to what the query's graphs describe.
    fn search(&self, query: &TextQuery, words: Id) -> Result<Table, Stop> {
        let (terms, meter) = (&self.dataset.terms, &self.dataset.meter);
        let (graphs, property) = (self.graphs(query.graph.map(|_| &NONE)), query.property.as_deref());
        let is_whole = query.graph.is_none() && self.default_graphs.is_none();
        let check = || meter.check().or_else(|_| meter.outcome());
        let limit = query.limit.filter(|_| is_whole);
        let hits =
            crate::search::text_query(terms.reader, &query.vocabulary, terms.text(words), property, limit, &check);
        let width = [query.record.slot(), query.score, query.graph].iter().flatten().count();
        let (mut table, mut subjects, mut left) =
            (Table::new(width), terms.reader.spo(), query.limit.unwrap_or(usize::MAX));
        for (record, score) in hits.map_err(|error| self.fail(error))? {
            self.tick()?;
            if left == 0 {
                break;
            }
            let found = if is_whole { vec![NONE] } else { graphs.describing(&mut subjects, record) };
            left -= usize::from(!found.is_empty());
            if matches!(query.record, Place::Term(wanted) if wanted != record) {
                continue;
            }
            let score = query.score.map(|_| terms.id((&Literal::from(score)).into()));
            for graph in found {
                let row = [query.record.slot().map(|_| record), score, query.graph.map(|_| graph)];
                table.push(row.into_iter().flatten());
                self.hold(width);
            }
        }
        Ok(table)
    }
}
