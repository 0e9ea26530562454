//! One run of a sorter: its order, and its form in the temporary file.

use crate::store::id::{self, Id};

/// Bytes that [`encode`] and [`decode`] may touch for one row.
pub(super) const ROW_BYTES: usize = 4 + 8 * 8 + 8;

/// The rows in order.
///
/// Comparing and moving whole rows took a seventh of a load. Few of their bits differ, so the first of those are packed
/// into one word with the row's index, the words are sorted, and only ties look at the rows.
pub(super) fn in_order<const N: usize>(rows: &[[Id; N]]) -> impl Iterator<Item = &[Id; N]> {
    let index_bits = usize::BITS - rows.len().leading_zeros();
    let first = rows.first().copied().unwrap_or([0; N]);
    let differing =
        rows.iter().fold([0; N], |bits, row| std::array::from_fn(|column| bits[column] | row[column] ^ first[column]));
    // Each field is a column, the place of its lowest bit there, and its width. The bits between fields never differ.
    let (mut fields, mut room) = (Vec::<(usize, u32, u32)>::new(), u64::BITS - index_bits);
    for (column, bits) in differing.into_iter().enumerate() {
        for part in [id::id(id::number(bits), 0), id::tag(bits).into()].into_iter().filter(|part| *part != 0) {
            let top = u64::BITS - part.leading_zeros();
            let width = room.min(top - part.trailing_zeros());
            fields.extend((width > 0).then_some((column, top - width, width)));
            room -= width;
        }
    }
    let key = |row: &[Id; N]| {
        fields.iter().fold(0_u64, |key, &(column, low, width)| key << width | row[column] >> low & ((1 << width) - 1))
    };
    let mut keys: Vec<u64> = rows.iter().zip(0_u64..).map(|(row, index)| key(row) << index_bits | index).collect();
    keys.sort_unstable();
    let row = move |key: u64| &rows[(key & ((1 << index_bits) - 1)) as usize];
    if room == 0 {
        for ties in keys.chunk_by_mut(|a, b| a >> index_bits == b >> index_bits).filter(|ties| ties.len() > 1) {
            ties.sort_unstable_by_key(|key| row(*key));
        }
    }
    keys.into_iter().map(row)
}

/// Writes four bits of length for each column, then the bytes in which it differs from the row before. The store's own
/// form is shorter, but costs a branch for every byte. Returns the length.
#[inline]
pub(super) fn encode<const N: usize>(previous: &[Id; N], row: &[Id; N], out: &mut [u8; ROW_BYTES]) -> usize {
    const { assert!(N <= 8) };
    let (mut at, mut lengths) = (N.div_ceil(2), 0_u32);
    let mut changes = [(0, 0_u64); N];
    for column in 0..N {
        // The number changes more often than the tag, so it comes first.
        let change = (previous[column] ^ row[column]).rotate_right(id::TAGS.trailing_zeros());
        let length = (u64::BITS - change.leading_zeros()).div_ceil(8);
        lengths |= length << (4 * column);
        changes[column] = (at, change);
        at += length as usize;
    }
    out[..4].copy_from_slice(&lengths.to_le_bytes());
    changes.into_iter().for_each(|(at, change)| out[at..at + 8].copy_from_slice(&change.to_le_bytes()));
    at
}

/// Turns `row` into the next row, and returns the bytes that that took.
#[inline]
pub(super) fn decode<const N: usize>(bytes: &[u8; ROW_BYTES], row: &mut [Id; N]) -> usize {
    let word = |at: usize| bytes[at..].first_chunk().map_or(0, |word| u64::from_le_bytes(*word));
    let (mut at, lengths) = (N.div_ceil(2), word(0));
    for (column, value) in row.iter_mut().enumerate() {
        let length = (lengths >> (4 * column) & 15).min(8) as u32;
        let change = word(at) & u64::MAX.unbounded_shr(u64::BITS - 8 * length);
        *value ^= change.rotate_left(id::TAGS.trailing_zeros());
        at += length as usize;
    }
    at
}
