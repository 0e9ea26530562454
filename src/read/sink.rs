//! Where readers put what they find.

use oxrdf::{NamedNode, NamedNodeRef, QuadRef};

use super::relay::Sender;
use crate::model::{Description, Result};
use crate::syntax::table::Heading;

/// One file, or one member of an archive.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    /// For messages: the path as the user gave it.
    pub name: String,
    /// Its `file:` IRI: the name of its source, and the base of its relative IRIs.
    pub iri: NamedNode,
}

/// Receives the contents of each file, between a `begin` and an `end` or an `abandon`.
pub(crate) trait Sink {
    /// A file starts. Blank node labels mean something only within it.
    fn begin(&mut self, _origin: &Origin) -> Result<()> {
        Ok(())
    }

    /// A whole record from a record format. It has an IRI, and only anonymous or IRI-named nodes.
    fn record(&mut self, record: Description) -> Result<()>;

    /// One statement from an RDF syntax. These come in any order.
    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()>;

    /// The record with this name was deleted, says an OAI-PMH header.
    fn deleted(&mut self, record: NamedNodeRef<'_>) -> Result<()>;

    /// A property that the reader coined refines `parent`. Said once a file, before the first record that uses it.
    fn refines(&mut self, property: NamedNodeRef<'_>, parent: NamedNodeRef<'_>) -> Result<()>;

    /// The heading of each column of a table that gives values. Said once a table, before its records.
    fn columns(&mut self, _headings: &[Heading]) -> Result<()> {
        Ok(())
    }

    /// The file declares a prefix, which output may want to keep.
    fn prefix(&mut self, _prefix: &str, _namespace: &str) {}

    /// The file is a sound answer that may hold no records, such as an empty OAI-PMH list, so that needs no warning.
    fn no_records(&mut self) {}

    /// Why the file gave nothing, as a clause for the warning that says so.
    fn no_dublin_core(&mut self, _why: &str) {}

    /// The relay, if this sink is one: it can take what other threads have read.
    fn as_relay(&mut self) -> Option<&mut Sender> {
        None
    }

    /// The file was read to its end.
    fn end(&mut self) -> Result<()> {
        Ok(())
    }

    /// The file is skipped after all: it holds no metadata, or it is unreadable and the user said to keep going.
    fn abandon(&mut self) -> Result<()> {
        Ok(())
    }
}
