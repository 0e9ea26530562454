//! Recognises the formats that are not markup: JSON, the Turtle family, OpenURL KEV and tables.

use memchr::{memmem, memrchr2};
use oxttl::NQuadsParser;

use crate::format::Format;
use crate::read::Context;
use crate::read::kev::looks_like_kev;
use crate::read::table::looks_like_table;

/// `None` leaves it to the extension, which is better evidence than a line that could be a table's header.
pub(super) fn format(sample: &[u8], is_whole: bool, hint: Option<Format>, context: &Context<'_>) -> Option<Format> {
    json(sample, hint).or_else(|| rdf(sample, is_whole, hint)).or_else(|| match &*String::from_utf8_lossy(sample) {
        _ if hint.is_some() => None,
        text if text.contains("\n@prefix ") => Some(Format::TriG),
        text if looks_like_kev(text) => Some(Format::Kev),
        text => looks_like_table(text, context).then_some(Format::Csv),
    })
}

fn json(sample: &[u8], hint: Option<Format>) -> Option<Format> {
    let mut tokens = sample.iter().filter(|byte| !byte.is_ascii_whitespace());
    if !matches!(
        [tokens.next(), tokens.next(), tokens.next()],
        [Some(b'{'), Some(b'"'), _] | [Some(b'['), Some(b'{'), _] | [Some(b'[' | b'{'), Some(b']' | b'}'), None]
    ) {
        return None;
    }
    if sample.trim_ascii_end() == b"{}" && hint == Some(Format::TriG) {
        return hint;
    }
    // A quote inside a string is escaped, so these can only be keys.
    let has_key = |start: &str| {
        memmem::find_iter(sample, start).any(|position| {
            let after = sample[position + start.len()..].splitn(2, |byte| *byte == b'"').nth(1);
            sample[position - 1] != b'\\' && after.is_some_and(|after| after.trim_ascii_start().starts_with(b":"))
        })
    };
    let is_linked = hint == Some(Format::JsonLd)
        || has_key("\"@context")
        || has_key("\"@graph")
        || has_key("\"http") && (has_key("\"@id") || has_key("\"@value"));
    Some(if is_linked { Format::JsonLd } else { Format::Json })
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let lines = text.split(|byte| matches!(byte, b'\n' | b'\r')).map(<[u8]>::trim_ascii);
    lines.filter(|line| !line.is_empty() && !line.starts_with(b"#"))
}

/// Whether the first line starts with an IRI in angle brackets, and not with a tag.
pub(super) fn starts_with_statement(sample: &[u8]) -> bool {
    let Some(line) = lines(sample).next() else { return false };
    let line = line.strip_prefix(b"{").unwrap_or(line).trim_ascii_start();
    let mut parts = line.splitn(2, |byte| *byte == b'>');
    let (Some([b'<', iri @ ..]), Some(rest)) = (parts.next(), parts.next()) else { return false };
    let is_tag =
        matches!(iri, b"br/" | [.., b' ', b'/']) || iri.contains(&b'"') || iri.contains(&b'\'') && iri.contains(&b'=');
    let end_tag = [b"</", iri.split(u8::is_ascii_whitespace).next().unwrap_or(iri), b">"].concat();
    let is_reference = iri.is_empty() || iri.iter().any(|byte| b":/#".contains(byte)) || rest.ends_with(b".");
    !is_tag && is_reference && memmem::find(sample, &end_tag).is_none()
}

fn rdf(sample: &[u8], is_whole: bool, hint: Option<Format>) -> Option<Format> {
    let line = lines(sample).next()?;
    let mut words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let (first, second) = (words.next()?, words.next().unwrap_or_default());
    let has_directive = first.starts_with(b"@prefix")
        || first.starts_with(b"@base")
        || first.eq_ignore_ascii_case(b"prefix") && second.contains(&b':')
        || (first.eq_ignore_ascii_case(b"base") || first.eq_ignore_ascii_case(b"graph")) && second.starts_with(b"<");
    let has_node = matches!(first, b"[" | b"[]") && second.starts_with(b"<");
    if !(has_directive || has_node || first.starts_with(b"_:") || starts_with_statement(sample)) {
        return None;
    }
    match hint {
        Some(Format::Turtle | Format::TriG) => return hint,
        Some(Format::NTriples | Format::NQuads) if !has_directive => return hint,
        _ => {}
    }
    // N-Quads holds N-Triples and TriG holds Turtle, so there is no need to tell those apart.
    let end = if is_whole { sample.len() } else { memrchr2(b'\n', b'\r', sample).unwrap_or(0) };
    let is_absolute = |quad: &oxrdf::Quad| quad.to_string().split('<').skip(1).take(2).all(|iri| iri.contains(':'));
    let mut quads = NQuadsParser::new().lenient().for_slice(&sample[..end]).take(200);
    let is_line_based = quads.all(|quad| quad.is_ok_and(|quad| is_absolute(&quad)));
    Some(if is_line_based && !has_directive { Format::NQuads } else { Format::TriG })
}
