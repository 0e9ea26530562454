//! `dcstore query` and `dcstore update`

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::answers::Printer;
use super::flags::{self, MapFlags, ReadFlags, WriteFlags};
use super::session::counted;
use super::table::Table;
use super::{Session, output};
use crate::api::convert::{write_graph, write_table};
use crate::api::{LoadOptions, Store};
use crate::format::Format;
use crate::model::{Error, ErrorKind, Result};
use crate::read::{ReadOptions, file_iri};
use crate::reason::{View, ViewOptions};
use crate::sparql::{self, NamedQuery, QueryOptions, ResultsFormat};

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
enum Results {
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
    let Args { request, named, data, view, results, explain, write, map, read } = args;
    let options = QueryOptions { explain, ..request.options(map.options(view, false)?, session)? };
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
    let is_graph = sparql::answers_with_graph(&text, options.base.as_deref()).map_err(|error| request.locate(error))?;
    let store =
        if data.is_empty() { session.store()? } else { Store::temporary()?.with_modules(&session.global.vocab) };
    if !data.is_empty() {
        session.with_progress(true, |progress| {
            let options = LoadOptions { read: read.options(session, progress), ..LoadOptions::default() };
            store.load(&flags::inputs(&data), &options, &session.log)
        })?;
    }
    let (log, path) = (&session.log, write.output.as_deref());
    if !is_graph {
        let format = results_format(results, &write)?;
        return output::with_stream(path, |out| {
            if let Some(format) = format {
                write_table(out, format, |answers| store.answer(&text, &options, log, answers))?;
            } else {
                let mut printer = Printer::Ready(out);
                store.answer(&text, &options, log, &mut printer)?;
                printer.finish()?;
            }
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

/// `None` is an aligned table.
fn results_format(results: Option<Results>, write: &WriteFlags) -> Result<Option<ResultsFormat>> {
    let name = write.output.as_deref().and_then(Path::file_name).map(|name| name.to_string_lossy().to_lowercase());
    let extension = name.as_deref().and_then(|name| Some(name.trim_end_matches(".gz").rsplit_once('.')?.1));
    Ok(match (results, write.to.map(Format::name).or(extension)) {
        (Some(Results::Table), _) => None,
        (Some(Results::Csv), _) | (None, Some("csv")) => Some(ResultsFormat::Csv),
        (Some(Results::Tsv), _) | (None, Some("tsv" | "tab" | "txt")) => Some(ResultsFormat::Tsv),
        (Some(Results::Json), _) | (None, Some("json" | "srj")) => Some(ResultsFormat::Json),
        (Some(Results::Xml), _) | (None, Some("xml" | "srx")) => Some(ResultsFormat::Xml),
        (None, None) => (write.output.is_some() || !std::io::stdout().is_terminal()).then_some(ResultsFormat::Tsv),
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

pub(super) fn run_update(UpdateArgs { request, view }: UpdateArgs, session: &Session) -> Result<()> {
    let (text, options) =
        (request.text(session)?, request.options(ViewOptions { view, ..ViewOptions::default() }, session)?);
    let updated = session.store()?.update(&text, &options, &session.log).map_err(|error| request.locate(error))?;
    session.summarize(format!(
        "added {} and removed {}",
        counted(updated.added, "statement"),
        counted(updated.removed, "statement")
    ));
    Ok(())
}
