//! Escapes text for Turtle, XML and JSON. Nearly all text needs none, so a table finds the runs to copy whole.

use std::fmt::Write;

/// The bytes that a syntax must look at.
struct Special([bool; 256]);

const QUOTED: Special = Special::controls_and(b"\"\\\x7f");
const IRI: Special = Special::controls_and(b" <>\"{}|^`\\");
/// 0xEF starts U+FFFE and U+FFFF, which XML forbids.
const XML_TEXT: Special = Special::controls_and(b"&<>\xef");
const XML_ATTRIBUTE: Special = Special::controls_and(b"&<>\"\xef");

impl Special {
    const fn controls_and(mut bytes: &[u8]) -> Self {
        let mut table = [false; 256];
        let mut control = 0;
        while control < 0x20 {
            table[control] = true;
            control += 1;
        }
        while let [byte, rest @ ..] = bytes {
            table[*byte as usize] = true;
            bytes = rest;
        }
        Self(table)
    }

    fn find(&self, bytes: &[u8]) -> Option<usize> {
        let is_special = |byte: &u8| self.0[usize::from(*byte)];
        // One branch for eight bytes.
        let is_clean = |chunk: &&[u8; 8]| !chunk.iter().fold(false, |found, byte| found | is_special(byte));
        let clean = bytes.as_chunks().0.iter().take_while(is_clean).count() * 8;
        Some(clean + bytes[clean..].iter().position(is_special)?)
    }

    /// Copies `text`, but hands each character that starts with a special byte to `replace`.
    fn copy(&self, out: &mut String, mut text: &str, mut replace: impl FnMut(&mut String, char)) {
        while let Some(position) = self.find(text.as_bytes()) {
            let (clean, rest) = text.split_at(position);
            out.push_str(clean);
            let mut rest = rest.chars();
            rest.next().into_iter().for_each(|special| replace(out, special));
            text = rest.as_str();
        }
        out.push_str(text);
    }
}

fn code_point(out: &mut String, c: char) {
    let _ = write!(out, "\\u{:04X}", u32::from(c));
}

fn backslash(out: &mut String, c: char) {
    out.push_str(match c {
        '"' => "\\\"",
        '\\' => "\\\\",
        '\n' => "\\n",
        '\r' => "\\r",
        '\t' => "\\t",
        '\u{8}' => "\\b",
        '\u{c}' => "\\f",
        _ => return code_point(out, c),
    });
}

/// Appends `text` in double quotes. JSON, Turtle and canonical N-Triples agree on these escapes.
pub(crate) fn json_string(out: &mut String, text: &str) {
    out.push('"');
    QUOTED.copy(out, text, backslash);
    out.push('"');
}

/// Appends a Turtle string: in three quotes, with its line breaks as they are, if it has any.
pub(super) fn turtle_string(out: &mut String, text: &str) {
    let start = out.len();
    let mut is_long = false;
    out.push('"');
    QUOTED.copy(out, text, |out, c| {
        if c == '\n' {
            is_long = true;
            out.push(c);
        } else {
            backslash(out, c);
        }
    });
    out.push('"');
    if is_long {
        out.insert_str(start, "\"\"");
        out.push_str("\"\"");
    }
}

/// Appends `<iri>`. A valid IRI has nothing to escape; one that was never checked still cannot end the brackets.
pub(super) fn bracketed_iri(out: &mut String, iri: &str) {
    out.push('<');
    IRI.copy(out, iri, code_point);
    out.push('>');
}

/// Appends a blank node's label in a form that every RDF syntax takes. Different labels stay different, and none
/// starts with `n`, which is kept for the nodes that a writer labels itself.
pub(super) fn blank_label(out: &mut String, label: &str) {
    if label.starts_with('b') && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
        return out.push_str(label);
    }
    out.push('x');
    for byte in label.bytes() {
        if byte.is_ascii_alphanumeric() {
            out.push(byte.into());
        } else {
            let _ = write!(out, "_{byte:02X}");
        }
    }
}

/// Appends the content of an XML or HTML element.
///
/// A character that XML 1.0 forbids becomes a space if it is white space, and U+FFFD if not. The first such character
/// is returned, for the caller to report.
pub(crate) fn xml_text(out: &mut String, text: &str) -> Option<char> {
    xml(out, text, false)
}

/// Appends the value of an attribute that is in double quotes. Otherwise like [`xml_text`].
pub(crate) fn xml_attribute(out: &mut String, text: &str) -> Option<char> {
    xml(out, text, true)
}

fn xml(out: &mut String, text: &str, is_attribute: bool) -> Option<char> {
    let mut forbidden = None;
    let special = if is_attribute { &XML_ATTRIBUTE } else { &XML_TEXT };
    special.copy(out, text, |out, c| match c {
        '&' => out.push_str("&amp;"),
        '<' => out.push_str("&lt;"),
        '>' => out.push_str("&gt;"),
        '"' => out.push_str("&quot;"),
        // A parser turns a raw CR into LF, and white space in an attribute into a space (XML 1.0, 2.11 and 3.3.3).
        '\r' => out.push_str("&#13;"),
        '\n' if is_attribute => out.push_str("&#10;"),
        '\t' if is_attribute => out.push_str("&#9;"),
        '\n' | '\t' => out.push(c),
        '\0'..' ' | '\u{fffe}' | '\u{ffff}' => {
            forbidden.get_or_insert(c);
            out.push(if c.is_whitespace() { ' ' } else { char::REPLACEMENT_CHARACTER });
        }
        _ => out.push(c),
    });
    forbidden
}
