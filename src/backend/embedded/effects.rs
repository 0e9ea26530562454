//! Counts what a transaction did to the records, and warns of what is more likely an accident than a wish.

use std::collections::BTreeMap;

use crate::model::{Changes, Diagnostic, Log, MaxRemoved, Result, grouped, remedy, source_name};
use crate::reason::Reasoner;
use crate::store::compare::{Difference, Kind};
use crate::store::id::{self, Id, NONE};
use crate::store::{Reader, Transaction};
use crate::view::Records;

/// Tells, for one state of the store, whether a source has a subject as a record.
struct Holdings<'t> {
    reader: &'t Reader<'t>,
    records: Records<'t>,
    spo: crate::store::Scan<'t, 5>,
}

impl<'t> Holdings<'t> {
    fn new(reader: &'t Reader<'t>, reasoner: &Reasoner) -> Self {
        Self { reader, records: Records::new(reader, reasoner), spo: reader.spo() }
    }

    fn has(&mut self, subject: Id, graph: Id) -> bool {
        let records = &self.records;
        self.spo.with_prefix([subject, graph]).any(|row| records.makes_record(row[3])) && !records.is_excluded(subject)
    }

    /// The records of a source, counted no further than `most`.
    fn count(&mut self, graph: Id, most: u64) -> u64 {
        let mut subjects = self.reader.subjects();
        subjects.with_prefix([graph]).filter(|row| self.has(row[1], graph)).take(most as usize).count() as u64
    }
}

/// What is looked out for.
#[derive(Default)]
pub(super) struct Watch {
    /// Whether the removals come from an input, and so were not asked for one by one.
    pub is_load: bool,
    pub max_removed: Option<MaxRemoved>,
    /// Sources of which every record counts as written.
    pub whole_sources: Vec<Id>,
}

/// The counts, and the refusal that [`Watch::max_removed`] calls for.
pub(super) fn assess(
    txn: &mut Transaction<'_>,
    reasoner: &Reasoner,
    watch: Watch,
    log: &Log,
) -> Result<(Changes, Result<()>)> {
    let differences = txn.differences()?;
    txn.before_and_after(|before, after| {
        let (before, after) = (&before.again(), &after.again());
        let (mut old, mut new) = (Holdings::new(before, reasoner), Holdings::new(after, reasoner));
        let (mut changes, mut removed) = (Changes::default(), BTreeMap::<Id, u64>::new());
        let has_exclusions = new.records.exclusions().next().is_some();
        changes.added = match has_exclusions {
            true => txn.new_sources().map(|graph| new.count(graph, u64::MAX)).sum(),
            false => txn.new_records(),
        };
        for &Difference { subject, graph, .. } in differences.iter().filter(|it| it.kind == Kind::Altered) {
            match (old.has(subject, graph), new.has(subject, graph)) {
                (false, true) => changes.added += 1,
                (true, true) => changes.changed += 1,
                (true, false) => {
                    *removed.entry(graph).or_default() += 1;
                    report_orphans(after, subject, graph, log);
                }
                (false, false) => {}
            }
        }
        changes.removed = removed.values().sum();
        let mut written = txn.written_records().to_vec();
        written.sort_unstable();
        written.dedup();
        let is_altered =
            |subject, graph| differences.binary_search(&Difference { subject, graph, kind: Kind::Altered });
        let unchanged = written.iter().filter(|&&[it, graph]| is_altered(it, graph).is_err() && new.has(it, graph));
        changes.unchanged = unchanged.count() as u64;
        if !watch.whole_sources.is_empty() {
            let all: u64 = watch.whole_sources.iter().map(|graph| new.count(*graph, u64::MAX)).sum();
            changes.unchanged = all.saturating_sub(changes.added + changes.changed);
        }

        let mut verdict = Ok(());
        for (graph, removed) in removed.into_iter().filter(|_| watch.is_load) {
            let source = source_name(before.source_iri(graph));
            if let Some(most) = watch.max_removed.filter(|_| verdict.is_ok()) {
                let had = old.count(graph, most.least_size(removed).unwrap_or(u64::MAX));
                verdict = most.check(&source, removed, had);
            }
            let had = old.count(graph, removed * 2);
            if had < removed * 2 {
                report_removals(&source, removed, had, new.count(graph, 1) == 0, log);
            }
        }
        Ok((changes, verdict))
    })
}

/// The warning for a source that loses over half of its records.
pub(crate) fn report_removals(source: &str, removed: u64, had: u64, is_emptied: bool, log: &Log) {
    let (removed, had) = (grouped(removed), grouped(had));
    let (code, message) = match is_emptied {
        true => ("source-emptied", format!("the source {source} is left with no records; it had {had}")),
        false => ("records-removed", format!("the source {source} loses {removed} of its {had} records")),
    };
    log.report(code, source, || {
        Diagnostic::warning(message).with_help(remedy!(
            option("max-removed", "N"),
            " refuses a change like this; in the embedded store, ",
            command("undo"),
            " takes one back"
        ))
    });
}

/// Warns if an update gave a record statements that belong to no source, and they are now all that is left of it.
fn report_orphans(after: &Reader<'_>, subject: Id, graph: Id, log: &Log) {
    if graph == NONE || id::tag(subject) != id::IRI || after.source(NONE).is_none() {
        return;
    }
    let mut spo = after.spo();
    let mut has_from = |graph| spo.seek(&[subject, graph]).is_some_and(|row| row[0] == subject);
    if has_from(NONE) && !has_from(NONE + 1) {
        let iri = after.text(subject);
        log.report("statements-orphaned", "", || {
            Diagnostic::warning(format!(
                "<{iri}> is gone from its source, but keeps the statements that belong to no source"
            ))
            .in_record(Some(iri))
            .with_help(remedy!(
                command("export --source urn:x-dcstore:default"),
                " shows them, and ",
                command("update"),
                " can delete them"
            ))
        });
    }
}
