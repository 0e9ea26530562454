//! The answer to a query, on its way to the output.

use std::io::Write;

use oxrdf::{GraphNameRef, TermRef, TripleRef, Variable};

use super::table::Table;
use crate::model::{Result, ns};
use crate::read::Sink;
use crate::sparql::{Answers, ResultsFormat, ResultsWriter};

pub(super) enum Printer<'o> {
    /// In a W3C format, or else as an aligned table.
    Ready(&'o mut dyn Write, Option<ResultsFormat>),
    Table(Table<'o>),
    Results(ResultsWriter<&'o mut dyn Write>),
    Graph(&'o mut dyn Sink),
    Done,
}

impl Printer<'_> {
    pub(super) fn finish(self) -> Result<()> {
        match self {
            Self::Table(table) => table.finish(),
            Self::Results(writer) => writer.finish().map(drop),
            _ => Ok(()),
        }
    }
}

impl Answers for Printer<'_> {
    fn variables(&mut self, variables: &[Variable]) -> Result<()> {
        *self = match std::mem::replace(self, Self::Done) {
            Self::Ready(out, Some(format)) => Self::Results(ResultsWriter::new(format, variables, out)?),
            Self::Ready(out, None) => Self::Table(Table::aligned(out, variables.iter().map(Variable::as_str))),
            other => other,
        };
        Ok(())
    }

    fn solution(&mut self, values: &[Option<TermRef<'_>>]) -> Result<()> {
        match self {
            Self::Table(table) => table.row(values.iter().map(|value| value.map(cell).unwrap_or_default())),
            Self::Results(writer) => writer.solution(values),
            _ => Ok(()),
        }
    }

    fn boolean(&mut self, value: bool) -> Result<()> {
        let Self::Ready(out, format) = self else { return Ok(()) };
        ResultsWriter::boolean(format.unwrap_or(ResultsFormat::Tsv), value, out).map(drop)
    }

    fn graph(&mut self) -> Result<()> {
        Ok(())
    }

    fn triple(&mut self, triple: TripleRef<'_>) -> Result<()> {
        if let Self::Graph(sink) = self { sink.quad(triple.in_graph(GraphNameRef::DefaultGraph)) } else { Ok(()) }
    }
}

/// A term as people read it: text with no quotes, and after it the language or the scheme.
fn cell(term: TermRef<'_>) -> String {
    match term {
        TermRef::NamedNode(iri) => ns::compact(iri.as_str()),
        TermRef::BlankNode(node) => node.to_string(),
        TermRef::Literal(literal) => match (literal.value(), literal.language(), literal.datatype()) {
            (text, Some(language), _) => format!("{text} @{language}"),
            (text, _, datatype) if datatype.as_str().starts_with(ns::XSD) => text.to_owned(),
            (text, _, datatype) => format!("{text} ^^{}", ns::compact(datatype.as_str())),
        },
    }
}
