//! Text in runs of whole lines, borrowed from the decoder's buffer wherever that is possible.

use std::io::BufRead;

use memchr::{memchr_iter, memchr2, memrchr2};

use super::{Document, mebibytes};
use crate::model::{Error, Result, limits};
use crate::read::Context;

pub(crate) struct Lines<'a> {
    text: Box<dyn BufRead + 'a>,
    /// A line that spans buffers.
    joined: Vec<u8>,
    /// Bytes of `text` that the last run borrowed.
    lent: usize,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(document: Document<'a>, context: &Context<'a>) -> Result<Self> {
        Ok(Self { text: document.text(context)?, joined: Vec::new(), lent: 0 })
    }

    /// One or more lines with their ends, which may be LF, CR LF or CR. A run never ends between a CR and its LF.
    pub(crate) fn next_run(&mut self) -> Result<Option<&str>> {
        self.text.consume(std::mem::take(&mut self.lent));
        self.joined.clear();
        let buffer = self.text.fill_buf()?;
        let closed = buffer.strip_suffix(b"\r").unwrap_or(buffer);
        let run = if let Some(last) = memrchr2(b'\n', b'\r', closed) {
            self.lent = last + 1;
            &self.text.fill_buf()?[..=last]
        } else {
            self.join()?;
            &self.joined
        };
        let run = simdutf8::basic::from_utf8(run).map_err(|_| Error::syntax("the text is not valid UTF-8"))?;
        Ok(Some(run).filter(|run| !run.is_empty()))
    }

    fn join(&mut self) -> Result<()> {
        loop {
            let buffer = self.text.fill_buf()?;
            let count = match self.joined.last() {
                Some(b'\n') => 0,
                Some(b'\r') => usize::from(buffer.starts_with(b"\n")),
                _ => memchr2(b'\n', b'\r', buffer).map_or(buffer.len(), |end| end + 1),
            };
            if count == 0 {
                return Ok(());
            }
            if self.joined.len() + count > limits::VALUE_BYTES {
                return Err(Error::limit("the length of a line", mebibytes(limits::VALUE_BYTES)));
            }
            self.joined.extend_from_slice(&buffer[..count]);
            self.text.consume(count);
        }
    }
}

/// The line ends in `text`: its LFs, or its CRs if it has none.
pub(crate) fn count_lines(text: &[u8]) -> u64 {
    match memchr_iter(b'\n', text).count() {
        0 => memchr_iter(b'\r', text).count() as u64,
        count => count as u64,
    }
}
