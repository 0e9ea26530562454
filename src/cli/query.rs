//! `dcstore query` and `dcstore update`

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::answers::Printer;
use super::changes::DryRunFlags;
use super::flags::{self, MapFlags, ReadFlags, WriteFlags};
use super::session::counted;
use super::table::Table;
use super::{Session, output};
use crate::api::convert::{write_graph, write_table};
use crate::api::{LoadOptions, Store, UpdateOptions};
use crate::format::Format;
use crate::model::{Error, ErrorKind, Result};
use crate::read::{ReadOptions, file_iri};
use crate::reason::{View, ViewOptions};
use crate::sparql::{self, Answers, NamedQuery, QueryOptions, ResultsFormat};
use crate::vocab::Vocabulary;

/// Answer a SPARQL query
///
/// The usual prefixes, such as dc:, dcterms: and marcrel:, need no declaration.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dcstore query 'SELECT ?record ?date { ?record dc:date ?date }'\n  \
    dcstore query --named records-lacking --bind element=dc:rights")]
#[command(group = clap::ArgGroup::new("which").args(["text", "file", "named"]).required(true))]
pub(super) struct Args {
    #[command(flatten)]
    request: Request,
    /// Run a built-in query; with no name, list them
    #[arg(long, value_name = "NAME", num_args = 0..=1, default_missing_value = "")]
    named: Option<String>,
    /// Query these files, with no store
    #[arg(long, value_name = "INPUT")]
    data: Vec<PathBuf>,
    /// Clean those files by this table of rules
    #[arg(long, value_name = "FILE", requires = "data")]
    rules: Option<PathBuf>,
    /// Query only this source, by its name, IRI or path
    #[arg(long, value_name = "NAME")]
    source: Vec<String>,
    /// The view to query [default: inferred]
    #[arg(long, value_parser = flags::views())]
    view: Option<View>,
    /// The format for SELECT and ASK [default: by the extension of -o, else table on a terminal, else tsv]
    #[arg(long, value_name = "FORMAT", ignore_case = true, conflicts_with = "to")]
    results: Option<Results>,
    /// Show the plan on stderr, with the refinements that each pattern searches
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    write: WriteFlags,
    #[command(flatten)]
    map: MapFlags,
    #[command(flatten)]
    read: ReadFlags,
}

/// Change the store with SPARQL Update, in one transaction
///
/// A deletion with no GRAPH holds in every source.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
    dcstore update 'DELETE { ?r dc:language \"English\" } INSERT { ?r dc:language \"en\" } WHERE { ?r dc:language \"English\" }'")]
#[command(group = clap::ArgGroup::new("which").args(["text", "file"]).required(true))]
pub(super) struct UpdateArgs {
    #[command(flatten)]
    request: Request,
    /// The view that WHERE matches [default: stated]
    #[arg(long, value_parser = flags::views())]
    view: Option<View>,
    /// Match in this source only, and write there
    #[arg(long, value_name = "NAME")]
    source: Option<String>,
    /// Make the update again after each later load, in the records of that load
    #[arg(long)]
    keep: bool,
    #[command(flatten)]
    dry_run: DryRunFlags,
}

#[derive(clap::Args)]
struct Request {
    /// The SPARQL, or - for standard input
    text: Option<String>,
    /// Read the SPARQL from a file
    #[arg(short, long)]
    file: Option<PathBuf>,
    /// Give a variable a value: text, <iri>, prefix:name, "text"@en or "5"^^xsd:integer
    #[arg(long, value_name = "VAR=VALUE")]
    bind: Vec<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Results {
    Table,
    Csv,
    Tsv,
    Json,
    Xml,
}

impl Request {
    fn text(&self, session: &Session) -> Result<String> {
        let path = self.file.clone().or_else(|| self.text.as_ref().filter(|text| *text == "-").map(PathBuf::from));
        match flags::inputs(path.as_slice()).first() {
            Some(input) => input.text(&ReadOptions::default(), &session.log),
            None => Ok(self.text.clone().unwrap_or_default()),
        }
    }

    /// Relative IRIs name files, as sources do: beside the query's file, or else in the current folder.
    fn options(&self, view: ViewOptions, session: &Session) -> Result<QueryOptions> {
        let binding = |text: &String| {
            let (name, value) =
                text.split_once('=').ok_or_else(|| Error::usage(format!("--bind {text} needs an = in it")))?;
            Ok((name.trim_start_matches(['?', '$']).to_owned(), sparql::parse_value(value)?))
        };
        let base = Some(file_iri(self.file.as_deref().unwrap_or(Path::new("query"))).into_string());
        let bindings = self.bind.iter().map(binding).collect::<Result<_>>()?;
        Ok(QueryOptions { view, bindings, base, strict: session.global.strict, ..QueryOptions::default() })
    }

    fn locate(&self, error: Error) -> Error {
        match &self.file {
            Some(file) if error.place().line.is_some() => error.in_file(&file.display().to_string()),
            None if error.kind() == ErrorKind::Syntax
                && self.text.as_ref().is_some_and(|text| Path::new(text).is_file()) =>
            {
                error.with_help("to read it from a file, pass -f FILE")
            }
            None if error.kind() == ErrorKind::Syntax
                && self.text.as_ref().is_some_and(|text| NamedQuery::find(text).is_ok()) =>
            {
                error.with_help("to run a built-in query, pass --named NAME")
            }
            _ => error,
        }
    }
}

pub(super) fn run(args: Args, session: &Session) -> Result<()> {
    let Args { request, named, data, rules, source, view, results, explain, write, map, read } = args;
    let mut options = QueryOptions { explain, ..request.options(map.options(view, false)?, session)? };
    let text = match named.as_deref() {
        Some("") => return list(),
        Some(name) => {
            let named = NamedQuery::find(name)?;
            named.require(|name| options.bindings.iter().any(|(bound, _)| bound == name))?;
            named.check_values(&options.bindings)?;
            named.text.to_owned()
        }
        None => request.text(session)?,
    };
    let store = match data.is_empty() {
        true => session.store(),
        false => Store::temporary().map(|store| store.with_modules(&session.global.vocab)),
    };
    // A mistake in the query is worth more than that there is no store.
    let vocabulary = store.as_ref().map_or_else(|_| Ok(Vocabulary::new()), |store| store.vocabulary(&session.log));
    let known = vocabulary.as_ref().map_or_else(|_| Vocabulary::new(), Clone::clone);
    let is_graph = sparql::answers_with_graph(&text, options.base.as_deref(), &Vec::from_iter(known.prefixes()));
    let (is_graph, store) = (is_graph.map_err(|error| request.locate(error))?, vocabulary.and(store)?);
    if !data.is_empty() {
        let rules = rules.map(|file| super::rules::read(&file, &store, session)).transpose()?;
        session.with_progress(true, |progress| {
            let options = LoadOptions { read: read.options(session, progress), rules, ..LoadOptions::default() };
            store.load(&flags::inputs(&data), &options, &session.log)
        })?;
    }
    if !source.is_empty() {
        let sources = store.find_sources(&source)?;
        (options.default_graphs, options.named_graphs) = (Some(sources.clone()), Some(sources));
        named.is_some().then(|| NamedQuery::keep_vocabulary(&mut options));
    }
    let (log, path) = (&session.log, write.output.as_deref());
    if !is_graph {
        let format = results_format(results, &write)?;
        return output::with_stream(path, |out| {
            write_answers(out, format, |answers| store.answer(&text, &options, log, answers))?;
            log.refuse_if(session.global.strict, 0)
        });
    }
    if results.is_some() {
        return Err(
            Error::usage("the answer to CONSTRUCT or DESCRIBE is a graph, not a table").with_help("use --to FORMAT")
        );
    }
    let write = write.options()?;
    output::with_destination(path, write.format, |destination| {
        store.with_context(log, |context| {
            write_graph(destination, &write, context, |to| store.answer(&text, &options, log, to))
        })?;
        log.refuse_if(session.global.strict, 0)
    })
}

/// Writes the table that `ask` gives: in a results format, or else aligned.
fn write_answers(
    out: &mut dyn std::io::Write,
    format: Option<ResultsFormat>,
    ask: impl FnOnce(&mut dyn Answers) -> Result<()>,
) -> Result<()> {
    let Some(format) = format else {
        let mut printer = Printer::Ready(out);
        return ask(&mut printer).and_then(|()| printer.finish());
    };
    write_table(out, format, ask)
}

/// Writes a table to a file or to standard output, as `--results` says.
pub(super) fn write_results(
    results: Option<Results>,
    path: Option<&Path>,
    ask: impl FnOnce(&mut dyn Answers) -> Result<()>,
) -> Result<()> {
    let format = format_for(results, None, path)?;
    output::with_stream(path, |out| write_answers(out, format, ask))
}

/// `None` is an aligned table.
pub(super) fn results_format(results: Option<Results>, write: &WriteFlags) -> Result<Option<ResultsFormat>> {
    format_for(results, write.to, write.output.as_deref())
}

fn format_for(results: Option<Results>, to: Option<Format>, path: Option<&Path>) -> Result<Option<ResultsFormat>> {
    let name = path.and_then(Path::file_name).map(|name| name.to_string_lossy().to_lowercase());
    let extension = name.as_deref().and_then(|name| Some(name.trim_end_matches(".gz").rsplit_once('.')?.1));
    Ok(match (results, to.map(Format::name).or(extension)) {
        (Some(Results::Table), _) => None,
        (Some(Results::Csv), _) | (None, Some("csv")) => Some(ResultsFormat::Csv),
        (Some(Results::Tsv), _) | (None, Some("tsv" | "tab" | "txt")) => Some(ResultsFormat::Tsv),
        (Some(Results::Json), _) | (None, Some("json" | "srj")) => Some(ResultsFormat::Json),
        (Some(Results::Xml), _) | (None, Some("xml" | "srx")) => Some(ResultsFormat::Xml),
        (None, None) => (path.is_some() || !std::io::stdout().is_terminal()).then_some(ResultsFormat::Tsv),
        (None, Some(other)) => {
            return Err(Error::usage(format!(
                "the answer to SELECT or ASK is a table, and cannot be written as {other}"
            ))
            .with_help("pass --results table, csv, tsv, json or xml"));
        }
    })
}

fn list() -> Result<()> {
    output::with_stream(None, |out| {
        let mut table = Table::for_stdout(out, ["name", "--bind", "answers"]);
        for query in NamedQuery::ALL {
            let parameters: Vec<_> = query.parameters().map(|(name, _)| name).collect();
            table.row([query.name, &parameters.join(", "), query.summary()])?;
        }
        table.finish()
    })
}

pub(super) fn run_update(
    UpdateArgs { request, view, source, keep, dry_run }: UpdateArgs,
    session: &Session,
) -> Result<()> {
    let (text, query) =
        (request.text(session)?, request.options(ViewOptions { view, ..ViewOptions::default() }, session)?);
    dry_run.run(&session.store()?, session, |store| {
        let updated = store.update_with(&text, &UpdateOptions { query, source, keep }, &session.log);
        let updated = updated.map_err(|error| request.locate(error))?;
        let [added, removed] = [updated.added, updated.removed].map(|count| counted(count, "statement"));
        Ok((format!("added {added} and removed {removed}"), updated.changes))
    })
}
