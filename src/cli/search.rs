//! `dcstore search`

use oxrdf::vocab::xsd;
use oxrdf::{Literal, Term, Variable};

use super::flags::{self, WriteFlags};
use super::query::{Results, write_results};
use super::session::{counted, printable};
use super::{Session, output};
use crate::api::{ExportOptions, SearchHit, SearchOptions};
use crate::model::{Result, grouped};
use crate::reason::{View, ViewOptions};
use crate::sparql::Answers;

const COLUMNS: [&str; 6] = ["record", "score", "title", "creator", "date", "source"];

/// Find records by words
///
/// All the words must occur, and each may be the start of a longer one. Letter case and accents are ignored. Also:
/// "a phrase", -not, this OR that, title:word for any element, and date:1930/1939.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  dcstore search 'civil war -railroad'\n  \
    dcstore search 'creator:twain date:1870/1889' --limit 0 -o twain.xlsx")]
pub(super) struct Args {
    /// What to look for; put it in single quotes if it has a phrase or a -
    #[arg(allow_hyphen_values = true)]
    words: String,
    #[arg(hide = true)]
    more_words: Vec<String>,
    /// Find only records of this source, by its name, IRI or path
    #[arg(long, value_name = "NAME")]
    source: Vec<String>,
    /// The most records to give; 0 gives them all
    #[arg(long, value_name = "N", default_value_t = 20)]
    limit: usize,
    /// The format of the list of hits [default: table on a terminal, else tsv]
    #[arg(long, value_name = "FORMAT", ignore_case = true, conflicts_with_all = ["to", "view"])]
    results: Option<Results>,
    /// With --to or -o, the view to write the records in [default: stated]
    #[arg(long, value_parser = flags::views())]
    view: Option<View>,
    #[command(flatten)]
    write: WriteFlags,
}

pub(super) fn run(args: Args, session: &Session) -> Result<()> {
    let Args { words, more_words, source, limit, results, view, write } = args;
    let (words, store, log) = ([vec![words], more_words].concat().join(" "), session.store()?, &session.log);
    let options =
        |progress| SearchOptions { sources: source, limit: (limit > 0).then_some(limit), offset: 0, progress };
    let path = write.output.as_deref();
    let found = if results.is_none() && (write.to.is_some() || path.is_some() || view.is_some()) {
        let view = ViewOptions { view, ..ViewOptions::default() };
        let (export, mut found) = (ExportOptions { view, write: write.options()?, ..ExportOptions::default() }, None);
        output::with_destination(path, export.write.format, |to| {
            let work = |progress| store.export_search_to(&words, &options(progress), to, &export, log);
            found = Some(session.with_counter("indexing", work)?);
            log.refuse_if(session.global.strict, 0)
        })?;
        found.unwrap_or_default()
    } else {
        let found = session.with_counter("indexing", |progress| store.search(&words, &options(progress), log))?;
        write_results(results, path, |answers| list(&found.hits, answers))?;
        found
    };
    match (found.total, found.suggestion) {
        (0, Some(other)) => session.summarize(format!("no record matches; did you mean {}?", printable(&other))),
        (0, None) => session.summarize("no record matches"),
        (total, _) if limit > 0 && total > limit as u64 => {
            let total = counted(total, "record");
            session.summarize(format!("the best {} of {total}; --limit 0 gives them all", grouped(limit)));
        }
        _ => {}
    }
    Ok(())
}

fn list(hits: &[SearchHit], answers: &mut dyn Answers) -> Result<()> {
    answers.variables(&COLUMNS.map(Variable::new_unchecked))?;
    hits.iter().try_for_each(|hit| {
        let text = |text: Option<String>| text.filter(|text| !text.is_empty()).map(|text| Literal::from(text).into());
        let row: [Option<Term>; 6] = [
            Some(hit.record.clone().into()),
            Some(Literal::new_typed_literal(format!("{:.3}", hit.score), xsd::DECIMAL).into()),
            text(hit.title.clone()),
            text(Some(hit.creators.join("; "))),
            text(hit.date.clone()),
            text(Some(hit.sources.join("; "))),
        ];
        answers.solution(&row.each_ref().map(|term| term.as_ref().map(Term::as_ref)))
    })
}
