//! An RDF store and converter for Dublin Core.

mod cli;
mod convert;
mod format;
mod model;
mod read;
mod reason;
pub mod scheme;
mod sparql;
mod store;
mod vocab;
mod write;

#[doc(hidden)]
pub use cli::run as run_command_line;
pub use convert::{ConvertOptions, convert};
pub use format::Format;
pub use model::{Description, Diagnostic, Error, ErrorKind, Level, Log, Place, Result, Statement, Value};
/// The RDF terms in this API, from Oxigraph.
pub use oxrdf as rdf;
pub use read::{Input, ReadOptions};
pub use reason::{View, ViewOptions};
pub use vocab::Vocabulary;
pub use write::WriteOptions;
