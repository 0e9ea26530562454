//! MODS, DataCite, xoai and MARCXML as trees.

use std::rc::Rc;

use super::{Schema, Tree};
use crate::format::Format;
use crate::model::{Diagnostic, Result, ns};
use crate::read::xml::{Name, Parser, Space, is_blank};
use crate::read::{Context, marc};

/// Tags that mark up a value's text, and are no structure of the record.
const MARKUP: &[&str] = &["a", "b", "br", "div", "em", "i", "p", "span", "strong", "sub", "sup", "u"];

/// The format of which this element holds one record. MARCXML is known by [`is_marc`].
#[inline]
pub(crate) fn schema_of(name: &Name, context: &Context<'_>) -> Option<Schema> {
    let is_in = |part: &str| name.namespace.iri.contains(part);
    let is_bare = |format| name.prefix().is_empty() && context.options.format == Some(format);
    match name.local() {
        "mods"
            if is_in("loc.gov/mods") || matches!(name.space, Space::None | Space::Oai | Space::Sru | Space::Mets) =>
        {
            Some(Schema::Mods)
        }
        "resource" if is_in("datacite.org/schema/kernel") || is_bare(Format::DataCite) => Some(Schema::DataCite),
        "metadata" if is_in("lyncode.com/xoai") || name.space == Space::None && is_bare(Format::Xoai) => {
            Some(Schema::Xoai)
        }
        _ => None,
    }
}

/// Whether an element is a record in MARCXML or MarcXchange. Many systems leave out the namespace.
pub(crate) fn is_marc(name: &Name, first: &Name) -> bool {
    name.local() == "record" && matches!(first.local(), "leader" | "controlfield" | "datafield")
}

/// Reads a record from its start tag to its end tag.
pub(crate) fn read(schema: Schema, xml: &mut Parser<'_>, tree: &mut Tree, context: &Context<'_>) -> Result<()> {
    tree.restart(Some(xml.line()));
    while xml.next_child()?.is_some() {
        match schema {
            Schema::Xoai => xoai(xml, &mut Vec::new(), tree)?,
            _ => element(xml, tree, context)?,
        }
    }
    Ok(())
}

fn element(xml: &mut Parser<'_>, tree: &mut Tree, context: &Context<'_>) -> Result<()> {
    let (name, line, depth) = (xml.name().clone(), Some(xml.line()), xml.depth());
    let prefix = match name.space {
        Space::Dc if name.namespace.iri.starts_with(ns::DCTERMS) => "dcterms:",
        Space::Dc => "dc:",
        _ => "",
    };
    tree.start(&[prefix, name.local()], line)?;
    // MODS has `lang` too, with a code of ISO 639-2.
    match xml.attribute("lang") {
        Some(code) if code.len() == 3 => {
            tree.set_language(crate::scheme::standard_tag(code).as_deref().unwrap_or(code))
        }
        Some(tag) => tree.set_language(tag),
        None if !xml.language().is_empty() => tree.set_language(xml.language()),
        None => {}
    }
    for (attribute, value) in xml.attributes() {
        if !matches!(attribute.space, Space::Xml | Space::Xsi) && attribute.local() != "lang" {
            tree.leaf(&["@", attribute.local()], value, line)?;
        }
    }
    match xml.next_child()? {
        None => tree.set_text(xml.text().trim()),
        Some(first) if !is_blank(xml.text()) || MARKUP.contains(&first.local()) => {
            if first.local() != "br" {
                context.report("xml-markup-flattened", &name.qualified, line, || {
                    let name = &name.qualified;
                    Diagnostic::warning(format!("the markup inside <{name}> was left out, and its text kept"))
                });
            }
            let mut text = String::new();
            xml.flatten(depth, &mut text)?;
            tree.set_text(text.trim());
        }
        Some(_) => loop {
            element(xml, tree, context)?;
            let next = xml.next_child()?;
            tree.leaf(&["text()"], xml.text(), line)?;
            if next.is_none() {
                break;
            }
        },
    }
    tree.end();
    Ok(())
}

/// xoai nests a value in its schema, element, qualifier and language. These become one dotted name, as in DSpace.
fn xoai(xml: &mut Parser<'_>, above: &mut Vec<String>, tree: &mut Tree) -> Result<()> {
    // DSpace leaves the element of a language unnamed when that is empty.
    let unnamed = if above.len() < 2 { xml.name().local() } else { "none" };
    let (name, line) = (xml.attribute("name").unwrap_or(unnamed).to_owned(), Some(xml.line()));
    let is_field = xml.name().local() == "field";
    if above.is_empty() && (is_field || matches!(name.as_str(), "bundles" | "others" | "repository" | "license")) {
        return xoai_as_named(xml, tree);
    }
    if is_field {
        let (parts, language) = above.split_at(if above.len() > 2 { above.len() - 1 } else { above.len() });
        tree.start(&[&parts.join(".")], line)?;
        tree.set_language(language.first().filter(|tag| *tag != "none" && *tag != "*").map_or("", String::as_str));
        tree.set_text(&xml.string()?);
        return Ok(());
    }
    above.push(name);
    // Each `authority` and `confidence` follows its value, which therefore stays open until the next.
    let mut is_open = false;
    while let Some(child) = xml.next_child()? {
        let part = xml.attribute("name").filter(|name| child.local() == "field" && *name != "value" && is_open);
        if let Some(part) = part.map(str::to_owned) {
            tree.leaf(&["@", &part], &xml.string()?, Some(xml.line()))?;
            continue;
        }
        if std::mem::take(&mut is_open) {
            tree.end();
        }
        is_open = child.local() == "field";
        xoai(xml, above, tree)?;
    }
    if is_open {
        tree.end();
    }
    above.pop();
    Ok(())
}

/// The parts of an item that are not its metadata, with each `name` as the name of a node.
fn xoai_as_named(xml: &mut Parser<'_>, tree: &mut Tree) -> Result<()> {
    tree.start(&[xml.attribute("name").unwrap_or(xml.name().local())], Some(xml.line()))?;
    while xml.next_child()?.is_some() {
        xoai_as_named(xml, tree)?;
    }
    tree.set_text(xml.text().trim());
    tree.end();
    Ok(())
}

/// Reads a MARC record whose first child has just started.
pub(crate) fn read_marc(xml: &mut Parser<'_>, first: Rc<Name>, tree: &mut Tree) -> Result<()> {
    tree.restart(Some(xml.line()));
    let mut child = Some(first);
    while let Some(field) = child {
        let line = Some(xml.line());
        let tag = if field.local() == "leader" { marc::LEADER } else { xml.attribute("tag").unwrap_or(field.local()) };
        tree.start(&[tag], line)?;
        for (attribute, value) in xml.attributes().filter(|(name, _)| name.local().starts_with("ind")) {
            tree.leaf(&["@", attribute.local()], value, line)?;
        }
        while let Some(subfield) = xml.next_child()? {
            tree.start(&["$", xml.attribute("code").unwrap_or(subfield.local())], Some(xml.line()))?;
            let depth = xml.depth();
            if xml.next_child()?.is_none() {
                marc::end_subfield(tree, xml.text())?;
            } else {
                let mut text = String::new();
                xml.flatten(depth, &mut text)?;
                marc::end_subfield(tree, &text)?;
            }
        }
        if !is_blank(xml.text()) {
            tree.set_text(xml.text());
        }
        tree.end();
        child = xml.next_child()?;
    }
    Ok(())
}
