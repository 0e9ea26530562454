//! How a rule sees a value: as its text, wherever RDF has put that.
//!
//! A container or a list stands for its members, and a node for its `rdf:value` and its labels. What is said about a
//! named node is never edited, since other records may share it.

use std::hash::BuildHasher;

use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode};
use rustc_hash::FxBuildHasher;

use crate::model::{Description, Flat, Statement, Value, ns};
use crate::reason::{Reasoner, Role};

/// What a rule puts in place of a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Text {
    /// It keeps the language and the scheme of the old one.
    Plain(String),
    /// The old scheme does not allow it, and this datatype does.
    InScheme(String, NamedNode),
    Iri(NamedNode),
}

/// `None` leaves a value as it is, and an empty list drops it.
pub(super) type Edit<T> = Option<Vec<T>>;

#[derive(Clone, Copy)]
pub(super) struct Values<'a>(pub &'a Reasoner);

/// The members of a container or a list.
struct Members<'v> {
    values: Vec<&'v Value>,
    is_list: bool,
}

impl Values<'_> {
    fn role(self, statement: &Statement) -> Role {
        match statement.property.as_ref() {
            // Nearly every node has just these two.
            property if property == rdf::VALUE => Role::Value,
            property if property == ns::MEMBER_OF => Role::Scheme,
            property => self.0.facts(property.as_str()).role,
        }
    }

    fn is_text(self, statement: &Statement) -> bool {
        matches!(self.role(statement), Role::Value | Role::Label(_))
    }

    fn members(self, mut node: &Description) -> Option<Members<'_>> {
        if node.iri().is_some() {
            return None;
        }
        let index = |s: &Statement| s.property.as_str().strip_prefix(ns::RDF)?.strip_prefix('_')?.parse::<u64>().ok();
        let mut numbered: Vec<_> = node.statements.iter().filter_map(|s| Some((index(s)?, &s.value))).collect();
        numbered.sort_by_key(|(index, _)| *index);
        let mut members = Members { values: numbered.iter().map(|(_, value)| *value).collect(), is_list: false };
        while let Some(first) = node.values(rdf::FIRST).next() {
            members.values.push(first);
            members.is_list = true;
            let Some(Value::Node(rest)) = node.values(rdf::REST).next() else { break };
            node = rest;
        }
        (!members.values.is_empty()).then_some(members)
    }

    /// Whether any text of the value passes `test`. With `None`, every value does.
    pub(super) fn matches(self, value: &Value, test: Option<&regex::Regex>) -> bool {
        let Some(pattern) = test else { return true };
        match value {
            Value::Literal(literal) => pattern.is_match(literal.value()),
            Value::Iri(iri) => pattern.is_match(iri.as_str()),
            Value::Node(node) => match self.members(node) {
                Some(members) => members.values.into_iter().any(|member| self.matches(member, test)),
                None => {
                    node.iri().is_some_and(|iri| pattern.is_match(iri))
                        || node.statements.iter().any(|s| self.is_text(s) && self.matches(&s.value, test))
                }
            },
        }
    }

    /// Parts a value into what stays and what `test` takes. Only of a container can there be both.
    pub(super) fn take(self, value: &Value, test: Option<&regex::Regex>) -> Option<(Option<Value>, Vec<Value>)> {
        if !self.matches(value, test) {
            return None;
        }
        if let Value::Node(node) = value
            && let Some(members) = self.members(node)
        {
            let (taken, left): (Vec<_>, Vec<_>) = members.values.into_iter().partition(|it| self.matches(it, test));
            if !left.is_empty() {
                let left = refilled(node, members.is_list, left.into_iter().cloned().collect());
                return Some((left, taken.into_iter().cloned().collect()));
            }
        }
        Some((None, vec![value.clone()]))
    }

    /// Edits each text of a value. With `by_label`, an edit to the label of a named node replaces the node.
    pub(super) fn edit(self, value: &Value, by_label: bool, edit: &dyn Fn(Flat<'_>) -> Edit<Text>) -> Edit<Value> {
        let Value::Node(node) = value else {
            let flat = value.as_flat()?;
            return Some(edit(flat)?.into_iter().map(|text| in_place_of(flat, text)).collect());
        };
        if let Some(iri) = node.iri() {
            let labels = node.statements.iter().filter(|s| by_label && self.is_text(s));
            let mut labels = labels.filter(|s| matches!(s.value, Value::Literal(_)));
            return self
                .edit(&Value::Iri(NamedNode::new_unchecked(iri)), by_label, edit)
                .or_else(|| labels.find_map(|label| self.edit(&label.value, by_label, edit)));
        }
        let Some(members) = self.members(node) else { return self.edit_node(node, by_label, edit) };
        // Of alternatives only one is used, so the other parts of one would be lost.
        let is_alt = node.values(rdf::TYPE).any(|class| matches!(class, Value::Iri(iri) if *iri == rdf::ALT));
        let edited = |member: &&Value| self.edit(member, by_label, edit).filter(|new| !is_alt || new.len() < 2);
        let edits: Vec<_> = members.values.iter().map(edited).collect();
        edits.iter().any(Option::is_some).then(|| {
            let pairs = members.values.into_iter().zip(edits);
            let values = pairs.flat_map(|(old, new)| new.unwrap_or_else(|| vec![old.clone()])).collect();
            refilled(node, members.is_list, values).into_iter().collect()
        })
    }

    fn edit_node(self, node: &Description, by_label: bool, edit: &dyn Fn(Flat<'_>) -> Edit<Text>) -> Edit<Value> {
        let scheme = node.values(ns::MEMBER_OF).find_map(|it| if let Value::Iri(iri) = it { Some(iri) } else { None });
        let in_scheme = |flat: Flat<'_>| match scheme {
            Some(scheme) if flat.scheme.is_none() => {
                edit(Flat { scheme: Some(scheme.as_ref()), is_member: true, ..flat })
            }
            _ => edit(flat),
        };
        let texts = node.statements.iter().enumerate().filter(|(_, statement)| self.is_text(statement));
        let mut edits: Vec<_> = texts.map(|(at, s)| (at, self.edit(&s.value, by_label, &in_scheme))).collect();
        if edits.iter().all(|(_, new)| new.is_none()) {
            return None;
        }
        // A node with one text is that text, so each of its parts is a value. Only the first is the same thing still.
        if let [(at, Some(parts))] = &mut edits[..] {
            let part = |(index, text): (usize, Value)| {
                if matches!(text, Value::Iri(_)) {
                    return text;
                }
                let mut part = node.clone();
                part.statements[*at].value = text;
                if index == 0 {
                    return Value::Node(Box::new(part));
                }
                part.statements.retain(|statement| self.role(statement) != Role::Other);
                copy_of(&Value::Node(Box::new(part)))
            };
            return Some(std::mem::take(parts).into_iter().enumerate().map(part).collect());
        }
        if edits.iter().all(|(_, new)| new.as_ref().is_some_and(Vec::is_empty)) {
            return Some(Vec::new());
        }
        let mut node = node.clone();
        // Of several labels in a language only one is used, so here too nothing is cut into parts.
        let edits: Vec<_> =
            edits.into_iter().filter_map(|(at, new)| Some((at, new.filter(|it| it.len() < 2)?))).collect();
        let is_changed = !edits.is_empty();
        for (at, mut new) in edits.into_iter().rev() {
            match new.pop() {
                Some(value) => node.statements[at].value = value,
                None => drop(node.statements.remove(at)),
            }
        }
        is_changed.then(|| vec![Value::Node(Box::new(node))])
    }
}

fn in_place_of(old: Flat<'_>, text: Text) -> Value {
    Value::Literal(match (text, old.language, old.scheme) {
        (Text::Iri(iri), ..) => return Value::Iri(iri),
        (Text::InScheme(text, scheme), ..) => Literal::new_typed_literal(text, scheme),
        (Text::Plain(text), Some(language), _) => Literal::new_language_tagged_literal_unchecked(text, language),
        (Text::Plain(text), _, Some(datatype)) => Literal::new_typed_literal(text, datatype),
        (Text::Plain(text), ..) if old.is_iri && oxiri::Iri::parse(text.as_str()).is_ok() => {
            return Value::Iri(NamedNode::new_unchecked(text));
        }
        (Text::Plain(text), ..) => Literal::new_simple_literal(text),
    })
}

/// A container or a list with other members, unless there are none.
fn refilled(node: &Description, is_list: bool, members: Vec<Value>) -> Option<Value> {
    let is_link = |name: &str| name.starts_with('_') || name == "first" || name == "rest";
    let others = node.statements.iter().filter(|s| !s.property.as_str().strip_prefix(ns::RDF).is_some_and(is_link));
    let mut statements: Vec<_> = others.cloned().collect();
    let mut members = members.into_iter();
    let first = members.next()?;
    if is_list {
        let cell = |first, rest| vec![Statement::new(rdf::FIRST, first), Statement::new(rdf::REST, rest)];
        let rest = members.rev().fold(Value::Iri(rdf::NIL.into()), |rest, member| {
            Value::Node(Box::new(Description { statements: cell(member, rest), ..Description::default() }))
        });
        statements.extend(cell(first, rest));
    } else {
        let numbered =
            |(index, member)| Statement::new(NamedNode::new_unchecked(format!("{}_{index}", ns::RDF)), member);
        statements.extend((1_u64..).zip([first].into_iter().chain(members)).map(numbered));
    }
    let (subject, graph) = (node.subject.clone(), node.graph.clone());
    Some(Value::Node(Box::new(Description { subject, statements, graph, line: node.line })))
}

/// The same value with blank nodes of its own. A named node is only named, since it is described once.
pub(super) fn copy_of(value: &Value) -> Value {
    let Value::Node(node) = value else { return value.clone() };
    if let Some(iri) = node.iri() {
        return Value::Iri(NamedNode::new_unchecked(iri));
    }
    if node.statements.is_empty() {
        return value.clone();
    }
    let statements = node.statements.iter().map(|s| Statement::new(s.property.clone(), copy_of(&s.value))).collect();
    Value::Node(Box::new(Description { subject: None, statements, graph: node.graph.clone(), line: node.line }))
}

/// A hash that is equal for values that are [the same](is_same).
pub(super) fn hash_of(value: &Value) -> u64 {
    match value {
        Value::Literal(literal) => FxBuildHasher.hash_one(literal.value()),
        Value::Iri(iri) => FxBuildHasher.hash_one(iri.as_str()),
        Value::Node(node) => match node.iri() {
            Some(iri) => FxBuildHasher.hash_one(iri),
            None if node.statements.is_empty() => FxBuildHasher.hash_one(&node.subject),
            None => node.statements.iter().fold(0, |hash, it| FxBuildHasher.hash_one((hash, hash_of(&it.value)))),
        },
    }
}

/// Whether two values say the same, whatever the labels of their blank nodes.
pub(super) fn is_same(one: &Value, other: &Value) -> bool {
    match (one, other) {
        (Value::Node(a), Value::Node(b)) if a.iri().is_none() && b.iri().is_none() && !a.statements.is_empty() => {
            let is_same = |(a, b): (&Statement, &Statement)| a.property == b.property && is_same(&a.value, &b.value);
            a.statements.len() == b.statements.len() && a.statements.iter().zip(&b.statements).all(is_same)
        }
        (Value::Node(node), Value::Iri(iri)) | (Value::Iri(iri), Value::Node(node)) => node.iri() == Some(iri.as_str()),
        _ => one == other,
    }
}
