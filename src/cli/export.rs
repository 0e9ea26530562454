//! `dcstore export`

use super::flags::{self, MapFlags, WriteFlags};
use super::{Session, output};
use crate::api::ExportOptions;
use crate::format::Holds;
use crate::model::Result;
use crate::reason::View;
use crate::write::WriteOptions;

/// Write the store, or a part of it, in any format
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dcstore export -o catalogue.ttl\n  \
    dcstore export --to oai-dc --where '?record dc:language \"en\"'")]
pub(super) struct Args {
    /// The view to write [default: stated]
    #[arg(long, value_parser = flags::views())]
    view: Option<View>,
    /// Write only this source, by its name, IRI or path
    #[arg(long, value_name = "NAME")]
    source: Vec<String>,
    /// Write only the records that this graph pattern binds ?record to
    #[arg(long = "where", value_name = "PATTERN")]
    pattern: Option<String>,
    /// In RDF/XML, replace a character or leave out a property that cannot be written, with a warning
    #[arg(long)]
    keep_going: bool,
    #[command(flatten)]
    write: WriteFlags,
    #[command(flatten)]
    map: MapFlags,
}

pub(super) fn run(args: Args, session: &Session) -> Result<()> {
    let write = WriteOptions { keep_going: args.keep_going, ..args.write.options()? };
    let view = args.map.options(args.view, write.format.row().holds == Holds::Elements)?;
    let (store, options) = (session.store()?, ExportOptions { view, write, ..ExportOptions::default() });
    let selection = store.select(&args.source, args.pattern.as_deref())?;
    output::with_destination(args.write.output.as_deref(), options.write.format, |destination| {
        if store.export_to(destination, &selection, &options, &session.log)? == 0 {
            session.summarize("there are no records to write");
        }
        session.log.refuse_if(session.global.strict, 0)
    })
}
