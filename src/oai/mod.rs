//! OAI-PMH 2.0, in and out.

mod datestamp;
#[cfg(feature = "http")]
pub(crate) mod harvest;
pub(crate) mod provider;

pub(crate) use datestamp::Datestamp;
