//! Runs rules on records that are in a transaction already.

use std::collections::BTreeMap;
use std::ops::Range;

use oxrdf::NamedNode;
use rustc_hash::{FxHashMap, FxHashSet};

use super::original::{Original, Rejected, distinct_words};
use super::{Cleaner, Pending, Spool};
use crate::backend::tree::{self, Trees, Words};
use crate::model::{Description, Diagnostic, Result, Statement, Value};
use crate::reason::{Reasoner, Role, ViewOptions};
use crate::rules::{Outcome, Runner, Stage};
use crate::sparql::{self, QueryOptions, Scope};
use crate::store::annotations::{Kind, Slot};
use crate::store::id::{self, Id, Numbers};
use crate::store::{Reader, Transaction};
use crate::view::{Context, Records, StoredNodes, reasoner_for};

/// Resources that are read at one go, between two stretches of staging.
const BATCH: usize = 512;

/// A resource before the first rule changed it: its graph, its id, its IRI, its place and its statements.
type Came = (Id, Id, Option<String>, Id, Vec<Words>);

/// One run of some tables over the resources of some sources.
struct Run<'r, 'd> {
    txn: &'r mut Transaction<'d>,
    context: Context<'r>,
    /// Rows of graph and subject, sorted.
    subjects: Vec<[Id; 2]>,
    /// `None` if originals are not kept.
    came: Option<Spool>,
    is_spooled: FxHashSet<[Id; 2]>,
}

impl Cleaner<'_> {
    /// Leaves every resource of a source to be cleaned.
    pub(crate) fn defer_all(&mut self, reader: &Reader<'_>, graph: Id) {
        reader.subjects().with_prefix([graph]).for_each(|[_, subject, _]| self.defer(graph, subject));
    }

    /// Cleans what has waited, once the load has been applied, and writes all the annotations.
    pub(crate) fn finish(&mut self, txn: &mut Transaction<'_>, context: Context<'_>) -> Result<()> {
        self.annotate(txn)?;
        let mut by_tables = BTreeMap::<Vec<usize>, Vec<[Id; 2]>>::new();
        self.waiting.sort_unstable();
        self.waiting.dedup();
        for waiting in std::mem::take(&mut self.waiting).chunk_by(|a, b| a[0] == b[0]) {
            let runners = self.sources.get(&waiting[0][0]).map(|source| source.runners.clone());
            by_tables.entry(runners.unwrap_or_default()).or_default().extend(waiting);
        }
        for (runners, subjects) in by_tables {
            let (came, is_spooled) = (self.keeps_originals.then(Spool::default), FxHashSet::default());
            let mut run = Run { txn, context, subjects, came, is_spooled };
            for runner in runners {
                let runner = &mut *self.runners[runner].1;
                for stage in runner.rules().clone().stages() {
                    match stage {
                        Stage::Records(rows) => run.records(runner, rows)?,
                        Stage::Update { row, text } => run.update(runner, row, text)?,
                    }
                }
            }
            let Some(mut came) = run.came else { continue };
            let reader = txn.reader();
            let reader = &reader.again();
            let mut trees = Trees::new(reader);
            came.drain(|(graph, subject, iri, position, statements): Came| {
                let (source, Some(now)) = (reader.source_iri(graph), trees.get(subject, graph)) else { return Ok(()) };
                if now.statements.is_empty() && !statements.is_empty() {
                    let rejected = Rejected { iri, position, statements };
                    return self.annotations.push(&Pending::Rejected(rejected.slot(source), rejected));
                }
                let slot = Slot::new(source, Kind::Original, &reader.spell(subject));
                let came = statements.iter().map(|words| tree::statement(words)).collect::<Result<Vec<_>>>()?;
                let original = Original::of(&came, &now.statements);
                original.map_or(Ok(()), |original| self.annotations.push(&Pending::Original(slot, original)))
            })?;
        }
        self.annotate(txn)
    }
}

/// Whether a subject is no part of another.
fn is_root(reader: &Reader<'_>, [graph, subject]: [Id; 2]) -> bool {
    id::tag(subject) == id::IRI || reader.referrers(subject, graph).is_empty()
}

fn came(reader: &Reader<'_>, [graph, subject]: [Id; 2], resource: &Description) -> Came {
    let position = reader.position(subject, graph).unwrap_or_default();
    (graph, subject, resource.iri().map(str::to_owned), position, distinct_words(&resource.statements))
}

impl Run<'_, '_> {
    fn reasoner(&self) -> Result<Reasoner> {
        reasoner_for(&self.txn.reader(), self.context.vocabulary, &ViewOptions::default())
    }

    fn records(&mut self, runner: &mut Runner, rows: Range<usize>) -> Result<()> {
        let (reasoner, mut labels) = (&self.reasoner()?, FxHashMap::default());
        for batch in self.subjects.chunks(BATCH) {
            let (reader, mut changed) = (self.txn.reader(), Vec::new());
            let reader = &reader.again();
            let (mut trees, records, nodes) =
                (Trees::new(reader), Records::new(reader, reasoner), StoredNodes::new(reader));
            let mut spo = reader.spo();
            for &it @ [graph, subject] in batch {
                let is_record = spo.with_prefix([subject, graph]).any(|row| records.makes_record(row[3]));
                if !is_record || records.is_excluded(subject) || !is_root(reader, it) {
                    continue;
                }
                let Some(mut record) = trees.get(subject, graph) else {
                    self.context.log.report("rules-skipped", "", || {
                        let name = reader.term(subject);
                        Diagnostic::warning(format!(
                            "no rule is run on {name}: its blank nodes form a ring, or go too deep"
                        ))
                    });
                    continue;
                };
                for (statement, [.., value]) in record.statements.iter_mut().zip(spo.with_prefix([subject, graph])) {
                    if id::tag(value) == id::IRI {
                        let labelled = labels.entry(value).or_insert_with(|| labelled(reader, &nodes, reasoner, value));
                        labelled.iter().for_each(|node| statement.value = Value::Node(Box::new(node.clone())));
                    }
                }
                let (outcome, Some(before)) = runner.apply_keeping(rows.clone(), &mut record, reasoner) else {
                    continue;
                };
                matches!(outcome, Outcome::Rejected { .. }).then(|| record.statements.clear());
                if let Some(spool) = self.came.as_mut().filter(|_| self.is_spooled.insert(it)) {
                    spool.push(&came(reader, it, &before))?;
                }
                changed.push(([subject, graph], before.statements, record.statements));
            }
            labels.retain(|_, node| node.is_some());
            changed.into_iter().try_for_each(|(it, old, new)| tree::replace(self.txn, it, &old, &new))?;
        }
        self.txn.apply(&|property| reasoner.hierarchy().is_dublin_core(property)).map(drop)
    }

    fn update(&mut self, runner: &mut Runner, row: usize, text: &str) -> Result<()> {
        if let Some(spool) = &mut self.came {
            let reader = self.txn.reader();
            let reader = &reader.again();
            let mut trees = Trees::new(reader);
            for &it in self.subjects.iter().filter(|it| is_root(reader, **it) && self.is_spooled.insert(**it)) {
                trees.get(it[1], it[0]).map(|resource| spool.push(&came(reader, it, &resource))).transpose()?;
            }
        }
        let (mut graphs, mut subjects): (Vec<_>, _) =
            (self.subjects.iter().map(|it| it[0]).collect(), Numbers::default());
        graphs.dedup();
        self.subjects.iter().for_each(|it| _ = subjects.insert(id::number(it[1])));
        let (scope, start) =
            (Scope { sources: &graphs, subjects: Some(&subjects), is_home: true }, self.txn.fresh_position());
        let updated = sparql::with_stack(|| {
            let update = sparql::parse_update_with(text, None, &Vec::from_iter(self.context.vocabulary.prefixes()))?;
            sparql::update_within(self.txn, &update, &QueryOptions::default(), Some(scope), self.context)
        })?;
        runner.count_update(row, updated.added, updated.removed);
        // Resources that the update made were nothing before.
        let reader = self.txn.reader();
        for graph in graphs {
            for it in reader.subjects().with_prefix([graph]).filter(|row| row[2] > start).map(|row| [graph, row[1]]) {
                self.subjects.push(it);
                if let Some(spool) = self.came.as_mut().filter(|_| is_root(&reader, it) && self.is_spooled.insert(it)) {
                    spool.push(&came(&reader, it, &Description::default()))?;
                }
            }
        }
        self.subjects.sort_unstable();
        self.subjects.dedup();
        Ok(())
    }
}

/// A named resource with its labels, by which a rule may know it.
fn labelled(reader: &Reader<'_>, nodes: &StoredNodes<'_>, reasoner: &Reasoner, node: Id) -> Option<Description> {
    let (mut spo, iri) = (reader.spo(), |term| NamedNode::new_unchecked(reader.text(term)));
    let is_label = |&[.., property, value]: &[Id; 5]| {
        id::is_literal(value) && matches!(nodes.facts(property, reasoner).role, Role::Label(_) | Role::Value)
    };
    let mut labels: Vec<_> = spo.with_prefix([node]).take(200).filter(is_label).map(|row| [row[3], row[4]]).collect();
    let mut seen = FxHashSet::default();
    labels.retain(|label| seen.insert(*label));
    let statement =
        |[property, value]: [Id; 2]| Statement::new(iri(property), Value::Literal(reader.literal(value).into()));
    let statements: Vec<_> = labels.into_iter().map(statement).collect();
    (!statements.is_empty()).then(|| Description {
        subject: Some(iri(node).into()),
        statements,
        ..Description::default()
    })
}
