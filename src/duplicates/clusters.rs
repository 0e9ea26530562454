//! Spellings that are probably one value, by the two keys of OpenRefine: the fingerprint and the n-gram fingerprint.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::each_record;
use super::record::{hash, texts};
use super::words::{folded, is_in, words};
use crate::api::Store;
use crate::model::{Error, Log, Result, remedy};
use crate::reason::Shape;
use crate::rules::Tidy;
use crate::vocab::Prefers;

/// Options for [`Store::clusters`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ClusterOptions {
    /// The sources to look in, by name, IRI or path. Empty means all.
    pub sources: Vec<String>,
}

/// Spellings that are probably one value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cluster {
    /// Each spelling with the number of its uses. There are at least two, and the first is the one to keep.
    pub spellings: Vec<(String, u64)>,
}

impl Store {
    /// The clusters among the values of a property and its refinements, the most used first.
    ///
    /// ```
    /// use dcstore::{ClusterOptions, Input, LoadOptions, Log, Store};
    ///
    /// let (store, log) = (Store::temporary()?, Log::new());
    /// let books = "title,creator\nVillette,Charlotte Bronte\nShirley,\"Brontë, Charlotte\"\nEmma,\"Brontë, Charlotte\"\n";
    /// store.load(&[Input::bytes("books.csv", books)], &LoadOptions::default(), &log)?;
    /// let clusters = store.clusters("dc:creator", &ClusterOptions::default(), &log)?;
    /// assert_eq!(clusters[0].spellings, [("Brontë, Charlotte".into(), 2), ("Charlotte Bronte".into(), 1)]);
    /// # Ok::<(), dcstore::Error>(())
    /// ```
    pub fn clusters(&self, property: &str, options: &ClusterOptions, log: &Log) -> Result<Vec<Cluster>> {
        let vocabulary = self.vocabulary(log)?;
        let wanted = vocabulary.property_named(property).filter(|it| it.warning.is_none()).ok_or_else(|| {
            let hint = vocabulary.hint(property.rsplit([':', '.', '/']).next().unwrap_or(property));
            Error::usage(format!("\"{property}\" is not a known property{hint}")).with_help(remedy!(
                "give a name that ",
                command("vocab list"),
                " shows, or a full IRI"
            ))
        })?;
        self.survey(&options.sources, log, |walk| {
            let is_wanted = |property: &_| {
                let facts = walk.nodes.facts(*property, walk.reasoner());
                facts.iri == wanted.iri || facts.refines.contains(&wanted.iri)
            };
            let properties: Vec<_> =
                walk.reader().properties().map(|(property, _)| property).filter(is_wanted).collect();
            let (mut places, mut spellings) = (FxHashMap::<String, usize>::default(), Vec::new());
            each_record(walk, |_, _, statements| {
                let values = statements.iter().filter(|[property, _]| properties.contains(property));
                let texts = values.flat_map(|&[_, value]| texts(walk, value, Prefers::Value));
                for (text, _) in texts.filter(|(_, shape)| matches!(shape, Some(Shape::Literal(_)))) {
                    let text = text.trim();
                    let place = places.get(text).copied().unwrap_or_else(|| {
                        spellings.push((text.to_owned(), 0));
                        *places.entry(text.to_owned()).or_insert(spellings.len() - 1)
                    });
                    spellings[place].1 += 1;
                }
            });
            clustered(spellings)
        })
    }
}

/// The words in order without repeats, and the pairs of letters likewise. Unlike OpenRefine's, both hold the numbers as
/// they are written, since 1/12 is not 12/1, nor Richard II Richard III.
fn keys(text: &str) -> Option<[u64; 2]> {
    let text = folded(text);
    let mut words: Vec<_> = words(&text).collect();
    let figures = text.split(|c: char| !c.is_numeric()).filter(|number| !number.is_empty());
    let numbers: Vec<_> = figures.chain(words.iter().copied().filter(|word| is_in("roman", word))).collect();
    let letters: Vec<_> = words.iter().flat_map(|word| word.chars()).collect();
    let mut pairs: Vec<_> = [&letters[..1.min(letters.len())]].into_iter().chain(letters.windows(2)).collect();
    words.sort_unstable();
    words.dedup();
    pairs.sort_unstable();
    pairs.dedup();
    (!words.is_empty()).then(|| [hash((0, &numbers, words)), hash((1, &numbers, pairs))])
}

fn clustered(spellings: Vec<(String, u64)>) -> Vec<Cluster> {
    // A union-find forest, in which the root of a cluster is its first spelling.
    let mut parents: Vec<_> = (0..spellings.len()).collect();
    let root = |parents: &mut Vec<usize>, mut index: usize| {
        while parents[index] != index {
            parents[index] = parents[parents[index]];
            index = parents[index];
        }
        index
    };
    let mut firsts = FxHashMap::default();
    for (index, (text, _)) in spellings.iter().enumerate() {
        for key in keys(text).into_iter().flatten() {
            let (one, other) = (root(&mut parents, *firsts.entry(key).or_insert(index)), root(&mut parents, index));
            parents[one.max(other)] = one.min(other);
        }
    }
    let mut clusters = vec![Vec::new(); spellings.len()];
    spellings.into_iter().enumerate().for_each(|(index, spelling)| clusters[root(&mut parents, index)].push(spelling));
    clusters.retain(|cluster| cluster.len() > 1);
    // Of spellings that are as common, the one to keep is tidy, in mixed case, and has its accents.
    let rank = |(text, count): &(String, u64)| {
        let is_tidy = Tidy::ALL.iter().all(|tidy| tidy.mend(text).is_none());
        let is_mixed = text.contains(char::is_uppercase) && text.contains(char::is_lowercase);
        Reverse((*count, is_tidy, is_mixed, !text.is_ascii()))
    };
    clusters.iter_mut().for_each(|cluster| cluster.sort_by_cached_key(rank));
    clusters.sort_by_key(|cluster| Reverse(cluster.iter().map(|(_, count)| count).sum::<u64>()));
    clusters.into_iter().map(|spellings| Cluster { spellings }).collect()
}
