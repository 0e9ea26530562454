//! Writes the algebra as SPARQL for the graphs on the engine.
//!
//! Oxigraph's own printer will not do: it leaves out the brackets of arithmetic and the braces round a filter.
//!
//! Engines count a triple once for each default graph that has it. Over a true union, the solutions of a pattern
//! without subqueries are all different, once each branch of a `UNION` is numbered. So `DISTINCT` round the largest
//! such pattern gives the right counts, and leaves the engine free to order the joins within.

use std::collections::BTreeSet;

use oxrdf::Term;
use rustc_hash::{FxHashMap, FxHashSet};
use spargebra::algebra::{GraphPattern, PropertyPathExpression as Path};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern};

use super::expression::{is_boolean, is_repeatable};
use crate::backend::remote::engine::listed;
use crate::backend::remote::manifest::{CATALOGUE, GRAPHS, OF};
use crate::model::{Diagnostic, Error, ErrorKind, Log, Result};

/// Whether a pattern must keep its solutions from coming twice.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Repeats {
    Harmless,
    ToRemove,
    /// A `DISTINCT` further out removes them.
    Removed,
}

pub(super) struct Printer<'p> {
    bindings: &'p [(String, Term)],
    /// Each named source, with the graph that holds its view.
    graphs: &'p [(&'p str, &'p str)],
    /// Whether several graphs make up the one that is being matched.
    pub is_merged: bool,
    in_graph: bool,
    /// Whether a `LIMIT` or an `OFFSET` governs what is being written.
    pub is_sliced: bool,
    log: &'p Log,
    names: FxHashMap<String, String>,
    /// The variables that have been bound, in order, and perhaps more than once.
    pub bound: Vec<String>,
    /// Expressions that stand in the place of variables: aggregates, and what is made of them.
    pub inlined: FxHashMap<String, String>,
    /// The properties that are matched in the default graph. `None` is any.
    pub properties: Option<BTreeSet<String>>,
    pub used_graphs: BTreeSet<String>,
    pub uses_any_graph: bool,
    pub uses_catalogue: bool,
    pub uses_base: bool,
    /// The variables that are given a truth value.
    pub booleans: FxHashSet<String>,
}

/// Whether any two solutions differ in a variable that both bind.
fn is_set(pattern: &GraphPattern) -> bool {
    use GraphPattern::*;
    match pattern {
        Bgp { .. } | Path { .. } => true,
        Join { left, right } | LeftJoin { left, right, .. } | Union { left, right } => is_set(left) && is_set(right),
        Filter { inner, expr: expression } | Extend { inner, expression, .. } => {
            is_repeatable(expression) && is_set(inner)
        }
        Minus { left: inner, .. } | Graph { inner, .. } => is_set(inner),
        Values { bindings, .. } => {
            bindings.iter().flatten().all(Option::is_some) && FxHashSet::from_iter(bindings).len() == bindings.len()
        }
        _ => false,
    }
}

/// Whether a pattern matches in the graph that it stands in.
fn matches_here(pattern: &GraphPattern) -> bool {
    use GraphPattern::*;
    match pattern {
        Bgp { patterns } => !patterns.is_empty(),
        Join { left, right } | LeftJoin { left, right, .. } | Union { left, right } => {
            matches_here(left) || matches_here(right)
        }
        Filter { inner, .. } | Extend { inner, .. } | Minus { left: inner, .. } => matches_here(inner),
        Graph { .. } | Values { .. } => false,
        _ => true,
    }
}

impl<'p> Printer<'p> {
    pub(super) fn new(
        bindings: &'p [(String, Term)],
        graphs: &'p [(&'p str, &'p str)],
        is_merged: bool,
        log: &'p Log,
    ) -> Self {
        let (names, bound, inlined, used_graphs, booleans) = Default::default();
        Self {
            bindings,
            graphs,
            is_merged,
            in_graph: false,
            is_sliced: false,
            log,
            names,
            bound,
            inlined,
            properties: Some(BTreeSet::new()),
            used_graphs,
            uses_any_graph: false,
            uses_catalogue: false,
            uses_base: false,
            booleans,
        }
    }

    /// Variables are numbered, since engines differ in the names that they take.
    pub(super) fn name(&mut self, name: &str) -> String {
        let next = self.names.len();
        self.names.entry(name.to_owned()).or_insert_with(|| format!("?v{next}")).clone()
    }

    pub(super) fn fresh(&mut self) -> String {
        self.name(&format!(" {}", self.names.len()))
    }

    pub(super) fn given(&self, name: &str) -> Option<&'p Term> {
        self.bindings.iter().find(|(bound, _)| bound == name).map(|(_, term)| term)
    }

    fn binding(&mut self, variable: String) -> String {
        self.bound.push(variable.clone());
        variable
    }

    fn term(&mut self, term: &TermPattern) -> String {
        let variable = match term {
            TermPattern::Variable(variable) => match self.given(variable.as_str()) {
                Some(given) => return given.to_string(),
                None => self.name(variable.as_str()),
            },
            TermPattern::BlankNode(node) => self.name(&node.to_string()),
            term => return term.to_string(),
        };
        self.binding(variable)
    }

    /// Notes that a property is matched. `None` is any.
    fn matching(&mut self, property: Option<&str>) {
        match (property, &mut self.properties) {
            _ if self.in_graph => {}
            (Some(property), Some(properties)) => drop(properties.insert(property.to_owned())),
            _ => self.properties = None,
        }
    }

    fn triple(&mut self, subject: &str, property: &str, value: &str) -> String {
        if subject.starts_with('"') || property.starts_with('"') {
            return "FILTER(false) ".into();
        }
        self.matching(property.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')));
        format!("{subject} {property} {value} . ")
    }

    /// What goes between the braces of a group.
    pub(super) fn group(&mut self, pattern: &GraphPattern, repeats: Repeats) -> Result<String> {
        use GraphPattern::*;
        if repeats == Repeats::ToRemove && is_set(pattern) {
            if !matches_here(pattern) {
                return self.group(pattern, Repeats::Harmless);
            }
            let start = self.bound.len();
            let inner = self.group(pattern, Repeats::Removed)?;
            let (variables, fence) = (BTreeSet::from_iter(self.bound[start..].iter().cloned()), self.fence());
            return Ok(format!("{{ SELECT DISTINCT {} WHERE {{ {inner}}}{fence} }} ", self.projection(variables)));
        }
        Ok(match pattern {
            Bgp { patterns } => {
                let mut text = String::new();
                for triple in patterns {
                    let [s, p, o] =
                        [&triple.subject, &triple.predicate.clone().into(), &triple.object].map(|it| self.term(it));
                    if p == "<http://jena.apache.org/text#query>" {
                        let message = "text:query needs the embedded store, and this one is remote";
                        return Err(Error::new(ErrorKind::Unsupported, message).with_help("use CONTAINS or REGEX"));
                    }
                    text += &self.triple(&s, &p, &o);
                }
                text
            }
            Path { subject, path, object } => {
                let (subject, object) = (self.term(subject), self.term(object));
                self.path(&subject, path, &object, repeats)
            }
            Join { left, right } => {
                let is_open = matches!(
                    **right,
                    LeftJoin { .. } | Minus { .. } | Extend { .. } | Filter { .. } | Join { .. } | Lateral { .. }
                );
                let (left, right) = (self.operand(left, repeats)?, self.group(right, repeats)?);
                if is_open { format!("{left}{{ {right}}} ") } else { left + &right }
            }
            LeftJoin { left, right, expression } => {
                let (left, right) = (self.operand(left, repeats)?, self.operand(right, repeats)?);
                let filter = expression.as_ref().map(|it| self.expression(it)).transpose()?;
                format!("{left}OPTIONAL {{ {right}{}}} ", filter.map(|it| format!("FILTER({it}) ")).unwrap_or_default())
            }
            Lateral { left, right } => {
                format!("{}LATERAL {{ {}}} ", self.operand(left, repeats)?, self.group(right, repeats)?)
            }
            Filter { expr, inner } => format!("{}FILTER({}) ", self.group(inner, repeats)?, self.expression(expr)?),
            Union { left, right } => {
                let branches = vec![self.operand(left, repeats)?, self.operand(right, repeats)?];
                self.union(branches, repeats)
            }
            Minus { left, right } => format!("{}MINUS {{ {}}} ", self.operand(left, repeats)?, self.unseen(right)?),
            Extend { inner, variable, expression } => {
                let (inner, value) = (self.operand(inner, repeats)?, self.expression(expression)?);
                self.booleans.extend(is_boolean(expression).then(|| variable.as_str().to_owned()));
                match self.given(variable.as_str()) {
                    Some(given) => format!("{{ {inner}FILTER(sameTerm({value}, {given})) }} "),
                    None => format!("{inner}BIND({value} AS {}) ", self.term(&variable.clone().into())),
                }
            }
            Graph { name, inner } => self.graph(name, inner, repeats)?,
            Values { variables, bindings } => self.values(variables, bindings),
            Service { silent: true, name, .. } => {
                self.log.report("service-skipped", "", || {
                    Diagnostic::warning(format!("passed over SERVICE SILENT {name}: queries never call another host"))
                });
                String::new()
            }
            Service { .. } => {
                return Err(Error::new(ErrorKind::Unsupported, "SERVICE is off: queries never call another host"));
            }
            OrderBy { .. } | Project { .. } | Distinct { .. } | Reduced { .. } | Slice { .. } | Group { .. } => {
                let (head, body) = self.select(pattern, None, repeats != Repeats::Harmless)?;
                format!("{{ {head} {body} }} ")
            }
        })
    }

    /// A pattern that more follows in its group, which its filters must not reach.
    pub(super) fn operand(&mut self, pattern: &GraphPattern, repeats: Repeats) -> Result<String> {
        let text = self.group(pattern, repeats)?;
        Ok(if matches!(pattern, GraphPattern::Filter { .. }) { format!("{{ {text}}} ") } else { text })
    }

    /// A pattern that is only tested, and binds nothing.
    pub(super) fn unseen(&mut self, pattern: &GraphPattern) -> Result<String> {
        let start = self.bound.len();
        let text = self.group(pattern, Repeats::Harmless);
        self.bound.truncate(start);
        text
    }

    pub(super) fn projection(&mut self, items: impl IntoIterator<Item = String>) -> String {
        let items = Vec::from_iter(items);
        if items.is_empty() { format!("(1 AS {})", self.fresh()) } else { items.join(" ") }
    }

    fn union(&mut self, branches: Vec<String>, repeats: Repeats) -> String {
        let number = (repeats == Repeats::Removed).then(|| self.fresh()).map(|variable| self.binding(variable));
        let branch = |(position, text)| match &number {
            Some(number) => format!("{{ {text}BIND({position} AS {number}) }} "),
            None => format!("{{ {text}}} "),
        };
        branches.into_iter().enumerate().map(branch).collect::<Vec<_>>().join("UNION ")
    }

    fn values(&mut self, variables: &[oxrdf::Variable], rows: &[Vec<Option<GroundTerm>>]) -> String {
        let given: Vec<_> = variables.iter().map(|variable| self.given(variable.as_str())).collect();
        let free = variables.iter().zip(&given).filter(|(_, given)| given.is_none());
        let mut names: Vec<_> = free.map(|(variable, _)| self.term(&variable.clone().into())).collect();
        let filler = names.is_empty().then(|| names.push(self.fresh())).map_or("", |()| "1");
        let agrees = |(value, given): (&Option<GroundTerm>, &Option<&Term>)| {
            value.as_ref().zip(*given).is_none_or(|(value, given)| Term::from(value.clone()) == *given)
        };
        let mut text = format!("VALUES ({}) {{ ", names.join(" "));
        for row in rows.iter().filter(|row| row.iter().zip(&given).all(agrees)) {
            let free = row.iter().zip(&given).filter(|(_, given)| given.is_none());
            let values: Vec<_> =
                free.map(|(value, _)| value.as_ref().map_or("UNDEF".into(), ToString::to_string)).collect();
            text += &format!("({}{filler}) ", values.join(" "));
        }
        text + "} "
    }

    fn graph(&mut self, name: &NamedNodePattern, inner: &GraphPattern, repeats: Repeats) -> Result<String> {
        let name = self.term(&name.clone().into());
        let outer = (std::mem::replace(&mut self.in_graph, true), std::mem::replace(&mut self.is_merged, false));
        let inner = self.group(inner, if repeats == Repeats::Removed { repeats } else { Repeats::Harmless });
        (self.in_graph, self.is_merged) = outer;
        let inner = inner?;
        if !name.starts_with('?') {
            let source = name.trim_start_matches('<').trim_end_matches('>');
            self.used_graphs.insert(source.to_owned());
            return Ok(match self.graphs.iter().find(|(known, _)| *known == source) {
                Some(_) if inner.is_empty() => String::new(),
                Some((_, graph)) => format!("GRAPH <{graph}> {{ {inner}}} "),
                None => format!("{{ GRAPH <{GRAPHS}nothing> {{ {inner}}} FILTER(false) }} "),
            });
        }
        self.uses_any_graph = true;
        if inner.is_empty() {
            return Ok(format!("VALUES {name} {{ {}}} ", listed("", self.graphs.iter().map(|(source, _)| source))));
        }
        if self.graphs.iter().all(|(source, graph)| source == graph) {
            return Ok(format!("GRAPH {name} {{ {inner}}} "));
        }
        let graph = self.fresh();
        self.uses_catalogue = true;
        Ok(format!("GRAPH {graph} {{ {inner}}} GRAPH <{CATALOGUE}> {{ {graph} <{OF}> {name} }} "))
    }

    /// All but the closures are spelled out, as their steps must be told apart for `DISTINCT`.
    fn path(&mut self, subject: &str, path: &Path, object: &str, repeats: Repeats) -> String {
        match path {
            Path::NamedNode(property) => self.triple(subject, &property.to_string(), object),
            Path::Reverse(inner) => self.path(object, inner, subject, repeats),
            Path::Sequence(first, second) => {
                let between = self.fresh();
                self.bound.push(between.clone());
                self.path(subject, first, &between, repeats) + &self.path(&between, second, object, repeats)
            }
            Path::Alternative(one, other) => {
                let branches =
                    vec![self.path(subject, one, object, repeats), self.path(subject, other, object, repeats)];
                self.union(branches, repeats)
            }
            Path::NegatedPropertySet(properties) => {
                let (property, others) = (self.fresh(), properties.iter().map(ToString::to_string).collect::<Vec<_>>());
                self.bound.push(property.clone());
                format!(
                    "{{ {}FILTER({property} NOT IN ({})) }} ",
                    self.triple(subject, &property, object),
                    others.join(", ")
                )
            }
            Path::ZeroOrMore(_) | Path::OneOrMore(_) | Path::ZeroOrOne(_) => {
                self.matching(None);
                format!("{subject} {path} {object} . ")
            }
        }
    }
}
