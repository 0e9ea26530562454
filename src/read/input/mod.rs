//! Inputs: files, folders, archives and streams, and the loop that reads them.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor};
use std::path::{Path, PathBuf};

use oxrdf::NamedNode;

use super::{Context, Document, Origin, ReadOptions, Sink, values};
use crate::Format;
use crate::model::{Error, Log, Result};
use crate::vocab::Vocabulary;

/// Something to read: a file, a folder, an archive, standard input, or bytes in memory.
#[derive(Clone, Debug)]
pub struct Input(Kind);

#[derive(Clone, Debug)]
enum Kind {
    Path(PathBuf),
    Stdin,
    Bytes(String, Vec<u8>),
}

impl Input {
    /// A file, a folder or an archive.
    pub fn path(path: impl AsRef<Path>) -> Self {
        Self(Kind::Path(path.as_ref().to_owned()))
    }

    /// Standard input.
    pub fn stdin() -> Self {
        Self(Kind::Stdin)
    }

    /// Bytes in memory. `name` stands in messages and names the source, and its extension hints at the format.
    pub fn bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self(Kind::Bytes(name.into(), bytes.into()))
    }

    /// The decoded text of one small file that is not a record: a query, for instance.
    pub(crate) fn text(&self, options: &ReadOptions, log: &Log) -> Result<String> {
        self.with_document(options, &Vocabulary::new(), log, |document, context| document.whole_text(context))
    }

    /// Opens one file for a reader that is not in the table of formats, and names the file in any error.
    pub(crate) fn with_document<T>(
        &self,
        options: &ReadOptions,
        vocabulary: &Vocabulary,
        log: &Log,
        read: impl FnOnce(Document<'_>, &Context<'_>) -> Result<T>,
    ) -> Result<T> {
        let (name, bytes): (String, Box<dyn BufRead>) = match &self.0 {
            Kind::Path(path) => (path.display().to_string(), Box::new(BufReader::new(File::open(path)?))),
            Kind::Stdin => ("-".into(), Box::new(std::io::stdin().lock())),
            Kind::Bytes(name, bytes) => (name.clone(), Box::new(Cursor::new(bytes))),
        };
        let origin = Origin { iri: NamedNode::new_unchecked(format!("file:///{name}")), name };
        read(Document::new(bytes), &Context { origin: &origin, options, vocabulary, log })
            .map_err(|e| e.in_file(&origin.name))
    }
}

/// Reads every file of `inputs` into `sink`, in order.
pub(crate) fn read_inputs(
    inputs: &[Input],
    options: &ReadOptions,
    vocabulary: &Vocabulary,
    log: &Log,
    sink: &mut dyn Sink,
) -> Result<()> {
    for input in inputs {
        input.with_document(options, vocabulary, log, |document, context| {
            let hint = context.origin.name.rsplit('.').next().and_then(Format::from_extension);
            let format = options.format.or(hint).ok_or_else(|| Error::syntax("not in a known format"))?;
            sink.begin(context.origin)?;
            values::inspect(context, sink, |sink| (format.row().read)(document, context, sink))?;
            sink.end()
        })?;
    }
    Ok(())
}
