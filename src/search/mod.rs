//! Text search over the simple view: one engine for the command, the library, SPARQL and the pages.
//!
//! `syntax` reads the words. `index` gives the index of a snapshot, which is a list of tantivy `segment`s of
//! `documents`, kept in a `folder` beside the store. `matching` scores records, and `found` orders and counts them.
//! `docs/internals/search-index.md` has the reasons.

mod build;
mod changes;
mod concepts;
mod described;
mod documents;
mod facet;
mod folder;
mod found;
mod index;
mod matching;
mod part;
mod schema;
mod segment;
mod suggest;
mod syntax;
mod words;

pub(crate) use described::{Described, Describer, STATEMENTS, resource_name};
use documents::Scope;
pub(crate) use facet::Facet;
pub(crate) use found::{Found, Heading, Order};
pub(crate) use index::{Index, Indexing};
pub(crate) use syntax::Query;
pub(crate) use words::marked;

use crate::model::Result;
use crate::reason::ViewOptions;
use crate::store::Reader;
use crate::store::id::Id;
use crate::view::reasoner_for;
use crate::vocab::Vocabulary;

/// The best matches of `text:query`, with their scores. `property` stands for its refinements too.
pub(crate) fn text_query(
    reader: &Reader<'_>,
    vocabulary: &Vocabulary,
    words: &str,
    property: Option<&str>,
    limit: Option<usize>,
    check: &dyn Fn() -> Result<()>,
) -> Result<Vec<(Id, f32)>> {
    let (reader, reasoner) = (reader.again(), reasoner_for(reader, vocabulary, &ViewOptions::default())?);
    let mut query = Query::parse(words, &reasoner)?;
    let mut scope = Scope::Elements;
    if let Some(property) = property {
        let own = Scope::Property(property);
        let used: Vec<_> = reader.properties().map(|(id, _)| reasoner.facts(reader.text(id))).collect();
        if used.iter().all(|facts| !own.takes(facts)) {
            return Ok(Vec::new());
        }
        // The usual index will do if one of its elements holds the values of just these properties.
        let element = reasoner.hierarchy().elements.iter().position(|element| {
            used.iter().all(|facts| own.takes(facts) == facts.elements.iter().any(|it| it.element == *element))
        });
        query.confine_to(element.unwrap_or(schema::PROPERTY_FIELD));
        scope = if element.is_some() { scope } else { own };
    }
    Indexing { scope, ..Indexing::new(&reader, &reasoner, check) }
        .with_index(|index| index.find(&query, check)?.records(Order::Relevance, 0, limit.unwrap_or(usize::MAX)))
}
