//! A store on someone else's SPARQL 1.1 engine. `docs/scale.md` describes it, and gives the reasons for its design.
//!
//! Each source is a graph under its own name, with a companion graph for each of the other two views. Those are
//! written by the embedded store's reasoner, in a temporary store. Queries run on the engine.

mod change;
mod dependencies;
mod engine;
mod export;
mod fetch;
mod load;
mod local;
mod manifest;
mod options;
mod query;
mod update;
mod upload;

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, UNIX_EPOCH};

use change::Change;
use engine::{Engine, GRAPHS_AT_ONCE, listed};
use manifest::{Manifest, seconds_of};
pub use options::{Credentials, RemoteOptions};
use oxrdf::NamedNode;
use query::Asking;
use spargebra::{Query, Update};

use crate::backend::{Backend, Loaded, Producer, Selection, Source};
use crate::backend::{Mode, Target};
use crate::model::{Error, ErrorKind, Log, Result};
use crate::reason::{Reasoner, ViewOptions};
use crate::sparql::{Answers, QueryOptions, Updated};
use crate::view::Context;
use crate::view::Emitter;
use crate::vocab::{Setting, Vocabulary};

pub(crate) struct Remote(Engine);

impl Remote {
    pub(crate) fn new(url: &str, options: &RemoteOptions) -> Result<Self> {
        Engine::new(url, options).map(Self)
    }
}

impl Backend for Remote {
    fn settings(&self) -> Result<Vec<(String, Setting)>> {
        Ok(Manifest::read(&self.0)?.settings)
    }

    fn set_module(&self, name: &str, setting: Option<Setting>) -> Result<()> {
        Change::run(&self.0, &Log::new(), |change| {
            let mut settings = change.manifest.settings.clone();
            settings.retain(|(other, _)| other != name);
            settings.extend(setting.clone().map(|setting| (name.to_owned(), setting)));
            Vocabulary::with_settings(&settings)?.refuse_on_engine()?;
            if !change.manifest.exists {
                Manifest::create(&self.0)?;
            }
            Manifest::set_module(&self.0, name, setting.as_ref())
        })
    }

    fn refresh(&self, log: &Log) -> Result<u64> {
        change::refresh(&self.0, log)
    }

    fn property_counts(&self) -> Result<Vec<(String, u64)>> {
        let (manifest, mut counts) = (Manifest::read(&self.0)?, BTreeMap::<String, u64>::new());
        let pattern = "{ SELECT ?p (COUNT(*) AS ?n) WHERE { GRAPH ?g { ?s ?p ?o } } GROUP BY ?p }";
        for entries in manifest.sources(None).chunks(GRAPHS_AT_ONCE) {
            let dataset = listed("FROM NAMED ", entries.iter().map(|entry| &entry.stated));
            for [property, count] in self.0.texts(["p", "n"], &dataset, pattern)? {
                *counts.entry(property).or_default() += count.parse().unwrap_or(0);
            }
        }
        Ok(counts.into_iter().filter(|(_, count)| *count > 0).collect())
    }

    fn reasoner(&self, context: Context<'_>) -> Result<Reasoner> {
        Manifest::read(&self.0)?.reasoner(context.vocabulary, &ViewOptions::default())
    }

    fn load(
        &self,
        producer: Producer<'_>,
        target: Target,
        mode: Mode,
        strict: bool,
        context: Context<'_>,
    ) -> Result<Loaded> {
        Change::run(&self.0, context.log, |change| load::load(change, producer, target, mode, strict, context))
    }

    fn query(
        &self,
        query: &Query,
        options: &QueryOptions,
        context: Context<'_>,
        answers: &mut dyn Answers,
    ) -> Result<()> {
        query::answer(&Asking::of(&self.0, &Manifest::existing(&self.0)?, query, options, context), query, answers)
    }

    fn update(&self, update: &Update, options: &QueryOptions, context: Context<'_>) -> Result<Updated> {
        Change::run(&self.0, context.log, |change| update::update(change, update, options, context))
    }

    fn export(
        &self,
        selection: &Selection,
        view: &ViewOptions,
        emitter: Emitter<'_>,
        context: Context<'_>,
    ) -> Result<u64> {
        export::export(&self.0, selection, view, emitter, context)
    }

    fn sources(&self, context: Context<'_>) -> Result<Vec<Source>> {
        let (manifest, mut sources) = (Manifest::existing(&self.0)?, Vec::new());
        let reasoner = manifest.reasoner(context.vocabulary, &ViewOptions::default())?;
        for entries in manifest.sources(None).chunks(GRAPHS_AT_ONCE) {
            query::warn_of_merges(entries, context.log);
            let dataset = listed("FROM NAMED ", entries.iter().map(|entry| &entry.stated));
            let properties: BTreeSet<_> = entries.iter().flat_map(|entry| &entry.dependencies.properties).collect();
            let properties = properties.into_iter().filter(|property| reasoner.hierarchy().is_dublin_core(property));
            // The list is never empty, which not every engine takes.
            let filter = format!("FILTER(?p IN (<{}> {}))", manifest::OF, listed(", ", properties));
            let (statements, records) =
                (self.0.counts(&dataset, "*", "")?, self.0.counts(&dataset, "DISTINCT ?s", &filter)?);
            sources.extend(entries.iter().map(|entry| Source {
                iri: NamedNode::new_unchecked(&entry.source),
                records: records.get(&entry.stated).copied().unwrap_or(0),
                statements: statements.get(&entry.stated).copied().unwrap_or(0),
                written: seconds_of(&entry.changed).and_then(|time| UNIX_EPOCH.checked_add(Duration::from_secs(time))),
            }));
        }
        Ok(sources)
    }

    fn has_source(&self, source: &NamedNode) -> Result<bool> {
        Ok(Manifest::read(&self.0)?.entries.contains_key(source.as_str()))
    }

    fn note(&self, source: &NamedNode) -> Result<Option<String>> {
        Ok(Manifest::read(&self.0)?.entries.remove(source.as_str()).and_then(|entry| entry.note))
    }

    fn drop_sources(&self, sources: &[NamedNode], context: Context<'_>) -> Result<u64> {
        Change::run(&self.0, context.log, |change| {
            let mut statements = 0;
            for source in BTreeSet::from_iter(sources) {
                let missing = || Error::new(ErrorKind::NotFound, format!("there is no source {source}"));
                statements +=
                    self.0.count(&change.manifest.entries.get(source.as_str()).ok_or_else(missing)?.stated)?;
                change.drop_source(source.as_str());
            }
            Ok(statements)
        })
    }
}
