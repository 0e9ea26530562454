//! An Excel workbook (ECMA-376) of one sheet, whose cells are all text.
//!
//! The few parts that this takes are written here because `rust_xlsxwriter`, in the mode that keeps memory flat,
//! panics when the disk is full.

use std::fmt::Write as _;
use std::io::{self, BufWriter, Write};

use zip::ZipWriter;
use zip::result::ZipError;
use zip::write::SimpleFileOptions;

use super::spool::Rows;
use crate::model::Result;
use crate::syntax::table::column_letters;

/// The UTF-16 units that Excel holds in a cell.
pub(super) const CELL_UNITS: usize = 32_767;

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n";
const MAIN: &str = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";
const RELATIONSHIPS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const MEDIA: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml";

/// Styles 1 (cells) and 2 (headers, in bold) have number format 49, Text, so that `007` survives being edited too.
const STYLES: &str = r#"<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>
<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="3"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
<xf numFmtId="49" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="49" fontId="1" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>"#;

pub(super) fn write(rows: Rows, out: &mut dyn Write) -> Result<()> {
    let mut out = Fuse { inner: BufWriter::with_capacity(128 << 10, out), error: None };
    let written = write_package(rows, &mut out);
    if let Some(error) = out.error {
        return Err(error.into());
    }
    written?;
    Ok(out.inner.flush()?)
}

fn write_package(rows: Rows, out: &mut Fuse<impl Write>) -> Result<()> {
    let mut zip = ZipWriter::new_stream(out);
    let options = SimpleFileOptions::default().compression_level(Some(3));
    for (name, xml) in fixed_parts() {
        zip.start_file(name, options).map_err(cause)?;
        write!(zip, "{DECLARATION}{xml}")?;
    }
    zip.start_file("xl/worksheets/sheet1.xml", options).map_err(cause)?;
    write_sheet(rows, &mut zip)?;
    zip.finish().map_err(cause)?;
    Ok(())
}

fn fixed_parts() -> [(&'static str, String); 5] {
    let link =
        |id, kind, target| format!(r#"<Relationship Id="{id}" Type="{RELATIONSHIPS}/{kind}" Target="{target}"/>"#);
    let links = |links: &[String]| {
        format!(r#"<Relationships xmlns="{PACKAGE}/relationships">{}</Relationships>"#, links.concat())
    };
    let types = format!(
        r#"<Types xmlns="{PACKAGE}/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="xml" ContentType="application/xml"/>
<Override PartName="/xl/workbook.xml" ContentType="{MEDIA}.sheet.main+xml"/>
<Override PartName="/xl/worksheets/sheet1.xml" ContentType="{MEDIA}.worksheet+xml"/>
<Override PartName="/xl/styles.xml" ContentType="{MEDIA}.styles+xml"/></Types>"#
    );
    let workbook = format!(
        r#"<workbook xmlns="{MAIN}" xmlns:r="{RELATIONSHIPS}"><bookViews><workbookView/></bookViews>
<sheets><sheet name="Records" sheetId="1" r:id="rId1"/></sheets></workbook>"#
    );
    let parts = [link("rId1", "worksheet", "worksheets/sheet1.xml"), link("rId2", "styles", "styles.xml")];
    [
        ("[Content_Types].xml", types),
        ("_rels/.rels", links(&[link("rId1", "officeDocument", "xl/workbook.xml")])),
        ("xl/workbook.xml", workbook),
        ("xl/_rels/workbook.xml.rels", links(&parts)),
        ("xl/styles.xml", format!(r#"<styleSheet xmlns="{MAIN}">{STYLES}</styleSheet>"#)),
    ]
}

fn write_sheet(rows: Rows, out: &mut impl Write) -> Result<()> {
    let width = rows.headers.len();
    let letters: Vec<_> = (0..width).map(column_letters).collect();
    let range = format!("A1:{}{}", column_letters(width - 1), rows.count + 1);
    let mut xml = format!(
        r#"{DECLARATION}<worksheet xmlns="{MAIN}"><dimension ref="{range}"/><sheetViews><sheetView workbookViewId="0">
<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>
<cols><col min="1" max="{width}" width="28" style="1" customWidth="1"/></cols><sheetData>"#
    );
    let mut count = 0;
    rows.for_each(|cells| {
        count += 1;
        let (number, style) = (count.to_string(), if count == 1 { "2" } else { "1" });
        xml.extend(["<row r=\"", &number, "\">"]);
        for (cell, letters) in cells.iter().zip(&letters).filter(|(cell, _)| !cell.is_empty()) {
            xml.extend(["<c r=\"", letters, &number, "\" s=\"", style, "\" t=\"inlineStr\"><is><t>"]);
            escape(&mut xml, cell);
            xml.push_str("</t></is></c>");
        }
        xml.push_str("</row>\n");
        if xml.len() >= 64 << 10 {
            out.write_all(xml.as_bytes())?;
            xml.clear();
        }
        Ok(())
    })?;
    let ignored = format!(r#"<ignoredError sqref="{range}" numberStoredAsText="1" twoDigitTextYear="1"/>"#);
    Ok(write!(out, "{xml}</sheetData><ignoredErrors>{ignored}</ignoredErrors></worksheet>")?)
}

/// What XML cannot hold is written `_xHHHH_`, as is the `_` of text that looks like that (part 1, section 22.9.2.19).
fn escape(out: &mut String, text: &str) {
    if !text.bytes().any(|byte| byte < b' ' || matches!(byte, b'&' | b'<' | b'>' | b'_' | 0xef)) {
        return out.push_str(text);
    }
    for (at, c) in text.char_indices() {
        let looks_escaped = || matches!(text.as_bytes().get(at + 1..at + 6), Some([b'x', digits @ ..]) if digits.iter().all(u8::is_ascii_hexdigit));
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '\t' | '\n' => out.push(c),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => drop(write!(out, "_x{:04X}_", u32::from(c))),
            '_' if looks_escaped() => out.push_str("_x005F_"),
            _ => out.push(c),
        }
    }
}

fn cause(error: ZipError) -> io::Error {
    match error {
        ZipError::Io(cause) => cause,
        other => io::Error::other(other),
    }
}

/// Keeps the first error of a stream, and discards what follows it. A `ZipWriter` that is dropped after an error
/// tries to finish the archive, and prints on stderr if that fails.
struct Fuse<W> {
    inner: W,
    error: Option<io::Error>,
}

impl<W: Write> Write for Fuse<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.error.is_none() {
            self.error = self.inner.write_all(bytes).err();
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
