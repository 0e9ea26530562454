//! Removes the strings, tags and blank nodes that nothing uses any more.

use rustc_hash::FxHashSet;

use super::id::{self, Id, Numbers};
use super::index::Editor;
use super::row::Key;
use super::{Scan, Sorter, Transaction, damaged, dictionary, text};
use crate::model::Result;

/// Marks those of the sorted `numbers` that follow `prefix` in some row. Each side leaps over the other's gaps, so the
/// work depends on the smaller.
fn mark_used<const N: usize>(scan: &mut Scan<'_, N>, prefix: &[Id], mut numbers: &[u64], used: &mut Numbers) {
    let mut target = [prefix, &[0]].concat();
    while let Some(&wanted) = numbers.first() {
        target[prefix.len()] = id::id(wanted, 0);
        let Some(row) = scan.seek(&target).filter(|row| row.starts_with(prefix)) else { return };
        let found = id::number(row[prefix.len()]).max(wanted);
        used.insert(found);
        numbers = &numbers[numbers.partition_point(|number| *number <= found)..];
    }
}

impl Transaction<'_> {
    /// Those of these blank nodes, each with a graph, that are the value of no statement in it.
    pub(super) fn unused_nodes(&self, mut nodes: Vec<[Id; 2]>) -> Vec<[Id; 2]> {
        nodes.sort_unstable();
        nodes.dedup();
        let reader = self.reader();
        let mut pos = reader.pos();
        for property in reader.properties_with(id::BLANK) {
            nodes.retain(|&[node, graph]| !pos.with_prefix([property, node]).any(|row| row[3] == graph));
        }
        nodes
    }

    pub(super) fn collect_garbage(&mut self) -> Result<()> {
        let mut numbers = std::mem::take(&mut self.garbage_candidates).sorted();
        if numbers.is_empty() {
            return Ok(());
        }
        let reader = self.reader();
        let mut used = Numbers::default();
        mark_used(&mut reader.spo(), &[], &numbers, &mut used);
        mark_used(&mut reader.stamps(), &[], &numbers, &mut used);
        for (property, _) in reader.properties() {
            used.insert(id::number(property));
            mark_used(&mut reader.pos(), &[property], &numbers, &mut used);
        }
        let is_source = |number| reader.pages.source(id::id(number, id::IRI)).is_some();
        numbers.retain(|&number| number != 0 && !used.contains(number) && !is_source(number));
        let used_tags: FxHashSet<_> = reader.counts().iter().map(|(_, tag, _)| *tag).collect();
        let listed = (id::FIRST_LISTED..).zip(reader.tags()).filter(|(_, name)| !name.is_empty());
        let tags: Vec<_> = listed.map(|(tag, _)| tag).filter(|tag| !used_tags.contains(tag)).collect();
        for tag in tags {
            self.tables.tags.delete(&mut self.txn, Key::of(&[tag.into()]).bytes())?;
        }
        self.erase(&numbers)
    }

    fn erase(&mut self, mut numbers: &[u64]) -> Result<()> {
        let mut hashes = Sorter::new(self.database.scratch());
        let (mut builder, mut bytes) = (text::Builder::default(), Vec::new());
        while let Some(&wanted) = numbers.first() {
            let Some(block) = self.pages().block(wanted) else {
                numbers = &numbers[1..];
                continue;
            };
            for number in block.first..block.first + block.count {
                let text = block.get(number).ok_or_else(|| damaged("a block of text cannot be read"))?;
                let is_erased = numbers.first() == Some(&number);
                numbers = &numbers[usize::from(is_erased)..];
                if is_erased && !text.is_empty() {
                    let hash = dictionary::hash(text, self.state.seed);
                    hashes.push([dictionary::short((hash >> 64) as u64), id::id(number, 0)])?;
                }
                builder.push(if is_erased { &[] } else { text });
            }
            let (key, has_text) = (Key::of(&[block.first]), builder.has_text());
            builder.take(&mut bytes);
            // A shorter value would be written over the old one, and keep its page.
            self.tables.text.delete(&mut self.txn, key.bytes())?;
            if has_text {
                self.tables.text.put(&mut self.txn, key.bytes(), &bytes)?;
            }
        }
        let (mut editor, mut hashes) = (Editor::new(self.tables.hashes), hashes.sorted()?);
        while let Some(row) = hashes.next()? {
            editor.set(&mut self.txn, row, false)?;
        }
        editor.finish(&mut self.txn)
    }
}
