//! Tables: CSV, TSV and spreadsheets. [`read_rows`] gives their cells, and `records` gives those a meaning.

mod cell;
mod delimited;
mod doubtful;
mod ods;
mod records;
mod row;
mod split;
mod tabs;
mod workbook;
mod xlsx;

pub(crate) use delimited::line_breaks;
use records::Records;
pub(crate) use records::{heading_of, is_same_name, mapped, push_under};
pub(crate) use row::{IsHeader, Row};
pub(crate) use split::{Splitter, names_column, report_no_column};

use super::{Context, Document, Sink};
use crate::format::Format;
use crate::model::{Result, ns};
use crate::syntax::table::Heading;

pub(crate) fn read_csv(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    read(document, Format::Csv, context, sink)
}

pub(crate) fn read_tsv(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    read(document, Format::Tsv, context, sink)
}

pub(crate) fn read_xlsx(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    read(document, Format::Xlsx, context, sink)
}

pub(crate) fn read_ods(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    read(document, Format::Ods, context, sink)
}

fn read(document: Document<'_>, format: Format, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    let mut records = Records::new(context, sink);
    read_rows(document, format, context, &|cell| records::is_header(cell, context), &mut |row| records.row(row))?;
    records.finish()
}

/// Gives each row of a table that is not blank, from the top: captions and the header too.
///
/// `format` tells a workbook from a text; any but `xlsx` and `ods` is a text. `is_header` knows the headers that the
/// caller hopes for: they decide which separator a text has and, without `--sheet`, which sheet is read.
pub(crate) fn read_rows(
    document: Document<'_>,
    format: Format,
    context: &Context<'_>,
    is_header: IsHeader<'_>,
    each: &mut dyn FnMut(&Row) -> Result<()>,
) -> Result<()> {
    match format {
        Format::Xlsx => workbook::read(document, xlsx::open, context, is_header, each),
        Format::Ods => workbook::read(document, ods::open, context, is_header, each),
        Format::Tsv => delimited::read(document.text(context)?, b'\t', context, is_header, each),
        _ => delimited::read(document.text(context)?, b',', context, is_header, each),
    }
}

/// Whether the start of a text is a table of Dublin Core, and not just prose or a table with a `Date` column.
pub(crate) fn looks_like_table(head: &str, context: &Context<'_>) -> bool {
    let is_header = |cell: &str| records::is_header(cell, context);
    let sample = delimited::sample(head, &is_header);
    sample.header(&is_header).is_some_and(|header| {
        let row = &sample.rows[header.index];
        let is_alone = row.filled().count() == 1;
        let is_telling = |cell| is_telling_name(cell, context) && (!is_alone || header.index == 0);
        header.known >= 2 || row.filled().any(is_telling)
    })
}

/// Whether a header or key is, by itself, good evidence of a record: a title, or a name with a prefix.
pub(crate) fn is_telling_name(name: &str, context: &Context<'_>) -> bool {
    mapped(name, context).is_some()
        || Heading::known(name, context.vocabulary).is_some_and(|heading| {
            name.trim_end_matches(['.', ':']).contains(['.', ':'])
                || heading.property.iri.as_str().strip_prefix(ns::DC) == Some("title")
        })
}
