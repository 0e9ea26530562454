//! Applies rows to one description at a time, and counts what each did.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use oxrdf::NamedNode;
use oxrdf::vocab::rdf;
use rustc_hash::FxHashMap;

use super::normal::Normalizer;
use super::rule::{Action, Rule};
use super::values::{Edit, Text, Values, copy_of, hash_of, is_same};
use super::{Normal, Rules, tidy};
use crate::model::{Description, Flat, Statement, Value, ns};
use crate::reason::{Facts, Reasoner};
use crate::syntax::entities::parts;
use crate::vocab::Vocabulary;

/// Properties whose rows are remembered. Past this many the memory starts afresh, so that it stays flat.
const REMEMBERED: usize = 10_000;
/// Below this many statements, looking through them is quicker than hashing them.
const FEW: usize = 48;

/// What rows made of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Unchanged,
    Changed,
    Rejected { row: usize },
}

/// What one row did to one statement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub row: usize,
    /// `None` if the row added a value.
    pub before: Option<Statement>,
    /// Empty if the row dropped it.
    pub after: Vec<Statement>,
}

/// The changes made to one record, in order: where new statements came to stand, and those that they replaced.
#[derive(Default)]
pub(crate) struct UndoLog(Vec<(Range<usize>, Vec<Statement>)>);

impl UndoLog {
    /// The statements of the record as it came, given those that it has now. `None` if no row touched it.
    pub(crate) fn before<'s>(&'s self, now: &'s [Statement]) -> Option<Vec<&'s Statement>> {
        (!self.0.is_empty()).then(|| {
            let mut statements = Vec::from_iter(now);
            self.0.iter().rev().for_each(|(place, replaced)| drop(statements.splice(place.clone(), replaced)));
            statements
        })
    }
}

/// What a row has done so far. For an update, `values` were added and `records` counts the statements removed.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Count {
    pub values: u64,
    pub records: u64,
}

/// One run of a table over any number of records.
pub(crate) struct Runner {
    pub(super) rules: Rules,
    pub(super) counts: Vec<Count>,
    scopes: Scopes,
    /// The scope of each statement of the record in hand.
    placed: Vec<usize>,
    normalizer: Normalizer,
}

/// Which rows hold for each property.
#[derive(Default)]
struct Scopes {
    index: FxHashMap<Box<str>, usize>,
    scopes: Vec<Scope>,
    /// The facts of any one property. The reasoner makes them anew whenever it learns a link.
    witness: Option<Arc<Facts>>,
}

struct Scope {
    rows: Vec<bool>,
    normal: Option<Normal>,
}

/// The statement at an index, or `None` for the end of the record, and what is to stand there.
type Change = (Option<usize>, Vec<Statement>);

impl Runner {
    pub(crate) fn new(rules: &Rules) -> Self {
        let counts = vec![Count::default(); rules.len()];
        Self {
            rules: rules.clone(),
            counts,
            scopes: Scopes::default(),
            placed: Vec::new(),
            normalizer: Normalizer::default(),
        }
    }

    /// Applies the record rows among `rows`. A record that is rejected may have been changed on the way.
    pub(crate) fn apply(&mut self, rows: Range<usize>, record: &mut Description, reasoner: &Reasoner) -> Outcome {
        self.run(rows, record, reasoner, None, &mut |_, _, _| {})
    }

    /// The same, and adds what it replaces to `undo`. A record that is rejected is left with no statements.
    pub(crate) fn apply_keeping(
        &mut self,
        rows: Range<usize>,
        record: &mut Description,
        reasoner: &Reasoner,
        undo: &mut UndoLog,
    ) -> Outcome {
        let outcome = self.run(rows, record, reasoner, Some(undo), &mut |_, _, _| {});
        if matches!(outcome, Outcome::Rejected { .. }) {
            undo.0.push((0..0, std::mem::take(&mut record.statements)));
        }
        outcome
    }

    /// The same, and says which row changed which value.
    pub(crate) fn trace(
        &mut self,
        rows: Range<usize>,
        record: &mut Description,
        reasoner: &Reasoner,
    ) -> (Outcome, Vec<Step>) {
        let mut steps = Vec::new();
        let outcome = self.run(rows, record, reasoner, None, &mut |row, record, changes| {
            steps.extend(changes.iter().map(|(at, after)| Step {
                row,
                before: at.map(|at| record.statements[at].clone()),
                after: after.clone(),
            }));
        });
        (outcome, steps)
    }

    pub(crate) fn rules(&self) -> &Rules {
        &self.rules
    }

    /// Adds what another run of the same table did.
    pub(crate) fn add_counts(&mut self, other: &Self) {
        for (own, other) in self.counts.iter_mut().zip(&other.counts) {
            (own.values, own.records) = (own.values + other.values, own.records + other.records);
        }
    }

    pub(crate) fn count_update(&mut self, row: usize, added: u64, removed: u64) {
        self.counts[row].values += added;
        self.counts[row].records += removed;
    }

    /// `watch` sees the changes of each row before they are made.
    fn run(
        &mut self,
        rows: Range<usize>,
        record: &mut Description,
        reasoner: &Reasoner,
        mut undo: Option<&mut UndoLog>,
        watch: &mut dyn FnMut(usize, &Description, &[Change]),
    ) -> Outcome {
        let Self { rules, counts, scopes, placed, normalizer } = self;
        scopes.refresh(reasoner);
        placed.clear();
        placed.extend(record.statements.iter().map(|s| scopes.place(&s.property, rules, reasoner)));
        let mut outcome = Outcome::Unchanged;
        for row in rows {
            let (statements, scopes_now) = (&record.statements[..], &scopes.scopes[..]);
            let in_scope =
                InScope { row, statements, placed, scopes: scopes_now, values: Values(reasoner), normalizer };
            let Some(mut changes) = in_scope.changes(&rules.0.rules[row]) else {
                counts[row].records += 1;
                return Outcome::Rejected { row };
            };
            if changes.is_empty() {
                continue;
            }
            watch(row, record, &changes);
            counts[row].values += changes.len() as u64;
            counts[row].records += 1;
            outcome = Outcome::Changed;
            // From the end, so that the indexes stay true.
            changes.sort_by_key(|(at, _)| at.map(std::cmp::Reverse));
            for (at, after) in changes {
                let range = at.map_or(placed.len()..placed.len(), |at| at..at + 1);
                placed.splice(range.clone(), after.iter().map(|s| scopes.place(&s.property, rules, reasoner)));
                let now = range.start..range.start + after.len();
                let replaced = record.statements.splice(range, after);
                if let Some(undo) = &mut undo {
                    undo.0.push((now, replaced.collect()));
                }
            }
        }
        outcome
    }
}

impl Scopes {
    fn place(&mut self, property: &NamedNode, rules: &Rules, reasoner: &Reasoner) -> usize {
        if let Some(&place) = self.index.get(property.as_str()) {
            return place;
        }
        let parents = rules.coined().filter(|(coined, _)| coined == property).map(|(_, parent)| parent);
        let all: Vec<_> =
            [property.as_ref()].into_iter().chain(parents).map(|it| reasoner.facts(it.as_str())).collect();
        let upwards: Vec<_> = all.iter().flat_map(|it| [&it.iri].into_iter().chain(&it.refines)).collect();
        let holds = |rule: &Rule| rule.property.as_ref().is_none_or(|property| upwards.contains(&property));
        let normal = upwards.iter().find_map(|property| Normal::for_element(property.as_str().strip_prefix(ns::DC)?));
        self.scopes.push(Scope { rows: rules.0.rules.iter().map(holds).collect(), normal });
        *self.index.entry(property.as_str().into()).or_insert(self.scopes.len() - 1)
    }

    /// Starts afresh if the reasoner has learnt something, or if too much is remembered.
    fn refresh(&mut self, reasoner: &Reasoner) {
        let witness = reasoner.facts(rdf::VALUE.as_str());
        if self.scopes.len() >= REMEMBERED || !self.witness.as_ref().is_some_and(|known| Arc::ptr_eq(known, &witness)) {
            *self = Self { witness: Some(witness), ..Self::default() };
        }
    }
}

/// The statements that one row holds for.
struct InScope<'a> {
    row: usize,
    statements: &'a [Statement],
    placed: &'a [usize],
    scopes: &'a [Scope],
    values: Values<'a>,
    normalizer: &'a Normalizer,
}

impl InScope<'_> {
    fn iter(&self) -> impl Iterator<Item = (usize, &Statement)> {
        self.statements.iter().enumerate().filter(|(at, _)| self.scopes[self.placed[*at]].rows[self.row])
    }

    /// `None` if the row rejects the record.
    fn changes(&self, rule: &Rule) -> Option<Vec<Change>> {
        let pattern = rule.pattern.as_ref();
        let has_match = || self.iter().any(|(_, statement)| self.values.matches(&statement.value, pattern));
        let taken = || self.iter().filter_map(|(at, s)| Some((at, s, self.values.take(&s.value, pattern)?)));
        let under = |property: &NamedNode, value| Statement::new(property.clone(), value);
        let lacks = |new: &Statement| !self.statements.iter().any(|old| is_repeat(old, new));
        Some(match &rule.action {
            Action::Reject => return (!has_match()).then(Vec::new),
            Action::Require => return has_match().then(Vec::new),
            Action::Update(_) => Vec::new(),
            Action::Default(_) if has_match() => Vec::new(),
            Action::Add(value) | Action::Default(value) => {
                let added = rule.property.iter().map(|property| under(property, value.clone()));
                added.filter(lacks).map(|statement| (None, vec![statement])).collect()
            }
            Action::Drop => {
                let left =
                    |s: &Statement, left: Option<Value>| left.into_iter().map(|it| under(&s.property, it)).collect();
                taken().map(|(at, statement, (rest, _))| (Some(at), left(statement, rest))).collect()
            }
            Action::Move(target) => {
                let moved =
                    taken().filter(|(_, statement, _)| statement.property != *target).map(|(at, s, (left, gone))| {
                        let left = left.into_iter().map(|value| under(&s.property, value));
                        (Some(at), left.chain(gone.into_iter().map(|value| under(target, value))).collect())
                    });
                moved.collect()
            }
            Action::Copy(target) => {
                let copies = taken().flat_map(|(.., (_, copied))| copied).map(|value| under(target, copy_of(&value)));
                let mut there = FxHashMap::<_, Vec<_>>::default();
                for old in self.statements.iter().filter(|it| it.property == *target) {
                    there.entry(hash_of(&old.value)).or_default().push(old);
                }
                let lacks = |new: &Statement| {
                    !there.get(&hash_of(&new.value)).is_some_and(|alike| alike.iter().any(|old| is_repeat(old, new)))
                };
                copies.filter(lacks).map(|statement| (None, vec![statement])).collect()
            }
            Action::Tidy { repeats: true, .. } => self.without_repeats(self.edits(rule), rule),
            _ => self.edits(rule),
        })
    }

    fn edits(&self, rule: &Rule) -> Vec<Change> {
        let (vocabulary, by_label) = (self.values.0.vocabulary(), matches!(rule.action, Action::Map(_)));
        let edited = |(at, statement): (usize, &Statement)| {
            let normal = self.scopes[self.placed[at]].normal;
            let values = self
                .values
                .edit(&statement.value, by_label, &|old| edit(rule, old, normal, self.normalizer, vocabulary))?;
            let after = values.into_iter().map(|value| Statement::new(statement.property.clone(), value));
            Some((Some(at), after.collect::<Vec<_>>()))
                .filter(|(_, after)| after[..] != *std::slice::from_ref(statement))
        };
        self.iter().filter_map(edited).collect()
    }

    /// `edits`, which are in order and leave at most one value each, and the removal of what then repeats.
    fn without_repeats(&self, mut edits: Vec<Change>, rule: &Rule) -> Vec<Change> {
        let find = |edits: &[Change], at| edits.binary_search_by_key(&Some(at), |(at, _)| *at);
        let now = |(at, old)| Some((at, find(&edits, at).map_or(Some(old), |found| edits[found].1.first())?));
        let (mut few, mut many) = (Vec::with_capacity(FEW), FxHashMap::<_, Vec<_>>::default());
        let mut repeats = Vec::new();
        for (at, statement) in self.iter().filter_map(now) {
            let seen: &mut Vec<(usize, &Value)> =
                if self.statements.len() < FEW { &mut few } else { many.entry(hash_of(&statement.value)).or_default() };
            let (property, value) = (self.placed[at], &statement.value);
            if !seen.iter().any(|earlier| earlier.0 == property && is_same(earlier.1, value)) {
                seen.push((property, value));
            } else if self.values.matches(&statement.value, rule.pattern.as_ref()) {
                repeats.push(at);
            }
        }
        if !repeats.is_empty() {
            edits.retain(|(at, _)| at.is_none_or(|at| repeats.binary_search(&at).is_err()));
            edits.extend(repeats.into_iter().map(|at| (Some(at), Vec::new())));
            edits.sort_by_key(|(at, _)| *at);
        }
        edits
    }
}

fn is_repeat(one: &Statement, other: &Statement) -> bool {
    is_same(&one.value, &other.value) && one.property == other.property
}

/// What a row that works on text makes of one.
fn edit(
    rule: &Rule,
    old: Flat<'_>,
    normal: Option<Normal>,
    normalizer: &Normalizer,
    vocabulary: &Vocabulary,
) -> Edit<Text> {
    let one = |text: String| if text.trim().is_empty() { Vec::new() } else { vec![Text::Plain(text)] };
    if let (Action::Replace(with), Some(pattern)) = (&rule.action, &rule.pattern) {
        let Cow::Owned(text) = pattern.replace_all(old.text, with.as_str()) else { return None };
        return (text != old.text).then(|| one(text));
    }
    if rule.pattern.as_ref().is_some_and(|pattern| !pattern.is_match(old.text)) {
        return None;
    }
    // The marks in an IRI, in markup that is meant, or in a DCMI Period, are part of its syntax.
    let has_syntax = || {
        let syntax = |scheme: &str| {
            scheme.starts_with(ns::RDF) || vocabulary.syntax(scheme).is_some_and(|it| it.is_structured())
        };
        old.is_iri || old.scheme.is_some_and(|scheme| syntax(scheme.as_str()))
    };
    match &rule.action {
        Action::Split(mark) if old.text.contains(mark.as_str()) && !has_syntax() => {
            Some(parts(old.text, mark).map(|part| Text::Plain(part.to_owned())).collect())
        }
        Action::Map(table) => table.get(old.text.trim()).map(|to| to.iter().cloned().collect()),
        Action::Tidy { text: kinds, .. } => {
            let mend =
                |text: Option<String>, kind: &tidy::Tidy| kind.mend(text.as_deref().unwrap_or(old.text)).or(text);
            kinds.iter().fold(None, mend).filter(|_| !has_syntax()).map(one)
        }
        Action::Normalize { form, order } => {
            normalizer.rewrite(form.or(normal)?, old, *order, vocabulary).map(|text| vec![text])
        }
        _ => None,
    }
}
