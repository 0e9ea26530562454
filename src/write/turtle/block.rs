//! The layout of what is said about one subject: a row a value, with the values in one column.

use std::ops::Range;

use crate::write::buffer::{pad, push};

/// A longer property does not push the other values to the right.
const WIDEST_PROPERTY: usize = 32;

/// Properties and values that are already Turtle, waiting to be laid out. Its buffers are used again and again.
#[derive(Default)]
pub(super) struct Block {
    text: String,
    /// Where each row's property lies in `text`. Its value runs from there to the next row.
    rows: Vec<Range<usize>>,
}

impl Block {
    /// Starts a row with the property that `write` appends, and returns the text to append its value to.
    pub(super) fn row(&mut self, write: impl FnOnce(&mut String)) -> &mut String {
        let start = self.text.len();
        write(&mut self.text);
        self.rows.push(start..self.text.len());
        &mut self.text
    }

    pub(super) fn bytes(&self) -> usize {
        self.text.len()
    }

    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.rows.clear();
    }

    /// Whether it has at most two short rows, as a value node has.
    pub(super) fn fits_a_line(&self) -> bool {
        self.rows.len() <= 2 && self.text.len() <= 100 && !self.text.contains('\n')
    }

    fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        let ends = self.rows.iter().skip(1).map(|next| next.start).chain([self.text.len()]);
        self.rows.iter().zip(ends).map(|(property, end)| (&self.text[property.clone()], &self.text[property.end..end]))
    }

    pub(super) fn write_on_one_line(&self, out: &mut String) {
        for (position, (property, value)) in self.pairs().enumerate() {
            push!(out, if position == 0 { "" } else { " ; " }, property, " ", value);
        }
    }

    /// Appends the rows, each on a new line. Only neighbours share a property: to gather all its values would move
    /// them past those of a sibling property, and a dumb-down would then give them in another order.
    pub(super) fn write(&self, out: &mut String, indent: usize) {
        let width = self.rows.iter().map(Range::len).filter(|width| *width <= WIDEST_PROPERTY).max().unwrap_or(0);
        let mut previous = None;
        for (property, value) in self.pairs() {
            if previous == Some(property) && matches!(value.as_bytes(), [b'[' | b'(', b'\n', ..]) {
                out.push_str(" , ");
            } else if previous == Some(property) {
                out.push_str(" ,\n");
                pad(out, indent + width + 1);
            } else {
                out.push_str(if previous.is_some() { " ;\n" } else { "\n" });
                pad(out, indent);
                out.push_str(property);
                pad(out, width.saturating_sub(property.len()) + 1);
            }
            out.push_str(value);
            previous = Some(property);
        }
    }
}
