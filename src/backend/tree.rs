//! A stored resource as a description with its blank nodes nested, and the way back.

use oxrdf::{BlankNode, NamedNode, NamedOrBlankNode, Term};
use rustc_hash::FxHashMap;

use crate::model::{Description, Result, Statement, Value, ns, pool};
use crate::store::id::{self, Id, NONE};
use crate::store::{Change, Reader, Scan, Transaction, damaged, spell, spelled_term};

/// The deepest nesting, and the most nested statements, that a tree is made of.
const DEPTH: usize = 200;
const NESTED_STATEMENTS: usize = 100_000;

/// Reads trees from one state of the store.
pub(super) struct Trees<'t> {
    pub reader: &'t Reader<'t>,
    spo: Scan<'t, 5>,
}

impl<'t> Trees<'t> {
    pub(super) fn new(reader: &'t Reader<'t>) -> Self {
        Self { reader, spo: reader.spo() }
    }

    /// What one graph says of a subject. `None` if its blank nodes form a ring, or go too deep.
    pub(super) fn get(&mut self, subject: Id, graph: Id) -> Option<Description> {
        self.nested(subject, graph, &mut vec![subject], &mut 0)
    }

    /// One value of it, or `None` as for [`Self::get`].
    pub(super) fn value(&mut self, value: Id, graph: Id) -> Option<Value> {
        self.nested_value(value, graph, &mut Vec::new(), &mut 0)
    }

    fn nested(&mut self, subject: Id, graph: Id, path: &mut Vec<Id>, count: &mut usize) -> Option<Description> {
        let rows: Vec<_> = self.spo.with_prefix([subject, graph]).collect();
        *count += if id::tag(subject) == id::BLANK { rows.len() } else { 0 };
        let mut statements = Vec::with_capacity(rows.len());
        for [.., property, value] in rows {
            let property = pool::iri(self.reader.text(property));
            statements.push(Statement::new(property, self.nested_value(value, graph, path, count)?));
        }
        let subject = match id::tag(subject) {
            id::IRI => NamedNode::new_unchecked(self.reader.text(subject)).into(),
            _ => BlankNode::new_unchecked(format!("bn{}", id::number(subject))).into(),
        };
        Some(Description { subject: Some(subject), statements, ..Description::default() })
    }

    fn nested_value(&mut self, value: Id, graph: Id, path: &mut Vec<Id>, count: &mut usize) -> Option<Value> {
        match id::tag(value) {
            id::IRI => Some(Value::Iri(pool::iri(self.reader.text(value)))),
            id::BLANK if path.len() > DEPTH || *count > NESTED_STATEMENTS || path.contains(&value) => None,
            id::BLANK => {
                path.push(value);
                let node = self.nested(value, graph, path, count)?;
                path.pop();
                Some(Value::Node(Box::new(node)))
            }
            _ => Some(Value::Literal(pool::literal(self.reader.literal(value)))),
        }
    }
}

/// The id of a blank node that [`Trees`] has read.
fn stored_id(node: &Description) -> Option<Id> {
    let Some(NamedOrBlankNode::BlankNode(label)) = &node.subject else { return None };
    Some(id::id(label.as_str().strip_prefix("bn")?.parse().ok()?, id::BLANK))
}

/// What is to stand in place of all that a graph says of a subject. A blank node that is just as it was stays; any other
/// is made anew, since more resources may share the old one.
pub(super) struct Replacement {
    statements: Vec<Planned>,
    /// Whether a blank node may lose its use.
    takes_nodes: bool,
}

enum Planned {
    Stored([Id; 2]),
    StoredNode(NamedNode, Id),
    New(Statement),
}

impl Replacement {
    /// `rows` are the ids of the `old` statements, if they are known. They serve for those that lie in `new` itself.
    pub(super) fn new(old: &[&Statement], rows: &[[Id; 2]], new: &[Statement]) -> Self {
        let node = |it: &'_ Statement| if let Value::Node(node) = &it.value { stored_id(node) } else { None };
        let (mut known, mut nodes) = (vec![None; new.len()], FxHashMap::default());
        for (place, statement) in old.iter().enumerate() {
            match new.element_offset(statement).zip(rows.get(place)) {
                Some((at, row)) => known[at] = Some(*row),
                None => nodes.extend(node(statement).map(|id| (id, &statement.value))),
            }
        }
        let plan = |(statement, known): (&Statement, Option<_>)| match (known, node(statement)) {
            (Some(row), _) => Planned::Stored(row),
            (_, Some(id)) if nodes.get(&id) == Some(&&statement.value) => {
                Planned::StoredNode(statement.property.clone(), id)
            }
            _ => Planned::New(statement.clone()),
        };
        Self { statements: new.iter().zip(known).map(plan).collect(), takes_nodes: !nodes.is_empty() }
    }

    pub(super) fn stage(self, txn: &mut Transaction<'_>, [subject, graph]: [Id; 2]) -> Result<()> {
        txn.stage(if self.takes_nodes { Change::Replace } else { Change::Rewrite }, [subject, NONE, NONE, graph])?;
        for planned in self.statements {
            let [property, value] = match planned {
                Planned::Stored(row) => row,
                Planned::StoredNode(property, node) => [txn.intern(property.as_ref().into())?, node],
                Planned::New(statement) => {
                    add(txn, [subject, graph], &statement)?;
                    continue;
                }
            };
            txn.stage(Change::Add, [subject, property, value, graph])?;
        }
        Ok(())
    }
}

/// Stages `new` in place of `old`, which is what a graph says of a subject.
pub(super) fn replace(txn: &mut Transaction<'_>, it: [Id; 2], old: &[Statement], new: &[Statement]) -> Result<()> {
    Replacement::new(&Vec::from_iter(old), &[], new).stage(txn, it)
}

/// Stages a statement, with new blank nodes. What it says of a named node is left out.
pub(super) fn add(txn: &mut Transaction<'_>, [subject, graph]: [Id; 2], statement: &Statement) -> Result<()> {
    let property = txn.intern(statement.property.as_ref().into())?;
    let value = match &statement.value {
        Value::Literal(literal) => txn.intern(literal.into())?,
        Value::Iri(iri) => txn.intern(iri.into())?,
        Value::Node(node) => match &node.subject {
            Some(NamedOrBlankNode::NamedNode(iri)) => txn.intern(iri.into())?,
            _ => txn.blank_node()?,
        },
    };
    txn.stage(Change::Add, [subject, property, value, graph])?;
    match &statement.value {
        Value::Node(node) if node.iri().is_none() => {
            node.statements.iter().try_for_each(|it| add(txn, [value, graph], it))
        }
        _ => Ok(()),
    }
}

/// A statement as a store keeps it outside its indexes: the property in its short form, and then either the value as
/// `store::spell` has it, or `[`, the statements of a blank node, and `]`.
pub(super) type Words = Vec<String>;

pub(super) fn words(statement: &Statement) -> Words {
    fn push(statement: &Statement, words: &mut Words) {
        words.push(ns::compact(statement.property.as_str()));
        match &statement.value {
            Value::Literal(literal) => words.push(spell(literal.into())),
            Value::Iri(iri) => words.push(spell(iri.into())),
            Value::Node(node) if node.iri().is_some() => words.extend(node.iri().map(|iri| format!("<{iri}"))),
            Value::Node(node) => {
                words.push("[".into());
                node.statements.iter().for_each(|statement| push(statement, words));
                words.push("]".into());
            }
        }
    }
    let mut words = Vec::new();
    push(statement, &mut words);
    words
}

/// The inverse of [`words`].
pub(super) fn statement(words: &[String]) -> Result<Statement> {
    fn take(words: &mut &[String], depth: usize) -> Option<Statement> {
        let name = words.split_off_first().filter(|_| depth <= DEPTH + 1)?;
        let property =
            name.strip_prefix('<').map_or_else(|| ns::expand(name), |it| it.strip_suffix('>').map(Into::into))?;
        let value = match words.split_off_first()?.as_str() {
            "[" => {
                let mut node = Description::default();
                while words.first()? != "]" {
                    node.statements.push(take(words, depth + 1)?);
                }
                *words = &words[1..];
                Value::Node(Box::new(node))
            }
            term => match spelled_term(term).ok()? {
                Term::Literal(literal) => Value::Literal(literal),
                Term::NamedNode(iri) => Value::Iri(iri),
                Term::BlankNode(_) => return None,
            },
        };
        Some(Statement::new(NamedNode::new_unchecked(property), value))
    }
    take(&mut &*words, 0).ok_or_else(|| damaged("an annotation cannot be read"))
}

pub(super) fn to_json(annotation: &impl serde::Serialize) -> String {
    serde_json::to_string(annotation).unwrap_or_default()
}

pub(super) fn from_json<T: serde::de::DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|_| damaged("an annotation cannot be read"))
}
