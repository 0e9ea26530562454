//! Conversion with no store: readers wired to a writer, through a view.

mod emit;

use std::io::Write;

pub(crate) use emit::Emitter;
use oxrdf::vocab::rdfs;
use oxrdf::{NamedNode, NamedNodeRef, QuadRef};

use crate::model::{Description, Log, Result};
use crate::read::{Input, ReadOptions, Sink, read_inputs};
use crate::reason::{Reasoner, ViewOptions};
use crate::vocab::Vocabulary;
use crate::write::{self, Destination, WriteOptions};

/// Options for [`convert`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ConvertOptions {
    /// How to read.
    pub read: ReadOptions,
    /// The view to write.
    pub view: ViewOptions,
    /// How to write.
    pub write: WriteOptions,
    /// The terms to reason with.
    pub vocabulary: Vocabulary,
}

/// Converts `inputs` to one output.
pub fn convert(inputs: &[Input], mut output: impl Write + Send, options: &ConvertOptions, log: &Log) -> Result<()> {
    convert_to(inputs, Destination::Stream(&mut output), options, log)
}

pub(crate) fn convert_to<'a>(
    inputs: &[Input],
    to: Destination<'a>,
    options: &'a ConvertOptions,
    log: &'a Log,
) -> Result<()> {
    let faults = log.faults();
    let context = write::Context { options: &options.write, vocabulary: &options.vocabulary, log };
    let reasoner = Reasoner::new(&options.vocabulary, &options.view)?;
    let mut sink = Converter { emitter: Emitter::open(to, context, &options.view)?, reasoner, coined: vec![] };
    read_inputs(inputs, &options.read, &options.vocabulary, log, &mut sink)?;
    sink.emitter.writer.finish()?;
    log.refuse_if(options.read.strict, faults)
}

struct Converter<'a> {
    emitter: Emitter<'a>,
    reasoner: Reasoner,
    coined: Vec<NamedNode>,
}

impl Sink for Converter<'_> {
    fn record(&mut self, record: Description) -> Result<()> {
        for property in self.coined.drain(..) {
            self.emitter.declare(&self.reasoner, &property)?;
        }
        self.emitter.description(&self.reasoner, record)
    }

    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        self.emitter.writer.quad(quad)
    }

    fn deleted(&mut self, _record: NamedNodeRef<'_>) -> Result<()> {
        Ok(())
    }

    fn refines(&mut self, property: NamedNodeRef<'_>, parent: NamedNodeRef<'_>) -> Result<()> {
        self.reasoner.learn(property.as_str(), rdfs::SUB_PROPERTY_OF.as_str(), parent.as_str());
        self.coined.push(property.into_owned());
        Ok(())
    }

    fn prefix(&mut self, prefix: &str, namespace: &str) {
        self.emitter.writer.prefix(prefix, namespace);
    }
}
