//! The rules and the corrections that a store keeps.

use oxrdf::NamedNode;

use super::{Store, command};
use crate::backend::cleaning::stored_rules;
use crate::backend::{Edit, Write, Written};
use crate::model::{Changes, Error, ErrorKind, Log, Result, source_iri};
use crate::rules::Rules;

impl Store {
    /// Keeps a table of rules, in place of any other, and applies it now and to every later load and harvest. With no
    /// source it holds for all of them, after each one's own. The source need not have been loaded yet.
    ///
    /// The records as they came stay in [`crate::View::Original`], and rules always start from those.
    pub fn set_rules(&self, rules: &Rules, source: Option<&str>, log: &Log) -> Result<Changes> {
        self.change_rules(Some(rules), source, false, log)
    }

    /// Removes the table of one source, or the one for all, and gives the records back as they came.
    pub fn remove_rules(&self, source: Option<&str>, log: &Log) -> Result<Changes> {
        self.change_rules(None, source, false, log)
    }

    /// The tables that the store keeps, each with the graph of its source, in the order in which they run.
    pub fn rules(&self) -> Result<Vec<(Option<NamedNode>, Rules)>> {
        let tables = self.embedded("keeping rules")?.database.read(stored_rules)?;
        Ok(tables.into_iter().map(|(source, rules)| (source.map(NamedNode::new_unchecked), rules)).collect())
    }

    /// The corrections that are made again after each load, of one source or of all; oldest first, and for people.
    pub fn kept_corrections(&self, source: Option<&str>) -> Result<Vec<String>> {
        self.embedded("keeping corrections")?.kept_corrections(self.source_to_be(source)?.as_ref())
    }

    /// Stops making those corrections again, and says how many they were. The records stay as they are.
    pub fn forget_corrections(&self, source: Option<&str>, log: &Log) -> Result<u64> {
        self.embedded("keeping corrections")?;
        let (graph, command) = (self.source_to_be(source)?, &command("rules remove (kept corrections)", source));
        let write = Write::StopKeeping { source: graph.as_ref() };
        self.with_context(log, |context| {
            Ok(self.write(write, Edit { command, ..Edit::default() }, context)?.updated.removed)
        })
    }

    pub(crate) fn change_rules(
        &self,
        rules: Option<&Rules>,
        source: Option<&str>,
        strict: bool,
        log: &Log,
    ) -> Result<Changes> {
        let (graph, tables) = (self.source_to_be(source)?, self.rules()?);
        let has_originals = || {
            let is_wanted = |iri: &str| graph.as_ref().is_none_or(|it| it.as_str() == iri);
            self.embedded("keeping rules")?.database.read(|reader| {
                let mut sources = reader.sources().map(|(graph, _)| reader.source_iri(graph));
                Ok(sources.any(|iri| is_wanted(iri) && crate::backend::cleaning::has_originals(reader, iri)))
            })
        };
        // Rules that were given for one load can be taken back too.
        if rules.is_none() && tables.iter().all(|(its, _)| *its != graph) && !(tables.is_empty() && has_originals()?) {
            let whose = source.map_or("all sources".to_owned(), |name| format!("the source {name}"));
            return Err(Error::new(ErrorKind::NotFound, format!("the store keeps no rules for {whose}")));
        }
        let words = rules.map(Rules::name).into_iter().chain(source.into_iter().flat_map(|name| ["for", name]));
        let command = &command(if rules.is_some() { "rules set" } else { "rules remove" }, words);
        let (write, edit) =
            (Write::Rules { source: graph.as_ref(), rules }, Edit { command, strict, ..Edit::default() });
        self.with_context(log, |context| self.write(write, edit, context)).map(|Written { changes, .. }| changes)
    }

    /// The source that has this name, or that a load under it would make.
    pub(crate) fn source_to_be(&self, name: Option<&str>) -> Result<Option<NamedNode>> {
        name.map(|name| self.existing_source(name)?.map_or_else(|| source_iri(name), Ok)).transpose()
    }
}
