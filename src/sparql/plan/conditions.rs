//! Filters: where each goes among the steps, and what it tells the planner beforehand.

use std::cell::RefCell;
use std::rc::Rc;

use spargebra::algebra::{Expression, GraphPattern};

use super::compile::{Pipeline, Slots};
use super::{Compiler, Condition, Step, ValueFilter, scope};
use crate::model::Result;
use crate::sparql::dataset::Range;
use crate::sparql::expression::{Expr, Memo, Operator};
use crate::sparql::rows::{Row, Slot};
use crate::store::id::{self, Id};
use crate::store::values::Ranked;

pub(super) fn inputs<'c>(condition: &'c Condition<'_>) -> &'c [Slot] {
    condition.inputs.as_deref().unwrap_or_default()
}

impl<'t> Pipeline<'t> {
    /// Puts a condition straight after the last step that it waits for.
    fn place(&mut self, condition: Condition<'t>) {
        let waits_for = self.binds.iter().rposition(|binds| inputs(&condition).iter().any(|slot| binds.contains(slot)));
        let position = waits_for.map_or(0, |last| last + 1);
        self.steps.insert(position, Step::Filter(condition));
        self.binds.insert(position, Slots::new());
    }

    /// Takes the conditions whose slots are all among these.
    pub(super) fn conditions_on(&mut self, slots: &Slots) -> Vec<Condition<'t>> {
        let is_decided = |condition: &mut Condition<'t>| inputs(condition).iter().all(|slot| slots.contains(slot));
        self.conditions.extract_if(.., is_decided).collect()
    }

    /// Places the conditions that later steps can no longer change.
    pub(super) fn place_decided(&mut self) {
        if !self.conditions.is_empty() {
            self.conditions_on(&self.certain.clone()).into_iter().for_each(|condition| self.place(condition));
        }
    }
}

impl<'t> Compiler<'_, 't> {
    /// Compiles a pattern and its filter. The parts of the filter are known to the pattern's joins, which may place them.
    pub(super) fn filtered(
        &mut self,
        pattern: &GraphPattern,
        filter: Option<&Expression>,
        pipeline: &mut Pipeline<'t>,
    ) -> Result<()> {
        let (mut waiting, mut early, mut late) = (Vec::from_iter(filter), Vec::new(), Vec::new());
        while let Some(condition) = waiting.pop() {
            match condition {
                Expression::And(one, other) => waiting.extend([&**other, one]),
                _ if scope::may_move(condition) => {
                    early.push(Rc::new(Memo::new(self.expression(condition, pipeline)?)))
                }
                _ => late.push(condition),
            }
        }
        pipeline.conditions.extend(early.iter().cloned());
        self.join(pattern, pipeline)?;
        let is_own = |condition: &mut Condition<'t>| early.iter().any(|own| Rc::ptr_eq(own, condition));
        for condition in pipeline.conditions.extract_if(.., is_own).collect::<Vec<_>>() {
            pipeline.place(condition);
        }
        for condition in late {
            let condition = Rc::new(Memo::new(self.expression(condition, pipeline)?));
            pipeline.push(Step::Filter(condition), None, Slots::new());
        }
        Ok(())
    }

    /// The conditions on this slot alone, with those that bound a range first.
    pub(super) fn value_filter(&self, slot: Slot, conditions: &[Condition<'t>]) -> Option<ValueFilter<'t>> {
        let (mut range, mut bounds, mut others) = (None::<Range>, Vec::new(), Vec::new());
        for condition in conditions.iter().filter(|condition| inputs(condition) == [slot]).cloned() {
            match (self.range(&condition.expression), range) {
                (Some(new), None) => range = Some(new),
                (Some(new), Some(old)) if new.of.compares_with(old.of) => {
                    let high = old.high.into_iter().chain(new.high).min();
                    range = Some(Range { of: old.of, low: old.low.max(new.low), high });
                }
                _ => {
                    others.push(condition);
                    continue;
                }
            }
            bounds.push(condition);
        }
        let range = range.map(|range| (range, bounds.len()));
        bounds.append(&mut others);
        (!bounds.is_empty()).then(|| ValueFilter {
            slot,
            range,
            conditions: bounds,
            row: RefCell::new(Row::new(slot + 1)),
        })
    }

    /// The range that a comparison of a variable with a number or a date describes.
    fn range(&self, condition: &Expr<'t>) -> Option<Range> {
        use Operator::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual};
        let Expr::Binary(operator @ (Equal | Less | LessOrEqual | Greater | GreaterOrEqual), sides) = condition else {
            return None;
        };
        let (bound, is_upper) = match **sides {
            [Expr::Slot(_), Expr::Term(bound)] => (bound, matches!(operator, Less | LessOrEqual)),
            [Expr::Term(bound), Expr::Slot(_)] => (bound, matches!(operator, Greater | GreaterOrEqual)),
            _ => return None,
        };
        let terms = &self.dataset.terms;
        let of = Ranked::of(terms.kind(id::tag(bound)).datatype()?)?;
        let (rank, is_point) = (of.rank(terms.text(bound))?, *operator == Equal);
        Some(Range { of, low: (is_point || !is_upper).then_some(rank), high: (is_point || is_upper).then_some(rank) })
    }

    /// The only terms for which a condition on one variable can hold, if it lists them. `tags` are those that the
    /// variable's values may have.
    pub(super) fn candidates(&self, condition: &Expr<'t>, tags: Option<&[u32]>) -> Option<Vec<Id>> {
        let equal = |variable: &Expr<'t>, constant: &Expr<'t>, is_same_term: bool| {
            let term = constant.term()?;
            match (variable, variable.inside_str()) {
                (Expr::Slot(_), _) if is_same_term || self.dataset.terms.equals_only_itself(term) => Some(vec![term]),
                (_, Some(Expr::Slot(_))) => Some(tags?.iter().map(|tag| id::id(id::number(term), *tag)).collect()),
                _ => None,
            }
        };
        let lists = match condition {
            Expr::Binary(operator @ (Operator::Equal | Operator::SameTerm), sides) => {
                let ([one, other], is_same_term) = (&**sides, *operator == Operator::SameTerm);
                vec![equal(one, other, is_same_term).or_else(|| equal(other, one, is_same_term))?]
            }
            Expr::In(operands, _) => {
                let (variable, list) = operands.split_first()?;
                list.iter().map(|item| equal(variable, item, false)).collect::<Option<_>>()?
            }
            Expr::Decided(true, parts) => {
                parts.iter().map(|part| self.candidates(part, tags)).collect::<Option<_>>()?
            }
            _ => return None,
        };
        let mut terms = lists.concat();
        terms.sort_unstable();
        terms.dedup();
        Some(terms)
    }
}

/// If the condition equates something of the `left` slots with something of the `right` ones: for each of them, which
/// side of the equality that is, and its slots.
pub(super) fn equality(condition: &Condition<'_>, left: &Slots, right: &Slots) -> Option<[(usize, Vec<Slot>); 2]> {
    let Expr::Binary(Operator::Equal | Operator::SameTerm, sides) = &condition.expression else { return None };
    let side_in = |slots: &Slots, others: &Slots| {
        let is_inside = |inputs: &[Slot]| inputs.iter().all(|slot| slots.contains(slot) && !others.contains(slot));
        let mut sides = sides.iter().enumerate().filter_map(|(side, it)| Some((side, it.inputs()?)));
        sides.find(|(_, inputs)| !inputs.is_empty() && is_inside(inputs))
    };
    Some([side_in(left, right)?, side_in(right, left)?])
}
