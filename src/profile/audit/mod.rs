//! One pass over a collection, in files or in a store, that checks each resource and counts what it has.

mod intake;

use std::io::BufWriter;

use intake::Intake;
pub(super) use intake::LINE;
use serde::Serialize;

use super::check::{Checker, Fault, Graph, Item, Terms};
use super::figures::{Counter, Figures};
use super::findings::{Each, Findings, Group, Site, Totals};
use super::suggestions::Suggestions;
use super::{ADVICE, Profile};
use crate::api::convert::read_cleaned;
use crate::api::{ExportOptions, Store};
use crate::backend::Selection;
use crate::backend::TemporaryStore;
use crate::format::Format;
use crate::model::source_name;
use crate::model::{Diagnostic, Log, Result};
use crate::read::{Input, ReadOptions, relay};
use crate::reason::{Nodes, Shape, ViewOptions};
use crate::rules::Rules;
use crate::store::id::{self, Id, NONE, Numbers};
use crate::view::Context;
use crate::view::Walk;
use crate::vocab::Vocabulary;
use crate::write::Destination;

/// What the readers would log, and a finding says better.
const FOUND_HERE: &[&str] = &["invalid-value", "unknown-term", "unknown-field", "scheme-unknown"];

/// What to look for.
#[derive(Default)]
pub(crate) struct Audit<'s> {
    /// `None` is the general advice.
    pub profile: Option<&'s Profile>,
    /// Whether to count elements and values too.
    pub has_figures: bool,
    /// Whether to work out the cleaning rules that would help.
    pub has_suggestions: bool,
    /// Cleaning rules, which apply before any check.
    pub rules: Option<&'s Rules>,
    pub each: Option<Each<'s>>,
    /// Called for each resource. An error ends the audit.
    pub watch: Option<&'s dyn Fn() -> Result<()>>,
}

/// What an audit found.
#[derive(Debug, Serialize)]
pub(crate) struct Report {
    pub profile: Option<String>,
    pub records: u64,
    pub statements: u64,
    pub sources: u64,
    /// The size of an embedded store.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bytes: Option<u64>,
    /// The records, and the other resources that a shape applied to or that have a fault.
    pub checked: u64,
    #[serde(flatten)]
    pub totals: Totals,
    #[serde(flatten)]
    pub figures: Option<Figures>,
    pub rules: Vec<Group>,
    #[serde(skip)]
    pub suggestions: Option<Suggestions>,
}

/// An audit under way.
struct Pass<'p, 's> {
    profile: &'p Profile,
    vocabulary: &'p Vocabulary,
    log: &'p Log,
    terms: &'p Terms,
    rules: Option<&'s Rules>,
    watch: Option<&'s dyn Fn() -> Result<()>>,
    findings: Findings<'s>,
    counter: Option<Counter>,
    report: Report,
    is_anything_shaped: bool,
}

impl<'s> Audit<'s> {
    pub(crate) fn files(
        self,
        inputs: &[Input],
        read: &ReadOptions,
        vocabulary: &Vocabulary,
        log: &Log,
    ) -> Result<Report> {
        self.run(vocabulary, log, |pass| pass.read(inputs, read, false))
    }

    /// A remote store, and one whose records are to be cleaned on the way, is first copied to a temporary file.
    pub(crate) fn store(self, store: &Store, selection: &Selection, log: &Log) -> Result<Report> {
        let vocabulary = &store.vocabulary(log)?;
        self.run(vocabulary, log, |pass| {
            if let Some(embedded) = store.embedded.as_ref().filter(|_| pass.rules.is_none()) {
                pass.report.bytes = Some(embedded.database.bytes()?);
                let (view, context) = (ViewOptions::default(), Context { vocabulary, log });
                return embedded.walk(selection, &view, context, |walk, records| {
                    pass.report.sources = walk.graphs().len() as u64;
                    pass.walk(walk, records)
                });
            }
            let (copy, mut options) = (tempfile::NamedTempFile::new()?, ExportOptions::default());
            options.write.format = Format::NQuads;
            let mut out = BufWriter::new(copy.as_file());
            store.export_to(Destination::Stream(&mut out), selection, &options, log)?;
            out.into_inner().map_err(std::io::IntoInnerError::into_error)?;
            let read = ReadOptions { format: Some(Format::NQuads), ..ReadOptions::default() };
            pass.read(&[Input::path(copy.path())], &read, true)
        })
    }

    fn run(
        self,
        vocabulary: &Vocabulary,
        log: &Log,
        feed: impl FnOnce(&mut Pass<'_, 's>) -> Result<()>,
    ) -> Result<Report> {
        let advice;
        let profile = match self.profile {
            Some(profile) => profile,
            None => {
                advice = ADVICE.read()?;
                &advice
            }
        };
        let (terms, mut findings) = (&Terms::default(), Findings::default());
        findings.each = self.each;
        let counter = self.has_figures.then(|| Counter::new(vocabulary)).transpose()?;
        let name = self.profile.map(|profile| profile.name.clone());
        let (totals, rules) = Default::default();
        let report = Report {
            profile: name,
            records: 0,
            statements: 0,
            sources: 0,
            bytes: None,
            checked: 0,
            totals,
            figures: None,
            rules,
            suggestions: self.has_suggestions.then(Suggestions::new),
        };
        let (rules, watch) = (self.rules, self.watch);
        let mut pass = Pass {
            profile,
            vocabulary,
            log,
            terms,
            rules,
            watch,
            findings,
            counter,
            report,
            is_anything_shaped: false,
        };
        feed(&mut pass)?;
        if !pass.is_anything_shaped && self.profile.is_some() && pass.report.statements > 0 {
            log.report("profile-unused", "", || {
                Diagnostic::warning("no shape of the profile applies to anything, so its rules were not tried")
                    .with_help("a shape with an rdf:type row applies only to resources of that type")
            });
        }
        let (totals, rules) = pass.findings.finish();
        Ok(Report {
            totals,
            rules,
            figures: pass.counter.map(|counter| counter.finish(&profile.prefixes)),
            ..pass.report
        })
    }
}

impl<'p> Pass<'p, '_> {
    /// With `is_copy`, the input is a store's, and its graphs are sources.
    fn read(&mut self, inputs: &[Input], options: &ReadOptions, is_copy: bool) -> Result<()> {
        let (vocabulary, spool) = (self.vocabulary, TemporaryStore::default());
        let log = if is_copy && self.rules.is_none() { Log::new() } else { self.log.muting(FOUND_HERE) };
        let (rules, context) = (self.rules, Context { vocabulary, log: &log });
        let mut intake = Intake::new(self, &spool, is_copy)?;
        relay(|sink| read_cleaned(inputs, options, rules, context, sink), &mut intake)?;
        intake.finish()
    }

    /// Takes these records of a snapshot, or all its resources.
    fn walk(&mut self, mut walk: Walk<'_, '_>, records: Option<Vec<Id>>) -> Result<()> {
        let (reader, reasoner) = (walk.reader(), walk.reasoner());
        let nodes = crate::view::StoredNodes::new(reader);
        let mut checker = Checker::new(self.profile, &nodes, reasoner, self.terms, self.log);
        let (mut chosen, mut claimed) = (Numbers::default(), Numbers::default());
        records.iter().flatten().filter(|it| !id::is_literal(**it)).for_each(|it| _ = chosen.insert(id::number(*it)));
        for (property, _) in reader.properties().filter(|_| self.profile.follows_values()) {
            let term = self.terms.get(nodes.facts(property, reasoner), self.profile, reasoner);
            let mut rules = self.profile.shapes.iter().flat_map(|shape| &shape.rules);
            if rules.any(|rule| !rule.shapes.is_empty() && !rule.shapes.contains(&0) && term.is_under(&rule.property)) {
                let mut pos = reader.pos();
                let values = pos.with_prefix([property]).map(|[_, value, ..]| value);
                values.filter(|value| !id::is_literal(*value)).for_each(|value| _ = claimed.insert(id::number(value)));
            }
        }
        let line_property = reader.iri(LINE.as_str());
        walk.each_subject(|walk, subject, graph| {
            if records.is_some() && !chosen.contains(id::number(subject)) {
                return Ok(());
            }
            let mut statements = walk.statements(subject, graph);
            let line = statements.iter().find(|[property, _]| Some(*property) == line_property);
            let line = line.and_then(|[_, line]| reader.text(*line).parse().ok());
            statements.retain(|[property, _]| Some(*property) != line_property);
            self.report.statements += statements.len() as u64;
            let file = (graph != NONE).then(|| source_name(reader.text(graph)));
            let record = if let Shape::Iri(iri) = nodes.shape(subject) { Some(iri.as_str()) } else { None };
            let is_record = walk.is_record(&statements) && !walk.records.is_excluded(subject);
            let items = checker.items(statements.into_iter().map(|[p, value]| (nodes.facts(p, reasoner), value)));
            let is_unclaimed = records.is_some() || !claimed.contains(id::number(subject));
            let site = Site { record, file: file.as_deref(), line, ..Site::default() };
            self.resource(&mut checker, &items, &[], is_record, is_unclaimed, site)
        })
    }

    /// `repeats` are the statements that a file makes a second time.
    fn resource<'a, G: Graph<'a>>(
        &mut self,
        checker: &mut Checker<'_, 'a, 'p, G>,
        items: &[Item<'a, G::Value>],
        repeats: &[Item<'a, G::Value>],
        is_record: bool,
        is_unclaimed: bool,
        site: Site<'_>,
    ) -> Result<()> {
        self.watch.map(|watch| watch()).transpose()?;
        let mut faults = Vec::new();
        let is_shaped = checker.resource(items, is_record, is_unclaimed, &mut faults);
        faults.extend(repeats.iter().filter(|_| is_record).map(Fault::stated_twice));
        self.is_anything_shaped |= is_shaped;
        self.report.records += u64::from(is_record);
        self.report.checked += u64::from(is_record || is_shaped || !faults.is_empty());
        if let Some(counter) = self.counter.as_mut().filter(|_| is_record) {
            counter.record(items, site.file.unwrap_or("default"));
        }
        if let Some(suggestions) = self.report.suggestions.as_mut().filter(|_| is_record) {
            suggestions.record(items.iter().chain(repeats));
        }
        let site = if faults.is_empty() { site } else { site.described_by(items) };
        self.findings.add(&faults, site, self.profile, self.vocabulary)
    }
}
