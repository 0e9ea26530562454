//! `dcstore vocab tree`

use super::{Session, aligned, print_json, print_lines, with_registry};
use crate::model::Result;
use crate::registry::{Branch, Kind, TreeOptions, Uses};

/// Levels that are indented. Deeper ones are numbered, so that a long chain does not fill the screen with spaces.
const DEEPEST: usize = 32;

/// Draw the hierarchy, with counts of use if there is a store
#[derive(clap::Args)]
#[command(after_help = "Example:\n  dcstore vocab tree dc:date")]
pub(super) struct Args {
    /// The term, concept or concept scheme at the top [default: every property]
    term: Option<String>,
    /// Only the properties or concepts that the store's records use
    #[arg(long, conflicts_with = "all")]
    used: bool,
    /// Also old namespaces, and properties that have nothing to do with Dublin Core
    #[arg(long)]
    all: bool,
    /// How to write the tree; dot is for Graphviz
    #[arg(long, value_name = "FORMAT", default_value = "text", value_parser = ["text", "dot", "json"])]
    to: String,
    /// The same as --to json
    #[arg(long, conflicts_with = "to")]
    json: bool,
}

pub(super) fn run(args: &Args, session: &Session) -> Result<()> {
    let options = TreeOptions { all: args.all, used: args.used, most: None };
    let branches = with_registry(session, |registry| registry.tree(args.term.as_deref(), options))?;
    match args.to.as_str() {
        "dot" => print_lines(dot(&branches)),
        "text" if !args.json => print_lines(text(&branches)),
        _ => print_json(&branches),
    }
}

fn text(branches: &[Branch]) -> Vec<String> {
    // For each level above the branch, whether more branches follow there.
    let mut open = Vec::new();
    aligned(branches.iter().map(|branch| {
        open.truncate(branch.depth);
        let stems: String =
            open.iter().skip(1).take(DEEPEST).map(|&is_open| if is_open { "│   " } else { "    " }).collect();
        open.push(!branch.is_last);
        let fork = if branch.depth == 0 {
            ""
        } else if branch.is_last {
            "└── "
        } else {
            "├── "
        };
        let level = if branch.depth > DEEPEST { format!("({}) ", branch.depth) } else { String::new() };
        let again = if branch.is_repeated { " (also above)" } else { "" };
        let name = format!("{stems}{fork}{level}{}{again}", branch.name);
        [name, branch.label.clone().unwrap_or_default(), counts(branch)]
    }))
}

fn counts(branch: &Branch) -> String {
    let below = if branch.kind == Kind::Concept { "narrower" } else { "refinements" };
    match branch.uses {
        None => String::new(),
        Some(Uses { stated, with_refinements }) if stated == with_refinements => stated.to_string(),
        Some(Uses { stated, with_refinements }) => format!("{stated} ({with_refinements} with {below})"),
    }
}

fn dot(branches: &[Branch]) -> Vec<String> {
    let quoted = |text: &str| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"));
    let mut lines =
        vec!["digraph vocabulary {".to_owned(), "  rankdir=RL;".to_owned(), "  node [shape=box];".to_owned()];
    for branch in branches {
        if !branch.is_repeated {
            let parts = [branch.name.clone(), branch.label.clone().unwrap_or_default(), counts(branch)];
            let label: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
            lines.push(format!("  {} [label={}];", quoted(&branch.iri), quoted(&label.join("\n"))));
        }
        lines.extend(branch.parent.iter().map(|parent| format!("  {} -> {};", quoted(&branch.iri), quoted(parent))));
    }
    lines.push("}".to_owned());
    lines
}
