//! Writes the answer to a query as it is found: a table in a W3C results format, or a graph in any format.

use std::io::Write;

use oxrdf::{GraphNameRef, TermRef, TripleRef, Variable};

use super::Converter;
use crate::backend::TemporaryStore;
use crate::model::Result;
use crate::read::Sink;
use crate::reason::ViewOptions;
use crate::sparql::{Answers, ResultsFormat, ResultsWriter};
use crate::view::Context;
use crate::view::Emitter;
use crate::write::{self, Destination, WriteOptions};

enum Output<'o> {
    Ready(&'o mut dyn Write, ResultsFormat),
    Table(ResultsWriter<&'o mut dyn Write>),
    Graph(&'o mut dyn Sink),
    Done,
}

/// Writes the answer of the `SELECT` or `ASK` that `ask` runs. `out` should be buffered.
pub(crate) fn write_table(
    out: &mut dyn Write,
    format: ResultsFormat,
    ask: impl FnOnce(&mut dyn Answers) -> Result<()>,
) -> Result<()> {
    let mut output = Output::Ready(out, format);
    ask(&mut output)?;
    if let Output::Table(writer) = output { writer.finish().map(drop) } else { Ok(()) }
}

/// Writes the answer of the `CONSTRUCT` or `DESCRIBE` that `ask` runs.
pub(crate) fn write_graph(
    destination: Destination<'_>,
    options: &WriteOptions,
    context: Context<'_>,
    ask: impl FnOnce(&mut dyn Answers) -> Result<()>,
) -> Result<()> {
    let writing = write::Context { options, vocabulary: context.vocabulary, log: context.log };
    let (view, spool) = (ViewOptions::default(), TemporaryStore::default());
    let mut converter = Converter::new(Emitter::open(destination.reborrow(), writing, &view)?, &view, &spool, context)?;
    ask(&mut Output::Graph(&mut converter))?;
    converter.finish().map(drop)
}

impl Answers for Output<'_> {
    fn variables(&mut self, variables: &[Variable]) -> Result<()> {
        *self = match std::mem::replace(self, Self::Done) {
            Self::Ready(out, format) => Self::Table(ResultsWriter::new(format, variables, out)?),
            other => other,
        };
        Ok(())
    }

    fn solution(&mut self, values: &[Option<TermRef<'_>>]) -> Result<()> {
        if let Self::Table(writer) = self { writer.solution(values) } else { Ok(()) }
    }

    fn boolean(&mut self, value: bool) -> Result<()> {
        if let Self::Ready(out, format) = self { ResultsWriter::boolean(*format, value, out).map(drop) } else { Ok(()) }
    }

    fn graph(&mut self) -> Result<()> {
        Ok(())
    }

    fn triple(&mut self, triple: TripleRef<'_>) -> Result<()> {
        if let Self::Graph(sink) = self { sink.quad(triple.in_graph(GraphNameRef::DefaultGraph)) } else { Ok(()) }
    }
}
