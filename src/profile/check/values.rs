//! A resource's statements as the rules see them: containers opened, and each value with its text and its scheme.

use std::rc::Rc;
use std::sync::Arc;

use oxrdf::vocab::xsd;
use oxrdf::{LiteralRef, NamedNodeRef};
use rustc_hash::FxHashSet;

use super::{Checker, Term};
use crate::model::{Diagnostic, ns};
use crate::profile::rule::NodeType;
use crate::reason::{Facts, InMemory, Nested, Nodes, Reasoner, Role, Shape};
use crate::store::id::Id;
use crate::view::StoredNodes;
use crate::vocab::Prefers;

/// A node with more statements than this is read once, however many records have it as a value.
const FEW: usize = 32;
/// Of a container that several statements share, all but the first see only this many members.
const SHARED_MEMBERS: usize = 256;

/// Nodes whose statements can be had with their properties.
pub(in crate::profile) trait Graph<'a>: Nodes<'a> {
    fn about(&self, node: Self::Value, reasoner: &Reasoner) -> Vec<(Arc<Facts>, Self::Value)>;
}

impl<'a> Graph<'a> for InMemory {
    fn about(&self, node: Nested<'a>, reasoner: &Reasoner) -> Vec<(Arc<Facts>, Nested<'a>)> {
        match node.0 {
            crate::model::Value::Node(node) => Self::statements_of(node, reasoner),
            _ => Vec::new(),
        }
    }
}

impl<'a> Graph<'a> for StoredNodes<'a> {
    fn about(&self, node: Id, reasoner: &Reasoner) -> Vec<(Arc<Facts>, Id)> {
        let statements = self.statements_about(node).into_iter();
        let statements = statements.map(|[property, value]| (self.facts(property, reasoner), value));
        statements.filter(|(facts, _)| facts.iri != crate::profile::audit::LINE).collect()
    }
}

/// One value of one property.
pub(in crate::profile) struct Item<'a, V> {
    pub term: Rc<Term>,
    pub node: V,
    pub node_type: NodeType,
    pub iri: Option<&'a str>,
    /// The value itself, or the `rdf:value` of a node.
    pub literal: Option<LiteralRef<'a>>,
    pub label: Option<&'a str>,
    /// A vocabulary scheme, or a datatype other than that of plain text.
    pub scheme: Option<&'a str>,
}

impl<'a, V> Item<'a, V> {
    pub(in crate::profile) fn text(&self) -> Option<&'a str> {
        self.literal.map(LiteralRef::value)
    }

    /// What a constraint is held against.
    pub(in crate::profile) fn written(&self) -> Option<&'a str> {
        self.iri.or(self.text())
    }

    /// What people know it by, under an element that prefers this part.
    pub(in crate::profile) fn shown(&self, prefers: Prefers) -> Option<&'a str> {
        match prefers {
            Prefers::Iri => self.written().or(self.label),
            Prefers::Value => self.text().or(self.label).or(self.iri),
            Prefers::Label => self.label.or(self.text()).or(self.iri),
        }
    }

    pub(in crate::profile) fn language(&self) -> Option<&'a str> {
        self.literal.and_then(LiteralRef::language)
    }

    /// Its scheme, unless that is only a datatype of RDF or XML Schema.
    pub(super) fn encoding_scheme(&self) -> Option<&'a str> {
        self.scheme.filter(|scheme| !scheme.starts_with(ns::XSD) && !scheme.starts_with(ns::RDF))
    }
}

/// A value, apart from the property that it is of.
#[derive(Clone, Copy)]
pub(super) struct Leaf<'a, V> {
    node: V,
    shape: Shape<'a>,
    /// The `rdf:value`, the label and the scheme of a node.
    literal: Option<LiteralRef<'a>>,
    label: Option<&'a str>,
    scheme: Option<&'a str>,
}

impl<'a, V> Leaf<'a, V> {
    fn bare(node: V, shape: Shape<'a>) -> Self {
        Self { node, shape, literal: None, label: None, scheme: None }
    }

    fn item(self, term: Rc<Term>) -> Item<'a, V> {
        let (node_type, iri, literal) = match self.shape {
            Shape::Literal(literal) => (NodeType::Literal, None, Some(literal)),
            Shape::Iri(iri) => (NodeType::Iri, Some(iri.as_str()), self.literal),
            Shape::Blank => (NodeType::Blank, None, self.literal),
        };
        let scheme = self.scheme.or(literal.and_then(datatype));
        Item { term, node: self.node, node_type, iri, literal, label: self.label, scheme }
    }
}

impl<'a, G: Graph<'a>> Checker<'_, 'a, '_, G> {
    pub(in crate::profile) fn items(
        &mut self,
        statements: impl IntoIterator<Item = (Arc<Facts>, G::Value)>,
    ) -> Vec<Item<'a, G::Value>> {
        let statements = statements.into_iter();
        let mut items = Vec::with_capacity(statements.size_hint().1.unwrap_or(0));
        for (facts, node) in statements {
            let (term, shape) = (self.terms.get(facts, self.profile, self.reasoner), self.graph.shape(node));
            // A list is opened where it is used, and not again at each of its cells.
            if matches!(shape, Shape::Literal(_)) || term.facts.role == Role::Rest {
                items.push(Leaf::bare(node, shape).item(term));
            } else if let Some(leaves) = self.large.get(&node) {
                if leaves.len() > SHARED_MEMBERS {
                    self.log.report("container-shared", "", || {
                        Diagnostic::note(format!(
                            "a long container is the value of several statements; in all but the first, only \
                             {SHARED_MEMBERS} of its members are checked and counted"
                        ))
                    });
                }
                items.extend(leaves.iter().take(SHARED_MEMBERS).map(|leaf| leaf.item(term.clone())));
            } else {
                let (leaves, statements) = self.open(node);
                items.extend(leaves.iter().map(|leaf| leaf.item(term.clone())));
                if statements > FEW {
                    self.large.insert(node, leaves);
                }
            }
        }
        items
    }

    /// The values that a node stands for, and about how many statements say so.
    fn open(&self, node: G::Value) -> (Vec<Leaf<'a, G::Value>>, usize) {
        let mut found = Vec::new();
        let mut statements = self.reasoner.leaves(self.graph, node, &mut FxHashSet::default(), 0, &mut found);
        let literal = |value: &G::Value| match self.graph.shape(*value) {
            Shape::Literal(literal) => Some(literal),
            _ => None,
        };
        let leaves = found.into_iter().map(|found| {
            let bare = Leaf::bare(found.value, found.shape);
            statements += 1 + found.parts.as_ref().map_or(0, |parts| parts.statements);
            let Some(parts) = found.parts else { return bare };
            // The style of 2002 names a scheme by a type, and most types are no scheme.
            let mut schemes = parts.schemes.into_iter().map(NamedNodeRef::as_str);
            Leaf {
                literal: parts.values.iter().find_map(literal),
                label: parts.labels.iter().find_map(literal).map(LiteralRef::value),
                scheme: schemes.find(|it| parts.has_member_of || self.reasoner.vocabulary().is_scheme(it)),
                ..bare
            }
        });
        (leaves.collect(), statements)
    }
}

fn datatype(literal: LiteralRef<'_>) -> Option<&str> {
    (literal.language().is_none() && literal.datatype() != xsd::STRING).then(|| literal.datatype().as_str())
}
