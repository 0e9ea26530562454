//! Plans: pipelines of steps over rows of ids.
//!
//! Each step extends the row that the steps before it have built, so a join is a look-up with what is known so far.
//! Where that would change a subpattern's meaning, the subpattern is evaluated apart, and joined as a table.

mod compile;
mod explain;
mod join;
mod lints;
mod scope;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

pub(super) use compile::Compiler;
pub(super) use explain::explain;
pub(super) use lints::{warn_if_no_source, warn_if_undefined};
pub(crate) use scope::operands;
pub(super) use scope::variables_of;
use spargebra::algebra::AggregateFunction;

use super::dataset::Cursor;
use super::expression::Expr;
use super::rows::{Pairs, Row, Slot, Table};
use crate::store::id::Id;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Term(Id),
    Slot(Slot),
}

impl Place {
    #[inline]
    pub(super) fn value(self, row: &Row) -> Id {
        match self {
            Self::Term(id) => id,
            Self::Slot(slot) => row.ids[slot],
        }
    }

    #[inline]
    pub(super) fn slot(self) -> Option<Slot> {
        match self {
            Self::Term(_) => None,
            Self::Slot(slot) => Some(slot),
        }
    }
}

pub(super) type Steps<'t> = Vec<Step<'t>>;

pub(super) enum Step<'t> {
    Triple(Box<Triple<'t>>),
    /// `graph`, here and elsewhere, is the slot of the active graph, unless that is the default one.
    Path {
        ends: [Place; 2],
        path: Path,
        graph: Option<Slot>,
    },
    Filter(Expr<'t>),
    Extend(Slot, Expr<'t>),
    /// The first `keys` of the slots are bound before.
    Values {
        slots: Vec<Slot>,
        keys: usize,
        table: Table,
    },
    Subplan(Subplan<'t>),
    Minus(Subplan<'t>),
    Optional(Steps<'t>),
    Lateral(Steps<'t>),
    Union(Vec<Steps<'t>>),
    Graph {
        name: Place,
        graph: Slot,
        steps: Steps<'t>,
    },
    Distinct {
        steps: Steps<'t>,
        slots: Vec<Slot>,
    },
    Slice {
        steps: Steps<'t>,
        start: usize,
        length: Option<usize>,
    },
    /// Each key with whether it descends. Only the first `keep` rows are wanted.
    Order {
        steps: Steps<'t>,
        keys: Vec<(Expr<'t>, bool)>,
        slots: Vec<Slot>,
        keep: Option<usize>,
    },
    Group {
        steps: Steps<'t>,
        keys: Vec<Slot>,
        aggregates: Vec<Aggregate<'t>>,
    },
}

pub(super) struct Triple<'t> {
    pub places: [Place; 3],
    pub graph: Option<Slot>,
    /// Whether the order of a subject's values can show in the answer.
    pub in_order: bool,
    /// The rows that the planner expects after this step.
    pub rows: f64,
    /// After this much work on look-ups by subject, reading all the matches into `table` is the cheaper way.
    pub table_after: Option<u64>,
    pub cursor: RefCell<Cursor<'t>>,
    pub table: OnceCell<Option<Pairs>>,
}

pub(super) enum Path {
    Link(Id),
    NoneOf(Vec<Id>),
    Reverse(Box<Self>),
    Sequence(Box<[Self; 2]>),
    Alternative(Box<[Self; 2]>),
    Repeat { path: Box<Self>, may_be_none: bool, may_be_many: bool },
}

/// A subpattern that is evaluated by itself.
pub(super) struct Subplan<'t> {
    pub steps: Steps<'t>,
    /// The first `keys` of the slots are bound on both sides.
    pub slots: Vec<Slot>,
    pub keys: usize,
    pub graph: Option<Slot>,
    /// The slots that it may read from outside.
    pub inputs: Vec<Slot>,
    /// Its solutions, and the values from outside that they hold for.
    pub solved: RefCell<Option<(Vec<Id>, Rc<Table>)>>,
}

pub(super) struct Aggregate<'t> {
    pub slot: Slot,
    pub function: AggregateFunction,
    pub of: Aggregated<'t>,
    pub is_distinct: bool,
}

pub(super) enum Aggregated<'t> {
    Value(Expr<'t>),
    /// `COUNT(*)`, with the slots that make a solution.
    Solutions(Vec<Slot>),
}
