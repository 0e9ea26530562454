//! The XML forms of Period, Point and Box, to and from DCSV.
//!
//! In XML each limit has its own units or scheme. Where they all agree, DCSV says so once. Where they differ, units
//! follow their number, and a scheme becomes `start.scheme` or `end.scheme`.

use quick_xml::escape::{escape, unescape};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::{Dcsv, place};
use crate::model::{Error, Result};

/// An element, and the children that it may have.
pub(super) struct Form {
    name: &'static str,
    /// An attribute, and the children that carry it, in the order of the DTD.
    groups: &'static [(&'static str, &'static [&'static str])],
}

pub(super) const PERIOD: Form = Form { name: "Period", groups: &[("scheme", &["start", "end"])] };
pub(super) const POINT: Form =
    Form { name: "Point", groups: &[("units", &["east", "north"]), ("zunits", &["elevation"])] };
pub(super) const BOX: Form = Form {
    name: "Box",
    groups: &[
        ("units", &["northlimit", "eastlimit", "southlimit", "westlimit"]),
        ("zunits", &["uplimit", "downlimit"]),
    ],
};

/// An element as a reader met it, with local names.
#[derive(Clone, Debug, Default)]
pub(crate) struct XmlElement {
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub text: String,
    pub children: Vec<XmlElement>,
}

impl XmlElement {
    /// Whether an element of this name is the XML form of a structured value.
    pub(crate) fn is_structured(name: &str) -> bool {
        Form::named(name).is_some()
    }

    /// The scheme's token and the DCSV text, if this is a Period, a Point or a Box with no grandchildren. Whatever
    /// the scheme does not define is kept as a component, for its check to find.
    pub(crate) fn to_dcsv(&self) -> Option<(&'static str, String)> {
        let form = Form::named(&self.name).filter(|_| self.children.iter().all(|child| child.children.is_empty()))?;
        Some((form.name, self.components(form).to_string()))
    }

    fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| own == name).map(|(_, value)| value.trim())
    }

    fn components(&self, form: &Form) -> Dcsv {
        let mut dcsv = self.attributes.iter().fold(Dcsv::new(), |dcsv, (name, value)| dcsv.with(name, value));
        let shared = |&(attribute, labels): &(&'static str, &[&str])| {
            let members = self.children.iter().filter(|child| labels.contains(&child.name.as_str()));
            let mut values = members.map(|child| child.attribute(attribute));
            let first = values.next()??;
            (self.attribute(attribute).is_none() && values.all(|value| value == Some(first)))
                .then_some((attribute, first))
        };
        let shared: Vec<_> = form.groups.iter().filter_map(shared).collect();
        for child in &self.children {
            let own = form.attribute_of(&child.name);
            let is_shared = shared.iter().any(|(attribute, _)| Some(*attribute) == own);
            let units = own.filter(|own| !is_shared && *own != "scheme").and_then(|own| child.attribute(own));
            let units = units.filter(|_| place::split_units(child.text.trim()).1.is_empty());
            dcsv = dcsv.with(&child.name, &format!("{} {}", child.text.trim(), units.unwrap_or_default()));
            for (name, value) in &child.attributes {
                if Some(name.as_str()) != own || (name == "scheme" && !is_shared) {
                    dcsv = dcsv.with(&format!("{}.{name}", child.name), value);
                }
            }
        }
        shared.into_iter().fold(dcsv, |dcsv, (attribute, value)| dcsv.with(attribute, value)).with("", &self.text)
    }

    fn opened(tag: &BytesStart<'_>) -> Result<Self, quick_xml::Error> {
        let mut element = Self { name: tag.local_name().into_inner().into(), ..Self::default() };
        for attribute in tag.attributes() {
            let attribute = attribute?;
            if attribute.key.prefix().is_none() && attribute.key.as_namespace_binding().is_none() {
                let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
                element.attributes.push((attribute.key.into_inner().into(), value.into()));
            }
        }
        Ok(element)
    }
}

impl Form {
    fn named(name: &str) -> Option<&'static Self> {
        [&PERIOD, &POINT, &BOX].into_iter().find(|form| form.name.eq_ignore_ascii_case(name))
    }

    fn attribute_of(&self, child: &str) -> Option<&'static str> {
        self.groups.iter().find(|(_, labels)| labels.contains(&child)).map(|(attribute, _)| *attribute)
    }
}

/// The components of a document that is one element of this form.
pub(super) fn read(xml: &str, form: &Form) -> Result<Dcsv> {
    let refuse = |fault: &dyn std::fmt::Display| Error::syntax(format!("not the XML form of a {}: {fault}", form.name));
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    let (mut document, mut open) = (XmlElement::default(), Vec::<XmlElement>::new());
    loop {
        let text = match reader.read_event().map_err(|fault| refuse(&fault))? {
            Event::Start(_) if open.len() == 2 => return Err(refuse(&"a limit has an element inside it")),
            Event::Start(tag) => {
                open.push(XmlElement::opened(&tag).map_err(|fault| refuse(&fault))?);
                continue;
            }
            Event::End(_) => {
                let closed = open.pop();
                open.last_mut().unwrap_or(&mut document).children.extend(closed);
                continue;
            }
            Event::Text(text) => text.xml10_content(),
            Event::CData(text) => text.xml10_content(),
            Event::GeneralRef(name) => unescape(&format!("&{};", &*name)).map_err(|e| refuse(&e))?.into_owned().into(),
            Event::Eof => break,
            _ => continue,
        };
        open.last_mut().unwrap_or(&mut document).text.push_str(&text);
    }
    match document.children.as_slice() {
        [root] if open.is_empty() && document.text.trim().is_empty() && root.name.eq_ignore_ascii_case(form.name) => {
            Ok(root.components(form))
        }
        _ => Err(refuse(&format_args!("it must be one whole <{}> element", form.name))),
    }
}

/// The element for components that have passed their scheme's check.
pub(super) fn write(components: &Dcsv, form: &Form) -> String {
    let attribute = |name: &str, value: Option<&str>| {
        value.map(|value| format!(" {name}=\"{}\"", escaped(value))).unwrap_or_default()
    };
    let mut xml = format!("<{}", form.name);
    xml.extend(["projection", "name"].map(|name| attribute(name, components.get(name))));
    xml.push('>');
    for &(name, labels) in form.groups {
        for (label, text) in labels.iter().filter_map(|label| Some((label, components.get(label)?))) {
            let (text, own) = match name {
                "scheme" => (text, components.get(&format!("{label}.scheme")).unwrap_or_default()),
                _ => place::split_units(text),
            };
            let value = if own.is_empty() { components.get(name) } else { Some(own) };
            xml += &format!("<{label}{}>{}</{label}>", attribute(name, value), escaped(text));
        }
    }
    xml + "</" + form.name + ">"
}

/// A parser turns white space in an attribute into spaces, unless it is a reference. XML has no other controls.
fn escaped(text: &str) -> String {
    let text = escape(text).replace('\n', "&#10;").replace('\r', "&#13;").replace('\t', "&#9;");
    text.replace(|c| matches!(c, ..' ' | '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}
