//! Remembers which properties of which records someone has corrected, so that a load cannot undo that in silence;
//! and makes again, after each load, the corrections that are to be kept.

use std::collections::BTreeSet;

use oxrdf::NamedNode;
use serde::{Deserialize, Serialize};
use spargebra::{GraphUpdateOperation, Update};

use super::cells::splice;
use crate::backend::tree::{self, Trees, Words, from_json, to_json};
use crate::model::{Diagnostic, Error, Log, Result, ns, remedy, source_name};
use crate::reason::{View, ViewOptions};
use crate::sparql::{self, QueryOptions, Scope};
use crate::store::annotations::{self, Slot, WHOLE_STORE};
use crate::store::compare::{Difference, Kind, Resources};
use crate::store::id::{self, Id, NONE, Numbers};
use crate::store::{Reader, Transaction, spell, spelled_term};
use crate::view::Context;

/// A correction that is made again after each load.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Kept {
    Update {
        text: String,
        base: Option<String>,
        view: Option<String>,
        bindings: Vec<(String, String)>,
        source: Option<String>,
    },
    /// All that one property of one record is to have.
    Values { source: String, record: String, property: String, statements: Vec<Words> },
}

impl Kept {
    pub(super) fn update(
        text: &str,
        update: &Update,
        options: &QueryOptions,
        source: Option<&NamedNode>,
    ) -> Result<Self> {
        use GraphUpdateOperation::{DeleteData, DeleteInsert, InsertData};
        if !update.operations.iter().all(|it| matches!(it, InsertData { .. } | DeleteData { .. } | DeleteInsert { .. }))
        {
            return Err(Error::usage(
                "only a correction of statements can be kept, and this update works on whole sources",
            ));
        }
        Ok(Self::Update {
            text: text.to_owned(),
            base: options.base.clone(),
            view: options.view.view.map(|view| view.name().to_owned()),
            bindings: options.bindings.iter().map(|(name, value)| (name.clone(), spell(value.as_ref()))).collect(),
            source: source.map(|source| source.as_str().to_owned()),
        })
    }

    fn slot(&self) -> Slot {
        let name = match self {
            Self::Values { source, record, property, .. } => [source.as_str(), record, property].join(" "),
            update => to_json(update),
        };
        Slot::new(WHOLE_STORE, annotations::Kind::Kept, &name)
    }

    pub(super) fn source(&self) -> Option<&str> {
        match self {
            Self::Update { source, .. } => source.as_deref(),
            Self::Values { source, .. } => Some(source),
        }
    }

    /// For people.
    pub(super) fn describe(&self) -> Result<String> {
        Ok(match self {
            Self::Update { text, source: None, .. } => text.trim().to_owned(),
            Self::Update { text, source: Some(source), .. } => format!("in {}: {}", source_name(source), text.trim()),
            Self::Values { source, record, property, statements } => {
                let values =
                    statements.iter().map(|words| Ok(crate::backend::cleaning::shown(&tree::statement(words)?)));
                let (source, property) = (source_name(source), ns::compact(property));
                format!("in {source}: {property} of <{record}> is {:?}", values.collect::<Result<Vec<_>>>()?)
            }
        })
    }
}

/// The kept corrections, oldest first, each with its number.
pub(super) fn kept(reader: &Reader<'_>) -> Result<Vec<(u64, Kept)>> {
    let all = reader.annotations(WHOLE_STORE, Some(annotations::Kind::Kept));
    let mut all = all.map(|(_, text)| from_json::<(u64, Kept)>(text)).collect::<Result<Vec<_>>>()?;
    all.sort_by_key(|(number, _)| *number);
    Ok(all)
}

pub(super) fn keep(txn: &mut Transaction<'_>, corrections: Vec<Kept>) -> Result<()> {
    let next = kept(&txn.reader())?.last().map_or(0, |(number, _)| number + 1);
    (next..).zip(corrections).try_for_each(|it| txn.annotate(it.1.slot(), Some(&to_json(&it))))
}

/// Stops making the corrections of one source, or all. Gives how many they were.
pub(super) fn stop_keeping(txn: &mut Transaction<'_>, source: Option<&NamedNode>) -> Result<u64> {
    let mut all = kept(&txn.reader())?;
    all.retain(|(_, it)| source.is_none_or(|source| it.source() == Some(source.as_str())));
    all.iter().try_for_each(|(_, it)| txn.annotate(it.slot(), None)).map(|()| all.len() as u64)
}

/// Makes the kept corrections in the sources that have been loaded; if only `subjects` were, in those.
pub(super) fn make_again(
    txn: &mut Transaction<'_>,
    sources: &[Id],
    subjects: Option<&Numbers>,
    is_record_property: &dyn Fn(&str) -> bool,
    context: Context<'_>,
) -> Result<()> {
    let loaded =
        |txn: &Transaction<'_>, source: &str| txn.reader().graph(source).filter(|it| sources.binary_search(it).is_ok());
    // Values of one record wait for each other, and those of different records for nothing.
    let mut staged = BTreeSet::new();
    for (_, correction) in kept(&txn.reader())? {
        match correction {
            Kept::Update { text, base, view, bindings, source } => {
                let own = source.map(|source| Vec::from_iter(loaded(txn, &source)));
                let scope = Scope { sources: own.as_deref().unwrap_or(sources), subjects, is_home: own.is_some() };
                if scope.sources.is_empty() {
                    continue;
                }
                (!std::mem::take(&mut staged).is_empty()).then(|| txn.apply(is_record_property)).transpose()?;
                let bindings =
                    bindings.into_iter().map(|(name, it)| Ok((name, spelled_term(&it)?))).collect::<Result<_>>()?;
                let view =
                    ViewOptions { view: view.map(|name| name.parse::<View>()).transpose()?, ..ViewOptions::default() };
                let options = QueryOptions { view, bindings, base, ..QueryOptions::default() };
                sparql::with_stack(|| {
                    let prefixes = Vec::from_iter(context.vocabulary.prefixes());
                    let update = sparql::parse_update_with(&text, options.base.as_deref(), &prefixes)?;
                    sparql::update_within(txn, &update, &options, Some(scope), context)
                })?;
            }
            Kept::Values { source, record, property, statements } => {
                let subject =
                    txn.reader().iri(&record).filter(|it| subjects.is_none_or(|all| all.contains(id::number(*it))));
                let Some((subject, graph)) = subject.zip(loaded(txn, &source)) else { continue };
                if !staged.insert([subject, graph]) {
                    txn.apply(is_record_property)?;
                    staged = [[subject, graph]].into();
                }
                let old = Trees::new(&txn.reader().again()).get(subject, graph).unwrap_or_default().statements;
                let values = statements.iter().map(|it| Ok((graph, tree::statement(it)?))).collect::<Result<_>>()?;
                let mut new = old.iter().map(|it| (graph, it.clone())).collect();
                splice(&mut new, &NamedNode::new_unchecked(property), values);
                let new: Vec<_> = new.into_iter().map(|(_, it)| it).collect();
                (!old.is_empty()).then(|| tree::replace(txn, [subject, graph], &old, &new)).transpose()?;
            }
        }
    }
    (!staged.is_empty()).then(|| txn.apply(is_record_property)).transpose().map(drop)
}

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

/// Warns of each record with a kept patch that the load has removed. A computed name changes with any value, so the
/// record may well be there still, under another name and without its correction.
fn report_removed(txn: &mut Transaction<'_>, log: &Log) -> Result<()> {
    let kept = kept(&txn.reader())?;
    if kept.is_empty() {
        return Ok(());
    }
    txn.before_and_after(|before, after| {
        for (_, correction) in &kept {
            let Kept::Values { source, record, .. } = correction else { continue };
            let has = |reader: &Reader<'_>| {
                let ids = reader.iri(record).zip(reader.graph(source));
                ids.is_some_and(|(subject, graph)| reader.spo().with_prefix([subject, graph]).next().is_some())
            };
            if has(before) && !has(after) {
                log.report("correction-undone", "removed", || {
                    Diagnostic::warning(format!("the load removes <{record}>, which has a kept correction"))
                        .in_record(Some(record))
                        .with_help(remedy!(
                            "if the record has only changed its name, ",
                            option("id-from"),
                            " keeps names steady"
                        ))
                });
            }
        }
        Ok(())
    })
}

/// Warns of each corrected record in which a load has changed a corrected property. Its annotation then goes; one that
/// still holds stays, though its source was replaced.
pub(super) fn report_undone(txn: &mut Transaction<'_>, log: &Log) -> Result<()> {
    report_removed(txn, log)?;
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
