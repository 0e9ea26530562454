//! `dcstore vocab export`

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::{Session, reasoner};
use crate::cli::output::with_stream;
use crate::format::Format;
use crate::model::{Error, Result, remedy};
use crate::registry::{schema, write_schema};
use crate::write::Destination;

/// Write the vocabulary as RDF, for other tools to reason with
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dcstore vocab export elements terms --to ntriples")]
pub(super) struct Args {
    /// Names that `vocab list --modules` shows [default: every module that is on]
    #[arg(value_name = "MODULE")]
    modules: Vec<String>,
    /// The RDF syntax to write [default: by the extension of -o, else turtle]
    #[arg(long, value_name = "FORMAT", value_parser = syntaxes(), ignore_case = true)]
    to: Option<Format>,
    /// The file to write, replaced only when complete
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(super) fn run(args: &Args, session: &Session) -> Result<()> {
    let name = args.output.as_deref().and_then(|path| path.file_name()).unwrap_or_default().to_string_lossy();
    let format = match (args.to, name.trim_end_matches(".gz").rsplit_once('.')) {
        (Some(format), _) => format,
        (None, None) => Format::default(),
        (None, Some((_, extension))) => Format::from_extension(extension).ok_or_else(|| {
            Error::usage(format!("the extension .{extension} names no format"))
                .with_help(remedy!("pass ", option("to", "FORMAT")))
        })?,
    };
    let reasoner = reasoner(session)?;
    let triples = schema(&reasoner, &args.modules.iter().map(String::as_str).collect::<Vec<_>>())?;
    with_stream(args.output.as_deref(), |out| {
        write_schema(triples, Destination::Stream(out), format, &reasoner, &session.log)
    })
}

fn syntaxes() -> impl TypedValueParser<Value = Format> {
    let offered = Format::all().filter(|format| format.is_writable() && format.is_rdf());
    let value = |format: Format| {
        PossibleValue::new(format.name()).aliases(Some(format.extension()).filter(|it| *it != format.name()))
    };
    PossibleValuesParser::new(offered.map(value)).try_map(|name| name.parse())
}
