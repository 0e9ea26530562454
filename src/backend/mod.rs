//! What a store must do, wherever its statements lie; and the two kinds of store that do it.

pub(crate) mod cleaning;
mod diff;
pub(crate) mod embedded;
mod loader;
#[cfg(feature = "http")]
pub(crate) mod remote;
mod temporary;
mod tree;

use std::borrow::Cow;
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

pub use diff::{Action, Diff, DiffFormat, HistoryEntry, RecordDiff, ValueDiff};
pub(crate) use loader::{Loader, link_not_followed, merged_elsewhere};
use oxrdf::NamedNode;
use spargebra::{Query, Update};
pub(crate) use temporary::TemporaryStore;

use crate::model::{Changes, Error, Log, MaxRemoved, Result, source_name};
use crate::read::Sink;
use crate::reason::{Reasoner, ViewOptions};
use crate::rules::{Rules, Runner};
use crate::sparql::{Answers, QueryOptions, Updated};
use crate::store::history::Batch;
use crate::view::{Context, Emitter};
use crate::vocab::Setting;

/// Reads what is to be loaded into a sink. It may give a note, which is kept with the source if the load succeeds.
pub(crate) type Producer<'f> = Box<dyn FnOnce(&mut dyn Sink) -> Result<Option<String>> + Send + 'f>;

/// Which graphs the statements go to.
#[derive(Clone, Debug)]
pub(crate) enum Target {
    /// Each file is a source, and so is each named graph in it.
    ByFile,
    /// All in this source.
    In(NamedNode),
    /// Just as the input has them.
    AsWritten,
}

/// What becomes of the statements that a source already has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Replace,
    /// Only those about the resources that the input describes are replaced.
    Merge,
    Add,
}

/// What a load did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loaded {
    /// The sources that it wrote to.
    pub sources: u64,
    /// The records that it read.
    pub records: u64,
    /// The distinct statements that it read.
    pub statements: u64,
    /// The stored records that OAI-PMH deletions removed.
    pub deleted: u64,
    /// What that did to the records of the store.
    pub changes: Changes,
}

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

/// A change to make.
pub(crate) enum Write<'w> {
    Load {
        producer: Producer<'w>,
        target: Target,
        mode: Mode,
    },
    /// With a source, it matches there and writes there.
    Update {
        update: &'w Update,
        options: &'w QueryOptions,
        source: Option<&'w NamedNode>,
    },
    Drop {
        sources: &'w [NamedNode],
    },
    /// Replaces the properties that the input has, in this source or in whichever holds a record.
    Patch {
        producer: Producer<'w>,
        source: Option<&'w NamedNode>,
    },
    /// Sets or removes the rules of one source, or those for all.
    Rules {
        source: Option<&'w NamedNode>,
        rules: Option<&'w Rules>,
    },
    /// Stops making the kept corrections of one source, or all of them.
    StopKeeping {
        source: Option<&'w NamedNode>,
    },
    /// `None` is the newest change that is neither an undo nor undone.
    Undo {
        change: Option<u64>,
    },
}

/// How a change is made.
#[derive(Clone, Default)]
pub(crate) struct Edit<'e> {
    /// What the history calls it.
    pub command: &'e str,
    pub strict: bool,
    /// Give the diff, and change nothing.
    pub is_dry_run: bool,
    pub max_removed: Option<MaxRemoved>,
    /// For a load: rules that run before those which the store keeps.
    pub rules: Option<Rules>,
    /// Where loads that are one run gather what their rules did. Otherwise each logs that.
    pub tally: Option<&'e RulesTally>,
    /// For an update or a patch that is to be made again after each load. It is the text of an update.
    pub kept: Option<&'e str>,
    /// Writes that share a batch are one change in the history.
    pub batch: Option<&'e Mutex<Batch>>,
}

/// What the rules of several loads did, together.
#[derive(Default)]
pub(crate) struct RulesTally(Mutex<Vec<Runner>>);

impl RulesTally {
    fn add(&self, runner: Runner) {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match all
            .iter_mut()
            .find(|known| known.rules().name() == runner.rules().name() && known.rules().len() == runner.rules().len())
        {
            Some(known) => known.add_counts(&runner),
            None => all.push(runner),
        }
    }

    pub(crate) fn report(&self, log: &Log) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).iter().for_each(|runner| runner.report(log));
    }
}

/// What a write did.
#[derive(Debug, Default)]
pub(crate) struct Written {
    /// [`Self::loaded`] and [`Self::updated`] have the same.
    pub changes: Changes,
    pub loaded: Loaded,
    /// For a drop too.
    pub updated: Updated,
    /// The change that an undo took back.
    pub undone: u64,
    /// Only for a dry run: what it would do, and the error that the real run would end with.
    pub diff: Diff,
    pub refusal: Option<Error>,
}

/// A part of a store. `None` does not narrow it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    pub sources: Option<Vec<NamedNode>>,
    pub records: Option<Vec<NamedNode>>,
    /// A `SELECT` query for `?record`, on the selected sources: in the simple view if that is the one written, and
    /// otherwise in the inferred view.
    pub query: Option<String>,
}

/// Each change is whole or not at all.
pub(crate) trait Backend: Send + Sync {
    fn settings(&self) -> Result<Vec<(String, Setting)>>;

    /// `None` puts a built-in module back as it comes, and removes a user's.
    fn set_module(&self, name: &str, setting: Option<Setting>) -> Result<()>;

    /// Rebuilds the views that are stored and out of date. Returns for how many sources.
    fn refresh(&self, _log: &Log) -> Result<u64> {
        Ok(0)
    }

    /// Each stated property, with the number of its statements.
    fn property_counts(&self) -> Result<Vec<(String, u64)>>;

    /// A reasoner that knows the schema statements of the data too.
    fn reasoner(&self, context: Context<'_>) -> Result<Reasoner>;

    fn write(&self, write: Write<'_>, edit: &Edit<'_>, context: Context<'_>) -> Result<Written>;

    fn query(
        &self,
        query: &Query,
        options: &QueryOptions,
        context: Context<'_>,
        answers: &mut dyn Answers,
    ) -> Result<()>;

    /// Writes the selection and finishes the output. Returns how many descriptions that was.
    fn export(
        &self,
        selection: &Selection,
        view: &ViewOptions,
        emitter: Emitter<'_>,
        context: Context<'_>,
    ) -> Result<u64>;

    fn sources(&self, context: Context<'_>) -> Result<Vec<Source>>;

    fn has_source(&self, source: &NamedNode) -> Result<bool>;

    /// The note that a load left with a source. Replacing or dropping the source removes it.
    fn note(&self, source: &NamedNode) -> Result<Option<String>>;
}
