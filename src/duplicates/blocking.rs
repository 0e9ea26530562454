//! Blocking: only records that share a key are compared, so the work grows with the records and not with their square.

use super::compare::Collection;
use super::record::{Record, hash};

/// A block with more records is cut by year, then by name, then by date. What is still larger is a series.
const LARGEST: usize = 32;
/// Keys are made of so many of the rarest words of a title.
const RARE: usize = 3;

/// Gives each pair that shares a key, the earlier record first. A pair may come more than once.
pub(super) fn each_pair(collection: &Collection, mut each: impl FnMut(usize, usize)) {
    let records = &collection.records;
    let mut frequency = vec![0_u32; collection.words.len()];
    records.iter().flat_map(|record| &record.title.words).for_each(|word| frequency[*word as usize] += 1);
    let mut keyed = Vec::new();
    for (index, record) in records.iter().enumerate() {
        keyed.extend(keys(record, &frequency).into_iter().map(|key| (key, index as u32)));
    }
    cut(&mut keyed, records, 0, &mut each);
}

fn keys(record: &Record, frequency: &[u32]) -> Vec<u64> {
    let (title, mut keys): (_, Vec<_>) = (&record.title, record.identifiers.iter().map(|(_, key)| *key).collect());
    if title.words.is_empty() {
        return keys;
    }
    keys.extend([title.letters, hash(&title.words[..title.main]), hash(&title.words[..title.words.len().min(4)])]);
    // A word that no other record has, such as a slip of typing, leads to none.
    let mut rare: Vec<_> =
        title.words.iter().map(|word| (frequency[*word as usize], *word)).filter(|it| it.0 > 1).collect();
    rare.sort_unstable();
    rare.dedup();
    rare.truncate(RARE);
    for (place, (_, word)) in rare.iter().enumerate() {
        keys.extend(rare[place + 1..].iter().map(|(_, other)| hash((word, other))));
    }
    // A short title with a slip may share no two words.
    let family = record.names.iter().map(|name| name.family).min();
    keys.extend(family.filter(|_| title.main <= RARE).map(|family| hash((family, title.main as u8))));
    keys.sort_unstable();
    keys.dedup();
    keys
}

fn cut(keyed: &mut [(u64, u32)], records: &[Record], depth: usize, each: &mut impl FnMut(usize, usize)) {
    keyed.sort_unstable();
    for block in keyed.chunk_by_mut(|a, b| a.0 == b.0) {
        if block.len() <= LARGEST {
            for (place, &(_, one)) in block.iter().enumerate() {
                block[place + 1..].iter().for_each(|&(_, other)| each(one as usize, other as usize));
            }
        } else if depth < 3 {
            for (key, index) in block.iter_mut() {
                let record = &records[*index as usize];
                *key = match depth {
                    0 => hash(record.time.and_then(|time| time.start()).map(|date| date.year())),
                    1 => hash(record.names.iter().map(|name| name.family).min()),
                    _ => hash(record.time),
                };
            }
            cut(block, records, depth + 1, each);
        }
    }
}
