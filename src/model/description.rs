//! A description: a resource and its statements, in the order in which they were written.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{Literal, NamedNode, NamedNodeRef, NamedOrBlankNode};

use super::ns;

/// One resource and what is said about it. A record is a description with Dublin Core in it.
///
/// This is a tree and not a set of triples, because the order of values matters to people (the first author stays
/// first) and because record formats can then stream one description at a time.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Description {
    /// The resource's name. `None` is a blank node that nothing else refers to.
    pub subject: Option<NamedOrBlankNode>,
    /// The statements, in order.
    pub statements: Vec<Statement>,
    /// The named graph that holds the description, for the syntaxes that have them.
    pub graph: Option<NamedOrBlankNode>,
    /// Where the description starts in its file.
    pub line: Option<u64>,
}

/// A property and one of its values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Statement {
    /// The property.
    pub property: NamedNode,
    /// The value.
    pub value: Value,
}

/// The value of a statement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    /// Text, perhaps with a language or a syntax scheme.
    Literal(Literal),
    /// A resource that is only named.
    Iri(NamedNode),
    /// A blank node, or a named resource that is described in place.
    Node(Box<Description>),
}

/// A value as record formats hold it: text with a language or a scheme, or an IRI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Flat<'a> {
    pub text: &'a str,
    pub language: Option<&'a str>,
    /// The literal's datatype, or the vocabulary scheme of a value node.
    pub scheme: Option<NamedNodeRef<'a>>,
    pub is_iri: bool,
    /// Whether `scheme` is the `dcam:memberOf` of a value node, not a datatype.
    pub is_member: bool,
}

impl Statement {
    pub(crate) fn new(property: impl Into<NamedNode>, value: Value) -> Self {
        Self { property: property.into(), value }
    }
}

impl Value {
    /// `[ dcam:memberOf scheme ; rdf:value literal ]`
    pub(crate) fn member_of(scheme: NamedNode, literal: Literal) -> Self {
        let statements =
            vec![Statement::new(ns::MEMBER_OF, Self::Iri(scheme)), Statement::new(rdf::VALUE, Self::Literal(literal))];
        Self::Node(Box::new(Description { statements, ..Description::default() }))
    }

    /// The text of a literal, an IRI, or the `rdf:value` of a member of a vocabulary scheme.
    pub(crate) fn text(&self) -> Option<&str> {
        self.as_flat().map(|flat| flat.text)
    }

    /// The value in the shape of a record format, if that loses nothing.
    pub(crate) fn as_flat(&self) -> Option<Flat<'_>> {
        let plain = Flat { text: "", language: None, scheme: None, is_iri: false, is_member: false };
        match self {
            Self::Literal(literal) => {
                let language = literal.language();
                let scheme = Some(literal.datatype()).filter(|datatype| language.is_none() && *datatype != xsd::STRING);
                Some(Flat { text: literal.value(), language, scheme, ..plain })
            }
            Self::Iri(iri) => Some(Flat { text: iri.as_str(), is_iri: true, ..plain }),
            Self::Node(node) if node.subject.is_none() && node.statements.len() == 2 => {
                let Self::Iri(scheme) = node.values(ns::MEMBER_OF).next()? else { return None };
                let value = node.values(rdf::VALUE).next()?.as_flat()?;
                let is_text = value.scheme.is_none() && !value.is_iri;
                is_text.then_some(Flat { scheme: Some(scheme.as_ref()), is_member: true, ..value })
            }
            Self::Node(_) => None,
        }
    }
}

impl Description {
    /// The values of one property, in order. Refinements are not followed.
    pub(crate) fn values<'a>(&'a self, property: NamedNodeRef<'a>) -> impl Iterator<Item = &'a Value> {
        self.statements.iter().filter(move |s| s.property == property).map(|s| &s.value)
    }

    /// The subject's IRI, unless it is a blank node.
    pub(crate) fn iri(&self) -> Option<&str> {
        match &self.subject {
            Some(NamedOrBlankNode::NamedNode(iri)) => Some(iri.as_str()),
            _ => None,
        }
    }
}
