//! One source on one side of a change, read as an engine would keep it: with no order, and typed values by value.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use oxrdf::{GraphName, LiteralRef, NamedNode, NamedOrBlankNode, Quad, Term};
use oxsdatatypes::{Boolean, Date, DateTime, Decimal, Double};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::ns;
use crate::reason::Reasoner;
use crate::store::id::{self, Id};
use crate::store::{Reader, Scan};

#[derive(Clone, Copy)]
pub(super) struct Resource {
    pub subject: Id,
    /// Stands for all that it says, through its blank nodes too.
    pub digest: u64,
    pub is_record: bool,
}

pub(super) struct Side<'t> {
    reader: &'t Reader<'t>,
    reasoner: &'t Reasoner,
    spo: Scan<'t, 5>,
    graph: Id,
    pub named: BTreeMap<&'t str, Resource>,
    pub blank: FxHashMap<Id, Resource>,
    /// The blank nodes that are the value of a statement.
    pub nested: FxHashSet<Id>,
    makes_record: FxHashMap<Id, bool>,
}

impl<'t> Side<'t> {
    /// The resources of a graph, or `only` these with their blank nodes. `None` is a source that is not there.
    pub(super) fn read(
        reader: &'t Reader<'t>,
        graph: Option<Id>,
        only: Option<&[String]>,
        reasoner: &'t Reasoner,
    ) -> Self {
        let (named, blank, nested, makes_record) = Default::default();
        let mut side = Self {
            reader,
            reasoner,
            spo: reader.spo(),
            graph: graph.unwrap_or_default(),
            named,
            blank,
            nested,
            makes_record,
        };
        let subjects: Vec<_> = match (graph, only) {
            (None, _) => Vec::new(),
            (_, Some(iris)) => iris.iter().filter_map(|iri| reader.iri(iri)).collect(),
            (Some(graph), None) => reader.subjects().with_prefix([graph]).map(|[_, subject, _]| subject).collect(),
        };
        subjects.into_iter().for_each(|subject| side.visit(subject));
        side
    }

    fn statements(&mut self, subject: Id) -> Vec<[Id; 2]> {
        self.spo.with_prefix([subject, self.graph]).map(|[.., property, value]| [property, value]).collect()
    }

    /// Depth first, with a stack of its own, as a list may be long. A node that leads back to itself counts as empty.
    fn visit(&mut self, subject: Id) {
        let mut waiting = vec![(subject, None)];
        while let Some((subject, statements)) = waiting.pop() {
            let is_blank = id::tag(subject) == id::BLANK;
            let Some(statements) = statements else {
                if is_blank && self.blank.contains_key(&subject) {
                    continue;
                }
                self.blank.extend(is_blank.then_some((subject, Resource { subject, digest: 0, is_record: false })));
                let statements = self.statements(subject);
                let nodes = statements.iter().map(|[_, value]| *value).filter(|value| id::tag(*value) == id::BLANK);
                let nodes: Vec<_> = nodes.collect();
                waiting.push((subject, Some(statements)));
                waiting.extend(nodes.iter().map(|node| (*node, None)));
                self.nested.extend(nodes);
                continue;
            };
            let mut digests: Vec<_> = statements.iter().map(|statement| self.digest(*statement)).collect();
            digests.sort_unstable();
            digests.dedup();
            let facts = |property: &Id| self.reasoner.facts(self.reader.text(*property)).makes_record();
            let is_record =
                statements.iter().any(|[property, _]| *self.makes_record.entry(*property).or_insert_with_key(facts));
            let resource = Resource { subject, digest: hash(&digests), is_record };
            if is_blank {
                self.blank.insert(subject, resource);
            } else if !statements.is_empty() {
                self.named.insert(self.reader.text(subject), resource);
            }
        }
    }

    fn digest(&self, [property, value]: [Id; 2]) -> u64 {
        let value = match id::tag(value) {
            id::BLANK => self.blank.get(&value).map_or(0, |node| node.digest),
            id::IRI => hash(self.reader.text(value)),
            _ => by_value(self.reader.literal(value)),
        };
        hash((self.reader.text(property), value))
    }

    /// The statements of these resources and of their blank nodes, in an order that only their contents decide.
    pub(super) fn quads(&mut self, subjects: &[Id]) -> Vec<Quad> {
        let (mut waiting, mut seen, mut quads) =
            (Vec::from_iter(subjects.iter().copied().rev()), FxHashSet::default(), Vec::new());
        while let Some(subject) = waiting.pop() {
            let (reader, mut statements) = (self.reader, self.statements(subject));
            let text = |value| if id::tag(value) == id::BLANK { "" } else { reader.text(value) };
            statements.sort_by_cached_key(|&[property, value]| {
                (reader.text(property), text(value), self.digest([property, value]))
            });
            let name = match reader.term(subject) {
                Term::BlankNode(node) => NamedOrBlankNode::from(node),
                _ => NamedNode::new_unchecked(reader.text(subject)).into(),
            };
            for [property, value] in statements {
                waiting.extend((id::tag(value) == id::BLANK && seen.insert(value)).then_some(value));
                let property = NamedNode::new_unchecked(reader.text(property));
                quads.push(Quad::new(name.clone(), property, reader.term(value), GraphName::DefaultGraph));
            }
        }
        quads
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The same for `"007"^^xsd:int` and for the `7` that an engine gives back.
fn by_value(literal: LiteralRef<'_>) -> u64 {
    let text = literal.value();
    let value = match literal.datatype().as_str().strip_prefix(ns::XSD) {
        Some("boolean") => text.parse::<Boolean>().ok().map(|it| ("boolean", it.to_string())),
        Some("double" | "float") => text.parse::<Double>().ok().map(|it| ("double", it.to_string())),
        Some("dateTime") => text.parse::<DateTime>().ok().map(|it| ("dateTime", it.to_string())),
        Some("date") => text.parse::<Date>().ok().map(|it| ("date", it.to_string())),
        Some(name)
            if ["decimal", "integer", "int", "long", "short", "byte"]
                .iter()
                .any(|it| name.to_lowercase().ends_with(it)) =>
        {
            text.parse::<Decimal>().ok().map(|it| ("decimal", it.to_string()))
        }
        _ => None,
    };
    value.map_or_else(|| hash(literal), hash)
}
