//! Which files of one folder are worth opening, and DSpace's Simple Archive Format, where several make one record.

use std::io::Read;

use oxrdf::{NamedNodeRef, QuadRef};

use super::reading::{Entry, Reading};
use crate::format::Format;
use crate::model::{Description, Error, Result, limits};
use crate::read::document::mebibytes;
use crate::read::{Context, Document, Origin, ReadOptions, RecordBuilder, Sink, dcxml, detect};
use crate::vocab::Property;

#[derive(PartialEq, Eq)]
pub(super) enum Role {
    /// It may hold metadata.
    Candidate,
    /// `dublin_core.xml`, with the positions of all the files of its record, its own first.
    Item(Vec<usize>),
    /// `metadata_SCHEMA.xml`, which is read with its item.
    Part,
    /// Not metadata, going by its name or its place.
    Other,
}

/// The role of each of the names in one folder.
pub(super) fn roles(names: &[impl AsRef<str>]) -> Vec<Role> {
    let names = || names.iter().map(AsRef::as_ref);
    let main = names().position(|name| name == "dublin_core.xml");
    let is_part = |name: &str| main.is_some() && name.starts_with("metadata_") && name.ends_with(".xml");
    let parts = names().enumerate().filter(|(_, name)| is_part(name)).map(|(position, _)| position);
    // The other files of an item are the work that it describes, even if they are tables or web pages.
    let has_contents = main.is_some() && names().any(|name| name == "contents");
    let role = |(position, name)| match name {
        _ if main == Some(position) => Role::Item(main.into_iter().chain(parts.clone()).collect()),
        name if is_part(name) => Role::Part,
        name if has_contents || detect::is_never_metadata(name) => Role::Other,
        _ => Role::Candidate,
    };
    names().enumerate().map(role).collect()
}

/// One file of an item.
pub(super) struct Part {
    origin: Origin,
    bytes: Vec<u8>,
}

impl Part {
    pub(super) fn read(origin: Origin, file: Result<impl Read>) -> Result<Self> {
        let mut bytes = Vec::new();
        let outcome =
            file.and_then(|file| match file.take(limits::RECORD_BYTES as u64 + 1).read_to_end(&mut bytes)? {
                length if length <= limits::RECORD_BYTES => Ok(()),
                _ => Err(Error::limit("the size of a record", mebibytes(limits::RECORD_BYTES))),
            });
        outcome.map_err(|error| error.in_file(&origin.name))?;
        Ok(Self { origin, bytes })
    }
}

/// Reads the files of an item as one record, whose source is `entry`.
pub(super) fn read(reading: &mut Reading<'_>, entry: &Entry, parts: &[Part]) -> Result<()> {
    reading.note_format(Format::Xml);
    reading.source(entry, false, |context, sink| {
        // Only the whole record gets a name.
        let options = ReadOptions { id_from: None, ..context.options.clone() };
        let mut merged = RecordBuilder::new(context);
        for Part { origin, bytes } in parts {
            let mut records = Records { held: Vec::new(), sink };
            let mut document = Document::new(bytes.as_slice());
            let context =
                Context { origin, options: if parts.len() > 1 { &options } else { context.options }, ..*context };
            let is_dspace = parts.len() > 1 && detect::root_is(&mut document, "dublin_core", &context)?;
            let outcome = dcxml::read(document, &context, if is_dspace { &mut records } else { records.sink });
            outcome.map_err(|error| error.in_file(&origin.name))?;
            for statement in records.held.into_iter().flat_map(|record| record.statements) {
                let property = Property { iri: statement.property, coined_under: Vec::new(), warning: None };
                merged.push_value(&property, statement.value, None)?;
            }
        }
        merged.finish(None, None, sink)
    })
}

/// Holds records back, and passes on the rest.
struct Records<'a> {
    held: Vec<Description>,
    sink: &'a mut dyn Sink,
}

impl Sink for Records<'_> {
    fn record(&mut self, record: Description) -> Result<()> {
        self.held.push(record);
        Ok(())
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        self.sink.quad(quad)
    }

    fn deleted(&mut self, record: NamedNodeRef<'_>) -> Result<()> {
        self.sink.deleted(record)
    }

    fn refines(&mut self, property: NamedNodeRef<'_>, parent: NamedNodeRef<'_>) -> Result<()> {
        self.sink.refines(property, parent)
    }
}
