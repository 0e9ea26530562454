//! Runs rules on records that are in a transaction already.

use std::collections::BTreeMap;
use std::ops::Range;

use oxrdf::NamedNode;
use rustc_hash::{FxHashMap, FxHashSet};

use super::original::distinct_words;
use super::{Cleaner, Runners, Spool, keep_original};
use crate::backend::tree::{self, Replacement, Trees, Words, from_json, to_json};
use crate::model::{Description, Diagnostic, Result, Statement, Value, pool};
use crate::reason::{Reasoner, Role, ViewOptions};
use crate::rules::{Outcome, Runner, Stage, UndoLog};
use crate::sparql::{self, QueryOptions, Scope};
use crate::store::id::{self, Id, Numbers};
use crate::store::{Reader, Transaction};
use crate::view::{Context, Records, StoredNodes, reasoner_for};

/// Resources that are read at one go, between two stretches of staging.
const BATCH: usize = 512;

/// A resource before the first rule changed it: its graph, its id, its place and its statements.
type Came = (Id, Id, Id, Vec<Words>);

/// One run of some tables over the resources of some sources.
struct Run<'r, 'd> {
    txn: &'r mut Transaction<'d>,
    context: Context<'r>,
    /// Rows of graph and subject, sorted.
    subjects: Vec<[Id; 2]>,
    keeping: Keeping<'r>,
}

/// How the originals are kept.
enum Keeping<'k> {
    Not,
    /// Each record is visited once, so its annotation can be made there and then.
    AtOnce(&'k mut Spool),
    /// A row of SPARQL may change it again. Until the end, it waits as it came, and is listed.
    Later(Spool, FxHashSet<[Id; 2]>),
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
            let has_updates = runners.iter().any(|it| self.runners[*it].1.rules().has_updates());
            let keeping = match (self.keeps_originals, has_updates) {
                (false, _) => Keeping::Not,
                (true, false) => Keeping::AtOnce(&mut self.annotations),
                (true, true) => Keeping::Later(Spool::default(), FxHashSet::default()),
            };
            let (mut run, mut waiting) = (Run { txn, context, subjects, keeping }, Vec::new());
            for runner in runners {
                for stage in self.runners[runner].1.rules().clone().stages() {
                    match stage {
                        Stage::Records(rows) => waiting.push((runner, rows)),
                        Stage::Update { row, text } => {
                            run.records(&mut self.runners, &std::mem::take(&mut waiting))?;
                            run.update(self.runners[runner].1, row, text)?;
                        }
                    }
                }
            }
            run.records(&mut self.runners, &waiting)?;
            let Keeping::Later(mut came, _) = run.keeping else { continue };
            let reader = txn.reader();
            let reader = &reader.again();
            let mut trees = Trees::new(reader);
            came.drain_lines(|line| {
                let (graph, subject, position, came): Came = from_json(line)?;
                // One row may make a resource that another removes.
                let now = trees.get(subject, graph).filter(|now| !(came.is_empty() && now.statements.is_empty()));
                let Some(now) = now else { return Ok(()) };
                let came = came.iter().map(|words| tree::statement(words)).collect::<Result<Vec<_>>>()?;
                let (source, name, came) = (reader.source_iri(graph), reader.spell(subject), Vec::from_iter(&came));
                keep_original(&mut self.annotations, source, &name, || position, came, &now.statements)
            })?;
        }
        self.annotate(txn)
    }
}

/// Whether a subject is no part of another.
fn is_root(reader: &Reader<'_>, [graph, subject]: [Id; 2]) -> bool {
    id::tag(subject) == id::IRI || reader.referrers(subject, graph).is_empty()
}

/// The line that holds a [`Came`].
fn came<'s>(
    reader: &Reader<'_>,
    it @ [graph, subject]: [Id; 2],
    all: impl IntoIterator<Item = &'s Statement>,
) -> String {
    to_json(&(graph, subject, position(reader, it), distinct_words(all)))
}

fn position(reader: &Reader<'_>, [graph, subject]: [Id; 2]) -> Id {
    reader.position(subject, graph).unwrap_or_default()
}

impl Run<'_, '_> {
    fn reasoner(&self) -> Result<Reasoner> {
        reasoner_for(&self.txn.reader(), self.context.vocabulary, &ViewOptions::default())
    }

    /// Runs these rows of these runners, one after another, on each record.
    fn records(&mut self, runners: &mut Runners<'_>, rows: &[(usize, Range<usize>)]) -> Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        let (reasoner, mut labels) = (&self.reasoner()?, FxHashMap::default());
        for batch in self.subjects.chunks(BATCH) {
            let (reader, mut changed) = (self.txn.reader(), Vec::new());
            let reader = &reader.again();
            let (mut trees, records, nodes) =
                (Trees::new(reader), Records::new(reader, reasoner), StoredNodes::new(reader));
            let (mut spo, mut stored) = (reader.spo(), Vec::new());
            for &it @ [graph, subject] in batch {
                stored.clear();
                stored.extend(spo.with_prefix([subject, graph]).map(|[.., property, value]| [property, value]));
                let is_record = stored.iter().any(|[property, _]| records.makes_record(*property));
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
                for (statement, &[_, value]) in record.statements.iter_mut().zip(&stored) {
                    if id::tag(value) == id::IRI {
                        let labelled = labels.entry(value).or_insert_with(|| labelled(reader, &nodes, reasoner, value));
                        labelled.iter().for_each(|node| statement.value = Value::Node(Box::new(node.clone())));
                    }
                }
                let mut undo = UndoLog::default();
                for (runner, rows) in rows {
                    let outcome = runners[*runner].1.apply_keeping(rows.clone(), &mut record, reasoner, &mut undo);
                    if let Outcome::Rejected { .. } = outcome {
                        break;
                    }
                }
                // One row may undo another.
                let now = &record.statements[..];
                if let Some(before) = undo.before(now).filter(|before| !before.iter().copied().eq(now)) {
                    changed.push(([subject, graph], Replacement::new(&before, &stored, now)));
                    match &mut self.keeping {
                        Keeping::AtOnce(all) => {
                            let (source, name) = (reader.source_iri(graph), reader.spell(subject));
                            keep_original(all, source, &name, || position(reader, it), before, now)?;
                        }
                        Keeping::Later(spool, listed) => {
                            listed.insert(it).then(|| spool.push_line(&[&came(reader, it, before)])).transpose()?;
                        }
                        Keeping::Not => {}
                    }
                }
                pool::keep(record);
            }
            labels.retain(|_, node| node.is_some());
            changed.into_iter().try_for_each(|(it, replacement)| replacement.stage(self.txn, it))?;
        }
        self.txn.apply(&|property| reasoner.hierarchy().is_dublin_core(property)).map(drop)
    }

    fn update(&mut self, runner: &mut Runner, row: usize, text: &str) -> Result<()> {
        if let Keeping::Later(spool, listed) = &mut self.keeping {
            let reader = self.txn.reader();
            let reader = &reader.again();
            let mut trees = Trees::new(reader);
            for &it in self.subjects.iter().filter(|it| is_root(reader, **it) && listed.insert(**it)) {
                if let Some(resource) = trees.get(it[1], it[0]) {
                    spool.push_line(&[&came(reader, it, &resource.statements)])?;
                }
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
                if let Keeping::Later(spool, listed) = &mut self.keeping
                    && is_root(&reader, it)
                    && listed.insert(it)
                {
                    spool.push_line(&[&came(&reader, it, [])])?;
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
