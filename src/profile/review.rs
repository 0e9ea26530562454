//! The review of a profile, by the criteria of the DCMI Usage Board (Review of Application Profiles, 2002).

use rustc_hash::FxHashSet;

use super::Profile;
use super::rule::Rule;
use crate::model::{Level, Result, ns, remedy};
use crate::reason::{Reasoner, ViewOptions};
use crate::registry::{Finding, Review};
use crate::vocab::Vocabulary;

struct Reviewer<'a> {
    profile: &'a Profile,
    reasoner: Reasoner,
    seen: FxHashSet<&'a str>,
    findings: Vec<Finding>,
}

impl Profile {
    pub(crate) fn review(&self, vocabulary: &Vocabulary) -> Result<Review> {
        let reasoner = Reasoner::new(vocabulary, &ViewOptions::default())?;
        let mut reviewer = Reviewer { profile: self, reasoner, seen: FxHashSet::default(), findings: Vec::new() };
        for shape in &self.shapes {
            // Section 2: a profile must make clear what it describes, unless that is resources in general.
            if shape.label.is_empty() && shape.note.is_empty() && shape.classes().next().is_none() {
                let level = if self.shapes.len() > 1 { Level::Error } else { Level::Warning };
                let message = "it does not say what it describes; give it a shapeLabel or an rdf:type row".into();
                reviewer.findings.push(Finding { term: shape.id.clone(), rule: "undescribed-shape", level, message });
            }
            shape.rules.iter().for_each(|rule| reviewer.rule(rule));
        }
        if self.shapes.iter().all(|shape| shape.note.is_empty()) {
            let message = "nothing tells of its purpose and its keepers; put that in the note of a row with a shapeID \
                           and no propertyID";
            let term = self.name.clone();
            reviewer.findings.push(Finding { term, rule: "no-purpose", level: Level::Note, message: message.into() });
        }
        Ok(Review { terms: reviewer.seen.len(), findings: reviewer.findings })
    }
}

impl<'a> Reviewer<'a> {
    fn find(&mut self, iri: &str, rule: &'static str, level: Level, row: &Rule, message: String) {
        let (term, message) = (self.profile.prefixes.compact(iri), format!("row {}: {message}", row.row));
        self.findings.push(Finding { term, rule, level, message });
    }

    fn rule(&mut self, rule: &'a Rule) {
        if self.seen.insert(&rule.property) && self.is_declared(&rule.property, rule) {
            self.check_dumb_down(rule);
        }
        let schemes = rule.schemes.iter().flat_map(|schemes| &schemes.listed);
        for term in rule.classes.iter().chain(&rule.datatypes).chain(schemes.clone()) {
            if self.seen.insert(term) {
                self.is_declared(term, rule);
            }
        }
        let (facts, vocabulary) = (self.reasoner.facts(&rule.property), self.reasoner.vocabulary().clone());
        for scheme in schemes.chain(&rule.datatypes).filter(|_| !facts.elements.is_empty()) {
            let (properties, links) = (vocabulary.applies_to(scheme), &self.reasoner.hierarchy().properties);
            let suits = |it: &&str| links.reaches(&rule.property, it) || links.reaches(it, &rule.property);
            if !properties.is_empty() && !properties.iter().any(suits) {
                let message = format!("{} is a scheme for another element", vocabulary.scheme_token(scheme));
                self.find(&rule.property, "unsuited-values", Level::Warning, rule, message);
            }
        }
    }

    /// Section 1: a profile only reuses terms. Those of a published namespace that dcstore lacks cannot be looked up.
    fn is_declared(&mut self, iri: &str, rule: &Rule) -> bool {
        let vocabulary = self.reasoner.vocabulary().clone();
        let is_published = super::Prefixes::is_published(iri) && !iri.starts_with(ns::DS);
        if vocabulary.may_describe(iri) {
            if vocabulary.is_obsolete(iri) {
                self.find(iri, "obsolete-term", Level::Warning, rule, "it is obsolete".into());
            }
            return true;
        }
        if vocabulary.is_undefined(iri) {
            let message = format!(
                "its namespace has no such term{}, and a profile may not coin one",
                vocabulary.nearest_property(iri)
            );
            self.find(iri, "undeclared-term", Level::Error, rule, message);
        } else if !is_published {
            let message = remedy!(
                "it is not declared, and a profile may not coin a term; give its vocabulary with ",
                option("vocab", "FILE")
            );
            self.find(iri, "undeclared-term", Level::Error, rule, message.to_string());
        } else if ![ns::RDF, ns::RDFS, ns::XSD].iter().any(|namespace| iri.starts_with(namespace)) {
            let message = "it is in a published namespace, and was not looked up there";
            self.find(iri, "outside-term", Level::Note, rule, message.into());
        }
        false
    }

    /// Section 3: a term that is related to Dublin Core must dumb down. DCMI's own terms are as they are.
    fn check_dumb_down(&mut self, rule: &Rule) {
        let (facts, vocabulary) = (self.reasoner.facts(&rule.property), self.reasoner.vocabulary());
        let is_own = !vocabulary.is_built_in(&rule.property) || rule.property.starts_with(ns::DS);
        match facts.elements.as_slice() {
            [] if is_own => {
                let (level, what) = match facts.refines.is_empty() {
                    true => (Level::Note, "it refines no element"),
                    false => (Level::Warning, "what it refines leads to none of the 15 elements"),
                };
                self.find(&rule.property, "no-element", level, rule, format!("{what}, so dumb-down drops it"));
            }
            several @ [_, _, ..] if is_own => {
                let names: Vec<_> = several.iter().map(|reached| ns::compact(reached.element.as_str())).collect();
                let message = format!("it dumbs down to {}", names.join(" and "));
                self.find(&rule.property, "several-elements", Level::Warning, rule, message);
            }
            _ => {}
        }
    }
}
