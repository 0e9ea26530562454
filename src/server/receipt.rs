//! The response to a write: what it did, and everything that was repaired, guessed or lost on the way.

use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use serde_json::{Map, json};

use super::failure::{Failure, Reply, help_over_http};
use crate::model::{Changes, Diagnostic, ErrorKind, Level, Log, Result};

/// The status, the counts by name, and what became of the records.
type Outcome<const N: usize> = (StatusCode, [(&'static str, u64); N], Changes);

/// A JSON object of the counts and the log; or the failure, with the warnings if they were its cause.
pub(super) fn of<const N: usize>(outcome: Result<Outcome<N>>, log: &Log) -> Reply {
    let (status, counts, changes) = outcome.map_err(|error| {
        let causes = log.groups().into_iter().filter(|(first, _)| first.level > Level::Note);
        let causes: String = match error.kind() {
            ErrorKind::Strict => causes.map(|(first, _)| format!("\n  {}: {first}", first.level)).collect(),
            _ => String::new(),
        };
        let mut failure = Failure::from(error);
        failure.message += &causes;
        failure
    })?;
    let group = |(first, count): (Diagnostic, u64)| {
        let mut group = json!(Diagnostic { help: first.remedy.as_ref().map(help_over_http), ..first });
        group.as_object_mut().map(|group| group.insert("count".to_owned(), count.into()));
        group
    };
    let mut receipt: Map<_, _> = counts.into_iter().map(|(name, count)| (name.to_owned(), count.into())).collect();
    let Changes { added, changed, removed, unchanged } = changes;
    let changes = json!({"added": added, "changed": changed, "removed": removed, "unchanged": unchanged});
    receipt.insert("changes".to_owned(), changes);
    receipt.insert("diagnostics".to_owned(), log.groups().into_iter().map(group).collect());
    Ok((status, [(header::CONTENT_TYPE, "application/json")], format!("{:#}\n", json!(receipt))).into_response())
}
