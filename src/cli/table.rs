//! Rows for people: in aligned columns on a terminal, and separated by tabs in a pipe.

use std::io::{self, IsTerminal, Write};

use unicode_width::UnicodeWidthStr;

use super::session::printable;
use crate::model::Result;

/// Rows that set the widths. Later ones stream.
const MEASURED: usize = 1000;
/// A wider cell is shown whole, but does not widen its column.
const WIDEST: usize = 72;

pub(super) struct Table<'o> {
    out: &'o mut dyn Write,
    waiting: Vec<Vec<String>>,
    /// `None` until they are set; empty for tabs.
    widths: Option<Vec<usize>>,
}

impl<'o> Table<'o> {
    pub(super) fn aligned(out: &'o mut dyn Write, header: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self { out, waiting: vec![cells(header)], widths: None }
    }

    /// Aligned if standard output is a terminal.
    pub(super) fn for_stdout(out: &'o mut dyn Write, header: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self { widths: (!io::stdout().is_terminal()).then(Vec::new), ..Self::aligned(out, header) }
    }

    pub(super) fn row(&mut self, row: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
        self.waiting.push(cells(row));
        if self.widths.is_some() || self.waiting.len() > MEASURED { self.flush() } else { Ok(()) }
    }

    pub(super) fn finish(mut self) -> Result<()> {
        self.flush()
    }

    fn flush(&mut self) -> Result<()> {
        let waiting = &mut self.waiting;
        let widths = self.widths.get_or_insert_with(|| {
            let width = |column| {
                waiting.iter().filter_map(|row| row.get(column)).map(|cell: &String| cell.width().min(WIDEST)).max()
            };
            let widths: Vec<_> = (0..).map_while(width).collect();
            waiting.insert(1, widths.iter().map(|width| "-".repeat(*width)).collect());
            widths
        });
        for row in waiting.drain(..) {
            let pad =
                |(cell, width): (&String, &usize)| format!("{cell}{:1$}  ", "", width.saturating_sub(cell.width()));
            match widths.is_empty() {
                true => writeln!(self.out, "{}", row.join("\t"))?,
                false => {
                    writeln!(self.out, "{}", row.iter().zip(widths.iter()).map(pad).collect::<String>().trim_end())?
                }
            }
        }
        Ok(())
    }
}

fn cells(row: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<String> {
    let cell = |text: &str| printable(&text.replace('\r', "\\r").replace('\n', "\\n").replace('\t', "\\t"));
    row.into_iter().map(|text| cell(text.as_ref())).collect()
}
