//! The cells of an Excel workbook, streamed: a sheet is never held as a grid.

use std::borrow::Cow;

use calamine::{DataRef, ExcelDateTime, Reader, Xlsx, XlsxError};
use jiff::SignedDuration;
use jiff::civil::Date;

use super::cell::{self, Shown};
use super::row::Row;
use super::workbook::{Package, Visit, Workbook, damaged, height_error};
use crate::model::{Diagnostic, Error, Result, limits};
use crate::read::Context;
use crate::syntax::table::column_letters;

/// The serial number of the day after 9999-12-31.
const END_OF_DATES: f64 = 2_958_466.0;
/// From here on, a spreadsheet replaces the last digits of what was typed with zeros.
const FIRST_ROUNDED: f64 = 1e15;

pub(super) fn open(package: Package) -> Result<Box<dyn Workbook>> {
    Ok(Box::new(Xlsx::new(package).map_err(damaged)?))
}

impl Workbook for Xlsx<Package> {
    fn scan(&mut self, only: Option<usize>, context: &Context<'_>, visit: Visit<'_>) -> Result<Vec<String>> {
        let names = self.sheet_names();
        for (sheet, name) in names.iter().enumerate().filter(|(sheet, _)| only.is_none_or(|only| only == *sheet)) {
            let has_empty_cells = scan_sheet(self, name, context, &mut |row| visit(sheet, row))?;
            if has_empty_cells && only.is_some() {
                report_bare_formulas(self, name, context)?;
            }
        }
        Ok(names)
    }
}

/// Says whether the sheet lists a cell that has no value.
fn scan_sheet(
    workbook: &mut Xlsx<Package>,
    name: &str,
    context: &Context<'_>,
    visit: &mut dyn FnMut(&Row) -> Result<bool>,
) -> Result<bool> {
    let mut cells = match workbook.worksheet_cells_reader(name) {
        Err(XlsxError::NotAWorksheet(_)) => return Ok(false),
        cells => cells.map_err(damaged)?,
    };
    let (mut row, mut has_empty_cells) = (Row::default(), false);
    while let Some((found, style)) = cells.next_cell_with_style_id().map_err(unreadable_cell)? {
        let (number, column) = (u64::from(found.get_position().0) + 1, found.get_position().1 as usize);
        if *found.get_value() == DataRef::Empty {
            has_empty_cells = true;
            continue;
        }
        if number > limits::SHEET_ROWS as u64 {
            return Err(height_error());
        }
        if number != row.number {
            if !row.is_blank() && !visit(&row)? {
                return Ok(has_empty_cells);
            }
            row.restart(number);
        }
        if column < row.width() {
            return Err(damaged("the cells of a row are out of order").at(number, None));
        }
        if let DataRef::Error(error) = found.get_value() {
            cell::report_failed(context, "cell-error", number, column, &format!("the error {error}"))?;
        }
        let format = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
        let code = format.map_or("", |format| &format.format_code);
        row.put(column, &text(found.get_value(), code, context, number, column))?;
    }
    if !row.is_blank() {
        visit(&row)?;
    }
    Ok(has_empty_cells)
}

fn unreadable_cell(cause: XlsxError) -> Error {
    match cause {
        XlsxError::RowNumberOverflow => height_error(),
        XlsxError::ColumnNumberOverflow => {
            Error::limit("the width of a table", format_args!("{} columns", limits::TABLE_COLUMNS))
        }
        cause => damaged(cause),
    }
}

/// Scripts write formulas without their results. calamine gives a cell's formula or its style, not both at once.
fn report_bare_formulas(workbook: &mut Xlsx<Package>, name: &str, context: &Context<'_>) -> Result<()> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    while let Some(found) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
        if found.formula.is_some() && found.value == DataRef::Empty {
            let (row, what) = (u64::from(found.pos.0) + 1, "a formula whose result was not saved");
            cell::report_failed(context, "formula-without-result", row, found.pos.1 as usize, what)?;
        }
    }
    Ok(())
}

fn text<'a>(value: &'a DataRef<'_>, code: &str, context: &Context<'_>, row: u64, column: usize) -> Cow<'a, str> {
    match value {
        DataRef::SharedString(text) => Cow::Borrowed(*text),
        DataRef::String(text) | DataRef::DurationIso(text) => text.into(),
        DataRef::Int(number) => number.to_string().into(),
        DataRef::Float(number) => {
            if number.abs() >= FIRST_ROUNDED {
                context.report("number-rounded", "", Some(row), || {
                    let cell = format!("{}{row}", column_letters(column));
                    Diagnostic::warning(format!(
                        "cell {cell} holds a number, of which a spreadsheet keeps only 15 digits"
                    ))
                    .with_help("format the column as text, and enter the value again")
                });
            }
            cell::formatted_number(*number, code).into()
        }
        DataRef::Bool(is_true) => if *is_true { "TRUE" } else { "FALSE" }.into(),
        DataRef::DateTime(moment) => {
            let text = date(moment, Shown::by_code(code));
            if !moment.is_duration() {
                cell::check_year(context, row, column, moment.as_f64(), &text);
            }
            text.into()
        }
        DataRef::DateTimeIso(iso) => cell::date(iso, Shown::by_code(code)).into(),
        DataRef::Error(_) | DataRef::Empty => "".into(),
    }
}

fn date(moment: &ExcelDateTime, shown: Shown) -> String {
    let days = moment.as_f64();
    if moment.is_duration() || (0.0..1.0).contains(&days) && !shown.year {
        return cell::clock(days);
    }
    // Excel shows no date before its epoch, but LibreOffice and scripts count backwards from it.
    if days < 0.0 && (shown.year || shown.day) {
        let epoch = if moment.to_ymd_hms_milli().0 == 1904 { Date::constant(1904, 1, 1) } else { cell::EPOCH };
        let since = SignedDuration::from_secs((days * 86_400.0).round() as i64);
        if let Some(time) = epoch.at(0, 0, 0, 0).checked_add(since).ok().filter(|time| time.year() > 0) {
            return cell::date(&time.to_string(), shown).to_owned();
        }
    }
    if !(0.0..END_OF_DATES).contains(&days) {
        return cell::number(days);
    }
    let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
    cell::date(&format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}"), shown).to_owned()
}
