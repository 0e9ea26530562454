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

use std::io::Read;

pub(crate) use delimited::line_breaks;
use records::Records;
pub(crate) use records::{heading_of, is_same_name, mapped, push_under};
pub(crate) use row::{IsHeader, Row};
pub(crate) use split::{Splitter, names_column, report_no_column};

use super::{Context, Document, Sink};
use crate::format::Format;
use crate::model::{Error, Result, limits, ns};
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
fn read_rows(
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

/// The same for a table that tells dcstore what to do, such as a profile. It is small, and its format is never given.
pub(crate) fn read_settings(
    document: Document<'_>,
    context: &Context<'_>,
    is_header: IsHeader<'_>,
    each: &mut dyn FnMut(&Row) -> Result<()>,
) -> Result<()> {
    let bytes = small_file(document)?;
    let format = match bytes[..] {
        [b'P', b'K', 3, 4, ..] if memchr::memmem::find(&bytes, b"META-INF/manifest.xml").is_some() => Format::Ods,
        [b'P', b'K', 3, 4, ..] => Format::Xlsx,
        [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            return Err(Error::syntax("this is an old or encrypted Excel file").with_help("save it as xlsx or CSV"));
        }
        _ if context.origin.name.to_ascii_lowercase().ends_with(".tsv") => Format::Tsv,
        _ => Format::Csv,
    };
    read_rows(Document::new(&bytes[..]), format, context, is_header, each)
}

/// All the bytes of such a table.
pub(crate) fn small_file(document: Document<'_>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    document.bytes().take(limits::RECORD_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limits::RECORD_BYTES {
        return Err(Error::limit("the size of a table", format_args!("{} MiB", limits::RECORD_BYTES >> 20)));
    }
    Ok(bytes)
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
