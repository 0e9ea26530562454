//! Remembers which properties of which records someone has corrected, so that a load cannot undo that in silence.

use std::collections::BTreeSet;

use crate::model::{Diagnostic, Log, Result, ns, remedy};
use crate::store::annotations::{self, Slot};
use crate::store::compare::{Difference, Kind, Resources};
use crate::store::id::{self, Id, NONE};
use crate::store::{Reader, Transaction};

/// Gives each named resource of a source that the transaction has altered, if `is_wanted`, with its annotation's slot
/// and the properties that differ.
fn each_altered(
    txn: &mut Transaction<'_>,
    is_wanted: impl Fn(&Reader<'_>, Slot) -> bool,
    mut each: impl FnMut(&Reader<'_>, &str, Slot, BTreeSet<String>),
) -> Result<()> {
    let differences = txn.differences()?;
    txn.before_and_after(|before, after| {
        let (mut old, mut new) = (Resources::new(before, false), Resources::new(after, false));
        for Difference { subject, graph, kind } in differences {
            if kind != Kind::Altered || id::tag(subject) != id::IRI || graph == NONE || after.source(graph).is_none() {
                continue;
            }
            let slot = Slot::new(after.source_iri(graph), annotations::Kind::Corrected, &after.spell(subject));
            if is_wanted(before, slot) {
                let (old, new) = (old.contents(subject, graph), new.contents(subject, graph));
                let of = |all: &'_ [[Id; 2]], property| {
                    all[all.partition_point(|it| it[0] < property)..all.partition_point(|it| it[0] <= property)]
                        .to_vec()
                };
                let properties: BTreeSet<_> = old.iter().chain(&new).map(|[property, _]| *property).collect();
                let differing = properties.into_iter().filter(|property| of(&old, *property) != of(&new, *property));
                each(before, after.text(subject), slot, differing.map(|it| after.text(it).to_owned()).collect());
            }
        }
        Ok(())
    })
}

/// Notes the transaction's changes as corrections. An annotation lists the properties, with spaces between them.
pub(super) fn remember(txn: &mut Transaction<'_>) -> Result<()> {
    let mut marks = Vec::new();
    each_altered(
        txn,
        |_, _| true,
        |before, _, slot, mut properties| {
            properties.extend(before.annotation(slot).into_iter().flat_map(|it| it.split(' ')).map(str::to_owned));
            marks.push((slot, Vec::from_iter(properties).join(" ")));
        },
    )?;
    marks.into_iter().try_for_each(|(slot, properties)| txn.annotate(slot, Some(&properties)))
}

/// Warns of each corrected record in which a load has changed a corrected property. Its annotation then goes; one that
/// still holds stays, though its source was replaced.
pub(super) fn report_undone(txn: &mut Transaction<'_>, log: &Log) -> Result<()> {
    let mut undone = Vec::new();
    each_altered(
        txn,
        |before, slot| before.annotation(slot).is_some(),
        |before, record, slot, properties| {
            let mut corrected = before.annotation(slot).into_iter().flat_map(|it| it.split(' '));
            if let Some(property) = corrected.find(|property| properties.contains(*property)) {
                undone.push(slot);
                log.report("correction-undone", property, || {
                    let message = format!("the load undoes a correction of {} in <{record}>", ns::compact(property));
                    Diagnostic::warning(message).in_record(Some(record)).with_help(remedy!(
                        command("undo"),
                        " takes the load back; a correction made with ",
                        option("keep"),
                        " is made again after each load"
                    ))
                });
            }
        },
    )?;
    undone.into_iter().try_for_each(|slot| txn.annotate(slot, None))
}
