//! Reading xlsx and ods.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook};
use zip::write::SimpleFileOptions;

use super::{read, statements};

/// A workbook whose sheets hold only text.
fn workbook(sheets: &[(&str, &[&[&str]])]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    for (name, rows) in sheets {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap();
        for (number, row) in (2..).zip(*rows) {
            sheet.write_row(number, 1, row.iter().copied()).unwrap();
        }
    }
    workbook.save_to_buffer().unwrap()
}

/// An OpenDocument spreadsheet of one sheet with these rows under the header `Identifier`.
fn ods(rows: &str) -> Vec<u8> {
    let content = format!(
        r#"<office:document-content><office:automatic-styles>
        <number:date-style style:name="N1"><number:month/><number:text>/</number:text><number:year/></number:date-style>
        <style:style style:name="month" style:data-style-name="N1"/></office:automatic-styles>
        <office:body><office:spreadsheet><table:table table:name="One">
        <table:table-row><table:table-cell><text:p>Identifier</text:p></table:table-cell></table:table-row>
        {rows}</table:table></office:spreadsheet></office:body></office:document-content>"#
    );
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [("mimetype", "application/vnd.oasis.opendocument.spreadsheet"), ("content.xml", &content)] {
        zip.start_file(name, SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored)).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn identifiers(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|text| format!("dc:identifier {text:?}")).collect()
}

#[test]
fn excel_numbers_and_dates_are_read_as_they_were_typed() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_column(0, 0, ["Identifier", "007"]).unwrap();
    let numbers = [
        (1999.0, "General", "1999"),
        (9_780_306_406_157.0, "General", "9780306406157"),
        (0.1 + 0.2, "General", "0.3"),
        (8.0, "000", "008"),
        (510.1, "0.00", "510.10"),
        (3.125, "0.0", "3.125"),
        (280_836.0, r"0000\-0000", "0028-0836"),
        (1000.0, "#,##0", "1000"),
        (0.07, "0%", "7%"),
        (42.0, r#""MS; "0000"#, "MS; 0042"),
        (12.25, r#"0.0\ "cm""#, "12.25 cm"),
        (12000.0, r#"0,"K""#, "12000"),
        (7.0, "000_)", "007"),
        (7.0, "[Blue]000;[Red]-000", "007"),
        (7.0, r#"_(* #000_);_(* \(000\)"#, "007"),
        (7.5, r"0.00\ [$€-407]", "7.50 €"),
        (-3.0, r#"0" m";"below "0"#, "-3"),
    ];
    for (row, (number, code, _)) in (2..).zip(numbers) {
        sheet.write_number_with_format(row, 0, number, &Format::new().set_num_format(code)).unwrap();
    }
    let dates = [
        ("2005-05-04", "dd/mm/yy", "2005-05-04"),
        ("1999-05-01", "mmm-yy", "1999-05"),
        ("1999-06-17", "mmm-yy", "1999-06-17"),
        ("1987-01-01", "yyyy", "1987"),
        ("2001-02-03T10:30:00", "yyyy-mm-dd hh:mm", "2001-02-03T10:30:00"),
        ("01:02:03", "hh:mm:ss", "01:02:03"),
    ];
    for (row, (date, code, _)) in (30..).zip(dates) {
        let date = ExcelDateTime::parse_from_str(date).unwrap();
        sheet.write_datetime_with_format(row, 0, date, &Format::new().set_num_format(code)).unwrap();
    }
    sheet.write_formula(40, 0, Formula::new("=1/0").set_result("#DIV/0!")).unwrap();
    let wanted = [&["007"][..], &numbers.map(|case| case.2), &dates.map(|case| case.2)].concat();
    let ran = read("a.xlsx", workbook.save_to_buffer().unwrap(), &[]).says("cell A41");
    assert_eq!(statements(&ran), identifiers(&wanted));
}

#[test]
fn the_first_sheet_with_dublin_core_is_read_and_the_others_are_named() {
    let book = workbook(&[
        ("Read me", &[&["Fill in the next sheet"]]),
        ("Books", &[&["Parish library"], &["Title", "Date"], &["Tides"]]),
        ("Empty", &[]),
        ("Maps", &[&["Title"], &["Coast"]]),
    ]);
    let ran =
        read("a.xlsx", &book, &[]).says("warning: a.xlsx: read the sheet \"Books\", but \"Maps\"").says("Read me");
    assert_eq!(statements(&ran), [r#"dc:title "Tides""#]);
    assert!(!ran.stderr.contains("Empty"));
    for sheet in ["maps", "4"] {
        assert_eq!(statements(&read("a.xlsx", &book, &["--sheet", sheet, "--strict"])), [r#"dc:title "Coast""#]);
    }
    read("a.xlsx", &book, &["--sheet", "5"]).exits(2).says("no sheet \"5\"").says("\"Books\"");
}

#[test]
fn a_cell_in_the_far_corner_needs_no_grid() {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write(0, 0, "Title").unwrap().write(1_048_575, 16_383, "far").unwrap();
    read("a.xlsx", workbook.save_to_buffer().unwrap(), &[]).exits(0).says("a.xlsx:1048576: column XFD");
}

#[test]
fn opendocument_cells_are_read_as_they_were_typed() {
    let cells = [
        (r#"office:value="7"><text:p>007</text:p>"#, "007"),
        (r#"office:value="1999"><text:p>1,999.00</text:p>"#, "1999"),
        (r#"office:value="3.125"><text:p>3.1</text:p>"#, "3.125"),
        (r#"office:value="42"><text:p>MS 0042</text:p>"#, "MS 0042"),
        (r#"office:value="12.25"><text:p>12.3 cm</text:p>"#, "12.25 cm"),
        (r#"office:value="12000"><text:p>12K</text:p>"#, "12000"),
        (r#"office:date-value="2005-05-04"><text:p>04/05/05</text:p>"#, "2005-05-04"),
        (r#"office:date-value="1999-05-01" table:style-name="month"><text:p>05/99</text:p>"#, "1999-05"),
        (
            r#"><office:annotation><text:p>A comment</text:p></office:annotation>
            <text:p>a<text:s text:c="2"/>&amp;<text:span>b</text:span></text:p><text:p>c</text:p>"#,
            "a  &b\nc",
        ),
    ];
    let rows = cells
        .map(|(cell, _)| format!("<table:table-row><table:table-cell {cell}</table:table-cell></table:table-row>"));
    let padding = r#"<table:table-row table:number-rows-repeated="1048570">
        <table:table-cell table:number-columns-repeated="16384"/></table:table-row>"#;
    assert_eq!(
        statements(&read("a.ods", ods(&(rows.concat() + padding)), &[])),
        identifiers(&cells.map(|case| case.1))
    );
}

#[test]
fn repetition_past_the_limits_is_refused() {
    let repeated = |rows: u64, columns: u64, spaces: u64| {
        let row = format!(
            r#"<table:table-row table:number-rows-repeated="{rows}"><table:table-cell table:number-columns-repeated="{columns}">
            <text:p>x<text:s text:c="{spaces}"/>x</text:p></table:table-cell></table:table-row>"#
        );
        read("a.ods", ods(&row), &[]).exits(2)
    };
    repeated(2_000_000, 1, 1).says("1048576 rows");
    repeated(1, u64::MAX, 1).says("16384 columns");
    repeated(1, 1, u64::MAX).says("the size of a value");
    repeated(1_000_000, 1, 1_000_000).says("the expansion of the workbook");
}

/// A workbook whose sheet has these rows under the header `Title`, as XML.
fn with_rows(rows: &str) -> Vec<u8> {
    let mut plain = zip::ZipArchive::new(Cursor::new(workbook(&[("Books", &[&["Title"]])]))).unwrap();
    let mut changed = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..plain.len() {
        let mut part = plain.by_index(index).unwrap();
        changed.start_file(part.name().unwrap(), SimpleFileOptions::default()).unwrap();
        let xml = std::io::read_to_string(&mut part).unwrap();
        changed.write_all(xml.replace("</sheetData>", &format!("{rows}</sheetData>")).as_bytes()).unwrap();
    }
    changed.finish().unwrap().into_inner()
}

#[test]
fn a_formula_gives_its_saved_result_and_one_with_none_is_reported() {
    let rows = r#"<row r="4"><c r="B4" t="str"><f>"A"&amp;"B"</f><v>AB</v></c></row>
        <row r="5"><c r="B5"><f>1+1</f><v/></c></row>"#;
    assert_eq!(statements(&read("a.xlsx", with_rows(rows), &[]).says("cell B5, a formula")), [r#"dc:title "AB""#]);
}

#[test]
fn a_part_that_unpacks_past_the_limits_is_refused() {
    read("a.xlsx", with_rows(&" ".repeat(17 << 20)), &[]).exits(2).says("the size of a value");
}

#[test]
fn a_workbook_that_is_cut_short_is_refused() {
    let book = workbook(&[("Books", &[&["Title"], &["Tides"]])]);
    read("a.xlsx", &book[..book.len() / 2], &["--from", "xlsx"]).exits(2).says("a.xlsx");
}

#[test]
fn dates_before_1900_are_dates_and_a_year_in_a_date_cell_is_pointed_out() {
    let mut workbook = Workbook::new();
    let (sheet, format) = (workbook.add_worksheet(), Format::new().set_num_format("yyyy-mm-dd"));
    sheet.write(0, 0, "Identifier").unwrap();
    // Python: date(1859, 11, 24) - date(1899, 12, 30) is -14646 days.
    for (row, serial) in (1..).zip([-14646.0, -14645.5, 1987.0]) {
        sheet.write_number_with_format(row, 0, serial, &format).unwrap();
    }
    let ran = read("a.xlsx", workbook.save_to_buffer().unwrap(), &[]).says("cell A4 was read as 1905-06-09");
    assert_eq!(
        statements(&ran.says("the year 1987")),
        identifiers(&["1859-11-24", "1859-11-24T12:00:00", "1905-06-09"])
    );
    let row = r#"<table:table-row><table:table-cell office:date-value="1905-06-09"/></table:table-row>"#;
    read("a.ods", ods(row), &[]).exits(0).says("the year 1987");
}
