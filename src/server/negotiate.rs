//! Chooses the format of a response: by a parameter, or else by the `Accept` header (RFC 9110, section 12.5.1).

use std::cmp::Reverse;

use axum::http::{HeaderMap, StatusCode, header};

use super::failure::Failure;
use super::request::Parameters;
use crate::format::Format;
use crate::sparql::ResultsFormat;

/// The first of each format is the one that `results=` gives.
const TABLES: [(&str, ResultsFormat); 7] = [
    ("application/sparql-results+json", ResultsFormat::Json),
    ("application/sparql-results+xml", ResultsFormat::Xml),
    ("text/csv", ResultsFormat::Csv),
    ("text/tab-separated-values", ResultsFormat::Tsv),
    ("application/json", ResultsFormat::Json),
    ("application/xml", ResultsFormat::Xml),
    ("text/xml", ResultsFormat::Xml),
];

/// What clients of other endpoints mean by these types.
const GENERAL: [(&str, Format); 3] =
    [("application/json", Format::JsonLd), ("application/xml", Format::RdfXml), ("text/plain", Format::NTriples)];

/// Media ranges, each with its weight in thousandths.
pub(super) struct Accept(Vec<(String, u16)>);

impl Accept {
    pub(super) fn of(headers: &HeaderMap) -> Self {
        let values = headers.get_all(header::ACCEPT).iter().filter_map(|value| value.to_str().ok());
        let range = |text: &str| {
            let mut parts = text.split(';').map(|part| part.trim().to_ascii_lowercase());
            let range = parts.next().filter(|range| range.contains('/'))?;
            let weight = parts.find_map(|part| part.strip_prefix("q=")?.parse::<f32>().ok()).unwrap_or(1.0);
            Some((range, (weight.clamp(0.0, 1.0) * 1000.0).round() as u16))
        };
        let ranges: Vec<_> = values.flat_map(|value| value.split(',')).filter_map(range).collect();
        Self(if ranges.is_empty() { vec![("*/*".to_owned(), 1000)] } else { ranges })
    }

    /// The weight of the most specific range that holds a type, and how specific that is.
    fn rank(&self, media_type: &str) -> Option<(u16, u8)> {
        let specific = |range: &str| match range.strip_suffix('*') {
            Some("*/") => Some(0),
            Some(start) => media_type.starts_with(start).then_some(1),
            None => (range == media_type).then_some(2),
        };
        let (level, weight) = self.0.iter().filter_map(|(range, weight)| Some((specific(range)?, *weight))).max()?;
        (weight > 0).then_some((weight, level))
    }

    fn best<T>(&self, offers: impl IntoIterator<Item = (&'static str, T)>) -> Option<(&'static str, T)> {
        let ranked = offers.into_iter().filter_map(|offer| Some((self.rank(offer.0)?, offer)));
        ranked.min_by_key(|(rank, _)| Reverse(*rank)).map(|(_, offer)| offer)
    }

    /// Whether the client would rather have a web page than RDF. `otherwise` settles a draw.
    pub(super) fn wants_page(&self, otherwise: bool) -> bool {
        let rdf = offers(true).filter_map(|(media_type, _)| self.rank(media_type)).max();
        let page = self.rank("text/html");
        page.is_some() && (page > rdf || page == rdf && otherwise)
    }

    /// For `SELECT` and `ASK`.
    pub(super) fn table(&self, parameters: &Parameters) -> Result<(&'static str, ResultsFormat), Failure> {
        let named = |name: &str| {
            let format = ResultsFormat::from_extension(name).filter(|_| name != "txt");
            TABLES.into_iter().find(|offer| offer.0 == name || Some(offer.1) == format).ok_or_else(|| {
                Failure::bad_request(format!("\"{name}\" is not a format for results"))
                    .with_help("use json, xml, csv or tsv")
            })
        };
        // SPARQLWrapper gives the parameter twice: a name, and its media type.
        let asked = parameters.all("results").map(named).collect::<Result<Vec<_>, _>>()?;
        match asked.split_first() {
            None => self.best(TABLES).ok_or_else(|| unacceptable(TABLES.iter().take(4).map(|offer| offer.0))),
            Some((first, others)) if others.iter().all(|other| other.1 == first.1) => Ok(*first),
            Some(_) => Err(Failure::bad_request("the parameter results names more than one format")),
        }
    }

    /// For a graph. A record format may lose something, so it is chosen only if no RDF syntax would do.
    pub(super) fn graph(&self, parameters: &Parameters) -> Result<(&'static str, Format), Failure> {
        if let Some(format) = parameters.parsed::<Format>("to")? {
            return Ok((format.media_type(), format));
        }
        let chosen = self.best(offers(true).chain(GENERAL)).or_else(|| self.best(offers(false)));
        chosen.ok_or_else(|| unacceptable(Format::all().filter(|format| format.is_rdf()).map(Format::media_type)))
    }
}

fn offers(is_rdf: bool) -> impl Iterator<Item = (&'static str, Format)> {
    let formats = Format::all().filter(move |format| format.is_writable() && format.is_rdf() == is_rdf);
    formats.flat_map(|format| format.row().media_types.iter().map(move |media_type| (*media_type, format)))
}

fn unacceptable(offers: impl Iterator<Item = &'static str>) -> Failure {
    Failure::new(StatusCode::NOT_ACCEPTABLE, "the answer cannot be given in any type of the Accept header")
        .with_help(format!("accept one of {}", offers.collect::<Vec<_>>().join(", ")))
}
