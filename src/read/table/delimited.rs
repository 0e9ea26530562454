//! Rows of CSV, TSV and their relatives (RFC 4180, and what people type).
//!
//! The `csv` crate never fails on quotes: one that is left open swallows the rows after it, and a space before one
//! splits the cell. Both would be silent misreadings, so cells are cut here.

use std::borrow::Cow;
use std::io::{BufRead, Read};

use memchr::{memchr, memchr2, memchr2_iter, memchr3};

use super::row::{Header, IsHeader, Row, Sample};
use super::tabs::{Attempt, Quoting, Verdict};
use crate::model::{Diagnostic, Error, ErrorKind, Result, limits, remedy};
use crate::read::Context;
use crate::syntax::table::needs_guard;

const CHUNK_BYTES: usize = 256 << 10;
const USUAL_SEPARATORS: [u8; 4] = [b',', b'\t', b';', b'|'];
/// These also stand inside headers and values, so they count only where no usual one gives a table.
const RARE_SEPARATORS: [u8; 6] = [b':', b'^', b'~', b'#', b'!', 0x1f];
/// The separator of a table with one column.
const NO_SEPARATOR: u8 = b'\n';

/// Gives each row that is not blank. `usual` is the separator that the format's name suggests.
pub(super) fn read(
    text: impl BufRead,
    usual: u8,
    context: &Context<'_>,
    is_header: IsHeader<'_>,
    each: &mut dyn FnMut(&Row) -> Result<()>,
) -> Result<()> {
    let mut window = Window { source: text, text: String::new(), partial: Vec::new(), is_last: false };
    window.advance(0)?;
    let (mut cutter, mut start) = Cutter::detect(&window.text, window.is_last, usual, is_header);
    let mut row = Row::default();
    cutter.look_ahead(&window.text[start..], window.is_last, &mut row);
    loop {
        match cutter.cut(&window.text[start..], window.is_last, &mut row)? {
            Some(length) => {
                start += length;
                if std::mem::take(&mut cutter.is_unsure) {
                    context.report("quote-as-text", "", Some(row.number), || {
                        Diagnostic::warning(
                            "a quote starts a cell, and was read as text, so that the row ends with its line",
                        )
                        .with_help("if the quotes hold one cell together, put the headers in quotes too")
                    });
                }
                if !row.is_blank() {
                    each(&row)?;
                }
            }
            None if window.is_last => return Ok(()),
            None if window.text.len() - start > limits::RECORD_BYTES => {
                return Err(Error::limit("the size of a row", format_args!("{} MiB", limits::RECORD_BYTES >> 20))
                    .at(cutter.line, None)
                    .with_help("look for a quote that is never closed"));
            }
            None => window.advance(std::mem::take(&mut start))?,
        }
    }
}

/// The first rows of a text that may be cut anywhere.
pub(super) fn sample(head: &str, is_header: IsHeader<'_>) -> Sample {
    let (cutter, start) = Cutter::detect(head, true, b',', is_header);
    cutter.sample(&head[start..], true)
}

/// The part of the text that is in memory.
struct Window<R> {
    source: R,
    text: String,
    /// The first bytes of a character that the last read cut through.
    partial: Vec<u8>,
    is_last: bool,
}

impl<R: Read> Window<R> {
    /// Forgets `done` bytes and reads on, at least doubling what is left so that a long row takes linear time.
    fn advance(&mut self, done: usize) -> Result<()> {
        self.text.drain(..done);
        let wanted = CHUNK_BYTES.max(self.text.len()).min(limits::VALUE_BYTES);
        self.is_last = self.source.by_ref().take(wanted as u64).read_to_end(&mut self.partial)? < wanted;
        let whole = match simdutf8::compat::from_utf8(&self.partial) {
            Ok(whole) => Cow::Borrowed(whole),
            Err(error) if error.error_len().is_none() && !self.is_last => {
                String::from_utf8_lossy(&self.partial[..error.valid_up_to()])
            }
            Err(_) => {
                return Err(
                    Error::syntax("the text is not valid UTF-8").with_help(remedy!("pass ", option("encoding")))
                );
            }
        };
        self.text.push_str(&whole);
        let length = whole.len();
        self.partial.drain(..length);
        Ok(())
    }
}

/// Cuts rows off the front of a text.
#[derive(Clone, Copy)]
struct Cutter {
    separator: u8,
    line: u64,
    /// How the first row ended. Inside a cell, the same stands for a plain line break.
    line_end: Option<&'static str>,
    /// `None` where a quote always quotes, as in CSV.
    quoting: Option<Quoting>,
    /// The header's cells or, until that is found, those of the widest row.
    width: usize,
    has_header: bool,
    /// The last row might have been meant as quoted.
    is_unsure: bool,
}

/// How well a separator suits a text. The fields are in order of importance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    has_header: bool,
    /// The cells that fall under known headers, in rows that the separator cuts and that are no wider than the header.
    /// A stray value such as "Title; Date" heads few. With no header, the rows that the separator cuts.
    cells: usize,
    known: usize,
    width: usize,
}

impl Fit {
    fn of(sample: &Sample, is_header: IsHeader<'_>) -> Self {
        let Some(Header { index, known }) = sample.header(is_header) else {
            let cells = sample.rows.iter().filter(|row| row.width() > 1).count();
            return Self { has_header: false, cells, known: 0, width: 0 };
        };
        let width = sample.rows[index].width();
        let rows = sample.rows[index..].iter().filter(|row| (2..=width).contains(&row.width())).count();
        Self { has_header: true, cells: rows * known, known, width }
    }

    fn is_lone_header(self) -> bool {
        self.width == 1
    }
}

enum Cell<'a> {
    /// Its text, and the offset of the separator or line end after it.
    Whole(Cow<'a, str>, usize),
    Incomplete,
}

impl Cutter {
    /// The cutter for a text, and the length of its `sep=` line if it has one.
    fn detect(head: &str, is_last: bool, usual: u8, is_header: IsHeader<'_>) -> (Self, usize) {
        let with = |separator| {
            let has_tabs = separator == b'\t' || separator == NO_SEPARATOR && usual == b'\t';
            let quoting = has_tabs.then_some(Quoting::Unknown);
            Self { separator, line: 1, line_end: None, quoting, width: 0, has_header: false, is_unsure: false }
        };
        let first_line = head.split(['\r', '\n']).next().unwrap_or_default();
        if let Some(separator) = declared_separator(first_line) {
            return (with(separator), first_line.len());
        }
        let fit = |separator| Fit::of(&with(separator).sample(head, is_last), is_header);
        let mut best = (usual, fit(usual));
        for separator in USUAL_SEPARATORS.into_iter().chain(RARE_SEPARATORS) {
            let is_usual = USUAL_SEPARATORS.contains(&separator);
            let is_worth_trying = is_usual || !best.1.has_header || best.1.is_lone_header();
            if separator != usual && is_worth_trying && memchr(separator, head.as_bytes()).is_some() {
                let found = fit(separator);
                if found > best.1 && (is_usual || found.known >= 2) {
                    best = (separator, found);
                }
            }
        }
        // Under a lone header, a comma in "Example, Ada" separates nothing.
        let cutter = with(if best.1.is_lone_header() { NO_SEPARATOR } else { best.0 });
        (Self { width: best.1.width, has_header: best.1.has_header, ..cutter }, 0)
    }

    /// Finds out which kind of TSV the start of a text is, so that the rows before the evidence are read alike.
    fn look_ahead(&mut self, mut text: &str, is_last: bool, row: &mut Row) {
        let mut scout = *self;
        while scout.quoting == Some(Quoting::Unknown)
            && memchr(b'"', text.as_bytes()).is_some()
            && let Ok(Some(length)) = scout.cut(text, is_last, row)
        {
            text = &text[length..];
        }
        self.quoting = scout.quoting;
    }

    fn sample(mut self, mut text: &str, is_last: bool) -> Sample {
        let (mut sample, mut row) = (Sample::default(), Row::default());
        while let Ok(Some(length)) = self.cut(text, is_last, &mut row) {
            text = &text[length..];
            if !row.is_blank() && !sample.add(&row) {
                break;
            }
        }
        sample
    }

    /// Fills `row` and gives the bytes that it took, or `None` if `text` holds no whole row.
    fn cut(&mut self, text: &str, is_last: bool, row: &mut Row) -> Result<Option<usize>> {
        if text.is_empty() {
            return Ok(None);
        }
        let Some(mut quoting) = self.quoting else { return self.cut_as(true, text, is_last, row) };
        let (before, mut verdict) = (*self, Verdict::Quoted);
        let mut outcome = self.cut_as(true, text, is_last, row);
        let attempt = match &outcome {
            Ok(Some(length)) => Some(text[..*length].trim_end_matches(['\r', '\n']))
                .filter(|own| {
                    memchr(b'"', own.as_bytes()).is_some()
                        && own.split('\t').any(|cell| cell.trim_start().starts_with('"'))
                })
                .map(|own| Attempt::Row(own, row.width())),
            // A quote that is never closed must not hold the rest of a large file in memory.
            Ok(None) => (text.len() >= CHUNK_BYTES).then_some(Attempt::Open(text)),
            Err(error) => (error.kind() == ErrorKind::Syntax).then_some(Attempt::Unbalanced(text)),
        };
        if let Some(attempt) = attempt {
            // The first row has no width to fit.
            verdict = quoting.judge(attempt, if before.line_end.is_some() { before.width } else { 0 });
        }
        if verdict != Verdict::Quoted {
            *self = before;
            outcome = self.cut_as(false, text, is_last, row);
        }
        if matches!(outcome, Ok(Some(_))) {
            (self.quoting, self.is_unsure) = (Some(quoting), verdict == Verdict::ProbablyUnquoted);
            self.width = if self.has_header { self.width } else { self.width.max(row.width()) };
        }
        outcome
    }

    fn cut_as(&mut self, has_quoting: bool, text: &str, is_last: bool, row: &mut Row) -> Result<Option<usize>> {
        row.restart(self.line);
        let (mut at, mut line) = (0, self.line);
        let line_end = loop {
            let Cell::Whole(cell, length) = self.cell(&text[at..], has_quoting, is_last, &mut line)? else {
                return Ok(None);
            };
            row.push(without_guard(&cell))?;
            at += length;
            match &text.as_bytes()[at..] {
                [] | [b'\r'] if !is_last => return Ok(None),
                [] => break "",
                [b'\r', b'\n', ..] => break "\r\n",
                [b'\r', ..] => break "\r",
                [b'\n', ..] => break "\n",
                _ => at += 1,
            }
        };
        self.line = line + 1;
        self.line_end.get_or_insert(line_end);
        Ok(Some(at + line_end.len()))
    }

    fn cell<'a>(&self, text: &'a str, has_quoting: bool, is_last: bool, line: &mut u64) -> Result<Cell<'a>> {
        let bytes = text.as_bytes();
        let bare = || &text[..memchr3(self.separator, b'\n', b'\r', bytes).unwrap_or(bytes.len())];
        let open = self.after_spaces(text, 0);
        if bytes.get(open) != Some(&b'"') || !has_quoting {
            let bare = bare();
            return Ok(Cell::Whole(bare.into(), bare.len()));
        }
        let (mut close, mut has_doubled) = (open + 1, false);
        loop {
            match memchr(b'"', &bytes[close..]) {
                Some(offset) => close += offset,
                None if is_last => return Err(quote_error("a quote opens a cell and is never closed", *line)),
                None => return Ok(Cell::Incomplete),
            }
            if bytes.get(close + 1) != Some(&b'"') {
                break;
            }
            (close, has_doubled) = (close + 2, true);
        }
        let end = self.after_spaces(text, close + 1);
        if bytes.get(end).is_some_and(|next| ![self.separator, b'\n', b'\r'].contains(next)) {
            // A cell that only starts with a quotation, as in `"Hi" I said`, is text as it stands.
            let bare = bare();
            if bare.len() == text.len() && !is_last {
                return Ok(Cell::Incomplete);
            }
            let is_paired = bare.len() > close && bare.matches('"').count().is_multiple_of(2);
            if is_paired && (self.separator == b'\t' || !bare.trim_end().ends_with('"')) {
                return Ok(Cell::Whole(bare.into(), bare.len()));
            }
            return Err(quote_error("the quotes of a cell are unbalanced: text follows its closing quote", *line));
        }
        let mut inner = Cow::Borrowed(&text[open + 1..close]);
        if memchr2(b'\n', b'\r', inner.as_bytes()).is_some() {
            *line += line_breaks(inner.as_bytes());
            if let Some(line_end @ ("\r\n" | "\r")) = self.line_end {
                inner = inner.replace("\r\n", "\n").replace(line_end, "\n").into();
            }
        }
        Ok(Cell::Whole(if has_doubled { inner.replace("\"\"", "\"").into() } else { inner }, end))
    }

    fn after_spaces(&self, text: &str, from: usize) -> usize {
        let is_space = |c| matches!(c, ' ' | '\t' | '\u{a0}') && c != char::from(self.separator);
        text.len() - text[from..].trim_start_matches(is_space).len()
    }
}

/// Excel's `sep=;` line, which a spreadsheet may have quoted or padded when it saved the file again.
fn declared_separator(line: &str) -> Option<u8> {
    let (key, rest) = line.trim_start_matches(['"', ' ']).split_at_checked(4)?;
    let (separator, padding) = match rest.as_bytes() {
        [b'\\', b't', padding @ ..] => (b'\t', padding),
        [separator, padding @ ..] => (*separator, padding),
        [] => return None,
    };
    let is_padding = padding.iter().all(|byte| *byte == separator || b"\" ,;\t".contains(byte));
    (key.eq_ignore_ascii_case("sep=") && separator.is_ascii() && separator != b'"' && is_padding).then_some(separator)
}

fn without_guard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(cell)
}

/// Counts LF, CRLF and lone CR.
pub(crate) fn line_breaks(bytes: &[u8]) -> u64 {
    memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n")).count() as u64
}

fn quote_error(cause: &str, line: u64) -> Error {
    Error::syntax(cause).at(line, None).with_help("close the quote, and write a quote inside a quoted cell as \"\"")
}
