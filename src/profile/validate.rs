//! Validation as a program uses it.

use super::{Audit, Finding, Profile, Report, SourceElements};
use crate::api::Store;
use crate::model::{Error, Log, Result};
use crate::read::{Input, ReadOptions};
use crate::rules::Rules;
use crate::vocab::Vocabulary;

/// Options for [`validate`] and [`Store::validate`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ValidateOptions {
    /// How to read files. `strict` has no effect, as validation changes nothing.
    pub read: ReadOptions,
    /// The profile. Schemes, terms and encodings are checked with or without one.
    pub profile: Option<Profile>,
    /// The terms to reason with in files. A store has its own.
    pub vocabulary: Vocabulary,
    /// In a store, the sources to check, by name, IRI or path. Empty means all.
    pub sources: Vec<String>,
    /// In a store, a SPARQL graph pattern that binds `?record` to the records to check.
    pub pattern: Option<String>,
    /// Rules that clean the records before they are checked. A store is not changed.
    pub rules: Option<Rules>,
}

/// What a validation came to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Validated {
    /// The records that it read.
    pub records: u64,
    /// The findings that are errors.
    pub errors: u64,
    /// The findings that are warnings.
    pub warnings: u64,
}

/// Checks the records of `inputs`, and gives each finding to `each`.
///
/// ```
/// use dcstore::{Input, Level, Log, Profile, ValidateOptions};
///
/// let table = Input::bytes("reports.csv", "dc.title,dc.identifier\nFlood defences,urn:example:1\n");
/// let mut options = ValidateOptions::default();
/// options.profile = Some(Profile::shipped("dc-gov")?);
/// let mut errors = Vec::new();
/// dcstore::validate(&[table], &options, &Log::new(), |finding| {
///     errors.extend((finding.level == Level::Error).then(|| finding.message.to_owned()));
/// })?;
/// assert_eq!(errors, ["dc:creator is missing"]);
/// # Ok::<(), dcstore::Error>(())
/// ```
pub fn validate(
    inputs: &[Input],
    options: &ValidateOptions,
    log: &Log,
    each: impl FnMut(&Finding<'_>),
) -> Result<Validated> {
    run(each, |audit| options.audit_files(audit, inputs, log))
}

/// A starting table of cleaning rules for `inputs`, as CSV that [`Rules::read`] takes. Each row has a note on what it
/// would change.
pub fn suggest_rules(inputs: &[Input], options: &ValidateOptions, log: &Log) -> Result<String> {
    suggest(|audit| options.audit_files(audit, inputs, log))
}

/// How many records of each file have each element, the largest file first.
pub fn elements_by_source(inputs: &[Input], options: &ValidateOptions, log: &Log) -> Result<Vec<SourceElements>> {
    count(|audit| options.audit_files(audit, inputs, log))
}

impl Store {
    /// Checks the store's records as [`validate`] checks files.
    pub fn validate(&self, options: &ValidateOptions, log: &Log, each: impl FnMut(&Finding<'_>)) -> Result<Validated> {
        run(each, |audit| options.audit_store(audit, self, log))
    }

    /// What [`suggest_rules`] gives for files.
    pub fn suggest_rules(&self, options: &ValidateOptions, log: &Log) -> Result<String> {
        suggest(|audit| options.audit_store(audit, self, log))
    }

    /// What [`elements_by_source`] gives for files.
    pub fn elements_by_source(&self, options: &ValidateOptions, log: &Log) -> Result<Vec<SourceElements>> {
        count(|audit| options.audit_store(audit, self, log))
    }
}

impl ValidateOptions {
    fn applied_to<'s, 'a: 's>(&'s self, audit: Audit<'a>) -> Audit<'s> {
        let Audit { has_figures, has_suggestions, each, .. } = audit;
        let (profile, rules) = (self.profile.as_ref(), self.rules.as_ref());
        Audit { profile, has_figures, has_suggestions, rules, each: each.map(|each| each as _), watch: None }
    }

    fn audit_files(&self, audit: Audit<'_>, inputs: &[Input], log: &Log) -> Result<Report> {
        if !self.sources.is_empty() || self.pattern.is_some() {
            return Err(Error::usage("sources and a pattern select records of a store, not of files"));
        }
        self.applied_to(audit).files(inputs, &self.read, &self.vocabulary, log)
    }

    fn audit_store(&self, audit: Audit<'_>, store: &Store, log: &Log) -> Result<Report> {
        self.applied_to(audit).store(store, &store.select(&self.sources, self.pattern.as_deref())?, log)
    }
}

fn run(mut each: impl FnMut(&Finding<'_>), work: impl FnOnce(Audit<'_>) -> Result<Report>) -> Result<Validated> {
    let mut each = |finding: &Finding<'_>| {
        each(finding);
        Ok(())
    };
    let Report { records, totals, .. } = work(Audit { each: Some(&mut each), ..Audit::default() })?;
    Ok(Validated { records, errors: totals.errors, warnings: totals.warnings })
}

fn suggest(work: impl FnOnce(Audit<'_>) -> Result<Report>) -> Result<String> {
    let report = work(Audit { has_suggestions: true, ..Audit::default() })?;
    report.suggestions.map_or(Ok(String::new()), |suggestions| suggestions.to_csv())
}

fn count(work: impl FnOnce(Audit<'_>) -> Result<Report>) -> Result<Vec<SourceElements>> {
    Ok(work(Audit { has_figures: true, ..Audit::default() })?.figures.unwrap_or_default().by_source)
}
