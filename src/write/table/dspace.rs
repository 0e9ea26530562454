//! The CSV that DSpace's batch import reads: `id`, then one column for each `schema.element.qualifier[language]`.

use std::io::Write;

use csv::WriterBuilder;
use oxrdf::vocab::rdf;
use rustc_hash::{FxHashMap, FxHashSet};

use super::delimited::cause;
use super::spool::Spool;
use crate::model::{Description, Diagnostic, Error, Flat, Result, Statement, Value, limits, ns};
use crate::syntax::dspace::{AUTHORITY, CONFIDENCE, SEPARATOR};
use crate::syntax::table::{ID, VALUE_SEPARATOR, needs_guard};
use crate::vocab::Vocabulary;
use crate::write::flat::{Fitter, URI};
use crate::write::{Context, Destination, Writer};

/// DSpace's `dc` fields and those with capitals in their names, each with the property and scheme that it stands for.
const REGISTRY: &str = include_str!("../../../vocab/crosswalks/dspace.csv");
/// The `id` of an item that DSpace is to create.
const NEW_ITEM: &str = "+";
const COLLECTION: &str = "collection";
/// The headings that are no metadata fields.
const CONTROLS: [&str; 4] = [ID, COLLECTION, "action", "rowName"];

struct Dspace<'a> {
    out: &'a mut (dyn Write + Send),
    fitter: Fitter<'a>,
    /// The field for a property and a scheme's IRI, which is empty for any scheme. `None` if it can have none.
    fields: FxHashMap<(String, String), Option<String>>,
    registered: FxHashSet<&'static str>,
    /// The number of each heading's column.
    columns: FxHashMap<String, usize>,
    spool: Spool,
}

pub(crate) fn open<'a>(destination: Destination<'a>, context: Context<'a>) -> Result<Box<dyn Writer + 'a>> {
    let (vocabulary, mut fields, mut registered) = (context.vocabulary, FxHashMap::default(), FxHashSet::default());
    for line in REGISTRY.lines().skip(1) {
        let [field, property, scheme] = line.split(',').collect::<Vec<_>>()[..] else { continue };
        registered.insert(field);
        for (name, scheme) in [(field, ""), (property, scheme)].into_iter().filter(|(name, _)| !name.is_empty()) {
            let property = vocabulary.property_named(name).unwrap_or_else(|| vocabulary.field(name));
            let scheme = match scheme {
                "" | URI => scheme.to_owned(),
                token => vocabulary.scheme_named(token).iri.into_string(),
            };
            fields.entry((property.iri.into_string(), scheme)).or_insert(Some(field.to_owned()));
        }
    }
    let columns = [(ID.to_owned(), 0)].into_iter().collect();
    let (out, fitter) = (destination.stream()?, Fitter::new(context));
    Ok(Box::new(Dspace { out, fitter, fields, registered, columns, spool: Spool::new() }))
}

impl Writer for Dspace<'_> {
    fn description(&mut self, record: &Description) -> Result<()> {
        let (mut id, mut cells, mut has_collection) = (None, FxHashMap::<usize, String>::default(), false);
        for statement in &record.statements {
            let (bare, suffix) = without_authority(statement);
            let statement = bare.as_ref().unwrap_or(statement);
            let Some(value) = self.fitter.value(record, statement) else { continue };
            let Some(mut heading) = self.field(record, statement, &value) else { continue };
            let text = value.text.to_owned() + &suffix;
            if heading == ID {
                if id.is_none() && is_item_id(&text) {
                    id = Some(text);
                } else {
                    self.fitter.report(
                        "property-dropped",
                        record,
                        statement,
                        "takes only an item's UUID or number as its id",
                    );
                }
                continue;
            }
            has_collection |= heading == COLLECTION;
            if let Some(language) = value.language.filter(|_| heading.contains('.')) {
                heading.extend(["[", &locale(language), "]"]);
            }
            if text.contains(VALUE_SEPARATOR) || text.ends_with('|') {
                self.fitter.report(
                    "value-split",
                    record,
                    statement,
                    "cannot escape ||, so DSpace will cut a value there",
                );
            }
            let count = self.columns.len();
            if count == limits::TABLE_COLUMNS {
                return Err(Error::limit("the width of a table", format_args!("{count} columns")));
            }
            let cell = cells.entry(*self.columns.entry(heading).or_insert(count)).or_default();
            if cell.is_empty() && needs_guard(&text) && !text.starts_with('\'') {
                let what =
                    "cannot guard a cell that a spreadsheet would run as a formula, so do not open the file in one";
                self.fitter.report("formula-unguarded", record, statement, what);
            }
            cell.extend([if cell.is_empty() { "" } else { VALUE_SEPARATOR }, &text]);
        }
        let id = id.unwrap_or_else(|| NEW_ITEM.to_owned());
        if id == NEW_ITEM && !has_collection {
            self.fitter.context.log.report("name-dropped", "", || {
                Diagnostic::note("the record is written as a new item, without its name and in no collection")
                    .in_record(record.iri())
                    .with_help("DSpace needs a column \"collection\" with a handle: add ds:field.collection by a rule")
            });
        }
        self.spool.push(cells.iter().map(|(number, text)| (*number, text.as_str())).chain([(0, id.as_str())]))
    }

    fn finish(self: Box<Self>) -> Result<()> {
        let mut headers: Vec<_> = self.columns.into_iter().map(|(heading, number)| (number, heading)).collect();
        // The order of DSpace's own export.
        headers.sort_by_key(|(_, heading)| {
            (CONTROLS.iter().position(|own| own == heading).unwrap_or(usize::MAX), heading.clone())
        });
        let mut csv = WriterBuilder::new().from_writer(self.out);
        self.spool.into_rows(headers)?.for_each(|cells| csv.write_record(cells).map_err(cause))?;
        Ok(csv.flush()?)
    }
}

impl Dspace<'_> {
    /// The heading for a value, without its language.
    fn field(&mut self, record: &Description, statement: &Statement, value: &Flat<'_>) -> Option<String> {
        let (property, context) = (statement.property.as_str(), self.fitter.context);
        let scheme = value.scheme.map_or(if value.is_iri { URI } else { "" }, |scheme| scheme.as_str());
        let mut key = (property.to_owned(), scheme.to_owned());
        if !self.fields.contains_key(&key) && !std::mem::take(&mut key.1).is_empty() && !value.is_iri {
            context.log.report("scheme-dropped", property, || {
                Diagnostic::note(format!(
                    "{}: dspace-csv has no field for the scheme of a value",
                    ns::compact(property)
                ))
                .in_record(record.iri())
            });
        }
        let field = self.fields.entry(key).or_insert_with(|| field_for(property, context.vocabulary)).clone();
        match field.as_deref() {
            None => self.fitter.report("property-dropped", record, statement, "has no field for it, so it was left out"),
            Some(field) if self.registered.contains(field) || field.starts_with("dcterms.") || CONTROLS.contains(&field) => {}
            Some(field) => context.log.report("field-unregistered", field, || {
                Diagnostic::note(format!("{field} is not one of the fields that DSpace comes with")).with_help(
                    "DSpace refuses a field that its registry lacks: add it there, or move or drop its values by a rule",
                )
            }),
        }
        field
    }
}

/// The dotted name of a property that the registry does not list.
fn field_for(property: &str, vocabulary: &Vocabulary) -> Option<String> {
    let local = property.strip_prefix(ns::DS);
    let own = local.and_then(|local| local.strip_prefix("field."));
    if let Some(control) = CONTROLS.iter().find(|control| own.is_some_and(|own| own.eq_ignore_ascii_case(control))) {
        return Some((*control).to_owned());
    }
    let name = own.map(str::to_owned).or_else(|| vocabulary.dotted_name(property))?;
    let is_plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'_' | b'-'));
    (is_plain && (2..=3).contains(&name.split('.').count()) && !name.split('.').any(str::is_empty)).then_some(name)
}

/// The statement with only the text of a value that has an authority key, and the key as DSpace appends it.
fn without_authority(statement: &Statement) -> (Option<Statement>, String) {
    let Value::Node(node) = &statement.value else { return (None, String::new()) };
    let parts = [AUTHORITY, CONFIDENCE].into_iter().filter_map(|part| node.values(part).next()?.text());
    let suffix: String = parts.flat_map(|part| [SEPARATOR, part]).collect();
    let text = node.values(rdf::VALUE).next().filter(|_| !suffix.is_empty());
    (text.map(|text| Statement::new(statement.property.clone(), text.clone())), suffix)
}

fn is_item_id(text: &str) -> bool {
    let is_uuid = text.len() == 36 && text.split('-').map(str::len).eq([8, 4, 4, 4, 12]);
    text == NEW_ITEM
        || text.bytes().all(|byte| byte.is_ascii_digit())
        || is_uuid && text.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-')
}

/// A language tag as Java spells a locale: `en_US`, `zh_Hant_TW`.
fn locale(tag: &str) -> String {
    let subtags = tag.split('-').enumerate().map(|(place, subtag)| match subtag.len() {
        2 if place > 0 => subtag.to_ascii_uppercase(),
        4 if place == 1 && subtag.is_ascii() => subtag[..1].to_ascii_uppercase() + &subtag[1..],
        _ => subtag.to_owned(),
    });
    subtags.collect::<Vec<_>>().join("_")
}
