//! One row of a table, and the search for the row that holds the headers.

use crate::model::{Error, Result, limits};

/// Rows with something in them that may come before the header, and that are sampled to find it.
pub(super) const SAMPLE_ROWS: usize = 40;

/// Says whether a cell's text is a header that the caller knows.
pub(crate) type IsHeader<'a> = &'a dyn Fn(&str) -> bool;

/// The cells of one row, as text.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    /// The row's number in a sheet, or the line that it starts on in a text, counted from 1.
    pub number: u64,
    text: String,
    ends: Vec<usize>,
}

impl Row {
    /// Each cell from the first column on, without its outer white space.
    pub(crate) fn cells(&self) -> impl Iterator<Item = &str> {
        self.written_cells().map(str::trim)
    }

    /// Each cell with its outer white space, for a table in which that means something.
    pub(crate) fn written_cells(&self) -> impl Iterator<Item = &str> {
        let mut start = 0;
        self.ends.iter().map(move |&end| &self.text[std::mem::replace(&mut start, end)..end])
    }

    pub(super) fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells().filter(|cell| !cell.is_empty())
    }

    pub(super) fn is_blank(&self) -> bool {
        self.text.trim_start().is_empty()
    }

    pub(super) fn width(&self) -> usize {
        self.ends.len()
    }

    /// Roughly the bytes that the row would take as a line of text.
    pub(super) fn size(&self) -> usize {
        self.text.len() + self.ends.len()
    }

    pub(super) fn restart(&mut self, number: u64) {
        self.number = number;
        self.text.clear();
        self.ends.clear();
    }

    pub(super) fn push(&mut self, cell: &str) -> Result<()> {
        let error = if self.ends.len() >= limits::TABLE_COLUMNS {
            Error::limit("the width of a table", format_args!("{} columns", limits::TABLE_COLUMNS))
        } else if self.text.len() + cell.len() > limits::RECORD_BYTES {
            Error::limit("the size of a row", format_args!("{} MiB", limits::RECORD_BYTES >> 20))
        } else {
            self.text.push_str(cell);
            self.ends.push(self.text.len());
            return Ok(());
        };
        Err(error.at(self.number, None))
    }

    /// Sets the cell in `column`, counted from 0, after empty cells for the columns that were passed over.
    pub(super) fn put(&mut self, column: usize, cell: &str) -> Result<()> {
        while self.ends.len() < column {
            self.push("")?;
        }
        self.push(cell)
    }
}

/// The first rows of a table, held until it is clear which one is the header.
#[derive(Default)]
pub(super) struct Sample {
    pub rows: Vec<Row>,
    size: usize,
}

/// Where the header is.
#[derive(Clone, Copy)]
pub(super) struct Header {
    /// Its index in the sample.
    pub index: usize,
    /// How many of its cells are known headers.
    pub known: usize,
}

impl Sample {
    /// Adds a row, and says whether there is room for another.
    pub(super) fn add(&mut self, row: &Row) -> bool {
        self.rows.push(row.clone());
        self.size += row.size();
        self.rows.len() < SAMPLE_ROWS && self.size < limits::VALUE_BYTES
    }

    /// The first row with a known header that is neither a caption above the table nor data under other headers.
    pub(super) fn header(&self, is_header: IsHeader<'_>) -> Option<Header> {
        let widest = self.rows.iter().map(|row| row.filled().count()).max()?;
        let (mut widest_above, mut narrow) = (0, None);
        for (index, row) in self.rows.iter().enumerate() {
            let filled = row.filled().count();
            let known = row.filled().filter(|cell| is_header(cell)).count();
            let is_mostly_known = known >= 2 && known * 2 >= filled;
            // One word such as "Editor" under a row that is as wide as its own is a value.
            if known > 0 && (filled > widest_above || is_mostly_known) {
                // So is the last word of "Example, Ada, editor" under a lone header, unless rows of its width follow.
                let is_wide = filled * 2 > widest && (narrow.is_none() || self.heads_its_like(index));
                if known >= 2 || is_wide {
                    return Some(Header { index, known });
                }
                narrow.get_or_insert(Header { index, known });
            }
            widest_above = widest_above.max(filled);
        }
        narrow
    }

    fn heads_its_like(&self, index: usize) -> bool {
        let mut widths = self.rows[index..].iter().map(Row::width);
        index + 1 < self.rows.len() && widths.next().is_some_and(|first| widths.all(|width| width == first))
    }
}
