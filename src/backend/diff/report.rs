//! Writes a diff: for a person, or for a program.

use std::io::{self, Write};

use oxrdf::{NamedNode, NamedOrBlankNode};
use rustc_hash::FxHashMap;
use serde_json::json;

use super::{Action, Diff, RecordDiff, ValueDiff};
use crate::model::{Result, grouped, ns, source_name};

/// The text of a diff with more records than this opens with counts by property.
const FEW_RECORDS: usize = 20;
/// The values among which one is sought to stand beside a changed value.
const PARTNERS: usize = 16;

/// A way to write a [`Diff`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DiffFormat {
    /// For a person: record by record, with each old value beside the new one.
    #[default]
    Text,
    /// A row for each value, with the columns `source,record,action,property,value`.
    Csv,
    /// One object, with the counts and the records.
    Json,
    /// RDF Patch: every quad that went or came.
    Patch,
}

impl RecordDiff {
    pub(crate) fn name(&self) -> String {
        match &self.record {
            NamedOrBlankNode::NamedNode(iri) => iri.as_str().to_owned(),
            NamedOrBlankNode::BlankNode(node) => node.to_string(),
        }
    }

    /// Its values as rows of a property, an old value and a new one, which stand side by side in turn. Where one side
    /// has more values, those that are least like the other side's next one stand alone.
    pub(crate) fn rows(&self) -> Vec<(String, Option<&str>, Option<&str>)> {
        let mut rows = Vec::new();
        for values in self.values.chunk_by(|a, b| a.property == b.property) {
            let side = |action| values.iter().filter(move |it| it.action == action).map(|it| it.text.as_str());
            let (old, new) = (Vec::from_iter(side(Action::Removed)), Vec::from_iter(side(Action::Added)));
            let pairs = if old.len() >= new.len() {
                aligned(&old, &new).map(|(old, new)| (Some(old), new)).collect::<Vec<_>>()
            } else {
                aligned(&new, &old).map(|(new, old)| (old, Some(new))).collect()
            };
            rows.extend(pairs.into_iter().map(|(old, new)| (property_name(&values[0].property), old, new)));
        }
        rows
    }
}

/// Each of `many`, beside the one of `few` that goes with it. Both keep their order.
fn aligned<'t>(many: &[&'t str], few: &[&'t str]) -> impl Iterator<Item = (&'t str, Option<&'t str>)> {
    let start = |text: &str| text.chars().take(100).flat_map(char::to_lowercase).collect::<String>();
    let (mut partners, mut next) = (vec![None; many.len()], 0);
    for (place, text) in few.iter().enumerate() {
        let (last, mut best) = (many.len() - few.len() + place, next);
        if last > next {
            let wanted = start(text);
            let likeness = |at: usize| (at, strsim::sorensen_dice(&start(many[at]), &wanted));
            let candidates = (next..=last).take(PARTNERS).map(likeness);
            (best, _) = candidates.fold((next, 0.0), |best, it| if it.1 > best.1 { it } else { best });
        }
        (partners[best], next) = (Some(*text), best + 1);
    }
    many.iter().copied().zip(partners)
}

fn property_name(property: &NamedNode) -> String {
    ns::compact(property.as_str()).trim_matches(['<', '>']).to_owned()
}

/// Text from a record must not steer a terminal, nor break a line.
fn on_one_line(text: &str) -> String {
    text.replace('\n', "\\n").replace('\t', "\\t").replace('\r', "\\r").replace(char::is_control, "\u{fffd}")
}

impl Diff {
    /// Writes the diff. `output` need not be buffered.
    pub fn write(&self, output: impl Write, format: DiffFormat) -> Result<()> {
        let mut out = io::BufWriter::new(output);
        match format {
            DiffFormat::Text => self.write_text(&mut out)?,
            DiffFormat::Csv => self.write_csv(&mut out)?,
            DiffFormat::Json => self.write_json(&mut out)?,
            DiffFormat::Patch => self.write_patch(&mut out)?,
        }
        Ok(out.flush()?)
    }

    /// Each property with the values that came, the values that went and the records concerned; the busiest first.
    pub(crate) fn by_property(&self) -> Vec<(String, [u64; 3])> {
        let mut counts = FxHashMap::<&NamedNode, [u64; 3]>::default();
        for values in self.records.iter().flat_map(|record| record.values.chunk_by(|a, b| a.property == b.property)) {
            let counts = counts.entry(&values[0].property).or_default();
            values.iter().for_each(|value| counts[usize::from(value.action == Action::Removed)] += 1);
            counts[2] += 1;
        }
        let mut counts: Vec<_> =
            counts.into_iter().map(|(property, counts)| (property_name(property), counts)).collect();
        counts.sort_unstable_by(|a, b| b.1[2].cmp(&a.1[2]).then_with(|| a.0.cmp(&b.0)));
        counts
    }

    pub(crate) fn is_large(&self) -> bool {
        self.records.len() > FEW_RECORDS
    }

    fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.is_large() {
            let counts = self.by_property();
            let width = counts.iter().map(|(name, _)| name.chars().count()).fold(8, usize::max);
            writeln!(out, "{:width$}  {:>12}  {:>14}  {:>9}", "property", "values added", "values removed", "records")?;
            for (name, counts) in counts {
                let [added, removed, records] = counts.map(grouped);
                writeln!(out, "{name:width$}  {added:>12}  {removed:>14}  {records:>9}")?;
            }
            writeln!(out)?;
        }
        for (number, records) in self.records.chunk_by(|a, b| a.source == b.source).enumerate() {
            let gap = if number > 0 { "\n" } else { "" };
            writeln!(out, "{gap}source {}", on_one_line(&source_name(records[0].source.as_str())))?;
            for record in records {
                let title =
                    record.title.as_ref().map(|title| format!(" \"{}\"", on_one_line(title))).unwrap_or_default();
                let remark = if record.is_record { "" } else { " (not a record)" };
                writeln!(out, "\n{} {}{title}{remark}", record.action.name(), record.name())?;
                for (property, old, new) in record.rows() {
                    match (old.map(on_one_line), new.map(on_one_line)) {
                        (Some(old), Some(new)) => writeln!(out, "  ~ {property}: {old} -> {new}")?,
                        (Some(old), None) => writeln!(out, "  - {property}: {old}")?,
                        (None, new) => writeln!(out, "  + {property}: {}", new.unwrap_or_default())?,
                    }
                }
            }
        }
        Ok(())
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut table = csv::Writer::from_writer(Vec::new());
        table.write_record(["source", "record", "action", "property", "value"])?;
        for record in &self.records {
            let (source, name) = (source_name(record.source.as_str()), record.name());
            for ValueDiff { action, property, text, .. } in &record.values {
                table.write_record([&*source, &name, action.name(), &property_name(property), text])?;
            }
        }
        out.write_all(&table.into_inner().map_err(csv::IntoInnerError::into_error)?)
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let it = self.changes;
        let counts = format!(r#""added":{},"changed":{},"removed":{}"#, it.added, it.changed, it.removed);
        write!(out, r#"{{{counts},"records":["#)?;
        for (number, record) in self.records.iter().enumerate() {
            let value = |it: &ValueDiff| {
                let (action, term) = (it.action.name(), it.value.to_string());
                json!({"action": action, "property": it.property.as_str(), "value": it.text, "term": term})
            };
            let record = json!({
                "source": source_name(record.source.as_str()),
                "record": record.name(),
                "is_record": record.is_record,
                "title": record.title,
                "action": record.action.name(),
                "values": record.values.iter().map(value).collect::<Vec<_>>(),
            });
            write!(out, "{}\n{record}", if number > 0 { "," } else { "" })?;
        }
        writeln!(out, "\n]}}")
    }

    fn write_patch(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "TX .")?;
        for (operation, quads) in ["D", "A"].into_iter().zip(&self.quads) {
            quads.iter().try_for_each(|quad| writeln!(out, "{operation} {quad} ."))?;
        }
        writeln!(out, "TC .")
    }
}
