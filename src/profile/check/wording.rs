//! Faults in words: the name of the rule, what is wrong, and what to do about it.

use oxrdf::vocab::{rdf, xsd};

use super::{Check, Fault};
use crate::model::remedy;
use crate::profile::Profile;
use crate::profile::constraint::{Constraint, Form};
use crate::profile::mendable::MENDABLE;
use crate::profile::rule::{Closed, Obligation, Repeats, Rule, Shape};
use crate::scheme::quoted;
use crate::vocab::Vocabulary;

/// Entries of a list that a message names.
const LISTED: usize = 8;

impl Fault<'_, '_> {
    /// A stable name for the rule that is broken.
    pub(in crate::profile) fn name(&self) -> &'static str {
        match self.check {
            Check::Missing => match self.rule.map(|rule| rule.obligation) {
                Some(Obligation::Recommended) => "recommended",
                Some(Obligation::IfApplicable) => "if-applicable",
                _ => "mandatory",
            },
            Check::OneOf => "one-of",
            Check::Excluded => "excluded",
            Check::Repeated => "repeatable",
            Check::NodeType => "node-type",
            Check::Datatype => "datatype",
            Check::Constraint => self.rule.and_then(|rule| rule.constraint.as_ref()).map_or("", Constraint::name),
            Check::NoneMatches => "none-matches",
            Check::Class => "class",
            Check::ValueShape => "value-shape",
            Check::SchemeNotPermitted => "scheme-not-permitted",
            Check::SchemeMissing => "scheme-missing",
            Check::NotListed => "closed",
            Check::NoShape => "no-shape",
            Check::InvalidValue => "invalid-value",
            Check::SchemeMisplaced => "scheme-misplaced",
            Check::SchemeUnknown => "unknown-scheme",
            Check::TermUnknown => "unknown-term",
            Check::RefinementUnknown => "unknown-refinement",
            Check::TermObsolete => "obsolete-term",
            Check::Garbled => "garbled-text",
            Check::Mendable(position) => &MENDABLE[position].row.finding,
            Check::StatedTwice => "repeated-value",
        }
    }

    pub(in crate::profile) fn property(&self) -> Option<&str> {
        self.term.as_deref().map(|term| term.iri()).or(self.rule.map(|rule| rule.property.as_str()))
    }

    pub(super) fn message(&self, profile: &Profile, vocabulary: &Vocabulary) -> String {
        self.words(profile, vocabulary).0
    }

    /// What is wrong and its remedy, as they hold for every fault of its group. A row's note is the best remedy.
    pub(in crate::profile) fn words(&self, profile: &Profile, vocabulary: &Vocabulary) -> (String, String) {
        let name = self.property().map(|iri| profile.prefixes.compact(iri)).unwrap_or_default();
        let words = Words { fault: self, name: &name, profile, vocabulary };
        let (Some(shape), Some(rule)) = (self.shape, self.rule) else { return words.general() };
        let is_ban = self.check == Check::Excluded
            || self.name() == "not-pattern"
            || self.check == Check::NoneMatches && matches!(rule.one_must_meet, Some(Constraint::NotPattern(_)));
        if is_ban && !rule.label.is_empty() && !rule.note.is_empty() {
            return (format!("{name} breaks the rule {}", quoted(&rule.label)), rule.note.clone());
        }
        let (message, remedy) = words.under(shape, rule);
        let note = rule.note.split_whitespace().collect::<Vec<_>>().join(" ");
        (message, if note.is_empty() { remedy } else { format!("{remedy}. {note}") })
    }
}

struct Words<'w> {
    fault: &'w Fault<'w, 'w>,
    name: &'w str,
    profile: &'w Profile,
    vocabulary: &'w Vocabulary,
}

impl Words<'_> {
    fn compact<'i>(&self, iris: impl IntoIterator<Item = &'i str>) -> String {
        either(iris.into_iter().map(|iri| self.profile.prefixes.compact(iri)))
    }

    fn token(&self, scheme: &str) -> String {
        self.vocabulary.scheme_token(scheme)
    }

    fn general(&self) -> (String, String) {
        let Self { fault, name, vocabulary, .. } = self;
        let scheme = fault.scheme.unwrap_or_default();
        let hint = || vocabulary.nearest_property(fault.property().unwrap_or_default());
        let parent =
            || self.compact(fault.term.iter().flat_map(|term| term.facts.refines.first()).map(|it| it.as_str()));
        match fault.check {
            Check::NotListed
                if fault.shape.is_some_and(|shape| shape.closed == Closed::None) && !parent().is_empty() =>
            {
                (
                    format!("{name} is not in the profile"),
                    "Use a property that it lists; dumb-down gives the 15 elements".into(),
                )
            }
            Check::NotListed => (
                format!("{name} is not in the profile"),
                "Move the value to a property that it lists, or remove it".into(),
            ),
            Check::NoShape => (
                "no shape of the profile applies to the record".into(),
                format!("Give it the rdf:type {}", self.compact(self.profile.shapes.iter().flat_map(Shape::classes))),
            ),
            Check::InvalidValue => {
                (format!("{name} is not valid {}", self.token(scheme)), "Correct the value, or its scheme".into())
            }
            Check::SchemeMisplaced => (
                format!("the scheme {} is not for {name}", self.token(scheme)),
                format!("Move the value to {}, or correct its scheme", self.compact(vocabulary.applies_to(scheme))),
            ),
            Check::SchemeUnknown => (
                format!("the scheme {} of {name} is not known", self.token(scheme)),
                "Correct its name, or declare it in a vocabulary file".into(),
            ),
            Check::TermUnknown if name.starts_with("ds:field.") => (
                format!("{name} is not a known property"),
                format!(
                    "Correct its name{}, {}",
                    hint(),
                    remedy!("or map a table's column with ", option("column", "HEADER=PROPERTY"))
                ),
            ),
            Check::TermUnknown => (
                format!("{name} is not a known property"),
                format!("Correct its name{}, or declare it in a vocabulary file", hint()),
            ),
            Check::RefinementUnknown => (
                format!("{name} is not a known refinement"),
                format!("Others will read it as {}; declare it in a vocabulary file if it is meant", parent()),
            ),
            Check::Mendable(position) => {
                let row = &MENDABLE[position].row;
                (format!("{name} {}", row.message), by_rule(&row.remedy, &row.rule))
            }
            Check::StatedTwice => (format!("{name} has the same value twice"), by_rule("Keep one", "tidy")),
            Check::TermObsolete if parent().is_empty() => (format!("{name} is obsolete"), "Use a current term".into()),
            Check::TermObsolete => (format!("{name} is obsolete"), format!("Use {}", parent())),
            _ => (
                format!("{name} has text that was garbled by a wrong encoding"),
                "Export the records again as UTF-8, or retype the value. A tidy rule can mend most".into(),
            ),
        }
    }

    fn under(&self, shape: &Shape, rule: &Rule) -> (String, String) {
        let name = self.name;
        let listed = rule.schemes.iter().flat_map(|schemes| &schemes.listed);
        let schemes = || either(listed.clone().map(|scheme| self.token(scheme)));
        match (self.fault.check, &rule.constraint) {
            (Check::Missing, _) if rule.obligation == Obligation::IfApplicable => {
                (format!("{name} is missing"), "Add it if it applies".into())
            }
            (Check::Missing, _) if !rule.classes.is_empty() => (
                format!("{name} is missing"),
                format!("Add the type {}", self.compact(rule.classes.iter().map(String::as_str))),
            ),
            (Check::Missing, _) => (format!("{name} is missing"), format!("Add {name} to each record")),
            (Check::OneOf, _) => {
                let members = shape.group(&rule.one_of).map(|(_, member)| member.property.as_str());
                (format!("{} is needed, and all are missing", self.compact(members)), "Add one of them".into())
            }
            (Check::Excluded, _) => (format!("{name} is not to be used"), "Use another property".into()),
            (Check::Repeated, _) => {
                let (within, each) = match rule.repeats {
                    Repeats::PerScheme => (" in one scheme", " for each scheme"),
                    Repeats::PerLanguage => (" in one language", " for each language"),
                    _ => ("", ""),
                };
                (format!("{name} is repeated{within}"), format!("Keep one value{each}"))
            }
            (Check::NodeType, _) => {
                let rows = shape.rules.iter().filter(|other| other.property == rule.property);
                let wanted = either(rows.flat_map(|row| &row.node_types).map(|it| it.phrase().to_owned()));
                (format!("{name} is not {wanted}"), format!("Give the value as {wanted}"))
            }
            (Check::Datatype, _) => {
                let wanted = self.compact(rule.datatypes.iter().map(String::as_str));
                let remedy = match rule.datatypes.as_slice() {
                    [only] if only == rdf::LANG_STRING.as_str() => "Give the text a language".into(),
                    [only] if only == xsd::STRING.as_str() => "Give plain text, with no language or scheme".into(),
                    _ => format!("Give the value the datatype {wanted}"),
                };
                (format!("{name} does not have the datatype {wanted}"), remedy)
            }
            (Check::Class, _) => {
                let wanted = self.compact(rule.classes.iter().map(String::as_str));
                (format!("{name} is not {wanted}"), format!("Add the type {wanted}"))
            }
            (Check::SchemeNotPermitted, _) => (
                format!("the scheme {} is not permitted on {name}", self.token(self.fault.scheme.unwrap_or_default())),
                if schemes().is_empty() { "Leave the scheme out".into() } else { format!("Use {}", schemes()) },
            ),
            (Check::SchemeMissing, _) => (
                format!("{name} names no encoding scheme"),
                if schemes().is_empty() { "Name the scheme".into() } else { format!("Name the scheme: {}", schemes()) },
            ),
            (Check::Constraint, Some(constraint)) => {
                let (wrong, remedy) = broken(constraint);
                (format!("{name} {wrong}"), remedy.into())
            }
            (Check::NoneMatches, _) if let Some(constraint) = &rule.one_must_meet => {
                (format!("every value of {name} {}", broken(constraint).0), "Add one that meets the rule".into())
            }
            _ => {
                let shapes = either(rule.shapes.iter().map(|shape| self.profile.shapes[*shape].id.clone()));
                (format!("{name} does not fit the shape {shapes}"), "Describe the value as that shape asks".into())
            }
        }
    }
}

fn by_rule(remedy: &str, rule: &str) -> String {
    remedy!("{remedy}. A {rule} rule does that, and ", command("validate --suggest-rules"), " writes one").to_string()
}

fn broken(constraint: &Constraint) -> (String, &'static str) {
    let correct = "Correct the value";
    match constraint {
        Constraint::Picklist(choices) => {
            (format!("is not {}", either(choices.iter().map(|it| quoted(&it.text)))), "Use a value from the list")
        }
        Constraint::IriStem(stems) => {
            (format!("does not start with {}", either(stems.iter().cloned())), "Use an IRI from that vocabulary")
        }
        Constraint::Pattern(pattern) => (format!("does not match the pattern {pattern}"), correct),
        Constraint::NotPattern(pattern) => (format!("matches the forbidden pattern {pattern}"), correct),
        Constraint::LanguageTag(tags) => {
            (format!("is not in the language {}", either(tags.iter().cloned())), "Give the text one of those tags")
        }
        Constraint::MinLength(least) => (format!("has fewer than {least} characters"), correct),
        Constraint::MaxLength(most) => (format!("has more than {most} characters"), "Shorten the value"),
        Constraint::MinInclusive(least) => (format!("is not at least {least}"), correct),
        Constraint::MaxInclusive(most) => (format!("is not at most {most}"), correct),
        Constraint::Syntax(forms) | Constraint::StrictSyntax(forms) => {
            let name = |(name, form): &(String, Form)| match form {
                Form::FreeText => "words".into(),
                _ => name.clone(),
            };
            (format!("is not written in {}", either(forms.iter().map(name))), "Rewrite the value")
        }
    }
}

/// `a, b or c`
fn either(names: impl Iterator<Item = String>) -> String {
    let mut names: Vec<_> = names.collect();
    if names.len() > LISTED {
        let rest = names.split_off(LISTED - 1).len();
        names.push(format!("one of {rest} more"));
    }
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => names.concat(),
    }
}
