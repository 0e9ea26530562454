//! Names as people spell them, and as an IRI can hold them.

use unicode_normalization::UnicodeNormalization;

/// A name without its case, spaces and punctuation: `Date Created` and `date_created` have one key.
pub(crate) fn key(name: &str) -> String {
    if name.is_ascii() {
        return name.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect();
    }
    name.nfc().filter(|&c| c.is_alphanumeric() || is_name_letter(c)).flat_map(char::to_lowercase).collect()
}

/// A namespace without the slips that people make in it: its scheme, `www.`, letter case and last character.
pub(crate) fn namespace_key(namespace: &str) -> String {
    let rest = namespace.trim().split_once("://").map_or(namespace, |(_, rest)| rest).to_ascii_lowercase();
    rest.trim_start_matches("www.").trim_end_matches(['/', '#']).to_owned()
}

/// The name that an IRI has in a namespace, if it is in it but for the slips that [`namespace_key`] forgives.
pub(crate) fn local_name<'i>(iri: &'i str, namespace: &str) -> Option<&'i str> {
    fn place(iri: &str) -> Option<&str> {
        let rest = iri.strip_prefix("http://").or_else(|| iri.strip_prefix("https://"))?;
        Some(rest.strip_prefix("www.").unwrap_or(rest))
    }
    let stem = place(namespace)?.trim_end_matches(['/', '#']);
    let (head, rest) = place(iri)?.split_at_checked(stem.len())?;
    let local = head.eq_ignore_ascii_case(stem).then(|| rest.trim_start_matches(['/', '#']))?;
    (local.starts_with(char::is_alphabetic) && !local.contains(['/', '#'])).then_some(local)
}

/// An IRI's namespace and local name.
pub(crate) fn split(iri: &str) -> (&str, &str) {
    iri.split_at(iri.rfind(['/', '#', ':']).map_or(0, |position| position + 1))
}

pub(crate) fn is_iri(name: &str) -> bool {
    name.split_once(':').is_some_and(|(scheme, rest)| {
        let is_known = ["urn", "info", "tag"].iter().any(|known| scheme.eq_ignore_ascii_case(known));
        (is_known || rest.starts_with("//")) && oxiri::Iri::parse(name).is_ok()
    })
}

/// A name without the white space and angle brackets round it.
pub(crate) fn bare(name: &str) -> &str {
    let name = name.trim();
    name.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')).unwrap_or(name)
}

/// A name as the end of an IRI that Turtle and XML can both abbreviate. Spaces and punctuation become `_`. A symbol
/// is spelled by its number, so that `Price $` and `Price €` stay apart.
pub(crate) fn slug(name: &str) -> String {
    let mut slug = String::new();
    let mut is_gap = false;
    for c in name.nfc() {
        if c.is_whitespace() || c.is_control() || ":/\\,;()[]{}\"'?!|".contains(c) {
            is_gap = true;
            continue;
        }
        if std::mem::take(&mut is_gap) && !slug.is_empty() {
            slug.push('_');
        }
        if c.is_ascii_alphanumeric() || "-_.".contains(c) || is_name_letter(c) {
            slug.push(c);
        } else {
            slug.push_str(&format!("_x{:x}_", u32::from(c)));
        }
    }
    match slug.trim_end_matches('.') {
        "" => "_".into(),
        slug => slug.into(),
    }
}

/// The letters and marks beyond ASCII that XML names, Turtle names and IRIs all allow.
fn is_name_letter(c: char) -> bool {
    matches!(c, '\u{c0}'..='\u{1fff}' | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}' | '\u{20000}'..='\u{2fffd}')
        && !matches!(c, '×' | '÷' | '\u{37e}')
}

/// How far apart two keys are, if they are near enough for one to be a slip for the other.
pub(crate) fn distance(wanted: &str, known: &str) -> Option<usize> {
    let letters = wanted.chars().count();
    let allowed = (letters / 4).clamp(1, 3);
    (letters.abs_diff(known.chars().count()) <= allowed)
        .then(|| strsim::osa_distance(wanted, known))
        .filter(|&distance| distance <= allowed)
}
