//! Copies statements from the engine to a temporary store: whole graphs, or some resources with their blank nodes.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeSet;
use std::collections::hash_map::Entry::{Occupied, Vacant};

use oxrdf::vocab::xsd;
use oxrdf::{BlankNode, Literal, NamedNode, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::xxh3_128;

use super::engine::{Engine, GRAPHS_AT_ONCE, Row, Select, listed, text};
use super::local::{NODES, edit, open};
use super::manifest::{Entry, Manifest};
use crate::model::{Error, ErrorKind, Result, limits};
use crate::reason::{Reasoner, Role};
use crate::store::id::{self, Id, Numbers};
use crate::store::{Change, Database, Reader, Transaction};

pub(super) const RESOURCES_AT_ONCE: usize = 250;
/// Where blank nodes nest deeper, it is quicker to fetch the whole graph.
const DEPTH: usize = 6;
/// Virtuoso writes six digits of a floating-point number in its results, and the others only through `STR`.
pub(super) const DIGITS: &str = "(IF(isNumeric(?o), STR(?o), \"\") AS ?digits)";

/// A graph on the engine, and the local source that it goes to.
pub(super) type Route<'r> = (&'r str, &'r str);

pub(super) struct Fetch<'f> {
    engine: &'f Engine,
    pub local: &'f Database,
    labels_last: OnceCell<bool>,
    pub names_nodes: bool,
    whole: FxHashSet<String>,
    /// The local blank node for each of the engine's, by graph and label.
    nodes: RefCell<FxHashMap<u128, Id>>,
    /// The graphs that had something to give.
    pub used: BTreeSet<String>,
}

/// The value `?o` of a row, whose next column is [`DIGITS`].
pub(super) fn exact(value: Term, digits: &str) -> Term {
    match &value {
        Term::Literal(number) if [xsd::DOUBLE, xsd::FLOAT].contains(&number.datatype()) => {
            let [short, long] =
                [number.value(), digits].map(|text| text.parse::<f64>().ok().filter(|it| it.is_finite()));
            let is_closer = short.is_some() && long.is_some() && short != long;
            if is_closer { Literal::new_typed_literal(digits, number.datatype()).into() } else { value }
        }
        _ => value,
    }
}

pub(super) fn node_iri(node: &BlankNode) -> NamedNode {
    NamedNode::new_unchecked(format!("{NODES}{}", node.as_str()))
}

impl<'f> Fetch<'f> {
    pub(super) fn new(engine: &'f Engine, local: &'f Database) -> Self {
        let (labels_last, whole, nodes, used) = Default::default();
        Self { engine, local, labels_last, names_nodes: false, whole, nodes, used }
    }

    pub(super) fn labels_last(&self) -> Result<bool> {
        match self.labels_last.get() {
            Some(known) => Ok(*known),
            None => Manifest::labels_last(self.engine).map(|found| *self.labels_last.get_or_init(|| found)),
        }
    }

    pub(super) fn fleeting_labels(&self, work: &str) -> Error {
        self.engine
            .error(ErrorKind::Unsupported, format!("the engine labels blank nodes anew in each answer, so {work}"))
    }

    /// Takes a row of subject, property, value and digits. Returns whether it has a blank node.
    fn take(&self, txn: &mut Transaction<'_>, row: Row, (remote, graph): (&str, Id)) -> Result<bool> {
        let (digits, mut terms, mut has_node) = (text(&row, 3).to_owned(), row.into_iter(), false);
        let mut next = || {
            let term = match terms.next().flatten() {
                Some(Term::BlankNode(node)) => {
                    has_node = true;
                    if !(self.names_nodes && self.labels_last()?) {
                        return Ok(
                            match self.nodes.borrow_mut().entry(xxh3_128(format!("{remote} {node}").as_bytes())) {
                                Occupied(known) => *known.get(),
                                Vacant(new) => *new.insert(txn.blank_node()?),
                            },
                        );
                    }
                    node_iri(&node).into()
                }
                Some(term) => exact(term, &digits),
                None => {
                    return Err(self
                        .engine
                        .error(ErrorKind::Remote, "the engine gave a statement with a part missing"));
                }
            };
            txn.intern(term.as_ref())
        };
        let quad = [next()?, next()?, next()?, graph];
        txn.stage(Change::Add, quad).map(|()| has_node)
    }

    pub(super) fn graphs(&mut self, routes: &[Route<'_>]) -> Result<()> {
        edit(self.local, |txn| routes.iter().try_for_each(|route| self.graph(txn, *route)))
    }

    fn graph(&mut self, txn: &mut Transaction<'_>, (remote, source): Route<'_>) -> Result<()> {
        let (graph, mut has_nodes) = (open(txn, source)?, false);
        self.whole.insert(remote.to_owned());
        self.used.insert(remote.to_owned());
        let (projection, pattern) = (format!("?s ?p ?o {DIGITS}"), format!("GRAPH <{remote}> {{ ?s ?p ?o }}"));
        let select = Select {
            columns: &["s", "p", "o", "digits"],
            projection: Some(&projection),
            dataset: "",
            pattern: &pattern,
        };
        let is_paged =
            self.engine.select(&select, &mut |row| self.take(txn, row, (remote, graph)).map(|has| has_nodes |= has))?;
        if is_paged && has_nodes && !self.labels_last()? {
            return Err(self.fleeting_labels("its pages cannot be joined").with_help("raise its limit on rows"));
        }
        Ok(())
    }

    /// Fetches what these graphs say about the resources, and about the blank nodes that they lead to.
    pub(super) fn resources(&mut self, iris: &[String], routes: &[Route<'_>]) -> Result<()> {
        edit(self.local, |txn| {
            for (iris, routes) in
                iris.chunks(RESOURCES_AT_ONCE).flat_map(|iris| routes.chunks(GRAPHS_AT_ONCE).map(move |r| (iris, r)))
            {
                let routes: FxHashMap<_, _> =
                    routes.iter().copied().filter(|(remote, _)| !self.whole.contains(*remote)).collect();
                let (rows, too_deep) = if routes.is_empty() { continue } else { self.closure(iris, &routes)? };
                for row in rows {
                    let Some((remote, source)) = routes.get_key_value(text(&row, 4)) else { continue };
                    if !too_deep.contains(*remote) {
                        let graph = open(txn, source)?;
                        self.used.insert((*remote).to_owned());
                        self.take(txn, row, (remote, graph))?;
                    }
                }
                for route in routes.into_iter().filter(|(remote, _)| too_deep.contains(*remote)) {
                    self.graph(txn, route)?;
                }
            }
            Ok(())
        })
    }

    /// Rows for [`Self::take`] with their graph, and the graphs whose blank nodes could not be followed to the end.
    fn closure(&self, iris: &[String], routes: &FxHashMap<&str, &str>) -> Result<(Vec<Row>, BTreeSet<String>)> {
        let (iris, mut rows, mut seen) = (listed("", iris), Vec::new(), FxHashSet::default());
        let mut graphs: BTreeSet<_> = routes.keys().map(|graph| (*graph).to_owned()).collect();
        for depth in 0..=DEPTH {
            let node = |level| if level == depth { "?s".into() } else { format!("?n{level}") };
            let step = |level| format!("{} ?p{level} {} . FILTER(isBlank({1})) ", node(level), node(level + 1));
            let steps: String = (0..depth).map(step).collect();
            let pattern = format!("VALUES {} {{ {iris}}} GRAPH ?g {{ {steps}?s ?p ?o }}", node(0));
            let (projection, dataset) =
                (format!("DISTINCT ?s ?p ?o {DIGITS} ?g"), listed("FROM NAMED ", std::mem::take(&mut graphs)));
            let columns = &["s", "p", "o", "digits", "g"];
            self.engine.select(
                &Select { columns, projection: Some(&projection), dataset: &dataset, pattern: &pattern },
                &mut |row| {
                    if matches!(row.get(2), Some(Some(Term::BlankNode(_))))
                        && seen.insert([2, 4].map(|at| text(&row, at).to_owned()))
                    {
                        graphs.insert(text(&row, 4).to_owned());
                    }
                    rows.push(row);
                    Ok(())
                },
            )?;
            if graphs.is_empty() || !self.labels_last()? {
                break;
            }
        }
        Ok((rows, graphs))
    }

    /// Fetches what the graphs say about the values of the properties that are `wanted`, and what their labels need.
    pub(super) fn values(
        &mut self,
        routes: &[Route<'_>],
        reasoner: &Reasoner,
        wanted: &dyn Fn(&str) -> bool,
        skipped: &dyn Fn(&Reader<'_>, Id) -> bool,
    ) -> Result<()> {
        let mut asked = Numbers::default();
        let leads_on =
            |property: &str| !matches!(reasoner.facts(property).role, Role::Other | Role::Type | Role::Scheme);
        for round in (0..limits::NESTING).take_while(|_| !routes.is_empty()) {
            let iris = self.local.read(|reader| {
                let (mut iris, is_followed) = (Vec::new(), if round == 0 { wanted } else { &leads_on });
                for property in reader.properties_with(id::IRI).filter(|property| is_followed(reader.text(*property))) {
                    let mut pos = reader.pos();
                    let values =
                        pos.with_prefix([property]).map(|row| row[1]).filter(|value| id::tag(*value) == id::IRI);
                    let values = values.filter(|value| asked.insert(id::number(*value)) && !skipped(reader, *value));
                    iris.extend(values.map(|value| reader.text(value).to_owned()));
                }
                Ok(iris)
            })?;
            if iris.is_empty() {
                break;
            }
            self.resources(&iris, routes)?;
        }
        Ok(())
    }
}

/// Each source's stated graph, on its way to a local source of the same name.
pub(super) fn own_routes<'e>(entries: &[&'e Entry]) -> Vec<Route<'e>> {
    entries.iter().map(|entry| (entry.stated.as_str(), entry.source.as_str())).collect()
}
