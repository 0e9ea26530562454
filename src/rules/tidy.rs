//! Small mends to text. Each leaves alone what could be meant.

use std::borrow::Cow;

use quick_xml::escape::resolve_html5_entity;

/// Gives what stands for the piece at the start of a text, and the length of the piece.
type ReadPiece = fn(&str) -> Option<(Cow<'static, str>, usize)>;

/// Elements that stand inside a line, and those that part two words. Anything else in angle brackets is text.
const INLINE: &str = "a abbr b big cite code em font i img ins mark q s small span strike strong sub sup tt u wbr \
    bold italic sc underline";
const BLOCKS: &str = "address article blockquote body br center dd div dl dt h1 h2 h3 h4 h5 h6 hr html li ol p pre \
    section table tbody td th thead tr ul sec";
/// No entity is longer, in bytes.
const LONGEST_ENTITY: usize = 34;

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

/// The parts of a text between its marks, trimmed, without the empty ones. The `;` of an entity is no mark.
pub(super) fn parts<'t>(text: &'t str, mark: &str) -> impl Iterator<Item = &'t str> {
    let cuts = text.match_indices(mark).map(|(at, _)| at);
    let cuts = cuts.filter(|at| !(mark.starts_with(';') && ends_with_entity(&text[..=*at])));
    let mut start = 0;
    let part = move |end: usize| text[std::mem::replace(&mut start, end + mark.len())..end].trim();
    cuts.chain([text.len()]).map(part).filter(|part| !part.is_empty())
}

fn ends_with_entity(text: &str) -> bool {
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
    let decoded = std::iter::successors(replaced(text, '&', entity), |text| replaced(text, '&', entity)).take(4).last();
    let stripped = replaced(decoded.as_deref().unwrap_or(text), '<', tag);
    stripped.map(|text| single_spaced(&text).unwrap_or(text)).or(decoded)
}

/// The text with what `read` puts for each piece that starts with `mark`, if it knows any.
fn replaced(text: &str, mark: char, read: ReadPiece) -> Option<String> {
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
