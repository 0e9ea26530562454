//! Tables, one row a record, under DSpace's style of headers.
//!
//! The header comes first but is known last, so rows wait in a temporary file.

mod columns;
mod delimited;
mod dspace;
mod spool;
mod xlsx;

use std::io::Write;

use self::columns::Columns;
pub(crate) use self::dspace::open as open_dspace;
use self::spool::{Rows, Spool};
use super::{Context, Destination, Writer};
use crate::model::{Description, Error, Result, limits};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Delimited(u8),
    Workbook,
}

struct Table<'a> {
    out: &'a mut (dyn Write + Send),
    kind: Kind,
    columns: Columns<'a>,
    spool: Spool,
}

pub(crate) fn open_csv<'a>(destination: Destination<'a>, context: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    open(destination, context, Kind::Delimited(b','))
}

pub(crate) fn open_tsv<'a>(destination: Destination<'a>, context: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    open(destination, context, Kind::Delimited(b'\t'))
}

pub(crate) fn open_xlsx<'a>(destination: Destination<'a>, context: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    open(destination, context, Kind::Workbook)
}

fn open<'a>(destination: Destination<'a>, context: Context<'a>, kind: Kind) -> Result<Box<dyn Writer + 'a>> {
    let columns = Columns::new(context, (kind == Kind::Workbook).then_some(xlsx::CELL_UNITS));
    Ok(Box::new(Table { out: destination.stream()?, kind, columns, spool: Spool::new() }))
}

impl Writer for Table<'_> {
    fn description(&mut self, record: &Description) -> Result<()> {
        if self.kind == Kind::Workbook && self.spool.rows + 1 >= limits::SHEET_ROWS {
            return Err(Error::limit("the height of a sheet", format_args!("{} rows", limits::SHEET_ROWS))
                .with_help("csv has no such limit"));
        }
        self.spool.push(self.columns.fill(record)?)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        let rows: Rows = self.spool.into_rows(self.columns.into_headers())?;
        match self.kind {
            Kind::Delimited(separator) => delimited::write(rows, separator, self.out),
            Kind::Workbook => xlsx::write(rows, self.out),
        }
    }
}
