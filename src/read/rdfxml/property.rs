//! Property elements (sections 7.2.14 to 7.2.21), and their reification (section 7.3).

use std::borrow::Cow;

use oxrdf::vocab::rdf;
use oxrdf::{LiteralRef, NamedNode, NamedNodeRef, NamedOrBlankNode, TermRef};

use super::attributes::{Attributes, ParseType, plain};
use super::{Base, Reader, error, is_syntax_term, literal};
use crate::model::{Diagnostic, Result, ns, remedy};
use crate::read::xml::{Name, Parser, Space, is_blank};

/// A statement that waits for its value.
pub(super) struct Link<'l> {
    subject: &'l NamedOrBlankNode,
    property: NamedNodeRef<'l>,
    /// The name that `rdf:ID` gives the statement itself.
    id: Option<NamedOrBlankNode>,
}

impl Reader<'_, '_> {
    /// Reads a property element from its start to its end. `members` counts the `rdf:li` of its parent.
    pub(super) fn property(
        &mut self,
        xml: &mut Parser<'_>,
        base: &Base,
        subject: &NamedOrBlankNode,
        members: &mut u64,
    ) -> Result<()> {
        let name = xml.name().clone();
        if is_syntax_term(&name) || name.is(Space::Rdf, "Description") {
            return Err(error(xml, format!("<{}> stands where RDF/XML needs a property", name.qualified))
                .with_help("resources and properties must take turns from one level to the next"));
        }
        let property = if name.is(Space::Rdf, "li") {
            *members += 1;
            Cow::Owned(NamedNode::new_unchecked(format!("{}_{members}", ns::RDF)))
        } else {
            self.name_iri(xml, &name)?
        };
        let mut attributes = self.attributes(xml, base)?;
        let link = Link { subject, property: NamedNode::as_ref(&property), id: attributes.id.take().map(Into::into) };
        if attributes.about.is_some() {
            self.warn("rdfxml-attribute", xml, || {
                format!("rdf:about on <{}> was read as rdf:resource", name.qualified)
            });
        }
        if attributes.resource.is_some() && self.is_unfilled(xml, &attributes, link.property) {
            self.context.report("rdfxml-empty-resource", &name.qualified, Some(xml.line()), || {
                Diagnostic::warning(format!(
                    "left out the empty rdf:resource of <{}>, which stands for the file's own path",
                    name.qualified
                ))
                .with_help(remedy!("if the document itself is meant, give its address with ", option("base", "IRI")))
            });
            if xml.next_child()?.is_some() {
                return self.nested(xml, &name, &attributes, None, &link);
            }
            return if is_blank(xml.text()) { Ok(()) } else { self.leaf(xml, &attributes, None, &link) };
        }
        let iris = [attributes.resource.take(), attributes.about.take()].into_iter().flatten();
        let mut objects = iris.map(NamedOrBlankNode::from).chain(attributes.node_id.take());
        let object = objects.next();
        if objects.next().is_some() {
            return Err(error(xml, format!("<{}> has more than one of rdf:resource and rdf:nodeID", name.qualified)));
        }
        match attributes.parse_type {
            Some(parse_type) => self.parsed(xml, parse_type, &attributes, object, &link),
            None if xml.next_child()?.is_none() => self.leaf(xml, &attributes, object, &link),
            None => self.nested(xml, &name, &attributes, object, &link),
        }
    }

    /// Whether `rdf:resource=""` is a field that a template left empty. It is where the grammar would make a path on
    /// this machine the value of a Dublin Core property.
    #[inline]
    fn is_unfilled(&self, xml: &Parser<'_>, attributes: &Attributes, property: NamedNodeRef<'_>) -> bool {
        xml.attribute("resource").is_none()
            && matches!(
                attributes,
                Attributes { base: None, about: None, node_id: None, parse_type: None, has_properties: false, .. }
            )
            && self.context.options.base.is_none()
            && self.context.base().starts_with("file:")
            && self.context.vocabulary.hierarchy().is_dublin_core(property.as_str())
    }

    /// A property element with no children, at its end.
    #[inline]
    fn leaf(
        &mut self,
        xml: &Parser<'_>,
        attributes: &Attributes,
        object: Option<NamedOrBlankNode>,
        link: &Link<'_>,
    ) -> Result<()> {
        let has_text = !is_blank(xml.text());
        if object.is_none() && (has_text || !attributes.has_properties) {
            if attributes.has_properties {
                self.report_unused(xml);
            }
            return self.state_text(xml, xml.text(), attributes, link);
        }
        if let Some(NamedOrBlankNode::NamedNode(datatype)) = &object
            && has_text
            && datatype.as_str().starts_with(ns::XSD)
        {
            self.warn("rdfxml-attribute", xml, || {
                format!("rdf:resource={datatype} beside text was read as rdf:datatype")
            });
            self.report_unused(xml);
            return self.state(link, LiteralRef::new_typed_literal(xml.text(), datatype).into());
        }
        let object = object.unwrap_or_else(|| self.blank_nodes.fresh());
        self.state(link, object.as_ref().into())?;
        if attributes.has_properties {
            self.property_attributes(xml, &attributes.base, &object)?;
        }
        if has_text {
            let name = &xml.name().qualified;
            self.warn("rdfxml-text", xml, || {
                format!("<{name}> has both a resource and text, which were read as two values")
            });
            self.state_text(xml, xml.text(), attributes, link)?;
        } else if attributes.datatype.is_some() {
            self.warn("rdfxml-attribute", xml, || "a resource can have no rdf:datatype, so that was left out".into());
        }
        Ok(())
    }

    /// A property element whose first child has just started.
    fn nested(
        &mut self,
        xml: &mut Parser<'_>,
        name: &Name,
        attributes: &Attributes,
        object: Option<NamedOrBlankNode>,
        link: &Link<'_>,
    ) -> Result<()> {
        let (first, element) = (xml.name().space, &name.qualified);
        let is_named = xml.attributes().any(|(name, _)| name.space == Space::Rdf || name.local() == "about");
        let is_markup = !is_named && first != Space::Rdf && (!is_blank(xml.text()) || is_html(xml.name()));
        if let Some(object) = object {
            self.warn("rdfxml-values", xml, || {
                format!("<{element}> has both rdf:resource and content, which were read as two values")
            });
            self.state(link, object.as_ref().into())?;
        }
        if is_markup {
            let mut text = String::new();
            xml.flatten(xml.depth() - 1, &mut text)?;
            self.context.report("xml-markup-flattened", element, Some(xml.line()), || {
                Diagnostic::warning(format!("the markup inside <{element}> was left out, and its text kept"))
                    .with_help("add rdf:parseType=\"Literal\" to keep it")
            });
            self.state_text(xml, &text, attributes, link)?;
        } else {
            self.report_text(xml);
            self.node(xml, &attributes.base, Some(link))?;
            while self.next_child(xml)? {
                self.warn("rdfxml-values", xml, || {
                    format!("<{element}> holds several resources, which were read as several values")
                });
                self.node(xml, &attributes.base, Some(link))?;
            }
            if attributes.datatype.is_some() {
                self.warn("rdfxml-attribute", xml, || {
                    "a resource can have no rdf:datatype, so that was left out".into()
                });
            }
        }
        if attributes.has_properties {
            self.report_unused(xml);
        }
        Ok(())
    }

    /// A property element with `rdf:parseType`, at its start.
    fn parsed(
        &mut self,
        xml: &mut Parser<'_>,
        parse_type: ParseType,
        attributes: &Attributes,
        object: Option<NamedOrBlankNode>,
        link: &Link<'_>,
    ) -> Result<()> {
        let base = &attributes.base;
        if attributes.datatype.is_some() || (object.is_some() && parse_type != ParseType::Resource) {
            let name = &xml.name().qualified;
            return Err(error(
                xml,
                format!("<{name}> has rdf:parseType, so it can have no rdf:resource, rdf:nodeID or rdf:datatype"),
            ));
        }
        if parse_type == ParseType::Resource {
            if object.is_some() || attributes.has_properties {
                let message =
                    || "the attributes beside rdf:parseType=\"Resource\" were taken to be its resource's".into();
                self.warn("rdfxml-attribute", xml, message);
            }
            let object = object.unwrap_or_else(|| self.blank_nodes.fresh());
            self.state(link, object.as_ref().into())?;
            self.property_attributes(xml, base, &object)?;
            return self.properties(xml, base, &object);
        }
        self.report_unused(xml);
        if parse_type == ParseType::Literal {
            let text = literal::canonical(xml)?;
            return self.state(link, LiteralRef::new_typed_literal(&text, rdf::XML_LITERAL).into());
        }
        let mut last: Option<NamedOrBlankNode> = None;
        loop {
            let cell = self.next_child(xml)?.then(|| self.blank_nodes.fresh());
            let rest = cell.as_ref().map_or(rdf::NIL.into(), |cell| cell.as_ref().into());
            match &last {
                Some(last) => self.emit(last, rdf::REST, rest)?,
                None => self.state(link, rest)?,
            }
            let Some(cell) = cell else { return Ok(()) };
            self.node(xml, base, Some(&Link { subject: &cell, property: rdf::FIRST, id: None }))?;
            last = Some(cell);
        }
    }

    #[inline]
    fn state_text(&mut self, xml: &Parser<'_>, text: &str, attributes: &Attributes, link: &Link<'_>) -> Result<()> {
        // A language string is made by xml:lang alone, and there is none without a language.
        if let Some(datatype) = attributes.datatype.as_ref().filter(|datatype| **datatype != rdf::LANG_STRING) {
            return self.state(link, LiteralRef::new_typed_literal(text, datatype).into());
        }
        let language = self.context.language(xml.language(), Some(xml.line()));
        if attributes.datatype.is_some() && language.is_none() {
            self.warn("rdfxml-attribute", xml, || "an rdf:langString with no language was read as plain text".into());
        }
        self.state(link, plain(text, language.as_deref()).into())
    }

    #[inline]
    pub(super) fn state(&mut self, link: &Link<'_>, value: TermRef<'_>) -> Result<()> {
        self.emit(link.subject, link.property, value)?;
        let Some(id) = &link.id else { return Ok(()) };
        self.emit(id, rdf::TYPE, rdf::STATEMENT)?;
        self.emit(id, rdf::SUBJECT, link.subject.as_ref())?;
        self.emit(id, rdf::PREDICATE, link.property)?;
        self.emit(id, rdf::OBJECT, value)
    }
}

/// Whether an element is HTML in a value, not a class. HTML with no prefix falls into any default namespace, but to
/// read that as markup would misread a class of the same name in a valid file.
fn is_html(name: &Name) -> bool {
    name.space == Space::Xhtml
        || (name.space == Space::None && name.local().starts_with(|first: char| first.is_lowercase()))
}
