//! Conversion with no store: readers wired to a writer, through a view.

mod answers;
mod cleaning;
mod converter;

use std::io::Write;

pub(crate) use answers::{write_graph, write_table};
pub(crate) use cleaning::read_cleaned;
pub(crate) use converter::Converter;

use crate::backend::TemporaryStore;
use crate::model::{Log, Result};
use crate::read::{Input, ReadOptions, relay};
use crate::reason::{View, ViewOptions};
use crate::rules::Rules;
use crate::view::{Context, Emitter};
use crate::vocab::Vocabulary;
use crate::write::{self, Destination, WriteOptions};

/// Options for [`convert`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ConvertOptions {
    /// How to read.
    pub read: ReadOptions,
    /// The view to write.
    pub view: ViewOptions,
    /// How to write.
    pub write: WriteOptions,
    /// The terms to reason with.
    pub vocabulary: Vocabulary,
    /// Rules that clean the records on their way. The original view is what comes before them.
    pub rules: Option<Rules>,
}

/// Converts `inputs` to one output. In the simple view, that is the dumb-down.
///
/// ```
/// use dcstore::{ConvertOptions, Format, Input, Log, View};
///
/// let page = Input::bytes("page.html", r#"<html><meta name="DCTERMS.issued" content="1871"></html>"#);
/// let mut options = ConvertOptions::default();
/// options.view = View::Simple.into();
/// options.write.format = Format::NTriples;
/// let mut output = Vec::new();
/// dcstore::convert(&[page], &mut output, &options, &Log::new())?;
/// assert!(output.ends_with(b"<http://purl.org/dc/elements/1.1/date> \"1871\" .\n"));
/// # Ok::<(), dcstore::Error>(())
/// ```
pub fn convert(inputs: &[Input], mut output: impl Write + Send, options: &ConvertOptions, log: &Log) -> Result<()> {
    convert_to(inputs, Destination::Stream(&mut output), options, log)
}

pub(crate) fn convert_to(inputs: &[Input], to: Destination<'_>, options: &ConvertOptions, log: &Log) -> Result<()> {
    let (log, vocabulary, spool) = (&log.scoped(), &options.vocabulary, TemporaryStore::default());
    let emitter =
        Emitter::open(to.reborrow(), write::Context { options: &options.write, vocabulary, log }, &options.view)?;
    let context = Context { vocabulary, log };
    let rules = options.rules.as_ref().filter(|_| options.view.view != Some(View::Original));
    let mut converter = Converter::new(emitter, &options.view, &spool, context)?;
    let read = relay(|sink| read_cleaned(inputs, &options.read, rules, context, sink), &mut converter);
    // What was read before a fault is written, whether or not it has had to wait.
    read.inspect_err(|_| drop(converter.release()))?;
    converter.finish()?;
    log.refuse_if(options.read.strict, 0)
}
