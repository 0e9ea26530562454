//! Bounds on what one input may ask of the machine. `docs/reference/limits.md` lists them for users.

/// Levels of nesting in XML, JSON, Turtle and SPARQL.
pub(crate) const NESTING: usize = 128;
/// Patterns, groups and operators in one SPARQL query or update, outside its blocks of data.
pub(crate) const QUERY_PARTS: usize = 4000;
/// Bytes of SPARQL that the parser may read again, beyond sixteen times the text: each `!` doubles what it governs.
pub(crate) const QUERY_REREAD_BYTES: usize = 256 << 10;
/// Bytes in one value, name or line.
pub(crate) const VALUE_BYTES: usize = 16 << 20;
/// Bytes in one record, and in a document that is read whole, such as an HTML page.
pub(crate) const RECORD_BYTES: usize = 64 << 20;
/// Bytes in one response of a harvested repository, packed or not. It is held in memory.
pub(crate) const RESPONSE_BYTES: usize = 256 << 20;
/// Statements in one record of a record format.
pub(crate) const RECORD_STATEMENTS: usize = 1_000_000;
/// Bytes that entities may add to an XML document, beyond ten times the bytes read.
pub(crate) const ENTITY_BYTES: usize = 16 << 20;
/// Attributes of one XML element, namespace declarations included.
pub(crate) const XML_ATTRIBUTES: usize = 10_000;
/// Times its packed size that an archive may expand to, once it has given [`ARCHIVE_GRACE_BYTES`].
pub(crate) const ARCHIVE_RATIO: u64 = 200;
/// Bytes that any archive may expand to, whatever its packed size.
pub(crate) const ARCHIVE_GRACE_BYTES: u64 = 64 << 20;
/// Bytes of what it has unpacked that an xz or zstd decoder may need to keep.
pub(crate) const WINDOW_BYTES: usize = 128 << 20;
/// Archives inside archives.
pub(crate) const ARCHIVE_NESTING: usize = 4;
/// Columns in a table: as many as a spreadsheet has.
pub(crate) const TABLE_COLUMNS: usize = 16_384;
/// Rows in an application profile, or in its table of prefixes.
pub(crate) const PROFILE_ROWS: usize = 10_000;
/// Rows in a sheet: as many as a spreadsheet has. CSV and TSV have no such limit.
pub(crate) const SHEET_ROWS: usize = 1_048_576;
/// Bytes in the shared strings of an Excel workbook, which are held in memory.
pub(crate) const SHARED_STRING_BYTES: usize = 256 << 20;
