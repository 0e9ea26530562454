//! Loads, updates and drops.

use oxrdf::NamedNode;

use super::Store;
use crate::backend::{Edit, Loaded, Mode, Producer, Target, Write, Written};
use crate::model::{Changes, Diagnostic, Error, Log, MaxRemoved, Result, remedy, source_iri, source_name};
use crate::read::{Input, ReadOptions, read_inputs};
use crate::rules::Rules;
use crate::sparql::{self, QueryOptions, Updated};

/// The history keeps this many characters of what made a change.
const COMMAND_CHARACTERS: usize = 100;

/// Options for [`Store::load`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// How to read.
    pub read: ReadOptions,
    /// One source for all the inputs, by a name or an IRI. Otherwise each file is a source.
    pub source: Option<String>,
    /// Replace only the records that the input describes, and apply its deletions, instead of replacing the source.
    pub merge: bool,
    /// Fail with [`crate::ErrorKind::Strict`], and change nothing, if more than this of a source's records would go.
    pub max_removed: Option<MaxRemoved>,
    /// Replace only the properties that the input has, in `source` or else in whichever source holds each record. In a
    /// table those are its columns: an empty cell deletes, and a cell that is as an export wrote it changes nothing.
    pub patch: bool,
    /// Make the patch again after each later load.
    pub keep: bool,
    /// Rules for this load only, which run before those that the store keeps.
    pub rules: Option<Rules>,
}

/// Options for [`Store::update_with`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct UpdateOptions {
    /// The view, the bindings and the limits.
    pub query: QueryOptions,
    /// Match in this source only, and write there. It is given by its name, its IRI or its path.
    pub source: Option<String>,
    /// Make the update again after each later load, in the records of that load.
    pub keep: bool,
}

/// A verb and what it was done to, on one short line.
pub(crate) fn command(verb: &str, objects: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut line = verb.to_owned();
    for object in objects {
        for word in object.as_ref().split_whitespace() {
            line.extend([" ", word]);
            if let Some((end, _)) = line.char_indices().nth(COMMAND_CHARACTERS) {
                return format!("{}...", &line[..end]);
            }
        }
    }
    line
}

impl Store {
    /// Loads records in one transaction. Loading a source again replaces it.
    pub fn load(&self, inputs: &[Input], options: &LoadOptions, log: &Log) -> Result<Loaded> {
        if options.patch {
            return self.patch(inputs, options, log);
        }
        if options.keep {
            return Err(Error::usage("only a correction can be kept").with_help(remedy!("add ", option("patch"))));
        }
        let target = match &options.source {
            Some(name) => Target::In(self.existing_source(name)?.map_or_else(|| source_iri(name), Ok)?),
            None => Target::ByFile,
        };
        let mode = if options.merge { Mode::Merge } else { Mode::Replace };
        let into = options.source.iter().map(|source| format!("into {source}"));
        let command = &command(
            "load",
            inputs.iter().map(Input::name).chain(into).chain(options.merge.then(|| "(merge)".to_owned())),
        );
        let edit = Edit {
            command,
            strict: options.read.strict,
            max_removed: options.max_removed,
            rules: options.rules.clone(),
            ..Edit::default()
        };
        self.with_context(log, |context| {
            let mut has_skipped = false;
            let producer: Producer<'_> = Box::new(|sink| {
                has_skipped = read_inputs(inputs, &options.read, context.vocabulary, context.log, sink)?.has_skipped;
                Ok(None)
            });
            let Written { loaded, changes, .. } = self.write(Write::Load { producer, target, mode }, edit, context)?;
            if has_skipped && changes.removed > 0 && options.source.is_some() && !options.merge {
                context.log.report("skipped-records-removed", "", || {
                    Diagnostic::warning(
                        "the source was replaced, so it has lost any records that a skipped file gave before",
                    )
                    .with_help(remedy!(
                        "mend the file and load again; with ",
                        option("merge"),
                        ", a load removes no others"
                    ))
                });
            }
            Ok(loaded)
        })
    }

    fn patch(&self, inputs: &[Input], options: &LoadOptions, log: &Log) -> Result<Loaded> {
        if options.merge || options.rules.is_some() || options.read.keep_going {
            return Err(Error::usage("a patch cannot also merge, run rules or skip files"));
        }
        let source = self.find_sources(&options.source)?.pop();
        let command = &command("load", inputs.iter().map(Input::name).chain(["(patch)".to_owned()]));
        let (strict, max_removed, kept) = (options.read.strict, options.max_removed, options.keep.then_some(""));
        let read = ReadOptions { is_patch: true, ..options.read.clone() };
        self.with_context(log, |context| {
            let producer: Producer<'_> =
                Box::new(|sink| read_inputs(inputs, &read, context.vocabulary, context.log, sink).map(|_| None));
            let edit = Edit { command, strict, max_removed, kept, ..Edit::default() };
            Ok(self.write(Write::Patch { producer, source: source.as_ref() }, edit, context)?.loaded)
        })
    }

    /// Runs a SPARQL update in one transaction.
    pub fn update(&self, update: &str, options: &QueryOptions, log: &Log) -> Result<Updated> {
        self.update_with(update, &UpdateOptions { query: options.clone(), ..UpdateOptions::default() }, log)
    }

    /// The same as [`Self::update`], with the options that only an update has.
    pub fn update_with(&self, text: &str, options: &UpdateOptions, log: &Log) -> Result<Updated> {
        let source = self.find_sources(&options.source)?.pop();
        let edit = Edit {
            command: &command("update", [text]),
            strict: options.query.strict,
            kept: options.keep.then_some(text),
            ..Edit::default()
        };
        sparql::with_stack(|| {
            self.with_context(log, |context| {
                let prefixes = Vec::from_iter(context.vocabulary.prefixes());
                let update = &sparql::parse_update_with(text, options.query.base.as_deref(), &prefixes)?;
                let write = Write::Update { update, options: &options.query, source: source.as_ref() };
                Ok(self.write(write, edit, context)?.updated)
            })
        })
    }

    /// Removes a source, given by its name, its IRI or the path that it was loaded from.
    pub fn drop_source(&self, source: &str, log: &Log) -> Result<()> {
        self.drop_sources(&[source], log).map(drop)
    }

    /// Removes several sources in one change, and says what that did.
    pub fn drop_sources(&self, sources: &[&str], log: &Log) -> Result<Changes> {
        Ok(self.drop_graphs(&self.find_sources(sources)?, false, log)?.changes)
    }

    pub(crate) fn drop_graphs(&self, sources: &[NamedNode], strict: bool, log: &Log) -> Result<Written> {
        let command = &command("drop", sources.iter().map(|source| source_name(source.as_str())));
        self.with_context(log, |context| {
            self.write(Write::Drop { sources }, Edit { command, strict, ..Edit::default() }, context)
        })
    }
}
