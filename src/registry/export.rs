//! The vocabulary as RDF, whole or a term at a time.

use oxrdf::vocab::rdfs;
use oxrdf::{NamedNode, NamedOrBlankNode, Term, Triple};
use rustc_hash::FxHashSet;

use super::Registry;
use super::change::no_such_module;
use crate::format::Format;
use crate::model::{Description, Error, Log, Result, Statement, Value, ns};
use crate::reason::{Reasoner, ViewOptions};
use crate::view::Emitter;
use crate::vocab::graph::Graph;
use crate::vocab::modules::{BUILT_IN, BuiltIn};
use crate::write::{self, Destination, WriteOptions};

/// The statements of the named modules, or else of all that are on.
///
/// With them come the `rdfs:subPropertyOf` statements that the reasoner acts on though nobody states them, so that plain
/// RDFS entailment gives what it does: both halves of an equivalence, and the links that a store's misspellings imply.
pub(crate) fn schema(reasoner: &Reasoner, modules: &[&str]) -> Result<Vec<Triple>> {
    let (selection, mut triples) = (reasoner.vocabulary().selection(), Vec::new());
    let built_in = |module: &BuiltIn| module.links().chain(module.descriptions());
    for &name in modules {
        match (selection.added.iter().find(|module| module.name == name), BuiltIn::named(name)) {
            (Some(own), _) => triples.extend(own.triples.iter().cloned()),
            (None, Some(module)) => triples.extend(built_in(module)),
            (None, None) => return Err(no_such_module(name, selection.names())),
        }
    }
    let mut links = Vec::new();
    if modules.is_empty() {
        triples.extend(selection.built_in().flat_map(built_in).chain(selection.added_triples().cloned()));
        let equivalents = &reasoner.hierarchy().equivalents;
        links.extend(equivalents.terms().flat_map(|one| equivalents.parents(one).map(move |other| link(one, other))));
        links.sort_by_cached_key(Triple::to_string);
        links.extend(reasoner.implied_links().iter().map(|[child, parent]| link(child, parent)));
    } else {
        for triple in triples.iter().filter(|triple| triple.predicate == ns::EQUIVALENT_PROPERTY) {
            if let (NamedOrBlankNode::NamedNode(one), Term::NamedNode(other)) = (&triple.subject, &triple.object) {
                links.extend([link(one.as_str(), other.as_str()), link(other.as_str(), one.as_str())]);
            }
        }
    }
    triples.append(&mut links);
    Ok(triples)
}

fn link(child: &str, parent: &str) -> Triple {
    Triple::new(NamedNode::new_unchecked(child), rdfs::SUB_PROPERTY_OF, NamedNode::new_unchecked(parent))
}

/// Writes statements in an RDF syntax, each once, and those about one term together.
pub(crate) fn write_schema(
    triples: Vec<Triple>,
    to: Destination<'_>,
    format: Format,
    reasoner: &Reasoner,
    log: &Log,
) -> Result<()> {
    if !format.is_rdf() {
        let message = format!("{format} holds records, and cannot hold a vocabulary");
        return Err(Error::usage(message).with_help("use an RDF syntax: turtle, ntriples, rdfxml or jsonld"));
    }
    let options = WriteOptions { format, ..WriteOptions::default() };
    let context = write::Context { options: &options, vocabulary: reasoner.vocabulary(), log };
    let mut emitter = Emitter::open(to.reborrow(), context, &ViewOptions::default())?;
    BUILT_IN.iter().flat_map(BuiltIn::prefixes).for_each(|(prefix, iri)| emitter.writer.prefix(prefix, iri));
    let statement = |triple: Triple| {
        let value = match triple.object {
            Term::NamedNode(iri) => Value::Iri(iri),
            Term::Literal(literal) => Value::Literal(literal),
            Term::BlankNode(node) => {
                Value::Node(Box::new(Description { subject: Some(node.into()), ..Description::default() }))
            }
        };
        Statement::new(triple.predicate, value)
    };
    for statements in Graph::new(triples.into_iter()).into_subjects() {
        let subject = statements.first().map(|triple| triple.subject.clone());
        let statements = statements.into_iter().map(statement).collect();
        emitter.description(reasoner, Description { subject, statements, ..Description::default() })?;
    }
    emitter.finish().map(drop)
}

impl Registry<'_> {
    /// What the vocabulary and the store state about a term.
    pub(super) fn statements_about(&self, iri: &str) -> Vec<Triple> {
        let mut triples = self.about(iri).statements.to_vec();
        if let Some((reader, term)) = self.reader.and_then(|reader| Some((reader, reader.iri(iri)?))) {
            let mut seen = FxHashSet::default();
            for [.., property, value] in reader.spo().with_prefix([term]).filter(|row| seen.insert([row[3], row[4]])) {
                let [term, property] = [iri, reader.text(property)].map(NamedNode::new_unchecked);
                let triple = Triple::new(term, property, reader.term(value));
                triples.extend((!self.about(iri).statements.contains(&triple)).then_some(triple));
            }
        }
        triples
    }

    /// The same, with its implied parents, and with what the vocabulary says of its blank nodes.
    pub(crate) fn describe(&self, iri: &str) -> Vec<Triple> {
        let mut triples = self.statements_about(iri);
        triples.extend(self.reasoner.hierarchy().properties.parents(iri).map(|parent| link(iri, parent)));
        let (mut seen, mut next) = (FxHashSet::default(), 0);
        while let Some(triple) = triples.get(next) {
            next += 1;
            if let Term::BlankNode(node) = triple.object.clone()
                && seen.insert(node.clone())
            {
                triples.extend_from_slice(self.about(node.as_str()).statements);
            }
        }
        triples
    }
}
