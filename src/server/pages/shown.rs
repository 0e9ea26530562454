//! Terms and numbers as the pages show them. This is the one place where an IRI from a record can become a link.

use askama::Template;
use oxrdf::vocab::xsd;
use oxrdf::{LiteralRef, TermRef};

use crate::reason::Reasoner;
use crate::search::Facet;
use crate::server::request::address;
use crate::store::Reader;
use crate::store::id::{self, Id};

/// Characters of one value. A download has them all.
const SHOWN: usize = 10_000;

#[derive(Default, Template)]
#[template(path = "server/shown.html")]
pub(super) struct Shown {
    pub text: String,
    pub link: Option<String>,
    /// Whether the link leads away from this server.
    pub is_outside: bool,
    pub language: Option<String>,
    pub scheme: Option<String>,
    pub is_number: bool,
}

impl askama::filters::HtmlSafe for Shown {}

impl Shown {
    pub(super) fn text(text: &str) -> Self {
        Self { text: shortened(text, SHOWN), ..Self::default() }
    }

    /// Text that is a link if it is an http or https IRI, and nothing else.
    fn address(text: &str) -> Self {
        let is_web = |iri: oxiri::Iri<&str>| {
            let has_host = iri.authority().is_some_and(|authority| !authority.is_empty());
            has_host && ["http", "https"].iter().any(|scheme| iri.scheme().eq_ignore_ascii_case(scheme))
        };
        let link = (text.len() <= SHOWN && oxiri::Iri::parse(text).is_ok_and(is_web)).then(|| text.to_owned());
        Self { link, is_outside: true, ..Self::text(text) }
    }

    pub(super) fn literal(literal: LiteralRef<'_>, reasoner: &Reasoner) -> Self {
        let (language, datatype) = (literal.language().map(str::to_owned), literal.datatype());
        let is_number = [xsd::INTEGER, xsd::DECIMAL, xsd::DOUBLE].contains(&datatype);
        let has_scheme = language.is_none() && datatype != xsd::STRING && !is_number;
        let scheme = has_scheme.then(|| name(datatype.as_str(), reasoner));
        Self { language, scheme, is_number, ..Self::address(literal.value()) }
    }

    /// A term of the vocabulary leads to its entry; any other IRI, out to the web if it can.
    pub(super) fn iri(iri: &str, reasoner: &Reasoner) -> Self {
        let is_term = reasoner.vocabulary().is_built_in(iri) || reasoner.hierarchy().is_dublin_core(iri);
        let text = shortened(&name(iri, reasoner), SHOWN);
        if is_term {
            Self { text, link: Some(address("vocabulary", [("term", iri)])), ..Self::default() }
        } else {
            Self { text, ..Self::address(iri) }
        }
    }

    /// A resource that the store describes leads to its page.
    pub(super) fn term(term: TermRef<'_>, reader: &Reader<'_>, reasoner: &Reasoner) -> Self {
        let page = |name: &str| described(reader, name).map(|_| record_address(name));
        match term {
            TermRef::Literal(literal) => Self::literal(literal, reasoner),
            TermRef::BlankNode(node) => Self { link: page(&node.to_string()), ..Self::text(&node.to_string()) },
            TermRef::NamedNode(iri) => match (Self::iri(iri.as_str(), reasoner), page(iri.as_str())) {
                (shown, link @ Some(_)) if shown.is_outside => Self { link, is_outside: false, ..shown },
                (shown, _) => shown,
            },
        }
    }
}

/// `dc:title`, or the whole IRI.
pub(super) fn name(iri: &str, reasoner: &Reasoner) -> String {
    Some(reasoner.vocabulary().compact(iri)).filter(|name| !name.starts_with('<')).unwrap_or_else(|| iri.to_owned())
}

/// The resource of that name, if the store has statements about it.
pub(super) fn described(reader: &Reader<'_>, name: &str) -> Option<Id> {
    let number = name.strip_prefix("_:bn").and_then(|number| number.parse().ok()).filter(|n| *n < id::FIRST_UNSTORED);
    let resource = number.map(|number| id::id(number, id::BLANK)).or_else(|| reader.iri(name))?;
    reader.spo().with_prefix([resource]).next().map(|_| resource)
}

pub(super) fn record_address(name: &str) -> String {
    address("record", [("id", name)])
}

/// The label of a source, and the search for its records.
pub(super) fn source_link(reader: &Reader<'_>, graph: Id) -> (String, String) {
    let iri = reader.source_iri(graph);
    (Facet::source_label(iri), address("./", [("source", &*Facet::Source.key(iri))]))
}

/// The search for the records that share a name or a subject, if `element` holds such.
pub(super) fn search_address(element: &str, text: &str) -> Option<String> {
    let is_heading = Facet::of_element(element).is_some_and(|facet| facet.heading(text).is_some());
    match element {
        "creator" | "subject" if is_heading => Some(address("./", [(element, text.trim())])),
        "contributor" | "publisher" if text.len() < 200 && text.contains(char::is_alphanumeric) => {
            Some(address("./", [("q", &*format!("{element}:\"{}\"", text.replace(['"', '“', '”', '„'], " ")))]))
        }
        _ => None,
    }
}

/// At most `most` characters, and an ellipsis if there were more.
pub(super) fn shortened(text: &str, most: usize) -> String {
    let Some((end, _)) = text.char_indices().nth(most) else { return text.to_owned() };
    let start = &text[..end];
    let words = start.rsplit_once(' ').map(|(words, _)| words).filter(|words| words.len() > end / 4 * 3);
    format!("{}…", words.unwrap_or(start).trim_end())
}

pub(super) fn capitalized(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}
