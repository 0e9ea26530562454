//! The text of an XML literal: exclusive canonical XML, as section 7.2.17 asks, less its comments.

use std::rc::Rc;

use crate::model::{Error, Result, limits};
use crate::read::xml::{Event, Name, Parser, Space};

/// Reads the content of the current element, from its start to its end.
pub(super) fn canonical(xml: &mut Parser<'_>) -> Result<String> {
    let (depth, mut out) = (xml.depth(), String::new());
    // The names whose namespaces the open elements of the output declare, each with its depth.
    let mut declared: Vec<(usize, Rc<Name>)> = Vec::new();
    loop {
        let event = xml.next()?;
        escape(xml.text(), false, &mut out);
        if out.len() > limits::VALUE_BYTES {
            let most = format!("{} MiB", limits::VALUE_BYTES >> 20);
            return Err(Error::limit("the size of an XML literal", most).at(xml.line(), None));
        }
        match event {
            Event::Start => start_tag(xml, &mut declared, &mut out)?,
            Event::End if xml.depth() == depth => return Ok(out),
            Event::End => {
                out.extend(["</", &xml.name().qualified, ">"]);
                declared.truncate(declared.partition_point(|(depth, _)| *depth < xml.depth()));
            }
        }
    }
}

fn start_tag(xml: &Parser<'_>, declared: &mut Vec<(usize, Rc<Name>)>, out: &mut String) -> Result<()> {
    out.extend(["<", &xml.name().qualified]);
    let mut attributes: Vec<_> = xml.attributes().collect();
    attributes.sort_by_key(|(name, _)| (&name.namespace.iri, name.local()));
    let prefixed =
        attributes.iter().map(|(name, _)| *name).filter(|name| !matches!(name.space, Space::None | Space::Xml));
    let mut used: Vec<_> = prefixed.chain([xml.name()]).collect();
    used.sort_by_key(|name| name.prefix());
    for name in used {
        let outer = declared.iter().rev().find(|(_, outer)| outer.prefix() == name.prefix());
        if outer.map_or("", |(_, outer)| &outer.namespace.iri) != &*name.namespace.iri {
            out.extend([" xmlns", if name.prefix().is_empty() { "" } else { ":" }, name.prefix()]);
            value(&name.namespace.iri, out);
            declared.push((xml.depth(), name.clone()));
        }
        if declared.len() > limits::XML_ATTRIBUTES || out.len() > limits::VALUE_BYTES {
            let most = format!("{} MiB or {} namespaces", limits::VALUE_BYTES >> 20, limits::XML_ATTRIBUTES);
            return Err(Error::limit("the size of an XML literal", most).at(xml.line(), None));
        }
    }
    for (name, text) in attributes {
        out.extend([" ", &name.qualified]);
        value(text, out);
    }
    out.push('>');
    Ok(())
}

fn value(text: &str, out: &mut String) {
    out.push_str("=\"");
    escape(text, true, out);
    out.push('"');
}

/// Canonical XML 1.0, section 2.3.
fn escape(text: &str, in_attribute: bool, out: &mut String) {
    for character in text.chars() {
        match character {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '\r' => out.push_str("&#xD;"),
            '>' if !in_attribute => out.push_str("&gt;"),
            '"' if in_attribute => out.push_str("&quot;"),
            '\t' if in_attribute => out.push_str("&#x9;"),
            '\n' if in_attribute => out.push_str("&#xA;"),
            other => out.push(other),
        }
    }
}
