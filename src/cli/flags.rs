//! Groups of flags that several commands take.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::Session;
use crate::format::Format;
use crate::model::{Error, Result};
use crate::read::{Input, Progress, ReadOptions};
use crate::reason::{View, ViewOptions};
use crate::scheme::DateOrder;
use crate::write::WriteOptions;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Reading")]
pub(super) struct ReadFlags {
    /// The format of the input [default: recognised by content]
    #[arg(long, value_name = "FORMAT", value_parser = formats(|_| true), ignore_case = true)]
    from: Option<Format>,
    /// The character encoding of the input, such as windows-1251 [default: detected]
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// The base for relative IRIs [default: each file's own IRI]
    #[arg(long, value_name = "IRI")]
    base: Option<String>,
    /// Skip a file that cannot be read, name it, and exit 1
    #[arg(long)]
    keep_going: bool,
    /// Name each record by this property or column
    #[arg(long, value_name = "PROPERTY")]
    id_from: Option<String>,
    /// What separates several values in a cell; for one column, as in 'Subject=;' [default: ||]
    #[arg(long, value_name = "[HEADER=]SEP")]
    split: Vec<String>,
    /// Read a column as a property, as in 'Auteur=dc:creator'
    #[arg(long, value_name = "HEADER=PROPERTY", value_parser = pair)]
    column: Vec<(String, String)>,
    /// The sheet to read, by name or number
    #[arg(long, value_name = "SHEET")]
    sheet: Option<String>,
    /// Take a JSON-LD context from a file; contexts are never fetched
    #[arg(long, value_name = "URL=FILE", value_parser = pair)]
    context: Vec<(String, String)>,
    /// Rewrite dates, languages and types in their standard forms, and log each change
    #[arg(long)]
    normalize: bool,
    /// How --normalize reads a date such as 04/05/2005
    #[arg(long, value_name = "ORDER", requires = "normalize", value_parser = date_orders())]
    date_order: Option<DateOrder>,
    /// A table of crosswalk rows, which come before the built-in ones
    #[arg(long, value_name = "FILE")]
    crosswalk: Option<PathBuf>,
    /// Make each setSpec of an OAI-PMH header a ds:inSet statement
    #[arg(long)]
    with_sets: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Dumb-down")]
pub(super) struct MapFlags {
    /// Dumb a property and its refinements down to an element, or to none
    #[arg(long, value_name = "PROPERTY=ELEMENT", value_parser = pair)]
    map: Vec<(String, String)>,
    /// Dumb down without the vocabulary: keep only the 15 elements themselves
    #[arg(long)]
    uninformed: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Writing")]
pub(super) struct WriteFlags {
    /// The format to write [default: by the extension of -o, else turtle]
    #[arg(long, value_name = "FORMAT", value_parser = formats(Format::is_writable), ignore_case = true)]
    pub to: Option<Format>,
    /// The file to write, replaced only when complete; for html, a folder takes one page a record
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Write just the tags (html) or just each record's element (xml, oai-dc)
    #[arg(long)]
    fragment: bool,
}

impl ReadFlags {
    pub(super) fn options(self, session: &Session, progress: Option<Arc<Progress>>) -> ReadOptions {
        ReadOptions {
            format: self.from,
            encoding: self.encoding,
            base: self.base,
            strict: session.global.strict,
            keep_going: self.keep_going,
            id_from: self.id_from,
            split: self.split.iter().rfind(|split| column_split(split).is_none()).cloned(),
            column_splits: self.split.iter().filter_map(|split| column_split(split)).collect(),
            columns: self.column,
            sheet: self.sheet,
            contexts: self.context.into_iter().map(|(url, file)| (url, file.into())).collect(),
            normalize: self.normalize,
            date_order: self.date_order,
            crosswalk: self.crosswalk,
            with_sets: self.with_sets,
            progress,
            ..ReadOptions::default()
        }
    }
}

impl MapFlags {
    /// `is_simple` says whether the command will dumb down: otherwise these flags would do nothing, in silence.
    pub(super) fn options(self, view: Option<View>, is_simple: bool) -> Result<ViewOptions> {
        if !is_simple && view != Some(View::Simple) && (self.uninformed || !self.map.is_empty()) {
            return Err(
                Error::usage("--map and --uninformed apply only to the simple view").with_help("add --view simple")
            );
        }
        Ok(ViewOptions { view, map: self.map, uninformed: self.uninformed, explain: false })
    }
}

impl WriteFlags {
    pub(super) fn options(&self) -> Result<WriteOptions> {
        let extension = self.output.as_deref().filter(|path| !path.is_dir()).and_then(|path| {
            let is_gzip = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
            if is_gzip { Path::new(path.file_stem()?).extension() } else { path.extension() }
        });
        let format = match (self.to, extension.map(|extension| extension.to_string_lossy())) {
            (Some(format), _) => format,
            (None, None) => Format::default(),
            (None, Some(extension)) => Format::from_extension(&extension).ok_or_else(|| {
                Error::usage(format!("the extension .{extension} names no format")).with_help("pass --to FORMAT")
            })?,
        };
        Ok(WriteOptions { format, fragment: self.fragment, keep_going: false })
    }
}

/// The inputs named on the line, where `-` is standard input.
pub(super) fn inputs(paths: &[PathBuf]) -> Vec<Input> {
    paths.iter().map(|path| if path == Path::new("-") { Input::stdin() } else { Input::path(path) }).collect()
}

pub(super) fn views() -> impl TypedValueParser<Value = View> {
    PossibleValuesParser::new(View::NAMED.map(View::name)).try_map(|name| name.parse())
}

fn formats(is_offered: fn(Format) -> bool) -> impl TypedValueParser<Value = Format> {
    let offered = Format::all().filter(move |format| is_offered(*format)).map(|format| {
        let extensions = format.row().extensions.iter().copied();
        let own = extensions.filter(move |extension| Format::from_extension(extension) == Some(format));
        clap::builder::PossibleValue::new(format.name())
            .aliases(own)
            .aliases((format == Format::OaiDc).then_some("oai_dc"))
    });
    PossibleValuesParser::new(offered).try_map(|name| name.parse())
}

fn date_orders() -> impl TypedValueParser<Value = DateOrder> {
    PossibleValuesParser::new(["dmy", "mdy", "ymd"]).map(|name| match name.as_str() {
        "dmy" => DateOrder::Dmy,
        "mdy" => DateOrder::Mdy,
        _ => DateOrder::Ymd,
    })
}

/// `Subject=;` as a header and its separator. A separator such as `=` or ` == ` has no name before it.
fn column_split(text: &str) -> Option<(String, String)> {
    let (header, separator) = text.split_once('=').filter(|(header, _)| header.contains(char::is_alphanumeric))?;
    Some((header.to_owned(), separator.to_owned()))
}

/// Splits at the last `=`, since a header or a URL on the left may hold one.
fn pair(text: &str) -> Result<(String, String), &'static str> {
    text.rsplit_once('=').map(|(left, right)| (left.to_owned(), right.to_owned())).ok_or("it needs an = in it")
}
