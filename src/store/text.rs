//! The text of strings, in blocks of consecutive numbers, each under the number of its first string.
//!
//! A block is a count, the end of each string but the last, and the text. A blank node, and a string that nothing uses
//! any more, has a number with no text.

/// What fills one LMDB page of 4 KiB.
const BLOCK_BYTES: usize = 4080;

#[derive(Clone, Copy, Default)]
pub(super) struct Block<'t> {
    pub first: u64,
    pub count: u64,
    ends: &'t [[u8; 2]],
    text: &'t [u8],
}

impl<'t> Block<'t> {
    pub(super) fn parse(key: &[u8], bytes: &'t [u8]) -> Option<Self> {
        let (count, bytes) = bytes.split_first_chunk()?;
        let count = usize::from(u16::from_le_bytes(*count));
        let (ends, text) = bytes.split_at_checked(count.checked_sub(1)? * 2)?;
        let [first] = super::row::words(key)?;
        Some(Self { first, count: count as u64, ends: ends.as_chunks().0, text })
    }

    #[inline]
    pub(super) fn holds(&self, number: u64) -> bool {
        number.wrapping_sub(self.first) < self.count
    }

    /// The string with a number that the block [`Self::holds`].
    #[inline]
    pub(super) fn get(&self, number: u64) -> Option<&'t [u8]> {
        let position = (number - self.first) as usize;
        let end = |position| self.ends.get(position).map(|end: &[u8; 2]| usize::from(u16::from_le_bytes(*end)));
        self.text.get(position.checked_sub(1).map_or(Some(0), end)?..end(position).unwrap_or(self.text.len()))
    }
}

#[derive(Default)]
pub(super) struct Builder {
    pub count: u16,
    ends: Vec<u8>,
    text: Vec<u8>,
}

impl Builder {
    pub(super) fn has_room_for(&self, text: &[u8]) -> bool {
        self.count == 0 || 4 + self.ends.len() + self.text.len() + text.len() <= BLOCK_BYTES
    }

    pub(super) fn has_text(&self) -> bool {
        !self.text.is_empty()
    }

    pub(super) fn push(&mut self, text: &[u8]) {
        if self.count > 0 {
            self.ends.extend((self.text.len() as u16).to_le_bytes());
        }
        self.count += 1;
        self.text.extend_from_slice(text);
    }

    /// Moves the block into `bytes`.
    pub(super) fn take(&mut self, bytes: &mut Vec<u8>) {
        bytes.clear();
        bytes.extend(std::mem::take(&mut self.count).to_le_bytes());
        bytes.append(&mut self.ends);
        bytes.append(&mut self.text);
    }
}
