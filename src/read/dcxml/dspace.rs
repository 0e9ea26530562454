//! DSpace's two formats, which name each property in attributes: `dim` and the Simple Archive Format.

use std::rc::Rc;

use super::Reader;
use super::container::Container;
use super::pending::Part;
use crate::model::Result;
use crate::read::xml::{Name, Parser};

/// `confidence` grades an `authority`, which is reported.
const NAMING: &[&str] = &["mdschema", "schema", "element", "qualifier", "confidence"];

impl Reader<'_, '_> {
    /// Reads a `dim:field` or a `dcvalue`. `schema` applies unless it names its own.
    pub(super) fn dspace_field(&mut self, xml: &mut Parser<'_>, schema: &str, record: &mut Container) -> Result<()> {
        let text = self.content(xml)?;
        record.has_terms = true;
        if text.is_empty() {
            return Ok(());
        }
        let Some(element) = xml.attribute("element") else {
            self.pending.lose(xml.name(), Part::Whole, xml.line());
            return Ok(());
        };
        let schema = xml.attribute("mdschema").or(xml.attribute("schema")).unwrap_or(schema);
        let qualifier = xml.attribute("qualifier").filter(|qualifier| !qualifier.eq_ignore_ascii_case("none"));
        let property = self.dotted(&[schema, element, qualifier.unwrap_or_default()]);
        self.value_with(xml, text, Some(property), NAMING);
        Ok(())
    }

    pub(super) fn simple_archive(
        &mut self,
        xml: &mut Parser<'_>,
        name: &Rc<Name>,
        parent: &mut Container,
    ) -> Result<()> {
        let schema = xml.attribute("schema").unwrap_or("dc").to_owned();
        let mut child = match xml.next_child()? {
            Some(first) if first.local() != "dcvalue" => return self.container(xml, name, first, parent),
            first => first,
        };
        let (before, mut record) = (self.records + self.unread, Container::new(self.pending.mark()));
        while let Some(current) = child {
            match current.local() {
                "dcvalue" => self.dspace_field(xml, &schema, &mut record)?,
                _ => self.element(xml, &current, &mut record)?,
            }
            self.bound(&mut record, xml.line())?;
            child = xml.next_child()?;
        }
        self.end(xml, &record, before).map(drop)
    }
}
