//! Archives and workbooks.

use std::io::{Cursor, Write};

use super::{MIB, each, refused, statements, xml, zipped};

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    packed.write_all(bytes.as_ref()).and_then(|()| packed.finish()).unwrap()
}

/// A workbook with the header `Title` in A1, more rows after it, and more shared strings.
fn workbook(rows: &str, strings: &str) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().write(0, 0, "Title").unwrap();
    let mut parts = zip::ZipArchive::new(Cursor::new(book.save_to_buffer().unwrap())).unwrap();
    zipped((0..parts.len()).map(|index| {
        let mut part = parts.by_index(index).unwrap();
        let text = std::io::read_to_string(&mut part).unwrap();
        let text = text.replace("</sheetData>", &format!("{rows}</sheetData>"));
        (part.name().unwrap().to_string(), text.replace("</sst>", &format!("{strings}</sst>")))
    }))
}

#[test]
fn archives_nest_4_deep() {
    let packed =
        |levels| (0..levels).fold(xml("<dc:title>T</dc:title>").into_bytes(), |inner, _| zipped([("a", inner)]));
    assert_eq!(statements("a.zip", packed(4)), 1);
    refused("a.zip", packed(5), "the nesting of archives");
    refused("a.gz", (0..50).fold(xml("").into_bytes(), |inner, _| gzip(inner)), "the nesting of archives");
}

#[test]
fn a_sheet_is_as_large_as_a_spreadsheet_allows() {
    let cell =
        |column, row| workbook(&format!("<row r=\"{row}\"><c r=\"{column}{row}\" t=\"str\"><v>T</v></c></row>"), "");
    assert_eq!(statements("a.xlsx", cell("A", 1_048_576)), 1);
    refused("a.xlsx", cell("A", 1_048_577), "the height of a sheet");
    refused("a.xlsx", cell("ZZZZ", 2), "the width of a table");
}

#[test]
#[ignore = "needs an optimised build"]
fn an_archive_expands_to_64_mib_or_200_times_its_size() {
    let blank = gzip(format!("{}\n", " ".repeat(1023)).repeat(1024));
    let padded = |mebibytes| [gzip("<urn:x:1> <urn:x:p> \"T\" .\n"), blank.repeat(mebibytes)].concat();
    assert_eq!(statements("a.nt.gz", padded(63)), 1);
    refused("a.nt.gz", padded(4000), "the expansion of the archive");
    refused("a.gz", gzip(padded(4000)), "the expansion of the archive");
    let member = format!("<urn:x:1> <urn:x:p> \"T\" .{}", "\n".repeat(MIB));
    refused("a.zip", zipped((0..80).map(|n| (format!("{n}.nt"), &member))), "the expansion of the archive");
}

#[test]
#[ignore = "needs an optimised build"]
fn a_workbook_expands_only_so_far() {
    let string = |start: usize, bytes| format!("<si><t>{start}{}</t></si>", "x".repeat(bytes));
    refused("a.xlsx", workbook("", &string(0, MIB).repeat(70)), "200 times its");
    refused("a.xlsx", workbook("", &each(270_000, |n| string(n * 7919, 1000))), "the size of xl/sharedstrings.xml");
}
