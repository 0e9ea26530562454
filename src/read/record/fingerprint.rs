//! The `urn:uuid:` of a record that has no name: a version 5 UUID (RFC 9562) of its statements.
//!
//! Stores keep these names, and `--merge` finds records by them, so **the method must never change**.
//! `docs/internals/names.md` specifies it.

use std::ops::Range;

use memchr::{memchr, memchr3};
use oxrdf::NamedNode;
use oxrdf::vocab::xsd;

use crate::model::{Statement, Value};

/// The version 5 UUID of `urn:x-dcstore:record` in the URL namespace.
const NAMESPACE: u128 = 0x10734eb1_a6a6_5a91_a5b6_7e3e0cc5cf17;

pub(super) fn fingerprint(statements: &[Statement]) -> NamedNode {
    let mut text = Vec::with_capacity(2048);
    text.extend(NAMESPACE.to_be_bytes());
    write_statements(statements, &mut text);
    let mut uuid = [0; 16];
    uuid.copy_from_slice(&sha1_smol::Sha1::from(&text).digest().bytes()[..16]);
    uuid[6] = uuid[6] & 0x0F | 0x50;
    uuid[8] = uuid[8] & 0x3F | 0x80;
    let hex = format!("{:032x}", u128::from_be_bytes(uuid));
    NamedNode::new_unchecked(format!(
        "urn:uuid:{}-{}-{}-{}-{}",
        &hex[..8],
        &hex[8..12],
        &hex[12..16],
        &hex[16..20],
        &hex[20..]
    ))
}

/// One line a statement, sorted by property. The values of a property keep their order, and a repeat is left out.
fn write_statements(statements: &[Statement], out: &mut Vec<u8>) {
    let mut text = Vec::with_capacity(statements.len() * 96);
    let mut lines: Vec<(&str, Range<usize>)> = Vec::with_capacity(statements.len());
    for Statement { property, value } in statements {
        let start = text.len();
        write_iri(property.as_str(), &mut text);
        text.push(b' ');
        write_value(value, &mut text);
        text.push(b'\n');
        lines.push((property.as_str(), start..text.len()));
    }
    lines.sort_by_key(|(_, line)| (line.len(), &text[line.clone()]));
    lines.dedup_by_key(|(_, line)| &text[line.clone()]);
    lines.sort_unstable_by_key(|(property, line)| (*property, line.start));
    lines.into_iter().for_each(|(_, line)| out.extend_from_slice(&text[line]));
}

fn write_value(value: &Value, out: &mut Vec<u8>) {
    match value {
        Value::Iri(iri) => write_iri(iri.as_str(), out),
        Value::Literal(literal) => {
            write_string(literal.value(), out);
            if let Some(language) = literal.language() {
                out.push(b'@');
                out.extend_from_slice(language.as_bytes());
            } else if literal.datatype() != xsd::STRING {
                out.extend_from_slice(b"^^");
                write_iri(literal.datatype().as_str(), out);
            }
        }
        Value::Node(node) => {
            node.iri().into_iter().for_each(|iri| write_iri(iri, out));
            out.push(b'[');
            write_statements(&node.statements, out);
            out.push(b']');
        }
    }
}

fn write_iri(iri: &str, out: &mut Vec<u8>) {
    out.push(b'<');
    out.extend_from_slice(iri.as_bytes());
    out.push(b'>');
}

fn write_string(text: &str, out: &mut Vec<u8>) {
    out.push(b'"');
    if memchr3(b'"', b'\\', b'\n', text.as_bytes()).or_else(|| memchr(b'\r', text.as_bytes())).is_none() {
        out.extend_from_slice(text.as_bytes());
    } else {
        let text = text.replace('\\', "\\\\").replace('"', "\\\"").replace("\r\n", "\n").replace(['\r', '\n'], "\\n");
        out.extend_from_slice(text.as_bytes());
    }
    out.push(b'"');
}
