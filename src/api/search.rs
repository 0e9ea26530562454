//! Text search.

use std::io::Write;
use std::sync::Arc;

use oxrdf::{NamedOrBlankNode, Term};

use super::{ExportOptions, Store};
use crate::model::{Diagnostic, Error, Log, Result, source_name};
use crate::read::Progress;
use crate::reason::{Reasoner, ViewOptions};
use crate::search::{Describer, Facet, Indexing, Order, Query};
use crate::store::Reader;
use crate::store::id::Id;
use crate::view::{Emitter, Walk, reasoner_for};
use crate::write::{self, Destination};

/// Options for [`Store::search`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SearchOptions {
    /// Find only records that one of these sources describes, by name, IRI or path. Empty means all.
    pub sources: Vec<String>,
    /// The most hits to give: 20 by default. `None` gives them all.
    pub limit: Option<usize>,
    /// How many of the best hits to pass over.
    pub offset: usize,
    pub(crate) progress: Option<Arc<Progress>>,
}

/// What a search found.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SearchResults {
    /// The number of records that match, whatever the limit.
    pub total: u64,
    /// The best first.
    pub hits: Vec<SearchHit>,
    /// If nothing matches, the same words with their spelling corrected so that something does.
    pub suggestion: Option<String>,
}

/// A record that matches a search, with some of its simple Dublin Core.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SearchHit {
    /// Its name.
    pub record: NamedOrBlankNode,
    /// Its BM25 score, which compares only with others of the same search.
    pub score: f32,
    /// Its first title.
    pub title: Option<String>,
    /// Its creators, in order.
    pub creators: Vec<String>,
    /// Its earliest date, as it is written.
    pub date: Option<String>,
    /// The names of the sources that describe it.
    pub sources: Vec<String>,
}

impl Default for SearchOptions {
    fn default() -> Self {
        Self { sources: Vec::new(), limit: Some(20), offset: 0, progress: None }
    }
}

impl Store {
    /// Finds records by the words of their simple Dublin Core. `docs/reference/search.md` has the syntax.
    ///
    /// The first search makes an index in the store's folder, and later ones bring it up to date. A store on an engine
    /// has none, and fails with [`crate::ErrorKind::Unsupported`].
    ///
    /// ```
    /// use dcstore::{Input, LoadOptions, Log, SearchOptions, Store};
    ///
    /// let (store, log) = (Store::temporary()?, Log::new());
    /// let table = Input::bytes("books.csv", "dc.title\nCivil War Railroads\nCivil War Songs\n");
    /// store.load(&[table], &LoadOptions::default(), &log)?;
    ///
    /// let results = store.search("civil war -railroad", &SearchOptions::default(), &log)?;
    /// assert_eq!(results.total, 1);
    /// assert_eq!(results.hits[0].title.as_deref(), Some("Civil War Songs"));
    /// # Ok::<(), dcstore::Error>(())
    /// ```
    pub fn search(&self, words: &str, options: &SearchOptions, log: &Log) -> Result<SearchResults> {
        self.with_matches(words, options, log, |reader, reasoner, matches, results| {
            let describer = Describer::new(reader, reasoner);
            let hit = |(id, score)| {
                let described = describer.describe(id);
                let source = |graph: &Id| source_name(reader.source_iri(*graph)).into_owned();
                Ok(SearchHit {
                    record: match reader.term(id) {
                        Term::NamedNode(iri) => iri.into(),
                        Term::BlankNode(node) => node.into(),
                        Term::Literal(_) => return Err(Error::usage("a literal is not a record")),
                    },
                    score,
                    title: described.values("title").next().map(str::to_owned),
                    creators: described.values("creator").map(str::to_owned).collect(),
                    date: described.date().map(str::to_owned),
                    sources: described.sources.iter().map(source).collect(),
                })
            };
            Ok(SearchResults { hits: matches.into_iter().map(hit).collect::<Result<_>>()?, ..results })
        })
    }

    /// Writes the records that [`Self::search`] would give, in the view and format of `export`, which must name no
    /// sources and no pattern. Returns the number of records that match, whatever the limit.
    pub fn export_search(
        &self,
        words: &str,
        options: &SearchOptions,
        mut output: impl Write + Send,
        export: &ExportOptions,
        log: &Log,
    ) -> Result<u64> {
        self.export_search_to(words, options, Destination::Stream(&mut output), export, log).map(|it| it.total)
    }

    /// The results have no hits.
    pub(crate) fn export_search_to(
        &self,
        words: &str,
        options: &SearchOptions,
        to: Destination<'_>,
        export: &ExportOptions,
        log: &Log,
    ) -> Result<SearchResults> {
        if !export.sources.is_empty() || export.pattern.is_some() {
            return Err(Error::usage("a search chooses its records by its own words and sources"));
        }
        self.with_matches(words, options, log, |reader, reasoner, matches, results| {
            let vocabulary = reasoner.vocabulary();
            let writing = write::Context { options: &export.write, vocabulary, log };
            let mut emitter = Emitter::open(to.reborrow(), writing, &export.view)?;
            let (reader, reasoner) = (reader.again(), reasoner_for(reader, vocabulary, &export.view)?);
            let scratch = self.embedded("search")?.database.scratch_for_reading();
            let records = matches.into_iter().map(|(id, _)| id).collect();
            Walk::new(&reader, &reasoner, None, scratch).in_given_order().write(Some(records), &mut emitter, log)?;
            emitter.finish().map(|_| results)
        })
    }

    /// Runs `then` on the snapshot that was searched, with the wanted matches and the rest of the results.
    fn with_matches<T>(
        &self,
        words: &str,
        options: &SearchOptions,
        log: &Log,
        then: impl for<'t> FnOnce(&'t Reader<'t>, &'t Reasoner, Vec<(Id, f32)>, SearchResults) -> Result<T>,
    ) -> Result<T> {
        let database = &self.embedded("search")?.database;
        let (sources, vocabulary) = (self.find_sources(&options.sources)?, self.vocabulary(log)?);
        let sources: Vec<_> = sources.iter().map(|source| source.as_str()).collect();
        database.read(|reader| {
            let (reader, reasoner) = (reader.again(), reasoner_for(reader, &vocabulary, &ViewOptions::default())?);
            let (query, check) = (Query::parse(words, &reasoner)?, || Ok(()));
            let mut indexing = Indexing::new(&reader, &reasoner, &check);
            indexing.progress = options.progress.as_deref();
            let (matches, results) = indexing.with_index(|index| {
                if let Some(cause) = &index.unsaved {
                    log.report("index-not-saved", "", || {
                        Diagnostic::note(format!("the search index cannot be saved in the store's folder: {cause}"))
                            .with_help("searches are right, but slow until someone who can write there runs one")
                    });
                }
                let mut found = index.find(&query, &check)?;
                let suggestion = if found.count() == 0 { index.suggest(&query, &reasoner, &check)? } else { None };
                if !sources.is_empty() {
                    found.narrow(Facet::Source, &sources)?;
                }
                let results = SearchResults { total: found.count() as u64, hits: Vec::new(), suggestion };
                Ok((found.records(Order::Relevance, options.offset, options.limit.unwrap_or(usize::MAX))?, results))
            })?;
            then(&reader, &reasoner, matches, results)
        })
    }
}
