//! The headings by which a search can be narrowed.

use isolang::Language;
use oxrdf::Literal;
use percent_encoding::percent_decode_str;
use rustc_hash::FxHashMap;

use crate::model::source_name;
use crate::scheme::standard_tag;
use crate::scheme::year_of;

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

pub(super) struct Heading {
    pub key: Box<str>,
    pub label: Box<str>,
    pub records: Vec<u32>,
}

/// The headings of one facet by their keys, as they are gathered.
#[derive(Default)]
pub(super) struct Headings(FxHashMap<Box<str>, (Box<str>, Vec<u32>)>);

impl Facet {
    pub(crate) const ALL: [Self; 6] =
        [Self::Type, Self::Creator, Self::Subject, Self::Decade, Self::Language, Self::Source];

    /// Its parameter.
    pub(crate) fn name(self) -> &'static str {
        ["type", "creator", "subject", "decade", "language", "source"][self as usize]
    }

    /// The facet whose headings are the values of this element.
    pub(super) fn of_element(element: &str) -> Option<Self> {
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

    fn label(self, key: &str, text: &str) -> String {
        match self {
            Self::Decade => format!("{key}s"),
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

/// The first year of the decade in which a date starts.
pub(super) fn decade(date: &str) -> Option<i64> {
    year_of(&Literal::new_simple_literal(date)).map(|year| year.div_euclid(10) * 10)
}

impl Headings {
    /// Returns about how many bytes that took.
    pub(super) fn add(&mut self, facet: Facet, text: &str, records: &[u32]) -> usize {
        let text = text.trim();
        if text.is_empty() || text.len() > HEADING_BYTES && facet != Facet::Source {
            return 0;
        }
        let mut bytes = records.len() * 8;
        let (_, holders) = self.0.entry(facet.key(text).into()).or_insert_with_key(|key| {
            bytes += text.len() * 2 + 160;
            (facet.label(key, text).into(), Vec::new())
        });
        holders.extend(records);
        bytes
    }

    /// Sorted by key, with each record once.
    pub(super) fn finish(self) -> Vec<Heading> {
        let heading = |(key, (label, mut records)): (_, (_, Vec<u32>))| {
            records.sort_unstable();
            records.dedup();
            Heading { key, label, records }
        };
        let mut headings: Vec<_> = self.0.into_iter().map(heading).collect();
        headings.sort_unstable_by(|a, b| a.key.cmp(&b.key));
        headings
    }
}
