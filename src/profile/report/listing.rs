//! Every finding, as JSON or CSV, written as it is found.

use std::io::{self, Write};

use crate::model::Result;
use crate::profile::findings::Each;
use crate::profile::{Finding, Report};
use crate::syntax::table::needs_guard;

/// One object: `findings`, each on a line of its own, and then the counts and the groups.
pub(crate) fn json(out: &mut dyn Write, audit: impl FnOnce(Each<'_>) -> Result<Report>) -> Result<Report> {
    out.write_all(b"{\"findings\": [")?;
    let mut separator = "\n";
    let report = audit(&mut |finding| {
        out.write_all(std::mem::replace(&mut separator, ",\n").as_bytes())?;
        Ok(serde_json::to_writer(&mut *out, finding).map_err(io::Error::from)?)
    })?;
    let rest = serde_json::to_string_pretty(&report).map_err(io::Error::from)?;
    writeln!(out, "\n],{}", rest.trim_start_matches('{'))?;
    Ok(report)
}

pub(crate) fn csv(out: &mut dyn Write, audit: impl FnOnce(Each<'_>) -> Result<Report>) -> Result<Report> {
    // An error keeps its kind, so that a closed pipe ends the command quietly.
    let cause = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(cause) => cause,
        other => io::Error::other(format!("{other:?}")),
    };
    let mut table = csv::Writer::from_writer(out);
    let header =
        ["level", "rule", "property", "record", "file", "line", "value", "message", "remedy", "row", "title", "link"];
    table.write_record(header).map_err(cause)?;
    let report = audit(&mut |finding| {
        let Finding { level, rule, property, record, file, line, value, message, remedy, row, title, link } = *finding;
        let (level, [line, row]) = (level.to_string(), [line, row].map(|number| number.map(|it| it.to_string())));
        let cells = [Some(&*level), Some(rule), property, record, file, line.as_deref(), value, Some(message)];
        for cell in cells.into_iter().chain([Some(remedy), row.as_deref(), title, link]).map(Option::unwrap_or_default)
        {
            let guarded = needs_guard(cell).then(|| format!("'{cell}"));
            table.write_field(guarded.as_deref().unwrap_or(cell)).map_err(cause)?;
        }
        Ok(table.write_record(None::<&[u8]>).map_err(cause)?)
    })?;
    table.flush()?;
    Ok(report)
}
