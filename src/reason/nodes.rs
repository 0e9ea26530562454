//! How the rules for values see a graph, wherever it lies.

use std::hash::{Hash, Hasher};

use oxrdf::vocab::rdf;
use oxrdf::{LiteralRef, NamedNodeRef};
use rustc_hash::FxHashSet;

use super::Reasoner;
use super::pieces::Piece;
use crate::model::{Description, Value, limits, ns};

/// What a property says about a value node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Value,
    Scheme,
    Type,
    /// The lowest rank present is used.
    Label(usize),
    /// A part of a label.
    Piece(Piece),
    /// One of [`ns::AUTHORITY`], by its position.
    Authority(usize),
    Member(u64),
    First,
    Rest,
    Other,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape<'a> {
    Literal(LiteralRef<'a>),
    Iri(NamedNodeRef<'a>),
    Blank,
}

/// A graph whose values can be followed.
pub(crate) trait Nodes<'a> {
    type Value: Copy + Eq + Hash;

    fn shape(&self, value: Self::Value) -> Shape<'a>;

    /// Gives the statements about a node, in order, each once. Of those with [`Role::Other`], one may stand for all.
    fn statements(&self, node: Self::Value, reasoner: &Reasoner, each: &mut dyn FnMut(Role, Self::Value));
}

/// The nodes nested in descriptions.
pub(crate) struct InMemory;

/// A value in a description, known by its address.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Nested<'a>(pub &'a Value);

impl PartialEq for Nested<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Nested<'_> {}

impl Hash for Nested<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl<'a> Nodes<'a> for InMemory {
    type Value = Nested<'a>;

    fn shape(&self, value: Nested<'a>) -> Shape<'a> {
        match value.0 {
            Value::Literal(literal) => Shape::Literal(literal.as_ref()),
            Value::Iri(iri) => Shape::Iri(iri.as_ref()),
            Value::Node(node) => node.iri().map_or(Shape::Blank, |iri| Shape::Iri(NamedNodeRef::new_unchecked(iri))),
        }
    }

    fn statements(&self, node: Nested<'a>, reasoner: &Reasoner, each: &mut dyn FnMut(Role, Nested<'a>)) {
        if let Value::Node(node) = node.0 {
            node.statements.iter().for_each(|s| each(reasoner.facts(s.property.as_str()).role, Nested(&s.value)));
        }
    }
}

impl InMemory {
    /// A description's statements, as the rules take them.
    pub(crate) fn statements_of<'a>(
        description: &'a Description,
        reasoner: &Reasoner,
    ) -> Vec<(std::sync::Arc<super::Facts>, Nested<'a>)> {
        description.statements.iter().map(|s| (reasoner.facts(s.property.as_str()), Nested(&s.value))).collect()
    }
}

/// The statements about a node that is not a container, sorted by role.
pub(crate) struct Parts<'a, V> {
    pub values: Vec<V>,
    /// Those of the best rank.
    pub labels: Vec<V>,
    pub pieces: Vec<(Piece, V)>,
    pub authority: [Option<V>; 2],
    /// `dcam:memberOf`, then the types, as the 2002 style names a scheme by a type.
    pub schemes: Vec<NamedNodeRef<'a>>,
    pub has_member_of: bool,
    pub statements: usize,
    members: Vec<(u64, V)>,
    first: Option<V>,
    rest: Option<V>,
}

/// One value of a statement, once containers are opened.
pub(crate) struct Leaf<'a, V> {
    pub value: V,
    pub shape: Shape<'a>,
    /// `None` for a literal.
    pub parts: Option<Parts<'a, V>>,
    pub in_container: bool,
    /// Whether it is an alternative in the language `x-default`, which counts as none.
    pub is_default: bool,
}

impl<'a, V> Leaf<'a, V> {
    pub(super) fn language(&self) -> Option<&'a str> {
        match self.shape {
            Shape::Literal(literal) if !self.is_default => literal.language(),
            _ => None,
        }
    }
}

impl Reasoner {
    pub(super) fn parts<'a, N: Nodes<'a>>(&self, nodes: &N, node: N::Value) -> Parts<'a, N::Value> {
        let mut parts = Parts {
            values: Vec::new(),
            labels: Vec::new(),
            pieces: Vec::new(),
            authority: [None; 2],
            schemes: Vec::new(),
            has_member_of: false,
            statements: 0,
            members: Vec::new(),
            first: None,
            rest: None,
        };
        let mut best = usize::MAX;
        nodes.statements(node, self, &mut |role, value| {
            parts.statements += 1;
            match role {
                Role::Value => parts.values.push(value),
                Role::Label(rank) if rank <= best => {
                    if std::mem::replace(&mut best, rank) > rank {
                        parts.labels.clear();
                    }
                    parts.labels.push(value);
                }
                Role::Scheme | Role::Type => {
                    if let Shape::Iri(scheme) = nodes.shape(value) {
                        let leads = role == Role::Scheme && !std::mem::replace(&mut parts.has_member_of, true);
                        parts.schemes.insert(if leads { 0 } else { parts.schemes.len() }, scheme);
                    }
                }
                Role::Piece(piece) => parts.pieces.push((piece, value)),
                Role::Authority(position) => parts.authority[position] = Some(value),
                Role::Member(index) => parts.members.push((index, value)),
                Role::First => parts.first = parts.first.or(Some(value)),
                Role::Rest => parts.rest = parts.rest.or(Some(value)),
                Role::Label(_) | Role::Other => {}
            }
        });
        parts
    }

    /// Gives `value` itself, or the members of the container or list that it is. `seen` holds the nodes met so far in
    /// this statement, which ends cycles. Returns how many alternatives were passed over.
    pub(crate) fn leaves<'a, N: Nodes<'a>>(
        &self,
        nodes: &N,
        value: N::Value,
        seen: &mut FxHashSet<N::Value>,
        depth: usize,
        out: &mut Vec<Leaf<'a, N::Value>>,
    ) -> usize {
        let shape = nodes.shape(value);
        let leaf = |parts| Leaf { value, shape, parts, in_container: depth > 0, is_default: false };
        match shape {
            Shape::Literal(_) => {
                out.push(leaf(None));
                return 0;
            }
            Shape::Iri(iri) if iri == rdf::NIL => return 0,
            _ if depth > limits::NESTING || !seen.insert(value) => return 0,
            _ => {}
        }
        let mut parts = self.parts(nodes, value);
        let is_a = |name: &str| parts.schemes.iter().any(|class| class.as_str().strip_prefix(ns::RDF) == Some(name));
        let is_alt = is_a("Alt");
        if parts.first.is_none() && parts.members.is_empty() && !(is_alt || is_a("Seq") || is_a("Bag")) {
            out.push(leaf(Some(parts)));
            return 0;
        }
        parts.members.sort_by_key(|(index, _)| *index);
        let mut members: Vec<_> = parts.members.iter().map(|(_, member)| *member).collect();
        while let Some(first) = parts.first {
            members.push(first);
            let Some(rest) = parts.rest.filter(|rest| seen.insert(*rest)) else { break };
            parts = self.parts(nodes, rest);
        }
        let mut found = Vec::new();
        let mut passed: usize = members.into_iter().map(|m| self.leaves(nodes, m, seen, depth + 1, &mut found)).sum();
        let mut languages = FxHashSet::default();
        for mut member in found {
            member.is_default |= is_alt && member.language() == Some("x-default");
            if !is_alt || languages.insert(member.language()) {
                out.push(member);
            } else {
                passed += 1;
            }
        }
        passed
    }
}
