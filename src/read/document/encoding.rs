//! Evidence of a file's encoding: a byte-order mark, a declaration, or the look of its bytes.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use memchr::{memchr, memchr_iter, memmem};

use crate::model::{Error, Result};

/// How far into a page its `<meta charset>` is looked for. Browsers stop at 1,024 bytes, but real pages are later.
pub(super) const DECLARATION_BYTES: usize = 8 << 10;

/// An encoding of the WHATWG standard, or UTF-32, which that leaves out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Charset {
    Whatwg(&'static Encoding),
    Utf32 { is_big_endian: bool },
}

impl Charset {
    pub(super) const UTF_8: Self = Self::Whatwg(UTF_8);

    /// The encoding for a label, also as people misspell it: `latin-1`, `UTF_8`, `cp-1252`.
    pub(super) fn named(label: &str) -> Option<Self> {
        let whatwg = |label: &str| Encoding::for_label_no_replacement(label.as_bytes()).map(Self::Whatwg);
        whatwg(label).or_else(|| {
            let bare = label.replace(['-', '_', ' '], "").to_ascii_lowercase();
            match bare.as_str() {
                "utf32" | "utf32le" => Some(Self::Utf32 { is_big_endian: false }),
                "utf32be" => Some(Self::Utf32 { is_big_endian: true }),
                "utf16" | "utf16le" => Some(Self::Whatwg(UTF_16LE)),
                "utf16be" => Some(Self::Whatwg(UTF_16BE)),
                "utf8sig" => Some(Self::UTF_8),
                "macroman" => whatwg("macintosh"),
                "cp932" => whatwg("shift_jis"),
                "cp936" => whatwg("gbk"),
                "cp949" => whatwg("euc-kr"),
                "cp950" => whatwg("big5"),
                _ => whatwg(&bare.replace("windows", "cp").replace("win", "cp"))
                    .or_else(|| whatwg(&label.replace('_', "-"))),
            }
        })
    }

    /// The encoding that the user asked for.
    pub(crate) fn given(label: &str) -> Result<Self> {
        Self::named(label).ok_or_else(|| {
            Error::usage(format!("\"{label}\" is not an encoding that dcstore knows"))
                .with_help("use a label such as utf-8, utf-16le, windows-1252, iso-8859-2, macintosh or shift_jis")
        })
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Whatwg(encoding) => encoding.name(),
            Self::Utf32 { is_big_endian: true } => "UTF-32BE",
            Self::Utf32 { is_big_endian: false } => "UTF-32LE",
        }
    }

    /// Whether even ASCII takes more than one byte.
    pub(super) fn is_wide(self) -> bool {
        !matches!(self, Self::Whatwg(encoding) if encoding != UTF_16LE && encoding != UTF_16BE)
    }

    pub(super) fn to_ascii_compatible(self, bytes: &[u8]) -> Cow<'_, [u8]> {
        match self {
            _ if !self.is_wide() => Cow::Borrowed(bytes),
            Self::Whatwg(encoding) => encoding.decode_without_bom_handling(bytes).0.into_owned().into_bytes().into(),
            Self::Utf32 { is_big_endian } => {
                let text: String = utf32(bytes, is_big_endian).map(|c| c.unwrap_or('\u{fffd}')).collect();
                text.into_bytes().into()
            }
        }
    }
}

/// The characters of the whole four-byte units in `bytes`.
pub(super) fn utf32(bytes: &[u8], is_big_endian: bool) -> impl Iterator<Item = Option<char>> {
    let number = if is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
    bytes.as_chunks().0.iter().map(move |unit| char::from_u32(number(*unit)))
}

/// The encoding that a byte-order mark gives, and the mark's length. Tools that each add one leave several.
pub(super) fn marked(head: &[u8]) -> Option<(Charset, usize)> {
    let (charset, length) = match head {
        [0xFF, 0xFE, 0, 0, ..] => (Charset::Utf32 { is_big_endian: false }, 4),
        [0, 0, 0xFE, 0xFF, ..] => (Charset::Utf32 { is_big_endian: true }, 4),
        _ => Encoding::for_bom(head).map(|(encoding, length)| (Charset::Whatwg(encoding), length))?,
    };
    Some((charset, length * head.chunks(length).take_while(|unit| *unit == &head[..length]).count()))
}

/// UTF-16 or UTF-32 with no mark. The markup or separators of every format are ASCII, so zeros keep to one side.
pub(super) fn unmarked_wide(head: &[u8]) -> Option<Charset> {
    let head = &head[..head.len().min(1024)];
    let mut zeros = [0; 4];
    memchr_iter(0, head).for_each(|position| zeros[position % 4] += 1);
    let (units, even, odd) = (head.len() / 4, zeros[0] + zeros[2], zeros[1] + zeros[3]);
    let is_most = |count: usize| count * 10 >= units * 9;
    let is_lopsided = |more: usize, fewer: usize| more * 10 >= units.max(10) && fewer * 8 <= more;
    match zeros {
        _ if units == 0 => None,
        [low, _, third, top] if top >= units && is_most(third) && !is_most(low) => {
            Some(Charset::Utf32 { is_big_endian: false })
        }
        [top, third, _, low] if top >= units && is_most(third) && !is_most(low) => {
            Some(Charset::Utf32 { is_big_endian: true })
        }
        _ if is_lopsided(odd, even) => Some(Charset::Whatwg(UTF_16LE)),
        _ if is_lopsided(even, odd) => Some(Charset::Whatwg(UTF_16BE)),
        _ => None,
    }
}

/// The label in an XML declaration, or else in a `<meta>` tag of a page.
pub(super) fn declared(head: &[u8]) -> Option<&str> {
    let head = head[..head.len().min(DECLARATION_BYTES)].trim_ascii_start();
    if head.starts_with(b"<?xml")
        && let Some(label) = label_after(b"encoding", &head[..memchr(b'>', head)?])
    {
        return Some(label);
    }
    let mut rest = head.starts_with(b"<").then_some(head)?;
    loop {
        rest = &rest[memchr(b'<', rest)? + 1..];
        if rest.starts_with(b"!--") {
            rest = &rest[memmem::find(rest, b"-->")?..];
        } else if rest.starts_with(b"![CDATA[") {
            rest = &rest[memmem::find(rest, b"]]>")?..];
        } else if rest.get(..4).is_some_and(|name| name.eq_ignore_ascii_case(b"meta"))
            && rest.get(4).is_some_and(u8::is_ascii_whitespace)
        {
            let tag = &rest[..memchr(b'>', rest)?];
            // `<meta name="DC.Format" content="text/html; charset=...">` describes some other resource.
            if label_after(b"name", tag).is_none()
                && let Some(label) = label_after(b"charset", tag)
            {
                return Some(label);
            }
        }
    }
}

/// The label in `key = "label"`.
fn label_after<'a>(key: &[u8], tag: &'a [u8]) -> Option<&'a str> {
    let start = tag.windows(key.len()).position(|word| word.eq_ignore_ascii_case(key))?;
    let value = tag[start + key.len()..].trim_ascii_start().strip_prefix(b"=")?;
    let is_label = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_.:".contains(byte);
    let value = &value[value.iter().position(|byte| !b"\"' \t\r\n".contains(byte))?..];
    str::from_utf8(value.split(|byte| !is_label(byte)).next()?).ok().filter(|label| !label.is_empty())
}

/// How some bytes fare when read as UTF-8.
#[derive(Default)]
pub(super) struct AsUtf8 {
    /// Characters outside ASCII.
    pub good: usize,
    /// Those of them that are Latin letters or punctuation, which a Western code page never spells by accident.
    pub western: usize,
    /// Sequences that are not UTF-8.
    pub bad: usize,
}

impl AsUtf8 {
    /// `is_whole` says that the bytes do not stop in the middle of the file.
    pub(super) fn of(bytes: &[u8], is_whole: bool) -> Self {
        let mut tally = Self::default();
        let mut seen = 0;
        for chunk in bytes.utf8_chunks() {
            seen += chunk.valid().len() + chunk.invalid().len();
            tally.good += chunk.valid().bytes().filter(|byte| *byte >= 0xC0).count();
            tally.western += chunk.valid().bytes().filter(|byte| matches!(byte, 0xC2 | 0xC3 | 0xE2)).count();
            tally.bad += usize::from(!chunk.invalid().is_empty() && (is_whole || seen < bytes.len()));
        }
        tally
    }
}

/// Whether most bytes outside ASCII stand in runs, as the words of a non-Latin script do.
pub(super) fn has_foreign_words(bytes: &[u8]) -> bool {
    let runs = || bytes.split(u8::is_ascii).map(<[u8]>::len);
    runs().filter(|length| *length >= 4).sum::<usize>() * 2 > runs().sum()
}
