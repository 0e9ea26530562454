//! `text:query`, as Jena writes it: `?record text:query "words"`, or `(?record ?score) text:query (dc:title "words" 100)`.

use std::cell::RefCell;
use std::rc::Rc;

use oxrdf::vocab::{rdf, xsd};
use rustc_hash::FxHashMap;
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

use super::{Compiler, Place};
use crate::model::{Error, ErrorKind, Result};
use crate::sparql::parse::TEXT;
use crate::sparql::rows::{Slot, Table};
use crate::store::id::Id;
use crate::vocab::Vocabulary;

#[derive(Clone)]
#[cfg_attr(not(feature = "search"), allow(dead_code))]
pub(in crate::sparql) struct TextQuery {
    pub record: Place,
    pub score: Option<Slot>,
    pub property: Option<String>,
    pub words: Place,
    pub limit: Option<usize>,
    pub graph: Option<Slot>,
    pub vocabulary: Vocabulary,
    /// For each text that was searched for, rows of record, score and graph.
    pub found: RefCell<FxHashMap<Id, Rc<Table>>>,
}

fn has_property(triple: &TriplePattern, test: impl Fn(&str) -> bool) -> bool {
    matches!(&triple.predicate, NamedNodePattern::NamedNode(iri) if test(iri.as_str()))
}

/// Takes the triples of the list that starts at `head` out of `triples`, and gives its items. Any other term is one item.
fn take_list<'q>(mut head: &'q TermPattern, triples: &mut Vec<&'q TriplePattern>) -> Vec<&'q TermPattern> {
    let mut take = |node: &TermPattern, link: &str| {
        let is_link = |triple: &&TriplePattern| triple.subject == *node && has_property(triple, |iri| iri == link);
        let position = triples.iter().position(is_link).filter(|_| matches!(node, TermPattern::BlankNode(_)))?;
        Some(&triples.remove(position).object)
    };
    let mut items = Vec::new();
    while let Some(item) = take(head, rdf::FIRST.as_str()) {
        items.push(item);
        let Some(rest) = take(head, rdf::REST.as_str()) else { break };
        head = rest;
    }
    if items.is_empty() { vec![head] } else { items }
}

pub(in crate::sparql) fn misused(what: &str) -> Error {
    Error::new(ErrorKind::Query, format!("text:query {what}"))
        .with_help("write ?record text:query \"words\", or (?record ?score) text:query (dc:title \"words\" 100)")
}

impl Compiler<'_, '_> {
    /// Takes each `text:query` out of the triple patterns, with its lists.
    pub(super) fn text_queries<'q>(&mut self, triples: &mut Vec<&'q TriplePattern>) -> Result<Vec<TextQuery>> {
        let is_query =
            |triple: &mut &TriplePattern| has_property(triple, |iri| iri.strip_prefix(TEXT.1) == Some("query"));
        let queries: Vec<_> = triples.extract_if(.., is_query).collect();
        let read = |query: &'q TriplePattern| {
            self.text_query(&take_list(&query.subject, triples), &take_list(&query.object, triples))
        };
        queries.into_iter().map(read).collect()
    }

    fn text_query(&mut self, results: &[&TermPattern], arguments: &[&TermPattern]) -> Result<TextQuery> {
        if !cfg!(feature = "search") {
            return Err(Error::new(
                ErrorKind::Unsupported,
                "text:query needs the feature `search`, which this build lacks",
            ));
        }
        let (record, score) = match *results {
            [record] => (self.place(record), None),
            [record, score @ TermPattern::Variable(_)] => (self.place(record), self.place(score).slot()),
            _ => return Err(misused("gives a record, and perhaps a variable for its score")),
        };
        let (property, arguments) = match arguments {
            [TermPattern::NamedNode(property), rest @ ..] => (Some(property.as_str().to_owned()), rest),
            all => (None, all),
        };
        let (words, limit) = match *arguments {
            [words] => (words, None),
            [words, TermPattern::Literal(limit)] if limit.datatype() == xsd::INTEGER => {
                (words, Some(limit.value().parse().map_err(|_| misused("takes no negative limit"))?))
            }
            _ => return Err(misused("takes perhaps a property, then the words, and perhaps a limit")),
        };
        property.iter().for_each(|property| _ = self.iri(property));
        // Scores are floats, which `Terms::knows` must be able to tell.
        self.dataset.terms.iri(xsd::FLOAT.as_str());
        let (words, vocabulary) = (self.place(words), self.vocabulary.clone());
        Ok(TextQuery {
            record,
            score,
            property,
            words,
            limit,
            graph: self.graph,
            vocabulary,
            found: RefCell::default(),
        })
    }
}
