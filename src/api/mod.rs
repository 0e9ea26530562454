//! The store as a program uses it.

pub(crate) mod convert;
#[cfg(test)]
mod growth;
mod history;
mod library;
mod rules;
#[cfg(feature = "search")]
mod search;
mod source;
mod vocabulary;
mod write;

use std::fmt;
use std::io::Write;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

pub use library::{AnswerStream, Cursor, Field, QueryResultsFormat, Record, Solution, read_quads, read_records};
#[cfg(feature = "search")]
pub use search::{SearchHit, SearchOptions, SearchResults};
pub(crate) use write::command;
pub use write::{LoadOptions, UpdateOptions};

use crate::backend::embedded::Embedded;
#[cfg(feature = "http")]
use crate::backend::remote::{Remote, RemoteOptions};
use crate::backend::{Backend, Selection, Source};
use crate::model::{Error, ErrorKind, Log, Result};
use crate::reason::ViewOptions;
use crate::sparql::{self, Answer, Answers, QueryOptions};
use crate::store::Database;
use crate::view::Context;
use crate::view::Emitter;
use crate::vocab::{Setting, Vocabulary};
use crate::write::{Destination, WriteOptions};

/// A store of records. Clones share it, and any number of threads and processes may use it at once: readers see a
/// whole snapshot, and writers take turns.
#[derive(Clone)]
pub struct Store {
    pub(crate) backend: Arc<dyn Backend>,
    /// The same backend, for the work that only the embedded store can do.
    pub(crate) embedded: Option<Arc<Embedded>>,
    /// In a dry run, what the writes would have done.
    preview: Option<Arc<Mutex<history::Preview>>>,
    /// Modules for this handle only.
    modules: Vec<String>,
    /// The vocabulary for the settings that were last seen.
    vocabulary: Arc<Mutex<Option<(Settings, Vocabulary)>>>,
}

type Settings = Vec<(String, Setting)>;

/// Options for [`Store::export`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The view to write.
    pub view: ViewOptions,
    /// How to write.
    pub write: WriteOptions,
    /// The sources to write, by name, IRI or path. Empty means all.
    pub sources: Vec<String>,
    /// A SPARQL graph pattern that binds `?record` to the records to write.
    pub pattern: Option<String>,
}

impl Store {
    /// Opens the store in a folder. If there is none, that is [`ErrorKind::NotFound`] and nothing is created.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::embed(Database::open(folder.as_ref(), false)?, |_| {}))
    }

    /// Opens the store in a folder, or makes an empty one.
    pub fn open_or_create(folder: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::embed(Database::open(folder.as_ref(), true)?, |_| {}))
    }

    /// An empty store in a temporary file, which is gone with its last clone.
    pub fn temporary() -> Result<Self> {
        Ok(Self::embed(Arc::new(Database::temporary()?), |_| {}))
    }

    /// The store on a SPARQL 1.1 engine, by the URL of its query endpoint. Nothing is sent until the store is used.
    ///
    /// An engine gives no snapshots, keeps no order of values, and may rewrite numerals: `docs/scale.md` has the details.
    ///
    /// ```
    /// use dcstore::{Credentials, RemoteOptions, Store};
    ///
    /// let mut options = RemoteOptions::default();
    /// options.graph_store_url = Some("http://localhost:8890/sparql-graph-crud-auth".into());
    /// options.credentials = Some(Credentials::digest("loader", "secret"));
    /// let store = Store::connect("http://localhost:8890/sparql-auth", &options)?;
    /// # Ok::<(), dcstore::Error>(())
    /// ```
    #[cfg(feature = "http")]
    pub fn connect(url: &str, options: &RemoteOptions) -> Result<Self> {
        Ok(Self::on(Arc::new(Remote::new(url, options)?)))
    }

    /// Rebuilds the views that an engine holds and that are out of date, and ends any change that was interrupted.
    /// Returns the number of sources that it rebuilt: always 0 for the embedded store, which holds no views.
    pub fn refresh(&self, log: &Log) -> Result<u64> {
        self.backend.refresh(log)
    }

    pub(crate) fn embed(database: Arc<Database>, on_wait: fn(&Path)) -> Self {
        let embedded = Arc::new(Embedded { database, on_wait });
        Self { embedded: Some(embedded.clone()), ..Self::on(embedded) }
    }

    pub(crate) fn on(backend: Arc<dyn Backend>) -> Self {
        Self { backend, embedded: None, preview: None, modules: Vec::new(), vocabulary: Arc::default() }
    }

    /// The same store, with more vocabulary files or built-in modules that it does not remember.
    pub(crate) fn with_modules(self, modules: &[String]) -> Self {
        Self { modules: modules.to_vec(), vocabulary: Arc::default(), ..self }
    }

    /// The store's vocabulary: the built-in one, as `dcstore vocab add` and `remove` have changed it.
    pub fn vocabulary(&self, log: &Log) -> Result<Vocabulary> {
        let settings = self.backend.settings()?;
        let mut known = self.vocabulary.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, vocabulary)) = known.as_ref().filter(|(seen, _)| *seen == settings) {
            return Ok(vocabulary.clone());
        }
        let mut modules = self.modules.iter();
        let vocabulary =
            modules.try_fold(Vocabulary::with_settings(&settings)?, |all, one| all.with_module(one, log))?;
        Ok(known.insert((settings, vocabulary)).1.clone())
    }

    pub(crate) fn settings(&self) -> Result<Vec<(String, Setting)>> {
        self.backend.settings()
    }

    pub(crate) fn set_module(&self, name: &str, setting: Option<Setting>) -> Result<()> {
        self.refuse_in_dry_run("a change to the vocabulary")?;
        self.backend.set_module(name, setting)
    }

    pub(crate) fn property_counts(&self) -> Result<Vec<(String, u64)>> {
        self.backend.property_counts()
    }

    /// Runs `work` with the current vocabulary, and a log that counts only its own warnings.
    pub(crate) fn with_context<T>(&self, log: &Log, work: impl FnOnce(Context<'_>) -> Result<T>) -> Result<T> {
        work(Context { vocabulary: &self.vocabulary(log)?, log: &log.scoped() })
    }

    /// Answers a SPARQL query. The usual prefixes, `dc:` and `dcterms:` among them, need no declaration.
    pub fn query(&self, query: &str, options: &QueryOptions, log: &Log) -> Result<Answer> {
        let mut answer = Answer::Boolean(false);
        self.answer(query, options, log, &mut answer).map(|()| answer)
    }

    /// The same, as a stream.
    pub(crate) fn answer(
        &self,
        query: &str,
        options: &QueryOptions,
        log: &Log,
        answers: &mut dyn Answers,
    ) -> Result<()> {
        sparql::with_stack(|| {
            self.with_context(log, |context| {
                let prefixes = Vec::from_iter(context.vocabulary.prefixes());
                let query = sparql::parse_query_with(query, options.base.as_deref(), &prefixes)?;
                self.backend.query(&query, options, context, answers)
            })
        })
    }

    /// Writes the store, or a part of it. The built-in vocabulary is left out.
    pub fn export(&self, mut output: impl Write + Send, options: &ExportOptions, log: &Log) -> Result<()> {
        let selection = self.select(&options.sources, options.pattern.as_deref())?;
        self.export_to(Destination::Stream(&mut output), &selection, options, log).map(drop)
    }

    pub(crate) fn select(&self, sources: &[String], pattern: Option<&str>) -> Result<Selection> {
        let sources = (!sources.is_empty()).then(|| self.find_sources(sources)).transpose()?;
        let query = |pattern| sparql::records_query(pattern, &Vec::from_iter(self.vocabulary(&Log::new())?.prefixes()));
        Ok(Selection { sources, records: None, query: pattern.map(query).transpose()? })
    }

    /// Writes `selection` in the view and format of `options`. Returns how many descriptions that was.
    pub(crate) fn export_to(
        &self,
        to: Destination<'_>,
        selection: &Selection,
        options: &ExportOptions,
        log: &Log,
    ) -> Result<u64> {
        self.with_context(log, |context| {
            let writing = crate::write::Context { options: &options.write, vocabulary: context.vocabulary, log };
            let emitter = Emitter::open(to.reborrow(), writing, &options.view)?;
            let view = ViewOptions { view: Some(emitter.view), ..options.view.clone() };
            self.backend.export(selection, &view, emitter, context)
        })
    }

    /// The sources, oldest first.
    pub fn sources(&self, log: &Log) -> Result<Vec<Source>> {
        self.with_context(log, |context| self.backend.sources(context))
    }

    /// Verifies the dictionary, and that the indexes agree. Damage is [`ErrorKind::Store`].
    pub fn check(&self) -> Result<()> {
        self.embedded("check")?.database.check().map(drop)
    }

    /// Makes a consistent, compact copy in a new folder, while the store is in use. The copy is a store. It has no
    /// history, and so no text of the records that have been dropped.
    pub fn backup(&self, folder: impl AsRef<Path>) -> Result<()> {
        self.embedded("backup")?.database.back_up(folder.as_ref(), false)
    }

    /// The same as [`Self::backup`], with the history.
    pub fn backup_with_history(&self, folder: impl AsRef<Path>) -> Result<()> {
        self.embedded("backup")?.database.back_up(folder.as_ref(), true)
    }

    /// The embedded store, for `work` that no other can do.
    pub(crate) fn embedded(&self, work: &str) -> Result<&Embedded> {
        self.embedded.as_deref().ok_or_else(|| {
            Error::new(ErrorKind::Unsupported, format!("{work} needs the embedded store, and this one is remote"))
        })
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Store").finish_non_exhaustive()
    }
}
