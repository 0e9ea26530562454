//! Reads SPARQL results in JSON as a stream.
//!
//! Oxigraph's reader refuses the labels that Virtuoso gives blank nodes, such as `nodeID://b1`.

use std::fmt::{self, Write};
use std::io::{BufReader, Read};

use oxrdf::vocab::xsd;
use oxrdf::{BlankNode, Literal, NamedNode, Term};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde::de::{DeserializeSeed, Deserializer, Error as _, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::Row;

#[derive(Deserialize)]
struct Cell {
    #[serde(rename = "type")]
    kind: Kind,
    value: String,
    #[serde(rename = "xml:lang")]
    language: Option<String>,
    datatype: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Uri,
    Bnode,
    #[serde(alias = "typed-literal")]
    Literal,
}

impl Cell {
    fn term(self) -> Term {
        match (self.kind, self.language.filter(|tag| !tag.is_empty()), self.datatype) {
            (Kind::Uri, ..) => NamedNode::new_unchecked(self.value).into(),
            (Kind::Bnode, ..) => {
                let mut label = String::from("b");
                for byte in self.value.trim_start_matches("nodeID://").bytes() {
                    if byte.is_ascii_alphanumeric() {
                        label.push(byte.into());
                    } else {
                        write!(label, "_{byte:02x}").ok();
                    }
                }
                BlankNode::new_unchecked(label).into()
            }
            (_, Some(tag), _) => Literal::new_language_tagged_literal_unchecked(self.value, tag.to_lowercase()).into(),
            // Virtuoso writes every truth value as a digit.
            (_, _, Some(datatype)) if xsd::BOOLEAN == *datatype && matches!(&*self.value, "0" | "1") => {
                Literal::from(self.value == "1").into()
            }
            (_, _, Some(datatype)) => Literal::new_typed_literal(self.value, NamedNode::new_unchecked(datatype)).into(),
            _ => Literal::new_simple_literal(self.value).into(),
        }
    }
}

/// Gives each solution, with its values in the order of `columns`, for as long as `each` returns true.
pub(super) fn read(body: impl Read, columns: &[&str], each: &mut dyn FnMut(Row) -> bool) -> serde_json::Result<()> {
    let mut json = serde_json::Deserializer::from_reader(BufReader::with_capacity(1 << 16, body));
    Descent { path: &["results", "bindings"], columns, each }.deserialize(&mut json)?;
    json.end()
}

/// Goes down the keys of `path`, to the list of solutions.
struct Descent<'d> {
    path: &'d [&'static str],
    columns: &'d [&'d str],
    each: &'d mut dyn FnMut(Row) -> bool,
}

impl<'de> DeserializeSeed<'de> for Descent<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        if self.path.is_empty() { json.deserialize_seq(self) } else { json.deserialize_map(self) }
    }
}

impl<'de> Visitor<'de> for Descent<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("SPARQL results")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let (Some((wanted, path)), mut is_found) = (self.path.split_first(), false) else { return Ok(()) };
        while let Some(key) = map.next_key::<String>()? {
            if key == *wanted {
                is_found = true;
                map.next_value_seed(Descent { path, columns: self.columns, each: &mut *self.each })?;
            } else {
                map.next_value::<IgnoredAny>()?;
            }
        }
        if is_found { Ok(()) } else { Err(A::Error::missing_field(wanted)) }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut solutions: A) -> Result<(), A::Error> {
        while let Some(mut cells) = solutions.next_element::<FxHashMap<String, Cell>>()? {
            if !(self.each)(self.columns.iter().map(|name| cells.remove(*name).map(Cell::term)).collect()) {
                return Err(A::Error::custom("stopped"));
            }
        }
        Ok(())
    }
}
