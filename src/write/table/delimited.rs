//! CSV and TSV that a spreadsheet opens as text, with no formulas and in the right encoding.

use std::io::Write;

use csv::{QuoteStyle, WriterBuilder};

use super::spool::Rows;
use crate::model::Result;
use crate::syntax::table::needs_guard;

pub(super) fn write(rows: Rows, separator: u8, out: &mut dyn Write) -> Result<()> {
    // Without the mark, Excel reads UTF-8 as a legacy code page. ASCII is the same in both, and scripts prefer none.
    if !rows.is_ascii {
        out.write_all("\u{feff}".as_bytes())?;
    }
    let mut builder = WriterBuilder::new();
    let mut csv =
        builder.delimiter(separator).quote_style(QuoteStyle::Necessary).buffer_capacity(128 << 10).from_writer(out);
    rows.for_each(|cells| {
        for cell in cells {
            if needs_guard(cell) { csv.write_field(format!("'{cell}")) } else { csv.write_field(cell) }
                .map_err(cause)?;
        }
        csv.write_record(None::<&[u8]>).map_err(cause)
    })?;
    Ok(csv.flush()?)
}

/// The error of the stream itself, by which a closed pipe is known.
pub(super) fn cause(error: csv::Error) -> std::io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(cause) => cause,
        other => std::io::Error::other(format!("{other:?}")),
    }
}
