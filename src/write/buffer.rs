//! Gathers a writer's output, so that it reaches the stream in large pieces.

use std::io::Write;

use super::Destination;
use crate::model::Result;

/// Bytes to gather. The RDF writers also choose their header by this much of the output.
const FULL: usize = 128 << 10;

pub(crate) struct Buffer<'a> {
    /// What has not been sent yet. Writers append to it.
    pub text: String,
    stream: &'a mut (dyn Write + Send),
}

impl<'a> Buffer<'a> {
    pub(crate) fn new(destination: Destination<'a>) -> Result<Self> {
        Ok(Self { text: String::new(), stream: destination.stream()? })
    }

    pub(crate) fn is_full(&self) -> bool {
        self.text.len() >= FULL
    }

    /// Sends the text on if there is enough of it. Call it between records.
    pub(crate) fn spill(&mut self) -> Result<()> {
        if self.is_full() {
            self.stream.write_all(self.text.as_bytes())?;
            self.text.clear();
        }
        Ok(())
    }

    /// Sends the rest, and flushes the stream.
    pub(crate) fn finish(self) -> Result<()> {
        self.stream.write_all(self.text.as_bytes())?;
        Ok(self.stream.flush()?)
    }
}

/// Appends `count` spaces.
pub(super) fn pad(out: &mut String, mut count: usize) {
    const SPACES: &str = "                                ";
    while count > 0 {
        let some = count.min(SPACES.len());
        out.push_str(&SPACES[..some]);
        count -= some;
    }
}

/// Appends each of its arguments to a `String`, with none of the cost of `write!`.
macro_rules! push {
    ($out:expr, $($part:expr),+ $(,)?) => {{
        let out: &mut String = $out;
        $(out.push_str($part);)+
    }};
}
pub(crate) use push;
