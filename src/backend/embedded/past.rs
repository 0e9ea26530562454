//! The store as it was around an earlier change, worked out from the history.

use oxrdf::NamedNode;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Error, ErrorKind, Result, remedy};
use crate::store::Reader;
use crate::store::annotations::Slot;
use crate::store::history::{Header, Item};
use crate::store::id::Id;

/// Properties and values, as `store::spell` has them.
pub(super) type Statements = Vec<[String; 2]>;

/// What some changes replaced: for each thing, what the first of them found there.
#[derive(Default)]
pub(super) struct Replaced {
    /// By source and subject, the number of that change and its line of the history.
    pub subjects: FxHashMap<String, FxHashMap<String, (u64, String)>>,
    /// The sources that one of them made. What `subjects` lacks of these was not there.
    pub new_sources: FxHashMap<String, u64>,
    pub annotations: FxHashMap<Slot, (u64, Option<String>)>,
}

impl Replaced {
    pub(super) fn read(reader: &Reader<'_>, changes: impl Iterator<Item = u64>) -> Result<Self> {
        let mut all = Self::default();
        for change in changes {
            reader.each_item(change, |item, line| {
                match item {
                    Item::New { source } => _ = all.new_sources.entry(source).or_insert(change),
                    Item::Subject { source, subject, .. } if !all.new_sources.contains_key(&source) => {
                        all.subjects.entry(source).or_default().entry(subject).or_insert((change, line));
                    }
                    Item::Annotation { slot, text } => _ = all.annotations.entry(slot).or_insert((change, text)),
                    _ => {}
                }
                Ok(())
            })?;
        }
        Ok(all)
    }

    /// What a subject had before them and where it stood, and the first of them that touched it.
    pub(super) fn get(&self, source: &str, subject: &str) -> Result<Option<(u64, Id, Statements)>> {
        let Some((change, line)) = self.subjects.get(source).and_then(|subjects| subjects.get(subject)) else {
            return Ok(self.new_sources.get(source).map(|change| (*change, 0, Vec::new())));
        };
        Ok(match Item::parse(line)? {
            Item::Subject { position, statements, .. } => Some((*change, position, statements)),
            _ => None,
        })
    }
}

/// The state right after one change.
pub(super) struct Past<'r> {
    pub reader: &'r Reader<'r>,
    pub change: u64,
    pub header: Header,
    pub later: Replaced,
}

impl<'r> Past<'r> {
    pub(super) fn new(reader: &'r Reader<'r>, change: u64) -> Result<Self> {
        let changes = reader.changes();
        let Some((_, header)) = changes.iter().find(|(number, _)| *number == change) else {
            return Err(Error::new(ErrorKind::NotFound, format!("the history has no change {change}"))
                .with_help(remedy!(command("history"), " lists those that it keeps")));
        };
        let later = Replaced::read(reader, change + 1..=changes[0].0)?;
        Ok(Self { reader, change, header: header.clone(), later })
    }

    /// What a subject has now, and where it stands.
    pub(super) fn now(&self, source: &str, subject: &str) -> (Id, Statements) {
        let reader = self.reader;
        let Some((subject, graph)) = reader.find_spelled(subject).zip(reader.graph(source)) else {
            return (0, Vec::new());
        };
        let statements = reader
            .spo()
            .with_prefix([subject, graph])
            .map(|[.., p, value]| [p, value].map(|it| reader.spell(it)))
            .collect();
        (reader.position(subject, graph).unwrap_or_default(), statements)
    }

    /// The same, right after the change.
    pub(super) fn then(&self, source: &str, subject: &str) -> Result<(Id, Statements)> {
        let replaced = self.later.get(source, subject)?;
        Ok(replaced.map_or_else(|| self.now(source, subject), |(_, position, statements)| (position, statements)))
    }

    /// The subjects that a source may have had right after the change, and more.
    pub(super) fn subjects(&self, source: &str) -> FxHashSet<String> {
        let (reader, mut subjects) = (self.reader, FxHashSet::default());
        subjects.extend(self.later.subjects.get(source).into_iter().flat_map(|later| later.keys().cloned()));
        for graph in reader.graph(source).into_iter().filter(|_| !self.later.new_sources.contains_key(source)) {
            subjects.extend(reader.subjects().with_prefix([graph]).map(|[_, subject, _]| reader.spell(subject)));
        }
        subjects
    }
}

pub(super) fn iri(text: &str) -> NamedNode {
    NamedNode::new_unchecked(text)
}
