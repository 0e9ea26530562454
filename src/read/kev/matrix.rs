//! One KEV string as a record: the Dublin Core matrix, bare or as the referent of a ContextObject.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use percent_encoding::percent_decode_str;

use super::authors::Authors;
use crate::model::{Diagnostic, Error, Result, limits, ns, remedy};
use crate::read::{Context, RecordBuilder, Sink, Written};
use crate::syntax::kev::DC_MATRIX;
use crate::syntax::table::is_iri;
use crate::vocab::Property;

/// The keys of the Dublin Core matrix.
#[rustfmt::skip]
pub(super) const ELEMENTS: [&str; 15] = [
    "title", "creator", "subject", "description", "publisher", "contributor", "date", "type", "format", "identifier",
    "source", "language", "relation", "coverage", "rights",
];
const CREATOR: usize = 1;
const IDENTIFIER: usize = 9;
/// Keys that betray the book or journal matrix in a string that names none. There `title` may be the journal's.
const CITATION_KEYS: [&str; 5] = ["genre", "atitle", "btitle", "jtitle", "stitle"];

/// Reads the KEV strings of one file.
pub(crate) struct Matrix<'a> {
    context: Context<'a>,
    builder: RecordBuilder<'a>,
    elements: [Property; 15],
}

/// A key in lower case, and its value still encoded.
type Pair<'a> = (Cow<'a, str>, &'a str);

impl<'a> Matrix<'a> {
    pub(crate) fn new(context: &Context<'a>) -> Self {
        let elements = ELEMENTS.map(|name| context.vocabulary.property_in(ns::DC, name));
        Self { context: *context, builder: RecordBuilder::new(context), elements }
    }

    /// Sends the record that `text` holds, unless it is in another matrix.
    pub(crate) fn read(&mut self, text: &str, line: u64, sink: &mut dyn Sink) -> Result<()> {
        // Generators that escape a span's title twice leave these behind.
        let text = if text.contains("&amp;") { text.replace("&amp;", "&").into() } else { Cow::Borrowed(text) };
        let pairs = self.pairs(query(text.trim()), line)?;
        let value_of = |wanted: &str| pairs.iter().find(|(key, _)| key == wanted).map(|(_, value)| *value);
        let declared = value_of("ctx_enc").map(|name| self.decode(name, None, line));
        let declared = declared.and_then(|name| Encoding::for_label(name.rsplit(':').next()?.as_bytes()));
        let is_citation = || pairs.iter().any(|(key, _)| CITATION_KEYS.contains(&key.trim_start_matches("rft.")));
        match value_of("rft_val_fmt").map(|name| self.decode(name, None, line)) {
            Some(name) if name.trim().eq_ignore_ascii_case(DC_MATRIX) => {}
            Some(name) => return self.other_matrix(name.trim(), line),
            None if is_citation() => return self.other_matrix("of a book or journal", line),
            None => {}
        }

        let (mut name, mut authors) = (None, Authors::default());
        let line_of = Some(line);
        let has_element = pairs.iter().any(|(key, _)| {
            let key = key.trim_start_matches("rft.");
            ELEMENTS.contains(&key) || Authors::takes(key)
        });
        if !has_element {
            self.context.report("record-empty", "kev", line_of, || {
                Diagnostic::warning("passed over a KEV string that has no key of the Dublin Core matrix")
            });
            return Ok(());
        }
        for (full_key, encoded) in &pairs {
            let key = full_key.strip_prefix("rft.").unwrap_or(full_key);
            // The rest of a ContextObject is about the link: who made it, and for whom.
            if is_context_key(key) && !matches!(key, "rft_id" | "rft_dat" | "rft_ref") || key == "sid" {
                continue;
            }
            let value = self.decode(encoded, declared, line);
            let written = Written { text: &value, line: line_of, ..Written::default() };
            match ELEMENTS.iter().position(|element| *element == key) {
                _ if Authors::takes(key) => authors.add(key, value.trim()),
                Some(element) => self.builder.push(&self.elements[element], written)?,
                None if key == "rft_id" && name.is_none() && is_iri(value.trim()) => name = Some(value),
                None if key == "rft_id" => self.builder.push(&self.elements[IDENTIFIER], written)?,
                None => self.builder.push(&self.context.vocabulary.field(key), written)?,
            }
        }
        let (creators, unused) = authors.finish();
        for (key, text) in unused {
            let written = Written { text: &text, line: line_of, ..Written::default() };
            self.builder.push(&self.context.vocabulary.field(key), written)?;
        }
        for text in creators {
            if text == "undefined" {
                self.context.report("author-undefined", "", line_of, || {
                    Diagnostic::warning("kept the author \"undefined\", which is likely a fault of the page's script")
                });
            }
            self.builder.push(&self.elements[CREATOR], Written { text: &text, line: line_of, ..Written::default() })?;
        }
        self.builder.finish(name.as_deref().map(str::trim), line_of, sink)
    }

    fn other_matrix(&self, name: &str, line: u64) -> Result<()> {
        self.context.report("other-matrix", name, Some(line), || {
            Diagnostic::warning(format!(
                "passed over a citation in the OpenURL matrix {name}, which is not Dublin Core"
            ))
        });
        Ok(())
    }

    fn pairs<'t>(&self, text: &'t str, line: u64) -> Result<Vec<Pair<'t>>> {
        let mut pairs: Vec<Pair<'t>> = Vec::new();
        let (mut end, mut value_start) = (0, 0);
        for piece in text.split('&') {
            end += piece.len() + 1;
            match (piece.split_once('=').filter(|(key, _)| !key.trim().contains(' ')), pairs.last_mut()) {
                (Some((key, value)), _) => {
                    let key = key.trim();
                    let is_plain = !key.bytes().any(|byte| byte.is_ascii_uppercase() || byte == b'%');
                    let key = if is_plain { key.into() } else { self.decode(key, None, line).to_lowercase().into() };
                    value_start = end - 1 - value.len();
                    pairs.push((key, value));
                }
                _ if piece.trim().is_empty() => {}
                (None, Some((key, value))) => {
                    *value = &text[value_start..end - 1];
                    self.context.report("kev-ampersand", "", Some(line), || {
                        Diagnostic::warning(format!("took a bare & in the value of {key} as text"))
                            .with_help("write it as %26")
                    });
                }
                (None, None) => self.context.report("kev-stray-text", "", Some(line), || {
                    Diagnostic::warning("passed over text before the first key of a KEV string")
                }),
            }
            if pairs.len() > limits::RECORD_STATEMENTS {
                let most = format_args!("{} statements", limits::RECORD_STATEMENTS);
                return Err(Error::limit("the size of a record", most).at(line, None));
            }
        }
        Ok(pairs)
    }

    /// `+` is a space, and a `%` that starts no escape is itself.
    fn decode<'t>(&self, encoded: &'t str, declared: Option<&'static Encoding>, line: u64) -> Cow<'t, str> {
        if memchr::memchr2(b'%', b'+', encoded.as_bytes()).is_none() {
            return encoded.into();
        }
        let spaced = encoded.replace('+', " ");
        let legacy = declared.filter(|encoding| *encoding != UTF_8 && encoding.is_ascii_compatible());
        if legacy.is_none()
            && let Ok(text) = percent_decode_str(&spaced).decode_utf8()
        {
            return text.into_owned().into();
        }
        let chosen = self.context.options.encoding.as_ref().and_then(|label| Encoding::for_label(label.as_bytes()));
        let known = legacy.or(chosen.filter(|encoding| *encoding != UTF_8 && encoding.is_ascii_compatible()));
        if known.is_none() {
            // Generators that shorten a description may cut its last character in two.
            let bytes: Vec<u8> = percent_decode_str(&spaced).collect();
            if let Err(error) = str::from_utf8(&bytes)
                && error.error_len().is_none()
                && (bytes.len() - error.valid_up_to() > 1 || !bytes[..error.valid_up_to()].is_ascii())
            {
                self.context.report("kev-cut-character", "", Some(line), || {
                    Diagnostic::warning("a KEV value ends in half a character, which became U+FFFD")
                });
                return String::from_utf8_lossy(&bytes).into_owned().into();
            }
            self.context.report("kev-encoding-guessed", "", Some(line), || {
                Diagnostic::warning("the % escapes of a KEV value are not UTF-8, so they were read as windows-1252")
                    .with_help(remedy!("pass ", option("encoding"), " if that is wrong"))
            });
        }
        // Characters that were never escaped are already text.
        let mut text = String::new();
        for piece in spaced.split_inclusive(|c: char| !c.is_ascii()) {
            let (escaped, rest) = piece.split_at(piece.find(|c: char| !c.is_ascii()).unwrap_or(piece.len()));
            let bytes: Vec<u8> = percent_decode_str(escaped).collect();
            text.extend([&known.unwrap_or(WINDOWS_1252).decode_without_bom_handling(&bytes).0, rest]);
        }
        text.into()
    }
}

/// The pairs of a line that may be a whole OpenURL, with its resolver's address.
pub(super) fn query(line: &str) -> &str {
    line.split_once('?').filter(|(address, _)| !address.contains(['=', '&'])).map_or(line, |(_, query)| query)
}

/// Whether a key belongs to one of the entities of a ContextObject, or to its transport.
pub(super) fn is_context_key(key: &str) -> bool {
    key.split_once(['.', '_'])
        .is_some_and(|(entity, _)| matches!(entity, "rft" | "rfe" | "rfr" | "req" | "res" | "svc" | "ctx" | "url"))
}
