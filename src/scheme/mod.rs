//! Encoding schemes: parse, check and write the values that they govern.
//!
//! Each type here is read with [`str::parse`] and written with `Display`. Parsing takes any value that has one
//! meaning, such as a time with no zone; [`Syntax::validate`] holds a value to the letter of its scheme, and also
//! covers the code lists and identifiers. To make a structured value, build a [`Dcsv`] and convert it:
//!
//! ```
//! use dcstore::scheme::{Dcsv, Period};
//!
//! let period = Period::try_from(Dcsv::new().with("name", "War; peace").with("start", "1805"))?;
//! assert_eq!(period.to_string(), r"name=War\; peace; start=1805");
//! # Ok::<(), dcstore::Error>(())
//! ```

mod agent;
mod cite;
mod classification;
mod codes;
mod dcsv;
mod identifier;
mod language;
mod period;
mod place;
mod region;
mod syntax;
mod time;
mod xml;

pub use agent::AgentDetail;
pub use cite::Cite;
pub(crate) use codes::dcmi_type;
pub use dcsv::Dcsv;
pub(crate) use language::standard_tag;
pub use period::Period;
pub use place::{BoundingBox, Coordinate, Point};
pub(crate) use region::Region;
pub use syntax::Syntax;
pub use time::{Date, DateOrder, Interval};
pub(crate) use time::{Instant, Unread, edtf_of, read_prose, time_of, year_of};
pub(crate) use xml::XmlElement;

use crate::model::Error;

/// Characters of a value that a message shows.
const SHOWN: usize = 120;

/// A value as a message shows it: in quotes, on one line, and cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(SHOWN).map(|c| if c.is_ascii_whitespace() { ' ' } else { c }).collect();
    format!("\"{shown}{}\"", if shown.len() < text.len() { "..." } else { "" })
}

/// The letters and digits of a name, in lower case.
fn squashed(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).map(|c| c.to_ascii_lowercase()).collect()
}

fn refusal(text: &str, what: &str, fault: &str) -> Error {
    Error::syntax(format!("{} is not {what}: {fault}", quoted(text)))
}
