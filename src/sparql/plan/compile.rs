//! From SPARQL's algebra to steps.

use std::cell::RefCell;
use std::collections::BTreeSet;

use oxrdf::{TermRef, Variable};
use rustc_hash::FxHashMap;
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern};

use super::estimate::Statistics;
use super::scope::{self, Variables};
use super::{Condition, Place, Step, Steps, Subplan, finds_graph, warn_if_no_source};
use crate::model::{Diagnostic, Error, ErrorKind, Log, Result};
use crate::sparql::dataset::Dataset;
use crate::sparql::expression::{self, Expr, Memo, Value};
use crate::sparql::functions::SPLIT;
use crate::sparql::rows::{Row, Slot, Table};
use crate::sparql::run::Run;
use crate::store::id::{Id, NONE};
use crate::vocab::Vocabulary;

pub(super) type Slots = BTreeSet<Slot>;

pub(crate) struct Compiler<'c, 't> {
    pub dataset: &'c Dataset<'t>,
    pub(super) vocabulary: &'c Vocabulary,
    pub(super) log: &'c Log,
    /// By slot.
    pub names: Vec<String>,
    pub(super) scope: FxHashMap<String, Slot>,
    /// The caller's values for the first slots, which stand everywhere for the variables of those names.
    pub(super) given: Vec<Id>,
    pub(super) graph: Option<Slot>,
    pub(super) shown: Shown,
    /// How many calls so far may give another result each time.
    varying: usize,
    pub(super) statistics: Statistics,
    /// The slots that anything binds, and those that anything reads.
    pub(super) bound: Slots,
    pub(super) read: Slots,
}

/// What the answer shows of the rows of the pattern being compiled.
#[derive(Clone, Default)]
pub(super) struct Shown {
    /// `None` where the order of values cannot show; otherwise the slots that will be sorted by anyway.
    pub sorted_by: Option<Slots>,
    /// Whether that order becomes part of a value, by `GROUP_CONCAT`.
    pub is_concatenated: bool,
    /// Whether only the first rows may be wanted.
    pub is_limited: bool,
}

/// A pipeline being built, and what is known of the rows at its end.
#[derive(Default)]
pub(super) struct Pipeline<'t> {
    pub steps: Steps<'t>,
    /// For each step, the slots that it may be the first to bind.
    pub binds: Vec<Slots>,
    pub certain: Slots,
    /// What the patterns joined so far may have bound. Substituted slots are not among them.
    pub maybe: Slots,
    /// The slots that were substituted from outside: those that are certain, and all.
    outer: Slots,
    outer_maybe: Slots,
    /// The filters that all its rows will have to pass, and that have no place among the steps yet.
    pub conditions: Vec<Condition<'t>>,
    pub rows: f64,
    /// Whether the next step may be run more than once.
    pub is_repeated: bool,
}

impl<'t> Pipeline<'t> {
    pub(super) fn push(&mut self, step: Step<'t>, certain: impl IntoIterator<Item = Slot>, maybe: Slots) {
        self.steps.push(step);
        self.binds.push(&maybe - &self.certain);
        self.maybe.extend(maybe);
        self.certain.extend(certain);
        self.is_repeated = true;
    }

    /// Every slot that may be bound.
    pub(super) fn known(&self) -> Slots {
        self.maybe.iter().chain(&self.certain).chain(&self.outer_maybe).copied().collect()
    }

    /// An empty pipeline that takes the rows of this one.
    pub(super) fn branch(&self) -> Self {
        let (certain, maybe) = (self.certain.clone(), self.maybe.clone());
        Self { certain, maybe, rows: self.rows, is_repeated: self.is_repeated, ..self.subplan() }
    }

    /// The same, with what is bound so far substituted into it.
    fn substituted(&self) -> Self {
        Self { outer: self.certain.clone(), outer_maybe: self.known(), maybe: Slots::new(), ..self.branch() }
    }

    /// An empty pipeline that sees only what was substituted.
    pub(super) fn subplan(&self) -> Self {
        let (outer, outer_maybe) = (self.outer.clone(), self.outer_maybe.clone());
        Self { certain: outer.clone(), outer, outer_maybe, rows: 1.0, ..Self::default() }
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
        Self {
            dataset,
            vocabulary,
            log,
            names,
            scope,
            given,
            graph: None,
            shown: Shown::default(),
            varying: 0,
            statistics: Statistics::default(),
            bound,
            read,
        }
    }

    pub(crate) fn compile(&mut self, pattern: &GraphPattern, in_order: bool) -> Result<Steps<'t>> {
        self.shown.sorted_by = in_order.then(Slots::new);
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

    pub(super) fn slot_to_bind(&mut self, name: &str) -> Slot {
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
            let mut subplan = self.subplan(pattern, &maybe, pipeline)?;
            subplan.slots.extend(self.graph);
            pipeline.push(Step::Subplan(subplan), certain, maybe);
            return Ok(());
        }
        match pattern {
            GraphPattern::Bgp { .. } | GraphPattern::Path { .. } | GraphPattern::Join { .. } => {
                self.join(pattern, pipeline)?
            }
            GraphPattern::Filter { expr, inner } => self.filtered(inner, Some(expr), pipeline)?,
            GraphPattern::Extend {
                inner,
                variable,
                expression: Expression::FunctionCall(Function::Custom(name), arguments),
            } if name.as_str() == SPLIT => {
                self.pattern(inner, pipeline)?;
                let [text, separator] = &arguments[..] else { return Err(expression::misused_split()) };
                let arguments = [self.expression(text, pipeline)?, self.expression(separator, pipeline)?];
                let slot = self.slot_to_bind(variable.as_str());
                pipeline.push(Step::Split(slot, arguments.into()), None, [slot].into());
            }
            GraphPattern::Extend { inner, variable, expression } => {
                self.pattern(inner, pipeline)?;
                let (slot, value) = (self.slot_to_bind(variable.as_str()), self.expression(expression, pipeline)?);
                pipeline.push(Step::Extend(slot, Memo::new(value).into()), None, [slot].into());
            }
            GraphPattern::LeftJoin { left, right, expression } => {
                self.pattern(left, pipeline)?;
                let mut optional = pipeline.branch();
                self.filtered(right, expression.as_ref(), &mut optional)?;
                pipeline.push(Step::Optional(optional.steps), None, optional.binds.into_iter().flatten().collect());
            }
            GraphPattern::Lateral { left, right } => {
                self.pattern(left, pipeline)?;
                let mut lateral = pipeline.substituted();
                self.join(right, &mut lateral)?;
                pipeline.push(Step::Lateral(lateral.steps), lateral.certain, lateral.maybe);
            }
            GraphPattern::Minus { left, right } => {
                self.pattern(left, pipeline)?;
                let shared = self.slots(&scope::in_scope(left) & &scope::in_scope(right));
                let subplan = self.showing(Shown::default(), |this| this.subplan(right, &shared, pipeline))?;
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
            _ => {
                // A filter outside a subquery must not change which rows it groups, sorts or cuts off.
                let conditions = std::mem::take(&mut pipeline.conditions);
                self.modifier(pattern, None, pipeline)?;
                pipeline.conditions = conditions;
            }
        }
        Ok(())
    }

    /// Whether the pattern would mean something else if it saw the bindings of the patterns joined before it.
    fn must_be_apart(&mut self, pattern: &GraphPattern, pipeline: &Pipeline<'t>) -> bool {
        use GraphPattern::*;
        let mut read = Variables::default();
        let first = match pattern {
            _ if pipeline.maybe.is_empty() => return false,
            // It would mean the same, but every graph would be tried for every row.
            Graph { name: NamedNodePattern::Variable(name), inner } if scope::finds_graph(inner) == Some(false) => {
                return !pipeline.known().contains(&self.slot(name.as_str()));
            }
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

    fn subplan(&mut self, pattern: &GraphPattern, columns: &Slots, pipeline: &Pipeline<'t>) -> Result<Subplan<'t>> {
        let (mut subplan, mut read) = (pipeline.subplan(), Variables::default());
        let shown = Shown { is_limited: false, ..self.shown.clone() };
        self.showing(shown, |this| this.pattern(pattern, &mut subplan))?;
        scope::variables_of(pattern, false, &mut read);
        let read = self.slots(read);
        Ok(self.table_of(subplan.steps, columns, read, pipeline))
    }

    pub(super) fn table_of(
        &self,
        steps: Steps<'t>,
        columns: &Slots,
        read: Slots,
        pipeline: &Pipeline<'t>,
    ) -> Subplan<'t> {
        let mut slots = Vec::from_iter(columns.iter().copied());
        slots.sort_by_key(|slot| (!pipeline.certain.contains(slot), !pipeline.maybe.contains(slot)));
        let inputs = read.intersection(&pipeline.outer_maybe).copied().chain(self.graph).collect();
        Subplan { steps, slots, graph: self.graph, inputs, solved: RefCell::default() }
    }

    pub(super) fn showing<T>(&mut self, shown: Shown, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.shown, shown);
        let result = work(self);
        self.shown = before;
        result
    }

    pub(super) fn expression(&mut self, expression: &Expression, pipeline: &Pipeline<'t>) -> Result<Expr<'t>> {
        self.check_arguments(expression);
        let operands = scope::operands(expression).into_iter().map(|operand| self.expression(operand, pipeline));
        let operands = operands.collect::<Result<_>>()?;
        self.varying +=
            usize::from(matches!(expression, Expression::FunctionCall(name, _) if expression::varies(name)));
        Ok(match expression {
            Expression::Variable(variable) => {
                let slot = self.slot_to_read(variable.as_str());
                self.given.get(slot).map_or(Expr::Slot(slot), |value| Expr::Term(*value))
            }
            Expression::Bound(variable) => Expr::Bound(self.slot_to_read(variable.as_str())),
            Expression::Exists(pattern) => {
                let (mut inner, mut read, varying) = (pipeline.substituted(), Variables::default(), self.varying);
                let shown = Shown { is_limited: self.shown.is_limited, ..Shown::default() };
                self.showing(shown, |this| this.join(pattern, &mut inner))?;
                scope::variables_of(pattern, false, &mut read);
                let inputs = self.slots(read).intersection(&pipeline.known()).copied().chain(self.graph).collect();
                Expr::Exists(inner.steps, (self.varying == varying).then_some(inputs))
            }
            _ => self.folded(expression::build(expression, operands, &self.dataset.terms)?),
        })
    }

    /// Works out an operation on constants now, and not for every row.
    fn folded(&self, expression: Expr<'t>) -> Expr<'t> {
        if !expression.is_constant() {
            return expression;
        }
        let run = Run::new(self.dataset, [None, None], None);
        match run.evaluate(&expression, &mut Row::new(0)) {
            None | Some(Value::Boolean(_)) => expression,
            Some(value) => Expr::Term(run.id(&value)),
        }
    }

    fn union(&mut self, pattern: &GraphPattern, pipeline: &mut Pipeline<'t>) -> Result<()> {
        let (mut waiting, mut branches) = (vec![pattern], Vec::new());
        let (mut certain, mut maybe, mut rows) = (None::<Slots>, Slots::new(), 0.0);
        while let Some(pattern) = waiting.pop() {
            if let GraphPattern::Union { left, right } = pattern {
                waiting.extend([&**right, left]);
                continue;
            }
            let mut branch = Pipeline { conditions: pipeline.conditions.clone(), ..pipeline.branch() };
            self.join(pattern, &mut branch)?;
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
        branch.conditions = std::mem::take(&mut pipeline.conditions);
        branch.certain.extend(name.slot().is_none_or(|name| pipeline.known().contains(&name)).then_some(graph));
        self.join(inner, &mut branch)?;
        (self.graph, pipeline.conditions) = (outside, branch.conditions);
        branch.certain.remove(&graph);
        let finds_graph = finds_graph(&branch.steps) == Some(true);
        branch.certain.extend(name.slot());
        branch.maybe.extend(name.slot());
        pipeline.rows = branch.rows;
        pipeline.push(Step::Graph { name, graph, finds_graph, steps: branch.steps }, branch.certain, branch.maybe);
        Ok(())
    }

    fn values(&mut self, variables: &[Variable], rows: &[Vec<Option<GroundTerm>>], pipeline: &mut Pipeline<'t>) {
        let slots: Vec<_> = variables.iter().map(|variable| self.slot_to_bind(variable.as_str())).collect();
        let is_full = |column: &usize| rows.iter().all(|row| row.get(*column).is_some_and(Option::is_some));
        let (mut columns, known) = (Vec::from_iter(0..slots.len()), pipeline.known());
        columns.sort_by_key(|column| !known.contains(&slots[*column]));
        let mut table = Table::new(columns.len());
        for row in rows {
            let id = |column: &usize| match row.get(*column) {
                Some(Some(GroundTerm::NamedNode(iri))) => self.iri(iri.as_str()),
                Some(Some(GroundTerm::Literal(literal))) => self.dataset.terms.id(TermRef::from(literal)),
                _ => NONE,
            };
            table.push(columns.iter().map(id));
        }
        pipeline.rows *= if slots.iter().any(|slot| known.contains(slot)) { 1.0 } else { rows.len() as f64 };
        let certain: Vec<_> = columns.iter().filter(|column| is_full(column)).map(|column| slots[*column]).collect();
        let step = Step::Values { slots: columns.iter().map(|column| slots[*column]).collect(), table };
        pipeline.push(step, certain, slots.into_iter().collect());
    }
}
