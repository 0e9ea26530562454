//! `dcstore duplicates`, and what it shares with `dcstore clusters`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use oxrdf::{Literal, Term, Variable};

use super::flags::{self, ReadFlags};
use super::query::{Results, write_results};
use super::session::counted;
use super::{Session, output};
use crate::api::{LoadOptions, Store};
use crate::duplicates::DuplicateOptions;
use crate::model::Result;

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

pub(super) fn run(Args { across_sources, survey }: Args, session: &Session) -> Result<()> {
    let options = DuplicateOptions { sources: survey.source.clone(), across_sources };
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
    survey.write(["group", "record", "source", "score", "reason", "title", "date"], rows, session)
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

    fn wants_tsv(&self) -> bool {
        let name = self.output.as_deref().map(|path| path.to_string_lossy().to_lowercase());
        match (self.results, name.as_deref().map(|name| Path::new(name.trim_end_matches(".gz")).extension())) {
            (Some(results), _) => matches!(results, Results::Tsv),
            (None, Some(extension)) => extension.is_none_or(|it| it == "tsv" || it == "tab" || it == "txt"),
            (None, None) => !io::stdout().is_terminal(),
        }
    }

    /// TSV is plain, unlike SPARQL's, so that a spreadsheet or a rule reads it.
    pub(super) fn write<const N: usize>(
        &self,
        header: [&str; N],
        mut rows: impl Iterator<Item = [Option<Term>; N]>,
        session: &Session,
    ) -> Result<()> {
        session.log.refuse_if(session.global.strict, 0)?;
        if !self.wants_tsv() {
            return write_results(self.results, self.output.as_deref(), |answers| {
                answers.variables(&header.map(Variable::new_unchecked))?;
                rows.try_for_each(|row| answers.solution(&row.each_ref().map(|term| term.as_ref().map(Term::as_ref))))
            });
        }
        let mut writer = csv::WriterBuilder::new().delimiter(b'\t').from_writer(Vec::new());
        let mut rows = [header.map(String::from)].into_iter().chain(rows.map(|row| row.map(plain)));
        rows.try_for_each(|row| writer.write_record(row)).map_err(io::Error::from)?;
        let table = writer.into_inner().map_err(csv::IntoInnerError::into_error)?;
        output::with_stream(self.output.as_deref(), |out| Ok(out.write_all(&table)?))
    }
}

fn plain(term: Option<Term>) -> String {
    match term {
        Some(Term::NamedNode(iri)) => iri.into_string(),
        Some(Term::Literal(literal)) => literal.destruct().0,
        other => other.map(|node| node.to_string()).unwrap_or_default(),
    }
}
