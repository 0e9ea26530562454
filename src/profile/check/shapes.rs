//! A resource against one shape: what it lacks, what it repeats, and each of its values.

use oxrdf::vocab::rdf;
use rustc_hash::FxHashSet;

use super::verdicts::Verdict;
use super::{Check, Checker, Fault, Graph, Item};
use crate::model::{Diagnostic, Level, limits};
use crate::profile::constraint::Constraint;
use crate::profile::rule::{NodeType, Obligation, Repeats, Rule, Schemes, Shape};

/// How a resource has met a rule.
#[derive(Clone, Copy, Default)]
struct Met {
    has_value: bool,
    /// Whether a value that the rule governs names a scheme. `None` if it governs none.
    has_scheme: Option<bool>,
}

impl<'a, 'p, G: Graph<'a>> Checker<'_, 'a, 'p, G> {
    pub(super) fn has_class(&self, items: &[Item<'a, G::Value>], class: &str) -> bool {
        let mut types = items.iter().filter(|item| item.term.is_under(rdf::TYPE.as_str())).filter_map(|item| item.iri);
        types.any(|stated| self.reasoner.hierarchy().classes.reaches(stated, class))
    }

    /// `depth` counts the `valueShape` links that led here.
    pub(super) fn shape(
        &mut self,
        position: usize,
        items: &[Item<'a, G::Value>],
        depth: usize,
        faults: &mut Vec<Fault<'a, 'p>>,
    ) {
        let shape = &self.profile.shapes[position];
        let mut met = vec![Met::default(); shape.rules.len()];
        for item in items {
            let bearing = item.term.bearing(position, shape, self.reasoner);
            bearing.meets.iter().for_each(|rule| met[*rule].has_value = true);
            if !bearing.is_allowed {
                let level = shape.severity.unwrap_or(Level::Error);
                faults.push(Fault { shape: Some(shape), ..Fault::of(Check::NotListed, level, item) });
                continue;
            }
            for &rule in &bearing.governed_by {
                let names_scheme = item.encoding_scheme().is_some() || item.iri.is_some();
                met[rule].has_scheme = Some(names_scheme || met[rule].has_scheme == Some(true));
            }
            self.value(shape, &bearing.governed_by, item, depth, faults);
        }
        for (index, rule) in shape.rules.iter().enumerate() {
            let mut report = |fault: Fault<'a, 'p>| faults.push(fault.under(shape, rule));
            let is_said_above = || {
                let mut above = shape.rules[..index].iter().filter(|other| other.one_of.is_empty());
                above.any(|other| other.obligation == rule.obligation && other.property == rule.property)
            };
            let is_group_met = || shape.group(&rule.one_of).any(|(member, _)| met[member].has_value);
            match rule.level_of_missing(rule.obligation).filter(|_| !met[index].has_value) {
                Some(level) if rule.one_of.is_empty() && !is_said_above() => report(Fault::new(Check::Missing, level)),
                Some(level) if !rule.one_of.is_empty() && shape.leads_group(rule) && !is_group_met() => {
                    report(Fault::new(Check::OneOf, level));
                }
                _ => {}
            }
            if met[index].has_value {
                self.statements(rule, items, &mut report);
            }
            if let (Some(false), Some(level)) = (met[index].has_scheme, rule.level_of_missing(rule.scheme_obligation)) {
                let governs = |item: &&Item<'a, _>| {
                    item.term.bearing(position, shape, self.reasoner).governed_by.contains(&index)
                };
                let value = items.iter().find(governs).and_then(Item::written);
                report(Fault { value, ..Fault::new(Check::SchemeMissing, level) });
            }
        }
    }

    /// The checks that look at all the values of a property together. Refinements count only towards a match.
    fn statements(&self, rule: &Rule, items: &[Item<'a, G::Value>], report: &mut dyn FnMut(Fault<'a, 'p>)) {
        let stated = || items.iter().filter(|item| item.term.iri() == rule.property);
        if rule.obligation == Obligation::Excluded {
            stated().for_each(|item| report(Fault::of(Check::Excluded, rule.level(), item)));
        }
        if !rule.classes.is_empty() && !rule.classes.iter().any(|class| self.has_class(items, class)) {
            stated().take(1).for_each(|item| report(Fault::of(Check::Class, rule.level(), item)));
        }
        if let Some(constraint) = &rule.one_must_meet {
            let mut values = items.iter().filter(|item| item.term.is_under(&rule.property));
            if values.clone().all(|item| self.constrained(constraint, item).is_some()) {
                let value = values.next().and_then(|item| item.written().or(item.label));
                report(Fault { value, ..Fault::new(Check::NoneMatches, rule.level()) });
            }
        }
        let mut seen = FxHashSet::default();
        let repeat = match rule.repeats {
            Repeats::Freely => None,
            Repeats::Never => stated().nth(1),
            Repeats::PerScheme => stated().find(|item| !seen.insert(item.scheme)),
            Repeats::PerLanguage => stated().find(|item| !seen.insert(item.language())),
        };
        if let Some(item) = repeat {
            let detail = format!("one of {} values", stated().count());
            report(Fault { detail, ..Fault::of(Check::Repeated, rule.level(), item) });
        }
    }

    /// Rows of one property with different node types are alternatives, as in "an IRI with this shape, or text".
    fn value(
        &mut self,
        shape: &'p Shape,
        rules: &[usize],
        item: &Item<'a, G::Value>,
        depth: usize,
        faults: &mut Vec<Fault<'a, 'p>>,
    ) {
        let rules = || rules.iter().map(|rule| &shape.rules[*rule]);
        let takes = |rule: &Rule| rule.node_types.contains(&item.node_type);
        let start = faults.len();
        for rule in rules() {
            let is_refused = !rule.node_types.is_empty() && !takes(rule);
            if is_refused && rules().any(|other| other.property == rule.property && takes(other)) {
                continue;
            }
            let Some(fault) = self.breach(rule, item, depth).map(|fault| fault.under(shape, rule)) else { continue };
            // Of a rule and a milder piece of advice on the same point, one finding is enough.
            let is_told = |told: &Fault<'_, '_>| told.name() == fault.name() && told.level >= fault.level;
            if !faults[start..].iter().any(is_told) {
                faults.push(fault);
            }
        }
    }

    /// The first thing that is wrong with a value under one row.
    fn breach(&mut self, rule: &'p Rule, item: &Item<'a, G::Value>, depth: usize) -> Option<Fault<'a, 'p>> {
        let fault = |check, detail: String| Some(Fault { detail, ..Fault::of(check, rule.level(), item) });
        if let Some(scheme) = rule.schemes.as_ref().and_then(|schemes| self.forbidden_scheme(schemes, item)) {
            return Some(Fault { scheme: Some(scheme), ..Fault::of(Check::SchemeNotPermitted, rule.level(), item) });
        }
        let is = || format!("it is {}", item.node_type.phrase());
        if !rule.node_types.is_empty() && !rule.node_types.contains(&item.node_type) {
            return fault(Check::NodeType, is());
        }
        match item.literal.filter(|_| item.node_type == NodeType::Literal) {
            _ if rule.datatypes.is_empty() => {}
            Some(literal) if rule.datatypes.iter().any(|datatype| datatype == literal.datatype().as_str()) => {}
            Some(literal) => {
                let detail = match (literal.language(), item.scheme) {
                    (Some(language), _) => format!("it has the language {language}"),
                    (_, Some(datatype)) => format!("it is {}", self.profile.prefixes.compact(datatype)),
                    (None, None) => "it is plain text".into(),
                };
                return fault(Check::Datatype, detail);
            }
            None if rule.node_types.is_empty() => return fault(Check::Datatype, is()),
            None => {}
        }
        if let Some(detail) = rule.constraint.as_ref().and_then(|constraint| self.constrained(constraint, item)) {
            return fault(Check::Constraint, detail);
        }
        if rule.shapes.is_empty() {
            return None;
        }
        if item.node_type == NodeType::Literal {
            return fault(Check::ValueShape, is()).filter(|_| rule.node_types.is_empty());
        }
        let verdicts: Option<Vec<_>> = rule.shapes.iter().map(|shape| self.verdict(item.node, *shape, depth)).collect();
        let (level, cause) = verdicts?.into_iter().min_by_key(|(level, _)| *level)?;
        Some(Fault { detail: cause.to_string(), ..Fault::of(Check::ValueShape, rule.severity.unwrap_or(level), item) })
    }

    fn forbidden_scheme(&self, schemes: &Schemes, item: &Item<'a, G::Value>) -> Option<&'a str> {
        let scheme = if schemes.listed.is_empty() { item.scheme } else { item.encoding_scheme() }?;
        let is_listed = |scheme: &str| schemes.listed.iter().any(|listed| listed == scheme);
        let bases = || self.reasoner.vocabulary().scheme_and_bases(scheme);
        (!schemes.is_open && !is_listed(scheme) && !bases().into_iter().any(is_listed)).then_some(scheme)
    }

    fn constrained(&self, constraint: &Constraint, item: &Item<'a, G::Value>) -> Option<String> {
        let fault = |text| constraint.fault(text, item.language(), self.reasoner.vocabulary());
        match (constraint, item.written().or(item.label)) {
            // A value that names its scheme is held to that, and an IRI speaks for itself.
            (Constraint::Syntax(_), _) => item.text().filter(|_| item.scheme.is_none()).and_then(fault),
            (Constraint::StrictSyntax(_), Some(written)) => item.text().map_or_else(|| fault(written), fault),
            (Constraint::NotPattern(_), None) => None,
            (_, None) => Some("it is a blank node with no text".into()),
            (_, Some(text)) => fault(text),
        }
    }

    /// The worst fault of a node under a shape, notes apart. A node that is met again on the way is taken to be sound.
    fn verdict(&mut self, node: G::Value, shape: usize, depth: usize) -> Verdict {
        if let Some(verdict) = self.verdicts.get((node, shape)) {
            return verdict;
        }
        if depth == limits::NESTING {
            self.log.report("value-shape-deep", "", || {
                Diagnostic::note(format!("valueShape is followed through {} links, and no further", limits::NESTING))
            });
            return None;
        }
        let (items, mut faults) = (self.items(self.graph.about(node, self.reasoner)), Vec::new());
        let mark = self.verdicts.begin((node, shape), items.len());
        self.shape(shape, &items, depth + 1, &mut faults);
        let worst = faults.iter().rev().filter(|fault| fault.level > Level::Note).max_by_key(|fault| fault.level);
        let cause = |worst: &Fault<'_, '_>| match worst.check {
            Check::ValueShape if worst.value.is_none() || worst.detail.len() > 200 => worst.detail.clone(),
            Check::ValueShape => format!("in {}, {}", worst.value.unwrap_or_default(), worst.detail),
            _ => worst.message(self.profile, self.reasoner.vocabulary()),
        };
        let verdict = worst.map(|worst| (worst.level, cause(worst).into()));
        self.verdicts.end((node, shape), mark, verdict)
    }
}
