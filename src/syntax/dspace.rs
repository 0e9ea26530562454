//! DSpace's way of tying a value to an authority record: `VALUE::AUTHORITY::CONFIDENCE` in its CSV, and two
//! attributes or keys beside the value elsewhere.

use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNodeRef};

use crate::model::{Description, Statement, Value};

pub(crate) const SEPARATOR: &str = "::";
/// The key of a value in an authority file, as plain text on the value's node.
pub(crate) const AUTHORITY: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("urn:x-dcstore:authority");
/// How sure DSpace is of that key, as plain text.
pub(crate) const CONFIDENCE: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("urn:x-dcstore:confidence");

/// The constants of DSpace's `Choices`. No other number ends a value with a key.
const CONFIDENCES: [&str; 8] = ["-1", "0", "100", "200", "300", "400", "500", "600"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Authority<'a> {
    pub key: &'a str,
    pub confidence: Option<&'a str>,
}

impl<'a> Authority<'a> {
    /// The value and its authority, if a cell has one. A key may hold the separator itself
    /// (`will be referenced::ORCID::0000-...`), and so does a subject in a hierarchy (`Science::Ecology`), which has
    /// no confidence at its end.
    pub(crate) fn split(text: &'a str) -> Option<(&'a str, Self)> {
        memchr::memchr(b':', text.as_bytes())?;
        let (rest, confidence) = text.trim_end().rsplit_once(SEPARATOR)?;
        // A file for import may leave the confidence out.
        if is_uuid(confidence) && !rest.trim().is_empty() {
            return Some((rest, Self { key: confidence, confidence: None }));
        }
        let (mut value, mut key) = rest.split_once(SEPARATOR).filter(|_| CONFIDENCES.contains(&confidence))?;
        // Only DSpace's own kinds of key have parts. Before any other, the parts are those of the value.
        if !["will be ", "virtual::"].iter().any(|start| key.starts_with(start)) {
            (value, key) = rest.rsplit_once(SEPARATOR)?;
        }
        (!value.trim().is_empty() && !key.trim().is_empty())
            .then_some((value, Self { key, confidence: Some(confidence) }))
    }

    /// `[ rdf:value VALUE ; ds:authority KEY ; ds:confidence NUMBER ]`. A value that is a node already gets the two.
    pub(crate) fn attach(self, value: Value) -> Value {
        let mut node = match value {
            Value::Node(node) => node,
            value => {
                Box::new(Description { statements: vec![Statement::new(rdf::VALUE, value)], ..Description::default() })
            }
        };
        let text = |property, text: &str| Statement::new(property, Value::Literal(Literal::from(text.trim())));
        node.statements.push(text(AUTHORITY, self.key));
        node.statements.extend(self.confidence.map(|confidence| text(CONFIDENCE, confidence)));
        Value::Node(node)
    }
}

fn is_uuid(text: &str) -> bool {
    text.split('-').map(str::len).eq([8, 4, 4, 4, 12])
        && text.bytes().all(|byte| byte == b'-' || byte.is_ascii_hexdigit())
}
