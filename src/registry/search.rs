//! Finding a term by whatever people call it.

use super::{Entry, Kind, Registry};
use crate::model::{Error, ErrorKind, Result, remedy};
use crate::vocab::graph::NOTATION;
use crate::vocab::spelling::{bare, distance, is_iri, key, split};
use crate::vocab::tokens::own_tokens;

const SUGGESTIONS: usize = 5;

/// The term for a name.
pub(crate) struct Found {
    pub entry: Entry,
    /// How the name led there, where that is not plain.
    pub route: Option<String>,
    /// The other terms that go by the name.
    pub others: Vec<String>,
}

impl<'a> Registry<'a> {
    /// The term for an IRI, a prefixed or dotted name, a label, a code, a token or a USE reference.
    /// The error for an unknown name suggests near misses.
    pub(crate) fn show(&self, name: &str) -> Result<Found> {
        let name = bare(name);
        let found = |iri: &str, route| {
            let (iri, kind) = self.kinds.get_key_value(iri)?;
            Some(Found { entry: self.full_entry(iri, *kind), route, others: Vec::new() })
        };
        let by_concept = || {
            let concepts = self.concepts_named(name);
            let (first, others) = concepts.split_first()?;
            let others = others.iter().map(|iri| self.vocabulary.compact(iri)).collect();
            Some(Found { entry: self.concept_entry(first), route: None, others })
        };
        let by_iri = || found(&self.vocabulary.expand(name).unwrap_or_else(|| name.to_owned()), None);
        let by_record_name = || {
            let property = self.vocabulary.property_named(name)?;
            found(property.iri.as_str(), property.warning.map(|(_, message)| message))
        };
        let by_token = || {
            let scheme = self.vocabulary.scheme_named(name);
            match self.vocabulary.coined_base(scheme.iri.as_str()) {
                Some(base) => found(
                    base,
                    Some(format!("{name} is a version or translation of {}", self.vocabulary.compact(base))),
                ),
                None => found(scheme.iri.as_str(), None),
            }
        };
        by_iri()
            .or_else(|| self.by_name(name))
            .or_else(by_concept)
            .or_else(by_record_name)
            .or_else(by_token)
            .ok_or_else(|| self.not_found(name))
    }

    fn full_entry(&self, iri: &str, kind: Kind) -> Entry {
        if kind == Kind::Concept { self.concept_entry(iri) } else { self.entry(iri, kind) }
    }

    fn by_name(&self, name: &str) -> Option<Found> {
        let wanted = Some(key(name)).filter(|wanted| !wanted.is_empty())?;
        let ranked = self.terms.iter().filter_map(|&(iri, kind)| {
            let matches = self.names(iri, kind).filter(|(known, _)| key(known) == wanted);
            let (is_alias, is_respelled) = matches.map(|(known, is_alias)| (is_alias, known != name)).min()?;
            // `Title` is dc:title, though some code list may have a concept of just that spelling.
            Some(((kind == Kind::Concept || !self.is_defined(iri), false, is_alias, is_respelled), iri, kind))
        });
        let mut ranked: Vec<_> = ranked.collect();
        if ranked.iter().any(|(rank, iri, _)| !rank.0 && !self.vocabulary.is_built_in(iri)) {
            ranked.iter_mut().for_each(|(rank, iri, _)| rank.1 = self.vocabulary.is_only_proposed(iri));
        }
        ranked.sort_by_key(|(rank, ..)| *rank);
        let (&((_, _, is_alias, _), iri, kind), others) = ranked.split_first()?;
        let entry = self.full_entry(iri, kind);
        let route = is_alias.then(|| format!("{name}: use {}", entry.label.as_ref().unwrap_or(&entry.name)));
        Some(Found { entry, route, others: others.iter().map(|(_, iri, _)| self.vocabulary.compact(iri)).collect() })
    }

    /// Each name of a term, and whether it is only an alias. A term in an old namespace goes by its IRI alone.
    pub(super) fn names(&self, iri: &'a str, kind: Kind) -> impl Iterator<Item = (&'a str, bool)> + use<'a> {
        let term = self.about(iri);
        let is_current = !self.is_former(iri);
        let tokens = own_tokens(term).filter(move |_| kind == Kind::Scheme);
        let own = [split(iri).1].into_iter().chain(term.labels()).chain(term.texts(NOTATION)).chain(tokens);
        own.map(|name| (name, false)).chain(term.aliases().map(|name| (name, true))).filter(move |_| is_current)
    }

    fn not_found(&self, name: &str) -> Error {
        let error = Error::new(ErrorKind::NotFound, format!("no term goes by the name \"{name}\""));
        let is_prefixed = is_iri(name) || name.contains([':', '.']);
        let wanted = key(if is_prefixed { name.rsplit(['/', '#', ':', '.']).next().unwrap_or(name) } else { name });
        let near = self.terms.iter().filter_map(|&(iri, kind)| {
            let distances = self.names(iri, kind).filter_map(|(known, _)| {
                let known = key(known);
                // Any three letters are near some relator's code.
                let slip = distance(&wanted, &known).filter(|_| known.len() > 3 || kind != Kind::Relator);
                slip.or_else(|| (wanted.len() > 3 && known.contains(&wanted)).then_some(known.len()))
            });
            Some((distances.min()?, iri, kind))
        });
        let mut near: Vec<_> = near.collect();
        near.sort_by_key(|(distance, ..)| *distance);
        let suggest = |&(_, iri, kind): &(usize, &str, Kind)| {
            let name = self.vocabulary.compact(iri);
            match super::entry::label(self.about(iri)).filter(|_| matches!(kind, Kind::Relator | Kind::Concept)) {
                Some(label) => format!("{name} ({label})"),
                None => name,
            }
        };
        let suggestions: Vec<_> = near.iter().take(SUGGESTIONS).map(suggest).collect();
        let coined = self.vocabulary.property_named(name).filter(|property| !property.coined_under.is_empty());
        let coined = coined.map(|property| {
            let parents: Vec<_> =
                property.coined_under.iter().map(|iri| self.vocabulary.compact(iri.as_str())).collect();
            let property = self.vocabulary.compact(property.iri.as_str());
            format!("in a record it is read as {property}, refining {}", parents.join(" and "))
        });
        let suggested = (!suggestions.is_empty()).then(|| format!("did you mean {}?", suggestions.join(", ")));
        let help: Vec<_> = coined.into_iter().chain(suggested).collect();
        error.with_help(if help.is_empty() {
            remedy!(command("vocab list"), " names them all")
        } else {
            help.join("; ").into()
        })
    }
}
