//! The conventions that a format's reader and its writer share.

pub(crate) mod dspace;
pub(crate) mod entities;
pub(crate) mod html;
pub(crate) mod iri;
pub(crate) mod kev;
pub(crate) mod table;
