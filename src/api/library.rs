//! What RDF programs exchange with a store: records, quads and answers, as iterators.

mod answers;
mod cursor;
mod descriptions;
mod record;
#[cfg(feature = "sophia")]
mod sophia;

pub use answers::{AnswerStream, Solution};
pub use cursor::Cursor;
pub use descriptions::{read_quads, read_records};
pub use record::{Field, Record};
/// The W3C formats for the answer to `SELECT` and `ASK`, from Oxigraph.
pub use sparesults::QueryResultsFormat;
