//! What a store must do, wherever its statements lie.

use oxrdf::NamedNode;
use spargebra::{Query, Update};

use super::{Loaded, Source};
use crate::convert::Emitter;
use crate::embedded::{Embedded, Mode, Placing};
use crate::model::{Log, Result};
use crate::read::Sink;
use crate::reason::{Reasoner, ViewOptions};
use crate::sparql::{Answers, QueryOptions, Updated};
use crate::vocab::{Setting, Vocabulary};

/// Reads what is to be loaded into a sink. It may give a note, which is kept with the source if the load succeeds.
pub(crate) type Feed<'f> = Box<dyn FnOnce(&mut dyn Sink) -> Result<Option<String>> + Send + 'f>;

/// What every piece of work is given.
#[derive(Clone, Copy)]
pub(crate) struct Call<'c> {
    pub vocabulary: &'c Vocabulary,
    pub log: &'c Log,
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
    /// For the work that only the embedded store can do.
    fn embedded(&self) -> Option<&Embedded> {
        None
    }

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
    fn reasoner(&self, call: Call<'_>) -> Result<Reasoner>;

    fn load(&self, feed: Feed<'_>, placing: Placing, mode: Mode, strict: bool, call: Call<'_>) -> Result<Loaded>;

    fn query(&self, query: &Query, options: &QueryOptions, call: Call<'_>, answers: &mut dyn Answers) -> Result<()>;

    fn update(&self, update: &Update, options: &QueryOptions, call: Call<'_>) -> Result<Updated>;

    /// Writes the selection and finishes the output. Returns how many descriptions that was.
    fn export(&self, selection: &Selection, view: &ViewOptions, emitter: Emitter<'_>, call: Call<'_>) -> Result<u64>;

    fn sources(&self, call: Call<'_>) -> Result<Vec<Source>>;

    fn has_source(&self, source: &NamedNode) -> Result<bool>;

    /// The note that a load left with a source. Replacing or dropping the source removes it.
    fn note(&self, source: &NamedNode) -> Result<Option<String>>;

    /// Returns how many statements went.
    fn drop_sources(&self, sources: &[NamedNode], call: Call<'_>) -> Result<u64>;
}
