//! Which column each value goes in.
//!
//! A property has a column for each language and scheme. Where a record's values go back to an earlier language or
//! scheme, the property gets another column further right, so that reading from left to right keeps their order.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::model::{Description, Error, Result, Statement, limits, ns};
use crate::syntax::dspace::Authority;
use crate::syntax::table::{DATATYPE, Heading, ID, UNSPLIT, VALUE_SEPARATOR, is_id};
use crate::vocab::Vocabulary;
use crate::write::Context;
use crate::write::flat::{Fitter, Mark, URI, trimmed};

/// Columns that a property may have before order gives way to the width of the table.
const COLUMNS_FOR_ORDER: usize = 256;

pub(super) struct Columns<'a> {
    fitter: Fitter<'a>,
    /// The most UTF-16 units in a cell, if the format has a limit.
    capacity: Option<usize>,
    indexes: FxHashMap<String, usize>,
    properties: Vec<Property>,
    /// By number, in the order in which they were needed. The first holds each record's name.
    cells: Vec<Cell>,
    filled: Vec<usize>,
    row: u64,
}

struct Property {
    iri: String,
    columns: Vec<Column>,
    /// The row of its last value, and the index in `columns` where that went.
    last: (u64, usize),
}

struct Column {
    number: usize,
    language: Option<String>,
    mark: Mark,
    is_unsplit: bool,
}

#[derive(Default)]
struct Cell {
    text: String,
    units: usize,
}

impl<'a> Columns<'a> {
    pub(super) fn new(context: Context<'a>, capacity: Option<usize>) -> Self {
        let (indexes, properties, filled) = Default::default();
        Self {
            fitter: Fitter::new(context),
            capacity,
            indexes,
            properties,
            cells: vec![Cell::default()],
            filled,
            row: 0,
        }
    }

    /// The cells of a record that are not empty, each with the number of its column.
    pub(super) fn fill(&mut self, record: &Description) -> Result<impl Iterator<Item = (usize, &str)>> {
        self.row += 1;
        for number in self.filled.drain(..) {
            self.cells[number].text.clear();
            self.cells[number].units = 0;
        }
        if let Some(name) = self.fitter.name(record) {
            if self.capacity.is_some_and(|capacity| name.encode_utf16().count() > capacity) {
                return Err(Error::limit("the name of a record", "one cell").with_help("csv has no such limit"));
            }
            self.cells[0].text.push_str(name);
            self.filled.push(0);
        }
        record.statements.iter().try_for_each(|statement| self.place(record, statement))?;
        Ok(self.filled.iter().map(|&number| (number, self.cells[number].text.as_str())))
    }

    fn place(&mut self, record: &Description, statement: &Statement) -> Result<()> {
        let Some(value) = self.fitter.value(record, statement) else { return Ok(()) };
        let mark = self.fitter.mark(record, statement, &value);
        let (text, units) = self.fit(value.text, record, statement);
        let is_unsplit = memchr::memchr(b'|', text.as_bytes()).is_some()
            && (text.contains(VALUE_SEPARATOR) || text.starts_with('|') || text.ends_with('|'))
            || Authority::split(&text).is_some();

        let index = self.property(statement.property.as_str());
        let Self { properties, cells, capacity, .. } = self;
        let property = &mut properties[index];
        let takes = |column: &Column| {
            let cell = &cells[column.number];
            let has_room = capacity.is_none_or(|most| cell.units + VALUE_SEPARATOR.len() + units <= most);
            (column.language.as_deref(), &column.mark, column.is_unsplit) == (value.language, &mark, is_unsplit)
                && (cell.text.is_empty() || !is_unsplit && has_room)
        };
        let from = if property.last.0 == self.row { property.last.1 } else { 0 };
        let mut found = property.columns[from..].iter().position(takes).map(|offset| from + offset);
        if found.is_none() && property.columns.len() >= COLUMNS_FOR_ORDER {
            found = property.columns.iter().rposition(takes);
            if found.is_some() {
                self.fitter.report(
                    "order-changed",
                    record,
                    statement,
                    "has too few columns to keep its values in order",
                );
            }
        }
        if found.is_none() {
            // One column is kept free for `into_headers`.
            if cells.len() + 1 >= limits::TABLE_COLUMNS {
                return Err(Error::limit("the width of a table", format_args!("{} columns", limits::TABLE_COLUMNS))
                    .with_help("json and xml have no such limit"));
            }
            let language = value.language.map(str::to_owned);
            property.columns.push(Column { number: cells.len(), language, mark, is_unsplit });
            cells.push(Cell::default());
        }
        let found = found.unwrap_or(property.columns.len() - 1);
        property.last = (self.row, found.max(from));

        let number = property.columns[found].number;
        let cell = &mut cells[number];
        if cell.text.is_empty() {
            self.filled.push(number);
        } else {
            cell.text.push_str(VALUE_SEPARATOR);
            cell.units += VALUE_SEPARATOR.len();
        }
        cell.text.push_str(&text);
        cell.units += units;
        Ok(())
    }

    /// As much of a value as a cell holds, and its length in UTF-16 units where that matters.
    fn fit<'t>(&self, text: &'t str, record: &Description, statement: &Statement) -> (Cow<'t, str>, usize) {
        let Some(capacity) = self.capacity else {
            // Text with NUL in it is taken for binary, or for UTF-16, by most programs.
            if memchr::memchr(0, text.as_bytes()).is_none() {
                return (text.into(), 0);
            }
            self.fitter.report("character-replaced", record, statement, "cannot hold U+0000, which became U+FFFD");
            return (text.replace('\0', "\u{fffd}").into(), 0);
        };
        if text.len() <= capacity && text.is_ascii() {
            return (text.into(), text.len());
        }
        let mut units = 0;
        for (at, c) in text.char_indices() {
            if units + c.len_utf16() > capacity {
                self.fitter.report(
                    "value-cut",
                    record,
                    statement,
                    format_args!("holds {capacity} characters in a cell, so a value was cut"),
                );
                return (trimmed(&text[..at]).into(), units);
            }
            units += c.len_utf16();
        }
        (text.into(), units)
    }

    fn property(&mut self, iri: &str) -> usize {
        self.indexes.get(iri).copied().unwrap_or_else(|| {
            self.indexes.insert(iri.to_owned(), self.properties.len());
            self.properties.push(Property { iri: iri.to_owned(), columns: Vec::new(), last: (0, 0) });
            self.properties.len() - 1
        })
    }

    /// The number and header of each column, from left to right.
    pub(super) fn into_headers(self) -> Vec<(usize, String)> {
        let vocabulary = self.fitter.context.vocabulary;
        let mut headers = vec![(0, ID.to_owned())];
        for property in &self.properties {
            headers.extend(
                property.columns.iter().map(|column| (column.number, column.header(&property.iri, vocabulary))),
            );
        }
        // A table with no known header would not read back.
        if !headers.iter().any(|(_, header)| Heading::is_evidence(header, vocabulary)) {
            headers.push((self.cells.len(), "dc.title".to_owned()));
        }
        headers
    }
}

impl Column {
    /// The plainest header that reads back as this column.
    fn header(&self, iri: &str, vocabulary: &Vocabulary) -> String {
        let mut marks = self.language.as_ref().map_or(String::new(), |language| format!("[{language}]"));
        match &self.mark {
            Mark::None => {}
            Mark::Iri => marks.extend(["{", URI, "}"]),
            Mark::Scheme(token) => marks.extend(["{", token, "}"]),
            Mark::Datatype(name) => marks.extend(["{", DATATYPE, name, "}"]),
        }
        if self.is_unsplit {
            marks.extend(["{", UNSPLIT, "}"]);
        }
        let field = iri.strip_prefix(ns::DS).and_then(|local| local.strip_prefix("field."));
        let field = field.filter(|name| name.starts_with(char::is_alphabetic) && !is_id(name)).map(str::to_owned);
        let reads_back = |header: &String| {
            let read = Heading::parse(header, vocabulary);
            read.property.iri.as_str() == iri && read.language == self.language
        };
        // A field's own name is left aside if it would be taken for a property, as `title` would.
        let names = [field, vocabulary.dotted_name(iri), Some(ns::compact(iri))];
        names
            .into_iter()
            .flatten()
            .map(|name| name + &marks)
            .find(reads_back)
            .unwrap_or_else(|| format!("<{iri}>{marks}"))
    }
}
