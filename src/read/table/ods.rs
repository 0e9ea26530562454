//! The cells of an OpenDocument spreadsheet (ODF 1.3, part 3, section 9).
//!
//! calamine would hold each sheet as a grid, with every repeated cell written out, and would drop the text that a
//! number is shown as, which is all that tells `007` from `7`. So `content.xml` is streamed here.

use std::io::BufReader;

use jiff::civil::Date;
use quick_xml::XmlVersion;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashMap;
use zip::ZipArchive;

use super::cell::{self, Shown};
use super::row::Row;
use super::workbook::{Package, Visit, Workbook, damaged, height_error, value_error};
use crate::model::{Error, Result, limits};
use crate::read::Context;

pub(super) fn open(package: Package) -> Result<Box<dyn Workbook>> {
    Ok(Box::new(ZipArchive::new(package).map_err(damaged)?))
}

impl Workbook for ZipArchive<Package> {
    fn scan(&mut self, only: Option<usize>, context: &Context<'_>, visit: Visit<'_>) -> Result<Vec<String>> {
        let mut xml = quick_xml::Reader::from_reader(BufReader::new(self.by_name("content.xml").map_err(damaged)?));
        xml.config_mut().expand_empty_elements = true;
        let mut scan = Scan { only, ..Scan::default() };
        let (mut buffer, mut depth) = (Vec::new(), 0_usize);
        // The depth of an element whose content is no part of any value.
        let mut ignored = None;
        loop {
            buffer.clear();
            match xml.read_event_into(&mut buffer).map_err(damaged)? {
                Event::Start(_) if depth >= limits::NESTING => {
                    return Err(Error::limit(
                        "the nesting of XML elements",
                        format_args!("{} levels", limits::NESTING),
                    ));
                }
                Event::Start(tag) => {
                    depth += 1;
                    if ignored.is_none() && !scan.start(&tag)? {
                        ignored = Some(depth);
                    }
                }
                Event::End(tag) => {
                    match ignored {
                        None => scan.end(tag.local_name().into_inner(), context, visit)?,
                        Some(level) if level == depth => ignored = None,
                        Some(_) => {}
                    }
                    depth = depth.saturating_sub(1);
                }
                Event::Eof if depth > 0 => return Err(damaged("content.xml is cut short")),
                Event::Eof => return Ok(scan.names),
                _ if ignored.is_some() || !scan.is_in_paragraph => {}
                Event::Text(text) => scan.cell.append(&text.xml10_content(), 1)?,
                Event::CData(text) => scan.cell.append(&text.xml10_content(), 1)?,
                Event::GeneralRef(reference) => match reference.resolve_char_ref().map_err(damaged)? {
                    Some(c) => scan.cell.append(c.encode_utf8(&mut [0; 4]), 1)?,
                    None => {
                        let text = resolve_predefined_entity(&reference);
                        scan.cell.append(text.ok_or_else(|| damaged("it uses an unknown entity"))?, 1)?;
                    }
                },
                _ => {}
            }
        }
    }
}

#[derive(Default)]
struct Scan {
    only: Option<usize>,
    names: Vec<String>,
    is_wanted: bool,
    /// What each date style, and each cell style that uses one, shows.
    styles: FxHashMap<String, Shown>,
    date_style: Option<(String, Shown)>,
    /// The default style of each run of columns, with the index just past the run.
    column_styles: Vec<(usize, Shown)>,
    rows_done: usize,
    row: Row,
    row_repeats: usize,
    column: usize,
    cell: Cell,
    is_in_paragraph: bool,
}

#[derive(Default)]
struct Cell {
    /// The text as displayed.
    text: String,
    paragraphs: usize,
    repeats: usize,
    number: Option<f64>,
    date: Option<String>,
    style: Option<String>,
    is_error: bool,
}

impl Scan {
    /// Says whether the element's content matters.
    fn start(&mut self, tag: &BytesStart<'_>) -> Result<bool> {
        match tag.local_name().into_inner() {
            "date-style" => self.date_style = attribute(tag, "name")?.map(|name| (name, Shown::default())),
            part @ ("year" | "month" | "day") => {
                if let Some((_, shown)) = &mut self.date_style {
                    shown.year |= part == "year";
                    shown.month |= part == "month";
                    shown.day |= part == "day";
                }
            }
            "style" => {
                let shown = attribute(tag, "data-style-name")?.and_then(|name| self.styles.get(&name).copied());
                self.styles.extend(attribute(tag, "name")?.zip(shown));
            }
            "table" => {
                self.is_wanted = self.only.is_none_or(|only| only == self.names.len());
                self.names.push(attribute(tag, "name")?.unwrap_or_default());
                self.column_styles.clear();
                self.rows_done = 0;
                return Ok(self.is_wanted);
            }
            "table-column" if self.column_styles.len() < limits::TABLE_COLUMNS => {
                let start = self.column_styles.last().map_or(0, |(end, _)| *end);
                let shown = attribute(tag, "default-cell-style-name")?.and_then(|name| self.styles.get(&name).copied());
                let end = start.saturating_add(count(tag, "number-columns-repeated")?);
                self.column_styles.push((end, shown.unwrap_or_default()));
            }
            "table-row" => {
                self.row_repeats = count(tag, "number-rows-repeated")?;
                self.row.restart((self.rows_done as u64).saturating_add(1));
                self.column = 0;
                return Ok(self.is_wanted);
            }
            "table-cell" | "covered-table-cell" => self.cell = Cell::new(tag)?,
            "p" | "h" => {
                self.cell.append("\n", self.cell.paragraphs.min(1))?;
                self.cell.paragraphs += 1;
                self.is_in_paragraph = true;
            }
            "s" => self.cell.append(" ", count(tag, "c")?)?,
            "tab" => self.cell.append("\t", 1)?,
            "line-break" => self.cell.append("\n", 1)?,
            "annotation" | "shapes" | "tracked-changes" | "dde-links" | "content-validations" => return Ok(false),
            _ => return Ok(tag.name().prefix().is_none_or(|prefix| prefix.into_inner() != "draw")),
        }
        Ok(true)
    }

    fn end(&mut self, name: &str, context: &Context<'_>, visit: Visit<'_>) -> Result<()> {
        match name {
            "date-style" => self.styles.extend(self.date_style.take()),
            "p" | "h" => self.is_in_paragraph = false,
            "table-cell" | "covered-table-cell" => self.end_cell(context)?,
            "table-row" => {
                let first = self.rows_done;
                self.rows_done = first.saturating_add(self.row_repeats);
                if self.row.is_blank() {
                    return Ok(());
                }
                if self.rows_done > limits::SHEET_ROWS {
                    return Err(height_error());
                }
                for index in first..self.rows_done {
                    self.row.number = index as u64 + 1;
                    self.is_wanted = self.is_wanted && visit(self.names.len().saturating_sub(1), &self.row)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn end_cell(&mut self, context: &Context<'_>) -> Result<()> {
        let found = std::mem::take(&mut self.cell);
        let first = self.column;
        self.column = first.saturating_add(found.repeats);
        let text = match (&found.date, found.number) {
            _ if found.is_error => {
                let what = format!("the error {}", found.text);
                return cell::report_failed(context, "cell-error", self.row.number, first, &what);
            }
            (Some(date), _) => {
                let shown = match &found.style {
                    Some(style) => self.styles.get(style),
                    None => self.column_styles.iter().find(|(end, _)| first < *end).map(|(_, shown)| shown),
                };
                let text = cell::date(date, shown.copied().unwrap_or_default());
                if let Some(day) = text.parse::<Date>().ok().filter(|_| !text.contains('T')) {
                    let serial = day.duration_since(cell::EPOCH).as_hours() / 24;
                    cell::check_year(context, self.row.number, first, serial as f64, text);
                }
                text.to_owned()
            }
            (None, Some(number)) if found.text.ends_with('%') => cell::formatted_number(number, "0%"),
            (None, Some(number)) => shown_number(&found.text, number),
            _ => found.text,
        };
        if text.is_empty() {
            return Ok(());
        }
        (first..self.column).try_for_each(|column| self.row.put(column, &text))
    }
}

impl Cell {
    fn new(tag: &BytesStart<'_>) -> Result<Self> {
        let mut cell = Self { repeats: 1, ..Self::default() };
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(damaged)?;
            let value = attribute.value.as_ref();
            match attribute.key.local_name().into_inner() {
                "number-columns-repeated" => cell.repeats = value.parse().map_err(damaged)?,
                "value" => cell.number = value.parse().ok(),
                "date-value" => cell.date = Some(value.to_owned()),
                "style-name" => cell.style = Some(value.to_owned()),
                "value-type" => cell.is_error |= value == "error",
                _ => {}
            }
        }
        Ok(cell)
    }

    fn append(&mut self, text: &str, times: usize) -> Result<()> {
        if text.len().saturating_mul(times).saturating_add(self.text.len()) > limits::VALUE_BYTES {
            return Err(value_error());
        }
        self.text.extend(std::iter::repeat_n(text, times));
        Ok(())
    }
}

fn shows_exactly(text: &str, number: f64) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit() || b"-.".contains(&byte))
        && text.replace('-', "").parse() == Ok(number)
}

/// Whether the digits are the number, rounded, and not scaled as in `12K`. Either mark may be the decimal one.
fn shows_roughly(digits: &str, number: f64) -> bool {
    ['.', ','].into_iter().any(|point| {
        let whole: String = digits.chars().take_while(|c| *c != point).filter(char::is_ascii_digit).collect();
        whole.parse().is_ok_and(|whole: f64| (whole - number).abs() < 1.0)
    })
}

fn attribute(tag: &BytesStart<'_>, local_name: &str) -> Result<Option<String>> {
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(damaged)?;
        if attribute.key.local_name().into_inner() == local_name {
            return Ok(Some(attribute.normalized_value(XmlVersion::Implicit1_0).map_err(damaged)?.into_owned()));
        }
    }
    Ok(None)
}

fn count(tag: &BytesStart<'_>, local_name: &str) -> Result<usize> {
    attribute(tag, local_name)?.map_or(Ok(1), |count| count.parse().map_err(damaged))
}

/// What is displayed wins where it only adds zeros or hyphens, or text around the number (`MS 0042`, `12 cm`).
fn shown_number(text: &str, number: f64) -> String {
    let is_around = |c: char| !c.is_ascii_digit() && !matches!(c, '.' | ',');
    let start = text.find(|c: char| c.is_ascii_digit()).unwrap_or_default();
    let end = text.rfind(|c: char| c.is_ascii_digit()).map_or(0, |last| last + 1);
    let (before, digits, after) = (&text[..start], &text[start..end], &text[end..]);
    let has_text = number >= 0.0 && !digits.is_empty() && before.chars().chain(after.chars()).any(is_around);
    if shows_exactly(if has_text { digits } else { text }, number) {
        text.to_owned()
    } else if has_text && shows_roughly(digits, number) {
        format!("{before}{}{after}", cell::number(number))
    } else {
        cell::number(number)
    }
}
