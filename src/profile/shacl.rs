//! A profile as SHACL Core, in Turtle.
//!
//! SHACL does not reason over properties, so a path lists a property's refinements as alternatives. What it cannot say
//! at all is left out, with a warning.

use std::cell::RefCell;
use std::collections::BTreeMap;

use oxrdf::Literal;
use oxrdf::vocab::rdf;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::Profile;
use super::constraint::Constraint;
use super::rule::{Closed, NodeType, Obligation, Repeats, Rule, Shape};
use crate::model::{Diagnostic, Level, Log, ns};
use crate::vocab::{Links, Vocabulary};

const SH: &str = "http://www.w3.org/ns/shacl#";

struct Shapes<'a> {
    profile: &'a Profile,
    vocabulary: &'a Vocabulary,
    links: &'a Links,
    log: &'a Log,
    used: RefCell<BTreeMap<&'a str, &'a str>>,
}

impl Profile {
    pub(crate) fn to_shacl(&self, vocabulary: &Vocabulary, log: &Log) -> String {
        let (links, used) = (&vocabulary.hierarchy().properties, RefCell::new([("sh", SH)].into()));
        let shapes = Shapes { profile: self, vocabulary, links, log, used };
        let blocks: Vec<_> = self.shapes.iter().enumerate().map(|(at, shape)| shapes.shape(shape, at == 0)).collect();
        let prefixes = shapes.used.take().into_iter().map(|(prefix, iri)| format!("@prefix {prefix}: <{iri}> .\n"));
        format!("{}\n{}", prefixes.collect::<String>(), blocks.join("\n"))
    }
}

fn text(text: &str) -> String {
    Literal::new_simple_literal(text).to_string()
}

fn list(members: impl IntoIterator<Item = String>) -> String {
    format!("( {} )", members.into_iter().collect::<Vec<_>>().join(" "))
}

/// The constraint that one of these holds.
fn any(mut constraints: Vec<String>) -> Option<String> {
    match constraints.len() {
        0 | 1 => constraints.pop(),
        _ => Some(format!("sh:or {}", list(constraints.iter().map(|it| format!("[ {it} ]"))))),
    }
}

fn severity(level: Level) -> &'static str {
    match level {
        Level::Error => "sh:severity sh:Violation",
        Level::Warning => "sh:severity sh:Warning",
        Level::Note => "sh:severity sh:Info",
    }
}

fn node_kind(types: &[NodeType]) -> Option<String> {
    let kinds = [(NodeType::Blank, "BlankNode"), (NodeType::Iri, "IRI"), (NodeType::Literal, "Literal")];
    let names: Vec<_> = kinds.iter().filter(|(kind, _)| types.contains(kind)).map(|(_, name)| *name).collect();
    matches!(names.len(), 1 | 2).then(|| format!("sh:nodeKind sh:{}", names.join("Or")))
}

fn shape_iri(shape: &Shape) -> String {
    format!("<{}shape:{}>", ns::DS, utf8_percent_encode(&shape.id, NON_ALPHANUMERIC))
}

impl<'a> Shapes<'a> {
    fn iri(&self, iri: &str) -> String {
        let is_plain = |name: &str| {
            name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.chars().all(|c| c.is_ascii_alphanumeric())
        };
        match self.profile.prefixes.split(iri) {
            Some((prefix, namespace, local)) if is_plain(prefix) && is_plain(local) && prefix != "sh" => {
                self.used.borrow_mut().insert(prefix, namespace);
                format!("{prefix}:{local}")
            }
            _ => format!("<{iri}>"),
        }
    }

    fn sorted(&self, mut iris: Vec<&str>) -> Vec<String> {
        iris.sort_unstable();
        iris.dedup();
        iris.into_iter().map(|iri| self.iri(iri)).collect()
    }

    fn path(&self, properties: Vec<&str>) -> String {
        match self.sorted(properties).as_slice() {
            [only] => format!("sh:path {only}"),
            several => format!("sh:path [ sh:alternativePath {} ]", list(several.to_vec())),
        }
    }

    fn leave_out(&self, what: &str, rule: &Rule) {
        self.log.report("shacl-rule-dropped", what, || {
            Diagnostic::warning(format!("SHACL Core cannot express {what}, so that is left out"))
                .at(&self.profile.name, Some(rule.row))
        });
    }

    fn shape(&self, shape: &'a Shape, is_first: bool) -> String {
        let (hierarchy, mut parts) = (self.vocabulary.hierarchy(), vec!["a sh:NodeShape".to_owned()]);
        let label = if shape.label.is_empty() { &shape.id } else { &shape.label };
        parts.push(format!("{} {}", self.iri(&format!("{}label", ns::RDFS)), text(label)));
        let classes = self.sorted(shape.classes().flat_map(|class| hierarchy.classes.downwards(class)).collect());
        if !classes.is_empty() {
            parts.push(format!("sh:targetClass {}", classes.join(", ")));
        } else if is_first {
            let properties = self.links.terms().chain(hierarchy.elements.iter().map(|element| element.as_str()));
            let listed = shape.rules.iter().map(|rule| rule.property.as_str());
            let of_records = properties.chain(listed).filter(|iri| hierarchy.is_dublin_core(iri)).collect();
            parts.push(format!("sh:targetSubjectsOf {}", self.sorted(of_records).join(", ")));
        }
        if shape.closed != Closed::Any {
            let allowed = shape.rules.iter().flat_map(|rule| match shape.closed {
                Closed::Refinements => self.links.downwards(&rule.property),
                _ => vec![rule.property.as_str()],
            });
            let allowed = list(self.sorted(allowed.chain([rdf::TYPE.as_str()]).collect()));
            parts.push(format!("sh:closed true ; sh:ignoredProperties {allowed}"));
            parts.push(severity(shape.severity.unwrap_or(Level::Error)).into());
        }
        for rule in &shape.rules {
            parts.extend(self.rule(shape, rule));
        }
        format!("{}\n  {} .\n", shape_iri(shape), parts.join(" ;\n  "))
    }

    /// A row becomes several property shapes, since its parts take refinements in different ways.
    fn rule(&self, shape: &'a Shape, rule: &'a Rule) -> Vec<String> {
        let mut shapes: Vec<(String, Level, Vec<String>)> = Vec::new();
        let mut add = |path: String, level: Level, constraint: String| match shapes
            .iter_mut()
            .find(|known| known.0 == path && known.1 == level)
        {
            Some((.., constraints)) => constraints.push(constraint),
            None => shapes.push((path, level, vec![constraint])),
        };
        let stated = || self.path(vec![&rule.property]);
        match rule.level_of_missing(rule.obligation) {
            Some(level) if rule.one_of.is_empty() => {
                add(self.path(self.links.downwards(&rule.property)), level, "sh:minCount 1".into());
            }
            Some(level) if shape.leads_group(rule) => {
                let members = shape.group(&rule.one_of).flat_map(|(_, member)| self.links.downwards(&member.property));
                add(self.path(members.collect()), level, "sh:minCount 1".into());
            }
            _ => {}
        }
        match rule.repeats {
            _ if rule.obligation == Obligation::Excluded => add(stated(), rule.level(), "sh:maxCount 0".into()),
            Repeats::Freely => {}
            Repeats::Never => add(stated(), rule.level(), "sh:maxCount 1".into()),
            Repeats::PerLanguage => add(stated(), rule.level(), "sh:uniqueLang true".into()),
            Repeats::PerScheme => self.leave_out("one value for each scheme", rule),
        }
        if rule.schemes.as_ref().is_some_and(|schemes| !schemes.is_open)
            || rule.scheme_obligation > Obligation::Optional
        {
            self.leave_out("a rule on encoding schemes", rule);
        }
        if let Some(constraints) = self.values(shape, rule) {
            let is_nearer = |other: &&Rule| {
                other.is_about_values()
                    && self.links.reaches(&other.property, &rule.property)
                    && !self.links.reaches(&rule.property, &other.property)
            };
            let nearer: Vec<_> = shape.rules.iter().filter(is_nearer).collect();
            let mut governed = self.links.downwards(&rule.property);
            governed.retain(|property| !nearer.iter().any(|other| self.links.reaches(property, &other.property)));
            add(self.path(governed), rule.level(), constraints);
        }
        // The focus node is the one value of this path, which lets a constraint on it have the row's severity.
        let itself = format!("sh:path [ sh:zeroOrOnePath <{}none> ]", ns::DS);
        if let Some(constraint) = rule.one_must_meet.as_ref().and_then(|it| self.constraint(it, rule)) {
            let path = self.path(self.links.downwards(&rule.property));
            let ways =
                [format!("sh:qualifiedValueShape [ {constraint} ] ; sh:qualifiedMinCount 1"), "sh:maxCount 0".into()];
            let ways = ways.map(|way| format!("sh:property [ {path} ; {way} ]"));
            any(ways.into()).into_iter().for_each(|it| add(itself.clone(), rule.level(), it));
        }
        if !rule.classes.is_empty() {
            let classes = rule.classes.iter().flat_map(|class| self.vocabulary.hierarchy().classes.downwards(class));
            let classes = self.sorted(classes.collect()).into_iter().map(|class| format!("sh:class {class}"));
            let untyped = format!("sh:property [ {} ; sh:maxCount 0 ]", stated());
            any(classes.chain([untyped]).collect()).into_iter().for_each(|it| add(itself.clone(), rule.level(), it));
        }
        let about = [("sh:name", &rule.label), ("sh:description", &rule.note)];
        let about =
            about.iter().filter(|(_, words)| !words.is_empty()).map(|(key, words)| format!("{key} {}", text(words)));
        let block = |(path, level, constraints): (String, Level, Vec<String>)| {
            let parts = [path].into_iter().chain(about.clone()).chain(constraints).chain([severity(level).into()]);
            format!("sh:property [\n    {}\n  ]", parts.collect::<Vec<_>>().join(" ;\n    "))
        };
        shapes.into_iter().map(block).collect()
    }

    /// What each value must be, if the row says.
    fn values(&self, shape: &Shape, rule: &Rule) -> Option<String> {
        let datatypes = rule.datatypes.iter().map(|datatype| format!("sh:datatype {}", self.iri(datatype)));
        let has = |node_type| rule.node_types.contains(&node_type);
        let nodes = (!rule.datatypes.is_empty() && (has(NodeType::Iri) || has(NodeType::Blank)))
            .then(|| "sh:nodeKind sh:BlankNodeOrIRI".to_owned());
        let shapes = rule.shapes.iter().map(|shape| format!("sh:node {}", shape_iri(&self.profile.shapes[*shape])));
        let literals = (!rule.shapes.is_empty() && has(NodeType::Literal)).then(|| "sh:nodeKind sh:Literal".to_owned());
        let constraint = rule.constraint.as_ref().and_then(|constraint| self.constraint(constraint, rule));
        let parts = [
            node_kind(&rule.node_types),
            any(datatypes.chain(nodes).collect()),
            constraint,
            any(shapes.chain(literals).collect()),
        ];
        let own =
            Some(parts.into_iter().flatten().collect::<Vec<_>>().join(" ;\n    ")).filter(|own| !own.is_empty())?;
        let rows = shape.rules.iter().filter(|other| other.property == rule.property && !rule.node_types.is_empty());
        let others: Vec<_> = rows.flat_map(|other| &other.node_types).copied().filter(|it| !has(*it)).collect();
        any([own].into_iter().chain(node_kind(&others)).collect())
    }

    fn constraint(&self, constraint: &Constraint, rule: &Rule) -> Option<String> {
        let pattern = |pattern: &str| format!("sh:pattern {}", text(pattern));
        let either =
            |texts: &mut dyn Iterator<Item = &String>| texts.map(|it| regex::escape(it)).collect::<Vec<_>>().join("|");
        let bound = |name: &str, bound: &str| match bound.parse::<f64>() {
            Ok(number) => Some(format!("sh:{name} {number}")),
            Err(_) if bound.parse::<oxsdatatypes::Date>().is_ok() => {
                Some(format!("sh:{name} {}^^{}", text(bound), self.iri(oxrdf::vocab::xsd::DATE.as_str())))
            }
            Err(_) => None,
        };
        let written = match constraint {
            Constraint::Picklist(choices) if rule.node_types == [NodeType::Iri] => {
                Some(format!("sh:in {}", list(choices.iter().flat_map(|it| &it.iri).map(|iri| self.iri(iri)))))
            }
            // sh:in would refuse a listed text that has a language or a scheme.
            Constraint::Picklist(choices) => Some(pattern(&format!(
                "^({})$",
                either(&mut choices.iter().flat_map(|it| it.iri.iter().chain([&it.text])))
            ))),
            Constraint::IriStem(stems) => Some(pattern(&format!("^({})", either(&mut stems.iter())))),
            Constraint::Pattern(regex) => Some(pattern(regex.as_str())),
            Constraint::NotPattern(regex) => Some(format!("sh:not [ {} ]", pattern(regex.as_str()))),
            Constraint::LanguageTag(tags) => Some(format!("sh:languageIn {}", list(tags.iter().map(|tag| text(tag))))),
            Constraint::MinLength(least) => Some(format!("sh:minLength {least}")),
            Constraint::MaxLength(most) => Some(format!("sh:maxLength {most}")),
            Constraint::MinInclusive(least) => bound("minInclusive", least),
            Constraint::MaxInclusive(most) => bound("maxInclusive", most),
            Constraint::Syntax(_) | Constraint::StrictSyntax(_) => None,
        };
        if written.is_none() {
            self.leave_out(&format!("this {} constraint", constraint.name()), rule);
        }
        written
    }
}
