//! One element as a value: its property, language and scheme, and what else its attributes say.

use std::ops::Range;
use std::rc::Rc;

use super::Reader;
use super::pending::{Field, Part};
use crate::model::{Diagnostic, ns};
use crate::read::Context;
use crate::read::xml::{Name, Parser, Space};
use crate::syntax::iri::is_iri;
use crate::vocab::Property;

/// Dotted names that are remembered.
const DOTTED_NAMES: usize = 4096;

impl Reader<'_, '_> {
    /// Adds the element that has just ended as a value, whose text is already kept.
    #[inline]
    pub(super) fn value(&mut self, xml: &Parser<'_>, text: Range<usize>) {
        self.value_with(xml, text, None, &[]);
    }

    /// The same, for a dialect that has taken the attributes `used` to mean `property`.
    #[inline]
    pub(super) fn value_with(
        &mut self,
        xml: &Parser<'_>,
        text: Range<usize>,
        property: Option<Rc<Property>>,
        used: &[&str],
    ) {
        let (name, line) = (xml.name(), xml.line());
        let mut language = xml.language();
        let mut field =
            Field { name: name.clone(), property, text, language: 0..0, scheme: 0..0, is_link: false, line };
        let losses = self.pending.losses.len();
        for (attribute, value) in xml.attributes() {
            let value = value.trim_ascii();
            match (attribute.space, attribute.local()) {
                (Space::Xsi, "type") if field.scheme.is_empty() => field.scheme = self.keep_scheme(xml, value),
                (Space::Xml, _) | (Space::Xsi, "nil" | "schemaLocation") | (Space::None, "id") => {}
                (_, local) if value.is_empty() || used.contains(&local) => {}
                // DSpace writes "*" for any language.
                (Space::None, "lang" | "language") => language = if value == "*" { "" } else { value },
                (_, "scheme" | "encodingScheme") | (Space::Rdf, "datatype") if field.scheme.is_empty() => {
                    field.scheme = self.pending.keep(value);
                }
                (Space::Rdf | Space::None, "resource") | (Space::Xlink, "href") if field.text.is_empty() => {
                    (field.text, field.is_link) = (self.pending.keep(value), true);
                }
                (Space::None, "qualifier" | "refinement")
                    if field.property.is_none() && is_term(name, &self.context) =>
                {
                    if !value.eq_ignore_ascii_case("none") {
                        field.property = Some(self.dotted(&["dc", name.local(), value]));
                    }
                }
                _ => self.pending.lose(name, Part::Attribute(attribute.clone()), line),
            }
        }
        if field.text.is_empty() && used.is_empty() && self.pending.losses.len() > losses {
            // `<meta name="a" content="b"/>` says something, though it has no text.
            self.pending.losses.truncate(losses);
            self.pending.lose(name, Part::Whole, line);
        }
        field.language = self.pending.keep(language);
        self.pending.fields.push(field);
    }

    /// Keeps the scheme that an `xsi:type` names, as an IRI or a token.
    fn keep_scheme(&mut self, xml: &Parser<'_>, written: &str) -> Range<usize> {
        let Some((prefix, local)) = written.split_once(':').filter(|(_, local)| !local.contains(['/', ':'])) else {
            return self.pending.keep(written);
        };
        let Some(namespace) = xml.namespace(prefix) else {
            let is_usual = ns::PREFIXES.iter().any(|(usual, _)| *usual == prefix);
            if !is_usual {
                self.context.report("xml-undeclared-prefix", prefix, Some(xml.line()), || {
                    let message =
                        format!("the prefix of the scheme {written} is not declared, so it was read as {local}");
                    Diagnostic::warning(message)
                });
            }
            return self.pending.keep(if is_usual { written } else { local });
        };
        let start = match &*namespace.iri {
            // The type that DCMI's XML schemas give to a value with no scheme.
            _ if namespace.space == Space::Dc && local == "SimpleLiteral" => return 0..0,
            "http://www.w3.org/2001/XMLSchema" => ns::XSD,
            ns::DS => ns::DS,
            _ if namespace.space == Space::Dc => "dcterms:",
            iri => iri,
        };
        self.pending.keep(start).start..self.pending.keep(local).end
    }

    /// The property for a name in parts, such as DSpace's schema, element and qualifier.
    pub(super) fn dotted(&mut self, parts: &[&str]) -> Rc<Property> {
        let start = self.pending.text.len();
        for part in parts.iter().filter(|part| !part.is_empty()) {
            self.pending.text.extend([part, "."]);
        }
        let name = self.pending.text[start..].trim_end_matches('.');
        let property = self.dotted.get(name).cloned().unwrap_or_else(|| {
            let property = Rc::new(named_or_field(name, &self.context));
            if self.dotted.len() < DOTTED_NAMES {
                self.dotted.insert(name.to_owned(), property.clone());
            }
            property
        });
        self.pending.text.truncate(start);
        property
    }
}

/// The property that an element of a record stands for.
#[inline]
pub(super) fn property<'n>(name: &'n Name, context: &Context<'_>) -> &'n Rc<Property> {
    name.property.get_or_init(|| {
        Rc::new(match name.space {
            // An element with no prefix falls into the namespace of its container or envelope by accident.
            Space::None | Space::OaiDc | Space::Oai | Space::Sru if name.prefix().is_empty() => {
                named_or_field(name.local(), context)
            }
            _ if !is_iri(&format!("{}{}", name.namespace.iri, name.local())) => {
                named_or_field(&name.qualified, context)
            }
            _ => context.vocabulary.property_in(&name.namespace.iri, name.local()),
        })
    })
}

/// Whether the local name alone means something in Dublin Core.
pub(super) fn is_term(name: &Name, context: &Context<'_>) -> bool {
    *name.is_term.get_or_init(|| context.vocabulary.property_named(name.local()).is_some())
}

fn named_or_field(name: &str, context: &Context<'_>) -> Property {
    context.vocabulary.property_named(name).unwrap_or_else(|| context.vocabulary.field(name))
}
