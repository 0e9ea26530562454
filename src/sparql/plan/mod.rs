//! Plans: pipelines of steps over rows of ids.
//!
//! Each step extends the row that the steps before it have built, so a join is a look-up with what is known so far.
//! Where that would change a subpattern's meaning, the subpattern is evaluated apart, and joined as a table.

mod compile;
mod conditions;
mod estimate;
mod explain;
mod join;
mod lints;
mod modifiers;
mod scope;
mod text;

use std::cell::{OnceCell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

pub(super) use compile::Compiler;
pub(super) use explain::explain;
pub(super) use lints::{warn_if_no_source, warn_if_undefined};
pub(crate) use scope::operands;
pub(super) use scope::variables_of;
use spargebra::algebra::AggregateFunction;
pub(super) use text::TextQuery;
#[cfg(feature = "search")]
pub(super) use text::misused as misused_text_query;

use rustc_hash::{FxHashMap, FxHashSet};

use super::dataset::{Cursor, Range};
use super::expression::{Expr, Memo};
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

pub(super) type Condition<'t> = Rc<Memo<'t>>;

pub(super) enum Step<'t> {
    Triple(Box<Triple<'t>>),
    /// `graph`, here and elsewhere, is the slot of the active graph, unless that is the default one.
    Path {
        ends: [Place; 2],
        path: Path,
        graph: Option<Slot>,
    },
    Text(Box<TextQuery>),
    Filter(Condition<'t>),
    Extend(Slot, Box<Memo<'t>>),
    /// `ds:split`, with its text and its separator.
    Split(Slot, Box<[Expr<'t>; 2]>),
    /// Binds a slot to what one side of an equality is joined by.
    Key {
        slot: Slot,
        equality: Condition<'t>,
        side: usize,
        inputs: Vec<Slot>,
    },
    Values {
        slots: Vec<Slot>,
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
        /// Whether its steps find the graphs in which they match, so that there is no need to try each.
        finds_graph: bool,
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
    /// Whether its matches are then gathered by value and put in order, which beats going through the subjects.
    pub gathers: bool,
    /// Whether the view has no statement of its property.
    pub is_empty: bool,
    /// The rows that the planner expects after this step.
    pub rows: f64,
    pub filter: Option<ValueFilter<'t>>,
    /// After this much work on look-ups, reading all the matches into a table is the cheaper way.
    pub table_after: Option<u64>,
    pub cursor: RefCell<Cursor<'t>>,
    /// By subject, and by value.
    pub tables: [OnceCell<Option<Pairs>>; 2],
}

/// The conditions on a pattern's value alone.
pub(super) struct ValueFilter<'t> {
    pub slot: Slot,
    /// The range that the first so many of the conditions describe.
    pub range: Option<(Range, usize)>,
    pub conditions: Vec<Condition<'t>>,
    /// A row to try values in.
    pub row: RefCell<Row>,
}

pub(super) enum Path {
    Link(Id),
    NoneOf(Vec<Id>),
    Reverse(Box<Self>),
    Sequence(Box<[Self; 2]>),
    Alternative(Box<[Self; 2]>),
    Repeat { path: Box<Self>, may_be_none: bool, may_be_many: bool, searches: Box<RefCell<[Search; 2]>> },
}

/// A breadth-first search along a path, which goes on where it left off for as long as its origin stays the same.
#[derive(Default)]
pub(super) struct Search {
    /// The node, and the key of the graphs.
    pub origin: (Id, [Id; 2]),
    pub reached: FxHashSet<Id>,
    pub waiting: VecDeque<Id>,
    /// The most nodes that it has held.
    pub most: usize,
}

type Tables = FxHashMap<Vec<Id>, Rc<Table>>;

/// A subpattern that is evaluated by itself.
pub(super) struct Subplan<'t> {
    pub steps: Steps<'t>,
    /// The columns of its table. Those that are likely to be joined on come first.
    pub slots: Vec<Slot>,
    pub graph: Option<Slot>,
    /// The slots that it may read from outside.
    pub inputs: Vec<Slot>,
    /// Its solutions for each set of values from outside, and the bytes that all those take.
    pub solved: RefCell<(Tables, usize)>,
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

/// Whether the first of the steps that reads the active graph can find it when it is not yet bound. `None` if none does.
fn finds_graph(steps: &[Step<'_>]) -> Option<bool> {
    let needs = |steps| finds_graph(steps).map(|_| false);
    steps.iter().find_map(|step| match step {
        Step::Triple(_) | Step::Path { .. } | Step::Text(_) => Some(true),
        Step::Filter(memo) => memo.expression.has_pattern().then_some(false),
        Step::Extend(_, memo) => memo.expression.has_pattern().then_some(false),
        Step::Split(_, arguments) => arguments.iter().any(Expr::has_pattern).then_some(false),
        Step::Key { .. } | Step::Values { .. } | Step::Graph { .. } => None,
        Step::Union(branches) => {
            branches.iter().map(|steps| finds_graph(steps)).reduce(|a, b| if a == b { a } else { Some(false) })?
        }
        Step::Subplan(Subplan { steps, .. }) | Step::Distinct { steps, .. } => finds_graph(steps),
        Step::Optional(steps) | Step::Lateral(steps) | Step::Minus(Subplan { steps, .. }) => needs(steps),
        Step::Slice { steps, .. } => needs(steps),
        Step::Order { steps, keep, .. } => Some(finds_graph(steps) == Some(true) && keep.is_none()),
        Step::Group { steps, keys, .. } => Some(finds_graph(steps) == Some(true) && !keys.is_empty()),
    })
}
