//! Values that have elements inside them: DCMI's Point, Period and Box in XML, RDF's lists, and marked-up text.

use std::ops::Range;
use std::rc::Rc;

use super::Reader;
use super::container::Container;
use super::pending::Part;
use crate::model::{Result, limits};
use crate::read::xml::{Name, Parser, Space, is_blank, value_too_long};
use crate::scheme::XmlElement;

impl Reader<'_, '_> {
    /// Reads a value whose first child has just started.
    pub(super) fn marked_up_value(&mut self, xml: &mut Parser<'_>, name: &Rc<Name>) -> Result<()> {
        let (first, depth, start) = (xml.name().clone(), xml.depth() - 1, self.pending.text.len());
        let stands_alone = is_blank(xml.text());
        match (first.space, first.local()) {
            (Space::Rdf, "Bag" | "Seq" | "Alt") if stands_alone => self.members(xml, name),
            (_, local) if stands_alone && XmlElement::is_structured(local) => {
                let (scheme, text) = self.components(xml)?.to_dcsv().unwrap_or_default();
                self.rest(xml, name)?;
                let (scheme, text) = (self.pending.keep(scheme), self.pending.keep(&text));
                self.value(xml, text);
                if let Some(field) = self.pending.fields.last_mut() {
                    field.scheme = scheme;
                }
                Ok(())
            }
            _ => {
                xml.flatten(depth, &mut self.pending.text)?;
                self.pending.lose(name, Part::Markup, xml.line());
                self.value(xml, start..self.pending.text.len());
                Ok(())
            }
        }
    }

    /// Each member of an RDF container is a value of the element that holds it.
    fn members(&mut self, xml: &mut Parser<'_>, name: &Rc<Name>) -> Result<()> {
        let mut list = Container::new(self.pending.mark());
        list.has_terms = true;
        while xml.next_child()?.is_some() {
            let text = self.content(xml)?;
            self.value(xml, text);
            if let Some(field) = self.pending.fields.last_mut() {
                field.name = name.clone();
            }
            self.bound(&mut list, xml.line())?;
        }
        self.rest(xml, name)
    }

    /// Reads a Point, Period or Box from its start to its end.
    fn components(&mut self, xml: &mut Parser<'_>) -> Result<XmlElement> {
        let (mut whole, mut bytes) = (opened(xml), 0);
        loop {
            let is_over = xml.next_child()?.is_none();
            whole.text.push_str(xml.text().trim_ascii());
            if is_over {
                return Ok(whole);
            }
            let (mut part, range) = (opened(xml), self.content(xml)?);
            part.text = self.pending.text.split_off(range.start);
            let attributes = part.attributes.iter().map(|(name, value)| name.len() + value.len());
            bytes += size_of::<XmlElement>() + part.name.len() + part.text.len() + attributes.sum::<usize>();
            if bytes + whole.text.len() > limits::VALUE_BYTES {
                return Err(value_too_long().at(xml.line(), None));
            }
            whole.children.push(part);
        }
    }

    /// Moves to the end of a value, and reports anything more that it holds.
    fn rest(&mut self, xml: &mut Parser<'_>, name: &Rc<Name>) -> Result<()> {
        let mut other = None;
        while let Some(child) = xml.next_child()? {
            other.get_or_insert((child, xml.line()));
            xml.skip()?;
        }
        match other {
            Some((child, line)) => self.pending.lose(&child, Part::Whole, line),
            None if !is_blank(xml.text()) => self.pending.lose(name, Part::Text, xml.line()),
            None => {}
        }
        Ok(())
    }

    /// Reads an element that is known to be a value from its start to its end, and keeps its text.
    pub(super) fn content(&mut self, xml: &mut Parser<'_>) -> Result<Range<usize>> {
        let (depth, start) = (xml.depth(), self.pending.text.len());
        if xml.next_child()?.is_none() {
            return Ok(self.pending.keep(xml.text().trim_ascii()));
        }
        xml.flatten(depth, &mut self.pending.text)?;
        self.pending.lose(xml.name(), Part::Markup, xml.line());
        Ok(start..self.pending.text.len())
    }
}

fn opened(xml: &Parser<'_>) -> XmlElement {
    let own = xml.attributes().filter(|(name, _)| !matches!(name.space, Space::Xml | Space::Xsi));
    let attributes = own.map(|(name, value)| (name.local().to_owned(), value.to_owned())).collect();
    XmlElement { name: xml.name().local().to_owned(), attributes, ..XmlElement::default() }
}
