//! Inputs: files, folders, archives and streams, and the loop that reads them.

mod archive;
mod disk;
mod given;
mod item;
mod meter;
mod origin;
mod packing;
mod pieces;
mod reading;
mod tally;
mod unused;
mod workers;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread;

pub use given::IntoQuad;
use given::{Once, QuadStream};
pub(crate) use origin::file_iri;
use oxrdf::{NamedNode, Quad};
use reading::{Entry, Reading};
use workers::Workers;

use super::document::Charset;
use super::{Context, Document, Origin, ReadOptions, Sink};
use crate::format::Format;
use crate::model::{Error, Log, Result};
use crate::read::xml::NameCache;
use crate::syntax::iri::is_iri;
use crate::vocab::Vocabulary;

/// Something to read: a file, a folder, an archive, a stream, bytes in memory, or RDF statements.
///
/// Its packing (gzip, bzip2, xz, zstd, zip, tar), its format and its encoding are recognised by content.
///
/// ```
/// use dcstore::{ConvertOptions, Input, Log, convert};
///
/// let input = Input::bytes("tides.nt", r#"<urn:x:1> <http://purl.org/dc/elements/1.1/title> "Tides" ."#);
/// let mut turtle = Vec::new();
/// convert(&[input], &mut turtle, &ConvertOptions::default(), &Log::new())?;
/// assert!(String::from_utf8_lossy(&turtle).contains(r#"dc:title "Tides""#));
/// # Ok::<(), dcstore::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Input(Kind);

#[derive(Clone, Debug)]
enum Kind {
    Path(PathBuf),
    Stdin,
    Bytes(Entry, Vec<u8>),
    Reader(Entry, Once<dyn Read + Send>),
    Quads(Entry, Arc<[Quad]>),
    QuadStream(Entry, Once<QuadStream>),
}

impl Input {
    /// What the user calls it.
    pub(crate) fn name(&self) -> String {
        match &self.0 {
            Kind::Path(path) => path.display().to_string(),
            Kind::Stdin => Origin::stdin().name,
            Kind::Bytes(entry, _) | Kind::Reader(entry, _) | Kind::Quads(entry, _) | Kind::QuadStream(entry, _) => {
                entry.origin.name.clone()
            }
        }
    }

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
        Self(Kind::Bytes(Entry::named(Origin::in_memory(name.into())), bytes.into()))
    }

    /// Any stream of bytes, read as it comes. `name` is used as in [`Self::bytes`].
    ///
    /// The input and its clones can be read once between them; a second reading is an error.
    pub fn reader(name: impl Into<String>, reader: impl Read + Send + 'static) -> Self {
        Self(Kind::Reader(Entry::named(Origin::in_memory(name.into())), Once::new(Box::new(reader))))
    }

    /// Quads or triples of `oxrdf`, which is also Oxigraph's model. They are read as a file of N-Quads called `name`
    /// would be: a named graph is a source of its own, and the default graph is the source `name`.
    ///
    /// They are copied at once, so the iterator may borrow. [`Self::quad_stream`] holds none in memory.
    ///
    /// ```
    /// use dcstore::{ConvertOptions, Input, Log, convert};
    /// use oxrdf::{Graph, LiteralRef, NamedNodeRef, TripleRef};
    ///
    /// let title = NamedNodeRef::new("http://purl.org/dc/elements/1.1/title")?;
    /// let mut graph = Graph::new();
    /// graph.insert(TripleRef::new(NamedNodeRef::new("urn:x:1")?, title, LiteralRef::from("Tides")));
    /// let mut turtle = Vec::new();
    /// convert(&[Input::quads("tides", &graph)], &mut turtle, &ConvertOptions::default(), &Log::new())?;
    /// assert!(String::from_utf8_lossy(&turtle).contains(r#"dc:title "Tides""#));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn quads(name: impl Into<String>, quads: impl IntoIterator<Item: IntoQuad>) -> Self {
        let quads = quads.into_iter().map(IntoQuad::into_quad).collect();
        Self(Kind::Quads(Entry::named(Origin::in_memory(name.into())), quads))
    }

    /// As [`Self::quads`], from an iterator that may fail, such as a parser or an Oxigraph store. It is read as it
    /// comes, and once, as a [`Self::reader`] is. Its first error fails the input.
    pub fn quad_stream<Q: IntoQuad, E: Into<Box<dyn std::error::Error + Send + Sync>>>(
        name: impl Into<String>,
        quads: impl IntoIterator<Item = Result<Q, E>, IntoIter: Send + 'static>,
    ) -> Self {
        let quads = quads.into_iter().map(|quad| quad.map(Q::into_quad).map_err(given::stream_error));
        Self(Kind::QuadStream(Entry::named(Origin::in_memory(name.into())), Once::new(Box::new(quads))))
    }

    /// The body of an HTTP message. `iri` names the source and is the base. The `Content-Type` header, if there is
    /// one, hints at the format and declares the encoding.
    pub(crate) fn body(name: impl Into<String>, iri: NamedNode, content_type: Option<&str>, bytes: Vec<u8>) -> Self {
        let parameters = content_type.into_iter().flat_map(|header| header.split(';'));
        let charset = parameters
            .filter_map(|parameter| parameter.split_once('='))
            .find(|(key, _)| key.trim().eq_ignore_ascii_case("charset"))
            .map(|(_, label)| label.trim().trim_matches('"').to_owned());
        let hint = content_type.and_then(Format::from_media_type);
        Self(Kind::Bytes(Entry { hint, charset, ..Entry::named(Origin { name: name.into(), iri }) }, bytes))
    }

    pub(crate) fn as_path(&self) -> Option<&Path> {
        if let Kind::Path(path) = &self.0 { Some(path) } else { None }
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
        let (entry, bytes): (Entry, Box<dyn Read>) = match &self.0 {
            Kind::Path(path) => {
                let origin = Origin { name: path.display().to_string(), iri: file_iri(path) };
                let file = File::open(path).map_err(|cause| disk::unreadable(cause).in_file(&origin.name))?;
                (Entry::named(origin), Box::new(file))
            }
            Kind::Stdin => (Entry::named(Origin::stdin()), Box::new(io::stdin().lock())),
            Kind::Bytes(entry, bytes) => (entry.clone(), Box::new(bytes.as_slice())),
            Kind::Reader(entry, reader) => (entry.clone(), reader.take(entry)?),
            Kind::Quads(entry, _) | Kind::QuadStream(entry, _) => {
                return Err(Error::usage("a file is needed here, not RDF statements").in_file(&entry.origin.name));
            }
        };
        let context = Context { origin: &entry.origin, options, vocabulary, log, xml_names: None };
        read(Document::new(bytes).with_charset(entry.charset.as_deref()), &context)
            .map_err(|error| error.in_file(&entry.origin.name))
    }

    /// Its bytes as they lie on disk, if that can be known beforehand.
    fn size(&self) -> Option<u64> {
        match &self.0 {
            Kind::Path(path) => disk::size(path),
            Kind::Stdin | Kind::Reader(..) | Kind::Quads(..) | Kind::QuadStream(..) => None,
            Kind::Bytes(_, bytes) => Some(bytes.len() as u64),
        }
    }
}

impl ReadOptions {
    /// Refuses options that no input could be read with.
    pub(crate) fn check(&self) -> Result<()> {
        self.encoding.as_deref().map(Charset::given).transpose()?;
        self.check_separators()?;
        if let Some(base) = self.base.as_deref().filter(|base| !is_iri(base)) {
            return Err(Error::usage(format!("the base <{base}> is not an absolute IRI"))
                .with_help("pass one such as https://example.org/items/"));
        }
        Ok(())
    }
}

/// Reads every file of `inputs` into `sink`, in order.
pub(crate) fn read_inputs(
    inputs: &[Input],
    options: &ReadOptions,
    vocabulary: &Vocabulary,
    log: &Log,
    sink: &mut dyn Sink,
) -> Result<reading::Findings> {
    options.check()?;
    super::crosswalk::check(options, vocabulary, log)?;
    if let Some(progress) = &options.progress {
        let total = inputs.iter().map(Input::size).sum::<Option<u64>>();
        progress.total.store(total.unwrap_or(0), std::sync::atomic::Ordering::Relaxed);
    }
    thread::scope(|scope| {
        let workers = sink.as_relay().map(|relay| Workers::new(scope, options, vocabulary, relay.spares()));
        let xml_names = NameCache::default();
        let mut reading = Reading::new(options, vocabulary, log, &xml_names, sink);
        (reading.workers, reading.has_many_inputs) = (workers, inputs.len() > 1);
        let mut disk = disk::Disk::default();
        let outcome = inputs.iter().try_for_each(|input| match &input.0 {
            Kind::Path(path) => disk.read(path, &mut reading),
            Kind::Stdin => reading.stream(&Entry::named(Origin::stdin()), &mut io::stdin().lock(), None),
            Kind::Bytes(entry, bytes) => reading.stream(entry, &mut bytes.as_slice(), None),
            Kind::Reader(entry, reader) => reading.stream(entry, &mut reader.take(entry)?, None),
            Kind::Quads(entry, quads) => given::read_quads(&mut reading, entry, quads.iter().map(Ok)),
            Kind::QuadStream(entry, quads) => given::read_quads(&mut reading, entry, quads.take(entry)?),
        });
        reading.catch_up().and(outcome)?;
        unused::report(options, &reading.formats, log);
        Ok(reading.findings)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_charset_of_an_http_body_is_its_declared_encoding() {
        let iri = NamedNode::new_unchecked("http://example.org/oai");
        let body = Input::body("the answer", iri, Some("text/xml; Charset=\"KOI8-R\""), b"\xE4\xC1".to_vec());
        let log = Log::new();
        assert_eq!(body.text(&ReadOptions::default(), &log).unwrap(), "Да");
        assert_eq!(log.faults(), 0);
    }
}
