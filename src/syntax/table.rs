//! The conventions of tables. Above all, what a column's header says about its cells: `NAME[LANGUAGE]{SCHEME}{unsplit}`.

use isolang::Language;
use oxrdf::NamedNode;

use crate::model::ns;
use crate::vocab::{Property, Vocabulary};

/// Marks a column whose cells each hold one value, whatever separators are in it.
pub(crate) const UNSPLIT: &str = "unsplit";
/// Starts a scheme that is a literal's datatype, whatever the vocabulary says of it.
pub(crate) const DATATYPE: &str = "^^";
/// The header, and the JSON key, of a record's name.
pub(crate) const ID: &str = "id";
/// What separates the values in a cell unless the user says otherwise. It is DSpace's.
pub(crate) const VALUE_SEPARATOR: &str = "||";

/// Longer text is a value or a caption, and is not worth looking up.
const LONGEST_NAME: usize = 200;

/// A parsed header, or a key of a JSON record.
#[derive(Clone, Debug)]
pub(crate) struct Heading {
    pub property: Property,
    /// False for a `ds:field.NAME` that was made up for a name with no meaning.
    pub is_known: bool,
    pub language: Option<String>,
    pub scheme: Option<String>,
    pub datatype: Option<NamedNode>,
    pub is_unsplit: bool,
}

impl Heading {
    pub(crate) fn parse(header: &str, vocabulary: &Vocabulary) -> Self {
        Self::known(header, vocabulary).unwrap_or_else(|| {
            // DSpace's local schemas, as in `local.note[en]`, have languages too; `Height [cm]` has none.
            let (name, language) = match split_language(header) {
                (name, language) if name.contains('.') && !name.contains(' ') => (name, language),
                _ => (header, None),
            };
            Self { is_known: false, ..Self::plain(vocabulary.field(name), language) }
        })
    }

    /// The heading, if the header names a property.
    pub(crate) fn known(header: &str, vocabulary: &Vocabulary) -> Option<Self> {
        let mut rest = header.trim();
        let (mut scheme, mut datatype, mut is_unsplit) = (None, None, false);
        while let Some((before, mark)) = rest.strip_suffix('}').and_then(|rest| rest.rsplit_once('{')) {
            rest = before.trim_end();
            match mark.trim().strip_prefix(DATATYPE) {
                Some(name) => datatype = Some(datatype_named(name)?),
                None if mark.trim().eq_ignore_ascii_case(UNSPLIT) => is_unsplit = true,
                None => scheme = Some(mark.trim().to_owned()),
            }
        }
        let (name, language) = split_language(rest);
        Some(Self { scheme, datatype, is_unsplit, ..Self::plain(property(name, vocabulary)?, language) })
    }

    /// Whether a cell shows that its row is the header. Some text names a property only once that is settled: any
    /// cell may hold a web address, and `Source: parish office` is more likely a caption than a refinement.
    pub(crate) fn is_evidence(cell: &str, vocabulary: &Vocabulary) -> bool {
        Self::known(cell, vocabulary).is_some_and(|Self { property, .. }| {
            let is_address = is_iri(cell) && ns::expand(cell).is_none() && cell.starts_with(property.iri.as_str());
            let is_foreign = is_address && vocabulary.dotted_name(property.iri.as_str()).is_none();
            let is_caption = !property.coined_under.is_empty() && (cell.contains(": ") || cell.contains(". "));
            !is_foreign && !is_caption
        })
    }

    fn plain(property: Property, language: Option<&str>) -> Self {
        let language = language.map(str::to_owned);
        Self { property, is_known: true, language, scheme: None, datatype: None, is_unsplit: false }
    }
}

/// Whether a header or key is the one that holds each record's name.
pub(crate) fn is_id(header: &str) -> bool {
    header.strip_prefix('@').unwrap_or(header).eq_ignore_ascii_case(ID)
}

/// Whether text is meant as an absolute IRI, though it may need repair.
pub(crate) fn is_iri(text: &str) -> bool {
    super::iri::is_iri(text)
        || text.split_once("://").is_some_and(|(scheme, _)| oxiri::Iri::parse(format!("{scheme}:")).is_ok())
}

/// A datatype by its prefixed name or IRI.
pub(crate) fn datatype_named(name: &str) -> Option<NamedNode> {
    let iri = in_brackets(name).map(str::to_owned).or_else(|| ns::expand(name)).unwrap_or_else(|| name.to_owned());
    NamedNode::new(iri).ok().filter(|iri| *iri != oxrdf::vocab::rdf::LANG_STRING)
}

fn in_brackets(name: &str) -> Option<&str> {
    name.strip_prefix('<')?.strip_suffix('>')
}

fn property(name: &str, vocabulary: &Vocabulary) -> Option<Property> {
    if let Some(iri) = in_brackets(name) {
        let iri = NamedNode::new(iri).ok()?;
        let same = vocabulary.property_named(iri.as_str()).filter(|known| known.iri == iri);
        return Some(Property {
            iri,
            coined_under: same.map_or(Vec::new(), |known| known.coined_under),
            warning: None,
        });
    }
    // A separator in it means that the row was cut at the wrong one.
    if name.is_empty() || name.len() > LONGEST_NAME || name.contains([',', ';', '\t', '|', '"']) || is_id(name) {
        return None;
    }
    // Numbered columns, such as `Creator 2`, are repeated ones.
    let unnumbered = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_numbered = (1..=2).contains(&(name.len() - unnumbered.len()));
    vocabulary.property_named(name).or_else(|| {
        vocabulary.property_named(Some(unnumbered.trim_end_matches([' ', '_', '-'])).filter(|_| is_numbered)?)
    })
}

/// DSpace's `dc.title[en_US]` (or `[]` and `[*]` for none), and Omeka's `dcterms:title @en`.
fn split_language(header: &str) -> (&str, Option<&str>) {
    let bracketed = header.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
    let Some((name, tag)) = bracketed.or_else(|| header.rsplit_once('@').filter(|_| !header.ends_with('>'))) else {
        return (header, None);
    };
    let (name, tag) = (name.trim_end(), tag.trim());
    let primary = tag.split(['-', '_']).next().unwrap_or_default();
    let primary = primary.to_ascii_lowercase();
    let is_code = Language::from_639_1(&primary).or_else(|| Language::from_639_3(&primary)).is_some();
    match tag {
        "" | "*" => (name, None),
        // After a plain label, `[approx]` or `[cm]` is a remark.
        _ if is_code || name.contains(['.', ':']) => (name, Some(tag)),
        _ => (header, None),
    }
}

/// Whether a spreadsheet would take the cell for a formula, were it not for any apostrophes before it.
pub(crate) fn needs_guard(cell: &str) -> bool {
    cell.trim_start_matches('\'').starts_with(['=', '+', '-', '@'])
}

/// A column's letters, as a spreadsheet shows them: A for 0, AA for 26.
pub(crate) fn column_letters(column: usize) -> String {
    let mut letters = if column >= 26 { column_letters(column / 26 - 1) } else { String::new() };
    letters.push(char::from(b'A' + (column % 26) as u8));
    letters
}
