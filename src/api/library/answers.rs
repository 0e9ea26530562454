//! The answer to a query as it is found: pulled from a cursor, or written in a standard format.

use std::io::{BufWriter, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Sender, channel};

use oxrdf::{Term, TermRef, Triple, TripleRef, Variable};
use sparesults::QueryResultsFormat;

use super::cursor::{self, Cursor, Producer};
use crate::api::Store;
use crate::api::convert::{write_graph, write_table};
use crate::model::{Error, ErrorKind, Log, Result};
use crate::sparql::{Answer, Answers, QueryOptions, answers_with_graph};
use crate::write::{Destination, WriteOptions};

/// The answer to a query, before it has all been found.
#[derive(Debug)]
#[non_exhaustive]
pub enum AnswerStream {
    /// To `SELECT`: the names of the columns, without their `?`, and the rows.
    Solutions(Vec<String>, Cursor<Solution>),
    /// To `ASK`.
    Boolean(bool),
    /// To `CONSTRUCT` and `DESCRIBE`.
    Graph(Cursor<Triple>),
}

/// One row of the answer to `SELECT`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    variables: Arc<[Variable]>,
    values: Vec<Option<Term>>,
}

impl Solution {
    /// The value of a variable, named without its `?`, if it is bound.
    pub fn get(&self, variable: &str) -> Option<&Term> {
        self.values.get(self.variables.iter().position(|known| known.as_str() == variable)?)?.as_ref()
    }

    /// The value in each column, with `None` where a variable is unbound.
    pub fn values(&self) -> &[Option<Term>] {
        &self.values
    }
}

impl Store {
    /// Answers a query as [`Self::query`] does, without holding the answer in memory.
    ///
    /// The limits of `options` apply, and a query that passes one ends with that error. The time that the caller takes
    /// over the rows counts too.
    ///
    /// ```
    /// use dcstore::{AnswerStream, Input, LoadOptions, Log, QueryOptions, Store};
    ///
    /// let (store, log) = (Store::temporary()?, Log::new());
    /// store.load(&[Input::bytes("books.csv", "dc.title\nMiddlemarch\n")], &LoadOptions::default(), &log)?;
    /// let mut options = QueryOptions::default();
    /// options.timeout = Some(std::time::Duration::from_secs(60));
    /// if let AnswerStream::Solutions(_, rows) = store.query_stream("SELECT * { ?r dc:title ?t }", &options, &log)? {
    ///     for row in rows {
    ///         assert_eq!(row?.get("t").map(ToString::to_string).as_deref(), Some("\"Middlemarch\""));
    ///     }
    /// }
    /// # Ok::<(), dcstore::Error>(())
    /// ```
    pub fn query_stream(&self, query: &str, options: &QueryOptions, log: &Log) -> Result<AnswerStream> {
        let (store, query, mut options, log) = (self.clone(), query.to_owned(), options.clone(), log.scoped());
        let ((start, started), dropped) = (channel(), Arc::<AtomicBool>::default());
        options.budget.cancel = Some(dropped.clone());
        let mut relay = Relay { start, dropped, solutions: None, triples: None };
        let worker = cursor::spawn(move || store.answer(&query, &options, &log, &mut relay))?;
        match started.recv() {
            Ok(AnswerStream::Solutions(variables, rows)) => Ok(AnswerStream::Solutions(variables, rows.of(worker))),
            Ok(AnswerStream::Graph(triples)) => Ok(AnswerStream::Graph(triples.of(worker))),
            Ok(boolean) => cursor::join(worker).map(|()| boolean),
            Err(_) => cursor::join(worker).and(Err(Error::new(ErrorKind::Query, "the query gave no answer"))),
        }
    }

    /// Writes the answer to `SELECT` or `ASK` in a W3C format, as it is found.
    pub fn write_results(
        &self,
        query: &str,
        output: impl Write,
        format: QueryResultsFormat,
        options: &QueryOptions,
        log: &Log,
    ) -> Result<()> {
        if self.answers_with_graph(query, options, log)? {
            return Err(not_a_table());
        }
        write_buffered(output, format, |answers| self.answer(query, options, log, answers))
    }

    /// Writes the answer to `CONSTRUCT` or `DESCRIBE` in any format that [`Self::export`] has.
    pub fn write_graph(
        &self,
        query: &str,
        mut output: impl Write + Send,
        write: &WriteOptions,
        options: &QueryOptions,
        log: &Log,
    ) -> Result<()> {
        if !self.answers_with_graph(query, options, log)? {
            return Err(Error::usage("SELECT and ASK give no graph").with_help("use Store::write_results"));
        }
        self.with_context(log, |context| {
            let ask = |answers: &mut dyn Answers| self.answer(query, options, log, answers);
            write_graph(Destination::Stream(&mut output), write, context, ask)
        })
    }

    fn answers_with_graph(&self, query: &str, options: &QueryOptions, log: &Log) -> Result<bool> {
        answers_with_graph(query, options.base.as_deref(), &Vec::from_iter(self.vocabulary(log)?.prefixes()))
    }
}

impl Answer {
    /// Writes the answer to `SELECT` or `ASK` in a W3C format.
    pub fn write_results(&self, output: impl Write, format: QueryResultsFormat) -> Result<()> {
        write_buffered(output, format, |answers| match self {
            Self::Boolean(value) => answers.boolean(*value),
            Self::Solutions(solutions) => {
                let variables = solutions.variables.iter().map(|name| {
                    Variable::new(name).map_err(|_| Error::usage(format!("{name:?} is no name for a variable")))
                });
                answers.variables(&variables.collect::<Result<Vec<_>>>()?)?;
                solutions.rows.iter().try_for_each(|row| {
                    answers.solution(&row.iter().map(|value| value.as_ref().map(Term::as_ref)).collect::<Vec<_>>())
                })
            }
            Self::Graph(_) => Err(not_a_table()),
        })
    }
}

fn not_a_table() -> Error {
    Error::usage("CONSTRUCT and DESCRIBE give a graph, and not a table").with_help("use Store::write_graph")
}

fn write_buffered(
    output: impl Write,
    format: QueryResultsFormat,
    ask: impl FnOnce(&mut dyn Answers) -> Result<()>,
) -> Result<()> {
    let mut output = BufWriter::new(output);
    write_table(&mut output, format, ask)?;
    Ok(output.flush()?)
}

/// Hands the caller a cursor once the kind of answer is known, and then fills it.
struct Relay {
    start: Sender<AnswerStream>,
    dropped: Arc<AtomicBool>,
    solutions: Option<(Arc<[Variable]>, Producer<Solution>)>,
    triples: Option<Producer<Triple>>,
}

impl Relay {
    /// The caller is waiting for this, so it cannot fail.
    fn start(&self, answer: AnswerStream) -> Result<()> {
        self.start.send(answer).ok();
        Ok(())
    }
}

impl Answers for Relay {
    fn variables(&mut self, variables: &[Variable]) -> Result<()> {
        let (producer, rows) = Cursor::pair(self.dropped.clone());
        self.solutions = Some((variables.into(), producer));
        self.start(AnswerStream::Solutions(variables.iter().map(|it| it.as_str().to_owned()).collect(), rows))
    }

    fn solution(&mut self, values: &[Option<TermRef<'_>>]) -> Result<()> {
        let Some((variables, producer)) = &mut self.solutions else { return Ok(()) };
        let values = values.iter().map(|value| value.map(TermRef::into_owned)).collect();
        producer.push(Solution { variables: variables.clone(), values })
    }

    fn boolean(&mut self, value: bool) -> Result<()> {
        self.start(AnswerStream::Boolean(value))
    }

    fn graph(&mut self) -> Result<()> {
        let (producer, triples) = Cursor::pair(self.dropped.clone());
        self.triples = Some(producer);
        self.start(AnswerStream::Graph(triples))
    }

    fn triple(&mut self, triple: TripleRef<'_>) -> Result<()> {
        self.triples.as_mut().map_or(Ok(()), |producer| producer.push(triple.into_owned()))
    }
}
