//! The IRIs of sources, and the names by which people know them.

use std::borrow::Cow;

use oxrdf::NamedNode;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::{Error, Result};

/// The name by which `FROM` and `--source` reach the statements that belong to no source.
pub(crate) const DEFAULT_GRAPH: &str = "urn:x-dcstore:default";
const NAMED: &str = "urn:x-dcstore:source:";
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~').remove(b'/');

pub(crate) fn source_name(iri: &str) -> Cow<'_, str> {
    iri.strip_prefix(NAMED).and_then(|name| percent_decode_str(name).decode_utf8().ok()).unwrap_or(iri.into())
}

/// The graph for a name: the name itself if it is an absolute IRI.
pub(crate) fn source_iri(name: &str) -> Result<NamedNode> {
    if name.trim().is_empty() {
        return Err(Error::usage("the name of a source cannot be empty"));
    }
    let iri = NamedNode::new(name.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')).unwrap_or(name));
    Ok(iri.unwrap_or_else(|_| NamedNode::new_unchecked(format!("{NAMED}{}", utf8_percent_encode(name, ESCAPED)))))
}
