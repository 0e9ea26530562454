//! The review of proposed terms and schemes: what a program can check of what the Usage Board asks.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::forms::fields;
use super::{Kind, Registry, files};
use crate::model::{Error, Level, Log, Result, ns};
use crate::read::Input;
use crate::reason::{Reasoner, ViewOptions};
use crate::vocab::Vocabulary;
use crate::vocab::graph::{About, Graph, Name, SUB_PROPERTY_OF, ds};
use crate::vocab::property::is_dcmi;
use crate::vocab::spelling::{key, split};

/// What a review found.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Review {
    /// How many terms and schemes it looked at.
    pub terms: usize,
    pub findings: Vec<Finding>,
}

/// One thing that is wrong with a proposal, or worth a second thought.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Finding {
    pub term: String,
    pub rule: &'static str,
    pub level: Level,
    pub message: String,
}

/// Reviews the properties and schemes of a file against a vocabulary, as if the file were added to it.
pub(crate) fn review(vocabulary: &Vocabulary, file: &Input, log: &Log) -> Result<Review> {
    let module = files::read(file, log)?;
    let (name, own) = (module.name.clone(), Graph::new(module.triples.iter().cloned()));
    let reasoner = Reasoner::new(&vocabulary.joined(module), &ViewOptions::default())?;
    let registry = Registry::new(&reasoner, None);
    let mut holders = FxHashMap::<_, Vec<_>>::default();
    for &(iri, kind) in registry.terms.iter().filter(|(iri, kind)| kind.is_property() && registry.is_defined(iri)) {
        if vocabulary.is_only_proposed(iri) {
            continue;
        }
        for (name, is_alias) in registry.names(iri, kind) {
            holders.entry(key(name)).or_default().push((iri, is_alias || kind == Kind::Relator));
        }
    }
    let mut review = Review { terms: 0, findings: Vec::new() };
    for term in own.terms() {
        let Some(&kind) = registry.kinds.get(term.iri).filter(|kind| kind.is_property() || **kind == Kind::Scheme)
        else {
            continue;
        };
        review.terms += 1;
        Reviewer { registry: &registry, holders: &holders, term, findings: &mut review.findings }.run(kind);
    }
    if review.terms == 0 {
        let help = "give each term the type rdf:Property, and each scheme a ds:token";
        return Err(Error::syntax("the file proposes no property and no scheme").with_help(help).in_file(&name));
    }
    Ok(review)
}

struct Reviewer<'a, 'r> {
    registry: &'a Registry<'r>,
    /// The properties that go by each name, and whether it is a lesser name: an alias, or that of a role.
    holders: &'a FxHashMap<String, Vec<(&'a str, bool)>>,
    /// What the file itself says about the term.
    term: About<'a>,
    findings: &'a mut Vec<Finding>,
}

impl Reviewer<'_, '_> {
    fn run(mut self, kind: Kind) {
        let vocabulary = self.registry.vocabulary;
        for breach in vocabulary.breaches(self.term) {
            self.find(breach.rule, Level::Error, format!("{}; {}", breach.message, breach.help));
        }
        if vocabulary.is_built_in(self.term.iri) {
            return self.check_change();
        }
        if is_dcmi(self.term.iri) {
            self.find("dcmi-namespace", Level::Warning, "only DCMI can give a term an IRI in its namespaces".into());
        }
        self.check_fields(if kind == Kind::Scheme { kind } else { Kind::Property });
        if kind == Kind::Scheme {
            self.check_exist("unknown-element", "applies to", ds("appliesTo"), Kind::is_property);
            self.check_exist("unknown-base", "is a version of", ds("versionOf"), |kind| kind == Kind::Scheme);
        } else {
            self.check_names();
            self.check_exist("unknown-parent", "refines", SUB_PROPERTY_OF, Kind::is_property);
            self.check_path();
            self.check_range();
        }
    }

    fn find(&mut self, rule: &'static str, level: Level, message: String) {
        self.findings.push(Finding { term: self.name(self.term.iri), rule, level, message });
    }

    fn name(&self, iri: &str) -> String {
        self.registry.vocabulary.compact(iri)
    }

    fn check_change(&mut self) {
        if self.term.has(Name(ns::RDFS, "comment")) || self.term.has(Name(ns::SKOS, "definition")) {
            self.find(
                "name-clash",
                Level::Error,
                "this term exists already, and a proposal may not redefine it".into(),
            );
        } else if self.term.has(SUB_PROPERTY_OF) {
            self.find(
                "new-parent",
                Level::Warning,
                "a new parent for an existing term changes what old records say".into(),
            );
        }
    }

    fn check_fields(&mut self, kind: Kind) {
        let term = self.term;
        for level in [Level::Error, Level::Warning] {
            let missing =
                fields(kind).filter(|field| field.when_missing() == Some(level) && field.values(term).is_empty());
            let is_inherited =
                |property| ds("appliesTo").is(property) && !self.registry.applies_to(term.iri).is_empty();
            let missing = missing.filter(|field| !is_inherited(field.property()));
            let missing: Vec<_> =
                missing.map(|field| format!("{} ({})", field.label(), ns::compact(field.property()))).collect();
            if !missing.is_empty() {
                self.find("missing-field", level, format!("it lacks {}", missing.join(", ")));
            }
        }
        for field in fields(kind) {
            let choices = field.choices();
            let is_allowed =
                |value: &&str| choices.is_empty() || choices.iter().any(|it| it.eq_ignore_ascii_case(value));
            for value in field.values(term).into_iter().filter(|value| !is_allowed(value)) {
                self.find(
                    "bad-field",
                    Level::Error,
                    format!("{} is \"{value}\", not {}", field.label(), choices.join(" or ")),
                );
            }
        }
    }

    fn check_names(&mut self) {
        let local = split(self.term.iri).1;
        if !local.starts_with(char::is_alphabetic) || !local.chars().all(|c| c.is_alphanumeric() || "-_".contains(c)) {
            let message =
                format!("the name \"{local}\" cannot stand in XML or in a dotted name: use letters and digits");
            self.find("bad-name", Level::Error, message);
        }
        let mut told = Vec::new();
        for (name, is_label) in [(local, false)].into_iter().chain(self.term.labels().map(|label| (label, true))) {
            let holders = self.holders.get(&key(name)).into_iter().flatten().filter(|(iri, _)| *iri != self.term.iri);
            let Some(&(holder, is_lesser)) = holders.min_by_key(|(_, is_lesser)| *is_lesser) else { continue };
            if !told.contains(&holder) {
                told.push(holder);
                let (what, level) =
                    (if is_label { "label" } else { "name" }, if is_lesser { Level::Warning } else { Level::Error });
                self.find(
                    "name-clash",
                    level,
                    format!("the {what} \"{name}\" already stands for {}", self.name(holder)),
                );
            }
        }
    }

    fn check_exist(&mut self, rule: &'static str, verb: &str, link: Name, is_of_kind: fn(Kind) -> bool) {
        let Registry { vocabulary, kinds, .. } = self.registry;
        for other in self.term.iris(link) {
            if !vocabulary.may_describe(other) || !kinds.get(other).copied().is_some_and(is_of_kind) {
                let hint = if is_of_kind(Kind::Property) { vocabulary.hint(split(other).1) } else { String::new() };
                self.find(rule, Level::Error, format!("it {verb} {}, which is not defined{hint}", self.name(other)));
            }
        }
        for text in self.term.texts(link) {
            self.find(rule, Level::Error, format!("it {verb} the text \"{text}\", where an IRI is needed"));
        }
    }

    fn check_path(&mut self) {
        let (iri, reasoner) = (self.term.iri, self.registry.reasoner);
        let hierarchy = reasoner.hierarchy();
        if let Some(parent) = self.term.iris(SUB_PROPERTY_OF).find(|parent| hierarchy.properties.reaches(parent, iri)) {
            self.find(
                "cycle",
                Level::Warning,
                format!("it and {} refine each other, so neither is narrower", self.name(parent)),
            );
        }
        let facts = reasoner.facts(iri);
        let elements: Vec<_> = facts.elements.iter().map(|reached| self.name(reached.element.as_str())).collect();
        let above = hierarchy.properties.upwards(iri);
        let is_deliberate = above.iter().any(|term| hierarchy.overrides.contains_key(*term));
        let dcmi = above.iter().find(|term| is_dcmi(term) && self.registry.vocabulary.is_built_in(term));
        match (elements.len(), dcmi) {
            (0, _) if is_deliberate => {}
            (0, Some(term)) => {
                let message = format!(
                    "it refines {}, which leads to none of the 15 elements, so dumb-down drops it",
                    self.name(term)
                );
                self.find("no-element", Level::Warning, message);
            }
            (0, None) => {
                let message = "no path leads from it to an element, so dumb-down drops it; \
                               give it a parent, or say ds:dumbsDownTo ds:none";
                self.find("no-element", Level::Error, message.into());
            }
            (1, _) => {}
            _ => self.find("several-elements", Level::Warning, format!("it dumbs down to {}", elements.join(" and "))),
        }
    }

    /// A refinement's values must suit its element. The Board refused a date under Rights on this ground.
    fn check_range(&mut self) {
        let above = self.registry.reasoner.hierarchy().properties.upwards(self.term.iri);
        let has_element = !self.registry.reasoner.facts(self.term.iri).elements.is_empty();
        let ranges = self.term.iris(Name(ns::RDFS, "range")).chain(self.term.iris(Name(ns::DCAM, "rangeIncludes")));
        for scheme in ranges.filter(|_| has_element) {
            let properties = self.registry.applies_to(scheme);
            if !properties.is_empty() && !properties.iter().any(|property| above.contains(property)) {
                let properties: Vec<_> = properties.iter().map(|property| self.name(property)).collect();
                let message = format!(
                    "its values are {}, a scheme for {}, which it does not refine",
                    self.name(scheme),
                    properties.join(" or ")
                );
                self.find("unsuited-values", Level::Warning, message);
            }
        }
    }
}
