//! Cuts a stream of JSON into its records, whether they stand one after another or in an array, so that memory stays
//! flat and each is measured against the limits before it is parsed.

use std::borrow::Cow;
use std::fmt;
use std::io::BufRead;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::model::{Error, Result, limits};

/// A JSON value. Unlike `serde_json::Value` it borrows its text, and keeps both of two equal keys.
pub(super) enum Json<'a> {
    Null,
    /// A string, or a number or boolean as it was written.
    Text(Cow<'a, str>),
    List(Vec<Json<'a>>),
    Object(Vec<(Cow<'a, str>, Json<'a>)>),
}

pub(super) struct Frames<R> {
    source: R,
    frame: Vec<u8>,
    line: u64,
    previous: u8,
    /// The line where the array around the records opened.
    array: Option<u64>,
}

impl<R: BufRead> Frames<R> {
    pub(super) fn new(source: R) -> Self {
        Self { source, frame: Vec::new(), line: 1, previous: 0, array: None }
    }

    /// The next value, and the line that it starts on.
    pub(super) fn next(&mut self) -> Result<Option<(Json<'_>, u64)>> {
        if !self.find_start()? {
            return Ok(None);
        }
        let start = self.line;
        self.copy().map_err(|error| error.at(start, None))?;
        let value = serde_json::from_slice(&self.frame).map_err(|error| {
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
            Error::syntax(format!("malformed JSON: {cause}")).at(start + (error.line() as u64).saturating_sub(1), None)
        })?;
        Ok(Some((value, start)))
    }

    fn find_start(&mut self) -> Result<bool> {
        while let Some(&byte) = self.source.fill_buf()?.first() {
            match (byte, self.array) {
                (b'{' | b'"' | b'[' | b'-' | b'0'..=b'9' | b't' | b'f' | b'n', Some(_)) | (b'{', None) => {
                    return Ok(true);
                }
                (b'[', None) => self.array = Some(self.line),
                (b']', Some(_)) => self.array = None,
                // 0x1e starts each text of a JSON sequence (RFC 7464).
                (b',' | b' ' | b'\t' | b'\n' | b'\r' | 0x1e, _) => {}
                _ => {
                    return Err(Error::syntax("malformed JSON: expected an object")
                        .at(self.line, None)
                        .with_help("give one object a line, or an array of objects"));
                }
            }
            self.line += u64::from(byte == b'\r' || byte == b'\n' && self.previous != b'\r');
            self.previous = byte;
            self.source.consume(1);
        }
        match self.array {
            Some(line) => Err(Error::syntax("the JSON is cut short: this array is never closed").at(line, None)),
            None => Ok(false),
        }
    }

    /// Copies one value into `frame`. Numbers get quotes on the way, so that `1.50` keeps its last digit.
    fn copy(&mut self) -> Result<()> {
        self.frame.clear();
        let (mut depth, mut commas) = (0_usize, 0);
        let (mut in_string, mut in_escape, mut in_number) = (false, false, false);
        loop {
            let buffer = self.source.fill_buf()?;
            if buffer.is_empty() {
                return Err(Error::syntax("the JSON is cut short: this record is never closed"));
            }
            let (mut at, mut is_done) = (0, false);
            while let Some(&byte) = buffer.get(at).filter(|_| !is_done) {
                if in_string && !in_escape && !matches!(byte, b'"' | b'\\' | b'\n') {
                    let run = memchr::memchr3(b'"', b'\\', b'\n', &buffer[at..]).unwrap_or(buffer.len() - at);
                    self.frame.extend_from_slice(&buffer[at..at + run]);
                    at += run;
                    continue;
                }
                if in_string {
                    if byte == b'\n' {
                        return Err(Error::syntax("malformed JSON: a string is still open at the end of the line")
                            .at(self.line, None));
                    }
                    (in_string, in_escape) = (in_escape || byte != b'"', !in_escape && byte == b'\\');
                    is_done = !in_string && depth == 0;
                } else {
                    let is_numeric = matches!(byte, b'0'..=b'9' | b'-') || in_number && b"+.eE".contains(&byte);
                    if std::mem::replace(&mut in_number, is_numeric) != is_numeric {
                        self.frame.push(b'"');
                    }
                    match byte {
                        b',' | b']' | b'}' if depth == 0 => {
                            is_done = true;
                            break;
                        }
                        b'"' => in_string = true,
                        b',' => commas += 1,
                        b'{' | b'[' => depth += 1,
                        b'}' | b']' => (depth, is_done) = (depth - 1, depth == 1),
                        _ => {}
                    }
                    if depth >= limits::NESTING {
                        return Err(Error::limit("the nesting of JSON", format_args!("{} levels", limits::NESTING)));
                    }
                    self.line += u64::from(byte == b'\r' || byte == b'\n' && self.previous != b'\r');
                }
                self.frame.push(byte);
                self.previous = byte;
                at += 1;
            }
            self.source.consume(at);
            if self.frame.len() > limits::RECORD_BYTES {
                return Err(Error::limit("the size of a record", format_args!("{} MiB", limits::RECORD_BYTES >> 20)));
            }
            // A value has up to three members.
            if commas > 3 * limits::RECORD_STATEMENTS {
                return Err(Error::limit(
                    "the size of a record",
                    format_args!("{} statements", limits::RECORD_STATEMENTS),
                ));
            }
            if is_done {
                return Ok(());
            }
        }
    }
}

impl Json<'_> {
    /// As JSON text, with numbers as strings.
    pub(super) fn to_value(&self) -> serde_json::Value {
        match self {
            Self::Null => serde_json::Value::Null,
            Self::Text(text) => text.as_ref().into(),
            Self::List(items) => items.iter().map(Self::to_value).collect(),
            Self::Object(members) => members.iter().map(|(key, value)| (key.as_ref(), value.to_value())).collect(),
        }
    }
}

impl<'de> Deserialize<'de> for Json<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(JsonVisitor)
    }
}

struct JsonVisitor;

impl<'de> Visitor<'de> for JsonVisitor {
    type Value = Json<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Json<'de>, E> {
        Ok(Json::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Json<'de>, E> {
        Ok(Json::Text(value.to_string().into()))
    }

    fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Json<'de>, E> {
        Ok(Json::Text(text.into()))
    }

    fn visit_str<E>(self, text: &str) -> Result<Json<'de>, E> {
        Ok(Json::Text(text.to_owned().into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Json<'de>, A::Error> {
        std::iter::from_fn(|| access.next_element().transpose()).collect::<Result<_, _>>().map(Json::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Json<'de>, A::Error> {
        let mut members = Vec::new();
        while let Some((Json::Text(key), value)) = access.next_entry()? {
            members.push((key, value));
        }
        Ok(Json::Object(members))
    }
}
