//! What every other module speaks: descriptions and their values, diagnostics, errors and limits.

mod changes;
mod count;
mod description;
mod error;
pub(crate) mod limits;
mod log;
pub(crate) mod ns;
pub(crate) mod panics;
pub(crate) mod pool;
mod remedy;
mod source;

pub use changes::{Changes, MaxRemoved};
pub(crate) use count::grouped;
pub(crate) use description::{Description, Flat, Statement, Value};
pub use error::{Error, ErrorKind, Result};
pub use log::{Diagnostic, Level, Log, Place};
pub(crate) use remedy::{Part, Remedy, remedy};
pub(crate) use source::{DEFAULT_GRAPH, source_iri, source_name};
