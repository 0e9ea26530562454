//! The records that a search found: narrowed by headings, put in order, and counted under each heading.

use std::cmp::Reverse;

use tantivy::columnar::BytesColumn;

use super::matching::{Matches, join};
use super::part::Part;
use super::segment::unreadable;
use super::{Facet, Index, schema};
use crate::model::Result;
use crate::store::id::Id;

#[derive(Clone)]
pub(crate) struct Found<'f> {
    pub(super) index: &'f Index,
    pub(super) matches: Matches,
}

/// Records that are equal in an order stand as the store first met them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Relevance,
    Title,
    Oldest,
    Newest,
}

pub(crate) struct Heading {
    pub key: String,
    pub label: String,
    pub count: usize,
}

fn column(part: &Part, name: &str) -> Result<Option<BytesColumn>> {
    part.segment.reader.fast_fields().bytes(name).map_err(unreadable)
}

impl Index {
    /// What people call the heading with this key.
    pub(crate) fn label(&self, facet: Facet, key: &str) -> Result<Option<String>> {
        let (key, mut labels) = (facet.key(key), Vec::new());
        for part in &self.parts {
            let Some(column) = column(part, facet.name())? else { continue };
            let mut entries =
                column.dictionary().range().ge(format!("{key}\0")).lt(format!("{key}\x01")).into_stream()?;
            if entries.advance() {
                labels.push(String::from_utf8_lossy(&entries.key()[key.len() + 1..]).into_owned());
            }
        }
        Ok(labels.into_iter().min())
    }
}

impl Found<'_> {
    pub(crate) fn count(&self) -> usize {
        self.matches.iter().map(Vec::len).sum()
    }

    /// Keeps the records that have any of these headings.
    pub(crate) fn narrow(&mut self, facet: Facet, keys: &[&str]) -> Result<()> {
        for (part, matches) in self.index.parts.iter().zip(&mut self.matches) {
            let tagged = keys.iter().map(|key| part.segment.tagged(&facet.tag(&facet.key(key))));
            let mut documents = tagged.collect::<Result<Vec<_>>>()?.concat();
            documents.sort();
            join(matches, documents.into_iter().map(|document| (document, 0.0)), |_, other| other.is_some());
        }
        Ok(())
    }

    /// Some of the records, with their scores. Those that lack a title or a date come last in its order.
    pub(crate) fn records(&self, order: Order, skipped: usize, count: usize) -> Result<Vec<(Id, f32)>> {
        let (wanted, mut all) = (skipped.saturating_add(count), Vec::new());
        for (part, matches) in self.index.parts.iter().zip(&self.matches) {
            let titles = if order == Order::Title { column(part, schema::FILING_TITLE)? } else { None };
            let dates = match order {
                Order::Oldest | Order::Newest => {
                    Some(part.segment.reader.fast_fields().u64(schema::EARLIEST).map_err(unreadable)?)
                }
                _ => None,
            };
            let rank = |document, score: f32| match order {
                // No score is negative, so their bits are in their order.
                Order::Relevance => Some(!score.to_bits()),
                Order::Title => titles.as_ref()?.ords().first(document).map(|place| place as u32),
                Order::Oldest => dates.as_ref()?.first(document).map(|day| day as u32),
                Order::Newest => dates.as_ref()?.first(document).map(|day| !(day as u32)),
            };
            let ranked = (0..).zip(matches).map(|(at, &(it, score))| (rank(it, score).unwrap_or(u32::MAX), at));
            for (rank, at) in least::<(u32, u32)>(ranked, wanted) {
                let ((document, score), mut title) = (matches[at as usize], Vec::new());
                // The place of a title holds only within its segment.
                let rank = match &titles {
                    Some(titles) if rank != u32::MAX => titles.ord_to_bytes(rank.into(), &mut title).map(|_| 0)?,
                    _ => rank,
                };
                all.push((rank, title, part.segment.id(document), score.to_bits()));
            }
        }
        let best = least(all.into_iter(), wanted).into_iter().skip(skipped);
        Ok(best.map(|(.., id, score)| (id, f32::from_bits(score))).collect())
    }

    /// The headings with the most matches.
    pub(crate) fn headings(&self, facet: Facet, count: usize) -> Result<Vec<Heading>> {
        let (mut text, mut entries) = (Vec::new(), Vec::new());
        for (part, matches) in self.index.parts.iter().zip(&self.matches).filter(|(_, matches)| !matches.is_empty()) {
            let Some(column) = column(part, facet.name())? else { continue };
            let mut counts = vec![0u32; column.num_terms()];
            matches.iter().flat_map(|(it, _)| column.term_ords(*it)).for_each(|place| counts[place as usize] += 1);
            let places: Vec<_> = (0..).zip(&counts).filter(|(_, count)| **count > 0).map(|(place, _)| place).collect();
            let mut counts = counts.into_iter().filter(|count| *count > 0);
            column.dictionary().sorted_ords_to_term_cb(&places, |entry| {
                entries.push((text.len()..text.len() + entry.len(), counts.next().unwrap_or(0) as usize));
                text.extend_from_slice(entry);
            })?;
        }
        let split = |entry: &[u8]| memchr::memchr(0, entry).unwrap_or(0);
        let mut entries: Vec<_> = entries.into_iter().map(|(place, count)| (&text[place], count)).collect();
        entries.sort_by_key(|(entry, _)| *entry);
        let spellings = entries.chunk_by(|(a, _), (b, _)| b.starts_with(&a[..=split(a)]));
        let counted = spellings.map(|all| (Reverse(all.iter().map(|(_, count)| count).sum::<usize>()), all[0].0));
        let heading = |(Reverse(count), entry): (_, &[u8])| {
            let [key, label] = [&entry[..split(entry)], &entry[split(entry) + 1..]].map(String::from_utf8_lossy);
            Heading { key: key.into_owned(), label: label.into_owned(), count }
        };
        Ok(least(counted, count).into_iter().map(heading).collect())
    }
}

/// The `count` least, in order.
fn least<T: Ord>(all: impl Iterator<Item = T>, count: usize) -> Vec<T> {
    let mut kept = std::collections::BinaryHeap::new();
    for item in all {
        if kept.len() < count {
            kept.push(item);
        } else if let Some(mut greatest) = kept.peek_mut().filter(|greatest| item < **greatest) {
            *greatest = item;
        }
    }
    kept.into_sorted_vec()
}
