//! What a file is, by its content. Its extension only settles what the content leaves open.

mod markup;
mod text;

use super::json::looks_like_record;
use super::marc::{looks_like_iso2709, looks_like_mnemonic};
use super::table::looks_like_table;
use super::{Context, Document};
use crate::format::Format;
use crate::model::Result;

/// Bytes in which a binary format shows itself.
const SIGNATURE_BYTES: usize = 512;
/// Bytes of text that are looked at.
const SAMPLE_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    Text(Format),
    /// Nothing but white space.
    Empty,
    /// Something that may well hold records, in a form that we cannot open.
    Closed {
        what: &'static str,
        help: &'static str,
    },
    Binary(&'static str),
    /// Text in no known format.
    Unknown,
}

/// The format that a file's name suggests.
pub(super) fn hint(name: &str) -> Option<Format> {
    Format::from_extension(name.rsplit_once('.')?.1)
}

pub(super) fn is_hidden(name: &str) -> bool {
    name.starts_with('.') && name != ".." || name == "__MACOSX"
}

/// Whether a file in a folder is not worth opening. Prose, code and style sheets may quote Dublin Core, and a backup
/// or a lock file would repeat it, so their content would mislead.
pub(super) fn is_never_metadata(name: &str) -> bool {
    const EXTENSIONS: &[&str] =
        &["bak", "css", "dtd", "js", "md", "php", "py", "rq", "rst", "ru", "sparql", "svg", "xsd", "xsl", "xslt"];
    const PROSE: &[&str] = &["changelog", "copying", "licence", "license", "readme"];
    let is_in = |names: &[&str], word: &str| names.iter().any(|name| name.eq_ignore_ascii_case(word));
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, "txt"));
    is_hidden(name)
        || name.starts_with("~$")
        || name.ends_with('~')
        || is_in(EXTENSIONS, extension)
        || is_in(PROSE, stem) && extension.eq_ignore_ascii_case("txt")
}

/// Whether the document is XML whose root element has this name.
pub(super) fn root_is(document: &mut Document<'_>, name: &str, context: &Context<'_>) -> Result<bool> {
    let (sample, _) = document.sample(SAMPLE_BYTES, context)?;
    Ok(markup::root(&sample).is_some_and(|root| root.name == name.as_bytes()))
}

/// `is_named` says that the user asked for this very file, so that it needs less evidence of holding records.
pub(super) fn content(
    document: &mut Document<'_>,
    hint: Option<Format>,
    is_named: bool,
    context: &Context<'_>,
) -> Result<Content> {
    if let Some(content) = signature(document.peek(SIGNATURE_BYTES)?, &context.origin.name) {
        return Ok(content);
    }
    if looks_like_iso2709(document.peek(SIGNATURE_BYTES)?) {
        return Ok(Content::Text(Format::Marc));
    }
    let (sample, is_whole) = document.sample(SAMPLE_BYTES, context)?;
    let sample = sample.trim_ascii_start();
    if sample.is_empty() && is_whole {
        return Ok(Content::Empty);
    }
    // A workbook is a zip, so this is some other export under a workbook's name.
    let hint = hint.filter(|format| !matches!(format, Format::Xlsx | Format::Ods));
    if let Some(format) = markup::format(sample, hint) {
        return Ok(Content::Text(format));
    }
    if looks_like_mnemonic(sample) {
        return Ok(Content::Text(Format::Mrk));
    }
    if hint == Some(Format::Marc) && sample.contains(&0x1E) {
        return Ok(Content::Text(Format::Marc));
    }
    let head = &sample[..sample.len().min(1024)];
    let controls = head.iter().filter(|byte| matches!(byte, 0..=8 | 0x0E..=0x19 | 0x1C..=0x1F)).count();
    if controls > 2 && controls * 32 > head.len() && !text::starts_with_statement(sample) {
        return Ok(Content::Binary("a binary file"));
    }
    Ok(match text::format(sample, is_whole, hint, context).or(hint) {
        Some(Format::Json) if !is_named && !looks_like_record(&String::from_utf8_lossy(sample), context) => {
            Content::Unknown
        }
        Some(Format::Csv | Format::Tsv)
            if !is_named && !looks_like_table(&String::from_utf8_lossy(sample), context) =>
        {
            Content::Unknown
        }
        format => format.map_or(Content::Unknown, Content::Text),
    })
}

fn signature(head: &[u8], name: &str) -> Option<Content> {
    let packed =
        |what| Content::Closed { what, help: "unpack it first; dcstore opens gzip, bzip2, xz, zstd, zip and tar" };
    Some(match head {
        [b'%', b'P', b'D', b'F', b'-', ..] => Content::Binary("a PDF document"),
        [0x89, b'P', b'N', b'G', ..] | [0xFF, 0xD8, 0xFF, ..] | [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => {
            Content::Binary("an image")
        }
        [b'I', b'I', 42, 0, ..] | [b'M', b'M', 0, 42, ..] => Content::Binary("an image"),
        [b'7', b'z', 0xBC, 0xAF, ..] => packed("a 7-Zip archive"),
        [b'R', b'a', b'r', b'!', 0x1A, ..] => packed("a RAR archive"),
        [0xD0, 0xCF, 0x11, 0xE0, ..] if name.to_ascii_lowercase().contains(".xls") => Content::Closed {
            what: "an old or password-protected Excel workbook",
            help: "save it as xlsx with no password, or as CSV",
        },
        _ => return None,
    })
}
