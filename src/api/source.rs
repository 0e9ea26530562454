//! Sources, and the names by which people know them.

use std::borrow::Cow;
use std::path::Path;
use std::time::SystemTime;

use oxrdf::NamedNode;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::Store;
use crate::model::{Error, ErrorKind, Result};
use crate::read::file_iri;

const NAMED: &str = "urn:x-dcstore:source:";
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~').remove(b'/');

/// A named graph: one loaded file, one harvested repository, or whatever was loaded under one name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Source {
    /// The name of its graph.
    pub iri: NamedNode,
    /// Its resources that have Dublin Core statements.
    pub records: u64,
    /// Its statements.
    pub statements: u64,
    /// When it was last written to, where that is known.
    pub written: Option<SystemTime>,
}

impl Source {
    /// The name that it was given, or else its IRI.
    pub fn name(&self) -> Cow<'_, str> {
        source_name(self.iri.as_str())
    }
}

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

impl Store {
    /// The source that a person means by a name, an IRI, or the path of the file that it was loaded from.
    pub(crate) fn existing_source(&self, name: &str) -> Result<Option<NamedNode>> {
        for iri in [source_iri(name)?, file_iri(Path::new(name))] {
            if self.backend.has_source(&iri)? {
                return Ok(Some(iri));
            }
        }
        Ok(None)
    }

    pub(crate) fn find_sources(&self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Vec<NamedNode>> {
        let find = |name: &str| {
            self.existing_source(name)?.ok_or_else(|| {
                let help = if Path::new(name).is_dir() {
                    "each file of a folder is a source of its own: `dcstore sources` lists them"
                } else {
                    "`dcstore sources` lists them"
                };
                Error::new(ErrorKind::NotFound, format!("there is no source {name}")).with_help(help)
            })
        };
        names.into_iter().map(|name| find(name.as_ref())).collect()
    }
}
