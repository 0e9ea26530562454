//! Mends what PHP programs write for JSON-LD: keys with no meaning in value objects, and `[]` for an empty object.
//!
//! Omeka S writes `{"type": "literal", "@value": "Walden"}`. oxjsonld takes an object for a node if another key comes
//! before `@value`, and then drops the value in silence.

use std::ops::Range;

use memchr::{memchr2, memmem};
use rustc_hash::FxHashMap;

use super::pieces::Piece;
use crate::model::Diagnostic;
use crate::read::Context;
use crate::read::repair::excerpt;

/// The terms that some context makes a keyword's other name, each with that keyword.
#[derive(Clone, Default)]
pub(super) struct Aliases(FxHashMap<Vec<u8>, Vec<u8>>);

/// A key and its value.
struct Member {
    /// Without its quotes.
    key: Range<usize>,
    /// The comma or the brace after the value.
    end: usize,
    /// From the start of the text.
    line: u64,
}

/// An object or an array that is open.
struct Open {
    members: Vec<Member>,
    is_in_context: bool,
    /// In a JSON literal, where keys mean nothing to JSON-LD.
    is_in_value: bool,
}

impl Aliases {
    pub(super) fn learn(&mut self, text: &[u8]) {
        if memmem::find(text, b"\"@context\"").is_none() {
            return;
        }
        each_object(text, |object, outer| {
            for member in object.members.iter().filter(|_| object.is_in_context) {
                let value = text[member.key.end + 1..member.end].trim_ascii().strip_prefix(b":").unwrap_or_default();
                // Either `"term": "@value"` or `"term": {"@id": "@value"}`.
                let term = if &text[member.key.clone()] == b"@id" { outer } else { Some(member) };
                if let Some(term) = term.filter(|_| value.trim_ascii().starts_with(b"\"@")) {
                    self.0.insert(text[term.key.clone()].to_vec(), value.trim_ascii().to_vec());
                }
            }
        });
        self.0.retain(|term, _| !term.starts_with(b"@"));
    }

    fn is(&self, key: &[u8], keyword: &str) -> bool {
        let alias = || self.0.get(key)?.strip_prefix(b"\"")?.strip_suffix(b"\"");
        key == keyword.as_bytes() || alias() == Some(keyword.as_bytes())
    }

    /// Overwrites with spaces, and reports, each member of a value object whose key is no keyword. Where only an object
    /// may stand, `[]` becomes `{}`: PHP has one value for both.
    pub(super) fn blank_strays(&self, piece: &mut Piece, context: &Context<'_>) {
        let text = piece.text.as_slice();
        let is_value = |member: &Member| self.is(&text[member.key.clone()], "@value");
        let is_keyword = |member: &&Member| {
            let key = &text[member.key.clone()];
            KEYWORDS.iter().any(|keyword| keyword.as_bytes() == key) || self.0.contains_key(key)
        };
        let (mut blanks, mut empties) = (Vec::new(), Vec::new());
        each_object(text, |object, _| {
            for member in object.members.iter().filter(|member| !object.is_in_value && member.end > 0) {
                let (key, value) = (&text[member.key.clone()], text[member.key.end + 1..member.end].trim_ascii_end());
                let Some(open) = value.strip_suffix(b"]").map(<[u8]>::trim_ascii_end) else { continue };
                let is_term = object.is_in_context && !key.starts_with(b"@");
                if open.ends_with(b"[") && (is_term || self.is(key, "@reverse") || self.is(key, "@nest")) {
                    empties.push((member.key.end + open.len(), member.key.end + value.len()));
                }
            }
            if object.is_in_context || object.is_in_value || !object.members.iter().any(is_value) {
                return;
            }
            for stray in object.members.iter().filter(|member| !is_keyword(member)) {
                report(&String::from_utf8_lossy(&text[stray.key.clone()]), piece.line + stray.line, context);
                blanks.push(stray.key.start - 1..stray.end + usize::from(text[stray.end] == b','));
            }
            let last = object.members.iter().rfind(is_keyword).filter(|last| text[last.end] == b',');
            blanks.extend(last.map(|last| last.end..last.end + 1));
        });
        for (open, close) in empties {
            (piece.text[open], piece.text[close]) = (b'{', b'}');
        }
        for blank in blanks {
            piece.text[blank].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
        }
    }
}

/// What a value object may have, and `@id`, with which it could be meant as a node: the parser refuses that.
const KEYWORDS: [&str; 7] = ["@value", "@type", "@language", "@direction", "@index", "@context", "@id"];

fn report(key: &str, line: u64, context: &Context<'_>) {
    let key = excerpt(key);
    context.report("key-dropped", &key, Some(line), || {
        Diagnostic::warning(format!("left out the key \"{key}\", which has no meaning beside @value"))
    });
}

/// Visits each object as it closes, with the member that it lies in. Faults of syntax are left for the parser.
fn each_object(text: &[u8], mut visit: impl FnMut(&Open, Option<&Member>)) {
    let mut open: Vec<Open> = Vec::new();
    let (mut position, mut line, mut string) = (0, 0, None);
    while let Some(&byte) = text.get(position) {
        match (byte, open.last_mut()) {
            (b'\n', _) => line += 1,
            (b'"', _) => {
                let start = position + 1;
                let Some(end) = string_end(text, start) else { return };
                (string, position) = (Some(start..end), end);
            }
            (b':', Some(object)) => {
                let Some(key) = string.take() else { return };
                // A member that no comma has ended.
                if object.members.last().is_some_and(|member| member.end == 0) {
                    return;
                }
                object.members.push(Member { key, end: 0, line });
            }
            (b'{' | b'[', outer) => {
                let key = outer.as_ref().and_then(|outer| outer.members.last()).map(|at| &text[at.key.clone()]);
                let is_in_context = key == Some(b"@context") || outer.as_ref().is_some_and(|outer| outer.is_in_context);
                let is_in_value = key == Some(b"@value") || outer.is_some_and(|outer| outer.is_in_value);
                open.push(Open { members: Vec::new(), is_in_context, is_in_value });
                string = None;
            }
            (b',' | b'}' | b']', Some(inner)) => {
                match inner.members.last_mut() {
                    Some(member) if member.end == 0 => member.end = position,
                    Some(_) => return,
                    None => {}
                }
                string = None;
                if let Some(closed) = open.pop_if(|_| byte != b',') {
                    visit(&closed, open.last().and_then(|outer| outer.members.last()));
                }
            }
            _ => {}
        }
        position += 1;
    }
}

/// The place of the quote that ends a string.
fn string_end(text: &[u8], mut position: usize) -> Option<usize> {
    loop {
        position += memchr2(b'"', b'\\', text.get(position..)?)?;
        if text[position] == b'"' {
            return Some(position);
        }
        position += 2;
    }
}
