//! A buffer that can look ahead as far as it is asked to.
//!
//! `BufReader` cannot, and its fixed size suits either a huge file or a tiny one. This one starts small and grows.

use std::io::{self, BufRead, Read};

const FIRST_BYTES: usize = 8 << 10;
const USUAL_BYTES: usize = 256 << 10;

pub(super) struct Window<'a> {
    source: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    is_ended: bool,
}

impl<'a> Window<'a> {
    pub(super) fn new(source: Box<dyn Read + 'a>) -> Self {
        Self { source, buffer: Vec::new(), start: 0, end: 0, is_ended: false }
    }

    /// The bytes that have been read and not consumed.
    pub(super) fn held(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Whether nothing follows [`Self::held`].
    pub(super) fn is_ended(&self) -> bool {
        self.is_ended
    }

    /// Reads until at least `wanted` bytes are held, or the source ends.
    pub(super) fn fill(&mut self, wanted: usize) -> io::Result<&[u8]> {
        while self.end - self.start < wanted && !self.is_ended {
            if self.end == self.buffer.len() {
                self.make_room();
            }
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.is_ended = true,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(self.held())
    }

    fn make_room(&mut self) {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        if self.buffer.len() < USUAL_BYTES || self.end == self.buffer.len() {
            self.buffer.resize(FIRST_BYTES.max(self.buffer.len() * 2), 0);
        }
    }
}

impl BufRead for Window<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.fill(1)
    }

    fn consume(&mut self, count: usize) {
        self.start = self.end.min(self.start + count);
    }
}

impl Read for Window<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, into)
    }
}

/// `Read` in terms of `BufRead`.
pub(super) fn read_buffered(source: &mut impl BufRead, into: &mut [u8]) -> io::Result<usize> {
    let count = source.fill_buf()?.read(into)?;
    source.consume(count);
    Ok(count)
}
