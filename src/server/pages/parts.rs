//! The wholes that a resource is part of, and its parts, whichever of the two states the link.

use rustc_hash::FxHashSet;

use super::shown::{record_address, shortened};
use crate::model::ns;
use crate::search::Describer;
use crate::store::id::{self, Id};

/// Resources that are listed under one heading.
const LISTED: usize = 100;

pub(super) struct Related {
    pub heading: &'static str,
    /// The title and the page of each of the first.
    pub listed: Vec<(String, String)>,
    pub count: usize,
}

pub(super) fn related(describer: &Describer<'_>, resource: Id) -> Vec<Related> {
    let reader = describer.reader;
    let [is_part_of, has_part] = ["isPartOf", "hasPart"].map(|name| {
        let iri = format!("{}{name}", ns::DCTERMS);
        let refines = |used: &Id| describer.reasoner.hierarchy().properties.reaches(reader.text(*used), &iri);
        reader.properties().map(|(used, _)| used).filter(refines).collect::<Vec<_>>()
    });
    // XML and tables often give the IRI as a string.
    let named = |value| if id::is_literal(value) { id::id(id::number(value), id::IRI) } else { value };
    let list = |heading, outward: &[Id], inward: &[Id]| {
        let (mut spo, mut pos) = (reader.spo(), reader.pos());
        let stated = spo.with_prefix([resource]).filter(|row| outward.contains(&row[3]));
        let mut all: Vec<_> = stated.map(|row| named(row[4])).collect();
        all.retain(|other| spo.with_prefix([*other]).next().is_some());
        for &property in inward {
            let mut row = pos.seek(&[property, id::id(id::number(resource), 0)]);
            while let Some([.., other, _]) = row.filter(|row| row[0] == property && named(row[1]) == resource) {
                all.push(other);
                row = pos.advance();
            }
        }
        let mut seen = FxHashSet::from_iter([resource]);
        all.retain(|other| seen.insert(*other));
        let entry = |other: &Id| {
            let other = describer.describe(*other);
            (shortened(other.title(), 200), record_address(&other.name))
        };
        Related { heading, listed: all.iter().take(LISTED).map(entry).collect(), count: all.len() }
    };
    let both = [list("Part of", &is_part_of, &has_part), list("Parts", &has_part, &is_part_of)];
    both.into_iter().filter(|related| related.count > 0).collect()
}
