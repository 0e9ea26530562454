//! The report as one page that needs no script and no other file. The template escapes all text.

use askama::Template;

use super::{Entry, PROPERTIES, common_folder, counted, entries, number, percent};
use crate::api::Store;
use crate::backend::Selection;
use crate::model::{Diagnostic, Error, Level, Log, Result};
use crate::profile::commonest::Counted;
use crate::profile::figures::{Element, Figures};
use crate::profile::findings::{Example, Group, is_web};
use crate::profile::sources::SourceElements;
use crate::profile::{Audit, Profile, Report};

/// Every rule is under `.report`, so that it can join another page's.
pub(crate) const REPORT_CSS: &str = include_str!("../../../templates/report.css");
/// Groups that lie open, and messages of the readers.
const OPEN: usize = 4;
const MESSAGES: usize = 30;
/// Sources that get a row in the table against the elements.
const SOURCES: usize = 200;

type Link<'l> = &'l dyn Fn(&str) -> Option<String>;

#[derive(Template)]
#[template(path = "report.html")]
struct Fragment<'a> {
    report: &'a Report,
    figures: &'a Figures,
    /// What the readers logged, worst first.
    messages: Vec<(Diagnostic, u64)>,
    link: Link<'a>,
    /// The folder that all the files are in, which their names leave out.
    folder: &'a str,
}

#[derive(Template)]
#[template(path = "report-page.html")]
struct Page<'a> {
    subject: &'a str,
    css: &'a str,
    body: String,
}

/// The whole page. `subject` says what was checked, and `log` has what came up in reading it.
pub(crate) fn page(report: &Report, subject: &str, log: &Log) -> Result<String> {
    let mut messages = log.groups();
    messages.retain(|(first, _)| first.level > Level::Note);
    messages.sort_by_key(|(first, count)| std::cmp::Reverse((first.level, *count)));
    messages.truncate(MESSAGES);
    let body = fragment(report, messages, &|iri| is_web(iri).then(|| iri.to_owned()))?;
    rendered(&Page { subject, css: REPORT_CSS, body })
}

/// The report on a part of a store, as a `div` for a page that has [`REPORT_CSS`].
///
/// `watch` is called for each resource, and can end the work. `link` gives the address of a record's page.
pub(crate) fn quality_of(
    store: &Store,
    selection: &Selection,
    profile: Option<&Profile>,
    watch: &dyn Fn() -> Result<()>,
    link: Link<'_>,
    log: &Log,
) -> Result<String> {
    let audit = Audit { profile, has_figures: true, watch: Some(watch), ..Audit::default() };
    fragment(&audit.store(store, selection, log)?, Vec::new(), link)
}

fn fragment(report: &Report, messages: Vec<(Diagnostic, u64)>, link: Link<'_>) -> Result<String> {
    let files = report.rules.iter().flat_map(|group| {
        let of_examples = group.examples.iter().filter_map(|example| example.file.as_deref());
        group.files.iter().map(|file| file.value.as_str()).chain(of_examples)
    });
    let folder = common_folder(files);
    let figures = report.figures.as_ref();
    rendered(&Fragment { report, figures: figures.unwrap_or(&Figures::default()), messages, link, folder })
}

fn rendered(template: &impl Template) -> Result<String> {
    template.render().map_err(|error| Error::from(error.into_io_error()))
}

/// A bar of a chart.
struct Bar {
    /// A percentage, wide enough to see if it is not none.
    width: String,
    share: String,
    count: String,
}

impl Bar {
    fn new(part: u64, whole: u64) -> Self {
        let width = (part as f64 * 100.0 / whole.max(1) as f64).max(if part > 0 { 0.6 } else { 0.0 });
        Self { width: format!("{width:.1}%"), share: percent(part, whole), count: number(part) }
    }
}

// A template passes its arguments by reference.
impl Fragment<'_> {
    fn bar(&self, part: &u64, whole: &u64) -> Bar {
        Bar::new(*part, *whole)
    }

    /// A cell of the table of sources: how full it is, as a class, and its text.
    fn share(&self, part: &u64, whole: &u64) -> (&'static str, String) {
        let class = match *part {
            0 => "lacking",
            part if part == *whole => "full",
            _ => "partial",
        };
        (class, percent(*part, *whole))
    }

    fn counted(&self, count: &u64, noun: &str) -> String {
        counted(*count, noun)
    }

    fn verdicts(&self) -> [(&'static str, &'static str, Bar); 3] {
        let Report { totals, checked, .. } = self.report;
        [
            ("error", "with errors", Bar::new(totals.records_with_errors, *checked)),
            ("warning", "with only warnings", Bar::new(totals.records_with_warnings, *checked)),
            ("sound", "with neither", Bar::new(self.report.passed(), *checked)),
        ]
    }

    /// The groups that have records to show, each with whether it lies open.
    fn entries(&self) -> impl Iterator<Item = (Entry<'_>, bool)> {
        let groups = self.report.rules.iter().filter(|group| !self.report.is_never_used(group));
        entries(groups).into_iter().enumerate().map(|(position, entry)| (entry, position < OPEN))
    }

    fn sources(&self) -> Vec<(String, SourceElements)> {
        self.figures.largest_sources(SOURCES)
    }

    fn never_used(&self) -> Vec<&Group> {
        self.report.rules.iter().filter(|group| self.report.is_never_used(group)).collect()
    }

    fn short(&self, file: &str) -> String {
        file.strip_prefix(self.folder).unwrap_or(file).to_owned()
    }

    fn address(&self, example: &Example) -> Option<String> {
        example.record.as_deref().and_then(self.link)
    }

    /// The values worth a chart: where none is repeated, none is commonest.
    fn repeated<'e>(&self, element: &'e Element) -> Vec<(&'e Counted, Bar)> {
        let most = element.commonest.first().map_or(0, |value| value.count);
        element
            .commonest
            .iter()
            .filter(|value| value.count > 1)
            .map(|value| (value, Bar::new(value.count, most)))
            .collect()
    }

    fn is_approximate(&self) -> bool {
        let of_elements = self.figures.elements.iter().flat_map(|element| &element.commonest);
        let of_files = self.report.rules.iter().flat_map(|group| &group.files);
        let others = self.figures.well_formed.iter().flat_map(|figure| &figure.commonest_others);
        of_elements.chain(of_files).chain(others).any(|value| !value.exact)
    }
}
