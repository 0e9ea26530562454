//! Records in MODS, MARCXML, DataCite and xoai, which stand wherever Dublin Core may, and go through a crosswalk.

use std::rc::Rc;

use super::Reader;
use crate::format::Format;
use crate::model::{Result, limits};
use crate::read::crosswalk::{self, Crosswalk, ROOT, Schema, Tree};
use crate::read::marc;
use crate::read::xml::{Name, Parser};

#[derive(Default)]
pub(super) struct Foreign<'a> {
    crosswalks: Vec<Crosswalk<'a>>,
    tree: Tree,
    /// The records of the package being read, which wait to see whether it has Dublin Core too.
    held: Option<Held>,
}

#[derive(Default)]
struct Held {
    records: Vec<(Schema, Tree, Option<String>)>,
    bytes: usize,
}

impl Reader<'_, '_> {
    pub(super) fn foreign_record(&mut self, schema: Schema, xml: &mut Parser<'_>) -> Result<()> {
        crosswalk::xml::read(schema, xml, &mut self.foreign.tree, &self.context)?;
        self.take_tree(schema)
    }

    /// Reads a MARC record whose first child has just started.
    pub(super) fn marc_record(&mut self, xml: &mut Parser<'_>, first: Rc<Name>) -> Result<()> {
        crosswalk::xml::read_marc(xml, first, &mut self.foreign.tree)?;
        if marc::admit(&mut self.foreign.tree, self.offered.as_deref(), &self.context) {
            return self.take_tree(Schema::Marc);
        }
        self.unread += 1;
        Ok(())
    }

    /// The rest of DataCite's wrapper for OAI-PMH is about the registration.
    pub(super) fn datacite_wrapper(&mut self, xml: &mut Parser<'_>) -> Result<()> {
        while let Some(child) = xml.next_child()? {
            if matches!(child.local(), "payload" | "resource") { self.alone(xml, &child)? } else { xml.skip()? }
        }
        Ok(())
    }

    /// Reads a package, such as a METS document, that may describe its object in several formats. Its other records
    /// are mapped only if it has none in Dublin Core, or if the user named their format.
    pub(super) fn preferring_dublin_core(&mut self, read: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if self.foreign.held.is_some() {
            return read(self);
        }
        let before = self.records;
        self.foreign.held = Some(Held::default());
        let outcome = read(self);
        let Held { records, .. } = self.foreign.held.take().unwrap_or_default();
        outcome?;
        self.records -= records.len() as u64;
        let has_dublin_core = self.records > before;
        for (schema, tree, _) in records.iter().filter(|_| has_dublin_core) {
            let what = format!("a description in {} beside one in Dublin Core", schema.label());
            self.report_section(&what, tree.line(ROOT).unwrap_or_default());
        }
        if has_dublin_core { Ok(()) } else { self.send_held(records) }
    }

    fn send_held(&mut self, records: Vec<(Schema, Tree, Option<String>)>) -> Result<()> {
        let mut used = None;
        for (schema, tree, name) in records {
            // Each saw the same name on offer, and the first takes it.
            self.offered = name.clone().filter(|_| name != used);
            self.send_tree(schema, &tree)?;
            used = name;
        }
        Ok(())
    }

    fn take_tree(&mut self, schema: Schema) -> Result<()> {
        let tree = std::mem::take(&mut self.foreign.tree);
        let is_asked_for =
            matches!(self.context.options.format, Some(Format::Mods | Format::MarcXml | Format::DataCite));
        let Some(held) = self.foreign.held.as_mut().filter(|_| !is_asked_for) else {
            self.send_tree(schema, &tree)?;
            self.foreign.tree = tree;
            return Ok(());
        };
        held.bytes += tree.bytes();
        if held.bytes > limits::RECORD_BYTES {
            return Err(super::container::too_large(tree.line(ROOT).unwrap_or_default()));
        }
        held.records.push((schema, tree, self.offered.clone()));
        self.records += 1;
        Ok(())
    }

    fn send_tree(&mut self, schema: Schema, tree: &Tree) -> Result<()> {
        let crosswalks = &mut self.foreign.crosswalks;
        let index = crosswalks.iter().position(|own| own.schema() == schema).unwrap_or(crosswalks.len());
        if index == crosswalks.len() {
            crosswalks.push(Crosswalk::new(schema, &self.context)?);
        }
        let name = self.offered.take();
        if crosswalks[index].send(tree, name.as_deref(), &mut self.builder, &mut self.sink)? {
            self.records += 1;
        } else {
            self.report_empty(name.as_deref(), tree.line(ROOT).unwrap_or_default());
        }
        Ok(())
    }
}
