//! Lines that wait in a file with no name, which is made on first use.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Seek, SeekFrom, Write};

use crate::model::Result;

const BUFFER_BYTES: usize = 64 << 10;

#[derive(Default)]
pub(super) struct Spool {
    file: Option<BufWriter<File>>,
    bytes: u64,
}

impl Spool {
    /// In bytes.
    pub(super) fn len(&self) -> u64 {
        self.bytes
    }

    /// Adds the line that these parts make. None may have a line break.
    pub(super) fn push_line(&mut self, parts: &[&str]) -> Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(BufWriter::with_capacity(BUFFER_BYTES, tempfile::tempfile()?)),
        };
        for part in parts.iter().chain(&["\n"]) {
            self.bytes += part.len() as u64;
            file.write_all(part.as_bytes())?;
        }
        Ok(())
    }

    pub(super) fn truncate(&mut self, bytes: u64) -> Result<()> {
        self.bytes = bytes;
        let Some(file) = &mut self.file else { return Ok(()) };
        file.seek(SeekFrom::Start(bytes))?;
        Ok(file.get_ref().set_len(bytes)?)
    }

    pub(super) fn drain_lines(&mut self, mut each: impl FnMut(&str) -> Result<()>) -> Result<()> {
        let Some(mut file) = std::mem::take(self).file else { return Ok(()) };
        file.rewind()?;
        BufReader::with_capacity(BUFFER_BYTES, file.get_ref()).lines().try_for_each(|line| each(&line?))
    }
}
