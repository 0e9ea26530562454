//! From bytes to descriptions and quads: find the files, decode them, recognise their format, and read them.
//!
//! Readers push into a [`Sink`], so that one loop over the inputs serves every command.

mod blank_nodes;
pub(crate) mod crosswalk;
pub(crate) mod dcxml;
mod detect;
mod document;
pub(crate) mod html;
mod input;
pub(crate) mod json;
pub(crate) mod jsonld;
pub(crate) mod kev;
mod marc;
pub(crate) mod ntriples;
mod options;
mod rdfa;
pub(crate) mod rdfxml;
mod record;
mod relay;
pub(crate) mod repair;
mod schema_org;
mod sink;
pub(crate) mod table;
pub(crate) mod turtle;
mod values;
pub(crate) mod xml;

pub(crate) use document::Document;
pub use input::{Input, IntoQuad};
pub(crate) use input::{file_iri, read_inputs};
pub(crate) use options::Progress;
pub use options::ReadOptions;
pub(crate) use record::{RecordBuilder, Written};
pub(crate) use relay::{Sender, relay};
pub(crate) use sink::{Origin, Sink};
pub(crate) use values::inspect as inspect_values;
pub(crate) use values::scheme_fault;

use crate::format::Format;
use crate::model::{Diagnostic, Log, Result};
use crate::vocab::Vocabulary;

/// A format's reader. The caller names the file in any error, and tells the sink where the file begins and ends.
pub(crate) type ReadFn = fn(Document<'_>, &Context<'_>, &mut dyn Sink) -> Result<()>;

fn reader_of(format: Format) -> ReadFn {
    match format {
        Format::Turtle => turtle::read_turtle,
        Format::RdfXml => rdfxml::read,
        Format::NTriples => ntriples::read_triples,
        Format::NQuads => ntriples::read_quads,
        Format::TriG => turtle::read_trig,
        Format::JsonLd => jsonld::read,
        Format::Xml | Format::OaiDc | Format::Mods | Format::MarcXml | Format::DataCite | Format::Xoai => dcxml::read,
        Format::Marc => marc::read_iso2709,
        Format::Mrk => marc::read_mnemonic,
        Format::Rdfa => rdfa::read,
        Format::SchemaOrg => schema_org::read,
        Format::Html => html::read,
        Format::Kev => kev::read,
        Format::Coins => html::read_coins,
        Format::Csv | Format::DspaceCsv => table::read_csv,
        Format::Tsv => table::read_tsv,
        Format::Xlsx => table::read_xlsx,
        Format::Ods => table::read_ods,
        Format::Json => json::read,
    }
}

/// What a reader knows besides the bytes.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub origin: &'a Origin,
    pub options: &'a ReadOptions,
    pub vocabulary: &'a Vocabulary,
    pub log: &'a Log,
    /// For files that are read in turn with this vocabulary.
    pub xml_names: Option<&'a xml::NameCache>,
}

impl Context<'_> {
    /// Logs a diagnostic at a line of the file being read. See [`Log::report`].
    pub(crate) fn report(
        &self,
        code: &'static str,
        topic: &str,
        line: Option<u64>,
        build: impl FnOnce() -> Diagnostic,
    ) {
        self.log.report(code, topic, || build().at(&self.origin.name, line));
    }

    /// The IRI that relative references in the file are resolved against.
    pub(crate) fn base(&self) -> &str {
        self.options.base.as_deref().unwrap_or(self.origin.iri.as_str())
    }
}
