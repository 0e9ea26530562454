//! Finds and scores the documents that match a query.
//!
//! The score is BM25, worked out here from the postings: tantivy's own counts deleted documents, so it would depend
//! on how the index came about, and it gives every expansion of a prefix the same score.

use std::ops::Range;

use tantivy::fieldnorm::FieldNormReader;
use tantivy::postings::{Postings, TermInfo};
use tantivy::schema::IndexRecordOption;
use tantivy::{DocSet, InvertedIndexReader, TERMINATED};

use super::part::Part;
use super::schema::{self, days, text_field};
use super::segment::unreadable;
use super::syntax::Clause;
use super::words::is_lone_character;
use super::{Found, Index, Query};
use crate::model::Result;

/// BM25's saturation and length normalisation. The second is below the usual 0.75, since a long title is still a title.
const K1: f32 = 1.2;
const B: f32 = 0.5;
/// What the start of a longer word counts for, against the whole word.
const PREFIX: f32 = 0.25;
/// What a further place of a word in a record adds to its best place.
const FURTHER: f32 = 0.1;

/// For each part of the index, live documents in order, with their scores.
pub(super) type Matches = Vec<Vec<(u32, f32)>>;

struct Matcher<'m> {
    index: &'m Index,
    check: &'m dyn Fn() -> Result<()>,
    scores: Scores,
}

/// The scores of one word or phrase in one part, as they come in any order.
struct Scores {
    by_document: Vec<f32>,
    /// A bit for each document that has one.
    marks: Vec<u64>,
}

/// BM25 for one field of one part, without the word's rarity.
struct Scorer {
    norms: FieldNormReader,
    /// By a document's norm.
    damping: [f32; 256],
    weight: f32,
}

impl Index {
    pub(crate) fn find(&self, query: &Query, check: &dyn Fn() -> Result<()>) -> Result<Found<'_>> {
        Ok(Found { index: self, matches: self.matches(&query.clause, check)? })
    }

    pub(super) fn matches(&self, clause: &Clause, check: &dyn Fn() -> Result<()>) -> Result<Matches> {
        let most = self.parts.iter().map(|part| part.segment.len() as usize).max().unwrap_or(0);
        let scores = Scores { by_document: vec![0.0; most], marks: vec![0; most.div_ceil(64)] };
        Matcher { index: self, check, scores }.matches(clause, None)
    }

    pub(super) fn fields(&self, field: Option<usize>) -> Range<usize> {
        field.map_or(0..self.weights.len(), |field| field..field + 1)
    }

    fn scorer(&self, part: &Part, field: usize) -> Result<Scorer> {
        let [count, sum] = [0, 1].map(|at| self.parts.iter().map(|part| part.listed.lengths[field][at]).sum::<u64>());
        let average = sum.max(1) as f32 / count.max(1) as f32;
        let damping = |norm| K1 * (1.0 - B + B * FieldNormReader::id_to_fieldnorm(norm as u8) as f32 / average);
        let norms = part.segment.reader.get_fieldnorms_reader(text_field(field)).map_err(unreadable)?;
        Ok(Scorer { norms, damping: std::array::from_fn(damping), weight: self.weights[field] * (K1 + 1.0) })
    }
}

impl Scorer {
    #[inline]
    fn score(&self, document: u32, frequency: u32) -> f32 {
        let frequency = frequency as f32;
        self.weight * frequency / (frequency + self.damping[usize::from(self.norms.fieldnorm_id(document))])
    }
}

impl Scores {
    #[inline]
    fn add(&mut self, document: u32, score: f32) {
        let (marks, bit) = (&mut self.marks[document as usize / 64], 1 << (document % 64));
        let known = &mut self.by_document[document as usize];
        *known = if *marks & bit == 0 { score } else { known.max(score) + FURTHER * known.min(score) };
        *marks |= bit;
    }

    fn take(&mut self, part: &Part) -> Vec<(u32, f32)> {
        let marks = &mut self.marks[..part.segment.len().div_ceil(64) as usize];
        let mut matches = Vec::with_capacity(marks.iter().map(|marks| marks.count_ones() as usize).sum());
        for (start, marks) in (0..).step_by(64).zip(marks) {
            while *marks != 0 {
                let document = start + marks.trailing_zeros();
                *marks &= *marks - 1;
                if part.is_live(document) {
                    matches.push((document, self.by_document[document as usize]));
                }
            }
        }
        matches
    }
}

impl Matcher<'_> {
    /// Documents outside `within` may be left out.
    fn matches(&mut self, clause: &Clause, within: Option<&Matches>) -> Result<Matches> {
        (self.check)()?;
        match clause {
            Clause::Word(field, word) => self.scored(*field, |this, part, field| this.word(part, field, word)),
            Clause::Phrase(field, words) => self.scored(*field, |this, part, field| this.phrase(part, field, words)),
            Clause::Dates(time) => {
                let ([first, last], mut matches) = (days(time), self.unscored(within));
                for (part, matches) in self.index.parts.iter().zip(&mut matches) {
                    let dates = part.segment.reader.fast_fields().u64(schema::DATES).map_err(unreadable)?;
                    let overlaps = |date: u64| (date >> 32) as u32 <= last && date as u32 >= first;
                    matches.retain(|(document, _)| dates.values_for_doc(*document).any(overlaps));
                }
                Ok(matches)
            }
            Clause::Not(clause) => {
                let (mut matches, others) = (self.unscored(within), self.matches(clause, within)?);
                for (matches, others) in matches.iter_mut().zip(others) {
                    join(matches, others, |_, other| other.is_none());
                }
                Ok(matches)
            }
            Clause::All(clauses) => {
                // A filter looks at each candidate, so it comes last.
                let (words, filters): (Vec<_>, Vec<_>) = clauses.iter().partition(|clause| !is_filter(clause));
                let mut all: Option<Matches> = None;
                for clause in words.into_iter().chain(filters) {
                    let next = self.matches(clause, all.as_ref().or(within))?;
                    match &mut all {
                        None => all = Some(next),
                        Some(all) => all.iter_mut().zip(next).for_each(|(all, next)| {
                            join(all, next, |score, other| other.inspect(|other| *score += other).is_some());
                        }),
                    }
                }
                Ok(all.unwrap_or_else(|| self.unscored(within)))
            }
            Clause::Any(clauses) => {
                let mut any = vec![Vec::new(); self.index.parts.len()];
                for clause in clauses {
                    for (any, next) in any.iter_mut().zip(self.matches(clause, within)?) {
                        any.extend(next);
                        any.sort_by_key(|(document, _)| *document);
                        any.dedup_by(|later, first| (later.0 == first.0).then(|| first.1 += later.1).is_some());
                    }
                }
                Ok(any)
            }
        }
    }

    /// The documents of `within`, or else all.
    fn unscored(&self, within: Option<&Matches>) -> Matches {
        match within {
            Some(within) => {
                within.iter().map(|part| part.iter().map(|(document, _)| (*document, 0.0)).collect()).collect()
            }
            None => self.index.parts.iter().map(|part| part.live().map(|document| (document, 0.0)).collect()).collect(),
        }
    }

    /// What `score` finds in a field or in all, weighted by how rare that is.
    fn scored(
        &mut self,
        field: Option<usize>,
        score: impl Fn(&mut Self, &Part, usize) -> Result<()>,
    ) -> Result<Matches> {
        let (index, mut matches) = (self.index, Vec::new());
        for part in &index.parts {
            let used = index.fields(field).filter(|field| part.listed.lengths[*field][0] > 0);
            used.into_iter().try_for_each(|field| score(self, part, field))?;
            matches.push(self.scores.take(part));
            (self.check)()?;
        }
        let count = matches.iter().map(Vec::len).sum::<usize>() as f32;
        let rarity = ((index.len() as f32 - count + 0.5) / (count + 0.5)).ln_1p();
        matches.iter_mut().flatten().for_each(|(_, score)| *score *= rarity);
        Ok(matches)
    }

    fn word(&mut self, part: &Part, field: usize, word: &str) -> Result<()> {
        let words = part.segment.words(field)?;
        let terms = starting_with(&words, word)?;
        let Some((first, _)) = terms.first() else { return Ok(()) };
        let scorer = self.index.scorer(part, field)?;
        let mut postings = words.read_block_postings_from_terminfo(first, IndexRecordOption::WithFreqs)?;
        for (term, is_whole) in &terms {
            let factor = if *is_whole { 1.0 } else { PREFIX };
            words.reset_block_postings_from_terminfo(term, &mut postings)?;
            while !postings.docs().is_empty() {
                for (&document, &frequency) in postings.docs().iter().zip(postings.freqs()) {
                    self.scores.add(document, factor * scorer.score(document, frequency));
                }
                postings.advance();
            }
        }
        Ok(())
    }

    fn phrase(&mut self, part: &Part, field: usize, phrase: &[String]) -> Result<()> {
        let (words, mut steps) = (part.segment.words(field)?, Vec::new());
        for (offset, word) in phrase.iter().enumerate() {
            // Where no spaces part the words, a last character is indexed together with whatever follows it.
            let terms: Vec<_> = match is_lone_character(word) {
                true => starting_with(&words, word)?.into_iter().map(|(term, _)| term).collect(),
                false => words.terms().get(word)?.into_iter().collect(),
            };
            steps.push(((phrase.len() - offset) as u32, terms));
        }
        steps.sort_by_key(|(_, terms)| terms.iter().map(|term| u64::from(term.doc_freq)).sum::<u64>());
        // The documents and positions at which the phrase may end, by its rarest words so far.
        let (mut ends, mut positions) = (None::<Vec<(u32, u32)>>, Vec::new());
        for (to_end, terms) in steps {
            let mut found = Vec::new();
            for term in terms {
                let mut postings =
                    words.read_postings_from_terminfo(&term, IndexRecordOption::WithFreqsAndPositions)?;
                let mut rest = ends.as_deref();
                while postings.doc() != TERMINATED {
                    let document = postings.doc();
                    if let Some(rest) = &mut rest {
                        *rest = &rest[rest.iter().take_while(|end| end.0 < document).count()..];
                        let Some(&(next, _)) = rest.first() else { break };
                        if next > document {
                            postings.seek(next);
                            continue;
                        }
                    }
                    postings.positions_with_offset(to_end, &mut positions);
                    found.extend(positions.iter().map(|position| (document, *position)));
                    postings.advance();
                }
            }
            found.sort_unstable();
            if let Some(ends) = ends {
                let mut ends = ends.into_iter().peekable();
                found.retain(|end| {
                    while ends.next_if(|earlier| earlier < end).is_some() {}
                    ends.peek() == Some(end)
                });
            }
            if found.is_empty() {
                return Ok(());
            }
            ends = Some(found);
        }
        let scorer = self.index.scorer(part, field)?;
        for ends in ends.unwrap_or_default().chunk_by(|a, b| a.0 == b.0) {
            self.scores.add(ends[0].0, scorer.score(ends[0].0, ends.len() as u32));
        }
        Ok(())
    }
}

fn is_filter(clause: &Clause) -> bool {
    match clause {
        Clause::Word(..) | Clause::Phrase(..) => false,
        Clause::Dates(_) | Clause::Not(_) => true,
        Clause::All(clauses) | Clause::Any(clauses) => clauses.iter().any(is_filter),
    }
}

/// The terms that start with `word`, each with whether that is all of it.
fn starting_with(words: &InvertedIndexReader, word: &str) -> Result<Vec<(TermInfo, bool)>> {
    let end = [word.as_bytes(), &[0xff]].concat();
    let (mut stream, mut terms) = (words.terms().range().ge(word).lt(end).into_stream()?, Vec::new());
    while stream.advance() {
        terms.push((stream.value().clone(), stream.key().len() == word.len()));
    }
    Ok(terms)
}

/// Keeps the matches for which `keep` holds, given the score of the same document in `others`. Both are in order.
pub(super) fn join(
    matches: &mut Vec<(u32, f32)>,
    others: impl IntoIterator<Item = (u32, f32)>,
    keep: impl Fn(&mut f32, Option<f32>) -> bool,
) {
    let mut others = others.into_iter().peekable();
    matches.retain_mut(|(document, score)| {
        while others.next_if(|(other, _)| other < document).is_some() {}
        keep(score, others.peek().filter(|(other, _)| other == document).map(|(_, score)| *score))
    });
}
