//! What xlsx and ods share: the bounds on their zip container, and the choice of a sheet.

use std::fmt::Display;
use std::io::{self, BufReader, Read, Seek};

use tempfile::SpooledTempFile;
use zip::ZipArchive;

use super::records::is_same_name;
use super::row::{IsHeader, Row, Sample};
use crate::model::{Diagnostic, Error, Log, Result, limits, remedy};
use crate::read::{Context, Document, ReadOptions};

/// A zip file is read from its end, so it is copied first: to memory up to this size, else to a temporary file.
const IN_MEMORY_BYTES: usize = 16 << 20;

pub(super) type Package = BufReader<SpooledTempFile>;

/// Takes a sheet's index and one of its rows, and says whether it wants more of that sheet.
pub(super) type Visit<'a> = &'a mut dyn FnMut(usize, &Row) -> Result<bool>;

pub(super) trait Workbook {
    /// Gives the rows that are not blank, of one sheet or of all, and then the names of all sheets.
    fn scan(&mut self, only: Option<usize>, context: &Context<'_>, visit: Visit<'_>) -> Result<Vec<String>>;
}

/// Gives the rows of the sheet that `--sheet` names, else of the first with known headers, else of the first with data.
pub(super) fn read(
    document: Document<'_>,
    open: fn(Package) -> Result<Box<dyn Workbook>>,
    context: &Context<'_>,
    is_header: IsHeader<'_>,
    each: &mut dyn FnMut(&Row) -> Result<()>,
) -> Result<()> {
    let mut copy = SpooledTempFile::new(IN_MEMORY_BYTES);
    let packed = io::copy(&mut document.bytes(), &mut copy)?;
    let budget = limits::ARCHIVE_GRACE_BYTES.max(packed.saturating_mul(limits::ARCHIVE_RATIO));
    let mut package = BufReader::new(copy);
    check_expansion(&mut package, budget)?;
    package.rewind()?;
    let mut workbook = open(package)?;

    // Shared strings and repeated cells expand a second time.
    let mut left = budget;
    let mut spend = |row: &Row| {
        left = left.checked_sub(row.size() as u64).ok_or_else(|| expansion_error().at(row.number, None))?;
        Ok::<_, Error>(())
    };
    // Each sheet with data, and whether it has known headers. Faults are logged only for the sheet that is read.
    let mut filled: Vec<(usize, bool)> = Vec::new();
    let mut sample = Sample::default();
    let judge = |filled: &mut Vec<(usize, bool)>, sample: &mut Sample| {
        if let Some((_, has_header)) = filled.last_mut() {
            *has_header = std::mem::take(sample).header(is_header).is_some();
        }
    };
    let options = &ReadOptions { is_patch: false, ..context.options.clone() };
    let names = workbook.scan(None, &Context { log: &Log::new(), options, ..*context }, &mut |sheet, row| {
        spend(row)?;
        if filled.last().is_none_or(|(last, _)| *last != sheet) {
            judge(&mut filled, &mut sample);
            filled.push((sheet, false));
        }
        Ok(sample.add(row))
    })?;
    judge(&mut filled, &mut sample);

    let chosen = match &context.options.sheet {
        Some(wanted) => sheet_named(wanted, &names)?,
        None => match filled.iter().find(|(_, has_header)| *has_header).or(filled.first()) {
            Some((sheet, _)) => *sheet,
            None => return Ok(()),
        },
    };
    let name = |sheet: usize| names.get(sheet).map_or("", String::as_str);
    for &(sheet, has_header) in filled.iter().filter(|(sheet, _)| *sheet != chosen) {
        let is_loss = has_header && context.options.sheet.is_none();
        context.report(if is_loss { "sheet-not-read" } else { "other-sheet" }, name(sheet), None, || {
            let message = format!("read the sheet \"{}\", but \"{}\" also holds data", name(chosen), name(sheet));
            let diagnostic = if is_loss { Diagnostic::warning(message) } else { Diagnostic::note(message) };
            diagnostic.with_help(remedy!(option("sheet"), " chooses a sheet, by name or number"))
        });
    }
    workbook.scan(Some(chosen), context, &mut |_, row| spend(row).and_then(|()| each(row)).map(|()| true))?;
    Ok(())
}

fn sheet_named(wanted: &str, names: &[String]) -> Result<usize> {
    let by_number = || wanted.trim().parse::<usize>().ok()?.checked_sub(1).filter(|index| *index < names.len());
    let exactly = names.iter().position(|name| name == wanted);
    exactly.or_else(|| names.iter().position(|name| is_same_name(name, wanted))).or_else(by_number).ok_or_else(|| {
        let names: Vec<_> = names.iter().map(|name| format!("\"{name}\"")).collect();
        Error::usage(format!("there is no sheet \"{wanted}\""))
            .with_help(format!("the sheets are {}", names.join(", ")))
    })
}

/// Unpacks every part once and keeps nothing, since the sizes that a zip file declares may be false, and the XML
/// parsers would hold a text of any length.
fn check_expansion(package: &mut Package, mut budget: u64) -> Result<()> {
    let mut archive = ZipArchive::new(package).map_err(damaged)?;
    let mut buffer = vec![0; 64 << 10];
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(damaged)?;
        let name = part.name().map_err(damaged)?.to_ascii_lowercase();
        let is_xml = name.ends_with(".xml") || name.ends_with(".rels");
        // These two are held in memory whole.
        let most = match name.rsplit('/').next() {
            Some("sharedstrings.xml") => limits::SHARED_STRING_BYTES,
            Some("styles.xml") => limits::VALUE_BYTES,
            _ => usize::MAX,
        };
        let (mut size, mut since_tag) = (0, 0);
        while let length @ 1.. = part.read(&mut buffer).map_err(damaged)? {
            budget = budget.checked_sub(length as u64).ok_or_else(expansion_error)?;
            size += length;
            since_tag = memchr::memrchr(b'<', &buffer[..length]).map_or(since_tag + length, |at| length - at);
            if size > most {
                return Err(Error::limit(&format!("the size of {name}"), format_args!("{} MiB", most >> 20)));
            }
            if is_xml && since_tag > limits::VALUE_BYTES {
                return Err(value_error());
            }
        }
    }
    Ok(())
}

pub(super) fn damaged(cause: impl Display) -> Error {
    Error::syntax(format!("the workbook cannot be read: {cause}"))
        .with_help("open it in a spreadsheet, and save it as .xlsx or .ods with no password")
}

pub(super) fn value_error() -> Error {
    Error::limit("the size of a value", format_args!("{} MiB", limits::VALUE_BYTES >> 20))
}

pub(super) fn height_error() -> Error {
    Error::limit("the height of a sheet", format_args!("{} rows", limits::SHEET_ROWS))
}

fn expansion_error() -> Error {
    Error::limit("the expansion of the workbook", format_args!("{} times its packed size", limits::ARCHIVE_RATIO))
}
