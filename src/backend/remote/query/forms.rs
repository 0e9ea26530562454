//! The four forms of query, each made from the solutions of its pattern.

use oxrdf::{BlankNode, NamedNode, NamedOrBlankNode, Term, Triple, Variable};
use rustc_hash::{FxHashMap, FxHashSet};
use spargebra::Query;
use spargebra::algebra::GraphPattern;
use spargebra::term::{TermPattern, TriplePattern};

use super::Asking;
use crate::backend::remote::fetch::Fetch;
use crate::backend::remote::local::CONTEXT;
use crate::model::{Error, ErrorKind, Result};
use crate::reason::View;
use crate::sparql::{self, Answers, QueryOptions};
use crate::store::Database;

pub(in crate::backend::remote) fn answer(asking: &Asking<'_>, query: &Query, answers: &mut dyn Answers) -> Result<()> {
    sparql::check_query_bindings(query, asking.options)?;
    let variables = sparql::projected(asking.pattern);
    let names: Vec<_> = variables.iter().map(Variable::as_str).collect();
    match query {
        Query::Select { .. } => {
            // The heading waits for the engine, so that a refusal leaves no output behind.
            let mut heading = Some(&variables);
            asking.stream(&names, true, "", &mut |row| {
                heading.take().map_or(Ok(()), |variables| answers.variables(variables))?;
                answers.solution(&row.iter().map(|value| value.as_ref().map(Term::as_ref)).collect::<Vec<_>>())
            })?;
            heading.map_or(Ok(()), |variables| answers.variables(variables))
        }
        Query::Ask { .. } => {
            let (mut found, is_sliced) = (false, matches!(asking.pattern, GraphPattern::Slice { .. }));
            asking.stream(&[], false, if is_sliced { "" } else { " LIMIT 1" }, &mut |_| {
                found = true;
                Ok(())
            })?;
            answers.boolean(found)
        }
        Query::Construct { template, .. } => construct(asking, template, answers),
        Query::Describe { .. } => describe(asking, &names, answers),
    }
}

fn construct(asking: &Asking<'_>, template: &[TriplePattern], answers: &mut dyn Answers) -> Result<()> {
    let template: Vec<_> = template.iter().cloned().map(|it| [it.subject, it.predicate.into(), it.object]).collect();
    let (mut names, mut makes_nodes) = (Vec::new(), false);
    for term in template.iter().flatten() {
        match term {
            TermPattern::Variable(variable) if !names.contains(&variable.as_str()) => names.push(variable.as_str()),
            term => makes_nodes |= matches!(term, TermPattern::BlankNode(_)),
        }
    }
    let mut seen = FxHashSet::default();
    answers.graph()?;
    asking.stream(&names, makes_nodes, "", &mut |row| {
        let mut nodes = FxHashMap::<_, BlankNode>::default();
        for triple in &template {
            let terms = triple.each_ref().map(|term| match term {
                TermPattern::Variable(it) => row.get(names.iter().position(|name| *name == it.as_str())?)?.clone(),
                TermPattern::BlankNode(label) => Some(nodes.entry(label).or_default().clone().into()),
                term => Term::try_from(term.clone()).ok(),
            });
            let [Some(subject), Some(Term::NamedNode(property)), Some(value)] = terms else { continue };
            let Ok(subject) = NamedOrBlankNode::try_from(subject) else { continue };
            let triple = Triple::new(subject, property, value);
            if !seen.contains(&triple) {
                answers.triple(triple.as_ref())?;
                seen.insert(triple);
            }
        }
        Ok(())
    })
}

/// Engines differ in what describes a resource, so its statements are fetched and described here.
fn describe(asking: &Asking<'_>, names: &[&str], answers: &mut dyn Answers) -> Result<()> {
    let mut iris = Vec::new();
    asking.distinct(names, &mut |row| {
        for value in row.into_iter().flatten() {
            match value {
                Term::NamedNode(iri) => iris.push(iri.into_string()),
                Term::Literal(_) => {}
                Term::BlankNode(_) => {
                    return Err(Error::new(
                        ErrorKind::Unsupported,
                        "on an engine, DESCRIBE cannot start from a blank node",
                    )
                    .with_help("describe the resource that has it as a value, or add FILTER(isIRI(...))"));
                }
            }
        }
        Ok(())
    })?;
    iris.sort_unstable();
    iris.dedup();
    let (local, graphs) = (Database::temporary()?, asking.dataset(None, &[])?.default);
    Fetch::new(asking.engine, &local)
        .resources(&iris, &graphs.iter().map(|graph| (graph.as_str(), CONTEXT)).collect::<Vec<_>>())?;
    let bindings = iris.into_iter().map(|iri| vec![Some(NamedNode::new_unchecked(iri).into())]).collect();
    let pattern = GraphPattern::Values { variables: vec![Variable::new_unchecked("resource")], bindings };
    let query = Query::Describe { dataset: None, pattern, base_iri: None };
    let options = QueryOptions { view: View::Stated.into(), ..QueryOptions::default() };
    local.read(|reader| sparql::query(reader, &query, &options, asking.context.vocabulary, asking.context.log, answers))
}
