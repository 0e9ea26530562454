//! Turns the records of a snapshot into documents for the index.

use std::rc::Rc;

use oxrdf::Literal;
use rustc_hash::{FxHashMap, FxHashSet};
use tantivy::TantivyDocument;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::concepts::{Concept, Concepts};
use super::schema::{Fields, PROPERTY_FIELD, days, element_name, text_field};
use super::words::each_word;
use super::{Facet, Indexing};
use crate::reason::{Facts, Plain, Reasoner};
use crate::scheme::time_of;
use crate::store::id::{self, Id};
use crate::store::{Reader, Scan};
use crate::view::{Records, StoredNodes};
use crate::vocab::Prefers;

/// Values whose dumb-down is remembered. Past this many the memory starts afresh, so that it stays flat.
const REMEMBERED: usize = 50_000;
const FILING_BYTES: usize = 48;

/// What an index holds.
#[derive(Clone, Copy, Debug, Hash)]
pub(super) enum Scope<'s> {
    /// The simple view.
    Elements,
    /// The values of a property and its refinements.
    Property(&'s str),
}

impl Scope<'_> {
    pub(super) fn takes(self, facts: &Facts) -> bool {
        match self {
            Self::Elements => !facts.elements.is_empty(),
            Self::Property(iri) => facts.iri == iri || facts.refines.iter().any(|parent| *parent == iri),
        }
    }
}

/// Where the values of a property go.
struct Target {
    field: usize,
    element: String,
    prefers: Prefers,
}

/// What one value adds to each record that has it.
#[derive(Default)]
struct Entry {
    /// The dumb-down, and then other labels of the concept.
    texts: Vec<String>,
    /// Each with its key and its label.
    headings: Vec<(Facet, String, String)>,
    concepts: Vec<Id>,
    /// Each with the year in which it starts.
    dates: Vec<([u32; 2], Option<i64>)>,
}

pub(super) struct Documents<'d> {
    reader: &'d Reader<'d>,
    reasoner: &'d Reasoner,
    scope: Scope<'d>,
    pub fields: Fields,
    nodes: StoredNodes<'d>,
    records: Records<'d>,
    concepts: Concepts<'d>,
    spo: Scan<'d, 5>,
    targets: FxHashMap<Id, Rc<[Target]>>,
    entries: FxHashMap<(Id, Id), Rc<[Entry]>>,
    /// The statements that have been looked at.
    pub rows: u64,
}

pub(super) fn concept_tag(concept: Id) -> String {
    format!("concept:{concept}")
}

impl<'d> Documents<'d> {
    pub(super) fn new(&Indexing { reader, reasoner, scope, .. }: &Indexing<'d>) -> Self {
        Self {
            reader,
            reasoner,
            scope,
            fields: Fields::new(reasoner.hierarchy().elements.len()),
            nodes: StoredNodes::new(reader),
            records: Records::new(reader, reasoner),
            concepts: Concepts::new(reader, reasoner.vocabulary()),
            spo: reader.spo(),
            targets: FxHashMap::default(),
            entries: FxHashMap::default(),
            rows: 0,
        }
    }

    /// The document of a subject, if the index is to have one.
    pub(super) fn of(&mut self, subject: Id) -> Option<TantivyDocument> {
        let rows: Vec<_> = self.spo.with_prefix([subject]).collect();
        self.rows += rows.len() as u64;
        let mut sources = Vec::new();
        for &[_, graph, _, property, _] in &rows {
            if sources.last() != Some(&graph) && self.counts(property) {
                sources.push(graph);
            }
        }
        // Asked for a property outside Dublin Core, such as a label, people mean whatever has it.
        let is_left_out = || {
            let is_taken = |row: &[Id; 5]| self.records.makes_record(row[3]) && self.counts(row[3]);
            self.records.is_excluded(subject) && rows.iter().any(is_taken)
        };
        if sources.is_empty() || is_left_out() {
            return None;
        }
        let mut document = TantivyDocument::with_capacity(1024);
        document.add_u64(self.fields.id, subject);
        let (mut seen, mut earliest, mut has_title) = (FxHashSet::default(), None, false);
        let mut is_new = |kind: usize, text: &str| seen.insert(xxh3_64_with_seed(text.as_bytes(), kind as u64));
        for [.., property, value] in rows {
            let targets = self.targets(property);
            for (target, entry) in targets.iter().zip(self.entries(property, &targets, value).iter()) {
                for text in entry.texts.iter().filter(|text| is_new(target.field, text)) {
                    document.add_text(text_field(target.field), text);
                    if target.element == "title" && !std::mem::replace(&mut has_title, true) {
                        document.add_bytes(self.fields.filing_title, &filing_title(text));
                    }
                }
                for (facet, key, label) in
                    entry.headings.iter().filter(|(facet, key, _)| is_new(!(*facet as usize), key))
                {
                    self.add_heading(&mut document, *facet, key, label);
                }
                entry.concepts.iter().for_each(|concept| document.add_text(self.fields.tags, concept_tag(*concept)));
                for &([first, last], year) in &entry.dates {
                    document.add_u64(self.fields.dates, u64::from(first) << 32 | u64::from(last));
                    earliest = earliest.into_iter().chain(year.map(|year| (first, year))).min();
                }
            }
        }
        // A record counts under its earliest date: repositories add later ones when they take it in.
        if let Some((first, year)) = earliest {
            document.add_u64(self.fields.earliest, first.into());
            let decade = (year.div_euclid(10) * 10).to_string();
            self.add_heading(&mut document, Facet::Decade, &decade, &format!("{decade}s"));
        }
        for (key, label) in sources.into_iter().filter_map(|graph| Facet::Source.heading(self.reader.source_iri(graph)))
        {
            self.add_heading(&mut document, Facet::Source, &key, &label);
        }
        Some(document)
    }

    fn add_heading(&self, document: &mut TantivyDocument, facet: Facet, key: &str, label: &str) {
        document.add_text(self.fields.tags, facet.tag(key));
        document.add_bytes(self.fields.facets[facet as usize], [key, "\0", label].concat().as_bytes());
    }

    /// Whether a statement with this property gives its subject a document.
    fn counts(&self, property: Id) -> bool {
        match self.scope {
            Scope::Elements => self.records.makes_record(property),
            scope => scope.takes(&self.nodes.facts(property, self.reasoner)),
        }
    }

    fn targets(&mut self, property: Id) -> Rc<[Target]> {
        let Self { reasoner, nodes, scope, targets, .. } = self;
        let make = || {
            let facts = nodes.facts(property, reasoner);
            let mut elements = facts.elements.iter().filter_map(|reached| {
                let field = reasoner.hierarchy().elements.iter().position(|element| *element == reached.element)?;
                Some(Target { field, element: element_name(&reached.element).to_owned(), prefers: reached.prefers })
            });
            match scope {
                Scope::Elements => elements.collect(),
                Scope::Property(_) => {
                    let none = Target { field: 0, element: String::new(), prefers: Prefers::Label };
                    let target = Target { field: PROPERTY_FIELD, ..elements.next().unwrap_or(none) };
                    scope.takes(&facts).then_some(target).into_iter().collect()
                }
            }
        };
        targets.entry(property).or_insert_with(make).clone()
    }

    /// One for each target.
    fn entries(&mut self, property: Id, targets: &[Target], value: Id) -> Rc<[Entry]> {
        if let Some(entries) = self.entries.get(&(property, value)) {
            return entries.clone();
        }
        let entries: Rc<[_]> = targets.iter().map(|target| self.entry(target, value)).collect();
        if entries.iter().any(|entry| !entry.headings.is_empty() || !entry.dates.is_empty()) {
            if self.entries.len() == REMEMBERED {
                self.entries.clear();
            }
            self.entries.insert((property, value), entries.clone());
        }
        entries
    }

    fn entry(&self, target: &Target, value: Id) -> Entry {
        let text = |plain| match plain {
            Plain::TextOf(value) => self.reader.text(value).to_owned(),
            Plain::Made(literal) => Literal::value(&literal).to_owned(),
        };
        let texts: Vec<_> = self.reasoner.plain_values(&self.nodes, value, target.prefers).map(text).collect();
        let mut entry = Entry::default();
        if let Some(facet) = Facet::of_element(&target.element) {
            let headings = texts.iter().filter_map(|text| facet.heading(text));
            entry.headings = headings.map(|(key, label)| (facet, key, label)).collect();
        }
        if target.element == "date" {
            let times = texts.iter().filter_map(|text| time_of(&Literal::new_simple_literal(text)));
            entry.dates = times.map(|time| (days(&time), time.start().map(|start| start.year()))).collect();
        }
        // A resource is its own concept. A string under dc:subject names any that has it as a label.
        let mut concepts: Vec<&Concept<'_>> = self.concepts.with_id(value).collect();
        if concepts.is_empty() && id::tag(value) != id::IRI {
            let subjects = entry.headings.iter().filter(|(facet, ..)| *facet == Facet::Subject);
            concepts.extend(subjects.flat_map(|(_, key, _)| self.concepts.with_label(key)));
        }
        entry.concepts = concepts.iter().filter_map(|concept| concept.stored).collect();
        let is_other = |label: &&&str| !texts.iter().any(|text| text.eq_ignore_ascii_case(label));
        let labels = concepts.iter().flat_map(|concept| &concept.labels).filter(is_other);
        let labels: Vec<_> = labels.map(|label| (*label).to_owned()).collect();
        Entry { texts: texts.into_iter().chain(labels).collect(), ..entry }
    }
}

/// What a title is sorted by.
fn filing_title(title: &str) -> Vec<u8> {
    let mut key = Vec::new();
    each_word(&title[..title.floor_char_boundary(FILING_BYTES * 2)], |word| key.extend(word.bytes().chain([b' '])));
    key.truncate(FILING_BYTES);
    key
}
