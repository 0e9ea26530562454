//! `dcstore vocab show`

use unicode_width::UnicodeWidthStr;

use super::printable;
use super::{Layout, Session, with_registry};
use crate::model::Result;
use crate::registry::{Entry, Kind, Uses};

const LINE_WIDTH: usize = 100;

/// Show a term: its definition, status, parents, refinements, schemes and what it dumbs down to
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dcstore vocab show marcrel:ill")]
pub(super) struct Args {
    /// An IRI, a name, a label, a relator code, a scheme's token, a USE reference or a concept's notation
    term: String,
    #[command(flatten)]
    layout: Layout,
}

pub(super) fn run(args: &Args, session: &Session) -> Result<()> {
    let found = with_registry(session, |registry| registry.show(&args.term))?;
    found.route.iter().for_each(|route| session.summarize(printable(route)));
    if !found.others.is_empty() {
        session.summarize(printable(&format!("the name also stands for {}", found.others.join(", "))));
    }
    args.layout.print(&found.entry, text)
}

fn text(entry: &Entry) -> Vec<String> {
    let is_scheme = entry.kind == Kind::Scheme;
    let one = |text: &Option<String>| text.clone().unwrap_or_default();
    let dumbs_down = match entry.dumbs_down_to.as_slice() {
        [] if entry.kind.is_property() => "nothing".to_owned(),
        elements => elements.join(", "),
    };
    let uses = entry.uses.map(|Uses { stated, with_refinements }| match entry.kind {
        Kind::Concept => format!("{stated} on it, {with_refinements} with narrower concepts"),
        _ => format!("{stated} stated, {with_refinements} with its refinements"),
    });
    let [above, below] = entry.kind.neighbours();
    let mut rows = vec![
        ("IRI", entry.iri.clone()),
        ("Label", one(&entry.label)),
        (if is_scheme { "Token" } else { "Code" }, entry.codes.join(", ")),
        ("Used for", entry.aliases.join("; ")),
        ("Kind", entry.kind.name().to_owned()),
        ("Status", entry.status.map(|status| status.name().to_owned()).unwrap_or_default()),
        ("Issued", one(&entry.issued)),
        ("Decision", entry.decision.as_ref().map(ToString::to_string).unwrap_or_default()),
        ("Module", one(&entry.module)),
        ("Definition", one(&entry.definition)),
        ("Comment", one(&entry.comment)),
        (above, entry.parents.join(", ")),
        (below, entry.refinements.join(", ")),
        ("Formerly", entry.formerly.join(", ")),
        ("Schemes", entry.schemes.join(", ")),
        ("Applies to", entry.applies_to.join(", ")),
        ("Dumbs down to", dumbs_down),
        (if entry.kind == Kind::Concept { "Records" } else { "Uses" }, one(&uses)),
    ];
    let mut lines = vec![entry.name.clone()];
    if entry.kind == Kind::Element {
        lines.extend(table(&rows));
        lines.extend([String::new(), "ISO 11179 attributes".to_owned()]);
        rows.clear();
    }
    rows.extend(entry.attributes.iter().cloned());
    lines.extend(table(&rows));
    lines
}

/// The rows that have a value, with each value wrapped beside its heading.
fn table(rows: &[(&str, String)]) -> Vec<String> {
    let rows = rows.iter().filter(|(_, value)| !value.is_empty());
    let indent = rows.clone().map(|(heading, _)| heading.len() + 3).max().unwrap_or(0);
    let mut lines = Vec::new();
    for (heading, value) in rows {
        let mut line = format!("{:indent$}", format!("  {heading}"));
        for word in value.split_whitespace() {
            if line.len() > indent && line.width() + 1 + word.width() > LINE_WIDTH {
                lines.push(std::mem::replace(&mut line, " ".repeat(indent)));
            }
            line.extend([" ", word]);
        }
        lines.push(line);
    }
    lines
}
