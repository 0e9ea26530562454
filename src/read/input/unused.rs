//! Options that no input had a use for.

use crate::format::Format;
use crate::model::{Diagnostic, Log, Part, Remedy};
use crate::read::ReadOptions;

/// An option's name, whether it is set, the formats that it fits, and those in words.
type Flag<'f> = (&'static str, bool, &'f dyn Fn(Format) -> bool, &'static str);

/// Warns of each option that applies to none of the `formats` that were read.
pub(super) fn report(options: &ReadOptions, formats: &[Format], log: &Log) {
    use Format::{Coins, Csv, DspaceCsv, Html, Json, JsonLd, Kev, Ods, Tsv, Xlsx};
    type Fits = fn(Format) -> bool;
    let has_columns: Fits = |format| matches!(format, Csv | DspaceCsv | Tsv | Xlsx | Ods | Json);
    let is_workbook: Fits = |format| matches!(format, Xlsx | Ods);
    let is_flat = |format| matches!(format, Csv | DspaceCsv | Tsv | Xlsx | Ods | Json | Kev | Coins);
    let is_split = options.split.is_some() || !options.column_splits.is_empty();
    let all: [Flag<'_>; 8] = [
        ("column", !options.columns.is_empty(), &has_columns, "tables and plain JSON"),
        ("split", is_split, &has_columns, "tables and plain JSON"),
        ("sheet", options.sheet.is_some(), &is_workbook, "workbooks"),
        ("encoding", options.encoding.is_some(), &|format| !is_workbook(format), "text files"),
        ("id-from", options.id_from.is_some(), &|format| !format.is_rdf(), "record formats, and not to RDF"),
        (
            "context",
            !options.contexts.is_empty(),
            &|format| format == JsonLd || !format.is_rdf() && !is_flat(format),
            "JSON-LD",
        ),
        (
            "with-sets",
            options.with_sets,
            &|format| !format.is_rdf() && !is_flat(format) && format != Html,
            "OAI-PMH responses",
        ),
        (
            "crosswalk",
            options.crosswalk.is_some(),
            &|format| format == JsonLd || !format.is_rdf() && !is_flat(format),
            "the formats that are read by a crosswalk",
        ),
    ];
    for (name, is_given, fits, inputs) in all {
        if is_given && !formats.is_empty() && !formats.iter().copied().any(fits) {
            log.report("option-unused", name, || {
                let help = Remedy(vec![Part::Option(name, None), Part::Text(format!(" applies only to {inputs}"))]);
                Diagnostic::warning(format!("the option \"{name}\" fits no input, and did nothing")).with_help(help)
            });
        }
    }
}
