//! What a run did, row by row.

use std::fmt::Write;

use super::Runner;
use super::rule::Action;
use super::runner::Count;
use crate::model::{Diagnostic, Log, grouped};

impl Runner {
    /// Logs a note that lists what each row did, and one that lists the rows that did nothing.
    pub(crate) fn report(&self, log: &Log) {
        let (rules, mut applied, mut idle) = (&self.rules, String::new(), String::new());
        for (row, count) in self.counts.iter().enumerate() {
            let (line, words) = (rules.line(row), rules.describe(row));
            match *count == Count::default() {
                true => write!(idle, "\n  row {line}, {words}"),
                false => write!(applied, "\n  row {line}, {words}: {}", deed(&rules.0.rules[row].action, *count)),
            }
            .ok();
        }
        let notes = [("rule-applied", "what each row did", applied), ("rule-idle", "these rows did nothing", idle)];
        for (code, heading, rows) in notes.into_iter().filter(|(.., rows)| !rows.is_empty()) {
            // Runs that did different things are not one group.
            let topic = format!("{}{rows}", rules.name());
            log.report(code, &topic, || Diagnostic::note(format!("{heading}:{rows}")).at(rules.name(), None));
        }
    }
}

fn deed(action: &Action, Count { values, records }: Count) -> String {
    let counted = |count: u64, noun: &str| format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" });
    let verb = match action {
        Action::Reject | Action::Require => return format!("{} rejected", counted(records, "record")),
        Action::Update(_) => return format!("{} added, {} removed", counted(values, "statement"), grouped(records)),
        Action::Add(_) | Action::Default(_) => "added",
        Action::Drop => "dropped",
        Action::Move(_) => "moved",
        Action::Copy(_) => "copied",
        _ => "changed",
    };
    format!("{} {verb} in {}", counted(values, "value"), counted(records, "record"))
}
