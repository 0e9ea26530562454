//! Where the answer to a query goes, as it is found.

use oxrdf::{Term, TermRef, Triple, TripleRef, Variable};

use crate::model::Result;

/// Takes one answer: `variables` and then each `solution`; or `boolean`; or `graph` and then each `triple`.
pub(crate) trait Answers {
    fn variables(&mut self, variables: &[Variable]) -> Result<()>;
    fn solution(&mut self, values: &[Option<TermRef<'_>>]) -> Result<()>;
    fn boolean(&mut self, value: bool) -> Result<()>;
    fn graph(&mut self) -> Result<()>;
    fn triple(&mut self, triple: TripleRef<'_>) -> Result<()>;
}

/// The answer to a query.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// To `SELECT`.
    Solutions(Solutions),
    /// To `ASK`.
    Boolean(bool),
    /// To `CONSTRUCT` and `DESCRIBE`.
    Graph(Vec<Triple>),
}

/// A table of terms.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solutions {
    /// The names of the columns, without their `?`.
    pub variables: Vec<String>,
    /// One for each solution, with `None` where a variable is unbound.
    pub rows: Vec<Vec<Option<Term>>>,
}

impl Answers for Answer {
    fn variables(&mut self, variables: &[Variable]) -> Result<()> {
        let variables = variables.iter().map(|variable| variable.as_str().to_owned()).collect();
        *self = Self::Solutions(Solutions { variables, rows: Vec::new() });
        Ok(())
    }

    fn solution(&mut self, values: &[Option<TermRef<'_>>]) -> Result<()> {
        if let Self::Solutions(solutions) = self {
            solutions.rows.push(values.iter().map(|value| value.map(TermRef::into_owned)).collect());
        }
        Ok(())
    }

    fn boolean(&mut self, value: bool) -> Result<()> {
        *self = Self::Boolean(value);
        Ok(())
    }

    fn graph(&mut self) -> Result<()> {
        *self = Self::Graph(Vec::new());
        Ok(())
    }

    fn triple(&mut self, triple: TripleRef<'_>) -> Result<()> {
        if let Self::Graph(triples) = self {
            triples.push(triple.into_owned());
        }
        Ok(())
    }
}
