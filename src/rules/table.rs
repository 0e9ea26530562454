//! A rules table as it is written: its cells, the properties that they name, and the text of the files that they name.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::model::{Diagnostic, Error, Log, Result, limits, remedy};
use crate::read::table::{Row, read_settings};
use crate::read::{Context, Document, Input, ReadOptions};
use crate::scheme::quoted;
use crate::vocab::Vocabulary;

const HEADERS: [&str; 5] = ["rule", "property", "match", "value", "note"];
const MAP_HEADERS: [&str; 2] = ["from", "to"];

/// Stores keep this as JSON, so a field may be added, with a default, but none may change.
#[derive(Serialize, Deserialize)]
pub(super) struct Table {
    pub name: String,
    pub rows: Vec<Cells>,
    /// By the name that a cell gives it.
    pub properties: BTreeMap<String, Property>,
    pub files: BTreeMap<String, String>,
    /// The place of each of [`HEADERS`] in the file, counted from 0.
    #[serde(skip)]
    columns: [Option<usize>; 5],
}

#[derive(Serialize, Deserialize)]
pub(super) struct Property {
    pub iri: String,
    pub coined_under: Vec<String>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Cells {
    pub line: u64,
    pub rule: String,
    pub property: String,
    #[serde(rename = "match")]
    pub pattern: String,
    pub value: String,
    pub note: String,
}

/// In the order of [`HEADERS`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Column {
    Rule,
    Property,
    Match,
    Value,
}

impl Table {
    pub(super) fn read(input: &Input, vocabulary: &Vocabulary, log: &Log) -> Result<Self> {
        input.with_document(&ReadOptions::default(), vocabulary, log, |document, context| {
            let (columns, rows) = headed_rows(document, context, HEADERS, 1)?;
            if rows.len() > limits::PROFILE_ROWS {
                return Err(Error::limit("the length of a rules table", format_args!("{} rows", limits::PROFILE_ROWS)));
            }
            let (name, properties, files) = (context.origin.name.clone(), BTreeMap::new(), BTreeMap::new());
            let mut table = Self { name, rows: Vec::new(), properties, files, columns };
            for cells in rows.iter().filter_map(|row| Cells::new(row, columns)) {
                table.look_up(&cells, input, context)?;
                table.rows.push(cells);
            }
            if table.rows.is_empty() {
                context.report("rules-empty", "", None, || Diagnostic::warning("the table has no row with a rule"));
            }
            Ok(table)
        })
    }

    /// Finds the properties and reads the file that a row names.
    fn look_up(&mut self, cells: &Cells, input: &Input, context: &Context<'_>) -> Result<()> {
        self.name_property(cells, Column::Property, &cells.property, context.vocabulary)?;
        let name = &cells.value;
        match cells.rule.as_str() {
            "move" | "copy" => self.name_property(cells, Column::Value, name, context.vocabulary),
            "map" | "update" if !name.is_empty() && !self.files.contains_key(name) => {
                let refusal = |cause: String| self.error(cells, Column::Value, cause);
                let folder = input.as_path().and_then(Path::parent).ok_or_else(|| {
                    refusal(format!("a table that is not a file cannot name the file {}", quoted(name)))
                })?;
                let path = folder.join(name);
                if !path.is_file() {
                    return Err(refusal(format!("there is no file {}", path.display()))
                        .with_help("name a file by its path from the folder of the rules file"));
                }
                let (file, options) = (Input::path(path), context.options);
                let text = match cells.rule.as_str() {
                    "map" => file.with_document(options, context.vocabulary, context.log, read_map)?,
                    _ => file.text(options, context.log)?,
                };
                self.files.insert(name.clone(), text);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn name_property(&mut self, cells: &Cells, column: Column, name: &str, vocabulary: &Vocabulary) -> Result<()> {
        if name.is_empty() {
            return Ok(());
        }
        let Some(property) = vocabulary.property_named(name).filter(|property| property.warning.is_none()) else {
            let hint = vocabulary.hint(name.rsplit([':', '.', '/']).next().unwrap_or(name));
            return Err(self
                .error(cells, column, format!("{} is not a known property{hint}", quoted(name)))
                .with_help(remedy!("give a name that ", command("vocab list"), " shows, or a full IRI")));
        };
        let coined_under = property.coined_under.into_iter().map(|parent| parent.into_string()).collect();
        self.properties.insert(name.to_owned(), Property { iri: property.iri.into_string(), coined_under });
        Ok(())
    }

    pub(super) fn error(&self, cells: &Cells, column: Column, cause: impl fmt::Display) -> Error {
        let place = self.columns[column as usize].map(|index| index as u64 + 1);
        Error::syntax(format!("row {}, column {}: {cause}", cells.line, HEADERS[column as usize])).at(cells.line, place)
    }

    pub(super) fn to_csv(&self) -> String {
        let rows = self.rows.iter().map(|it| [&it.rule, &it.property, &it.pattern, &it.value, &it.note].map(|c| &**c));
        to_csv([HEADERS].into_iter().chain(rows))
    }
}

impl Cells {
    /// `None` for a comment, and for a row with only a note.
    fn new(row: &Row, columns: [Option<usize>; 5]) -> Option<Self> {
        let written: Vec<_> = row.written_cells().collect();
        let cells = columns.map(|column| column.and_then(|index| written.get(index).copied()).unwrap_or_default());
        let [rule, property, pattern, value, note] = cells;
        let kind = rule.trim().to_lowercase();
        if kind.starts_with('#') || cells[..4].iter().all(|cell| cell.trim().is_empty()) {
            return None;
        }
        // To split at " and " is not to split at "and". But in a row that is padded to line up, spaces mean nothing.
        let is_padded = rule != rule.trim() || property != property.trim();
        let keeps_spaces = matches!(kind.as_str(), "split" | "replace") && !is_padded;
        let [pattern, value] = [pattern, value].map(|cell| if keeps_spaces { cell } else { cell.trim() }.to_owned());
        let (property, note) = (property.trim().to_owned(), note.trim().to_owned());
        Some(Self { line: row.number, rule: kind, property, pattern, value, note })
    }
}

impl fmt::Display for Cells {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.rule)?;
        if !self.property.is_empty() {
            write!(f, " {}", self.property)?;
        }
        let mut rest = [&self.pattern, &self.value].into_iter().filter(|cell| !cell.is_empty());
        rest.try_for_each(|cell| write!(f, " {}", quoted(cell)))
    }
}

/// A `map` table as CSV with only its two columns.
fn read_map(document: Document<'_>, context: &Context<'_>) -> Result<String> {
    let (columns, rows) = headed_rows(document, context, MAP_HEADERS, 2)?;
    let mut pairs = vec![MAP_HEADERS];
    let mut seen = BTreeMap::new();
    for row in &rows {
        let [from, to] = columns.map(|column| column.and_then(|index| row.cells().nth(index)).unwrap_or_default());
        let refusal = |cause: String| {
            let place = columns[0].map(|index| index as u64 + 1);
            Err(Error::syntax(format!("row {}, column from: {cause}", row.number)).at(row.number, place))
        };
        match seen.insert(from, (to, row.number)) {
            _ if from.is_empty() && to.is_empty() => {}
            _ if from.is_empty() => return refusal("it is empty".into()),
            Some((other, line)) if other != to => {
                return refusal(format!("row {line} maps {} to something else", quoted(from)));
            }
            _ => pairs.push([from, to]),
        }
    }
    Ok(to_csv(pairs))
}

fn to_csv<'a, const N: usize>(rows: impl IntoIterator<Item = [&'a str; N]>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.into_iter().try_for_each(|row| writer.write_record(row)).ok();
    String::from_utf8(writer.into_inner().unwrap_or_default()).unwrap_or_default()
}

/// The place of each of `headers`, of which the first `needed` must be there, and the rows below them.
fn headed_rows<const N: usize>(
    document: Document<'_>,
    context: &Context<'_>,
    headers: [&str; N],
    needed: usize,
) -> Result<([Option<usize>; N], Vec<Row>)> {
    let is_header = |cell: &str| headers.iter().any(|header| cell.eq_ignore_ascii_case(header));
    let mut rows = Vec::new();
    read_settings(document, context, &is_header, &mut |row| {
        rows.push(row.clone());
        Ok(())
    })?;
    let places = |row: &Row| headers.map(|header| row.cells().position(|cell| cell.eq_ignore_ascii_case(header)));
    let found = rows.iter().position(|row| places(row)[..needed].iter().all(Option::is_some));
    let found = found.ok_or_else(|| {
        Error::syntax(format!("no row has the headers {}", headers[..N.min(4)].join(",")))
            .at(rows.first().map_or(1, |row| row.number), None)
    })?;
    let body = rows.split_off(found + 1);
    let (header, columns) = (&rows[found], places(&rows[found]));
    let names: Vec<_> = header.cells().collect();
    let refusal = |row: &Row, index: usize, cause: String| {
        Error::syntax(format!("row {}, column {}: {cause}", row.number, index + 1))
            .at(row.number, Some(index as u64 + 1))
    };
    // Other columns are the user's own. But one that is misspelled or repeated would silently lose its cells.
    for (index, name) in names.iter().enumerate().filter(|(index, _)| !columns.contains(&Some(*index))) {
        let lower = name.to_lowercase();
        let is_meant = |(known, place): &(&str, Option<usize>)| {
            lower == *known || *known != "note" && place.is_none() && strsim::osa_distance(&lower, known) <= 2
        };
        if let Some((known, _)) = headers.into_iter().zip(columns).find(is_meant) {
            return Err(refusal(
                header,
                index,
                format!("there must be one column named {known}, not {}", quoted(name)),
            ));
        }
    }
    for row in body.iter().filter(|row| !row.cells().next().is_some_and(|cell| cell.starts_with('#'))) {
        let is_stray =
            |(index, cell): &(usize, &str)| !cell.is_empty() && names.get(*index).is_none_or(|n| n.is_empty());
        if let Some((index, cell)) = row.cells().enumerate().find(is_stray) {
            return Err(refusal(row, index, format!("{} stands under no header", quoted(cell)))
                .with_help("put double quotes around a cell that has a comma in it"));
        }
    }
    Ok((columns, body))
}
