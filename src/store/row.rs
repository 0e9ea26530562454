//! Rows of ids as bytes: each row is written as its difference from the one before.

use super::id::{self, Id};

/// A key that sorts as the row does.
pub(super) struct Key([u8; 40], usize);

impl Key {
    pub(super) fn of(row: &[Id]) -> Self {
        let mut bytes = [0; 40];
        bytes.chunks_exact_mut(8).zip(row).for_each(|(chunk, id)| chunk.copy_from_slice(&id.to_be_bytes()));
        Self(bytes, row.len() * 8)
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.0[..self.1]
    }
}

/// The inverse of [`Key::of`].
pub(super) fn words<const N: usize>(bytes: &[u8]) -> Option<[u64; N]> {
    let (chunks, []) = bytes.as_chunks() else { return None };
    <[[u8; 8]; N]>::try_from(chunks).ok().map(|chunks| chunks.map(u64::from_be_bytes))
}

/// The first row that starts with `prefix`.
pub(super) fn starting<const N: usize>(prefix: &[Id]) -> [Id; N] {
    std::array::from_fn(|column| prefix.get(column).copied().unwrap_or(0))
}

/// A byte with a bit for each column that changes; then for each of those the change of its number, with a bit that
/// says whether a new tag follows.
#[inline]
pub(super) fn encode<const N: usize>(previous: &[Id; N], row: &[Id; N], out: &mut Vec<u8>) {
    out.push((0..N).map(|column| u8::from(previous[column] != row[column]) << column).sum());
    for (&old, &new) in previous.iter().zip(row).filter(|(old, new)| old != new) {
        let change = id::number(new) as i64 - id::number(old) as i64;
        let has_tag = id::tag(old) != id::tag(new);
        write_varint(((change << 1 ^ change >> 63) as u64) << 1 | u64::from(has_tag), out);
        if has_tag {
            write_varint(id::tag(new).into(), out);
        }
    }
}

/// Turns `row` into the next row. `None` if the bytes end too soon.
#[inline(always)]
pub(super) fn decode<const N: usize>(bytes: &mut &[u8], row: &mut [Id; N]) -> Option<()> {
    let changed = *bytes.split_off_first()?;
    for (column, value) in row.iter_mut().enumerate() {
        if changed >> column & 1 == 1 {
            let code = read_varint(bytes)?;
            let change = (code >> 2) ^ (code >> 1 & 1).wrapping_neg();
            *value = value.wrapping_add(id::id(change, 0));
            if code & 1 == 1 {
                *value = id::id(id::number(*value), read_varint(bytes)? as u32 & (id::TAGS - 1));
            }
        }
    }
    Some(())
}

#[inline]
fn write_varint(mut value: u64, out: &mut Vec<u8>) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

#[inline(always)]
fn read_varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for shift in (0..49).step_by(7) {
        let byte = *bytes.split_off_first()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}
