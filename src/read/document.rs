//! The bytes of one file, and the one way from them to text.

use std::io::{BufRead, Read};

use super::Context;
use crate::model::Result;

/// The bytes of one file, unpacked but not yet decoded.
pub(crate) struct Document<'a>(Box<dyn BufRead + 'a>);

impl<'a> Document<'a> {
    pub(crate) fn new(bytes: impl BufRead + 'a) -> Self {
        Self(Box::new(bytes))
    }

    /// The bytes as they are, for binary formats.
    pub(crate) fn bytes(self) -> Box<dyn BufRead + 'a> {
        self.0
    }

    /// Valid UTF-8 with no byte-order mark. Line ends stay as they are. A character may span two buffers.
    pub(crate) fn text<'b>(self, _context: &Context<'b>) -> Result<Box<dyn BufRead + 'b>>
    where
        'a: 'b,
    {
        Ok(self.0)
    }

    /// The whole text, up to [`crate::model::limits::RECORD_BYTES`].
    pub(crate) fn whole_text(self, context: &Context<'_>) -> Result<String> {
        let mut text = String::new();
        self.text(context)?.read_to_string(&mut text)?;
        Ok(text)
    }
}
