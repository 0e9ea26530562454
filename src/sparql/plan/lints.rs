//! Warns of what is valid SPARQL, and yet is most likely a slip that leaves an answer empty in silence.

use oxrdf::{Literal, NamedNode};
use spargebra::algebra::{Expression, Function};

use super::Compiler;
use crate::model::DEFAULT_GRAPH;
use crate::model::{Diagnostic, Log, ns, remedy};
use crate::scheme::quoted;
use crate::sparql::expression::regex_fault;
use crate::sparql::functions::is_time_or_place;
use crate::store::Reader;
use crate::store::id::Id;
use crate::vocab::Vocabulary;

pub(crate) fn warn_if_undefined(iri: &str, vocabulary: &Vocabulary, log: &Log) {
    let is_namespace = iri.ends_with('/');
    if vocabulary.is_undefined(iri) && !is_namespace {
        log.report("unknown-term", iri, || {
            let hint = if iri.starts_with(ns::DCMITYPE) { String::new() } else { vocabulary.nearest_property(iri) };
            Diagnostic::warning(format!("{} is not a term of its namespace{hint}", ns::compact(iri)))
        });
    }
}

pub(crate) fn warn_if_no_source(graph: &NamedNode, reader: &Reader<'_>, log: &Log) {
    if graph.as_str() != DEFAULT_GRAPH && reader.iri(graph.as_str()).and_then(|id| reader.source(id)).is_none() {
        log.report("no-source", graph.as_str(), || {
            Diagnostic::warning(format!("there is no source {graph}")).with_help(remedy!(
                command("sources"),
                " lists them; one named NAME is the graph <urn:x-dcstore:source:NAME>"
            ))
        });
    }
}

impl Compiler<'_, '_> {
    /// The id of an IRI in the text. A misspelt term that the data has too may be the very thing that is looked for.
    pub(crate) fn iri(&self, iri: &str) -> Id {
        let id = self.dataset.terms.iri(iri);
        if !self.dataset.terms.is_stored(id) {
            warn_if_undefined(iri, self.vocabulary, self.log);
        }
        id
    }

    /// The literal that an argument always is.
    fn constant(&self, argument: &Expression) -> Option<Literal> {
        match argument {
            Expression::Literal(literal) => Some(literal.clone()),
            Expression::Variable(variable) => {
                let (_, id) = self.names.iter().zip(&self.given).find(|(name, _)| *name == variable.as_str())?;
                self.dataset.terms.term(*id).try_into().ok()
            }
            _ => None,
        }
    }

    pub(super) fn check_arguments(&self, expression: &Expression) {
        let (pattern, flags) = match expression {
            Expression::FunctionCall(Function::Regex, arguments) => (arguments.get(1), arguments.get(2)),
            Expression::FunctionCall(Function::Replace, arguments) => (arguments.get(1), arguments.get(3)),
            Expression::FunctionCall(Function::Custom(name), arguments)
                if matches!(name.as_str().strip_prefix(ns::DS), Some("overlaps" | "within")) =>
            {
                let constants = arguments.iter().filter_map(|argument| self.constant(argument));
                return constants.filter(|value| !is_time_or_place(value)).for_each(|value| {
                    self.log.report("invalid-value", value.value(), || {
                        Diagnostic::warning(format!("{} is neither a time nor a place", quoted(value.value())))
                            .with_help("write a date, an interval such as 1930/1939, or a DCMI Period, Point or Box")
                    });
                });
            }
            _ => return,
        };
        let flags = flags.map_or(Some("".into()), |flags| self.constant(flags));
        let Some((pattern, flags)) = pattern.and_then(|pattern| self.constant(pattern)).zip(flags) else { return };
        let (pattern, flags) = (pattern.value(), flags.value());
        if let Some(fault) = regex_fault(pattern, flags) {
            self.log.report("invalid-regex", pattern, || {
                Diagnostic::warning(format!("the regular expression {} gives no result: {fault}", quoted(pattern)))
            });
        }
    }

    /// Warns of the variables that have been read so far, and that nothing binds.
    pub(crate) fn check_variables(&mut self) {
        for slot in std::mem::take(&mut self.read).difference(&self.bound) {
            let name = &self.names[*slot];
            self.log.report("unbound-variable", name, || {
                Diagnostic::warning(format!("?{name} is used, but nothing gives it a value"))
                    .with_help("check its spelling, and that any subquery selects it")
            });
        }
    }
}
