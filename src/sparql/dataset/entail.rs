//! What the modules that are off by default add to a view, or take from it.

use super::{Cursor, Dataset, Graphs};
use crate::sparql::Flow;
use crate::store::id::Id;

#[derive(Default)]
pub(super) struct Entailment<'t>(std::marker::PhantomData<&'t ()>);

impl<'t> Dataset<'t> {
    /// Gives the matches of a pattern in which `NONE` is a variable, as subject, property, value and graph. With
    /// `in_order`, each subject's values come in the order stated, which costs more.
    #[inline]
    pub(crate) fn matches(
        &self,
        cursor: &mut Cursor<'t>,
        pattern: [Id; 3],
        graphs: Graphs<'_>,
        in_order: bool,
        each: &mut dyn FnMut([Id; 4]) -> Flow,
    ) -> Flow {
        self.fed_matches(cursor, pattern, graphs, in_order, each)
    }

    /// Whether a module changes the statements of this property, or of any if it is `NONE`. Its feeds then do not tell
    /// all, and only [`Self::matches`] gives the right answer.
    pub(crate) fn is_entailed(&self, _property: Id) -> bool {
        false
    }

    /// About how many statements with this property and value the modules add; the value may be `NONE`.
    pub(super) fn entailed_count(&self, _property: Id, _value: Id) -> f64 {
        0.0
    }

    /// What each module adds to a property, for people.
    pub(crate) fn entailed(&self, _property: Id) -> Vec<String> {
        Vec::new()
    }
}
