//! Validation as a program uses it.

use super::{Audit, Finding, Profile, Report};
use crate::api::Store;
use crate::model::{Error, Log, Result};
use crate::read::{Input, ReadOptions};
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
    if !options.sources.is_empty() || options.pattern.is_some() {
        return Err(Error::usage("sources and a pattern select records of a store, not of files"));
    }
    run(options.profile.as_ref(), each, |audit| audit.files(inputs, &options.read, &options.vocabulary, log))
}

impl Store {
    /// Checks the store's records as [`validate`] checks files.
    pub fn validate(&self, options: &ValidateOptions, log: &Log, each: impl FnMut(&Finding<'_>)) -> Result<Validated> {
        let selection = self.select(&options.sources, options.pattern.as_deref())?;
        run(options.profile.as_ref(), each, |audit| audit.store(self, &selection, log))
    }
}

fn run(
    profile: Option<&Profile>,
    mut each: impl FnMut(&Finding<'_>),
    work: impl FnOnce(Audit<'_>) -> Result<Report>,
) -> Result<Validated> {
    let mut each = |finding: &Finding<'_>| {
        each(finding);
        Ok(())
    };
    let Report { records, totals, .. } = work(Audit { profile, each: Some(&mut each), ..Audit::default() })?;
    Ok(Validated { records, errors: totals.errors, warnings: totals.warnings })
}
