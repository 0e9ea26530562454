//! How many statements match: estimates for the planner, and exact numbers from the store's counts.

use rustc_hash::FxHashSet;

use super::{Dataset, Graphs};
use crate::sparql::Stop;
use crate::store::id::{self, Id, NONE};

/// Rows of a store of format 1 that are read to guess how often its values repeat.
const SAMPLE: usize = 2048;
/// Up to this many subjects of a value are counted one by one.
const FEW: u64 = 32;

impl Dataset<'_> {
    /// About how many statements have this property and value; either may be [`NONE`].
    pub(crate) fn count(&self, property: Id, value: Id) -> f64 {
        if property == NONE {
            return if value == NONE { self.statements as f64 * 2.0 + 5000.0 } else { 100.0 };
        }
        let (feeds, entailed) = (self.feeds(property), self.entailed_count(property, value));
        if value == NONE {
            return feeds.count as f64 + entailed;
        }
        let mut pos = self.terms.reader.pos();
        let subjects = |[stored, value]: [Id; 2]| {
            let mut from = NONE;
            for count in 0..FEW {
                let next = pos.seek(&[stored, value, from]).filter(|row| row[..2] == [stored, value]);
                let Some([_, _, subject, _]) = next else { return count };
                from = subject + 1;
            }
            FEW + pos.estimate(&[stored, value, from], &[stored, value + 1])
        };
        let direct = self.stored_as(&feeds, value).map(subjects).sum::<u64>() as f64;
        // Working out the derived statements would cost more than a poor guess does.
        direct + entailed + if feeds.has_derived { (feeds.count as f64).sqrt() } else { 0.0 }
    }

    /// About how many distinct triples and distinct values a property has.
    pub(crate) fn spread(&self, property: Id) -> [f64; 2] {
        let (reader, feeds, all) = (self.terms.reader, self.feeds(property), self.count(property, NONE));
        let tags = feeds.direct.iter().flat_map(|(stored, tags)| tags.iter().map(|tag| reader.merged(*stored, *tag)));
        let known = tags
            .into_iter()
            .try_fold([0, 0], |[triples, values], more| more.map(|more| [triples + more[0], values + more[1]]));
        if let Some(known) = known.filter(|_| !feeds.has_derived && !self.is_entailed(property)) {
            return known.map(|count| count as f64);
        }
        let (mut rows, mut values) = (1.0, 1.0);
        for &(stored, _) in feeds.all.iter().take(4) {
            let mut previous = NONE;
            for [_, value, ..] in reader.pos().with_prefix([stored]).take(SAMPLE) {
                rows += 1.0;
                values += f64::from(std::mem::replace(&mut previous, value) != value);
            }
        }
        [all, all * values / rows]
    }

    /// The tags that the values of a property have, if they are known without reading them.
    pub(crate) fn tags_of(&self, property: Id) -> Option<Vec<u32>> {
        let feeds = self.feeds(property);
        let tags = feeds.direct.iter().flat_map(|(_, tags)| tags).filter_map(|tag| self.retagged(id::id(0, *tag)));
        (!feeds.has_derived && !self.is_entailed(property)).then(|| tags.map(id::tag).collect())
    }

    /// Whether it is quicker to count each property by itself than to go through all the subjects.
    pub(crate) fn counts_by_property(&self, graphs: Graphs<'_>) -> bool {
        let properties = self.terms.reader.counts().len() as u64;
        graphs.listed().is_none() && !self.is_entailed(NONE) && properties.pow(2) < self.statements * 10 + 10_000
    }

    /// How many statements of the view have this property.
    pub(crate) fn size(&self, property: Id, graphs: Graphs<'_>) -> Result<u64, Stop> {
        if let Some(size) = self.stored_size(property, graphs) {
            return Ok(size);
        }
        let mut size = 0;
        self.scan(property, graphs, &|_| true, |_| {
            size += 1;
            self.meter.tick()
        })?;
        Ok(size)
    }

    /// Whether no two feeds of a property have a tag in common, so that they never give one triple twice.
    pub(super) fn feeds_are_disjoint(&self, property: Id) -> bool {
        let mut seen = FxHashSet::default();
        self.tags_of(property).is_some_and(|tags| tags.into_iter().all(|tag| seen.insert(tag)))
    }

    /// The sum of the store's counts, where that is the answer.
    fn stored_size(&self, property: Id, graphs: Graphs<'_>) -> Option<u64> {
        self.feeds_are_disjoint(property).then_some(())?;
        let (reader, feeds) = (self.terms.reader, self.feeds(property));
        let keys = feeds.direct.iter().flat_map(|(stored, tags)| tags.iter().map(|tag| (*stored, *tag)));
        match graphs {
            Graphs::Merged(None) => keys.map(|(stored, tag)| Some(reader.merged(stored, tag)?[0])).sum(),
            Graphs::Each(None) if reader.source(NONE).is_none() => Some(feeds.count),
            _ => None,
        }
    }
}
