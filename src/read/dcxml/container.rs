//! Elements that hold other elements: which of them are records, and which only wrap them.

use std::rc::Rc;

use super::Reader;
use super::pending::{Mark, Part};
use super::value::is_term;
use crate::model::{Diagnostic, Error, Result, limits};
use crate::read::crosswalk::xml::is_marc;
use crate::read::xml::{Name, Parser, Space, is_blank};

/// The names that schemas give to the container of one Dublin Core record.
const RECORD_NAMES: &[&str] =
    &["dc", "qualifieddc", "simpledc", "dublincore", "dublin_core", "oai_dc", "qdc", "nsdl_dc"];
/// Names that often hold one record, but not always in Dublin Core.
const LIKELY_NAMES: &[&str] = &["record", "metadata"];
/// Attributes of a container that say how it is written, not what it describes.
const FORMAL: &[&str] = &["schemaLocation", "schemaVersion", "version", "schema", "dspaceType", "about"];
/// How deep a record may lie that has neither a namespace nor a telling name.
const GUESS_DEPTH: usize = 3;

/// What is known so far about an open element.
pub(super) struct Container {
    pub start: Mark,
    /// It has a child that is a Dublin Core value.
    pub has_terms: bool,
    /// Its name or its place says that it is a record, so structures inside it are parts of it.
    is_record: bool,
    /// It grew past the limits on a record, and its values were let go.
    is_too_large: bool,
}

impl Container {
    pub(super) fn new(start: Mark) -> Self {
        Self { start, has_terms: false, is_record: false, is_too_large: false }
    }
}

impl Reader<'_, '_> {
    /// Reads an element that only its content can show to be a value, a record or a wrapper.
    #[inline]
    pub(super) fn value_or_container(
        &mut self,
        xml: &mut Parser<'_>,
        name: &Rc<Name>,
        parent: &mut Container,
    ) -> Result<()> {
        let Some(first) = xml.next_child()? else {
            if self.holds_one_record(name) && xml.text().trim_start().starts_with('<') && !self.is_packed {
                return self.packed(xml);
            }
            parent.has_terms |= name.space == Space::Dc && !is_record_name(name);
            let text = self.pending.keep(xml.text().trim_ascii());
            self.value(xml, text);
            return Ok(());
        };
        let may_be_record = is_record_name(name) || is_named(name, LIKELY_NAMES);
        let is_value = match name.space {
            _ if may_be_record => false,
            Space::Dc => first.space != Space::Dc || is_term(name, &self.context),
            Space::None => first.space != Space::Dc && !is_blank(xml.text()) && is_term(name, &self.context),
            _ => false,
        };
        if is_value {
            parent.has_terms |= name.space == Space::Dc;
            self.marked_up_value(xml, name)
        } else if self.is_group(name, &first) {
            self.children(xml, name, Some(first), parent)
        } else if parent.is_record && (parent.has_terms || self.offered.is_some()) && !may_be_record {
            xml.skip()?;
            while xml.next_child()?.is_some() {
                xml.skip()?;
            }
            self.pending.lose(name, Part::Whole, xml.line());
            Ok(())
        } else {
            self.container(xml, name, first, parent)
        }
    }

    /// `<subjects><dc:subject>`: a list of values, not a record.
    fn is_group(&self, name: &Name, first: &Name) -> bool {
        matches!(first.space, Space::Dc | Space::None)
            && name.local().strip_suffix('s').is_some_and(|singular| singular.eq_ignore_ascii_case(first.local()))
            && !is_named(first, LIKELY_NAMES)
            && is_term(first, &self.context)
    }

    /// Whether an envelope says that the element's content is one record, in whatever format.
    fn holds_one_record(&self, name: &Name) -> bool {
        match name.space {
            Space::Oai => name.local() == "metadata",
            Space::Sru => name.local() == "recordData",
            Space::None => self.offered.is_some() && name.local() == "metadata",
            _ => false,
        }
    }

    /// Reads an element whose first child has just started.
    pub(super) fn container(
        &mut self,
        xml: &mut Parser<'_>,
        name: &Rc<Name>,
        first: Rc<Name>,
        parent: &mut Container,
    ) -> Result<()> {
        if name.local() == "record" && first.local() == "header" && matches!(first.space, Space::Oai | Space::None) {
            return self.oai_record(xml, name);
        }
        if is_marc(name, &first) && !parent.has_terms {
            return self.marc_record(xml, first);
        }
        // A name on offer belongs to the parent, if that has begun to be a record.
        let reserved = if parent.has_terms { self.offered.take() } else { None };
        if let Some(own) = xml.take_record_name() {
            self.offered = Some(own);
        }
        let (before, holds_one) = (self.records + self.unread, self.holds_one_record(name));
        let mut this = Container { is_record: is_record_name(name), ..Container::new(self.pending.mark()) };
        self.children(xml, name, Some(first.clone()), &mut this)?;
        let has_content = self.end(xml, &this, before)?;
        if self.records + self.unread == before {
            if holds_one && !is_record_name(&first) {
                self.report_format(&first, xml.line());
            } else if has_content {
                self.pending.lose(name, Part::Whole, xml.line());
            }
        }
        if parent.has_terms {
            self.offered = reserved;
        }
        Ok(())
    }

    /// Reads `child`, which has just started, and those after it.
    pub(super) fn children(
        &mut self,
        xml: &mut Parser<'_>,
        name: &Rc<Name>,
        mut child: Option<Rc<Name>>,
        this: &mut Container,
    ) -> Result<()> {
        let is_likely = is_named(name, LIKELY_NAMES);
        loop {
            if !is_blank(xml.text()) {
                self.pending.lose(name, Part::Text, xml.line());
            }
            let Some(current) = child else { return Ok(()) };
            this.is_record |= this.has_terms && (is_likely || self.offered.is_some());
            self.element(xml, &current, this)?;
            self.bound(this, xml.line())?;
            child = xml.next_child()?;
        }
    }

    /// Keeps memory flat in an element that has any number of children.
    #[inline]
    pub(super) fn bound(&mut self, this: &mut Container, line: u64) -> Result<()> {
        let (now, start) = (self.pending.mark(), this.start);
        let count = now.fields - start.fields + now.losses - start.losses;
        if count > limits::RECORD_STATEMENTS || now.text - start.text > limits::RECORD_BYTES {
            if this.has_terms {
                return Err(too_large(line));
            }
            self.pending.truncate(start);
            this.is_too_large = true;
        }
        Ok(())
    }

    /// Sends the element that has just ended, if it is a record. `before` counts the records met before it started.
    /// Returns whether it had any content.
    pub(super) fn end(&mut self, xml: &Parser<'_>, this: &Container, before: u64) -> Result<bool> {
        let (name, line) = (xml.name(), xml.line());
        let is_wrapper = self.records + self.unread > before;
        let mut fields = self.pending.fields[this.start.fields..].iter();
        let first_value = fields.find(|field| !field.text.is_empty()).map(|field| (field.name.clone(), field.line));
        let first_loss = self.pending.losses.get(this.start.losses).map(|loss| (loss.name.clone(), loss.line));
        let has_values = first_value.is_some();
        let content = first_value.or(first_loss);
        let is_record = this.has_terms
            || (!is_wrapper && content.is_some() && this.is_record)
            || (!is_wrapper && has_values && self.is_bare_record(xml, this));
        if is_record {
            if this.is_too_large {
                return Err(too_large(line));
            }
            for (attribute, value) in xml.attributes() {
                if attribute.local() == "about" && self.offered.is_none() {
                    self.offered = Some(value.to_owned());
                }
                if !matches!(attribute.space, Space::Xml | Space::Xsi) && !FORMAL.contains(&attribute.local()) {
                    self.pending.lose(name, Part::Attribute(attribute.clone()), line);
                }
            }
            self.send(this.start, line)?;
        } else if let Some((outside, line)) = &content
            && is_wrapper
            && matches!(name.space, Space::None | Space::Other | Space::Dc | Space::OaiDc)
        {
            self.context.report("xml-outside-record", &outside.qualified, Some(*line), || {
                let outside = &outside.qualified;
                Diagnostic::warning(format!("what <{outside}> holds is in no Dublin Core record, and was left out"))
            });
        }
        self.pending.truncate(this.start);
        Ok(content.is_some())
    }

    /// Whether an element with no child in a Dublin Core namespace is a record all the same. Any XML may have a
    /// `<title>`, so the less that the element's own name says, the more its children must.
    fn is_bare_record(&self, xml: &Parser<'_>, this: &Container) -> bool {
        let (name, fields) = (xml.name(), &self.pending.fields[this.start.fields..]);

        let is_likely = is_named(name, LIKELY_NAMES);
        if !is_likely && xml.depth() > GUESS_DEPTH {
            return false;
        }
        let names = fields.iter().map(|field| &field.name);
        let terms: Vec<_> = names.filter(|name| name.space == Space::None && is_term(name, &self.context)).collect();
        let is_varied = terms.iter().any(|term| term.local() != terms[0].local());
        if is_likely {
            return is_varied || terms.len() * 2 >= fields.len();
        }
        let has_title = terms.iter().any(|term| term.local().to_ascii_lowercase().ends_with("title"));
        let is_record = has_title && is_varied && terms.len() * 3 >= fields.len() * 2;
        if is_record {
            self.context.report("xml-record-guessed", &name.qualified, Some(xml.line()), || {
                let name = &name.qualified;
                Diagnostic::warning(format!("<{name}> was read as a record, as its elements have Dublin Core names"))
                    .with_help("put them in the Dublin Core namespace to be sure")
            });
        }
        is_record
    }

    pub(super) fn report_format(&mut self, root: &Name, line: u64) {
        self.unread += 1;
        self.context.report("record-not-dublin-core", &root.namespace.iri, Some(line), || {
            let (element, namespace) = (&root.qualified, &root.namespace.iri);
            let namespace = if namespace.is_empty() { String::new() } else { format!(" of {namespace}") };
            Diagnostic::warning(format!("a record in <{element}>{namespace} is not Dublin Core, and was left out"))
                .in_record(self.offered.as_deref())
                .with_help("ask the server for oai_dc, or for MODS, MARCXML or DataCite")
        });
    }
}

#[inline]
pub(super) fn is_record_name(name: &Name) -> bool {
    is_named(name, RECORD_NAMES)
}

#[inline]
fn is_named(name: &Name, names: &[&str]) -> bool {
    let local = name.local();
    names.iter().any(|known| known.eq_ignore_ascii_case(local))
}

pub(super) fn too_large(line: u64) -> Error {
    let most = format!("{} MiB or {} values", limits::RECORD_BYTES >> 20, limits::RECORD_STATEMENTS);
    Error::limit("the size of a record", most).at(line, None)
}
