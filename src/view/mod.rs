//! A snapshot with its reasoner, and what walks it to a writer.

mod emit;
mod entailed;
mod iris;
mod nodes;
mod records;
mod thesaurus;
mod walk;

pub(crate) use emit::Emitter;
pub(crate) use entailed::Entailed;
pub(crate) use iris::Iris;
pub(crate) use nodes::{LargeNodes, StoredNodes, reasoner_for};
pub(crate) use records::{Records, suggest_works_only};
pub(crate) use thesaurus::Thesaurus;
pub(crate) use walk::Walk;

use crate::model::Log;
use crate::vocab::Vocabulary;

/// What every piece of work is given.
#[derive(Clone, Copy)]
pub(crate) struct Context<'c> {
    pub vocabulary: &'c Vocabulary,
    pub log: &'c Log,
}
