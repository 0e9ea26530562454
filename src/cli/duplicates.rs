//! `dcstore duplicates`, and what it shares with `dcstore clusters`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use oxrdf::{Literal, Term, Variable};

use super::answers::Printer;
use super::flags::{self, ReadFlags};
use super::session::counted;
use super::{Session, output};
use crate::api::convert::write_table;
use crate::api::{LoadOptions, Store};
use crate::duplicates::DuplicateOptions;
use crate::model::{Error, Result};
use crate::sparql::{Answers, ResultsFormat};

/// List records that are probably one resource
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  dcstore duplicates\n  dcstore duplicates ours.csv theirs.xml --across-sources -o pairs.csv"
)]
pub(super) struct Args {
    /// Give a group at most one record of each source or file: the best match
    #[arg(long)]
    across_sources: bool,
    #[command(flatten)]
    survey: Survey,
}

/// Which records to look through, and how to list what is found.
#[derive(clap::Args)]
pub(super) struct Survey {
    /// Files, folders, archives, or - for standard input [default: the store]
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Take only this source of the store
    #[arg(long, value_name = "NAME", conflicts_with = "inputs")]
    pub source: Vec<String>,
    /// How to write the rows [default: by the extension of -o, else a table on a terminal and tsv in a pipe]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    results: Option<Results>,
    /// The file to write, replaced only when complete
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    read: ReadFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Results {
    Table,
    Csv,
    #[value(alias = "txt", alias = "tab")]
    Tsv,
    #[value(alias = "srj")]
    Json,
    #[value(alias = "srx")]
    Xml,
}

pub(super) fn run(Args { across_sources, survey }: Args, session: &Session) -> Result<()> {
    let (results, options) = (survey.results()?, DuplicateOptions { sources: survey.source.clone(), across_sources });
    let groups = survey.store(session)?.duplicates(&options, &session.log)?;
    let records = groups.iter().map(|group| group.len() as u64).sum();
    session.summarize(format!("{} in {}", counted(records, "record"), counted(groups.len() as u64, "group")));
    let text = |text: Option<String>| text.map(|text| Literal::from(text).into());
    let rows = (1_u64..).zip(groups).flat_map(|(number, group)| group.into_iter().map(move |it| (number, it)));
    let rows = rows.map(|(number, it)| {
        let score = Literal::new_typed_literal(format!("{:.2}", it.score), oxrdf::vocab::xsd::DECIMAL);
        let (number, source, reason) = (Literal::from(number), text(Some(it.source)), text(Some(it.reason)));
        [Some(number.into()), Some(it.record.into()), source, Some(score.into()), reason, text(it.title), text(it.date)]
    });
    survey.write(results, ["group", "record", "source", "score", "reason", "title", "date"], rows, session)
}

impl Survey {
    /// Files wait in a temporary store, in which each is a source.
    pub(super) fn store(&self, session: &Session) -> Result<Store> {
        if self.inputs.is_empty() {
            return session.store();
        }
        let store = Store::temporary()?.with_modules(&session.global.vocab);
        session.with_progress(true, |progress| {
            let options = LoadOptions { read: self.read.clone().options(session, progress), ..LoadOptions::default() };
            store.load(&flags::inputs(&self.inputs), &options, &session.log)
        })?;
        Ok(store)
    }

    pub(super) fn results(&self) -> Result<Results> {
        let name = self.output.as_deref().and_then(Path::file_name).map(|name| name.to_string_lossy());
        match (self.results, name.as_deref().and_then(|name| name.trim_end_matches(".gz").rsplit_once('.'))) {
            (Some(results), _) => Ok(results),
            (None, None) if self.output.is_none() && io::stdout().is_terminal() => Ok(Results::Table),
            (None, None) => Ok(Results::Tsv),
            (None, Some((_, extension))) => Results::from_str(extension, true).map_err(|_| {
                Error::usage(format!("the rows cannot be written as {extension}"))
                    .with_help("pass --results table, csv, tsv, json or xml")
            }),
        }
    }

    /// JSON and XML are SPARQL's formats for results. CSV and TSV are plain, so that a spreadsheet or a rule reads them.
    pub(super) fn write<const N: usize, I: Iterator<Item = [Option<Term>; N]>>(
        &self,
        results: Results,
        header: [&str; N],
        rows: I,
        session: &Session,
    ) -> Result<()> {
        let answer = |answers: &mut dyn Answers, mut rows: I| {
            answers.variables(&header.map(Variable::new_unchecked))?;
            rows.try_for_each(|row| answers.solution(&row.each_ref().map(|term| term.as_ref().map(Term::as_ref))))
        };
        output::with_stream(self.output.as_deref(), |out| {
            match results {
                Results::Json => write_table(out, ResultsFormat::Json, |answers| answer(answers, rows))?,
                Results::Xml => write_table(out, ResultsFormat::Xml, |answers| answer(answers, rows))?,
                Results::Table => {
                    let mut printer = Printer::Ready(out);
                    answer(&mut printer, rows)?;
                    printer.finish()?;
                }
                Results::Csv | Results::Tsv => {
                    let delimiter = if results == Results::Csv { b',' } else { b'\t' };
                    let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(out);
                    for row in [header.map(String::from)].into_iter().chain(rows.map(|row| row.map(plain))) {
                        // A closed pipe must still be known for one.
                        writer.write_record(row).map_err(|error| match error.into_kind() {
                            csv::ErrorKind::Io(error) => error,
                            other => io::Error::other(format!("{other:?}")),
                        })?;
                    }
                    writer.flush()?;
                }
            }
            session.log.refuse_if(session.global.strict, 0)
        })
    }
}

fn plain(term: Option<Term>) -> String {
    match term {
        Some(Term::NamedNode(iri)) => iri.into_string(),
        Some(Term::Literal(literal)) => literal.destruct().0,
        other => other.map(|node| node.to_string()).unwrap_or_default(),
    }
}
