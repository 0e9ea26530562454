//! A resource's statements as the rules see them: containers opened, and each value with its text and its scheme.

use std::rc::Rc;
use std::sync::Arc;

use oxrdf::vocab::xsd;
use oxrdf::{LiteralRef, NamedNodeRef};
use rustc_hash::FxHashSet;

use super::{Checker, Term};
use crate::model::ns;
use crate::profile::rule::NodeType;
use crate::reason::{Facts, InMemory, Nested, Nodes, Reasoner, Shape};
use crate::store::id::Id;
use crate::view::StoredNodes;
use crate::vocab::Prefers;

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

    pub(super) fn language(&self) -> Option<&'a str> {
        self.literal.and_then(LiteralRef::language)
    }

    /// Its scheme, unless that is only a datatype of RDF or XML Schema.
    pub(super) fn encoding_scheme(&self) -> Option<&'a str> {
        self.scheme.filter(|scheme| !scheme.starts_with(ns::XSD) && !scheme.starts_with(ns::RDF))
    }
}

impl<'a, G: Graph<'a>> Checker<'_, 'a, '_, G> {
    pub(in crate::profile) fn items(
        &self,
        statements: impl IntoIterator<Item = (Arc<Facts>, G::Value)>,
    ) -> Vec<Item<'a, G::Value>> {
        let statements = statements.into_iter();
        let (mut items, mut leaves) = (Vec::with_capacity(statements.size_hint().1.unwrap_or(0)), Vec::new());
        for (facts, node) in statements {
            let term = self.terms.get(facts, self.profile, self.reasoner);
            if let shape @ Shape::Literal(_) = self.graph.shape(node) {
                items.push(item(term, node, shape));
                continue;
            }
            self.reasoner.leaves(self.graph, node, &mut FxHashSet::default(), 0, &mut leaves);
            for leaf in leaves.drain(..) {
                let mut item = item(term.clone(), leaf.value, leaf.shape);
                if let Some(parts) = leaf.parts {
                    let literal = |value: &G::Value| match self.graph.shape(*value) {
                        Shape::Literal(literal) => Some(literal),
                        _ => None,
                    };
                    item.literal = parts.values.iter().find_map(literal);
                    item.label = parts.labels.iter().find_map(literal).map(LiteralRef::value);
                    // The style of 2002 names a scheme by a type, and most types are no scheme.
                    let mut schemes = parts.schemes.into_iter().map(NamedNodeRef::as_str);
                    let named = schemes.find(|it| parts.has_member_of || self.reasoner.vocabulary().is_scheme(it));
                    item.scheme = named.or(item.literal.and_then(datatype));
                }
                items.push(item);
            }
        }
        items
    }
}

fn item<'a, V>(term: Rc<Term>, node: V, shape: Shape<'a>) -> Item<'a, V> {
    let (node_type, iri, literal) = match shape {
        Shape::Literal(literal) => (NodeType::Literal, None, Some(literal)),
        Shape::Iri(iri) => (NodeType::Iri, Some(iri.as_str()), None),
        Shape::Blank => (NodeType::Blank, None, None),
    };
    Item { term, node, node_type, iri, literal, label: None, scheme: literal.and_then(datatype) }
}

fn datatype(literal: LiteralRef<'_>) -> Option<&str> {
    (literal.language().is_none() && literal.datatype() != xsd::STRING).then(|| literal.datatype().as_str())
}
