//! `dcstore vocab review`

use std::path::{Path, PathBuf};

use super::{Layout, Session, aligned};
use crate::model::{Level, Result};
use crate::profile::Shipped;
use crate::read::Input;
use crate::registry::{Review, review};

/// Check proposed terms and schemes, or an application profile, as the DCMI Usage Board would, as far as a program can
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dcstore vocab review examples/vocab/local.ttl")]
pub(super) struct Args {
    /// The proposal, in any RDF syntax; or a profile: a DCTAP table, dc-lib, dc-gov or simple-dc
    file: PathBuf,
    /// More prefixes for a profile: a table with the columns prefix and namespace, or Turtle
    #[arg(long, value_name = "FILE")]
    prefixes: Option<PathBuf>,
    #[command(flatten)]
    layout: Layout,
}

pub(super) fn run(args: &Args, session: &Session) -> Result<()> {
    let review = review_file(&args.file, args.prefixes.as_deref(), session)?;
    let count = |level| review.findings.iter().filter(|finding| finding.level == level).count();
    let (errors, warnings) = (count(Level::Error), count(Level::Warning));
    if errors > 0 || warnings > 0 && session.global.strict {
        session.fail();
    }
    let some = |count, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    session.summarize(format!(
        "{}: {}, {}",
        some(review.terms, "term"),
        some(errors, "error"),
        some(warnings, "warning")
    ));
    args.layout.print(&review, |review| {
        aligned(
            review
                .findings
                .iter()
                .map(|it| [it.term.clone(), it.level.to_string(), it.rule.into(), it.message.clone()]),
        )
    })
}

/// The one place that chooses a review by the kind of file.
fn review_file(file: &Path, prefixes: Option<&Path>, session: &Session) -> Result<Review> {
    let is_table = |extension: &str| ["csv", "tsv", "xlsx", "ods"].contains(&extension.to_lowercase().as_str());
    if Shipped::named(&file.to_string_lossy()).is_some()
        || file.extension().is_some_and(|it| is_table(&it.to_string_lossy()))
    {
        let vocabulary = session.vocabulary()?;
        // The review says which terms are unknown, so the reader need not.
        let log = session.log.muting(&["profile-term-unknown"]);
        let profile = crate::cli::validate::profile(file, prefixes, &vocabulary, &log)?;
        return profile.review(&vocabulary);
    }
    let input = if file == Path::new("-") { Input::stdin() } else { Input::path(file) };
    review(&session.vocabulary()?, &input, &session.log)
}
