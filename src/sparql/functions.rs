//! The `ds:` functions, which read dates, periods, points and boxes.

use oxrdf::Term;

/// A function's result for its arguments, or `None` for an evaluation error. The engine has already replaced each
/// value node among the arguments by its `rdf:value`.
pub(crate) type Function = fn(&[Term]) -> Option<Term>;

/// Each function, by its name in the `ds:` namespace.
pub(crate) const FUNCTIONS: &[(&str, Function)] = &[];
