//! `dcstore convert` and `dcstore dumb-down`

use std::io::IsTerminal;
use std::path::PathBuf;

use super::flags::{self, MapFlags, ReadFlags, WriteFlags};
use super::{Session, output};
use crate::api::convert::{ConvertOptions, convert_to};
use crate::format::Holds;
use crate::model::Result;
use crate::read::Input;
use crate::reason::View;
use crate::rules::Rules;
use crate::vocab::Vocabulary;

/// Convert records from one syntax to another, with no store
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dcstore convert theses.csv --to rdfxml -o theses.rdf")]
pub(super) struct Args {
    /// The view to write [default: stated]
    #[arg(long, value_parser = flags::views())]
    view: Option<View>,
    #[arg(skip)]
    explain: bool,
    #[command(flatten)]
    conversion: Conversion,
}

/// Reduce records to the 15 elements with plain strings, and report what that loses
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dcstore dumb-down harvest.xml --to oai-dc --map dcterms:available=none")]
pub(super) struct DumbDownArgs {
    /// Show, on stderr, the statement and the chain of links that each result came from
    #[arg(long)]
    pub explain: bool,
    #[command(flatten)]
    conversion: Conversion,
}

#[derive(clap::Args)]
struct Conversion {
    /// Files, folders, archives, or - for standard input
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Clean the records on the way, by this table of rules
    #[arg(long, value_name = "FILE")]
    rules: Option<PathBuf>,
    #[command(flatten)]
    write: WriteFlags,
    #[command(flatten)]
    map: MapFlags,
    #[command(flatten)]
    read: ReadFlags,
}

impl From<DumbDownArgs> for Args {
    fn from(DumbDownArgs { explain, conversion }: DumbDownArgs) -> Self {
        Self { view: Some(View::Simple), explain, conversion }
    }
}

pub(super) fn run(args: Args, session: &Session) -> Result<()> {
    let Conversion { inputs, rules, write: output, map, read } = args.conversion;
    let write = output.options()?;
    let mut view = map.options(args.view, write.format.row().holds == Holds::Elements)?;
    view.explain = args.explain;
    let vocabulary = session.extend(Vocabulary::new())?;
    let rules = rules.map(|path| Rules::read(&Input::path(path), &vocabulary, &session.log)).transpose()?;
    let has_terminal_to_itself = !args.explain && (output.output.is_some() || !std::io::stdout().is_terminal());
    session.with_progress(has_terminal_to_itself, |progress| {
        let mut options = ConvertOptions { read: read.options(session, progress), view, write, vocabulary, rules };
        options.write.keep_going = options.read.keep_going;
        output::with_destination(output.output.as_deref(), options.write.format, |destination| {
            convert_to(&flags::inputs(&inputs), destination, &options, &session.log)
        })
    })
}
