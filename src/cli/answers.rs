//! The answer to `SELECT` or `ASK`, as an aligned table.

use std::io::Write;

use oxrdf::{TermRef, TripleRef, Variable};

use super::table::Table;
use crate::model::{Result, ns};
use crate::sparql::Answers;

pub(super) enum Printer<'o> {
    Ready(&'o mut dyn Write),
    Table(Table<'o>),
    Done,
}

impl Printer<'_> {
    pub(super) fn finish(self) -> Result<()> {
        if let Self::Table(table) = self { table.finish() } else { Ok(()) }
    }
}

impl Answers for Printer<'_> {
    fn variables(&mut self, variables: &[Variable]) -> Result<()> {
        if let Self::Ready(out) = std::mem::replace(self, Self::Done) {
            *self = Self::Table(Table::aligned(out, variables.iter().map(Variable::as_str)));
        }
        Ok(())
    }

    fn solution(&mut self, values: &[Option<TermRef<'_>>]) -> Result<()> {
        let Self::Table(table) = self else { return Ok(()) };
        table.row(values.iter().map(|value| value.map(cell).unwrap_or_default()))
    }

    fn boolean(&mut self, value: bool) -> Result<()> {
        if let Self::Ready(out) = self { Ok(writeln!(out, "{value}")?) } else { Ok(()) }
    }

    fn graph(&mut self) -> Result<()> {
        Ok(())
    }

    fn triple(&mut self, _: TripleRef<'_>) -> Result<()> {
        Ok(())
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
