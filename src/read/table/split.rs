//! Several values in one cell: cutting at the separator, and noticing one that we were not given.

use memchr::{memchr, memchr3_iter, memmem};
use quick_xml::escape::resolve_html5_entity;

use super::is_same_name;
use crate::model::{Diagnostic, Error, Result, ns, remedy};
use crate::read::repair::excerpt;
use crate::read::{Context, ReadOptions};
use crate::syntax::table::{Heading, VALUE_SEPARATOR};

/// The separators that exports use. FileMaker's is U+001D.
const MARKS: [u8; 3] = [b'|', b';', 0x1D];
/// Elements whose values are sentences, with punctuation of their own.
const PROSE: [&str; 2] = ["title", "description"];
/// Elements in whose values a semicolon is rarely punctuation.
const LISTS: [&str; 6] = ["creator", "contributor", "subject", "language", "type", "coverage"];

impl ReadOptions {
    pub(in crate::read) fn check_separators(&self) -> Result<()> {
        if self.split.as_deref() == Some("") {
            return Err(Error::usage("the separator of values is empty")
                .with_help(remedy!("pass one, as in ", option("split", "';'"))));
        }
        Ok(())
    }
}

/// Cuts the cells of one column, or the strings of one JSON key.
#[derive(Clone)]
pub(crate) struct Splitter<'a> {
    context: Context<'a>,
    header: String,
    separator: Option<&'a str>,
    /// The user's separator for all columns meets text in which it may be punctuation.
    is_risky: bool,
    /// Which of [`MARKS`] would be worth a word.
    watched: [bool; 3],
    cells: u64,
    marks: [Sightings; 3],
}

#[derive(Clone, Copy, Default)]
struct Sightings {
    cells: u64,
    times: u64,
    first_line: Option<u64>,
}

impl<'a> Splitter<'a> {
    /// `usual` is the format's own separator.
    pub(crate) fn new(header: &str, heading: &Heading, usual: Option<&'a str>, context: &Context<'a>) -> Self {
        let options = context.options;
        let mut splits = options.column_splits.iter().rev();
        let own = splits.find(|(name, _)| names_column(name, header, heading, context)).map(|(_, own)| own.as_str());
        let is_open = own.is_none() && !heading.is_unsplit;
        let separator = own.or(options.split.as_deref().or(usual).filter(|_| is_open)).filter(|own| !own.is_empty());
        let is_under = |elements: &[&str]| {
            let properties = heading.property.coined_under.iter().chain([&heading.property.iri]);
            let mut above = properties.flat_map(|own| context.vocabulary.hierarchy().properties.upwards(own.as_str()));
            above.any(|term| term.strip_prefix(ns::DC).is_some_and(|element| elements.contains(&element)))
        };
        let is_prose = is_under(&PROSE);
        let is_watched = is_open && !is_prose;
        let is_list = is_watched && options.split.is_none() && is_under(&LISTS);
        Self {
            context: *context,
            header: header.to_owned(),
            separator,
            is_risky: is_open && is_prose && separator.is_some_and(|separator| separator != VALUE_SEPARATOR),
            watched: [is_watched, is_list, is_open],
            cells: 0,
            marks: Default::default(),
        }
    }

    /// Gives each value of a cell.
    #[inline]
    pub(crate) fn split<'t>(
        &self,
        cell: &'t str,
        line: Option<u64>,
        mut each: impl FnMut(&'t str) -> Result<()>,
    ) -> Result<()> {
        let Some(separator) = self.separator.filter(|own| memchr(own.as_bytes()[0], cell.as_bytes()).is_some()) else {
            return each(cell);
        };
        let mut start = 0;
        for at in memmem::find_iter(cell.as_bytes(), separator).filter(|at| !is_in_entity(cell, *at)) {
            if start == 0 && self.is_risky && !cell[at + separator.len()..].trim().is_empty() {
                self.report_cut(cell, separator, line);
            }
            each(&cell[start..at])?;
            start = at + separator.len();
        }
        each(&cell[start..])
    }

    fn report_cut(&self, cell: &str, separator: &str, line: Option<u64>) {
        let header = &self.header;
        self.context.report("prose-split", header, line, || {
            Diagnostic::warning(format!("\"{}\" under \"{header}\" was cut at \"{separator}\"", excerpt(cell)))
                .with_help(remedy!(
                    "name the columns to split, as in ",
                    option("split", "'Subject={separator}'"),
                    ", or keep this one whole with ",
                    option("split", "'{header}='")
                ))
        });
    }

    /// Counts the marks in a cell that are not its separator.
    #[inline]
    pub(super) fn observe(&mut self, cell: &str, line: Option<u64>) {
        self.cells += 1;
        let mut times = [0; 3];
        for at in memchr3_iter(MARKS[0], MARKS[1], MARKS[2], cell.as_bytes()) {
            // A column that uses the separator has no other.
            if self.separator.is_some_and(|separator| cell.as_bytes()[at..].starts_with(separator.trim().as_bytes())) {
                self.watched = [false; 3];
            }
            let mark = MARKS.iter().position(|mark| *mark == cell.as_bytes()[at]).unwrap_or_default();
            times[mark] += u64::from(self.watched[mark] && at > 0 && at + 1 < cell.len() && !is_in_entity(cell, at));
        }
        for (seen, times) in self.marks.iter_mut().zip(times).filter(|(_, times)| *times > 0) {
            *seen =
                Sightings { cells: seen.cells + 1, times: seen.times + times, first_line: seen.first_line.or(line) };
        }
    }

    /// Says so if the cells plainly use another separator. `is_ours` says that the table is an export of dcstore, in
    /// which each value is as it was stored.
    pub(super) fn report_other_separator(&self, is_ours: bool) {
        let is_plain = |seen: &Sightings| {
            seen.cells >= 2 && seen.cells * 10 >= self.cells || seen.times >= 2 && seen.cells * 2 >= self.cells
        };
        let Some(index) = (0..MARKS.len()).find(|index| self.watched[*index] && is_plain(&self.marks[*index])) else {
            return;
        };
        let (header, seen) = (&self.header, self.marks[index]);
        let (mark, flag) = match MARKS[index] {
            0x1D => ("U+001D".to_owned(), format!("$'{header}=\\x1D'")),
            mark => (format!("\"{}\"", char::from(mark)), format!("'{header}={}'", char::from(mark))),
        };
        self.context.report("separator-unused", header, seen.first_line, || {
            let message = format!("{} of {} cells under \"{header}\" seem to hold several values with {mark} between them, but each was read as one", seen.cells, self.cells);
            if is_ours { Diagnostic::note(message) } else { Diagnostic::warning(message) }
                .with_help(remedy!("pass ", option("split", "{flag}"), " to split them, or ", option("split", "'{header}='"), " to keep them whole"))
        });
    }
}

/// Whether `name` is a column's header, or its property.
pub(crate) fn names_column(name: &str, header: &str, heading: &Heading, context: &Context<'_>) -> bool {
    is_same_name(name, header)
        || context.vocabulary.property_named(name.trim()).is_some_and(|named| named.iri == heading.property.iri)
}

/// Warns of a separator that was given for a column that the file lacks.
pub(crate) fn report_no_column(name: &str, context: &Context<'_>) {
    context.report("option-unused", name, None, || {
        Diagnostic::warning(format!("an option names the column \"{name}\", which the file does not have"))
    });
}

/// Whether the byte at `at` is part of `&ntilde;`, `&#241;` or `&#xF1;`.
fn is_in_entity(cell: &str, at: usize) -> bool {
    const LONGEST: usize = 33;
    let bytes = cell.as_bytes();
    let from = at.saturating_sub(LONGEST);
    let Some(start) = memchr::memrchr(b'&', &bytes[from..=at]).map(|start| from + start + 1) else { return false };
    let Some(length) = bytes[start..].iter().take(LONGEST).position(|byte| *byte == b';') else { return false };
    let is_name = |name: &str| match name.strip_prefix('#') {
        Some(number) => number
            .strip_prefix(['x', 'X'])
            .map_or(number.parse().ok(), |hex| u32::from_str_radix(hex, 16).ok())
            .is_some(),
        None => resolve_html5_entity(name).is_some(),
    };
    at <= start + length && is_name(&cell[start..start + length])
}
