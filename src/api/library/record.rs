//! A record as a program sees it.

use oxrdf::{NamedNode, NamedNodeRef};

use crate::model::{Description, Statement, ns};

/// A record with flat values, as a table or Dublin Core in XML holds it. For the whole graph, take the quads.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    /// Its name, unless it is a blank node.
    pub iri: Option<NamedNode>,
    /// Its values, in order.
    pub fields: Vec<Field>,
}

/// One value of a record.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Field {
    /// The element or refinement.
    pub property: NamedNode,
    /// The text, or the IRI.
    pub value: String,
    /// Whether the value is an IRI.
    pub is_iri: bool,
    /// The language of the text.
    pub language: Option<String>,
    /// The encoding scheme: a datatype such as `dcterms:W3CDTF`, or a vocabulary such as `dcterms:LCSH`.
    pub scheme: Option<NamedNode>,
}

impl Record {
    /// The values of a property, given by its IRI or by a name such as `dc:title`.
    ///
    /// In the inferred and simple views, an element has the values of its refinements too.
    pub fn values(&self, property: &str) -> impl Iterator<Item = &str> + use<'_> {
        let iri = ns::expand(property).unwrap_or_else(|| property.to_owned());
        self.fields.iter().filter(move |field| field.property.as_str() == iri).map(|field| field.value.as_str())
    }

    /// `record` has been made flat.
    pub(super) fn new(record: &Description) -> Self {
        let field = |statement: &Statement| {
            let flat = statement.value.as_flat()?;
            Some(Field {
                property: statement.property.clone(),
                value: flat.text.to_owned(),
                is_iri: flat.is_iri,
                language: flat.language.map(str::to_owned),
                scheme: flat.scheme.map(NamedNodeRef::into_owned),
            })
        };
        Self {
            iri: record.iri().map(NamedNode::new_unchecked),
            fields: record.statements.iter().filter_map(field).collect(),
        }
    }
}
