//! `dcstore vocab list`

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::{Layout, Session, aligned, with_registry};
use crate::model::Result;
use crate::registry::{Entry, Filter, Kind};
use crate::vocab::Status;

/// List the terms, or the modules that they come in
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dcstore vocab list --modules")]
pub(super) struct Args {
    /// Only terms of these kinds
    #[arg(long, value_delimiter = ',', ignore_case = true, value_parser = one_of(&Kind::ALL, Kind::name))]
    kind: Vec<Kind>,
    /// Only terms with these statuses
    #[arg(long, value_delimiter = ',', ignore_case = true, value_parser = one_of(&Status::ALL, Status::name))]
    status: Vec<Status>,
    /// Also old namespaces, the members of code lists, and terms that are only mentioned
    #[arg(long)]
    all: bool,
    /// List the modules, and say which are on
    #[arg(long, conflicts_with_all = ["kind", "status", "all"])]
    modules: bool,
    #[command(flatten)]
    layout: Layout,
}

pub(super) fn run(args: Args, session: &Session) -> Result<()> {
    if args.modules {
        return args.layout.print(&session.vocabulary()?.modules(), |modules| {
            aligned(modules.iter().map(|module| {
                let state = if !module.is_built_in {
                    "added"
                } else if module.is_on {
                    "on"
                } else {
                    "off"
                };
                [module.name.clone(), state.to_owned(), module.summary.clone()]
            }))
        });
    }
    let filter = Filter { kinds: args.kind, statuses: args.status, all: args.all };
    let entries = with_registry(session, |registry| Ok(registry.list(&filter)))?;
    args.layout.print(&entries, |entries| aligned(entries.iter().map(row)))
}

fn row(entry: &Entry) -> [String; 4] {
    let status = entry.status.map_or("-", Status::name);
    [entry.name.clone(), entry.kind.name().into(), status.into(), entry.label.clone().unwrap_or_default()]
}

fn one_of<T: Copy + Send + Sync>(all: &'static [T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(move |&value| name(value))).try_map(move |written| {
        all.iter().copied().find(|&value| name(value).eq_ignore_ascii_case(&written)).ok_or("it is not known")
    })
}
