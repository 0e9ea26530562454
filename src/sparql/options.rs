//! What a query or an update is given besides its text.

use std::time::Duration;

use oxrdf::{Literal, NamedNode, Term};

use super::Budget;
use crate::model::{Error, Result, ns};
use crate::reason::ViewOptions;

/// Options for a query or an update.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct QueryOptions {
    /// The view that patterns match. The usual one is inferred for a query, and stated for an update.
    pub view: ViewOptions,
    /// Variables, without their `?`, each with the term that it stands for everywhere in the text.
    pub bindings: Vec<(String, Term)>,
    /// The base for relative IRIs.
    pub base: Option<String>,
    /// The sources that make up the default graph, instead of all of them or a query's `FROM`. The vocabulary's own
    /// statements are then left out, unless `urn:x-dcstore:vocabulary` is among them.
    pub default_graphs: Option<Vec<NamedNode>>,
    /// The sources that `GRAPH` reaches, instead of all of them or a query's `FROM NAMED`.
    pub named_graphs: Option<Vec<NamedNode>>,
    /// Fail with [`crate::ErrorKind::Cancelled`] after this long.
    pub timeout: Option<Duration>,
    /// Fail with [`crate::ErrorKind::Limit`] once the rows and strings that are held, to join, group or sort, take about
    /// this many bytes.
    pub memory_limit: Option<usize>,
    /// Fail with [`crate::ErrorKind::Strict`], and change nothing, if an update logs a warning.
    pub strict: bool,
    /// Log the plan, as a note with the code `plan`.
    pub(crate) explain: bool,
    pub(crate) budget: Budget,
}

impl QueryOptions {
    pub(super) fn budget(&self) -> Budget {
        let (time, bytes) = (self.timeout.or(self.budget.time), self.memory_limit.or(self.budget.bytes));
        Budget { time, bytes, ..self.budget.clone() }
    }
}

/// The term that a person means by a value for a variable: `<iri>`, an IRI of a usual scheme, a name with a usual
/// prefix, or a literal in quotes; and anything else as a plain string.
pub(crate) fn parse_value(text: &str) -> Result<Term> {
    let unusable = |cause: &dyn std::fmt::Display| {
        Error::usage(format!("cannot read the value {text}: {cause}"))
            .with_help("write <iri>, prefix:name, \"text\"@en, \"text\"^^xsd:integer, or just the text")
    };
    if let Some(iri) = text.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')) {
        return NamedNode::new(iri).map(Term::from).map_err(|error| unusable(&error));
    }
    if let Some((value, suffix)) = text.strip_prefix('"').and_then(|rest| rest.rsplit_once('"')) {
        match (suffix.strip_prefix('@'), suffix.strip_prefix("^^").map(parse_value).transpose()?) {
            _ if suffix.is_empty() => return Ok(Literal::from(value).into()),
            (Some(language), _) => {
                return Literal::new_language_tagged_literal(value, language)
                    .map(Term::from)
                    .map_err(|error| unusable(&error));
            }
            (_, Some(Term::NamedNode(datatype))) => return Ok(Literal::new_typed_literal(value, datatype).into()),
            (_, Some(_)) => return Err(unusable(&"its datatype is not an IRI")),
            (None, None) => {}
        }
    }
    let has_scheme =
        ["http://", "https://", "urn:", "oai:", "file:", "info:"].iter().any(|scheme| text.starts_with(scheme));
    let iri = ns::expand(text).or_else(|| has_scheme.then(|| text.to_owned())).and_then(|iri| NamedNode::new(iri).ok());
    Ok(iri.map_or_else(|| Literal::from(text).into(), Term::from))
}
