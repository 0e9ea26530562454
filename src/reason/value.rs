//! The dumb-down of a value: always a plain string, keeping its language.

use oxrdf::vocab::rdf;
use oxrdf::{Literal, LiteralRef, NamedNodeRef};
use rustc_hash::FxHashSet;

use super::nodes::{Leaf, Parts};
use super::{Nodes, Reasoner, Shape};
use crate::model::{limits, ns};
use crate::scheme::{BoundingBox, Period, Point, Syntax};
use crate::vocab::Prefers;

/// A result of dumbing a value down.
#[derive(Clone, Debug)]
pub(crate) enum Plain<V> {
    /// The text of this literal, with its language, or of this IRI. The store needs no string to give it.
    TextOf(V),
    /// Text that the graph does not hold.
    Made(Literal),
}

/// The results for one value, and how they came about.
pub(super) struct Resolution<V> {
    /// Each with the part of the value that it is, for people.
    pub results: Vec<(Plain<V>, &'static str)>,
    /// Blank nodes that gave nothing.
    pub lost: usize,
    /// Further labels and alternatives in a language that already has one.
    pub passed: usize,
    seen: FxHashSet<V>,
}

impl<V> Default for Resolution<V> {
    fn default() -> Self {
        Self { results: Vec::new(), lost: 0, passed: 0, seen: FxHashSet::default() }
    }
}

pub(super) const TEXT: &str = "its text";

/// A literal with no datatype.
pub(super) fn plain(text: impl Into<String>, language: Option<&str>) -> Literal {
    match language {
        Some(language) => Literal::new_language_tagged_literal_unchecked(text, language),
        None => Literal::new_simple_literal(text),
    }
}

impl<V: Copy> Plain<V> {
    pub(crate) fn into_literal<'a>(self, nodes: &impl Nodes<'a, Value = V>) -> Literal {
        match self {
            Self::Made(literal) => literal,
            Self::TextOf(value) => match nodes.shape(value) {
                Shape::Literal(literal) => plain(literal.value(), literal.language()),
                Shape::Iri(iri) => plain(iri.as_str(), None),
                Shape::Blank => plain("", None),
            },
        }
    }
}

impl Reasoner {
    /// Whether every literal of this datatype dumbs down to its own text.
    pub(crate) fn keeps_text(&self, datatype: &str) -> bool {
        let vocabulary = self.vocabulary();
        datatype.starts_with(ns::XSD)
            || !(datatype == rdf::XML_LITERAL.as_str()
                || vocabulary.syntax(datatype).is_some_and(|syntax| syntax.is_structured())
                || vocabulary.has_codes(datatype))
    }

    /// The plain strings for a value under an element that prefers this part of a node.
    pub(crate) fn plain_values<'a, N: Nodes<'a>>(
        &self,
        nodes: &N,
        value: N::Value,
        prefers: Prefers,
    ) -> impl Iterator<Item = Plain<N::Value>> + use<'a, N> {
        let mut resolution = Resolution::default();
        self.resolve(nodes, value, prefers, &[], 0, &mut resolution);
        resolution.results.into_iter().map(|(plain, _)| plain)
    }

    /// `schemes` are those of the node whose `rdf:value` this is.
    pub(super) fn resolve<'a, N: Nodes<'a>>(
        &self,
        nodes: &N,
        value: N::Value,
        prefers: Prefers,
        schemes: &[NamedNodeRef<'a>],
        depth: usize,
        out: &mut Resolution<N::Value>,
    ) {
        if let Shape::Literal(literal) = nodes.shape(value) {
            return self.resolve_literal(value, literal, prefers, schemes, out);
        }
        if depth > limits::NESTING {
            out.lost += 1;
            return;
        }
        let mut leaves = Vec::new();
        out.passed += self.leaves(nodes, value, &mut out.seen, depth, &mut leaves);
        for leaf in leaves {
            match (leaf.shape, &leaf.parts) {
                (Shape::Literal(literal), _) if leaf.is_default => {
                    out.results.push((Plain::Made(plain(literal.value(), None)), "a member"));
                }
                (Shape::Literal(literal), _) => {
                    let before = out.results.len();
                    self.resolve_literal(leaf.value, literal, prefers, schemes, out);
                    relabel(&mut out.results[before..], "a member");
                }
                (_, Some(parts)) => self.resolve_node(nodes, &leaf, parts, prefers, depth, out),
                (_, None) => {}
            }
        }
    }

    fn resolve_literal<V>(
        &self,
        value: V,
        literal: LiteralRef<'_>,
        prefers: Prefers,
        schemes: &[NamedNodeRef<'_>],
        out: &mut Resolution<V>,
    ) {
        let vocabulary = self.vocabulary();
        let datatype = literal.language().is_none().then(|| literal.datatype());
        for scheme in datatype.iter().chain(schemes).map(|iri| iri.as_str()).filter(|iri| !self.keeps_text(iri)) {
            let in_dcsv = || vocabulary.syntax(scheme)?.readable(literal.value());
            if let Some(text) = readable_xml(literal.value()).or_else(in_dcsv) {
                return out.results.push((Plain::Made(plain(text, literal.language())), "its readable form"));
            }
            let labels = vocabulary.code_labels(scheme, literal.value()).filter(|_| prefers == Prefers::Label);
            if let Some(labels @ [_, ..]) = labels {
                return known_labels(labels, "the label of its code", out);
            }
        }
        out.results.push((Plain::TextOf(value), TEXT));
    }

    fn resolve_node<'a, N: Nodes<'a>>(
        &self,
        nodes: &N,
        leaf: &Leaf<'a, N::Value>,
        parts: &Parts<'a, N::Value>,
        prefers: Prefers,
        depth: usize,
        out: &mut Resolution<N::Value>,
    ) {
        #[derive(Clone, Copy)]
        enum Part {
            Iri,
            Value,
            TypeName,
            Label,
            KnownLabel,
            Pieces,
        }
        let order: &[Part] = match prefers {
            Prefers::Iri => &[Part::Iri, Part::Value, Part::Label, Part::Pieces],
            Prefers::Value => &[Part::Value, Part::TypeName, Part::Label, Part::KnownLabel, Part::Pieces, Part::Iri],
            Prefers::Label => &[Part::Label, Part::KnownLabel, Part::Value, Part::Pieces, Part::Iri],
        };
        let iri = if let Shape::Iri(iri) = leaf.shape { Some(iri.as_str()) } else { None };
        let before = out.results.len();
        for part in order {
            match (part, iri) {
                (Part::Iri, Some(_)) => out.results.push((Plain::TextOf(leaf.value), "its IRI")),
                (Part::TypeName, Some(iri)) => {
                    let name = iri.strip_prefix(ns::DCMITYPE).filter(|name| !name.is_empty());
                    out.results.extend(name.map(|name| (Plain::Made(plain(name, None)), "its DCMI Type")));
                }
                (Part::KnownLabel, Some(iri)) => known_labels(self.vocabulary().labels(iri), "its label", out),
                (Part::Value, _) => {
                    for &value in &parts.values {
                        self.resolve(nodes, value, prefers, &parts.schemes, depth + 1, out);
                    }
                    relabel(&mut out.results[before..], "its rdf:value");
                }
                (Part::Label, _) => {
                    let mut languages = FxHashSet::default();
                    let mut labels = Vec::new();
                    for &label in &parts.labels {
                        out.passed += self.leaves(nodes, label, &mut out.seen, depth + 1, &mut labels);
                    }
                    for label in labels {
                        let Shape::Literal(literal) = label.shape else { continue };
                        if !languages.insert(label.language()) {
                            out.passed += 1;
                        } else if label.is_default {
                            out.results.push((Plain::Made(plain(literal.value(), None)), "its label"));
                        } else {
                            out.results.push((Plain::TextOf(label.value), "its label"));
                        }
                    }
                }
                (Part::Pieces, _) if parts.pieces.is_empty() => {}
                (Part::Pieces, _) => {
                    let name = self.name_in_pieces(nodes, parts).map(|name| (name, "the parts of its name"));
                    let period = || {
                        let may_be_period = iri.is_none() || prefers == Prefers::Value || self.is_period(parts);
                        Some((self.period_in_pieces(nodes, parts).filter(|_| may_be_period)?, "its start and end"))
                    };
                    out.results.extend(name.or_else(period).map(|(text, how)| (Plain::Made(text), how)));
                }
                (_, None) => {}
            }
            if out.results.len() > before {
                return;
            }
        }
        out.lost += 1;
    }
}

/// What the XML form of a Period, a Point or a Box dumbs down to: the same as its DCSV does.
fn readable_xml(text: &str) -> Option<String> {
    let xml = Some(text.trim()).filter(|xml| xml.starts_with('<'))?;
    let (syntax, dcsv) = (Period::from_xml(xml).map(|period| (Syntax::Period, period.to_string())))
        .or_else(|_| Point::from_xml(xml).map(|point| (Syntax::Point, point.to_string())))
        .or_else(|_| BoundingBox::from_xml(xml).map(|region| (Syntax::Box, region.to_string())))
        .ok()?;
    Some(syntax.readable(&dcsv).unwrap_or(dcsv))
}

/// The first label of each language.
fn known_labels<V>(labels: &[Literal], how: &'static str, out: &mut Resolution<V>) {
    let mut languages = FxHashSet::default();
    let firsts = labels.iter().filter(|label| languages.insert(label.language()));
    out.results.extend(firsts.map(|label| (Plain::Made(plain(label.value(), label.language())), how)));
}

fn relabel<V>(results: &mut [(Plain<V>, &'static str)], how: &'static str) {
    results.iter_mut().filter(|(_, old)| *old == TEXT).for_each(|(_, old)| *old = how);
}
