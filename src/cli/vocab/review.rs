//! `dcstore vocab review`

use std::path::{Path, PathBuf};

use super::{Layout, Session, aligned};
use crate::model::{Level, Result};
use crate::read::Input;
use crate::vocab::registry::{Review, review};

/// Check proposed terms and schemes as the DCMI Usage Board would, as far as a program can
#[derive(clap::Args)]
pub(super) struct Args {
    /// The proposal, in any RDF syntax
    file: PathBuf,
    #[command(flatten)]
    layout: Layout,
}

pub(super) fn run(args: &Args, session: &Session) -> Result<()> {
    let review = review_file(&args.file, session)?;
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
fn review_file(file: &Path, session: &Session) -> Result<Review> {
    let input = if file == Path::new("-") { Input::stdin() } else { Input::path(file) };
    review(&session.vocabulary()?, &input, &session.log)
}
