//! From descriptions to bytes. Each writer logs what its format cannot hold.

pub(crate) mod buffer;
pub(crate) mod escape;
mod flat;
pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod jsonld;
pub(crate) mod kev;
pub(crate) mod ntriples;
mod prefixes;
mod qname;
pub(crate) mod rdfxml;
mod shape;
pub(crate) mod table;
pub(crate) mod turtle;
pub(crate) mod xml;

use std::io::Write;
use std::path::Path;

use oxrdf::QuadRef;

use crate::format::Format;
use crate::model::{Description, Error, ErrorKind, Log, Result, remedy};
use crate::vocab::Vocabulary;

/// Options for writing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The format to write.
    pub format: Format,
    /// For `html`, just the tags; for `xml` and `oai-dc`, just each record's element, with no declaration or root.
    pub fragment: bool,
    /// Replace a character, or leave out a property, that the format cannot hold, with a warning, instead of failing.
    pub keep_going: bool,
}

/// Starts a format's writer.
pub(crate) type OpenFn = for<'a> fn(Destination<'a>, Context<'a>) -> Result<Box<dyn Writer + 'a>>;

/// Where output goes.
pub(crate) enum Destination<'a> {
    /// Not buffered: a writer gathers its own output.
    Stream(&'a mut (dyn Write + Send)),
    /// An existing, empty folder, for one file a record.
    Folder(&'a Path),
}

/// What a writer knows besides the descriptions.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub options: &'a WriteOptions,
    pub vocabulary: &'a Vocabulary,
    pub log: &'a Log,
}

/// Writes one output. What it is given already fits its format's [`crate::format::Holds`]: graph names come only to
/// the formats that have them, and record formats get only records with flat values.
///
/// Blank node labels that come in are unique within the output, and start with `b`. A writer that must label an
/// anonymous node starts its label with another letter.
pub(crate) trait Writer: Send {
    /// Writes a description with all its nodes. In RDF syntaxes, the same subject may come again.
    fn description(&mut self, description: &Description) -> Result<()>;

    /// Writes one statement of a long stream of RDF. Only RDF syntaxes get these.
    fn quad(&mut self, quad: QuadRef<'_>) -> Result<()> {
        let mut run = shape::Run::default();
        run.push(quad);
        run.take().map_or(Ok(()), |description| self.description(&description))
    }

    /// Suggests a prefix that the input used.
    fn prefix(&mut self, _prefix: &str, _namespace: &str) {}

    /// Ends the document and flushes it.
    fn finish(self: Box<Self>) -> Result<()>;
}

/// Starts the writer of `context`'s format.
pub(crate) fn open<'a>(destination: Destination<'a>, context: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    let format = context.options.format;
    let open: OpenFn = match format {
        Format::Turtle => turtle::open_turtle,
        Format::RdfXml => rdfxml::open,
        Format::NTriples => ntriples::open_triples,
        Format::NQuads => ntriples::open_quads,
        Format::TriG => turtle::open_trig,
        Format::JsonLd => jsonld::open,
        Format::Xml => xml::open_qualified,
        Format::OaiDc => xml::open_oai_dc,
        Format::Html => html::open,
        Format::Kev => kev::open_kev,
        Format::Coins => kev::open_coins,
        Format::Csv => table::open_csv,
        Format::DspaceCsv => table::open_dspace,
        Format::Tsv => table::open_tsv,
        Format::Xlsx => table::open_xlsx,
        Format::Json => json::open,
        _ => {
            let error = Error::new(ErrorKind::Unsupported, format!("{format} can be read but not written"));
            let nearest = if format == Format::Ods { Format::Xlsx } else { Format::Xml };
            return Err(error.with_help(remedy!("use ", option("to", "{nearest}"))));
        }
    };
    open(destination, context)
}

impl<'a> Destination<'a> {
    /// The same destination, for a shorter time.
    pub(crate) fn reborrow<'b>(self) -> Destination<'b>
    where
        'a: 'b,
    {
        match self {
            Self::Stream(stream) => Destination::Stream(stream),
            Self::Folder(folder) => Destination::Folder(folder),
        }
    }

    /// The stream, for a format that writes one file.
    pub(crate) fn stream(self) -> Result<&'a mut (dyn Write + Send)> {
        match self {
            Self::Stream(stream) => Ok(stream),
            Self::Folder(_) => Err(Error::usage("this format writes one file, and the output is a folder")),
        }
    }
}
