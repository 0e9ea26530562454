//! Makes the catalogue of a snapshot, in one pass over each property's values.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::facet::{Headings, decade};
use super::words::each_word;
use super::{Facet, Index, PostingList};
use crate::model::DEFAULT_GRAPH;
use crate::model::{Error, ErrorKind, Result, ns};
use crate::reason::{Facts, Plain, Reasoner};
use crate::store::Reader;
use crate::store::id::{Id, NONE};
use crate::view::StoredNodes;

/// About what a record and a distinct word take, with the room that their tables keep spare.
const RECORD_BYTES: usize = 80;
const WORD_BYTES: usize = 160;

#[derive(Default)]
struct Builder {
    records: Vec<Id>,
    numbers: FxHashMap<Id, u32>,
    /// By record: the source that it was last seen in, and the decade of its earliest date.
    seen: Vec<(Option<Id>, Option<i64>)>,
    sources: BTreeMap<Id, Vec<u32>>,
    words: FxHashMap<Box<str>, PostingList>,
    values: Vec<(u32, u8)>,
    holders: Vec<u32>,
    facets: [Headings; Facet::ALL.len()],
    bytes: usize,
}

/// How much a word counts for in an element.
fn weight(element: &str) -> u8 {
    match element {
        "title" => 8,
        "creator" | "subject" => 4,
        "contributor" => 3,
        _ => 1,
    }
}

impl Index {
    /// `None` if it would take more than `most_bytes`. The work ends early if `is_stopping` says so.
    pub(crate) fn of(
        reader: &Reader<'_>,
        reasoner: &Reasoner,
        most_bytes: usize,
        is_stopping: &dyn Fn() -> bool,
    ) -> Result<Option<Self>> {
        let reader = reader.again();
        let (nodes, mut builder, mut holders) = (StoredNodes::new(&reader), Builder::default(), Vec::new());
        for (property, _) in reader.properties() {
            let facts = nodes.facts(property, reasoner);
            if !facts.is_dublin_core && facts.elements.is_empty() {
                continue;
            }
            let mut pos = reader.pos();
            let mut rows = pos.with_prefix([property]).peekable();
            while let Some(&[_, value, ..]) = rows.peek() {
                holders.clear();
                while let Some([_, _, subject, graph]) = rows.next_if(|row| row[1] == value) {
                    holders.push(builder.record(subject, graph));
                }
                builder.value(&reader, (&nodes, reasoner), &facts, value, &holders);
                if builder.bytes > most_bytes || builder.holders.len() > u32::MAX as usize / 2 {
                    return Ok(None);
                }
                if is_stopping() {
                    return Err(Error::new(ErrorKind::Cancelled, "the server is stopping"));
                }
            }
        }
        Ok(Some(builder.finish(&reader)))
    }
}

impl Builder {
    /// The number of a record, which this source describes.
    fn record(&mut self, subject: Id, graph: Id) -> u32 {
        let number = *self.numbers.entry(subject).or_insert_with(|| {
            self.records.push(subject);
            self.seen.push((None, None));
            self.bytes += RECORD_BYTES;
            self.records.len() as u32 - 1
        });
        if self.seen[number as usize].0.replace(graph) != Some(graph) {
            self.sources.entry(graph).or_default().push(number);
            self.bytes += 8;
        }
        number
    }

    /// Takes in the dumb-down of one stored value, which these records hold.
    fn value(
        &mut self,
        reader: &Reader<'_>,
        (nodes, reasoner): (&StoredNodes<'_>, &Reasoner),
        facts: &Facts,
        value: Id,
        holders: &[u32],
    ) {
        for reached in &facts.elements {
            let element = reached.element.as_str().trim_start_matches(ns::DC);
            for plain in reasoner.plain_values(nodes, value, reached.prefers) {
                match plain {
                    Plain::TextOf(value) => self.text(element, reader.text(value), holders),
                    Plain::Made(literal) => self.text(element, literal.value(), holders),
                }
            }
            self.holders.extend(holders);
            self.values.push((self.holders.len() as u32, weight(element)));
            self.bytes += holders.len() * 6 + 12;
        }
    }

    fn text(&mut self, element: &str, text: &str, holders: &[u32]) {
        let value = self.values.len() as u32;
        each_word(text, |word| {
            self.bytes += match self.words.get_mut(word) {
                Some(values) => values.push(value) * 2,
                None => self.words.entry(word.into()).or_default().push(value) + word.len() + WORD_BYTES,
            }
        });
        if let Some(facet) = Facet::of_element(element) {
            self.bytes += self.facets[facet as usize].add(facet, text, holders);
        }
        // A record counts under its earliest date: repositories add later ones when they take it in.
        if let Some(decade) = (element == "date").then(|| decade(text)).flatten() {
            for record in holders {
                let (_, earliest) = &mut self.seen[*record as usize];
                *earliest = Some(earliest.map_or(decade, |earliest| earliest.min(decade)));
            }
        }
    }

    fn finish(mut self, reader: &Reader<'_>) -> Index {
        let mut decades = BTreeMap::<_, Vec<_>>::new();
        for (record, decade) in (0..).zip(&self.seen).filter_map(|(record, seen)| Some((record, seen.1?))) {
            decades.entry(decade).or_default().push(record);
        }
        for (decade, records) in decades {
            self.facets[Facet::Decade as usize].add(Facet::Decade, &decade.to_string(), &records);
        }
        for (graph, records) in self.sources {
            let iri = if graph == NONE { DEFAULT_GRAPH } else { reader.text(graph) };
            self.facets[Facet::Source as usize].add(Facet::Source, iri, &records);
        }
        let mut words: Vec<_> = self.words.into_iter().collect();
        words.sort_unstable_by(|(a, _), (b, _)| a.cmp(b));
        let facets = self.facets.into_iter().map(Headings::finish).collect();
        Index { records: self.records, words, values: self.values, holders: self.holders, facets }
    }
}
