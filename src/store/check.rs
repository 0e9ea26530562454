//! Verifies the pages and the dictionary, and that the indexes and the counts agree.

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::id::{self, Id, Numbers};
use super::row::Key;
use super::text::Block;
use super::{Database, Reader, Scan, Stamp, damaged, dictionary};
use crate::model::Result;

/// A set of rows, as their count and the sum of their hashes: equal for equal sets, in whatever order they come.
#[derive(Default, PartialEq, Eq)]
struct Digest(u64, u64);

impl Digest {
    fn add(&mut self, row: &[Id]) {
        *self = Self(self.0 + 1, self.1.wrapping_add(xxh3_64(Key::of(row).bytes())));
    }
}

pub(super) fn require(holds: bool, otherwise: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(damaged(otherwise)) }
}

fn each_row<const N: usize>(mut scan: Scan<'_, N>, mut each: impl FnMut([Id; N]) -> Result<()>) -> Result<()> {
    let mut previous = None;
    scan.with_prefix([]).try_for_each(|row| {
        require(previous.replace(row) < Some(row), "an index is out of order")?;
        each(row)
    })
}

impl Database {
    /// Gives the numbers of statements and of strings, or the first fault.
    pub(crate) fn check(&self) -> Result<(u64, u64)> {
        self.verify_pages()?;
        self.read(|reader| reader.check())
    }
}

impl Reader<'_> {
    pub(crate) fn check(&self) -> Result<(u64, u64)> {
        let (strings, count) = self.check_strings()?;
        let mut used = Numbers::default();
        let mut check_term = |term: Id| {
            let (number, tag) = (id::number(term), id::tag(term));
            used.insert(number);
            let listed = tag.checked_sub(id::FIRST_LISTED).map(|position| self.tags.get(position as usize));
            require(
                tag != 0 && listed.is_none_or(|name| name.is_some_and(|name| !name.is_empty())),
                "a tag is missing",
            )?;
            let is_known =
                if tag == id::BLANK { !strings.contains(number) } else { number == 0 || strings.contains(number) };
            require(is_known && number < self.state.next_number, "a statement uses a string that is missing")
        };
        let [mut statements, mut subjects, mut named] = <[Digest; 3]>::default();
        let mut sizes = FxHashMap::<Id, (u64, u64)>::default();
        let mut previous = None;
        each_row(self.spo(), |[subject, graph, _, property, value]| {
            statements.add(&[property, value, subject, graph]);
            sizes.entry(graph).or_default().0 += 1;
            if previous.replace([subject, graph]) != Some([subject, graph]) {
                check_term(subject)?;
                subjects.add(&[graph, subject]);
                (id::tag(subject) == id::IRI).then(|| named.add(&[subject, graph]));
            }
            check_term(property).and(check_term(value))
        })?;

        let mut other = Digest::default();
        each_row(self.pos(), |row| {
            other.add(&row);
            Ok(())
        })?;
        self.verify()?;
        require(other == statements, "the two indexes of statements disagree")?;
        self.check_derived_indexes()?;

        let mut other = Digest::default();
        each_row(self.subjects(), |row| {
            other.add(&row[..2]);
            Ok(())
        })?;
        require(other == subjects, "the index of subjects disagrees with the statements")?;

        let mut other = Digest::default();
        each_row(self.stamps(), |[subject, graph, stamp]| {
            if Stamp::from(stamp).is_deleted {
                sizes.entry(graph).or_default().1 += 1;
            } else {
                other.add(&[subject, graph]);
            }
            check_term(subject)
        })?;
        require(other == named && other.0 == self.state.stamps, "the datestamps disagree with the statements")?;

        for (graph, source) in self.all_sources() {
            (graph != id::NONE).then(|| check_term(graph)).transpose()?;
            let is_right = sizes.remove(&graph).unwrap_or_default() == (source.statements, source.deletions);
            require(is_right && (source.is_live || source.statements == 0), "the size of a source is wrong")?;
        }
        require(sizes.is_empty(), "a source is missing")?;
        let deletions = self.all_sources().iter().map(|(_, source)| source.deletions).sum::<u64>();
        require(deletions == self.state.deletions, "the count of deletions is wrong")?;
        self.settings();
        self.changes().into_iter().try_for_each(|(change, _)| self.each_item(change, |_, _| Ok(())))?;
        require(strings.sorted().into_iter().all(|number| used.contains(number)), "a string is never used")?;
        Ok((statements.0, count))
    }

    fn check_strings(&self) -> Result<(Numbers, u64)> {
        let (mut strings, mut hashes, mut next) = (Numbers::default(), Digest::default(), 1);
        for entry in self.pages.tables.text.iter(self.pages.txn)? {
            let (key, bytes) = entry?;
            let block = Block::parse(key, bytes).filter(|block| (next..id::FIRST_UNSTORED).contains(&block.first));
            let block = block.ok_or_else(|| damaged("a block of text cannot be read"))?;
            next = block.first + block.count;
            for number in block.first..next {
                let text = block.get(number).filter(|text| simdutf8::basic::from_utf8(text).is_ok());
                let text = text.ok_or_else(|| damaged("a string cannot be read"))?;
                if !text.is_empty() {
                    strings.insert(number);
                    let hash = dictionary::hash(text, self.state.seed);
                    hashes.add(&[dictionary::short((hash >> 64) as u64), id::id(number, 0)]);
                }
            }
        }
        let (mut other, mut alike) = (Digest::default(), Vec::<[Id; 2]>::new());
        each_row(Scan::new(self.pages, self.pages.tables.hashes), |row: [Id; 2]| {
            other.add(&row);
            alike.retain(|earlier| earlier[0] == row[0]);
            let is_repeated = alike.iter().any(|earlier| self.text(earlier[1]) == self.text(row[1]));
            alike.push(row);
            require(!is_repeated, "a string is stored twice")
        })?;
        require(other == hashes && next <= self.state.next_number, "the text of a string disagrees with its hash")?;
        Ok((strings, hashes.0))
    }
}
