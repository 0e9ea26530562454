//! Dublin Core in XML, wherever it stands in a document.
//!
//! There are too many containers to list, so a record is any element that has Dublin Core elements as its children.
//! Its values wait in [`pending`] until its end tag shows whether it is one. The envelopes and packages that say more
//! than that (which record is deleted, which version is current) have a module each.

mod container;
mod dspace;
mod envelopes;
mod epub;
mod foreign;
mod foxml;
mod oai;
mod pending;
mod structured;
#[cfg(test)]
mod tests;
mod value;

use std::rc::Rc;

use container::Container;
use foreign::Foreign;
pub(crate) use oai::{Envelope, MetadataFormat, read_response};
use pending::Pending;
use rustc_hash::FxHashMap;

use super::xml::{Name, Parser, Space};
use super::{Context, Document, RecordBuilder, Sink, crosswalk, rdfxml};
use crate::model::Result;
use crate::vocab::Property;

pub(crate) fn read(document: Document<'_>, context: &Context<'_>, sink: &mut dyn Sink) -> Result<()> {
    let mut xml = Parser::new(document.text(context)?, context, 1);
    let root = xml.next_root()?;
    read_from(&mut xml, root, rdfxml::BlankNodes::default(), context, sink)
}

/// Reads the rest of a document whose root element has just started.
pub(super) fn read_from(
    xml: &mut Parser<'_>,
    root: Option<Rc<Name>>,
    blank_nodes: rdfxml::BlankNodes,
    context: &Context<'_>,
    sink: &mut dyn Sink,
) -> Result<()> {
    let mut reader = Reader { blank_nodes, ..Reader::new(context, sink) };
    reader.roots(xml, root)?;
    if reader.records == 0 && reader.unread > 0 {
        reader.sink.no_dublin_core("its records are empty or in another format");
    } else if reader.records == 0 && reader.is_answer {
        reader.sink.no_records();
    }
    Ok(())
}

struct Reader<'a, 's> {
    context: Context<'a>,
    sink: foxml::Versioned<'s>,
    builder: RecordBuilder<'a>,
    pending: Pending,
    /// The name that an envelope has given to the next record.
    offered: Option<String>,
    /// Records and blocks of RDF that were read.
    records: u64,
    /// Records that were reported as empty or in another format.
    unread: u64,
    /// The document is a server's answer, which may well hold no records.
    is_answer: bool,
    /// The record being read came as a string inside another document.
    is_packed: bool,
    headers: u64,
    /// The identifiers of the headers, where a harvester wants them.
    identifiers: Option<Vec<String>>,
    /// Properties by dotted name.
    dotted: FxHashMap<String, Rc<Property>>,
    blank_nodes: rdfxml::BlankNodes,
    foreign: Foreign<'a>,
}

impl<'a, 's> Reader<'a, 's> {
    fn new(context: &Context<'a>, sink: &'s mut dyn Sink) -> Self {
        Self {
            context: *context,
            sink: foxml::Versioned::new(sink),
            builder: RecordBuilder::new(context),
            pending: Pending::default(),
            offered: None,
            records: 0,
            unread: 0,
            is_answer: false,
            is_packed: false,
            headers: 0,
            identifiers: None,
            dotted: FxHashMap::default(),
            blank_nodes: rdfxml::BlankNodes::default(),
            foreign: Foreign::default(),
        }
    }

    fn roots(&mut self, xml: &mut Parser<'_>, mut root: Option<Rc<Name>>) -> Result<()> {
        while let Some(name) = root {
            self.alone(xml, &name)?;
            root = xml.next_root()?;
        }
        Ok(())
    }

    /// Reads an element whose parent is known to be no record.
    fn alone(&mut self, xml: &mut Parser<'_>, name: &Rc<Name>) -> Result<()> {
        let mut outside = Container::new(self.pending.mark());
        self.element(xml, name, &mut outside)?;
        if outside.has_terms {
            self.send(outside.start, xml.line())?;
        }
        self.pending.truncate(outside.start);
        Ok(())
    }

    /// Reads an element from its start to its end.
    #[inline]
    fn element(&mut self, xml: &mut Parser<'_>, name: &Rc<Name>, parent: &mut Container) -> Result<()> {
        match (name.space, name.local()) {
            (Space::Dc, _) if xml.depth() > 1 => self.value_or_container(xml, name, parent),
            (Space::Rdf, "RDF" | "Description") => self.rdf(xml),
            (_, "OAI-PMH") => self.response_in_file(xml),
            (Space::Oai, "about" | "setDescription" | "Identify") => xml.skip(),
            (Space::Dim, "field") => self.dspace_field(xml, "dc", parent),
            (Space::None, "dublin_core") => self.simple_archive(xml, name, parent),
            (Space::Opf, "package") => self.package(xml),
            (Space::None, "package") if xml.attribute("unique-identifier").is_some() => self.package(xml),
            (Space::Foxml, "digitalObject") => self.preferring_dublin_core(|reader| reader.digital_object(xml)),
            (Space::Mets, "mets") => self.preferring_dublin_core(|reader| reader.mets(xml, name, parent)),
            (_, "mods" | "resource" | "metadata")
                if !parent.has_terms
                    && let Some(schema) = crosswalk::xml::schema_of(name, &self.context) =>
            {
                self.foreign_record(schema, xml)
            }
            (_, "oai_datacite") => self.datacite_wrapper(xml),
            (Space::Mets, _) => self.mets(xml, name, parent),
            (Space::Sru, _) => self.sru(xml, name, parent),
            (Space::Csw, _) => self.csw(xml, name, parent),
            // RDF/XML may leave out rdf:RDF around a single node.
            (Space::Other | Space::Dc, _) if xml.depth() == 1 && is_node(xml) => self.rdf(xml),
            _ => self.value_or_container(xml, name, parent),
        }
    }

    fn rdf(&mut self, xml: &mut Parser<'_>) -> Result<()> {
        let subject = self.offered.as_deref().map(|name| self.builder.named(name, Some(xml.line())));
        self.records += 1;
        rdfxml::read_element(xml, subject, &mut self.blank_nodes, &self.context, &mut self.sink)
    }
}

fn is_node(xml: &Parser<'_>) -> bool {
    xml.attributes().any(|(name, _)| name.space == Space::Rdf) && !container::is_record_name(xml.name())
}
