//! Values that have elements inside them: DCMI's Point, Period and Box in XML, RDF's lists, and marked-up text.

use std::rc::Rc;

use super::Reader;
use super::container::Container;
use super::pending::Part;
use crate::model::Result;
use crate::read::xml::{Name, Parser, Space, is_blank};

impl Reader<'_, '_> {
    /// Reads a value whose first child has just started.
    pub(super) fn marked_up_value(&mut self, xml: &mut Parser<'_>, name: &Rc<Name>) -> Result<()> {
        let (first, depth, start) = (xml.name().clone(), xml.depth() - 1, self.pending.text.len());
        let stands_alone = is_blank(xml.text());
        match (first.space, first.local()) {
            (Space::Rdf, "Bag" | "Seq" | "Alt") if stands_alone => self.members(xml, name),
            (_, "Point" | "Period" | "Box") if stands_alone => {
                self.components(xml)?;
                self.rest(xml, name)?;
                self.value(xml, start..self.pending.text.len());
                let scheme = self.pending.keep("dcterms:").start..self.pending.keep(first.local()).end;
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

    /// Keeps the XML form of a Point, Period or Box as the DCSV that their specifications give as its equal.
    fn components(&mut self, xml: &mut Parser<'_>) -> Result<()> {
        let mut all = Container::new(self.pending.mark());
        all.has_terms = true;
        let mut shared: Vec<(String, String)> = Vec::new();
        for (attribute, value) in xml.attributes().filter(|(attribute, _)| attribute.space == Space::None) {
            self.component(all.start.text, attribute.local(), value);
        }
        while let Some(part) = xml.next_child()? {
            let value = xml.string()?;
            self.component(all.start.text, part.local(), &value);
            // DCSV gives units or a scheme once for all components, where XML repeats them on each.
            for (attribute, value) in xml.attributes() {
                match shared.iter().find(|(label, _)| label == attribute.local()) {
                    Some((_, earlier)) if earlier == value => {}
                    None if matches!(attribute.local(), "units" | "zunits" | "scheme") => {
                        self.component(all.start.text, attribute.local(), value);
                        shared.push((attribute.local().to_owned(), value.to_owned()));
                    }
                    _ => self.pending.lose(&part, Part::Attribute(attribute.clone()), xml.line()),
                }
            }
            self.bound(&mut all, xml.line())?;
        }
        Ok(())
    }

    fn component(&mut self, start: usize, label: &str, value: &str) {
        let text = &mut self.pending.text;
        text.extend([if text.len() > start { "; " } else { "" }, label, "="]);
        for character in value.trim().chars() {
            text.extend(matches!(character, ';' | '=' | '\\').then_some('\\').into_iter().chain([character]));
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
    pub(super) fn content(&mut self, xml: &mut Parser<'_>) -> Result<std::ops::Range<usize>> {
        let (depth, start) = (xml.depth(), self.pending.text.len());
        if xml.next_child()?.is_none() {
            return Ok(self.pending.keep(xml.text().trim_ascii()));
        }
        xml.flatten(depth, &mut self.pending.text)?;
        self.pending.lose(xml.name(), Part::Markup, xml.line());
        Ok(start..self.pending.text.len())
    }
}
