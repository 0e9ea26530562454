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
        // A slip may happen to be the start of a rare word, so the second try asks for whole ones.
        let tries: [fn(Option<usize>, String) -> Clause; 2] =
            [Clause::Word, |field, word| Clause::Phrase(field, vec![word])];
        for known in tries {
            if let Some(text) = self.corrected(query, known, check)?
                && self.count(&Query::parse(&text, reasoner)?.clause, check)? > 0
            {
                return Ok(Some(text));
            }
        }
        Ok(None)
    }

    fn count(&self, clause: &Clause, check: &dyn Fn() -> Result<()>) -> Result<usize> {
        Ok(self.matches(clause, check)?.iter().map(Vec::len).sum())
    }

    /// The text of a query with another spelling for each word for which `known` finds nothing.
    fn corrected(
        &self,
        query: &Query,
        known: fn(Option<usize>, String) -> Clause,
        check: &dyn Fn() -> Result<()>,
    ) -> Result<Option<String>> {
        let mut corrections = BTreeMap::new();
        for (field, word) in query.clause.wanted() {
            let is_spelled = word.chars().count() > 2 && word.chars().all(char::is_alphabetic);
            if !is_spelled || corrections.len() == CORRECTED || self.count(&known(field, word.to_owned()), check)? > 0 {
                continue;
            }
            let mut counted = Vec::new();
            for (distance, other) in self.near(field, word, check)? {
                let records = self.count(&Clause::Phrase(field, vec![other.clone()]), check)?;
                counted.extend((records > 0).then_some((distance, Reverse(records), other)));
            }
            match counted.into_iter().min() {
                Some((.., other)) => corrections.insert(word.to_owned(), other),
                None if self.count(&Clause::Word(field, word.to_owned()), check)? == 0 => return Ok(None),
                None => None,
            };
        }
        let correct = |piece| match &words_of(piece)[..] {
            [word] => corrections.get(word).map_or(piece, String::as_str),
            _ => piece,
        };
        Ok((!corrections.is_empty()).then(|| pieces(&query.text).map(correct).collect()))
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
