//! The report as lines of text. Its length does not grow with the collection.

use super::{Entry, PROPERTIES, counted, entries, number, percent};
use crate::model::Level;
use crate::model::remedy;
use crate::profile::Report;
use crate::profile::commonest::Counted;
use crate::profile::figures::{Figures, Use};
use crate::profile::findings::{Example, Group};

/// Groups that are shown with examples and a remedy, and groups that are shown at all.
const DETAILED: usize = 5;
const LISTED: usize = 14;
const EXAMPLES: usize = 2;
const VALUES: usize = 3;
const KIN: usize = 6;
const SOURCES: usize = 20;
const NAME_WIDTH: usize = 40;
const WIDTH: usize = 116;

/// The findings in groups, worst first, and the verdict.
pub(crate) fn findings(report: &Report) -> Vec<String> {
    groups(report, DETAILED)
}

fn groups(report: &Report, detailed: usize) -> Vec<String> {
    let (mut lines, mut shown) = (Vec::new(), 0);
    for groups in report.rules.chunk_by(|a, b| a.level == b.level) {
        let level = groups[0].level;
        // What is missing is told in a list where examples would add little.
        let is_folded = |group: &&Group| report.is_never_used(group) || group.is_absence && level == Level::Note;
        let (folded, others): (Vec<_>, Vec<_>) = groups.iter().partition(is_folded);
        let with_count = |group: &Group| format!("{} ({})", group.name(), number(group.records));
        for Entry { group, kin } in entries(others) {
            shown += 1;
            if shown <= LISTED {
                lines.push(format!("{level}: {} ({}) [{}]", group.message, extent(group, report), group.rule));
            }
            if shown <= detailed {
                lines.extend(
                    group
                        .examples
                        .iter()
                        .take(if group.is_absence && group.records > 2 { 1 } else { EXAMPLES })
                        .flat_map(example),
                );
                lines.extend(wrapped("  help:", group.remedy.split(' ')));
            }
            if shown <= LISTED {
                let rest = (kin.len() > KIN).then(|| format!("and {} more", number((kin.len() - KIN) as u64)));
                lines.extend(list("  likewise", kin.into_iter().take(KIN).map(with_count).chain(rest)));
            }
        }
        let (never, sometimes): (Vec<_>, Vec<_>) = folded.into_iter().partition(|group| report.is_never_used(group));
        lines.extend(list(&format!("{level}: no record has"), never.into_iter().map(|group| group.name().into())));
        lines.extend(list(
            &format!("{level}: records lack, where it may not apply:"),
            sometimes.into_iter().map(with_count),
        ));
    }
    if shown > LISTED {
        let more = counted((shown - LISTED) as u64, "more rule");
        lines.push(remedy!("and {more}; ", option("report", "html"), " or csv has them all").to_string());
    }
    lines.extend((!lines.is_empty()).then(String::new));
    let totals = &report.totals;
    lines.push(format!(
        "{}{}: {} with errors, {} with only warnings, {} with neither",
        counted(report.checked, if report.checked == report.records { "record" } else { "resource" }),
        report.profile.as_ref().map(|name| format!(" against {name}")).unwrap_or_default(),
        number(totals.records_with_errors),
        number(totals.records_with_warnings),
        number(report.passed()),
    ));
    lines
}

fn extent(group: &Group, report: &Report) -> String {
    let records = counted(group.records, "record");
    if report.checked < 10 { records } else { format!("{records}, {}", percent(group.records, report.checked)) }
}

fn example(example: &Example) -> Vec<String> {
    let record = example.record.as_ref().map_or("a blank node".into(), |iri| format!("<{iri}>"));
    let value = example.value.as_ref().map(|value| format!(" \"{}\"", cut(value, 60))).unwrap_or_default();
    let detail = if example.detail.is_empty() { String::new() } else { format!(": {}", example.detail) };
    let mut lines = vec![format!("  {}", format!("{} {record}{value}{detail}", example.place()).trim_start())];
    let title = example.title.as_ref().filter(|_| example.title != example.value).map(|title| cut(title, 60));
    let link = example.link.clone().filter(|_| example.link != example.record);
    let known_by: Vec<_> = title.into_iter().chain(link).collect();
    lines.extend((!known_by.is_empty()).then(|| format!("    in: {}", known_by.join(", "))));
    lines
}

fn cut(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or_else(|| text.into(), |(end, _)| format!("{}...", &text[..end]))
}

/// The end of an IRI says most.
fn tail(text: &str, most: usize) -> String {
    match text.chars().count() {
        length if length > most => format!("...{}", text.chars().skip(length + 3 - most).collect::<String>()),
        _ => text.into(),
    }
}

fn list(head: &str, entries: impl Iterator<Item = String>) -> Vec<String> {
    let mut entries: Vec<_> = entries.collect();
    entries.iter_mut().rev().skip(1).for_each(|entry| entry.push(','));
    if entries.is_empty() { Vec::new() } else { wrapped(head, entries.iter().map(String::as_str)) }
}

fn wrapped<'w>(head: &str, words: impl Iterator<Item = &'w str>) -> Vec<String> {
    let (mut lines, mut line) = (Vec::new(), head.to_owned());
    for word in words {
        if line.chars().count() + word.chars().count() >= WIDTH {
            lines.push(std::mem::replace(&mut line, "   ".into()));
        }
        line = format!("{line} {word}");
    }
    lines.push(line);
    lines
}

/// The size of the collection, its figures, and a line for each group of findings.
pub(crate) fn figures(report: &Report) -> Vec<String> {
    let sizes = [("records", report.records), ("statements", report.statements), ("sources", report.sources)];
    let mut lines = sizes.map(|(name, count)| format!("{name:<12}{}", number(count))).to_vec();
    lines.extend(report.bytes.map(|bytes| format!("{:<12}{}", "on disk", size(bytes))));
    if let Some(figures) = report.figures.as_ref().filter(|_| report.records > 0) {
        lines.push(String::new());
        lines.extend(uses(figures, report.records));
        lines.push(String::new());
        lines.extend(by_source(figures));
        for figure in figures.well_formed.iter().filter(|figure| figure.values > 0) {
            let (sound, all) = (figure.well_formed, figure.values);
            let others =
                if sound < all { format!("; not {}", values(&figure.commonest_others)) } else { String::new() };
            let (label, share) = (figure.label.to_lowercase(), percent(sound, all));
            lines.push(format!("{label}: {} of {} well formed ({share}){others}", number(sound), number(all)));
        }
        lines.extend(lines.last().is_some_and(|line| !line.is_empty()).then(String::new));
        lines.extend(groups(report, 0));
    }
    lines
}

fn uses(figures: &Figures, records: u64) -> Vec<String> {
    let row = |indent: &str, used: &Use, commonest: String| {
        let name = format!("{indent}{}", tail(&used.property, NAME_WIDTH - indent.len()));
        [name, number(used.records), percent(used.records, records), number(used.values), commonest]
    };
    let some_rows = |indent: &str, uses: Vec<&Use>| {
        let mut rows: Vec<_> = uses.iter().take(PROPERTIES).map(|used| row(indent, used, String::new())).collect();
        if uses.len() > PROPERTIES {
            let more = number((uses.len() - PROPERTIES) as u64);
            let rest = remedy!("{indent}and {more} more, in ", option("json")).to_string();
            rows.push([&rest, "", "", "", ""].map(String::from));
        }
        rows
    };
    let mut rows = vec![["property", "records", "", "values", "commonest"].map(String::from)];
    for element in &figures.elements {
        let repeated: Vec<_> = element.commonest.iter().filter(|value| value.count > 1).cloned().collect();
        rows.push(row("", &element.total, values(&repeated)));
        rows.extend(some_rows("  ", element.refinements()));
    }
    rows.extend(some_rows("", figures.other_properties.iter().collect()));
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let [a, b, c, d] = [0, 1, 2, 3].map(width);
    let line = |[name, records, share, values, commonest]: &[String; 5]| {
        format!("{name:<a$}  {records:>b$} {share:>c$}  {values:>d$}  {commonest}").trim_end().to_owned()
    };
    rows.iter().map(line).collect()
}

/// The percentage of each source's records that have each element, with an empty line after it.
fn by_source(figures: &Figures) -> Vec<String> {
    let sources = figures.largest_sources(SOURCES);
    if sources.is_empty() {
        return Vec::new();
    }
    let headings = figures.elements.iter().map(|element| element.name().chars().take(4).collect());
    let mut rows = vec![("% of records".to_owned(), "records".to_owned(), headings.collect::<Vec<String>>())];
    for (name, row) in sources {
        let share = |(_, count): &(String, u64)| match count {
            0 => "-".into(),
            _ => percent(*count, row.records).replace('%', ""),
        };
        rows.push((tail(&name, 30), number(row.records), row.elements.iter().map(share).collect()));
    }
    let width = rows.iter().map(|(name, ..)| name.chars().count()).max().unwrap_or(0);
    let line = |(name, records, cells): (String, String, Vec<String>)| {
        cells.iter().fold(format!("{name:<width$} {records:>9}"), |line, cell| format!("{line} {cell:>4}"))
    };
    rows.into_iter().map(line).chain([String::new()]).collect()
}

fn values(values: &[Counted]) -> String {
    let shown = values.iter().take(VALUES).map(|value| format!("\"{}\" ({})", cut(&value.value, 20), value.times()));
    shown.collect::<Vec<_>>().join(", ")
}

fn size(bytes: u64) -> String {
    let units = [("GiB", 1u64 << 30), ("MiB", 1 << 20), ("KiB", 1 << 10)];
    match units.into_iter().find(|(_, size)| bytes >= *size) {
        Some((unit, size)) => format!("{:.1} {unit}", bytes as f64 / size as f64),
        None => counted(bytes, "byte"),
    }
}
