//! An RDF store and converter for Dublin Core.
//!
//! Records in any syntax go into a [`Store`], which answers SPARQL and exports them again. [`convert`] does the same
//! with no store. Both can reason over the hierarchy of properties: see [`View`].
//!
//! ```
//! use dcstore::{Answer, Input, LoadOptions, Log, QueryOptions, Store};
//!
//! let (store, log) = (Store::temporary()?, Log::new());
//! let table = Input::bytes("books.csv", "dc.title,dc.date.issued\nMiddlemarch,1871\n");
//! store.load(&[table], &LoadOptions::default(), &log)?;
//!
//! // dcterms:issued refines dc:date.
//! let answer = store.query("ASK { ?book dc:date '1871' }", &QueryOptions::default(), &log)?;
//! assert_eq!(answer, Answer::Boolean(true));
//! # Ok::<(), dcstore::Error>(())
//! ```
//!
//! The library never prints. Whatever it repairs, guesses or cannot keep goes to the [`Log`] that it is given.

// Much of what is shared has its only caller in a front end.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod backend;
#[cfg(feature = "cli")]
mod cli;
mod duplicates;
mod format;
#[cfg(feature = "http")]
mod http;
mod model;
mod oai;
mod profile;
mod read;
mod reason;
mod registry;
mod rules;
pub mod scheme;
#[cfg(feature = "search")]
mod search;
#[cfg(feature = "server")]
mod server;
mod sparql;
mod store;
mod syntax;
mod view;
mod vocab;
mod write;

pub use api::convert::{ConvertOptions, convert};
pub use api::{
    AnswerStream, Cursor, ExportOptions, Field, LoadOptions, QueryResultsFormat, Record, Solution, Store,
    UpdateOptions, read_quads, read_records,
};
#[cfg(feature = "search")]
pub use api::{SearchHit, SearchOptions, SearchResults};
#[cfg(feature = "http")]
pub use backend::remote::{Credentials, RemoteOptions};
pub use backend::{Action, Diff, DiffFormat, HistoryEntry, Loaded, RecordDiff, Source, ValueDiff};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run as run_command_line;
pub use duplicates::{Cluster, ClusterOptions, Duplicate, DuplicateOptions};
pub use format::Format;
pub use model::{Changes, Diagnostic, Error, ErrorKind, Level, Log, MaxRemoved, Place, Result};
#[cfg(feature = "http")]
pub use oai::harvest::{HarvestOptions, Harvested};
/// The RDF terms in this API, from Oxigraph.
pub use oxrdf as rdf;
pub use profile::{
    Finding, Profile, SourceElements, ValidateOptions, Validated, elements_by_source, suggest_rules, validate,
};
pub use read::{Input, IntoQuad, ReadOptions};
pub use reason::{View, ViewOptions};
pub use registry::Module;
pub use rules::Rules;
pub use sparql::{Answer, QueryOptions, Solutions, Updated};
pub use vocab::Vocabulary;
pub use write::WriteOptions;
