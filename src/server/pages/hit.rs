//! A record in a list of results.

use askama::Template;

use super::shown::{record_address, shortened, source_link};
use crate::search::{Describer, marked};
use crate::store::id::Id;

/// Text in pieces, each with whether it was searched for.
#[derive(Template)]
#[template(
    ext = "html",
    source = "{% for (text, is_found) in self.0 %}{% if is_found %}<mark>{{ text }}</mark>{% else %}{{ text }}{% endif %}{% endfor %}"
)]
pub(super) struct Marked(Vec<(String, bool)>);

impl askama::filters::HtmlSafe for Marked {}

pub(super) struct Hit {
    pub address: String,
    pub title: Marked,
    /// Agents, date and type.
    pub facts: Vec<Marked>,
    pub summary: Option<Marked>,
    pub subjects: Vec<Marked>,
    /// Each with the search for its records.
    pub sources: Vec<(String, String)>,
}

impl Hit {
    pub(super) fn new(describer: &Describer<'_>, record: Id, words: &[String]) -> Self {
        let record = describer.describe(record);
        let mark = |text: &str, most| {
            let text = shortened(text, most);
            Marked(marked(&text, words).into_iter().map(|(text, is_found)| (text.to_owned(), is_found)).collect())
        };
        let agents = record.agents();
        let others = if agents.len() > 4 { format!(" and {} more", agents.len() - 3) } else { String::new() };
        let agents = agents[..if others.is_empty() { agents.len() } else { 3 }].join("; ") + &others;
        let kind = record.values("type").min_by_key(|kind| kind.contains(':'));
        let facts = [Some(agents.as_str()).filter(|agents| !agents.is_empty()), record.date(), kind];
        let others = record.values_besides(&["title", "creator", "subject", "description", "date", "type"]);
        let passage = record.values("description").chain(others).find_map(|text| passage(text, words));
        let summary = passage.or_else(|| record.values("description").next().map(str::to_owned));
        Self {
            address: record_address(&record.name),
            title: mark(record.title(), 240),
            facts: facts.into_iter().flatten().map(|text| mark(text, 160)).collect(),
            summary: summary.map(|text| mark(&text, 200)),
            subjects: record.values("subject").take(5).map(|text| mark(text, 60)).collect(),
            sources: record.sources.iter().take(3).map(|graph| source_link(describer.reader, *graph)).collect(),
        }
    }
}

/// `text` from a little before the first word that was searched for, if it has one.
fn passage(text: &str, words: &[String]) -> Option<String> {
    let pieces = marked(text, words);
    let found = pieces.iter().position(|(_, is_found)| *is_found)?;
    let (start, opening) = if found > 30 { (found - 12, "…") } else { (0, "") };
    Some([opening].into_iter().chain(pieces[start..].iter().map(|(piece, _)| *piece)).collect())
}
