//! Records that are probably one resource, and spellings that are probably one value. Nothing is trained or changed.
//!
//! `record` reduces a record to what is compared, `blocking` finds the pairs that are worth comparing, `compare` judges
//! a pair, and `groups` joins the pairs. `clusters` is the same job for values.

mod blocking;
mod clusters;
mod compare;
mod groups;
mod identifier;
mod record;
mod words;

use std::io::{BufWriter, IntoInnerError};

pub use clusters::{Cluster, ClusterOptions};
use oxrdf::{BlankNode, NamedNode, NamedOrBlankNode};

use crate::api::{ExportOptions, Store};
use crate::backend::{Mode, Target, TemporaryStore};
use crate::format::Format;
use crate::model::{DEFAULT_GRAPH, Log, Result, source_name};
use crate::read::{Input, ReadOptions, read_inputs};
use crate::reason::ViewOptions;
use crate::store::id::{self, Id, NONE};
use crate::view::Walk;
use crate::write::Destination;

/// Options for [`Store::duplicates`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DuplicateOptions {
    /// The sources to look in, by name, IRI or path. Empty means all.
    pub sources: Vec<String>,
    /// Give a group at most one record of each source: the best match.
    pub across_sources: bool,
}

/// One record of a group that is probably one resource.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Duplicate {
    /// The record.
    pub record: NamedOrBlankNode,
    /// The name of the source that holds it.
    pub source: String,
    /// How like the nearest other record of the group it is, from 0 to 1. It ranks, and is no probability.
    pub score: f64,
    /// What it shares with that record, such as `DOI` or `title, creator and date`.
    pub reason: String,
    /// Its main title.
    pub title: Option<String>,
    /// Its earliest date.
    pub date: Option<String>,
}

impl Store {
    /// The groups of records that are probably one resource, in the order of loading.
    ///
    /// ```
    /// use dcstore::{DuplicateOptions, Input, LoadOptions, Log, Store};
    ///
    /// let (store, log) = (Store::temporary()?, Log::new());
    /// let books = "title,creator\nThe Mill on the Floss,George Eliot\n\"Mill on the Floss, The\",\"Eliot, G.\"\n";
    /// store.load(&[Input::bytes("books.csv", books)], &LoadOptions::default(), &log)?;
    /// let groups = store.duplicates(&DuplicateOptions::default(), &log)?;
    /// assert_eq!(groups[0][1].reason, "title and creator");
    /// # Ok::<(), dcstore::Error>(())
    /// ```
    pub fn duplicates(&self, options: &DuplicateOptions, log: &Log) -> Result<Vec<Vec<Duplicate>>> {
        self.survey(&options.sources, log, |walk| {
            let (reader, mut reading) = (walk.reader(), record::Reading::new(walk));
            let mut records = Vec::new();
            each_record(walk, |subject, source, statements| records.push(reading.record(subject, source, statements)));
            let collection = compare::Collection::new(records, reading.into_words(), options.across_sources);
            let duplicate = |(index, link): (usize, compare::Match)| {
                let record = &collection.records[index];
                let source = if record.source == NONE { DEFAULT_GRAPH } else { reader.text(record.source) };
                Duplicate {
                    record: match id::tag(record.subject) {
                        id::IRI => NamedNode::new_unchecked(reader.text(record.subject)).into(),
                        _ => BlankNode::new_unchecked(format!("bn{}", id::number(record.subject))).into(),
                    },
                    source: source_name(source).into_owned(),
                    score: (link.score * 100.0).round() / 100.0,
                    reason: link.reason.to_string(),
                    title: record.shown_title.as_deref().map(Into::into),
                    date: record.shown_date.as_deref().map(Into::into),
                }
            };
            let groups = groups::of(&collection).into_iter();
            groups.map(|group| group.into_iter().map(duplicate).collect()).collect()
        })
    }

    /// Runs `work` on a snapshot of some sources. Of a store on an engine, that is a copy.
    fn survey<T>(&self, sources: &[String], log: &Log, work: impl FnOnce(&Walk<'_, '_>) -> T) -> Result<T> {
        let (selection, view) = (self.select(sources, None)?, ViewOptions::default());
        self.with_context(log, |context| {
            if let Some(embedded) = &self.embedded {
                return embedded.walk(&selection, &view, context, |walk, _| Ok(work(&walk)));
            }
            let (file, mut options) = (tempfile::NamedTempFile::new()?, ExportOptions::default());
            options.write.format = Format::NQuads;
            let mut out = BufWriter::new(file.as_file());
            self.export_to(Destination::Stream(&mut out), &selection, &options, log)?;
            out.into_inner().map_err(IntoInnerError::into_error)?;
            let (copy, read) =
                (TemporaryStore::default(), ReadOptions { format: Some(Format::NQuads), ..Default::default() });
            let mut loader = copy.loader(Target::AsWritten, Mode::Add, context)?;
            // What is wrong with a value was said when it was loaded.
            read_inputs(&[Input::path(file.path())], &read, context.vocabulary, &Log::new(), &mut loader)?;
            loader.commit()?;
            copy.walk(&view, context, |walk| Ok(work(&walk)))
        })
    }
}

/// Gives each record with its source, and the properties and values that it has there, in the order of loading.
fn each_record(walk: &Walk<'_, '_>, mut each: impl FnMut(Id, Id, &[[Id; 2]])) {
    let (mut subjects, mut spo, mut statements) = (walk.reader().subjects(), walk.reader().spo(), Vec::new());
    for &source in walk.graphs() {
        let mut placed: Vec<_> = subjects.with_prefix([source]).map(|[_, subject, place]| (place, subject)).collect();
        placed.sort_unstable();
        for (_, subject) in placed {
            statements.clear();
            statements.extend(spo.with_prefix([subject, source]).map(|[.., property, value]| [property, value]));
            if walk.is_record(&statements) && !walk.records.is_excluded(subject) {
                each(subject, source, &statements);
            }
        }
    }
}
