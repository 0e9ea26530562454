//! A sink that notes what a file gave, on its way to the real one.

use oxrdf::vocab::rdfs;
use oxrdf::{NamedNodeRef, QuadRef, TermRef};
use rustc_hash::FxHashSet;

use crate::model::{Description, Result};
use crate::read::Sink;
use crate::syntax::table::Heading;
use crate::vocab::Vocabulary;

/// Properties that are remembered as not being Dublin Core.
const CACHED_PROPERTIES: usize = 4096;

#[derive(Default)]
pub(super) struct Found {
    pub has_records: bool,
    pub has_quads: bool,
    pub has_dublin_core: bool,
    /// A record has a name of the kind that we compute.
    pub has_computed_name: bool,
    /// The file deletes records, or says that there are none.
    pub is_answer: bool,
    /// The reader's reason for giving nothing.
    pub why: Option<String>,
    /// Whether an error came from the sink, and not from the file.
    pub has_sink_failed: bool,
}

pub(super) struct Tally<'a> {
    sink: &'a mut dyn Sink,
    vocabulary: &'a Vocabulary,
    found: &'a mut Found,
    others: FxHashSet<String>,
}

impl<'a> Tally<'a> {
    pub(super) fn new(sink: &'a mut dyn Sink, vocabulary: &'a Vocabulary, found: &'a mut Found) -> Self {
        Self { sink, vocabulary, found, others: FxHashSet::default() }
    }

    fn note(&mut self, property: NamedNodeRef<'_>) {
        if self.found.has_dublin_core || self.others.contains(property.as_str()) {
            return;
        }
        self.found.has_dublin_core = self.vocabulary.hierarchy().is_dublin_core(property.as_str());
        if !self.found.has_dublin_core && self.others.len() < CACHED_PROPERTIES {
            self.others.insert(property.as_str().to_owned());
        }
    }

    fn pass(&mut self, send: impl FnOnce(&mut dyn Sink) -> Result<()>) -> Result<()> {
        send(self.sink).inspect_err(|_| self.found.has_sink_failed = true)
    }
}

impl Sink for Tally<'_> {
    fn record(&mut self, record: Description) -> Result<()> {
        // A row that only names its record says nothing about the kind of file.
        self.found.has_records |= !record.statements.is_empty();
        self.found.has_computed_name |= record.iri().is_some_and(|iri| iri.starts_with("urn:uuid:"));
        record.statements.iter().for_each(|statement| self.note(statement.property.as_ref()));
        self.pass(|sink| sink.record(record))
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        self.found.has_quads = true;
        if !self.found.has_dublin_core {
            match quad.object {
                TermRef::NamedNode(parent) if quad.predicate == rdfs::SUB_PROPERTY_OF => self.note(parent),
                _ => self.note(quad.predicate),
            }
        }
        self.pass(|sink| sink.quad(quad))
    }

    fn deleted(&mut self, record: NamedNodeRef<'_>) -> Result<()> {
        self.found.is_answer = true;
        self.pass(|sink| sink.deleted(record))
    }

    fn refines(&mut self, property: NamedNodeRef<'_>, parent: NamedNodeRef<'_>) -> Result<()> {
        self.note(parent);
        self.pass(|sink| sink.refines(property, parent))
    }

    fn columns(&mut self, headings: &[Heading]) -> Result<()> {
        self.pass(|sink| sink.columns(headings))
    }

    fn prefix(&mut self, prefix: &str, namespace: &str) {
        self.sink.prefix(prefix, namespace);
    }

    fn no_records(&mut self) {
        self.found.is_answer = true;
    }

    fn no_dublin_core(&mut self, why: &str) {
        self.found.why = Some(why.to_owned());
    }
}
