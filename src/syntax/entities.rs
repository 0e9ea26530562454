//! HTML's entities, where they have been left in plain text.

use std::borrow::Cow;

use quick_xml::escape::resolve_html5_entity;

/// Gives what stands for the piece at the start of a text, and the length of the piece.
type ReadPiece = fn(&str) -> Option<(Cow<'static, str>, usize)>;

/// No entity is longer, in bytes.
const LONGEST_ENTITY: usize = 34;

/// The text with each entity read, if it has any. Only one that ends in `;` counts, so `?a=1&copy=2` stays.
pub(crate) fn unescaped(text: &str) -> Option<String> {
    replaced(text, '&', entity)
}

/// The parts of a text between its marks, trimmed, without the empty ones. The `;` of an entity is no mark.
pub(crate) fn parts<'t>(text: &'t str, mark: &str) -> impl Iterator<Item = &'t str> {
    let cuts = text.match_indices(mark).map(|(at, _)| at);
    let cuts = cuts.filter(|at| !(mark.starts_with(';') && ends_with_entity(&text[..=*at])));
    let mut start = 0;
    let part = move |end: usize| text[std::mem::replace(&mut start, end + mark.len())..end].trim();
    cuts.chain([text.len()]).map(part).filter(|part| !part.is_empty())
}

pub(crate) fn ends_with_entity(text: &str) -> bool {
    let from = text.len().saturating_sub(LONGEST_ENTITY);
    let start = memchr::memrchr(b'&', &text.as_bytes()[from..]).map(|at| from + at);
    start.is_some_and(|start| entity(&text[start..]).is_some_and(|(_, length)| start + length == text.len()))
}

/// What the entity at the start of a text stands for, and its length.
fn entity(text: &str) -> Option<(Cow<'static, str>, usize)> {
    let end = text.bytes().take(LONGEST_ENTITY).position(|byte| byte == b';')?;
    let meant = match text[1..end].strip_prefix('#') {
        Some(number) => {
            let code = match number.strip_prefix(['x', 'X']) {
                Some(hex) => u32::from_str_radix(hex, 16),
                None => number.parse(),
            };
            match char::from_u32(code.ok()?)? {
                // HTML reads these numbers as Windows-1252 does.
                c @ '\u{80}'..='\u{9f}' => encoding_rs::WINDOWS_1252.decode(&[c as u8]).0.into_owned().into(),
                c if c.is_control() && !c.is_whitespace() || matches!(c, '\u{fffe}' | '\u{ffff}') => return None,
                c => c.to_string().into(),
            }
        }
        None => resolve_html5_entity(&text[1..end])?.into(),
    };
    Some((meant, end + 1))
}

/// The text with what `read` puts for each piece that starts with `mark`, if it knows any.
pub(crate) fn replaced(text: &str, mark: char, read: ReadPiece) -> Option<String> {
    let (mut result, mut done) = (String::new(), 0);
    for (at, _) in text.match_indices(mark) {
        if let Some((put, length)) = read(&text[at..]).filter(|_| at >= done) {
            result.push_str(&text[done..at]);
            result.push_str(&put);
            done = at + length;
        }
    }
    (done > 0).then(|| result + &text[done..])
}
