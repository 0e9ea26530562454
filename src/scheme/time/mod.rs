//! Dates and intervals: W3CDTF, ISO 8601 and level 1 of the Extended Date/Time Format (EDTF).
//!
//! One parser reads all three and notes which notations it met. Each scheme then refuses those that it lacks, which
//! is how a warning can say "the hyphens are missing" and not just "no date".

mod calendar;
mod date;
mod interval;
mod literal;
mod loose;
mod notation;
mod parse;
mod prose;
mod words;

pub use date::Date;
pub(crate) use date::Instant;
pub use interval::Interval;
pub(crate) use literal::{edtf_of, time_of, year_of};
pub(crate) use notation::Standard;
pub use prose::DateOrder;
pub(crate) use prose::{Unread, read_prose};
