//! From bytes to UTF-8, as a stream.
//!
//! ASCII reads the same in nearly every encoding, so the choice waits for the first byte outside it, however late
//! that comes, and is made on the bytes around it. UTF-8 is validated in place and never copied.

use std::io::{self, BufRead, Read};

use encoding_rs::{DecoderResult, Encoding, UTF_8, WINDOWS_1252};

use super::count_lines;
use super::encoding::{self, AsUtf8, Charset, DECLARATION_BYTES};
use super::guess::{guess, words};
use super::window::{Window, read_buffered};
use crate::model::{Diagnostic, Error, Remedy, Result, remedy};
use crate::read::Context;

/// Bytes on which the choice of an encoding is made.
const EVIDENCE_BYTES: usize = 64 << 10;
/// ASCII that is held back before the first other byte, since a guess goes by whole words.
const WORD_BYTES: usize = 32;
/// Stray bytes in a row that make a word of another script, and so cannot be read as windows-1252.
const STRAY_RUN: usize = 4;
/// Words of the result that a warning shows.
const SAMPLE_WORDS: usize = 4;

fn help() -> Remedy {
    remedy!("if that is wrong, pass ", option("encoding"), " with the right one")
}

pub(super) struct Decoder<'a> {
    window: Window<'a>,
    context: Context<'a>,
    mode: Mode,
    /// Bytes at the start of the window that are text as they stand.
    checked: usize,
    /// Text that had to be made, and how much of it has been consumed. It is empty while `checked` is not zero.
    made: String,
    consumed: usize,
    /// The line at the end of the text that has been checked or made.
    line: u64,
}

enum Mode {
    /// Nothing but ASCII so far. The label is the file's own claim.
    Undecided(Option<String>),
    Utf8,
    Transcoding(encoding_rs::Decoder),
    Utf32 {
        is_big_endian: bool,
    },
    Ended,
}

impl From<Charset> for Mode {
    fn from(charset: Charset) -> Self {
        match charset {
            Charset::Whatwg(encoding) if encoding == UTF_8 => Self::Utf8,
            Charset::Whatwg(encoding) => Self::Transcoding(encoding.new_decoder_without_bom_handling()),
            Charset::Utf32 { is_big_endian } => Self::Utf32 { is_big_endian },
        }
    }
}

impl<'a> Decoder<'a> {
    pub(super) fn new(mut window: Window<'a>, label: Option<String>, context: &Context<'a>) -> Result<Self> {
        let given = context.options.encoding.as_deref().map(Charset::given).transpose()?;
        let head = window.fill(DECLARATION_BYTES)?;
        let mode = if let Some((charset, length)) = encoding::marked(head) {
            if given.is_some_and(|given| given != charset && !(given.is_wide() && charset.is_wide())) {
                context.report("encoding-marked", "", None, || {
                    Diagnostic::note(format!("read as {}, as its byte-order mark says", charset.name()))
                });
            }
            window.consume(length);
            charset.into()
        } else if let Some(charset) = given.or_else(|| encoding::unmarked_wide(head)) {
            charset.into()
        } else {
            let label = label.or_else(|| encoding::declared(head).map(str::to_owned));
            match label.as_deref().and_then(Charset::named) {
                Some(charset) if charset == Charset::Whatwg(encoding_rs::ISO_2022_JP) => charset.into(),
                _ => Mode::Undecided(label),
            }
        };
        Ok(Self { window, context: *context, mode, checked: 0, made: String::new(), consumed: 0, line: 1 })
    }

    /// Checks or makes some more text, or changes the mode.
    fn advance(&mut self) -> Result<()> {
        self.made.clear();
        self.consumed = 0;
        self.window.fill(4 * WORD_BYTES)?;
        let (bytes, is_last) = (self.window.held(), self.window.is_ended());
        match &mut self.mode {
            Mode::Ended => {}
            Mode::Undecided(_) | Mode::Utf8 | Mode::Utf32 { .. } if bytes.is_empty() => self.mode = Mode::Ended,
            Mode::Undecided(label) => match Encoding::ascii_valid_up_to(bytes) {
                count if count == bytes.len() && is_last => self.checked = count,
                count if count > WORD_BYTES => self.checked = count - WORD_BYTES,
                count => {
                    let line = self.line + count_lines(&bytes[..count]);
                    let label = label.take();
                    self.mode = Charset::Whatwg(self.choose(label.as_deref(), line)?).into();
                }
            },
            Mode::Utf8 => match simdutf8::compat::from_utf8(bytes) {
                Ok(_) => self.checked = bytes.len(),
                Err(error) if error.valid_up_to() > 0 => self.checked = error.valid_up_to(),
                Err(error) => self.mend(error.error_len())?,
            },
            Mode::Transcoding(decoder) => {
                self.made.reserve(bytes.len() * 3 + 16);
                let (outcome, count) = decoder.decode_to_string_without_replacement(bytes, &mut self.made, is_last);
                match outcome {
                    DecoderResult::Malformed(..) => {
                        let name = decoder.encoding().name();
                        return Err(self.malformed(name));
                    }
                    DecoderResult::InputEmpty if is_last => self.mode = Mode::Ended,
                    DecoderResult::InputEmpty | DecoderResult::OutputFull => {}
                }
                self.window.consume(count);
            }
            Mode::Utf32 { is_big_endian } => {
                let count = bytes.len() / 4 * 4;
                let mut is_sound = count > 0;
                let characters = encoding::utf32(bytes, *is_big_endian).inspect(|c| is_sound &= c.is_some());
                self.made.extend(characters.map_while(|c| c));
                if !is_sound {
                    return Err(self.malformed("UTF-32"));
                }
                self.window.consume(count);
            }
        }
        self.line += count_lines(&self.window.held()[..self.checked]) + count_lines(self.made.as_bytes());
        Ok(())
    }

    fn malformed(&self, encoding: &str) -> Error {
        Error::syntax(format!("the text is not valid {encoding}, or is cut short"))
            .at(self.line + count_lines(self.made.as_bytes()), None)
            .with_help(remedy!("pass ", option("encoding"), " with the file's real encoding"))
    }

    /// Chooses the encoding, at the first byte outside ASCII, and says so unless the file is what it claims to be.
    fn choose(&mut self, label: Option<&str>, line: u64) -> Result<&'static Encoding> {
        let held = self.window.fill(EVIDENCE_BYTES + 1)?;
        let (bytes, is_whole) = (&held[..held.len().min(EVIDENCE_BYTES)], held.len() <= EVIDENCE_BYTES);
        let declared = match label.and_then(Charset::named).filter(|charset| !charset.is_wide()) {
            Some(Charset::Whatwg(encoding)) => Some(encoding),
            _ => None,
        };
        let expects_utf8 = label.is_none() || declared == Some(UTF_8);
        if expects_utf8 && simdutf8::basic::from_utf8(bytes).is_ok() {
            return Ok(UTF_8);
        }
        let utf8 = AsUtf8::of(bytes, is_whole);
        // WHATWG reads "us-ascii" as windows-1252, but a file that says so and is not ASCII has told us nothing.
        let is_ascii = label.is_some_and(|label| label.to_ascii_lowercase().contains("ascii"));
        let chosen = match declared.filter(|encoding| *encoding != UTF_8 && !is_ascii) {
            // A few characters of a multi-byte encoding can be UTF-8 by accident.
            Some(encoding) if utf8.bad == 0 && (encoding.is_single_byte() || utf8.good >= 8) => UTF_8,
            Some(encoding) if encoding.is_single_byte() && utf8.good > 4 * utf8.bad => UTF_8,
            Some(encoding) if utf8.bad == 0 && encoding.decode_without_bom_handling(bytes).1 => UTF_8,
            Some(encoding) if encoding == WINDOWS_1252 && encoding::has_foreign_words(bytes) => guess(bytes, is_whole),
            Some(encoding) => encoding,
            None if utf8.good > utf8.bad => UTF_8,
            None => match guess(bytes, is_whole) {
                _ if utf8.western > 0 && !encoding::has_foreign_words(bytes) => UTF_8,
                guess => guess,
            },
        };
        let name = chosen.name();
        let sample = || {
            format!("it has \"{}\"", words(&chosen.decode_without_bom_handling(bytes).0, SAMPLE_WORDS).join("\", \""))
        };
        match label {
            _ if chosen == UTF_8 && expects_utf8 => {}
            Some(_) if declared == Some(chosen) && !is_ascii => {}
            Some(label) => self.context.report("encoding-misdeclared", name, Some(line), || {
                Diagnostic::warning(format!(
                    "the text is not {label}, as it claims, so it was read as {name}: {}",
                    sample()
                ))
                .with_help(help())
            }),
            None => self.context.report("encoding-guessed", name, Some(line), || {
                Diagnostic::warning(format!(
                    "the text is not UTF-8, so it was read as {name}, which is a guess: {}",
                    sample()
                ))
                .with_help(help())
            }),
        }
        Ok(chosen)
    }

    /// Deals with `length` bytes that are not UTF-8 at the start of the window; `None` if the file ends in them.
    fn mend(&mut self, length: Option<usize>) -> Result<()> {
        let bytes = self.window.held();
        let is_given = self.context.options.encoding.is_some();
        let Some(length) = length else {
            return Err(Error::syntax("the file ends in the middle of a UTF-8 character")
                .at(self.line, None)
                .with_help("it was probably cut short: get it again"));
        };
        let is_stray = |chunk: &std::str::Utf8Chunk<'_>| chunk.valid().is_empty();
        let near = &bytes[..bytes.len().min(WORD_BYTES)];
        if !is_given && near.utf8_chunks().take_while(is_stray).count() >= STRAY_RUN {
            return Err(Error::syntax("the text changes here from UTF-8 to another encoding")
                .at(self.line, None)
                .with_help(remedy!(
                    "split the file, or pass ",
                    option("encoding", "utf-8"),
                    " to replace the bytes that are not UTF-8"
                )));
        }
        // A lone byte is usually pasted Windows text; more are the start of a character that was cut off.
        self.made.push_str(&match length {
            1 if !is_given => WINDOWS_1252.decode_without_bom_handling(&bytes[..1]).0,
            _ => "\u{fffd}".into(),
        });
        self.context.report("encoding-mixed", "", Some(self.line), || {
            let bytes: Vec<_> = bytes[..length].iter().map(|byte| format!("0x{byte:02X}")).collect();
            Diagnostic::warning(format!("{} is not UTF-8, and was read as \"{}\"", bytes.join(" "), self.made))
                .with_help("check the value, and save the whole file as UTF-8")
        });
        self.window.consume(length);
        Ok(())
    }
}

impl BufRead for Decoder<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.checked == 0 && self.consumed == self.made.len() && !matches!(self.mode, Mode::Ended) {
            self.advance()?;
        }
        Ok(if self.checked > 0 { &self.window.held()[..self.checked] } else { &self.made.as_bytes()[self.consumed..] })
    }

    fn consume(&mut self, count: usize) {
        if self.checked > 0 {
            self.window.consume(count.min(self.checked));
            self.checked = self.checked.saturating_sub(count);
        } else {
            self.consumed = self.made.len().min(self.consumed + count);
        }
    }
}

impl Read for Decoder<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, into)
    }
}
