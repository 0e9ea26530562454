//! The expression of a `FILTER` or a `BIND`, worked out once for each distinct value of its variables.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use super::Expr;
use crate::sparql::rows::{Row, Slot};
use crate::sparql::run::Run;
use crate::store::id::{Id, NONE};

/// Results that are remembered at the most.
const MOST: usize = 1 << 18;
/// Misses that a memo may have before any hit. Each hit earns a few more; with none left, values seldom repeat.
const CREDIT: u32 = 4096;

pub(crate) struct Memo<'t> {
    pub expression: Expr<'t>,
    /// The slots that decide its value, sorted, unless it varies by itself.
    pub inputs: Option<Vec<Slot>>,
    /// Those, if they are few enough and it is worth remembering.
    key: Option<[Option<Slot>; 2]>,
    latest: Cell<Option<([Id; 2], Id)>>,
    known: RefCell<FxHashMap<[Id; 2], Id>>,
    credit: Cell<u32>,
}

impl<'t> Memo<'t> {
    pub(in crate::sparql) fn new(expression: Expr<'t>) -> Self {
        let inputs = expression.inputs();
        let few = inputs.as_ref().filter(|inputs| inputs.len() <= 2 && expression.is_costly());
        let key = few.map(|inputs| [0, 1].map(|position| inputs.get(position).copied()));
        Self { expression, inputs, key, latest: Cell::new(None), known: RefCell::default(), credit: Cell::new(CREDIT) }
    }
}

impl<'t> Run<'_, 't> {
    /// Whether the row passes a filter.
    #[inline]
    pub(in crate::sparql) fn passes(&self, condition: &Memo<'t>, row: &mut Row) -> bool {
        self.recall(condition, row, |row| Id::from(self.truth(&condition.expression, row) == Some(true))) == 1
    }

    /// The term that a `BIND` gives, or [`NONE`].
    #[inline]
    pub(in crate::sparql) fn computed(&self, value: &Memo<'t>, row: &mut Row) -> Id {
        self.recall(value, row, |row| self.evaluate(&value.expression, row).map_or(NONE, |value| self.id(&value)))
    }

    #[inline]
    fn recall(&self, memo: &Memo<'t>, row: &mut Row, work_out: impl FnOnce(&mut Row) -> Id) -> Id {
        let Some(slots) = memo.key else { return work_out(row) };
        let key = slots.map(|slot| slot.map_or(NONE, |slot| row.ids[slot]));
        if let Some((_, result)) = memo.latest.get().filter(|(latest, _)| latest[0] == key[0] && latest[1] == key[1]) {
            return result;
        }
        let credit = memo.credit.get();
        let known = (credit > 0).then(|| memo.known.borrow().get(&key).copied()).flatten();
        let result = known.unwrap_or_else(|| work_out(row));
        memo.credit.set(if known.is_some() { credit.saturating_add(8) } else { credit.saturating_sub(1) });
        if known.is_none() && credit > 0 && memo.known.borrow().len() < MOST && self.dataset.meter.has_room() {
            memo.known.borrow_mut().insert(key, result);
            self.hold(1);
        }
        memo.latest.set(Some((key, result)));
        result
    }
}
