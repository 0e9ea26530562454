//! `COPY` and `MOVE`, which the parser gives as a silent `DROP` of the target and an insertion.

use oxrdf::NamedNode;
use spargebra::GraphUpdateOperation as Operation;
use spargebra::algebra::{GraphPattern, GraphTarget};
use spargebra::term::{GraphNamePattern, NamedNodePattern, QuadPattern, TermPattern};

use crate::model::{DEFAULT_GRAPH, Diagnostic, Log, Result, remedy};

/// How many of the next operations must be passed over, so that a `COPY` or `MOVE` loses nothing by accident.
///
/// The default graph holds the target's statements too, so a copy of it leaves them. A source that is not there is no
/// reason to empty the target.
pub(crate) fn skipped_for_copy(
    operations: &[Operation],
    default_graphs: Option<&[NamedNode]>,
    has_source: &mut dyn FnMut(&NamedNode) -> Result<bool>,
    log: &Log,
) -> Result<usize> {
    let [Operation::Drop { silent: true, graph: target }, copy, rest @ ..] = operations else { return Ok(0) };
    let Operation::DeleteInsert { delete, insert, using: None, pattern } = copy else { return Ok(0) };
    let ([QuadPattern { subject, predicate, object, graph_name }], []) = (&insert[..], &delete[..]) else {
        return Ok(0);
    };
    let (from, inner) = match &**pattern {
        GraphPattern::Graph { name: NamedNodePattern::NamedNode(from), inner } => (Some(from), &**inner),
        inner => (None, inner),
    };
    let is_all = matches!(inner, GraphPattern::Bgp { patterns } if matches!(&patterns[..], [it]
        if (&it.subject, &it.predicate, &it.object) == (subject, predicate, object)))
        && matches!(
            (subject, predicate, object),
            (TermPattern::Variable(_), NamedNodePattern::Variable(_), TermPattern::Variable(_))
        );
    let to = match (target, graph_name) {
        (GraphTarget::NamedNode(target), GraphNamePattern::NamedNode(to)) if is_all && target == to => to.as_str(),
        (GraphTarget::DefaultGraph, GraphNamePattern::DefaultGraph) if is_all => DEFAULT_GRAPH,
        _ => return Ok(0),
    };
    let drops = |name: &str| match rest.first() {
        Some(Operation::Drop { graph: GraphTarget::NamedNode(from), .. }) => from.as_str() == name,
        Some(Operation::Drop { graph: GraphTarget::DefaultGraph, .. }) => name == DEFAULT_GRAPH,
        _ => false,
    };
    match from {
        None if to == DEFAULT_GRAPH => Ok(2 + usize::from(drops(to))),
        // A default graph that the request names need not hold the target.
        None => Ok(usize::from(default_graphs.is_none_or(|graphs| graphs.iter().any(|graph| graph.as_str() == to)))),
        Some(from) if from.as_str() == to => Ok(2 + usize::from(drops(to))),
        Some(from) if from.as_str() == DEFAULT_GRAPH || has_source(from)? => Ok(0),
        Some(from) => {
            log.report("copy-skipped", from.as_str(), || {
                Diagnostic::warning(format!("there is no source {from}, so <{to}> stays as it is"))
                    .with_help(remedy!(command("sources"), " lists them"))
            });
            // A `MOVE` that is not silent goes on to fail at its last step.
            Ok(2)
        }
    }
}
