//! Tab-separated text is of two kinds. Spreadsheets quote cells as in CSV; databases and scripts write every quote as
//! it stands (the IANA registration has no quoting). They differ only in rows where a cell starts with a quote.

/// Lines that are weighed for one row.
const LINES: usize = 64;

/// What a text has shown itself to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quoting {
    Unknown,
    Quoted,
    Unquoted,
}

/// How a row came out when its quotes were taken as quoting.
pub(super) enum Attempt<'a> {
    /// The text that it took, without the last line end, and its number of cells.
    Row(&'a str, usize),
    /// A quote is not closed, or is closed in the middle of a cell. This is the text from the row's start.
    Unbalanced(&'a str),
    /// The row goes on past this text, which is long.
    Open(&'a str),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Quoted,
    Unquoted,
    /// Unquoted is the likelier, but the user must be told.
    ProbablyUnquoted,
}

impl Quoting {
    /// How to read a row in which a cell starts with a quote, under a header of `width` cells (0 for the first row).
    pub(super) fn judge(&mut self, attempt: Attempt<'_>, width: usize) -> Verdict {
        let (verdict, is_evidence) = match attempt {
            Attempt::Open(text) => {
                let whole = &text[..text.rfind(['\n', '\r']).unwrap_or(0)];
                let has_rows = width > 1 && mostly_fits(whole, width);
                (if has_rows { self.of_unbalanced(whole, width) } else { Verdict::Quoted }, has_rows)
            }
            Attempt::Unbalanced(text) => (self.of_unbalanced(text, width), true),
            Attempt::Row(text, cells) if has_ditto_marks(text, cells) && fit(text, width, LINES).is_some() => {
                (Verdict::Unquoted, true)
            }
            Attempt::Row(..) if *self == Self::Quoted || width == 0 => (Verdict::Quoted, true),
            // The quotes hold no tab and no line break, so the cells are the same either way.
            Attempt::Row(text, cells) if lines(text).nth(1).is_none() && cells == cell_count(text) => match *self {
                Self::Unquoted => (Verdict::Unquoted, true),
                _ => (Verdict::Quoted, text.split('\t').any(|cell| cell.len() > 2 && cell.contains("\"\""))),
            },
            Attempt::Row(text, cells) => match fit(text, width, LINES).filter(|_| width > 1) {
                Some(true) if cells != width || *self == Self::Unquoted => (Verdict::Unquoted, true),
                Some(_) if *self == Self::Unquoted || mostly_fits(text, width) => (Verdict::ProbablyUnquoted, false),
                _ => (Verdict::Quoted, true),
            },
        };
        if *self == Self::Unknown && is_evidence {
            *self = match verdict {
                Verdict::Quoted => Self::Quoted,
                Verdict::Unquoted => Self::Unquoted,
                Verdict::ProbablyUnquoted => Self::Unknown,
            };
        }
        verdict
    }

    /// `Quoted` leaves the error standing.
    fn of_unbalanced(self, text: &str, width: usize) -> Verdict {
        let is_ditto = lines(text).next().is_some_and(|line| line.split('\t').any(is_ditto_mark));
        match (self, fit(text, width, 2)) {
            (Self::Unquoted, _) => Verdict::Unquoted,
            (Self::Quoted, Some(true)) if is_ditto => Verdict::ProbablyUnquoted,
            (Self::Quoted, _) => Verdict::Quoted,
            (_, Some(true)) => Verdict::Unquoted,
            _ => Verdict::ProbablyUnquoted,
        }
    }
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split(['\n', '\r']).filter(|line| !line.is_empty())
}

fn cell_count(line: &str) -> usize {
    memchr::memchr_iter(b'\t', line.as_bytes()).count() + 1
}

/// Whether the first lines, each as a row, are all as wide as the header. `None` if one is wider.
fn fit(text: &str, width: usize, count: usize) -> Option<bool> {
    lines(text)
        .take(count)
        .map(cell_count)
        .try_fold(true, |all, cells| (cells <= width).then_some(all && cells == width))
}

/// The lines of a real quoted cell are mostly narrower than the header.
fn mostly_fits(text: &str, width: usize) -> bool {
    let whole = lines(text).take(LINES).filter(|line| cell_count(line) == width).count();
    whole * 2 > lines(text).take(LINES).count()
}

fn is_ditto_mark(cell: &str) -> bool {
    cell.trim() == "\""
}

/// Whether two quotes are cells by themselves: in one line, or in one column of the first line and the last.
fn has_ditto_marks(text: &str, cells: usize) -> bool {
    let (Some(first), last) = (lines(text).next(), lines(text).skip(1).last()) else { return false };
    first.split('\t').filter(|cell| is_ditto_mark(cell)).count() >= 2 && (last.is_some() || cells < cell_count(first))
        || last.is_some_and(|last| {
            first.split('\t').zip(last.split('\t')).any(|(a, b)| is_ditto_mark(a) && is_ditto_mark(b))
        })
}
