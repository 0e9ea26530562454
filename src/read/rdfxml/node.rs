//! Node elements (section 7.2.11).

use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, NamedOrBlankNode};

use super::attributes::plain;
use super::property::Link;
use super::{Base, Reader, error, is_syntax_term};
use crate::model::Result;
use crate::read::xml::{Parser, Space, is_blank};

impl Reader<'_, '_> {
    /// Reads a node element from its start to its end. The statement that holds it, if any, comes before its own.
    pub(super) fn node(&mut self, xml: &mut Parser<'_>, base: &Base, link: Option<&Link<'_>>) -> Result<()> {
        let name = xml.name().clone();
        if is_syntax_term(&name) || name.is(Space::Rdf, "li") {
            return Err(error(xml, format!("<{}> stands where RDF/XML needs a resource", name.qualified))
                .with_help("describe a resource with rdf:Description, or the name of its class"));
        }
        let attributes = self.attributes(xml, base)?;
        if attributes.parse_type.is_some() || attributes.datatype.is_some() {
            let message =
                || format!("<{}> is a resource, so its rdf:parseType or rdf:datatype was left out", name.qualified);
            self.warn("rdfxml-attribute", xml, message);
        }
        if attributes.resource.is_some() {
            self.warn("rdfxml-attribute", xml, || {
                format!("rdf:resource on <{}> was read as rdf:about", name.qualified)
            });
        }
        let iris = [attributes.about, attributes.id, attributes.resource].into_iter().flatten();
        let mut names = iris.map(NamedOrBlankNode::from).chain(attributes.node_id);
        let offered = self.offered.take().map(NamedOrBlankNode::from);
        let subject = names.next().or(offered).unwrap_or_else(|| self.blank_nodes.fresh());
        if names.next().is_some() {
            return Err(error(
                xml,
                format!("<{}> has more than one of rdf:about, rdf:ID and rdf:nodeID", name.qualified),
            ));
        }
        if let Some(link) = link {
            self.state(link, subject.as_ref().into())?;
        }
        if !name.is(Space::Rdf, "Description") {
            let class = self.name_iri(xml, &name)?;
            self.emit(&subject, rdf::TYPE, NamedNode::as_ref(&class))?;
        }
        if attributes.has_properties {
            self.property_attributes(xml, &attributes.base, &subject)?;
        }
        self.properties(xml, &attributes.base, &subject)
    }

    /// Reads the property elements of the current element, up to its end.
    pub(super) fn properties(&mut self, xml: &mut Parser<'_>, base: &Base, subject: &NamedOrBlankNode) -> Result<()> {
        let mut members = 0;
        if xml.next_child()?.is_none() {
            if is_blank(xml.text()) {
                return Ok(());
            }
            // `<dcterms:W3CDTF>1999</dcterms:W3CDTF>` leaves out the rdf:value that the 2002 style asks for.
            self.warn("rdfxml-text", xml, || {
                format!("the text of <{}> was read as its rdf:value", xml.name().qualified)
            });
            let language = self.context.language(xml.language(), Some(xml.line()));
            return self.emit(subject, rdf::VALUE, plain(xml.text(), language.as_deref()));
        }
        self.report_text(xml);
        loop {
            self.property(xml, base, subject, &mut members)?;
            if !self.next_child(xml)? {
                return Ok(());
            }
        }
    }
}
