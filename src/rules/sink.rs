//! Rules on a stream of records.

use oxrdf::{NamedNodeRef, QuadRef};

use super::{Outcome, Runner};
use crate::model::{Description, Result};
use crate::read::{Origin, Sink};
use crate::reason::{Reasoner, ViewOptions};
use crate::syntax::table::Heading;
use crate::vocab::Vocabulary;

/// Applies the record rows to each record on its way to a sink. Quads pass as they are.
pub(crate) struct RuleSink<'a> {
    runner: &'a mut Runner,
    reasoner: Reasoner,
    sink: &'a mut dyn Sink,
    /// Whether this file has been told of the refinements that the rows coin.
    has_declared: bool,
}

impl<'a> RuleSink<'a> {
    pub(crate) fn new(runner: &'a mut Runner, vocabulary: &Vocabulary, sink: &'a mut dyn Sink) -> Result<Self> {
        Ok(Self { runner, reasoner: Reasoner::new(vocabulary, &ViewOptions::default())?, sink, has_declared: false })
    }
}

// A method that is left to its default would not reach the sink behind this one.
#[deny(clippy::missing_trait_methods)]
impl Sink for RuleSink<'_> {
    /// Nothing may go past it.
    fn as_relay(&mut self) -> Option<&mut crate::read::Sender> {
        None
    }

    fn begin(&mut self, origin: &Origin) -> Result<()> {
        self.has_declared = false;
        self.sink.begin(origin)
    }

    fn record(&mut self, mut record: Description) -> Result<()> {
        match self.runner.apply(0..self.runner.rules.len(), &mut record, &self.reasoner) {
            Outcome::Rejected { .. } => return Ok(()),
            Outcome::Changed if !std::mem::replace(&mut self.has_declared, true) => {
                self.runner.rules.coined().try_for_each(|(property, parent)| self.sink.refines(property, parent))?;
            }
            _ => {}
        }
        self.sink.record(record)
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        self.sink.quad(quad)
    }

    fn deleted(&mut self, record: NamedNodeRef<'_>) -> Result<()> {
        self.sink.deleted(record)
    }

    fn refines(&mut self, property: NamedNodeRef<'_>, parent: NamedNodeRef<'_>) -> Result<()> {
        self.reasoner.learn_coined(property, parent);
        self.sink.refines(property, parent)
    }

    fn prefix(&mut self, prefix: &str, namespace: &str) {
        self.sink.prefix(prefix, namespace);
    }

    fn columns(&mut self, headings: &[Heading]) -> Result<()> {
        self.sink.columns(headings)
    }

    fn no_records(&mut self) {
        self.sink.no_records();
    }

    fn no_dublin_core(&mut self, why: &str) {
        self.sink.no_dublin_core(why);
    }

    fn end(&mut self) -> Result<()> {
        self.sink.end()
    }

    fn abandon(&mut self) -> Result<()> {
        self.sink.abandon()
    }
}
