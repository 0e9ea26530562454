//! "Did you mean": the search again, with each word that no record has replaced by the nearest that some have.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::syntax::Clause;
use super::words::{pieces, words_of};
use super::{Index, Query};
use crate::model::Result;
use crate::reason::Reasoner;

/// Words of one search that are corrected, and spellings that are tried for each.
const CORRECTED: usize = 4;
const TRIED: usize = 8;

impl Index {
    /// Other words for a search that finds nothing, if they find something.
    pub(crate) fn suggest(
        &self,
        query: &Query,
        reasoner: &Reasoner,
        check: &dyn Fn() -> Result<()>,
    ) -> Result<Option<String>> {
        let count = |clause: &Clause| self.matches(clause, check).map(|all| all.iter().map(Vec::len).sum::<usize>());
        let mut corrections = BTreeMap::new();
        for (field, word) in query.clause.wanted() {
            let is_spelled = word.chars().count() > 2 && word.chars().all(char::is_alphabetic);
            if !is_spelled || count(&Clause::Word(field, word.to_owned()))? > 0 {
                continue;
            }
            let mut counted = Vec::new();
            for (distance, other) in self.near(field, word, check)? {
                let records = count(&Clause::Phrase(field, vec![other.clone()]))?;
                counted.extend((records > 0).then_some((distance, Reverse(records), other)));
            }
            match counted.into_iter().min() {
                Some((.., other)) if corrections.len() < CORRECTED => corrections.insert(word.to_owned(), other),
                _ => return Ok(None),
            };
        }
        let correct = |piece| match &words_of(piece)[..] {
            [word] => corrections.get(word).map_or(piece, String::as_str),
            _ => piece,
        };
        let text: String = pieces(&query.text).map(correct).collect();
        Ok((!corrections.is_empty() && count(&Query::parse(&text, reasoner)?.clause)? > 0).then_some(text))
    }

    /// The likeliest words that are one slip away from `word`, or two if it is long. Few people mistype the first
    /// letter, so the words that start with another are looked at last.
    fn near(&self, field: Option<usize>, word: &str, check: &dyn Fn() -> Result<()>) -> Result<Vec<(usize, String)>> {
        let letters = word.chars().count();
        let (most, mut near) = (if letters > 5 { 2 } else { 1 }, BTreeMap::<_, u64>::new());
        let set = |word: &str| word.chars().fold(0u64, |set, c| set | 1 << (c as u32 % 64));
        let wanted = set(word);
        for start in [&word[..word.ceil_char_boundary(1)], ""] {
            for (part, field) in self.parts.iter().flat_map(|part| self.fields(field).map(move |field| (part, field))) {
                check()?;
                let (words, end) = (part.segment.words(field)?, [start.as_bytes(), &[0xff]].concat());
                // Numbers come before all letters.
                let mut terms = words.terms().range().ge(start.max("a")).lt(end).into_stream()?;
                while terms.advance() {
                    let other = str::from_utf8(terms.key()).unwrap_or("");
                    if other.chars().count().abs_diff(letters) <= most
                        && (set(other) ^ wanted).count_ones() as usize <= most * 2
                        && let distance = strsim::osa_distance(word, other)
                        && distance <= most
                    {
                        *near.entry((distance, other.to_owned())).or_default() += u64::from(terms.value().doc_freq);
                    }
                }
            }
            if near.keys().any(|(distance, _)| *distance == 1) {
                break;
            }
        }
        let mut near: Vec<_> = near.into_iter().collect();
        near.sort_by_key(|((distance, _), records)| (*distance, Reverse(*records)));
        Ok(near.into_iter().take(TRIED).map(|(word, _)| word).collect())
    }
}
