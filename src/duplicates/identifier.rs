//! Identifiers that mean the same everywhere, in any of their spellings.

use percent_encoding::percent_decode_str;

use crate::scheme::Syntax;

/// The prefix that DSpace has until a repository registers its own.
const UNREGISTERED: &str = "123456789/";

/// From the surest to the least sure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Kind {
    Doi,
    Handle,
    Isbn,
    /// The record's own name, or any other address or URN.
    Iri,
}

impl Kind {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Doi => "DOI",
            Self::Handle => "handle",
            Self::Isbn => "ISBN",
            Self::Iri => "IRI",
        }
    }
}

/// The kind and the one spelling of an identifier. An ISSN is none, since every issue of a serial has it; nor is a
/// shelf mark, which another library may have too.
pub(super) fn canonical(text: &str) -> Option<(Kind, String)> {
    let text = text.trim().trim_matches(['<', '>']);
    let lower = percent_decode_str(text).decode_utf8_lossy().to_lowercase();
    let found = doi(&lower).map(|doi| (Kind::Doi, doi.to_owned()));
    let found = found.or_else(|| handle(&lower).map(|handle| (Kind::Handle, handle.to_owned())));
    found.or_else(|| isbn(&lower).map(|isbn| (Kind::Isbn, isbn))).or_else(|| Some((Kind::Iri, iri(text, &lower)?)))
}

fn doi(text: &str) -> Option<&str> {
    let (label, name) = text.split_at(text.find("10.")?);
    let is_labelled =
        label.is_empty() || label.trim_end_matches([':', ' ', '/']).trim_end_matches(".org").ends_with("doi");
    let (prefix, suffix) = name.split_once('/')?;
    let is_doi = prefix.len() >= 6 && prefix.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    let name = name.split_whitespace().next()?.trim_end_matches(['.', ',', ';', '/']);
    (is_labelled && is_doi && !suffix.is_empty()).then_some(name)
}

fn handle(text: &str) -> Option<&str> {
    let labelled = ["hdl:", "info:hdl/", "urn:hdl:", "handle:"].iter().find_map(|label| text.strip_prefix(label));
    let in_address = || ["handle.net/", "/handle/"].iter().find_map(|label| Some(text.split_once(label)?.1));
    let name = labelled.or_else(in_address)?.split(['?', '#']).next()?.trim().trim_end_matches(['/', '.']);
    (name.starts_with(|c: char| c.is_ascii_digit()) && name.contains('/') && !name.starts_with(UNREGISTERED))
        .then_some(name)
}

/// The twelve digits that an ISBN has before its check digit, in its longer form.
fn isbn(text: &str) -> Option<String> {
    let number = text.split('(').next()?.trim_end_matches([' ', '.', ':', ';']);
    if number.contains('/') || number.bytes().filter(u8::is_ascii_digit).count() < 9 {
        return None;
    }
    let digits = Syntax::Isbn.canonical(number).ok()?;
    Some(if digits.len() == 10 { format!("978{}", &digits[..9]) } else { digits[..12].to_owned() })
}

fn iri(text: &str, lower: &str) -> Option<String> {
    if let Some(start) = lower.find("ark:") {
        return Some(lower[start..].replacen("ark:/", "ark:", 1).trim_end_matches('/').to_owned());
    }
    if let Some((scheme, name)) =
        text.split_once(':').filter(|_| lower.starts_with("urn:") || lower.starts_with("oai:"))
    {
        return (!lower.starts_with("urn:issn:")).then(|| format!("{}:{name}", scheme.to_lowercase()));
    }
    let (_, address) = text.split_once("://").filter(|_| lower.starts_with("http"))?;
    // The address of a whole site names none of its records.
    let (host, path) = address.trim_end_matches('/').split_once('/')?;
    Some(format!("{}/{path}", host.to_lowercase().trim_start_matches("www.")))
}
