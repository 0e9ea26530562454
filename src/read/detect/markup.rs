//! Tells RDF/XML, HTML and other XML apart, by the first element.

use memchr::{memchr, memmem};

use crate::format::Format;
use crate::model::ns;

/// Elements that a page, or a piece cut from one, starts with.
const HTML_STARTS: &[&str] =
    &["a", "b", "base", "body", "br", "div", "h1", "head", "li", "link", "meta", "p", "script", "span", "table", "ul"];

pub(super) struct Root<'a> {
    pub name: &'a [u8],
    /// The start tag, between its angle brackets.
    tag: &'a [u8],
}

/// The first element, after any declarations and comments.
pub(super) fn root(mut rest: &[u8]) -> Option<Root<'_>> {
    loop {
        rest = &rest[memchr(b'<', rest)? + 1..];
        match rest.first()? {
            b'!' if rest.starts_with(b"!--") => rest = &rest[memmem::find(rest, b"-->")?..],
            b'!' | b'?' => {}
            _ => {
                let tag = &rest[..memchr(b'>', rest).unwrap_or(rest.len())];
                let name = tag.strip_suffix(b"/").unwrap_or(tag).split(u8::is_ascii_whitespace).next()?;
                return Some(Root { name, tag });
            }
        }
    }
}

fn has(bytes: &[u8], part: &str) -> bool {
    memmem::find(bytes, part.as_bytes()).is_some()
}

/// `None` if the text is not markup. Turtle also starts with `<`.
pub(super) fn format(sample: &[u8], hint: Option<Format>) -> Option<Format> {
    let has_prolog = matches!(sample.strip_prefix(b"<")?, [b'?' | b'!', ..]);
    let Some(Root { name, tag }) = root(sample) else {
        let is_markup = |format: &Format| matches!(format, Format::RdfXml | Format::Html);
        return has_prolog.then(|| hint.filter(is_markup).unwrap_or(Format::Xml));
    };
    let local = name.rsplit(|byte| *byte == b':').next()?;
    let has_namespace = has(tag, "xmlns");
    let is_html = local.eq_ignore_ascii_case(b"html")
        || sample.get(..14).is_some_and(|start| start.eq_ignore_ascii_case(b"<!doctype html"));
    if !(has_prolog || has_namespace || is_html) {
        let is_name = !name.is_empty()
            && name
                .iter()
                .all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b':' | b'-' | b'_' | b'.' | 0x80..));
        let has_tags = has(tag, "=") || has(sample, "</") || has(sample, "/>");
        let is_hinted = matches!(hint, Some(Format::Xml | Format::RdfXml | Format::Html));
        // `<urn:a> <urn:b> <http://example.org/> .` has what look like tags too.
        let is_statement = || super::text::starts_with_statement(sample);
        if !is_name || !is_hinted && (hint.is_some() && !has(sample, "</") || !has_tags || is_statement()) {
            return None;
        }
    }
    let is_page_start = HTML_STARTS.iter().any(|known| name.eq_ignore_ascii_case(known.as_bytes()));
    Some(match local {
        b"RDF" | b"xmpmeta" | b"xapmeta" => Format::RdfXml,
        _ if is_html => Format::Html,
        // RDF/XML may leave out `rdf:RDF` around a single node.
        _ if has(tag, ns::RDF)
            && (local == b"Description" || has(tag, "rdf:about") || hint == Some(Format::RdfXml)) =>
        {
            Format::RdfXml
        }
        b"rss" | b"feed" | b"OAI-PMH" => Format::Xml,
        _ if has_namespace && hint == Some(Format::RdfXml) && !has(sample, "purl.org/dc") => Format::RdfXml,
        _ if has_namespace && !has(tag, "/1999/xhtml") => Format::Xml,
        _ if hint == Some(Format::Html) => Format::Html,
        // A server's error message may come before a page, or before XML.
        _ if is_page_start && has(sample, "<OAI-PMH") => Format::Xml,
        _ if is_page_start && hint != Some(Format::Xml) && (has(sample, "<html") || !has(sample, "<?xml")) => {
            Format::Html
        }
        _ if name.eq_ignore_ascii_case(b"title") && hint.is_none() => Format::Html,
        _ => Format::Xml,
    })
}
