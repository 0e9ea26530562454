//! The table of sources against elements, which shows who lacks what.

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde::ser::Serializer;

/// Sources that get a row each. Any more share one.
const ROWS: usize = 1_000;

/// How many records of one source have each element.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SourceElements {
    /// The file, or the store's source. `None` stands for all those that come after the first thousand.
    pub source: Option<String>,
    /// Its records. One that several sources describe counts under the first.
    pub records: u64,
    /// Each element by its prefixed name, with the records that have it or a refinement of it.
    #[serde(serialize_with = "as_object")]
    pub elements: Vec<(String, u64)>,
}

fn as_object<S: Serializer>(pairs: &[(String, u64)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, count)| (name, count)))
}

/// For each source, its records, and how many of them have the element at each position.
#[derive(Default)]
pub(super) struct SourceCounter {
    index: FxHashMap<String, usize>,
    rows: Vec<(Option<String>, u64, Vec<u64>)>,
}

impl SourceCounter {
    /// `has` says, for each element, whether the record has it.
    pub(super) fn record(&mut self, source: &str, has: impl ExactSizeIterator<Item = bool>) {
        let position = self.index.get(source).copied().unwrap_or(self.index.len());
        if position == self.rows.len() {
            let name = (position < ROWS).then(|| source.to_owned());
            self.index.extend(name.clone().map(|name| (name, position)));
            self.rows.push((name, 0, vec![0; has.len()]));
        }
        let (_, records, counts) = &mut self.rows[position];
        *records += 1;
        counts.iter_mut().zip(has).for_each(|(count, has)| *count += u64::from(has));
    }

    /// The largest source comes first.
    pub(super) fn finish(mut self, elements: &[String]) -> Vec<SourceElements> {
        self.rows.sort_by_key(|(source, records, _)| (source.is_none(), std::cmp::Reverse(*records)));
        let row = |(source, records, counts)| SourceElements {
            source,
            records,
            elements: elements.iter().cloned().zip(counts).collect(),
        };
        self.rows.into_iter().map(row).collect()
    }
}

/// The first rows, and one more for all the rest.
pub(super) fn largest(rows: &[SourceElements], most: usize) -> Vec<SourceElements> {
    let mut shown = rows[..rows.len().min(most + 1)].to_vec();
    for row in rows.iter().skip(most + 1) {
        let rest = &mut shown[most];
        (rest.source, rest.records) = (None, rest.records + row.records);
        rest.elements.iter_mut().zip(&row.elements).for_each(|((_, sum), (_, count))| *sum += count);
    }
    shown
}
