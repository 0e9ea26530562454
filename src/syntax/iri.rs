//! Checks IRIs quickly, and escapes what they cannot hold.

use std::fmt::Write;

use oxiri::{Iri, IriRef};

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
pub(crate) fn escape(text: &str) -> String {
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
