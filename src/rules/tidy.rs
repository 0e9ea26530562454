//! Small mends to text. Each leaves alone what could be meant.

use std::borrow::Cow;

use crate::syntax::entities::{ends_with_entity, replaced, unescaped};

/// Elements that stand inside a line, and those that part two words. Anything else in angle brackets is text.
const INLINE: &str = "a abbr b big cite code em font i img ins mark q s small span strike strong sub sup tt u wbr \
    bold italic sc underline";
const BLOCKS: &str = "address article blockquote body br center dd div dl dt h1 h2 h3 h4 h5 h6 hr html li ol p pre \
    section table tbody td th thead tr ul sec";

/// One thing that the `tidy` rule mends in a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tidy {
    Garbled,
    Html,
    Space,
    Punctuation,
}

impl Tidy {
    /// In the order in which they run: each may lay bare work for the next.
    pub(crate) const ALL: [Self; 4] = [Self::Garbled, Self::Html, Self::Space, Self::Punctuation];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Garbled => "garbled",
            Self::Html => "html",
            Self::Space => "space",
            Self::Punctuation => "punctuation",
        }
    }

    /// The mended text, if it differs.
    pub(crate) fn mend(self, text: &str) -> Option<String> {
        match self {
            Self::Garbled => super::garbled::mended(text),
            Self::Html => without_markup(text),
            Self::Space => single_spaced(text),
            Self::Punctuation => Some(without_stray_marks(text)).filter(|it| it.len() < text.len()).map(Into::into),
        }
    }
}

fn single_spaced(text: &str) -> Option<String> {
    let bytes = text.as_bytes();
    // White space beyond ASCII starts with the byte C2, or with one from E1 on.
    let is_odd = |byte: u8| (byte < b' ') | (byte == 0xC2) | (byte >= 0xE1);
    // With no early exit, the compiler checks many bytes at once.
    let pairs = bytes.iter().zip(bytes.get(1..)?);
    let has_odd = pairs.fold(false, |found, (a, b)| found | (*a == b' ') & (*b == b' ') | is_odd(*b));
    if !has_odd && !is_odd(bytes[0]) && !text.starts_with(' ') && !text.ends_with(' ') {
        return None;
    }
    let words = text.split(|c: char| c.is_whitespace() || c == '\u{feff}').filter(|word| !word.is_empty());
    Some(words.collect::<Vec<_>>().join(" ")).filter(|spaced| spaced != text)
}

/// A full stop stays, since it may end a sentence or an abbreviation, and so does the slash that ends an address.
fn without_stray_marks(mut text: &str) -> &str {
    loop {
        let trimmed = text.trim_end();
        let is_stray = match trimmed.as_bytes() {
            [.., b';'] => !ends_with_entity(trimmed),
            [.., b',' | b':' | b'|'] | [.., b' ', b'/' | b'='] | [.., b',' | b';', b'.'] => true,
            [.., before, b' ', b'.'] => *before != b'.',
            [.., before, b'.', b'.'] => !matches!(before, b'.' | b'/'),
            _ => false,
        };
        if !is_stray {
            return text;
        }
        text = trimmed[..trimmed.len() - 1].trim_end();
    }
}

/// What is put for the tag at the start of a text, and its length.
fn tag(text: &str) -> Option<(Cow<'static, str>, usize)> {
    let end = 1 + memchr::memchr2(b'<', b'>', &text.as_bytes()[1..])?;
    let inside = text[1..=end].strip_suffix('>')?.trim_start_matches('/').trim_end_matches(['/', ' ']);
    let (name, attributes) = inside.split_once(char::is_whitespace).unwrap_or((inside, "="));
    // "a <b and c> d" is not bold.
    let is_in = |names: &str| {
        let name = name.strip_prefix("jats:").unwrap_or(name);
        attributes.contains('=') && names.split(' ').any(|known| known.eq_ignore_ascii_case(name))
    };
    let put = if is_in(INLINE) { "" } else { is_in(BLOCKS).then_some(" ")? };
    Some((put.into(), end + 1))
}

fn without_markup(text: &str) -> Option<String> {
    memchr::memchr2(b'<', b'&', text.as_bytes())?;
    // Markup is often escaped twice over.
    let decoded = std::iter::successors(unescaped(text), |text| unescaped(text)).take(4).last();
    let stripped = replaced(decoded.as_deref().unwrap_or(text), '<', tag);
    stripped.map(|text| single_spaced(&text).unwrap_or(text)).or(decoded)
}
