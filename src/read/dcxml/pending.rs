//! Values that wait for the end of the element that holds them, and what could not be kept of it.
//!
//! One stack serves every open element, and keeps its memory from one record to the next.

use std::ops::Range;
use std::rc::Rc;

use super::Reader;
use crate::model::{Diagnostic, Result, Value};
use crate::read::Written;
use crate::read::xml::Name;
use crate::vocab::Property;

#[derive(Default)]
pub(super) struct Pending {
    pub fields: Vec<Field>,
    pub losses: Vec<Loss>,
    /// The text, language and scheme of every field.
    pub text: String,
}

/// How high the stack was when an element started.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub fields: usize,
    pub losses: usize,
    pub text: usize,
}

#[derive(Clone)]
pub(super) struct Field {
    pub name: Rc<Name>,
    /// The property, where attributes decide it and not the name alone.
    pub property: Option<Rc<Property>>,
    pub text: Range<usize>,
    pub language: Range<usize>,
    pub scheme: Range<usize>,
    /// The text is an IRI reference from an attribute.
    pub is_link: bool,
    pub line: u64,
}

/// Something to report if the element that holds it turns out to be a record.
pub(super) struct Loss {
    pub name: Rc<Name>,
    pub part: Part,
    pub line: u64,
}

/// What was lost of an element.
pub(super) enum Part {
    Whole,
    Attribute(Rc<Name>),
    Markup,
    Text,
}

impl Pending {
    pub(super) fn mark(&self) -> Mark {
        Mark { fields: self.fields.len(), losses: self.losses.len(), text: self.text.len() }
    }

    pub(super) fn truncate(&mut self, mark: Mark) {
        self.fields.truncate(mark.fields);
        self.losses.truncate(mark.losses);
        self.text.truncate(mark.text);
    }

    #[inline]
    pub(super) fn keep(&mut self, text: &str) -> Range<usize> {
        let start = self.text.len();
        self.text.push_str(text);
        start..self.text.len()
    }

    pub(super) fn lose(&mut self, name: &Rc<Name>, part: Part, line: u64) {
        self.losses.push(Loss { name: name.clone(), part, line });
    }
}

impl Reader<'_, '_> {
    /// Sends what has gathered since `start` as one record, under the name on offer.
    pub(super) fn send(&mut self, start: Mark, line: u64) -> Result<()> {
        let Self { context, builder, pending, .. } = self;
        let name = self.offered.take();
        let part = |range: &Range<usize>| Some(&pending.text[range.clone()]).filter(|text| !text.is_empty());
        for field in &pending.fields[start.fields..] {
            let Some(text) = part(&field.text) else { continue };
            let property = field.property.as_ref().unwrap_or_else(|| super::value::property(&field.name, context));
            let line = Some(field.line);
            if field.is_link {
                builder.push_value(property, Value::Iri(context.iri(text, line)?), line)?;
            } else {
                builder.push(
                    property,
                    Written { text, language: part(&field.language), scheme: part(&field.scheme), line },
                )?;
            }
        }
        for Loss { name: element, part, line } in &pending.losses[start.losses..] {
            let element = &element.qualified;
            let (code, topic) = match part {
                Part::Whole => ("xml-element-dropped", element),
                Part::Attribute(attribute) => ("xml-attribute-dropped", &attribute.qualified),
                Part::Markup => ("xml-markup-flattened", element),
                Part::Text => ("xml-text-dropped", element),
            };
            context.report(code, topic, Some(*line), || {
                let message = match part {
                    Part::Whole => format!("<{element}> is not a Dublin Core value or plain text, and was left out"),
                    Part::Attribute(_) => format!("the attribute {topic} of <{element}> was left out"),
                    Part::Markup => format!("the markup inside <{element}> was left out, and its text kept"),
                    Part::Text => format!("text between the elements of <{element}> was left out"),
                };
                Diagnostic::warning(message).in_record(name.as_deref())
            });
        }
        if self.builder.is_empty() {
            self.report_empty(name.as_deref(), line);
            return Ok(());
        }
        self.records += 1;
        self.builder.finish(name.as_deref(), Some(line), &mut self.sink)
    }

    pub(super) fn report_empty(&mut self, name: Option<&str>, line: u64) {
        self.unread += 1;
        self.context.report("record-empty", "", Some(line), || {
            let name = name.map(|name| format!(" {name}")).unwrap_or_default();
            Diagnostic::warning(format!("the record{name} has no values, and was left out"))
        });
    }
}
