//! IRIs as XML's qualified names.

use super::buffer::push;
use super::escape;

/// For a namespace that has no prefix of its own. It is declared on each element that uses it.
pub(super) const LOCAL_PREFIX: &str = "ns";
/// The same, for the namespace of an `xsi:type`.
pub(super) const LOCAL_TYPE_PREFIX: &str = "ns0";

/// The IRI as a namespace and the longest local name that XML allows, if it ends in one.
pub(super) fn split(iri: &str) -> Option<(&str, &str)> {
    let tail = iri.trim_end_matches(is_name_char).len();
    let name_from = |start: usize| Some(start + iri.get(start..)?.find(is_name_start)?);
    // A namespace that ends inside `%C3` is no URI, which some parsers mind.
    let after_escape = if iri[..tail].ends_with('%') { name_from(tail + 2) } else { None };
    let (namespace, local) = iri.split_at(after_escape.or_else(|| name_from(tail))?);
    // Namespaces in XML 1.0, section 3: this one must not be declared.
    (!namespace.is_empty() && namespace != "http://www.w3.org/2000/xmlns/").then_some((namespace, local))
}

/// Appends `xmlns:prefix="namespace"`.
pub(super) fn declare(out: &mut String, prefix: &str, namespace: &str) {
    push!(out, "xmlns:", prefix, "=\"");
    escape::xml_attribute(out, namespace);
    out.push('"');
}

/// XML 1.0, fifth edition, production 4, without the colon.
fn is_name_start(c: char) -> bool {
    matches!(c, 'A'..='Z' | '_' | 'a'..='z' | '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}' | '\u{f8}'..='\u{2ff}'
        | '\u{370}'..='\u{37d}' | '\u{37f}'..='\u{1fff}' | '\u{200c}'..='\u{200d}' | '\u{2070}'..='\u{218f}'
        | '\u{2c00}'..='\u{2fef}' | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}'
        | '\u{10000}'..='\u{effff}')
}

/// Production 4a.
fn is_name_char(c: char) -> bool {
    is_name_start(c) || matches!(c, '-' | '.' | '0'..='9' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}'..='\u{2040}')
}
