//! The package document of EPUB 2 and 3. EPUB 2 qualifies a value with attributes; EPUB 3 with `<meta refines>`
//! elements, which may stand anywhere in the metadata.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_128;

use super::Reader;
use super::container::{Container, too_large};
use super::pending::{Field, Part};
use crate::model::{Diagnostic, Result, limits, ns};
use crate::read::xml::{Parser, Space, excerpt};
use crate::syntax::iri::is_iri;
use crate::vocab::Property;

/// The prefixes that a package need not declare, and the vocabulary of bare properties.
const RESERVED: &[(&str, &str)] = &[
    ("", "http://idpf.org/epub/vocab/package/meta/#"),
    ("a11y", "http://www.idpf.org/epub/vocab/package/a11y/#"),
    ("media", "http://www.idpf.org/epub/vocab/overlays/#"),
    ("rendition", "http://www.idpf.org/vocab/rendition/#"),
];

/// The elements that may not have an `xml:lang` in EPUB 3, and the date that every package has. The
/// language of the package does not apply to them.
const LANGUAGE_FREE: &[&str] = &["date", "format", "identifier", "language", "source", "type", "dcterms:modified"];

/// What is known of one package's metadata besides its values.
#[derive(Default)]
struct Package {
    prefixes: FxHashMap<String, String>,
    /// The place among the pending fields of each value that has an `id`, by the hash of that.
    ids: FxHashMap<u128, usize>,
    refinements: Vec<Refinement>,
    /// The relator codes of each value, by its place.
    roles: FxHashMap<usize, Vec<String>>,
}

struct Refinement {
    id: Range<usize>,
    property: String,
    value: Range<usize>,
    /// The list that the value is a code in.
    scheme: Option<String>,
    line: u64,
}

impl Reader<'_, '_> {
    pub(super) fn package(&mut self, xml: &mut Parser<'_>) -> Result<()> {
        let words: Vec<_> = xml.attribute("prefix").unwrap_or_default().split_whitespace().collect();
        let pairs =
            words.as_chunks().0.iter().map(|[prefix, iri]| (prefix.trim_end_matches(':').into(), (*iri).into()));
        let mut package = Package { prefixes: pairs.collect(), ..Package::default() };
        let mut record = Container::new(self.pending.mark());
        record.has_terms = true;
        while let Some(child) = xml.next_child()? {
            if child.local() == "metadata" {
                self.package_metadata(xml, &mut package, &mut record)?
            } else {
                xml.skip()?
            }
        }
        for refinement in std::mem::take(&mut package.refinements) {
            self.refine(&refinement, &mut package);
        }
        for (index, field) in self.pending.fields.split_off(record.start.fields).into_iter().enumerate() {
            let roles = package.roles.remove(&(record.start.fields + index)).unwrap_or_default();
            self.push_in_roles(field, &roles);
        }
        self.send(record.start, xml.line())?;
        self.pending.truncate(record.start);
        Ok(())
    }

    fn package_metadata(&mut self, xml: &mut Parser<'_>, package: &mut Package, record: &mut Container) -> Result<()> {
        while let Some(name) = xml.next_child()? {
            if matches!(name.local(), "dc-metadata" | "x-metadata") {
                self.package_metadata(xml, package, record)?;
                continue;
            }
            let (place, text) = (self.pending.fields.len(), self.content(xml)?);
            if let Some(id) = xml.attribute("refines") {
                let property = excerpt(xml.attribute("property").or(xml.attribute("rel")).unwrap_or_default());
                let (id, scheme) =
                    (self.pending.keep(id.trim_start_matches('#')), xml.attribute("scheme").map(excerpt));
                package.refinements.push(Refinement { id, property, value: text, scheme, line: xml.line() });
                if package.refinements.len() > limits::RECORD_STATEMENTS {
                    return Err(too_large(xml.line()));
                }
            } else if name.space != Space::Dc && matches!(name.local(), "meta" | "link") {
                self.meta(xml, text, package);
            } else {
                let event = xml.attribute("event").filter(|_| name.local().eq_ignore_ascii_case("date"));
                let property = event.map(|event| self.dotted(&["dc.date", refinement_for(event)]));
                self.value_with(xml, text, property, &["role", "event"]);
                package.roles.extend(xml.attribute("role").map(|role| (place, vec![role.to_owned()])));
            }
            if let Some(field) = self.pending.fields.get_mut(place) {
                package.ids.extend(xml.attribute("id").map(|id| (xxh3_128(id.as_bytes()), place)));
                let kind = xml.attribute("property").unwrap_or(name.local());
                if LANGUAGE_FREE.contains(&kind) && xml.attribute("lang").is_none() {
                    field.language = 0..0;
                }
                field.is_link |= kind == "rdf:type" && is_iri(&self.pending.text[field.text.clone()]);
            }
            self.bound(record, xml.line())?;
        }
        Ok(())
    }

    /// A `<meta>` or `<link>` about the publication itself.
    fn meta(&mut self, xml: &Parser<'_>, text: Range<usize>, package: &Package) {
        if let Some(property) = xml.attribute("property") {
            let property = self.package_property(property, package);
            self.value_with(xml, text, Some(property), &["property"]);
        } else if let (Some(name), Some(content)) = (xml.attribute("name"), xml.attribute("content")) {
            // Names such as "cover" are a reading system's own, though a relator or a term may be spelt alike.
            let is_dublin_core = name.get(..2).is_some_and(|start| start.eq_ignore_ascii_case("dc"));
            let property =
                if is_dublin_core { self.dotted(&[name]) } else { self.context.vocabulary.field(name).into() };
            let text = self.pending.keep(content);
            self.value_with(xml, text, Some(property), &["name", "content"]);
        } else if let (Some(relation), Some(target)) = (xml.attribute("rel"), xml.attribute("href"))
            && relation.contains(':')
            && is_iri(target)
        {
            let (property, text) = (Some(self.package_property(relation, package)), self.pending.keep(target));
            let (name, line) = (xml.name().clone(), xml.line());
            self.pending.fields.push(Field { name, property, text, language: 0..0, scheme: 0..0, is_link: true, line });
        } else {
            self.pending.lose(xml.name(), Part::Whole, xml.line());
        }
    }

    fn package_property(&self, name: &str, package: &Package) -> Rc<Property> {
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        let known = RESERVED.iter().chain(ns::PREFIXES).find(|(known, _)| *known == prefix).map(|(_, iri)| *iri);
        let namespace = package.prefixes.get(prefix).map(String::as_str).or(known);
        Rc::new(match namespace.filter(|namespace| is_iri(&format!("{namespace}{local}"))) {
            Some(namespace) => self.context.vocabulary.property_in(namespace, local),
            None => self.context.vocabulary.field(name),
        })
    }

    fn refine(&mut self, refinement: &Refinement, package: &mut Package) {
        let Refinement { id, property, value, scheme, line } = refinement;
        let id = &self.pending.text[id.clone()];
        let target = package
            .ids
            .get(&xxh3_128(id.as_bytes()))
            .and_then(|&place| Some((place, self.pending.fields.get_mut(place)?)));
        match (property.as_str(), target) {
            ("role", Some((place, _))) if scheme.as_deref().is_none_or(|scheme| scheme == "marc:relators") => {
                package.roles.entry(place).or_default().push(self.pending.text[value.clone()].to_owned());
            }
            ("authority" | "identifier-type", Some((_, field))) if scheme.is_none() && field.scheme.is_empty() => {
                field.scheme = value.clone();
            }
            _ => self.context.report("epub-refinement-dropped", property, Some(*line), || {
                Diagnostic::warning(format!("the {property} that refines #{} was left out", excerpt(id)))
            }),
        }
    }

    /// Gives a creator or a contributor once in each of its roles. Any other element stays, with its roles beside it.
    fn push_in_roles(&mut self, field: Field, roles: &[String]) {
        let element = field.name.local().to_ascii_lowercase();
        let is_agent = matches!(element.as_str(), "creator" | "contributor");
        if roles.is_empty() || !is_agent {
            self.pending.fields.push(field.clone());
        }
        for role in roles {
            let property = Some(self.dotted(&["dc", if is_agent { &element } else { "contributor" }, role]));
            self.pending.fields.push(Field { property, ..field.clone() });
        }
    }
}

/// The refinement of date for an `opf:event`.
fn refinement_for(event: &str) -> &str {
    match event {
        "creation" => "created",
        "publication" => "issued",
        "modification" => "modified",
        other => other,
    }
}
