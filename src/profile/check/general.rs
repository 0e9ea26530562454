//! The checks that need no profile: values against their schemes, schemes and terms against the vocabulary, and text.

use oxrdf::vocab::rdf;
use rustc_hash::FxHashSet;

use super::{Check, Checker, Fault, Graph, Item};
use crate::model::Level;
use crate::profile::constraint::value_fault;
use crate::profile::mendable::{MENDABLE, Mendable};
use crate::reason::Role;
use crate::rules::garbled;

impl<'a, 'p, G: Graph<'a>> Checker<'_, 'a, 'p, G> {
    /// `faults` holds what the profile has found. Where that covers a term, a scheme or a value, it is not said twice.
    pub(super) fn general(&self, items: &[Item<'a, G::Value>], is_record: bool, faults: &mut Vec<Fault<'a, 'p>>) {
        let covering = faults.iter().filter(|it| matches!(it.check, Check::NotListed | Check::SchemeNotPermitted));
        let mut covered: Vec<_> = covering.filter_map(|fault| Some((fault.term.as_ref()?.key, fault.scheme))).collect();
        covered.sort_unstable();
        let is_covered = |item: &Item<'a, _>, scheme| covered.binary_search(&(item.term.key, scheme)).is_ok();
        let banned = faults.iter().filter(|fault| fault.name() == "not-pattern");
        let banned: FxHashSet<_> = banned.filter_map(|fault| fault.value).collect();
        // The text of a value node or a container is checked with the statement that uses it.
        let is_own = |item: &&Item<'a, _>| {
            is_record || !matches!(item.term.facts.role, Role::Value | Role::Member(_) | Role::First | Role::Rest)
        };
        for item in items.iter().filter(is_own).filter(|item| item.term.facts.iri != rdf::TYPE) {
            if let Some(check) = item.term.standing.filter(|_| !is_covered(item, None)) {
                let level = if check == Check::RefinementUnknown { Level::Note } else { Level::Warning };
                faults.push(Fault::of(check, level, item));
            }
            if let Some(scheme) = item.encoding_scheme().filter(|scheme| !is_covered(item, Some(scheme)))
                && let Some(check) = item.term.scheme_fault(scheme, self.reasoner)
                && !self.is_permitted(item, scheme)
            {
                let level = if check == Check::SchemeUnknown { Level::Note } else { Level::Warning };
                faults.push(Fault { scheme: Some(scheme), ..Fault::of(check, level, item) });
            }
            let Some(text) = item.text() else { continue };
            let of_text = |check, level, detail| Fault { value: Some(text), detail, ..Fault::of(check, level, item) };
            if let Some(detail) = item.scheme.and_then(|scheme| value_fault(self.reasoner.vocabulary(), scheme, text)) {
                faults.push(Fault { scheme: item.scheme, ..of_text(Check::InvalidValue, Level::Error, detail) });
            }
            faults.extend(garbled(text).map(|detail| of_text(Check::Garbled, Level::Warning, detail)));
            if is_record && item.plain_text().is_some() && !banned.contains(text) {
                let is_found = |it: &Mendable| !it.row.finding.is_empty() && it.mended(text).is_some();
                let found = item.term.mendable().iter().find(|position| is_found(&MENDABLE[**position]));
                faults.extend(found.map(|position| of_text(Check::Mendable(*position), Level::Note, String::new())));
            }
        }
    }

    /// Whether the profile asks for this scheme here, whatever the vocabulary thinks of it.
    fn is_permitted(&self, item: &Item<'a, G::Value>, scheme: &str) -> bool {
        let rules = self.profile.shapes.iter().flat_map(|shape| &shape.rules);
        let lists = rules.filter(|rule| item.term.is_under(&rule.property)).filter_map(|rule| rule.schemes.as_ref());
        lists.flat_map(|schemes| &schemes.listed).any(|listed| listed == scheme)
    }
}
