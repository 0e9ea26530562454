//! What a store keeps of a record as it came: only where the rules made it differ.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::backend::tree::{self, Trees, Words, from_json, words};
use crate::model::{Result, Statement, Value, ns};
use crate::store::annotations::{Kind, Slot};
use crate::store::id::Id;
use crate::store::{Reader, Transaction};

/// It goes by values and not by places, so it still holds after the record has been corrected.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Original {
    /// The property and a digest of each statement that the rules made.
    made: Vec<(String, u64)>,
    /// Each statement that they took away, with its place.
    taken: Vec<(usize, Words)>,
}

/// A record of which the rules left nothing.
#[derive(Serialize, Deserialize)]
pub(super) struct Rejected {
    /// `None` for a blank node.
    pub iri: Option<String>,
    pub position: Id,
    pub statements: Vec<Words>,
}

/// A digest of what a statement says. It has 52 bits, so any reader of JSON can hold it.
fn digest(statement: &Statement) -> u64 {
    let mix = |seed, texts: &[&str]| texts.iter().fold(seed, |seed, text| xxh3_64_with_seed(text.as_bytes(), seed));
    let property = statement.property.as_str();
    let digest = match &statement.value {
        Value::Literal(it) => mix(1, &[property, it.value(), it.language().unwrap_or(it.datatype().as_str())]),
        Value::Iri(iri) => mix(2, &[property, iri.as_str()]),
        Value::Node(node) => match node.iri() {
            Some(iri) => mix(2, &[property, iri]),
            None => distinct(&node.statements)
                .into_iter()
                .fold(mix(3, &[property]), |seed, (digest, _)| xxh3_64_with_seed(&digest.to_be_bytes(), seed)),
        },
    };
    digest >> 12
}

/// The statements as a store holds them, with their digests: each once, but that every blank node is one of its own.
fn distinct<'s>(statements: impl IntoIterator<Item = &'s Statement>) -> Vec<(u64, &'s Statement)> {
    without_repeats(statements.into_iter().map(|it| (digest(it), it)).collect())
}

fn without_repeats(mut statements: Vec<(u64, &Statement)>) -> Vec<(u64, &Statement)> {
    // Most records repeat nothing, which a bit for each digest can show.
    let mut bits = [0_u64; 64];
    let is_known = |(digest, _): &(u64, _)| {
        let (word, bit) = (&mut bits[(digest >> 6) as usize % 64], 1 << (digest % 64));
        std::mem::replace(word, *word | bit) & bit != 0
    };
    if statements.iter().any(is_known) {
        let mut seen = FxHashSet::default();
        let is_blank = |it: &Statement| matches!(&it.value, Value::Node(node) if node.iri().is_none());
        statements.retain(|(digest, it)| is_blank(it) || seen.insert(*digest));
    }
    statements
}

pub(super) fn distinct_words<'s>(statements: impl IntoIterator<Item = &'s Statement>) -> Vec<Words> {
    distinct(statements).into_iter().map(|(_, statement)| words(statement)).collect()
}

impl Original {
    /// `None` if the two are alike.
    pub(super) fn of<'s>(original: impl IntoIterator<Item = &'s Statement>, cleaned: &'s [Statement]) -> Option<Self> {
        let digests: Vec<_> = cleaned.iter().map(|it| (digest(it), it)).collect();
        // A statement that no rule touched may be the very same one in both.
        let digested = |it| cleaned.element_offset(it).map_or_else(|| (digest(it), it), |at| digests[at]);
        let original = without_repeats(original.into_iter().map(digested).collect());
        let cleaned = without_repeats(digests);
        let mut places: Vec<_> = cleaned.iter().map(|(digest, _)| *digest).zip(0..).collect();
        places.sort_unstable();
        let (mut it, mut is_kept, mut next) = (Self::default(), vec![false; cleaned.len()], 0);
        for (place, (digest, statement)) in original.into_iter().enumerate() {
            match places.get(places.partition_point(|it| *it < (digest, next))).filter(|it| it.0 == digest) {
                Some(&(_, kept)) => (is_kept[kept], next) = (true, kept + 1),
                None => it.taken.push((place, words(statement))),
            }
        }
        let made = cleaned.iter().zip(is_kept).filter(|(_, is_kept)| !is_kept);
        it.made = made.map(|((digest, statement), _)| (ns::compact(statement.property.as_str()), *digest)).collect();
        (!it.made.is_empty() || !it.taken.is_empty()).then_some(it)
    }

    /// For a second record of one name, which the store joins to the first.
    pub(super) fn append(&mut self, mut other: Self) {
        self.made.append(&mut other.made);
        self.taken.extend(other.taken.into_iter().map(|(_, words)| (usize::MAX >> 12, words)));
    }

    /// Takes the rules' work out of a record. A property in which someone has since corrected a value that the rules
    /// made stays as it is.
    pub(super) fn restore(&self, statements: &[Statement]) -> Result<Vec<Statement>> {
        let digests: Vec<_> = statements.iter().map(digest).collect();
        let present: FxHashSet<_> = digests.iter().collect();
        let corrected: FxHashSet<_> = self.made.iter().filter(|it| !present.contains(&it.1)).map(|it| &it.0).collect();
        let mut made = FxHashMap::<u64, usize>::default();
        self.made.iter().filter(|it| !corrected.contains(&it.0)).for_each(|it| *made.entry(it.1).or_default() += 1);
        let mut is_made = |digest| made.get_mut(digest).filter(|count| **count > 0).map(|count| *count -= 1).is_some();
        let mut kept = statements.iter().zip(&digests).filter(|(_, digest)| !is_made(digest)).map(|(it, _)| it.clone());
        let mut restored = Vec::new();
        for (place, words) in
            self.taken.iter().filter(|(_, words)| words.first().is_none_or(|it| !corrected.contains(it)))
        {
            restored.extend(kept.by_ref().take(place.saturating_sub(restored.len())));
            restored.push(tree::statement(words)?);
        }
        restored.extend(kept);
        Ok(restored)
    }
}

impl Rejected {
    pub(super) fn slot(&self, source: &str) -> Slot {
        let name = self.iri.as_ref().map_or_else(|| self.statements.concat().join(" "), |iri| format!("<{iri}"));
        Slot::new(source, Kind::Rejected, &name)
    }
}

/// Whether rules have changed anything in a source.
pub(crate) fn has_originals(reader: &Reader<'_>, source: &str) -> bool {
    [Kind::Original, Kind::Rejected].into_iter().any(|kind| reader.annotations(source, Some(kind)).next().is_some())
}

/// Stages these sources as they came, in a transaction that has changed nothing yet, and applies that.
pub(crate) fn restore(
    txn: &mut Transaction<'_>,
    graphs: &[Id],
    is_record_property: &dyn Fn(&str) -> bool,
) -> Result<()> {
    let mut places = Vec::new();
    txn.with_first_state(|txn, reader| {
        let reader = &reader.again();
        let mut trees = Trees::new(reader);
        for &graph in graphs.iter().filter(|graph| has_originals(reader, reader.source_iri(**graph))) {
            let source = reader.source_iri(graph);
            txn.open_source(graph, false);
            for [_, subject, _] in reader.subjects().with_prefix([graph]) {
                let Some(text) = reader.annotation(Slot::new(source, Kind::Original, &reader.spell(subject))) else {
                    continue;
                };
                let Some(now) = trees.get(subject, graph) else { continue };
                let original = from_json::<Original>(text)?.restore(&now.statements)?;
                tree::replace(txn, [subject, graph], &now.statements, &original)?;
            }
            for (_, text) in reader.annotations(source, Some(Kind::Rejected)) {
                let Rejected { iri, position, statements } = from_json(text)?;
                let subject = match iri {
                    Some(iri) => txn.intern_spelled(&format!("<{iri}"))?,
                    None => txn.blank_node()?,
                };
                statements.iter().try_for_each(|words| tree::add(txn, [subject, graph], &tree::statement(words)?))?;
                places.push([graph, subject, position]);
            }
            txn.clear_annotations(source, &[Kind::Original, Kind::Rejected])?;
        }
        Ok(())
    })?;
    txn.apply(is_record_property)?;
    txn.move_subjects(places)
}

/// A value for people.
pub(crate) fn shown(statement: &Statement) -> String {
    let inner =
        || words(statement).into_iter().find_map(|word| Some(word.strip_prefix('"')?.split_once('"')?.1.to_owned()));
    let text = statement.value.text().map(str::to_owned).or_else(inner);
    text.unwrap_or_else(|| format!("a node of {}", ns::compact(statement.property.as_str())))
}
