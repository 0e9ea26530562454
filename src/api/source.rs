//! Finds the sources that people name.

use std::path::Path;

use oxrdf::NamedNode;

use super::Store;
use crate::model::{Error, ErrorKind, Result, remedy, source_iri};
use crate::read::file_iri;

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
                    remedy!("each file of a folder is a source of its own: ", command("sources"), " lists them")
                } else {
                    remedy!(command("sources"), " lists them")
                };
                Error::new(ErrorKind::NotFound, format!("there is no source {name}")).with_help(help)
            })
        };
        names.into_iter().map(|name| find(name.as_ref())).collect()
    }
}
