//! The one table of formats. It feeds the flags, the help, content negotiation and the contract tests.

use std::fmt;
use std::str::FromStr;

use crate::model::{Error, Result};

/// A syntax that records come in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Turtle.
    #[default]
    Turtle,
    /// RDF/XML.
    RdfXml,
    /// N-Triples.
    NTriples,
    /// N-Quads.
    NQuads,
    /// TriG.
    TriG,
    /// JSON-LD.
    JsonLd,
    /// Qualified Dublin Core in XML; on input, any XML that holds Dublin Core.
    Xml,
    /// Simple Dublin Core in OAI-PMH's `oai_dc` container.
    OaiDc,
    /// HTML `<meta>` and `<link>` tags.
    Html,
    /// OpenURL key/encoded-value pairs, one record a line.
    Kev,
    /// COinS spans.
    Coins,
    /// Comma-separated values.
    Csv,
    /// Tab-separated values.
    Tsv,
    /// An Excel workbook.
    Xlsx,
    /// An OpenDocument spreadsheet, for input only.
    Ods,
    /// JSON Lines, one plain record a line.
    Json,
    /// MODS 3, for input only, as are the next seven.
    Mods,
    /// MARC 21 in MARCXML or MarcXchange.
    MarcXml,
    /// MARC 21 in ISO 2709, in UTF-8 or MARC-8.
    Marc,
    /// MARC 21 as the text of MARCMaker and MarcEdit.
    Mrk,
    /// DataCite XML, versions 3 and 4.
    DataCite,
    /// DSpace's xoai.
    Xoai,
    /// All the RDFa of a page, in any vocabulary.
    Rdfa,
    /// The schema.org of a page or of a JSON-LD file, mapped to Dublin Core.
    SchemaOrg,
    /// The CSV that DSpace's batch import takes.
    DspaceCsv,
}

/// What a format can hold, and so what its writer is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Holds {
    /// Any RDF, with graph names.
    Quads,
    /// Any RDF, in one graph.
    Triples,
    /// Records whose every value is [`crate::model::Flat`].
    Records,
    /// Records of the 15 elements, with plain strings.
    Elements,
}

pub(crate) struct Row {
    pub format: Format,
    pub name: &'static str,
    /// The first is the one to write.
    pub extensions: &'static [&'static str],
    /// The first is the one to send.
    pub media_types: &'static [&'static str],
    pub holds: Holds,
    pub is_writable: bool,
}

macro_rules! table {
    ($($format:ident $name:literal $extensions:tt $media_types:tt $holds:ident $is_writable:literal;)*) => {
        &[$(Row {
            format: Format::$format,
            name: $name,
            extensions: &$extensions,
            media_types: &$media_types,
            holds: Holds::$holds,
            is_writable: $is_writable,
        }),*]
    };
}

/// In the order of [`Format`]'s variants.
pub(crate) const TABLE: &[Row] = table! {
    Turtle "turtle" ["ttl", "turtle"] ["text/turtle", "application/x-turtle"] Triples true;
    RdfXml "rdfxml" ["rdf", "owl", "rdfs", "xmp", "rss"] ["application/rdf+xml"] Triples true;
    NTriples "ntriples" ["nt"] ["application/n-triples"] Triples true;
    NQuads "nquads" ["nq"] ["application/n-quads"] Quads true;
    TriG "trig" ["trig"] ["application/trig"] Quads true;
    JsonLd "jsonld" ["jsonld"] ["application/ld+json"] Quads true;
    Xml "xml" ["xml", "opf"] ["application/xml", "text/xml"] Records true;
    OaiDc "oai-dc" ["xml"] ["application/xml"] Elements true;
    Html "html" ["html", "htm", "xhtml", "shtml"] ["text/html", "application/xhtml+xml"] Records true;
    Kev "kev" ["kev"] ["application/x-www-form-urlencoded"] Elements true;
    Coins "coins" ["html"] ["text/html"] Elements true;
    Csv "csv" ["csv"] ["text/csv"] Records true;
    Tsv "tsv" ["tsv", "tab"] ["text/tab-separated-values"] Records true;
    Xlsx "xlsx" ["xlsx"] ["application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"] Records true;
    Ods "ods" ["ods"] ["application/vnd.oasis.opendocument.spreadsheet"] Records false;
    Json "json" ["jsonl", "json", "ndjson"] ["application/jsonl", "application/x-ndjson", "application/json"]
        Records true;
    Mods "mods" ["mods"] ["application/mods+xml"] Records false;
    MarcXml "marcxml" ["marcxml"] ["application/marcxml+xml"] Records false;
    Marc "marc" ["mrc", "marc"] ["application/marc"] Records false;
    Mrk "mrk" ["mrk", "mrk8"] ["text/x-marc-mnemonic"] Records false;
    DataCite "datacite" ["xml"] ["application/vnd.datacite.datacite+xml"] Records false;
    Xoai "xoai" ["xml"] ["application/xml"] Records false;
    Rdfa "rdfa" ["html"] ["text/html"] Records false;
    SchemaOrg "schema-org" ["jsonld"] ["application/vnd.schemaorg.ld+json"] Records false;
    DspaceCsv "dspace-csv" ["csv"] ["text/csv"] Records true;
};

impl Format {
    /// Every format. All can be read.
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|row| row.format)
    }

    /// The format that a file extension (without its dot, in any letter case) suggests.
    pub fn from_extension(extension: &str) -> Option<Self> {
        Self::all().find(|format| format.row().extensions.iter().any(|known| known.eq_ignore_ascii_case(extension)))
    }

    /// The format of a media type. Parameters such as `charset` are ignored.
    pub fn from_media_type(media_type: &str) -> Option<Self> {
        let essence = media_type.split(';').next()?.trim();
        Self::all().find(|format| format.row().media_types.iter().any(|known| known.eq_ignore_ascii_case(essence)))
    }

    /// The name that `--from` and `--to` take.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// The usual file extension, without its dot.
    pub fn extension(self) -> &'static str {
        self.row().extensions[0]
    }

    /// The usual media type.
    pub fn media_type(self) -> &'static str {
        self.row().media_types[0]
    }

    /// Whether dcstore can write the format, as well as read it.
    pub fn is_writable(self) -> bool {
        self.row().is_writable
    }

    pub(crate) fn is_rdf(self) -> bool {
        matches!(self.row().holds, Holds::Quads | Holds::Triples)
    }

    pub(crate) fn row(self) -> &'static Row {
        &TABLE[self as usize]
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let letters = |text: &str| text.replace(['-', '_', '/'], "").to_ascii_lowercase();
        Self::all().find(|format| letters(format.name()) == letters(name)).or(Self::from_extension(name)).ok_or_else(
            || {
                let names: Vec<_> = Self::all().map(Self::name).collect();
                Error::usage(format!("\"{name}\" is not a format"))
                    .with_help(format!("use one of {}", names.join(", ")))
            },
        )
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
