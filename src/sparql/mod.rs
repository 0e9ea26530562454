//! SPARQL 1.1 over the three views.
//!
//! Oxigraph parses queries, and supplies the functions and the result formats. Planning and evaluation are done here,
//! on ids: `docs/architecture.md` gives the reason.

mod answer;
mod budget;
mod dataset;
mod expression;
mod functions;
mod named;
mod options;
mod parse;
mod plan;
mod query;
mod results;
mod rows;
mod run;
mod terms;
mod update;

pub(crate) use answer::Answers;
pub use answer::{Answer, Solutions};
pub(crate) use budget::Budget;
pub(crate) use dataset::VOCABULARY_IRI;
pub(crate) use functions::{FUNCTIONS, SPLIT};
pub(crate) use named::NamedQuery;
pub use options::QueryOptions;
pub(crate) use options::parse_value;
pub(crate) use parse::{
    answers_with_graph, parse_query, parse_query_with, parse_update, parse_update_with, records_query, with_stack,
};
pub(crate) use plan::operands;
pub(crate) use query::{check_query_bindings, pattern_of, projected, query, select_ids};
pub(crate) use results::{ResultsFormat, ResultsWriter};
pub use update::Updated;
pub(crate) use update::{Scope, check_update_bindings, skipped_for_copy, update_within};

/// Ends the loops of a query: it has all that it needs, or it has failed and kept the error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stop;

type Flow = Result<(), Stop>;
