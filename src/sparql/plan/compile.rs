//! From SPARQL's algebra to steps.

use std::cell::RefCell;
use std::collections::BTreeSet;

use oxrdf::{TermRef, Variable};
use rustc_hash::FxHashMap;
use spargebra::algebra::{AggregateExpression, AggregateFunction, Expression, GraphPattern, OrderExpression};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern};

use super::scope::{self, Variables};
use super::{Aggregate, Aggregated, Place, Step, Steps, Subplan, warn_if_no_source};
use crate::model::{Diagnostic, Error, ErrorKind, Log, Result};
use crate::sparql::dataset::Dataset;
use crate::sparql::expression::{self, Expr};
use crate::sparql::rows::{Row, Slot, Table};
use crate::store::id::{Id, NONE};
use crate::vocab::Vocabulary;

pub(super) type Slots = BTreeSet<Slot>;

pub(crate) struct Compiler<'c, 't> {
    pub dataset: &'c Dataset<'t>,
    pub(super) vocabulary: &'c Vocabulary,
    pub(super) log: &'c Log,
    /// By slot.
    pub names: Vec<String>,
    scope: FxHashMap<String, Slot>,
    /// The caller's values for the first slots, which stand everywhere for the variables of those names.
    pub(super) given: Vec<Id>,
    pub(super) graph: Option<Slot>,
    /// `None` where the order of values cannot show; otherwise the slots that will be sorted by anyway.
    pub(super) sorted_by: Option<Slots>,
    /// The slots that anything binds, and those that anything reads.
    pub(super) bound: Slots,
    pub(super) read: Slots,
}

/// A pipeline being built, and what is known of the rows at its end.
#[derive(Default)]
pub(super) struct Pipeline<'t> {
    pub steps: Steps<'t>,
    /// For each step, the slots that it may be the first to bind.
    binds: Vec<Slots>,
    pub certain: Slots,
    /// What the patterns joined so far may have bound. Substituted slots are not among them.
    pub maybe: Slots,
    /// The certain slots that were substituted from outside.
    outer: Slots,
    pub rows: f64,
}

impl<'t> Pipeline<'t> {
    pub(super) fn push(&mut self, step: Step<'t>, certain: impl IntoIterator<Item = Slot>, maybe: Slots) {
        self.steps.push(step);
        self.binds.push(&maybe - &self.certain);
        self.maybe.extend(maybe);
        self.certain.extend(certain);
    }

    /// An empty pipeline that takes the rows of this one.
    fn branch(&self) -> Self {
        let (certain, maybe, outer) = (self.certain.clone(), self.maybe.clone(), self.outer.clone());
        Self { certain, maybe, outer, rows: self.rows, ..Self::default() }
    }

    /// The same, with what is bound so far substituted into it.
    fn substituted(&self) -> Self {
        Self { certain: self.certain.clone(), outer: self.certain.clone(), rows: self.rows, ..Self::default() }
    }

    fn subplan(&self) -> Self {
        Self { certain: self.outer.clone(), outer: self.outer.clone(), rows: 1.0, ..Self::default() }
    }
}

impl<'c, 't> Compiler<'c, 't> {
    pub(crate) fn new(
        dataset: &'c Dataset<'t>,
        given: &[(String, Id)],
        vocabulary: &'c Vocabulary,
        log: &'c Log,
    ) -> Self {
        let names: Vec<_> = given.iter().map(|(name, _)| name.clone()).collect();
        let scope = names.iter().cloned().zip(0..).collect();
        let (bound, read) = ((0..given.len()).collect(), Slots::new());
        let given = given.iter().map(|(_, value)| *value).collect();
        Self { dataset, vocabulary, log, names, scope, given, graph: None, sorted_by: None, bound, read }
    }

    pub(crate) fn compile(&mut self, pattern: &GraphPattern, in_order: bool) -> Result<Steps<'t>> {
        self.sorted_by = in_order.then(Slots::new);
        let mut pipeline = Pipeline { outer: (0..self.given.len()).collect(), ..Pipeline::default() }.subplan();
        self.pattern(pattern, &mut pipeline)?;
        self.check_variables();
        Ok(pipeline.steps)
    }

    /// The row to start from, once every slot has been given out.
    pub(crate) fn row(&self) -> Row {
        let mut ids = self.given.clone();
        ids.resize(self.names.len(), NONE);
        Row { ids, trail: Vec::new(), outer: 0 }
    }

    pub(crate) fn slot(&mut self, name: &str) -> Slot {
        *self.scope.entry(name.to_owned()).or_insert_with(|| {
            self.names.push(name.to_owned());
            self.names.len() - 1
        })
    }

    fn slot_to_bind(&mut self, name: &str) -> Slot {
        let slot = self.slot(name);
        self.bound.insert(slot);
        slot
    }

    pub(crate) fn slot_to_read(&mut self, name: &str) -> Slot {
        let slot = self.slot(name);
        self.read.insert(slot);
        slot
    }

    pub(super) fn slots<'v>(&mut self, variables: impl IntoIterator<Item = &'v Variable>) -> Slots {
        variables.into_iter().map(|variable| self.slot(variable.as_str())).collect()
    }

    pub(crate) fn place(&mut self, term: &TermPattern) -> Place {
        match term {
            TermPattern::NamedNode(iri) => Place::Term(self.iri(iri.as_str())),
            TermPattern::Literal(literal) => Place::Term(self.dataset.terms.id(literal.into())),
            _ => {
                let slot = self.slot_to_bind(&scope::slot_name(term).unwrap_or_default());
                self.given.get(slot).map_or(Place::Slot(slot), |value| Place::Term(*value))
            }
        }
    }

    pub(super) fn pattern(&mut self, pattern: &GraphPattern, pipeline: &mut Pipeline<'t>) -> Result<()> {
        if self.must_be_apart(pattern, pipeline) {
            let certain = self.slots(scope::certain(pattern));
            let maybe = self.slots(scope::in_scope(pattern));
            let subplan = self.subplan(pattern, &certain & &pipeline.certain, &maybe, pipeline)?;
            pipeline.push(Step::Subplan(subplan), certain, maybe);
            return Ok(());
        }
        match pattern {
            GraphPattern::Bgp { .. } | GraphPattern::Path { .. } | GraphPattern::Join { .. } => {
                self.join(pattern, pipeline)?
            }
            GraphPattern::Filter { expr, inner } => {
                self.pattern(inner, pipeline)?;
                self.filter(expr, pipeline)?;
            }
            GraphPattern::Extend { inner, variable, expression } => {
                self.pattern(inner, pipeline)?;
                let (slot, value) = (self.slot_to_bind(variable.as_str()), self.expression(expression, pipeline)?);
                pipeline.push(Step::Extend(slot, value), None, [slot].into());
            }
            GraphPattern::LeftJoin { left, right, expression } => {
                self.pattern(left, pipeline)?;
                let mut optional = pipeline.branch();
                self.pattern(right, &mut optional)?;
                expression.iter().try_for_each(|expression| self.filter(expression, &mut optional))?;
                pipeline.push(Step::Optional(optional.steps), None, optional.binds.into_iter().flatten().collect());
            }
            GraphPattern::Lateral { left, right } => {
                self.pattern(left, pipeline)?;
                let mut lateral = pipeline.substituted();
                self.pattern(right, &mut lateral)?;
                pipeline.push(Step::Lateral(lateral.steps), lateral.certain, lateral.maybe);
            }
            GraphPattern::Minus { left, right } => {
                self.pattern(left, pipeline)?;
                let shared = self.slots(&scope::in_scope(left) & &scope::in_scope(right));
                let keys = self.slots(&scope::certain(left) & &scope::certain(right));
                let subplan = self.with_order(None, |this| this.subplan(right, keys, &shared, pipeline))?;
                pipeline.push(Step::Minus(subplan), None, Slots::new());
            }
            GraphPattern::Union { .. } => self.union(pattern, pipeline)?,
            GraphPattern::Graph { name, inner } => self.graph(name, inner, pipeline)?,
            GraphPattern::Values { variables, bindings } => self.values(variables, bindings, pipeline),
            GraphPattern::Service { silent: true, name, .. } => self.log.report("service-skipped", "", || {
                Diagnostic::warning(format!("passed over SERVICE SILENT {name}: queries never call another host"))
            }),
            GraphPattern::Service { .. } => {
                return Err(Error::new(ErrorKind::Unsupported, "SERVICE is off: queries never call another host"));
            }
            _ => self.modifier(pattern, None, pipeline)?,
        }
        Ok(())
    }

    /// Whether the pattern would mean something else if it saw the bindings of the patterns joined before it.
    fn must_be_apart(&mut self, pattern: &GraphPattern, pipeline: &Pipeline<'t>) -> bool {
        use GraphPattern::*;
        let mut read = Variables::default();
        let first = match pattern {
            _ if pipeline.maybe.is_empty() => return false,
            Bgp { .. } | Path { .. } | Join { .. } | Union { .. } | Graph { .. } | Values { .. } | Service { .. } => {
                return false;
            }
            Filter { inner, expr: expression } | Extend { inner, expression, .. } => {
                scope::variables_in(expression, false, &mut read);
                inner
            }
            LeftJoin { left, right, expression } => {
                scope::variables_of(right, false, &mut read);
                expression.iter().for_each(|expression| scope::variables_in(expression, false, &mut read));
                left
            }
            Minus { left, right } | Lateral { left, right } => {
                scope::variables_of(right, false, &mut read);
                left
            }
            _ => return true,
        };
        !self.slots(&read - &scope::certain(first)).is_disjoint(&pipeline.maybe)
    }

    fn subplan(
        &mut self,
        pattern: &GraphPattern,
        keys: Slots,
        all: &Slots,
        pipeline: &Pipeline<'t>,
    ) -> Result<Subplan<'t>> {
        let (mut subplan, mut read) = (pipeline.subplan(), Variables::default());
        self.pattern(pattern, &mut subplan)?;
        scope::variables_of(pattern, false, &mut read);
        Ok(Subplan {
            steps: subplan.steps,
            slots: keys.iter().chain(all.difference(&keys)).copied().collect(),
            keys: keys.len(),
            graph: self.graph,
            inputs: self.slots(read).into_iter().chain(self.graph).collect(),
            solved: RefCell::default(),
        })
    }

    fn with_order<T>(&mut self, sorted_by: Option<Slots>, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.sorted_by, sorted_by);
        let result = work(self);
        self.sorted_by = before;
        result
    }

    fn expression(&mut self, expression: &Expression, pipeline: &Pipeline<'t>) -> Result<Expr<'t>> {
        self.check_arguments(expression);
        let operands = scope::operands(expression).into_iter().map(|operand| self.expression(operand, pipeline));
        let operands = operands.collect::<Result<_>>()?;
        Ok(match expression {
            Expression::Variable(variable) => Expr::Slot(self.slot_to_read(variable.as_str())),
            Expression::Bound(variable) => Expr::Bound(self.slot_to_read(variable.as_str())),
            Expression::Exists(pattern) => {
                let mut inner = pipeline.substituted();
                self.with_order(None, |this| this.pattern(pattern, &mut inner))?;
                Expr::Exists(inner.steps)
            }
            _ => expression::build(expression, operands, &self.dataset.terms)?,
        })
    }

    /// Puts each condition straight after the last step that it waits for.
    fn filter(&mut self, condition: &Expression, pipeline: &mut Pipeline<'t>) -> Result<()> {
        if let Expression::And(one, other) = condition {
            return self.filter(one, pipeline).and_then(|()| self.filter(other, pipeline));
        }
        let (expression, mut read) = (self.expression(condition, pipeline)?, Variables::default());
        scope::variables_in(condition, false, &mut read);
        let read = self.slots(read);
        let waits_for = pipeline.binds.iter().rposition(|binds| !binds.is_disjoint(&read)).map_or(0, |last| last + 1);
        let position = if expression.may_move() { waits_for } else { pipeline.steps.len() };
        pipeline.steps.insert(position, Step::Filter(expression));
        pipeline.binds.insert(position, Slots::new());
        Ok(())
    }

    fn union(&mut self, pattern: &GraphPattern, pipeline: &mut Pipeline<'t>) -> Result<()> {
        let (mut waiting, mut branches) = (vec![pattern], Vec::new());
        let (mut certain, mut maybe, mut rows) = (None::<Slots>, Slots::new(), 0.0);
        while let Some(pattern) = waiting.pop() {
            if let GraphPattern::Union { left, right } = pattern {
                waiting.extend([&**right, left]);
                continue;
            }
            let mut branch = pipeline.branch();
            self.pattern(pattern, &mut branch)?;
            certain = Some(certain.map_or(branch.certain.clone(), |certain| &certain & &branch.certain));
            maybe.extend(branch.maybe);
            rows += branch.rows;
            branches.push(branch.steps);
        }
        pipeline.rows = rows;
        pipeline.push(Step::Union(branches), certain.unwrap_or_default(), maybe);
        Ok(())
    }

    fn graph(&mut self, name: &NamedNodePattern, inner: &GraphPattern, pipeline: &mut Pipeline<'t>) -> Result<()> {
        if let NamedNodePattern::NamedNode(iri) = name {
            warn_if_no_source(iri, self.dataset.terms.reader, self.log);
        }
        let name = self.place(&name.clone().into());
        let graph = self.slot(&format!("(graph {})", self.names.len()));
        let (outside, mut branch) = (self.graph.replace(graph), pipeline.branch());
        self.pattern(inner, &mut branch)?;
        self.graph = outside;
        branch.certain.extend(name.slot());
        branch.maybe.extend(name.slot());
        pipeline.rows = branch.rows;
        pipeline.push(Step::Graph { name, graph, steps: branch.steps }, branch.certain, branch.maybe);
        Ok(())
    }

    fn values(&mut self, variables: &[Variable], rows: &[Vec<Option<GroundTerm>>], pipeline: &mut Pipeline<'t>) {
        let slots: Vec<_> = variables.iter().map(|variable| self.slot_to_bind(variable.as_str())).collect();
        let is_full = |column: &usize| rows.iter().all(|row| row.get(*column).is_some_and(Option::is_some));
        let is_key = |column: &usize| is_full(column) && pipeline.certain.contains(&slots[*column]);
        let (mut columns, others): (Vec<_>, Vec<_>) = (0..slots.len()).partition(is_key);
        let keys = columns.len();
        columns.extend(others);
        let mut table = Table::new(keys, columns.len());
        for row in rows {
            let id = |column: &usize| match row.get(*column) {
                Some(Some(GroundTerm::NamedNode(iri))) => self.iri(iri.as_str()),
                Some(Some(GroundTerm::Literal(literal))) => self.dataset.terms.id(TermRef::from(literal)),
                _ => NONE,
            };
            table.push(&columns.iter().map(id).collect::<Vec<_>>());
        }
        pipeline.rows *= if keys == 0 { rows.len() as f64 } else { 1.0 };
        let certain: Vec<_> = columns.iter().filter(|column| is_full(column)).map(|column| slots[*column]).collect();
        let step = Step::Values { slots: columns.iter().map(|column| slots[*column]).collect(), keys, table };
        pipeline.push(step, certain, slots.into_iter().collect());
    }

    /// Compiles what works on a whole sequence of solutions. Only its first `keep` are wanted.
    fn modifier(&mut self, pattern: &GraphPattern, keep: Option<usize>, pipeline: &mut Pipeline<'t>) -> Result<()> {
        let mut inside = pipeline.branch();
        let step = match pattern {
            GraphPattern::Reduced { inner } => return self.modifier(inner, keep, pipeline),
            GraphPattern::Project { inner, variables } => {
                let names = variables.iter().map(Variable::as_str).map(str::to_owned);
                let names: Vec<_> = names.chain(self.names[..self.given.len()].iter().cloned()).collect();
                let visible = names
                    .into_iter()
                    .map(|name| (self.slot_to_read(&name), name))
                    .map(|(slot, name)| (name, slot))
                    .collect();
                let outside = std::mem::replace(&mut self.scope, visible);
                let result = self.modifier(inner, keep, pipeline);
                self.scope = outside;
                return result;
            }
            GraphPattern::Slice { inner, start, length } => {
                self.modifier(inner, length.map(|length| length.saturating_add(*start)), &mut inside)?;
                inside.rows = inside.rows.min(length.map_or(f64::MAX, |length| length as f64));
                Step::Slice { steps: inside.steps, start: *start, length: *length }
            }
            GraphPattern::Distinct { inner } => {
                self.modifier(inner, None, &mut inside)?;
                Step::Distinct { steps: inside.steps, slots: self.slots(scope::in_scope(inner)).into_iter().collect() }
            }
            GraphPattern::OrderBy { inner, expression } => {
                let keys = expression.iter().map(|key| match key {
                    OrderExpression::Asc(key) => (key, false),
                    OrderExpression::Desc(key) => (key, true),
                });
                let mut read = Variables::default();
                keys.clone().for_each(|(key, _)| scope::variables_in(key, false, &mut read));
                let sorted_by = Some(self.slots(read));
                self.with_order(sorted_by, |this| this.pattern(inner, &mut inside))?;
                let keys = keys.map(|(key, descends)| Ok((self.expression(key, &inside)?, descends)));
                let keys = keys.collect::<Result<_>>()?;
                Step::Order { steps: inside.steps, keys, slots: inside.maybe.iter().copied().collect(), keep }
            }
            GraphPattern::Group { inner, variables, aggregates } => {
                let shows_order = |(_, aggregate): &(_, AggregateExpression)| {
                    use AggregateFunction::{GroupConcat, Sample};
                    matches!(aggregate, AggregateExpression::FunctionCall { name: GroupConcat { .. } | Sample, .. })
                };
                let sorted_by = aggregates.iter().any(shows_order).then(Slots::new);
                self.with_order(sorted_by, |this| this.pattern(inner, &mut inside))?;
                let aggregates =
                    aggregates.iter().map(|(variable, aggregate)| self.aggregate(variable, aggregate, inner, &inside));
                let aggregates = aggregates.collect::<Result<Vec<_>>>()?;
                let keys = self.slots(variables);
                inside.certain = &inside.certain & &keys;
                inside.maybe = keys.iter().copied().chain(aggregates.iter().map(|aggregate| aggregate.slot)).collect();
                Step::Group { steps: inside.steps, keys: keys.into_iter().collect(), aggregates }
            }
            _ => return self.pattern(pattern, pipeline),
        };
        pipeline.rows = inside.rows;
        pipeline.push(step, inside.certain, inside.maybe);
        Ok(())
    }

    fn aggregate(
        &mut self,
        variable: &Variable,
        aggregate: &AggregateExpression,
        inner: &GraphPattern,
        pipeline: &Pipeline<'t>,
    ) -> Result<Aggregate<'t>> {
        let (function, of, is_distinct) = match aggregate {
            AggregateExpression::CountSolutions { distinct } => {
                let slots = self.slots(scope::in_scope(inner)).into_iter().collect();
                (AggregateFunction::Count, Aggregated::Solutions(slots), *distinct)
            }
            AggregateExpression::FunctionCall { name, expr, distinct } => {
                (name.clone(), Aggregated::Value(self.expression(expr, pipeline)?), *distinct)
            }
        };
        Ok(Aggregate { slot: self.slot_to_bind(variable.as_str()), function, of, is_distinct })
    }
}
