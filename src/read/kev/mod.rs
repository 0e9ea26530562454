//! OpenURL key/encoded-value pairs (ANSI/NISO Z39.88-2004), one record a line.

mod authors;
mod matrix;

use std::io::BufRead;

pub(super) use matrix::Matrix;

use super::{Context, Document, Sink};
use crate::model::{Error, Result, limits};

pub(crate) fn read(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    let mut text = document.text(context)?;
    let mut matrix = Matrix::new(context);
    let (mut bytes, mut number) = (Vec::new(), 0);
    let (mut record, mut start) = (String::new(), 0);
    loop {
        number += 1;
        let is_line = next_line(&mut text, &mut bytes).map_err(|error| error.at(number, None))?;
        let line = String::from_utf8_lossy(&bytes);
        let line = line.trim();
        if !continues(&record, line) {
            if !record.is_empty() {
                matrix.read(&record, start, sink)?;
            }
            record.clear();
            start = number;
        }
        if !is_line {
            return Ok(());
        }
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        if !line.contains('=') {
            return Err(Error::syntax("the line holds no key=value pair")
                .at(number, None)
                .with_help("write each record on one line, and start a comment with #"));
        }
        record.push_str(line);
        if record.len() > limits::RECORD_BYTES {
            return Err(size_error().at(start, None));
        }
    }
}

/// Whether the start of a text is KEV, in any matrix.
pub(crate) fn looks_like_kev(head: &str) -> bool {
    let mut lines = head.split(['\n', '\r']).map(str::trim);
    let Some(line) = lines.find(|line| !line.is_empty() && !line.starts_with('#')) else { return false };
    let keys: Vec<_> = matrix::query(line).split('&').filter_map(|pair| Some(pair.split_once('=')?.0)).collect();
    let is_key = |key: &&str| key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-;".contains(&byte));
    keys.first().is_some_and(is_key)
        && keys
            .iter()
            .map(|key| key.trim_start_matches("amp;").to_ascii_lowercase())
            .any(|key| matrix::is_context_key(&key) || line.contains('&') && matrix::ELEMENTS.contains(&key.as_str()))
}

/// The standard prints a ContextObject with one pair a line, and people copy it so.
fn continues(record: &str, line: &str) -> bool {
    let Some((key, value)) = line.trim_matches('&').split_once('=') else { return false };
    let key = key.trim_start_matches("amp;");
    let is_joined = line.starts_with('&') || record.ends_with('&');
    let starts_again = || (key.ends_with("_ver") || key == "rft_val_fmt") && record.contains(key);
    !record.is_empty() && is_joined && !value.contains('&') && matrix::is_context_key(key) && !starts_again()
}

/// Reads up to LF, CRLF or CR, and says whether there was anything to read.
fn next_line(text: &mut dyn BufRead, line: &mut Vec<u8>) -> Result<bool> {
    line.clear();
    loop {
        let buffer = text.fill_buf()?;
        let end = memchr::memchr2(b'\n', b'\r', buffer);
        let length = end.unwrap_or(buffer.len());
        line.extend_from_slice(&buffer[..length]);
        if line.len() > limits::RECORD_BYTES {
            return Err(size_error());
        }
        match buffer.get(length).copied() {
            None if length == 0 => return Ok(!line.is_empty()),
            None => text.consume(length),
            Some(line_end) => {
                text.consume(length + 1);
                if line_end == b'\r' && text.fill_buf()?.starts_with(b"\n") {
                    text.consume(1);
                }
                return Ok(true);
            }
        }
    }
}

fn size_error() -> Error {
    Error::limit("the size of a record", format_args!("{} MiB", limits::RECORD_BYTES >> 20))
}
