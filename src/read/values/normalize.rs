//! `--normalize`: dates as W3CDTF, languages as RFC 5646 tags, types as DCMI Types, with every change in the log.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, LiteralRef, NamedNode, NamedNodeRef};
use rustc_hash::FxHashMap;

use super::Site;
use crate::model::{Diagnostic, Value, ns, remedy};
use crate::read::Context;
use crate::scheme::{Interval, Syntax, Unread, dcmi_type, quoted, read_prose, standard_tag};
use crate::vocab::Links;

/// Properties whose element is remembered. Past this many the memory starts afresh, so that it stays flat.
const REMEMBERED: usize = 10_000;

/// An element whose values have a standard form.
#[derive(Clone, Copy)]
enum Element {
    Date,
    Language,
    Type,
}

impl Element {
    fn name(self) -> &'static str {
        match self {
            Self::Date => "date",
            Self::Language => "language",
            Self::Type => "type",
        }
    }

    /// The token of the scheme that its values are brought to.
    fn scheme(self) -> &'static str {
        match self {
            Self::Date => "W3CDTF",
            Self::Language => "RFC5646",
            Self::Type => "DCMIType",
        }
    }

    /// Whether a value in this syntax is one to rewrite. A Period, or a code of the user's own scheme, is not.
    fn rewrites(self, syntax: Syntax) -> bool {
        match self {
            Self::Date => syntax.is_for_dates(),
            Self::Language => syntax.is_for_languages(),
            Self::Type => syntax == Syntax::DcmiType,
        }
    }
}

/// Normalizes the values of one file.
pub(super) struct Normalizer<'a> {
    context: Context<'a>,
    /// The refinements that the file has declared so far.
    links: Links,
    elements: FxHashMap<Box<str>, Option<Element>>,
}

impl<'a> Normalizer<'a> {
    pub(super) fn new(context: &Context<'a>) -> Self {
        Self { context: *context, links: Links::default(), elements: FxHashMap::default() }
    }

    pub(super) fn learn(&mut self, property: NamedNodeRef<'_>, parent: NamedNodeRef<'_>) {
        if !self.context.vocabulary.is_built_in(property.as_str()) {
            self.links.add(property.as_str(), parent.as_str());
            self.elements.clear();
        }
    }

    /// Normalizes a literal, or the text of a member of a scheme.
    pub(super) fn value(&mut self, value: &mut Value, site: Site<'_>) {
        let Some(flat) = value.as_flat().filter(|flat| !flat.is_iri) else { return };
        let Some((text, scheme)) = self.rewritten(flat.text, flat.scheme, site) else { return };
        *value = match scheme {
            Some(scheme) if flat.is_member => Value::member_of(scheme, literal(text, flat.language, None)),
            scheme => Value::Literal(literal(text, flat.language, scheme)),
        };
    }

    /// The normal form of a literal, if that differs.
    pub(super) fn literal(&mut self, written: LiteralRef<'_>, site: Site<'_>) -> Option<Literal> {
        let scheme = Some(written.datatype()).filter(|datatype| ![xsd::STRING, rdf::LANG_STRING].contains(datatype));
        let (text, scheme) = self.rewritten(written.value(), scheme, site)?;
        Some(literal(text, written.language(), scheme))
    }

    fn element(&mut self, property: &str) -> Option<Element> {
        if let Some(&element) = self.elements.get(property) {
            return element;
        }
        let known = &self.context.vocabulary.hierarchy().properties;
        let above: Vec<_> = self.links.upwards(property).into_iter().flat_map(|term| known.upwards(term)).collect();
        let element = [Element::Date, Element::Language, Element::Type]
            .into_iter()
            .find(|element| above.iter().any(|term| term.strip_prefix(ns::DC) == Some(element.name())));
        if self.elements.len() >= REMEMBERED {
            self.elements.clear();
        }
        self.elements.insert(property.into(), element);
        element
    }

    /// The new text and its scheme. The old scheme stays if it allows the new text.
    fn rewritten(
        &mut self,
        text: &str,
        scheme: Option<NamedNodeRef<'_>>,
        site: Site<'_>,
    ) -> Option<(String, Option<NamedNode>)> {
        let element = self.element(site.property?.as_str())?;
        let vocabulary = self.context.vocabulary;
        let syntax = match scheme {
            Some(scheme) => Some(vocabulary.syntax(scheme.as_str()).filter(|syntax| element.rewrites(*syntax))?),
            None => None,
        };
        let normal = match element {
            Element::Date => self.date(text, syntax, site),
            Element::Language => standard_tag(text.trim()).or_else(|| self.leave(element, text, site)),
            // Types are an open list: "Article" is a good one, and not worth a note.
            Element::Type => dcmi_type(text.trim()).map(str::to_owned),
        };
        let normal = normal.filter(|normal| normal != text)?;
        let is_moved = syntax.is_some_and(|syntax| syntax.check(&normal).is_err());
        self.report("normalized", element, site, || {
            let moved = if is_moved { format!(", in the scheme {}", element.scheme()) } else { String::new() };
            Diagnostic::note(format!("the {} {} became {}{moved}", element.name(), quoted(text), quoted(&normal)))
        });
        let scheme =
            if is_moved { Some(vocabulary.scheme_named(element.scheme()).iri) } else { scheme.map(Into::into) };
        Some((normal, scheme))
    }

    fn date(&self, text: &str, syntax: Option<Syntax>, site: Site<'_>) -> Option<String> {
        let is_w3cdtf = |text: &str| Syntax::W3cdtf.check(text).is_ok();
        if is_w3cdtf(text) {
            return None;
        }
        let keeps_its_scheme = syntax.is_some_and(|syntax| syntax.check(text).is_ok());
        let read = match keeps_its_scheme {
            true => text.parse::<Interval>().map_err(|_| Unread::NoDate),
            false => read_prose(text, self.context.options.date_order),
        };
        let (fault, help) = match read.map(|interval| interval.to_string()) {
            Ok(normal) if is_w3cdtf(&normal) => return Some(normal),
            Ok(_) if keeps_its_scheme => return None,
            Ok(_) | Err(Unread::NoDate) => return self.leave(Element::Date, text, site),
            Err(Unread::Ambiguous(readings)) => {
                (readings, remedy!("pass ", option("date-order", "dmy"), " or ", option("date-order", "mdy")))
            }
            Err(Unread::OutOfOrder) => {
                ("is not in the order of day and month that was given".into(), remedy!("the date is kept as written"))
            }
        };
        self.report("ambiguous-date", Element::Date, site, || {
            Diagnostic::warning(format!("the date {} {fault}", quoted(text))).with_help(help)
        });
        None
    }

    /// Notes that a value has no normal form.
    fn leave(&self, element: Element, text: &str, site: Site<'_>) -> Option<String> {
        self.report("not-normalized", element, site, || {
            let (name, scheme) = (element.name(), element.scheme());
            Diagnostic::note(format!(
                "the {name} {} has no sure form in {scheme}, and is kept as written",
                quoted(text)
            ))
        });
        None
    }

    fn report(&self, code: &'static str, element: Element, site: Site<'_>, build: impl FnOnce() -> Diagnostic) {
        self.context.report(code, element.name(), site.line, || build().in_record(site.record));
    }
}

fn literal(text: String, language: Option<&str>, datatype: Option<NamedNode>) -> Literal {
    match (language, datatype) {
        (_, Some(datatype)) => Literal::new_typed_literal(text, datatype),
        (Some(language), None) => Literal::new_language_tagged_literal_unchecked(text, language),
        (None, None) => Literal::new_simple_literal(text),
    }
}
