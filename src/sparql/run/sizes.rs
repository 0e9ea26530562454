//! Counts statements by property, and lists the properties, from the store's counts and with no need to read them.

use spargebra::algebra::AggregateFunction;

use super::{Out, Run};
use crate::sparql::Flow;
use crate::sparql::expression::Expr;
use crate::sparql::plan::{Aggregate, Aggregated, Place, Step};
use crate::sparql::rows::{Row, Slot};
use crate::store::id::NONE;

impl<'t> Run<'_, 't> {
    /// Groups the rows of `steps`, if they are all the statements of one property or of each, and are only counted.
    pub(super) fn by_sizes(
        &self,
        steps: &[Step<'t>],
        keys: &[Slot],
        aggregates: &[Aggregate<'t>],
        row: &mut Row,
        out: Out<'_>,
    ) -> Option<Flow> {
        let (triple, name) = match steps {
            [Step::Triple(triple)] if triple.graph.is_none() => (triple, None),
            [Step::Graph { name: Place::Slot(name), steps, .. }] if let [Step::Triple(triple)] = &steps[..] => {
                (triple, Some(*name))
            }
            _ => return None,
        };
        let [Place::Slot(subject), property, Place::Slot(value)] = triple.places else { return None };
        let slots: Vec<_> = [subject, value].into_iter().chain(property.slot()).chain(name).collect();
        let is_free = |(at, slot): (usize, &Slot)| row.ids[*slot] == NONE && !slots[..at].contains(slot);
        let counts_rows = |aggregate: &Aggregate<'_>| match &aggregate.of {
            _ if aggregate.function != AggregateFunction::Count || aggregate.is_distinct => false,
            Aggregated::Value(counted) => matches!(counted, Expr::Slot(slot) if slots.contains(slot)),
            Aggregated::Solutions(_) => true,
        };
        let graphs = self.graphs(name.map(|_| &NONE));
        let applies = triple.filter.is_none()
            && slots.iter().enumerate().all(is_free)
            && keys.iter().all(|key| Some(*key) == property.slot())
            && aggregates.iter().all(counts_rows)
            && !(keys.is_empty() && aggregates.is_empty())
            && self.dataset.counts_by_property(graphs);
        applies.then(|| {
            let mut give = |key, size: u64| {
                let size = self.dataset.terms.integer(size as i64);
                let counts = aggregates.iter().map(|aggregate| (aggregate.slot, size));
                row.with(keys.iter().map(|slot| (*slot, key)).chain(counts), &mut *out)
            };
            let (only, mut total) = (if let Place::Term(only) = property { Some([only]) } else { None }, 0);
            for &property in only.as_ref().map_or_else(|| self.dataset.all_properties(), |only| &only[..]) {
                match self.dataset.size(property, graphs)? {
                    size @ 1.. if !keys.is_empty() => give(property, size)?,
                    size => total += size,
                }
            }
            if keys.is_empty() { give(NONE, total) } else { Ok(()) }
        })
    }
}
