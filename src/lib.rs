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

mod api;
mod backend;
mod cli;
mod format;
mod http;
mod model;
mod oai;
mod profile;
mod read;
mod reason;
mod registry;
pub mod scheme;
mod search;
mod server;
mod sparql;
mod store;
mod syntax;
mod view;
mod vocab;
mod write;

pub use api::convert::{ConvertOptions, convert};
pub use api::{ExportOptions, LoadOptions, Store};
pub use backend::remote::{Credentials, RemoteOptions};
pub use backend::{Loaded, Source};
#[doc(hidden)]
pub use cli::run as run_command_line;
pub use format::Format;
pub use model::{Diagnostic, Error, ErrorKind, Level, Log, Place, Result};
pub use oai::harvest::{HarvestOptions, Harvested};
/// The RDF terms in this API, from Oxigraph.
pub use oxrdf as rdf;
pub use profile::{Finding, Profile, ValidateOptions, Validated, validate};
pub use read::{Input, ReadOptions};
pub use reason::{View, ViewOptions};
pub use sparql::{Answer, QueryOptions, Solutions, Updated};
pub use vocab::Vocabulary;
pub use write::WriteOptions;
