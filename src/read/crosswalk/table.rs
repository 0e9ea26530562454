//! The tables: those of `vocab/crosswalks/`, and a user's.

use std::path::{Path as FilePath, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::SystemTime;

use super::path::{Condition, Parsed, Path, split};
use super::template::Template;
use crate::model::{Diagnostic, Error, Result, limits};
use crate::read::table::read_settings;
use crate::read::{Context, Document, Input, ReadOptions};

const COLUMNS: [&str; 10] =
    ["path", "condition", "value", "property", "scheme", "role", "iri", "punctuation", "format", "note"];
const NOTE: usize = COLUMNS.len() - 1;
/// What `property` may say in place of a property.
pub(super) const LEAVE_OUT: &str = "none";
pub(super) const RECORD_NAME: &str = "id";
pub(super) const OWN_NAME: &str = "same";

/// A format that has a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Schema {
    Marc,
    Mods,
    DataCite,
    Xoai,
    Citation,
    #[expect(clippy::enum_variant_names, reason = "it is the name of schema.org")]
    SchemaOrg,
}

/// In the order of [`Schema`]'s variants: the name in a `format` column, the name in a message, and the table.
const SCHEMAS: [(&str, &str, &str); 6] = [
    ("marc", "MARC", include_str!("../../../vocab/crosswalks/marc.csv")),
    ("mods", "MODS", include_str!("../../../vocab/crosswalks/mods.csv")),
    ("datacite", "DataCite", include_str!("../../../vocab/crosswalks/datacite.csv")),
    ("xoai", "xoai", include_str!("../../../vocab/crosswalks/xoai.csv")),
    ("citation", "citation tag", include_str!("../../../vocab/crosswalks/citation.csv")),
    ("schema-org", "schema.org", include_str!("../../../vocab/crosswalks/schema-org.csv")),
];

pub(super) struct Row {
    pub path: Path,
    pub condition: Condition,
    pub value: Template,
    pub property: Template,
    /// The cell as it is written. Values come out in the order in which these first stand in the built-in table.
    pub group: String,
    /// `also`: the row leaves its text for later rows.
    pub is_copy: bool,
    pub scheme: Template,
    pub role: Template,
    pub iri: Template,
    /// `see`: the IRI is only related to the value, and does not name it.
    pub is_related: bool,
    pub keeps_punctuation: bool,
    /// The index in [`SCHEMAS`], for a user's row that holds for one format.
    schema: Option<usize>,
}

impl Schema {
    pub(crate) fn label(self) -> &'static str {
        SCHEMAS[self as usize].1
    }

    pub(super) fn built_in(self) -> &'static [Row] {
        static TABLES: [OnceLock<Vec<Row>>; SCHEMAS.len()] = [const { OnceLock::new() }; SCHEMAS.len()];
        TABLES[self as usize].get_or_init(|| built_in(SCHEMAS[self as usize].2).flatten().collect())
    }
}

fn built_in(text: &'static str) -> impl Iterator<Item = Parsed<Row>> {
    let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(text.as_bytes());
    let columns: Vec<_> = reader.headers().into_iter().flatten().map(column).collect();
    reader.into_records().flatten().map(move |cells| Row::parse(&columns, cells.iter()))
}

/// The index in [`COLUMNS`] of a header's cell.
fn column(cell: &str) -> Option<usize> {
    COLUMNS.iter().position(|name| name.eq_ignore_ascii_case(cell.trim()))
}

impl Row {
    pub(super) fn is_for(&self, schema: Schema) -> bool {
        self.schema.is_none_or(|own| own == schema as usize)
    }

    fn parse<'c>(columns: &[Option<usize>], cells: impl Iterator<Item = &'c str>) -> Parsed<Self> {
        let mut row = [""; COLUMNS.len()];
        for (index, cell) in cells.map(str::trim).enumerate().filter(|(_, cell)| !cell.is_empty()) {
            row[columns.get(index).copied().flatten().ok_or(format!("\"{cell}\" stands under no header"))?] = cell;
        }
        let [path, condition, value, property, scheme, role, iri, punctuation, format, _] = row;
        // `245$ab` is the field, with those subfields as its value.
        let (path, value) = match split(path, "$")[..] {
            [tag, _, ..] if !tag.ends_with('/') && value.is_empty() => (tag, format!("{{{}}}", &path[tag.len()..])),
            [tag, _, ..] if !tag.ends_with('/') => {
                return Err(format!(
                    "a row with a value needs the path {0}, or {0}/{1}",
                    tag.trim(),
                    &path[tag.len()..]
                ));
            }
            _ => (path, if value.is_empty() { "{.}" } else { value }.to_owned()),
        };
        let (copied, related) = (property.strip_prefix("also "), iri.strip_prefix("see "));
        let format = if ["marcxml", "mrk"].contains(&format) { "marc" } else { format };
        let schema = SCHEMAS.iter().position(|(name, ..)| name.eq_ignore_ascii_case(format));
        let row = Self {
            path: Path::parse(path)?,
            condition: Condition::parse(condition)?,
            value: Template::parse(&value)?,
            property: Template::parse(copied.unwrap_or(property))?,
            group: copied.unwrap_or(property).to_owned(),
            is_copy: copied.is_some(),
            scheme: Template::parse(scheme)?,
            role: Template::parse(role)?,
            iri: Template::parse(related.unwrap_or(iri))?,
            is_related: related.is_some(),
            keeps_punctuation: punctuation == "keep",
            schema,
        };
        Err(match () {
            () if !row.path.descends() => "the row has no path".into(),
            () if property.is_empty() => format!("the row has no property; \"{LEAVE_OUT}\" leaves a path out"),
            () if !matches!(punctuation, "" | "keep") => "punctuation is either \"keep\" or empty".into(),
            () if schema.is_none() && !format.is_empty() => {
                format!("\"{format}\" is none of the formats {}", SCHEMAS.map(|(name, ..)| name).join(", "))
            }
            () if row.value.has_group() && !row.condition.has_pattern() => {
                "the value names a group, and the condition has no regular expression".into()
            }
            () => return Ok(row),
        })
    }
}

/// The rows of [`ReadOptions::crosswalk`]. The last table is remembered, since a folder may hold a file a record.
pub(super) fn users_rows(context: &Context<'_>) -> Result<Arc<[Row]>> {
    type Version = (PathBuf, Option<(u64, SystemTime)>);
    static LAST: Mutex<Option<(Version, Arc<[Row]>)>> = Mutex::new(None);

    let Some(path) = &context.options.crosswalk else { return Ok(Arc::default()) };
    let file = std::fs::metadata(path).ok().filter(|file| file.is_file());
    let version = (path.clone(), file.and_then(|file| Some((file.len(), file.modified().ok()?))));
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    match &*last {
        Some((known, rows)) if *known == version => Ok(rows.clone()),
        _ => Ok(last.insert((version, read(path, context)?.into())).1.clone()),
    }
}

fn read(path: &FilePath, context: &Context<'_>) -> Result<Vec<Row>> {
    let read = |document: Document<'_>, context: &Context<'_>| {
        let is_column = |cell: &str| column(cell).is_some();
        let (mut header, mut rows) = (None, Vec::new());
        read_settings(document, context, &is_column, &mut |cells| {
            let fault = |cause| Error::syntax(cause).at(cells.number, None);
            let has = |name: &str| cells.cells().any(|cell| cell.trim().eq_ignore_ascii_case(name));
            match &header {
                None if has("path") && has("property") => {
                    let known = |cell: &str| {
                        column(cell).or_else(|| {
                            (!cell.is_empty()).then(|| {
                                context.report("column-unknown", cell, Some(cells.number), || {
                                    Diagnostic::warning(format!(
                                        "\"{cell}\" is not a column of a crosswalk, and was passed over"
                                    ))
                                    .with_help(format!("the columns are {}", COLUMNS.join(", ")))
                                });
                                NOTE
                            })
                        })
                    };
                    header = Some(cells.cells().map(known).collect::<Vec<_>>());
                }
                None => {}
                Some(_) if rows.len() == limits::PROFILE_ROWS => {
                    return Err(Error::limit("the length of a crosswalk", format_args!("{} rows", rows.len())));
                }
                Some(_) if has("path") && has("property") => {}
                Some(header) => {
                    let row = Row::parse(header, cells.cells()).map_err(fault)?;
                    row.condition.check().map_err(fault)?;
                    check_properties(&row, cells.number, context)?;
                    rows.push(row);
                }
            }
            Ok(())
        })?;
        header.map(|_| rows).ok_or_else(|| Error::syntax("a crosswalk needs a header with \"path\" and \"property\""))
    };
    Input::path(path).with_document(&ReadOptions::default(), context.vocabulary, context.log, read)
}

fn check_properties(row: &Row, line: u64, context: &Context<'_>) -> Result<()> {
    for name in row.property.constants().filter(|name| ![LEAVE_OUT, RECORD_NAME, OWN_NAME].contains(name)) {
        let Some(property) = context.vocabulary.property_named(name) else {
            let hint = context.vocabulary.hint(name);
            return Err(Error::syntax(format!("\"{name}\" is not a property{hint}"))
                .at(line, None)
                .with_help("write a prefixed name such as dcterms:issued, or an IRI"));
        };
        if let Some((code, message)) = property.warning {
            context.report(code, property.iri.as_str(), Some(line), || Diagnostic::warning(message));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vocab::Vocabulary;

    #[test]
    fn every_built_in_row_is_sound() {
        let vocabulary = Vocabulary::new();
        for (name, _, text) in SCHEMAS {
            assert_eq!(built_in(text).count(), text.lines().count() - 1, "{name}");
            for (index, row) in built_in(text).enumerate() {
                let row = row.unwrap_or_else(|cause| panic!("{name}.csv:{}: {cause}", index + 2));
                row.condition.check().unwrap();
                for name in row.property.constants().filter(|name| ![LEAVE_OUT, RECORD_NAME, OWN_NAME].contains(name)) {
                    assert!(vocabulary.property_named(name).is_some_and(|known| known.warning.is_none()), "{name}");
                }
            }
        }
    }
}
