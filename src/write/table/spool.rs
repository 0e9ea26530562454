//! The rows of a table, kept aside until its header is known.

use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

use tempfile::SpooledTempFile;

use crate::model::{Error, Result};

/// A table up to this size never touches the disk.
const IN_MEMORY_BYTES: usize = 4 << 20;
const BUFFER_BYTES: usize = 128 << 10;
/// Stands in place of a column's number after the last cell of a row.
const END_OF_ROW: u16 = u16::MAX;

/// Each cell is its column's number, its length and its text.
pub(super) struct Spool {
    file: BufWriter<SpooledTempFile>,
    pub rows: usize,
    is_ascii: bool,
}

/// The rows again, with their cells from left to right.
pub(super) struct Rows {
    pub headers: Vec<String>,
    pub count: usize,
    pub is_ascii: bool,
    file: BufReader<SpooledTempFile>,
    /// By column number, the place from the left.
    places: Vec<usize>,
}

impl Spool {
    pub(super) fn new() -> Self {
        Self {
            file: BufWriter::with_capacity(BUFFER_BYTES, SpooledTempFile::new(IN_MEMORY_BYTES)),
            rows: 0,
            is_ascii: true,
        }
    }

    pub(super) fn push<'c>(&mut self, cells: impl Iterator<Item = (usize, &'c str)>) -> Result<()> {
        self.rows += 1;
        for (number, text) in cells {
            self.is_ascii = self.is_ascii && text.is_ascii();
            let parts: [&[u8]; 3] = [&(number as u16).to_ne_bytes(), &text.len().to_ne_bytes(), text.as_bytes()];
            parts.into_iter().try_for_each(|part| self.file.write_all(part)).map_err(failed)?;
        }
        self.file.write_all(&END_OF_ROW.to_ne_bytes()).map_err(failed)
    }

    pub(super) fn into_rows(self, columns: Vec<(usize, String)>) -> Result<Rows> {
        let mut file = self.file.into_inner().map_err(|error| failed(error.into_error()))?;
        file.rewind().map_err(failed)?;
        let mut places = vec![0; columns.len()];
        columns.iter().enumerate().for_each(|(place, (number, _))| places[*number] = place);
        let headers: Vec<_> = columns.into_iter().map(|(_, header)| header).collect();
        let is_ascii = self.is_ascii && headers.iter().all(|header| header.is_ascii());
        Ok(Rows { headers, count: self.rows, is_ascii, file: BufReader::with_capacity(BUFFER_BYTES, file), places })
    }
}

impl Rows {
    /// Gives the header, and then each row.
    pub(super) fn for_each(mut self, mut each: impl FnMut(&[String]) -> io::Result<()>) -> Result<()> {
        let mut cells = std::mem::take(&mut self.headers);
        each(&cells)?;
        for _ in 0..self.count {
            cells.iter_mut().for_each(String::clear);
            self.read(&mut cells).map_err(failed)?;
            each(&cells)?;
        }
        Ok(())
    }

    fn read(&mut self, cells: &mut [String]) -> io::Result<()> {
        let (mut number, mut length) = ([0; 2], [0; size_of::<usize>()]);
        loop {
            self.file.read_exact(&mut number)?;
            let Some(&place) = self.places.get(usize::from(u16::from_ne_bytes(number))) else { return Ok(()) };
            self.file.read_exact(&mut length)?;
            let mut bytes = std::mem::take(&mut cells[place]).into_bytes();
            bytes.resize(usize::from_ne_bytes(length), 0);
            self.file.read_exact(&mut bytes)?;
            cells[place] = String::from_utf8(bytes).map_err(io::Error::other)?;
        }
    }
}

fn failed(cause: io::Error) -> Error {
    Error::io("cannot keep the table's rows in a temporary file", cause).with_help("set TMPDIR to a folder with room")
}
