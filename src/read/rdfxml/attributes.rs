//! The attributes of an element: those of the syntax, and those that are properties.

use oxrdf::vocab::rdf;
use oxrdf::{LiteralRef, NamedNode, NamedOrBlankNode};

use super::{Base, Reader, error, is_syntax_term};
use crate::model::{Diagnostic, Result};
use crate::read::xml::{Name, Parser, Space, excerpt, is_ncname};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ParseType {
    Resource,
    Collection,
    Literal,
}

/// The attributes of the syntax, resolved.
#[derive(Default)]
pub(super) struct Attributes {
    pub base: Base,
    pub id: Option<NamedNode>,
    pub about: Option<NamedNode>,
    pub resource: Option<NamedNode>,
    pub node_id: Option<NamedOrBlankNode>,
    pub datatype: Option<NamedNode>,
    pub parse_type: Option<ParseType>,
    pub has_properties: bool,
}

enum Role<'n> {
    /// In the RDF namespace, with this local name.
    Rdf(&'n str),
    Property,
    Ignored,
}

fn role(name: &Name) -> Role<'_> {
    let is_reserved = |text: &str| text.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("xml"));
    match (name.space, name.local()) {
        // Section 6.1.4 keeps these five from the syntax of 1999, which gave them no prefix.
        (Space::Rdf, local) | (Space::None, local @ ("ID" | "about" | "resource" | "parseType" | "type")) => {
            Role::Rdf(local)
        }
        (Space::Xsi, "schemaLocation" | "noNamespaceSchemaLocation") => Role::Ignored,
        _ if is_reserved(&name.qualified) => Role::Ignored,
        _ => Role::Property,
    }
}

impl Reader<'_, '_> {
    #[inline]
    pub(super) fn attributes(&mut self, xml: &Parser<'_>, base: &Base) -> Result<Attributes> {
        let mut found = Attributes { base: base.clone(), ..Attributes::default() };
        if let Some((_, own)) = xml.attributes().find(|(name, _)| name.is(Space::Xml, "base")) {
            found.base = Some(self.iri(xml, base, own)?.as_str().into());
        }
        let base = &found.base;
        for (name, value) in xml.attributes() {
            match role(name) {
                Role::Rdf("about") => found.about = Some(self.iri(xml, base, value)?),
                Role::Rdf("resource") => found.resource = Some(self.iri(xml, base, value)?),
                Role::Rdf("datatype") => found.datatype = Some(self.iri(xml, base, value)?),
                Role::Rdf("ID") => found.id = Some(self.id(xml, base, self.checked(xml, name, value))?),
                Role::Rdf("nodeID") => found.node_id = Some(self.blank_nodes.labelled(self.checked(xml, name, value))),
                Role::Rdf("parseType") => {
                    found.parse_type = Some(match value {
                        "Resource" => ParseType::Resource,
                        "Collection" => ParseType::Collection,
                        _ => ParseType::Literal,
                    });
                }
                Role::Rdf("bagID") => {
                    self.warn("rdfxml-attribute", xml, || {
                        "rdf:bagID is no longer part of RDF, and was left out".into()
                    });
                }
                Role::Rdf(local) if is_syntax_term(name) || matches!(local, "li" | "Description") => {
                    return Err(error(xml, format!("RDF/XML does not allow rdf:{local} as an attribute")));
                }
                Role::Rdf(_) | Role::Property => found.has_properties = true,
                Role::Ignored => {}
            }
        }
        Ok(found)
    }

    fn checked<'v>(&self, xml: &Parser<'_>, name: &Name, value: &'v str) -> &'v str {
        if !is_ncname(value) {
            let message =
                || format!("{}=\"{}\" is not an XML name, but was used as one", name.qualified, excerpt(value));
            self.warn("rdfxml-id", xml, message);
        }
        value
    }

    /// Gives the statements that the current element's attributes make about `subject`.
    pub(super) fn property_attributes(
        &mut self,
        xml: &Parser<'_>,
        base: &Base,
        subject: &NamedOrBlankNode,
    ) -> Result<()> {
        for (name, value) in xml.attributes() {
            match role(name) {
                Role::Rdf("type") => self.emit(subject, rdf::TYPE, &self.iri(xml, base, value)?)?,
                Role::Rdf(_) if name.space == Space::None || is_syntax_term(name) => {}
                Role::Rdf(_) | Role::Property => {
                    let property = self.name_iri(xml, name)?;
                    let language = self.context.language(xml.language(), Some(xml.line()));
                    self.emit(subject, NamedNode::as_ref(&property), plain(value, language.as_deref()))?;
                }
                Role::Ignored => {}
            }
        }
        Ok(())
    }

    /// Reports the property attributes of an element whose content leaves them nothing to describe.
    pub(super) fn report_unused(&self, xml: &Parser<'_>) {
        let is_property = |name: &Name| match role(name) {
            Role::Rdf(local) => local == "type" || (name.space == Space::Rdf && !is_syntax_term(name)),
            Role::Property => true,
            Role::Ignored => false,
        };
        for (name, _) in xml.attributes().filter(|(name, _)| is_property(name)) {
            self.context.report("xml-attribute-dropped", &name.qualified, Some(xml.line()), || {
                let (attribute, element) = (&name.qualified, &xml.name().qualified);
                Diagnostic::warning(format!(
                    "RDF/XML does not allow the attribute {attribute} on <{element}> with content, so it was left out"
                ))
            });
        }
    }
}

pub(super) fn plain<'t>(text: &'t str, language: Option<&'t str>) -> LiteralRef<'t> {
    match language {
        Some(language) => LiteralRef::new_language_tagged_literal_unchecked(text, language),
        None => LiteralRef::new_simple_literal(text),
    }
}
