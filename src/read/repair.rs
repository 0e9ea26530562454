//! Language tags and IRIs as files really have them: checked quickly, and repaired with a warning.

use std::borrow::Cow;
use std::fmt::Write;

use oxilangtag::LanguageTag;
use oxiri::{Iri, IriRef};
use oxrdf::{Literal, NamedNode};

use super::Context;
use crate::model::{Diagnostic, Error, Result};

impl Context<'_> {
    /// A language tag in lower case. `None` if it is empty or, with a warning, beyond repair.
    pub(crate) fn language<'t>(&self, tag: &'t str, line: Option<u64>) -> Option<Cow<'t, str>> {
        if matches!(tag.len(), 2 | 3) && tag.bytes().all(|byte| byte.is_ascii_lowercase()) {
            return Some(Cow::Borrowed(tag));
        }
        let tag = Some(tag.trim()).filter(|tag| !tag.is_empty())?;
        if LanguageTag::parse(tag).is_ok() {
            let has_capitals = tag.bytes().any(|byte| byte.is_ascii_uppercase());
            return Some(if has_capitals { tag.to_ascii_lowercase().into() } else { tag.into() });
        }
        // A POSIX locale: en_US, en_US.UTF-8, de_DE@euro.
        let locale = tag.split(['.', '@']).next().unwrap_or(tag);
        let repaired = locale.replace('_', "-").trim_matches('-').to_ascii_lowercase();
        if LanguageTag::parse(repaired.as_str()).is_ok() {
            self.report("language-repaired", &repaired, line, || {
                Diagnostic::warning(format!("the language tag \"{}\" was read as \"{repaired}\"", excerpt(tag)))
            });
            return Some(repaired.into());
        }
        self.report("language-dropped", &excerpt(tag), line, || {
            Diagnostic::warning(format!("\"{}\" is not a language tag, so its value was kept without", excerpt(tag)))
                .with_help("use one tag such as en or pt-BR")
        });
        None
    }

    /// A literal with exactly this text, and the language if it is usable.
    pub(crate) fn literal(&self, text: impl Into<String>, language: Option<&str>, line: Option<u64>) -> Literal {
        match language.and_then(|tag| self.language(tag, line)) {
            Some(tag) => Literal::new_language_tagged_literal_unchecked(text, tag),
            None => Literal::new_simple_literal(text),
        }
    }

    /// The IRI for a reference, which is repaired if need be and resolved against [`Self::base`].
    pub(crate) fn iri(&self, text: &str, line: Option<u64>) -> Result<NamedNode> {
        self.iri_against(self.base(), text, line)
    }

    /// The same, against a base that the document gives.
    pub(crate) fn iri_against(&self, base: &str, text: &str, line: Option<u64>) -> Result<NamedNode> {
        if is_iri(text) {
            return Ok(NamedNode::new_unchecked(text));
        }
        let reference = self.reference(text, line)?;
        if is_iri(&reference) {
            return Ok(NamedNode::new_unchecked(reference));
        }
        match Iri::parse(base).and_then(|base| base.resolve(&reference)) {
            Ok(iri) => Ok(NamedNode::new_unchecked(iri.into_inner())),
            Err(cause) => {
                let message = format!("<{}> cannot be resolved against <{}>: {cause}", excerpt(text), excerpt(base));
                Err(at(Error::syntax(message), line))
            }
        }
    }

    /// A valid IRI reference, absolute or relative.
    pub(crate) fn reference<'t>(&self, text: &'t str, line: Option<u64>) -> Result<Cow<'t, str>> {
        let Err(cause) = IriRef::parse(text) else { return Ok(text.into()) };
        let repaired = escape(text.trim());
        if IriRef::parse(repaired.as_str()).is_err() {
            return Err(at(Error::syntax(format!("<{}> is not an IRI: {cause}", excerpt(text))), line));
        }
        self.report_repaired_iri(text, &repaired, line);
        Ok(repaired.into())
    }

    pub(super) fn report_repaired_iri(&self, text: &str, repaired: &str, line: Option<u64>) {
        self.report("iri-repaired", "", line, || {
            Diagnostic::warning(format!("the IRI <{}> was read as <{}>", excerpt(text), excerpt(repaired)))
        });
    }
}

/// Gives an error its line, where there is one.
pub(super) fn at(error: Error, line: Option<u64>) -> Error {
    match line {
        Some(line) => error.at(line, None),
        None => error,
    }
}

/// As much of a value as a message should quote.
pub(crate) fn excerpt(text: &str) -> Cow<'_, str> {
    match text.char_indices().nth(120) {
        Some((end, _)) => format!("{}...", &text[..end]).into(),
        None => text.into(),
    }
}

/// Bytes that RFC 3987 allows as they are in a host name, and in a path, a query or a fragment.
const HOST: u8 = 1;
const PATH: u8 = 2;
const CLASSES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut byte = 0_u8;
    while byte < 128 {
        classes[byte as usize] = match byte {
            b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'-' | b'.' | b'_' | b'~' => HOST | PATH,
            b'!' | b'$' | b'&' | b'\'' | b'(' | b')' | b'*' | b'+' | b',' | b';' | b'=' => HOST | PATH,
            b':' | b'@' | b'/' | b'?' => PATH,
            _ => 0,
        };
        byte += 1;
    }
    classes
};

/// Whether `text` is a valid absolute IRI.
pub(crate) fn is_iri(text: &str) -> bool {
    is_plain_iri(text.as_bytes()) || Iri::parse(text).is_ok()
}

/// Recognises, by table, the IRIs that are ASCII and have no user, port or IP literal: nearly all.
fn is_plain_iri(bytes: &[u8]) -> bool {
    fn skip(bytes: &[u8], class: u8) -> &[u8] {
        &bytes[bytes.iter().position(|byte| CLASSES[usize::from(*byte)] & class == 0).unwrap_or(bytes.len())..]
    }
    let is_scheme = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.');
    let mut rest = match bytes.iter().position(|byte| !is_scheme(byte)) {
        Some(colon) if bytes[colon] == b':' && bytes[0].is_ascii_alphabetic() => &bytes[colon + 1..],
        _ => return false,
    };
    if let Some(authority) = rest.strip_prefix(b"//") {
        rest = skip(authority, HOST);
        if !matches!(rest, [] | [b'/' | b'?' | b'#', ..]) {
            return false;
        }
    }
    let mut has_fragment = false;
    loop {
        rest = match skip(rest, PATH) {
            [] => return true,
            [b'%', high, low, rest @ ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => rest,
            [b'#', rest @ ..] if !std::mem::replace(&mut has_fragment, true) => rest,
            _ => return false,
        };
    }
}

/// Percent-encodes each character that an IRI cannot hold where it stands.
pub(super) fn escape(text: &str) -> String {
    let authority = text.find("://").map_or(0..0, |scheme| {
        let start = scheme + 3;
        start..text[start..].find(['/', '?', '#']).map_or(text.len(), |length| start + length)
    });
    let fragment = text.find('#');
    let mut escaped = String::with_capacity(text.len() + 8);
    for (position, c) in text.char_indices() {
        let is_allowed = match c {
            '%' => text.as_bytes().get(position + 1..position + 3).is_some_and(|x| x.iter().all(u8::is_ascii_hexdigit)),
            '#' => fragment == Some(position),
            '[' | ']' => authority.contains(&position) && text[authority.clone()].starts_with('['),
            '\0'..='\x7f' => CLASSES[c as usize] & PATH != 0,
            _ => IriRef::parse(&*c.encode_utf8(&mut [0; 4])).is_ok(),
        };
        if is_allowed {
            escaped.push(c);
        } else {
            for byte in c.encode_utf8(&mut [0; 4]).bytes() {
                let _ = write!(escaped, "%{byte:02X}");
            }
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_check_accepts_only_what_the_full_parser_does() {
        let pieces = ["http:", "a", "//", "/", ":", "#", "?", "%", "4", "F", "@", "[", "]", " ", "é", ".", "+", "<"];
        let mut random = fastrand::Rng::with_seed(1);
        let mut accepted = 0;
        for _ in 0..30_000 {
            let tail: String = (0..random.usize(..7)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            let text = ["", "http://", "urn:"][random.usize(..3)].to_owned() + &tail;
            if is_plain_iri(text.as_bytes()) {
                accepted += 1;
                assert!(Iri::parse(text.as_str()).is_ok(), "{text}");
            }
        }
        assert!(accepted > 3000);
    }
}
