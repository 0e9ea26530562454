//! What a harvest keeps with its source for the next one. Stores hold this for good: `docs/reference/oai-pmh.md` describes it.

use serde::{Deserialize, Serialize};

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
    /// Headers so far, and the latest `completeListSize`.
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
        self.lists.retain(|other| !other.is_same(list));
        self.lists.push(list.clone());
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
