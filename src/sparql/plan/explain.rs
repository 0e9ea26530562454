//! A plan, for people.

use std::fmt::Write;

use oxrdf::Term;

use super::{Compiler, Path, Place, Step};
use crate::model::ns;
use crate::sparql::expression::Expr;
use crate::sparql::rows::Slot;
use crate::store::id::Id;

/// The steps in the order in which they run, with the refinements that each pattern searches.
pub(crate) fn explain(steps: &[Step<'_>], compiler: &Compiler<'_, '_>) -> String {
    let mut plan = Plan { compiler, text: format!("plan, in the {} view:\n", compiler.dataset.view) };
    plan.steps(steps, 1);
    plan.text.trim_end().to_owned()
}

struct Plan<'p, 'c, 't> {
    compiler: &'p Compiler<'c, 't>,
    text: String,
}

impl Plan<'_, '_, '_> {
    fn line(&mut self, depth: usize, line: impl std::fmt::Display) {
        writeln!(self.text, "{:1$}{line}", "", depth.min(30) * 2).ok();
    }

    fn block(&mut self, depth: usize, head: impl std::fmt::Display, steps: &[Step<'_>]) {
        self.line(depth, head);
        self.steps(steps, depth + 1);
    }

    fn steps(&mut self, steps: &[Step<'_>], depth: usize) {
        for step in steps {
            match step {
                Step::Triple(triple) => {
                    let pattern = triple.places.map(|place| self.place(place)).join(" ");
                    self.line(depth, format_args!("match {pattern}  (about {:.0} rows)", triple.rows.ceil()));
                    if let Place::Term(property) = triple.places[1] {
                        self.searches(depth + 2, property);
                    }
                    if let Some(filter) = &triple.filter {
                        let how = if filter.range.is_some() { "a range of" } else { "each distinct" };
                        self.line(depth, format_args!("filter on {how} {}", self.names(&[filter.slot])));
                    }
                }
                Step::Path { ends, path, .. } => {
                    self.line(depth, format!("follow a path from {} to {}", self.place(ends[0]), self.place(ends[1])));
                    self.path(depth + 2, path);
                }
                Step::Text(query) => self.line(
                    depth,
                    format!("search for {} to find {}", self.place(query.words), self.place(query.record)),
                ),
                Step::Filter(condition) => self.expression(depth, "filter on", &condition.expression),
                Step::Extend(slot, value) => {
                    self.expression(depth, &format!("bind {} from", self.names(&[*slot])), &value.expression)
                }
                Step::Split(slot, parts) => {
                    self.expression(depth, &format!("bind {} to each part of", self.names(&[*slot])), &parts[0])
                }
                Step::Key { inputs, .. } => {
                    self.line(depth, format!("make a key to join on from {}", self.names(inputs)))
                }
                Step::Values { slots, .. } => self.line(depth, format!("take values for {}", self.names(slots))),
                Step::Subplan(subplan) => self.block(depth, "join with a table of", &subplan.steps),
                Step::Minus(subplan) => self.block(depth, "leave out what agrees with", &subplan.steps),
                Step::Optional(steps) => self.block(depth, "optionally", steps),
                Step::Lateral(steps) => self.block(depth, "for each row", steps),
                Step::Union(branches) => {
                    for (position, steps) in branches.iter().enumerate() {
                        self.block(depth, if position == 0 { "either" } else { "or" }, steps);
                    }
                }
                Step::Graph { name, steps, .. } => {
                    self.block(depth, format!("in the source {}", self.place(*name)), steps)
                }
                Step::Distinct { steps, slots } => {
                    self.after(depth, steps, format!("keep distinct {}", self.names(slots)))
                }
                Step::Slice { steps, start, length } => {
                    let length = length.map_or("the rest".into(), |length| length.to_string());
                    self.after(depth, steps, format!("skip {start} rows and take {length}"));
                }
                Step::Order { steps, keep, .. } => {
                    self.after(
                        depth,
                        steps,
                        keep.map_or("sort".into(), |keep| format!("sort, keeping only the top {keep}")),
                    );
                }
                Step::Group { steps, keys, .. } if keys.is_empty() => self.after(depth, steps, "aggregate all".into()),
                Step::Group { steps, keys, .. } => self.after(depth, steps, format!("group by {}", self.names(keys))),
            }
        }
    }

    fn after(&mut self, depth: usize, steps: &[Step<'_>], line: String) {
        self.steps(steps, depth);
        self.line(depth, line);
    }

    fn searches(&mut self, depth: usize, property: Id) {
        let names: Vec<_> = self.compiler.dataset.searched(property).into_iter().map(ns::compact).collect();
        let names = if names.is_empty() { "nothing: the data does not use it".into() } else { names.join(", ") };
        self.line(depth, format_args!("searches {names}"));
        self.compiler.dataset.entailed(property).into_iter().for_each(|line| self.line(depth, line));
    }

    fn path(&mut self, depth: usize, path: &Path) {
        match path {
            Path::Link(property) => self.searches(depth, *property),
            Path::NoneOf(_) => self.line(depth, "searches every other property"),
            Path::Reverse(path) | Path::Repeat { path, .. } => self.path(depth, path),
            Path::Sequence(paths) | Path::Alternative(paths) => paths.iter().for_each(|path| self.path(depth, path)),
        }
    }

    fn expression(&mut self, depth: usize, verb: &str, expression: &Expr<'_>) {
        let (mut slots, mut patterns) = (Vec::new(), Vec::new());
        expression.visit(&mut |part| match part {
            Expr::Slot(slot) | Expr::Bound(slot) if !slots.contains(slot) => slots.push(*slot),
            Expr::Exists(steps, _) => patterns.push(steps),
            _ => {}
        });
        let mut inputs: Vec<_> = slots.iter().map(|slot| self.names(&[*slot])).collect();
        inputs.extend(patterns.first().map(|_| "whether this has a match:".into()));
        self.line(
            depth,
            format_args!("{verb} {}", if inputs.is_empty() { "constants".into() } else { inputs.join(", ") }),
        );
        patterns.into_iter().for_each(|steps| self.steps(steps, depth + 1));
    }

    /// The parser's own variables have random names, of 32 hexadecimal digits or nearly.
    fn names(&self, slots: &[Slot]) -> String {
        let name = |slot: &Slot| match self.compiler.names[*slot].trim_start_matches("_:") {
            name if name.len() > 24 && name.bytes().all(|byte| byte.is_ascii_hexdigit()) => format!("?_{slot}"),
            name => format!("?{name}"),
        };
        slots
            .iter()
            .filter(|slot| !self.compiler.names[**slot].starts_with('('))
            .map(name)
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn place(&self, place: Place) -> String {
        match place {
            Place::Slot(slot) => self.names(&[slot]),
            Place::Term(id) => match self.compiler.dataset.terms.term(id) {
                Term::NamedNode(iri) => ns::compact(iri.as_str()),
                term => term.to_string(),
            },
        }
    }
}
