//! Makes the diff of a change in the history.

use oxrdf::{GraphName, NamedOrBlankNode, Quad, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::past::{Past, Replaced, Statements, iri};
use crate::backend::{Action, Diff, RecordDiff, ValueDiff};
use crate::model::{Changes, DEFAULT_GRAPH, Result, ns};
use crate::reason::{Reasoner, Role};
use crate::store::{Reader, spelled_term};

/// A blank node is shown with this many of the statements that it leads to, at the most.
const SHOWN_STATEMENTS: usize = 400;

/// One source on either side of a change.
struct Sides<'s> {
    past: &'s Past<'s>,
    own: &'s Replaced,
    source: &'s str,
    reasoner: &'s Reasoner,
}

pub(super) fn diff(reader: &Reader<'_>, change: u64, reasoner: &Reasoner) -> Result<Diff> {
    let reader = &reader.again();
    let (past, own) = (&Past::new(reader, change)?, &Replaced::read(reader, [change].into_iter())?);
    let [added, changed, removed] = past.header.records;
    let mut diff = Diff { changes: Changes { added, changed, removed, unchanged: 0 }, ..Diff::default() };
    let mut sources: Vec<_> = own.subjects.keys().chain(own.new_sources.keys()).collect();
    sources.sort_unstable();
    sources.dedup();
    for source in sources {
        let mut subjects =
            if own.new_sources.contains_key(source) { past.subjects(source) } else { FxHashSet::default() };
        subjects.extend(own.subjects.get(source).into_iter().flat_map(|subjects| subjects.keys().cloned()));
        Sides { past, own, source, reasoner }.compare(subjects, &mut diff)?;
    }
    Ok(diff)
}

impl Sides<'_> {
    fn statements(&self, subject: &str, is_old: bool) -> Result<(u64, Statements)> {
        match is_old.then(|| self.own.get(self.source, subject)).transpose()?.flatten() {
            Some((_, position, statements)) => Ok((position, statements)),
            None => self.past.then(self.source, subject),
        }
    }

    fn compare(&self, subjects: FxHashSet<String>, diff: &mut Diff) -> Result<()> {
        let (mut all, mut nested) = (Vec::new(), FxHashSet::default());
        for subject in subjects {
            let ((was, old), (is, new)) = (self.statements(&subject, true)?, self.statements(&subject, false)?);
            let nodes = old.iter().chain(&new).filter(|[_, value]| value.starts_with('_') && *value != subject);
            nested.extend(nodes.map(|[_, node]| node.clone()));
            all.push((if new.is_empty() { was } else { is }, subject, old, new));
        }
        all.sort_unstable();
        for (_, subject, old, new) in all {
            let name = match spelled_term(&subject)? {
                Term::BlankNode(node) => NamedOrBlankNode::from(node),
                _ => iri(&subject[1..]).into(),
            };
            let graph = if self.source == DEFAULT_GRAPH { GraphName::DefaultGraph } else { iri(self.source).into() };
            for (quads, (from, other)) in diff.quads.iter_mut().zip([(&old, &new), (&new, &old)]) {
                let other: FxHashSet<_> = other.iter().collect();
                for [property, value] in from.iter().filter(|statement| !other.contains(statement)) {
                    quads.push(Quad::new(name.clone(), iri(&property[1..]), spelled_term(value)?, graph.clone()));
                }
            }
            let values = if nested.contains(&subject) { Vec::new() } else { self.values(&old, &new)? };
            if !values.is_empty() {
                let (is_record, title) = (self.is_record(&old), self.title(&new, false)?.or(self.title(&old, true)?));
                let (action, is_record) = match (is_record, self.is_record(&new)) {
                    (false, true) => (Action::Added, true),
                    (true, false) => (Action::Removed, true),
                    _ if old.is_empty() => (Action::Added, is_record),
                    _ if new.is_empty() => (Action::Removed, is_record),
                    _ => (Action::Changed, is_record),
                };
                diff.records.push(RecordDiff {
                    source: iri(self.source),
                    record: name,
                    is_record,
                    title,
                    action,
                    values,
                });
            }
        }
        Ok(())
    }

    fn values(&self, old: &Statements, new: &Statements) -> Result<Vec<ValueDiff>> {
        let (mut order, mut properties) = (Vec::new(), FxHashMap::<&str, [Vec<(String, &str)>; 2]>::default());
        for (side, [property, value]) in old.iter().map(|it| (0, it)).chain(new.iter().map(|it| (1, it))) {
            let said = if value.starts_with('_') { self.node(value, side == 0)? } else { value.clone() };
            let sides = properties.entry(property).or_insert_with(|| {
                order.push(property.as_str());
                Default::default()
            });
            sides[side].push((said, value));
        }
        let mut values = Vec::new();
        for property in order {
            let [old, new] = &properties[property];
            let (mut gone, mut come) = (without(old, new), without(new, old));
            if gone.is_empty() && come.is_empty() && old.iter().zip(new).any(|(old, new)| old.0 != new.0) {
                (gone, come) = (old.iter().collect(), new.iter().collect());
            }
            let first = values.len();
            let sides =
                gone.into_iter().map(|it| (Action::Removed, it)).chain(come.into_iter().map(|it| (Action::Added, it)));
            for (action, (said, value)) in sides {
                let value = spelled_term(value)?;
                let text = match &value {
                    Term::Literal(literal) => literal.value().to_owned(),
                    Term::NamedNode(iri) => iri.as_str().to_owned(),
                    Term::BlankNode(_) => said.clone(),
                };
                values.push(ValueDiff { action, property: iri(&property[1..]), value, text });
            }
            tell_apart(&mut values[first..]);
        }
        Ok(values)
    }

    /// What a blank node says, as Turtle would put it.
    fn node(&self, node: &str, is_old: bool) -> Result<String> {
        let (mut text, mut seen) = (String::new(), FxHashSet::default());
        let (mut waiting, mut shown) = (vec![Ok::<_, String>(node.to_owned())], 0);
        while let Some(next) = waiting.pop() {
            match next {
                Err(words) => text.push_str(&words),
                Ok(value) if !value.starts_with('_') => text += &in_full(&spelled_term(&value)?),
                Ok(node) if shown > SHOWN_STATEMENTS || !seen.insert(node.clone()) => text += "[...]",
                Ok(node) => {
                    let mut statements = self.statements(&node, is_old)?.1;
                    statements.sort_by(|a, b| a[0].cmp(&b[0]));
                    shown += statements.len();
                    waiting.push(Err(if statements.is_empty() { "[]" } else { " ]" }.to_owned()));
                    for (number, [property, value]) in statements.into_iter().enumerate().rev() {
                        let before = if number == 0 { "[" } else { " ;" };
                        waiting.extend([Ok(value), Err(format!("{before} {} ", ns::compact(&property[1..])))]);
                    }
                }
            }
        }
        Ok(text)
    }

    fn is_record(&self, statements: &Statements) -> bool {
        let facts = |property: &str| self.reasoner.facts(&property[1..]);
        let is_excluded = |[property, class]: &[String; 2]| {
            facts(property).role == Role::Type && self.reasoner.excluded_classes().any(|it| it == &class[1..])
        };
        statements.iter().any(|[property, _]| facts(property).makes_record()) && !statements.iter().any(is_excluded)
    }

    fn title(&self, statements: &Statements, is_old: bool) -> Result<Option<String>> {
        let rank = |[property, _]: &&[String; 2]| {
            let facts = self.reasoner.facts(&property[1..]);
            let is_title = facts.elements.iter().any(|to| to.element.as_str().strip_prefix(ns::DC) == Some("title"));
            let rank = if property.ends_with("/title") { 0 } else { 1 };
            is_title.then_some(rank).or(matches!(facts.role, Role::Label(_)).then_some(2))
        };
        let Some([_, value]) = statements.iter().filter(|it| rank(it).is_some()).min_by_key(rank) else {
            return Ok(None);
        };
        let inner = if value.starts_with('_') { self.statements(value, is_old)?.1 } else { Vec::new() };
        let value = inner.iter().map(|[_, value]| value).find(|value| value.starts_with('"')).unwrap_or(value);
        Ok(if let Term::Literal(title) = spelled_term(value)? { Some(title.value().to_owned()) } else { None })
    }
}

/// Those of `values` that `others` has fewer of.
fn without<'v, 's>(values: &'v [(String, &'s str)], others: &[(String, &str)]) -> Vec<&'v (String, &'s str)> {
    let mut counts = FxHashMap::<&str, isize>::default();
    others.iter().for_each(|(said, _)| *counts.entry(said).or_default() += 1);
    let is_extra =
        |(said, _): &&(String, &str)| counts.get_mut(said.as_str()).is_none_or(|n| std::mem::replace(n, *n - 1) <= 0);
    values.iter().filter(is_extra).collect()
}

/// Shows the language or the scheme where nothing else differs.
fn tell_apart(values: &mut [ValueDiff]) {
    let mut first = FxHashMap::default();
    let differs = |it: &&ValueDiff| {
        *first.entry(it.text.clone()).or_insert_with(|| it.value.clone()) != it.value && !it.value.is_blank_node()
    };
    let alike: FxHashSet<_> = values.iter().filter(differs).map(|it| it.text.clone()).collect();
    values.iter_mut().filter(|it| alike.contains(&it.text)).for_each(|it| it.text = in_full(&it.value));
}

fn in_full(term: &Term) -> String {
    match term {
        Term::NamedNode(iri) => ns::compact(iri.as_str()),
        Term::Literal(it) if it.language().is_none() && it.datatype() != oxrdf::vocab::xsd::STRING => {
            format!("\"{}\"^^{}", it.value(), ns::compact(it.datatype().as_str()))
        }
        Term::Literal(it) => {
            format!("\"{}\"{}", it.value(), it.language().map(|tag| format!("@{tag}")).unwrap_or_default())
        }
        Term::BlankNode(node) => node.to_string(),
    }
}
