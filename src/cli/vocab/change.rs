//! `dcstore vocab add` and `dcstore vocab remove`

use super::{Session, printable};
use crate::model::Result;
use crate::registry::Change;
use crate::vocab::Setting;

/// Add terms, schemes or a code list to the store's vocabulary, or switch a built-in module on
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dcstore vocab add examples/vocab/local.ttl")]
pub(super) struct AddArgs {
    /// A file in any RDF syntax, or the name of a built-in module
    #[arg(value_name = "FILE|MODULE")]
    file: String,
    /// The module's name; a module of that name is replaced [default: the file's name]
    #[arg(long)]
    name: Option<String>,
}

/// Remove a module from the store's vocabulary, or switch a built-in one off
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dcstore vocab remove local.ttl")]
pub(super) struct RemoveArgs {
    /// A name that `vocab list --modules` shows
    module: String,
}

pub(super) fn add(args: &AddArgs, session: &Session) -> Result<()> {
    apply(session, |settings| Change::add(settings, &args.file, args.name.as_deref(), &session.log))
}

pub(super) fn remove(args: &RemoveArgs, session: &Session) -> Result<()> {
    apply(session, |settings| Change::remove(settings, &args.module))
}

/// The store is created only once the change is known to be good.
fn apply(session: &Session, plan: impl FnOnce(&[(String, Setting)]) -> Result<Change>) -> Result<()> {
    let existing = session.existing_store()?;
    let settings = existing.as_ref().map(|store| store.settings()).transpose()?.unwrap_or_default();
    let Change { module, setting, summary } = plan(&settings)?;
    session.log.refuse_if(session.global.strict, 0)?;
    existing.map_or_else(|| session.open_or_create_store(), Ok)?.set_module(&module, setting)?;
    session.summarize(printable(&summary));
    Ok(())
}
