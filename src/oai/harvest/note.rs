//! What a harvest keeps with its source for the next one. Stores hold this for good: `docs/internals/harvest-note.md` describes it.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::again::Remembered;
use crate::model::{Error, ErrorKind, Result};

const VERSION: u64 = 1;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Note {
    /// The version of this format.
    harvest: u64,
    /// The source has resources that no header of these lists names.
    #[serde(default)]
    pub mixed: bool,
    pub lists: Vec<List>,
}

/// One repository, or one set of it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct List {
    pub url: String,
    pub set: Option<String>,
    pub prefix: String,
    /// The prefix was our choice, so records that lack it are fetched as `oai_dc`.
    pub chosen: bool,
    /// The source has every change before this time, by the repository's clock.
    pub since: Option<String>,
    /// Why the last run may have missed records.
    #[serde(rename = "doubt")]
    pub anomaly: Option<String>,
    pub unfinished: Option<Run>,
    /// The identifiers of records that could not be read.
    pub skipped: BTreeSet<String>,
    pub options: Remembered,
    /// The records that the source had before a run whose removals were refused. What that run added must not make the
    /// same removals a smaller share.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size_when_refused: Option<u64>,
}

/// A run, as far as it has come.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Run {
    /// The dates that the user gave.
    pub from: Option<String>,
    pub until: Option<String>,
    pub full: bool,
    /// The first `responseDate`.
    pub began: Option<String>,
    /// What asks for the next page.
    pub token: Option<String>,
    /// Distinct identifiers so far, and the largest `completeListSize`.
    pub received: u64,
    pub promised: Option<u64>,
    /// The last page is stored, and only the checks that follow it are left.
    pub listed: bool,
}

impl Note {
    /// `has_source` says whether the source was there before any harvest.
    pub(super) fn parse(text: Option<&str>, has_source: bool) -> Result<Self> {
        let Some(text) = text else { return Ok(Self { harvest: VERSION, mixed: has_source, lists: Vec::new() }) };
        serde_json::from_str(text).ok().filter(|note: &Self| note.harvest == VERSION).ok_or_else(|| {
            Error::new(ErrorKind::Store, "this version of dcstore cannot read the state of the source's last harvest")
                .with_help("use the newer dcstore that wrote it, or drop the source and harvest again")
        })
    }

    pub(super) fn text(&self) -> Result<String> {
        Ok(serde_json::to_string(self).map_err(std::io::Error::from)?)
    }

    pub(super) fn find(&self, like: &List) -> Option<&List> {
        self.lists.iter().find(|list| list.is_same(like))
    }

    pub(super) fn put(&mut self, list: &List) {
        match self.lists.iter_mut().find(|other| other.is_same(list)) {
            Some(known) => known.clone_from(list),
            None => self.lists.push(list.clone()),
        }
    }

    /// Whether everything in the source ought to be on `list`.
    pub(super) fn is_covered_by(&self, list: &List) -> bool {
        let is_within = |other: &List| other.url == list.url && (list.set.is_none() || other.set == list.set);
        !self.mixed && self.lists.iter().all(is_within)
    }
}

impl List {
    fn is_same(&self, other: &Self) -> bool {
        (&self.url, &self.set) == (&other.url, &other.set)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_note_of_the_first_release_is_read_whole() {
        let text = r#"{"harvest":1,"mixed":false,"lists":[{"url":"https://example.org/oai","set":"theses",
            "prefix":"qdc","chosen":true,"since":"2024-01-31T12:00:00Z","doubt":"short by 2","unfinished":{"from":null,
            "until":null,"full":true,"began":"2024-02-29T12:00:00Z","token":"qdc/200","received":200,"promised":1450,
            "listed":false}}]}"#;
        let written = Note::parse(Some(text), true).unwrap().text().unwrap();
        let [before, mut after] = [text, &written].map(|it| serde_json::from_str::<serde_json::Value>(it).unwrap());
        after["lists"][0].as_object_mut().unwrap().retain(|key, _| key != "skipped" && key != "options");
        assert_eq!(before, after);
    }
}
