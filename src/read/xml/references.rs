//! Character references and entities, and the repairs for those that XML does not allow.

use std::cell::Cell;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::names::is_ncname;
use super::window::{Held, is_forbidden};
use crate::model::{Error, Result, limits};

/// An ampersand with no semicolon within this many bytes starts no reference.
const REFERENCE_BYTES: usize = 256;

/// The entities that the document declares.
#[derive(Default)]
pub(super) struct Entities {
    /// The replacement text of each; `None` for an external entity.
    declared: FxHashMap<String, Option<String>>,
    declared_bytes: usize,
    added_bytes: Cell<usize>,
}

/// One run of text being decoded.
struct Decoding<'a, 'b> {
    entities: &'a Entities,
    held: &'a Held<'b>,
    /// Where the reference being decoded stands in the window.
    offset: usize,
    out: &'a mut String,
    most: usize,
    in_attribute: bool,
}

impl Entities {
    /// The first declaration of a name is the one that binds (XML 1.0, section 4.2).
    pub(super) fn declare(&mut self, name: &str, literal: Option<&str>) -> Result<()> {
        self.declared_bytes += name.len() + literal.map_or(0, str::len) + size_of::<(String, String)>();
        if self.declared_bytes > limits::ENTITY_BYTES {
            let most = format!("{} MiB", limits::ENTITY_BYTES >> 20);
            return Err(Error::limit("the size of XML entity declarations", most));
        }
        self.declared.entry(name.to_owned()).or_insert_with(|| literal.map(replacement_text));
        Ok(())
    }

    /// Appends the text in `range` with its references replaced; in an attribute, its line ends and tabs too.
    #[inline]
    pub(super) fn decode(
        &self,
        held: &Held<'_>,
        range: Range<usize>,
        in_attribute: bool,
        out: &mut String,
    ) -> Result<()> {
        let (offset, most) = (range.start, out.len() + limits::VALUE_BYTES);
        let mut decoding = Decoding { entities: self, held, offset, out, most, in_attribute };
        decoding.text(&held.text[range], 0).map_err(|error| error.at(held.line(decoding.offset), None))
    }
}

impl Decoding<'_, '_> {
    fn text(&mut self, text: &str, depth: usize) -> Result<()> {
        let (start, mut rest) = (self.offset, text);
        loop {
            let bytes = rest.as_bytes();
            let found = if self.in_attribute {
                memchr::memchr3(b'&', b'\n', b'\t', bytes)
            } else {
                memchr::memchr(b'&', bytes)
            };
            self.out.push_str(&rest[..found.unwrap_or(rest.len())]);
            if self.out.len() > self.most {
                return Err(super::value_too_long());
            }
            let Some(found) = found else { return Ok(()) };
            if depth == 0 {
                self.offset = start + text.len() - rest.len() + found;
            }
            rest = if bytes[found] == b'&' {
                self.reference(&rest[found..], depth)?
            } else {
                self.out.push(' ');
                &rest[found + 1..]
            };
        }
    }

    /// Decodes the reference that `text` starts with, and gives what follows it.
    fn reference<'t>(&mut self, text: &'t str, depth: usize) -> Result<&'t str> {
        if let Some((code, rest)) = character_reference(text) {
            return Ok(self.character(code, rest));
        }
        let Some((name, rest)) = split_reference(text).filter(|(name, _)| is_ncname(name)) else {
            self.warn("xml-bare-ampersand", || "an ampersand that starts no reference was read as \"&\"".into());
            self.out.push('&');
            return Ok(&text[1..]);
        };
        if let Some(character) = quick_xml::escape::resolve_xml_entity(name) {
            self.out.push_str(character);
        } else if let Some(declared) = self.entities.declared.get(name) {
            self.expand(name, declared.as_deref(), depth)?;
        } else if let Some(character) = quick_xml::escape::resolve_html5_entity(name) {
            self.warn("xml-html-entity", || format!("&{name}; is HTML, not XML, and was read as \"{character}\""));
            self.out.push_str(character);
        } else {
            self.warn("xml-unknown-entity", || format!("the entity &{name}; is not declared, and was kept as written"));
            self.out.push_str(&text[..text.len() - rest.len()]);
        }
        Ok(rest)
    }

    fn character<'t>(&mut self, code: u32, rest: &'t str) -> &'t str {
        if let (0xD800..=0xDBFF, Some((low @ 0xDC00..=0xDFFF, rest))) = (code, character_reference(rest)) {
            self.warn("xml-surrogates", || "two references to UTF-16 surrogates were read as one character".into());
            self.out.extend(char::from_u32(0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00)));
            return rest;
        }
        match char::from_u32(code) {
            Some(character) if is_forbidden(character) => {
                self.out.push_str(self.held.replace_forbidden(character, self.offset));
            }
            Some(character) => self.out.push(character),
            None => {
                self.warn("xml-bad-reference", || format!("&#{code}; is no character, and was read as U+FFFD"));
                self.out.push(char::REPLACEMENT_CHARACTER);
            }
        }
        rest
    }

    fn expand(&mut self, name: &str, replacement: Option<&str>, depth: usize) -> Result<()> {
        let Some(replacement) = replacement else {
            return Err(Error::syntax(format!("&{name}; is an external entity, and those are never read"))
                .with_help("put its text in place of the reference"));
        };
        if replacement.contains('<') {
            return Err(Error::syntax(format!("the entity &{name}; holds markup, which is not supported"))
                .with_help("expand it first, for instance with xmllint --noent"));
        }
        if depth >= limits::NESTING {
            return Err(Error::limit("the nesting of XML entities", format_args!("{} levels", limits::NESTING)));
        }
        // A short entity costs time too.
        let added = self.entities.added_bytes.get() + replacement.len().max(16);
        self.entities.added_bytes.set(added);
        if added > limits::ENTITY_BYTES.saturating_add(self.held.total.saturating_mul(10)) {
            let most = format!("{} MiB beyond ten times the size of the file", limits::ENTITY_BYTES >> 20);
            return Err(Error::limit("the expansion of XML entities", most));
        }
        self.text(replacement, depth + 1)
    }

    fn warn(&self, code: &'static str, message: impl FnOnce() -> String) {
        self.held.warn(code, self.offset, message);
    }
}

/// What stands between the `&` that starts `text` and its `;`, and what follows.
fn split_reference(text: &str) -> Option<(&str, &str)> {
    let text = text.strip_prefix('&')?;
    let end = text.bytes().take(REFERENCE_BYTES).position(|byte| matches!(byte, b';' | b'&' | b' '))?;
    Some((&text[..end], text[end..].strip_prefix(';')?))
}

fn character_reference(text: &str) -> Option<(u32, &str)> {
    let (name, rest) = split_reference(text)?;
    let number = name.strip_prefix('#')?;
    let (digits, radix) = number.strip_prefix(['x', 'X']).map_or((number, 10), |digits| (digits, 16));
    Some((u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))?, rest))
}

/// Character references are replaced where an entity is declared, other references where it is used (section 4.5).
fn replacement_text(literal: &str) -> String {
    let (mut text, mut rest) = (String::new(), literal);
    while let Some(found) = rest.find('&') {
        text.push_str(&rest[..found]);
        let legal = character_reference(&rest[found..])
            .and_then(|(code, after)| Some((char::from_u32(code).filter(|&c| !is_forbidden(c))?, after)));
        let (character, after) = legal.unwrap_or(('&', &rest[found + 1..]));
        text.push(character);
        rest = after;
    }
    text + rest
}
