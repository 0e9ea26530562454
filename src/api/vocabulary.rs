//! Changes to a store's vocabulary, and the vocabulary as RDF.

use std::io::Write;

use super::Store;
use crate::format::Format;
use crate::model::{Log, Result};
use crate::read::Input;
use crate::reason::{Reasoner, ViewOptions};
use crate::registry::{Change, schema, write_schema};
use crate::vocab::Vocabulary;
use crate::write::Destination;

impl Store {
    /// Adds terms, schemes or a thesaurus to the store's vocabulary, from RDF Schema or SKOS in any RDF syntax. The
    /// store keeps a copy as the module `name`, in place of any other of that name, and the next query sees it.
    ///
    /// ```
    /// use dcstore::{Format, Input, Log, Store};
    ///
    /// let (store, log) = (Store::temporary()?, Log::new());
    /// let terms = "<http://example.org/scanned> <http://www.w3.org/2000/01/rdf-schema#subPropertyOf> \
    ///     <http://purl.org/dc/terms/created> .\n";
    /// store.add_module("local", &Input::bytes("local.nt", terms), &log)?;
    /// store.enable_module("inverses")?;
    ///
    /// let mut output = Vec::new();
    /// store.export_vocabulary(&mut output, &["local"], Format::NTriples, &log)?;
    /// assert_eq!(output, terms.as_bytes());
    /// # Ok::<(), dcstore::Error>(())
    /// ```
    pub fn add_module(&self, name: &str, file: &Input, log: &Log) -> Result<()> {
        self.change_vocabulary(Change::add_file(&self.settings()?, file, name, log)?)
    }

    /// Switches a built-in module on, such as `inverses`, `broader-subjects` or `works-only`.
    /// [`Vocabulary::modules`] lists them.
    pub fn enable_module(&self, name: &str) -> Result<()> {
        self.change_vocabulary(Change::switch_on(&self.settings()?, name)?)
    }

    /// Removes a module of your own, or switches a built-in one off. The records stay as they are.
    pub fn remove_module(&self, name: &str) -> Result<()> {
        self.change_vocabulary(Change::remove(&self.settings()?, name)?)
    }

    fn change_vocabulary(&self, change: Change) -> Result<()> {
        self.set_module(&change.module, change.setting)
    }

    /// Writes the named modules in an RDF syntax, or with no names every module that is on.
    ///
    /// From all of them and a stated export, RDFS entailment gives the properties and classes of the inferred view.
    pub fn export_vocabulary(
        &self,
        mut output: impl Write + Send,
        modules: &[&str],
        format: Format,
        log: &Log,
    ) -> Result<()> {
        let reasoner = self.with_context(log, |context| self.backend.reasoner(context))?;
        write_schema(schema(&reasoner, modules)?, Destination::Stream(&mut output), format, &reasoner, log)
    }
}

impl Vocabulary {
    /// Writes the named modules in an RDF syntax, or with no names every module that is on.
    pub fn export(&self, mut output: impl Write + Send, modules: &[&str], format: Format, log: &Log) -> Result<()> {
        let reasoner = Reasoner::new(self, &ViewOptions::default())?;
        write_schema(schema(&reasoner, modules)?, Destination::Stream(&mut output), format, &reasoner, log)
    }
}
