//! The headings by which a search can be narrowed.

use isolang::Language;
use percent_encoding::percent_decode_str;

use crate::model::source_name;
use crate::scheme::standard_tag;

/// A longer value is a description in the wrong element, and would not fit in a link.
const HEADING_BYTES: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Facet {
    Type,
    Creator,
    Subject,
    Decade,
    Language,
    Source,
}

impl Facet {
    pub(crate) const ALL: [Self; 6] =
        [Self::Type, Self::Creator, Self::Subject, Self::Decade, Self::Language, Self::Source];

    /// Its parameter.
    pub(crate) fn name(self) -> &'static str {
        ["type", "creator", "subject", "decade", "language", "source"][self as usize]
    }

    /// The facet whose headings are the values of this element.
    pub(crate) fn of_element(element: &str) -> Option<Self> {
        [Self::Type, Self::Creator, Self::Subject, Self::Language].into_iter().find(|facet| facet.name() == element)
    }

    /// What all the spellings of one heading have in common.
    pub(crate) fn key(self, text: &str) -> String {
        let text = text.trim();
        match self {
            Self::Source => source_name(text).into_owned(),
            Self::Language => standard_tag(text)
                .and_then(|tag| Some(tag.split('-').next()?.to_lowercase()))
                .unwrap_or_else(|| text.to_lowercase()),
            _ => text.to_lowercase(),
        }
    }

    /// The key and the label of the heading that a value gives.
    pub(crate) fn heading(self, text: &str) -> Option<(String, String)> {
        let text = text.trim();
        let is_heading = !text.is_empty() && (text.len() <= HEADING_BYTES || self == Self::Source);
        let key = is_heading.then(|| self.key(text)).filter(|key| !key.contains('\0'))?;
        let label = self.label(&key, text);
        Some((key, label))
    }

    /// The term under which the index lists the records of a heading.
    pub(super) fn tag(self, key: &str) -> String {
        [self.name(), ":", key].concat()
    }

    fn label(self, key: &str, text: &str) -> String {
        match self {
            Self::Language => {
                let language = Language::from_639_1(key).or_else(|| Language::from_639_3(key));
                language.map_or(text, |language| language.to_name()).to_owned()
            }
            Self::Source => Self::source_label(text),
            Self::Type => text.strip_prefix("info:eu-repo/semantics/").unwrap_or(text).to_owned(),
            _ => text.to_owned(),
        }
    }

    /// The name of a source, or of just its file.
    pub(crate) fn source_label(iri: &str) -> String {
        let file = iri.strip_prefix("file:").and_then(|path| path.rsplit('/').next()).filter(|name| !name.is_empty());
        file.map_or_else(|| source_name(iri), |name| percent_decode_str(name).decode_utf8_lossy()).into_owned()
    }
}
