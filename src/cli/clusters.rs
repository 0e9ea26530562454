//! `dcstore clusters`

use oxrdf::Literal;

use super::Session;
use super::duplicates::Survey;
use super::session::counted;
use crate::duplicates::ClusterOptions;
use crate::model::Result;

/// List spellings that are probably one value, as a table for the map rule
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dcstore clusters dc:subject -o subjects.csv")]
pub(super) struct Args {
    /// The property whose values to look at, with those of its refinements
    #[arg(value_name = "PROPERTY")]
    property: String,
    #[command(flatten)]
    survey: Survey,
}

pub(super) fn run(Args { property, survey }: Args, session: &Session) -> Result<()> {
    let options = ClusterOptions { sources: survey.source.clone() };
    let clusters = survey.store(session)?.clusters(&property, &options, &session.log)?;
    let spellings = clusters.iter().map(|cluster| cluster.spellings.len() as u64).sum();
    session.summarize(format!("{} in {}", counted(spellings, "spelling"), counted(clusters.len() as u64, "cluster")));
    let rows = clusters.iter().filter_map(|cluster| cluster.spellings.split_first()).flat_map(|((to, _), others)| {
        let row = |(from, count): &(String, u64)| [Literal::from(&**from), Literal::from(&**to), Literal::from(*count)];
        others.iter().map(move |other| row(other).map(|cell| Some(cell.into())))
    });
    survey.write(["from", "to", "count"], rows, session)
}
