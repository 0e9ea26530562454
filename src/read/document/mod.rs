//! The bytes of one file, and the one way from them to text.

mod decode;
mod encoding;
mod guess;
mod lines;
mod window;

use std::borrow::Cow;
use std::io::{BufRead, Read};

use decode::Decoder;
pub(crate) use encoding::Charset;
pub(crate) use lines::{Lines, count_lines};
use window::Window;

use super::Context;
use crate::model::{Error, Result, limits};

/// The bytes of one file, unpacked but not yet decoded.
pub(crate) struct Document<'a> {
    window: Window<'a>,
    /// The encoding that came with the bytes, as in an HTTP header.
    charset: Option<String>,
    is_decoded: bool,
}

impl<'a> Document<'a> {
    /// `bytes` need no buffer of their own.
    pub(crate) fn new(bytes: impl Read + 'a) -> Self {
        Self { window: Window::new(Box::new(bytes)), charset: None, is_decoded: false }
    }

    /// Text that [`Self::text`] has given once already, whatever encoding it may declare.
    pub(super) fn decoded(text: impl Read + 'a) -> Self {
        Self { is_decoded: true, ..Self::new(text) }
    }

    pub(super) fn with_charset(self, label: Option<&str>) -> Self {
        Self { charset: label.map(str::to_owned), ..self }
    }

    /// The first bytes, which stay to be read: at least `length` of them, unless the file is shorter.
    pub(super) fn peek(&mut self, length: usize) -> Result<&[u8]> {
        Ok(self.window.fill(length)?)
    }

    /// All the bytes, which stay to be read, unless there are more than `most`.
    pub(super) fn whole(&mut self, most: usize) -> Result<Option<&[u8]>> {
        Ok(Some(self.peek(most + 1)?).filter(|bytes| bytes.len() <= most))
    }

    /// The start of the text with its ASCII as ASCII, for recognising a format, and whether that is all of it.
    /// Nothing is consumed or logged.
    pub(super) fn sample(&mut self, length: usize, context: &Context<'_>) -> Result<(Cow<'_, [u8]>, bool)> {
        let given = context.options.encoding.as_deref().and_then(Charset::named);
        let head = self.window.fill(length + 1)?;
        let is_whole = head.len() <= length;
        let head = &head[..head.len().min(length)];
        let (charset, mark) = encoding::marked(head)
            .or_else(|| Some((given.or_else(|| encoding::unmarked_wide(head))?, 0)))
            .unwrap_or((Charset::UTF_8, 0));
        Ok((charset.to_ascii_compatible(&head[mark..]), is_whole))
    }

    /// The bytes as they are, for binary formats.
    pub(crate) fn bytes(self) -> Box<dyn BufRead + 'a> {
        Box::new(self.window)
    }

    /// Valid UTF-8 with no byte-order mark. Line ends stay as they are. A character may span two buffers.
    pub(crate) fn text<'b>(self, context: &Context<'b>) -> Result<Box<dyn BufRead + 'b>>
    where
        'a: 'b,
    {
        if self.is_decoded {
            return Ok(self.bytes());
        }
        Ok(Box::new(Decoder::new(self.window, self.charset, context)?))
    }

    /// The whole text, up to [`limits::RECORD_BYTES`].
    pub(crate) fn whole_text(self, context: &Context<'_>) -> Result<String> {
        let mut text = String::new();
        let mut lines = self.text(context)?.take(limits::RECORD_BYTES as u64 + 1);
        let outcome = lines.read_to_string(&mut text);
        if lines.limit() == 0 {
            return Err(Error::limit("the size of a document that is read whole", mebibytes(limits::RECORD_BYTES)));
        }
        outcome?;
        Ok(text)
    }
}

/// A limit in bytes, as a message gives it.
pub(super) fn mebibytes(bytes: usize) -> String {
    format!("{} MiB", bytes >> 20)
}
