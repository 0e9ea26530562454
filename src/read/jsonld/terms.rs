//! The limit on terms of a context that are defined by one another, which oxjsonld follows by recursion.

use rustc_hash::FxHashSet;
use serde_json::{Map, Value};

use crate::model::{Error, Result, limits};

/// Checks one object of term definitions. Other faults are left for the parser to word.
pub(super) fn check_chains(context: &[u8]) -> Result<()> {
    let Ok(terms) = serde_json::from_slice::<Map<String, Value>>(context) else { return Ok(()) };
    // The terms at the end of a chain of each length in turn.
    let mut reached: FxHashSet<&str> = terms.keys().map(String::as_str).collect();
    for _ in 0..limits::NESTING {
        reached = reached.iter().flat_map(|term| needs(term, &terms)).collect();
        if reached.is_empty() {
            return Ok(());
        }
    }
    Err(Error::limit("the chain of terms that define one another", format_args!("{} terms", limits::NESTING)))
}

/// The other terms that the definition of `term` uses, whole or as a prefix.
fn needs<'a>(term: &'a str, terms: &'a Map<String, Value>) -> impl Iterator<Item = &'a str> {
    let definition = terms.get(term);
    let parts = ["@id", "@type", "@reverse", "@index"].map(|key| definition.and_then(|value| value.get(key)));
    let names = parts.into_iter().chain([definition]).flatten().filter_map(Value::as_str).chain([term]);
    let used = names.flat_map(|name| [name, name.split(':').next().unwrap_or(name)]);
    used.filter(move |name| *name != term && terms.contains_key(*name))
}
