//! The graph of a page as it grows: its statements, its open lists, and the patterns that are copied at the end.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNode, GraphName, NamedNode, NamedNodeRef, NamedOrBlankNode, Quad, Term};
use oxsdatatypes::{Date, DateTime, Duration, GYear, GYearMonth, Time};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Error, Result, limits};
use crate::read::document::mebibytes;

const COPY: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("http://www.w3.org/ns/rdfa#copy");
const PATTERN: NamedNodeRef<'_> = NamedNodeRef::new_unchecked("http://www.w3.org/ns/rdfa#Pattern");

#[derive(Default)]
pub(super) struct Output {
    quads: Vec<Quad>,
    /// For each open subject, its lists by their property, each with the order in which it began.
    lists: Vec<FxHashMap<NamedNode, (usize, Vec<Term>)>>,
    blank_nodes: u64,
    statements: usize,
    bytes: usize,
}

impl Output {
    pub(super) fn blank_node(&mut self) -> NamedOrBlankNode {
        self.blank_nodes += 1;
        BlankNode::new_unchecked(format!("r{}", self.blank_nodes)).into()
    }

    /// Nested elements each repeat the text below them, so a page can say far more than it holds.
    fn count(&mut self, property: &NamedNode, object: &Term) -> Result<()> {
        self.statements += 1;
        self.bytes += property.as_str().len();
        self.bytes += match object {
            Term::Literal(literal) => literal.value().len(),
            Term::NamedNode(iri) => iri.as_str().len(),
            Term::BlankNode(_) => 0,
        };
        if self.statements > limits::RECORD_STATEMENTS || self.bytes > 2 * limits::RECORD_BYTES {
            let most = format!("{} or {} statements", mebibytes(2 * limits::RECORD_BYTES), limits::RECORD_STATEMENTS);
            return Err(Error::limit("the RDFa of a page", most));
        }
        Ok(())
    }

    pub(super) fn push(&mut self, subject: &NamedOrBlankNode, property: NamedNode, object: Term) -> Result<()> {
        self.bytes += if let NamedOrBlankNode::NamedNode(iri) = subject { iri.as_str().len() } else { 0 };
        self.count(&property, &object)?;
        self.quads.push(Quad::new(subject.clone(), property, object, GraphName::DefaultGraph));
        Ok(())
    }

    pub(super) fn open_lists(&mut self) -> usize {
        self.lists.push(FxHashMap::default());
        self.lists.len() - 1
    }

    pub(super) fn start_list(&mut self, lists: usize, property: &NamedNode) {
        let order = self.lists[lists].len();
        self.lists[lists].entry(property.clone()).or_insert((order, Vec::new()));
    }

    pub(super) fn push_in_list(&mut self, lists: usize, property: &NamedNode, member: Term) -> Result<()> {
        self.count(property, &member)?;
        self.start_list(lists, property);
        self.lists[lists].get_mut(property).into_iter().for_each(|(_, members)| members.push(member.clone()));
        Ok(())
    }

    /// Writes the lists that were opened last.
    pub(super) fn close_lists(&mut self, subject: &NamedOrBlankNode) -> Result<()> {
        let mut lists: Vec<_> = self.lists.pop().into_iter().flatten().collect();
        lists.sort_by_key(|(_, (order, _))| *order);
        for (mut property, (_, members)) in lists {
            let mut previous = subject.clone();
            for member in members {
                let cell = self.blank_node();
                self.push(&previous, std::mem::replace(&mut property, rdf::REST.into()), cell.clone().into())?;
                self.push(&cell, rdf::FIRST.into(), member)?;
                previous = cell;
            }
            self.push(&previous, property, rdf::NIL.into())?;
        }
        Ok(())
    }

    /// The statements, each once, with those of a pattern said of whatever copies it (HTML+RDFa 1.1, section 3.5).
    pub(super) fn finish(mut self) -> Result<Vec<Quad>> {
        let stated = std::mem::take(&mut self.quads);
        let is_pattern = |quad: &Quad| quad.predicate == rdf::TYPE && quad.object.as_ref() == PATTERN.into();
        let mut patterns: FxHashMap<Term, Vec<&Quad>> = stated
            .iter()
            .filter(|quad| is_pattern(quad))
            .map(|quad| (quad.subject.clone().into(), Vec::new()))
            .collect();
        for quad in stated.iter().filter(|quad| !is_pattern(quad)) {
            patterns.get_mut(&quad.subject.clone().into()).into_iter().for_each(|quads| quads.push(quad));
        }
        let is_copy = |quad: &Quad| quad.predicate == COPY && patterns.contains_key(&quad.object);
        let used: FxHashSet<_> = stated.iter().filter(|quad| is_copy(quad)).map(|quad| &quad.object).collect();
        let (mut seen, mut waiting) = (FxHashSet::default(), Vec::new());
        self.statements = 0;
        self.bytes = 0;
        for quad in stated.iter().filter(|quad| !used.contains(&Term::from(quad.subject.clone()))) {
            waiting.push(quad);
            while let Some(next) = waiting.pop() {
                match seen.insert((&quad.subject, &next.predicate, &next.object)) {
                    true if is_copy(next) => waiting.extend(patterns[&next.object].iter().rev()),
                    true => self.push(&quad.subject, next.predicate.clone(), next.object.clone())?,
                    false => {}
                }
                if is_copy(next) {
                    self.count(&next.predicate, &next.object)?;
                }
            }
        }
        Ok(self.quads)
    }
}

/// The datatype that the text of a `<time>` has by its form.
pub(super) fn time_type(text: &str) -> Option<NamedNodeRef<'static>> {
    let forms = [
        (text.parse::<Duration>().is_ok(), xsd::DURATION),
        (text.parse::<DateTime>().is_ok(), xsd::DATE_TIME),
        (text.parse::<Date>().is_ok(), xsd::DATE),
        (text.parse::<Time>().is_ok(), xsd::TIME),
        (text.parse::<GYearMonth>().is_ok(), xsd::G_YEAR_MONTH),
        (text.parse::<GYear>().is_ok(), xsd::G_YEAR),
    ];
    forms.into_iter().find_map(|(fits, datatype)| fits.then_some(datatype))
}
